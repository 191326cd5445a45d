//! Text that was read, and places in it.

use std::fmt;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

/// A decoded text file whose lines all end in `\n`.
pub struct Source {
    pub path: PathBuf,
    pub text: String,
    /// The lines of the file that come before `text`, when it is an excerpt.
    skipped_lines: usize,
    line_starts: OnceLock<Vec<usize>>,
}

impl Source {
    pub fn new(path: impl Into<PathBuf>, text: impl Into<String>) -> Arc<Self> {
        Self::excerpt(path, 1, text)
    }

    /// Part of a file that is too large to keep, starting at `line`.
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

    /// The place of `part`, which is a slice of this text.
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

    /// The line of `text` that holds a byte, counted from 1.
    fn line_at(&self, offset: usize) -> usize {
        self.line_starts().partition_point(|&start| start <= offset)
    }

    /// The bytes of the line that holds a byte, without its newline.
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
    /// The line of the file that it starts on, counted from 1.
    pub fn line(&self) -> usize {
        self.source.skipped_lines + self.source.line_at(self.range.start)
    }

    /// In characters, counted from 1.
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

    /// `name.tes:12`, for use inside a sentence.
    pub fn brief(&self) -> String {
        let name = self.source.path.file_name().unwrap_or_default();
        format!("{}:{}", name.to_string_lossy(), self.line())
    }

    /// The whole line that the span starts on, less its indentation.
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
