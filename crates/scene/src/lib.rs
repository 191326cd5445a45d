//! `.glib` text as plain data. Everything keeps its place in the file, and nothing here touches
//! OpenGL.

mod buffer;
mod camera;
mod draw;
mod file_name;
mod lexer;
mod parser;
mod pass;
mod program;
mod recognize;
pub mod rewrite;
mod save_case;
mod setting;
mod supplied;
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
pub use parser::parse;
pub use pass::{Dispatch, DispatchId, min_version};
pub use program::{Binding, Bound, Define, Macro, Program, ProgramId, ShaderList};
pub use recognize::{holds_glsl, is_scene, is_scene_or_shader, read};
pub use save_case::save_case;
pub use setting::{Assignment, Case, Control, Setting, SettingId};
pub use supplied::{Host, HostValue};
pub use texture::{NoiseSides, Target, TargetId, Texture, TextureContents, TextureId};
pub use values::FRAME_SECONDS;
pub use values::Values;

pub const DEFAULT_BACKGROUND: [f32; 3] = [0.07, 0.11, 0.13];

/// What a scene file says: its resources, and the steps over them that make a frame.
///
/// Each arena is in the order of the file, and every handle in a scene is of that scene's own
/// arenas. A scene never changes once it is parsed; what the user may change is in [`Values`].
pub struct Scene {
    pub source: Arc<Source>,
    /// Whether tesslab wrote it, for shaders that came with no scene.
    pub is_guessed: bool,
    /// The frame's width and height, in pixels.
    pub size: [u32; 2],
    /// What the frame starts in: the scene's last `Background`.
    pub background: [f32; 3],
    /// Seconds in which `Timer` climbs from 0 to 1.
    pub timer_period: f64,
    /// Whether the window redraws even though no shader reads the time.
    pub animate: bool,
    /// The texts of its `MessageBox` lines.
    pub messages: Vec<String>,
    pub noise_sides: NoiseSides,
    pub tolerance: Option<Tolerance>,
    pub cases: Vec<Case>,
    /// The findings that its `Allow` lines silence.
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

/// One thing that a frame does.
#[derive(Clone, Copy)]
pub enum Step {
    Draw(DrawId),
    Dispatch(DispatchId),
    /// Has the draws that follow write from the start of its buffer.
    BeginFeedback(FeedbackId),
    /// After the first frame, goes on at the step of this index.
    Once {
        end: usize,
    },
    /// Clears the colour and the depth of what is being drawn into.
    Clear {
        color: [f32; 3],
        target: Option<TargetId>,
    },
    /// Draws into this target from now on, or with `None` into the frame.
    DrawInto(Option<TargetId>),
}

/// How far a picture may be from its golden.
#[derive(Clone, Copy)]
pub struct Tolerance {
    /// Of 255, in any one channel.
    pub levels: u8,
    /// How many pixels may be further off than that.
    pub pixels: u64,
}

/// A handle's place in its arena, counted from 0: the number that the user knows a draw by.
pub fn ordinal<T>(handle: Idx<T>) -> usize {
    handle.into_raw().into_u32() as usize
}

impl Scene {
    /// What a file with no commands says.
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

    /// The draw whose camera the user moves: the first into the frame that has a `LookAt`, else the
    /// first that has one, else the first there is.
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

    /// Every place where it names a file. One place may come more than once.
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

    /// What the frame shows where nothing is drawn.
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
