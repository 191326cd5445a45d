//! Locates the file that an `#include` names, and detects include cycles.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use diagnostics::{Code, Diagnostic, Result, Source, limits};
use files::Files;

/// The file name in an `#include` directive.
pub struct IncludeName<'a> {
    /// The name without its delimiters, as a slice of the including file's text.
    pub name: &'a str,
    /// Whether the name is written `<name>` rather than `"name"`.
    is_of_library: bool,
}

impl<'a> IncludeName<'a> {
    /// Parses the name from raw text rather than tokens, since `//` in a path does not start a comment.
    pub fn parse(rest_of_line: &'a str) -> Option<Self> {
        // `#pragma include` puts the name in parentheses.
        let text = rest_of_line.trim().trim_start_matches(['(', ' ']);
        let closer = match text.chars().next()? {
            quote @ ('"' | '\'') => quote,
            '<' => '>',
            _ => return None,
        };
        let (name, _) = text[1..].split_once(closer)?;
        Some(Self {
            name,
            is_of_library: closer == '>',
        })
    }

    /// Whether the name is `gstap.h`, the header that defines aliases such as `aVertex` for `gl_Vertex`. The shader
    /// host glman supplies it, so the file need not exist.
    pub fn is_gstap(&self) -> bool {
        self.name.to_lowercase().ends_with("gstap.h")
    }

    /// Finds the included file. `from` is the file that contains the directive. `"name"` is searched for next to `from`
    /// and then in `folders`; `<name>` in `folders`, then in a library, then next to `from`.
    pub fn locate(&self, from: &Path, folders: &[PathBuf], files: &mut Files) -> Result<PathBuf> {
        // The names of ARB_shading_language_include start with a slash.
        let relative = self.name.trim_start_matches('/');
        let beside = |files: &mut Files| {
            files
                .locate(from, self.name)
                .or_else(|problem| files.locate(from, relative).map_err(|_| problem))
        };
        let in_folders = |files: &mut Files| {
            folders
                .iter()
                .find_map(|folder| files.locate_in(folder, relative).ok())
        };

        if !self.is_of_library {
            return beside(files).or_else(|problem| in_folders(files).ok_or(problem));
        }
        match in_folders(files) {
            Some(path) => Ok(path),
            None => files
                .locate_in_library(from, self.name)
                .or_else(|problem| beside(files).map_err(|_| problem)),
        }
    }
}

/// Returns a file's canonical path, which is the same however the file was reached.
fn identity(source: &Source) -> PathBuf {
    std::fs::canonicalize(&source.path).unwrap_or_else(|_| source.path.clone())
}

/// The stack of files that are currently being preprocessed.
#[derive(Default)]
pub struct IncludeStack {
    /// The open files, outermost first.
    open: Vec<PathBuf>,
    /// The files that contain `#pragma once`.
    only_once: Vec<PathBuf>,
}

impl IncludeStack {
    pub fn enter(&mut self, source: &Source) {
        self.open.push(identity(source));
    }

    pub fn leave(&mut self) {
        self.open.pop();
    }

    /// Marks the current file as `#pragma once`, so that it is not read again.
    pub fn mark_once(&mut self) {
        self.only_once.extend(self.open.last().cloned());
    }

    /// Returns whether to read a file that is included as `name`. Fails on an include cycle or excessive nesting.
    pub fn admits(&self, source: &Arc<Source>, name: &str) -> Result<bool> {
        let identity = identity(source);
        if self.only_once.contains(&identity) {
            return Ok(false);
        }

        // A file with an include guard may be re-entered once while it is open. A third entry means it has no guard.
        let times_open = self.open.iter().filter(|open| **open == identity).count();
        if times_open >= 2 {
            return Err(self.cycle_through(&identity, name));
        }
        limits::INCLUDE_DEPTH.check(self.open.len() as f64)?;
        Ok(true)
    }

    fn cycle_through(&self, file: &PathBuf, name: &str) -> Diagnostic {
        let start = self
            .open
            .iter()
            .rposition(|open| open == file)
            .unwrap_or_default();
        let cycle = self.open[start..].iter().chain([file]);
        let names: Vec<_> = cycle
            .map(|path| path.file_name().unwrap_or_default().to_string_lossy())
            .collect();

        let message = format!("`{name}` includes itself: {}", names.join(" -> "));
        Diagnostic::error(Code::IncludeCycle, message)
            .help("remove this line, or put `#pragma once` in the file")
    }
}
