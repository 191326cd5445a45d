//! The primitives that the tessellator generates for a draw, in clip coordinates.

use std::ops::Range;

use diagnostics::{Code, Diagnostic, Result};
use gl_types::{Stage, Tessellation};
use glam::{DMat4, Vec2, Vec4};
use render::DrawRange;
use scene::DrawId;

use super::View;
use crate::analysis::space::{self, Space};
use crate::capture::{self, Positioned};
use crate::probe::{CapturePoint, DrawProbe};

/// The most primitives that one mesh holds. Each takes about 100 bytes.
const MAX_PRIMITIVES: usize = 3_000_000;

/// A point of a primitive.
#[derive(Clone, Copy)]
pub struct Corner {
    pub clip: Vec4,
    /// The x and y of its `gl_TessCoord`.
    pub coord: Vec2,
}

impl Corner {
    pub fn lerp(self, other: Self, share: f32) -> Self {
        Self {
            clip: self.clip.lerp(other.clip, share),
            coord: self.coord.lerp(other.coord, share),
        }
    }

    /// Returns the point of a triangle at which its second and third corners have these weights.
    pub fn between(corners: &[Self], weights: Vec2) -> Self {
        let [first, second, third] = [corners[0], corners[1], corners[2]];
        Self {
            clip: first.clip
                + weights.x * (second.clip - first.clip)
                + weights.y * (third.clip - first.clip),
            coord: first.coord
                + weights.x * (second.coord - first.coord)
                + weights.y * (third.coord - first.coord),
        }
    }
}

/// A patch that was not discarded.
pub struct Patch {
    /// Its index across all instances.
    pub index: usize,
    pub primitives: Range<usize>,
}

pub struct Mesh {
    pub tessellation: Tessellation,
    pub view: View,
    /// The patches, in order of their indices.
    pub patches: Vec<Patch>,
    /// How many patches the draw sends, the discarded ones included.
    pub patches_sent: usize,
    corners: Vec<Corner>,
    /// Takes the evaluation shader's positions to clip coordinates.
    pub to_clip: DMat4,
}

#[derive(PartialEq, Eq, Hash)]
struct SpaceInEveryFrame(DrawId);

/// Where a geometry shader does the projecting, the scene's matrices stand in for it.
fn to_clip(draw: &DrawProbe<'_>) -> Result<DMat4> {
    if !draw.has(Stage::Geometry) {
        return Ok(DMat4::IDENTITY);
    }
    // The space is found once, so that two frames cannot be read in different ways.
    let find = || space::at(draw, CapturePoint::BeforeGeometry);
    let space = match draw
        .probe
        .cached_for_renderer(SpaceInEveryFrame(draw.call.id), find)?
    {
        Space::Clip => return Ok(DMat4::IDENTITY),
        Space::Given { .. } => find()?,
        space => space,
    };
    Ok(space.world_to_clip(&draw.matrices) * space.to_world(&draw.matrices))
}

impl Mesh {
    /// Captures a range of a draw, whose tessellation must make triangles or segments.
    pub fn of(draw: &DrawProbe<'_>, tessellation: Tessellation, range: DrawRange) -> Result<Self> {
        let each = draw.call.patches() as usize;
        let mut mesh = Self {
            tessellation,
            view: View::of(draw),
            patches: Vec::new(),
            patches_sent: each * draw.call.instances() as usize,
            corners: Vec::new(),
            to_clip: to_clip(draw)?,
        };
        let mut count = 0;
        draw.capture_range(&capture::surface(draw), range, |records| {
            for primitive in records.chunks_exact(mesh.corners_each()) {
                count += 1;
                if count > MAX_PRIMITIVES {
                    return;
                }
                let index = primitive[0].instance as usize * each + primitive[0].patch as usize;
                match mesh.patches.last_mut().filter(|patch| patch.index == index) {
                    Some(patch) => patch.primitives.end = count,
                    None => mesh.patches.push(Patch {
                        index,
                        primitives: count - 1..count,
                    }),
                }
                for record in primitive {
                    mesh.corners.push(Corner {
                        clip: mesh.in_clip(record.position()),
                        coord: record.tess_coord.truncate(),
                    });
                }
            }
        })?;
        if count > MAX_PRIMITIVES {
            return Err(Diagnostic::error(
                Code::TooLarge,
                format!("this draw makes over {MAX_PRIMITIVES} primitives, too many to measure"),
            )
            .at(draw.span())
            .help("lower its levels, or draw it in pieces"));
        }
        Ok(mesh)
    }

    pub(super) fn in_clip(&self, position: Vec4) -> Vec4 {
        if self.to_clip == DMat4::IDENTITY {
            position
        } else {
            (self.to_clip * position.as_dvec4()).as_vec4()
        }
    }

    pub fn corners_each(&self) -> usize {
        self.tessellation.primitive().vertices() as usize
    }

    pub fn primitives(&self) -> std::slice::ChunksExact<'_, Corner> {
        self.corners.chunks_exact(self.corners_each())
    }

    pub fn primitive(&self, index: usize) -> &[Corner] {
        &self.corners[index * self.corners_each()..][..self.corners_each()]
    }

    /// Returns the corners of a patch's primitives, which are none if it was discarded.
    pub fn corners_of(&self, patch: usize) -> &[Corner] {
        let Ok(position) = self
            .patches
            .binary_search_by_key(&patch, |patch| patch.index)
        else {
            return &[];
        };
        let Range { start, end } = self.patches[position].primitives;
        &self.corners[start * self.corners_each()..end * self.corners_each()]
    }

    /// Whether a patch is cut in the same way in both meshes.
    pub fn cuts_alike(&self, other: &Self, patch: usize) -> bool {
        self.corners_of(patch)
            .iter()
            .map(|corner| corner.coord)
            .eq(other.corners_of(patch).iter().map(|corner| corner.coord))
    }

    pub fn patch(&self, patch: usize) -> PatchMesh<'_> {
        PatchMesh::new(self.corners_of(patch), self.corners_each())
    }
}

/// One patch's primitives, sorted into a grid over its domain.
pub struct PatchMesh<'a> {
    side: usize,
    cells: Vec<Vec<&'a [Corner]>>,
}

impl<'a> PatchMesh<'a> {
    fn new(corners: &'a [Corner], corners_each: usize) -> Self {
        let side = (corners.len() / 16).isqrt().max(1);
        let mut mesh = Self {
            side,
            cells: vec![Vec::new(); side * side],
        };
        for primitive in corners.chunks_exact(corners_each) {
            let coords = primitive.iter().map(|corner| corner.coord);
            let [left, bottom] = mesh.cell_of(coords.clone().fold(Vec2::ONE, Vec2::min));
            let [right, top] = mesh.cell_of(coords.fold(Vec2::ZERO, Vec2::max));
            for row in bottom..=top {
                mesh.cells[row * side..][left..=right]
                    .iter_mut()
                    .for_each(|cell| cell.push(primitive));
            }
        }
        mesh
    }

    fn cell_of(&self, coord: Vec2) -> [usize; 2] {
        coord
            .to_array()
            .map(|share| ((share * self.side as f32) as usize).min(self.side - 1))
    }

    /// Returns where a tessellation coordinate is drawn, or `None` if no primitive has it.
    pub fn drawn_at(&self, coord: Vec2) -> Option<Vec4> {
        /// How far outside a primitive rounding may put a point of its edge, as a share of the primitive.
        const SLACK: f32 = 1e-3;

        let [column, row] = self.cell_of(coord);
        self.cells[row * self.side + column]
            .iter()
            .find_map(|corners| {
                let (offset, along) = (
                    coord - corners[0].coord,
                    corners[1].coord - corners[0].coord,
                );
                let Some(third) = corners.get(2) else {
                    let share = offset.x / along.x;
                    return (offset.y.abs() < 1e-6 && (-SLACK..=1.0 + SLACK).contains(&share))
                        .then(|| corners[0].lerp(corners[1], share).clip);
                };
                let across = third.coord - corners[0].coord;
                let weights = Vec2::new(offset.perp_dot(across), along.perp_dot(offset))
                    / along.perp_dot(across);
                (weights.x >= -SLACK && weights.y >= -SLACK && weights.element_sum() <= 1.0 + SLACK)
                    .then(|| Corner::between(corners, weights).clip)
            })
    }
}
