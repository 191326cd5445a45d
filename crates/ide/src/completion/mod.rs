//! What can be typed at the cursor. The editor filters the list by what has been typed so far.

mod file_names;
mod in_scene;
mod in_shader;

use std::collections::BTreeSet;
use std::ops::Range;

use crate::{Cursor, Kind, Manual, Project};

pub struct Completion {
    pub label: String,
    pub kind: Kind,
    /// The declaration, or the command's arguments.
    pub detail: Option<String>,
    pub documentation: Option<String>,
}

#[derive(Default)]
pub struct Completions {
    /// The text that an item replaces, which ends at the cursor.
    pub replaced: Range<usize>,
    /// The items, the most likely first.
    pub items: Vec<Completion>,
}

impl Completion {
    fn new(label: impl Into<String>, kind: Kind) -> Self {
        Self {
            label: label.into(),
            kind,
            detail: None,
            documentation: None,
        }
    }

    fn described(self, detail: Option<String>, documentation: Option<String>) -> Self {
        Self {
            detail,
            documentation,
            ..self
        }
    }
}

impl Project {
    pub fn completions(&self, cursor: Cursor<'_>, manual: Manual) -> Completions {
        let found = match self.scene_in(cursor.file) {
            Some(scene) => in_scene::complete(self, scene, cursor.offset, manual),
            None => in_shader::complete(self, cursor),
        };
        let mut completions = found.unwrap_or_default();
        // An earlier item hides a later one, as a local variable hides a global one.
        let mut labels = BTreeSet::new();
        completions
            .items
            .retain(|item| labels.insert(item.label.clone()));
        completions
    }
}
