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
        Domain::Isolines => [swapped(draw, &lattices)?, None],
        Domain::Quads => [
            folded(draw, &lattices),
            no_detail(draw, &lattices, Domain::Quads)?,
        ],
        Domain::Triangles => [no_detail(draw, &lattices, Domain::Triangles)?, None],
    };
    report.extend(problems.into_iter().flatten());
    Ok(())
}

/// Measures how much a patch is folded like a bow tie: 1 if opposite sides point in opposite directions. The result is
/// 0 unless the patch also narrows between those sides, which excludes a twisted ribbon.
fn crossing(lattice: &Lattice) -> f32 {
    // A chord runs straight from one side of the patch to the opposite one. The patch is pinched if both inner chords
    // are under 70% of the longer outer one. The shorter outer chord must be over 20% of it, which excludes a patch
    // that tapers to a point.
    let across = |chords: [Vec3; 4]| {
        let [first, second, third, last] = chords.map(Vec3::length);
        let is_pinched =
            second.max(third) < 0.7 * first.max(last) && first.min(last) > 0.2 * first.max(last);
        if is_pinched {
            -chords[0].dot(chords[3]) / (first * last)
        } else {
            0.0
        }
    };
    let rows = [0, 1, 2, 3].map(|v| lattice.at(3, v) - lattice.at(0, v));
    let columns = [0, 1, 2, 3].map(|u| lattice.at(u, 3) - lattice.at(u, 0));

    // Skip a direction in which the patch closes on itself: its chords there are only rounding error.
    let size = lattice
        .at(1, 1)
        .distance(lattice.at(2, 2))
        .max(lattice.at(2, 1).distance(lattice.at(1, 2)));
    let open = [rows, columns]
        .into_iter()
        .filter(|chords| chords[0].length() > 0.1 * size);
    open.map(across).fold(0.0, f32::max)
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
        is_straight([0, 1, 2, 3].map(|u| lattice.at(u, side)))
            && is_straight([0, 1, 2, 3].map(|v| lattice.at(side, v)))
    })
}

/// Reports quads that are folded like a bow tie, as when their corners are blended in the wrong order.
fn folded(draw: &DrawProbe<'_>, lattices: &[Lattice]) -> Option<Diagnostic> {
    // A steep saddle resembles a slight fold, so slight folds count only if most patches have one.
    let crossed = |least: f32| {
        lattices
            .iter()
            .filter(|lattice| crossing(lattice) > least)
            .collect::<Vec<_>>()
    };
    let mostly = crossed(0.1);
    let folded = if 2 * mostly.len() > lattices.len() {
        mostly
    } else {
        // 0.97 is the cosine of 14°: two sides point in almost exactly opposite directions.
        let mut plainly = crossed(0.97);
        plainly.retain(|lattice| has_straight_sides(lattice));
        plainly
    };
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
fn swapped(draw: &DrawProbe<'_>, lattices: &[Lattice]) -> Result<Option<Diagnostic>> {
    let patch = lattices[0].patch;
    let [lines, segments] = [0, 1].map(|slot| {
        levels::of_draw(draw).map(|levels| levels[patch].value(LevelSlot::Outer(slot)).ceil())
    });
    let (lines, segments) = (lines?, segments?);

    let are_copies = |lattice: &Lattice| {
        lattice.points[0] == lattice.points[1] && lattice.points[0] == lattice.points[2]
    };
    if lines <= segments.max(1.0) || !lattices.iter().all(are_copies) {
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
    // The tolerance is 0.1% of the patch's diagonal. Points with u + v > 3 are outside a triangle.
    let tolerance = 1e-3 * along_u.distance(along_v);

    (0..16).all(|place| {
        let (u, v) = (place % 4, place / 4);
        let blend = origin
            .lerp(along_u, u as f32 / 3.0)
            .lerp(along_v.lerp(opposite, u as f32 / 3.0), v as f32 / 3.0);
        (domain == Domain::Triangles && u + v > 3) || lattice.at(u, v).distance(blend) <= tolerance
    })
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
fn no_detail(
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

    // The shape is certain to come from the vertex shader only if the input mesh is flat.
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
    // Below level 2 nothing is subdivided, and a surface that is still planar was not displaced.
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
