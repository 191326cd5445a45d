//! Shapes with flat faces, and point clouds.

use glam::{Vec2, Vec3};

use super::builder::{Builder, SurfacePoint};
use crate::random_fraction;

/// The plane of a square, named by the axes along which s and t run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Plane {
    Xy,
    Xz,
    Yz,
}

/// A rectangle with the corners `center ± half_s ± half_t`.
struct Rectangle {
    center: Vec3,
    half_s: Vec3,
    half_t: Vec3,
    normal: Vec3,
}

fn add_rectangle(builder: &mut Builder, cells: [u32; 2], rectangle: Rectangle) {
    let Rectangle {
        center,
        half_s,
        half_t,
        normal,
    } = rectangle;
    let tangent = half_t.normalize_or(Vec3::Y);
    builder.add_sheet(cells, |s, t| {
        let position = center + half_s * (2.0 * s - 1.0) + half_t * (2.0 * t - 1.0);
        SurfacePoint {
            position,
            normal,
            tangent,
        }
    });
}

pub fn square(builder: &mut Builder, plane: Plane, offset: f32, size: f32, cells: [u32; 2]) {
    let [along_s, along_t, normal] = match plane {
        Plane::Xy => [Vec3::X, Vec3::Y, Vec3::Z],
        Plane::Xz => [Vec3::X, Vec3::Z, Vec3::Y],
        Plane::Yz => [Vec3::Y, Vec3::Z, Vec3::X],
    };
    let rectangle = Rectangle {
        center: normal * offset,
        half_s: along_s * size,
        half_t: along_t * size,
        normal,
    };
    add_rectangle(builder, cells, rectangle);
}

/// Adds a square in the plane y = 0. t runs along -z, so that the cells are anticlockwise from above.
pub fn ground(builder: &mut Builder, size: f32, cells: [u32; 2]) {
    let rectangle = Rectangle {
        center: Vec3::ZERO,
        half_s: Vec3::X * size,
        half_t: Vec3::NEG_Z * size,
        normal: Vec3::Y,
    };
    add_rectangle(builder, cells, rectangle);
}

/// Adds a separate `side` by `side` control net for each cell of `ground`. If `side` is 1, the point is the
/// cell's centre.
pub fn nets(builder: &mut Builder, size: f32, [columns, rows]: [u32; 2], side: u32) {
    for [column, row, _] in lattice_cells([columns, rows, 1]) {
        for [across, along, _] in lattice_cells([side, side, 1]) {
            let s = (column as f32 + evenly_spread(across, side)) / columns as f32;
            let t = (row as f32 + evenly_spread(along, side)) / rows as f32;

            let position = Vec3::new(2.0 * s - 1.0, 0.0, 1.0 - 2.0 * t) * size;
            let point = SurfacePoint {
                position,
                normal: Vec3::Y,
                tangent: Vec3::NEG_Z,
            };
            builder.add_vertex(point, Vec3::new(s, t, 0.0));
        }
    }
}

/// Adds a cube whose faces share bit-identical edge positions, because the points are rounded to integers
/// before they are scaled.
pub fn cube(builder: &mut Builder, size: f32, cells: u32) {
    let half_side = cells as f32;
    cuboid(builder, Vec3::splat(2.0 * half_side), cells);
    builder.move_points(|point| (point.round() + 0.0) / half_side * size);
}

/// Adds a box centred on the origin, with `cells` by `cells` quads per face.
pub fn cuboid(builder: &mut Builder, sides: Vec3, cells: u32) {
    let half = sides / 2.0;
    for normal in [
        Vec3::X,
        Vec3::NEG_X,
        Vec3::Y,
        Vec3::NEG_Y,
        Vec3::Z,
        Vec3::NEG_Z,
    ] {
        let up = if normal.y == 0.0 {
            Vec3::Y
        } else {
            Vec3::NEG_Z * normal.y
        };
        let right = up.cross(normal);
        let face = Rectangle {
            center: normal * half,
            half_s: right * half,
            half_t: up * half,
            normal,
        };
        add_rectangle(builder, [cells; 2], face);
    }
}

/// Returns value number `index` of `count` evenly spaced values from 0 to 1, or 0.5 if there is only one.
fn evenly_spread(index: u32, count: u32) -> f32 {
    if count > 1 {
        index as f32 / (count - 1) as f32
    } else {
        0.5
    }
}

/// Adds a vertex in the cube from -1 to 1, given its texture coordinate, which runs from 0 to 1 over the
/// cube.
fn add_in_cube(builder: &mut Builder, texcoord: Vec3) -> u32 {
    let point = SurfacePoint {
        position: texcoord * 2.0 - 1.0,
        normal: Vec3::Z,
        tangent: Vec3::Y,
    };
    builder.add_vertex(point, texcoord)
}

/// Returns the coordinates of each cell of a lattice, with x varying fastest.
fn lattice_cells([nx, ny, nz]: [u32; 3]) -> impl Iterator<Item = [u32; 3]> {
    (0..nx * ny * nz).map(move |index| [index % nx, index / nx % ny, index / (nx * ny)])
}

pub fn lattice(builder: &mut Builder, counts: [u32; 3]) {
    for cell in lattice_cells(counts) {
        let place = [0, 1, 2].map(|axis| evenly_spread(cell[axis], counts[axis]));
        add_in_cube(builder, place.into());
    }
}

/// Adds one point per cell, at a repeatable pseudo-random position within the cell.
pub fn jittered_lattice(builder: &mut Builder, counts: [u32; 3]) {
    for (index, cell) in (0..).zip(lattice_cells(counts)) {
        let place = [0, 1, 2].map(|axis| {
            let in_cell = random_fraction(index * 3 + axis as u32);
            (cell[axis] as f32 + in_cell) / counts[axis] as f32
        });
        add_in_cube(builder, place.into());
    }
}

/// Adds `count` square slices through the cube from -1 to 1, from back to front.
pub fn slices(builder: &mut Builder, count: u32) {
    for slice in 0..count {
        let z = evenly_spread(slice, count);
        let corners = [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y]
            .map(|corner| add_in_cube(builder, corner.extend(z)));
        builder.add_face(&corners);
    }
}
