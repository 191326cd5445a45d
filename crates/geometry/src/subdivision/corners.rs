//! Computes the position and tangents of the limit surface at each corner of each quad.
//!
//! Creases and boundaries divide the faces around a vertex into *sectors*, which are handled separately. The
//! weights are those of Loop and Schaefer, "Approximating Catmull-Clark Subdivision Surfaces with Bicubic
//! Patches" (2008).
//!
//! The *cage* is the control mesh, here all quads. A vertex's *spokes* are the edges that meet at it, and its *valence*
//! is their number. `fit_corners` is the entry point. For each corner it classifies the vertex (`vertex_kind`),
//! collects the sector (`sector_of`), and computes the limit position and the tangents for all of that sector's corners
//! at once (`fit_sector`).

use std::f64::consts::{PI, TAU};

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::cage::{Cage, Corner, Edge, EdgeKey, Spoke, edge_key};

/// Selects a corner of a quad relative to another. The value is the number of steps around the quad.
#[derive(Clone, Copy, PartialEq)]
pub enum NetDirection {
    Here = 0,
    Next = 1,
    Opposite = 2,
    Previous = 3,
}

/// The data that a face's patch needs at one corner.
#[derive(Clone, Copy, Default)]
pub struct CornerFit {
    /// The vertex's position on the limit surface.
    pub limit: DVec3,
    /// The patch's inner control point nearest the corner.
    pub inner: DVec3,
    /// The limit surface's tangents along the face's two edges.
    pub tangent_to_next: DVec3,
    pub tangent_to_previous: DVec3,
    /// The cosine of the angle that each face spans around the vertex.
    pub cosine: f64,
    /// Whether the vertex has two or more sharp edges. A single sharp edge leaves it smooth.
    pub is_creased: bool,
}

/// The classification of a vertex by its sharp edges.
#[derive(Clone, Copy, PartialEq)]
enum VertexKind {
    Smooth,
    /// A crease passes through the vertex, between these two neighbouring points.
    Crease(DVec3, DVec3),
    /// A sharp corner, which stays where it is.
    Pinned,
}

/// The face corners around one vertex, anticlockwise from one sharp edge to the next.
struct Sector {
    corners: Vec<Corner>,
    /// Whether the sector surrounds the vertex completely.
    is_closed: bool,
}

/// Two vectors that span the tangent plane of a sector.
struct TangentFrame {
    /// The tangent along the sector's first edge.
    along: DVec3,
    across: DVec3,
    /// The angle between consecutive edges of the sector, in the tangent plane.
    angle_per_face: f64,
}

impl TangentFrame {
    fn tangent_along_edge(&self, edge: usize) -> DVec3 {
        let angle = self.angle_per_face * edge as f64;
        self.along * angle.cos() + self.across * angle.sin()
    }
}

/// An all-quad cage, with methods to traverse it.
pub struct Quads<'a> {
    cage: &'a Cage,
    edges: FxHashMap<EdgeKey, Edge>,
}

impl<'a> Quads<'a> {
    pub fn new(cage: &'a Cage) -> Self {
        Self {
            cage,
            edges: cage.edges(),
        }
    }

    fn index(&self, corner: Corner, towards: NetDirection) -> usize {
        self.cage.point_after(corner, towards as usize)
    }

    pub fn point(&self, corner: Corner, towards: NetDirection) -> DVec3 {
        self.cage.points[self.index(corner, towards)]
    }

    /// Returns the vector from a corner to another corner of its face.
    fn offset(&self, corner: Corner, towards: NetDirection) -> DVec3 {
        self.point(corner, towards) - self.point(corner, NetDirection::Here)
    }

    fn edge(&self, corner: Corner, towards: NetDirection) -> &Edge {
        &self.edges[&edge_key(
            self.index(corner, NetDirection::Here),
            self.index(corner, towards),
        )]
    }

    pub fn is_sharp(&self, corner: Corner, towards: NetDirection) -> bool {
        self.edge(corner, towards).sharpness > 0.0
    }

    /// Returns the corner at the same vertex in the neighbouring face across the edge `towards`, if there is
    /// one.
    pub fn across(&self, corner: Corner, towards: NetDirection) -> Option<Corner> {
        let [one, other] = self.edge(corner, towards).starts[..] else {
            return None;
        };
        let start = [one, other]
            .into_iter()
            .find(|start| start.face != corner.face)?;

        // The other face traverses the edge in the opposite direction, so an edge that starts at this vertex
        // ends at it there.
        let index = if towards == NetDirection::Next {
            (start.index + 1) % 4
        } else {
            start.index
        };
        let found = Corner {
            face: start.face,
            index,
        };
        let is_same_vertex =
            self.index(found, NetDirection::Here) == self.index(corner, NetDirection::Here);
        is_same_vertex.then_some(found)
    }

    fn vertex_kind(&self, spokes: &[Spoke]) -> VertexKind {
        match self.cage.sharp_neighbours(spokes, 0.0)[..] {
            [] | [_] => VertexKind::Smooth,
            // A vertex with only two edges, both sharp, is the corner of a single face, and stays where it is.
            [before, after] if spokes.len() > 2 => VertexKind::Crease(before, after),
            _ => VertexKind::Pinned,
        }
    }

    /// Returns the sector that contains the corner `member`. At a smooth vertex, a lone sharp edge does not divide the
    /// faces.
    fn sector_of(&self, member: Corner, kind: VertexKind) -> Sector {
        let step = |corner: Corner, towards: NetDirection| {
            let is_stopped = kind != VertexKind::Smooth && self.is_sharp(corner, towards);
            if is_stopped {
                None
            } else {
                self.across(corner, towards)
            }
        };
        let walk = |from: Corner, towards: NetDirection| {
            let next = move |&corner: &Corner| step(corner, towards).filter(|&next| next != from);
            std::iter::successors(Some(from), next)
        };

        // Walk clockwise to the sector's first corner, then anticlockwise over all its corners.
        let first = walk(member, NetDirection::Next).last().unwrap_or(member);
        Sector {
            corners: walk(first, NetDirection::Previous).collect(),
            is_closed: step(first, NetDirection::Next).is_some(),
        }
    }

    /// Returns a weighted sum of the vectors from a sector's vertex to its neighbours. Given a face's index
    /// in the sector, `weights` returns the weights of that face's first edge and of its diagonal.
    fn weighted_sum(&self, sector: &Sector, weights: impl Fn(f64) -> [f64; 2]) -> DVec3 {
        let mut sum = DVec3::ZERO;
        for (index, &corner) in sector.corners.iter().enumerate() {
            let [edge, diagonal] = weights(index as f64);
            sum += edge * self.offset(corner, NetDirection::Next)
                + diagonal * self.offset(corner, NetDirection::Opposite);
        }
        sum
    }

    /// Returns the tangent frame at an interior vertex, whose sector is closed.
    fn closed_frame(&self, sector: &Sector) -> TangentFrame {
        let faces = sector.corners.len() as f64;
        let diagonal = 1.0 / (faces * (4.0 + (PI / faces).cos().powi(2)).sqrt());
        let edge = 1.0 / faces + (PI / faces).cos() * diagonal;

        let sum_by = |wave: fn(f64) -> f64| {
            self.weighted_sum(sector, |i| {
                [
                    edge * wave(TAU * i / faces),
                    diagonal * wave(TAU * (i + 0.5) / faces),
                ]
            })
        };
        TangentFrame {
            along: sum_by(f64::cos),
            across: sum_by(f64::sin),
            angle_per_face: TAU / faces,
        }
    }

    fn tangent_frame(&self, sector: &Sector, kind: VertexKind) -> TangentFrame {
        if sector.is_closed {
            return self.closed_frame(sector);
        }

        let faces = sector.corners.len() as f64;
        let first_edge = self.offset(sector.corners[0], NetDirection::Next);
        let last_edge = self.offset(
            sector.corners[sector.corners.len() - 1],
            NetDirection::Previous,
        );
        if kind == VertexKind::Pinned || sector.corners.len() == 1 {
            // At a corner, the sector spans a quarter turn.
            return TangentFrame {
                along: first_edge,
                across: last_edge,
                angle_per_face: PI / 2.0 / faces,
            };
        }

        // On a boundary or crease, the sector spans a half turn.
        let cosine = (PI / faces).cos();
        let sine = |i: f64| (PI * i / faces).sin();
        let of_border = -(1.0 + 2.0 * cosine)
            * ((1.0 + cosine) / (1.0 - cosine)).sqrt()
            * (first_edge + last_edge);
        let of_inside = self.weighted_sum(sector, |i| [4.0 * sine(i), sine(i) + sine(i + 1.0)]);
        TangentFrame {
            along: (first_edge - last_edge) / 2.0,
            across: (of_border + of_inside) / (3.0 * faces + cosine),
            angle_per_face: PI / faces,
        }
    }

    /// Returns the `CornerFit` of each of a sector's corners, in order.
    fn fit_sector(&self, sector: &Sector, kind: VertexKind) -> Vec<CornerFit> {
        let faces = sector.corners.len();
        let here = self.point(sector.corners[0], NetDirection::Here);

        // An open sector's valence is computed as if the sector were mirrored across its boundary.
        let valence = if sector.is_closed {
            faces
        } else {
            2 * faces.max(2)
        } as f64;
        // The weights are the valence for the vertex, 2 for each neighbour along an edge, and 1 for the opposite
        // corner.
        let inner_point = |&corner: &Corner| {
            let beside =
                self.point(corner, NetDirection::Next) + self.point(corner, NetDirection::Previous);
            (valence * here + 2.0 * beside + self.point(corner, NetDirection::Opposite))
                / (valence + 5.0)
        };
        let inner_points: Vec<DVec3> = sector.corners.iter().map(inner_point).collect();

        let limit = match kind {
            VertexKind::Smooth => inner_points.iter().sum::<DVec3>() / faces as f64,
            // A crease is a cubic B-spline curve, whose limit weights are 1, 4 and 1.
            VertexKind::Crease(before, after) => (before + after + 4.0 * here) / 6.0,
            VertexKind::Pinned => here,
        };
        let frame = self.tangent_frame(sector, kind);

        let fit = |(index, &inner): (usize, &DVec3)| CornerFit {
            limit,
            inner,
            tangent_to_next: frame.tangent_along_edge(index),
            tangent_to_previous: frame.tangent_along_edge(index + 1),
            cosine: frame.angle_per_face.cos(),
            is_creased: kind != VertexKind::Smooth,
        };
        inner_points.iter().enumerate().map(fit).collect()
    }

    /// Returns the `CornerFit` of each face's four corners.
    pub fn fit_corners(&self) -> Vec<[CornerFit; 4]> {
        let spokes = self.cage.spokes(&self.edges);
        let mut fits = vec![[None; 4]; self.cage.faces.count()];

        for face in 0..fits.len() {
            for index in 0..4 {
                if fits[face][index].is_some() {
                    continue;
                }

                let corner = Corner { face, index };
                let kind = self.vertex_kind(&spokes[self.index(corner, NetDirection::Here)]);
                let sector = self.sector_of(corner, kind);
                for (member, fit) in sector.corners.iter().zip(self.fit_sector(&sector, kind)) {
                    fits[member.face][member.index] = Some(fit);
                }
            }
        }
        fits.into_iter()
            .map(|face| face.map(Option::unwrap_or_default))
            .collect()
    }
}
