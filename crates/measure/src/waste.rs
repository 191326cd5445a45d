//! Counts the primitives that add nothing to the picture.

use std::rc::Rc;

use diagnostics::Result;
use gl_types::{ClearValues, ClipDepth, FrontFace, Origin, PipelineState, Rect};
use glam::{Mat3, Vec2, Vec4, Vec4Swizzles};
use inspect::probe::DrawProbe;
use inspect::surface::{Corner, Mesh};
use scene::{Operation, Step};

use crate::Waste;

/// A depth buffer, as it is after the last draw that tests against the same depths as some draw.
struct Depths {
    size: [u32; 2],
    values: Vec<f32>,
}

#[derive(PartialEq, Eq, Hash)]
struct DepthsBefore(usize);

impl Depths {
    fn after_pass_of(draw: &DrawProbe<'_>) -> Result<Rc<Self>> {
        let (probe, target) = (draw.probe, draw.call.draw.target);
        let scene = probe.scene();
        let mut end = probe.renderer.step_of(draw.call.id);
        for (index, &step) in scene.steps.iter().enumerate().skip(end) {
            match step {
                Step::Draw(other) if scene.draws[other].target == target => end = index + 1,
                Step::Transfer(transfer) if matches!(scene.transfers[transfer].operation, Operation::Clear { target: cleared, values: ClearValues { depth: Some(_), .. }, .. } if cleared == target) =>
                {
                    break;
                }
                _ => {}
            }
        }

        probe.cached_for_frame(DepthsBefore(end), || {
            let framebuffer = match target {
                Some(target) => probe.cursor.target_before(end, target),
                None => {
                    let frame = probe.renderer.new_frame(probe.inputs.size, Some(0))?;
                    probe.cursor.redraw(&frame, 0..end, |call| {
                        let state = call.pipeline_state();
                        if state.depth_test || state.stencil_test {
                            call.draw_with(
                                probe.inputs,
                                PipelineState {
                                    color_masks: Default::default(),
                                    ..state
                                },
                            );
                        }
                        Ok(())
                    })?;
                    Rc::new(frame)
                }
            };
            Ok(Rc::new(Self {
                size: framebuffer.size,
                values: framebuffer.read_depths()?,
            }))
        })
    }
}

/// Tests points of one draw against the depths of its pass.
struct Occlusion {
    depths: Rc<Depths>,
    state: PipelineState,
    viewport: Rect,
}

impl Occlusion {
    /// Whether all four pixels round a point have something nearer. A surface's own depths lie on both sides of its points.
    fn hides(&self, clip: Vec4) -> bool {
        /// A few steps of a 24-bit depth.
        const ROUNDING: f32 = 1e-6;

        let mut place = clip.xyz() / clip.w;
        if self.state.clip_origin == Origin::UpperLeft {
            place.y = -place.y;
        }
        let [near, far] = self.state.depth_ranges[0];
        let depth = near
            + (far - near)
                * if self.state.clip_depth == ClipDepth::ZeroToOne {
                    place.z
                } else {
                    0.5 + 0.5 * place.z
                };
        let pixel = Vec2::from(self.viewport.corner.map(|side| side as f32))
            + (0.5 + 0.5 * place.truncate())
                * Vec2::from(self.viewport.size.map(|side| side as f32));

        let [width, height] = self.depths.size.map(|side| side as usize);
        let sign = if self.state.has_reversed_depth() {
            -1.0
        } else {
            1.0
        };
        let around = [[-0.5, -0.5], [0.5, -0.5], [-0.5, 0.5], [0.5, 0.5]].map(|[x, y]| {
            let index = ((pixel.y + y) as usize).min(height - 1) * width
                + ((pixel.x + x) as usize).min(width - 1);
            self.depths
                .values
                .get(index)
                .map_or(f32::INFINITY, |stored| sign * stored)
        });
        around.iter().all(|stored| stored + ROUNDING < sign * depth)
    }

    /// Tests a primitive in view at its corners, and at points a few pixels apart.
    fn hides_all(&self, mesh: &Mesh, corners: &[Corner]) -> bool {
        const MAX_STEPS: usize = 24;

        let triangle = [corners[0], corners[1], corners[corners.len() - 1]];
        let steps = (mesh.view.size(corners).sqrt() as usize / 2).clamp(1, MAX_STEPS);
        let mut weights = (0..=steps)
            .flat_map(|row| {
                (0..=steps - row)
                    .map(move |column| Vec2::new(row as f32, column as f32) / steps as f32)
            })
            .chain([Vec2::splat(1.0 / 3.0)]);
        weights.all(|weights| self.hides(Corner::between(&triangle, weights).clip))
    }
}

pub fn count(draw: &DrawProbe<'_>, mesh: &Mesh) -> Result<Waste> {
    let state = draw.call.pipeline_state();
    let occlusion = if state.depth_test {
        Some(Occlusion {
            depths: Depths::after_pass_of(draw)?,
            state,
            viewport: draw.call.viewport(draw.probe.inputs),
        })
    } else {
        None
    };
    let front = if state.front_face == FrontFace::Ccw {
        1.0
    } else {
        -1.0
    };

    let mut waste = Waste::default();
    for corners in mesh.primitives() {
        let (mut is_in_view, mut is_hidden) = (false, true);
        mesh.view.clip(corners, |part| {
            is_in_view = true;
            is_hidden = is_hidden
                && occlusion
                    .as_ref()
                    .is_some_and(|occlusion| occlusion.hides_all(mesh, part));
        });
        if !is_in_view {
            waste.off_screen += 1;
            continue;
        }
        waste.hidden += u64::from(is_hidden);
        waste.below_a_pixel += u64::from(
            corners.iter().all(|corner| corner.clip.w > 0.0) && mesh.view.size(corners) < 1.0,
        );
        if let [a, b, c] = corners {
            // The determinant is positive for a counter-clockwise triangle, even where w is negative.
            let facing = Mat3::from_cols(
                a.clip.xyw(),
                (b.clip - a.clip).xyw(),
                (c.clip - a.clip).xyw(),
            )
            .determinant();
            waste.back_facing += u64::from(front * facing < 0.0);
        }
    }
    Ok(waste)
}
