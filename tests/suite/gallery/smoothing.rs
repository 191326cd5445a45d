//! PN triangles, Phong tessellation and rounded cubes, against their formulas.

use std::fs;

use glam::DVec3;

use crate::support::*;

#[derive(Clone, Copy)]
struct Corner {
    p: DVec3,
    n: DVec3,
}

/// An asset's faces, cut into fans. Where it has no normals they point away from the origin, as a
/// cube's do.
fn triangles(asset: &str) -> Vec<[Corner; 3]> {
    let text = fs::read_to_string(checkout(&format!("scenes/assets/{asset}"))).unwrap();
    let records = |tag: &str| -> Vec<Vec<f64>> {
        let number = |word: &str| word.split('/').next().unwrap().parse().unwrap();
        text.lines()
            .filter_map(|line| line.strip_prefix(tag))
            .map(|line| line.split(' ').map(number).collect())
            .collect()
    };

    let points = records("v ");
    let normals = records("vn ");
    let corner = |index: f64| {
        let at = index as usize - 1;
        Corner {
            p: DVec3::from_slice(&points[at]),
            n: DVec3::from_slice(normals.get(at).unwrap_or(&points[at])).normalize(),
        }
    };

    records("f ")
        .iter()
        .flat_map(|f| {
            f[1..]
                .windows(2)
                .map(|edge| [f[0], edge[0], edge[1]].map(corner))
        })
        .collect()
}

/// What two of the gallery's shaders make of a mesh. The view does not turn, so normals stay in
/// model space.
fn smoothed(
    control: &str,
    evaluation: &str,
    settings: &str,
    draw: &str,
    asset: &str,
) -> Vec<ExportedVertex> {
    let glsl = checkout("glsl");
    let asset = checkout(&format!("scenes/assets/{asset}"));
    let scene = format!(
        "--- test.glib
        LookAt 0 0 6  0 0 0  0 1 0
        Vertex {glsl}/smoothing/mesh.vert
        TessControl {glsl}/smoothing/{control}
        TessEvaluation {glsl}/smoothing/{evaluation}
        Fragment {glsl}/common/lit.frag
        Program Test {settings}
        {draw} {asset}"
    );

    Folder::with(&scene).export("test.glib")
}

/// Checks every vertex against the position, and the normal if there is one, that `surface` gives.
#[track_caller]
fn assert_surface(
    rows: &[ExportedVertex],
    asset: &str,
    surface: impl Fn([Corner; 3], DVec3) -> (DVec3, Option<DVec3>),
) {
    let triangles = triangles(asset);
    assert_eq!(
        rows.last().unwrap().get("patch") as usize + 1,
        triangles.len()
    );

    for row in rows {
        let (position, normal) = surface(triangles[row.get("patch") as usize], row.tess_coord());
        assert!(
            row.position().distance(position) < 2e-5,
            "{} is not {position}",
            row.position()
        );
        assert!(
            normal.is_none_or(|normal| row.vector("teNormal").distance(normal.normalize()) < 1e-4)
        );
    }
}

#[track_caller]
fn assert_keeps_corners(rows: &[ExportedVertex], asset: &str) {
    let triangles = triangles(asset);
    let mut seen = 0;

    for row in rows
        .iter()
        .filter(|row| row.tess_coord().max_element() == 1.0)
    {
        let corner = triangles[row.get("patch") as usize][row.tess_coord().max_position()];
        assert!(
            row.position().distance(corner.p) < 1e-5
                && row.vector("teNormal").distance(corner.n) < 1e-5
        );
        seen += 1;
    }

    assert!(seen >= 3 * triangles.len());
}

fn mix(values: [DVec3; 3], at: DVec3) -> DVec3 {
    at.x * values[0] + at.y * values[1] + at.z * values[2]
}

/// De Casteljau's algorithm on the net of Vlachos et al., whose points are named by how often each
/// corner counts.
fn pn_point(corners: [Corner; 3], at: DVec3, name: [usize; 3]) -> DVec3 {
    let edge = |i: usize, j: usize| {
        let third = corners[i].p.lerp(corners[j].p, 1.0 / 3.0);
        corners[i].p + (third - corners[i].p).reject_from(corners[i].n)
    };
    let counted = |times: usize| name.iter().position(|&count| count == times);
    if name.iter().sum::<usize>() < 3 {
        let towards_each_corner = [0, 1, 2].map(|corner| {
            let mut deeper = name;
            deeper[corner] += 1;
            pn_point(corners, at, deeper)
        });
        return mix(towards_each_corner, at);
    }

    match (counted(3), counted(2), counted(1)) {
        (Some(i), ..) => corners[i].p,
        (_, Some(i), Some(j)) => edge(i, j),
        _ => (0..3)
            .map(|i| (edge(i, (i + 1) % 3) + edge(i, (i + 2) % 3)) / 4.0 - corners[i].p / 6.0)
            .sum(),
    }
}

fn pn_normal(corners: [Corner; 3], at: DVec3) -> DVec3 {
    let term = |i: usize| {
        let j = (i + 1) % 3;
        let along = corners[j].p - corners[i].p;
        let sum = corners[i].n + corners[j].n;
        at[i] * at[i] * corners[i].n
            + at[i] * at[j] * (sum - 2.0 * sum.project_onto(along)).normalize()
    };

    (0..3).map(term).sum()
}

#[test]
fn pn_triangles_are_cubic_with_quadratic_normals() {
    let rows = smoothed(
        "pn.tcs",
        "pn.tes",
        "uOuter 4 uInner 3",
        "ObjPatch",
        "knot.obj",
    );

    assert_keeps_corners(&rows, "knot.obj");
    assert_surface(&rows, "knot.obj", |corners, at| {
        (pn_point(corners, at, [0; 3]), Some(pn_normal(corners, at)))
    });
}

#[test]
fn pn_triangles_can_blend_their_normals_linearly() {
    let rows = smoothed(
        "pn.tcs",
        "pn.tes",
        "uOuter 2 uInner 2 uQuadraticNormals 0",
        "ObjPatch",
        "knot.obj",
    );

    assert_surface(&rows, "knot.obj", |c, at| {
        (pn_point(c, at, [0; 3]), Some(mix(c.map(|it| it.n), at)))
    });
}

#[test]
fn phong_tessellation_is_its_quadratic_patch() {
    for shape in [0.0, 0.75] {
        let rows = smoothed(
            "triangle.tcs",
            "phong.tes",
            &format!("uLevel 3 uShape {shape}"),
            "ObjPatch",
            "shell.obj",
        );
        assert_keeps_corners(&rows, "shell.obj");
        assert_surface(&rows, "shell.obj", |c, at| {
            let dropped = |i: usize, j: usize| c[i].p + (c[j].p - c[i].p).reject_from(c[i].n);
            let curved = (0..9)
                .map(|k| at[k / 3] * at[k % 3] * dropped(k / 3, k % 3))
                .sum();
            (
                mix(c.map(|it| it.p), at).lerp(curved, shape),
                Some(mix(c.map(|it| it.n), at)),
            )
        });
    }
}

#[test]
fn a_rounded_cube_keeps_its_corners_and_bulges_by_normal_difference() {
    for factor in [0.0, 0.5, 2.5] {
        let settings = format!("uLevel 4 uExaggeration {factor}");
        let rows = smoothed(
            "rounded.tcs",
            "rounded.tes",
            &settings,
            "ObjPatch",
            "cube.obj",
        );
        assert_surface(&rows, "cube.obj", |c, at| {
            // Normals differ by 1 - cos: 2/3 along an edge, whose length is 2, and 4/3 across a
            // face.
            let difference = |i: usize, j: usize| {
                if c[i].p.distance(c[j].p) == 2.0 {
                    2.0 / 3.0
                } else {
                    4.0 / 3.0
                }
            };
            let bulge: f64 = (0..3)
                .map(|i| at[i] * at[(i + 1) % 3] * difference(i, (i + 1) % 3))
                .sum();
            let flat = mix(c.map(|it| it.p), at);
            (flat + 2.0 * factor * bulge * flat.normalize(), None)
        });
        assert!(
            rows.iter()
                .all(|row| row.vector("teNormal").dot(row.position()) > 0.0)
        );
    }
}

fn count_open_edges(rows: &[ExportedVertex]) -> usize {
    open_edges(rows.chunks(3).map(corners)).len()
}

#[test]
fn knowing_the_neighbours_closes_split_normals() {
    let pawn = |settings| {
        smoothed(
            "pn-neighbours.tcs",
            "pn.tes",
            settings,
            "ObjPatchAdj",
            "pawn.obj",
        )
    };

    let closed = pawn("uLevel 4");
    let alone = pawn("uLevel 4 uCrackAlone 1");
    assert_eq!(count_open_edges(&closed), 0);
    assert_keeps_corners(&closed, "pawn.obj");

    // Six hard rings of eight edges, each in four pieces, open on both sides.
    assert_eq!(count_open_edges(&alone), 6 * 8 * 4 * 2);
    assert_surface(&alone, "pawn.obj", |corners, at| {
        (pn_point(corners, at, [0; 3]), None)
    });
}

#[test]
fn check_reports_the_gaps_at_split_normals() {
    let folder = Folder::new();
    let scene = checkout("scenes/pn-neighbours.glib");
    assert_eq!(folder.findings(&scene), [""; 0]);
    assert_eq!(
        folder.findings(&format!("{scene} --case cracked-foot")),
        ["crack-gap"]
    );
}
