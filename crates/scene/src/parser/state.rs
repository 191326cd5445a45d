//! The parser's state, which each command updates for those that follow.

use std::sync::Arc;

use diagnostics::{Source, Span};
use gl_types::{CullFace, Feature, PipelineState, SamplerState, TextureParameters};
use glam::Mat4;
use rustc_hash::{FxHashMap, FxHashSet};

use super::immediate::Immediate;
use crate::{
    Condition, Draw, DrawId, DrawState, FeedbackId, FileName, Geometry, Operation, Program,
    ProgramId, QueryId, Scene, Step, TargetId, TextureId, Transfer, TransferId, VertexSources,
    VertexSourcesId,
};

/// Which matrix the transforms change, as with `glMatrixMode`.
#[derive(Clone, Copy)]
pub enum MatrixMode {
    Model,
    Texture,
}

/// The values that `Clear` writes.
#[derive(Clone, Copy)]
pub struct ClearState {
    /// The colour from `ClearColor`, or `None` for the scene's `Background`.
    pub color: Option<[f64; 4]>,
    pub depth: f32,
    pub stencil: i32,
}

impl Default for ClearState {
    fn default() -> Self {
        Self {
            color: None,
            depth: 1.0,
            stencil: 0,
        }
    }
}

/// The parameters of textures and samplers, from which each binding in the draw state gets its own.
#[derive(Default)]
pub struct TextureState {
    pub parameters: FxHashMap<TextureId, TextureParameters>,
    pub samplers: FxHashMap<String, SamplerState>,
    /// The name of the sampler that is bound to each unit.
    pub unit_samplers: FxHashMap<u32, String>,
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
    /// The `Once` line whose block is currently open.
    pub once: Option<Span>,
    /// The current render target, or `None` for the frame.
    pub target: Option<TargetId>,
    pub pass: Option<Arc<str>>,
    /// The occlusion query that is currently open.
    pub query: Option<QueryId>,
    /// The `BeginConditionalRender` line whose block is currently open.
    pub condition: Option<(Condition, Span)>,
    /// The face that `Enable cull_face` culls.
    pub chosen_cull_face: Option<CullFace>,
    pub clear: ClearState,
    /// What `clear` was at the first draw into the frame.
    pub first_frame_clear: Option<ClearState>,
    pub texture_state: TextureState,
    /// Whether the most recent `Program` line is a compute program's.
    pub is_last_program_compute: bool,
    /// The programs that a draw or a dispatch has used, which must therefore not change.
    used_programs: FxHashSet<ProgramId>,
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
            pass: None,
            query: None,
            condition: None,
            clear: ClearState::default(),
            first_frame_clear: None,
            chosen_cull_face: None,
            texture_state: TextureState::default(),
            is_last_program_compute: false,
            used_programs: FxHashSet::default(),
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
    pub fn draw(&mut self, geometry: Geometry, span: &Span) -> DrawId {
        let programs = &mut self.scene.programs;
        let program = *self
            .program
            .get_or_insert_with(|| programs.alloc(Program::default()));
        let program = self.use_program(program);
        self.program = Some(program);
        let sources = *self
            .sources_id
            .get_or_insert_with(|| self.scene.vertex_sources.alloc(self.sources.clone()));
        if self.target.is_none() {
            self.first_frame_clear.get_or_insert(self.clear);
        }

        let draw = self.scene.draws.alloc(Draw {
            sources,
            span: span.clone(),
            program,
            geometry,
            target: self.target,
            feedback: self.feedback,
            pass: self.pass.clone(),
            query: self.query,
            condition: self.condition.as_ref().map(|&(condition, _)| condition),
            draw_id: 0,
            state: self.state.clone(),
        });
        self.scene.programs[program].first_draw.get_or_insert(draw);
        self.scene.steps.push(Step::Draw(draw));
        draw
    }

    /// Returns the program that a draw or a dispatch of `program` uses: one that has the current `UniformBlock` values.
    pub fn use_program(&mut self, mut program: ProgramId) -> ProgramId {
        let block_values = self.next_program.block_values.clone();
        if !Arc::ptr_eq(&self.scene.programs[program].block_values, &block_values) {
            program = self.unused_copy(program);
            self.scene.programs[program].block_values = block_values;
        }
        self.used_programs.insert(program);
        program
    }

    /// Returns a program like `program` that can still be changed, which is `program` itself if nothing has used it.
    pub fn unused_copy(&mut self, program: ProgramId) -> ProgramId {
        if !self.used_programs.contains(&program) {
            return program;
        }
        let copy = Program {
            first_draw: None,
            ..self.scene.programs[program].clone()
        };
        self.scene.programs.alloc(copy)
    }

    /// Adds a step that runs no shader.
    pub fn transfer(&mut self, operation: Operation, span: &Span) -> TransferId {
        let transfer = self.scene.transfers.alloc(Transfer {
            span: span.clone(),
            operation,
            is_once: self.state.is_once,
        });
        self.scene.steps.push(Step::Transfer(transfer));
        transfer
    }

    /// Returns the pipeline state for modification. The change affects only later steps.
    pub fn pipeline(&mut self) -> &mut PipelineState {
        Arc::make_mut(&mut self.state.pipeline)
    }

    /// Records the line at `span`, which has just been parsed, if it changed the pipeline state.
    pub fn note_state_change(&mut self, span: Span) {
        let (changes, now) = (&mut self.scene.state_changes, &self.state.pipeline);
        let before = changes
            .last()
            .map_or(&PipelineState::DEFAULT, |(_, state)| state);
        if *before != **now {
            changes.push((span, now.clone()));
        }
    }

    /// Records that the line at `span` needs a feature beyond OpenGL 4.0.
    pub fn require(&mut self, feature: Feature, span: &Span) {
        self.scene.requirements.push((feature, span.clone()));
    }

    pub fn current_sources(&self) -> &VertexSources {
        &self.sources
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

impl TextureState {
    /// Returns the parameters with which `texture` is read on `unit`, where a sampler overrides its own.
    pub fn parameters_at(&self, unit: u32, texture: TextureId) -> TextureParameters {
        let own = self.parameters.get(&texture).copied().unwrap_or_default();
        match self.unit_samplers.get(&unit) {
            Some(name) => TextureParameters {
                sampler: self.samplers[name],
                ..own
            },
            None => own,
        }
    }
}
