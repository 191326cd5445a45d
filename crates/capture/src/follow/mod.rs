//! Follows one process: its contexts, its frames, and the sources and display lists that must be kept until one is taken.

mod builds;
pub mod contexts;
pub mod lists;
pub mod observed;
pub mod roles;
mod schedule;
pub mod sources;
pub mod uniform_calls;

use std::rc::Rc;
use std::sync::atomic::Ordering::SeqCst;

use contexts::{Context, Contexts, WindowSystem};
use diagnostics::Result;
use gl_types::Topology;
use lists::{Command, Compiling};
use observed::Observed;
use recorder::constants::*;
use recorder::protocol::{Event, Moment};
use roles::{Phase, Role};
pub use schedule::{FrameEnd, Plan, Schedule, Trigger};

use crate::frame::Frame;
use crate::read::Recording;
use crate::remote::{Gl, Link, call};

/// How many frames in a row are captured in case they draw patches, from the start and from each link of a tessellation
/// program. Capturing is slow, so after those the frame is the one after the first that is seen to draw any.
const SPECULATIVE_FRAMES: u32 = 30;

/// Serves a process's recorder until the process ends or there is nothing more to take. `deliver` gets each frame while
/// the process is stopped at its end.
pub fn follow(mut link: Link, schedule: &Schedule, deliver: &dyn Fn(Result<Frame>)) {
    schedule.has_connected.store(true, SeqCst);
    link.send(&roles::tables(schedule.plan.frame_end == FrameEnd::Read));
    let mut follower = Follower {
        schedule,
        contexts: Contexts::default(),
        frame: 0,
        recording: None,
        finished: None,
        is_learning: true,
        speculative_frames: SPECULATIVE_FRAMES,
        has_swapped: false,
        has_pbuffer: false,
    };
    follower.begin_frame();

    while let Some(event) = link.receive::<Event>() {
        let (moment, thread) = (event.moment, event.thread);
        let call = Observed::from(event);
        if matches!(moment, Moment::Past) {
            follower.handle(None, thread, &call, moment);
            continue;
        }

        let is_compiling = follower
            .contexts
            .current(thread)
            .is_some_and(|context| context.borrow().compiling.is_some());
        let mut gl = Gl::new(
            &mut link,
            is_compiling && Role::of(call.function) != Role::EndList,
        );
        let arguments = follower.handle(Some(&mut gl), thread, &call, moment);
        if let Some(frame) = follower.finished.take()
            && !gl.is_broken()
            && schedule.claim()
        {
            deliver(frame);
            follower.recording = None;
        }
        gl.resume(follower.phase() as u8, arguments);
        if schedule.is_done() {
            return;
        }
    }
}

struct Follower<'a> {
    schedule: &'a Schedule,
    contexts: Contexts,
    /// The number of the frame that is under way.
    frame: u64,
    recording: Option<Recording>,
    /// A frame that has just ended, or the reason why it has no picture.
    finished: Option<Result<Frame>>,
    is_learning: bool,
    speculative_frames: u32,
    has_swapped: bool,
    has_pbuffer: bool,
}

impl Follower<'_> {
    fn phase(&self) -> Phase {
        let awaits_patches = self.schedule.plan.needs_patches && self.speculative_frames == 0;
        if self.recording.is_some() || self.contexts.is_any_compiling() {
            Phase::Watching
        } else if self.is_learning || awaits_patches {
            Phase::Learning
        } else {
            Phase::Waiting
        }
    }

    /// Handles one event. Returns the arguments that should replace the call's own, or none.
    fn handle(
        &mut self,
        gl: Option<&mut Gl<'_>>,
        thread: u32,
        call: &Observed,
        moment: Moment,
    ) -> Vec<u64> {
        let result = match moment {
            Moment::After { result, .. } => result,
            _ => 0,
        };
        match Role::of(call.function) {
            Role::CreateContext if result != 0 => {
                self.contexts
                    .create(result, call.wide("shareList|share_list|share_context"));
                self.schedule.has_made_context.store(true, SeqCst);
                self.is_learning = true;
            }
            Role::DestroyContext => self.contexts.destroy(call.wide("ctx")),
            Role::MakeCurrent if result as u32 != 0 => self.contexts.make_current(thread, call),
            Role::CreatePbuffer => self.has_pbuffer = true,
            Role::ShareLists if result as u32 != 0 => self
                .contexts
                .share(call.wide("ctx"), call.wide("share_context")),
            Role::CreateContext | Role::MakeCurrent | Role::ShareLists => {}
            _ => {
                if let Some(context) = self.contexts.current(thread) {
                    return self.handle_in_context(
                        gl,
                        &mut context.borrow_mut(),
                        call,
                        moment,
                        result,
                    );
                }
            }
        }
        Vec::new()
    }

    fn handle_in_context(
        &mut self,
        gl: Option<&mut Gl<'_>>,
        context: &mut Context,
        call: &Observed,
        moment: Moment,
        result: u64,
    ) -> Vec<u64> {
        let role = Role::of(call.function);
        let group = context.group.clone();
        match (role, moment, gl) {
            (Role::CompileShader, _, Some(gl)) => group
                .borrow_mut()
                .sources
                .after_compile(gl, call.uint("shader")),
            (Role::LinkProgram, _, Some(gl)) => {
                let linked = group
                    .borrow_mut()
                    .sources
                    .after_link(gl, call, result as u32);
                self.is_learning = true;
                context.program = gl.uint(CURRENT_PROGRAM);
                if linked.is_some_and(|linked| {
                    linked
                        .shaders
                        .iter()
                        .any(|shader| shader.stage.tessellates())
                }) {
                    self.speculative_frames = SPECULATIVE_FRAMES;
                }
            }
            (Role::GetProgramBinary, _, Some(gl)) => {
                group.borrow_mut().sources.after_get_binary(gl, call)
            }
            (Role::ProgramBinary, _, Some(gl)) => {
                return group.borrow_mut().sources.before_binary(gl, call);
            }
            (Role::DeleteShaderOrProgram, ..) => group
                .borrow_mut()
                .sources
                .delete(call.uint("shader|program|obj")),
            (Role::ListResources, ..) => group.borrow_mut().has_other_lookups = true,
            (Role::TextureView, ..) => group
                .borrow_mut()
                .add_view(call.uint("texture"), call.uint("origtexture")),
            (Role::DeleteLists, ..) => group
                .borrow_mut()
                .lists
                .retain(|name, _| name.wrapping_sub(call.uint("list")) >= call.uint("range")),

            (Role::NewList, _, _) => return self.new_list(context, call, moment),
            (Role::EndList, _, Some(gl)) => self.end_list(gl, context),
            (Role::Flush | Role::Swap, ..) if context.compiling.is_some() => {}
            (_, _, gl) if context.compiling.is_some() => {
                // A call that stops twice is added at its first stop.
                let is_second_stop = matches!(moment, Moment::After { .. }) && role.stops_twice();
                if let Some(compiling) = context.compiling.as_mut().filter(|_| !is_second_stop) {
                    compiling.add(gl, call);
                }
                group.borrow_mut().has_unseen_uniform_calls |= role == Role::Uniform;
            }

            (Role::Swap | Role::Flush | Role::ReadBack, Moment::Before, Some(gl)) => {
                if self.ends_frame(gl, context, call) {
                    self.end_frame(gl, context, call);
                }
            }
            (_, _, mut gl) => {
                self.learn(gl.as_deref_mut(), context, call, moment);
                context.has_drawn |= role.draws();
                if role.draws()
                    && call.try_uint("mode") == Some(PATCHES)
                    && self.recording.is_none()
                {
                    self.speculative_frames = SPECULATIVE_FRAMES;
                }
                if let Some(recording) = &mut self.recording {
                    recording.observe(gl, context, call, moment);
                }
            }
        }
        Vec::new()
    }

    /// Takes account of what a call says about uniforms and attributes.
    fn learn(
        &mut self,
        mut gl: Option<&mut Gl<'_>>,
        context: &mut Context,
        call: &Observed,
        moment: Moment,
    ) {
        let (result, error) = match moment {
            Moment::After { result, error } => (result, error),
            _ => (0, 0),
        };
        let mut group = context.group.borrow_mut();
        match Role::of(call.function) {
            Role::UseProgram => {
                group.sources.builds.note_use(call.uint("program"));
                if error == 0 && call.position("pipeline").is_none() {
                    context.program = call.uint("program");
                }
            }
            Role::LookUpUniform => gl
                .into_iter()
                .for_each(|gl| uniform_calls::after_lookup(gl, &group, call, result as i32)),
            Role::Uniform => {
                if let Some(gl) = &mut gl {
                    context.program = gl.uint(CURRENT_PROGRAM);
                }
                match (
                    uniform_calls::after_set(gl, &mut group, call, context.program, error),
                    &mut self.recording,
                ) {
                    (Some(mistake), Some(recording)) => recording.add_mistake(mistake),
                    (Some(mistake), None) => mistake.add_to(&mut group.mistakes),
                    (None, _) => {}
                }
            }
            Role::Attribute(attribute) if attribute.is_generic() => {
                group.constant_attributes.insert(call.uint("index"));
            }
            role if role.draws() || role == Role::Dispatch => {
                if let Some(linked) = group.sources.of_program(context.program) {
                    let mut history = linked.history.borrow_mut();
                    history.is_seen_to_first_draw |= !history.has_gap;
                }
            }
            _ => {}
        }
    }

    /// In a captured frame, a list is never run while it is compiled, since tesslab could not then read the state.
    fn new_list(&mut self, context: &mut Context, call: &Observed, moment: Moment) -> Vec<u64> {
        match moment {
            Moment::Before
                if context.compiling.is_none()
                    && call.uint("list") != 0
                    && matches!(call.uint("mode"), COMPILE | COMPILE_AND_EXECUTE) =>
            {
                let is_call_due =
                    self.recording.is_some() && call.uint("mode") == COMPILE_AND_EXECUTE;
                context.has_drawn |= call.uint("mode") == COMPILE_AND_EXECUTE;
                context.compiling = Some(Compiling {
                    name: call.uint("list"),
                    commands: Vec::new(),
                    is_call_due,
                });
                if is_call_due {
                    return vec![call.wide("list"), COMPILE.into()];
                }
            }
            Moment::After { error: 1.., .. } => drop(
                context
                    .compiling
                    .take_if(|compiling| compiling.commands.is_empty()),
            ),
            _ => {}
        }
        Vec::new()
    }

    fn end_list(&mut self, gl: &mut Gl<'_>, context: &mut Context) {
        let Some(Compiling {
            name,
            mut commands,
            is_call_due,
        }) = context.compiling.take()
        else {
            return;
        };
        commands.shrink_to_fit();
        context
            .group
            .borrow_mut()
            .lists
            .insert(name, Rc::new(commands));
        if is_call_due {
            if let Some(recording) = &mut self.recording {
                recording.call_lists(gl, context, &[Command::CallList(name)]);
            }
            gl.run(call!(glCallList(name)));
        }
    }

    fn ends_frame(&mut self, gl: &mut Gl<'_>, context: &Context, call: &Observed) -> bool {
        match (Role::of(call.function), self.schedule.plan.frame_end) {
            (Role::Swap, FrameEnd::Swap) => {
                self.has_swapped = true;
                true
            }
            // A window with one buffer is never swapped.
            (Role::Flush, FrameEnd::Swap) => {
                let is_window = context
                    .surface
                    .is_some_and(|surface| surface.system != WindowSystem::Egl)
                    && !self.has_pbuffer;
                is_window
                    && !self.has_swapped
                    && context.has_drawn
                    && gl.uint(DRAW_FRAMEBUFFER_BINDING) == 0
                    && gl.try_uint(DOUBLEBUFFER) == Some(0)
            }
            (Role::ReadBack, FrameEnd::Read) => !matches!(
                call.uint("format"),
                DEPTH_COMPONENT | STENCIL_INDEX | DEPTH_STENCIL
            ),
            _ => false,
        }
    }

    fn end_frame(&mut self, gl: &mut Gl<'_>, context: &mut Context, call: &Observed) {
        let is_frame = std::mem::replace(&mut context.has_ended_a_frame, true) || context.has_drawn;
        if !is_frame {
            // What came before it stays part of the frame, as another context may have drawn.
            return;
        }
        let was_recording = self.recording.is_some();
        if let Some(mut recording) = self.recording.take() {
            recording.flush_vertices();
            let draws_patches = recording
                .frame()
                .draws()
                .any(|draw| draw.geometry.mode == Topology::Patches);
            if draws_patches || !self.schedule.plan.needs_patches {
                self.finished = Some(recording.finish(gl, context, call));
            }
            self.speculative_frames = self.speculative_frames.saturating_sub(1);
        }
        let was_watched = std::mem::take(&mut self.is_learning) || was_recording;
        self.frame += 1;
        self.schedule.frames.fetch_max(self.frame, SeqCst);
        self.begin_frame();
        if was_watched && self.recording.is_none() {
            for group in self.contexts.groups().chain([context.group.clone()]) {
                group
                    .borrow()
                    .sources
                    .programs()
                    .for_each(|(_, linked)| linked.history.borrow_mut().has_gap = true);
            }
        }
    }

    fn begin_frame(&mut self) {
        let may_be_wanted = !self.schedule.plan.needs_patches || self.speculative_frames > 0;
        if may_be_wanted && self.schedule.wants(self.frame) {
            self.recording = Some(Recording::new(self.frame));
        }
    }
}
