//! A `Program` line: its shader files, their macros, and the values bound to their uniforms and inputs.
//!
//! A *setting* is a value that the user can change, such as a slider or a drop-down.

use std::sync::Arc;

use diagnostics::Span;
use geometry::Attribute;
use gl_types::{BindingKind, Primitive, Stage};
use glsl::HostLocation;
use la_arena::Idx;

use super::{FileName, HostValue, SettingId};
use crate::draw::{CameraId, DrawId};

pub type ProgramId = Idx<Program>;

/// One `Program` line, with the stages, macros and layouts that were named before it.
#[derive(Clone, Default)]
pub struct Program {
    /// The program's name. Only the copies that `Uniform` and `UniformBlock` lines make of a program share it.
    pub name: String,
    /// The `Program` line, or `None` for the fixed-function program of draws that precede any such line.
    pub span: Option<Span>,
    /// The file of each stage, indexed by `Stage`.
    pub stages: [Option<FileName>; Stage::COUNT],
    /// The files from a `Shaders` line. Their stages are detected only when they are read.
    pub listed: ShaderList,
    /// A file whose text is inserted in every stage, after the `#version`.
    pub prelude: Option<FileName>,
    /// The file that follows the prelude in each stage, indexed by `Stage`.
    pub stage_preludes: [Option<FileName>; Stage::COUNT],
    pub include_folders: Vec<FileName>,
    pub bindings: Vec<Binding>,
    /// The members that earlier `UniformBlock` lines set, named `Block.member`. `bindings` override them.
    pub block_values: Arc<Vec<Binding>>,
    pub macros: Vec<Macro>,
    pub locations: Vec<HostLocation>,
    /// The binding points that override those in the shaders' `layout` qualifiers.
    pub block_bindings: Vec<BlockBinding>,
    /// The first draw with this program.
    pub first_draw: Option<DrawId>,
    /// The fragment shader output to display. It swaps locations with the output at location 0.
    pub shown_output: Option<String>,
    /// Whether the shaders may use the aliases in `gstap.h`, such as `aVertex` for `gl_Vertex`, without including it.
    /// That header belongs to glman, the program that the scene language comes from.
    pub gstap: bool,
    /// The input primitive for a geometry shader that has no layout qualifier for it.
    pub geometry_input: Option<Primitive>,
    /// The output primitive for a geometry shader that has no layout qualifier for it.
    pub geometry_output: Option<Primitive>,
}

impl Program {
    pub fn stage(&self, stage: Stage) -> Option<&FileName> {
        self.stages[stage as usize].as_ref()
    }

    /// Returns the program's shader and prelude files.
    pub fn files(&self) -> impl Iterator<Item = &FileName> {
        self.stages
            .iter()
            .flatten()
            .chain(&self.listed.files)
            .chain(&self.prelude)
            .chain(self.stage_preludes.iter().flatten())
    }

    /// Returns the last binding of `name` on the `Program` line.
    pub fn binding(&self, name: &str) -> Option<&Binding> {
        self.bindings.iter().rfind(|binding| binding.name == name)
    }

    pub fn has(&self, stage: Stage) -> bool {
        self.stage(stage).is_some()
    }

    /// Returns the binding point that the scene gives a block, if it gives one.
    pub fn block_binding(&self, kind: BindingKind, name: &str) -> Option<u32> {
        Some(
            self.block_bindings
                .iter()
                .find(|block| block.kind == kind && block.name == name)?
                .binding,
        )
    }
}

/// The files of a `Shaders` line.
#[derive(Clone, Default)]
pub struct ShaderList {
    pub files: Vec<FileName>,
    /// The stages that a later command has set or removed, which are therefore not taken from `files`.
    pub overridden: Vec<Stage>,
}

/// A preprocessor macro from a `Define` or `DefineFor` line.
#[derive(Clone)]
pub struct Macro {
    /// The only stage in which the macro is defined, or `None` for all stages.
    pub stage: Option<Stage>,
    pub name: String,
    pub value: Define,
}

/// What a macro expands to.
#[derive(Clone)]
pub enum Define {
    Text(String),
    /// The choice that is selected in a drop-down setting.
    Choice(SettingId),
}

/// The value that a `Program` line binds to one uniform or vertex input.
#[derive(Clone)]
pub struct Binding {
    pub name: String,
    pub span: Span,
    pub to: Bound,
}

/// The source of a binding's value: a setting, a value that tesslab computes, or a mesh attribute.
#[derive(Clone, Debug, PartialEq)]
pub enum Bound {
    Setting(SettingId),
    /// A value that tesslab computes as the host application, such as `@ModelView` or `@Time`.
    Host(HostValue),
    /// A value that tesslab computes for a camera or for another program, such as `@sun.View`.
    Shared(Owner, HostValue),
    Attribute(Attribute),
}

/// Whose state a shared value is computed from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Owner {
    /// A camera. The model matrix is still that of the draw that reads the value.
    Camera(CameraId),
    /// A program, at its first draw.
    Program(ProgramId),
}

/// A `UniformBlockBinding` or `ShaderStorageBlockBinding` line.
#[derive(Clone)]
pub struct BlockBinding {
    pub kind: BindingKind,
    pub name: String,
    pub binding: u32,
}
