//! Numbers as text files of meshes write them.

/// Returns whether a word is one of the ways in which C libraries print a NaN or an infinity.
pub fn is_undefined(word: &[u8]) -> bool {
    let word = String::from_utf8_lossy(word).to_lowercase();
    ["nan", "inf", "ind"]
        .iter()
        .any(|spelling| word.contains(spelling))
}
