//! What the commands that have been read so far leave for the next.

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

/// The scene so far, and the state that its next draw would be made with.
pub struct Parser {
    pub scene: Scene,
    pub state: DrawState,
    /// The stages, macros and layouts that the next `Program` line will take.
    pub next_program: Program,
    /// The shader that will make the next `Program` line a compute program's.
    pub next_compute: Option<FileName>,
    /// The last `Program` line that draws, and the last that computes.
    pub program: Option<ProgramId>,
    pub compute_program: Option<ProgramId>,
    /// The `Feedback` that is open.
    pub feedback: Option<FeedbackId>,
    /// The step and the line of the `Once` that is open.
    pub once: Option<(usize, Span)>,
    /// `None` while draws go into the frame.
    pub target: Option<TargetId>,
    pub matrix_mode: MatrixMode,
    model_stack: Vec<Mat4>,
    texture_stack: Vec<Mat4>,
    pub immediate: Immediate,
    sources: VertexSources,
    /// Where the scene has `sources`, if a draw has used them as they are.
    sources_id: Option<VertexSourcesId>,
    /// How often each name has been given to `count_use`.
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

    /// Adds a draw with the current state. Before any `Program` line, it is a fixed-function one.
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

    /// What feeds later draws, to be changed.
    pub fn sources(&mut self) -> &mut VertexSources {
        self.sources_id = None;
        &mut self.sources
    }

    pub fn has_instance_data(&self) -> bool {
        self.sources.instance_data.is_some()
    }

    /// The matrix that transforms change.
    pub fn matrix(&mut self) -> &mut Mat4 {
        match self.matrix_mode {
            MatrixMode::Model => &mut self.state.model,
            MatrixMode::Texture => &mut self.state.texture_matrix,
        }
    }

    /// What `PushMatrix` has saved of that matrix.
    pub fn matrix_stack(&mut self) -> &mut Vec<Mat4> {
        match self.matrix_mode {
            MatrixMode::Model => &mut self.model_stack,
            MatrixMode::Texture => &mut self.texture_stack,
        }
    }

    /// Counts a use of `name`, and gives which one it is, from 1. Names of cases and of macros are
    /// counted with their command in front, which keeps them apart from those of programs.
    pub fn count_use(&mut self, name: &str) -> u32 {
        let uses = self.name_uses.entry(name.to_owned()).or_default();
        *uses += 1;
        *uses
    }

    /// A name, which no other has, for the settings of one line: the `GROUP` in `GROUP.NAME`.
    pub fn new_group(&mut self, name: &str) -> String {
        numbered(name, self.count_use(name))
    }
}

/// `name` for its first use, then `name~2` and so on.
pub fn numbered(name: &str, use_number: u32) -> String {
    if use_number == 1 {
        name.to_owned()
    } else {
        format!("{name}~{use_number}")
    }
}
