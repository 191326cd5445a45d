//! A pixel's history, and textures that are saved to files.

use serde_json::{Value, json};

use crate::support::*;

const START: &str = "WindowSize 8 8\nOrtho -1 1 -1 1 -2 2\nBackground 0 0 0\n";
const SHADERS: &str = "\
--- flat.frag
uniform vec4 uColor;
void main() { gl_FragColor = uColor; }
--- holes.frag
void main() { if (gl_FragCoord.x < 6.0) discard; gl_FragColor = vec4(1); }
--- copy.frag
#version 400 core
uniform sampler2D image;
out vec4 color;
void main() { color = texelFetch(image, ivec2(gl_FragCoord.xy), 0).bgra; }
--- cover.vert
#version 400 core
void main() { gl_Position = vec4(gl_VertexID % 2 * 4 - 1, gl_VertexID / 2 * 4 - 1, 0, 1); }
--- samples.frag
#version 400 core
out vec4 color;
void main() { color = vec4(gl_SampleID, 0, 0, 1); }";
const RED_SQUARE: &str = "Fragment flat.frag\nProgram Red uColor {1 0 0}\nQuadXY 0\n";

fn scene(lines: &str) -> Folder {
    let folder = Folder::with(SHADERS);
    folder.write("s.glib", format!("{START}{lines}"));
    folder
}

fn history(lines: &str) -> Vec<Value> {
    let trace = scene(lines)
        .run("trace s.glib --pixel 3,2 --json")
        .exits(0)
        .json();
    trace["history"].as_array().unwrap().clone()
}

#[test]
fn a_history_has_the_colour_before_and_after_each_draw() {
    let events = history(&format!(
        "{RED_SQUARE}BlendFunc one one\nProgram Blue uColor {{0 0 1}}\nQuadXY 1\nTranslate 9 0 0\nQuadXY 1"
    ));
    let colors: Vec<Value> = events
        .iter()
        .map(|event| {
            json!([
                event["name"],
                event["before"]["colors"][0],
                event["after"]["colors"][0]
            ])
        })
        .collect();
    let (black, red, magenta) = (
        [0.0, 0.0, 0.0, 1.0],
        [1.0, 0.0, 0.0, 1.0],
        [1.0, 0.0, 1.0, 1.0],
    );
    assert_eq!(
        colors,
        [
            json!(["Clear", null, black]),
            json!(["Red", black, red]),
            json!(["Blue", red, magenta])
        ]
    );
    assert!((events[2]["after"]["depth"].as_f64().unwrap() - 0.25).abs() < 1e-6);
}

#[test]
fn a_history_names_the_test_that_rejects_a_draw() {
    for (state, depth, test) in [
        ("", -1, "depth-test"),
        ("", 3, "depth-clipping"),
        ("Cull front", 1, "face-culling"),
        ("Scissor 0 0 2 2", 1, "scissor-test"),
        ("StencilTest on\nStencilFunc equal 1 255", 1, "stencil-test"),
        ("Enable rasterizer_discard", 1, "rasterizer-discard"),
        ("Fragment holes.frag\nProgram Holes", 1, "discard"),
    ] {
        let events = history(&format!("{RED_SQUARE}{state}\nQuadXY {depth}"));
        assert_eq!(events.last().unwrap()["rejected"], test);
    }
}

#[test]
fn a_pixel_that_shows_nothing_says_what_was_rejected_there() {
    scene(&format!("Cull front\n{RED_SQUARE}"))
        .run("trace s.glib --pixel 3,2")
        .exits(2)
        .says("Red, in frame: removed by face culling");
}

#[test]
fn a_history_goes_back_through_a_full_screen_pass() {
    let events = history(&format!(
        "TexStorage image 2d rgba8 8 8\nFramebuffer first color0 image\nBindFramebuffer first\n{RED_SQUARE}\
         BindFramebuffer frame\nBindTexture 0 image\nVertex cover.vert\nFragment copy.frag\nProgram Copy image 0\nDraw gl_triangles 3"
    ));
    let draws: Vec<Value> = events
        .iter()
        .filter(|event| event["name"] != "Clear")
        .map(|event| json!([event["name"], event["target"], event["after"]["colors"][0]]))
        .collect();
    assert_eq!(
        draws,
        [
            json!(["Red", "first", [1.0, 0.0, 0.0, 1.0]]),
            json!(["Copy", "frame", [0.0, 0.0, 1.0, 1.0]])
        ]
    );
}

fn exported(folder: &Folder, arguments: &str) -> Vec<String> {
    folder
        .run(&format!("export s.glib -o t.csv --texture {arguments}"))
        .exits(0);
    folder.read("t.csv").lines().map(String::from).collect()
}

#[test]
fn a_texture_is_saved_by_level_and_layer_with_every_bit() {
    let folder = scene(&format!(
        "Buffer numbers u32 [1 2 3 4  5 6 7 4294967295  9 10]\nTexStorage counts 2d_array r32ui 2 2 2 levels=2 data=numbers\n{RED_SQUARE}"
    ));
    assert_eq!(
        exported(&folder, "counts --layer 1"),
        ["x,y,r", "0,0,5", "1,0,6", "0,1,7", "1,1,4294967295"]
    );
    assert_eq!(
        exported(&folder, "counts --layer 1 --level 1"),
        ["x,y,r", "0,0,10"]
    );
    folder
        .run("export s.glib -o t.csv --texture counts --level 2")
        .exits(2)
        .says("it has 2 levels");
    folder
        .run("export s.glib -o t.csv --texture count")
        .exits(2)
        .says("did you mean `counts`?");
}

#[test]
fn a_target_is_saved_as_a_draw_finds_it_or_as_the_frame_leaves_it() {
    let folder = scene(&format!(
        "TexStorage z 2d depth32f_stencil8 8 8\nFramebuffer map depth_stencil z\nBindFramebuffer map\nClearStencil 7\nClear depth stencil\n{RED_SQUARE}"
    ));
    assert_eq!(
        exported(&folder, "z --draw Red")[..2],
        ["x,y,depth,stencil", "0,0,1,7"]
    );
    assert_eq!(exported(&folder, "map")[1], "0,0,0.5,7");
}

#[test]
fn each_sample_of_the_frame_is_saved_by_itself() {
    let folder = scene("Samples 4\nFragment samples.frag\nProgram Numbered\nQuadXY 0");
    assert_eq!(exported(&folder, "frame --sample 0")[10], "1,1,0,0,0,1");
    assert_eq!(exported(&folder, "frame --sample 1")[10], "1,1,1,0,0,1");

    folder
        .run("export s.glib -o t.png --texture frame --sample 1")
        .exits(0);
    assert_eq!(count(&folder.picture("t.png"), [255, 0, 0]), 64);
    folder
        .run("export s.glib -o t.exr --texture frame.depth --sample 3")
        .exits(0);
    let depth = image::open(folder.path("t.exr")).unwrap().into_rgba32f()[(1, 1)][0];
    assert!((depth - 0.5).abs() < 1e-6);
}

#[test]
fn each_sample_of_the_frame_has_its_own_stencil_value() {
    let folder = scene(&format!(
        "Samples 4\nStencilTest on\nStencilFunc always 200 255\nStencilOp keep keep replace\n\
         SampleMaski 0 2\n{RED_SQUARE}"
    ));
    assert_eq!(
        exported(&folder, "frame.depth --sample 0")[..2],
        ["x,y,depth,stencil", "0,0,1,0"]
    );
    assert!(exported(&folder, "frame.depth --sample 1")[1].ends_with(",200"));
}

#[test]
fn the_depth_buffer_that_a_target_is_given_is_saved_with_its_stencil() {
    let folder = scene(&format!(
        "TexStorage image 2d rgba8 8 8\nBindTexture 0 image\nRenderToTexture 0\n\
         StencilTest on\nStencilFunc always 9 255\nStencilOp keep keep replace\n{RED_SQUARE}"
    ));
    let rows = exported(&folder, "line6.depth");
    assert_eq!(rows[0], "x,y,depth,stencil");
    assert!(rows[1].ends_with(",9"), "{}", rows[1]);
}

#[test]
fn a_multisample_srgb_texture_is_saved_as_it_is_stored() {
    // A linear 0.5 is stored as 1.055 × 0.5^(1 / 2.4) − 0.055 = 0.7354, which is 187.5 of 255. Alpha is never encoded.
    let folder = scene(
        "TexStorage image 2d_multisample srgb8_alpha8 8 8 samples=4\nFramebuffer first color0 image\nBindFramebuffer first\n\
         Enable framebuffer_srgb\nDisable blend\nFragment flat.frag\nProgram Grey uColor {0.5 0 1 0.2}\nQuadXY 0",
    );
    let bytes: Vec<f64> = exported(&folder, "image --sample 2")[1]
        .split(',')
        .skip(2)
        .map(|channel| channel.parse::<f64>().unwrap() * 255.0)
        .collect();
    assert!(bytes.iter().all(|byte| (byte - byte.round()).abs() < 1e-3));
    assert!((bytes[0] - 187.5).abs() < 0.51, "{bytes:?}");
    assert_eq!([1, 2, 3].map(|at| bytes[at].round()), [0.0, 255.0, 51.0]);
}

#[test]
fn a_case_keeps_a_size_that_the_command_line_overrides() {
    let folder = scene(&format!("{RED_SQUARE}Case wide @Size [20 10]"));
    assert_eq!(folder.render("s.glib --case wide").dimensions(), (20, 10));
    assert_eq!(
        folder.render("s.glib --case wide --size 4x4").dimensions(),
        (4, 4)
    );
    folder
        .run("render s.glib -o a.png --set @Size=0,4")
        .exits(2)
        .says("a width and a height");
}
