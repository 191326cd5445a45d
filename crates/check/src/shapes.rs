//! Finds mistakes that show in the shape of patches: folded quads, coincident isolines, and patches left flat.
//!
//! The checks work on *lattices*. A lattice is one patch evaluated on a 4 by 4 grid, whatever its levels: `at(i, j)` is
//! the world position at u = i/3 and v = j/3.

use diagnostics::finding::{Level, Surface};
use diagnostics::{Diagnostic, Report, Result};
use geometry::Attribute;
use gl_types::{Domain, LevelSlot, Stage};
use glam::Vec3;
use inspect::analysis::lattice::{self, Lattice};
use inspect::analysis::levels;
use inspect::probe::{CapturePoint, DrawProbe};

use super::commands;
use glsl::queries::places;

/// The built-in functions whose use suggests that a vertex shader displaces its vertices.
const DISPLACING: &[&str] = &[
    "texture",
    "textureLod",
    "texture2D",
    "texture2DLod",
    "texelFetch",
    "sin",
    "cos",
    "exp",
    "fract",
    "smoothstep",
    "pow",
    "sqrt",
];

pub fn find(draw: &DrawProbe<'_>, report: &mut Report) -> Result<()> {
    let lattices = lattice::of_draw(draw)?;
    if lattices.is_empty() {
        return Ok(());
    }
    let Some(tessellation) = draw.tessellation() else {
        return Ok(());
    };

    let problems = match tessellation.domain {
        Domain::Isolines => [find_swapped_isolines(draw, &lattices)?, None],
        Domain::Quads => [
            find_folded(draw, &lattices),
            find_missing_detail(draw, &lattices, Domain::Quads)?,
        ],
        Domain::Triangles => [
            find_missing_detail(draw, &lattices, Domain::Triangles)?,
            None,
        ],
    };
    report.extend(problems.into_iter().flatten());
    Ok(())
}

/// The four straight lines that join one side of a patch to the opposite side, in order along those sides.
///
/// In a sound quad they all point the same way. If two corners are swapped, the patch folds like a bow tie: the first
/// and the last chord point in opposite directions, and the two between them are short.
struct Chords([Vec3; 4]);

impl Chords {
    /// Whether the patch is much narrower in the middle than at both ends: both middle chords are
    /// under 70% of the wider end, and the narrower end is over 20% of it. A twisted ribbon is not
    /// pinched, and nor is a patch that tapers to a point.
    fn is_pinched(&self) -> bool {
        let [first, second, third, last] = self.0.map(Vec3::length);
        let widest_end = first.max(last);
        let is_narrow_in_middle = second.max(third) < 0.7 * widest_end;
        let is_wide_at_both_ends = first.min(last) > 0.2 * widest_end;
        is_narrow_in_middle && is_wide_at_both_ends
    }

    /// Whether the two sides coincide, as along the seam of a tube. The chords are then only rounding error.
    fn is_closed(&self, patch_size: f32) -> bool {
        self.0[0].length() <= 0.1 * patch_size
    }

    /// Returns 1 if the first and the last chord point in opposite directions, and 0 if they are at right angles.
    fn opposition(&self) -> f32 {
        let [first, .., last] = self.0;
        -first.dot(last) / (first.length() * last.length())
    }
}

/// Measures how much a patch is folded like a bow tie, in either direction, from 0 to 1.
fn fold_amount(lattice: &Lattice) -> f32 {
    let along_u = Chords([0, 1, 2, 3].map(|j| lattice.at(3, j) - lattice.at(0, j)));
    let along_v = Chords([0, 1, 2, 3].map(|i| lattice.at(i, 3) - lattice.at(i, 0)));

    // The diagonals of the middle cell give a size that does not depend on the patch's sides.
    let diagonals = [
        lattice.at(1, 1) - lattice.at(2, 2),
        lattice.at(2, 1) - lattice.at(1, 2),
    ];
    let size = diagonals[0].length().max(diagonals[1].length());

    [along_u, along_v]
        .iter()
        .filter(|chords| !chords.is_closed(size) && chords.is_pinched())
        .map(Chords::opposition)
        .fold(0.0, f32::max)
}

/// Whether all four sides of a patch are nearly straight. A curved patch may turn back on itself on purpose, as the lip
/// of a spout does.
fn has_straight_sides(lattice: &Lattice) -> bool {
    let is_straight = |[start, second, third, end]: [Vec3; 4]| {
        let length = start.distance(second) + second.distance(third) + third.distance(end);
        // The path along the side is at most 5% longer than the straight line.
        length <= 1.05 * start.distance(end)
    };

    [0, 3].into_iter().all(|side| {
        is_straight([0, 1, 2, 3].map(|i| lattice.at(i, side)))
            && is_straight([0, 1, 2, 3].map(|j| lattice.at(side, j)))
    })
}

/// Reports quads that are folded like a bow tie, as when their corners are blended in the wrong
/// order.
///
/// A draw is reported if more than half of its patches are at least slightly folded, or if any
/// patch with straight sides is fully folded.
fn find_folded(draw: &DrawProbe<'_>, lattices: &[Lattice]) -> Option<Diagnostic> {
    /// The values of `fold_amount` above which two sides point slightly apart, and within 14° of exactly opposite ways.
    const SLIGHTLY: f32 = 0.1;
    const FULLY: f32 = 0.97;

    // A steep saddle resembles a slight fold, so slight folds count only if most patches have one. Otherwise only
    // the unmistakable ones count.
    let mut folded: Vec<&Lattice> = lattices
        .iter()
        .filter(|lattice| fold_amount(lattice) > SLIGHTLY)
        .collect();
    let are_most_folded = 2 * folded.len() > lattices.len();
    if !are_most_folded {
        folded.retain(|lattice| fold_amount(lattice) > FULLY && has_straight_sides(lattice));
    }
    let first = folded.first()?.patch;

    let finding = Surface::Folded {
        patches: folded.len(),
        total: lattices.len() as u64,
        first,
    };
    let command = commands::trace(draw)
        .with("--patch", first)
        .with("--coord", "1,1")
        .with("--stage", "tes");
    let place = places::built_in(
        CapturePoint::BeforeGeometry.shader(draw.translation()),
        "gl_Position",
        None,
    );
    Some(Diagnostic::new(finding, &place).shown_by(command))
}

/// Reports isolines whose two levels seem to be swapped: every patch draws the same line several times, and the first
/// patch has more lines than segments.
fn find_swapped_isolines(draw: &DrawProbe<'_>, lattices: &[Lattice]) -> Result<Option<Diagnostic>> {
    let patch = lattices[0].patch;
    let [lines, segments] = [0, 1].map(|slot| {
        levels::of_draw(draw).map(|levels| levels[patch].value(LevelSlot::Outer(slot)).ceil())
    });
    let (lines, segments) = (lines?, segments?);

    // Each line has one value of v. Isolines are never generated at v = 1, so only rows 0 to 2 of a lattice exist.
    let lines_coincide = |lattice: &Lattice| {
        let line = |j: usize| [0, 1, 2, 3].map(|i| lattice.at(i, j));
        line(0) == line(1) && line(0) == line(2)
    };
    if lines <= segments.max(1.0) || !lattices.iter().all(lines_coincide) {
        return Ok(None);
    }

    let finding = Level::IsolinesSwapped {
        patch,
        lines,
        segments: segments as u64,
    };
    let command = commands::trace(draw).with("--patch", patch);
    let place = levels::span_of(draw, LevelSlot::Outer(0));
    Ok(Some(Diagnostic::new(finding, &place).shown_by(command)))
}

/// Whether every sampled point of a patch is a linear or bilinear interpolation of its corners.
fn is_bilinear(lattice: &Lattice, domain: Domain) -> bool {
    let [origin, along_u, along_v] = [lattice.at(0, 0), lattice.at(3, 0), lattice.at(0, 3)];
    let opposite = if domain == Domain::Quads {
        lattice.at(3, 3)
    } else {
        along_u + along_v - origin
    };
    // The tolerance is 0.1% of the patch's diagonal.
    let tolerance = 1e-3 * along_u.distance(along_v);

    let is_outside_domain = |i: usize, j: usize| domain == Domain::Triangles && i + j > 3;
    let is_interpolated = |i: usize, j: usize| {
        let [u, v] = [i, j].map(|index| index as f32 / 3.0);
        let interpolated = origin.lerp(along_u, u).lerp(along_v.lerp(opposite, u), v);
        lattice.at(i, j).distance(interpolated) <= tolerance
    };
    (0..4).all(|j| (0..4).all(|i| is_outside_domain(i, j) || is_interpolated(i, j)))
}

/// Whether the sampled points of all the patches lie in one plane.
fn is_planar(lattices: &[Lattice]) -> bool {
    let origin = lattices[0].at(0, 0);
    let sides = [lattices[0].at(3, 0) - origin, lattices[0].at(0, 3) - origin];
    let normal = sides[0].cross(sides[1]).normalize_or_zero();
    let mut offsets = lattices
        .iter()
        .flat_map(|lattice| lattice.points.as_flattened())
        .map(|&point| point - origin)
        .filter(|offset| offset.is_finite());
    offsets.all(|offset| offset.dot(normal).abs() <= 0.01 * offset.length().max(sides[0].length()))
}

/// Reports a flat mesh that is displaced in the vertex shader, so that tessellation adds triangles but no shape. A
/// geometry shader could add detail later, so programs with one are skipped.
///
/// Some patch must have an inner level of 2 or more, and every patch must be a linear or bilinear
/// interpolation of its corners.
fn find_missing_detail(
    draw: &DrawProbe<'_>,
    lattices: &[Lattice],
    domain: Domain,
) -> Result<Option<Diagnostic>> {
    let vertex = draw.translation().vertex_shader();
    if draw.has(Stage::Geometry) {
        return Ok(None);
    }
    let Some(displacing) = places::call(vertex, DISPLACING) else {
        return Ok(None);
    };

    // The shape is certain to come from the vertex shader only if the input mesh is flat, which here means that
    // one coordinate is the same at every vertex.
    let mesh = draw.call.mesh;
    let is_constant = |axis: usize| {
        mesh.column(&Attribute::Position).is_some_and(|column| {
            (0..mesh.vertex_count)
                .all(|vertex| column.vector(vertex)[axis] == column.vector(0)[axis])
        })
    };
    let was_flat = (0..3).any(is_constant);
    let level = levels::of_draw(draw)?
        .iter()
        .map(|patch| patch.value(LevelSlot::Inner(0)))
        .fold(0.0, f32::max);
    // A level below 2 asks for next to no detail, and a surface that is still planar was not displaced.
    if !was_flat
        || level < 2.0
        || is_planar(lattices)
        || !lattices.iter().all(|lattice| is_bilinear(lattice, domain))
    {
        return Ok(None);
    }

    let finding = Surface::DisplacedBeforeTessellation { level };
    let command = commands::render(draw)
        .with("--overlay", "wireframe")
        .with("-o", "mesh.png");
    Ok(Some(
        Diagnostic::new(finding, &displacing).shown_by(command),
    ))
}

#[cfg(test)]
mod tests {
    use testing::Folder;
    use testing::samples::{ARC, BALL, BLADE, HILLS};

    #[test]
    fn corners_blended_in_z_order_fold_the_patch() {
        let folder = Folder::with(BALL);
        folder.edit("s.glib", "Cull back", "Cull none");
        folder.assert_sound();

        folder.edit(
            "s.tese",
            "mat4(net[0], net[1], net[2], net[3])",
            "mat4(net[0], net[1], net[3], net[2])",
        );
        folder.assert_leads_with("patch-folded");
    }

    #[test]
    fn a_narrow_blade_of_one_patch_is_sound() {
        let folder = Folder::with(BLADE);
        folder.assert_sound();
    }

    #[test]
    fn a_blade_with_half_a_twist_is_not_folded() {
        let folder = Folder::with(BLADE);
        folder.edit("s.tese", "vec4(side + 0.4 * up * up, 2.0 * up, 0.0, 0.0)", "vec4((gl_TessCoord.x - 0.5) * 0.3 * cos(3.14159 * up), 2.0 * up, (gl_TessCoord.x - 0.5) * 0.3 * sin(3.14159 * up), 0.0)");
        folder.assert_sound();
    }

    #[test]
    fn many_strands_of_one_piece_are_swapped_isolines() {
        let folder = Folder::with(ARC);
        folder.assert_sound();

        folder.edit("s.tesc", "cut(1.0, 24.0);", "cut(24.0, 1.0);");
        folder.assert_leads_with("isolines-swapped");
    }

    #[test]
    fn hills_raised_in_the_vertex_shader_gain_no_detail() {
        let folder = Folder::with(HILLS);
        folder.assert_sound();

        folder.edit("s.tese", "    p.y += height(p.xz);\n", "");
        folder.edit(
            "s.vert",
            "1.0)).xyz;",
            "1.0)).xyz;
    corner.place.y += rise * sin(2.0 * position.x) * cos(2.0 * position.z);",
        );
        folder.assert_leads_with("no-detail");
    }
}
