//! The parser's state, which each command updates for those that follow.

use std::sync::Arc;

use diagnostics::{Source, Span};
use glam::Mat4;
use rustc_hash::FxHashMap;

use super::immediate::Immediate;
use crate::Draw;
use crate::DrawState;
use crate::FeedbackId;
use crate::FileName;
use crate::Geometry;
use crate::Program;
use crate::ProgramId;
use crate::Scene;
use crate::Step;
use crate::TargetId;
use crate::VertexSources;
use crate::VertexSourcesId;

/// Which matrix the transforms change, as with `glMatrixMode`.
#[derive(Clone, Copy)]
pub enum MatrixMode {
    Model,
    Texture,
}

/// The scene parsed so far, and the current state, which the next draw will use.
pub struct Parser {
    pub scene: Scene,
    pub state: DrawState,
    /// The stages, macros and layouts that the next `Program` line will take.
    pub next_program: Program,
    /// The file of a pending `Compute` line, which makes the next `Program` a compute program.
    pub next_compute: Option<FileName>,
    /// The most recent graphics program.
    pub program: Option<ProgramId>,
    /// The most recent compute program.
    pub compute_program: Option<ProgramId>,
    /// The `Feedback` block that is currently open.
    pub feedback: Option<FeedbackId>,
    /// The step index and span of the `Once` block that is currently open.
    pub once: Option<(usize, Span)>,
    /// The current render target, or `None` for the frame.
    pub target: Option<TargetId>,
    pub matrix_mode: MatrixMode,
    model_stack: Vec<Mat4>,
    texture_stack: Vec<Mat4>,
    pub immediate: Immediate,
    sources: VertexSources,
    /// The ID of the scene's copy of `sources`, if a draw has used them since they last changed.
    sources_id: Option<VertexSourcesId>,
    /// The number of times that each name has been passed to `count_use`.
    name_uses: FxHashMap<String, u32>,
}

impl Parser {
    pub fn new(source: &Arc<Source>) -> Self {
        Self {
            scene: Scene::empty(source.clone()),
            state: DrawState::default(),
            next_program: Program::default(),
            next_compute: None,
            program: None,
            compute_program: None,
            feedback: None,
            once: None,
            target: None,
            matrix_mode: MatrixMode::Model,
            model_stack: Vec::new(),
            texture_stack: Vec::new(),
            immediate: Immediate::default(),
            sources: VertexSources::default(),
            sources_id: None,
            name_uses: FxHashMap::default(),
        }
    }

    /// Adds a draw with the current state. A draw before any `Program` line uses the fixed-function program.
    pub fn draw(&mut self, geometry: Geometry, span: &Span) {
        let programs = &mut self.scene.programs;
        let program = *self
            .program
            .get_or_insert_with(|| programs.alloc(Program::default()));

        let sources = *self
            .sources_id
            .get_or_insert_with(|| self.scene.vertex_sources.alloc(self.sources.clone()));

        let draw = self.scene.draws.alloc(Draw {
            sources,
            span: span.clone(),
            program,
            geometry,
            target: self.target,
            feedback: self.feedback,
            state: self.state.clone(),
        });
        self.scene.steps.push(Step::Draw(draw));
    }

    /// Returns the vertex sources for modification. The change affects only later draws.
    pub fn sources(&mut self) -> &mut VertexSources {
        self.sources_id = None;
        &mut self.sources
    }

    pub fn has_instance_data(&self) -> bool {
        self.sources.instance_data.is_some()
    }

    /// Returns the matrix that the current matrix mode selects.
    pub fn matrix(&mut self) -> &mut Mat4 {
        match self.matrix_mode {
            MatrixMode::Model => &mut self.state.model,
            MatrixMode::Texture => &mut self.state.texture_matrix,
        }
    }

    /// Returns the `PushMatrix` stack of the current matrix mode.
    pub fn matrix_stack(&mut self) -> &mut Vec<Mat4> {
        match self.matrix_mode {
            MatrixMode::Model => &mut self.model_stack,
            MatrixMode::Texture => &mut self.texture_stack,
        }
    }

    /// Records a use of `name` and returns the number of uses so far, including this one. Callers prefix case
    /// and macro names with their command, to keep them distinct from program names.
    pub fn count_use(&mut self, name: &str) -> u32 {
        let uses = self.name_uses.entry(name.to_owned()).or_default();
        *uses += 1;
        *uses
    }

    /// Returns a unique group name for the settings of one line: the `GROUP` in `GROUP.NAME`. A setting is a value that
    /// the user can change, such as a slider.
    pub fn new_group(&mut self, name: &str) -> String {
        numbered(name, self.count_use(name))
    }
}

/// Returns `name` for its first use, and `name~2`, `name~3` and so on for later ones.
pub fn numbered(name: &str, use_number: u32) -> String {
    if use_number == 1 {
        name.to_owned()
    } else {
        format!("{name}~{use_number}")
    }
}
