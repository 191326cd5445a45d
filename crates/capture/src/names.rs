//! Turns a program's labels into names that are safe both as words of a scene and as names of files.

use rustc_hash::{FxHashMap, FxHashSet};

const MAX_LENGTH: usize = 40;
/// Words that mean something else in a scene, or that Windows keeps for devices.
const RESERVED: [&str; 9] = [
    "frame", "main", "true", "false", "define", "con", "nul", "aux", "prn",
];

/// Returns the letters and digits of `label`, with `_` for whatever lay between them. It starts with a letter.
pub fn word(label: &str) -> Option<String> {
    let parts: Vec<&str> = label
        .split(|character: char| !character.is_ascii_alphanumeric())
        .filter(|part| !part.is_empty())
        .collect();
    let mut word = parts
        .join("_")
        .trim_start_matches(|first: char| !first.is_ascii_alphabetic())
        .to_owned();
    word.truncate(MAX_LENGTH);
    (!word.is_empty()).then_some(word)
}

/// Whether a name that the driver reports for a variable can stand in a scene as it is.
pub fn is_variable(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && name
            .chars()
            .all(|character| character.is_ascii_alphanumeric() || "_.[]".contains(character))
}

/// Returns `text` on one line, for a comment or a message.
pub fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// Hands out names that differ in more than letter case.
#[derive(Default)]
pub struct Names {
    taken: FxHashSet<String>,
    last_numbers: FxHashMap<String, u32>,
}

impl Names {
    /// Returns a new name that is made from `label`, or from `fallback` if that has no letters.
    pub fn unique(&mut self, label: &str, fallback: &str) -> String {
        let stem = word(label).unwrap_or_else(|| fallback.to_owned());
        let mut name = stem.clone();
        while RESERVED.contains(&name.to_lowercase().as_str())
            || !self.taken.insert(name.to_lowercase())
        {
            let number = self.last_numbers.entry(stem.to_lowercase()).or_insert(1);
            *number += 1;
            name = format!("{stem}_{number}");
        }
        name
    }
}

/// Returns the part of a variable's name before its first `.` or `[`.
pub fn root_name(name: &str) -> &str {
    name.split(['.', '[']).next().unwrap_or(name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_label_cannot_leave_its_line_or_its_folder() {
        let mut names = Names::default();
        let labels = [
            "../../etc/x",
            "a\nDraw points 9 \\",
            "2nd pass",
            "???",
            "Frame",
            "etc X",
        ];
        assert_eq!(
            labels.map(|label| names.unique(label, "buffer")),
            [
                "etc_x",
                "a_Draw_points_9",
                "nd_pass",
                "buffer",
                "Frame_2",
                "etc_X_2"
            ]
        );
    }
}
