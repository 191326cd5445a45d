//! Tests of shaders as engines store them: in one file, with preludes, or written for Vulkan or OpenGL ES.

use testing::{Folder, GREEN, middle};

const VERTEX: &str = "in vec4 position;\nvoid main() { gl_Position = position; }";
const FRAGMENT: &str = "out vec4 color;\nvoid main() { color = vec4(0, 1, 0, 1); }";

/// Creates a scene in which a square fills the frame, using `fragment`, with the scene `lines` before the draw.
fn painted(fragment: &str, lines: &str) -> Folder {
    let folder = Folder::new();
    folder
        .write("s.vert", format!("#version 400 core\n{VERTEX}"))
        .write("s.frag", fragment);
    folder.write("s.glib", format!("Shaders s.frag s.vert\n{lines}\nQuadXY"));
    folder
}

#[test]
fn one_file_holds_its_stages_under_any_marker_or_macro() {
    let forms = [
        ["-- Vertex", "-- Fragment", ""],
        ["#shader vertex", "#shader fragment", ""],
        ["#VS_BEGIN", "#VS_END\n#FS_BEGIN", "#FS_END"],
        ["#type vertex", "#type pixel", ""],
        ["#pragma stage vertex", "#pragma stage : frag", ""],
        [
            "#ifdef VERTEX_SHADER",
            "#endif\n#ifdef FRAGMENT_SHADER",
            "#endif",
        ],
        ["#if defined(_VERTEX_)", "#elif _FRAGMENT_ == 1", "#endif"],
        ["#ifndef GLSL_FRAGMENT_SHADER", "#else", "#endif"],
        ["#if STAGE == STAGE_VS", "#elif STAGE == STAGE_PS", "#endif"],
    ];
    for [first, second, end] in forms {
        let folder = Folder::with("--- s.glib\nShaders all.txt\nProgram P\nQuadXY");
        folder.write(
            "all.txt",
            format!("#version 400 core\n{first}\n{VERTEX}\n{second}\n{FRAGMENT}\n{end}"),
        );
        folder.assert_green("s.glib");

        folder.edit("all.txt", "color = ", "colour = ");
        let line = 6 + second.lines().count();
        folder
            .check("s.glib")
            .exits(1)
            .says(&format!("all.txt:{line}:"));
    }
}

#[test]
fn preludes_folders_and_macros_reach_just_the_stages_that_they_are_for() {
    let folder = painted(
        "#include <deep/green.glsl>\nout vec4 color;\nvoid main() { color = GREEN * ONE * GAIN; }",
        "Prelude first.glsl\nIncludePath far\nDefineFor Fragment GAIN 1.0\nDefineFor Vertex GAIN 0.0\nProgram P",
    );
    folder.write("first.glsl", "#version 400 core\n#define ONE 1.0");
    folder.write(
        "far/deep/green.glsl",
        "const vec4 GREEN = vec4(0, 1, 0, 1);",
    );
    folder.assert_green("s.glib");
}

#[test]
fn a_subroutine_is_chosen_by_name_or_from_a_drop_down() {
    let fragment = "#version 400 core
        subroutine vec4 Paint();
        subroutine(Paint) vec4 red() { return vec4(1, 0, 0, 1); }
        subroutine(Paint) vec4 green() { return vec4(0, 1, 0, 1); }
        subroutine uniform Paint paint;
        out vec4 color;
        void main() { color = paint(); }";
    painted(fragment, "Program P paint green").assert_green("s.glib");

    let folder = painted(fragment, "Program P paint (red green)");
    assert_eq!(middle(&folder.render("s.glib")), [255, 0, 0]);
    assert_eq!(middle(&folder.render("s.glib --set paint=green")), GREEN);
    painted(fragment, "Program P paint blue")
        .check("s.glib")
        .says("use one of: red, green");
}

#[test]
fn vulkans_sets_constants_and_separate_samplers_mean_what_they_do_there() {
    let fragment = "#version 450
        #extension GL_EXT_nonuniform_qualifier : require
        layout(constant_id = 3) const float GAIN = 0.0;
        layout(push_constant, std430) uniform Push { vec3 tint; } push;
        layout(set = 0, binding = 0) uniform sampler linear;
        layout(set = 2, binding = 5) uniform texture2D picture;
        layout(location = 0) out vec4 color;
        vec4 look(texture2D t, sampler s) { return texture(sampler2D(t, s), vec2(0.5)); }
        void main() { color = look(picture, linear) * vec4(GAIN * push.tint, 1.0); }";
    let lines = "Texture2D 5 @White\nDefine CONSTANT_ID_3 0.25 + 0.75\nProgram P push.tint [0 1 0]";
    painted(fragment, lines).assert_green("s.glib");

    let clash = fragment.replace(
        "uniform sampler linear;",
        "uniform sampler linear; layout(set = 3, binding = 5) uniform sampler2D other;",
    );
    let clash = clash.replace("color = look", "color = texture(other, vec2(0)) * look");
    painted(&clash, lines)
        .check("s.glib")
        .says("both read unit 5");
}

#[test]
fn es_shaders_and_blocks_that_differ_between_stages_link() {
    let folder = Folder::with(
        "\
--- s.glib
Shaders s.vert s.tese s.frag
Program P here.scale 2  there.shift 0
Triangles [-1 -1] [1 -1] [-1 1] [1 1] [-1 1] [1 -1]
--- s.vert
#version 450
in vec4 position;
layout(binding = 0) uniform Data { float scale; } here;
out gl_PerVertex { vec4 gl_Position; };
void main() { gl_Position = vec4(position.xy * here.scale, 0.0, 1.0); }
--- s.tese
#version 320 es
layout(triangles) in;
layout(binding = 1) uniform Other { float shift; } there;
void main() {
    gl_Position = there.shift + mat3x4(gl_in[0].gl_Position, gl_in[1].gl_Position, gl_in[2].gl_Position) * gl_TessCoord;
}
--- s.frag
#version 310 es
#extension GL_ANDROID_extension_pack_es31a : require
precision mediump float;
layout(location = 0) out vec4 color;
void main() { color = vec4(0.0, 1.0, 0.0, 1.0); }",
    );
    folder.assert_green("s.glib");
    folder
        .edit("s.tese", "320 es", "450")
        .edit("s.tese", "Other", "Data")
        .assert_green("s.glib");
}

#[test]
fn the_planes_and_the_viewport_are_supplied_as_their_formulas_give_them() {
    let fragment = "#version 400 core
        uniform vec4 planes[6];
        uniform mat4 toPixels, toWorld;
        uniform float near, far, step;
        out vec4 color;
        void main() {
            bool right = near == 2.0 && far == 3000.0 && abs(step - 1.0 / 60.0) < 1e-6
                && distance(planes[3], vec4(0, -1, -1, 5) * sqrt(0.5)) < 1e-4
                && distance(planes[5], vec4(0, 0, 1, 2995)) < 1e-1
                && (toPixels * vec4(-1, -1, 1, 1)).xyz == vec3(0, 0, 1)
                && toWorld[3] == vec4(0, 0, 5, 1);
            color = vec4(!right, right, 0, 1);
        }";
    let lines = "Perspective 90 2 3000\nLookAt 0 0 5\n\
        Program P planes @FrustumPlanes toPixels @ViewportMatrix toWorld @ViewInverse near @Near far @Far step @DeltaTime";
    painted(fragment, lines).assert_green("s.glib");
}

#[test]
fn planes_that_cannot_be_and_extra_arguments_are_told_of() {
    let findings = |line: &str| {
        Folder::with(&format!("--- s.glib\n{line}\nLookAt 0 0 5\nSphere")).findings("s.glib")
    };
    assert_eq!(findings("Perspective 45 10 1"), ["bad-camera"]);
    assert_eq!(findings("Perspective 45 1.5 0.1 100"), ["bad-camera"]);
    assert_eq!(findings("Translate 0 0 0 1"), ["extra-argument"]);
    assert_eq!(findings("Perspective 45 1 3"), ["off-screen"]);
}

#[test]
fn any_output_of_a_g_buffer_can_be_shown() {
    let fragment = "#version 400 core
        layout(location = 0) out vec3 place;
        layout(location = 2) out vec4 albedo;
        void main() { place = vec3(1, 0, 0); albedo = vec4(0, 1, 0, 1); }";
    painted(fragment, "ShowOutput albedo\nProgram P").assert_green("s.glib");
    painted(fragment, "ShowOutput color\nProgram P")
        .check("s.glib")
        .says("place, albedo");
}

#[test]
fn lines_that_one_fallback_fixes_make_one_note() {
    let fragment = "#version 400 core
        vec4 opaque = { 0., 0., 0., 1. };
        vec4 green = { 0., 1., 0., 0. };
        out vec4 color;
        void main() { color = opaque + green; }";
    assert_eq!(
        painted(fragment, "Program P").findings("s.glib"),
        ["not-portable"]
    );
}

#[test]
fn a_header_with_no_guard_is_declared_once_unless_it_comes_out_differently() {
    let folder = painted(
        "#version 400 core\n#define NAME one\n#include \"h.glsl\"\n#undef NAME\n#define NAME two\n#include \"h.glsl\"
        out vec4 color;\nvoid main() { color = vec4(0, one() + two(), 0, 1); }",
        "Program P",
    );
    folder.write(
        "h.glsl",
        "const float HALF = 0.5;\nfloat NAME() { return HALF; }",
    );
    assert_eq!(middle(&folder.render("s.glib")), GREEN);
    assert_eq!(folder.findings("s.glib"), ["not-portable"]);
}

#[test]
fn a_bias_in_a_vertex_shader_is_a_level_and_a_lone_location_matches_by_name() {
    let folder = painted(
        "#version 410 core\nlayout(location = 3) in vec4 tint;\nout vec4 color;\nvoid main() { color = tint; }",
        "Texture2D 4 @White\nProgram P t 4",
    );
    folder.write(
        "s.vert",
        "#version 410 core\nuniform sampler2D t;\nin vec4 position;\nout vec4 tint;
        void main() { tint = vec4(0, 1, 0, 1) * texture(t, vec2(0.5), 0.0); gl_Position = position; }",
    );
    assert_eq!(middle(&folder.render("s.glib")), GREEN);
    assert_eq!(folder.findings("s.glib"), ["not-portable"; 2]);
}
