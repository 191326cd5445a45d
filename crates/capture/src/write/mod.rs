//! Turns a [`Frame`] into a scene's text and files.

mod folder;
mod geometry;
mod opening;
mod passes;
mod programs;
mod resources;
mod state;
mod steps;
mod text;

use std::collections::BTreeSet;

pub use folder::Folder;
use gl_types::{SamplerState, TextureParameters};
use rustc_hash::FxHashMap;
use text::Text;

use crate::frame::{BufferId, Contents, Frame, FramebufferId, ProgramId, Step, TextureId};
use crate::names::{self, Names};

/// The ways in which a scene may be made simpler than the frame. Each must be shown to keep the picture.
#[derive(Clone, Default)]
pub struct Rewrites {
    /// The render targets that start empty, and not with what the frame before left in them.
    pub emptied: Vec<TextureId>,
}

/// One version of a frame's scene.
pub struct Written {
    pub text: String,
    /// The files of the `Folder` that it uses.
    pub files: BTreeSet<String>,
}

/// A scene as it is being written, with what it has declared so far.
struct Writer<'a> {
    frame: &'a Frame,
    rewrites: &'a Rewrites,
    folder: &'a mut Folder,
    passes: passes::Passes,
    text: Text,
    files: BTreeSet<String>,
    names: Names,
    program_names: Names,
    buffers: FxHashMap<BufferId, String>,
    textures: FxHashMap<TextureId, String>,
    framebuffers: FxHashMap<FramebufferId, String>,
    programs: FxHashMap<ProgramId, String>,
    samplers: Vec<(SamplerState, String)>,
    parameters: FxHashMap<TextureId, TextureParameters>,
    /// The inputs that may have an `Attribute` line in force.
    attributes: BTreeSet<String>,
    program: Option<programs::InForce>,
}

impl Writer<'_> {
    fn use_file(&mut self, path: String) -> String {
        self.files.insert(path.clone());
        path
    }

    fn keeps_texels(&self, id: TextureId) -> bool {
        matches!(&self.frame.textures[id].contents, Contents::Images { texels, .. } if !texels.is_empty())
            && !self.rewrites.emptied.contains(&id)
    }
}

/// Whether a step reads as the start of a new paragraph.
fn starts_paragraph(before: &Step, step: &Step) -> bool {
    match (before, step) {
        (Step::Draw(before), Step::Draw(draw)) => {
            (before.setup.target, before.setup.bindings.program)
                != (draw.setup.target, draw.setup.bindings.program)
        }
        _ => matches!(
            before,
            Step::Draw(_) | Step::Dispatch { .. } | Step::Blit { .. }
        ),
    }
}

/// Writes the scene for a frame of the program `program_name`. Its files are added to `folder`.
pub fn scene(
    frame: &Frame,
    program_name: &str,
    rewrites: &Rewrites,
    folder: &mut Folder,
) -> Written {
    let mut writer = Writer {
        frame,
        rewrites,
        folder,
        passes: passes::Passes::of(frame),
        text: Text::default(),
        files: BTreeSet::new(),
        names: Names::default(),
        program_names: Names::default(),
        buffers: FxHashMap::default(),
        textures: FxHashMap::default(),
        framebuffers: FxHashMap::default(),
        programs: FxHashMap::default(),
        samplers: Vec::new(),
        parameters: FxHashMap::default(),
        attributes: BTreeSet::new(),
        program: None,
    };
    writer.text.line(format!(
        "# Frame {} of {}. program.png is what the program itself drew.",
        frame.number,
        names::one_line(program_name)
    ));
    let implied = opening::write(&mut writer);
    writer.text.gap();

    for (index, step) in frame
        .steps
        .iter()
        .enumerate()
        .filter(|&(index, _)| Some(index) != implied)
    {
        if index > 0 && starts_paragraph(&frame.steps[index - 1], step) {
            writer.text.gap();
        }
        steps::write(&mut writer, step, frame.steps.get(index + 1));
    }
    Written {
        text: writer.text.finish(),
        files: writer.files,
    }
}
