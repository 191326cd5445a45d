//! The interactive window. One thread loads and watches files, and two more inspect the frame in the `background`. The
//! main thread compiles, draws and runs the user interface. It sleeps until an input, a reload or an answer wakes it, and
//! redraws the scene only when something that the scene depends on has changed.
//!
//! `app` and `document` hold the state. The modules of `ui` lay it out with egui, and `window` and this file
//! connect both to the operating system.

mod actions;
mod app;
mod background;
mod canvas;
mod carry_over;
mod document;
mod editing;
mod frame_size;
mod handle;
mod history;
mod inspection;
mod launch;
mod loader;
mod magnifier;
mod orbit;
mod panes;
mod points;
mod positions;
mod saved_state;
mod shown;
mod source_view;
mod stall;
mod substitutes;
#[cfg(test)]
mod tests;
mod ui;
mod view;
mod watch;
mod window;
mod write_back;

use std::ops::ControlFlow;

use diagnostics::{Code, Diagnostic, Result};
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{self, ActiveEventLoop, EventLoop, EventLoopProxy};
use winit::window::WindowId;

use window::{Signal, Window};

pub use launch::Launch;

/// Opens the window, and runs its event loop until the user closes it.
pub fn run(launch: Launch) -> Result<()> {
    let picture_size = launch.scene_size()?.unwrap_or(ui::GALLERY_SIZE);
    let events = EventLoop::with_user_event()
        .build()
        .map_err(|_| no_display())?;

    let mut handler = EventHandler {
        launch: Some(launch),
        picture_size,
        signals: events.create_proxy(),
        window: None,
        failure: None,
    };
    let ended = events.run_app(&mut handler);

    if let Some(problem) = handler.failure {
        return Err(problem);
    }
    ended.map_err(|error| Diagnostic::error(Code::Driver, format!("the window failed: {error}")))
}

fn no_display() -> Diagnostic {
    let message = "no window can be opened; tried the displays in WAYLAND_DISPLAY and DISPLAY";
    let help = "`tesslab render SCENE -o out.png` needs no display\n\
                if there is one, install its libraries: \
                apt install libxcursor1 libxi6 libxrandr2 libxkbcommon-x11-0";
    Diagnostic::error(Code::NoOpenGl, message).help(help)
}

/// Opens the window when the event loop starts, and forwards events to it.
struct EventHandler {
    /// The launch options, until the window has been opened.
    launch: Option<Launch>,
    picture_size: [u32; 2],
    signals: EventLoopProxy<Signal>,
    window: Option<Window>,
    /// The error that ended the event loop, if any.
    failure: Option<Diagnostic>,
}

impl EventHandler {
    fn fail(&mut self, events: &ActiveEventLoop, problem: Diagnostic) {
        self.failure = Some(problem);
        events.exit();
    }
}

impl ApplicationHandler<Signal> for EventHandler {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        let Some(launch) = self.launch.take() else {
            return;
        };
        match Window::open(events, launch, self.picture_size, &self.signals) {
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
        // A window that was abandoned because it could not get a context still sends `Destroyed`.
        let Some(window) = self.window.as_mut().filter(|window| window.id() == id) else {
            return;
        };
        match window.event(event) {
            Ok(ControlFlow::Continue(())) => {}
            Ok(ControlFlow::Break(())) => events.exit(),
            Err(problem) => self.fail(events, problem),
        }
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        events.set_control_flow(match self.window.as_mut().and_then(Window::next_wake_up) {
            Some(next_paint) => event_loop::ControlFlow::WaitUntil(next_paint),
            None => event_loop::ControlFlow::Wait,
        });
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // Nobody waits for the answer to an inspection any more, and a driver must not be shut down under a thread that uses it.
        if self.failure.is_none() && self.window.as_ref().is_some_and(Window::is_inspecting) {
            gpu::exit_at_once(0);
        }
        self.window = None;
    }
}
