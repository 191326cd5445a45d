//! The files that are open in the editor.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use diagnostics::Source;
use gen_lsp_types::{Location, TextDocumentContentChangeEvent as Change, Uri};
use session::Subject;

use super::positions::{self, ChangedLines};
use super::protocol::Place;
use super::uri;

pub struct Document {
    pub uri: Uri,
    pub version: i32,
    /// The text, with every line ending in `\n`. Its path is the one in `uri`.
    pub source: Arc<Source>,
    pub uses_crlf: bool,
    /// What the file is checked through.
    pub subject: Subject,
    /// Everything that it could be checked through.
    pub candidates: Vec<Subject>,
}

/// Gives every line the ending that tesslab's parsers expect, and moves no position.
pub fn normalized(text: &str) -> String {
    // A zero-width space is white space to the parsers, and takes one column as a byte-order mark does.
    text.replace("\r\n", "\n")
        .replace('\r', "\n")
        .replace('\u{feff}', "\u{200b}")
}

impl Document {
    pub fn apply(&mut self, change: Change) -> ChangedLines {
        let old = &self.source.text;
        let (bytes, text) = match change {
            Change::TextDocumentContentChangePartial(part) => {
                let start = positions::offset_of(old, part.range.start);
                (
                    start..positions::offset_of(old, part.range.end).max(start),
                    part.text,
                )
            }
            Change::TextDocumentContentChangeWholeDocument(whole) => (0..old.len(), whole.text),
        };
        if text.contains('\n') {
            self.uses_crlf = text.contains("\r\n");
        }

        let mut new = old.clone();
        new.replace_range(bytes, &normalized(&text));
        let changed = ChangedLines::between(old, &new);
        self.source = Source::new(&self.source.path, new);
        changed
    }
}

/// The open documents, by their real paths.
#[derive(Default)]
pub struct Documents(pub BTreeMap<PathBuf, Document>);

impl Documents {
    /// Returns a file's URI, in the editor's own spelling if the file is open. `file` is a real path.
    pub fn uri_of(&self, file: &Path) -> Uri {
        self.0
            .get(file)
            .map_or_else(|| uri::from_path(file), |document| document.uri.clone())
    }

    pub fn location_of(&self, place: &Place) -> Location {
        Location {
            uri: self.uri_of(&place.file),
            range: place.range,
        }
    }
}
