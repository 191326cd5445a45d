//! Entry points for the in-process benchmarks in `benches/`. This module exists only with the
//! `bench` feature and is not part of the public API.

use std::path::Path;

use check::FrameContent;
use diagnostics::{Report, limits};
use geometry::{Assembly, MeshForm, read_obj};
use gpu::{BareDraw, Framebuffer};
use render::{BuildRecord, read_model};
use session::{Headless, Request, Session};

/// A scene that can be drawn two ways, to measure tesslab's overhead: through the renderer, or
/// through a minimal ("bare") loop of OpenGL calls.
pub struct Frames {
    session: Session,
    frame: Framebuffer,
    bare: Vec<BareDraw>,
}

impl Frames {
    /// Loads a scene. Panics if it does not load, if it is blank, or if the two ways of drawing it
    /// give different images.
    pub fn open(scene: &Path) -> Self {
        crate::gallery::install();
        let mut report = Report::default();
        let session = Headless::default()
            .open(scene, &Request::default(), &mut report)
            .unwrap_or_else(|_| panic!("{report:?}"));
        let inputs = session.frame_inputs();
        let mut bare = Vec::new();
        for call in session.renderer.calls() {
            call.prepare(inputs, &call.matrices(inputs));
            let range = call.full_range();
            bare.push(BareDraw::new(
                &call.bindings.program,
                &call.vertices.array,
                call.pipeline_state(),
                call.mesh.patch_size,
                range.vertices.end,
                range.instances.end,
            ));
        }

        let frame = session.new_frame(None).expect("a frame");
        let frames = Self {
            session,
            frame,
            bare,
        };
        let [own, bare] = [Self::draw, Self::draw_bare].map(|draw| {
            draw(&frames);
            frames.frame.read()
        });
        assert!(
            own == bare && !frames.session.is_empty(&own),
            "the bare loop draws another picture"
        );
        frames
    }

    /// Draws a frame through the renderer and waits for the driver to finish.
    pub fn draw(&self) {
        self.session
            .renderer
            .draw(&self.frame, &self.session.values);
        self.session.device().finish();
    }

    /// Draws a frame with the minimal loop of OpenGL calls and waits for the driver to finish.
    pub fn draw_bare(&self) {
        let device = self.session.device();
        for call in self.session.renderer.dispatches() {
            device.dispatch_bare(&call.program.bindings.program, call.groups);
        }
        device.draw_bare(&self.frame, self.session.scene().background, &self.bare);
        device.finish();
    }

    /// Runs every analysis that `tesslab check` runs after drawing a frame. Returns the number of
    /// findings.
    pub fn check(&self) -> usize {
        let mut report = Report::default();
        check::find_all(
            &self.session.probe(),
            FrameContent::ShowsSomething,
            &mut report,
        );
        report.iter().count()
    }
}

/// Loads a model as the `Mesh` scene command does, and returns its triangle count.
pub fn load_model(path: &Path) -> usize {
    let mesh = read_model(
        path,
        MeshForm::Triangles,
        Assembly::Primitives,
        &mut BuildRecord::default(),
    );
    mesh.expect("a mesh").drawn_count() / 3
}

/// Loads a model as the `Obj` scene command does, and returns the size in bytes of its vertices and
/// indices.
pub fn load_obj(path: &Path) -> usize {
    let mut file = files::open(path, limits::ASSET_BYTES).expect("a file");
    let polygons = read_obj(path, &mut file, &mut Default::default()).expect("an OBJ file");
    let mesh = polygons
        .into_mesh(MeshForm::Triangles, Assembly::Primitives)
        .expect("a mesh");

    let floats: usize = mesh.columns.iter().map(|column| column.values.len()).sum();
    let indices = mesh.indices.map_or(0, |indices| indices.len());
    floats * size_of::<f32>() + indices * size_of::<u32>()
}
