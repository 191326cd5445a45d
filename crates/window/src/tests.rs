//! Tests of the window's reloading and drawing, on a headless context.

use std::fs;
use std::path::{Path, PathBuf};

use diagnostics::Report;
use image::RgbImage;
use inspect::overlay::Overlay;
use render::Assets;
use session::{Headless, Request, Subject};

use super::Launch;
use super::app::App;
use super::background::Workers;
use super::loader::{LoadResult, Loader};
use super::saved_state::Panes;
use super::shown::{DragState, Playback};

/// Returns an app that waits for the test to deliver its scene.
fn opening(scene: &Path) -> App {
    let launch = Launch {
        show: None,
        subject: Some(Subject::Scene(scene.to_owned())),
        request: Request::default(),
        overlays: Vec::new(),
        samples: None,
        poll: true,
        restart_state: None,
    };
    App::new(
        &gpu::headless().unwrap(),
        Loader::idle(),
        launch,
        4,
        Panes::default(),
        Workers::new(&egui::Context::default(), &gpu::ContextFactory::default()),
    )
}

/// An app whose scene the test rewrites and delivers repeatedly.
struct Reloads {
    app: App,
    assets: Assets,
    scene: PathBuf,
}

impl Reloads {
    /// Rewrites and reloads the scene with a new mesh, texture and program. In every six rounds, the first
    /// has a scene error, the second has a shader error, and the third draws an overlay.
    fn run(&mut self, round: u32) {
        let texture = if round.is_multiple_of(6) {
            "missing"
        } else {
            "one.raw"
        };
        let semicolon = if round % 6 == 1 { "" } else { ";" };
        let scene = format!(
            "Texture2D 0 {texture}
             Texture2D 1 4 4
             RenderToTexture 1
             Box
             RenderToTexture
             Fragment a.frag
             Program P map 0
             QuadXY 0 1.{round:04}"
        );
        let shader = format!(
            "uniform sampler2D map;
             void main() {{
                 float unique{round:04};
                 gl_FragColor = texture2D(map, vec2(0)){semicolon}
             }}"
        );
        let one_texel = [1, 0, 0, 0, 1, 0, 0, 0, 9, 9, 9, 9];
        fs::write(&self.scene, scene).unwrap();
        fs::write(self.scene.with_file_name("a.frag"), shader).unwrap();
        fs::write(self.scene.with_file_name("one.raw"), one_texel).unwrap();

        self.app.receive(LoadResult::load(
            &mut self.assets,
            Subject::Scene(self.scene.clone()),
            Vec::new(),
        ));
        self.assets.trim();

        let document = self.app.document.as_mut().unwrap();
        assert_eq!(document.report.has_errors(), round % 6 < 2);
        document.view.overlays.clear();
        if round % 6 == 2 {
            document.view.overlays.push(Overlay::Wireframe);
        }
        if let Some(shown) = &mut document.shown {
            shown.refresh(&document.view, [8, 8], Playback::Stopped, DragState::Still);
        }
    }

    fn objects_after(&mut self, rounds: std::ops::Range<u32>) -> usize {
        for round in rounds {
            self.run(round);
        }
        self.app.gpu.trim(0);
        self.app.gpu.device.count_objects()
    }
}

#[test]
fn a_thousand_reloads_leak_neither_memory_nor_objects() {
    prepare();
    let folder = tempfile::tempdir().unwrap();
    let scene = folder.path().join("a.glib");
    let app = opening(&scene);
    let mut reloads = Reloads {
        app,
        assets: Assets::default(),
        scene,
    };

    let early = reloads.objects_after(0..30);
    let mut late = 0;
    let growth = allocation_counter::measure(|| late = reloads.objects_after(30..1032));

    assert!(growth.bytes_current < 16 << 10, "{growth:?}");
    assert!(early > 0 && late == early, "{early} objects became {late}");
}

#[test]
fn a_frame_allocates_nothing() {
    prepare();
    let mut headless = Headless::default();
    let request = Request {
        size: Some([32, 32]),
        ..Request::default()
    };

    for name in ["terrain", "teapot"] {
        let session = headless
            .open(name.as_ref(), &request, &mut Report::default())
            .unwrap();
        let frame = session.new_frame(None).unwrap();

        let allocations =
            allocation_counter::measure(|| session.renderer.draw(&frame, &session.values));

        assert_eq!(allocations.count_total, 0);
        assert!(!session.is_empty(&frame.read()));
    }
}

/// Returns an app that shows `scene`, and the temporary folder that holds the scene and the `others` files.
fn showing(scene: &str, others: &[(&str, &str)]) -> (App, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in others.iter().chain(&[("a.glib", scene)]) {
        fs::write(folder.path().join(name), text).unwrap();
    }

    let path = folder.path().join("a.glib");
    let mut app = opening(&path);
    app.receive(LoadResult::load(
        &mut Assets::default(),
        Subject::Scene(path),
        Vec::new(),
    ));
    assert!(app.shown().is_some());
    (app, folder)
}

fn picture(app: &mut App) -> RgbImage {
    app.tick();
    app.shown().unwrap().session.render().unwrap().picture
}

fn count(picture: &RgbImage, color: [u8; 3]) -> usize {
    picture.pixels().filter(|pixel| pixel.0 == color).count()
}

#[test]
fn a_dropped_mesh_and_picture_are_tried_at_the_scenes_own_size() {
    prepare();
    let scene = "WindowSize 100 100\nOrtho -1 1 -1 1\nTexture2D 0 red.png\nFragment a.frag\nProgram P map 0\nQuadXY 0 0.5";
    let shader = "uniform sampler2D map; void main() { gl_FragColor = texture2D(map, vec2(0)); }";
    let far_triangle = "v 100 0 0\nv 140 0 0\nv 100 40 0\nf 1 2 3";
    let nets = "1\n1 1\n0 0 0\n1 0 0\n0 1 0\n1 1 0";
    let pictures = tempfile::tempdir().unwrap();
    for (name, color) in [("red.png", [255, 0, 0]), ("green.png", [0, 255, 0])] {
        RgbImage::from_pixel(1, 1, image::Rgb(color))
            .save(pictures.path().join(name))
            .unwrap();
    }
    let scene = scene.replace(
        "red.png",
        &format!("\"{}\"", pictures.path().join("red.png").display()),
    );
    let (mut app, folder) = showing(
        &scene,
        &[("a.frag", shader), ("b.obj", far_triangle), ("c.bpt", nets)],
    );
    assert_eq!(count(&picture(&mut app), [255, 0, 0]), 50 * 50);

    app.dropped = vec![
        folder.path().join("b.obj"),
        pictures.path().join("green.png"),
    ];
    assert!(count(&picture(&mut app), [0, 255, 0]).abs_diff(50 * 50 / 2) <= 25);

    app.dropped = vec![folder.path().join("c.bpt")];
    app.tick();
    assert!(
        app.toast
            .as_ref()
            .unwrap()
            .text
            .contains("gives patches of 4 points")
    );

    app.try_files(Vec::new());
    assert_eq!(count(&picture(&mut app), [255, 0, 0]), 50 * 50);
    assert_eq!(
        fs::read_to_string(folder.path().join("a.glib")).unwrap(),
        scene
    );
}

#[test]
fn a_moved_teapot_is_written_to_a_file_that_draws_the_same() {
    prepare();
    let shader = "#version 400 core
        layout(quads) in;
        uniform mat4 mvp;
        void main() { gl_Position = mvp * gl_in[int(gl_TessCoord.x) * 3 + int(gl_TessCoord.y) * 12].gl_Position; }";
    let scene = "WindowSize 100 100\nLookAt 1 2 5\nVertex a.vert\nTessEvaluation a.tes\nProgram P\nTeapotPatches";
    let shaders = [
        (
            "a.vert",
            "void main() { gl_Position = gl_Vertex; gl_FrontColor = vec4(1); }",
        ),
        ("a.tes", shader),
    ];
    let (mut app, folder) = showing(scene, &shaders);
    let whole = picture(&mut app);

    let document = app.document.as_mut().unwrap();
    let (_, key, place) = document.editing.points.iter().next().unwrap();
    document.move_point(&key, place + glam::Vec3::ONE);
    let moved = picture(&mut app);
    assert!(moved != whole && app.title().starts_with('*'));

    assert!(app.write_back() && !app.title().starts_with('*'));
    let nets = fs::read_to_string(folder.path().join("teapot-1.bpt")).unwrap();
    let with_file = scene.replace("TeapotPatches", "Patches b.bpt");
    let (mut other, _folder) = showing(&with_file, &[shaders[0], shaders[1], ("b.bpt", &nets)]);
    assert!(picture(&mut other) == moved);
}

fn prepare() {
    testing::install_gallery();
    diagnostics::console::mute();
}
