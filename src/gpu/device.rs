//! A current context, with what it says about itself.

use std::{
    any::Any,
    cell::RefCell,
    ffi::{CStr, c_void},
    rc::Rc,
    sync::Arc,
};

use glow::HasContext;

use super::{quirks::Quirks, state::Known};
use crate::{
    diagnostic::{Code, Diagnostic, Result},
    limits::Limit,
    shader::Compiler,
};

/// Functions of OpenGL 4.0 that glow does not have.
pub(super) struct Missing {
    pub patch_parameter: unsafe extern "system" fn(u32, *const f32),
    pub point_size: unsafe extern "system" fn(f32),
    pub get_uniform: unsafe extern "system" fn(u32, i32, *mut f64),
    /// By rows; and by columns, then rows, from 2.
    pub double_vector: [unsafe extern "system" fn(i32, i32, *const f64); 4],
    pub double_matrix: [[unsafe extern "system" fn(i32, i32, u8, *const f64); 3]; 3],
}

impl Missing {
    /// # Safety
    /// `address` must give the current context's functions.
    unsafe fn load(address: &dyn Fn(&CStr) -> *const c_void) -> Option<Self> {
        macro_rules! function {
            ($name:expr) => {{
                let pointer = address($name);
                // SAFETY: each field has the signature that the specification gives its name.
                unsafe { std::mem::transmute_copy(&Some(pointer).filter(|pointer| !pointer.is_null())?) }
            }};
        }
        Some(Self {
            patch_parameter: function!(c"glPatchParameterfv"),
            point_size: function!(c"glPointSize"),
            get_uniform: function!(c"glGetUniformdv"),
            double_vector: [
                function!(c"glUniform1dv"),
                function!(c"glUniform2dv"),
                function!(c"glUniform3dv"),
                function!(c"glUniform4dv"),
            ],
            double_matrix: [
                [
                    function!(c"glUniformMatrix2dv"),
                    function!(c"glUniformMatrix2x3dv"),
                    function!(c"glUniformMatrix2x4dv"),
                ],
                [
                    function!(c"glUniformMatrix3x2dv"),
                    function!(c"glUniformMatrix3dv"),
                    function!(c"glUniformMatrix3x4dv"),
                ],
                [
                    function!(c"glUniformMatrix4x2dv"),
                    function!(c"glUniformMatrix4x3dv"),
                    function!(c"glUniformMatrix4dv"),
                ],
            ],
        })
    }
}

pub struct Limits {
    pub level: u32,
    pub patch_vertices: Limit,
    pub texture_unit: Limit,
    pub texture_side: Limit,
    pub volume_side: Limit,
    pub cube_side: Limit,
    pub frame_side: Limit,
    pub samples: Limit,
    pub targets: Limit,
    pub feedback_components: u32,
    pub line_width: f32,
}

pub struct Device {
    pub(super) gl: Arc<glow::Context>,
    pub(super) missing: Missing,
    pub(super) known: RefCell<Known>,
    pub renderer: String,
    pub vendor: String,
    pub version: String,
    /// How the context was made.
    pub origin: &'static str,
    pub limits: Limits,
    pub quirks: Quirks,
    pub compiler: Compiler,
    _context: Box<dyn Any>,
}

impl Device {
    /// # Safety
    /// `context` must keep alive a context that is current on this thread, and `address` must give its functions.
    pub(super) unsafe fn new(
        address: &dyn Fn(&CStr) -> *const c_void,
        origin: &'static str,
        context: Box<dyn Any>,
    ) -> std::result::Result<Rc<Self>, String> {
        unsafe {
            let gl = glow::Context::from_loader_function_cstr(address);
            let [renderer, vendor, version, glsl] =
                [glow::RENDERER, glow::VENDOR, glow::VERSION, glow::SHADING_LANGUAGE_VERSION]
                    .map(|name| gl.get_parameter_string(name));
            let missing = Missing::load(address).filter(|_| gl.version().major >= 4);
            let missing = missing.ok_or_else(|| format!("{renderer} has only OpenGL {version}"))?;
            let number = |name: u32| gl.get_parameter_i32(name).max(0) as u32;
            let limit = |name: u32, unit: &'static str| Limit::of_driver(number(name).into(), unit);
            let mut widths = [1.0; 2];
            // A forward-compatible context, which is all that macOS has, refuses wide lines.
            if number(glow::CONTEXT_FLAGS) & glow::CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT == 0 {
                gl.get_parameter_f32_slice(glow::ALIASED_LINE_WIDTH_RANGE, &mut widths);
            }
            let limits = Limits {
                level: number(glow::MAX_TESS_GEN_LEVEL),
                patch_vertices: limit(glow::MAX_PATCH_VERTICES, "vertices in a patch on this driver"),
                texture_unit: Limit::of_driver(
                    u64::from(number(glow::MAX_COMBINED_TEXTURE_IMAGE_UNITS).max(1)) - 1,
                    "as a texture unit on this driver",
                ),
                texture_side: limit(glow::MAX_TEXTURE_SIZE, "texels along a side on this driver"),
                volume_side: limit(glow::MAX_3D_TEXTURE_SIZE, "texels along a side of a 3D texture on this driver"),
                cube_side: limit(glow::MAX_CUBE_MAP_TEXTURE_SIZE, "texels along a side of a cube map on this driver"),
                frame_side: limit(glow::MAX_RENDERBUFFER_SIZE, "pixels along a side on this driver"),
                samples: limit(glow::MAX_SAMPLES, "samples a pixel on this driver"),
                targets: limit(glow::MAX_DRAW_BUFFERS, "textures drawn into at once on this driver"),
                feedback_components: number(glow::MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS),
                line_width: widths[1].max(1.0),
            };
            let quirks = Quirks::of(&renderer, &version);
            let compiler = Compiler {
                version: glsl.get(..4).and_then(|number| number.replace('.', "").parse().ok()).unwrap_or(400),
                extensions: gl.supported_extensions().clone(),
                splits_draws: quirks.splits_draws,
                loses_indexed_levels: quirks.loses_indexed_levels,
                overruns_on_short_strips: quirks.overruns_on_short_strips,
            };
            let (gl, known) = (Arc::new(gl), RefCell::default());
            Ok(Rc::new(Self {
                gl,
                missing,
                known,
                renderer,
                vendor,
                version,
                origin,
                limits,
                quirks,
                compiler,
                _context: context,
            }))
        }
    }

    /// The renderer with the driver's version, since two versions of Mesa can give the one name and different pixels.
    pub fn full_name(&self) -> String {
        format!("{}, {}", self.renderer, self.version.rsplit(") ").next().unwrap_or_default())
    }

    /// For egui, which draws with its own calls. Follow them with `forget_state`.
    pub fn shared(&self) -> Arc<glow::Context> {
        self.gl.clone()
    }

    /// Waits until everything asked for is drawn.
    pub fn finish(&self) {
        unsafe { self.gl.finish() }
    }

    /// Fails if any call since the last check did: a picture made after a GL error cannot be trusted.
    pub fn check(&self, doing: &str) -> Result<()> {
        let errors: Vec<u32> =
            std::iter::repeat_with(|| unsafe { self.gl.get_error() }).take(8).take_while(|&error| error != 0).collect();
        match errors[..] {
            [] => Ok(()),
            _ if errors.contains(&glow::OUT_OF_MEMORY) => {
                Err(Diagnostic::new(Code::TooLarge, format!("the driver ran out of memory while {doing}"))
                    .help("use smaller textures, meshes or frames"))
            }
            [error, ..] => Err(driver_error(format!("OpenGL error {error:#06x} while {doing}"))),
        }
    }

    /// How many of the first few thousand names of each kind are in use.
    #[cfg(test)]
    pub fn count_objects(&self) -> usize {
        let (gl, names) = (&self.gl, (1..20_000).filter_map(std::num::NonZeroU32::new));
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
    Diagnostic::new(Code::Driver, message).help("`MESA_DEBUG=1` makes Mesa say more; `tesslab info` names the driver")
}

#[cfg(test)]
mod tests {
    use crate::diagnostic::{Report, Severity};

    #[test]
    fn an_opengl_error_is_reported_once() {
        let device = crate::gpu::headless().unwrap();
        // The specification makes a patch of too many vertices INVALID_VALUE.
        device.set_patches(1 << 20, [1.0; 6]);
        let report = Report::from(device.check("drawing").unwrap_err());
        insta::assert_snapshot!(report.to_text(Severity::Note, false), @r"
        error[driver]: OpenGL error 0x0501 while drawing
         |
         = help: `MESA_DEBUG=1` makes Mesa say more; `tesslab info` names the driver
        ");
        assert!(device.check("drawing").is_ok());
    }
}
