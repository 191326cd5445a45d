//! The control cage of a subdivision surface: a polygon mesh's positions and connectivity.

use diagnostics::{Code, Diagnostic, Result};
use glam::DVec3;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::polygons::{Crease, Faces, PolygonMesh, edges_of};

/// Creases sharper than this are treated as infinitely sharp. Each unit of finite sharpness costs one
/// subdivision step, which quadruples the number of patches.
const MAX_SHARPNESS: f64 = 5.0;

/// An edge's two point indices, the smaller first, so that both adjacent faces produce the same key.
pub type EdgeKey = (usize, usize);

pub fn edge_key(a: usize, b: usize) -> EdgeKey {
    (a.min(b), a.max(b))
}

/// One corner of one face.
#[derive(Clone, Copy, PartialEq)]
pub struct Corner {
    pub face: usize,
    /// The corner's index within the face.
    pub index: usize,
}

/// An edge of the cage: the faces that share it, and its sharpness.
#[derive(Default)]
pub struct Edge {
    /// For each face that contains the edge, the corner at which the edge starts.
    pub starts: Vec<Corner>,
    /// The number of subdivision steps for which the edge stays sharp. It is infinite unless exactly two
    /// consistently wound faces share the edge.
    pub sharpness: f64,
}

/// An edge as seen from one of its points.
#[derive(Clone, Copy)]
pub struct Spoke {
    pub far_point: usize,
    pub sharpness: f64,
}

/// A control cage. Its points are in double precision, because rounding errors accumulate with each step. No
/// two points that faces use have the same position.
pub struct Cage {
    pub points: Vec<DVec3>,
    /// The faces, whose corners are indices into `points`.
    pub faces: Faces,
    /// The sharpness of each creased edge.
    pub creases: FxHashMap<EdgeKey, f64>,
}

impl Cage {
    /// Builds the cage of a mesh. Points at the same position are merged, and a face that then has fewer than three
    /// corners is dropped. Fails if a crease is not on an edge.
    pub fn new(polygons: &PolygonMesh) -> Result<Self> {
        let welded = polygons.welded_points();
        let mut faces = Faces::default();
        for face in polygons.faces.iter() {
            let mut seen = FxHashSet::default();
            let points = face
                .iter()
                .map(|&vertex| welded[polygons.point_of(vertex) as usize]);
            let distinct: Vec<u32> = points.filter(|&point| seen.insert(point)).collect();
            faces.push(&distinct);
        }

        let points = polygons
            .points
            .iter()
            .map(|point| point.as_dvec3())
            .collect();
        let mut cage = Self {
            points,
            faces,
            creases: FxHashMap::default(),
        };

        let edges = cage.edges();
        for &Crease {
            ends: [a, b],
            sharpness,
        } in &polygons.creases
        {
            let ends = welded.get(a as usize).zip(welded.get(b as usize));
            let key = ends.map(|(&a, &b)| edge_key(a as usize, b as usize));
            let Some(key) = key.filter(|key| edges.contains_key(key)) else {
                let message = format!("a crease joins vertices {a} and {b}, but no edge does");
                return Err(Diagnostic::error(Code::BadFile, message)
                    .help("crease tags count vertices from 0, unlike faces"));
            };

            let sharpness = f64::from(sharpness).max(0.0);
            cage.creases.insert(
                key,
                if sharpness > MAX_SHARPNESS {
                    f64::INFINITY
                } else {
                    sharpness
                },
            );
        }
        Ok(cage)
    }

    /// Returns the index of the point that is `steps` corners after `corner` in its face.
    pub fn point_after(&self, corner: Corner, steps: usize) -> usize {
        let face = self.faces.get(corner.face);
        face[(corner.index + steps) % face.len()] as usize
    }

    pub fn edges(&self) -> FxHashMap<EdgeKey, Edge> {
        let mut edges: FxHashMap<EdgeKey, Edge> = FxHashMap::default();
        for (face, corners) in self.faces.iter().enumerate() {
            for (index, [from, to]) in edges_of(corners).enumerate() {
                let edge = edges
                    .entry(edge_key(from as usize, to as usize))
                    .or_default();
                edge.starts.push(Corner { face, index });
            }
        }

        for (key, edge) in &mut edges {
            // Two consistently wound faces traverse their shared edge in opposite directions.
            let is_inside_surface = match edge.starts[..] {
                [one, other] => self.point_after(one, 0) != self.point_after(other, 0),
                _ => false,
            };
            edge.sharpness = if is_inside_surface {
                self.creases.get(key).copied().unwrap_or(0.0)
            } else {
                f64::INFINITY
            };
        }
        edges
    }

    /// Returns the edges that meet at each point.
    pub fn spokes(&self, edges: &FxHashMap<EdgeKey, Edge>) -> Vec<Vec<Spoke>> {
        let mut spokes = vec![Vec::new(); self.points.len()];
        for (&(a, b), &Edge { sharpness, .. }) in edges {
            spokes[a].push(Spoke {
                far_point: b,
                sharpness,
            });
            spokes[b].push(Spoke {
                far_point: a,
                sharpness,
            });
        }
        spokes
    }

    /// Returns the positions at the far ends of the `spokes` that are sharper than `threshold`.
    pub fn sharp_neighbours(&self, spokes: &[Spoke], threshold: f64) -> Vec<DVec3> {
        let sharp = spokes.iter().filter(|spoke| spoke.sharpness > threshold);
        sharp.map(|spoke| self.points[spoke.far_point]).collect()
    }

    /// Returns the number of subdivision steps after which all faces are quads and all remaining creases are
    /// infinitely sharp.
    pub fn steps_needed(&self) -> u32 {
        let softening = self
            .creases
            .values()
            .filter(|sharpness| sharpness.is_finite());
        let steps_to_soften = softening
            .map(|sharpness| sharpness.ceil() as u32)
            .max()
            .unwrap_or(0);

        // A dart is a smooth vertex at which a crease ends. The patches approximate the surface poorly there
        // unless the cage is subdivided at least once.
        let is_dart = |spokes: &Vec<Spoke>| self.sharp_neighbours(spokes, 0.0).len() == 1;
        let has_dart = self.spokes(&self.edges()).iter().any(is_dart);
        let has_other_polygons = self.faces.iter().any(|face| face.len() != 4);

        if has_dart || has_other_polygons {
            steps_to_soften.max(1)
        } else {
            steps_to_soften
        }
    }
}
