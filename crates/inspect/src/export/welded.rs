//! Merges all of a frame's primitives into one indexed mesh, welding coincident vertices.

use diagnostics::finding::Surface;
use diagnostics::{Diagnostic, Report, Result, limits};
use gl_types::Primitive;
use glam::Vec3;

use crate::analysis::space::ToWorld;
use crate::analysis::weld::Welder;
use crate::capture::{self, Positioned};
use crate::probe::{CapturePoint, DrawProbe, Probe};

/// Vertices closer together than this fraction of the scene's size are welded.
const WELD: f32 = 4e-6;

/// An indexed mesh in world coordinates, with no duplicate positions and no line or triangle that
/// repeats a vertex. Triangles are wound counter-clockwise as seen from their original front side.
#[derive(Default)]
pub struct WeldedMesh {
    pub positions: Vec<Vec3>,
    /// One unit normal per position.
    pub normals: Vec<Vec3>,
    pub points: Vec<u32>,
    pub lines: Vec<[u32; 2]>,
    pub triangles: Vec<[u32; 3]>,
}

/// Primitives before welding. Each list holds the vertices of its primitives consecutively.
#[derive(Default)]
struct LoosePrimitives {
    points: Vec<Vec3>,
    lines: Vec<Vec3>,
    triangles: Vec<Vec3>,
    /// The total number of vertices captured, including those dropped for exceeding the limit.
    corner_count: usize,
    /// The largest distance from the origin to any draw's camera.
    eye_distance: f32,
}

impl LoosePrimitives {
    /// Captures a draw's primitives and appends them in world coordinates. Those with a non-finite
    /// vertex are left out and reported. Fails if the total exceeds `limits::VERTICES`.
    fn add_draw(
        &mut self,
        draw: &DrawProbe<'_>,
        point: CapturePoint,
        report: &mut Report,
    ) -> Result<()> {
        self.eye_distance = self.eye_distance.max(draw.matrices.eye_distance());
        let to_world = ToWorld::at(draw, point)?;
        let is_mirrored = draw.matrices.model.determinant() < 0.0;

        let capture = capture::positions(draw, point);
        let list = match capture.primitive {
            Primitive::Points => &mut self.points,
            Primitive::Lines => &mut self.lines,
            _ => &mut self.triangles,
        };

        let mut not_finite = 0;
        draw.capture(&capture, |records| {
            for primitive in records.chunks_exact(capture.corners()) {
                let corners = primitive
                    .iter()
                    .map(|record| to_world.apply(record.position()));
                if !corners.clone().all(Vec3::is_finite) {
                    not_finite += 1;
                    continue;
                }

                self.corner_count += primitive.len();
                if self.corner_count as u64 > limits::VERTICES.max {
                    continue;
                }
                // A mirroring model matrix reverses the winding, so reverse it back.
                if is_mirrored {
                    list.extend(corners.rev());
                } else {
                    list.extend(corners);
                }
            }
        })?;
        limits::VERTICES.check(self.corner_count as f64)?;

        if not_finite > 0 {
            report.push(Diagnostic::new(Surface::NotFiniteInExport, draw.span()).times(not_finite));
        }
        Ok(())
    }

    /// Returns the distance within which two vertices are welded.
    fn tolerance(&self) -> f32 {
        let corners = self.points.iter().chain(&self.lines).chain(&self.triangles);
        let reach = corners.map(|corner| corner.length()).fold(0.0, f32::max);
        let rounding = WELD * (reach + self.eye_distance);

        // Limit the tolerance, so that geometry that is tiny relative to its distance does not
        // collapse.
        match self.typical_edge() {
            Some(length) => rounding.min(length / 8.0),
            None => rounding,
        }
    }

    /// Returns the median edge length in a sample of about a thousand triangles.
    fn typical_edge(&self) -> Option<f32> {
        let sample = self
            .triangles
            .chunks(3)
            .step_by(1 + self.triangles.len() / 3000);
        let mut lengths: Vec<f32> = sample
            .map(|corners| corners[0].distance(corners[1]))
            .filter(|&length| length > 0.0)
            .collect();
        lengths.sort_by(f32::total_cmp);
        lengths.get(lengths.len() / 2).copied()
    }
}

impl WeldedMesh {
    pub fn of(probe: &Probe<'_>, point: CapturePoint, report: &mut Report) -> Result<Self> {
        let mut loose = LoosePrimitives::default();
        for draw in probe.draws() {
            loose.add_draw(&draw, point, report)?;
        }

        let mut welder = Welder::new(loose.tolerance());
        let mut mesh = Self::default();
        for corners in loose.triangles.as_chunks::<3>().0 {
            let [a, b, c] = corners.map(|corner| welder.index(corner));
            if a != b && b != c && c != a {
                mesh.triangles.push([a, b, c]);
            }
        }
        for ends in loose.lines.as_chunks::<2>().0 {
            let [a, b] = ends.map(|end| welder.index(end));
            if a != b {
                mesh.lines.push([a, b]);
            }
        }
        for point in loose.points {
            mesh.points.push(welder.index(point));
        }

        mesh.positions = welder.points;
        mesh.normals = vertex_normals(&mesh.positions, &mesh.triangles);
        Ok(mesh)
    }
}

/// Computes vertex normals, weighting each face by its angle at the vertex so that the result is
/// not biased by the triangulation.
fn vertex_normals(positions: &[Vec3], triangles: &[[u32; 3]]) -> Vec<Vec3> {
    let mut sums = vec![Vec3::ZERO; positions.len()];
    for triangle in triangles {
        let [a, b, c] = triangle.map(|index| index as usize);
        for [corner, next, previous] in [[a, b, c], [b, c, a], [c, a, b]] {
            let to_next = positions[next] - positions[corner];
            let to_previous = positions[previous] - positions[corner];
            let normal = to_next.cross(to_previous);
            let angle = normal.length().atan2(to_next.dot(to_previous));
            sums[corner] += normal.normalize_or_zero() * angle;
        }
    }
    sums.into_iter()
        .map(|sum| sum.normalize_or(Vec3::Z))
        .collect()
}
