//! Parses `.glib` scene files into plain data. Everything keeps its source span, and this crate does not use
//! OpenGL.
//!
//! A scene is a list of commands, one per line, in the language of glman, Mike Bailey's host for teaching shaders.
//! [`parse`] turns it into a [`Scene`]. A *setting* is a value that the user can change, such as a slider, and a *case*
//! is a named set of changes to the settings. A *golden* image is the reference that `tesslab test` compares a frame
//! with.

mod accesses;
mod budget;
mod buffer;
mod camera;
mod draw;
mod draw_names;
mod file_name;
mod host_values;
mod lexer;
mod parser;
mod pass;
mod program;
mod recognize;
pub mod rewrite;
mod save_case;
mod setting;
mod state_lines;
mod step;
mod target;
mod texture;
mod values;
pub mod vocabulary;

use std::sync::Arc;

pub use accesses::{Accesses, Resource};
pub use budget::Budget;
pub use buffer::{
    Buffer, BufferAttribute, BufferBinding, BufferContents, BufferId, ConstantAttribute, Feedback,
    FeedbackId, IndexSource, VertexSources, VertexSourcesId,
};
pub use camera::{ClipPlanes, LookAt, Projection};
use diagnostics::{Code, Source, Span};
pub use draw::{
    Camera, CameraId, Condition, Draw, DrawId, DrawParameters, DrawState, Geometry, MAIN_CAMERA,
    OcclusionQuery, PatchSize, QueryId,
};
pub use draw_names::DrawName;
pub use file_name::FileName;
use gl_types::{Feature, FrameFormat, PipelineState, TextureTarget};
pub use host_values::{Host, HostValue};
use la_arena::{Arena, Idx};
pub use lexer::{closer_of, commands, is_bracket, unquoted};
pub use parser::{MODES, parse};
pub use pass::{Dispatch, DispatchId, min_version};
pub use program::{Binding, Bound, Define, Macro, Owner, Program, ProgramId, ShaderList};
pub use recognize::{holds_glsl, is_scene, is_scene_or_shader, read};
use rustc_hash::FxHashSet;
pub use save_case::save_case;
pub use setting::{Assignment, Case, Control, Setting, SettingId};
pub use step::{Operation, Step, Transfer, TransferId};
pub use target::{Attachment, Target, TargetId};
pub use texture::{ImageBinding, NoiseSides, Texture, TextureBinding, TextureContents, TextureId};
pub use values::{FRAME_SECONDS, Values};

pub const DEFAULT_BACKGROUND: [f32; 3] = [0.07, 0.11, 0.13];

/// A parsed scene file: its resources, and the steps that render a frame with them.
///
/// Each arena is in file order, and every handle in a scene refers to that scene's own arenas. A scene is
/// immutable once parsed; what the user can change is in [`Values`].
pub struct Scene {
    pub source: Arc<Source>,
    /// Whether tesslab generated the scene, for shaders that were given without one.
    pub is_guessed: bool,
    /// The frame's width and height, in pixels.
    pub size: [u32; 2],
    /// Whether a `WindowSize` line gives that size.
    pub has_own_size: bool,
    /// The colour that the frame is first cleared to: the scene's last `Background`.
    pub background: [f32; 3],
    /// The number of seconds in which `Timer` rises from 0 to 1.
    pub timer_period: f64,
    /// Whether the window redraws even though no shader reads the time.
    pub animate: bool,
    /// Whether every frame starts from the initial buffers and textures, and not from what the one before left.
    pub is_single_frame: bool,
    /// The text of each `MessageBox` line.
    pub messages: Vec<String>,
    pub noise_sides: NoiseSides,
    pub tolerance: Option<Tolerance>,
    pub cases: Vec<Case>,
    pub budgets: Vec<Budget>,
    pub frame_format: FrameFormat,
    /// The `Samples` line, if there is one.
    pub samples_line: Option<Span>,
    /// The features beyond OpenGL 4.0 that the scene uses, each with the line that needs it.
    pub requirements: Vec<(Feature, Span)>,
    /// The diagnostic codes that the scene's `Allow` lines suppress.
    pub allowed: Vec<Code>,
    pub settings: Arena<Setting>,
    pub programs: Arena<Program>,
    pub buffers: Arena<Buffer>,
    pub vertex_sources: Arena<VertexSources>,
    pub textures: Arena<Texture>,
    pub targets: Arena<Target>,
    pub draws: Arena<Draw>,
    pub dispatches: Arena<Dispatch>,
    pub feedbacks: Arena<Feedback>,
    /// Every `BindBuffer` line that names a buffer.
    pub buffer_bindings: Vec<BufferBinding>,
    /// Every `BindImageTexture` line that names a texture.
    pub image_bindings: Vec<(TextureId, ImageBinding, Span)>,
    /// The unit of every line that creates a texture on one.
    pub texture_units: Vec<(u32, Span)>,
    /// Every member that a `UniformBlock` line sets, named `Block.member`.
    pub block_values: Vec<Binding>,
    /// The main camera, and then the named ones.
    pub cameras: Arena<Camera>,
    pub queries: Arena<OcclusionQuery>,
    pub transfers: Arena<Transfer>,
    /// The whole of a frame, in order. The renderer does nothing else.
    pub steps: Vec<Step>,
    /// Every line that changes the pipeline state, with the state that it leaves.
    state_changes: Vec<(Span, Arc<PipelineState>)>,
    /// The buffers and textures that a step may write, apart from textures that shaders store to as images.
    written: FxHashSet<Resource>,
}

/// How much an image may differ from its golden image.
#[derive(Clone, Copy)]
pub struct Tolerance {
    /// The maximum difference in any one channel, on a scale of 0 to 255.
    pub levels: u8,
    /// The number of pixels that may differ by more than `levels`.
    pub pixels: u64,
}

/// Returns a handle's 0-based index in its arena. This is the number by which the user refers to a draw.
pub fn ordinal<T>(handle: Idx<T>) -> usize {
    handle.into_raw().into_u32() as usize
}

impl Scene {
    /// Returns the scene of a file with no commands.
    fn empty(source: Arc<Source>) -> Self {
        Self {
            source,
            is_guessed: false,
            size: [600, 600],
            has_own_size: false,
            state_changes: Vec::new(),
            background: DEFAULT_BACKGROUND,
            timer_period: 10.0,
            animate: false,
            is_single_frame: false,
            messages: Vec::new(),
            noise_sides: NoiseSides {
                in_2d: 64,
                in_3d: 64,
            },
            tolerance: None,
            cases: Vec::new(),
            budgets: Vec::new(),
            allowed: Vec::new(),
            settings: Arena::new(),
            programs: Arena::new(),
            buffers: Arena::new(),
            vertex_sources: Arena::new(),
            textures: Arena::new(),
            targets: Arena::new(),
            draws: Arena::new(),
            dispatches: Arena::new(),
            feedbacks: Arena::new(),
            buffer_bindings: Vec::new(),
            image_bindings: Vec::new(),
            texture_units: Vec::new(),
            steps: Vec::new(),
            frame_format: FrameFormat::default(),
            requirements: Vec::new(),
            samples_line: None,
            block_values: Vec::new(),
            cameras: Arena::new(),
            queries: Arena::new(),
            transfers: Arena::new(),
            written: FxHashSet::default(),
        }
    }

    /// Returns the draw whose camera the user controls. Among those with the main camera, it is the first with a `LookAt`
    /// that renders into the frame, else the first with a `LookAt`, else the first.
    pub fn main_draw(&self) -> Option<&Draw> {
        let with_main_camera = self
            .draws
            .values()
            .filter(|draw| draw.state.camera == MAIN_CAMERA);
        with_main_camera.min_by_key(|draw| match draw.state.look_at {
            Some(_) if draw.is_in_frame() => 0,
            Some(_) => 1,
            None => 2,
        })
    }

    /// Returns the binding through which a sampler for `target` reads a texture unit.
    pub fn binding_on_unit<'a>(
        &self,
        state: &'a DrawState,
        unit: u32,
        target: TextureTarget,
    ) -> Option<&'a TextureBinding> {
        state.textures.iter().find(|bound| {
            bound.unit == unit
                && bound.image.is_none()
                && self.textures[bound.texture].serves(target)
        })
    }

    /// Returns every file name in the scene. The same occurrence may be listed more than once.
    pub fn files(&self) -> Vec<&FileName> {
        let mut names: Vec<&FileName> = self.programs.values().flat_map(Program::files).collect();
        names.extend(self.draws.values().filter_map(|draw| draw.geometry.file()));
        names.extend(self.textures.values().flat_map(Texture::files));
        names.extend(
            self.vertex_sources
                .values()
                .flat_map(|sources| &sources.instance_data),
        );
        for buffer in self.buffers.values() {
            if let BufferContents::File(name) = &buffer.contents {
                names.push(name);
            }
        }
        names
    }

    /// Returns the colour of the finished frame where nothing is drawn.
    pub fn final_background(&self) -> [f32; 3] {
        let last_clear = self.last_color_clear(None, self.steps.len());
        last_clear.map_or(self.background, |(_, [red, green, blue, _])| {
            [red, green, blue].map(|channel| channel as f32)
        })
    }
}

#[cfg(test)]
mod tests;
