//! What differs between shells: who expands `*`, and how a word is quoted.

use std::ffi::OsString;

/// This process's arguments. No shell on Windows expands `*.glib`, so there it is done here.
pub fn arguments() -> impl Iterator<Item = OsString> {
    wild::args_os()
}

#[derive(Clone, Copy, PartialEq)]
enum Shell {
    Posix,
    /// cmd and PowerShell both.
    Windows,
}

/// A word as it must be typed in a command that tesslab suggests.
pub fn quoted(word: &str) -> String {
    let shell = if cfg!(windows) {
        Shell::Windows
    } else {
        Shell::Posix
    };
    quoted_for(shell, word)
}

/// A flag with its value. Windows PowerShell drops an argument that is only `""`, and a value that
/// starts with a dash would be taken for a flag, so those are joined on.
pub fn flag(name: &str, value: &str) -> String {
    let separator = if value.is_empty() || value.starts_with('-') {
        '='
    } else {
        ' '
    };
    format!("{name}{separator}{}", quoted(value))
}

fn quoted_for(shell: Shell, word: &str) -> String {
    // PowerShell gives `,` and `@` meanings of its own.
    let is_plain = |character: char| {
        character.is_alphanumeric()
            || "_-./=:+".contains(character)
            || (character == '\\' && shell == Shell::Windows)
    };
    if !word.is_empty() && word.chars().all(is_plain) {
        return word.to_owned();
    }

    // Double quotes mean the same in every shell, but for these characters.
    if shell == Shell::Posix && word.contains(['"', '$', '`', '\\', '!']) {
        return format!("'{}'", word.replace('\'', r"'\''"));
    }

    // A backslash just before the closing quote would escape it.
    let trailing_backslashes = &word[word.trim_end_matches('\\').len()..];
    format!("\"{}{trailing_backslashes}\"", word.replace('"', "\"\""))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ordinary_words_get_double_quotes_in_every_shell() {
        for shell in [Shell::Posix, Shell::Windows] {
            assert_eq!(quoted_for(shell, "scenes/a.glib"), "scenes/a.glib");
            assert_eq!(quoted_for(shell, "it's close"), "\"it's close\"");
            assert_eq!(quoted_for(shell, "@LookAt=0,1,2"), "\"@LookAt=0,1,2\"");
        }
    }

    #[test]
    fn a_backslash_is_plain_only_on_windows() {
        assert_eq!(
            quoted_for(Shell::Windows, r"scenes\a.glib"),
            r"scenes\a.glib"
        );
        assert_eq!(
            quoted_for(Shell::Windows, r"my scenes\"),
            r#""my scenes\\""#
        );
        assert_eq!(quoted_for(Shell::Posix, r"it's\$x"), r"'it'\''s\$x'");
    }

    #[test]
    fn an_empty_value_is_joined_to_its_flag() {
        assert_eq!(flag("--case", ""), "--case=\"\"");
        assert_eq!(flag("--case", "close"), "--case close");
    }
}
