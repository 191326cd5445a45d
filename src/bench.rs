//! What benches/ measures inside the process. It exists only with the `bench` feature, and is no
//! part of the API.

use std::path::Path;

use crate::{
    diagnostic::Report,
    files,
    geometry::{Assembly, MeshForm, read_obj},
    gpu::{BareDraw, Framebuffer},
    limits,
    render::FrameInputs,
    session::{Headless, Request, Session},
};

pub struct Frames {
    session: Session,
    frame: Framebuffer,
    bare: Vec<BareDraw>,
}

impl Frames {
    /// Panics unless the scene loads, and both ways of drawing it give the same picture.
    pub fn open(scene: &Path) -> Self {
        let mut report = Report::default();
        let session = Headless::default()
            .open(scene, &Request::default(), &mut report)
            .unwrap_or_else(|| panic!("{report:?}"));
        let (renderer, shot) = (
            &session.renderer,
            FrameInputs {
                values: &session.values,
                size: session.size,
            },
        );
        let bare = renderer.calls.iter().enumerate().map(|(draw, call)| {
            renderer.prepare(
                draw,
                (&call.pass, &call.feed),
                shot,
                &renderer.matrices(draw, shot),
            );
            let (whole, patch_size) = (renderer.whole(draw), call.mesh().patch_size.unwrap_or(0));
            BareDraw::new(
                &call.pass.program,
                &call.feed.array,
                renderer.raster(draw).depth_test,
                patch_size,
                [whole.vertices.end, whole.instances.end],
            )
        });
        let frames = Self {
            bare: bare.collect(),
            frame: session.new_frame(0).expect("a frame"),
            session,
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
        self.session.renderer.device.finish();
    }

    pub fn draw_bare(&self) {
        let device = &self.session.renderer.device;
        device.draw_bare(&self.frame, self.session.scene().background, &self.bare);
        device.finish();
    }

    /// Everything that `check` does once a frame is drawn. Gives the number of findings.
    pub fn check(&self) -> usize {
        let mut report = Report::default();
        self.session.probe().findings(false, &mut report);
        report.iter().count()
    }
}

/// Loads a mesh as `Obj` does, and gives the bytes of its vertices and indices.
pub fn load_obj(path: &Path) -> usize {
    let polygons =
        files::open(path, limits::ASSET_BYTES).and_then(|mut file| read_obj(path, &mut file));
    let mesh = polygons
        .and_then(|polygons| polygons.into_mesh(MeshForm::Triangles, Assembly::Primitives))
        .expect("a mesh");
    4 * (mesh
        .columns
        .iter()
        .map(|column| column.values.len())
        .sum::<usize>()
        + mesh.indices.map_or(0, |indices| indices.len()))
}
