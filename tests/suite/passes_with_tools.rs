//! Each tool, on draws into textures and under state of their own.

use std::fmt::Write;

use serde_json::Value;

use crate::support::*;

/// `sheet.*` make a flat sheet of patches in one colour. `copy.frag` shows a texture pixel for pixel.
const SHADERS: &str = "\
--- sheet.vert
#version 400 core
in vec3 aPosition;
void main() { gl_Position = vec4(aPosition.x, -aPosition.z, 0.0, 1.0); }
--- sheet.tcs
#version 400 core
layout(vertices = 4) out;
uniform float level = 2.0;
uniform float extra = 0.0;
uniform mat4 culler = mat4(0.0);
void main() {
    gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
    vec4 middle = culler * (gl_in[0].gl_Position + gl_in[2].gl_Position) / 2.0;
    float kept = abs(middle.x) > abs(middle.w) ? 0.0 : level;
    gl_TessLevelOuter = float[](kept + extra, kept, kept, kept);
    gl_TessLevelInner = float[](kept, kept);
}
--- sheet.tes
#version 400 core
layout(quads) in;
uniform mat4 uProjection, uView, uModel;
void main() {
    vec2 t = gl_TessCoord.xy;
    vec4 point = mix(mix(gl_in[0].gl_Position, gl_in[1].gl_Position, t.x), mix(gl_in[3].gl_Position, gl_in[2].gl_Position, t.x), t.y);
    gl_Position = uProjection * uView * uModel * point;
}
--- fill.frag
#version 400 core
uniform vec3 tint = vec3(0.0, 0.0, 1.0);
out vec4 color;
void main() { color = vec4(tint, 1.0); }
--- screen.vert
#version 400 core
uniform float depth = 0.0;
void main() { gl_Position = vec4(vec2(gl_VertexID & 1, gl_VertexID >> 1) * 4.0 - 1.0, depth, 1.0); }
--- copy.frag
#version 400 core
uniform sampler2D source;
out vec4 color;
void main() { color = vec4(texelFetch(source, ivec2(gl_FragCoord.xy) % textureSize(source, 0), 0).rgb, 1.0); }";

const SHEET: &str = "Shaders sheet.vert sheet.tcs sheet.tes fill.frag\n";
const VIEW: &str = "WindowSize 64 64\nBackground 0 0 0\nOrtho -1 1 -1 1 1 5\nLookAt 0 0 3\n";

fn scene(text: &str) -> Folder {
    let folder = Folder::with(SHADERS);
    folder.write("s.glib", format!("{VIEW}{text}"));
    folder
}

/// The last value that `trace` gives a fragment, which is its colour.
pub fn traced_color(folder: &Folder, arguments: &str) -> Vec<f64> {
    let trace = folder
        .run(&format!("trace {arguments} --stage frag --json"))
        .exits(0)
        .json();
    let invocation = trace["runs"].as_array().unwrap().last().unwrap();
    let value = &invocation["steps"].as_array().unwrap().last().unwrap()["value"];
    value
        .as_array()
        .unwrap()
        .iter()
        .map(|number| number.as_f64().unwrap())
        .collect()
}

const RED: [f64; 4] = [1.0, 0.0, 0.0, 1.0];
const GREEN: [f64; 4] = [0.0, 1.0, 0.0, 1.0];

#[track_caller]
fn assert_traces(folder: &Folder, flags: &str, wanted: [f64; 4]) {
    assert_eq!(
        traced_color(folder, &format!("s.glib {flags}")),
        wanted,
        "{flags}"
    );
}

#[test]
fn a_pixel_is_traced_under_each_draws_own_tests() {
    let folder = scene(
        "\
Shaders screen.vert fill.frag
StencilTest on
StencilOp keep keep incr
Scissor 0 0 32 64
Program Left tint [1 0 0]
Draw triangles 3
Scissor
StencilFunc equal 0 255
DepthFunc lequal
Program Sky tint [0 1 0] depth 1
Draw triangles 3
StencilTest off
DepthFunc always
ColorMask 0 0 0 0
Program Unseen tint [0 0 1]
Draw triangles 3",
    );
    assert_traces(&folder, "--pixel 10,10", RED);
    assert_traces(&folder, "--pixel 50,10", GREEN);
}

#[test]
fn a_pixel_is_followed_back_through_a_flipping_blit() {
    let folder = scene(
        "\
TexStorage small 2d rgba8 8 8
Framebuffer inset color0 small
BindFramebuffer inset
Shaders screen.vert fill.frag
Program Under tint [1 0 0]
Draw triangles 3
Viewport 0 0 4 8
Program Over tint [0 1 0]
Draw triangles 3
BlitFramebuffer inset frame 0 0 8 8 64 0 0 64",
    );
    assert_eq!(folder.render("s.glib").get_pixel(60, 5).0, [0, 255, 0]);
    assert_traces(&folder, "--pixel 60,5", GREEN);
    assert_traces(&folder, "--pixel 5,5", RED);
    assert_traces(&folder, "--pixel 1,1 --draw Under", RED);
}

#[test]
fn a_pixel_of_a_pass_is_traced_to_the_last_of_its_draws_that_wrote_it() {
    let folder = scene(
        "\
Shaders screen.vert fill.frag
Pass Both
Program Under tint [1 0 0]
Draw triangles 3
Scissor 0 0 32 64
Program Over tint [0 1 0] depth -0.5
Draw triangles 3",
    );
    assert_traces(&folder, "--pixel 5,5 --draw Both", GREEN);
    assert_traces(&folder, "--pixel 60,5 --draw Both", RED);
}

#[test]
fn a_pixel_is_traced_past_a_primitive_restart() {
    let folder = scene(
        "\
Buffer order u8 [0 0  9  0 1 2]
Shaders screen.vert fill.frag
Program P
Indices order u8
PrimitiveRestartIndex 9
DrawElements triangles 6",
    );
    let run = folder.run("trace s.glib --pixel 5,5").exits(0);
    run.says("vertex 3").says("vertex 5").says("pixel 5,5");
}

fn g_buffer() -> Folder {
    scene(&format!(
        "\
TexStorage colors 2d rgba8 frame
Framebuffer gbuffer color0 colors
Pass Geometry
BindFramebuffer gbuffer
Clear
{SHEET}Program Surface extra <0 0 4>
PatchGrid 2 2 0.5
Pass Lighting
BindFramebuffer
BindTexture 0 colors
Shaders screen.vert copy.frag
Program Light source 0
Draw triangles 3"
    ))
}

#[test]
fn a_g_buffers_overlays_are_those_of_the_same_draw_into_the_frame() {
    let direct = scene(&format!(
        "{SHEET}Program Surface extra <0 0 4>\nPatchGrid 2 2 0.5"
    ));
    for flags in [
        "--overlay wireframe",
        "--overlay patches,cage",
        "--overlay cracks --set extra=2",
        "--overlay wireframe --size 80x48",
    ] {
        let arguments = format!("s.glib {flags}");
        assert!(
            g_buffer().render(&arguments) == direct.render(&arguments),
            "{flags}"
        );
    }
    let shown = "s.glib --show sheet.tes:6:t.x --range 0:1";
    assert!(g_buffer().render_with_binary(shown) == direct.render_with_binary(shown));
}

#[test]
fn a_later_clear_of_the_depth_does_not_bring_hidden_wires_out() {
    let sheets =
        format!("{SHEET}Program Near\nPatchGrid 1 1 0.8\nTranslate 0 0 -0.5\nPatchGrid 3 3 0.5\n");
    let picture = |text: &str| scene(text).render("s.glib --overlay wireframe");
    assert!(picture(&sheets) == picture(&format!("{sheets}Clear depth")));
}

#[test]
fn a_branch_that_constants_rule_out_reads_no_third_coordinate() {
    for (corners, findings) in [(3, &["tesscoord-z"][..]), (4, &[])] {
        let folder = scene(&format!("{SHEET}Program P\nPatchGrid 1 1 0.8"));
        folder.edit(
            "sheet.tes",
            "void main() {",
            &format!(
                "float w() {{ return gl_TessCoord.z; }}\nvoid main() {{ if ({corners} == 3) w();"
            ),
        );
        assert_eq!(folder.findings("s.glib"), findings);
    }
}

#[test]
fn render_stops_after_the_named_draw_and_shows_its_target() {
    let folder = scene(
        "\
Texture2D 4 16 8
RenderToTexture 4
Shaders screen.vert fill.frag
Pass Early
Program A tint [1 0 0]
Draw triangles 3
Program B tint [0 1 0] depth -0.5
Draw triangles 3
Pass
RenderToTexture
Program C tint [0 0 1]
Draw triangles 3",
    );
    for (name, size, color) in [
        ("A", (16, 8), [255, 0, 0]),
        ("Early", (16, 8), [0, 255, 0]),
        ("Early:0", (16, 8), [255, 0, 0]),
        ("C", (64, 64), [0, 0, 255]),
    ] {
        let picture = folder.render_with_binary(&format!("s.glib --draw {name}"));
        assert_eq!(
            (picture.dimensions(), middle(&picture)),
            (size, color),
            "{name}"
        );
    }
    folder
        .run("render s.glib --draw Erly -o a.png")
        .exits(2)
        .says("did you mean `Early`");
}

#[test]
fn findings_counts_and_failed_tests_name_their_draw() {
    let folder = g_buffer();
    let run = folder.run("check s.glib --set extra=2 --json");
    let finding = &run.json()["diagnostics"][0];
    assert_eq!(
        (
            &finding["code"],
            &finding["draw"],
            &finding["program"],
            &finding["pass"]
        ),
        (
            &"crack-levels".into(),
            &12.into(),
            &"Surface".into(),
            &"Geometry".into()
        )
    );
    assert_eq!(
        folder.run("stats s.glib --json").json()["draws"][1]["pass"],
        "Lighting"
    );

    folder.run("test s.glib --bless").exits(0);
    folder.edit("s.glib", "PatchGrid 2 2", "PatchGrid 1 2");
    // A quad at level 2 is 8 triangles.
    folder.run("test s.glib").exits(1).says("the draw on line 12, of `Surface`, in the pass `Geometry`: 16 primitives, but the golden has 32");
}

#[test]
fn export_saves_only_the_named_draws() {
    let run = g_buffer()
        .run("export s.glib --draw Geometry -o a.obj --json")
        .exits(0);
    assert_eq!(run.json()["triangles"], 32);
}

#[test]
fn a_surface_under_matrices_given_as_numbers_is_in_world_coordinates() {
    let folder = scene(&format!("\
{SHEET}Program P uProjection [2 0 0 0  0 2 0 0  0 0 -1.5 -1  0 0 -2.5 0] uView [1 0 0 0  0 1 0 0  0 0 1 0  0 0 -3 1] \\
    uModel [0.5 0 0 0  0 0.5 0 0  0 0 0.5 0  0.25 0 0 1]
PatchGrid 1 1 1"));
    let run = folder.run("export s.glib -o a.obj --json").exits(0);
    assert_eq!(run.json()["diagnostics"], Value::Array(Vec::new()));
    let xs: Vec<f64> = folder
        .export("s.glib")
        .iter()
        .map(|vertex| vertex.get("x"))
        .collect();
    let (least, greatest) = (
        xs.iter().copied().fold(9.0, f64::min),
        xs.iter().copied().fold(-9.0, f64::max),
    );
    assert!(
        (least + 0.25).abs() < 1e-5 && (greatest - 0.75).abs() < 1e-5,
        "{least} to {greatest}"
    );
}

fn shadowed(caster: &str) -> Folder {
    scene(&format!(
        "\
TexStorage map 2d depth24 32 32
Framebuffer sunView depth map
Camera sun
Ortho -4 4 -4 4 1 9
LookAt 0 0 5
BindFramebuffer sunView
Clear
{SHEET}Program Caster {caster}
PatchGrid 4 1 3
Camera main
BindFramebuffer
BindTexture 0 map
Shaders sheet.vert sheet.tcs sheet.tes copy.frag
Program Receiver source 0
PatchGrid 4 1 3"
    ))
}

#[test]
fn a_shadow_pass_is_held_to_the_lights_frustum_and_the_eyes_levels() {
    assert_eq!(
        shadowed("culler @ViewProjection").findings("s.glib"),
        [""; 0]
    );
    shadowed("culler @main.ViewProjection")
        .check("s.glib")
        .says("note[caster-culled]")
        .says("2 patches");
    shadowed("level 5")
        .check("s.glib")
        .says("note[caster-levels]")
        .says("5 here and 2 there");
}

#[test]
fn an_empty_frame_is_traced_to_the_state_that_rejects_it() {
    for (state, reason) in [
        (
            "StencilTest on\nStencilFunc equal 1 255",
            "fails the stencil test",
        ),
        ("DepthFunc greater", "check `DepthFunc`"),
        ("Scissor 100 100 4 4", "outside its scissor box"),
        ("ColorMask 0 0 0 0", "write no colour"),
        (
            "BeginQuery none\nEndQuery\nBeginConditionalRender none",
            "conditional rendering",
        ),
    ] {
        let ending = if state.contains("Conditional") {
            "EndConditionalRender"
        } else {
            ""
        };
        scene(&format!(
            "Shaders screen.vert fill.frag\nProgram P\n{state}\nDraw triangles 3\n{ending}"
        ))
        .check("s.glib")
        .says(reason);
    }
}

#[test]
fn one_fault_in_many_draws_is_one_finding_and_stats_lists_only_the_costliest() {
    let mut text = SHEET.to_owned();
    for draw in 0..40 {
        writeln!(
            text,
            "Program P{draw} extra 2 gone 1\nTranslate 0 0 0.01\nPatchGrid 2 2 0.5"
        )
        .unwrap();
    }
    let folder = scene(&text);
    let mut findings = folder.findings("s.glib");
    findings.sort();
    assert_eq!(findings, ["crack-levels", "unknown-uniform"]);
    folder
        .run("stats s.glib")
        .exits(0)
        .says("the 12 costliest of 40 draws")
        .says("28 other draws");
}
