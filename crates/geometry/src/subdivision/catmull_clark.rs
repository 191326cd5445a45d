//! One step of Catmull-Clark subdivision, with the semi-sharp creases of DeRose, Kass and Truong
//! (1998).
//!
//! The *cage* is the control mesh. Each face gets a new point at its centre, each edge gets one, and each old point
//! moves; every face corner then becomes a quad. An edge's *sharpness* is the number of steps for which it stays sharp.
//! A point's *spokes* are the edges that meet at it, and a *dart* is a point with only one sharp edge.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::cage::{Cage, Corner, Edge, Spoke, edge_key};
use crate::polygons::Faces;

/// A point of the cage before subdivision, with its one-ring neighbourhood.
struct Ring<'a> {
    cage: &'a Cage,
    center: DVec3,
    spokes: &'a [Spoke],
    /// The sum of the centres of the adjacent faces.
    face_sum: DVec3,
}

impl Ring<'_> {
    /// Returns the point's new position, treating edges sharper than `threshold` as creases.
    fn moved(&self, threshold: f64) -> DVec3 {
        let valence = self.spokes.len() as f64;
        match self.cage.sharp_neighbours(self.spokes, threshold)[..] {
            // A smooth vertex, or a dart.
            [] | [_] if valence > 0.0 => {
                let neighbour_sum: DVec3 = self
                    .spokes
                    .iter()
                    .map(|spoke| self.cage.points[spoke.far_point])
                    .sum();
                (self.center * (valence - 2.0) + (neighbour_sum + self.face_sum) / valence)
                    / valence
            }
            // A crease vertex: the crease subdivides as a cubic B-spline curve.
            [before, after] if valence > 2.0 => (before + 6.0 * self.center + after) / 8.0,
            // A corner.
            _ => self.center,
        }
    }

    /// Returns the point's new position. For creases that fade out in this step, the results with and without
    /// them are blended by their mean sharpness.
    fn vertex_point(&self) -> DVec3 {
        let sharpnesses = self.spokes.iter().map(|spoke| spoke.sharpness);
        let fading: Vec<f64> = sharpnesses
            .filter(|&sharpness| sharpness > 0.0 && sharpness <= 1.0)
            .collect();
        let mean_sharpness = fading.iter().sum::<f64>() / fading.len().max(1) as f64;

        let with_fading = self.moved(0.0);
        let without_fading = self.moved(1.0);
        without_fading.lerp(with_fading, mean_sharpness)
    }
}

fn face_point(cage: &Cage, face: &[u32]) -> DVec3 {
    let sum: DVec3 = face.iter().map(|&point| cage.points[point as usize]).sum();
    sum / face.len() as f64
}

fn edge_point(midpoint: DVec3, edge: &Edge, face_points: &[DVec3]) -> DVec3 {
    let face_sum: DVec3 = edge
        .starts
        .iter()
        .map(|corner| face_points[corner.face])
        .sum();
    let smooth = (midpoint + face_sum / edge.starts.len() as f64) / 2.0;
    smooth.lerp(midpoint, edge.sharpness.min(1.0))
}

/// Subdivides the cage once. The new points are ordered as vertex points, then face points, then edge points.
pub fn subdivide(cage: &Cage) -> Cage {
    let edges = cage.edges();
    let face_points: Vec<DVec3> = cage
        .faces
        .iter()
        .map(|face| face_point(cage, face))
        .collect();

    let mut face_sums = vec![DVec3::ZERO; cage.points.len()];
    for (face, &face_point) in cage.faces.iter().zip(&face_points) {
        for &point in face {
            face_sums[point as usize] += face_point;
        }
    }

    let mut points = Vec::new();
    for (index, spokes) in cage.spokes(&edges).iter().enumerate() {
        let ring = Ring {
            cage,
            center: cage.points[index],
            spokes,
            face_sum: face_sums[index],
        };
        points.push(ring.vertex_point());
    }
    points.extend(&face_points);

    let mut point_of_edge = FxHashMap::default();
    let mut creases = FxHashMap::default();
    for (&(a, b), edge) in &edges {
        let new_point = points.len();
        point_of_edge.insert((a, b), new_point);
        points.push(edge_point(
            (cage.points[a] + cage.points[b]) / 2.0,
            edge,
            &face_points,
        ));

        if edge.sharpness > 1.0 {
            creases.insert(edge_key(a, new_point), edge.sharpness - 1.0);
            creases.insert(edge_key(b, new_point), edge.sharpness - 1.0);
        }
    }

    let mut faces = Faces::default();
    for (face, corners) in cage.faces.iter().enumerate() {
        let middle = cage.points.len() + face;
        for index in 0..corners.len() {
            let corner = Corner { face, index };
            let here = cage.point_after(corner, 0);
            let on_next_edge = point_of_edge[&edge_key(here, cage.point_after(corner, 1))];
            let on_previous_edge =
                point_of_edge[&edge_key(here, cage.point_after(corner, corners.len() - 1))];
            faces.push(&[here, on_next_edge, middle, on_previous_edge].map(|point| point as u32));
        }
    }
    Cage {
        points,
        faces,
        creases,
    }
}
