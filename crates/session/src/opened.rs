//! A scene that is open on the GPU, with the values to draw it at.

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

/// A scene that is ready to draw, with the values and the size to draw it at. `renderer` is always compiled
/// with the macros that `values` selects.
pub struct Session {
    pub renderer: Renderer,
    probe_cache: ProbeCache,
    pub values: Values,
    /// The frame's size, in pixels.
    pub size: [u32; 2],
}

/// The number of primitives that the last vertex stage output, per draw.
pub type PrimitiveCounts = ArenaMap<DrawId, u64>;

/// A frame of the scene alone, with no overlay and no multisampling.
pub struct Rendering {
    pub picture: RgbImage,
    pub primitives: PrimitiveCounts,
}

impl Session {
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
        report.extend(session.renderer.start_over(session.frame_inputs()));
        report.stop_on_errors()?;
        Ok(session)
    }

    /// Resets the buffers and textures to their initial contents, and runs the number of frames that `@Steps`
    /// gives.
    pub fn start_over(&self) -> Result<()> {
        let faults = self.renderer.start_over(self.frame_inputs());
        faults.first_error().cloned().map_or(Ok(()), Err)
    }

    /// Returns values that reproduce the current frame from a fresh start, as a saved case must.
    pub fn values_from_start(&self) -> Values {
        let steps = self
            .renderer
            .frames_past()
            .min(diagnostics::limits::FRAMES.max as u32);
        let time = self.values.shown_time() - f64::from(steps) * scene::FRAME_SECONDS;
        Values {
            steps,
            time: if time.abs() < 1e-9 { 0.0 } else { time },
            frame: self.values.shown_frame().saturating_sub(steps),
            ..self.values.clone()
        }
    }

    /// Sets new values. If they are for the next frame, the buffers and textures carry over; otherwise the
    /// scene starts again.
    pub(super) fn move_on(&mut self, values: Values) -> Result<()> {
        if values == self.values {
            return Ok(());
        }
        if values.frame == self.values.frame.wrapping_add(1) && values.time != self.values.time {
            self.renderer.advance(self.frame_inputs());
            self.values = values;
            return Ok(());
        }
        self.values = values;
        self.start_over()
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

    /// Gives a scene with no `LookAt` a camera that has all its geometry in view.
    pub fn frame_camera(&mut self) -> Result<()> {
        let inputs = FrameInputs {
            values: &self.values,
            size: self.size,
        };
        let earlier = self.renderer.home;
        inspect::frame_camera(&mut self.renderer, &self.probe_cache, inputs)?;

        // The frames that have already run used the earlier camera, so run them again.
        if self.renderer.home != earlier {
            self.start_over()?;
        }
        Ok(())
    }

    pub fn probe(&self) -> Probe<'_> {
        self.probe_of(self.frame_inputs())
    }

    /// Returns a probe of a frame with different values or a different size from the session's own.
    pub fn probe_of<'a>(&'a self, inputs: FrameInputs<'a>) -> Probe<'a> {
        Probe::new(&self.renderer, &self.probe_cache, inputs)
    }

    pub fn new_frame(&self, samples: u32) -> Result<Framebuffer> {
        Framebuffer::frame(self.device(), self.size, samples)
    }

    /// Draws the scene without overlays, and returns each draw's primitive count.
    pub fn draw_counted(&self, frame: &Framebuffer) -> Result<PrimitiveCounts> {
        let inputs = FrameInputs {
            values: &self.values,
            size: frame.size,
        };
        self.draw_counted_with(frame, inputs)
    }

    pub fn draw_counted_with(
        &self,
        frame: &Framebuffer,
        inputs: FrameInputs<'_>,
    ) -> Result<PrimitiveCounts> {
        let mut counts = PrimitiveCounts::new();
        let mut queries = ArenaMap::new();
        for call in self.renderer.calls() {
            counts.insert(call.id, 0);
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

    pub fn render(&self) -> Result<Rendering> {
        let frame = self.new_frame(0)?;
        let primitives = self.draw_counted(&frame)?;
        Ok(Rendering {
            picture: frame.read(),
            primitives,
        })
    }

    /// Draws a frame if the scene renders to textures, so that they hold what later draws read.
    pub fn fill_targets(&self) -> Result<()> {
        if !self.scene().targets.is_empty() {
            self.render()?;
        }
        Ok(())
    }

    /// Whether an image of the scene contains only the background colour.
    pub fn is_empty(&self, picture: &RgbImage) -> bool {
        picture::is_blank(picture, self.scene().final_background())
    }
}
