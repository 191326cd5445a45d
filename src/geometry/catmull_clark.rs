//! A polygon cage with creases, and one step of Catmull-Clark subdivision.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::Obj;
use crate::diagnostic::{Code, Diagnostic, Result};

/// A crease sharper than this never softens. Each unit below it costs a subdivision, and four times
/// the patches.
const SHARPEST: f64 = 5.0;

pub(super) struct Cage {
    pub points: Vec<DVec3>,
    pub faces: Vec<Vec<usize>>,
    /// The sharpness of each creased edge, by `edge_key`.
    creases: FxHashMap<(usize, usize), f64>,
}

pub(super) struct Edge {
    /// Each face that has the edge, and the corner at which it starts there.
    pub sides: Vec<(usize, usize)>,
    /// Infinite at a border, and wherever faces do not meet two by two.
    pub sharpness: f64,
}

pub(super) type Edges = FxHashMap<(usize, usize), Edge>;

pub(super) fn edge_key(a: usize, b: usize) -> (usize, usize) {
    (a.min(b), a.max(b))
}

impl Cage {
    pub fn from_obj(obj: &Obj) -> Result<Self> {
        let welded = obj.welded();
        let ring = |face: &[u32]| {
            let mut ring: Vec<usize> = face
                .iter()
                .map(|&vertex| welded[obj.position_index(vertex)] as usize)
                .collect();
            let mut seen = rustc_hash::FxHashSet::default();
            ring.retain(|&point| seen.insert(point));
            (ring.len() >= 3).then_some(ring)
        };
        let points = obj
            .positions
            .iter()
            .map(|position| position.as_dvec3())
            .collect();
        let mut cage = Self {
            points,
            faces: obj.faces().filter_map(ring).collect(),
            creases: FxHashMap::default(),
        };
        let edges = cage.edges();
        for &(a, b, sharpness) in &obj.creases {
            let ends = welded.get(a as usize).zip(welded.get(b as usize));
            let key = ends
                .map(|(&a, &b)| edge_key(a as usize, b as usize))
                .filter(|key| edges.contains_key(key));
            let key = key.ok_or_else(|| {
                Diagnostic::new(
                    Code::BadFile,
                    format!("a crease joins vertices {a} and {b}, but no edge does"),
                )
                .help("crease tags count vertices from 0, unlike faces")
            })?;
            let sharpness = f64::from(sharpness).max(0.0);
            cage.creases.insert(
                key,
                if sharpness > SHARPEST {
                    f64::INFINITY
                } else {
                    sharpness
                },
            );
        }
        Ok(cage)
    }

    pub fn edges(&self) -> Edges {
        let mut edges = Edges::default();
        for (index, face) in self.faces.iter().enumerate() {
            for corner in 0..face.len() {
                let key = edge_key(face[corner], face[(corner + 1) % face.len()]);
                edges
                    .entry(key)
                    .or_insert(Edge {
                        sides: Vec::new(),
                        sharpness: 0.0,
                    })
                    .sides
                    .push((index, corner));
            }
        }
        for (key, edge) in &mut edges {
            let paired =
                matches!(edge.sides[..], [(f, i), (g, j)] if self.faces[f][i] != self.faces[g][j]);
            edge.sharpness = if paired {
                self.creases.get(key).copied().unwrap_or(0.0)
            } else {
                f64::INFINITY
            };
        }
        edges
    }

    /// How many steps leave only quads, and only creases that never soften. A crease that ends in a
    /// smooth vertex takes one too, since patches follow the surface poorly there until they are
    /// smaller.
    pub fn steps_needed(&self) -> u32 {
        let softening = self
            .creases
            .values()
            .filter(|sharpness| sharpness.is_finite());
        let steps = softening
            .map(|sharpness| sharpness.ceil() as u32)
            .max()
            .unwrap_or(0);
        let is_dart =
            |spokes: &Vec<(usize, f64)>| spokes.iter().filter(|spoke| spoke.1 > 0.0).count() == 1;
        let has_dart = self.spokes(&self.edges()).iter().any(is_dart);
        steps.max(u32::from(
            has_dart || self.faces.iter().any(|face| face.len() != 4),
        ))
    }

    /// For each point, the far end and the sharpness of each of its edges.
    pub fn spokes(&self, edges: &Edges) -> Vec<Vec<(usize, f64)>> {
        let mut spokes = vec![Vec::new(); self.points.len()];
        for (&(a, b), edge) in edges {
            spokes[a].push((b, edge.sharpness));
            spokes[b].push((a, edge.sharpness));
        }
        spokes
    }

    /// Where a point moves to, if the edges sharper than `above` count as creases.
    fn moved(&self, point: usize, spokes: &[(usize, f64)], face_sum: DVec3, above: f64) -> DVec3 {
        let (here, n) = (self.points[point], spokes.len() as f64);
        let sharp: Vec<DVec3> = spokes
            .iter()
            .filter(|spoke| spoke.1 > above)
            .map(|spoke| self.points[spoke.0])
            .collect();
        match sharp[..] {
            [] | [_] if n > 0.0 => {
                (here * (n - 2.0)
                    + (spokes
                        .iter()
                        .map(|spoke| self.points[spoke.0])
                        .sum::<DVec3>()
                        + face_sum)
                        / n)
                    / n
            }
            [a, b] if n > 2.0 => (a + 6.0 * here + b) / 8.0,
            _ => here,
        }
    }

    pub fn subdivided(&self) -> Self {
        let edges = self.edges();
        let centre = |face: &Vec<usize>| {
            face.iter().map(|&point| self.points[point]).sum::<DVec3>() / face.len() as f64
        };
        let centres: Vec<DVec3> = self.faces.iter().map(centre).collect();
        let mut face_sums = vec![DVec3::ZERO; self.points.len()];
        for (face, centre) in self.faces.iter().zip(&centres) {
            face.iter().for_each(|&point| face_sums[point] += *centre);
        }
        let mut points = Vec::new();
        for (point, spokes) in self.spokes(&edges).iter().enumerate() {
            // Creases that end in this step blend the rule with them and the rule without.
            let fading: Vec<f64> = spokes
                .iter()
                .map(|spoke| spoke.1)
                .filter(|&s| s > 0.0 && s <= 1.0)
                .collect();
            let weight = fading.iter().sum::<f64>() / fading.len().max(1) as f64;
            let [with, without] =
                [0.0, 1.0].map(|above| self.moved(point, spokes, face_sums[point], above));
            points.push(without.lerp(with, weight));
        }
        points.extend(&centres);
        let (mut middles, mut creases) = (FxHashMap::default(), FxHashMap::default());
        for (&(a, b), edge) in &edges {
            let middle = (self.points[a] + self.points[b]) / 2.0;
            let beside = edge.sides.iter().map(|side| centres[side.0]).sum::<DVec3>()
                / edge.sides.len() as f64;
            if edge.sharpness > 1.0 {
                creases
                    .extend([a, b].map(|end| (edge_key(end, points.len()), edge.sharpness - 1.0)));
            }
            middles.insert((a, b), points.len());
            points.push(((middle + beside) / 2.0).lerp(middle, edge.sharpness.min(1.0)));
        }
        let mut faces = Vec::new();
        for (index, face) in self.faces.iter().enumerate() {
            for (corner, &point) in face.iter().enumerate() {
                let [next, previous] = [1, face.len() - 1]
                    .map(|step| middles[&edge_key(point, face[(corner + step) % face.len()])]);
                faces.push(vec![point, next, self.points.len() + index, previous]);
            }
        }
        Self {
            points,
            faces,
            creases,
        }
    }
}
