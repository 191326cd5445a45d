//! A context with no window on a display server, for a system whose EGL is missing or lists no
//! devices.

use std::rc::Rc;

use glutin::display::Display;
use raw_window_handle::HasDisplayHandle;
use winit::error::EventLoopError;
use winit::event_loop::EventLoop;
use winit::platform::x11::EventLoopBuilderExtX11;

use super::egl::open_surfaceless;
use super::request::{Attempt, Failures};
use super::window::Api;
use crate::Device;

/// Tries GLX, and then EGL through the display server, which is the only option on Wayland.
pub fn open(failures: &mut Failures) -> Option<Rc<Device>> {
    let events = failures.record("GLX", connect())?;

    let ways = [
        (Api::Glx, "GLX, no window"),
        (Api::Egl, "EGL on the display, no window"),
    ];
    let device = ways
        .into_iter()
        .find_map(|(api, method)| failures.record(method, open_on(&events, api, method)));

    // Leak the connection: it must outlive the context, which may last until the process exits.
    std::mem::forget(events);
    device
}

fn connect() -> Attempt<EventLoop<()>> {
    let events = EventLoop::builder().with_any_thread(true).build();
    events.map_err(|error| match error {
        EventLoopError::RecreationAttempt => {
            "this process has used its one connection to the display".into()
        }
        _ => "there is no display".into(),
    })
}

fn open_on(events: &EventLoop<()>, api: Api, origin: &'static str) -> Attempt<Rc<Device>> {
    // SAFETY: `open` never closes the connection.
    let display = unsafe { Display::new(events.display_handle()?.as_raw(), api.preference(None)) }?;
    open_surfaceless(&display, origin)
}
