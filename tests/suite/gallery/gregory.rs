//! The Gregory patches, against Catmull-Clark subdivision repeated here. The cage comes from its
//! OBJ file, so the buffers are tested too. Run with `--nocapture` to see the figures that the docs
//! state.

use std::{
    array,
    collections::{BTreeSet, HashMap},
    fs,
};

use glam::{DVec3, IVec2};

use crate::support::*;

const FACES: usize = 240;

/// A patch, and a point of the grid that the tessellator lays over it.
type Place = (usize, IVec2);

struct Quad {
    corners: [usize; 4],
    /// The patch that it is a piece of, and where in that patch's grid its corners are.
    patch: usize,
    grid: [IVec2; 4],
}

/// A closed mesh of quads.
struct Cage {
    points: Vec<DVec3>,
    quads: Vec<Quad>,
}

/// What is round a point: the sums of its neighbours, and of the points across each face.
#[derive(Clone, Default)]
struct Ring {
    valence: usize,
    neighbours: DVec3,
    diagonals: DVec3,
}

impl Cage {
    fn octopus(level: i32) -> Self {
        let obj = fs::read_to_string(checkout("scenes/assets/octopus.obj")).unwrap();
        let mut points = Vec::new();
        let mut quads = Vec::new();

        for line in obj.lines() {
            let words: Vec<&str> = line.split(' ').collect();
            match words[..] {
                ["v", x, y, z] => {
                    points.push(DVec3::from([x, y, z].map(|it| it.parse::<f64>().unwrap())));
                }
                ["f", a, b, c, d] => quads.push(Quad {
                    corners: [a, b, c, d].map(|it| it.parse::<usize>().unwrap() - 1),
                    patch: quads.len(),
                    grid: [IVec2::ZERO, IVec2::X, IVec2::ONE, IVec2::Y].map(|it| it * level),
                }),
                _ => {}
            }
        }

        Self { points, quads }
    }

    fn rings(&self) -> Vec<Ring> {
        let mut rings = vec![Ring::default(); self.points.len()];
        for Quad { corners, .. } in &self.quads {
            for (i, &corner) in corners.iter().enumerate() {
                rings[corner].valence += 1;
                rings[corner].neighbours += self.points[corners[(i + 1) % 4]];
                rings[corner].diagonals += self.points[corners[(i + 2) % 4]];
            }
        }
        rings
    }

    /// One step of Catmull-Clark subdivision.
    fn subdivided(&self) -> Self {
        let mut points = Vec::new();
        for (&point, ring) in self.points.iter().zip(self.rings()) {
            let n = ring.valence as f64;
            let pull = (1.5 * ring.neighbours + 0.25 * ring.diagonals) / n;
            points.push(((n - 1.75) * point + pull) / n);
        }

        let mut edge_points = HashMap::new();
        let mut quads = Vec::new();

        for quad in &self.quads {
            let centroid = quad.corners.map(|it| self.points[it]).iter().sum::<DVec3>() / 4.0;
            let face_point = points.len();
            points.push(centroid);

            // An edge's point is the mean of its ends and two centroids. Each face adds its half.
            let middles: [usize; 4] = array::from_fn(|i| {
                let from = quad.corners[i];
                let to = quad.corners[(i + 1) % 4];
                let edge = [from.min(to), from.max(to)];
                let middle = *edge_points.entry(edge).or_insert_with(|| {
                    points.push(DVec3::ZERO);
                    points.len() - 1
                });
                points[middle] += (self.points[from] + centroid) / 4.0;
                middle
            });

            for (i, &corner) in quad.corners.iter().enumerate() {
                quads.push(Quad {
                    corners: [corner, middles[i], face_point, middles[(i + 3) % 4]],
                    patch: quad.patch,
                    grid: array::from_fn(|step| (quad.grid[i] + quad.grid[(i + step) % 4]) / 2),
                });
            }
        }

        Self { points, quads }
    }

    /// Where further steps would take each corner of each quad.
    fn limits(&self) -> HashMap<Place, DVec3> {
        let rings = self.rings();
        let mut limits = HashMap::new();

        for quad in &self.quads {
            for (corner, grid) in quad.corners.into_iter().zip(quad.grid) {
                let ring = &rings[corner];
                let n = ring.valence as f64;
                let sum = n * n * self.points[corner] + 4.0 * ring.neighbours + ring.diagonals;
                limits.insert((quad.patch, grid), sum / (n * (n + 5.0)));
            }
        }

        limits
    }

    fn diagonal(&self) -> f64 {
        let least = self.points.iter().copied().reduce(DVec3::min).unwrap();
        let greatest = self.points.iter().copied().reduce(DVec3::max).unwrap();
        least.distance(greatest)
    }
}

/// The octopus's first `faces` patches. The view does not turn, so normals stay in model space.
fn surface(faces: usize, settings: &str) -> Vec<ExportedVertex> {
    let octopus = checkout("scenes/assets/octopus");
    let glsl = checkout("glsl");
    let indices = 4 * faces;
    let scene = format!(
        "--- test.glib
        LookAt 0 0 9  0 0 0  0 1 0
        Buffer points {octopus}-points.bin
        Buffer rings {octopus}-rings.bin
        Buffer quads {octopus}-quads.bin
        TextureBuffer 0 points rgb32f
        TextureBuffer 1 rings r16ui
        Vertex {glsl}/gregory/limit.vert
        TessControl {glsl}/gregory/gregory.tcs
        TessEvaluation {glsl}/gregory/gregory.tes
        Fragment {glsl}/subdivision/patches.frag
        Program Test uPoints 0 uRings 1 {settings}
        NumPatchVertices 4
        Indices quads u16
        Draw gl_patches {indices}"
    );

    Folder::with(&scene).export("test.glib")
}

fn place(row: &ExportedVertex, level: i32) -> Place {
    let grid = row.tess_coord().truncate() * f64::from(level);
    (row.get("patch") as usize, grid.round().as_ivec2())
}

/// Unlike an arc cosine, this keeps its precision near 0.
fn degrees_between(a: DVec3, b: DVec3) -> f64 {
    let angle = a.cross(b).length().atan2(a.dot(b));
    assert!(angle.is_finite());
    angle.to_degrees()
}

/// The greatest angle, in degrees, between normals at one point.
fn widest_fold(rows: &[ExportedVertex]) -> f64 {
    let mut first_normals = HashMap::new();
    let mut widest = 0f64;

    for row in rows {
        let bits = (row.position() + 0.0).to_array().map(f64::to_bits);
        let normal = row.vector("teNormal");
        let first = *first_normals.entry(bits).or_insert(normal);
        widest = widest.max(degrees_between(first, normal));
    }

    widest
}

#[test]
fn the_cage_has_every_valence_from_3_to_6() {
    let cage = Cage::octopus(1);
    let valences: BTreeSet<usize> = cage.rings().iter().map(|ring| ring.valence).collect();

    assert_eq!(cage.quads.len(), FACES);
    assert_eq!(valences, BTreeSet::from([3, 4, 5, 6]));
}

#[test]
fn corners_and_regular_faces_are_on_the_limit_surface_and_the_rest_is_close() {
    let cage = Cage::octopus(8);
    let rings = cage.rings();
    let diagonal = cage.diagonal();

    // Three steps put a point of the cage wherever level 8 makes a vertex.
    let limits = cage.subdivided().subdivided().subdivided().limits();

    let rows = surface(FACES, "uLevel 8");
    assert_eq!(rows.len(), FACES * 8 * 8 * 6);

    let mut worst = 0f64;
    for row in &rows {
        let (patch, grid) = place(row, 8);
        let error = row.position().distance(limits[&(patch, grid)]) / diagonal;

        let corners = cage.quads[patch].corners;
        let is_regular = corners.iter().all(|&corner| rings[corner].valence == 4);
        let is_corner = grid % 8 == IVec2::ZERO;
        let allowed = if is_regular || is_corner {
            1e-6
        } else {
            0.0056
        };

        assert!(error < allowed, "patch {patch} at {grid}: {error}");
        worst = worst.max(error);
    }

    println!("{:.3}% of the cage's diagonal", 100.0 * worst);
}

#[test]
fn neighbours_agree_on_positions_and_normals() {
    // Fifths are not exact in binary, so the order of each sum matters.
    let rows = surface(FACES, "uLevel 5");
    let fold = widest_fold(&rows);
    println!("{fold:.4} degrees");

    assert_eq!(open_edges(rows.chunks(3).map(corners)).len(), 0);
    assert!(fold < 0.01);
}

#[test]
fn with_still_inner_points_the_patches_fold() {
    let fold = widest_fold(&surface(FACES, "uLevel 8 uSlide 0"));
    println!("{fold:.1} degrees");

    assert!((fold - 20.0).abs() < 0.5);
}

/// The first two faces have corners of valence 6. A normal that left out the motion of their inner
/// points would be wrong by 2 degrees.
#[test]
fn the_normal_is_that_of_the_surface_itself() {
    let rows = surface(2, "uLevel 64");
    let vertices: HashMap<Place, &ExportedVertex> =
        rows.iter().map(|row| (place(row, 64), row)).collect();
    assert_eq!(vertices.len(), 2 * 65 * 65);

    for (&(patch, grid), row) in &vertices {
        // Near a corner the inner point moves too fast for differences to follow.
        if grid.min_element() < 8 || grid.max_element() > 56 {
            continue;
        }

        let at = |step: IVec2| vertices[&(patch, grid + step)].position();
        let du = at(IVec2::X) - at(IVec2::NEG_X);
        let dv = at(IVec2::Y) - at(IVec2::NEG_Y);
        let angle = degrees_between(du.cross(dv), row.vector("teNormal"));

        assert!(angle < 0.05, "patch {patch} at {grid}: {angle} degrees");
    }
}
