//! What every family of findings must be able to say about its members.

use crate::Code;
use crate::Span;
use crate::Words;

pub trait Facts {
    fn code(&self) -> Code;

    /// What two findings of one variant must share to be merged into one entry.
    fn identity(&self) -> Identity;

    /// The other places that take part in the problem.
    fn related(&self) -> Vec<&Span> {
        Vec::new()
    }

    /// Whether it may well be intended, and so is only a note whatever its code.
    fn is_minor(&self) -> bool {
        false
    }

    /// Whether the shaders are at fault whatever the scene, though other findings of its code
    /// depend on the scene.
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
    /// In one file, and marking the same text.
    MarkedText,
}

/// What makes two findings of one variant instances of the same problem.
pub struct Identity {
    pub scope: Scope,
    /// The name that both must be about, such as a uniform's.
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
