//! Bicubic patches that approximate a Catmull-Clark surface, after Loop and Schaefer (2008).
//!
//! Each quad becomes a Bézier patch for its position, and two more for its tangents. The position
//! patches meet without gaps, though with a slight fold round an extraordinary vertex; the tangent
//! patches give normals that agree there all the same. A crease or border cuts the faces round a
//! vertex into sectors that are treated apart.

use std::f64::consts::{PI, TAU};

use glam::{DVec3, Vec3};

use super::{
    Attribute, Mesh, bezier,
    catmull_clark::{Cage, Edges, edge_key},
};
use crate::{diagnostic::Result, limits};

/// A face, and one of its corners.
type Corner = (usize, usize);

/// What the patch of a face needs at one corner.
#[derive(Clone, Copy, Default)]
struct CornerData {
    limit: DVec3,
    /// The inner control point nearest the corner.
    inner: DVec3,
    /// The limit surface's tangents along the edge to the next corner and to the previous one.
    tangents: [DVec3; 2],
    /// The cosine of the angle that one face takes up round the vertex.
    cosine: f64,
    /// Whether sharp edges bend the surface here: one alone does not.
    creased: bool,
}

struct Fitter<'a> {
    cage: &'a Cage,
    edges: Edges,
}

impl Fitter<'_> {
    fn index(&self, (face, corner): Corner, step: usize) -> usize {
        self.cage.faces[face][(corner + step) % 4]
    }

    fn point(&self, corner: Corner, step: usize) -> DVec3 {
        self.cage.points[self.index(corner, step)]
    }

    fn is_sharp(&self, corner: Corner, step: usize) -> bool {
        self.edges[&edge_key(self.index(corner, 0), self.index(corner, step))].sharpness > 0.0
    }

    /// The same vertex in the face across the edge to the next (`step` 1) or previous (3) corner.
    fn across(&self, corner: Corner, step: usize) -> Option<Corner> {
        let sides = &self.edges[&edge_key(self.index(corner, 0), self.index(corner, step))].sides;
        let &(face, start) = sides
            .iter()
            .find(|side| side.0 != corner.0)
            .filter(|_| sides.len() == 2)?;
        let other = (face, (start + usize::from(step == 1)) % 4);
        (self.index(other, 0) == self.index(corner, 0)).then_some(other)
    }

    /// The corners round a vertex, anticlockwise, between two sharp edges if `creased`; and whether
    /// they close up.
    fn sector(&self, start: Corner, creased: bool) -> (Vec<Corner>, bool) {
        let walk = |from: Corner, step: usize| {
            let next = move |&at: &Corner| {
                self.across(at, step)
                    .filter(|&to| to != from && !(creased && self.is_sharp(at, step)))
            };
            std::iter::successors(Some(from), next)
        };
        let corners: Vec<Corner> = walk(walk(start, 1).last().unwrap_or(start), 3).collect();
        let closed =
            !(creased && self.is_sharp(corners[0], 1)) && self.across(corners[0], 1).is_some();
        (corners, closed)
    }

    /// The tangent along each edge of a sector, and the angle between two of them. `pinned` marks a
    /// sharp corner.
    fn tangents(&self, corners: &[Corner], closed: bool, pinned: bool) -> (Vec<DVec3>, f64) {
        let (here, k) = (self.point(corners[0], 0), corners.len() as f64);
        let [first, last] = [
            self.point(corners[0], 1) - here,
            self.point(corners[corners.len() - 1], 3) - here,
        ];
        let sum = |weights: &dyn Fn(f64) -> [f64; 2]| -> DVec3 {
            let term = |(at, &corner): (usize, &Corner)| {
                let [edge, diagonal] = weights(at as f64);
                edge * (self.point(corner, 1) - here) + diagonal * (self.point(corner, 2) - here)
            };
            corners.iter().enumerate().map(term).sum()
        };
        let (angle, along, across) = if closed {
            let diagonal = 1.0 / (k * (4.0 + (PI / k).cos().powi(2)).sqrt());
            let edge = 1.0 / k + (PI / k).cos() * diagonal;
            let [along, across] = [f64::cos, f64::sin].map(|wave| {
                sum(&|i| {
                    [
                        edge * wave(TAU * i / k),
                        diagonal * wave(TAU * (i + 0.5) / k),
                    ]
                })
            });
            (TAU / k, along, across)
        } else if pinned || corners.len() == 1 {
            (PI / 2.0 / k, first, last)
        } else {
            let (cosine, sine) = ((PI / k).cos(), |i: f64| (PI * i / k).sin());
            let ends =
                -(1.0 + 2.0 * cosine) * ((1.0 + cosine) / (1.0 - cosine)).sqrt() * (first + last);
            (
                PI / k,
                (first - last) / 2.0,
                (ends + sum(&|i| [4.0 * sine(i), sine(i) + sine(i + 1.0)])) / (3.0 * k + cosine),
            )
        };
        (
            (0..=corners.len())
                .map(|i| along * (angle * i as f64).cos() + across * (angle * i as f64).sin())
                .collect(),
            angle,
        )
    }

    fn corner_data(&self) -> Vec<[CornerData; 4]> {
        let spokes = self.cage.spokes(&self.edges);
        let mut data = vec![[None; 4]; self.cage.faces.len()];
        for start in (0..data.len()).flat_map(|face| (0..4).map(move |corner| (face, corner))) {
            if data[start.0][start.1].is_some() {
                continue;
            }
            let (here, spokes) = (self.point(start, 0), &spokes[self.index(start, 0)]);
            let sharp: Vec<DVec3> = spokes
                .iter()
                .filter(|spoke| spoke.1 > 0.0)
                .map(|spoke| self.cage.points[spoke.0])
                .collect();
            let (creased, pinned) = (
                sharp.len() >= 2,
                sharp.len() > 2 || (sharp.len() == 2 && spokes.len() == 2),
            );
            let (corners, closed) = self.sector(start, creased);
            let valence = if closed {
                corners.len()
            } else {
                2 * corners.len().max(2)
            } as f64;
            let inner = |at: Corner| {
                (valence * here + 2.0 * (self.point(at, 1) + self.point(at, 3)) + self.point(at, 2))
                    / (valence + 5.0)
            };
            let limit = match sharp[..] {
                _ if pinned => here,
                [a, b] => (a + b + 4.0 * here) / 6.0,
                _ => corners.iter().map(|&at| inner(at)).sum::<DVec3>() / corners.len() as f64,
            };
            let (tangents, angle) = self.tangents(&corners, closed, pinned);
            for (at, &corner) in corners.iter().enumerate() {
                let tangents = [tangents[at], tangents[at + 1]];
                data[corner.0][corner.1] = Some(CornerData {
                    limit,
                    inner: inner(corner),
                    tangents,
                    cosine: angle.cos(),
                    creased,
                });
            }
        }
        data.into_iter()
            .map(|face| face.map(Option::unwrap_or_default))
            .collect()
    }

    /// The control point on the edge from a corner to the next (`step` 1) or previous (3) one.
    fn edge_point(&self, data: &[[CornerData; 4]], corner: Corner, step: usize) -> DVec3 {
        let own = &data[corner.0][corner.1];
        match self
            .across(corner, step)
            .filter(|_| !(own.creased && self.is_sharp(corner, step)))
        {
            Some((face, other)) => (own.inner + data[face][other].inner) / 2.0,
            None => (2.0 * self.point(corner, 0) + self.point(corner, step)) / 3.0,
        }
    }

    /// The 4 by 4 nets of a face's position and of its derivatives in u and v.
    fn patch(&self, data: &[[CornerData; 4]], face: usize) -> [[DVec3; 16]; 3] {
        // Each corner's own, next, previous and inner place in the net.
        const PLACES: [[usize; 4]; 4] =
            [[0, 1, 4, 5], [3, 7, 2, 6], [15, 14, 11, 10], [12, 8, 13, 9]];
        let mut net = [DVec3::ZERO; 16];
        for (corner, (own, places)) in data[face].iter().zip(PLACES).enumerate() {
            let [next, previous] = [1, 3].map(|step| self.edge_point(data, (face, corner), step));
            places
                .into_iter()
                .zip([own.limit, next, previous, own.inner])
                .for_each(|(place, point)| net[place] = point);
        }
        // Derivatives, quadratic in their own direction: du[row][step] and dv[column][step].
        let differences = |line: usize, stride: usize| {
            [0, 1, 2].map(|k| 3.0 * (net[line + (k + 1) * stride] - net[line + k * stride]))
        };
        let (mut du, mut dv) = (
            [0, 4, 8, 12].map(|row| differences(row, 1)),
            [0, 1, 2, 3].map(|column| differences(column, 4)),
        );
        let [a, b, c, d] = data[face];
        [du[0][0], du[0][2], du[3][2], du[3][0]] =
            [a.tangents[0], -b.tangents[1], -c.tangents[0], d.tangents[1]];
        [dv[0][0], dv[3][0], dv[3][2], dv[0][2]] =
            [a.tangents[1], b.tangents[0], -c.tangents[1], -d.tangents[0]];
        // Along each smooth edge, bend the cross derivative so that both sides span the same plane.
        let bend = |cross: &mut [[DVec3; 3]; 4],
                    along: [DVec3; 3],
                    [from, to]: [CornerData; 2],
                    step: usize,
                    edge: usize| {
            if !self.is_sharp((face, edge), 1) {
                let sign = if step == 0 { 1.0 } else { -1.0 };
                cross[1][step] +=
                    sign * (2.0 * from.cosine * along[1] - to.cosine * along[0]) / 3.0;
                cross[2][step] +=
                    sign * (from.cosine * along[2] - 2.0 * to.cosine * along[1]) / 3.0;
            }
        };
        bend(&mut dv, du[0], [a, b], 0, 0);
        bend(&mut dv, du[3], [d, c], 2, 2);
        bend(&mut du, dv[0], [a, d], 0, 3);
        bend(&mut du, dv[3], [b, c], 2, 1);
        let cubic = |[p, q, r]: [DVec3; 3]| [p, (p + 2.0 * q) / 3.0, (2.0 * q + r) / 3.0, r];
        let (du, dv) = (du.map(cubic), dv.map(cubic));
        [
            net,
            std::array::from_fn(|k| du[k / 4][k % 4]),
            std::array::from_fn(|k| dv[k % 4][k / 4]),
        ]
    }
}

pub(super) fn build(mut cage: Cage) -> Result<Mesh> {
    let steps = cage.steps_needed();
    let corners: usize = cage.faces.iter().map(Vec::len).sum();
    limits::SUBDIVIDED_FACES.check(corners as f64 * 4f64.powi(steps as i32 - 1))?;
    for _ in 0..steps {
        cage = cage.subdivided();
    }
    let fitter = Fitter {
        edges: cage.edges(),
        cage: &cage,
    };
    let data = fitter.corner_data();
    let mut columns: [Vec<Vec3>; 3] = Default::default();
    for face in 0..data.len() {
        columns
            .iter_mut()
            .zip(fitter.patch(&data, face))
            .for_each(|(column, net)| column.extend(net.map(|p| p.as_vec3())));
    }
    let [positions, du, dv] = columns;
    let mesh = bezier::mesh(positions, [4, 4]).with_vectors(Attribute::Tangent, du);
    Ok(mesh.with_vectors(Attribute::Named("aBitangent".into()), dv))
}
