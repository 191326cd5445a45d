//! The window's reloading and drawing, on a context with no window.

use std::{fs, path::PathBuf};

use super::{
    Launch,
    app::App,
    loader::{Delivery, Loader},
    memory::Panes,
    shown::{Hand, Playback},
};
use crate::{
    diagnostic::Report,
    gpu,
    inspect::overlay::Overlay,
    render::Assets,
    session::{Headless, Request},
    subject::Subject,
};

/// An app whose scene is written anew and delivered by hand.
struct Reloads {
    app: App,
    assets: Assets,
    scene: PathBuf,
}

impl Reloads {
    /// Every round has a mesh, a texture and a program of its own. Of each six, the first fails in
    /// the scene, the second in the shader, and the third draws an overlay.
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

        self.app.receive(Delivery::load(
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
            shown.refresh(&document.view, [8, 8], Playback::Stopped, Hand::Still);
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
    let folder = tempfile::tempdir().unwrap();
    let scene = folder.path().join("a.glib");
    let launch = Launch {
        show: None,
        subject: Some(Subject::Scene(scene.clone())),
        request: Request::default(),
        overlays: Vec::new(),
        samples: None,
        poll: true,
        handover: None,
    };
    let app = App::new(
        &gpu::headless().unwrap(),
        Loader::idle(),
        launch,
        4,
        Panes::default(),
    );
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
    let mut headless = Headless::default();
    let request = Request {
        size: Some([32, 32]),
        ..Request::default()
    };

    for name in ["terrain", "teapot"] {
        let session = headless
            .open(name.as_ref(), &request, &mut Report::default())
            .unwrap();
        let frame = session.new_frame(0).unwrap();

        let allocations =
            allocation_counter::measure(|| session.renderer.draw(&frame, &session.values));

        assert_eq!(allocations.count_total, 0);
        assert!(!session.is_empty(&frame.read()));
    }
}
