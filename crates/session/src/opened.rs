//! `Session`: a scene loaded onto the GPU, together with the values to render it with.

use std::rc::Rc;
use std::sync::Arc;

use diagnostics::{Report, Reported, Result};
use files::Files;
use gpu::{Device, Framebuffer, Query, QueryTarget};
use image::RgbImage;
use inspect::{Probe, ProbeCache};
use la_arena::ArenaMap;
use render::{FrameInputs, LoadedScene, Renderer, ResourceCache, Work};
use scene::{DrawId, Scene, Values};
use texture::picture;

/// A scene that is ready to render, with its current values and frame size. `renderer` must have
/// been compiled with the macro definitions that `values` selects.
pub struct Session {
    pub renderer: Renderer,
    probe_cache: ProbeCache,
    pub values: Values,
    /// The frame's width and height, in pixels.
    pub size: [u32; 2],
}

/// The number of primitives that the last vertex processing stage output, per draw.
pub type PrimitiveCounts = ArenaMap<DrawId, u64>;

/// A rendered frame, without overlays, and its primitive counts.
pub struct Rendering {
    pub picture: RgbImage,
    pub primitives: PrimitiveCounts,
}

impl Session {
    /// Builds the scene's GPU objects, and runs its warm-up frames.
    pub fn new(
        gpu: &mut ResourceCache,
        loaded: &Arc<LoadedScene>,
        values: Values,
        size: [u32; 2],
        files: &mut Files,
        report: &mut Report,
    ) -> Result<Self, Reported> {
        let session = Self {
            renderer: Renderer::new(gpu, loaded, &values, files, report)?,
            probe_cache: ProbeCache::new(gpu.feedback.clone()),
            values,
            size,
        };
        report.extend(session.renderer.restart(session.frame_inputs()));
        report.stop_on_errors()?;
        Ok(session)
    }

    /// Resets the buffers and textures to their initial contents, then runs the number of warm-up
    /// frames given by `@Steps`.
    pub fn restart(&self) -> Result<()> {
        let faults = self.renderer.restart(self.frame_inputs());
        faults.first_error().cloned().map_or(Ok(()), Err)
    }

    /// Returns values that reproduce the current frame from a fresh start, as a saved test case
    /// must. The frames that have already run become `@Steps`, and the clock is set back to match.
    pub fn values_from_start(&self) -> Values {
        let steps = self
            .renderer
            .frames_past()
            .min(diagnostics::limits::FRAMES.max as u32);
        let time = self.values.shown_time() - f64::from(steps) * scene::FRAME_SECONDS;
        Values {
            steps,
            // Do not let the subtraction's rounding error appear in a saved case.
            time: if time.abs() < 1e-9 { 0.0 } else { time },
            frame: self.values.shown_frame().saturating_sub(steps),
            ..self.values.clone()
        }
    }

    /// Switches to new values. If they are those of the next frame, the buffers and textures carry
    /// over from the current one. Any other change restarts the scene.
    pub(super) fn apply_values(&mut self, values: Values) -> Result<()> {
        if values == self.values {
            return Ok(());
        }
        if values.frame == self.values.frame.wrapping_add(1) && values.time != self.values.time {
            // Finish the current frame with its own values, before they are replaced.
            self.renderer.advance(self.frame_inputs());
            self.values = values;
            return Ok(());
        }
        self.values = values;
        self.restart()
    }

    pub fn scene(&self) -> &Scene {
        self.renderer.scene()
    }

    pub fn device(&self) -> &Rc<Device> {
        self.renderer.device()
    }

    pub fn frame_inputs(&self) -> FrameInputs<'_> {
        FrameInputs {
            values: &self.values,
            size: self.size,
        }
    }

    /// Gives a scene that has no `LookAt` a camera from which all of its geometry is in view.
    pub fn frame_camera(&mut self) -> Result<()> {
        let inputs = FrameInputs {
            values: &self.values,
            size: self.size,
        };
        let earlier = self.renderer.home;
        inspect::frame_camera(&mut self.renderer, &self.probe_cache, inputs)?;

        // Any warm-up frames ran with the old camera, so run them again.
        if self.renderer.home != earlier {
            self.restart()?;
        }
        Ok(())
    }

    /// Returns a `Probe` for inspecting the current frame.
    pub fn probe(&self) -> Probe<'_> {
        self.probe_of(self.frame_inputs())
    }

    /// Returns a `Probe` for inspecting a frame whose values or size differ from the session's own.
    pub fn probe_of<'a>(&'a self, inputs: FrameInputs<'a>) -> Probe<'a> {
        Probe::new(&self.renderer, &self.probe_cache, inputs)
    }

    /// Creates a frame for the scene. `samples` overrides the scene's own number.
    pub fn new_frame(&self, samples: Option<u32>) -> Result<Framebuffer> {
        self.renderer.new_frame(self.size, samples)
    }

    /// Renders the scene into `frame` without overlays, and counts each draw's primitives.
    pub fn draw_counted(&self, frame: &Framebuffer) -> Result<PrimitiveCounts> {
        let inputs = FrameInputs {
            values: &self.values,
            size: frame.size,
        };
        self.draw_counted_with(frame, inputs)
    }

    /// Renders the scene into `frame` with `inputs` instead of the session's own values, and counts
    /// each draw's primitives. A draw that does not run counts 0.
    pub fn draw_counted_with(
        &self,
        frame: &Framebuffer,
        inputs: FrameInputs<'_>,
    ) -> Result<PrimitiveCounts> {
        let mut counts = PrimitiveCounts::new();
        let mut queries = ArenaMap::new();
        for call in self.renderer.calls() {
            counts.insert(call.id, 0);
            // A transform feedback draw needs no query, since running it returns its count.
            if call.runs() && call.draw.feedback.is_none() {
                queries.insert(
                    call.id,
                    Query::new(self.device(), QueryTarget::PrimitivesGenerated)?,
                );
            }
        }

        self.renderer.run(frame, inputs, |work| match work {
            Work::Draw(call) if call.draw.feedback.is_some() => {
                counts[call.id] = call.run(inputs).unwrap_or(0)
            }
            Work::Draw(call) => queries[call.id].watch(|| work.run(inputs)),
            Work::Dispatch(call) => call.run(inputs),
        });

        for (draw, query) in queries.iter() {
            counts[draw] = query.result();
        }
        self.renderer.check_frame()?;
        Ok(counts)
    }

    /// Renders the current frame off screen, and reads it back.
    pub fn render(&self) -> Result<Rendering> {
        let frame = self.new_frame(None)?;
        let primitives = self.draw_counted(&frame)?;
        Ok(Rendering {
            picture: frame.read(),
            primitives,
        })
    }

    /// Returns whether `picture` contains only the scene's background colour.
    pub fn is_empty(&self, picture: &RgbImage) -> bool {
        picture::is_blank(picture, self.scene().final_background())
    }
}
