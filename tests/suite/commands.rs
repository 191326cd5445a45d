//! `render`, `diff`, `info`, `list`, `new` and `completions`.

use image::{AnimationDecoder, Rgb, RgbImage, codecs::gif::GifDecoder};

use crate::support::*;

#[test]
fn render_is_repeatable_in_each_format() {
    let folder = sheet();
    for name in ["a.png", "b.png", "a.bmp", "a.jpg", "made/a.gif"] {
        folder
            .run(&format!("render s.glib -o {name} --size 80x40"))
            .exits(0);
        assert_eq!(folder.picture(name).dimensions(), (80, 40));
        assert!(middle(&folder.picture(name))[0] > 240, "{name}");
    }

    assert_eq!(
        std::fs::read(folder.path("a.png")).unwrap(),
        std::fs::read(folder.path("b.png")).unwrap()
    );
    assert_eq!(count(&folder.picture("a.bmp"), ORANGE), 20 * 20);
}

#[test]
fn only_msaa_smooths_edges() {
    let folder = sheet_with(&[BENT_SURFACE]);
    let between = |picture: RgbImage| 64 * 64 - count(&picture, ORANGE) - count(&picture, BLACK);
    assert_eq!(between(folder.render("s.glib")), 0);
    assert!(between(folder.render_with_binary("s.glib --msaa 4")) > 20);
}

#[test]
fn a_sweep_makes_files_a_gif_or_a_labelled_sheet() {
    let folder = sheet();
    let json = folder
        .run("render s.glib -o f.png --sweep uLevel=1:3:3 --json")
        .exits(0)
        .json();
    assert_eq!(
        [0, 1, 2].map(|frame| json["frames"][frame]["primitives"].as_u64().unwrap()),
        [4, 16, 36]
    );
    assert!(folder.path("f-0002.png").exists() && !folder.path("f-0003.png").exists());

    folder
        .run("render s.glib -o f.gif --sweep uColor=1,0,0:0,0,1:3 --fps 4")
        .exits(0);
    let decoder = GifDecoder::new(std::io::Cursor::new(
        std::fs::read(folder.path("f.gif")).unwrap(),
    ))
    .unwrap();
    let frames = decoder.into_frames().collect_frames().unwrap();

    assert_eq!(
        frames
            .iter()
            .map(|frame| frame.delay().numer_denom_ms())
            .collect::<Vec<_>>(),
        [(250, 1); 3]
    );

    assert_eq!(frames[2].buffer()[(32, 32)].0, [0, 0, 255, 255]);

    let picture =
        folder.render_with_binary("s.glib --size 200x200 --sweep uLevel=1:4:4 --sheet --columns 2");
    assert_eq!(picture.dimensions(), (404, 404));
    assert_eq!(count(&picture, ORANGE), 4 * 100 * 100);

    let label = |x: u32| image::imageops::crop_imm(&picture, x, 160, 200, 40).to_image();
    assert!(count(&label(0), BLACK) < 200 * 40 - 50 && label(0) != label(204));
}

#[test]
fn frames_step_through_time() {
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
Program Sheet uLevel <1 4 64> t @Time uColor {1 0.6 0}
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
        "\
--- s.frag
#version 400 core
uniform vec4 uColor;
out vec4 color;
uniform float t;
void main() {
    color = vec4(t, 1, 0, 1);
}",
    ]);

    folder
        .run("render s.glib -o f.png --frames 3 --fps 5 --time 0.2")
        .exits(0);
    assert_eq!(
        [0, 1, 2].map(|frame| middle(&folder.picture(&format!("f-000{frame}.png")))[0]),
        [51, 102, 153]
    );
}

#[test]
fn diff_catches_a_hairline_and_passes_noise() {
    let folder = Folder::new();
    let save = |name: &str, shade: fn(u32, u32) -> u8| {
        RgbImage::from_fn(600, 600, |x, y| Rgb([shade(x, y); 3]))
            .save(folder.path(name))
            .unwrap()
    };
    save("plain.png", |_, _| 100);
    save("noisy.png", |x, y| 98 + ((x + y) % 5) as u8);
    save("line.png", |x, y| {
        if x == 300 && (40..60).contains(&y) {
            90
        } else {
            100
        }
    });

    folder.run("diff plain.png noisy.png").exits(0);
    folder
        .run("diff plain.png noisy.png --tolerance 1")
        .exits(1);
    let json = folder
        .run("diff plain.png line.png --json -o where.png")
        .exits(1)
        .json();

    assert_eq!(json["same"], false);
    assert_eq!(json["pixels"], 20);
    assert_eq!(json["max_delta"], 10);

    let shown = folder.picture("where.png");
    assert_eq!(count(&shown, [255, 0, 0]), 20);
    assert_eq!(shown[(300, 40)].0, [255, 0, 0]);

    folder
        .run("diff plain.png line.png --max-pixels 20")
        .exits(0);
    folder
        .run("diff plain.png line.png --forgive-edges")
        .exits(1);

    RgbImage::new(2, 2).save(folder.path("small.png")).unwrap();
    folder
        .run("diff plain.png small.png")
        .exits(1)
        .says("600x600 and 2x2");
    folder
        .run("diff plain.png none.png")
        .exits(2)
        .says("missing-file");
}

#[test]
fn info_names_the_driver_and_its_workarounds() {
    let json = Folder::new().run("info --json").exits(0).json();
    assert!(json["max_tess_level"].as_u64().unwrap() >= 64);

    let on: Vec<&str> = json["workarounds"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|it| it["on"] == true)
        .map(|it| it["name"].as_str().unwrap())
        .collect();

    if json["renderer"].as_str().unwrap().contains("llvmpipe") {
        // The others depend on the version of Mesa.
        assert!(on.contains(&"index-wrap"), "{on:?}");
        assert!(on.contains(&"short-strips"), "{on:?}");
    } else {
        assert_eq!(on, [""; 0]);
    }
}

#[test]
fn new_never_overwrites_and_suggests_a_name() {
    let folder = Folder::new();
    folder.run("new mine").exits(0);
    folder
        .write("mine/bezier-surface.glib", "edited")
        .run("new mine")
        .exits(2);

    assert_eq!(folder.read("mine/bezier-surface.glib"), "edited");

    folder
        .run("new other --from tepot")
        .exits(2)
        .says("`teapot`");
}

#[test]
fn help_has_examples_completions_have_flags_and_bad_usage_exits_2() {
    let folder = Folder::new();
    for command in [
        "", "view", "render", "diff", "test", "check", "stats", "export", "new",
    ] {
        folder
            .run(&format!("{command} --help"))
            .exits(0)
            .says("Examples:");
    }

    for shell in ["bash", "zsh", "fish", "powershell"] {
        folder
            .run(&format!("completions {shell}"))
            .exits(0)
            .says("overlay");
    }

    for usage in [
        "render",
        "render teapot -o a.png --size 0x4",
        "render teapot -o a.png --overlay none",
        "none.glib",
    ] {
        folder.run(usage).exits(2);
    }
}

#[test]
fn the_self_test_passes_and_covers_the_whole_gallery() {
    let folder = Folder::new();
    let json = folder.run("info --test --json").exits(0).json();

    let checks = json["checks"].as_array().unwrap();
    let in_gallery = checks
        .iter()
        .filter(|check| check["group"] == "gallery")
        .count();
    assert_eq!(in_gallery, folder.run("list").stdout.lines().count());
    assert_eq!(json["passed"], checks.len());
}

#[cfg(windows)]
#[test]
fn patterns_are_expanded_though_no_shell_does_it() {
    let folder = Folder::with(
        "\
--- scenes/a.glib
Sphere
--- scenes/b.glib
Spere",
    );

    folder
        .run(r"check scenes\*.glib --strict")
        .exits(1)
        .says("b.glib:1");
}

#[test]
fn a_command_gives_up_under_timeout_and_names_the_draw() {
    let folder = Folder::with(
        "--- slow.glib
        Fragment slow.frag
        Program P
        QuadXY 0 9
        --- slow.frag
        #version 400 core
        out vec4 color;
        void main() { color = gl_FragCoord; for (int i = 0; i < 60000; ++i) color = sin(color * 3.0); }"
            .replace("        ---", "---")
            .as_str(),
    );

    folder
        .run("render slow.glib -o a.png --size 2000x2000 --timeout 3")
        .exits(2)
        .says("error[timeout]")
        .says("slow.glib:3:");
    assert!(!folder.path("a.png").exists());
}
