//! What the geometry shaders make of the teapot's triangles, and the grass.

use glam::{DVec3, dvec3};

use crate::support::*;

/// The rows of a scene's first draw, and of its second.
fn draws(name: &str, options: &str) -> (Vec<ExportedVertex>, Vec<ExportedVertex>) {
    Folder::new()
        .export(&gallery_scene(name, options))
        .into_iter()
        .partition(|row| row.get("draw") == 0.0)
}

fn area([a, b, c]: [DVec3; 3]) -> f64 {
    0.5 * (b - a).cross(c - a).length()
}

/// The barycentric coordinates of a point that lies on the triangle.
fn weights([a, b, c]: [DVec3; 3], point: DVec3) -> Option<DVec3> {
    let parts = dvec3(
        area([point, b, c]),
        area([a, point, c]),
        area([a, b, point]),
    );
    let whole = area([a, b, c]);
    let normal = (b - a).cross(c - a).normalize();
    (parts.element_sum() < 1.01 * whole && normal.dot(point - a).abs() < 1e-4)
        .then(|| parts / whole)
}

/// A vector that the evaluation shader gave, interpolated where `point` is on the surface.
fn interpolated(surface: &[ExportedVertex], point: DVec3, name: &str) -> DVec3 {
    let on = |triangle: &[ExportedVertex]| {
        let weights = weights(corners(triangle), point)?;
        Some(
            (0..3)
                .map(|corner| weights[corner] * triangle[corner].vector(name))
                .sum(),
        )
    };

    surface
        .chunks(3)
        .find_map(on)
        .unwrap_or_else(|| panic!("{point} is not on the surface"))
}

#[test]
fn straight_hairs_stand_on_the_skin_along_its_normals() {
    let options =
        "--case hedgehog --set uLevel=6 --set uDensity=40 --set @LookAt=0,0,6,0,0,0,0,1,0";
    let (skin, lines) = draws("hairy-teapot", options);
    let owed = 40.0
        * skin
            .chunks(3)
            .map(|triangle| area(corners(triangle)))
            .sum::<f64>();

    assert!(((lines.len() / 8) as f64 / owed - 1.0).abs() < 0.1);

    for hair in lines.chunks(8).step_by(5) {
        let root = hair[0].position();
        let shaft = hair[7].position() - hair[0].position();
        assert!((0.119..0.201).contains(&shaft.length()));
        assert!(
            shaft
                .normalize()
                .distance(interpolated(&skin, root, "teNormal").normalize())
                < 0.02
        );
    }
}

#[test]
fn hairs_stay_put_as_the_camera_moves() {
    let [near, far] = ["0,0,5", "6,3,-2"].map(|eye| {
        draws(
            "hairy-teapot",
            &format!("--set uLevel=4 --set uDensity=20 --set @LookAt={eye},0,0,0,0,1,0"),
        )
        .1
    });

    assert!(!near.is_empty() && near.len() == far.len());
    assert!(
        near.iter()
            .zip(&far)
            .all(|(a, b)| a.position().distance(b.position()) < 1e-4)
    );
}

#[test]
fn the_silhouette_is_where_the_surface_is_seen_edge_on() {
    let eye = dvec3(0.0, 0.0, 6.0);
    let (surface, lines) = draws(
        "silhouette",
        "--case outline --set uLevel=7 --set @LookAt=0,0,6,0,0,0,0,1,0",
    );
    let cosine = |row: &ExportedVertex| {
        row.vector("teNormal")
            .dot((eye - row.position()).normalize())
    };
    let mut crossings = Vec::new();

    for triangle in surface.chunks(3) {
        for (from, to) in
            [(0, 1), (1, 2), (2, 0)].map(|(from, to)| (&triangle[from], &triangle[to]))
        {
            if (cosine(from) < 0.0) != (cosine(to) < 0.0) {
                crossings.push(
                    from.position()
                        .lerp(to.position(), cosine(from) / (cosine(from) - cosine(to))),
                );
            }
        }
    }

    assert!(lines.len() > 100 && lines.len() == crossings.len());

    // The lines are lifted towards the eye, so it is their directions from it that must agree.
    for (row, crossing) in lines.iter().zip(crossings) {
        assert!(
            (row.position() - eye)
                .normalize()
                .distance((crossing - eye).normalize())
                < 1e-4
        );
    }
}

#[test]
fn the_explosion_turns_each_triangle_into_one_spark() {
    let explode = |options: &str| draws("explosion", &format!("--set uLevel=4 {options}"));
    let (whole, none) = explode("--case whole");
    let (left, some) = explode("");

    assert_eq!(whole.len() / 3, 1024);
    assert_eq!(none.len(), 0);
    assert!(!left.is_empty() && !some.is_empty() && left.len() / 3 + some.len() == 1024);

    let (_, unmoved) = explode("--set uBlast=1 --set uSpeed=0 --set uGravity=0");
    assert_eq!(unmoved.len(), 1024);

    for (triangle, spark) in whole.chunks(3).zip(unmoved) {
        assert!(
            spark
                .position()
                .distance(corners(triangle).iter().sum::<DVec3>() / 3.0)
                < 1e-4
        );
    }
}

#[test]
fn every_isoline_is_a_blade_rooted_in_its_own_plot() {
    let blades = |time: f64| {
        draws(
            "grass",
            &format!(
                "--stage tes --time {time} --set uBlades=5 --set uSegments=2 --set uHeight=0.5"
            ),
        )
        .1
    };

    let now = blades(0.0);
    let later = blades(1.0);
    assert_eq!(now.len(), 2 * 144 * 5 * 2);

    let mut plots = vec![Vec::new(); 144];
    for (row, moved) in now.iter().zip(&later) {
        let point = row.position();
        if row.tess_coord().x == 0.0 {
            assert!(point.y == 0.0 && point == moved.position());
            let cell = ((point + 1.6) / 3.2 * 12.0).as_uvec3();
            plots[(12 * cell.z + cell.x) as usize].push(point);
        } else {
            assert!(point.y > 0.0 && point.y <= 0.6 && point != moved.position());
        }
    }

    assert!(
        plots
            .iter()
            .all(|roots| roots.len() == 5 && roots[1..].iter().all(|root| *root != roots[0]))
    );
}
