//! From a path and a request to a picture: the steps that every command, the window and the library
//! share.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use image::RgbImage;
use la_arena::ArenaMap;

use crate::diagnostic::{Report, Reported, Result};
use crate::files::{Files, Inputs, Stamp};
use crate::gpu::{self, Device, Framebuffer, Query, QueryTarget};
use crate::guess::Guess;
use crate::inspect::findings::Picture;
use crate::inspect::{self, Probe, ProbeCache};
use crate::picture;
use crate::render::{Assets, FrameInputs, LoadedScene, Renderer, ResourceCache, Work};
use crate::scene::{Assignment, DrawId, Scene, Values};
use crate::subject::Subject;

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
        let mut values = match &self.case {
            Some(case) => Values::of_case(scene, case)?,
            None => Values::new(scene),
        };
        for assignment in &self.assignments {
            values.assign(scene, assignment)?;
        }
        if let Some(time) = self.time {
            values.time = time;
        }
        Ok(values)
    }
}

/// A scene that is ready to draw, with the values and the size to draw it at. `renderer` suits
/// `values`.
pub struct Session {
    pub renderer: Renderer,
    probe_cache: ProbeCache,
    pub values: Values,
    /// In pixels.
    pub size: [u32; 2],
}

/// How many primitives the last vertex stage put out, in each draw.
pub type PrimitiveCounts = ArenaMap<DrawId, u64>;

/// A frame of the scene alone, with no overlay and no multisampling.
pub struct Rendering {
    pub picture: RgbImage,
    pub primitives: PrimitiveCounts,
}

/// A scene that has been read, and what reading it said.
struct LastLoad {
    loaded: Arc<LoadedScene>,
    report: Report,
}

/// Opens scenes with no display. It makes its context when one first needs it, and keeps what they
/// can share.
#[derive(Default)]
pub struct Headless {
    gpu: Option<ResourceCache>,
    assets: Assets,
    files: Files,
    /// The scene that `files` were read for. Its next case need not read it again.
    last: Option<LastLoad>,
}

impl Headless {
    /// Every file that the last scene has read so far.
    pub fn inputs(&self) -> Inputs {
        self.files.inputs()
    }

    pub fn open(
        &mut self,
        path: &Path,
        request: &Request,
        report: &mut Report,
    ) -> Result<Session, Reported> {
        let loaded = self.load(&Files::locate_scene(path), report)?;
        self.open_loaded(&loaded, request, report)
    }

    /// The scene that some shaders stand for.
    pub fn guess(&mut self, shaders: &[PathBuf], report: &mut Report) -> Result<Guess, Reported> {
        self.last = None;
        self.files = Files::default();
        let gpu = context(&mut self.gpu, report)?;
        Guess::new(
            shaders,
            None,
            gpu,
            &mut self.assets,
            &mut self.files,
            report,
        )
    }

    pub fn open_subject(
        &mut self,
        subject: &Subject,
        request: &Request,
        report: &mut Report,
    ) -> Result<Session, Reported> {
        let shaders = match subject {
            Subject::Scene(path) => return self.open(path, request, report),
            Subject::Shaders(shaders) => shaders,
        };

        let loaded =
            self.guess(shaders, report)?
                .load(&mut self.assets, &mut self.files, report)?;
        let session = self.open_loaded(&loaded, request, report);
        report.blame_guess();
        session
    }

    fn open_loaded(
        &mut self,
        loaded: &Arc<LoadedScene>,
        request: &Request,
        report: &mut Report,
    ) -> Result<Session, Reported> {
        let values = report.record(request.values(&loaded.scene))?;
        let size = request.size.unwrap_or(loaded.scene.size);

        let mut session = self.build(loaded, values, size, report)?;
        report.record(session.frame_camera())?;
        report.allow(&loaded.scene.allowed);
        Ok(session)
    }
    fn load(&mut self, path: &Path, report: &mut Report) -> Result<Arc<LoadedScene>, Reported> {
        let mut stamps = self.files.touched.iter();
        if let Some(last) = &self.last
            && last.loaded.scene.source.path == path
            && stamps.all(|(file, stamp)| Stamp::of(file) == *stamp)
        {
            report.extend(last.report.clone());
            return Ok(last.loaded.clone());
        }

        self.files = Files::default();
        let mut own_report = Report::default();
        let loaded = self.assets.load(path, &mut self.files, &mut own_report);
        report.extend(own_report.clone());

        self.last = loaded.clone().ok().map(|loaded| LastLoad {
            loaded,
            report: own_report,
        });
        loaded
    }

    fn build(
        &mut self,
        loaded: &Arc<LoadedScene>,
        values: Values,
        size: [u32; 2],
        report: &mut Report,
    ) -> Result<Session, Reported> {
        let gpu = context(&mut self.gpu, report)?;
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
    ) -> Result<(), Reported> {
        if session.renderer.suits(&values) {
            report.record(session.move_on(values))?;
        } else {
            let home = session.renderer.home;
            let loaded = session.renderer.loaded().clone();
            *session = self.build(&loaded, values, session.size, report)?;
            session.renderer.home = home;
            report.record(session.start_over())?;
        }
        Ok(())
    }
}

/// The context, which is made if there is none yet.
fn context<'a>(
    gpu: &'a mut Option<ResourceCache>,
    report: &mut Report,
) -> Result<&'a mut ResourceCache, Reported> {
    match gpu {
        Some(gpu) => Ok(gpu),
        none => Ok(none.insert(ResourceCache::new(report.record(gpu::headless())?))),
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
    ) -> Result<Self, Reported> {
        let session = Self {
            renderer: Renderer::new(gpu, loaded, &values, files, report)?,
            probe_cache: ProbeCache::new(gpu.feedback.clone()),
            values,
            size,
        };
        report.extend(session.renderer.start_over(session.frame_inputs()));
        report.stop_on_errors()?;
        Ok(session)
    }

    /// Puts the buffers and textures back as the scene has them, and runs its `@Steps`.
    pub fn start_over(&self) -> Result<()> {
        let faults = self.renderer.start_over(self.frame_inputs());
        faults.first_error().cloned().map_or(Ok(()), Err)
    }

    /// Values that come to the frame on show from a fresh start, as a case does.
    #[cfg(feature = "window")]
    pub fn values_from_start(&self) -> Values {
        let steps = self
            .renderer
            .frames_past()
            .min(crate::limits::FRAMES.most as u32);
        let time = self.values.shown_time() - f64::from(steps) * crate::scene::FRAME_SECONDS;
        Values {
            steps,
            time: if time.abs() < 1e-9 { 0.0 } else { time },
            frame: self.values.shown_frame().saturating_sub(steps),
            ..self.values.clone()
        }
    }

    /// Takes new values. Those of the next frame go on from this one's state; others start afresh.
    fn move_on(&mut self, values: Values) -> Result<()> {
        if values == self.values {
            return Ok(());
        }
        if values.frame == self.values.frame.wrapping_add(1) && values.time != self.values.time {
            self.renderer.advance(self.frame_inputs());
            self.values = values;
            return Ok(());
        }
        self.values = values;
        self.start_over()
    }

    pub fn scene(&self) -> &Scene {
        self.renderer.scene()
    }

    pub fn device(&self) -> &Rc<Device> {
        self.renderer.device()
    }

    pub fn frame_inputs(&self) -> FrameInputs<'_> {
        FrameInputs {
            values: &self.values,
            size: self.size,
        }
    }

    /// Gives a scene with no `LookAt` a camera that sees it all.
    pub fn frame_camera(&mut self) -> Result<()> {
        let inputs = FrameInputs {
            values: &self.values,
            size: self.size,
        };
        let earlier = self.renderer.home;
        inspect::frame_camera(&mut self.renderer, &self.probe_cache, inputs)?;

        // The frames that have run saw another camera.
        if self.renderer.home != earlier {
            self.start_over()?;
        }
        Ok(())
    }

    pub fn probe(&self) -> Probe<'_> {
        self.probe_of(self.frame_inputs())
    }

    /// A probe of a frame with other values or another size than the session's own.
    pub fn probe_of<'a>(&'a self, inputs: FrameInputs<'a>) -> Probe<'a> {
        Probe::new(&self.renderer, &self.probe_cache, inputs)
    }

    pub fn new_frame(&self, samples: u32) -> Result<Framebuffer> {
        Framebuffer::frame(self.device(), self.size, samples)
    }

    /// Draws the scene alone, and counts its primitives.
    pub fn draw_counted(&self, frame: &Framebuffer) -> Result<PrimitiveCounts> {
        let inputs = FrameInputs {
            values: &self.values,
            size: frame.size,
        };
        self.draw_counted_with(frame, inputs)
    }

    pub fn draw_counted_with(
        &self,
        frame: &Framebuffer,
        inputs: FrameInputs<'_>,
    ) -> Result<PrimitiveCounts> {
        let mut counts = PrimitiveCounts::new();
        let mut queries = ArenaMap::new();
        for call in self.renderer.calls() {
            counts.insert(call.id, 0);
            if call.runs() && call.draw.feedback.is_none() {
                queries.insert(
                    call.id,
                    Query::new(self.device(), QueryTarget::PrimitivesGenerated)?,
                );
            }
        }

        self.renderer.run(frame, inputs, |work| match work {
            Work::Draw(call) if call.draw.feedback.is_some() => {
                counts[call.id] = call.run(inputs).unwrap_or(0)
            }
            Work::Draw(call) => queries[call.id].watch(|| work.run(inputs)),
            Work::Dispatch(call) => call.run(inputs),
        });

        for (draw, query) in queries.iter() {
            counts[draw] = query.result();
        }
        self.renderer.check_frame()?;
        Ok(counts)
    }

    pub fn render(&self) -> Result<Rendering> {
        let frame = self.new_frame(0)?;
        let primitives = self.draw_counted(&frame)?;
        Ok(Rendering {
            picture: frame.read(),
            primitives,
        })
    }

    /// Draws a frame, if a later draw may read what an earlier one drew into a texture.
    pub fn fill_targets(&self) -> Result<()> {
        if !self.scene().targets.is_empty() {
            self.render()?;
        }
        Ok(())
    }

    pub fn judge(&self, picture: &RgbImage) -> Picture {
        if self.is_empty(picture) {
            Picture::Empty
        } else {
            Picture::ShowsSomething
        }
    }

    /// Whether a picture of the scene is all background.
    pub fn is_empty(&self, picture: &RgbImage) -> bool {
        picture::is_blank(picture, self.scene().final_background())
    }
}
