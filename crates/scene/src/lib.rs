//! Parses `.glib` scene files into plain data. Everything keeps its source span, and this crate does not use
//! OpenGL.
//!
//! A scene is a list of commands, one per line, in the language of glman, Mike Bailey's host for teaching shaders.
//! [`parse`] turns it into a [`Scene`]. A *setting* is a value that the user can change, such as a slider, and a *case*
//! is a named set of changes to the settings. A *golden* image is the reference that `tesslab test` compares a frame
//! with.

mod buffer;
mod camera;
mod draw;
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
mod texture;
mod values;

use std::sync::Arc;

use diagnostics::{Code, Source};
use la_arena::{Arena, Idx};

pub use buffer::{
    Buffer, BufferAttribute, BufferContents, BufferId, ConstantAttribute, IndexSource,
    VertexSources, VertexSourcesId,
};
pub use buffer::{BufferBinding, Feedback, FeedbackId};
pub use camera::{ClipPlanes, LookAt, Projection};
pub use draw::{Draw, DrawId, DrawState, Geometry, PatchSize};
pub use file_name::FileName;
pub use host_values::{Host, HostValue};
pub use parser::parse;
pub use pass::{Dispatch, DispatchId, min_version};
pub use program::{Binding, Bound, Define, Macro, Program, ProgramId, ShaderList};
pub use recognize::{holds_glsl, is_scene, is_scene_or_shader, read};
pub use save_case::save_case;
pub use setting::{Assignment, Case, Control, Setting, SettingId};
pub use texture::{NoiseSides, Target, TargetId, Texture, TextureContents, TextureId};
pub use values::FRAME_SECONDS;
pub use values::Values;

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
    /// The colour that the frame is first cleared to: the scene's last `Background`.
    pub background: [f32; 3],
    /// The number of seconds in which `Timer` rises from 0 to 1.
    pub timer_period: f64,
    /// Whether the window redraws even though no shader reads the time.
    pub animate: bool,
    /// The text of each `MessageBox` line.
    pub messages: Vec<String>,
    pub noise_sides: NoiseSides,
    pub tolerance: Option<Tolerance>,
    pub cases: Vec<Case>,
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
    pub steps: Vec<Step>,
}

/// One operation in rendering a frame.
#[derive(Clone, Copy)]
pub enum Step {
    Draw(DrawId),
    Dispatch(DispatchId),
    /// Starts transform feedback: the following draws write from the start of the feedback buffer.
    BeginFeedback(FeedbackId),
    /// Starts a `Once` block. In every frame but the first, execution skips to the step at index `end`.
    Once {
        end: usize,
    },
    /// Clears the colour and depth of the current render target.
    Clear {
        color: [f32; 3],
        target: Option<TargetId>,
    },
    /// Switches to this render target, or back to the frame if `None`.
    DrawInto(Option<TargetId>),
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
            background: DEFAULT_BACKGROUND,
            timer_period: 10.0,
            animate: false,
            messages: Vec::new(),
            noise_sides: NoiseSides {
                in_2d: 64,
                in_3d: 64,
            },
            tolerance: None,
            cases: Vec::new(),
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
            steps: Vec::new(),
        }
    }

    /// Returns the draw whose camera the user controls: the first with a `LookAt` that renders into the
    /// frame, else the first with a `LookAt`, else the first draw.
    pub fn main_draw(&self) -> Option<&Draw> {
        let aimed = || {
            self.draws
                .values()
                .filter(|draw| draw.state.look_at.is_some())
        };
        aimed()
            .find(|draw| draw.is_in_frame())
            .or_else(|| aimed().next())
            .or_else(|| self.draws.values().next())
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
        let last_clear = self.steps.iter().rev().find_map(|step| match step {
            Step::Clear {
                color,
                target: None,
            } => Some(*color),
            _ => None,
        });
        last_clear.unwrap_or(self.background)
    }
}

#[cfg(test)]
mod tests;
