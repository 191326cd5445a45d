//! The built-in shapes. Each has normals, texture coordinates, and a tangent that points along
//! increasing t.

use std::f64::consts::TAU;

use glam::{Vec2, Vec3, vec2, vec3};

use super::{Attribute, Mesh, Topology, bezier, soccerball};
use crate::{diagnostic::Result, limits};

#[derive(Clone, Copy, Debug)]
pub enum Plane {
    Xy,
    Xz,
    Yz,
}

#[derive(Clone, Copy, Debug)]
pub enum Shape {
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
    Torus {
        ring: f32,
        tube: f32,
        cells: [u32; 2],
    },
    Box {
        sides: [f32; 3],
    },
    /// A cylinder or cone that stands on the xz plane.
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
    Arrow {
        slices: u32,
    },
    Cloud {
        counts: [u32; 3],
        jitter: bool,
    },
    QuadBox {
        count: u32,
    },
    PatchGrid {
        size: f32,
        cells: [u32; 2],
    },
    Teapot,
    TeapotPatches,
}

pub(super) struct Vertex {
    pub position: Vec3,
    pub normal: Vec3,
    pub tangent: Vec3,
}

/// Collects sheets of quads.
#[derive(Default)]
pub(super) struct Builder {
    columns: [Vec<f32>; 4],
    indices: Vec<u32>,
}

impl Builder {
    pub fn vertex(&mut self, vertex: Vertex, texcoord: Vec3) -> u32 {
        let vectors = [vertex.position, vertex.normal, vertex.tangent, texcoord];
        self.columns
            .iter_mut()
            .zip(vectors)
            .for_each(|(column, vector)| column.extend(vector.to_array()));
        (self.columns[0].len() / 3 - 1) as u32
    }

    pub fn face(&mut self, corners: [u32; 4]) {
        self.indices.extend(corners);
    }

    /// A sheet over the unit square, wound so that its front is the side that its normals are on.
    pub fn sheet(&mut self, [across, along]: [u32; 2], at: impl Fn(f32, f32) -> Vertex) {
        let first = (self.columns[0].len() / 3) as u32;
        for (row, column) in
            (0..=along).flat_map(|row| (0..=across).map(move |column| (row, column)))
        {
            let (s, t) = (column as f32 / across as f32, row as f32 / along as f32);
            self.vertex(at(s, t), vec3(s, t, 0.0));
        }
        let middle = at(0.4, 0.4);
        let facing = (at(0.41, 0.4).position - middle.position)
            .cross(at(0.4, 0.41).position - middle.position);
        let backwards = facing.dot(middle.normal) < 0.0;
        for a in (0..along)
            .flat_map(|row| (0..across).map(move |column| first + row * (across + 1) + column))
        {
            let (b, c, d) = (a + 1, a + across + 2, a + across + 1);
            self.face(if backwards {
                [a, d, c, b]
            } else {
                [a, b, c, d]
            });
        }
    }

    /// The rectangle `center ± u ± v`.
    fn rectangle(&mut self, cells: [u32; 2], center: Vec3, [u, v]: [Vec3; 2], normal: Vec3) {
        let tangent = v.normalize_or(Vec3::Y);
        self.sheet(cells, |s, t| Vertex {
            position: center + u * (2.0 * s - 1.0) + v * (2.0 * t - 1.0),
            normal,
            tangent,
        });
    }

    /// A line from one (radius, height) to another, turned about `axis`. Outside is on its right.
    fn turned(&mut self, cells: [u32; 2], [from, to]: [Vec2; 2], [first, second, axis]: [Vec3; 3]) {
        let slope = (to - from).normalize_or(Vec2::Y);
        self.sheet(cells, |s, t| {
            let (around, point) = (circle(s), from * (1.0 - t) + to * t);
            let out = first * around.x + second * around.y;
            let (normal, tangent) = (
                out * slope.y - axis * slope.x,
                out * slope.x + axis * slope.y,
            );
            Vertex {
                position: out * point.x + axis * point.y,
                normal,
                tangent,
            }
        });
    }

    fn finish(self, topology: Topology) -> Mesh {
        let attributes = [
            Attribute::Position,
            Attribute::Normal,
            Attribute::Tangent,
            Attribute::TexCoord,
        ];
        let columns = attributes.into_iter().zip(self.columns);
        let mesh = columns.fold(Mesh::new(topology), |mesh, (attribute, values)| {
            mesh.with(attribute, 3, values)
        });
        if topology == Topology::Points {
            mesh
        } else {
            mesh.indexed(topology, self.indices)
        }
    }
}

/// The point that far round the unit circle, exact at the quarters so that seams and poles close.
fn circle(turns: f32) -> Vec2 {
    let (sine, cosine) = (f64::from(turns) * TAU).sin_cos();
    let exact = |value: f64| {
        if value.abs() < 1e-9 {
            0.0
        } else {
            value as f32
        }
    };
    vec2(exact(cosine), exact(sine))
}

/// A number in 0..1 that depends only on `seed`.
pub fn scatter(seed: u32) -> f32 {
    let mixed = (0..3).fold(seed.wrapping_add(0x9e37_79b9), |bits, _| {
        (bits ^ (bits >> 15)).wrapping_mul(0x2c1b_3c6d)
    });
    ((mixed ^ (mixed >> 16)) >> 8) as f32 / (1 << 24) as f32
}

/// The `index`th of `count` places that span 0 to 1.
fn spread(index: u32, count: u32) -> f32 {
    if count > 1 {
        index as f32 / (count - 1) as f32
    } else {
        0.5
    }
}

fn in_volume(at: Vec3) -> Vertex {
    Vertex {
        position: at * 2.0 - 1.0,
        normal: Vec3::Z,
        tangent: Vec3::Y,
    }
}

impl Shape {
    /// How many vertices it draws, near enough, where the scene can ask for too many.
    pub fn drawn_count(&self) -> f64 {
        match *self {
            Self::Quad { cells, .. }
            | Self::Sphere { cells, .. }
            | Self::Torus { cells, .. }
            | Self::Frustum { cells, .. }
            | Self::Disk { cells, .. } => 6.0 * f64::from(cells[0]) * f64::from(cells[1]),
            Self::PatchGrid { cells, .. } => 4.0 * f64::from(cells[0]) * f64::from(cells[1]),
            Self::Cloud { counts, .. } => counts.into_iter().map(f64::from).product(),
            Self::Arrow { slices } => 24.0 * f64::from(slices),
            Self::QuadBox { count } => 6.0 * f64::from(count),
            _ => 0.0,
        }
    }

    pub fn mesh(&self) -> Result<Mesh> {
        limits::VERTICES.check(self.drawn_count())?;
        let mut builder = Builder::default();
        match *self {
            Self::Quad {
                plane,
                offset,
                size,
                cells,
            } => {
                let [u, v, normal] = match plane {
                    Plane::Xy => [Vec3::X, Vec3::Y, Vec3::Z],
                    Plane::Xz => [Vec3::X, Vec3::Z, Vec3::Y],
                    Plane::Yz => [Vec3::Y, Vec3::Z, Vec3::X],
                };
                builder.rectangle(cells, normal * offset, [u * size, v * size], normal);
            }
            Self::Sphere { radius, cells } => builder.sheet(cells, |s, t| {
                let (longitude, latitude) = (circle(s - 0.5), circle((t - 0.5) / 2.0));
                let out = vec3(longitude.x, 0.0, -longitude.y);
                let normal = out * latitude.x + Vec3::Y * latitude.y;
                Vertex {
                    position: normal * radius,
                    normal,
                    tangent: Vec3::Y * latitude.x - out * latitude.y,
                }
            }),
            Self::Torus { ring, tube, cells } => builder.sheet(cells, |s, t| {
                let (out, around) = (circle(s).extend(0.0), circle(t));
                let normal = out * around.x + Vec3::Z * around.y;
                Vertex {
                    position: out * ring + normal * tube,
                    normal,
                    tangent: Vec3::Z * around.x - out * around.y,
                }
            }),
            Self::Box { sides } => {
                let half = Vec3::from(sides) / 2.0;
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
                    builder.rectangle(
                        [1, 1],
                        normal * half,
                        [up.cross(normal) * half, up * half],
                        normal,
                    );
                }
            }
            Self::Frustum {
                bottom,
                top,
                height,
                cells,
            } => {
                let axes = [Vec3::NEG_X, Vec3::Z, Vec3::Y];
                builder.turned(cells, [vec2(bottom, 0.0), vec2(top, height)], axes);
                builder.turned([cells[0], 1], [Vec2::ZERO, vec2(bottom, 0.0)], axes);
                if top != 0.0 {
                    builder.turned([cells[0], 1], [vec2(top, height), vec2(0.0, height)], axes);
                }
            }
            Self::Disk { z, radius, cells } => {
                builder.sheet(cells, |s, t| Vertex {
                    position: (circle(s) * t * radius).extend(z),
                    normal: Vec3::Z,
                    tangent: Vec3::Y,
                });
                // A disk shows the middle of a picture, not a picture wrapped round it.
                let [positions, _, _, texcoords] = &mut builder.columns;
                for (position, texcoord) in positions.chunks(3).zip(texcoords.chunks_mut(3)) {
                    (0..2).for_each(|axis| texcoord[axis] = 0.5 + 0.5 * position[axis] / radius);
                }
            }
            Self::Arrow { slices } => {
                let profile = [
                    Vec2::ZERO,
                    vec2(0.05, 0.0),
                    vec2(0.05, 0.75),
                    vec2(0.125, 0.75),
                    vec2(0.0, 1.0),
                ];
                profile.windows(2).for_each(|ends| {
                    builder.turned([slices, 1], [ends[0], ends[1]], [Vec3::Y, Vec3::Z, Vec3::X])
                });
            }
            Self::Cloud {
                counts: counts @ [nx, ny, nz],
                jitter,
            } => {
                for index in 0..nx * ny * nz {
                    let cell = [index % nx, index / nx % ny, index / (nx * ny)];
                    let jittered = |axis: usize| {
                        (cell[axis] as f32 + scatter(index * 3 + axis as u32)) / counts[axis] as f32
                    };
                    let at = Vec3::from([0, 1, 2].map(|axis| {
                        if jitter {
                            jittered(axis)
                        } else {
                            spread(cell[axis], counts[axis])
                        }
                    }));
                    builder.vertex(in_volume(at), at);
                }
                return Ok(builder.finish(Topology::Points));
            }
            Self::QuadBox { count } => {
                for z in (0..count).map(|slice| spread(slice, count)) {
                    let corners =
                        [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y].map(|corner| corner.extend(z));
                    let corners = corners.map(|at| builder.vertex(in_volume(at), at));
                    builder.face(corners);
                }
            }
            Self::PatchGrid { size, cells } => {
                builder.rectangle(
                    cells,
                    Vec3::ZERO,
                    [Vec3::X * size, Vec3::NEG_Z * size],
                    Vec3::Y,
                );
                return Ok(builder.finish(Topology::Quads).into_patches(Some(4)));
            }
            Self::Soccerball { radius } => soccerball::build(&mut builder, radius),
            Self::Teapot => bezier::teapot()?
                .chunks(16)
                .for_each(|net| builder.sheet([14, 14], |u, v| bezier::evaluate(net, u, v))),
            Self::TeapotPatches => return Ok(bezier::mesh(bezier::teapot()?, [4, 4])),
        }
        Ok(builder.finish(Topology::Quads))
    }
}
