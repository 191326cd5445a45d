//! The window's reloading and drawing, on a context with no window.

use std::fs;

use super::{
    Launch,
    app::App,
    loader::{Delivery, Loader},
};
use crate::{
    diagnostic::Report,
    files::Files,
    gpu,
    inspect::overlay::Overlay,
    render::Assets,
    session::{Headless, Request},
};

#[test]
fn a_thousand_reloads_leak_neither_memory_nor_objects() {
    let (folder, device, mut assets) = (
        tempfile::tempdir().unwrap(),
        gpu::headless().unwrap(),
        Assets::default(),
    );
    let path = folder.path().join("a.glib");
    let launch = Launch {
        scene: None,
        request: Request::default(),
        overlays: Vec::new(),
        samples: None,
        poll: true,
    };
    let mut app = App::new(&device, Loader::idle(), launch, 4);
    app.path = Some(path.clone());
    let mut reload = |app: &mut App, round: u32| {
        // Every round has a mesh, a texture and a program of its own. A third fail, in the scene or
        // in the shader.
        let (file, end) = [("none", ";"), ("t.raw", "")]
            .get(round as usize % 6)
            .copied()
            .unwrap_or(("t.raw", ";"));
        let scene = format!(
            "Texture2D 0 {file}\nTexture2D 1 4 4\nRenderToTexture \
             1\nBox\nRenderToTexture\nFragment a.frag\nProgram P t 0\nQuadXY 0 1.{round:04}"
        );
        let shader = format!(
            "uniform sampler2D t; void main() {{ float n{round:04}; gl_FragColor = texture2D(t, \
             vec2(0)){end} }}"
        );
        for (name, bytes) in [
            ("a.glib", scene.as_bytes()),
            ("a.frag", shader.as_bytes()),
            ("t.raw", &[1, 0, 0, 0, 1, 0, 0, 0, 9, 9, 9, 9]),
        ] {
            fs::write(folder.path().join(name), bytes).unwrap();
        }
        let (mut files, mut report) = (Files::default(), Report::default());
        let loaded = assets.load(&path, &mut files, &mut report);
        app.receive(Delivery {
            path: path.clone(),
            loaded,
            files,
            report,
            changed: Vec::new(),
        });
        assets.trim();
        assert_eq!(app.report.has_errors(), round % 6 < 2);
        app.showing.overlays = if round % 6 == 2 {
            vec![Overlay::Wireframe]
        } else {
            Vec::new()
        };
        app.live
            .iter_mut()
            .for_each(|live| live.refresh(&app.showing, [8, 8], false));
    };
    let mut objects_after = |rounds: std::ops::Range<u32>| {
        rounds.for_each(|round| reload(&mut app, round));
        app.gpu.trim(0);
        device.count_objects()
    };
    let (early, mut late) = (objects_after(0..30), 0);
    let growth = allocation_counter::measure(|| late = objects_after(30..1032));
    assert!(growth.bytes_current < 16 << 10, "{growth:?}");
    assert!(early > 0 && late == early, "{early} objects became {late}");
}

#[test]
fn a_frame_allocates_nothing() {
    let mut headless = Headless::default();
    for name in ["terrain", "teapot"] {
        let request = Request {
            size: Some([32, 32]),
            ..Request::default()
        };
        let session = headless
            .open(name.as_ref(), &request, &mut Report::default())
            .unwrap();
        let frame = session.new_frame(0).unwrap();
        assert_eq!(
            allocation_counter::measure(|| session.renderer.draw(&frame, &session.values))
                .count_total,
            0
        );
        assert!(!session.is_empty(&frame.read()));
    }
}
