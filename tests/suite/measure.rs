//! `tesslab measure`, on surfaces whose figures follow from mathematics.
//!
//! The frame is 400 pixels square, so a unit of clip space is 200. A parabola of height h that is cut into n equal pieces is
//! off by h / n².

use serde_json::Value;

use crate::support::*;

const CONTROL: &str = "#version 400 core
layout(vertices = 1) out;
uniform float level;
void main() {
    gl_out[gl_InvocationID].gl_Position = gl_in[0].gl_Position;
    vec2 levels = vec2(LEVELS);
    gl_TessLevelOuter = float[](levels.y, levels.x, levels.y, levels.x);
    gl_TessLevelInner = float[](levels.x, levels.y);
}";

/// A square with sides of 200 pixels, whose corner is the patch's one point, and which LIFT moves up the screen.
const EVALUATION: &str = "#version 400 core
layout(LAYOUT) in;
uniform float level;
void main() {
    float u = gl_TessCoord.x, v = gl_TessCoord.y, w = gl_TessCoord.z;
    gl_Position = gl_in[0].gl_Position + vec4(u, v + (LIFT) / 200.0, 0.0, 0.0);
}";

const ARCH: &str = "256.0*u*(1.0-u)";
const ONE_PATCH: &str = "glBegin gl_patches\nglVertex -0.5 -0.6 0\nglEnd\n";

fn surface(layout: &str, levels: &str, lift: &str) -> Folder {
    let folder = Folder::new();
    folder.write(
        "s.vert",
        "#version 400 core\nin vec3 position;\nvoid main() { gl_Position = vec4(position, 1.0); }",
    );
    folder.write("s.tcs", CONTROL.replace("LEVELS", levels));
    folder.write(
        "s.tes",
        EVALUATION.replace("LAYOUT", layout).replace("LIFT", lift),
    );
    folder.write(
        "s.frag",
        "#version 400 core\nout vec4 color;\nvoid main() { color = vec4(1.0); }",
    );
    folder.write("s.glib", format!("WindowSize 400 400\nShaders s.vert s.tcs s.tes s.frag\nProgram Sheet level <1 4 64>\nNumPatchVertices 1\n{ONE_PATCH}"));
    folder
}

fn append(folder: &Folder, lines: &str) {
    folder.write("s.glib", folder.read("s.glib") + lines);
}

fn measured(folder: &Folder, flags: &str) -> Value {
    folder
        .run(&format!("measure s.glib --json {flags}"))
        .exits(0)
        .json()
}

fn codes(report: &Value) -> Vec<&str> {
    report["diagnostics"]
        .as_array()
        .unwrap()
        .iter()
        .map(|finding| finding["code"].as_str().unwrap())
        .collect()
}

#[track_caller]
fn assert_near(found: &Value, expected: f64) {
    assert!(
        (found.as_f64().unwrap() - expected).abs() <= 0.02 * expected + 0.01,
        "{found} is not {expected}"
    );
}

#[test]
fn the_error_of_a_parabola_is_its_height_over_the_square_of_its_level() {
    let report = measured(&surface("quads", "level", ARCH), "--frames 1");
    assert_near(&report["error"]["max"], 4.0);
    // The error is 4 (1 - t²) for a t that is spread evenly from -1 to 1.
    assert_near(&report["error"]["median"], 3.0);
    assert_eq!(
        (&report["primitives"], &report["pop"]),
        (&32.into(), &Value::Null)
    );
    assert_eq!(codes(&report), ["too-coarse"]);
}

#[test]
fn every_domain_is_measured_with_or_without_a_control_shader() {
    let isolines = surface("isolines", "level, 2.0", ARCH);
    assert_near(&measured(&isolines, "--frames 1")["error"]["max"], 4.0);
    let triangle = surface("triangles", "1.0", "270.0*u*v*w");
    assert_near(&measured(&triangle, "--frames 1")["error"]["max"], 10.0);

    let bare = surface("quads", "level", ARCH);
    bare.edit("s.glib", "s.tcs ", "").edit(
        "s.glib",
        "NumPatch",
        "OuterLevels 8 8 8 8\nInnerLevels 8 8\nNumPatch",
    );
    assert_near(&measured(&bare, "--frames 1")["error"]["max"], 1.0);
}

#[test]
fn the_true_surface_has_the_patchs_real_levels() {
    let folder = surface("quads", "level", &format!("gl_TessLevelInner[0]*{ARCH}"));
    assert_near(&measured(&folder, "--frames 1")["error"]["max"], 16.0);
}

#[test]
fn a_ripple_that_misses_every_vertex_and_every_edges_middle_is_found() {
    let folder = surface("quads", "level", "7.0*sin(radians(360.0)*24.0*u)");
    assert_near(&measured(&folder, "--frames 1")["error"]["max"], 7.0);
}

#[test]
fn waste_is_counted_by_its_kind() {
    let folder = surface("quads", "level", "0.0");
    append(
        &folder,
        "glBegin gl_patches\nglVertex 2 0 0\nglEnd\nFrontFace cw\nglBegin gl_patches\nglVertex -0.5 -0.6 0.5\nglEnd\n",
    );
    folder.edit(
        "s.tes",
        "vec4(u, v + (0.0) / 200.0, 0.0, 0.0)",
        "vec4(gl_in[0].gl_Position.z > 0.0 ? 0.1 + 0.01 * vec2(u, v) : vec2(u, v), 0.0, 0.0)",
    );
    let report = measured(&folder, "--frames 1");
    assert_eq!(
        report["waste"],
        serde_json::json!({"off_screen": 32, "back_facing": 32, "hidden": 32, "below_a_pixel": 32})
    );
    assert_eq!(
        (
            &report["draws"][1]["error"],
            &report["draws"][2]["waste"]["hidden"]
        ),
        (&Value::Null, &32.into())
    );
}

#[test]
fn enough_is_within_a_fifth_of_a_search_over_each_patchs_levels() {
    for (layout, lift) in [
        ("quads", "300.0*u*u*u+40.0*v*v"),
        ("quads", "20.0*sin(5.0*u)+60.0*u*v"),
        ("triangles", "200.0*u*u+90.0*v*w"),
    ] {
        // The second patch bends a ninth as much, and lies in front.
        let levels = if layout == "quads" {
            "level, down"
        } else {
            "level"
        };
        let folder = surface(
            layout,
            levels,
            &format!("0.3*({lift})/(gl_in[0].gl_Position.z<0.0?9.0:1.0)"),
        );
        folder
            .edit("s.tcs", "float level;", "float level, down;")
            .edit("s.glib", "<1 4 64>", "<1 12 64> down <1 12 64>");
        let scene = folder.read("s.glib");
        let patches = [ONE_PATCH.to_owned(), ONE_PATCH.replace(" 0\n", " -0.5\n")];
        append(&folder, &patches[1]);
        let report = measured(&folder, "--frames 1");
        let error = report["error"]["max"].as_f64().unwrap();

        let fewest = patches.iter().map(|patch| {
            folder.write("s.glib", scene.replace(ONE_PATCH, patch));
            let second = if layout == "quads" {
                "--vary down=1:12:12"
            } else {
                ""
            };
            let curves = measured(
                &folder,
                &format!("--frames 1 --vary level=1:28:28 {second}"),
            )["curves"]
                .clone();
            let points = curves
                .as_array()
                .unwrap()
                .iter()
                .flat_map(|curve| curve["points"].as_array().unwrap());
            points
                .filter(|point| point["error"]["max"].as_f64().unwrap() <= 1.001 * error)
                .map(|point| point["primitives"].as_f64().unwrap())
                .fold(f64::INFINITY, f64::min)
        });
        let ratio = report["enough"].as_f64().unwrap() / fewest.sum::<f64>();
        assert!((0.8..=1.2).contains(&ratio), "{lift}: {ratio}");
    }
}

#[test]
fn a_pop_is_the_jump_between_two_levels_and_its_flags_show_both() {
    let folder = surface("quads", "level", ARCH);
    let report = measured(&folder, "--sweep level=1.7:2.6:2");
    // At u = 1/3, level 3 has a vertex at 8/9 of the height, and level 2 is at 2/3 of it.
    assert_near(&report["pop"]["max"], 64.0 * 2.0 / 9.0);
    assert_near(&report["swim"]["max"], 0.0);
    assert!(codes(&report).contains(&"pops"));

    let counts = [0, 1].map(|side| {
        let flags: Vec<&str> = report["pop"]["reproduce"][side]
            .as_array()
            .unwrap()
            .iter()
            .map(|word| word.as_str().unwrap())
            .collect();
        folder
            .run(&format!(
                "render s.glib -o a.png --json {}",
                flags.join(" ")
            ))
            .json()["primitives"]
            .clone()
    });
    assert_eq!(counts, [8, 18]);
}

#[test]
fn smooth_motion_is_no_pop_however_fast_and_a_jump_within_it_is_found() {
    let waving = "40.0*sin(3.0*level+2.0*u)";
    let report = measured(
        &surface("quads, fractional_even_spacing", "level", waving),
        "--sweep level=2:7:6",
    );
    assert_near(&report["pop"]["max"], 0.0);
    assert!(!codes(&report).contains(&"pops"));

    let jumping = surface("quads", "8.0", &format!("{waving}+3.0*step(4.321,level)"));
    assert_near(
        &measured(&jumping, "--sweep level=4:5:11")["pop"]["max"],
        3.0,
    );
    jumping
        .run("measure s.glib --sweep level=4:5:11")
        .says("the evaluation shader moves the surface at once")
        .says("s.tes:6");
}

#[test]
fn vertices_that_slide_over_fine_detail_swim() {
    let report = measured(
        &surface("quads, fractional_odd_spacing", "level", "5.0*sin(90.0*u)"),
        "--sweep level=5.2:6.8:9",
    );
    assert!((2.0..=10.0).contains(&report["swim"]["max"].as_f64().unwrap()));
    assert!(codes(&report).contains(&"swims") && !codes(&report).contains(&"pops"));
}

#[test]
fn a_budget_fails_measure_and_test_at_the_scenes_own_size_and_in_every_case() {
    let folder = surface("quads", "level", ARCH);
    append(&folder, "Budget error 5 primitives 50 draw Sheet\n");
    folder
        .run("measure s.glib --size 800x800")
        .exits(0)
        .says("within its budget");
    folder
        .run("measure s.glib --set level=2 --size 40x40")
        .exits(1)
        .says("11 over the budget of 5");
    folder
        .run("measure s.glib --set level=6")
        .exits(1)
        .says("72 primitives");
    folder.run("test s.glib --bless").exits(0);

    append(&folder, "Case coarse level 2\n");
    folder.run("test s.glib --bless --junit junit.xml").exits(1);
    assert!(
        folder.read("junit.xml").contains("Sheet")
            && folder.read("junit.xml").contains("11 over the budget")
    );
    folder
        .edit("s.glib", "draw Sheet", "draw Sheat")
        .run("measure s.glib")
        .exits(2)
        .says("did you mean `Sheet`");
}

#[test]
fn fit_finds_the_cheapest_value_or_says_that_there_is_none() {
    let folder = surface("quads", "level", ARCH);
    folder
        .run("measure s.glib --fit level")
        .exits(2)
        .says("needs a budget");
    append(&folder, "Budget error 0.7\n");
    // 64 / n² is first below 0.7 at 10.
    assert_eq!(
        measured(&folder, "--frames 1 --fit level")["fit"]["primitives"],
        200
    );
    folder.edit("s.glib", "error 0.7", "error 0.7 primitives 100");
    folder
        .run("measure s.glib --frames 1 --fit level")
        .exits(1)
        .says("no value of level keeps the budget");
}

#[test]
fn what_cannot_be_measured_is_named_and_has_no_figure() {
    for (layout, lift, words) in [
        ("quads, point_mode", "0.0", "it makes points"),
        ("quads", "sqrt(-level)", "NaN"),
    ] {
        let folder = surface(layout, "level", lift);
        folder
            .run("measure s.glib")
            .says("[not-measured]")
            .says(words);
        let report = measured(&folder, "");
        assert_eq!([&report["error"], &report["pop"]], [&Value::Null; 2]);
        append(&folder, "Budget error 1");
        folder
            .run("measure s.glib --frames 1")
            .exits(1)
            .says("cannot be checked");
    }
    Folder::new()
        .write("s.glib", "Sphere")
        .run("measure s.glib")
        .exits(2)
        .says("no tessellation");
}

#[test]
fn only_a_geometry_shader_that_copies_is_idle() {
    for (position, is_idle) in [
        ("gl_in[i].gl_Position", true),
        ("gl_in[2 - i].gl_Position", false),
        ("gl_in[i].gl_Position.yxzw * 0.5", false),
        ("gl_in[i].gl_Position.yxzw", false),
    ] {
        let folder = surface("quads", "level", "0.0");
        folder.write("s.geom", format!("#version 400 core\nlayout(triangles) in;\nlayout(triangle_strip, max_vertices = 3) out;\nvoid main() {{ for (int i = 0; i < 3; ++i) {{ gl_Position = {position}; EmitVertex(); }} }}"));
        folder.edit("s.glib", "s.frag", "s.geom s.frag");
        assert_eq!(
            codes(&measured(&folder, "--frames 1")).contains(&"idle-stage"),
            is_idle,
            "{position}"
        );
    }
}

#[test]
fn the_heat_maps_have_the_colours_of_their_legends() {
    let folder = surface("quads", "level", ARCH);
    let is_near = |flags: &str, color: [u8; 3]| {
        folder
            .render(flags)
            .get_pixel(210, 180)
            .0
            .into_iter()
            .zip(color)
            .all(|(found, expected)| found.abs_diff(expected) <= 2)
    };
    // An error of 4 pixels is the sixth stop. Each triangle has 1,250 pixels, which is past the last.
    assert!(is_near("s.glib --overlay error", [250, 150, 44]));
    assert!(is_near("s.glib --overlay size", [236, 66, 54]));
}

#[test]
fn the_report_is_one_page_in_which_names_stay_text() {
    let folder = surface("quads", "level", ARCH);
    folder.write(
        "a&b.glib",
        folder
            .read("s.glib")
            .replace("Program Sheet", "Pass \"<script>\"\nProgram Sheet")
            + ONE_PATCH,
    );
    folder
        .run("measure a&b.glib --sweep level=2:4:3 --vary level --report out")
        .exits(0);
    let page = folder.read("out/index.html");
    assert!(
        page.contains("&lt;script&gt;") && !page.contains("<script") && page.contains("a&amp;b")
    );
    assert_eq!(
        (
            page.matches("<svg").count(),
            page.matches("src=\"data:image/png").count(),
            page.matches("src=").count()
        ),
        (3, 6, 6)
    );
}

#[test]
fn a_path_that_moves_nothing_does_not_pass_a_budget_for_pops() {
    let folder = sheet();
    folder.edit("s.tes", "mvp * p", "vec4(0.5 * p.xy, 0, 1)");
    folder
        .run("measure s.glib")
        .exits(0)
        .says("every frame of the path is the same");
    folder.edit("s.glib", "Background", "Budget pop 1\nBackground");
    folder.run("measure s.glib").exits(1);
}
