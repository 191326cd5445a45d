//! The faults that people really report. Each test takes a sound scene, and makes one mistake in it.

use image::{GrayImage, Luma};

use crate::support::Folder;

/// What a sound scene may be told.
const HARMLESS: [&str; 3] = ["crack-rounding", "level-clamped", "not-portable"];

/// Hills of triangles, with interface blocks and helper functions, lit in world coordinates.
const HILLS: &str = "\
--- s.glib
WindowSize 128 128
LookAt 0.4 2 2.6  0 0 0  0 1 0
Shaders s.vert s.tesc s.tese s.frag
Program Hills toWorld @Model toEye @View toClip @Projection eye @Eye rise 0.2
QuadXZ 0 1 4 4
--- s.vert
#version 410 core
in vec3 position;
uniform mat4 toWorld, toEye;
uniform float rise;
out Corner { vec3 place; } corner;
void main() {
    corner.place = (toWorld * vec4(position, 1.0)).xyz;
}
--- s.tesc
#version 410 core
layout(vertices = 3) out;
in Corner { vec3 place; } corners[];
out Control { vec3 place; } controls[];
uniform vec3 eye;
uniform mat4 toEye, toClip;
float levelBetween(vec3 a, vec3 b) {
    return 24.0 / distance(eye, 0.5 * (a + b));
}
void main() {
    controls[gl_InvocationID].place = corners[gl_InvocationID].place;
    barrier();
    if (gl_InvocationID == 0) {
        for (int edge = 0; edge < 3; ++edge) {
            vec3 start = controls[(edge + 1) % 3].place;
            vec3 end = controls[(edge + 2) % 3].place;
            gl_TessLevelOuter[edge] = levelBetween(start, end);
        }
        gl_TessLevelInner[0] = 6.0;
    }
}
--- s.tese
#version 410 core
layout(triangles, equal_spacing, ccw) in;
in Control { vec3 place; } controls[];
out Surface { vec3 place; vec3 normal; float snow; } surface;
uniform mat4 toEye, toClip;
uniform float rise;
float height(vec2 p) {
    return rise * sin(2.0 * p.x) * cos(2.0 * p.y);
}
vec3 normalAt(vec2 p) {
    vec2 d = vec2(0.01, 0.0);
    float x = height(p - d.xy) - height(p + d.xy);
    float z = height(p - d.yx) - height(p + d.yx);
    return normalize(vec3(x, 0.02, z));
}
void main() {
    vec3 p = vec3(0.0);
    for (int i = 0; i < 3; ++i) p += gl_TessCoord[i] * controls[i].place;
    p.y += height(p.xz);
    surface.place = p;
    surface.normal = normalAt(p.xz);
    surface.snow = abs(p.y);
    gl_Position = toClip * toEye * vec4(p, 1.0);
}
--- s.frag
#version 410 core
in Surface { vec3 place; vec3 normal; float snow; } surface;
out vec4 color;
float lambert(vec3 n, vec3 at) {
    return max(dot(n, normalize(vec3(1.0, 4.0, 2.0) - at)), 0.0);
}
void main() {
    float light = lambert(normalize(surface.normal), surface.place);
    color = vec4(vec3(0.2 + 0.6 * light + surface.snow), 1.0);
}";

/// A cube of quads that is blown up to a ball, with locations and the old matrices.
const BALL: &str = "\
--- s.glib
WindowSize 128 128
LookAt 1.5 1.2 3  0 0 0  0 1 0
Cull back
OuterLevels 4
InnerLevels 4
Shaders s.vert s.tese s.frag
Program Ball
PatchCube 2 1
--- s.vert
#version 410 compatibility
layout(location = 0) out vec4 cubePoint;
void main() {
    cubePoint = gl_Vertex;
}
--- s.tese
#version 410 compatibility
layout(quads, equal_spacing, ccw) in;
layout(location = 0) in vec4 net[];
layout(location = 1) out vec3 outward;
void main() {
    float u = gl_TessCoord.s;
    float v = gl_TessCoord.t;
    vec4 weights = vec4((1 - u) * (1 - v), u * (1 - v), u * v, (1 - u) * v);
    vec3 p = normalize((mat4(net[0], net[1], net[2], net[3]) * weights).xyz);
    outward = gl_NormalMatrix * p;
    gl_Position = gl_ModelViewProjectionMatrix * vec4(p, 1.0);
}
--- s.frag
#version 410 compatibility
layout(location = 1) in vec3 facing;
layout(location = 0) out vec4 color;
void main() {
    vec3 n = normalize(facing);
    color = vec4(vec3(0.6 + 0.4 * dot(n, vec3(0.0, 0.6, 0.8))), 1.0);
}";

/// A sphere that a geometry shader swells.
const SHELL: &str = "\
--- s.glib
WindowSize 128 128
Shaders s.vert s.geom s.frag
Program Shell mvp @ModelViewProjection
Sphere 0.8 12 8
--- s.vert
#version 410 core
in vec3 position;
out vec3 point;
void main() { point = position; }
--- s.geom
#version 410 core
layout(triangles) in;
layout(triangle_strip, max_vertices = 3) out;
in vec3 point[];
out Paint { vec3 tint; } paint;
uniform mat4 mvp;
void emit(vec3 p) {
    gl_Position = mvp * vec4(p, 1.0);
    EmitVertex();
}
void main() {
    vec3 across = cross(point[1] - point[0], point[2] - point[0]);
    for (int k = 0; k < gl_in.length(); k++) {
        paint.tint = vec3(1.0, 0.5, 0.2);
        emit(point[k] + 0.1 * normalize(point[k]));
    }
    EndPrimitive();
}
--- s.frag
#version 410 core
in Paint { vec3 tint; } paint;
out vec4 color;
void main() { color = vec4(paint.tint, 1.0); }";

/// One quadratic curve.
const ARC: &str = "\
--- s.glib
WindowSize 128 128
Shaders s.vert s.tesc s.tese s.frag
Program Arc
Buffer points f32 [-0.8 -0.5  0 0.9  0.8 -0.5]
Attribute position points f32 2
Draw gl_patches 3
--- s.vert
#version 410 core
in vec4 position;
void main() { gl_Position = position; }
--- s.tesc
#version 410 core
layout(vertices = 3) out;
void cut(float strands, float pieces) {
    gl_TessLevelOuter[0] = strands;
    gl_TessLevelOuter[1] = pieces;
}
void main() {
    gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
    cut(1.0, 24.0);
}
--- s.tese
#version 410 core
layout(isolines) in;
void main() {
    float t = gl_TessCoord[0];
    vec4 first = mix(gl_in[0].gl_Position, gl_in[1].gl_Position, t);
    vec4 second = mix(gl_in[1].gl_Position, gl_in[2].gl_Position, t);
    gl_Position = mix(first, second, t);
}
--- s.frag
#version 410 core
out vec4 color;
void main() { color = vec4(1.0); }";

/// One patch, which is thin, bent, and comes to a point.
const BLADE: &str = "\
--- s.glib
WindowSize 128 128
OuterLevels 8 1 8 1
InnerLevels 1 8
NumPatchVertices 1
Shaders s.vert s.tese s.frag
Program Blade mvp @ModelViewProjection
Points [0 -1 0]
--- s.vert
#version 410 core
in vec4 position;
void main() { gl_Position = position; }
--- s.tese
#version 410 core
layout(quads) in;
uniform mat4 mvp;
void main() {
    float up = gl_TessCoord.y;
    float side = (gl_TessCoord.x - 0.5) * 0.04 * (1.0 - up * up);
    vec4 offset = vec4(side + 0.4 * up * up, 2.0 * up, 0.0, 0.0);
    gl_Position = mvp * (gl_in[0].gl_Position + offset);
}
--- s.frag
#version 410 core
out vec4 color;
void main() { color = vec4(1.0); }";

fn faults(folder: &Folder, options: &str) -> Vec<String> {
    let mut codes = folder.findings(&format!("s.glib {options}"));
    codes.retain(|code| !HARMLESS.contains(&code.as_str()));
    codes
}

#[track_caller]
fn assert_sound(folder: &Folder) {
    assert_eq!(faults(folder, ""), [""; 0]);
}

/// Asserts that `check` reports a code, and nothing before it.
#[track_caller]
fn assert_leads_with(folder: &Folder, code: &str) {
    let codes = faults(folder, "");
    assert_eq!(codes.first().map(String::as_str), Some(code), "{codes:?}");
}

#[test]
fn corners_blended_in_z_order_fold_the_patch() {
    let folder = Folder::with(BALL);
    folder.edit("s.glib", "Cull back", "Cull none");
    assert_sound(&folder);

    folder.edit(
        "s.tese",
        "mat4(net[0], net[1], net[2], net[3])",
        "mat4(net[0], net[1], net[3], net[2])",
    );
    assert_leads_with(&folder, "patch-folded");
}

#[test]
fn a_block_member_of_zero_over_zero_is_a_nan_output() {
    let folder = Folder::with(HILLS);
    assert_sound(&folder);

    folder.edit(
        "s.tese",
        "surface.snow = abs(p.y);",
        "surface.snow = controls[0].place.y / controls[1].place.y;",
    );
    assert_leads_with(&folder, "nan-output");
}

#[test]
fn squaring_a_negative_height_with_pow_is_undefined() {
    let folder = Folder::with(HILLS);
    assert_sound(&folder);

    folder.edit(
        "s.tese",
        "surface.snow = abs(p.y);",
        "surface.snow = pow(p.y, 2.0);",
    );
    assert_leads_with(&folder, "undefined-math");
}

#[test]
fn a_sum_that_never_starts_is_an_unset_variable() {
    let folder = Folder::with(HILLS);
    assert_sound(&folder);

    folder.edit("s.tese", "vec3 p = vec3(0.0);", "vec3 p;");
    assert_leads_with(&folder, "unset-variable");
}

#[test]
fn reading_the_other_invocations_blocks_needs_a_barrier() {
    let folder = Folder::with(HILLS);
    assert_sound(&folder);

    folder.edit("s.tesc", "    barrier();\n", "");
    assert_leads_with(&folder, "missing-barrier");
}

#[test]
fn each_invocation_writing_its_own_inner_level_is_a_race() {
    let folder = Folder::with(HILLS);
    assert_sound(&folder);

    folder.edit(
        "s.tesc",
        "        gl_TessLevelInner[0] = 6.0;\n    }\n",
        "    }
    gl_TessLevelInner[0] = 24.0 / distance(eye, corners[gl_InvocationID].place);
",
    );
    assert_leads_with(&folder, "patch-race");
}

#[test]
fn culling_for_one_corner_outside_loses_patches_in_view() {
    let folder = Folder::with(HILLS);
    folder.edit(
        "s.tesc",
        "void main() {",
        "\
bool isOutside(vec3 p, int axis, float side) {
    vec4 clip = toClip * toEye * vec4(p, 1.0);
    return side * clip[axis] > clip.w + 1.0;
}
bool isHidden() {
    for (int plane = 0; plane < 4; ++plane) {
        int beyond = 0;
        for (int i = 0; i < 3; ++i)
            if (isOutside(corners[i].place, plane / 2, plane % 2 * 2 - 1)) ++beyond;
        if (beyond == 3) return true;
    }
    return false;
}
void main() {",
    );
    folder.edit(
        "s.tesc",
        "= levelBetween(start, end);",
        "= isHidden() ? 0.0 : levelBetween(start, end);",
    );
    folder.edit("s.glib", "QuadXZ 0 1 4 4", "QuadXZ 0 6 4 4");
    assert_sound(&folder);

    folder.edit(
        "s.tesc",
        "if (beyond == 3) return true;",
        "if (beyond > 0) return true;",
    );
    assert_leads_with(&folder, "culled-in-view");
}

#[test]
fn a_clockwise_ball_is_inside_out() {
    let folder = Folder::with(BALL);
    assert_sound(&folder);

    folder.edit("s.tese", "equal_spacing, ccw", "equal_spacing, cw");
    assert_leads_with(&folder, "wrong-winding");
}

#[test]
fn the_old_model_view_matrix_in_two_stages_is_applied_twice() {
    let folder = Folder::with(BALL);
    folder.edit(
        "s.tese",
        "normalize((mat4(net[0], net[1], net[2], net[3]) * weights).xyz)",
        "0.6 * (mat4(net[0], net[1], net[2], net[3]) * weights).xyz",
    );
    assert_sound(&folder);

    folder.edit(
        "s.vert",
        "cubePoint = gl_Vertex;",
        "cubePoint = gl_ModelViewMatrix * gl_Vertex;",
    );
    folder.edit("s.tese", "vec3 p = 0.6 * (", "vec3 p = (");
    assert_leads_with(&folder, "matrix-twice");
}

#[test]
fn a_buffer_at_another_binding_leaves_the_block_unset() {
    let folder = Folder::with(HILLS);
    folder.edit(
        "s.tese",
        "#version 410 core",
        "#version 430 core
layout(std430, binding = 2) readonly buffer Tide { float depth[]; } tide;",
    );
    folder.edit(
        "s.tese",
        "p.y += height(p.xz);",
        "p.y += height(p.xz) - tide.depth[0];",
    );
    folder.edit(
        "s.glib",
        "QuadXZ",
        "Buffer tide f32 [0.1]\nBindBuffer storage 2 tide\nQuadXZ",
    );
    assert_sound(&folder);

    folder.edit(
        "s.glib",
        "BindBuffer storage 2 tide",
        "BindBuffer storage 0 tide",
    );
    assert_leads_with(&folder, "unset-buffer");
}

#[test]
fn levels_that_start_at_their_own_corner_are_misplaced() {
    let folder = Folder::with(HILLS);
    assert_sound(&folder);

    folder.edit(
        "s.tesc",
        "gl_TessLevelOuter[edge] =",
        "gl_TessLevelOuter[(edge + 1) % 3] =",
    );
    assert_leads_with(&folder, "levels-misplaced");
}

#[test]
fn many_strands_of_one_piece_are_swapped_isolines() {
    let folder = Folder::with(ARC);
    assert_sound(&folder);

    folder.edit("s.tesc", "cut(1.0, 24.0);", "cut(24.0, 1.0);");
    assert_leads_with(&folder, "isolines-swapped");
}

#[test]
fn hills_raised_in_the_vertex_shader_gain_no_detail() {
    let folder = Folder::with(HILLS);
    assert_sound(&folder);

    folder.edit("s.tese", "    p.y += height(p.xz);\n", "");
    folder.edit(
        "s.vert",
        "1.0)).xyz;",
        "1.0)).xyz;
    corner.place.y += rise * sin(2.0 * position.x) * cos(2.0 * position.z);",
    );
    assert_leads_with(&folder, "no-detail");
}

#[test]
fn an_eye_normal_under_a_world_light_is_in_another_space() {
    let folder = Folder::with(HILLS);
    assert_sound(&folder);

    folder.edit(
        "s.tese",
        "= normalAt(p.xz);",
        "= mat3(toEye) * normalAt(p.xz);",
    );
    assert_leads_with(&folder, "normal-space");
}

#[test]
fn a_normal_from_the_corners_alone_has_seams() {
    let folder = Folder::with(BALL);
    assert_sound(&folder);

    folder.edit(
        "s.tese",
        "gl_NormalMatrix * p;",
        "gl_NormalMatrix * normalize(net[0].xyz + net[2].xyz);",
    );
    assert_leads_with(&folder, "normal-seam");
}

#[test]
fn a_normal_used_as_interpolated_is_too_short() {
    let folder = Folder::with(BALL);
    assert_sound(&folder);

    folder.edit("s.frag", "vec3 n = normalize(facing);", "vec3 n = facing;");
    assert_leads_with(&folder, "normal-length");
}

#[test]
fn swelling_along_each_face_opens_gaps() {
    let folder = Folder::with(SHELL);
    assert_sound(&folder);

    folder.edit(
        "s.geom",
        "0.1 * normalize(point[k])",
        "0.1 * across / (length(across) + 1e-9)",
    );
    assert_leads_with(&folder, "geometry-gap");
}

#[test]
fn a_tint_for_the_first_vertex_alone_goes_stale() {
    let folder = Folder::with(SHELL);
    assert_sound(&folder);

    folder.edit(
        "s.geom",
        "paint.tint = vec3",
        "if (k == 0) paint.tint = vec3",
    );
    assert_leads_with(&folder, "stale-output");
}

#[test]
fn a_ramp_that_repeats_wraps_at_its_border() {
    let folder = Folder::with(HILLS);
    let ramp = GrayImage::from_fn(16, 16, |x, _| Luma([16 * x as u8]));
    ramp.save(folder.path("ramp.png")).unwrap();
    folder.edit(
        "s.glib",
        "Shaders s.vert",
        "Texture2D 1 ramp.png\nClamp\nShaders s.vert",
    );
    folder.edit("s.glib", "rise 0.2", "rise 0.2 relief 1");
    folder.edit(
        "s.tese",
        "uniform float rise;",
        "uniform float rise;\nuniform sampler2D relief;",
    );
    folder.edit(
        "s.tese",
        "sin(2.0 * p.x) * cos(2.0 * p.y)",
        "textureLod(relief, 0.5 * p + 0.5, 0.0).r",
    );
    folder.edit("s.glib", "rise 0.2", "rise 0.6");
    assert_sound(&folder);

    folder.edit("s.glib", "Clamp\n", "");
    assert_leads_with(&folder, "texture-wrap");
}

#[test]
fn an_unset_lamp_warns_only_once_the_loop_reaches_it() {
    let folder = Folder::with(HILLS);
    folder.edit(
        "s.frag",
        "out vec4 color;",
        "\
out vec4 color;
struct Lamp { vec3 glow; float power; };
uniform Lamp lamps[3];
uniform int lit;",
    );
    folder.edit(
        "s.frag",
        "    color = vec4(vec3(0.2",
        "    for (int i = 0; i < lit; i++) light += lamps[i].power * lamps[i].glow.r;
    color = vec4(vec3(0.2",
    );
    folder.edit(
        "s.glib",
        "rise 0.2",
        "rise 0.2 lit 1 lamps[0].glow [1 1 1] lamps[0].power 0.1",
    );
    assert_sound(&folder);

    folder.edit("s.glib", "lit 1", "lit 2");
    assert_leads_with(&folder, "unset-uniform");
}

#[test]
fn an_unset_uniform_warns_only_once_its_switch_is_on() {
    let folder = Folder::with(HILLS);
    folder.edit(
        "s.tese",
        "uniform float rise;",
        "uniform float rise;\nuniform bool isFlooded;\nuniform float seaLevel;",
    );
    folder.edit(
        "s.tese",
        "surface.snow = abs(p.y);",
        "surface.snow = isFlooded ? seaLevel : 0.0;",
    );
    folder.edit("s.glib", "rise 0.2", "rise 0.2 isFlooded 0");
    assert_sound(&folder);

    folder.edit("s.glib", "isFlooded 0", "isFlooded 1");
    assert_leads_with(&folder, "unset-uniform");
}

#[test]
fn a_helper_that_returns_a_colour_does_not_normalise_its_normal() {
    let folder = Folder::with(BALL);
    assert_sound(&folder);

    folder.edit(
        "s.frag",
        "void main() {",
        "vec3 shade(vec3 n) { return vec3(0.6 + 0.4 * dot(n, vec3(0.0, 0.6, 0.8))); }
void main() {",
    );
    folder.edit("s.frag", "    vec3 n = normalize(facing);\n", "");
    folder.edit(
        "s.frag",
        "vec4(vec3(0.6 + 0.4 * dot(n, vec3(0.0, 0.6, 0.8))), 1.0)",
        "vec4(shade(facing), 1.0)",
    );
    assert_leads_with(&folder, "normal-length");
}

#[test]
fn a_narrow_blade_of_one_patch_is_sound() {
    let folder = Folder::with(BLADE);
    assert_sound(&folder);
}

#[test]
fn a_blade_with_half_a_twist_is_not_folded() {
    let folder = Folder::with(BLADE);
    folder.edit("s.tese", "vec4(side + 0.4 * up * up, 2.0 * up, 0.0, 0.0)", "vec4((gl_TessCoord.x - 0.5) * 0.3 * cos(3.14159 * up), 2.0 * up, (gl_TessCoord.x - 0.5) * 0.3 * sin(3.14159 * up), 0.0)");
    assert_sound(&folder);
}

#[test]
fn dividing_by_the_root_of_its_own_square_normalises_a_normal() {
    let folder = Folder::with(BALL);
    folder.edit(
        "s.frag",
        "normalize(facing)",
        "facing / sqrt(dot(facing, facing))",
    );
    assert_sound(&folder);
}

#[test]
fn culling_by_depth_in_eye_coordinates_is_no_fault() {
    let folder = Folder::with(HILLS);
    folder.edit(
        "s.tesc",
        "= levelBetween(start, end);",
        "= (toEye * vec4(corners[0].place, 1)).z < -3.6 ? 0.0 : levelBetween(start, end);",
    );
    assert_sound(&folder);
}

/// `HILLS`, with one warning.
fn without_barrier() -> Folder {
    let folder = Folder::with(HILLS);
    folder.edit("s.tesc", "    barrier();\n", "");
    folder
}

#[test]
fn a_cause_comes_before_its_effects_which_point_to_it() {
    let folder = Folder::with(HILLS);
    folder.edit(
        "s.tesc",
        "gl_TessLevelOuter[edge] =",
        "gl_TessLevelOuter[(edge + 1) % 3] =",
    );

    assert_eq!(faults(&folder, ""), ["levels-misplaced", "crack-levels"]);
    folder
        .run("check s.glib")
        .says("move what goes in gl_TessLevelOuter[1] to [0], [2] to [1], [0] to [2]")
        .says("this is likely an effect of `levels-misplaced` at s.tesc:17");
}

#[test]
fn a_lost_draw_among_visible_ones_is_a_note() {
    let folder = Folder::with(BALL);
    folder.edit(
        "s.glib",
        "PatchCube 2 1",
        "PatchCube 2 1\nTranslate 40 0 0\nPatchCube 1 1",
    );

    let json = folder.run("check s.glib --strict --json").exits(0).json();
    let [lost] = &json["diagnostics"].as_array().unwrap()[..] else {
        panic!("not one finding: {json}");
    };
    assert_eq!(lost["code"], "off-screen");
    assert_eq!(lost["severity"], "note");
    assert_eq!(lost["line"], 10);
}

#[test]
fn the_wall_behind_the_eye_of_a_sky_box_is_not_a_lost_draw() {
    let folder = Folder::with(
        "\
--- s.glib
WindowSize 64 64
Perspective 100
LookAt 0 0 1  0 0 0  0 1 0
QuadYZ 5 5
QuadYZ -5 5
QuadXZ 5 5
QuadXZ -5 5
QuadXY 5 5
QuadXY -5 5
",
    );

    let json = folder.run("check s.glib --json").exits(0).json();
    assert_eq!(json["diagnostics"], serde_json::json!([]));
}

const LAMPS: &str = "\
--- s.glib
WindowSize 64 64
LookAt 0 0 3  0 0 0  0 1 0
Shaders s.vert s.frag
Program Lamps toClip @ModelViewProjection count 0
Sphere 1 8 8
--- s.vert
#version 410 core
in vec3 position;
uniform mat4 toClip;
flat out vec3 normal;
void main() {
    normal = normalize(position);
    gl_Position = toClip * vec4(position, 1.0);
}
--- s.frag
#version 410 core
struct Lamp { vec3 direction; float power; };
uniform Lamp lamps[2];
uniform int count;
flat in vec3 normal;
out vec4 color;
float shine(Lamp lamp) {
    return lamp.power * dot(normal, lamp.direction);
}
void main() {
    float light = 0.5 + 0.4 * dot(normal, vec3(0.0, 0.6, 0.8));
    for (int lamp = 0; lamp < count; ++lamp) {
        light += shine(lamps[lamp]);
    }
    color = vec4(vec3(light), 1.0);
}
";

#[test]
fn a_struct_that_is_passed_whole_is_unset_only_once_it_is_read() {
    let folder = Folder::with(LAMPS);
    folder.run("check s.glib --strict").exits(0);

    folder.edit("s.glib", "count 0", "count 1");
    folder
        .run("check s.glib --strict")
        .exits(1)
        .says("unset-uniform");
}

#[test]
fn a_flat_normal_does_not_shrink_between_vertices() {
    let folder = Folder::with(LAMPS);
    let json = folder.run("check s.glib --json").exits(0).json();
    assert_eq!(json["diagnostics"], serde_json::json!([]));

    folder.edit("s.vert", "flat out", "out");
    folder.edit("s.frag", "flat in", "in");
    folder.run("check s.glib").says("normal-length");
}

#[test]
fn allow_silences_a_code_for_a_run_or_a_scene() {
    let folder = without_barrier();
    folder.run("check s.glib --strict").exits(1);
    folder
        .run("check s.glib --strict --allow patch-race")
        .exits(1);
    folder
        .run("check s.glib --strict --allow missing-barrier")
        .exits(0);

    folder.edit(
        "s.glib",
        "Shaders",
        "Allow patch-race missing-barrier\nShaders",
    );
    assert_sound(&folder);
}

#[test]
fn allowing_an_unknown_code_is_an_error_with_a_suggestion() {
    let folder = Folder::with(HILLS);
    folder
        .run("check s.glib --allow crack-level")
        .exits(2)
        .says("did you mean `crack-levels`?");

    folder.edit("s.glib", "Shaders", "Allow crack-level\nShaders");
    folder
        .run("check s.glib")
        .exits(1)
        .says("s.glib:3")
        .says("did you mean `crack-levels`?");
}

#[test]
fn the_short_format_has_one_line_a_finding() {
    let run = without_barrier()
        .run("check s.glib --format short")
        .exits(0);

    let printed = format!("{}{}", run.stdout, run.stderr);
    assert_eq!(printed.lines().count(), 1, "{printed}");
    assert!(
        printed.starts_with("s.tesc:14:26: warning[missing-barrier]: `controls[1]` is read"),
        "{printed}"
    );
}

#[test]
fn findings_are_annotations_under_github_actions_only() {
    let folder = without_barrier();
    folder
        .run_with("check s.glib", &[("GITHUB_ACTIONS", "true")])
        .exits(0)
        .says("::warning file=s.tesc,line=14,col=26,title=missing-barrier::");

    assert!(!folder.run("check s.glib").stdout.contains("::warning"));
}

#[test]
fn explain_prints_one_part_of_the_manual() {
    let run = Folder::new()
        .run("explain crack-levels")
        .exits(0)
        .says("`crack-levels` (warning)")
        .says("Neighbours cut their shared edge");

    assert_eq!(run.stdout.matches("` (warning)").count(), 1);
}

/// `HILLS`, which cracks only if a slider is moved up from where it starts.
fn with_hidden_cracks() -> Folder {
    let folder = Folder::with(HILLS);
    folder.edit("s.glib", "rise 0.2", "rise 0.2 bias <0 0 4>");
    folder.edit(
        "s.tesc",
        "uniform vec3 eye;",
        "uniform vec3 eye;\nuniform float bias;",
    );
    folder.edit(
        "s.tesc",
        "= levelBetween(start, end);",
        "= levelBetween(start, end) + bias * (gl_PrimitiveID % 2);",
    );
    folder
}

#[test]
fn the_flags_of_a_hunted_finding_give_it_in_a_plain_check() {
    let folder = with_hidden_cracks();
    assert_sound(&folder);

    let json = folder.run("check s.glib --hunt --tries 12 --json").json();
    let findings = json["diagnostics"].as_array().unwrap().iter();
    let cracks: Vec<_> = findings
        .filter(|found| found["code"] == "crack-levels")
        .collect();
    assert_eq!(cracks.len(), 1, "{json}");

    let flags: Vec<String> = serde_json::from_value(cracks[0]["reproduce"].clone()).unwrap();
    assert_eq!(faults(&folder, &flags.join(" ")), ["crack-levels"]);
    assert_eq!(flags.len(), 2, "the slider is enough: {flags:?}");
}

#[test]
fn the_same_hunt_twice_is_the_same() {
    let folder = with_hidden_cracks();
    let hunt = || {
        folder
            .run("check s.glib --hunt --tries 20 --json")
            .says("reproduce")
            .json()
    };

    assert_eq!(hunt(), hunt());
}
