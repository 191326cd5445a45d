//! Builds a [`Frame`] from the calls of one frame, by reading the driver's own state at each.
//!
//! A *mirror* is the scene's copy of a buffer or a texture. It is made at the object's first use, so it starts with whatever
//! earlier frames left there. An upload only marks part of a mirror as *stale*, and the next use reads that part back. So
//! nothing here needs to know how the program packs its uploads, and a write that a scene cannot repeat still reaches the
//! picture.

mod arrays;
mod attributes;
mod barriers;
mod bindings;
mod bitmaps;
mod blocks;
mod buffers;
mod calls;
mod draws;
mod feedback;
mod fixed_function;
mod formats;
mod framebuffers;
mod geometry;
mod immediate;
mod interface;
mod legacy_uniforms;
mod mistakes;
mod picture;
mod programs;
mod replay;
mod sampling;
mod state;
mod submission;
mod texel_shader;
mod texels;
mod textures;
mod transfers;
mod uniforms;
mod usage;

pub use arrays::{Elements, element_type};
pub use attributes::{AttributeCall, Slot, VertexCommand, rectangle};
pub use calls::error_name;
use diagnostics::finding::HostMistake;
use diagnostics::finding::NotCaptured;
use gl_types::{TexelFormat, TextureTarget};
pub use interface::Interface;
use recorder::protocol::Moment;
use rustc_hash::{FxHashMap, FxHashSet};
pub use submission::as_vertex_commands;
pub use uniforms::UniformCall;
pub use usage::has_explicit_location;

use crate::follow::contexts::{Api, Context, ShareGroup, Surface};
use crate::follow::lists::Command;
use crate::follow::observed::Observed;
use crate::frame::ProgramId;
use crate::frame::{Frame, Step, TextureId};
use crate::mistake::{Experiment, Mistake, Unset};
use crate::remote::{Gl, Query};

/// The reason why a call is not in the scene.
#[derive(Clone)]
pub enum Lost {
    /// A scene cannot say it.
    Unsupported(String),
    /// OpenGL refuses it, or leaves its result undefined.
    Mistake(Box<Mistake>),
    /// It has no effect.
    Idle(&'static str),
}

impl Lost {
    fn mistake(gl: &mut Gl<'_>, facts: HostMistake) -> Self {
        Self::Mistake(Box::new(Mistake::new(facts, gl.caller())))
    }

    fn reason(&self) -> String {
        match self {
            Self::Unsupported(reason) => reason.clone(),
            Self::Mistake(mistake) => {
                diagnostics::Diagnostic::from(mistake.facts.clone()).message()
            }
            Self::Idle(reason) => (*reason).to_owned(),
        }
    }
}

type Result<T> = std::result::Result<T, Lost>;

fn unsupported<T>(reason: impl Into<String>) -> Result<T> {
    Err(Lost::Unsupported(reason.into()))
}

/// A frame that is being captured.
#[derive(Default)]
pub struct Recording {
    frame: Frame,
    buffers: buffers::Buffers,
    textures: textures::Textures,
    programs: programs::Programs,
    immediate: immediate::Immediate,
    feedback: feedback::Progress,
    stores: barriers::Stores,
    depth_uses: mistakes::DepthUses,
    /// What was read before the call that is now under way.
    pending: Option<Result<calls::Pending>>,
    /// The queries that the last draw needed before it, and after it.
    usual_queries: Vec<Query>,
    usual_vertex_queries: Vec<Query>,
    /// Each window's size when the frame first used it.
    window_sizes: FxHashMap<Surface, [u32; 2]>,
    /// The uniform calls of the display list that is being read, which are not yet in the driver's state.
    listed_uniforms: Vec<UniformCall>,
    /// For each sRGB texture that is sampled without decoding, its linear twin.
    undecoded: FxHashMap<TextureId, TextureId>,
    /// The textures that stand for missing ones.
    black_textures: FxHashMap<(TextureTarget, TexelFormat), TextureId>,
    /// The names of the open debug groups.
    groups: Vec<String>,
    /// Whether conditional rendering is discarding draws and clears.
    is_discarding: bool,
    /// The function and the reason of each omission and doubt so far.
    noted: FxHashSet<(&'static str, String)>,
}

/// A recording, while the program is stopped at one call.
struct Reader<'a, 'link> {
    gl: &'a mut Gl<'link>,
    api: Api,
    group: &'a ShareGroup,
    surface: Option<Surface>,
    /// The function that the program has called.
    function: &'static str,
    recording: &'a mut Recording,
}

impl Reader<'_, '_> {
    /// Records a mistake in the call at which the program is stopped.
    fn mistake(&mut self, facts: HostMistake) {
        let site = self.gl.caller();
        self.recording.add_mistake(Mistake::new(facts, site));
    }

    /// Records a mistake that counts only if the picture depends on what was left unset.
    fn suspect(&mut self, facts: HostMistake, program: ProgramId, changes: Unset) {
        let experiment = Some(Experiment { program, changes });
        if self
            .recording
            .frame
            .mistakes
            .iter()
            .all(|known| known.experiment != experiment)
        {
            let site = self.gl.caller();
            self.recording.add_mistake(Mistake {
                facts,
                site,
                experiment,
            });
        }
    }
}

impl Recording {
    pub fn new(number: u64) -> Self {
        Self {
            frame: Frame {
                number,
                ..Frame::default()
            },
            ..Self::default()
        }
    }

    pub fn frame(&self) -> &Frame {
        &self.frame
    }

    fn read<T>(
        &mut self,
        gl: &mut Gl<'_>,
        context: &mut Context,
        function: &'static str,
        work: impl FnOnce(&mut Reader<'_, '_>) -> T,
    ) -> T {
        let api = context.api(gl);
        work(&mut Reader {
            gl,
            api,
            group: &context.group.borrow(),
            surface: context.surface,
            function,
            recording: self,
        })
    }

    /// Takes account of one event. `gl` is `None` if the program has not stopped.
    pub fn observe(
        &mut self,
        gl: Option<&mut Gl<'_>>,
        context: &mut Context,
        call: &Observed,
        moment: Moment,
    ) {
        match gl {
            Some(gl) => self.read(gl, context, call.called.name(), |reader| {
                calls::at_stop(reader, call, moment)
            }),
            None => calls::at_notice(self, call),
        }
    }

    /// Takes account of display lists that are about to be called.
    pub fn call_lists(&mut self, gl: &mut Gl<'_>, context: &mut Context, calls: &[Command]) {
        self.read(gl, context, "glCallList", |reader| {
            replay::run(reader, calls)
        });
    }

    /// Adds the draws of the `glBegin` calls that have been gathered so far.
    pub fn flush_vertices(&mut self) {
        immediate::flush(self);
    }

    /// Ends the frame, just before the swap or the read that `call` is.
    pub fn finish(
        mut self,
        gl: &mut Gl<'_>,
        context: &mut Context,
        call: &Observed,
    ) -> diagnostics::Result<Frame> {
        self.read(gl, context, call.called.name(), |reader| {
            picture::read(reader, call)
        })?;
        mistakes::at_end_of_frame(&mut self, &context.group.borrow());
        textures::drop_unneeded_contents(&mut self);
        Ok(self.frame)
    }

    fn push(&mut self, step: Step) {
        self.frame.steps.push(step);
    }

    /// Records something that the scene certainly lacks.
    fn omit(&mut self, function: &'static str, reason: impl Into<String>) {
        let reason = reason.into();
        if self.noted.insert((function, reason.clone())) {
            self.frame
                .omissions
                .push(NotCaptured::Call { function, reason });
        }
    }

    /// Records something that the scene lacks, but that often makes no difference.
    fn doubt(&mut self, function: &'static str, reason: impl Into<String>) {
        let reason = reason.into();
        if self.noted.insert((function, reason.clone())) {
            self.frame
                .doubts
                .push(NotCaptured::Call { function, reason });
        }
    }

    /// Puts a comment in the place of a call.
    fn leave_out(&mut self, function: &'static str, lost: Lost) {
        self.push(Step::Comment(format!(
            "{function} is left out: {}",
            lost.reason()
        )));
        match lost {
            Lost::Unsupported(reason) => self.omit(function, reason),
            Lost::Mistake(mistake) => self.add_mistake(*mistake),
            Lost::Idle(_) => {}
        }
    }

    pub fn add_mistake(&mut self, mistake: Mistake) {
        mistake.add_to(&mut self.frame.mistakes);
    }
}
