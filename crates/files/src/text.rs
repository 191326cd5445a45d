//! Decodes and encodes text files in the common encodings and line endings.

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Encoding {
    Utf8,
    Utf16Le,
    Utf16Be,
    Windows1252,
}

impl Encoding {
    /// Detects the encoding from a byte-order mark, or from the zero bytes in UTF-16's ASCII characters.
    /// Anything else is UTF-8 if valid, and otherwise Windows-1252.
    pub fn of(bytes: &[u8]) -> Self {
        match bytes {
            [0xef, 0xbb, 0xbf, ..] => Self::Utf8,
            [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => Self::Utf16Le,
            [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => Self::Utf16Be,
            _ if str::from_utf8(bytes).is_ok() => Self::Utf8,
            _ => Self::Windows1252,
        }
    }

    /// Decodes `bytes`, preserving line endings and any byte-order mark.
    pub fn decode(self, bytes: Vec<u8>) -> String {
        let encoding = match self {
            Self::Utf8 => {
                return String::from_utf8(bytes).unwrap_or_else(|error| {
                    String::from_utf8_lossy(error.as_bytes()).into_owned()
                });
            }
            Self::Utf16Le => UTF_16LE,
            Self::Utf16Be => UTF_16BE,
            Self::Windows1252 => WINDOWS_1252,
        };
        encoding.decode_without_bom_handling(&bytes).0.into_owned()
    }

    /// Encodes `text`. Returns `None` if this encoding cannot represent all its characters.
    pub fn encode(self, text: &str) -> Option<Vec<u8>> {
        match self {
            Self::Utf8 => Some(text.into()),
            Self::Utf16Le => Some(text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
            Self::Utf16Be => Some(text.encode_utf16().flat_map(u16::to_be_bytes).collect()),
            Self::Windows1252 => {
                let (bytes, _, lossy) = WINDOWS_1252.encode(text);
                (!lossy).then(|| bytes.into_owned())
            }
        }
    }
}

/// Decodes a text file, removing byte-order marks and converting every line ending to `\n`.
pub fn decode(bytes: Vec<u8>) -> Result<String, &'static str> {
    if matches!(bytes[..], [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..]) {
        return Err("it is UTF-32");
    }
    let mut text = Encoding::of(&bytes).decode(bytes);
    // Some editors pad with NULs, and DOS ended a file with Ctrl-Z.
    text.truncate(text.trim_end_matches(['\0', '\x1a']).len());
    if text.contains('\0') {
        return Err("it is not text");
    }
    if !text.is_ascii() {
        // Concatenated files can have a byte-order mark in the middle.
        text.retain(|character| character != '\u{feff}');
    }
    if text.contains('\r') {
        // CR CR LF is CRLF that went through a second conversion.
        text = text
            .replace("\r\r\n", "\n")
            .replace("\r\n", "\n")
            .replace('\r', "\n");
    }
    Ok(text)
}

/// Returns whether a file starts as text in which most words are numbers, as a CSV file or a JSON array does.
pub fn holds_numbers_as_text(bytes: &[u8]) -> bool {
    let start = &bytes[..bytes.len().min(4096)];
    let text = Encoding::of(start).decode(start.to_vec());
    if text.contains(|character: char| character.is_control() && !character.is_whitespace()) {
        return false;
    }

    let is_separator = |character: char| character.is_whitespace() || ",;[]\"".contains(character);
    let words: Vec<&str> = text
        .split(is_separator)
        .filter(|word| !word.is_empty())
        .collect();
    let numbers = words
        .iter()
        .filter(|word| word.parse::<f64>().is_ok())
        .count();
    numbers >= 2 && 2 * numbers >= words.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_and_line_ending_reads_the_same() {
        for encoding in [
            Encoding::Utf8,
            Encoding::Utf16Le,
            Encoding::Utf16Be,
            Encoding::Windows1252,
        ] {
            for (mark, ending) in [("", "\n"), ("\u{feff}", "\r\n"), ("", "\r"), ("", "\r\r\n")] {
                let mark = if encoding == Encoding::Windows1252 {
                    ""
                } else {
                    mark
                };
                let bytes = encoding
                    .encode(&format!("{mark}Bézier{ending}–2{ending}"))
                    .unwrap();
                assert_eq!(
                    decode(bytes).unwrap(),
                    "Bézier\n–2\n",
                    "{encoding:?} {ending:?}"
                );
            }
        }
    }

    #[test]
    fn binary_is_refused() {
        assert!(decode(b"\x89PNG\0\0\0\rIHDR".to_vec()).is_err());
    }

    #[test]
    fn numbers_as_text_are_told_from_binary_numbers() {
        assert!(holds_numbers_as_text(b"x,y\r\n-1.5,1e3\r\n"));
        assert!(holds_numbers_as_text(b"[0, 1, 2]"));
        assert!(!holds_numbers_as_text(
            &[1.5f32, 48.0].map(f32::to_le_bytes).concat()
        ));
        assert!(!holds_numbers_as_text(b"Hello, 1 and all"));
    }
}
