//! Brings a scene's buffers and textures to their state just before any step of the current frame.
//!
//! A cursor goes forwards from wherever the GPU's state already is, so visiting every draw in order runs the frame once.
//! It starts again only to go backwards, or after something other than the frame's own steps has changed that state.

use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;

use diagnostics::Result;
use gpu::Framebuffer;
use gpu::Texture;
use scene::TextureId;
use scene::{DispatchId, DrawId, Step, TargetId};

use crate::call::DrawCall;
use crate::program_call::FrameInputs;
use crate::renderer::Renderer;
use crate::schedule::writes_only_frame;
use crate::timeline::{FrameIdentity, FramePosition};

/// Moves about in the frame that a renderer draws with one set of inputs.
pub struct FrameCursor<'a> {
    renderer: &'a Renderer,
    inputs: FrameInputs<'a>,
    /// Shared with the timeline's position, so that comparing the two seldom compares their values.
    identity: OnceCell<Rc<FrameIdentity>>,
}

impl<'a> FrameCursor<'a> {
    pub fn new(renderer: &'a Renderer, inputs: FrameInputs<'a>) -> Self {
        Self {
            renderer,
            inputs,
            identity: OnceCell::new(),
        }
    }

    fn identity(&self) -> &Rc<FrameIdentity> {
        self.identity
            .get_or_init(|| Rc::new(FrameIdentity::new(self.inputs, self.renderer.home)))
    }

    /// Records that the GPU's state is that of this frame, just before the step at index `next_step`.
    pub(super) fn set_position(&self, next_step: usize) {
        let position = FramePosition {
            next_step,
            identity: self.identity().clone(),
        };
        self.renderer
            .resources
            .timeline
            .position
            .replace(Some(position));
    }

    /// Returns the index of the next step, if the GPU's state is somewhere in this frame.
    fn position(&self) -> Option<usize> {
        let mut position = self.renderer.resources.timeline.position.borrow_mut();
        let position = position.as_mut()?;
        if !Rc::ptr_eq(&position.identity, self.identity()) && position.identity != *self.identity()
        {
            return None;
        }
        position.identity = self.identity().clone();
        Some(position.next_step)
    }

    /// Goes to just before the step at index `step`. The framebuffer binding is preserved.
    pub fn seek(&self, step: usize) {
        let renderer = self.renderer;
        let schedule = &renderer.resources.schedule;
        if !schedule.has_passes() && !renderer.has_state() {
            return;
        }
        renderer.resources.fit_to(self.inputs.size);

        let start = match self.position() {
            Some(next) if schedule.changes_before[next] == schedule.changes_before[step] => return,
            Some(next) if next < step => next,
            _ => {
                renderer.rewind();
                0
            }
        };
        renderer.run_offscreen(self.inputs, start..step);
        self.set_position(step);
    }

    /// Goes to just before `draw`, and reads its counts if they are in a buffer.
    pub fn seek_draw(&self, draw: DrawId) {
        self.seek(self.renderer.step_of(draw));
        self.renderer.call(draw).read_counts();
    }

    pub fn seek_dispatch(&self, dispatch: DispatchId) {
        self.seek(self.renderer.resources.schedule.dispatches[dispatch]);
    }

    pub fn seek_end(&self) {
        self.seek(self.renderer.scene().steps.len());
    }

    /// Goes to just before the step at index `step`, and returns a target's framebuffer, which must only be read.
    pub fn target_before(&self, step: usize, target: TargetId) -> Rc<Framebuffer> {
        self.seek(step);
        self.renderer.resources.textures.target(target)
    }

    /// Goes to just before the step at index `step`, and returns a texture, which must only be read.
    pub fn texture_before(&self, step: usize, texture: TextureId) -> Rc<Texture> {
        self.renderer.resources.fit_to(self.inputs.size);
        self.seek(step);
        self.renderer.resources.textures.get(texture)
    }

    /// Executes, on `frame`, those of the steps with indices in `steps` that write to the frame. Each draw is left to
    /// `make_draw`, which finds the buffers and textures as that draw does.
    pub fn redraw(
        &self,
        frame: &Framebuffer,
        steps: Range<usize>,
        mut make_draw: impl FnMut(DrawCall<'a>) -> Result<()>,
    ) -> Result<()> {
        let renderer = self.renderer;
        let scene = renderer.scene();
        renderer.device().reset_state();

        for (index, &step) in steps.clone().zip(&scene.steps[steps]) {
            match step {
                _ if !writes_only_frame(scene, step) => {}
                Step::Draw(draw) if renderer.call(draw).runs() => {
                    self.seek_draw(draw);
                    frame.bind();
                    make_draw(renderer.call(draw))?;
                }
                Step::Transfer(transfer) => {
                    if !scene.accesses(step).reads.is_empty() {
                        self.seek(index);
                    }
                    renderer.run_transfer(frame, transfer);
                }
                _ => {}
            }
        }
        frame.bind();
        Ok(())
    }
}

impl Renderer {
    /// Runs some of the current frame's steps only for their side effects. The framebuffer binding is preserved.
    pub(super) fn run_offscreen(&self, inputs: FrameInputs<'_>, steps: Range<usize>) {
        let scene = self.scene();
        let reads_frame = self.resources.schedule.reads_frame;
        let steps = scene.steps[steps]
            .iter()
            .copied()
            .filter(|&step| reads_frame || !writes_only_frame(scene, step));

        let result = self.device().preserving_framebuffer_binding(|| {
            let frame = self.offscreen_frame(if reads_frame { inputs.size } else { [1, 1] })?;
            self.run_steps(&frame, inputs, steps, |work| work.run(inputs));
            Ok(())
        });
        self.resources.timeline.record(result);
    }

    fn offscreen_frame(&self, size: [u32; 2]) -> Result<Rc<Framebuffer>> {
        let mut kept = self.resources.timeline.offscreen_frame.borrow_mut();
        match &*kept {
            Some(frame) if frame.size == size => Ok(frame.clone()),
            _ => Ok(kept.insert(Rc::new(self.new_frame(size, None)?)).clone()),
        }
    }
}
