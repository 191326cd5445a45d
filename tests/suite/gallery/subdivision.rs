//! `SubdivPatches` and its shaders, against Catmull-Clark subdivision repeated here. Run with
//! `--nocapture` to see the errors that docs/figures.md states.

use std::{
    collections::{BTreeMap, HashMap},
    fs,
};

use glam::{DVec2, DVec3};

use crate::support::*;

const LEVEL: f64 = 8.0;

#[derive(Clone)]
struct Face {
    corners: Vec<usize>,
    /// The patch that it is a piece of, and where in that its corners are.
    patch: usize,
    uv: [DVec2; 4],
}

struct Cage {
    points: Vec<DVec3>,
    faces: Vec<Face>,
    sharpness: HashMap<[usize; 2], f64>,
}

/// What is round a point.
#[derive(Clone, Default)]
struct Star {
    faces: Vec<usize>,
    neighbours: Vec<usize>,
    /// The neighbours along creases and borders.
    sharp: Vec<usize>,
}

impl Star {
    fn is_corner(&self) -> bool {
        self.sharp.len() > 2 || self.neighbours.len() == 2
    }
}

fn key(a: usize, b: usize) -> [usize; 2] {
    [a.min(b), a.max(b)]
}

impl Cage {
    fn parse(obj: &str) -> Self {
        let records = |tag: &'static str| {
            let numbers = |line: &str| {
                line.split(' ')
                    .map(|word| word.parse().unwrap())
                    .collect::<Vec<f64>>()
            };
            obj.lines()
                .filter_map(move |line| line.strip_prefix(tag))
                .map(numbers)
        };
        let face = |f: Vec<f64>| Face {
            corners: f.iter().map(|&i| i as usize - 1).collect(),
            patch: 0,
            uv: [DVec2::ZERO; 4],
        };
        Self {
            points: records("v ").map(|v| DVec3::from_slice(&v)).collect(),
            faces: records("f ").map(face).collect(),
            sharpness: records("t crease 2/1/0 ")
                .map(|t| (key(t[0] as usize, t[1] as usize), t[2]))
                .collect(),
        }
    }

    /// The faces beside each edge.
    fn edges(&self) -> BTreeMap<[usize; 2], Vec<usize>> {
        let mut edges = BTreeMap::<_, Vec<_>>::new();
        for (index, Face { corners, .. }) in self.faces.iter().enumerate() {
            for (i, &from) in corners.iter().enumerate() {
                edges
                    .entry(key(from, corners[(i + 1) % corners.len()]))
                    .or_default()
                    .push(index);
            }
        }
        edges
    }

    fn stars(&self) -> Vec<Star> {
        let mut stars = vec![Star::default(); self.points.len()];
        for (index, face) in self.faces.iter().enumerate() {
            for &corner in &face.corners {
                stars[corner].faces.push(index);
            }
        }
        for ([a, b], faces) in self.edges() {
            for (from, to) in [(a, b), (b, a)] {
                stars[from].neighbours.push(to);
                if faces.len() == 1 || self.sharpness.contains_key(&[a, b]) {
                    stars[from].sharp.push(to);
                }
            }
        }
        stars
    }

    fn mean(&self, points: &[usize]) -> DVec3 {
        points
            .iter()
            .map(|&point| self.points[point])
            .sum::<DVec3>()
            / points.len() as f64
    }

    fn mean_of_faces(&self, faces: &[usize]) -> DVec3 {
        faces
            .iter()
            .map(|&face| self.mean(&self.faces[face].corners))
            .sum::<DVec3>()
            / faces.len() as f64
    }

    /// One step. Sharpness is a whole number here: how many more steps follow the sharp rules.
    fn subdivided(&self) -> Self {
        let moved = |(&p, star): (&DVec3, Star)| {
            let n = star.neighbours.len() as f64;
            match star.sharp.len() {
                _ if star.is_corner() => p,
                2 => p.lerp(self.mean(&star.sharp), 0.25),
                _ => {
                    (self.mean_of_faces(&star.faces) + self.mean(&star.neighbours) + (n - 2.0) * p)
                        / n
                }
            }
        };
        let mut points: Vec<DVec3> = self.points.iter().zip(self.stars()).map(moved).collect();
        let mut middles = HashMap::new();
        let mut sharpness = HashMap::new();
        let mut faces = Vec::new();
        for (edge, beside) in self.edges() {
            let steps = self.sharpness.get(&edge).copied().unwrap_or(0.0);
            if steps > 1.0 {
                sharpness.extend(edge.map(|end| (key(end, points.len()), steps - 1.0)));
            }
            middles.insert(edge, points.len());
            let pull = if steps > 0.0 || beside.len() == 1 {
                0.0
            } else {
                0.5
            };
            points.push(self.mean(&edge).lerp(self.mean_of_faces(&beside), pull));
        }
        for Face { corners, patch, uv } in &self.faces {
            for (i, &corner) in corners.iter().enumerate() {
                let [next, previous] = [1, corners.len() - 1]
                    .map(|step| middles[&key(corner, corners[(i + step) % corners.len()])]);
                let uv = [0, 1, 2, 3].map(|step| uv[i % 4].midpoint(uv[(i + step) % 4]));
                faces.push(Face {
                    corners: vec![corner, next, points.len(), previous],
                    patch: *patch,
                    uv,
                });
            }
            points.push(self.mean(corners));
        }
        Self {
            points,
            faces,
            sharpness,
        }
    }

    /// Where further steps would take a point that has only quads round it.
    fn limit(&self, point: usize, star: &Star) -> DVec3 {
        let p = self.points[point];
        let n = star.neighbours.len() as f64;
        match star.sharp.len() {
            _ if star.is_corner() => p,
            2 => p.lerp(self.mean(&star.sharp), 1.0 / 3.0),
            _ => {
                (4.0 * self.mean_of_faces(&star.faces)
                    + 2.0 * self.mean(&star.neighbours)
                    + (n - 1.0) * p)
                    / (n + 5.0)
            }
        }
    }

    /// Whether the surface over a face is one B-spline patch: at each corner, a plain grid up to
    /// any crease.
    fn is_regular(&self, face: &Face, stars: &[Star]) -> bool {
        face.corners
            .iter()
            .map(|&corner| &stars[corner])
            .all(|star| match (star.faces.len(), &star.sharp[..]) {
                (1, _) | (4, []) | (2, [_, _]) => true,
                (4, [a, b]) => !star
                    .faces
                    .iter()
                    .any(|&f| [a, b].iter().all(|end| self.faces[f].corners.contains(end))),
                _ => false,
            })
    }
}

/// The gallery's surface for a cage. The view does not turn, so normals stay in model space.
fn surface(obj: &str, settings: &str) -> Vec<ExportedVertex> {
    let glsl = checkout("glsl/subdivision/patches");
    let scene = format!(
        "--- test.glib
        LookAt 0 0 9  0 0 0  0 1 0
        Vertex {glsl}.vert
        TessControl {glsl}.tcs
        TessEvaluation {glsl}.tes
        Fragment {glsl}.frag
        Program Test {settings}
        SubdivPatches cage.obj"
    );

    Folder::with(&scene)
        .write("cage.obj", obj)
        .export("test.glib")
}

fn asset(name: &str) -> String {
    fs::read_to_string(checkout(&format!("scenes/assets/{name}.obj"))).unwrap()
}

/// Asserts that `regular` patches are exact and that the rest are within `percent` of their cage's
/// diagonal. The cage becomes patches after `steps` subdivisions.
#[track_caller]
fn assert_near_limit(obj: &str, steps: usize, regular: usize, percent: f64) {
    let mut cage = Cage::parse(obj);
    let size = cage.points.iter().copied().reduce(DVec3::max).unwrap()
        - cage.points.iter().copied().reduce(DVec3::min).unwrap();

    for _ in 0..steps {
        cage = cage.subdivided();
    }

    for (patch, face) in cage.faces.iter_mut().enumerate() {
        face.patch = patch;
        face.uv = [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y];
    }

    let stars = cage.stars();
    let is_regular: Vec<bool> = cage
        .faces
        .iter()
        .map(|face| cage.is_regular(face, &stars))
        .collect();
    assert_eq!(is_regular.iter().filter(|&&it| it).count(), regular);

    // Subdivide until the cage has a point wherever the tessellator makes one.
    for _ in 0..LEVEL.log2() as usize {
        cage = cage.subdivided();
    }

    let place = |patch: usize, uv: DVec2| (patch, (uv * LEVEL).round().as_ivec2());
    let corners = cage
        .faces
        .iter()
        .flat_map(|face| (0..4).map(|i| (place(face.patch, face.uv[i]), face.corners[i])));
    let points: HashMap<_, usize> = corners.collect();
    let limits: Vec<DVec3> = cage
        .stars()
        .iter()
        .enumerate()
        .map(|(point, star)| cage.limit(point, star))
        .collect();

    let rows = surface(obj, &format!("uLevel {LEVEL}"));
    let mut worst_regular = 0f64;
    let mut worst_other = 0f64;

    assert_eq!(rows.len(), 6 * cage.faces.len());

    for row in rows {
        let patch = row.get("patch") as usize;
        let error = row
            .position()
            .distance(limits[points[&place(patch, row.tess_coord().truncate())]]);
        assert!(error.is_finite());
        let worst = if is_regular[patch] {
            &mut worst_regular
        } else {
            &mut worst_other
        };
        *worst = worst.max(error / size.length());
    }

    let other_percent = 100.0 * worst_other;
    println!(
        "regular faces {worst_regular:.1e}, others {other_percent:.3}% of the cage's diagonal"
    );
    assert!(worst_regular < 1e-6);
    assert!(other_percent <= percent);
}

/// An uneven sheet of 4 by 4 quads, creased from border to border down its middle.
fn creased_sheet() -> String {
    let points = (0..25).map(|i| {
        format!(
            "v {} {} {}\n",
            i % 5 - 2,
            i / 5 - 2,
            f64::from(i * i % 7) / 5.0
        )
    });

    let faces = (0..16)
        .map(|i| i + i / 4 + 1)
        .map(|i| format!("f {i} {} {} {}\n", i + 1, i + 6, i + 5));
    let creases = (0..4).map(|row| format!("t crease 2/1/0 {} {} 10\n", 5 * row + 2, 5 * row + 7));
    points.chain(faces).chain(creases).collect()
}

#[test]
fn the_octopus_is_exact_on_regular_faces_and_close_elsewhere() {
    assert_near_limit(&asset("octopus"), 0, 144, 0.46);
}

#[test]
fn a_cube_is_close_though_every_vertex_is_extraordinary() {
    assert_near_limit(&asset("cube"), 0, 0, 0.8);
}

#[test]
fn borders_and_creases_in_a_grid_are_exact() {
    assert_near_limit(&creased_sheet(), 0, 12, 1e-4);
}

#[test]
fn an_open_cube_is_close() {
    assert_near_limit(&asset("cube-open"), 0, 0, 1.04);
}

#[test]
fn sharp_loops_are_close() {
    assert_near_limit(&asset("cube-rims"), 0, 0, 0.42);
}

#[test]
fn sharp_corners_are_close() {
    assert_near_limit(&asset("cube-corners"), 1, 0, 1.77);
}

#[test]
fn semi_sharp_edges_are_close() {
    assert_near_limit(&asset("cube-soft"), 2, 72, 0.26);
}

#[test]
fn triangles_pentagons_and_fading_creases_are_close() {
    assert_near_limit(&asset("prism"), 1, 0, 0.64);
}

/// The greatest angle, in degrees, between normals at one point.
fn widest_fold(obj: &str, settings: &str) -> f64 {
    let mut first = HashMap::new();
    let fold = |row: &ExportedVertex| {
        let normal = row.vector("teNormal");
        assert!(normal.is_normalized());
        first
            .entry((row.position() + 0.0).to_array().map(f64::to_bits))
            .or_insert(normal)
            .angle_between(normal)
    };

    surface(obj, settings)
        .iter()
        .map(fold)
        .fold(0.0, f64::max)
        .to_degrees()
}

#[test]
fn normals_agree_across_patches() {
    for name in ["octopus", "cube", "cube-open", "cube-soft"] {
        let fold = widest_fold(&asset(name), "uLevel 4");
        println!("{name}: {fold:.4} degrees");
        assert!(fold < 0.01, "{name} folds by {fold} degrees");
    }
}

#[test]
fn the_position_patches_alone_fold() {
    let fold = widest_fold(&asset("octopus"), "uLevel 4 uTangentPatches 0");
    println!("{fold:.1} degrees");
    assert!(fold > 5.0);
}

#[test]
fn creases_stay_sharp() {
    assert!((widest_fold(&asset("cube-rims"), "uLevel 4") - 90.0).abs() < 0.01);
}

#[test]
fn normals_point_out_of_the_triangles() {
    for name in ["octopus", "cube-open", "cube-rims", "cube-corners", "prism"] {
        for triangle in surface(&asset(name), "uLevel 5").chunks(3) {
            let [a, b, c] = [0, 1, 2].map(|i| triangle[i].position());
            let normal: DVec3 = triangle.iter().map(|row| row.vector("teNormal")).sum();
            let angle = (b - a).cross(c - a).angle_between(normal).to_degrees();
            assert!(angle < 40.0, "{name}: {angle} degrees at {a}");
        }
    }
}
