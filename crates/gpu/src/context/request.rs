//! What all platforms share: choosing a framebuffer configuration and an OpenGL version, and the error that
//! is reported when no context can be created.

use std::error::Error;

use diagnostics::{Code, Diagnostic};
use glutin::config::{Api, ColorBufferType, Config, ConfigSurfaceTypes, ConfigTemplateBuilder};
use glutin::context::{
    ContextApi, ContextAttributesBuilder, GlProfile, NotCurrentContext, Version,
};
use glutin::display::{Display, GetGlDisplay};
use glutin::prelude::*;
use raw_window_handle::RawWindowHandle;

/// The result of trying one method of creating a context.
pub type Attempt<T> = Result<T, Box<dyn Error>>;

pub const NEWEST_MINOR_VERSION: u8 = 6;

const WHAT_TO_INSTALL: &str = if cfg!(windows) {
    "install the graphics driver from the GPU's maker: NVIDIA, AMD or Intel\n\
     with no GPU, put Mesa's opengl32.dll, and the libraries that come with it, beside tesslab.exe"
} else if cfg!(target_os = "macos") {
    "tessellation needs OpenGL 4.0, which a Mac has from macOS 10.9"
} else {
    "install Mesa, which needs no GPU:\n\
     Debian, Ubuntu: apt install libegl1 libegl-mesa0 libgl1 libgl1-mesa-dri\n\
     Fedora: dnf install mesa-libEGL mesa-libGL mesa-dri-drivers\n\
     Arch: pacman -S mesa"
};

/// The methods of creating a context that have been tried, each with the reason that it failed.
#[derive(Default)]
pub struct Failures(Vec<String>);

impl Failures {
    /// Returns the value of a successful attempt. Otherwise records the error under the name `method` and
    /// returns `None`.
    pub fn record<T>(&mut self, method: &str, attempt: Attempt<T>) -> Option<T> {
        match attempt {
            Ok(made) => Some(made),
            Err(error) => {
                self.0.push(format!("{method}: {error}"));
                None
            }
        }
    }

    pub fn into_diagnostic(self) -> Diagnostic {
        let message = format!("no OpenGL 4.0 here; tried:\n- {}", self.0.join("\n- "));
        Diagnostic::error(Code::NoOpenGl, message).help(WHAT_TO_INSTALL)
    }
}

/// Returns the simplest framebuffer configuration. Scenes are rendered off screen and then blitted, so the
/// window needs no depth buffer and must not be multisampled. WGL can list its pixel formats only for an
/// existing `window`.
pub fn simplest_config(
    display: &Display,
    surfaces: ConfigSurfaceTypes,
    window: Option<RawWindowHandle>,
) -> Attempt<Config> {
    let true_color = ColorBufferType::Rgb {
        r_size: 8,
        g_size: 8,
        b_size: 8,
    };
    let high_color = ColorBufferType::Rgb {
        r_size: 5,
        g_size: 5,
        b_size: 5,
    };

    for color in [true_color, high_color] {
        let mut template = ConfigTemplateBuilder::new()
            .with_api(Api::OPENGL)
            .with_surface_type(surfaces)
            .with_buffer_type(color)
            .with_alpha_size(0)
            .with_depth_size(0)
            .with_stencil_size(0);
        if let Some(window) = window {
            template = template.compatible_with_native_window(window);
        }

        // SAFETY: the caller's window outlives this call.
        let Ok(configs) = (unsafe { display.find_configs(template.build()) }) else {
            continue;
        };
        // Tuples compare in order, so the worst drawback comes first.
        let drawbacks = |config: &Config| {
            let is_software = !config.hardware_accelerated();
            let has_other_depth = config.color_buffer_type() != Some(color);
            (
                is_software,
                config.num_samples(),
                has_other_depth,
                config.supports_transparency(),
            )
        };
        if let Some(config) = configs.min_by_key(drawbacks) {
            return Ok(config);
        }
    }
    Err("it has no configuration for OpenGL".into())
}

/// Creates a core-profile context of the newest version that the driver supports, at least 4.0. NVIDIA's
/// drivers, and Intel's on Windows, return exactly the requested version, so each version is requested in
/// turn from the newest. A rejected request is cheap.
///
/// # Safety
/// `window` must outlive the context.
pub unsafe fn newest_core_context(
    config: &Config,
    window: Option<RawWindowHandle>,
) -> Attempt<NotCurrentContext> {
    let mut minor = NEWEST_MINOR_VERSION;
    loop {
        let attributes = ContextAttributesBuilder::new()
            .with_context_api(ContextApi::OpenGl(Some(Version::new(4, minor))))
            .with_profile(GlProfile::Core)
            .build(window);

        // SAFETY: the caller vouches for the window.
        match unsafe { config.display().create_context(config, &attributes) } {
            Ok(context) => return Ok(context),
            Err(error) if minor == 0 => {
                return Err(format!("no core context of 4.0 or later: {error}").into());
            }
            Err(_) => minor -= 1,
        }
    }
}
