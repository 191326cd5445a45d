//! Turns a [`Frame`] into a scene's text and files.

mod cameras;
mod folder;
mod geometry;
mod opening;
mod passes;
mod programs;
mod resources;
mod settings;
mod state;
mod steps;
mod text;
mod uniforms;

use std::collections::BTreeSet;
use std::path::Path;

pub use folder::Folder;
use gl_types::BindingKind;
use gl_types::{SamplerState, TextureParameters};
use glam::DMat4;
use rustc_hash::FxHashMap;
use rustc_hash::FxHashSet;
use text::Text;

use crate::camera::Cameras;
use crate::frame::{BufferId, Contents, Frame, FramebufferId, ProgramId, Step, TextureId};
use crate::mistake::{Experiment, Unset};
use crate::names::{self, Names};
use crate::own_files::OwnFiles;

/// The ways in which a scene may be made simpler than the frame. Each must be shown to keep the picture.
#[derive(Clone, Default)]
pub struct Rewrites {
    /// The render targets that start empty, and not with what the frame before left in them.
    pub emptied: Vec<TextureId>,
    /// Whether uniform blocks are written as settings, where they are small enough.
    pub decodes_blocks: bool,
    pub cameras: Option<Cameras>,
    pub own_files: OwnFiles,
    /// A change that is only for a trial.
    pub experiment: Option<Experiment>,
}

impl Rewrites {
    /// Returns what the experiment changes in a program.
    fn disturbed_in(&self, program: ProgramId) -> Option<&Unset> {
        Some(
            &self
                .experiment
                .as_ref()
                .filter(|experiment| experiment.program == program)?
                .changes,
        )
    }
}

/// One version of a frame's scene.
pub struct Written {
    pub text: String,
    /// The files of the `Folder` that it uses.
    pub files: BTreeSet<String>,
    /// The name that it gives each program.
    pub programs: FxHashMap<ProgramId, String>,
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
    /// The folder that the scene will lie in, or `None` for a trial.
    destination: Option<&'a Path>,
    model: DMat4,
    controls: uniforms::Controls,
    /// The uniform blocks that are written as settings.
    decoded_blocks: FxHashSet<&'a str>,
    /// The binding points of the other uniform blocks, if there are any of those.
    spare_bindings: FxHashMap<String, u32>,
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

/// Returns the uniform blocks whose members are known wherever they are used.
fn decodable_blocks(frame: &Frame) -> FxHashSet<&str> {
    let blocks = || {
        frame
            .bindings()
            .flat_map(|bindings| &bindings.blocks)
            .filter(|block| block.kind == BindingKind::Uniform)
    };
    let undecoded: FxHashSet<&str> = blocks()
        .filter(|block| block.members.is_none())
        .map(|block| block.name.as_str())
        .collect();
    blocks()
        .map(|block| block.name.as_str())
        .filter(|name| !undecoded.contains(name))
        .collect()
}

/// Writes the scene for a frame of the program `program_name`. Its files are added to `folder`.
pub fn scene(
    frame: &Frame,
    program_name: &str,
    rewrites: &Rewrites,
    folder: &mut Folder,
    destination: Option<&Path>,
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
        destination,
        model: DMat4::IDENTITY,
        controls: uniforms::Controls::default(),
        decoded_blocks: if rewrites.decodes_blocks {
            decodable_blocks(frame)
        } else {
            FxHashSet::default()
        },
        spare_bindings: FxHashMap::default(),
    };
    // A block's settings are grouped under its name, as a program's are.
    for name in &writer.decoded_blocks {
        writer.program_names.unique(name, "Block");
    }
    writer.text.line(format!(
        "# Frame {} of {}. program.png is what the program itself drew.",
        frame.number,
        names::one_line(program_name)
    ));
    let implied = opening::write(&mut writer);
    if let Some(cameras) = &rewrites.cameras {
        let first = frame
            .steps
            .iter()
            .enumerate()
            .find_map(|(index, step)| match step {
                Step::Draw(draw) if cameras.placements.get(&index)?.camera == 0 => {
                    Some(draw.setup.state.pipeline.clip_depth)
                }
                _ => None,
            });
        first
            .into_iter()
            .for_each(|depth| cameras::select(&mut writer, &cameras.all[0], depth));
    }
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
        steps::write(&mut writer, index);
    }
    Written {
        text: writer.text.finish(),
        files: writer.files,
        programs: writer.programs,
    }
}
