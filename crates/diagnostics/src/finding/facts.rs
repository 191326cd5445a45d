//! The trait that every family of findings implements, and the rules for merging duplicates.

use crate::Code;
use crate::Span;
use crate::Words;

/// The properties of a finding that a report needs: its code, its message, and how duplicates are merged.
pub trait Facts {
    fn code(&self) -> Code;

    /// Returns what two findings of the same variant must have in common to be merged into one entry.
    fn identity(&self) -> Identity;

    /// Returns the other locations involved in the problem.
    fn related(&self) -> Vec<&Span> {
        Vec::new()
    }

    /// Whether the problem may well be intentional, in which case it is reported as a note whatever its code.
    fn is_minor(&self) -> bool {
        false
    }

    /// Whether the shaders are at fault in any scene, even though other findings with this code depend on the scene.
    fn happens_in_any_scene(&self) -> bool {
        false
    }

    fn words(&self) -> Words;
}

/// How close together two findings must be to merge.
#[derive(Clone, Copy)]
pub enum Scope {
    File,
    Line,
    /// The findings must be in the same file, and their spans must contain the same text.
    MarkedText,
}

/// What makes two findings of one variant instances of the same problem.
pub struct Identity {
    pub scope: Scope,
    /// A name that both findings must refer to, such as a uniform's.
    pub subject: Option<String>,
}

impl Identity {
    pub const FILE: Self = Self {
        scope: Scope::File,
        subject: None,
    };
    pub const LINE: Self = Self {
        scope: Scope::Line,
        subject: None,
    };
    pub const MARKED_TEXT: Self = Self {
        scope: Scope::MarkedText,
        subject: None,
    };

    pub fn name_in_file(name: impl ToString) -> Self {
        Self {
            scope: Scope::File,
            subject: Some(name.to_string()),
        }
    }

    pub fn name_on_line(name: impl ToString) -> Self {
        Self {
            scope: Scope::Line,
            subject: Some(name.to_string()),
        }
    }
}
