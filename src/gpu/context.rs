//! Making a core context of OpenGL 4.0 or later, with a window or without. Platform differences stay in this file.

use std::{error::Error, num::NonZeroU32, rc::Rc};

use glutin::{
    config::{Config, ConfigTemplateBuilder},
    context::{ContextApi, ContextAttributes, ContextAttributesBuilder, GlProfile, PossiblyCurrentContext, Version},
    display::GetGlDisplay,
    prelude::*,
    surface::{Surface, SwapInterval, WindowSurface},
};
use glutin_winit::{ApiPreference, DisplayBuilder, GlWindow};
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use winit::{
    event_loop::{ActiveEventLoop, EventLoop},
    window::{Window, WindowAttributes},
};

use super::Device;
use crate::diagnostic::{Code, Diagnostic, Result};

type Attempt<T> = std::result::Result<T, Box<dyn Error>>;

const INSTALL: &str = if cfg!(any(windows, target_os = "macos")) {
    "update the graphics driver: tessellation needs OpenGL 4.0"
} else {
    "install Mesa, which needs no GPU:\n\
     Debian, Ubuntu: apt install libegl1 libegl-mesa0 libgl1 libgl1-mesa-dri\n\
     Fedora: dnf install mesa-libEGL mesa-libGL mesa-dri-drivers\n\
     Arch: pacman -S mesa"
};

fn no_opengl(tried: &[String]) -> Diagnostic {
    Diagnostic::new(Code::NoOpenGl, format!("no OpenGL 4.0 here; tried:\n- {}", tried.join("\n- "))).help(INSTALL)
}

fn core_profile(window: Option<RawWindowHandle>) -> ContextAttributes {
    let api = ContextApi::OpenGl(Some(Version::new(4, 0)));
    ContextAttributesBuilder::new().with_context_api(api).with_profile(GlProfile::Core).build(window)
}

#[cfg(all(unix, not(target_os = "macos")))]
fn surfaceless(tried: &mut Vec<String>) -> Option<Rc<Device>> {
    use glutin::{api::egl, config::ConfigSurfaceTypes};

    fn open(device: &egl::device::Device) -> Attempt<Rc<Device>> {
        let template = ConfigTemplateBuilder::new().with_surface_type(ConfigSurfaceTypes::empty()).build();
        // SAFETY: no native handle is passed that could dangle.
        let (display, context) = unsafe {
            let display = egl::display::Display::with_device(device, None)?;
            let config = display.find_configs(template)?.next().ok_or("it has no configuration for OpenGL")?;
            let context = display.create_context(&config, &core_profile(None))?.make_current_surfaceless()?;
            (display, context)
        };
        // SAFETY: the context has just been made current.
        Ok(unsafe { Device::new(&|name| display.get_proc_address(name), "EGL device, no display", Box::new(context)) }?)
    }

    let is_software = |device: &egl::device::Device| device.extensions().contains("EGL_MESA_device_software");
    let found = egl::device::Device::query_devices().map_err(|error| tried.push(format!("EGL: {error}")));
    let mut devices: Vec<_> = found.ok()?.collect();
    let wants_software = std::env::var_os("LIBGL_ALWAYS_SOFTWARE").is_some_and(|value| value != "0");
    devices.sort_by_key(|device| is_software(device) != wants_software);
    tried.extend(devices.is_empty().then(|| "EGL: it lists no device".into()));
    devices.iter().find_map(|device| {
        let kind = if is_software(device) { "software" } else { "hardware" };
        open(device).map_err(|error| tried.push(format!("EGL, a {kind} device, core 4.0: {error}"))).ok()
    })
}

#[cfg(not(all(unix, not(target_os = "macos"))))]
fn surfaceless(_tried: &mut Vec<String>) -> Option<Rc<Device>> {
    None
}

fn hidden_window() -> Attempt<Rc<Device>> {
    let mut builder = EventLoop::builder();
    #[cfg(windows)]
    winit::platform::windows::EventLoopBuilderExtWindows::with_any_thread(&mut builder, true);
    #[cfg(all(unix, not(target_os = "macos")))]
    winit::platform::x11::EventLoopBuilderExtX11::with_any_thread(&mut builder, true);
    let events = builder.build().map_err(|_| "there is no display")?;
    let found = display(Window::default_attributes().with_visible(false), ApiPreference::FallbackEgl);
    let screen = Screen::open(found.build(&events, ConfigTemplateBuilder::new(), plainest)?, "a hidden window")?;
    // The window system's connection has to outlive the context, which lasts as long as the process needs it.
    std::mem::forget(events);
    Ok(screen.device)
}

/// A context that shows nothing.
pub fn headless() -> Result<Rc<Device>> {
    let mut tried = Vec::new();
    let device = surfaceless(&mut tried);
    let device =
        device.or_else(|| hidden_window().map_err(|error| tried.push(format!("a hidden window: {error}"))).ok());
    device.ok_or_else(|| no_opengl(&tried))
}

fn display(window: WindowAttributes, preference: ApiPreference) -> DisplayBuilder {
    DisplayBuilder::new().with_preference(preference).with_window_attributes(Some(window))
}

/// Scenes are drawn off screen and copied, which a multisampled window would not allow.
fn plainest(configs: Box<dyn Iterator<Item = Config> + '_>) -> Config {
    configs
        .min_by_key(|config| (config.num_samples(), config.supports_transparency()))
        .expect("glutin reports an empty list as an error")
}

/// In the order that they must be dropped.
struct Parts {
    context: PossiblyCurrentContext,
    surface: Surface<WindowSurface>,
    window: Window,
}

/// A window and its context.
pub struct Screen {
    pub device: Rc<Device>,
    parts: Rc<Parts>,
}

impl Screen {
    pub fn new(events: &ActiveEventLoop, window: &WindowAttributes) -> Result<Self> {
        let mut tried = Vec::new();
        for (preference, name) in
            [(ApiPreference::PreferEgl, "a window, EGL first"), (ApiPreference::FallbackEgl, "a window, EGL last")]
        {
            let found = display(window.clone(), preference).build(events, ConfigTemplateBuilder::new(), plainest);
            match found.and_then(|found| Self::open(found, name)) {
                Ok(screen) => return Ok(screen),
                Err(error) => tried.push(format!("{name}, core 4.0: {error}")),
            }
        }
        Err(no_opengl(&tried))
    }

    fn open((window, config): (Option<Window>, Config), origin: &'static str) -> Attempt<Self> {
        let (window, display) = (window.ok_or("no window could be made")?, config.display());
        // SAFETY: `Parts` keeps the window for as long as its surface and context.
        let (surface, context) = unsafe {
            let context = display.create_context(&config, &core_profile(Some(window.window_handle()?.as_raw())))?;
            let surface =
                display.create_window_surface(&config, &window.build_surface_attributes(Default::default())?)?;
            let context = context.make_current(&surface)?;
            (surface, context)
        };
        // Without it frames come too fast, which is no reason to stop.
        let _ = surface.set_swap_interval(&context, SwapInterval::Wait(NonZeroU32::MIN));
        let parts = Rc::new(Parts { context, surface, window });
        // SAFETY: the context has just been made current.
        let device = unsafe { Device::new(&|name| display.get_proc_address(name), origin, Box::new(parts.clone())) }?;
        Ok(Self { device, parts })
    }

    pub fn window(&self) -> &Window {
        &self.parts.window
    }

    /// Follows the window's size, unless that is nothing.
    pub fn resize(&self) {
        self.parts.window.resize_surface(&self.parts.surface, &self.parts.context);
    }

    pub fn present(&self) -> Result<()> {
        let shown = self.parts.surface.swap_buffers(&self.parts.context);
        shown.map_err(|error| Diagnostic::new(Code::Driver, format!("the frame could not be shown: {error}")))
    }
}
