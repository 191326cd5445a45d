//! Finds a surface whose triangles are moved apart by a geometry shader.
//!
//! It captures the triangles before and after the geometry shader, and counts the *open* edges, which belong to only
//! one triangle. A list of triangles has as many edges as corners.

use diagnostics::finding::Surface;
use diagnostics::{Diagnostic, Report, Result};
use gl_types::{Primitive, Stage};
use glam::Vec3;
use inspect::analysis::space::ToWorld;
use inspect::analysis::survey::PrimitiveStats;
use inspect::analysis::weld::Welder;
use inspect::capture::{self, Positioned};
use inspect::probe::{CapturePoint, DrawProbe};
use rustc_hash::FxHashSet;

use super::commands;
use glsl::queries::places;

/// Larger draws are skipped, since every triangle is read back.
const MAX_TRIANGLES: u64 = 100_000;

/// Returns the world-space corners of the draw's triangles at a capture point.
fn corners_at(draw: &DrawProbe<'_>, point: CapturePoint) -> Result<Vec<Vec3>> {
    let to_world = ToWorld::at(draw, point)?;
    let records = draw.collect(&capture::positions(draw, point), draw.call.full_range())?;
    Ok(records
        .iter()
        .map(|record| to_world.apply(record.position()))
        .collect())
}

/// Counts the boundary edges, which belong to only one triangle, after welding corners within `tolerance`.
fn open_edges(corners: &[Vec3], tolerance: f32) -> usize {
    let mut welder = Welder::new(tolerance);
    let mut open = FxHashSet::default();
    for triangle in corners.as_chunks::<3>().0 {
        let [a, b, c] = triangle.map(|corner| welder.index(corner));
        for edge in [[a, b], [b, c], [c, a]].map(|[start, end]| [start.min(end), start.max(end)]) {
            if edge[0] != edge[1] && !open.remove(&edge) {
                open.insert(edge);
            }
        }
    }
    open.len()
}

/// Reports a geometry shader that emits as many triangles as it receives, moves their centroids,
/// and opens more than half of the edges that they shared.
pub fn find(draw: &DrawProbe<'_>, report: &mut Report) -> Result<()> {
    let keeps_triangles = draw.call.primitive_before_geometry() == Primitive::Triangles
        && draw.call.last_primitive() == Primitive::Triangles;
    // A live draw takes its counts or indices from a GPU buffer, and is not checked.
    if !keeps_triangles || draw.call.handles.is_live {
        return Ok(());
    }
    let Some(shader) = draw.translation().shader(Stage::Geometry) else {
        return Ok(());
    };
    if PrimitiveStats::of(draw)?.primitives > MAX_TRIANGLES {
        return Ok(());
    }

    let after = corners_at(draw, CapturePoint::Final)?;
    let reach = after
        .iter()
        .map(|corner| corner.length())
        .fold(0.0, f32::max);
    // Points count as one if they differ only by rounding, which grows with the distance from the origin and the eye.
    let tolerance = 2e-5 * (reach + draw.matrices.eye_distance());
    let opened = open_edges(&after, tolerance);
    // More than half of the edges must be open afterwards.
    if 2 * opened <= after.len() {
        return Ok(());
    }

    // Shrinking each triangle about its centroid is a common way to show the mesh, so it is not reported.
    let before = corners_at(draw, CapturePoint::BeforeGeometry)?;
    let middles = |corners: &[Vec3]| {
        corners
            .chunks(3)
            .map(|triangle| triangle.iter().sum::<Vec3>() / 3.0)
            .collect::<Vec<_>>()
    };
    let are_moved = middles(&before)
        .iter()
        .zip(middles(&after))
        .any(|(old, new)| old.distance(new) > 10.0 * tolerance);
    // The shader must keep the number of triangles. Most edges must have been shared, and most of those opened.
    let border = open_edges(&before, tolerance);
    let shared = before.len() - border;
    if before.len() != after.len()
        || !are_moved
        || shared < border
        || 2 * opened.saturating_sub(border) <= shared
    {
        return Ok(());
    }

    let finding = Surface::OpenedByGeometryShader {
        open_edges: opened,
        edges: after.len(),
    };
    let command = commands::trace(draw)
        .with("--primitive", 0)
        .with("--stage", "geom");
    let place = places::built_in(shader, "gl_Position", None);
    report.push(Diagnostic::new(finding, &place).shown_by(command));
    Ok(())
}

#[cfg(test)]
mod tests {
    use testing::Folder;
    use testing::samples::SHELL;

    #[test]
    fn swelling_along_each_face_opens_gaps() {
        let folder = Folder::with(SHELL);
        folder.assert_sound();

        folder.edit(
            "s.geom",
            "0.1 * normalize(point[k])",
            "0.1 * across / (length(across) + 1e-9)",
        );
        folder.assert_leads_with("geometry-gap");
    }
}
