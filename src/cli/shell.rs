//! Differences between shells: wildcard expansion and argument quoting.

use std::ffi::OsString;

/// Returns this process's arguments. Windows shells do not expand patterns such as `*.glib`, so on
/// Windows they are expanded here.
pub fn arguments() -> impl Iterator<Item = OsString> {
    wild::args_os()
}

#[derive(Clone, Copy, PartialEq)]
enum Shell {
    Posix,
    /// Both cmd and PowerShell.
    Windows,
}

/// Quotes an argument, if necessary, for a command line that tesslab suggests to the user.
pub fn quoted(word: &str) -> String {
    let shell = if cfg!(windows) {
        Shell::Windows
    } else {
        Shell::Posix
    };
    quoted_for(shell, word)
}

/// Formats a flag and its quoted value. An empty value, or one that starts with a dash, is joined
/// with `=`: Windows PowerShell drops an argument that is only `""`, and a leading dash would be
/// parsed as a flag.
pub fn flag(name: &str, value: &str) -> String {
    let separator = if value.is_empty() || value.starts_with('-') {
        '='
    } else {
        ' '
    };
    format!("{name}{separator}{}", quoted(value))
}

fn quoted_for(shell: Shell, word: &str) -> String {
    // `,` and `@` need quoting because they are special in PowerShell.
    let is_plain = |character: char| {
        character.is_alphanumeric()
            || "_-./=:+".contains(character)
            || (character == '\\' && shell == Shell::Windows)
    };
    if !word.is_empty() && word.chars().all(is_plain) {
        return word.to_owned();
    }

    // Double quotes work in every shell, except that POSIX shells still interpret these characters.
    if shell == Shell::Posix && word.contains(['"', '$', '`', '\\', '!']) {
        return format!("'{}'", word.replace('\'', r"'\''"));
    }

    // A backslash just before the closing quote would escape it, so double any trailing ones.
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
