//! The built-in shapes. Each has normals, texture coordinates, and a tangent that points along
//! increasing t.

mod builder;
mod flat;
mod icosahedron;
mod round;
mod soccerball;
pub mod teapot;

use std::hash::{Hash, Hasher};

use diagnostics::{Result, limits};
use gl_types::Topology;
use glam::Vec3;

use super::{Assembly, Mesh, MeshForm};
use builder::Builder;

pub use flat::Plane;

/// A built-in shape with its dimensions, none of which is NaN. `cells` is the number of quads along s and t.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    /// A square from `-size` to `size`, displaced by `offset` along its normal.
    Quad {
        plane: Plane,
        offset: f32,
        size: f32,
        cells: [u32; 2],
    },
    Sphere {
        radius: f32,
        cells: [u32; 2],
    },
    /// A torus around the z axis. `ring` and `tube` are radii.
    Torus {
        ring: f32,
        tube: f32,
        cells: [u32; 2],
    },
    Box {
        sides: [f32; 3],
    },
    /// A cylinder or cone that stands on the xz plane. `bottom` and `top` are radii.
    Frustum {
        bottom: f32,
        top: f32,
        height: f32,
        cells: [u32; 2],
    },
    Disk {
        z: f32,
        radius: f32,
        cells: [u32; 2],
    },
    Soccerball {
        radius: f32,
    },
    Icosahedron {
        radius: f32,
    },
    Arrow {
        slices: u32,
    },
    /// A lattice of points.
    Cloud {
        counts: [u32; 3],
        is_jittered: bool,
    },
    /// Slices through a cube.
    QuadBox {
        count: u32,
    },
    /// A square of quad patches in the plane y = 0, from `-size` to `size`.
    PatchGrid {
        size: f32,
        cells: [u32; 2],
    },
    /// A cube from `-size` to `size`, with `cells` quads along each edge.
    PatchCube {
        size: f32,
        cells: u32,
    },
    /// A flat control net of `side` by `side` points on each cell of a `PatchGrid`. A net is the grid of control points
    /// of one patch.
    NetGrid {
        size: f32,
        cells: [u32; 2],
        side: u32,
    },
    Teapot,
    TeapotPatches,
}

impl Eq for Shape {}

impl Hash for Shape {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        let lengths = match *self {
            Self::Quad { offset, size, .. } => [offset, size, 0.0],
            Self::Torus { ring, tube, .. } => [ring, tube, 0.0],
            Self::Box { sides } => sides,
            Self::Frustum {
                bottom,
                top,
                height,
                ..
            } => [bottom, top, height],
            Self::Disk { z, radius, .. } => [z, radius, 0.0],
            Self::Sphere { radius, .. }
            | Self::Icosahedron { radius }
            | Self::Soccerball { radius } => [radius, 0.0, 0.0],
            Self::PatchGrid { size, .. }
            | Self::PatchCube { size, .. }
            | Self::NetGrid { size, .. } => [size, 0.0, 0.0],
            _ => [0.0; 3],
        };

        std::mem::discriminant(self).hash(hasher);
        self.drawn_count().to_bits().hash(hasher);
        // Adding zero turns -0 into 0, so that equal values hash equally.
        lengths.map(|length| (length + 0.0).to_bits()).hash(hasher);
    }
}

impl Shape {
    /// Estimates the number of vertices drawn, for checking limits. Returns 0 for shapes whose size is fixed. A cell is
    /// six vertices as two triangles, or four as a patch.
    pub fn drawn_count(&self) -> f64 {
        match *self {
            Self::Quad { cells, .. }
            | Self::Sphere { cells, .. }
            | Self::Torus { cells, .. }
            | Self::Frustum { cells, .. }
            | Self::Disk { cells, .. } => 6.0 * f64::from(cells[0]) * f64::from(cells[1]),
            Self::PatchGrid { cells, .. } => 4.0 * f64::from(cells[0]) * f64::from(cells[1]),
            Self::PatchCube { cells, .. } => 24.0 * f64::from(cells).powi(2),
            Self::NetGrid { cells, side, .. } => {
                f64::from(side).powi(2) * f64::from(cells[0]) * f64::from(cells[1])
            }
            Self::Cloud { counts, .. } => counts.into_iter().map(f64::from).product(),
            Self::Arrow { slices } => 24.0 * f64::from(slices),
            Self::QuadBox { count } => 6.0 * f64::from(count),
            _ => 0.0,
        }
    }

    fn build(&self, builder: &mut Builder) -> Result<()> {
        match *self {
            Self::Quad {
                plane,
                offset,
                size,
                cells,
            } => flat::square(builder, plane, offset, size, cells),
            Self::Sphere { radius, cells } => round::sphere(builder, radius, cells),
            Self::Torus { ring, tube, cells } => round::torus(builder, ring, tube, cells),
            Self::Box { sides } => flat::cuboid(builder, Vec3::from(sides), 1),
            Self::PatchCube { size, cells } => flat::cube(builder, size, cells),
            Self::NetGrid { size, cells, side } => flat::nets(builder, size, cells, side),
            Self::Frustum {
                bottom,
                top,
                height,
                cells,
            } => round::frustum(builder, bottom, top, height, cells),
            Self::Disk { z, radius, cells } => round::disk(builder, z, radius, cells),
            Self::Soccerball { radius } => soccerball::build(builder, radius),
            Self::Icosahedron { radius } => icosahedron::build(builder, radius),
            Self::Arrow { slices } => round::arrow(builder, slices),
            Self::Cloud {
                counts,
                is_jittered: false,
            } => flat::lattice(builder, counts),
            Self::Cloud {
                counts,
                is_jittered: true,
            } => flat::jittered_lattice(builder, counts),
            Self::QuadBox { count } => flat::slices(builder, count),
            Self::PatchGrid { size, cells } => flat::ground(builder, size, cells),
            Self::Teapot | Self::TeapotPatches => teapot::build(builder)?,
        }
        Ok(())
    }

    /// Builds the shape's mesh. Point clouds and shapes that are already patches ignore `form`. The caller
    /// must still call `Mesh::assembled`.
    pub fn mesh(&self, form: MeshForm, assembly: Assembly) -> Result<Mesh> {
        limits::VERTICES.check(self.drawn_count())?;
        if *self == Self::TeapotPatches {
            return Ok(teapot::nets()?.into_mesh());
        }

        let mut builder = Builder::default();
        self.build(&mut builder)?;
        let mut polygons = builder.finish();

        match self {
            Self::Cloud { .. } => Ok(polygons.into_vertices(Topology::Points)),
            Self::NetGrid { side, .. } => Ok(Mesh {
                patch_size: Some(side * side),
                patch_row: Some(*side).filter(|&side| side > 1),
                ..polygons.into_vertices(Topology::Patches)
            }),
            Self::PatchGrid { .. } | Self::PatchCube { .. } => polygons.into_mesh(
                MeshForm::Patches,
                Assembly::Patches {
                    asked_size: Some(4),
                },
            ),
            _ => {
                // At a sphere's poles, half of each quad has no area. Drop those halves, so that they do not become
                // patches.
                let makes_triangle_patches =
                    assembly != Assembly::Primitives && !assembly.takes_quads();
                if form == MeshForm::Triangles && makes_triangle_patches {
                    polygons.remove_slivers();
                }
                polygons.into_mesh(form, assembly)
            }
        }
    }
}
