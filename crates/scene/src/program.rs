//! A `Program` line: its shaders' files, their macros, and what it gives to their names.

use diagnostics::Span;
use geometry::Attribute;
use gl_types::{Primitive, Stage};
use la_arena::Idx;

use super::{FileName, HostValue, SettingId};

pub type ProgramId = Idx<Program>;

/// One `Program` line, with the stages, macros and layouts that were named before it.
#[derive(Clone, Default)]
pub struct Program {
    /// No other program of the scene has it.
    pub name: String,
    /// `None` for the fixed-function program of draws that have no other.
    pub span: Option<Span>,
    /// Indexed by `Stage`.
    pub stages: [Option<FileName>; Stage::COUNT],
    /// What `Shaders` named. Which stages those are is known only once they are read.
    pub listed: ShaderList,
    pub prelude: Option<FileName>,
    pub include_folders: Vec<FileName>,
    pub bindings: Vec<Binding>,
    pub macros: Vec<Macro>,
    /// The fragment shader's output that changes places with the one at location 0.
    pub shown_output: Option<String>,
    /// Whether its shaders may use the names of glman's `gstap.h` without including it.
    pub gstap: bool,
    /// For a geometry shader that has no layouts of its own.
    pub geometry_input: Option<Primitive>,
    pub geometry_output: Option<Primitive>,
}

impl Program {
    pub fn stage(&self, stage: Stage) -> Option<&FileName> {
        self.stages[stage as usize].as_ref()
    }

    /// Every file that it names.
    pub fn files(&self) -> impl Iterator<Item = &FileName> {
        self.stages
            .iter()
            .flatten()
            .chain(&self.listed.files)
            .chain(&self.prelude)
    }

    /// The last thing that the line gives to a name.
    pub fn binding(&self, name: &str) -> Option<&Binding> {
        self.bindings.iter().rfind(|binding| binding.name == name)
    }

    pub fn has(&self, stage: Stage) -> bool {
        self.stage(stage).is_some()
    }
}

/// The files of a `Shaders` line.
#[derive(Clone, Default)]
pub struct ShaderList {
    pub files: Vec<FileName>,
    /// The stages that a later command has named or removed, which the files do not give.
    pub overridden: Vec<Stage>,
}

#[derive(Clone)]
pub struct Macro {
    /// `None` if every stage has it.
    pub stage: Option<Stage>,
    pub name: String,
    pub value: Define,
}

/// What a macro expands to.
#[derive(Clone)]
pub enum Define {
    Text(String),
    /// The word that is picked in a drop-down.
    Choice(SettingId),
}

/// What a `Program` line gives to one of its shaders' names.
#[derive(Clone)]
pub struct Binding {
    pub name: String,
    pub span: Span,
    pub to: Bound,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Bound {
    Setting(SettingId),
    Host(HostValue),
    Attribute(Attribute),
}
