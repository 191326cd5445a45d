//! `trace` and `--show`: the values that they give, against values worked out by hand.

use image::{Rgb, RgbImage};
use serde_json::{Value, json};

use crate::support::*;

/// One triangle over the whole frame, across which `uv` goes from 0 to 1.
const TRIANGLE: &str = "\
--- s.glib
WindowSize 16 16
Shaders a.vert a.frag
Program P
Draw gl_triangles 3
--- a.vert
#version 400 core
out vec2 uv;
void main() {
    uv = 2.0 * vec2(gl_VertexID & 1, gl_VertexID >> 1);
    gl_Position = vec4(2.0 * uv - 1.0, 0.0, 1.0);
}
--- a.frag
#version 400 core
out vec4 color;
void main() { color = vec4(0, 1, 0, 1); }";

/// A unit square in each quarter of the frame: patches go right, and instances up. Each is cut in
/// two both ways, into 9 vertices and 8 triangles.
const SQUARES: &str = "\
--- s.glib
WindowSize 16 16
NumPatchVertices 4
Shaders a.vert a.tcs a.tes a.geom a.frag
Program P
Instances 2
Draw gl_patches 8
--- a.vert
#version 400 core
out vec2 corner;
void main() {
    int place = gl_VertexID % 4;
    corner = vec2(gl_VertexID / 4 + (place + 1) / 2 % 2, gl_InstanceID + place / 2) - 1.0;
    gl_Position = vec4(corner, 0.0, 1.0);
}
--- a.tcs
#version 400 core
layout(vertices = 4) out;
in vec2 corner[];
out vec2 point[];
void main() {
    point[gl_InvocationID] = corner[gl_InvocationID];
    barrier();
    float next = point[(gl_InvocationID + 1) % 4].x;
    if (gl_InvocationID > 0) return;
    gl_TessLevelOuter = float[4](2.0, 2.0, 2.0, 2.0);
    gl_TessLevelInner = float[2](2.0, 2.0);
}
--- a.tes
#version 400 core
layout(quads) in;
in vec2 point[];
out vec2 made;
void main() {
    vec2 t = gl_TessCoord.xy;
    made = mix(mix(point[0], point[1], t.x), mix(point[3], point[2], t.x), t.y);
    gl_Position = vec4(made, 0.0, 1.0);
    if (t.x > 0.75) return;
    int number = gl_PrimitiveID;
}
--- a.geom
#version 400 core
layout(triangles, invocations = 2) in;
layout(triangle_strip, max_vertices = 3) out;
in vec2 made[];
out vec2 seen;
void main() {
    int number = gl_PrimitiveIDIn;
    if (gl_InvocationID == 0) return;
    for (int i = 0; i < 3; i++) {
        seen = made[i];
        gl_Position = gl_in[i].gl_Position;
        EmitVertex();
    }
}
--- a.frag
#version 400 core
in vec2 seen;
out vec4 color;
void main() {
    color = vec4(0.5 * seen + 0.5, 0.0, 1.0);
}";

fn traced(folder: &Folder, options: &str) -> Value {
    let run = folder.run(&format!("trace s.glib --json {options}"));
    run.exits(0).json()
}

/// The triangle, with this as its fragment shader after the version and `uv` and `color`.
fn with_fragment(code: &str) -> Folder {
    let folder = Folder::with(TRIANGLE);
    let head = "#version 400 core\nin vec2 uv;\nout vec4 color;";
    folder.write("a.frag", format!("{head}\n{code}\n"));
    folder
}

/// The run of such a shader where `uv` is (4.5, 11.5) / 16.
fn fragment_run(code: &str) -> Value {
    traced(&with_fragment(code), "--pixel 4,4 --stage frag")["runs"][0].take()
}

/// A run's steps, as `name=value` with spaces between, and no point in a whole number.
fn steps(run: &Value) -> String {
    let step = |step: &Value| {
        let value = format!("{} ", step["value"]);
        let value = value.replace(".0,", ",").replace(".0]", "]");
        format!(
            "{}={}",
            step["name"].as_str().unwrap(),
            value.replace(".0 ", " ")
        )
    };
    let text: String = run["steps"].as_array().unwrap().iter().map(step).collect();
    text.trim_end().to_owned()
}

fn runs_of<'a>(trace: &'a Value, stage: &str) -> Vec<&'a Value> {
    let runs = trace["runs"].as_array().unwrap();
    runs.iter().filter(|run| run["stage"] == stage).collect()
}

fn cause(run: &Value) -> &str {
    run["first_non_finite"]["cause"].as_str().unwrap()
}

fn is_near(pixel: [u8; 3], color: [f64; 3]) -> bool {
    (0..3).all(|at| (f64::from(pixel[at]) - 255.0 * color[at].clamp(0.0, 1.0)).abs() <= 1.0)
}

#[test]
fn side_effects_in_indices_and_arguments_happen_once() {
    let run = fragment_run(
        "int grown(inout int n) { n += 10; return n; }
        void main() {
            int a[3] = int[3](1, 2, 3), i = 0, j = 1;
            a[i++] += grown(j);
            int old = j--;
            bool skipped = i < 0 && ++i > 0;
        }",
    );

    assert_eq!(
        steps(&run),
        "a=[1,2,3] i=0 j=1 i=1 n=11 j=11 a[0]=12 j=10 old=11 skipped=false"
    );
}

#[test]
fn an_array_is_traced_however_its_size_is_written() {
    let run = fragment_run(
        "const int ROWS = 1;
        void main() {
            float[(ROWS + 1) * (ROWS + 1) - 2 * ROWS * ROWS] pair = float[](3.0, 4.0);
            pair[1] = 5.0;
        }",
    );
    assert!(steps(&run).contains("pair[1]=5"), "{}", steps(&run));
}

#[test]
fn an_out_argument_goes_where_its_index_pointed_before_the_call() {
    let run = fragment_run(
        "void two(out int first, out int second) { first = 2; second = 7; }
        void main() {
            int a[3], i = 0;
            two(i, a[i]);
            float whole, part = modf(2.5, whole);
        }",
    );

    assert_eq!(
        steps(&run),
        "i=0 first=2 second=7 i=2 a[0]=7 whole=2 part=0.5"
    );
}

#[test]
fn structs_matrices_and_swizzles_are_given_whole_and_by_columns() {
    let run = fragment_run(
        "struct Hit { float t; vec2 ends[2]; bool is; };
        void main() {
            Hit hit = Hit(1.0, vec2[2](vec2(2), vec2(3)), true);
            hit.ends[1].y = 7.0;
            mat2x3 m = mat2x3(2.0);
            m[0].zy = vec2(8, 9);
        }",
    );

    assert_eq!(
        steps(&run),
        "hit=[1,2,2,3,3,true] hit.ends[1]=[3,7] m=[2,0,0,0,2,0] m[0]=[2,9,8]"
    );
}

#[test]
fn doubles_and_integers_come_back_bit_for_bit() {
    let run = fragment_run(
        "void main() {
            double third = 1.0lf / 3.0lf;
            uint most = 0xffffffffu;
            int least = -2147483647 - 1;
        }",
    );

    assert_eq!(
        steps(&run),
        format!(
            "third={} most={} least={}",
            1.0_f64 / 3.0,
            u32::MAX,
            i32::MIN
        )
    );
}

#[test]
fn a_switch_in_a_do_loop_falls_through_and_continues() {
    let run = fragment_run(
        "void main() {
            const int TURNS = 3;
            int sum = 0, i = 0;
            do {
                switch (i) {
                    case 0: sum += 1;
                    case 1: sum += 10; break;
                    default: continue;
                }
                sum *= 2;
            } while (++i < TURNS);
        }",
    );

    assert_eq!(
        steps(&run),
        "TURNS=3 sum=0 i=0 sum=1 sum=11 sum=22 i=1 sum=32 sum=64 i=2 i=3"
    );
}

#[test]
fn a_step_has_the_line_of_its_include_or_where_its_macro_is_used() {
    let folder = with_fragment(
        "#include \"square.glsl\"
        #define BUMP(x) x += 2.0
        void main() {
            float y = square(3.0);
            BUMP(y);
        }",
    );
    folder.write(
        "square.glsl",
        "float square(float x) {\nx *= x;\nreturn x;\n}\n",
    );

    assert_eq!(
        traced(&folder, "--pixel 4,4 --stage frag")["runs"][0]["steps"],
        json!([
            {"file": "square.glsl", "line": 2, "name": "x", "value": 9.0, "call": 0},
            {"file": "a.frag", "line": 7, "name": "y", "value": 9.0, "call": null},
            {"file": "a.frag", "line": 8, "name": "y", "value": 11.0, "call": null},
        ])
    );
}

#[test]
fn a_run_of_twelve_thousand_steps_is_whole_and_a_far_longer_one_says_it_is_cut() {
    let summing = |turns: u32| {
        fragment_run(&format!(
            "void main() {{ int sum = 0; for (int i = 0; i < {turns}; i++) sum += i; }}"
        ))
    };

    let whole = summing(6000);
    assert_eq!(whole["cut_short"], false);
    assert!(steps(&whole).ends_with(&format!("sum={} i=6000", 5999 * 6000 / 2)));

    assert_eq!(summing(15_000)["cut_short"], true);
}

#[test]
fn derivatives_and_mipmap_levels_are_those_of_the_frame() {
    let folder = with_fragment(
        "uniform sampler2D board;
        void main() {
            vec2 slope = vec2(dFdx(uv.x), dFdy(uv.y));
            float level = round(textureQueryLod(board, uv).x);
            float tenths = round(10.0 * texture(board, uv + 1.0 / 128.0).r);
        }",
    );
    let board = RgbImage::from_fn(64, 64, |x, y| Rgb([255 * ((x + y) % 2) as u8; 3]));
    board.save(folder.path("board.png")).unwrap();
    folder.edit(
        "s.glib",
        "Shaders",
        "Texture2D 0 board.png\nMipmap\nShaders",
    );

    let trace = traced(&folder, "--pixel 4,4 --stage frag");
    assert_eq!(
        steps(&trace["runs"][0]),
        "slope=[0.0625,0.0625] level=2 tenths=5"
    );
}

#[test]
fn a_discard_in_a_function_ends_the_run() {
    let run = fragment_run(
        "float kept(float x) { if (x < 0.5) discard; return x; }
        void main() { float before = uv.x; color = vec4(kept(before)); }",
    );

    assert_eq!(steps(&run), "before=0.28125");
    assert_eq!(run["discarded"], true);
}

#[test]
fn a_discard_leaves_a_loop_that_has_no_other_way_out() {
    for code in [
        "void main() { int i = 0; for (;;) if (++i > 2) discard; }",
        "void limit(int turn) { if (turn > 2) discard; }
        void main() { int i = 0; while (true) limit(++i); }",
        "float spin() { int i = 0; while (true) if (++i > 2) discard; return 1.0; }
        void main() { color = vec4(spin()); }",
    ] {
        let run = fragment_run(code);

        assert_eq!(steps(&run), "i=0 i=1 i=2 i=3");
        assert_eq!(run["discarded"], true);
    }
}

#[test]
fn a_loop_may_declare_a_variable_in_its_condition() {
    for head in ["while (bool goes = i < 2)", "for (; bool goes = i < 2;)"] {
        let run = fragment_run(&format!("void main() {{ int i = 0; {head} {{ i++; }} }}"));

        assert_eq!(steps(&run), "i=0 goes=true i=1 goes=true i=2 goes=false");
    }
}

#[test]
fn a_for_loop_may_declare_a_constant() {
    let run = fragment_run("void main() { int i = 0; for (const int n = 2; i < n; i++) {} }");

    assert_eq!(steps(&run), "i=0 n=2 i=1 i=2");
}

#[test]
fn a_subroutine_and_what_it_calls_are_followed() {
    let run = fragment_run(
        "subroutine float Curve(float x);
        subroutine uniform Curve curve;
        float square(float x) { float s = x * x; return s; }
        subroutine(Curve) float parabola(float x) { float t = square(x); return t; }
        void main() { float y = curve(3.0); }",
    );

    assert_eq!(steps(&run), "s=9 t=9 y=9");
}

#[test]
fn an_infinity_is_blamed_on_the_operation_that_made_it() {
    for statement in [
        "float y = 1.0 / x;",
        "float y = 1.0; y /= x;",
        "double y = 1.0lf / double(x);",
    ] {
        let run = fragment_run(&format!(
            "void main() {{ float x = floor(uv.x); {statement} }}"
        ));

        assert!(
            cause(&run).starts_with("made at a.frag:4"),
            "{statement} {}",
            cause(&run)
        );
    }
}

#[test]
fn a_nan_is_not_blamed_on_an_earlier_infinity_that_did_no_harm() {
    let run = fragment_run(
        "void main() {
            float capped = min(1.0 / floor(uv.x), 5.0);
            float root = sqrt(-uv.x);
        }",
    );

    assert_eq!(steps(&run), "capped=5 root=\"NaN\"");
    assert!(cause(&run).contains("sqrt(-uv.x)"), "{}", cause(&run));
}

#[test]
fn a_pixel_is_followed_through_every_stage_on_opengl_4_0() {
    let trace = Folder::with(SQUARES)
        .run_with("trace s.glib --json --pixel 12,2", &OPENGL_4_0)
        .exits(0)
        .json();
    let steps_in = |stage: &str, run: usize| steps(runs_of(&trace, stage)[run]);

    assert_eq!([&trace["instance"], &trace["patch"]], [1, 1]);
    assert_eq!(
        steps_in("vert", 2),
        "place=2 corner=[1,1] gl_Position=[1,1,0,1]"
    );
    assert_eq!(steps_in("tcs", 1), "point[1]=[1,0] next=1");
    assert_eq!(steps_in("tcs", 2), "point[2]=[1,1] next=0");
    assert_eq!(runs_of(&trace, "tes").len(), 1);
    assert_eq!(runs_of(&trace, "geom")[0]["index"], 1);
    assert_eq!(steps_in("frag", 0), "color=[0.78125,0.84375,0,1]");
}

#[test]
fn a_pixel_picks_the_generated_vertex_nearest_to_it() {
    let folder = Folder::with(SQUARES);
    folder
        .edit("s.glib", " a.geom", "")
        .edit("a.frag", "seen", "made");

    // Its centre is at 0.5625,0.6875 in the patch.
    assert_eq!(
        steps(&traced(&folder, "--pixel 12,2 --stage tes")["runs"][0]),
        "t=[0.5,0.5] made=[0.5,0.5] gl_Position=[0.5,0.5,0,1] number=1"
    );
}

#[test]
fn runs_are_picked_by_number_and_end_where_they_return() {
    let folder = Folder::with(SQUARES);
    let first = |options: &str| steps(&traced(&folder, options)["runs"][0]);

    assert_eq!(
        first("--patch 1 --vertex 2"),
        "place=2 corner=[1,0] gl_Position=[1,0,0,1]"
    );
    assert_eq!(
        first("--instance 1 --patch 1 --coord 0.9,0.4 --stage tes"),
        "t=[1,0.5] made=[1,0.5] gl_Position=[1,0.5,0,1]"
    );
    assert_eq!(first("--primitive 7"), "number=0");
    assert_eq!(first("--primitive 8"), "number=1");
}

#[test]
fn a_control_shader_that_fills_its_outputs_is_traced_and_checked() {
    // With the position, these are the 128 components that every driver allows.
    let control = "--- s.tcs
#version 430 core
layout(vertices = 4) out;
uniform float uLevel;
out vec4 many[][31];
void main() {
    gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
    for (int i = 0; i < 31; ++i) many[gl_InvocationID][i] = vec4(i + gl_InvocationID);
    barrier();
    float next = many[(gl_InvocationID + 1) % 4][int(uLevel)].x;
    float root = sqrt(7.0 - next - float(gl_PrimitiveID));
    gl_TessLevelOuter = float[4](uLevel, uLevel, uLevel, uLevel);
    gl_TessLevelInner = float[2](uLevel, uLevel);
}";
    let folder = sheet_with(&[control]);

    let trace = traced(&folder, "--patch 0 --stage tcs");
    let runs = runs_of(&trace, "tcs");
    assert_eq!(runs.len(), 4);
    for (run, next) in runs.into_iter().zip([5, 6, 7, 4]) {
        assert!(steps(run).contains(&format!(" next={next} ")));
    }
    assert_eq!(folder.findings("s.glib"), ["undefined-math"]);
}

#[test]
fn a_pixel_of_a_strip_or_an_indexed_draw_has_its_own_vertices() {
    for (draw, wanted) in [
        ("Draw gl_triangle_strip 4", [1, 2, 3]),
        (
            "Buffer order u16 [0 1 2 2 1 3]\nIndices order u16\nDraw gl_triangles 6",
            [2, 1, 3],
        ),
    ] {
        let folder = Folder::with(TRIANGLE);
        folder.edit("a.vert", "uv = 2.0 * ", "uv = ");
        folder.edit("s.glib", "Draw gl_triangles 3", draw);

        let trace = traced(&folder, "--pixel 13,2");
        let runs = runs_of(&trace, "vert");
        let numbers: Vec<&Value> = runs
            .iter()
            .map(|run| &run["inputs"]["gl_VertexID"])
            .collect();
        assert_eq!(numbers, wanted);
    }
}

#[test]
fn where_counts_the_runs_of_every_stage() {
    let folder = Folder::with(SQUARES);

    // Each holds only in the two squares on the right.
    for (condition, count) in [
        ("a.vert:5:corner.x>0.5", 2 * 2),
        ("a.tcs:8:next>0.5", 2 * 2),
        ("a.tes:7:made.x>0.9", 2 * 3),
        ("a.geom:7:number==1", 2 * 8 * 2),
        ("a.frag:5:color.r>0.5", 2 * 8 * 8),
    ] {
        let trace = traced(&folder, &format!("--where {condition}"));

        assert_eq!(trace["matches"], count, "{condition}");
        assert_eq!(trace["patch"], 1, "{condition}");
    }
}

#[test]
fn every_pass_of_a_compute_trace_starts_from_the_same_buffers() {
    let folder = Folder::with(
        "\
--- s.glib
Buffer sums 32
BindBuffer storage 0 sums
Compute a.comp
Program Add
Dispatch 2
--- a.comp
#version 430 core
layout(local_size_x = 4) in;
layout(std430, binding = 0) buffer Sums { uint sums[]; };
shared uint squares[4];
void main() {
    uint i = gl_LocalInvocationID.x;
    squares[i] = i * i;
    barrier();
    for (int j = 0; j < 200; j++) sums[gl_GlobalInvocationID.x] += squares[(i + 1u) % 4u];
}",
    );

    let trace = traced(&folder, "--invocation 5,0,0");
    assert!(steps(&trace["runs"][0]).ends_with("sums[5]=800 j=200"));
}

#[test]
fn glsl_1_10_is_traced_under_its_own_names() {
    let folder = Folder::with(TRIANGLE);
    folder.write(
        "a.frag",
        "varying vec2 uv;
        void main() { float sample = uv.x; gl_FragColor = vec4(sample); gl_FragColor.a = 1.0; }",
    );

    assert_eq!(
        steps(&traced(&folder, "--pixel 4,4 --stage frag")["runs"][0]),
        "sample=0.28125 gl_FragColor=[0.28125,0.28125,0.28125,0.28125] \
         gl_FragColor=[0.28125,0.28125,0.28125,1]"
    );
}

#[test]
fn show_paints_one_point_alike_from_every_stage() {
    let folder = Folder::with(SQUARES);

    for shown in [
        "a.vert:5:corner",
        "a.tcs:6:point[gl_InvocationID]",
        "a.tes:7:made",
        "a.geom:10:seen",
        "a.frag:5:seen",
    ] {
        let picture = folder.render_with_binary(&format!("s.glib --show {shown} --range -1:1"));

        let pixel = picture[(4, 4)].0;
        assert!(
            is_near(pixel, [4.5 / 16.0, 11.5 / 16.0, 0.0]),
            "{shown}: {pixel:?}"
        );
    }
}

#[test]
fn show_keeps_a_value_true_beside_vertices_that_did_not_reach_its_line() {
    let folder = Folder::with(SQUARES);
    let picture = folder.render_with_binary("s.glib --show a.tes:10:vec3(1) --range 0:1");

    let white_or_grey = |pixel: [u8; 3]| is_near(pixel, [1.0; 3]) || is_near(pixel, [0.35; 3]);
    for pixel in picture.pixels() {
        assert!(white_or_grey(pixel.0), "{pixel:?}");
    }
}

#[test]
fn a_bad_pick_or_expression_says_what_there_is() {
    let folder = Folder::with(SQUARES);
    let refused =
        |options: &str| -> Run { folder.run(&format!("trace s.glib {options}")).exits(2) };

    refused("--patch 2").says("from 0 to 1");
    refused("--instance 2").says("from 0 to 1");
    refused("--vertex 8").says("from 0 to 7");
    refused("--pixel 16,0").says("to 15,15");
    refused("--where a.tes:7:made").says("not true or false");
    refused("--where a.tes:7:maid.x>0")
        .says("`maid` is not in scope")
        .says("made");

    folder
        .edit("s.glib", " a.geom", "")
        .edit("a.frag", "seen", "made");
    refused("--primitive 0").says("no geometry shader");
}

/// Whether a pixel has the last colour of its fragment's run. `None` if that is blended, or if no
/// shader of the scene's made it.
fn agrees(folder: &Folder, scene: &str, [x, y]: [u32; 2], pixel: [u8; 3]) -> Option<bool> {
    let run = folder.run(&format!(
        "trace {scene} --json --stage frag --pixel {x},{y}"
    ));
    if run.stderr.contains("nothing to trace") {
        return None;
    }

    assert_eq!(run.code, 0, "{scene}: {}", run.stderr);
    let trace = run.json();
    let steps = trace["runs"][0]["steps"].as_array().unwrap();
    let last = steps.iter().rev().find_map(|step| step["value"].as_array());
    let color: Vec<f64> = last.unwrap().iter().filter_map(Value::as_f64).collect();

    let is_opaque = color.get(3).is_none_or(|&alpha| alpha >= 1.0);
    is_opaque.then(|| is_near(pixel, [color[0], color[1], color[2]]))
}

#[test]
fn the_last_colour_of_a_trace_is_the_pixel_in_every_gallery_scene() {
    let folder = Folder::new();

    for line in folder.run("list").exits(0).stdout.lines() {
        let name = line.split_whitespace().next().unwrap();
        let scene = format!("{name} --size 64x64");
        let picture = folder.render(&scene);

        let top: Vec<Rgb<u8>> = picture.pixels().take(64).copied().collect();
        let times = |color: &&Rgb<u8>| top.iter().filter(|other| other == color).count();
        let background = top.iter().max_by_key(times).unwrap();
        let covered: Vec<_> = picture
            .enumerate_pixels()
            .filter(|(.., color)| *color != background)
            .collect();
        let verdict = [4, 2, 6, 1, 7, 3, 5].into_iter().find_map(|eighths| {
            let (x, y, color) = covered[covered.len() * eighths / 8];
            agrees(&folder, &scene, [x, y], color.0)
        });
        assert_eq!(verdict, Some(true), "{name}");
    }
}
