//! The window's state, and how loads and the user's actions change it.

use std::{
    path::{Path, PathBuf},
    rc::Rc,
    sync::Arc,
    time::{Duration, Instant},
};

use super::{
    Launch,
    actions::Action,
    carry,
    live::{Live, Showing},
    loader::{Delivery, Loader},
    orbit::Handle,
    picker::Picker,
};
use crate::{
    console,
    diagnostic::{Report, Result, Severity},
    files::{self, Files},
    gpu::Device,
    inspect::overlay::Overlay,
    render::{LoadedScene, ResourceCache},
    scene::{self, Values},
    session::{Request, Session},
};

const TOAST_TIME: Duration = Duration::from_secs(4);
/// Programs kept beyond those in use, so that an undo, or a drop-down going back, need not compile.
const SPARE_PROGRAMS: usize = 16;

pub struct App {
    pub gpu: ResourceCache,
    loader: Loader,
    samples: u32,
    /// What the command line asked for, until a load has taken it.
    request: Option<Request>,
    pub path: Option<PathBuf>,
    files: Files,
    /// The file whose change was just taken in, until the frame that shows it is up.
    reloaded: Option<PathBuf>,
    pub live: Option<Live>,
    /// What the last load said, and what the last change of a `Define` did.
    pub report: Report,
    pub choice_report: Report,
    pub showing: Showing,
    pub handle: Handle,
    pub is_paused: bool,
    last_tick: Option<Instant>,
    /// The top left of the picture, in pixels.
    pub corner: [i32; 2],
    pub picker: Option<Picker>,
    pub has_panel: bool,
    pub has_help: bool,
    pub toast: Option<(String, Instant)>,
    pub case_name: String,
    /// `None` follows the window.
    pub screenshot_size: Option<[u32; 2]>,
    pub quits: bool,
}

impl App {
    pub fn new(device: &Rc<Device>, loader: Loader, launch: Launch, samples: u32) -> Self {
        let mut app = Self {
            gpu: ResourceCache::new(device.clone()),
            loader,
            samples,
            request: None,
            path: None,
            files: Files::default(),
            reloaded: None,
            live: None,
            report: Report::default(),
            choice_report: Report::default(),
            showing: Showing {
                overlays: launch.overlays,
                ..Showing::default()
            },
            handle: Handle::default(),
            is_paused: false,
            last_tick: None,
            corner: [0; 2],
            picker: Some(Picker::default()),
            has_panel: true,
            has_help: false,
            toast: None,
            case_name: String::new(),
            screenshot_size: None,
            quits: false,
        };
        if let Some(path) = launch.scene {
            app.open(Files::locate_scene(&path));
            (app.is_paused, app.request) = (launch.request.time.is_some(), Some(launch.request));
        }
        app
    }

    pub fn title(&self) -> String {
        self.path.as_ref().map_or("tesslab".into(), |path| {
            format!("{} - tesslab", files::stem(path))
        })
    }

    pub fn open(&mut self, path: PathBuf) {
        self.loader.open(path.clone());
        (self.path, self.is_paused) = (Some(path), false);
        (
            self.live,
            self.picker,
            self.request,
            self.report,
            self.choice_report,
        ) = Default::default();
        (self.showing.frozen, self.showing.selected) = (None, None);
    }

    pub fn open_dropped(&mut self, path: &Path) {
        if files::extension(path) == "glib" || scene::read(&mut Files::default(), path).is_ok() {
            self.open(path.to_owned());
        } else {
            self.say(format!("{} is not a .glib scene", path.display()));
        }
    }

    fn say(&mut self, text: String) {
        console::note(&text);
        self.toast = Some((text, Instant::now() + TOAST_TIME));
    }

    /// Compiles `loaded` and puts it on show. If `report` then has an error, what was on show
    /// stays.
    fn build(
        &mut self,
        loaded: &Arc<LoadedScene>,
        values: Values,
        report: &mut Report,
    ) -> Option<()> {
        let size = self
            .live
            .as_ref()
            .map_or(loaded.scene.size, |live| live.session.size);
        let mut session =
            Session::new(&mut self.gpu, loaded, values, size, &mut self.files, report)?;
        let same = self
            .live
            .as_ref()
            .filter(|live| carry::same_layout(&live.session.renderer.loaded, loaded));
        self.showing.selected.take_if(|_| same.is_none());
        match same.filter(|live| !live.review.is_empty) {
            Some(live) => session.renderer.home = live.session.renderer.home,
            None => report.keep(session.frame_camera())?,
        }
        self.live = Some(report.keep(Live::new(session, self.samples, self.live.as_mut()))?);
        Some(())
    }

    fn tidy(&mut self) {
        self.gpu.trim(SPARE_PROGRAMS);
        self.loader.follow(&self.files);
    }

    pub fn receive(
        &mut self,
        Delivery {
            path,
            loaded,
            files,
            mut report,
            changed,
        }: Delivery,
    ) {
        if Some(&path) != self.path.as_ref() {
            return;
        }
        let is_first = self.live.is_none() && !self.report.has_errors();
        self.tell_of_reload();
        (self.files, self.gpu.compile_time) = (files, Duration::ZERO);
        if let Some(loaded) = loaded {
            let values = match (&self.live, &self.request) {
                (Some(live), _) => {
                    carry::values(live.session.scene(), &live.session.values, &loaded.scene)
                }
                (None, Some(request)) => request.values(&loaded.scene).unwrap_or_else(|problem| {
                    console::show(&problem.into(), Severity::Error);
                    Values::new(&loaded.scene)
                }),
                (None, None) => Values::new(&loaded.scene),
            };
            self.build(&loaded, values, &mut report);
        }
        console::show(&report, Severity::Warning);
        if !report.has_errors() && !is_first {
            let cause = changed.iter().find(|file| !file.is_dir()).unwrap_or(&path);
            self.reloaded = Some(cause.clone());
        }
        (self.report, self.choice_report) = (report, Report::default());
        self.tidy();
    }

    pub fn tell_of_reload(&mut self) {
        if let Some((cause, live)) = self.reloaded.take().zip(self.live.as_ref()) {
            let [compile, draw] =
                [self.gpu.compile_time, live.frame_time].map(|time| time.as_secs_f64() * 1e3);
            console::note(format_args!(
                "reloaded {}: {compile:.1} ms to compile, {draw:.1} ms to draw",
                cause.display()
            ));
        }
    }

    /// Recompiles, if the settings now choose other macros.
    pub fn follow_choices(&mut self) {
        self.choice_report = Report::default();
        let Some(Session {
            renderer, values, ..
        }) = self.live.as_ref().map(|live| &live.session)
        else {
            return;
        };
        if !renderer.suits(values) {
            let (loaded, values, mut report) =
                (renderer.loaded.clone(), values.clone(), Report::default());
            self.build(&loaded, values, &mut report);
            console::show(&report, Severity::Error);
            self.choice_report = report;
            self.tidy();
        }
    }

    pub fn is_playing(&self) -> bool {
        !self.is_paused
            && self.picker.is_none()
            && self.live.as_ref().is_some_and(|live| live.is_animated)
    }

    /// Lets time pass, and does whatever has come due.
    pub fn tick(&mut self) {
        let now = Instant::now();
        self.toast.take_if(|(_, until)| *until <= now);
        let (last, is_playing) = (self.last_tick.take(), self.is_playing());
        let Some(live) = &mut self.live else { return };
        live.review_if_due(&self.showing);
        if let Some(last) = last.filter(|_| is_playing) {
            live.session.values.time += (now - last).as_secs_f64();
            live.session.values.frame = live.session.values.frame.wrapping_add(1);
        }
        self.last_tick = is_playing.then_some(now);
    }

    /// When `tick` next has something to do, animation aside.
    pub fn next_chore(&self) -> Option<Instant> {
        self.live
            .iter()
            .filter_map(|live| live.review_at)
            .chain(self.toast.iter().map(|toast| toast.1))
            .min()
    }

    fn save_case(&self, live: &Live) -> Result<String> {
        let scene = live.session.scene();
        let is_free = |name: &String| {
            scene
                .cases
                .iter()
                .all(|case| !case.name.eq_ignore_ascii_case(name))
        };
        let name = match self.case_name.trim() {
            "" => (1..)
                .map(|number| format!("view-{number}"))
                .find(is_free)
                .unwrap_or_default(),
            name => name.to_owned(),
        };
        scene::save_case(scene, &name, &live.session.values)?;
        Ok(format!(
            "saved the case `{name}` in {}",
            scene.source.path.display()
        ))
    }

    fn announce(&mut self, result: Result<String>) {
        self.say(result.unwrap_or_else(|problem| {
            format!("{}; {}", problem.message, problem.help.unwrap_or_default())
        }));
    }

    fn act_on_scene(&mut self, action: Action) {
        let Some(live) = &mut self.live else { return };
        let (start, values) = (Values::new(live.session.scene()), &mut live.session.values);
        match (action, &mut self.showing.frozen) {
            (Action::Freeze, frozen) => *frozen = frozen.is_none().then(|| values.clone()),
            (Action::ResetCamera, _) => {
                *values = Values {
                    texture: start.texture,
                    ..values.seen_as(&start)
                }
            }
            (Action::ResetSettings, _) => {
                values.settings = start.settings;
                self.follow_choices();
            }
            (Action::Screenshot, _) => {
                let saved = live.screenshot(
                    &self.showing,
                    self.screenshot_size.unwrap_or(live.session.size),
                );
                self.announce(saved.map(|path| format!("saved {}", path.display())));
            }
            (Action::SaveCase, _) => {
                let saved = self.live.as_ref().map(|live| self.save_case(live));
                self.case_name.clear();
                saved.into_iter().for_each(|saved| self.announce(saved));
            }
            _ => {}
        }
    }

    pub fn act(&mut self, action: Action) {
        match action {
            Action::Toggle(overlay) => {
                let (overlays, paints) = (&mut self.showing.overlays, |one: &Overlay| {
                    Overlay::PAINTS.contains(one)
                });
                let was_on = overlays.contains(&overlay);
                overlays.retain(|other| *other != overlay && !(paints(other) && paints(&overlay)));
                overlays.extend((!was_on).then_some(overlay));
            }
            Action::Findings => self.showing.wants_findings ^= true,
            Action::Pause => self.is_paused ^= true,
            Action::Panel => self.has_panel ^= true,
            Action::Help => self.has_help ^= true,
            Action::Reload => self
                .path
                .iter()
                .for_each(|path| self.loader.open(path.clone())),
            Action::Gallery => {
                self.picker = (self.picker.is_none() || self.path.is_none()).then(Picker::default)
            }
            Action::Dismiss if self.has_help => self.has_help = false,
            Action::Dismiss if self.picker.is_some() => {
                drop(self.picker.take_if(|_| self.path.is_some()))
            }
            Action::Dismiss => self.showing.selected = None,
            Action::Quit => self.quits = true,
            _ => self.act_on_scene(action),
        }
    }
}
