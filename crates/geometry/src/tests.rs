//! Tests of the shapes' volumes and normals, and of each mesh form.

use std::f32::consts::{PI, TAU};

use glam::{Vec3, vec3};

use super::*;

fn vectors(mesh: &Mesh, attribute: Attribute) -> Vec<Vec3> {
    let column = mesh.column(&attribute).unwrap();
    (0..mesh.vertex_count)
        .map(|vertex| column.vector(vertex))
        .collect()
}

/// Returns the shape as non-indexed triangles.
fn triangles_of(shape: Shape) -> Mesh {
    shape
        .mesh(MeshForm::Triangles, Assembly::Primitives)
        .unwrap()
        .expanded()
}

/// Returns each closed shape with its volume.
fn solids() -> [(Shape, f32); 7] {
    let cells = [96, 96];
    [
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
        (
            Shape::Arrow { slices: 96 },
            PI * (0.05 * 0.05 * 0.75 + 0.125 * 0.125 * 0.25 / 3.0),
        ),
        // A truncated icosahedron of edge a has a volume of 55.2877 a³ and a radius of 2.47802 a.
        (Shape::Soccerball { radius: 2.47802 }, 55.2877),
    ]
}

#[test]
fn solids_enclose_their_volumes() {
    for (shape, volume) in solids() {
        let positions = vectors(&triangles_of(shape), Attribute::Position);
        // The sum of the signed volumes of the tetrahedra from the origin to each triangle.
        let found: f32 = positions
            .chunks(3)
            .map(|p| p[0].dot(p[1].cross(p[2])) / 6.0)
            .sum();
        assert!((found / volume - 1.0).abs() < 0.005, "{shape:?}: {found}");
    }
}

#[test]
fn normals_stand_out_of_the_front_at_right_angles_to_tangents() {
    for (shape, _) in solids() {
        let mesh = triangles_of(shape);
        let positions = vectors(&mesh, Attribute::Position);
        let normals = vectors(&mesh, Attribute::Normal);

        for (corners, normals) in positions.chunks(3).zip(normals.chunks(3)) {
            let front = (corners[1] - corners[0]).cross(corners[2] - corners[0]);
            assert!(front.dot(normals[0]) >= -1e-7, "{shape:?}");
        }
        for (normal, tangent) in normals.iter().zip(vectors(&mesh, Attribute::Tangent)) {
            assert!(
                normal.is_normalized() && tangent.is_normalized(),
                "{shape:?}"
            );
            assert!(normal.dot(tangent).abs() < 1e-3, "{shape:?}");
        }
    }
}

#[test]
fn a_sphere_is_mapped_as_in_glman() {
    let mesh = triangles_of(Shape::Sphere {
        radius: 1.0,
        cells: [8, 8],
    });
    let texcoords = vectors(&mesh, Attribute::TexCoord);

    for (position, st) in vectors(&mesh, Attribute::Position)
        .into_iter()
        .zip(texcoords)
    {
        let longitude = (st.x - 0.5) * TAU;
        let latitude = (st.y - 0.5) * PI;
        let expected = vec3(
            longitude.cos() * latitude.cos(),
            latitude.sin(),
            -longitude.sin() * latitude.cos(),
        );
        assert!(position.distance(expected) < 1e-6);
    }
}

#[test]
fn a_spheres_patches_leave_out_the_slivers_at_its_poles() {
    let sphere = Shape::Sphere {
        radius: 1.0,
        cells: [8, 4],
    };
    let patches = sphere
        .mesh(MeshForm::Triangles, Assembly::Patches { asked_size: None })
        .unwrap();
    assert_eq!(patches.drawn_count() / 3, 2 * 8 * 4 - 2 * 8);
}

#[test]
fn the_teapot_is_half_its_original_size_with_its_spout_to_the_right() {
    testing::install_gallery();
    let positions = vectors(&triangles_of(Shape::Teapot), Attribute::Position);
    let least = positions.iter().copied().reduce(Vec3::min).unwrap();
    let most = positions.iter().copied().reduce(Vec3::max).unwrap();

    assert!((most - least).abs_diff_eq(vec3(6.434, 3.15, 4.0) / 2.0, 0.01));
    assert!(most.x > -least.x);
}

fn obj_as(form: MeshForm, text: &str) -> Mesh {
    let polygons = read_obj(
        "test.obj".as_ref(),
        &mut text.as_bytes(),
        &mut Default::default(),
    )
    .unwrap();
    polygons
        .into_mesh(form, Assembly::Primitives)
        .unwrap()
        .expanded()
}

const TETRAHEDRON: &str = "\
v 0 0 0
v 1 0 0
v 0 1 0
v 0 0 1
f 1 3 2
f 1 2 4
f 2 3 4
f 3 1 4";

#[test]
fn an_obj_with_no_normals_is_faceted_as_triangles_and_smooth_as_patches() {
    let faceted = vectors(&obj_as(MeshForm::Triangles, TETRAHEDRON), Attribute::Normal);
    let smooth = vectors(&obj_as(MeshForm::Patches, TETRAHEDRON), Attribute::Normal);

    assert_eq!(faceted[0], Vec3::NEG_Z);
    assert!(smooth[0].distance(-Vec3::ONE.normalize()) < 1e-6);
}

#[test]
fn a_wire_has_each_edge_once() {
    assert_eq!(obj_as(MeshForm::Wire, TETRAHEDRON).vertex_count, 2 * 6);
}

#[test]
fn adjacency_has_the_far_corner_of_each_neighbour() {
    let positions = vectors(
        &obj_as(MeshForm::Adjacency, TETRAHEDRON),
        Attribute::Position,
    );
    assert_eq!(
        positions[..6],
        [Vec3::ZERO, Vec3::Z, Vec3::Y, Vec3::Z, Vec3::X, Vec3::Z]
    );
}

#[test]
fn a_point_has_a_vertex_for_each_texture_coordinate_that_it_is_used_with() {
    let mesh = obj_as(
        MeshForm::Triangles,
        "\
v 0 0 0
v 1 0 0
v 0 1 0
vt 0.25 0
vt 0.75 0
f 1/1 2/1 \\
  3/1
f -3/2 -2/1 -1/2",
    );
    let texcoords = &mesh.column(&Attribute::TexCoord).unwrap().values;
    let s: Vec<f32> = texcoords.iter().step_by(2).copied().collect();
    assert_eq!(s, [0.25, 0.25, 0.25, 0.75, 0.25, 0.75]);
}

#[test]
fn a_shapefiles_parts_are_separate_lines() {
    let mesh = parse_shapefile(
        include_bytes!("../../../tests/fuzz/inputs/shp/two-parts"),
        &mut Default::default(),
    )
    .unwrap();
    let first_part = [Vec3::ZERO, Vec3::X, Vec3::X, vec3(1.0, 1.0, 0.0)];
    let second_part = [vec3(5.0, 5.0, 0.0), vec3(6.0, 5.0, 0.0)];
    assert_eq!(
        vectors(&mesh, Attribute::Position),
        [&first_part[..], &second_part].concat()
    );
}

#[test]
fn a_shapefile_whose_parts_are_out_of_order_is_refused() {
    // After the file's header of 100 bytes and the record's of 8, the parts start at byte 44.
    let second_part_start = 100 + 8 + 44 + 4;
    let mut bytes = include_bytes!("../../../tests/fuzz/inputs/shp/two-parts").to_vec();
    bytes[second_part_start] = 6;

    assert_eq!(
        parse_shapefile(&bytes, &mut Default::default()).err(),
        Some("a record's parts are out of order")
    );
}

#[test]
fn a_shapefile_may_be_padded_with_zeros() {
    let bytes = [
        &include_bytes!("../../../tests/fuzz/inputs/shp/two-parts")[..],
        &[0; 21],
    ]
    .concat();
    assert_eq!(
        parse_shapefile(&bytes, &mut Default::default())
            .unwrap()
            .vertex_count,
        6
    );
}
