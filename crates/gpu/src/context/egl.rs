//! A context on an EGL device, which needs no display server.

use std::rc::Rc;

use glutin::api::egl;
use glutin::config::ConfigSurfaceTypes;
use glutin::context::{NotCurrentContext, PossiblyCurrentContext};
use glutin::display::Display;
use glutin::prelude::*;

use super::request::{Attempt, Failures, newest_core_context, simplest_config};
use crate::Device;

/// Opens a context on the first EGL device that works. Hardware devices are tried first, unless
/// `LIBGL_ALWAYS_SOFTWARE` is set.
pub fn open(failures: &mut Failures) -> Option<Rc<Device>> {
    let wants_software =
        std::env::var_os("LIBGL_ALWAYS_SOFTWARE").is_some_and(|value| value != "0");

    let surfaceless = wants_software.then(super::surfaceless::open).flatten();
    let has_tried_software = surfaceless.is_some();
    if let Some(attempt) = surfaceless
        && let Some(opened) = failures.record("EGL, the software driver", attempt)
    {
        return Some(opened);
    }

    let mut devices = failures.record("EGL", list_devices())?;
    // The software device has the same driver, so it would fail again, and with a warning from Mesa.
    devices.retain(|device| !(has_tried_software && is_software(device)));
    // `false` sorts first, so the wanted kind of device leads.
    devices.sort_by_key(|device| is_software(device) != wants_software);

    for device in &devices {
        let method = if is_software(device) {
            "EGL, a software device"
        } else {
            "EGL, a hardware device"
        };
        if let Some(opened) = failures.record(method, open_device(device)) {
            return Some(opened);
        }
    }
    None
}

fn list_devices() -> Attempt<Vec<egl::device::Device>> {
    let devices: Vec<_> = egl::device::Device::query_devices()?.collect();
    if devices.is_empty() {
        return Err("it lists no device".into());
    }
    Ok(devices)
}

fn is_software(device: &egl::device::Device) -> bool {
    device.extensions().contains("EGL_MESA_device_software")
}

fn open_device(device: &egl::device::Device) -> Attempt<Rc<Device>> {
    // SAFETY: no native handle is passed that could dangle.
    let display = unsafe { egl::display::Display::with_device(device, None) }?;
    open_surfaceless(&Display::Egl(display), "EGL device, no display")
}

/// Creates a context and makes it current without a surface, which both EGL and GLX allow.
pub fn open_surfaceless(display: &Display, origin: &'static str) -> Attempt<Rc<Device>> {
    let config = simplest_config(display, ConfigSurfaceTypes::empty(), None)?;

    // SAFETY: there is no window.
    let context = match unsafe { newest_core_context(&config, None) }? {
        NotCurrentContext::Egl(context) => {
            PossiblyCurrentContext::Egl(context.make_current_surfaceless()?)
        }
        #[cfg(feature = "winit")]
        NotCurrentContext::Glx(context) => {
            PossiblyCurrentContext::Glx(context.make_current_surfaceless()?)
        }
    };

    // SAFETY: the context has just been made current.
    Ok(unsafe {
        Device::new(
            &|name| display.get_proc_address(name),
            origin,
            Box::new(context),
        )
    }?)
}
