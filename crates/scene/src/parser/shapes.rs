//! Commands that draw a built-in shape, or a mesh from a file.

use diagnostics::Result;
use geometry::{MeshForm, Plane, Shape};

use super::line::Line;
use super::state::Parser;
use crate::Geometry;

pub fn model(parser: &mut Parser, line: &mut Line<'_>, form: MeshForm) -> Result<()> {
    parser.draw(Geometry::Model(line.file()?, form), &line.span);
    Ok(())
}

pub fn patches(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.draw(Geometry::Patches(line.file()?), &line.span);
    Ok(())
}

pub fn shapefile(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.draw(Geometry::Shapefile(line.file()?), &line.span);
    Ok(())
}

/// Draws a shape: its faces, or its edges if the command's name starts with `Wire`.
fn draw(parser: &mut Parser, line: &Line<'_>, shape: Shape) -> Result<()> {
    let is_wire = line.name.to_lowercase().starts_with("wire");
    let form = if is_wire {
        MeshForm::Wire
    } else {
        MeshForm::Triangles
    };
    parser.draw(Geometry::Shape(shape, form), &line.span);
    Ok(())
}

/// Converts a count of cells or slices to an integer of at least `least`. The upper limit is checked when the
/// shape is built.
fn at_least(least: u32, count: f32) -> u32 {
    (count as u32).max(least)
}

pub fn quad(parser: &mut Parser, line: &mut Line<'_>, plane: Plane) -> Result<()> {
    let [offset, size, across, along] = line.numbers_or_defaults();
    let cells = [at_least(1, across), at_least(1, along)];
    draw(
        parser,
        line,
        Shape::Quad {
            plane,
            offset,
            size,
            cells,
        },
    )
}

pub fn sphere(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let [radius, slices, stacks] = line.numbers_or_defaults();
    let cells = [at_least(3, slices), at_least(2, stacks)];
    draw(parser, line, Shape::Sphere { radius, cells })
}

/// Parses `Torus`. Scenes give the two radii in either order, so the larger is taken as the ring's.
pub fn torus(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let [one_radius, other_radius, sides, rings] = line.numbers_or_defaults();
    let torus = Shape::Torus {
        ring: one_radius.max(other_radius),
        tube: one_radius.min(other_radius),
        cells: [at_least(3, rings), at_least(3, sides)],
    };
    draw(parser, line, torus)
}

pub fn cuboid(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let sides = line.three_numbers_or_one_for_all();
    draw(parser, line, Shape::Box { sides })
}

pub fn cylinder(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    frustum(parser, line, 1.0)
}

pub fn cone(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    frustum(parser, line, 0.0)
}

/// Draws a cylinder or cone. `taper` is the top radius divided by the bottom radius.
fn frustum(parser: &mut Parser, line: &mut Line<'_>, taper: f32) -> Result<()> {
    let [radius, height, slices, stacks] = line.numbers_or_defaults();
    let frustum = Shape::Frustum {
        bottom: radius,
        top: taper * radius,
        height,
        cells: [at_least(3, slices), at_least(1, stacks)],
    };
    draw(parser, line, frustum)
}

pub fn disk(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let [z, radius, slices, rings] = line.numbers_or_defaults();
    let cells = [at_least(3, slices), at_least(1, rings)];
    draw(parser, line, Shape::Disk { z, radius, cells })
}

pub fn teapot(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    draw(parser, line, Shape::Teapot)
}

pub fn teapot_patches(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    draw(parser, line, Shape::TeapotPatches)
}

pub fn patch_grid(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let [across, along, size] = line.numbers_or_defaults();
    let cells = [at_least(1, across), at_least(1, along)];
    draw(parser, line, Shape::PatchGrid { size, cells })
}

pub fn patch_cube(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let [cells, size] = line.numbers_or_defaults();
    let cells = at_least(1, cells);
    draw(parser, line, Shape::PatchCube { size, cells })
}

pub fn net_grid(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let [across, along, size, side] = line.numbers_or_defaults();
    let cells = [at_least(1, across), at_least(1, along)];
    let side = at_least(1, side);
    draw(parser, line, Shape::NetGrid { size, cells, side })
}

pub fn soccerball(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let [radius] = line.numbers_or_defaults();
    draw(parser, line, Shape::Soccerball { radius })
}

pub fn icosahedron(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let [radius] = line.numbers_or_defaults();
    draw(parser, line, Shape::Icosahedron { radius })
}

pub fn arrow(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let [slices] = line.numbers_or_defaults().map(|slices| at_least(3, slices));
    draw(parser, line, Shape::Arrow { slices })
}

pub fn point_cloud(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let counts = line.numbers_or_defaults().map(|count| at_least(1, count));
    draw(
        parser,
        line,
        Shape::Cloud {
            counts,
            is_jittered: false,
        },
    )
}

pub fn jitter_cloud(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let counts = line.numbers_or_defaults().map(|count| at_least(1, count));
    draw(
        parser,
        line,
        Shape::Cloud {
            counts,
            is_jittered: true,
        },
    )
}

pub fn quad_box(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let [count] = line.numbers_or_defaults().map(|count| at_least(1, count));
    draw(parser, line, Shape::QuadBox { count })
}
