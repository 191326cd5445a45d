//! Converts between `file:` URIs and paths.

use std::path::{Path, PathBuf};

use gen_lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b'-')
    .remove(b'.')
    .remove(b'_')
    .remove(b'~')
    .remove(b':');

/// Returns the path that a URI names, or `None` for another scheme.
pub fn to_path(uri: &Uri) -> Option<PathBuf> {
    decode(&uri.0, cfg!(windows)).map(PathBuf::from)
}

/// Returns the URI of an absolute path.
pub fn from_path(path: &Path) -> Uri {
    Uri(encode(&path.to_string_lossy(), cfg!(windows)))
}

fn decode(uri: &str, is_windows: bool) -> Option<String> {
    let rest = percent_decode_str(uri.strip_prefix("file:")?)
        .decode_utf8()
        .ok()?;
    let (host, path) = match rest.strip_prefix("//") {
        Some(with_host) => with_host.split_at(with_host.find('/')?),
        None => ("", &*rest),
    };
    Some(match host {
        "" | "localhost" if is_windows => path.trim_start_matches('/').replace('/', "\\"),
        "" | "localhost" => path.to_owned(),
        _ if is_windows => format!(r"\\{host}{}", path.replace('/', "\\")),
        _ => return None,
    })
}

fn encode(path: &str, is_windows: bool) -> String {
    let after_scheme = if is_windows {
        // A resolved path starts with a prefix that turns off Windows' own parsing.
        let path = path
            .replace(r"\\?\UNC\", r"\\")
            .replace(r"\\?\", "")
            .replace('\\', "/");
        path.strip_prefix("//")
            .map_or_else(|| format!("/{path}"), String::from)
    } else {
        path.to_owned()
    };
    format!("file://{}", utf8_percent_encode(&after_scheme, ESCAPED))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_and_uris_convert_both_ways() {
        for (path, uri, is_windows) in [
            (
                "/my shaders/é#1.tes",
                "file:///my%20shaders/%C3%A9%231.tes",
                false,
            ),
            (
                r"C:\my shaders\a.tes",
                "file:///C:/my%20shaders/a.tes",
                true,
            ),
            (r"\\server\share\a.tes", "file://server/share/a.tes", true),
        ] {
            assert_eq!(encode(path, is_windows), uri);
            assert_eq!(decode(uri, is_windows).as_deref(), Some(path));
        }
    }

    #[test]
    fn other_spellings_are_understood() {
        assert_eq!(
            decode("file:///c%3A/a.tes", true).as_deref(),
            Some(r"c:\a.tes")
        );
        assert_eq!(decode("file:/a.tes", false).as_deref(), Some("/a.tes"));
        assert_eq!(encode(r"\\?\C:\a.tes", true), "file:///C:/a.tes");
        assert_eq!(decode("untitled:Untitled-1", false), None);
    }
}
