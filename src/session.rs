//! From a path and a request to a picture: the steps that every command, the window and the library
//! share.

use std::{path::Path, sync::Arc};

use image::RgbImage;

use crate::{
    diagnostic::{Report, Result},
    files::{Files, Inputs, Stamp},
    gpu::{self, Counted, Framebuffer, Query},
    inspect::{Probe, Tools},
    picture,
    render::{Assets, FrameInputs, LoadedScene, Renderer, ResourceCache},
    scene::{Assignment, Scene, Values},
};

/// How many compiled programs outlive their scenes, in case a later one has the same.
const SPARE_PROGRAMS: usize = 64;

/// Changes to what a scene says, applied in this order.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct Request {
    pub case: Option<String>,
    pub assignments: Vec<Assignment>,
    pub time: Option<f64>,
    pub size: Option<[u32; 2]>,
}

impl Request {
    pub fn values(&self, scene: &Scene) -> Result<Values> {
        let mut values = self.case.as_ref().map_or_else(
            || Ok(Values::new(scene)),
            |case| Values::of_case(scene, case),
        )?;
        self.assignments
            .iter()
            .try_for_each(|assignment| values.assign(scene, assignment))?;
        values.time = self.time.unwrap_or(values.time);
        Ok(values)
    }
}

/// A scene that is ready to draw.
pub struct Session {
    pub renderer: Renderer,
    tools: Tools,
    pub values: Values,
    pub size: [u32; 2],
}

/// Opens scenes with no display. It makes its context when one first needs it, and keeps what they
/// can share.
#[derive(Default)]
pub struct Headless {
    gpu: Option<ResourceCache>,
    assets: Assets,
    files: Files,
    /// The scene that `files` were read for, and what loading it said: its next case need not read
    /// it again.
    last: Option<(Arc<LoadedScene>, Report)>,
}

impl Headless {
    pub fn gpu(&mut self) -> Result<&mut ResourceCache> {
        match &mut self.gpu {
            Some(gpu) => Ok(gpu),
            empty => Ok(empty.insert(ResourceCache::new(gpu::headless()?))),
        }
    }

    /// Every file that the last scene has read so far.
    pub fn inputs(&self) -> Inputs {
        self.files.inputs()
    }

    fn load(&mut self, path: &Path) -> (Option<Arc<LoadedScene>>, Report) {
        let is_current = self
            .files
            .touched
            .iter()
            .all(|(file, stamp)| Stamp::of(file) == *stamp);
        if let Some((loaded, report)) = self
            .last
            .as_ref()
            .filter(|last| is_current && last.0.scene.source.path == path)
        {
            return (Some(loaded.clone()), report.clone());
        }
        let mut report = Report::default();
        self.files = Files::default();
        let loaded = self.assets.load(path, &mut self.files, &mut report);
        self.last = loaded.clone().map(|loaded| (loaded, report.clone()));
        (loaded, report)
    }

    /// `None` if `report` then has an error.
    pub fn open(&mut self, path: &Path, request: &Request, report: &mut Report) -> Option<Session> {
        let (loaded, said) = self.load(&Files::locate_scene(path));
        report.extend(said);
        let loaded = loaded?;
        let values = report.keep(request.values(&loaded.scene))?;
        let mut session = self.build(
            &loaded,
            values,
            request.size.unwrap_or(loaded.scene.size),
            report,
        )?;
        report.keep(session.frame_camera())?;
        Some(session)
    }

    fn build(
        &mut self,
        loaded: &Arc<LoadedScene>,
        values: Values,
        size: [u32; 2],
        report: &mut Report,
    ) -> Option<Session> {
        report.keep(self.gpu())?;
        let gpu = self.gpu.as_mut()?;
        let session = Session::new(gpu, loaded, values, size, &mut self.files, report);
        gpu.trim(SPARE_PROGRAMS);
        self.assets.trim();
        session
    }

    /// Gives a session new values, recompiling if they choose other macros. The camera stays.
    pub fn set_values(
        &mut self,
        session: &mut Session,
        values: Values,
        report: &mut Report,
    ) -> Option<()> {
        if session.renderer.suits(&values) {
            session.values = values;
        } else {
            let home = session.renderer.home;
            *session = self.build(
                &session.renderer.loaded.clone(),
                values,
                session.size,
                report,
            )?;
            session.renderer.home = home;
        }
        Some(())
    }
}

impl Session {
    pub fn new(
        gpu: &mut ResourceCache,
        loaded: &Arc<LoadedScene>,
        values: Values,
        size: [u32; 2],
        files: &mut Files,
        report: &mut Report,
    ) -> Option<Self> {
        Some(Self {
            renderer: Renderer::new(gpu, loaded, &values, files, report)?,
            tools: Tools::default(),
            values,
            size,
        })
    }

    pub fn scene(&self) -> &Scene {
        self.renderer.scene()
    }

    /// Gives a scene with no `LookAt` a camera that sees it all.
    pub fn frame_camera(&mut self) -> Result<()> {
        self.tools
            .frame(&mut self.renderer, &self.values, self.size)
    }

    pub fn probe(&self) -> Probe<'_> {
        self.probe_of(FrameInputs {
            values: &self.values,
            size: self.size,
        })
    }

    pub fn probe_of<'a>(&'a self, shot: FrameInputs<'a>) -> Probe<'a> {
        Probe::new(&self.renderer, &self.tools, shot)
    }

    pub fn new_frame(&self, samples: u32) -> Result<Framebuffer> {
        Framebuffer::frame(&self.renderer.device, self.size, samples)
    }

    /// Draws the scene alone, and gives each draw's count of primitives.
    pub fn draw_counted(&self, frame: &Framebuffer) -> Result<Vec<u64>> {
        let renderer = &self.renderer;
        let queries: Vec<Query> = renderer
            .calls
            .iter()
            .map(|_| Query::new(&renderer.device, Counted::Primitives))
            .collect::<Result<_>>()?;
        let shot = FrameInputs {
            values: &self.values,
            size: frame.size,
        };
        renderer.run(frame, |draw| {
            queries[draw].watch(|| renderer.draw_one(draw, shot, renderer.raster(draw)))
        });
        let counts = queries.iter().map(Query::result).collect();
        renderer.device.check("drawing").map(|()| counts)
    }

    /// The plain picture, and each draw's count of primitives.
    pub fn render(&self) -> Result<(RgbImage, Vec<u64>)> {
        let frame = self.new_frame(0)?;
        let counts = self.draw_counted(&frame)?;
        Ok((frame.read(), counts))
    }

    pub fn is_empty(&self, picture: &RgbImage) -> bool {
        picture::is_blank(picture, self.scene().final_background())
    }
}
