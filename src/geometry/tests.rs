use std::f32::consts::{PI, TAU};

use glam::{Vec3, vec3};

use super::*;

fn vectors(mesh: &Mesh, attribute: Attribute) -> Vec<Vec3> {
    (0..mesh.vertex_count)
        .map(|vertex| mesh.column(&attribute).unwrap().vector(vertex))
        .collect()
}

#[test]
fn solids_enclose_their_volumes_and_face_outwards() {
    let cells = [96, 96];
    let solids = [
        (Shape::Sphere { radius: 2.0, cells }, 32.0 * PI / 3.0),
        (
            Shape::Torus {
                ring: 2.0,
                tube: 0.5,
                cells,
            },
            PI * PI,
        ),
        (
            Shape::Box {
                sides: [1.0, 2.0, 3.0],
            },
            6.0,
        ),
        (
            Shape::Frustum {
                bottom: 1.0,
                top: 1.0,
                height: 2.0,
                cells,
            },
            TAU,
        ),
        (
            Shape::Frustum {
                bottom: 1.0,
                top: 0.0,
                height: 3.0,
                cells,
            },
            PI,
        ),
        // A truncated icosahedron of edge a has a volume of 55.2877 a³ and a radius of 2.47802 a.
        (Shape::Soccerball { radius: 2.47802 }, 55.2877),
    ];
    for (shape, volume) in solids {
        let mesh = shape.mesh().unwrap().for_core_profile().expanded();
        let [positions, normals, tangents] =
            [Attribute::Position, Attribute::Normal, Attribute::Tangent]
                .map(|which| vectors(&mesh, which));
        let found: f32 = positions
            .chunks(3)
            .map(|p| p[0].dot(p[1].cross(p[2])) / 6.0)
            .sum();
        assert!((found / volume - 1.0).abs() < 0.005, "{shape:?}: {found}");
        assert!(
            positions
                .chunks(3)
                .zip(normals.chunks(3))
                .all(|(p, n)| (p[1] - p[0]).cross(p[2] - p[0]).dot(n[0]) >= -1e-7),
            "{shape:?}"
        );
        assert!(
            normals
                .iter()
                .zip(&tangents)
                .all(|(n, t)| n.is_normalized() && t.is_normalized() && n.dot(*t).abs() < 1e-3),
            "{shape:?}"
        );
    }
}

#[test]
fn a_sphere_is_mapped_as_glmans() {
    let mesh = Shape::Sphere {
        radius: 1.0,
        cells: [8, 8],
    }
    .mesh()
    .unwrap();
    for (position, st) in vectors(&mesh, Attribute::Position)
        .into_iter()
        .zip(vectors(&mesh, Attribute::TexCoord))
    {
        let (longitude, latitude) = ((st.x - 0.5) * TAU, (st.y - 0.5) * PI);
        assert!(
            position.distance(vec3(
                longitude.cos() * latitude.cos(),
                latitude.sin(),
                -longitude.sin() * latitude.cos()
            )) < 1e-6
        );
    }
}

#[test]
fn the_teapot_is_half_of_newells_with_its_spout_to_the_right() {
    let positions = vectors(&Shape::Teapot.mesh().unwrap(), Attribute::Position);
    let [least, most] =
        [Vec3::min, Vec3::max].map(|pick| positions.iter().copied().reduce(pick).unwrap());
    assert!((most - least).abs_diff_eq(vec3(6.434, 3.15, 4.0) / 2.0, 0.01) && most.x > -least.x);
}

fn tetrahedron(form: ObjForm) -> Mesh {
    let text = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4";
    Obj::read("t.obj".as_ref(), &mut text.as_bytes())
        .unwrap()
        .into_mesh(form, false)
        .unwrap()
        .expanded()
}

#[test]
fn an_obj_with_no_normals_is_faceted_as_triangles_and_smooth_as_patches() {
    assert_eq!(
        vectors(&tetrahedron(ObjForm::Triangles), Attribute::Normal)[0],
        Vec3::NEG_Z
    );
    assert!(
        vectors(&tetrahedron(ObjForm::Patches), Attribute::Normal)[0]
            .distance(-Vec3::ONE.normalize())
            < 1e-6
    );
    assert_eq!(tetrahedron(ObjForm::Wire).vertex_count, 2 * 6);
}

#[test]
fn adjacency_has_the_far_corner_of_each_neighbour() {
    let first = &vectors(&tetrahedron(ObjForm::Adjacency), Attribute::Position)[..6];
    assert_eq!(
        first,
        [Vec3::ZERO, Vec3::Z, Vec3::Y, Vec3::Z, Vec3::X, Vec3::Z]
    );
}

#[test]
fn a_shapefiles_parts_are_separate_lines() {
    let mesh = parse_shapefile(include_bytes!("../../tests/fuzz/inputs/shp/two-parts")).unwrap();
    assert_eq!(
        vectors(&mesh, Attribute::Position),
        [
            Vec3::ZERO,
            Vec3::X,
            Vec3::X,
            vec3(1.0, 1.0, 0.0),
            vec3(5.0, 5.0, 0.0),
            vec3(6.0, 5.0, 0.0)
        ]
    );
}
