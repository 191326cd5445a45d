//! Which patches count as neighbours, and which do not.

use testing::{BENT_SURFACE, T_JUNCTION, UNEVEN_LEVELS, count, sheet_with};

testing::message_tests! { check:
    crack_levels "crack-levels";
    crack_fractional "crack-levels";
    crack_junction "crack-levels";
    crack_gap "crack-gap";
    crack_rounding "crack-rounding";
    crack_without_a_control_shader "crack-levels";
}

#[test]
fn cracks_are_found_between_instances_and_counted_as_one_finding() {
    let folder = sheet_with(&[
        "\
--- s.glib
WindowSize 64 64
Ortho -2 2 -2 2
Background 0 0 0
Vertex s.vert
TessControl s.tcs
TessEvaluation s.tes
Fragment s.frag
Program Sheet uLevel <1 4 64> uColor {1 0.6 0}
NumPatchVertices 4
Instances 4
glBegin gl_patches
glVertex -1 -1
glVertex 0 -1
glVertex 0 1
glVertex -1 1
glVertex 0 -1
glVertex 1 -1
glVertex 1 1
glVertex 0 1
glEnd",
        "\
--- s.vert
#version 400 core
in vec4 aPosition;
void main() {
    gl_Position = aPosition + vec4(0, 2 * gl_InstanceID, 0, 0);
}",
        "\
--- s.tcs
#version 400 core
layout(vertices = 4) out;
uniform float uLevel;
void main() {
    gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
    float level = uLevel + gl_in[2].gl_Position.y;
    for (int i = 0; i < 4; ++i) gl_TessLevelOuter[i] = level;
    gl_TessLevelInner[0] = level;
    gl_TessLevelInner[1] = level;
}",
    ]);

    let run = folder
        .check("s.glib --json")
        .exits(0)
        .says("patches 0 of instance 0 and 0 of instance 1");
    assert_eq!(run.json()["diagnostics"].as_array().unwrap().len(), 1);
    assert_eq!(run.json()["diagnostics"][0]["count"], 3 * 2);

    folder.check("s.glib --strict").exits(1);
}

#[test]
fn cracks_are_found_between_triangles() {
    let folder = sheet_with(&[
        "\
--- s.glib
WindowSize 64 64
Ortho -2 2 -2 2
Background 0 0 0
Vertex s.vert
TessControl s.tcs
TessEvaluation s.tes
Fragment s.frag
Program Sheet uLevel <1 4 64> uColor {1 0.6 0}
NumPatchVertices 3
QuadXY 0 1 1 1",
        "\
--- s.tcs
#version 400 core
layout(vertices = 3) out;
uniform float uLevel;
void main() {
    gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
    float level = uLevel * (1 + gl_PrimitiveID);
    for (int i = 0; i < 4; ++i) gl_TessLevelOuter[i] = level;
    gl_TessLevelInner[0] = level;
    gl_TessLevelInner[1] = level;
}",
        "\
--- s.tes
#version 400 core
layout(triangles, equal_spacing, ccw) in;
uniform mat4 mvp;
vec4 corner(int i) { return gl_in[i].gl_Position; }
void main() {
    vec2 t = gl_TessCoord.xy;
    vec4 p = mat3x4(corner(0), corner(1), corner(2)) * gl_TessCoord;
    gl_Position = mvp * p;
}",
    ]);

    folder.check("s.glib").says("cut it into 4 and 8 segments");
}

#[test]
fn gaps_are_found_between_tiles_and_beside_something_huge() {
    let folder = sheet_with(&[
        "\
--- s.glib
WindowSize 64 64
Ortho -2 2 -2 2
Background 0 0 0
Vertex s.vert
TessControl s.tcs
TessEvaluation s.tes
Fragment s.frag
Program Sheet uLevel <1 4 64> uColor {1 0.6 0}
NumPatchVertices 4
QuadXY 5 1 1 1
Translate 2 0 0
QuadXY 5 1 1 1
QuadXY -9 900 1 1
glBegin gl_patches
glVertex -1 -1
glVertex 0 -1
glVertex 0 1
glVertex -1 1
glVertex 0 -1
glVertex 1 -1
glVertex 1 1
glVertex 0 1
glEnd",
        "\
--- s.tes
#version 400 core
layout(quads, equal_spacing, ccw) in;
uniform mat4 mvp;
vec4 corner(int i) { return gl_in[i].gl_Position; }
void main() {
    vec2 t = gl_TessCoord.xy;
    vec4 p = mix(mix(corner(0), corner(1), t.x), mix(corner(3), corner(2), t.x), t.y);
    p.z += 0.01 * t.x;
    gl_Position = mvp * p;
}",
    ]);

    let json = folder.check("s.glib --json").json();

    assert_eq!(json["diagnostics"][0]["code"], "crack-gap");
    assert_eq!(json["diagnostics"][0]["count"], 2);
}

#[test]
fn cracks_are_found_where_a_variable_carries_the_position_to_a_geometry_shader() {
    let folder = sheet_with(&[
        "\
--- s.glib
WindowSize 64 64
Ortho -2 2 -2 2
Background 0 0 0
Vertex s.vert
TessControl s.tcs
TessEvaluation s.tes
Geometry s.geom
Fragment s.frag
Program Sheet uLevel <1 4 64> uColor {1 0.6 0}
NumPatchVertices 4
glBegin gl_patches
glVertex -1 -1
glVertex 0 -1
glVertex 0 1
glVertex -1 1
glVertex 0 -1
glVertex 1 -1
glVertex 1 1
glVertex 0 1
glEnd",
        UNEVEN_LEVELS,
        "\
--- s.tes
#version 400 core
layout(quads, equal_spacing, ccw) in;
out vec3 place;
uniform mat4 mvp;
vec4 corner(int i) { return gl_in[i].gl_Position; }
void main() {
    vec2 t = gl_TessCoord.xy;
    vec4 p = mix(mix(corner(0), corner(1), t.x), mix(corner(3), corner(2), t.x), t.y);
    place = p.xyz;
}",
        "\
--- s.geom
#version 400 core
layout(triangles) in;
layout(triangle_strip, max_vertices = 3) out;
uniform mat4 mvp;
in vec3 place[];
void main() {
    for (int i = 0; i < 3; ++i) {
        gl_Position = mvp * vec4(place[i], 1);
        EmitVertex();
    }
}",
    ]);

    assert_eq!(folder.findings("s.glib"), ["crack-levels"]);
}

#[test]
fn gaps_are_found_between_instances_that_the_control_shader_places() {
    let folder = sheet_with(&["\
--- s.glib
WindowSize 64 64
Ortho -2 2 -2 2
Background 0 0 0
Vertex s.vert
TessControl s.tcs
TessEvaluation s.tes
Fragment s.frag
Program Sheet uLevel <1 4 64> uColor {1 0.6 0}
NumPatchVertices 4
Instances 2
glBegin gl_patches
glVertex -1 -1
glVertex 0 -1
glVertex 0 1
glVertex -1 1
glVertex 0 -1
glVertex 1 -1
glVertex 1 1
glVertex 0 1
glEnd", "\
--- s.vert
#version 400 core
in vec4 aPosition;
out float row;
void main() {
    row = gl_InstanceID;
    gl_Position = aPosition;
}", "\
--- s.tcs
#version 450 core
in float row[];
layout(vertices = 4) out;
uniform float uLevel;
void main() {
    gl_out[gl_InvocationID].gl_Position = vec4(0, 2.0 * row[0], 0, 0) + gl_in[gl_InvocationID].gl_Position;
    float level = uLevel;
    for (int i = 0; i < 4; ++i) gl_TessLevelOuter[i] = level;
    gl_TessLevelInner[0] = level;
    gl_TessLevelInner[1] = level;
}", "\
--- s.tes
#version 400 core
layout(quads, equal_spacing, ccw) in;
uniform mat4 mvp;
vec4 corner(int i) { return gl_in[i].gl_Position; }
void main() {
    vec2 t = gl_TessCoord.xy;
    vec4 p = mix(mix(corner(0), corner(1), t.x), mix(corner(3), corner(2), t.x), t.y);
    p.z += 0.25 * t.y;
    gl_Position = mvp * p;
}"]);

    folder
        .check("s.glib")
        .says("patches 0 of instance 0 and 0 of instance 1 share an edge, but end up 0.25 apart");
}

#[test]
fn a_slit_is_a_gap_though_its_sides_have_different_control_points() {
    let folder = sheet_with(&[
        "\
--- s.glib
WindowSize 64 64
Ortho -2 2 -2 2
Background 0 0 0
Vertex s.vert
TessControl s.tcs
TessEvaluation s.tes
Fragment s.frag
Program Sheet uLevel <1 4 64> uColor {1 0.6 0}
NumPatchVertices 4
Instances 2
glBegin gl_patches
glVertex -1 -1
glVertex 0 -1
glVertex 0 1
glVertex -1 1
glVertex 0 -1
glVertex 1 -1
glVertex 1 1
glVertex 0 1
glEnd",
        "\
--- s.vert
#version 400 core
in vec4 aPosition;
out float instance;
void main() {
    instance = gl_InstanceID;
    gl_Position = aPosition;
}",
        "\
--- s.tcs
#version 400 core
layout(vertices = 4) out;
uniform float uLevel;
in float instance[];
out float row[];
void main() {
    row[gl_InvocationID] = instance[0];
    gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
    float level = uLevel;
    for (int i = 0; i < 4; ++i) gl_TessLevelOuter[i] = level;
    gl_TessLevelInner[0] = level;
    gl_TessLevelInner[1] = level;
}",
        "\
--- s.tes
#version 400 core
layout(quads, equal_spacing, ccw) in;
in float row[];
uniform mat4 mvp;
vec4 corner(int i) { return gl_in[i].gl_Position; }
void main() {
    vec2 t = gl_TessCoord.xy;
    vec4 p = mix(mix(corner(0), corner(1), t.x), mix(corner(3), corner(2), t.x), t.y);
    p.x += 2.0 * row[0];
    p.z += 0.3 * gl_PrimitiveID * t.x * 4.0 * t.y * (1.0 - t.y);
    gl_Position = mvp * p;
}",
    ]);

    folder
        .check("s.glib")
        .says("patches 1 of instance 0 and 0 of instance 1 share an edge, but end up 0.3 apart");
}

#[test]
fn the_rim_of_a_flattened_tube_is_a_border() {
    // Each patch is half of a tube along y. Its rim is an ellipse 2 long and 0.3 thick, or 13% of
    // each half's length.
    let folder = sheet_with(&["\
--- s.tes
#version 400 core
layout(quads, equal_spacing, ccw) in;
uniform mat4 mvp;
vec4 corner(int i) { return gl_in[i].gl_Position; }
void main() {
    vec2 t = gl_TessCoord.xy;
    vec4 p = mix(mix(corner(0), corner(1), t.x), mix(corner(3), corner(2), t.x), t.y);
    float angle = 3.14159265 * (t.x + gl_PrimitiveID);
    gl_Position = mvp * vec4(cos(angle), p.y, 0.15 * sin(angle), 1);
}"]);

    for level in [2, 3, 32] {
        let found = folder.findings(&format!("s.glib --set uLevel={level}"));
        assert!(
            found.iter().all(|code| code == "crack-rounding"),
            "{level}: {found:?}"
        );
    }
}

/// The long edge of `T_JUNCTION` gets as many segments as the two short ones together.
const LONG_EDGE_DOUBLED: &str = "\
--- s.tcs
#version 400 core
layout(vertices = 4) out;
uniform float uLevel;
void main() {
    gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
    float level = uLevel * (gl_PrimitiveID == 0 ? 2 : 1);
    for (int i = 0; i < 4; ++i) gl_TessLevelOuter[i] = level;
    gl_TessLevelInner[0] = level;
    gl_TessLevelInner[1] = level;
}";

#[test]
fn a_t_junction_is_a_crack_and_is_drawn_as_one() {
    let folder = sheet_with(&[T_JUNCTION, BENT_SURFACE]);

    let run = folder.check("s.glib");
    run.says("cut into 4 segments (gl_TessLevelOuter[2] = 4), and they into 8");

    let picture = folder.render("s.glib --overlay cracks");
    assert!(count(&picture, [255, 0, 0]) >= 32);
}

#[test]
fn a_t_junction_whose_sides_have_the_same_points_is_sound() {
    let folder = sheet_with(&[T_JUNCTION, BENT_SURFACE, LONG_EDGE_DOUBLED]);
    assert_eq!(folder.findings("s.glib"), [""; 0]);
}

#[test]
fn a_t_junction_off_the_middle_is_a_crack_though_the_counts_match() {
    let folder = sheet_with(&["\
--- s.glib
WindowSize 64 64
Ortho -2 2 -2 2
Background 0 0 0
Vertex s.vert
TessControl s.tcs
TessEvaluation s.tes
Fragment s.frag
Program Sheet uLevel <1 4 64> uColor {1 0.6 0}
NumPatchVertices 4
glBegin gl_patches
glVertex -1 -1
glVertex 0 -1
glVertex 0 1
glVertex -1 1
glVertex 0 -1
glVertex 1 -1
glVertex 1 0
glVertex 0 0.5
glVertex 0 0.5
glVertex 1 0
glVertex 1 1
glVertex 0 1
glEnd"]);
    folder.add(LONG_EDGE_DOUBLED);

    folder
        .check("s.glib")
        .says("and they into 8 at other places");
}

#[test]
fn a_notch_is_not_a_t_junction() {
    let folder = sheet_with(&["\
--- s.glib
WindowSize 64 64
Ortho -2 2 -2 2
Background 0 0 0
Vertex s.vert
TessControl s.tcs
TessEvaluation s.tes
Fragment s.frag
Program Sheet uLevel <1 4 64> uColor {1 0.6 0}
NumPatchVertices 4
glBegin gl_patches
glVertex -1 -1
glVertex 0 -1
glVertex 0 1
glVertex -1 1
glVertex 0 -1
glVertex 1 -1
glVertex 1 0
glVertex 0.5 0
glVertex 0.5 0
glVertex 1 0
glVertex 1 1
glVertex 0 1
glEnd"]);
    assert_eq!(folder.findings("s.glib"), [""; 0]);
}

#[test]
fn a_finer_layer_is_not_a_t_junction() {
    let folder = sheet_with(&["\
--- s.glib
WindowSize 64 64
Ortho -2 2 -2 2
Background 0 0 0
Vertex s.vert
TessControl s.tcs
TessEvaluation s.tes
Fragment s.frag
Program Sheet uLevel <1 4 64> uColor {1 0.6 0}
NumPatchVertices 4
QuadXY 1 1 1 1
QuadXY 1 1 2 2
glBegin gl_patches
glVertex -1 -1
glVertex 0 -1
glVertex 0 1
glVertex -1 1
glVertex 0 -1
glVertex 1 -1
glVertex 1 1
glVertex 0 1
glEnd"]);
    assert_eq!(folder.findings("s.glib"), [""; 0]);
}
