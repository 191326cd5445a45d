//! The window. One thread loads and watches files; the main one compiles, draws and runs the
//! panels. It sleeps until an input, a reload or a timer wakes it, and draws the scene again only
//! when something that it depends on changed.

mod actions;
mod app;
mod carry;
mod controls;
mod inspector;
mod layout;
mod live;
mod loader;
mod notices;
mod orbit;
mod panel;
mod picker;
#[cfg(test)]
mod tests;
mod watch;
mod window;

use std::{path::PathBuf, time::Instant};

use winit::{
    application::ApplicationHandler,
    event::WindowEvent,
    event_loop::{ActiveEventLoop, ControlFlow, EventLoop, EventLoopProxy},
    window::WindowId,
};

use crate::{
    diagnostic::{Code, Diagnostic, Report},
    files::{self, Files},
    inspect::overlay::Overlay,
    scene,
    session::Request,
};
use window::Window;

pub struct Launch {
    pub scene: Option<PathBuf>,
    pub request: Request,
    pub overlays: Vec<Overlay>,
    pub samples: Option<u32>,
    pub poll: bool,
}

/// What other threads tell the window.
enum Signal {
    Loaded(Box<loader::Delivery>),
    Repaint(Instant),
}

struct Shell {
    /// What to open and at what size, until there is a window.
    launch: Option<(Launch, [u32; 2])>,
    signals: EventLoopProxy<Signal>,
    window: Option<Window>,
    failure: Option<Diagnostic>,
}

impl Shell {
    fn fail(&mut self, events: &ActiveEventLoop, problem: Diagnostic) {
        self.failure = Some(problem);
        events.exit();
    }
}

impl ApplicationHandler<Signal> for Shell {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        let Some((launch, size)) = self.launch.take() else {
            return;
        };
        match Window::open(events, launch, size, &self.signals) {
            Ok(window) => self.window = Some(window),
            Err(problem) => self.fail(events, problem),
        }
    }

    fn user_event(&mut self, _: &ActiveEventLoop, signal: Signal) {
        if let Some(window) = &mut self.window {
            window.signal(signal);
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, id: WindowId, event: WindowEvent) {
        // A window that was given up for want of a context still says that it is destroyed.
        let Some(window) = self.window.as_mut().filter(|window| window.id() == id) else {
            return;
        };
        match window.event(event) {
            Err(problem) => self.fail(events, problem),
            Ok(false) => events.exit(),
            Ok(true) => {}
        }
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        let alarm = self.window.as_mut().and_then(Window::next_alarm);
        events.set_control_flow(alarm.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.window = None;
    }
}

/// The size that the picture starts at. Faults of the command line end the run here; those of the
/// scene do not.
fn first_size(launch: &Launch) -> Result<[u32; 2], Diagnostic> {
    let Some(path) = &launch.scene else {
        return Ok(picker::SIZE);
    };
    let mut report = Report::default();
    let is_meant_as_scene = path.is_file() && files::extension(path) == "glib";
    let scene = match scene::read(&mut Files::default(), &Files::locate_scene(path)) {
        Ok(source) => scene::parse(&source, &mut report),
        Err(problem) if is_meant_as_scene && problem.code != Code::TooLarge => {
            return Ok(picker::SIZE);
        }
        Err(problem) => return Err(problem),
    };
    if !report.has_errors() {
        launch.request.values(&scene)?;
    }
    Ok(launch.request.size.unwrap_or(scene.size))
}

pub fn run(launch: Launch) -> Result<(), Report> {
    let size = first_size(&launch)?;
    let events = EventLoop::with_user_event().build().map_err(|_| {
        Diagnostic::new(Code::NoOpenGl, "no window can be opened; tried the displays in \
                                         WAYLAND_DISPLAY and DISPLAY")
            .help(
                "`tesslab render SCENE -o out.png` needs no display\n\
             if there is one, install its libraries: apt install libxcursor1 libxi6 libxrandr2 libxkbcommon-x11-0",
            )
    })?;
    let mut shell = Shell {
        launch: Some((launch, size)),
        signals: events.create_proxy(),
        window: None,
        failure: None,
    };
    let ended = events
        .run_app(&mut shell)
        .map_err(|error| Diagnostic::new(Code::Driver, format!("the window failed: {error}")));
    Ok(shell.failure.map_or(ended, Err)?)
}
