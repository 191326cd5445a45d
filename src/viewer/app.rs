//! The window's state, and what the user's actions do to it.

use std::{
    path::PathBuf,
    rc::Rc,
    time::{Duration, Instant},
};

use super::{
    Launch,
    actions::Action,
    document::{self, Document},
    editing::Editing,
    loader::{Delivery, Loader},
    orbit::DragTarget,
    shown::{ShownScene, ViewOptions},
};
use crate::{
    console,
    diagnostic::{Report, Result},
    files::{self, Files},
    gpu::Device,
    render::ResourceCache,
    scene::{self, Values},
    session::Request,
    subject::Subject,
};

const TOAST_TIME: Duration = Duration::from_secs(4);
/// Programs kept beyond those in use, so that an undo, or a drop-down going back, need not compile.
const SPARE_PROGRAMS: usize = 16;

/// A message that shows over the picture for a while.
pub struct Toast {
    pub text: String,
    until: Instant,
}

/// Something that closes the open scene.
pub enum Leaving {
    Quit,
    Open(Subject),
}

/// What outlives any one scene, and the scene that is open. With no document, the gallery shows.
pub struct App {
    pub gpu: ResourceCache,
    loader: Loader,
    samples: u32,
    pub document: Option<Document>,
    /// What the first document is shown with. Later ones take over from the one before.
    first_view: ViewOptions,
    pub drag_target: DragTarget,
    pub shows_gallery: bool,
    pub shows_panel: bool,
    pub shows_help: bool,
    pub toast: Option<Toast>,
    /// What is typed for the next saved case.
    pub case_name: String,
    /// `None` follows the window.
    pub screenshot_size: Option<[u32; 2]>,
    pub quits: bool,
    /// What waits for the user to say what becomes of their moved points.
    pub leaving: Option<Leaving>,
    /// The files of a drop, which come one by one.
    pub dropped: Vec<PathBuf>,
    /// What is typed to narrow a long list of settings.
    pub filter: String,
}

impl App {
    pub fn new(device: &Rc<Device>, loader: Loader, launch: Launch, samples: u32) -> Self {
        let mut app = Self {
            gpu: ResourceCache::new(device.clone()),
            loader,
            samples,
            document: None,
            first_view: ViewOptions {
                overlays: launch.overlays,
                show: launch.show.clone(),
                ..ViewOptions::default()
            },
            drag_target: DragTarget::default(),
            shows_gallery: true,
            shows_panel: true,
            shows_help: false,
            toast: None,
            case_name: String::new(),
            screenshot_size: None,
            quits: false,
            leaving: None,
            dropped: Vec::new(),
            filter: String::new(),
        };
        if let Some(subject) = launch.subject {
            app.open(subject, launch.request);
        }
        app
    }

    pub fn title(&self) -> String {
        match &self.document {
            Some(document) if document.editing.has_moves() => {
                format!("*{} - tesslab", document.name())
            }
            Some(document) => format!("{} - tesslab", document.name()),
            None => "tesslab".into(),
        }
    }

    pub fn shown(&self) -> Option<&ShownScene> {
        self.document.as_ref()?.shown.as_ref()
    }

    pub fn shown_mut(&mut self) -> Option<&mut ShownScene> {
        self.document.as_mut()?.shown.as_mut()
    }

    pub fn open(&mut self, subject: Subject, request: Request) {
        let earlier = self
            .document
            .as_ref()
            .map_or(&self.first_view, |document| &document.view);
        let view = ViewOptions {
            frozen: None,
            traced: None,
            buffer: None,
            show: earlier.show.clone().filter(|_| self.document.is_none()),
            selected: None,
            ..earlier.clone()
        };

        self.loader.open(subject.clone());
        self.document = Some(Document::opening(subject, request, view, self.samples));
        self.shows_gallery = false;
    }

    /// Asks first, if moved points would be lost.
    pub fn leave(&mut self, leaving: Leaving) {
        if self
            .document
            .as_ref()
            .is_some_and(|document| document.editing.has_moves())
        {
            self.leaving = Some(leaving);
        } else {
            self.leave_at_once(leaving);
        }
    }

    pub fn leave_at_once(&mut self, leaving: Leaving) {
        match leaving {
            Leaving::Quit => self.quits = true,
            Leaving::Open(subject) => self.open(subject, Request::default()),
        }
    }

    fn open_dropped(&mut self) {
        let paths = std::mem::take(&mut self.dropped);
        let is_scene = |path: &PathBuf| {
            files::extension(path) == "glib" || scene::read(&mut Files::default(), path).is_ok()
        };

        match Subject::one_of(&paths) {
            Ok(Subject::Scene(path)) if !is_scene(&path) => self.say(format!(
                "{} is not a .glib scene or a shader",
                path.display()
            )),
            Ok(subject) => self.leave(Leaving::Open(subject)),
            Err(problem) => self.announce(Err(problem)),
        }
    }

    /// Takes in a load, unless another scene has been opened since it began.
    pub fn receive(&mut self, delivery: Delivery) {
        let Some(document) = self
            .document
            .as_mut()
            .filter(|document| document.subject == delivery.subject)
        else {
            return;
        };
        document.receive(&mut self.gpu, delivery);
        self.gpu.trim(SPARE_PROGRAMS);
        self.loader.follow(&document.files);
    }

    /// To be called whenever a setting has changed.
    pub fn settings_changed(&mut self) {
        let Some(document) = &mut self.document else {
            return;
        };
        document.recompile_report = Report::default();

        if document.needs_recompiling() {
            document.recompile(&mut self.gpu);
            self.gpu.trim(SPARE_PROGRAMS);
            self.loader.follow(&document.files);
        }
    }

    pub fn is_playing(&self) -> bool {
        !self.shows_gallery && self.document.as_ref().is_some_and(Document::is_playing)
    }

    /// Lets time pass, and does whatever has come due.
    pub fn tick(&mut self) {
        let now = Instant::now();
        self.toast.take_if(|toast| toast.until <= now);
        if !self.dropped.is_empty() {
            self.open_dropped();
        }
        if let Some(document) = self
            .document
            .as_mut()
            .filter(|document| document.has_stale_points)
        {
            document.follow_points(&mut self.gpu);
            self.gpu.trim(SPARE_PROGRAMS);
        }

        let Some(document) = &mut self.document else {
            return;
        };
        if let Some(shown) = &mut document.shown {
            shown.inspect_if_due(&document.view);

            // As the camera moves, another patch comes under the traced point.
            if let Some(Ok(trace)) = shown
                .inspection
                .trace
                .as_ref()
                .filter(|_| shown.inspect_at.is_none() && document.view.traced.is_some())
            {
                document.view.selected = trace.patch_id;
            }
        }
        if self.shows_gallery {
            document.hold_time();
        } else {
            document.play_until(now);
        }
    }

    /// When `tick` next has something to do, animation aside.
    pub fn next_chore(&self) -> Option<Instant> {
        let inspection = self.shown().and_then(|shown| shown.inspect_at);
        let end_of_toast = self.toast.as_ref().map(|toast| toast.until);
        inspection.into_iter().chain(end_of_toast).min()
    }

    pub fn act(&mut self, action: Action) {
        match action {
            Action::Panel => self.shows_panel = !self.shows_panel,
            Action::Help => self.shows_help = !self.shows_help,
            Action::Gallery => self.shows_gallery = !self.shows_gallery || self.document.is_none(),
            Action::Dismiss if self.shows_help => self.shows_help = false,
            Action::Dismiss if self.shows_gallery => self.shows_gallery = self.document.is_none(),
            Action::Quit => self.leave(Leaving::Quit),
            _ => self.act_on_document(action),
        }
    }

    fn act_on_document(&mut self, action: Action) {
        let Some(document) = &mut self.document else {
            return;
        };
        match action {
            Action::Toggle(overlay) => document.toggle(overlay),
            Action::Findings => document.view.wants_findings = !document.view.wants_findings,
            Action::Pause => document.is_paused = !document.is_paused,
            Action::StepFrame => document.step_frame(),
            Action::StartOver => document.start_over(),
            Action::Handles => document.shows_handles = !document.shows_handles,
            Action::Undo | Action::Redo => {
                document.retrace(if action == Action::Undo {
                    Editing::undo
                } else {
                    Editing::redo
                });
                self.settings_changed();
            }
            Action::WriteBack => {
                if let Some(shown) = &document.shown {
                    let written = document.editing.write_back(&shown.session.values);
                    self.announce(written);
                }
            }
            Action::Buffers => document.toggle_buffers(),
            Action::Reload => self.loader.open(document.subject.clone()),
            Action::Dismiss if document.view.show.is_some() => document.view.show = None,
            Action::Dismiss => document.close_source(),
            _ => self.act_on_scene(action),
        }
    }

    fn act_on_scene(&mut self, action: Action) {
        let Some(Document {
            shown: Some(shown),
            view,
            ..
        }) = &mut self.document
        else {
            return;
        };
        let start = Values::new(shown.session.scene());
        let values = &mut shown.session.values;

        match action {
            Action::Freeze if view.frozen.is_some() => view.frozen = None,
            Action::Freeze => view.frozen = Some(values.clone()),
            Action::ResetCamera => {
                *values = values.seen_as(&start);
                values.texture = start.texture;
            }
            Action::ResetSettings => {
                values.settings = start.settings;
                self.settings_changed();
            }
            Action::Screenshot => {
                let size = self.screenshot_size.unwrap_or(shown.session.size);
                let saved = shown.screenshot(view, size);
                self.announce(saved.map(|path| format!("saved {}", path.display())));
            }
            Action::SaveCase => {
                let saved = document::save_case(&shown.session, self.case_name.trim());
                self.case_name.clear();
                self.announce(saved);
            }
            _ => {}
        }
    }

    fn announce(&mut self, result: Result<String>) {
        self.say(match result {
            Ok(text) => text,
            Err(problem) => format!("{}; {}", problem.message, problem.help.unwrap_or_default()),
        });
    }

    fn say(&mut self, text: String) {
        console::note(&text);
        self.toast = Some(Toast {
            text,
            until: Instant::now() + TOAST_TIME,
        });
    }
}
