//! Refinement by transform feedback, against a quadtree made here by recursion.

use std::collections::{BTreeSet, HashMap};

use glam::{DVec2, DVec3};

use crate::support::*;

/// The smallest cells in a side of the square.
const FINEST: i32 = 64;

/// A square, measured in the smallest cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Cell {
    x: i32,
    y: i32,
    side: i32,
}

impl Cell {
    const ROOT: Self = Self {
        x: 0,
        y: 0,
        side: FINEST,
    };

    /// What is left of the cell when all that is near the focus has been split.
    fn leaves(self, focus: DVec2, reach: f64) -> BTreeSet<Self> {
        let side = f64::from(self.side);
        let middle = DVec2::new(f64::from(self.x), f64::from(self.y)) + side / 2.0;
        let distance = (middle - focus * f64::from(FINEST)).abs().max_element();
        if self.side == 1 || distance >= reach * side {
            return BTreeSet::from([self]);
        }

        let half = self.side / 2;
        let quarters = [(0, 0), (half, 0), (0, half), (half, half)].map(|(x, y)| Self {
            x: self.x + x,
            y: self.y + y,
            side: half,
        });
        quarters
            .into_iter()
            .flat_map(|quarter| quarter.leaves(focus, reach))
            .collect()
    }

    /// The cell that a patch's points fill.
    fn filled_by(places: &[DVec2]) -> Self {
        let in_cells = |place: DVec2| (place * f64::from(FINEST)).round().as_ivec2();
        let least = in_cells(places.iter().copied().reduce(DVec2::min).unwrap());
        let greatest = in_cells(places.iter().copied().reduce(DVec2::max).unwrap());
        let size = greatest - least;
        assert_eq!(size.x, size.y);

        Self {
            x: least.x,
            y: least.y,
            side: size.x,
        }
    }
}

fn surface(options: &str) -> Vec<ExportedVertex> {
    let scene = gallery_scene("refinement", options);
    Folder::new().export(&format!("{scene} --stage tes"))
}

/// Where a point of the surface is in the unit square.
fn place(point: DVec3) -> DVec2 {
    DVec2::new(point.x, -point.z)
}

/// The height of the whirlpool that is in the middle of the square.
fn height(place: DVec2) -> f64 {
    let p = place - 0.5;
    let r = p.length().max(1e-12);
    0.1 * r * r / (r + 0.005) * (3.0 * p.y.atan2(p.x) + 7.0 * r.ln()).sin()
}

#[test]
fn six_passes_make_the_leaves_of_the_quadtree() {
    for (x, y, reach) in [(0.5, 0.5, 2.0), (0.7, 0.35, 1.5), (0.1, 0.93, 4.0)] {
        let options = format!("--set uFocus={x},{y} --set uReach={reach} --set uLevel=1");
        let mut patches: HashMap<usize, Vec<DVec2>> = HashMap::new();
        for row in surface(&options) {
            let patch = patches.entry(row.get("patch") as usize).or_default();
            patch.push(place(row.position()));
        }

        let cells: BTreeSet<Cell> = patches.values().map(|it| Cell::filled_by(it)).collect();
        assert_eq!(cells.len(), patches.len(), "a cell is drawn twice");
        assert_eq!(cells, Cell::ROOT.leaves(DVec2::new(x, y), reach));
    }
}

#[test]
fn the_middle_has_every_vertex_of_level_256() {
    let mut grid = BTreeSet::new();
    for row in surface("") {
        let position = row.position();
        assert!((position.y - height(place(position))).abs() < 1e-4);

        let steps = (place(position) - 0.5) * 256.0;
        assert!(steps.distance(steps.round()) < 0.01);
        if steps.abs().max_element() < 16.5 {
            grid.insert(steps.round().as_ivec2().to_array());
        }
    }

    assert_eq!(grid.len(), 33 * 33);
}

#[test]
fn the_triangles_cover_the_square_once_and_only_its_border_is_open() {
    // The case has the least reach, and a level whose steps are not exact in binary.
    for options in ["", "--case off-centre", "--set uDepth=4 --set uLevel=7"] {
        let triangles: Vec<[DVec3; 3]> = surface(options).chunks(3).map(corners).collect();

        let mut total = 0.0;
        for triangle in &triangles {
            let [a, b, c] = triangle.map(place);
            let area = (b - a).perp_dot(c - a) / 2.0;
            assert!(area > 0.0, "{options}: a triangle at {a} faces down");
            total += area;
        }
        assert!((total - 1.0).abs() < 1e-4, "{options}: {total}");

        for [from, to] in open_edges(triangles) {
            let middle = place((from + to) / 2.0);
            let to_border = 0.5 - (middle - 0.5).abs().max_element();
            assert!(to_border.abs() < 1e-4, "{options}: a crack at {middle}");
        }
    }
}

/// The greatest error in height at the centroid of a triangle, within 1/16 of the centre.
fn error_near_the_centre(rows: &[ExportedVertex]) -> f64 {
    rows.chunks(3)
        .map(|triangle| corners(triangle).iter().sum::<DVec3>() / 3.0)
        .filter(|&centroid| (place(centroid) - 0.5).length() < 1.0 / 16.0)
        .map(|centroid| (centroid.y - height(place(centroid))).abs())
        .fold(0.0, f64::max)
}

#[test]
fn it_follows_the_centre_better_than_level_64_with_fewer_triangles() {
    let refined = surface("");
    let single = surface("--case level-64");
    let refined_error = error_near_the_centre(&refined);
    let single_error = error_near_the_centre(&single);
    println!("{} triangles: {refined_error:.5}", refined.len() / 3);
    println!("{} triangles: {single_error:.5}", single.len() / 3);

    assert_eq!(single.len(), 64 * 64 * 6);
    assert!(refined.len() < single.len());
    assert!(3.0 * refined_error < single_error);
}
