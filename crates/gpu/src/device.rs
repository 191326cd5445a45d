//! The current OpenGL context, with its driver strings and implementation limits.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use diagnostics::limits::Limit;
use diagnostics::{Code, Diagnostic, Result};
use gl_types::{BindingKind, Compiler, Feature, Quirks, ScalarType, TexelFormat};
use glow::HasContext;

use super::functions::{Functions, Loader, driver_string};
use super::state_cache::StateCache;

/// The driver's implementation-dependent limits.
pub struct Limits {
    /// The maximum tessellation level, `GL_MAX_TESS_GEN_LEVEL`.
    pub max_tess_level: u32,
    pub patch_vertices: Limit,
    /// The highest valid texture unit index.
    pub texture_unit: Limit,
    pub texture_side: Limit,
    /// The maximum width, height or depth of a 3D texture.
    pub volume_side: Limit,
    pub cube_side: Limit,
    pub layers: Limit,
    pub buffer_texels: Limit,
    /// The maximum width or height of a renderbuffer.
    pub frame_side: Limit,
    pub samples: Limit,
    /// The maximum number of draw buffers.
    pub targets: Limit,
    /// The maximum number of components per vertex that interleaved transform feedback can capture.
    pub feedback_components: u32,
    pub clip_distances: u32,
    /// The maximum line width, in pixels.
    pub line_width: f32,
}

/// Returns an integer parameter of the context (`glGetIntegerv`), or 0 if it is negative.
fn parameter(gl: &glow::Context, name: u32) -> u32 {
    unsafe { gl.get_parameter_i32(name) }.max(0) as u32
}

impl Limits {
    fn query(gl: &glow::Context) -> Self {
        let limit =
            |name: u32, unit: &'static str| Limit::of_driver(parameter(gl, name).into(), unit);
        let last_unit = parameter(gl, glow::MAX_COMBINED_TEXTURE_IMAGE_UNITS).saturating_sub(1);

        // A forward-compatible context, the only kind on macOS, rejects line widths above 1.
        let is_forward_compatible =
            parameter(gl, glow::CONTEXT_FLAGS) & glow::CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT != 0;
        let mut line_widths = [1.0; 2];
        if !is_forward_compatible && !cfg!(target_os = "macos") {
            unsafe { gl.get_parameter_f32_slice(glow::ALIASED_LINE_WIDTH_RANGE, &mut line_widths) };
        }

        Self {
            max_tess_level: parameter(gl, glow::MAX_TESS_GEN_LEVEL),
            patch_vertices: limit(
                glow::MAX_PATCH_VERTICES,
                "vertices in a patch on this driver",
            ),
            texture_unit: Limit::of_driver(last_unit.into(), "as a texture unit on this driver"),
            texture_side: limit(glow::MAX_TEXTURE_SIZE, "texels along a side on this driver"),
            volume_side: limit(
                glow::MAX_3D_TEXTURE_SIZE,
                "texels along a side of a 3D texture on this driver",
            ),
            cube_side: limit(
                glow::MAX_CUBE_MAP_TEXTURE_SIZE,
                "texels along a side of a cube map on this driver",
            ),
            layers: limit(
                glow::MAX_ARRAY_TEXTURE_LAYERS,
                "layers in a texture on this driver",
            ),
            buffer_texels: limit(
                glow::MAX_TEXTURE_BUFFER_SIZE,
                "texels in a buffer texture on this driver",
            ),
            frame_side: limit(
                glow::MAX_RENDERBUFFER_SIZE,
                "pixels along a side on this driver",
            ),
            samples: limit(glow::MAX_SAMPLES, "samples per pixel on this driver"),
            targets: limit(glow::MAX_DRAW_BUFFERS, "colour attachments on this driver"),
            feedback_components: parameter(gl, glow::MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS),
            clip_distances: parameter(gl, glow::MAX_CLIP_DISTANCES),
            line_width: line_widths[1].max(1.0),
        }
    }
}

/// Parses the leading `major.minor` of a driver's version string into a GLSL-style number: both "4.5.0" and
/// "4.50" become 450.
fn version_number(text: &str) -> Option<u32> {
    let (major, rest) = text.split_once('.')?;
    let minor = rest.chars().next()?.to_digit(10)?;
    Some(100 * major.parse::<u32>().ok()? + 10 * minor)
}

/// A core context of OpenGL 4.0 or later. It is current on the thread that made it, which it cannot
/// leave, and every OpenGL object keeps it alive.
pub struct Device {
    pub(super) gl: Arc<glow::Context>,
    pub(super) functions: Functions,
    pub(super) state_cache: RefCell<StateCache>,
    /// A bit mask of the enabled clip distances. It is kept outside the state cache because no other code
    /// that shares the context changes them.
    pub(super) clip_distances: Cell<u32>,
    /// The size of the bound framebuffer, which the default viewport covers.
    pub(super) framebuffer_size: Cell<[u32; 2]>,
    /// The context's version, written as for GLSL: 430 is OpenGL 4.3.
    version_number: u32,
    /// While this flag is set, draws and dispatches do nothing.
    pub suppresses_draws: Cell<bool>,
    pub renderer: String,
    pub vendor: String,
    pub version: String,
    /// A description of how the context was created, such as "EGL, a window".
    pub origin: &'static str,
    pub limits: Limits,
    /// The workarounds that this driver's bugs need.
    pub quirks: Quirks,
    pub compiler: Compiler,
    _context: Box<dyn Any>,
}

impl Device {
    /// Loads the context's functions and queries its limits. Fails if it is older than OpenGL 4.0.
    ///
    /// # Safety
    /// `context` must keep alive a context that is current on this thread, and `loader` must return that
    /// context's functions.
    pub(super) unsafe fn new(
        loader: Loader<'_>,
        origin: &'static str,
        context: Box<dyn Any>,
    ) -> std::result::Result<Rc<Self>, String> {
        let string = |name: u32| unsafe { driver_string(loader, name) };
        let version = string(glow::VERSION).ok_or("the context returns no GL_VERSION")?;
        let renderer = string(glow::RENDERER).unwrap_or_default();
        let vendor = string(glow::VENDOR).unwrap_or_default();
        if version_number(&version).is_none_or(|number| number < 400) {
            return Err(format!("{renderer} has only OpenGL {version}"));
        }

        let functions = unsafe { Functions::load(loader) };
        let functions =
            functions.ok_or_else(|| format!("{renderer} lacks functions of OpenGL 4.0"))?;
        let gl = unsafe { glow::Context::from_loader_function_cstr(loader) };

        let quirks = Quirks::of(&renderer, &version);
        let glsl = string(glow::SHADING_LANGUAGE_VERSION).unwrap_or_default();
        let compiler = Compiler {
            version: version_number(&glsl).unwrap_or(400),
            extensions: gl.supported_extensions().clone(),
            geometry_components: parameter(&gl, glow::MAX_GEOMETRY_TOTAL_OUTPUT_COMPONENTS),
            quirks,
        };

        Ok(Rc::new(Self {
            limits: Limits::query(&gl),
            gl: Arc::new(gl),
            functions,
            state_cache: RefCell::default(),
            clip_distances: Cell::new(0),
            framebuffer_size: Cell::new([1; 2]),
            version_number: version_number(&version).unwrap_or(400),
            suppresses_draws: Cell::new(false),
            renderer,
            vendor,
            version,
            origin,
            quirks,
            compiler,
            _context: context,
        }))
    }

    /// Returns the renderer's name followed by the driver's version. Two versions of Mesa can report the same
    /// name and yet render different pixels.
    pub fn full_name(&self) -> String {
        format!(
            "{}, {}",
            self.renderer,
            self.version.rsplit(") ").next().unwrap_or_default()
        )
    }

    /// Returns the glow context for egui, which makes its own OpenGL calls. Call `reset_state` after them.
    pub fn shared(&self) -> Arc<glow::Context> {
        self.gl.clone()
    }

    /// Waits until all submitted commands have completed (`glFinish`).
    pub fn finish(&self) {
        unsafe { self.gl.finish() }
    }

    pub fn has(&self, feature: Feature) -> bool {
        self.version_number >= feature.version
            || self.compiler.extensions.contains(feature.extension)
    }

    /// Returns the multiple of bytes at which a bound range of a buffer must start. The driver must have this kind of binding.
    pub fn range_alignment(&self, kind: BindingKind) -> usize {
        let bytes = match kind {
            BindingKind::Uniform => parameter(&self.gl, glow::UNIFORM_BUFFER_OFFSET_ALIGNMENT),
            BindingKind::Storage => {
                parameter(&self.gl, glow::SHADER_STORAGE_BUFFER_OFFSET_ALIGNMENT)
            }
            BindingKind::Atomic => 4,
        };
        bytes.max(1) as usize
    }

    /// Returns the multiple of bytes at which a buffer texture's range must start. The driver must have such ranges.
    pub fn texture_buffer_alignment(&self) -> usize {
        parameter(&self.gl, glow::TEXTURE_BUFFER_OFFSET_ALIGNMENT).max(1) as usize
    }

    /// Returns the most samples that a multisample texture of this format can have.
    pub(super) fn max_texture_samples(&self, format: TexelFormat) -> u32 {
        let name = if format.is_depth() || format.has_stencil() {
            glow::MAX_DEPTH_TEXTURE_SAMPLES
        } else if format.base() == ScalarType::Float {
            glow::MAX_COLOR_TEXTURE_SAMPLES
        } else {
            glow::MAX_INTEGER_SAMPLES
        };
        parameter(&self.gl, name)
    }

    /// Fails if OpenGL has recorded an error since the last check, because an image rendered after an error
    /// cannot be trusted. `doing` names the operation in the message, as in "loading a texture".
    pub fn check(&self, doing: &str) -> Result<()> {
        // OpenGL may hold several error flags, and each call clears one. The bound guards against a driver that never
        // clears them.
        let errors: Vec<u32> = std::iter::repeat_with(|| unsafe { self.gl.get_error() })
            .take(8)
            .take_while(|&error| error != 0)
            .collect();
        match errors[..] {
            [] => Ok(()),
            _ if errors.contains(&glow::OUT_OF_MEMORY) => Err(Diagnostic::error(
                Code::TooLarge,
                format!("the driver ran out of memory while {doing}"),
            )
            .help("use smaller textures, meshes or frames")),
            [error, ..] => Err(driver_error(format!(
                "OpenGL error {error:#06x} while {doing}"
            ))),
        }
    }

    /// Returns the number of live programs, shaders, buffers, textures, framebuffers and renderbuffers. Only
    /// object names below 20,000 are probed.
    pub fn count_objects(&self) -> usize {
        let gl = &self.gl;
        let names = (1..20_000).filter_map(std::num::NonZeroU32::new);
        let kinds = |name| unsafe {
            [
                gl.is_program(glow::NativeProgram(name)),
                gl.is_shader(glow::NativeShader(name)),
                gl.is_buffer(glow::NativeBuffer(name)),
                gl.is_texture(glow::NativeTexture(name)),
                gl.is_framebuffer(glow::NativeFramebuffer(name)),
                gl.is_renderbuffer(glow::NativeRenderbuffer(name)),
            ]
        };
        names.flat_map(kinds).filter(|&used| used).count()
    }
}

pub(super) fn driver_error(message: String) -> Diagnostic {
    Diagnostic::error(Code::Driver, message)
        .help("`MESA_DEBUG=1` makes Mesa say more; `tesslab info` names the driver")
}

#[cfg(test)]
mod tests {
    use diagnostics::{Report, Severity};

    #[test]
    fn an_opengl_error_is_reported_once() {
        let device = crate::headless().unwrap();
        // The specification makes a patch of too many vertices INVALID_VALUE.
        device.set_patches(1 << 20, gl_types::TessLevels::uniform(1.0));
        let report = Report::from(device.check("drawing").unwrap_err());
        insta::assert_snapshot!(report.to_text(Severity::Note, diagnostics::Coloring::Plain), @r"
        error[driver]: OpenGL error 0x0501 while drawing
         |
         = help: `MESA_DEBUG=1` makes Mesa say more; `tesslab info` names the driver
        ");
        assert!(device.check("drawing").is_ok());
    }
}
