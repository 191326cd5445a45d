//! Expands the wildcards that a shell has left in a path. Windows shells expand none, and no shell expands a quoted one.

use std::path::{Path, PathBuf};

/// Replaces each path that has `*` or `?` in it with the paths that it matches, in alphabetical order. A path that
/// exists as written is kept, and so is a pattern that matches nothing, so that it can be reported as missing.
pub fn expand_patterns(paths: &[PathBuf]) -> Vec<PathBuf> {
    paths
        .iter()
        .flat_map(|path| matches_of(path).unwrap_or_else(|| vec![path.clone()]))
        .collect()
}

fn matches_of(path: &Path) -> Option<Vec<PathBuf>> {
    let text = path.to_str()?;
    if !text.contains(['*', '?']) || path.exists() {
        return None;
    }

    // Brackets can be in a name on every system, so they match only themselves.
    let pattern = text.replace('[', "[[]");
    let options = glob::MatchOptions {
        case_sensitive: !cfg!(windows),
        require_literal_separator: true,
        require_literal_leading_dot: true,
    };
    let matches: Vec<PathBuf> = glob::glob_with(&pattern, options).ok()?.flatten().collect();
    (!matches.is_empty()).then_some(matches)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_with_spaces_and_brackets_is_expanded() {
        let root = tempfile::tempdir().unwrap();
        let path = |name: &str| root.path().join("my [old] scenes").join(name);
        for name in ["b.glib", "a.glib", "a.vert"] {
            crate::write(&path(name), b"").unwrap();
        }

        let expanded = expand_patterns(&[path("*.glib"), path("*.frag")]);
        assert_eq!(expanded, ["a.glib", "b.glib", "*.frag"].map(path));
    }
}
