//! A window with a context.

use std::num::NonZeroU32;
use std::rc::Rc;

use diagnostics::{Code, Diagnostic, Result};
use glutin::config::ConfigSurfaceTypes;
use glutin::context::PossiblyCurrentContext;
use glutin::display::{Display, DisplayApiPreference};
use glutin::prelude::*;
use glutin::surface::{Surface, SwapInterval, WindowSurface};
use glutin_winit::GlWindow;
use raw_window_handle::{HasDisplayHandle, HasWindowHandle, RawWindowHandle};
use winit::event_loop::ActiveEventLoop;
use winit::window::{Window, WindowAttributes};

use super::request::{Attempt, Failures, newest_core_context, simplest_config};
use crate::Device;

/// An interface between OpenGL and the window system.
#[derive(Clone, Copy)]
pub enum Api {
    #[cfg(all(unix, not(target_os = "macos")))]
    Egl,
    #[cfg(all(unix, not(target_os = "macos")))]
    Glx,
    #[cfg(windows)]
    Wgl,
    #[cfg(target_os = "macos")]
    Cgl,
}

/// This platform's window-system APIs in the order in which they are tried, each with the name that
/// `tesslab info` and error messages print.
const APIS: &[(Api, &str)] = &[
    #[cfg(all(unix, not(target_os = "macos")))]
    (Api::Egl, "EGL, a window"),
    #[cfg(all(unix, not(target_os = "macos")))]
    (Api::Glx, "GLX, a window"),
    #[cfg(windows)]
    (Api::Wgl, "WGL, a window"),
    #[cfg(target_os = "macos")]
    (Api::Cgl, "CGL, a window"),
];

impl Api {
    /// Returns the glutin preference that selects only this API. Only WGL needs the window.
    pub fn preference(self, _window: Option<RawWindowHandle>) -> DisplayApiPreference {
        match self {
            #[cfg(all(unix, not(target_os = "macos")))]
            Self::Egl => DisplayApiPreference::Egl,
            #[cfg(all(unix, not(target_os = "macos")))]
            Self::Glx => {
                DisplayApiPreference::Glx(Box::new(winit::platform::x11::register_xlib_error_hook))
            }
            #[cfg(windows)]
            Self::Wgl => DisplayApiPreference::Wgl(_window),
            #[cfg(target_os = "macos")]
            Self::Cgl => DisplayApiPreference::Cgl,
        }
    }
}

/// The objects that keep the context alive. The fields are in the order in which they must be dropped.
struct Parts {
    context: PossiblyCurrentContext,
    surface: Surface<WindowSurface>,
    window: Window,
}

/// A window and its context, which is current on this thread. The window closes when the last user
/// of `device` is gone.
pub struct Screen {
    pub device: Rc<Device>,
    parts: Rc<Parts>,
}

/// Creates off-screen contexts for a window's other threads. The default belongs to no window.
#[derive(Clone, Default)]
pub struct ContextFactory {
    #[cfg(all(unix, not(target_os = "macos")))]
    display: Option<Display>,
}

impl ContextFactory {
    /// Creates a context and makes it current on the calling thread.
    ///
    /// The window's own display is tried first. It has the window's GPU, where a machine has several, and it works where
    /// the window has had to use GLX.
    pub fn create(&self) -> Result<Rc<Device>> {
        #[cfg(all(unix, not(target_os = "macos")))]
        if let Some(display) = &self.display
            && let Ok(device) = super::egl::open_surfaceless(display, "the window's display")
        {
            return Ok(device);
        }
        super::headless()
    }
}

impl Screen {
    pub fn new(events: &ActiveEventLoop, attributes: &WindowAttributes) -> Result<Self> {
        let mut failures = Failures::default();
        for &(api, method) in APIS {
            if let Some(screen) =
                failures.record(method, Self::open(events, attributes.clone(), api, method))
            {
                return Ok(screen);
            }
        }
        Err(failures.into_diagnostic())
    }

    fn open(
        events: &ActiveEventLoop,
        attributes: WindowAttributes,
        api: Api,
        origin: &'static str,
    ) -> Attempt<Self> {
        // WGL needs the window before the context. On other platforms the window is created last, with the
        // visual of the chosen configuration.
        let early_window = if cfg!(windows) {
            Some(events.create_window(attributes.clone())?)
        } else {
            None
        };
        let early_handle = match &early_window {
            Some(window) => Some(window.window_handle()?.as_raw()),
            None => None,
        };

        // SAFETY: the event loop outlives every window, and `Parts` keeps the window for as long as
        // the context.
        let display = unsafe {
            Display::new(
                events.display_handle()?.as_raw(),
                api.preference(early_handle),
            )
        }?;
        let config = simplest_config(&display, ConfigSurfaceTypes::WINDOW, early_handle)?;
        let context = unsafe { newest_core_context(&config, early_handle) }?;

        let window = match early_window {
            Some(window) => window,
            None => glutin_winit::finalize_window(events, attributes, &config)?,
        };
        let surface_attributes = window.build_surface_attributes(Default::default())?;
        // SAFETY: `Parts` keeps the window for as long as its surface.
        let surface = unsafe { display.create_window_surface(&config, &surface_attributes) }?;
        let context = context.make_current(&surface)?;

        // If vsync cannot be enabled, frames are merely presented too often, so the error is ignored.
        let _ = surface.set_swap_interval(&context, SwapInterval::Wait(NonZeroU32::MIN));

        let parts = Rc::new(Parts {
            context,
            surface,
            window,
        });
        // SAFETY: the context has just been made current.
        let device = unsafe {
            Device::new(
                &|name| display.get_proc_address(name),
                origin,
                Box::new(parts.clone()),
            )
        }?;
        Ok(Self { device, parts })
    }

    /// Returns a factory whose contexts must be dropped before the event loop is.
    pub fn context_factory(&self) -> ContextFactory {
        ContextFactory {
            #[cfg(all(unix, not(target_os = "macos")))]
            display: Some(glutin::display::GetGlDisplay::display(&self.parts.context)),
        }
    }

    pub fn window(&self) -> &Window {
        &self.parts.window
    }

    /// Resizes the surface to match the window, unless the window's width or height is zero.
    pub fn resize(&self) {
        self.parts
            .window
            .resize_surface(&self.parts.surface, &self.parts.context);
    }

    pub fn present(&self) -> Result<()> {
        let shown = self.parts.surface.swap_buffers(&self.parts.context);
        shown.map_err(|error| {
            Diagnostic::error(
                Code::Driver,
                format!("the frame could not be shown: {error}"),
            )
        })
    }
}
