//! Finds visible geometry that is culled: patches discarded by the control shader, and faces removed by `Cull`.
//!
//! A culled patch produces nothing to measure. So [`find_culled`] runs the control shader again with other views, to
//! make it keep the patch, and then draws that patch from the real camera and counts its pixels. [`find_winding`] draws
//! the surface with face culling off, and compares its front-facing and back-facing pixels.

use diagnostics::finding::Surface;
use diagnostics::{Diagnostic, Report, Result};
use gl_types::{CullFace, Domain, LevelSlot, PipelineState, Primitive, Stage};
use glam::{DMat4, Vec3, dvec3};
use glsl::queries::places;
use gpu::{Framebuffer, Query, QueryTarget};
use inspect::analysis::levels;
use inspect::analysis::shown::Shown;
use inspect::analysis::space::{self, ToWorld};
use inspect::capture::{self, Positioned, instruments};
use inspect::probe::{CapturePoint, DrawProbe, Instrumentation};
use render::{DrawRange, Matrices};
use scene::MAIN_CAMERA;

use super::commands;

/// The minimum number of missing pixels to report. Fewer may be just the difference between two tessellations.
const MIN_PIXELS: u64 = 16;
/// The tessellation level at which culled patches are redrawn to count their pixels.
const TRIAL_LEVEL: f32 = 6.0;
/// The fraction of a surface's pixels that must be back-facing before its winding is reported as wrong.
const MIN_BACK_FACING_FRACTION: f64 = 0.85;

/// Why a patch was culled, if it reappears in some other view.
#[derive(Clone, Copy, PartialEq)]
enum Reason {
    Frustum,
    Distance,
    Facing,
}

/// Another view, in which the control shader may keep patches that it had culled.
struct OtherView {
    matrices: Matrices,
    reason: Reason,
}

/// A culled patch that the camera would have seen.
struct MissingPatch {
    /// Its index in the draw, counted over all instances.
    index: usize,
    visible_pixels: u64,
    reason: Reason,
}

/// Returns the views to try, in order.
///
/// The first view is much wider. The second moves everything closer, to rule out patches
/// culled by distance, because the four rotated views that follow also change depths. The last four move the eye
/// round the point that it looks at.
fn other_views(draw: &DrawProbe<'_>) -> Vec<OtherView> {
    let own = &draw.matrices;
    // The wider view spans 20 times as much, the nearer one has a fifth of the distances, and each turn is half a
    // radian.
    let turned = |turn: DMat4| Matrices {
        view: turn * own.view,
        ..*own
    };
    let wider = Matrices {
        projection: DMat4::from_scale(dvec3(0.05, 0.05, 1.0)) * own.projection,
        ..*own
    };
    let nearer = turned(DMat4::from_scale(dvec3(0.2, 0.2, 0.2)));
    let turns = [0.5, -0.5]
        .into_iter()
        .flat_map(|angle| [DMat4::from_rotation_y(angle), DMat4::from_rotation_x(angle)]);

    // From twice as far away, so that few patches come nearer.
    let main = draw
        .probe
        .inputs
        .values
        .look_at
        .unwrap_or(draw.probe.renderer.home.look_at);
    let state = &draw.call.draw.state;
    let look_at = if state.camera == MAIN_CAMERA {
        main
    } else {
        state.look_at.unwrap_or(main)
    };
    let pivot = own.view.transform_point3(look_at.center.as_dvec3());
    let orbited = |turn: DMat4| {
        turned(DMat4::from_translation(2.0 * pivot) * turn * DMat4::from_translation(-pivot))
    };

    let mut views = vec![(wider, Reason::Frustum), (nearer, Reason::Distance)];
    views.extend(turns.clone().map(|turn| (turned(turn), Reason::Frustum)));
    views.extend(turns.map(|turn| (orbited(turn), Reason::Facing)));
    views
        .into_iter()
        .map(|(matrices, reason)| OtherView { matrices, reason })
        .collect()
}

/// Whether the control shader culls every patch of a draw because of where the camera is: either another view brings
/// some back, or none would cover a pixel. `find_culled` reports any that should have been kept.
pub fn is_rightly_culled(draw: &DrawProbe<'_>) -> Result<bool> {
    let (true, Some(tessellation)) = (draw.has(Stage::Control), draw.tessellation()) else {
        return Ok(false);
    };
    let patches = levels::of_draw(draw)?;
    if patches.is_empty()
        || !patches
            .iter()
            .all(|patch| patch.is_culled(tessellation.domain))
    {
        return Ok(false);
    }

    for view in other_views(draw) {
        if !kept_patches(&draw.with_matrices(view.matrices), tessellation.domain)?.is_empty() {
            return Ok(true);
        }
    }
    let frame = draw.new_frame()?;
    draw.clear_alone(&frame, [0.0; 3]);
    Ok(draw_patches(draw, draw, &draw.call.full_range(), draw.state_alone())?.result() == 0)
}

/// Reports patches that the control shader culls as outside the frustum or as facing away, although the camera would see them.
pub fn find_culled(draw: &DrawProbe<'_>, report: &mut Report) -> Result<()> {
    if !draw.has(Stage::Control) {
        return Ok(());
    }
    let Some(tessellation) = draw.tessellation() else {
        return Ok(());
    };

    let missing = missing_patches(draw, tessellation.domain)?;
    let pixels: u64 = missing.iter().map(|patch| patch.visible_pixels).sum();
    let Some(largest) = missing.iter().max_by_key(|patch| patch.visible_pixels) else {
        return Ok(());
    };
    if pixels < MIN_PIXELS {
        return Ok(());
    }

    let finding = Surface::CulledInView {
        patches: missing.len() as u64,
        pixels,
        largest: draw.patch_name(largest.index),
        is_by_facing: largest.reason == Reason::Facing,
    };
    let per_instance = draw.call.patches() as usize;
    let command = commands::trace(draw)
        .with("--instance", largest.index / per_instance)
        .with("--patch", largest.index % per_instance)
        .with("--stage", "tcs");
    let place = levels::span_of(draw, LevelSlot::Outer(0));
    report.push(Diagnostic::new(finding, &place).shown_by(command));
    Ok(())
}

/// Finds the culled patches that another view brings back, and that cover pixels when they are drawn in the real one.
fn missing_patches(draw: &DrawProbe<'_>, domain: Domain) -> Result<Vec<MissingPatch>> {
    let mut is_culled: Vec<bool> = levels::of_draw(draw)?
        .iter()
        .map(|patch| patch.is_culled(domain))
        .collect();
    if !is_culled.contains(&true) {
        return Ok(Vec::new());
    }

    // Draw the surviving patches first, so that the culled ones are depth-tested against them.
    let inputs = draw.probe.inputs;
    let frame = draw.new_frame()?;
    let hidden_side = hidden_side(draw, &frame)?;
    draw.clear_alone(&frame, [0.0; 3]);
    draw.call.draw_with(inputs, draw.state_alone());
    // The far side of a patch that faces away is culled on purpose.
    let outsides_only = PipelineState {
        cull: hidden_side,
        ..draw.state_alone()
    };

    let mut missing = Vec::new();
    for view in other_views(draw) {
        let moved = draw.with_matrices(view.matrices);
        let mut queries = Vec::new();
        for index in kept_patches(&moved, domain)? {
            // A patch is judged by the first view that keeps it.
            if is_culled.get(index) != Some(&true) {
                continue;
            }
            is_culled[index] = false;
            let state = match view.reason {
                Reason::Frustum => draw.state_alone(),
                Reason::Facing => outsides_only,
                Reason::Distance => continue,
            };
            queries.push((
                index,
                draw_patches(draw, &moved, &draw.patch_range(index, 1), state)?,
            ));
        }
        for (index, query) in queries {
            let visible_pixels = query.result();
            if visible_pixels > 0
                && !(view.reason == Reason::Facing && comes_nearer(draw, &moved, index)?)
            {
                missing.push(MissingPatch {
                    index,
                    visible_pixels,
                    reason: view.reason,
                });
            }
        }
    }
    Ok(missing)
}

/// Returns the side of a draw's triangles that covers fewer pixels, which is the one that is not meant to be seen.
fn hidden_side(draw: &DrawProbe<'_>, frame: &Framebuffer) -> Result<CullFace> {
    if draw.state_alone().cull != CullFace::None {
        return Ok(draw.state_alone().cull);
    }
    let pixels_left = |cull: CullFace| -> Result<u64> {
        let query = Query::new(draw.call.device(), QueryTarget::SamplesPassed)?;
        draw.clear_alone(frame, [0.0; 3]);
        query.watch(|| {
            draw.call.draw_with(
                draw.probe.inputs,
                PipelineState {
                    cull,
                    depth_test: false,
                    ..draw.state_alone()
                },
            )
        });
        Ok(query.result())
    };
    Ok(
        if pixels_left(CullFace::Back)? >= pixels_left(CullFace::Front)? {
            CullFace::Back
        } else {
            CullFace::Front
        },
    )
}

/// Whether a patch is nearer to the eye of `moved` than to the real one, so that it may have been culled for its
/// distance.
fn comes_nearer(draw: &DrawProbe<'_>, moved: &DrawProbe<'_>, patch: usize) -> Result<bool> {
    let to_world = ToWorld::new(space::at(draw, CapturePoint::Final)?, &moved.matrices);
    let records = moved.collect(
        &capture::positions(moved, CapturePoint::Final),
        draw.patch_range(patch, 1),
    )?;
    let distance = |view: DMat4, point: Vec3| view.transform_point3(point.as_dvec3()).length();

    let mut points = records
        .iter()
        .map(|record| to_world.apply(record.position()));
    Ok(points
        .any(|point| distance(moved.matrices.view, point) < distance(draw.matrices.view, point)))
}

/// Returns the indices of the patches whose outer levels are all positive.
pub fn kept_patches(draw: &DrawProbe<'_>, domain: Domain) -> Result<Vec<usize>> {
    let records = draw.collect(&capture::levels(), draw.call.full_range())?;
    let outer_slots = || domain.levels().iter().filter(|slot| slot.is_outer());
    // The capture has two identical records per patch.
    let patches = records.iter().step_by(2).enumerate();
    let kept =
        patches.filter(|(_, record)| outer_slots().all(|slot| record.outer[slot.index()] > 0.0));
    Ok(kept.map(|(index, _)| index).collect())
}

/// Draws patches as generated with the matrices of `moved`, but seen from the camera of `draw`. Returns a query that
/// counts their pixels.
fn draw_patches(
    draw: &DrawProbe<'_>,
    moved: &DrawProbe<'_>,
    range: &DrawRange,
    state: PipelineState,
) -> Result<Query> {
    let last = draw.translation().last_vertex_shader().stage;
    let mut copy = Instrumentation::up_to(Stage::Fragment);
    instruments::force_levels(&mut copy, TRIAL_LEVEL);
    // `$ToClip` maps the moved view's clip space to the real one. `$` stands for tesslab's reserved prefix.
    copy.declare(last, "uniform mat4 $ToClip;");
    copy.after_each_vertex(last, "gl_Position = $ToClip * gl_Position;");
    let to_clip = draw.matrices.world_to_clip() * moved.matrices.world_to_clip().inverse();

    let query = Query::new(draw.call.device(), QueryTarget::SamplesPassed)?;
    let mut drawn = Ok(());
    draw.seek();
    query.watch(|| {
        drawn = moved.draw_range(&copy, state, range, |program| {
            program.set_injected("ToClip", &to_clip.to_cols_array())
        });
    });
    drawn.map(|()| query)
}

/// Reports a surface that back-face culling mostly removes because its winding is reversed. `Cull front` is not
/// checked: outlines and shadows use it to draw inside out on purpose.
pub fn find_winding(draw: &DrawProbe<'_>, report: &mut Report) -> Result<()> {
    let state = draw.state_alone();
    if state.cull != CullFace::Back
        || draw.call.last_primitive() != Primitive::Triangles
        || !Shown::of(draw.probe, None)?.has(draw.call.id)
    {
        return Ok(());
    }

    // Replace the fragment shader with one that paints front faces red and back faces green.
    let mut copy = Instrumentation::up_to(draw.translation().last_vertex_shader().stage);
    copy.add_stage(
        Stage::Fragment,
        "out vec4 side; void main() { side = vec4(gl_FrontFacing, !gl_FrontFacing, 0, 1); }",
    );
    let frame = draw.new_frame()?;
    let sides_with = |cull: CullFace| -> Result<[f64; 2]> {
        draw.clear_alone(&frame, [0.0; 3]);
        draw.draw_copy(
            &copy,
            PipelineState {
                cull,
                depth_func: state.depth_func,
                ..state.placement()
            },
            |_| {},
        )?;
        let picture = frame.read();
        Ok([0, 1].map(|side| picture.pixels().filter(|color| color[side] > 0).count() as f64))
    };

    let [fronts, backs]: [f64; 2] = sides_with(CullFace::None)?;
    if backs <= MIN_BACK_FACING_FRACTION * (fronts + backs) {
        return Ok(());
    }
    // If no pixels remain, the `all-culled` finding covers it.
    let [left, _] = sides_with(CullFace::Back)?;
    if left == 0.0 {
        return Ok(());
    }

    let evaluation = draw.translation().shader(Stage::Evaluation);
    let place = evaluation.and_then(places::winding);
    let finding = Surface::WrongWinding {
        back_pixels: backs as u64,
        pixels: (fronts + backs) as u64,
        remaining_pixels: left as u64,
        is_tessellated: evaluation.is_some(),
    };
    let command = commands::render(draw)
        .with("--overlay", "normals")
        .with("-o", "sides.png");
    report.push(Diagnostic::new(finding, place.as_ref().unwrap_or(draw.span())).shown_by(command));
    Ok(())
}

#[cfg(test)]
mod tests {
    use testing::Folder;
    use testing::samples::{BALL, HILLS};

    #[test]
    fn culling_for_one_corner_outside_loses_patches_in_view() {
        let folder = Folder::with(HILLS);
        folder.edit(
            "s.tesc",
            "void main() {",
            "\
bool isOutside(vec3 p, int axis, float side) {
    vec4 clip = toClip * toEye * vec4(p, 1.0);
    return side * clip[axis] > clip.w + 1.0;
}
bool isHidden() {
    for (int plane = 0; plane < 4; ++plane) {
        int beyond = 0;
        for (int i = 0; i < 3; ++i)
            if (isOutside(corners[i].place, plane / 2, plane % 2 * 2 - 1)) ++beyond;
        if (beyond == 3) return true;
    }
    return false;
}
void main() {",
        );
        folder.edit(
            "s.tesc",
            "= levelBetween(start, end);",
            "= isHidden() ? 0.0 : levelBetween(start, end);",
        );
        folder.edit("s.glib", "QuadXZ 0 1 4 4", "QuadXZ 0 6 4 4");
        folder.assert_sound();

        folder.edit(
            "s.tesc",
            "if (beyond == 3) return true;",
            "if (beyond > 0) return true;",
        );
        folder.assert_leads_with("culled-in-view");
    }

    #[test]
    fn a_clockwise_ball_is_inside_out() {
        let folder = Folder::with(BALL);
        folder.assert_sound();

        folder.edit("s.tese", "equal_spacing, ccw", "equal_spacing, cw");
        folder.assert_leads_with("wrong-winding");
    }

    #[test]
    fn culling_by_depth_in_eye_coordinates_is_no_fault() {
        let folder = Folder::with(HILLS);
        folder.edit(
            "s.tesc",
            "= levelBetween(start, end);",
            "= (toEye * vec4(corners[0].place, 1)).z < -3.6 ? 0.0 : levelBetween(start, end);",
        );
        folder.assert_sound();
    }
}
