//! Streams the lines of a large text file, so that the whole file is never in memory.

use std::io::BufRead;
use std::path::Path;

use diagnostics::{Result, limits};

/// Calls `visit` with each line and its 1-based number. Lines end in LF, CRLF or CR. A line that ends in a
/// backslash is joined to the next if `may_continue` returns true for it.
pub fn visit_lines(
    path: &Path,
    input: &mut dyn BufRead,
    may_continue: impl Fn(&[u8]) -> bool,
    mut visit: impl FnMut(&[u8], usize) -> Result<()>,
) -> Result<()> {
    let mut line = Vec::new();
    let mut line_number = 0;
    // Whether the last byte was a CR. The LF of a CRLF may come in the next chunk.
    let mut is_after_cr = false;

    loop {
        let chunk = input
            .fill_buf()
            .map_err(|error| files::bad_file(path, error))?;
        if chunk.is_empty() {
            return visit(&line, line_number + 1);
        }

        let mut start = 0;
        for end in memchr::memchr2_iter(b'\n', b'\r', chunk) {
            let completes_crlf = is_after_cr && start == end && chunk[end] == b'\n';
            line.extend_from_slice(&chunk[start..end]);
            start = end + 1;
            is_after_cr = chunk[end] == b'\r';
            if completes_crlf {
                continue;
            }

            line_number += 1;
            if let Some(before_backslash) = line.trim_ascii_end().strip_suffix(b"\\")
                && may_continue(&line)
            {
                line.truncate(before_backslash.len());
                line.push(b' ');
            } else {
                visit(&line, line_number)?;
                line.clear();
            }
        }

        is_after_cr &= start == chunk.len();
        line.extend_from_slice(&chunk[start..]);
        if limits::TEXT_BYTES.check(line.len() as f64).is_err() {
            return Err(files::bad_file(path, "it is not lines of text"));
        }

        let length = chunk.len();
        input.consume(length);
    }
}
