//! Finds the draws whose geometry a picture shows where the camera puts it.
//!
//! Those are the draws into the picture's own framebuffer, and those whose colours reach it pixel for pixel, through
//! full-screen passes and blits, as a G-buffer's do.

use std::rc::Rc;

use diagnostics::Result;
use gl_types::{AttachmentPoint, ClearValues, PipelineState, Rect};
use gpu::Framebuffer;
use rustc_hash::FxHashSet;
use scene::{DrawId, MAIN_CAMERA, Operation, Resource, Step, TargetId};

use super::space::{self, Space};
use super::survey::PrimitiveStats;
use crate::probe::{CapturePoint, DrawProbe, Probe};

/// A picture of a frame, and the draws that it shows.
pub struct Shown {
    /// The target that the picture is of, or `None` for the frame.
    pub target: Option<TargetId>,
    /// The index of the first step that comes after the picture.
    pub end: usize,
    pub size: [u32; 2],
    /// The draws, in order, apart from full-screen passes that only carry other draws' pixels.
    pub draws: Vec<DrawId>,
    /// The other targets whose pixels reach the picture in the same place.
    pub sources: Vec<Option<TargetId>>,
}

#[derive(PartialEq, Eq, Hash)]
struct ShownUntil(Option<usize>);

impl Shown {
    /// Describes the final picture, or else that of a step's target just after the step with index `until`. The result
    /// is cached.
    pub fn of(probe: &Probe<'_>, until: Option<usize>) -> Result<Rc<Self>> {
        probe.cached_for_frame(ShownUntil(until), || {
            let scene = probe.scene();
            let mut shown = Self {
                target: until.and_then(|step| scene.target_of(scene.steps[step])),
                end: until.map_or(scene.steps.len(), |step| step + 1),
                size: probe.picture_size(until),
                draws: Vec::new(),
                sources: Vec::new(),
            };
            shown.find_draws(probe)?;
            Ok(Rc::new(shown))
        })
    }

    /// Goes backwards through the steps, keeping the images that reach the picture pixel for pixel.
    fn find_draws(&mut self, probe: &Probe<'_>) -> Result<()> {
        let scene = probe.scene();
        let has_colors = self
            .target
            .is_none_or(|target| scene.targets[target].draw_buffers() > 0);
        let mut reaching: FxHashSet<Resource> = scene
            .images_of(self.target, AttachmentPoint::is_color)
            .into_iter()
            .collect();

        for &step in scene.steps[..self.end].iter().rev() {
            let reaches = |target: Option<TargetId>| {
                target == self.target
                    || scene
                        .images_of(target, AttachmentPoint::is_color)
                        .iter()
                        .any(|image| reaching.contains(image))
            };
            match step {
                Step::Draw(id) => {
                    let call = probe.renderer.call(id);
                    let state = &call.draw.state.pipeline;
                    let is_seen =
                        !state.rasterizer_discard && (state.writes_color() || !has_colors);
                    if !call.runs()
                        || call.draw.feedback.is_some()
                        || !is_seen
                        || !reaches(call.draw.target)
                    {
                        continue;
                    }
                    let rendered = rendered_inputs(probe, id);
                    let is_full_screen = !rendered.is_empty() && is_full_screen(&probe.draw(id))?;
                    if is_full_screen
                        || call
                            .translation()
                            .fragment_shader()
                            .mentions("gl_FragCoord")
                    {
                        reaching.extend(rendered);
                    }
                    let has_same_camera =
                        call.draw.target == self.target || has_main_view(probe, id);
                    let is_new_source = call.draw.target != self.target
                        && !self.sources.contains(&call.draw.target);
                    if is_new_source && (has_same_camera || is_full_screen) {
                        self.sources.push(call.draw.target);
                    }
                    if has_same_camera && (!is_full_screen || call.mesh.patch_size.is_some()) {
                        self.draws.push(id);
                    }
                }
                Step::Transfer(transfer) => {
                    if let Operation::Blit { to, blit, .. } = scene.transfers[transfer].operation
                        && blit.color.is_some()
                        && blit.rectangles.is_none_or(|[from, to]| from == to)
                        && reaches(to)
                    {
                        reaching.extend(scene.accesses(step).reads);
                    }
                }
                _ => {}
            }
        }
        self.draws.reverse();
        Ok(())
    }

    pub fn has(&self, draw: DrawId) -> bool {
        self.draws.binary_search(&draw).is_ok()
    }

    /// Creates and binds an RGBA32F frame of the picture's size, cleared to black and to the farthest depth.
    pub fn new_float_frame(&self, probe: &Probe<'_>) -> Result<Framebuffer> {
        let frame = Framebuffer::new_rgba32f(probe.device(), self.size)?;
        let farthest = self.draws.first().map_or(1.0, |&draw| {
            probe.scene().draws[draw].state.pipeline.farthest_depth()
        });
        probe.device().reset_state();
        frame.clear_with(
            &ClearValues {
                depth: Some(farthest),
                ..ClearValues::all([0.0; 3])
            },
            &PipelineState::DEFAULT,
        );
        Ok(frame)
    }

    /// Returns the default state, but with a draw's primitives landing where the picture shows them.
    pub fn placement(&self, draw: &DrawProbe<'_>) -> PipelineState {
        let mut state = draw.call.pipeline_state().placement();
        let own_size = draw.target_size();
        for rect in state
            .viewports
            .iter_mut()
            .chain(&mut state.scissors)
            .flatten()
        {
            *rect = rect.scaled(own_size, self.size);
        }
        state
    }
}

/// Returns the textures that a draw samples and that the frame itself fills.
fn rendered_inputs(probe: &Probe<'_>, draw: DrawId) -> Vec<Resource> {
    let scene = probe.scene();
    let sampled = probe
        .renderer
        .call(draw)
        .program()
        .sampled(probe.inputs.values);
    let storages = sampled
        .iter()
        .map(|sampled| scene.storage_of(sampled.bound.texture));
    storages.filter(|storage| matches!(*storage, Resource::Texture(texture) if scene.writes_texture(texture))).collect()
}

/// Whether a draw ignores the camera, and covers its whole target.
fn is_full_screen(draw: &DrawProbe<'_>) -> Result<bool> {
    let size @ [width, height] = draw.target_size();
    Ok(draw
        .call
        .viewport(draw.probe.inputs)
        .contains(Rect::of_size(size))
        && space::at(draw, CapturePoint::Final)? == Space::Screen
        && PrimitiveStats::of(draw)?.areas.total > 0.99 * f64::from(width) * f64::from(height))
}

fn has_main_view(probe: &Probe<'_>, draw: DrawId) -> bool {
    let scene = probe.scene();
    let state = &scene.draws[draw].state;
    state.camera == MAIN_CAMERA && state.look_at == scene.cameras[MAIN_CAMERA].state.look_at
}
