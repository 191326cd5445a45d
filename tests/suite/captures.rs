//! Programs and draws that are awkward to capture from.

use crate::support::*;

#[test]
fn primitives_are_numbered_on_from_one_batch_to_the_next() {
    let folder = Folder::with(
        "\
--- a.glib
Ortho
Geometry a.geom
Fragment a.frag
Program P
Draw gl_points 9000
--- a.geom
#version 400 core
layout(points) in;
layout(points, max_vertices = 128) out;
flat out int number;
void main()
{
    number = gl_PrimitiveIDIn;
    gl_Position = vec4(0.0, 0.0, 0.0, 1.0);
    EmitVertex();
}
--- a.frag
#version 400 core
flat in int number;
out vec4 color;
void main()
{
    color = vec4(number);
}",
    );

    let numbers: Vec<f64> = folder
        .export("a.glib")
        .iter()
        .map(|row| row.get("number"))
        .collect();
    assert_eq!(numbers, (0..9000).map(f64::from).collect::<Vec<_>>());
}

#[test]
fn adjacency_with_no_geometry_shader_is_captured_without_the_neighbours() {
    let folder = Folder::with(
        "\
--- a.glib
Ortho -1 1 -1 1
TrianglesAdjacency [0 0 0] [9 9 9] [1 0 0] [9 9 9] [0 1 0] [9 9 9]",
    );

    let json = folder.run("stats a.glib --json").exits(0).json();
    assert_eq!(json["draws"][0]["triangle_pixels"]["in_view"], 1);

    let corners: Vec<[f64; 3]> = folder
        .export("a.glib")
        .iter()
        .map(|row| row.position().round().into())
        .collect();
    assert_eq!(corners, [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]);
}

#[test]
fn a_stage_with_its_own_feedback_layout_is_inspected() {
    let folder = Folder::with(
        "\
--- a.glib
Ortho -1 1 -1 1
TessEvaluation a.tes
Program P
OuterLevels 2
InnerLevels 2
Draw gl_patches 3
--- a.tes
#version 440 core
layout(quads) in;
layout(xfb_buffer = 1, xfb_offset = 16) out float across;
void main()
{
    across = gl_TessCoord.x;
    gl_Position = vec4(gl_TessCoord.xy, 0.0, 1.0);
}",
    );

    assert!(
        !folder
            .findings("a.glib")
            .contains(&"not-inspected".to_owned())
    );

    let rows = folder.export("a.glib");
    assert_eq!(rows.len(), 8 * 3);
    assert!(rows.iter().all(|row| row.get("across") == row.get("u")));
}

#[test]
fn a_stage_that_writes_no_position_is_inspected() {
    let folder = Folder::with(
        "\
--- a.glib
Ortho
TessEvaluation a.tes
Program P
Draw gl_patches 3
--- a.tes
#version 400 core
layout(triangles) in;
out float weight;
void main()
{
    weight = gl_TessCoord.z;
}",
    );

    assert!(
        !folder
            .findings("a.glib")
            .contains(&"not-inspected".to_owned())
    );

    let total: f64 = folder
        .export("a.glib")
        .iter()
        .map(|row| row.get("weight"))
        .sum();
    assert_eq!(total, 1.0);
}

#[test]
fn a_position_that_only_dead_code_writes_is_still_captured() {
    let folder = Folder::with(
        "\
--- a.glib
Ortho
Vertex a.vert
Program P
Draw
--- a.vert
#version 400 core
void place()
{
    gl_Position = vec4(1.0);
}
void main()
{
}",
    );

    assert_eq!(folder.export("a.glib").len(), 3);
}

#[test]
fn the_normals_overlay_follows_a_stage_that_redeclares_gl_per_vertex() {
    let folder = Folder::with(
        "\
--- a.glib
LookAt 3 0 3  0 0 0  0 1 0
Vertex a.vert
Program P
QuadXY
--- a.vert
#version 410 core
uniform mat4 mvp;
in vec4 position;
out gl_PerVertex { vec4 gl_Position; };
void main()
{
    gl_Position = mvp * position;
}",
    );

    assert_ne!(
        folder.render("a.glib --overlay normals"),
        folder.render("a.glib")
    );
}

#[test]
fn stages_that_pass_no_position_between_them_are_inspected() {
    let folder = Folder::with(
        "\
--- a.glib
Vertex a.vert
Geometry a.geom
Program P
Draw gl_points 1
--- a.vert
#version 400 core
out gl_PerVertex {
    float gl_PointSize;
};
void main() {
    gl_PointSize = 0.5;
}
--- a.geom
#version 400 core
layout(points) in;
layout(points, max_vertices = 1) out;
in gl_PerVertex {
    float gl_PointSize;
} gl_in[];
void main() {
    gl_Position = vec4(gl_in[0].gl_PointSize, 0.0, 0.0, 1.0);
    EmitVertex();
}",
    );
    assert_eq!(folder.export("a.glib")[0].get("x"), 0.5);
}
