//! Source text, and spans within it.

use std::fmt;
use std::ops::Range;
use std::path::{Component, PathBuf};
use std::sync::{Arc, OnceLock};

/// A decoded text file whose lines all end in `\n`.
pub struct Source {
    pub path: PathBuf,
    pub text: String,
    /// The number of lines of the file that precede `text`, when `text` is an excerpt.
    skipped_lines: usize,
    line_starts: OnceLock<Vec<usize>>,
}

impl Source {
    pub fn new(path: impl Into<PathBuf>, text: impl Into<String>) -> Arc<Self> {
        Self::excerpt(path, 1, text)
    }

    /// Creates a source from part of a file that is too large to keep. `text` starts at line number `line`.
    pub fn excerpt(path: impl Into<PathBuf>, line: usize, text: impl Into<String>) -> Arc<Self> {
        Arc::new(Self {
            path: path.into(),
            text: text.into(),
            skipped_lines: line - 1,
            line_starts: OnceLock::new(),
        })
    }

    pub fn span(self: &Arc<Self>, range: Range<usize>) -> Span {
        Span {
            source: self.clone(),
            range,
        }
    }

    /// Returns the span of `part`, which must be a slice of this source's text.
    pub fn span_of(self: &Arc<Self>, part: &str) -> Span {
        let start = part.as_ptr() as usize - self.text.as_ptr() as usize;
        self.span(start..start + part.len())
    }

    fn line_starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| {
            let after_newlines = self.text.match_indices('\n').map(|(offset, _)| offset + 1);
            std::iter::once(0).chain(after_newlines).collect()
        })
    }

    /// Returns the 1-based number of the line of `text` that contains the byte at `offset`.
    fn line_at(&self, offset: usize) -> usize {
        self.line_starts().partition_point(|&start| start <= offset)
    }

    /// Returns the byte range of the line that contains `offset`, without its newline.
    pub fn line_around(&self, offset: usize) -> Range<usize> {
        let starts = self.line_starts();
        let line = self.line_at(offset);
        let end = starts
            .get(line)
            .map_or(self.text.len(), |next_start| next_start - 1);
        starts[line - 1]..end
    }
}

/// A range of bytes in a source.
#[derive(Clone)]
pub struct Span {
    pub source: Arc<Source>,
    pub range: Range<usize>,
}

impl Span {
    /// Returns the 1-based line number in the file at which the span starts.
    pub fn line(&self) -> usize {
        self.source.skipped_lines + self.source.line_at(self.range.start)
    }

    /// Returns the 1-based column at which the span starts, counted in characters.
    pub fn column(&self) -> usize {
        let line = self.source.line_around(self.range.start);
        self.source.text[line.start..self.range.start]
            .chars()
            .count()
            + 1
    }

    pub fn text(&self) -> &str {
        &self.source.text[self.range.clone()]
    }

    pub fn file(&self) -> String {
        self.source.path.display().to_string()
    }

    /// Returns the file's path for a person to read, without the detour in `capture/../shaders`.
    pub fn shown_path(&self) -> String {
        let mut path = PathBuf::new();
        for part in self.source.path.components() {
            // `..` after a link leads to the parent of the link's target.
            if part == Component::ParentDir && path.file_name().is_some() && !path.is_symlink() {
                path.pop();
            } else {
                path.push(part);
            }
        }
        path.display().to_string()
    }

    /// Returns a short location such as `name.tes:12`, for use inside a sentence.
    pub fn brief(&self) -> String {
        let name = self.source.path.file_name().unwrap_or_default();
        format!("{}:{}", name.to_string_lossy(), self.line())
    }

    /// Returns the span of the line on which this span starts, without leading or trailing white space.
    pub fn whole_line(&self) -> Span {
        let line = self.source.line_around(self.range.start);
        self.source.span_of(self.source.text[line].trim())
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}", self.file(), self.line())
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_path_is_shown_without_its_detours() {
        let shown = |path: &str| Source::new(path, "").span(0..0).shown_path();
        assert_eq!(shown("tests/frame/../../shaders/a.tesc"), "shaders/a.tesc");
        assert_eq!(shown("../../a/../b.tesc"), "../../b.tesc");
    }
}
