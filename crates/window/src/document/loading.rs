//! Replaces the shown scene after a load, an edit or a change of macros.
//!
//! There are three entry points: `receive` after a load, `rebuild_with_edits` after the user moves a point or
//! drops a file, and `recompile` after a setting selects other macros. All three end in `show`, which keeps
//! the last good scene if the new one fails.
//!
//! A scene is *stalled* if one of its draws did not finish in time. It is still compiled, but with the
//! device's draws suppressed, until a file is saved or the user asks to try again.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use check::FrameContent;
use diagnostics::{Report, Reported, Severity, console, counted};

use render::{LoadedScene, ResourceCache};
use scene::{Scene, Values};
use session::guess::Guess;
use session::{Session, Subject};

use super::Document;
use crate::carry_over;
use crate::frame_size::FrameSize;
use crate::inspection::Picked;
use crate::loader::LoadResult;
use crate::shown::ShownScene;

impl Document {
    /// Applies a finished load: compiles and shows the new scene, or keeps the last good one and reports the
    /// errors.
    pub fn receive(&mut self, gpu: &mut ResourceCache, load_result: LoadResult) {
        let is_first_load = self.shown.is_none() && !self.report.has_errors();
        // Log the previous reload, if that is still due, before its compile time is reset.
        self.log_reload(gpu);
        gpu.compile_time = Duration::ZERO;
        self.source.line = None;
        self.files = load_result.files;

        // This must come before the scene is built, since guessing and framing the camera both draw.
        let stays_stalled = self.stays_stalled();
        gpu.device.suppresses_draws.set(stays_stalled);
        self.tries_again = false;

        let mut report = load_result.report;
        let loaded = match self.subject.clone() {
            Subject::Scene(_) => load_result.loaded,
            Subject::Shaders(shaders) => self.guess_scene(&shaders, gpu, &mut report).ok(),
        };
        if let Some(loaded) = loaded {
            let values = self.values_for(&loaded.scene);
            if self.show(gpu, &loaded, values, &mut report).is_ok() {
                self.keep_edits(&loaded);
                self.stall.take_if(|_| !stays_stalled);
            }
            report.allow(&loaded.scene.allowed);
        }
        // After a failed load, the shown scene is still the one that stalled.
        gpu.device.suppresses_draws.set(self.stall.is_some());
        if self.guess.is_some() {
            report.demote_guessed_findings();
        }
        console::show(&report, Severity::Warning);

        if !report.has_errors() && !is_first_load {
            let changed_file = load_result.changed.into_iter().find(|path| !path.is_dir());
            self.reloaded = Some(changed_file.unwrap_or(self.subject.scene_path()));
        }
        self.report = report;
        self.recompile_report = Report::default();
    }

    /// Guesses and loads a scene for `shaders`. The guess is stored, so that the next one can reuse it.
    fn guess_scene(
        &mut self,
        shaders: &[PathBuf],
        gpu: &mut ResourceCache,
        report: &mut Report,
    ) -> Result<Arc<LoadedScene>, Reported> {
        self.assets.trim();

        let guess = Guess::new(
            shaders,
            self.guess.as_ref(),
            gpu,
            &mut self.assets,
            &mut self.files,
            report,
        )?;
        self.guess
            .insert(guess)
            .load(&mut self.assets, &mut self.files, report)
    }

    /// Reapplies the user's edits on top of a newly loaded scene.
    ///
    /// The edits are moved points and substituted files. If there are any, this only sets `needs_rebuild`. On
    /// the first load, it also records the initial settings and the first undo step.
    fn keep_edits(&mut self, loaded: &Arc<LoadedScene>) {
        let is_first_load = self.editing.saved().is_none();
        // In a window restarted after a stall, the first settings include the user's unsaved changes.
        if is_first_load && !self.has_taken_over {
            self.editing.launch_settings = self
                .shown
                .as_ref()
                .map(|shown| shown.session.values.settings.clone());
        }
        let dropped = self.editing.rebase(loaded);
        if dropped > 0 {
            console::note(format_args!(
                "the file no longer has {} that you had moved",
                counted(dropped as u64, "point")
            ));
        }

        // Record the initial state now. After a restart it includes the edit that stalled, which must be
        // undoable but must not count as a new change that triggers another draw.
        if is_first_load && let Some(shown) = &self.shown {
            self.editing.record_undo_step(&shown.session.values);
        }

        let refusals = self.try_files(self.editing.substitutes().to_vec());
        console::show(&refusals, Severity::Error);
        self.needs_rebuild = self.editing.has_edited_scene();
        self.held = None;
    }

    /// Rebuilds the scene with the user's edits applied, keeping the camera.
    pub fn rebuild_with_edits(&mut self, gpu: &mut ResourceCache) {
        self.needs_rebuild = false;
        let Some(home) = self.shown.as_ref().map(|shown| shown.session.renderer.home) else {
            return;
        };
        let (selected, picked) = (self.view.selected, self.inspection.picked.clone());

        let mut report = Report::default();
        if let Some(loaded) = self.editing.load_edited(&mut self.assets, &mut report) {
            // If this fails, the error is in the report and the last good scene stays.
            let _ = self.show(gpu, &loaded, self.values_for(&loaded.scene), &mut report);
        }
        // A moved point changes the mesh, so `show` has framed the camera again and cleared the selection.
        // Restore both, so that the view does not jump during a drag.
        if let Some(shown) = &mut self.shown {
            shown.session.renderer.home = home;
            if picked
                .as_ref()
                .and_then(Picked::draw)
                .is_some_and(|draw| scene::ordinal(draw) < shown.session.scene().draws.len())
            {
                (self.view.selected, self.inspection.picked) = (selected, picked);
            }
        }
        self.assets.trim();
        self.recompile_report = report;
    }

    /// Returns the values to show `scene` with: those of the shown scene where they still apply or, on the
    /// first load, those of the command line.
    fn values_for(&self, scene: &Scene) -> Values {
        if let Some(ShownScene { session, .. }) = &self.shown {
            return carry_over::values(session.scene(), &session.values, scene);
        }

        self.request.values(scene).unwrap_or_else(|problem| {
            console::show(&problem.into(), Severity::Error);

            // The scene has been edited since the request was made, so keep whichever assignments still
            // apply.
            let mut values = Values::new(scene);
            for assignment in &self.request.assignments {
                let _ = values.assign(scene, assignment);
            }
            values
        })
    }

    /// Compiles `loaded` and makes it the shown scene. On an error, the previous scene stays.
    ///
    /// If the new scene has the same meshes and transforms, the camera and the selected patch are kept.
    /// Otherwise the camera is framed again and the selection is cleared.
    fn show(
        &mut self,
        gpu: &mut ResourceCache,
        loaded: &Arc<LoadedScene>,
        values: Values,
        report: &mut Report,
    ) -> Result<(), Reported> {
        let mut frame_size = self.frame_size;
        let size = match &self.shown {
            Some(shown) if frame_size != FrameSize::Scene => shown.session.size,
            Some(_) => loaded.scene.size,
            None => {
                let requested = self.request.size.or(values.size);
                frame_size = FrameSize::at_start(&loaded.scene, requested);
                requested.unwrap_or(loaded.scene.size)
            }
        };
        let mut session = Session::new(gpu, loaded, values, size, &mut self.files, report)?;

        let alike = self
            .shown
            .as_ref()
            .filter(|shown| carry_over::same_layout(shown.session.renderer.loaded(), loaded));
        let keeps_selection = alike.is_some();

        // Keep the camera across saves, unless it showed nothing.
        match alike.filter(|shown| shown.content != FrameContent::Empty && self.stall.is_none()) {
            Some(shown) => session.renderer.home = shown.session.renderer.home,
            // Framing measures what is drawn, so it cannot work while the scene is stalled.
            None if gpu.device.suppresses_draws.get() => {}
            None => report.record(session.frame_camera())?,
        }

        let mut shown = report.record(ShownScene::new(session, &self.files, self.samples))?;
        self.frame_size = frame_size;
        if !keeps_selection {
            (self.view.selected, self.inspection.picked) = (None, None);
        }
        if let Some(earlier) = self.shown.take() {
            if !carry_over::same_parts(earlier.session.scene(), &loaded.scene) {
                self.view.forget_scene_parts();
                self.inspection.picked = None;
            }
            shown.picture_size = earlier.picture_size;
            shown.canvas = earlier.canvas;
        }
        self.shown = Some(shown);
        Ok(())
    }

    /// Prints how long the last reload took, unless that has been printed already.
    pub fn log_reload(&mut self, gpu: &ResourceCache) {
        let (Some(file), Some(shown)) = (self.reloaded.take(), &self.shown) else {
            return;
        };
        let compile = gpu.compile_time.as_secs_f64() * 1e3;
        let draw = shown.frame_time.as_secs_f64() * 1e3;
        console::note(format_args!(
            "reloaded {}: {compile:.1} ms to compile, {draw:.1} ms to draw",
            file.display()
        ));
    }

    /// Whether the settings now select different macros from those that the shaders were compiled with.
    pub fn needs_recompiling(&self) -> bool {
        let session = self.shown.as_ref().map(|shown| &shown.session);
        session.is_some_and(|session| !session.renderer.is_built_for(&session.values))
    }

    /// Compiles the shown scene again, with the macros that its settings now select.
    pub fn recompile(&mut self, gpu: &mut ResourceCache) {
        let Some(ShownScene { session, .. }) = &self.shown else {
            return;
        };
        let loaded = session.renderer.loaded().clone();
        let values = session.values.clone();

        let mut report = Report::default();
        // If this fails, the error is in the report and the last good scene stays.
        let _ = self.show(gpu, &loaded, values, &mut report);
        console::show(&report, Severity::Error);
        self.recompile_report = report;
    }
}
