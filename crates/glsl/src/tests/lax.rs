//! Tests that old and non-standard GLSL draws what its author intended, and that valid modern GLSL keeps its meaning.

use testing::{Folder, ORANGE, assert_near, count, middle, sheet_with};

const VERTEX: &str = "\
varying vec2 st;
void main() {
    st = vec2(1., .6);
    gl_Position = ftransform();
}";

/// Whether `check` should note that other drivers may reject the shader.
#[derive(Clone, Copy, PartialEq)]
enum Glsl {
    Lax,
    Valid,
}

/// Creates a scene in which a square fills the frame. Each of `stages` is a scene command and its GLSL.
fn square(stages: &[(&str, &str)]) -> Folder {
    let folder = Folder::new();
    let mut stage_lines = String::new();

    for (command, text) in stages {
        folder.write(&format!("{command}.glsl"), text);
        stage_lines += &format!("{command} {command}.glsl\n");
    }

    folder.add(&format!(
        "\
--- a.glib
WindowSize 8 8
Ortho -1 1 -1 1
Color 1 .6 0
{stage_lines}
Program P uSix .6
QuadXY 0 1 1 1"
    ));

    folder
}

/// Asserts that the stages draw orange, and get a `not-portable` note only if they are lax.
#[track_caller]
fn is_orange(stages: &[(&str, &str)], glsl: Glsl) {
    let folder = square(stages);
    assert_near(middle(&folder.render("a.glib")), ORANGE);

    let said = folder.check("a.glib").stderr;
    assert_eq!(said.contains("[not-portable]"), glsl == Glsl::Lax, "{said}");
}

/// Defines one test per fragment shader. Each is linked with `VERTEX` and must draw orange.
macro_rules! draw_orange {
    ($glsl:path: $($name:ident $text:literal;)*) => {
        $(#[test] fn $name() { is_orange(&[("Vertex", VERTEX), ("Fragment", $text)], $glsl) })*
    };
}

draw_orange! { Glsl::Lax:
    assigning_to_an_input "\
varying vec2 st;
void f() {
    st.y += .2;
}
void main() {
    st.y -= .2;
    f();
    gl_FragColor = vec4(st, 0, 1);
}";
    a_vector_compared_with_a_scalar "\
#version 330 compatibility
varying vec2 st;
void main() {
    gl_FragColor = vec2(2) == 2. && vec2(2, 3) != 2 ? vec4(st, 0, 1) : vec4(0);
}";
    struct_before_a_type_name "\
#version 330 compatibility
struct Paint { vec4 color; };
vec4 colorOf(struct Paint paint) { return paint.color; }
void main() {
    struct Paint first = Paint(vec4(1, .6, 0, 1)), second = first;
    gl_FragColor = colorOf(second);
}";
    scalars_for_vectors "\
#version 330 compatibility
void main() {
    vec3 v = pow(vec3(1, .36, 0), .5);
    gl_FragColor = vec4(v, any(lessThan(v, .01)));
}";
    const_from_a_uniform "\
#version 330 compatibility
uniform float uSix;
const float G = uSix;
void main() {
    const float g = G;
    gl_FragColor = vec4(1, g, 0, 1);
}";
    const_before_a_constructor "\
void main() {
    gl_FragColor = const vec4(1, .6, 0, 1);
}";
    reserved_words_as_names "\
#version 330 compatibility
float filter(float input) {
    return 1.2 * input;
}
void main() {
    float half = .5;
    gl_FragColor = vec4(1, filter(half), 0, 1);
}";
    flat_varying "\
flat varying vec2 st;
void main() {
    gl_FragColor = vec4(st, 0, 1);
}";
    an_output_as_scratch "\
#version 330 compatibility
out vec3 sum;
void main() {
    sum = vec3(.5, .3, 0);
    gl_FragColor = vec4(2. * sum, 1);
}";
    globals_from_uniforms "\
uniform float uSix;
float a = uSix / 2., b = a + a;
void main() {
    gl_FragColor = vec4(1, b, 0, 1);
}";
    extension_after_code "\
uniform float uSix;
#extension GL_EXT_gpu_shader4 : enable
void main() {
    gl_FragColor = vec4(1, uSix, 0, 1);
}";
    a_float_into_an_int "\
void main() {
    int i = 4;
    i *= 1. + .6;
    i += .9;
    gl_FragColor = vec4(1, float(i) / 10., 0, 1);
}";
    an_unused_input_of_another_type "\
#version 330 compatibility
in vec4 st;
void main() {
    gl_FragColor = vec4(1, .6, 0, 1);
}";
    a_variable_that_follows_an_if_is_known "\
void main() {
    if (gl_FragCoord.x < 0.) discard;
    vec4 wide = vec4(1, .6, 0, 0);
    vec3 narrow = wide;
    gl_FragColor = vec4(narrow, 1);
}";
    vectors_cut_short_in_assignments "\
void main() {
    vec3 c;
    c = vec4(1, .3, 0, 0);
    c += vec4(0, .3, 0, 0);
    gl_FragColor = vec4(c, 1);
}";
    vectors_cut_short "\
void main() {
    vec3 c = vec4(1, .6, 0, 0);
    int one = 1.5;
    gl_FragColor = vec4(c, one);
}";
    typed_through_built_ins "\
void main() {
    vec3 l = gl_LightSource[0].diffuse;
    gl_FragColor = vec4(pow(inverse(mat3(1)) * l * vec3(1, .36, 0), .5), 1);
}";
    c_habits "\
float unused() {
}
void main() {
    gl_FragColor = vec4(vec2(2) == 2., 2.6 % 2., 0, 1);
}";
    globals_in_order "\
uniform float uSix;
float a = uSix;
float b[] = float[](1., a);
void main() {
    gl_FragColor = vec4(b[0], b[1], 0, 1);
}";
    cg_words "\
void main() {
    float3 c = lerp(float3(1, 0, 0), float3(1, 1, 0), saturate(.6));
    gl_FragColor = vec4(c, 1);
}";
}

draw_orange! { Glsl::Valid:
    a_later_built_in_as_a_function "\
#version 120
float inverse(float x) {
    return 1. - x;
}
void main() {
    gl_FragColor = vec4(1, inverse(.4), 0, 1);
}";
    a_macro_for_an_old_built_in "\
#define OUT(c) gl_Frag##c
void main() {
    OUT(Color) = vec4(1, .6, 0, 1);
}";
    old_names_in_comments_and_dead_code "\
#version 400 core
// gl_FragColor
#if 0
gl_FragColor varying ’
#endif
out vec4 c;
void main() {
    /* gl_FragData */
    c = vec4(1, .6, 0, 1);
}";
    old_names_that_the_user_declares "\
#version 400 core
out vec4 c;
vec4 texture2D(float g) {
    return vec4(1, g, 0, 1);
}
float ftransform() {
    return .6;
}
void main() {
    c = texture2D(ftransform());
}";
    overloads_of_a_built_in "\
#version 400 core
out vec4 c;
vec2 pow(vec2 v, float k) {
    return v * k;
}
void main() {
    c = vec4(pow(vec2(.5, .3), 2.), 0, 1);
}";
    the_version_macro "\
#version 330
out vec4 c;
void main() {
    c = vec4(1, __VERSION__ == 330 && __LINE__ == 4 ? .6 : 0., 0, 1);
}";
    structs_arrays_and_doubles "\
#version 400 core
out vec4 c;
struct S {
    double k[2];
};
const S s = S(double[2](1.0lf, 0.6lf));
void main() {
    c = vec4(s.k[0], s.k[1], 0, 1);
}";
    qualified_block_members "\
#version 400 core
out vec4 c;
uniform B {
    layout(row_major) mat2 m;
    uniform float uSix;
};
void main() {
    c = vec4(1, uSix, 0, 1);
}";
    an_array_of_outputs "\
#version 330
out vec4 c[2];
out vec4 d;
void main() {
    c[0] = c[1] = d = vec4(1, .6, 0, 1);
}";
    a_uniform_block "\
#version 400 core
out vec4 c;
layout(std140) uniform B {
    float uSix;
};
void main() {
    c = vec4(1, uSix, 0, 1);
}";
    fixed_function_state "\
void main() {
    gl_FragData[0] = vec4(gl_LightSource[0].diffuse.r, gl_FrontMaterial.diffuse.g - gl_FrontMaterial.ambient.g, 0, 1);
}";
}

#[test]
fn missing_stages_do_what_fixed_function_did() {
    is_orange(&[], Glsl::Valid);
    is_orange(
        &[(
            "Vertex",
            "\
void main() {
    gl_FrontColor = gl_Color;
    gl_Position = ftransform();
}",
        )],
        Glsl::Valid,
    );

    is_orange(
        &[(
            "Fragment",
            "\
void main() {
    gl_FragColor = gl_Color;
}",
        )],
        Glsl::Valid,
    );
}

#[test]
fn an_old_geometry_shader_gets_its_layouts() {
    let geometry = "\
#version 120
#extension GL_EXT_geometry_shader4 : enable
varying in vec2 st[];
varying out vec2 on;
void main() {
    for (int i = 0; i < gl_VerticesIn; i++) {
        on = st[i];
        gl_Position = gl_PositionIn[i];
        EmitVertex();
    }
}";
    is_orange(
        &[
            ("Vertex", VERTEX),
            ("Geometry", geometry),
            (
                "Fragment",
                "\
#version 410
in vec2 on;
out vec4 c;
void main() {
    c = vec4(on, 0, 1);
}",
            ),
        ],
        Glsl::Lax,
    );
}

#[test]
fn old_built_ins_work_in_an_evaluation_shader() {
    let evaluation = "\
#version 400 compatibility
layout(triangles) in;
void main() {
    gl_FrontColor = gl_in[0].gl_FrontColor;
    gl_Position = gl_ModelViewProjectionMatrix * (mat3x4(gl_in[0].gl_Position, gl_in[1].gl_Position, gl_in[2].gl_Position) * gl_TessCoord);
}";
    is_orange(
        &[
            (
                "Vertex",
                "\
void main() {
    gl_FrontColor = gl_Color;
    gl_Position = gl_Vertex;
}",
            ),
            ("TessEvaluation", evaluation),
        ],
        Glsl::Valid,
    );
}

#[test]
fn a_built_in_may_be_redeclared_beside_the_users_own_variables() {
    for names in ["tint, gl_TexCoord[1]", "gl_TexCoord[1], tint"] {
        let vertex = format!(
            "varying vec4 {names};
            void main() {{ tint = vec4(1, 0, 0, 1); gl_TexCoord[0] = vec4(0, .6, 0, 0); gl_Position = ftransform(); }}"
        );
        let fragment = format!(
            "varying vec4 {names};\nvoid main() {{ gl_FragColor = tint + gl_TexCoord[0]; }}"
        );
        is_orange(&[("Vertex", &vertex), ("Fragment", &fragment)], Glsl::Valid);
    }
}

#[test]
fn gstap_names_need_no_declaration() {
    let vertex = "\
#include \"gstap.h\"
void main() {
    gl_FrontColor = aColor * aNormal.z;
    gl_Position = uModelViewProjectionMatrix * aVertex;
}";
    is_orange(&[("Vertex", vertex)], Glsl::Valid);
}

#[test]
fn modern_glsl_with_a_wrong_type_is_still_an_error() {
    let folder = square(&[(
        "Fragment",
        "\
#version 400 core
out vec4 c;
void main() {
    c = vec3(1);
}",
    )]);

    folder.try_render("a.glib").exits(2).says("Fragment.glsl:4");
}

#[test]
fn input_blocks_link_by_their_members_and_can_be_assigned_to() {
    let vertex = "\
#version 330 compatibility
out B {
    float distance;
} o;
void main() {
    o.distance = .3;
    gl_Position = ftransform();
}";
    for (instance, name) in [("", "distance"), ("i", "i.distance")] {
        let fragment = format!(
            "\
#version 330 compatibility
in B {{
    float distance;
}} {instance};
void main() {{
    {name} *= 2.;
    gl_FragColor = vec4(1, {name}, 0, 1);
}}"
        );
        is_orange(&[("Vertex", vertex), ("Fragment", &fragment)], Glsl::Lax);
    }
}

#[track_caller]
fn draws_the_sheet(folder: &Folder) {
    assert_eq!(count(&folder.render("s.glib"), ORANGE), 32 * 32);
}

#[test]
fn stages_may_have_different_versions() {
    draws_the_sheet(&sheet_with(&["\
--- s.tes
#version 450 core
layout(quads, equal_spacing, ccw) in;
uniform mat4 mvp;
vec4 corner(int i) { return gl_in[i].gl_Position; }
void main() {
    vec2 t = gl_TessCoord.xy;
    vec4 p = mix(mix(corner(0), corner(1), t.x), mix(corner(3), corner(2), t.x), t.y);
    gl_Position = mvp * p;
}"]));
}

#[test]
fn a_control_shader_may_index_its_outputs_by_a_copy_of_its_id() {
    draws_the_sheet(&sheet_with(&["\
--- s.tcs
#version 400 core
layout(vertices = 4) out;
uniform float uLevel;
void main() {
    int i = gl_InvocationID;
    gl_out[i].gl_Position = gl_in[gl_InvocationID].gl_Position;
    float level = uLevel;
    for (int i = 0; i < 4; ++i) gl_TessLevelOuter[i] = level;
    gl_TessLevelInner[0] = level;
    gl_TessLevelInner[1] = level;
}"]));
}

#[test]
fn an_evaluation_shader_may_assign_to_gl_in() {
    draws_the_sheet(&sheet_with(&[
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
glBegin gl_patches
glVertex -1 -1 0 5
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
    gl_in[0].gl_Position.w = 1.0;
    vec2 t = gl_TessCoord.xy;
    vec4 p = mix(mix(corner(0), corner(1), t.x), mix(corner(3), corner(2), t.x), t.y);
    gl_Position = mvp * p;
}",
    ]));
}

#[test]
fn a_control_shaders_inputs_may_be_sized_by_the_patch() {
    draws_the_sheet(&sheet_with(&[
        "\
--- s.vert
#version 400 core
in vec4 aPosition;
out vec4 v;
void main() {
    v = aPosition;
    gl_Position = aPosition;
}",
        "\
--- s.tcs
#version 400 core
layout(vertices = 4) out;
in vec4 v[4];
uniform float uLevel;
void main() {
    gl_out[gl_InvocationID].gl_Position = v[gl_InvocationID];
    float level = uLevel;
    for (int i = 0; i < 4; ++i) gl_TessLevelOuter[i] = level;
    gl_TessLevelInner[0] = level;
    gl_TessLevelInner[1] = level;
}",
    ]));
}
