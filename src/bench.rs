//! What benches/ measures inside the process. It exists only with the `bench` feature, and is no
//! part of the API.

use std::path::Path;

use check::Picture;
use diagnostics::{Report, limits};
use geometry::{Assembly, MeshForm, read_obj};
use gpu::{BareDraw, Framebuffer};
use render::{Reading, read_model};
use session::{Headless, Request, Session};

pub struct Frames {
    session: Session,
    frame: Framebuffer,
    bare: Vec<BareDraw>,
}

impl Frames {
    /// Panics unless the scene loads, and both ways of drawing it give the same picture.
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
                call.raster(),
                call.mesh.patch_size,
                range.vertices.end,
                range.instances.end,
            ));
        }

        let frame = session.new_frame(0).expect("a frame");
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

    pub fn draw(&self) {
        self.session
            .renderer
            .draw(&self.frame, &self.session.values);
        self.session.device().finish();
    }

    pub fn draw_bare(&self) {
        let device = self.session.device();
        for call in self.session.renderer.dispatches() {
            device.dispatch_bare(&call.program.bindings.program, call.groups);
        }
        device.draw_bare(&self.frame, self.session.scene().background, &self.bare);
        device.finish();
    }

    /// Everything that `check` does once a frame is drawn. Gives the number of findings.
    pub fn check(&self) -> usize {
        let mut report = Report::default();
        check::find_all(&self.session.probe(), Picture::ShowsSomething, &mut report);
        report.iter().count()
    }
}

/// Loads a mesh as `Mesh` does, and gives the number of its triangles.
pub fn load_model(path: &Path) -> usize {
    let mesh = read_model(
        path,
        MeshForm::Triangles,
        Assembly::Primitives,
        &mut Reading::default(),
    );
    mesh.expect("a mesh").drawn_count() / 3
}

/// Loads a mesh as `Obj` does, and gives the bytes of its vertices and indices.
pub fn load_obj(path: &Path) -> usize {
    let mut file = files::open(path, limits::ASSET_BYTES).expect("a file");
    let polygons = read_obj(path, &mut file).expect("an OBJ file");
    let mesh = polygons
        .into_mesh(MeshForm::Triangles, Assembly::Primitives)
        .expect("a mesh");

    let floats: usize = mesh.columns.iter().map(|column| column.values.len()).sum();
    let indices = mesh.indices.map_or(0, |indices| indices.len());
    floats * size_of::<f32>() + indices * size_of::<u32>()
}
