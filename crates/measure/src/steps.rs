//! Compares a draw in two frames that follow each other, and picks the patches that may have jumped or swum.

use diagnostics::Result;
use gl_types::Spacing;
use glam::Vec2;
use inspect::probe::DrawProbe;
use inspect::surface::evaluate;

use crate::frame::Drawn;

/// The greatest change of some kind in one patch.
#[derive(Clone, Copy, Default)]
pub struct Change {
    pub patch: usize,
    pub coord: Vec2,
    pub pixels: f32,
}

/// Each list has its greatest change first.
#[derive(Default)]
pub struct Changes {
    /// How far the mesh has moved against the true surface, in the patches that are cut in another way.
    pub of_mesh: Vec<Change>,
    /// How far the true surface has moved, apart from what the camera explains.
    pub of_surface: Vec<Change>,
    /// How much the error has changed where vertices have slid, or may have jumped.
    pub of_sliding_error: Vec<Change>,
    /// How much it has changed where the patch is cut as before.
    pub of_steady_error: Vec<Change>,
}

impl Changes {
    /// `draw` is in the later frame.
    pub fn between(draw: &DrawProbe<'_>, before: &Drawn, after: &Drawn) -> Result<Self> {
        let places: Vec<_> = before
            .points
            .iter()
            .map(|point| (point.patch, point.coord))
            .collect();
        let mut truths = evaluate(draw, &after.mesh, &places)?.into_iter();
        let (view, camera_move) = (
            &after.mesh.view,
            (after.world_to_clip * before.world_to_clip.inverse()).as_mat4(),
        );

        let mut changes = Self::default();
        for points in before
            .points
            .chunk_by(|one, other| one.patch == other.patch)
        {
            let patch = points[0].patch;
            let mesh = after.mesh.patch(patch);
            let mut greatest = [Change::default(); 3];
            for (point, truth) in points.iter().zip(&mut truths) {
                let drawn = mesh
                    .drawn_at(point.coord)
                    .filter(|&drawn| view.contains(drawn));
                let (Some(old), Some(new)) = (
                    view.offset(point.truth, point.drawn),
                    drawn.and_then(|drawn| view.offset(truth, drawn)),
                ) else {
                    continue;
                };
                // A draw may ignore the camera.
                let moved = [point.truth, camera_move * point.truth]
                    .map(|from| view.offset(from, truth).map_or(f32::INFINITY, Vec2::length));
                for (greatest, pixels) in greatest.iter_mut().zip([
                    old.distance(new),
                    moved[0].min(moved[1]),
                    (old.length() - new.length()).abs(),
                ]) {
                    if pixels > greatest.pixels {
                        *greatest = Change {
                            patch,
                            coord: point.coord,
                            pixels,
                        };
                    }
                }
            }

            let [of_mesh, of_surface, of_error] = greatest;
            changes.of_surface.push(of_surface);
            if before.mesh.cuts_alike(&after.mesh, patch) {
                changes.of_steady_error.push(of_error);
            } else {
                changes.of_mesh.push(of_mesh);
                // Under equal spacing, every change of the mesh is a pop.
                changes.of_sliding_error.extend(
                    (after.mesh.tessellation.spacing != Spacing::Equal).then_some(of_error),
                );
            }
        }
        for list in [
            &mut changes.of_mesh,
            &mut changes.of_surface,
            &mut changes.of_sliding_error,
            &mut changes.of_steady_error,
        ] {
            list.retain(|change| change.pixels > 0.0);
            list.sort_by(|one, other| other.pixels.total_cmp(&one.pixels));
        }
        Ok(changes)
    }
}
