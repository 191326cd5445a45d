//! All that belongs to the one scene file that is open, and how a load changes it.

use std::{
    path::PathBuf,
    sync::Arc,
    time::{Duration, Instant},
};

use super::{
    carry,
    editing::{Direction, Editing},
    loader::Delivery,
    points::PointKey,
    shown::{ShownScene, ViewOptions},
    source_view::SourceView,
    stall::{Handover, Stall},
    substitutes::Substitute,
    ui::Handle,
};
use crate::{
    console,
    diagnostic::{Report, Result, Severity, counted},
    files::{self, Files},
    guess::Guess,
    inspect::{PatchId, findings::Picture, overlay::Overlay},
    render::{Assets, LoadedScene, ResourceCache},
    scene::{self, FRAME_SECONDS, Scene, Values},
    session::{Request, Session},
    subject::Subject,
};

/// An open scene file. A load that fails changes only `report`: the last good one stays on show.
pub struct Document {
    pub subject: Subject,
    /// For shaders with no scene: the last scene that was guessed, and what was built for it.
    guess: Option<Guess>,
    assets: Assets,
    /// What the command line changes of the first load that succeeds.
    request: Request,
    samples: u32,
    /// What the last load read, and so what is watched.
    pub files: Files,
    /// `None` until a load has succeeded.
    pub shown: Option<ShownScene>,
    pub view: ViewOptions,
    /// What the last load said, and what the last change of a `Define` did.
    pub report: Report,
    pub recompile_report: Report,
    pub is_paused: bool,
    pub source: SourceView,
    pub editing: Editing,
    /// Whether points can be dragged, and the one that is being.
    pub shows_handles: bool,
    pub held: Option<Handle>,
    /// Whether the draft has changed since the scene on show was built.
    pub has_stale_draft: bool,
    /// Whether the picked patch has a pane.
    pub shows_patch: bool,
    /// While there is one, nothing is drawn.
    pub stall: Option<Stall>,
    /// Whether the next load is to be drawn, stall or no stall.
    pub tries_again: bool,
    /// Whether the user has chosen to wait for slow frames.
    pub is_patient: bool,
    /// Whether `request` is the work of the user, in a window before this one.
    has_taken_over: bool,
    /// When time last moved on, while it is playing.
    last_tick: Option<Instant>,
    /// The file whose change was just taken in, until the frame that shows it is up.
    reloaded: Option<PathBuf>,
}

impl Document {
    /// One that waits for its first delivery.
    pub fn opening(subject: Subject, request: Request, view: ViewOptions, samples: u32) -> Self {
        Self {
            subject,
            guess: None,
            assets: Assets::default(),
            is_paused: request.time.is_some(),
            request,
            samples,
            files: Files::default(),
            shown: None,
            view,
            report: Report::default(),
            recompile_report: Report::default(),
            source: SourceView::default(),
            editing: Editing::default(),
            shows_handles: false,
            held: None,
            has_stale_draft: false,
            shows_patch: false,
            stall: None,
            tries_again: false,
            is_patient: false,
            has_taken_over: false,
            last_tick: None,
            reloaded: None,
        }
    }

    pub fn take_over(&mut self, handover: Handover) {
        self.editing = Editing::taking_over(handover.edits);
        self.is_paused = handover.is_paused;
        self.is_patient = handover.is_patient;
        self.stall = Some(handover.stall);
        self.has_taken_over = true;
    }

    /// What gives the values that are on show, or those that will be.
    pub fn current_request(&self) -> Request {
        let Some(ShownScene { session, .. }) = &self.shown else {
            return self.request.clone();
        };
        Request {
            assignments: session.values.assignments(session.scene()),
            ..Request::default()
        }
    }

    /// Whether a load that came now would not be drawn.
    pub fn stays_stalled(&self) -> bool {
        !self.tries_again
            && self
                .stall
                .as_ref()
                .is_some_and(|stall| !stall.was_saved_since())
    }

    pub fn receive(&mut self, gpu: &mut ResourceCache, delivery: Delivery) {
        let is_first_load = self.shown.is_none() && !self.report.has_errors();
        self.tell_of_reload(gpu);
        gpu.compile_time = Duration::ZERO;
        self.source.line = None;
        self.files = delivery.files;

        let stays_stalled = self.stays_stalled();
        gpu.device.holds_work.set(stays_stalled);
        self.tries_again = false;

        let mut report = delivery.report;
        if let Some(loaded) = delivery
            .loaded
            .or_else(|| self.guess_scene(gpu, &mut report))
        {
            let values = self.values_for(&loaded.scene);
            if self.show(gpu, &loaded, values, &mut report).is_some() {
                self.keep_edits(&loaded);
                self.stall.take_if(|_| !stays_stalled);
            }
            report.allow(&loaded.scene.allowed);
        }
        // After a load that fails, the scene on show is still the one that stalled.
        gpu.device.holds_work.set(self.stall.is_some());
        if self.guess.is_some() {
            report = report.softened();
        }
        console::show(&report, Severity::Warning);

        if !report.has_errors() && !is_first_load {
            let changed_file = delivery.changed.into_iter().find(|path| !path.is_dir());
            self.reloaded = Some(changed_file.unwrap_or(self.subject.scene_path()));
        }
        self.report = report;
        self.recompile_report = Report::default();
    }

    /// `None` for a document that is a scene, or if `report` then has an error.
    fn guess_scene(
        &mut self,
        gpu: &mut ResourceCache,
        report: &mut Report,
    ) -> Option<Arc<LoadedScene>> {
        let Subject::Shaders(shaders) = &self.subject else {
            return None;
        };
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

    fn keep_edits(&mut self, loaded: &Arc<LoadedScene>) {
        let is_first_load = self.editing.saved().is_none();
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

        // A drag that stalled the window before is a step to undo, but no new change to draw again for.
        if is_first_load && let Some(shown) = &self.shown {
            self.editing.note_step(&shown.session.values);
        }

        let refusals = self.try_files(self.editing.substitutes().to_vec());
        console::show(&refusals, Severity::Error);
        self.has_stale_draft = self.editing.has_draft();
        self.held = None;
    }

    /// Gives why any of them cannot be tried.
    pub fn try_files(&mut self, substitutes: Vec<Substitute>) -> Report {
        for substitute in &substitutes {
            self.files.touch(&substitute.path);
        }
        self.has_stale_draft = true;
        self.editing.set_substitutes(substitutes)
    }

    pub fn move_point(&mut self, key: &PointKey, place: glam::Vec3) {
        let before = self.editing.points.moves.clone();
        self.editing.points.move_to(key, place);
        self.has_stale_draft |= self.editing.points.moves != before;
    }

    /// Builds the scene again as the user has changed it. The camera stays.
    pub fn follow_draft(&mut self, gpu: &mut ResourceCache) {
        self.has_stale_draft = false;
        let Some(home) = self.shown.as_ref().map(|shown| shown.session.renderer.home) else {
            return;
        };
        let selected = self.view.selected;

        let mut report = Report::default();
        if let Some(loaded) = self.editing.load_draft(&mut self.assets, &mut report) {
            self.show(gpu, &loaded, self.values_for(&loaded.scene), &mut report);
        }
        if let Some(shown) = &mut self.shown {
            shown.session.renderer.home = home;
            let exists =
                |patch: &PatchId| scene::ordinal(patch.draw) < shown.session.scene().draws.len();
            self.view.selected = selected.filter(exists);
        }
        self.assets.trim();
        self.recompile_report = report;
    }

    /// Undoes or redoes a step. Gives whether there was one.
    pub fn retrace(&mut self, direction: Direction) -> bool {
        let Some(shown) = &mut self.shown else {
            return false;
        };

        let before = self.editing.points.moves.clone();
        let has_stepped = self.editing.retrace(direction, &mut shown.session.values);
        self.has_stale_draft |= self.editing.points.moves != before;
        has_stepped
    }

    pub fn has_unsaved(&self) -> bool {
        self.shown
            .as_ref()
            .is_some_and(|shown| self.editing.has_unsaved(&shown.session.values))
    }

    /// What the window calls it, with a star while it has unsaved changes.
    pub fn marked_name(&self) -> String {
        let mark = if self.has_unsaved() { "*" } else { "" };
        format!("{mark}{}", files::stem(&self.subject.scene_path()))
    }

    fn values_for(&self, scene: &Scene) -> Values {
        if let Some(ShownScene { session, .. }) = &self.shown {
            return carry::values(session.scene(), &session.values, scene);
        }

        self.request.values(scene).unwrap_or_else(|problem| {
            console::show(&problem.into(), Severity::Error);

            // The scene has been edited since, and the user keeps whatever still fits it.
            let mut values = Values::new(scene);
            for assignment in &self.request.assignments {
                let _ = values.assign(scene, assignment);
            }
            values
        })
    }

    /// Compiles `loaded` and puts it on show. If `report` then has an error, what was on show
    /// stays.
    fn show(
        &mut self,
        gpu: &mut ResourceCache,
        loaded: &Arc<LoadedScene>,
        values: Values,
        report: &mut Report,
    ) -> Option<()> {
        let size = self
            .shown
            .as_ref()
            .map_or(loaded.scene.size, |shown| shown.session.size);
        let mut session = Session::new(gpu, loaded, values, size, &mut self.files, report)?;

        let alike = self
            .shown
            .as_ref()
            .filter(|shown| carry::same_layout(shown.session.renderer.loaded(), loaded));
        if alike.is_none() {
            self.view.selected = None;
        }

        // The camera must not jump at each save, unless it saw nothing.
        match alike
            .filter(|shown| shown.inspection.picture != Picture::Empty && self.stall.is_none())
        {
            Some(shown) => session.renderer.home = shown.session.renderer.home,
            None if gpu.device.holds_work.get() => {}
            None => report.keep(session.frame_camera())?,
        }

        let mut shown = report.keep(ShownScene::new(session, self.samples))?;
        if let Some(earlier) = self.shown.take() {
            shown.canvas = earlier.canvas;
        }
        self.shown = Some(shown);
        Some(())
    }

    /// Prints how long the last reload took, once.
    pub fn tell_of_reload(&mut self, gpu: &ResourceCache) {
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

    /// Whether the settings now choose other macros than the shaders were compiled with.
    pub fn needs_recompiling(&self) -> bool {
        let session = self.shown.as_ref().map(|shown| &shown.session);
        session.is_some_and(|session| !session.renderer.suits(&session.values))
    }

    pub fn recompile(&mut self, gpu: &mut ResourceCache) {
        let Some(ShownScene { session, .. }) = &self.shown else {
            return;
        };
        let loaded = session.renderer.loaded().clone();
        let values = session.values.clone();

        let mut report = Report::default();
        self.show(gpu, &loaded, values, &mut report);
        console::show(&report, Severity::Error);
        self.recompile_report = report;
    }

    pub fn is_playing(&self) -> bool {
        !self.is_paused
            && self.stall.is_none()
            && self
                .shown
                .as_ref()
                .is_some_and(|shown| shown.is_animated || shown.is_moving)
    }

    /// Moves time on to `now`, if it is playing.
    pub fn play_until(&mut self, now: Instant) {
        if !self.is_playing() {
            self.hold_time();
            return;
        }

        if let (Some(last), Some(shown)) = (self.last_tick.replace(now), &mut self.shown) {
            shown.next_frame(&self.view, (now - last).as_secs_f64());
        }
    }

    pub fn close_patch(&mut self) {
        self.shows_patch = false;
        self.view.selected = None;
    }

    pub fn close_source(&mut self) {
        self.view.traced = None;
        self.view.show = None;
        self.source.line = None;
    }

    pub fn step_frame(&mut self) {
        self.is_paused = true;
        if let Some(shown) = &mut self.shown {
            shown.next_frame(&self.view, FRAME_SECONDS);
        }
    }

    /// Goes back to time 0, and to the buffers and textures that the scene starts with.
    pub fn start_over(&mut self) {
        self.hold_time();
        if let Some(shown) = &mut self.shown {
            let values = &mut shown.session.values;
            values.time = 0.0;
            values.frame = 0;
            values.steps = 0;
            shown.start_over();
        }
    }

    /// Shows the first buffer that a frame may write, or else the first; or closes the table.
    pub fn toggle_buffers(&mut self) {
        let Some(scene) = self.shown.as_ref().map(|shown| shown.session.scene()) else {
            return;
        };
        let first = scene
            .buffers
            .iter()
            .min_by_key(|&(id, _)| !scene.may_write(id));
        self.view.buffer = first
            .filter(|_| self.view.buffer.is_none())
            .map(|(_, buffer)| buffer.name.clone());
    }

    /// The time until the next `play_until` does not count.
    pub fn hold_time(&mut self) {
        self.last_tick = None;
    }

    /// One overlay that recolours surfaces takes the place of another.
    pub fn toggle(&mut self, overlay: Overlay) {
        let overlays = &mut self.view.overlays;
        if overlays.contains(&overlay) {
            overlays.retain(|other| *other != overlay);
            return;
        }

        if overlay.recolors() {
            overlays.retain(|other| !other.recolors());
        }
        overlays.push(overlay);
    }
}

/// Adds a session's values to its scene as a case: `name`, or with none the first free `view-N`.
/// Gives the words that say so.
pub fn save_case(session: &Session, name: &str) -> Result<String> {
    let scene = session.scene();
    let name = if name.is_empty() {
        let is_free = |name: &String| !scene.cases.iter().any(|case| case.is_named_like(name));
        let mut numbered = (1..).map(|number| format!("view-{number}"));
        numbered.find(is_free).unwrap_or_default()
    } else {
        name.to_owned()
    };

    scene::save_case(scene, &name, &session.values_from_start())?;
    Ok(format!(
        "saved the case `{name}` in {}",
        scene.source.path.display()
    ))
}
