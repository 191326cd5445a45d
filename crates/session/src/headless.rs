//! Opens scenes for off-screen rendering, without a window or a display.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use diagnostics::{Report, Reported, Result};
use files::{Files, Inputs, Unsaved};
use render::{Assets, LoadedScene, ResourceCache};
use scene::Values;

use super::{Request, Session};
use crate::Subject;
use crate::guess::Guess;

/// The number of unused compiled programs to keep cached, in case a later scene needs them.
const SPARE_PROGRAMS: usize = 64;

/// The most recently loaded scene, and the diagnostics from loading it.
struct LastLoad {
    loaded: Arc<LoadedScene>,
    report: Report,
}

/// Opens scenes without a display. It creates the OpenGL context on first use, and caches the
/// assets and GPU resources that successive scenes can share.
#[derive(Default)]
pub struct Headless {
    gpu: Option<ResourceCache>,
    assets: Assets,
    files: Files,
    unsaved: Unsaved,
    /// The scene for which `files` were read. It is kept so that its other test cases need not
    /// reload it.
    last: Option<LastLoad>,
}

impl Headless {
    /// Returns every file read so far for the most recent scene.
    pub fn inputs(&self) -> Inputs {
        self.files.inputs()
    }

    /// Makes later loads read an editor's text in place of the files on disk.
    pub fn set_unsaved(&mut self, unsaved: Unsaved) {
        if self.unsaved != unsaved {
            self.unsaved = unsaved;
            self.last = None;
        }
    }

    /// Loads the scene at `path`, applies `request`, and frames the camera if the scene has none.
    pub fn open(
        &mut self,
        path: &Path,
        request: &Request,
        report: &mut Report,
    ) -> Result<Session, Reported> {
        let loaded = self.load(&Files::locate_scene(path), report)?;
        self.open_loaded(&loaded, request, report)
    }

    /// Guesses a scene for shaders that have no scene file.
    pub fn guess(&mut self, shaders: &[PathBuf], report: &mut Report) -> Result<Guess, Reported> {
        self.last = None;
        self.files = Files::with_unsaved(self.unsaved.clone());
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

    /// Opens a scene file, or a scene guessed from shaders, depending on `subject`.
    ///
    /// For a guessed scene, findings that the guess itself may have caused become notes.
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
        report.demote_guessed_findings();
        session
    }

    /// Builds a session with `request` applied, and frames its camera. It also removes from
    /// `report` the findings that the scene's `Allow` commands name.
    pub fn open_loaded(
        &mut self,
        loaded: &Arc<LoadedScene>,
        request: &Request,
        report: &mut Report,
    ) -> Result<Session, Reported> {
        let values = report.record(request.values(&loaded.scene))?;
        let size = request.size.or(values.size).unwrap_or(loaded.scene.size);

        let mut session = self.build(loaded, values, size, report)?;
        report.record(session.frame_camera())?;
        report.allow(&loaded.scene.allowed);
        Ok(session)
    }
    /// Loads a scene, reusing the previous load if it is the same scene and none of its files has
    /// changed.
    fn load(&mut self, path: &Path, report: &mut Report) -> Result<Arc<LoadedScene>, Reported> {
        if let Some(last) = &self.last
            && last.loaded.scene.source.path == path
            && !self.files.have_changed()
        {
            report.extend(last.report.clone());
            return Ok(last.loaded.clone());
        }

        self.files = Files::with_unsaved(self.unsaved.clone());
        // Keep this load's diagnostics apart, so that they can be repeated when it is reused.
        let mut own_report = Report::default();
        let loaded = self.assets.load(path, &mut self.files, &mut own_report);
        report.extend(own_report.clone());

        self.last = loaded.clone().ok().map(|loaded| LastLoad {
            loaded,
            report: own_report,
        });
        loaded
    }

    /// Compiles a loaded scene into a session, and then trims the caches of what is no longer used.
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

    /// Applies new values to a session, recompiling its shaders if the values select different
    /// macro definitions. The home camera is preserved.
    pub fn set_values(
        &mut self,
        session: &mut Session,
        values: Values,
        report: &mut Report,
    ) -> Result<(), Reported> {
        if session.renderer.is_built_for(&values) {
            report.record(session.apply_values(values))?;
        } else {
            let home = session.renderer.home;
            let loaded = session.renderer.loaded().clone();
            *session = self.build(&loaded, values, session.size, report)?;
            session.renderer.home = home;
            report.record(session.restart())?;
        }
        Ok(())
    }
}

/// Returns the resource cache, creating it and its OpenGL context on first use.
fn context<'a>(
    gpu: &'a mut Option<ResourceCache>,
    report: &mut Report,
) -> Result<&'a mut ResourceCache, Reported> {
    match gpu {
        Some(gpu) => Ok(gpu),
        none => Ok(none.insert(ResourceCache::new(report.record(gpu::headless())?))),
    }
}
