//! Samples a draw's final triangles, together with the vector outputs that they pass to the
//! fragment shader.

use diagnostics::Result;
use gl_types::{Domain, LevelSlot, Primitive, Stage};
use glam::{Vec3, Vec4};
use glsl::Output;
use render::DrawRange;

use super::levels;
use super::space::ToWorld;
use crate::capture::{self, instruments};
use crate::probe::{Capture, CapturePoint, DrawProbe, Instrumentation};

/// The approximate number of triangles to sample.
const TRIANGLES: f32 = 6000.0;

/// The tessellation level of a fine sample.
const FINE_LEVEL: f32 = 32.0;
/// The maximum number of `vec3` and `vec4` outputs that are captured with the triangles.
pub const MAX_OUTPUTS: usize = 8;

/// One sampled triangle.
pub struct Facet {
    /// The index of the triangle's patch, or 0 if that is unknown.
    pub patch: u32,
    /// The triangle's vertices, in world coordinates.
    pub corners: [Vec3; 3],
    /// For each requested output, its first three components at each vertex.
    pub vectors: Vec<[Vec3; 3]>,
}

impl Facet {
    /// Returns the triangle's unit normal, or zero if the triangle is degenerate.
    pub fn normal(&self) -> Vec3 {
        let [a, b, c] = self.corners;
        (b - a).cross(c - a).normalize_or_zero()
    }
}

/// Returns a range at the start of the draw that produces about `TRIANGLES` triangles. Discarded
/// patches at the very start are skipped.
fn sample_range(draw: &DrawProbe<'_>) -> Result<DrawRange> {
    let Some(tessellation) = draw.tessellation() else {
        return Ok(DrawRange {
            instances: 0..1,
            vertices: 0..draw
                .call
                .full_range()
                .vertices
                .end
                .min(3 * TRIANGLES as u32),
        });
    };

    let levels = levels::of_draw(draw)?;
    let first = levels
        .iter()
        .position(|patch| !patch.is_discarded(tessellation.domain))
        .unwrap_or(0);
    // Estimate each patch as a quad of level n, which has 2n² triangles. Take as many patches as
    // fit, but at least two.
    let mut room = TRIANGLES;
    let fitting = levels[first..].iter().take_while(|patch| {
        room -= 2.0 * patch.value(LevelSlot::Inner(0)).clamp(1.0, 64.0).powi(2);
        room > 0.0
    });
    Ok(draw.patch_range(first, fitting.count().max(2) as u32))
}

/// Samples triangles from the start of the draw, leaving out those that are degenerate or have
/// non-finite values. The draw's last stage must output triangles, and each of `outputs` must be a
/// `vec3` or a `vec4`.
pub fn sample(draw: &DrawProbe<'_>, outputs: &[Output]) -> Result<Vec<Facet>> {
    facets_in(
        draw,
        &capture_of(draw, outputs),
        outputs,
        sample_range(draw)?,
    )
}

/// Samples a few patches from all over a tessellated draw, as `sample` does, but with every level at `FINE_LEVEL`. Their
/// triangles then follow the evaluation shader's surface closely, whatever levels the scene uses.
pub fn sample_finely(
    draw: &DrawProbe<'_>,
    outputs: &[Output],
    domain: Domain,
) -> Result<Vec<Facet>> {
    /// The number of patches to sample.
    const PATCHES: usize = 5;

    let mut capture = capture_of(draw, outputs);
    capture::force_levels(draw, &mut capture, FINE_LEVEL);
    let levels = levels::of_draw(draw)?;
    let kept: Vec<usize> = (0..levels.len())
        .filter(|&patch| !levels[patch].is_discarded(domain))
        .collect();

    let mut facets = Vec::new();
    let step = kept.len().div_ceil(PATCHES).max(1);
    for &patch in kept.iter().skip(step / 2).step_by(step) {
        facets.extend(facets_in(
            draw,
            &capture,
            outputs,
            draw.patch_range(patch, 1),
        )?);
    }
    Ok(facets)
}

fn capture_of(draw: &DrawProbe<'_>, outputs: &[Output]) -> Capture<u32> {
    let last = draw.translation().last_vertex_shader().stage;
    let mut copy = Instrumentation::up_to(last);
    copy.capture("gl_Position");
    for output in outputs {
        copy.capture(&output.varying);
    }
    let knows_patch = last == Stage::Evaluation;
    if knows_patch {
        // This adds the output `$Patch` to the evaluation shader. `$` marks a name that tesslab injects.
        instruments::output_patch_ids(&mut copy, draw.translation());
        copy.capture("$Patch");
    }

    // Each vertex is 4 words of `gl_Position`, then the outputs, then the two words of `$Patch` if it is captured: the
    // instance and the patch index.
    let mut capture: Capture<u32> = Capture::new(copy, Primitive::Triangles);
    capture.words_per_vertex =
        4 + outputs.iter().map(Output::words).sum::<usize>() + 2 * usize::from(knows_patch);
    capture
}

fn facets_in(
    draw: &DrawProbe<'_>,
    capture: &Capture<u32>,
    outputs: &[Output],
    range: DrawRange,
) -> Result<Vec<Facet>> {
    let knows_patch = draw.translation().last_vertex_shader().stage == Stage::Evaluation;
    let words = draw.collect(capture, range)?;
    let to_world = ToWorld::at(draw, CapturePoint::Final)?;

    let facet = |triangle: &[u32]| {
        let vertices: [&[f32]; 3] = std::array::from_fn(|corner| {
            bytemuck::cast_slice(&triangle[corner * capture.words_per_vertex..])
        });
        // The word at which each output starts within a vertex.
        let offsets = outputs.iter().scan(4, |next, output| {
            Some(std::mem::replace(next, *next + output.words()))
        });
        Facet {
            patch: if knows_patch {
                triangle[capture.words_per_vertex - 1]
            } else {
                0
            },
            corners: vertices.map(|vertex| to_world.apply(Vec4::from_slice(vertex))),
            vectors: offsets
                .map(|offset| vertices.map(|vertex| Vec3::from_slice(&vertex[offset..])))
                .collect(),
        }
    };
    let mut facets: Vec<Facet> = words
        .chunks_exact(3 * capture.words_per_vertex)
        .map(facet)
        .collect();
    facets.retain(|facet| {
        facet.normal() != Vec3::ZERO
            && facet
                .vectors
                .as_flattened()
                .iter()
                .all(|vector| vector.is_finite())
    });
    Ok(facets)
}
