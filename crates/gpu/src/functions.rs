//! The OpenGL functions that tesslab loads itself, either because glow has no usable wrapper or because they
//! are needed before the glow context can be created.

use std::ffi::{CStr, c_char, c_void};

/// Returns the address of the current context's function with the given name, or null.
pub(super) type Loader<'a> = &'a dyn Fn(&CStr) -> *const c_void;

type GetSubroutineUniform =
    unsafe extern "system" fn(program: u32, stage: u32, index: u32, name: u32, values: *mut i32);
pub(super) type GetSubroutineName = unsafe extern "system" fn(
    program: u32,
    stage: u32,
    index: u32,
    room: i32,
    length: *mut i32,
    name: *mut c_char,
);
type GetResource = unsafe extern "system" fn(
    program: u32,
    interface: u32,
    index: u32,
    count: i32,
    properties: *const u32,
    room: i32,
    length: *mut i32,
    values: *mut i32,
);
type GetResourceName = unsafe extern "system" fn(
    program: u32,
    interface: u32,
    index: u32,
    room: i32,
    length: *mut i32,
    name: *mut c_char,
);
type TexSubImage1D = unsafe extern "system" fn(
    target: u32,
    level: i32,
    x: i32,
    width: i32,
    format: u32,
    ty: u32,
    texels: *const u8,
);
type TexImage3DMultisample = unsafe extern "system" fn(
    target: u32,
    samples: i32,
    format: u32,
    width: i32,
    height: i32,
    depth: i32,
    fixed: u8,
);
type TexBufferRange =
    unsafe extern "system" fn(target: u32, format: u32, buffer: u32, offset: isize, size: isize);
type TextureView = unsafe extern "system" fn(
    view: u32,
    target: u32,
    original: u32,
    format: u32,
    min_level: u32,
    levels: u32,
    min_layer: u32,
    layers: u32,
);
type SetDoubleVector = unsafe extern "system" fn(location: i32, count: i32, values: *const f64);
type SetDoubleMatrix =
    unsafe extern "system" fn(location: i32, count: i32, transpose: u8, values: *const f64);

/// Loads the function `name`, or returns `None` if the driver lacks it.
///
/// # Safety
/// `F` must be the signature that the specification gives `name`.
unsafe fn load<F: Copy>(loader: Loader<'_>, name: &CStr) -> Option<F> {
    let address = loader(name);
    // Some Windows drivers return 1, 2, 3 or -1, rather than null, for a missing function.
    if (-1..=3).contains(&(address as isize)) {
        return None;
    }
    Some(unsafe { std::mem::transmute_copy(&address) })
}

/// Calls `glGetString`, which every OpenGL version has. Returns `None` if the driver has no such string, a
/// case in which glow would panic.
///
/// # Safety
/// A context must be current, and `loader` must return its functions.
pub(super) unsafe fn driver_string(loader: Loader<'_>, name: u32) -> Option<String> {
    unsafe {
        let get_string: unsafe extern "system" fn(name: u32) -> *const c_char =
            load(loader, c"glGetString")?;
        let text = get_string(name);
        (!text.is_null()).then(|| CStr::from_ptr(text).to_string_lossy().into_owned())
    }
}

/// Functions that glow does not have, or does not call on every driver that has them.
pub(super) struct Functions {
    /// `glGetQueryObjectuiv`. Below OpenGL 4.5, glow calls the OpenGL ES function instead.
    pub get_query: unsafe extern "system" fn(query: u32, name: u32, value: *mut u32),
    /// `glGetProgramiv`. glow's wrapper has room for only one value.
    pub get_program: unsafe extern "system" fn(program: u32, name: u32, values: *mut i32),
    pub get_stage: unsafe extern "system" fn(program: u32, stage: u32, name: u32, value: *mut i32),
    pub get_subroutine_uniform: GetSubroutineUniform,
    pub get_subroutine_uniform_name: GetSubroutineName,
    pub get_subroutine_name: GetSubroutineName,
    pub get_subroutine_location:
        unsafe extern "system" fn(program: u32, stage: u32, name: *const c_char) -> i32,
    pub set_subroutines: unsafe extern "system" fn(stage: u32, count: i32, indices: *const u32),
    /// `glGetActiveAtomicCounterBufferiv`, from OpenGL 4.2.
    pub get_counter_buffer:
        Option<unsafe extern "system" fn(program: u32, index: u32, name: u32, value: *mut i32)>,
    /// `glGetProgramResourceiv`, from OpenGL 4.3. glow's wrapper first queries the number of values, in a way
    /// that always returns zero.
    pub get_resource: Option<GetResource>,
    /// `glGetProgramResourceName`, from OpenGL 4.3.
    pub get_resource_name: Option<GetResourceName>,
    /// `glGetProgramInterfaceiv`, from OpenGL 4.3.
    pub get_interface:
        Option<unsafe extern "system" fn(program: u32, interface: u32, name: u32, value: *mut i32)>,
    pub patch_parameter: unsafe extern "system" fn(name: u32, values: *const f32),
    pub texture_buffer: unsafe extern "system" fn(target: u32, format: u32, buffer: u32),
    pub point_size: unsafe extern "system" fn(size: f32),
    pub logic_op: unsafe extern "system" fn(operation: u32),
    pub provoking_vertex: unsafe extern "system" fn(mode: u32),
    pub point_parameter: unsafe extern "system" fn(name: u32, value: i32),
    pub sample_mask: unsafe extern "system" fn(word: u32, mask: u32),
    pub min_sample_shading: unsafe extern "system" fn(fraction: f32),
    pub restart_index: unsafe extern "system" fn(index: u32),
    pub tex_sub_image_1d: TexSubImage1D,
    pub tex_image_3d_multisample: TexImage3DMultisample,
    pub sampler_integers: unsafe extern "system" fn(sampler: u32, name: u32, values: *const i32),
    /// `glFramebufferParameteri`, from OpenGL 4.3.
    pub framebuffer_parameter:
        Option<unsafe extern "system" fn(target: u32, name: u32, value: i32)>,
    /// `glClipControl`, from OpenGL 4.5.
    pub clip_control: Option<unsafe extern "system" fn(origin: u32, depth: u32)>,
    /// `glTexBufferRange`, from OpenGL 4.3.
    pub texture_buffer_range: Option<TexBufferRange>,
    /// `glTextureView`, from OpenGL 4.3.
    pub texture_view: Option<TextureView>,
    pub get_uniform: unsafe extern "system" fn(program: u32, location: i32, values: *mut f64),
    /// `glUniform{1,2,3,4}dv`, indexed by `rows - 1`.
    pub double_vector: [SetDoubleVector; 4],
    /// `glUniformMatrix*dv`, indexed by `[columns - 2][rows - 2]`.
    pub double_matrix: [[SetDoubleMatrix; 3]; 3],
    /// `glVertexAttribL4dv`. OpenGL 4.0 lacks it, but has no double-precision vertex inputs either.
    pub double_attribute: Option<unsafe extern "system" fn(location: u32, values: *const f64)>,
}

impl Functions {
    /// Loads the functions. Returns `None` if the driver lacks one that OpenGL 4.0 requires.
    ///
    /// # Safety
    /// `loader` must return the current context's functions.
    pub unsafe fn load(loader: Loader<'_>) -> Option<Self> {
        unsafe {
            Some(Self {
                get_query: load(loader, c"glGetQueryObjectuiv")?,
                get_program: load(loader, c"glGetProgramiv")?,
                get_stage: load(loader, c"glGetProgramStageiv")?,
                get_subroutine_uniform: load(loader, c"glGetActiveSubroutineUniformiv")?,
                get_subroutine_uniform_name: load(loader, c"glGetActiveSubroutineUniformName")?,
                get_subroutine_name: load(loader, c"glGetActiveSubroutineName")?,
                get_subroutine_location: load(loader, c"glGetSubroutineUniformLocation")?,
                set_subroutines: load(loader, c"glUniformSubroutinesuiv")?,
                get_counter_buffer: load(loader, c"glGetActiveAtomicCounterBufferiv"),
                get_resource: load(loader, c"glGetProgramResourceiv"),
                get_resource_name: load(loader, c"glGetProgramResourceName"),
                get_interface: load(loader, c"glGetProgramInterfaceiv"),
                patch_parameter: load(loader, c"glPatchParameterfv")?,
                texture_buffer: load(loader, c"glTexBuffer")?,
                point_size: load(loader, c"glPointSize")?,
                logic_op: load(loader, c"glLogicOp")?,
                provoking_vertex: load(loader, c"glProvokingVertex")?,
                point_parameter: load(loader, c"glPointParameteri")?,
                sample_mask: load(loader, c"glSampleMaski")?,
                min_sample_shading: load(loader, c"glMinSampleShading")?,
                restart_index: load(loader, c"glPrimitiveRestartIndex")?,
                tex_sub_image_1d: load(loader, c"glTexSubImage1D")?,
                tex_image_3d_multisample: load(loader, c"glTexImage3DMultisample")?,
                sampler_integers: load(loader, c"glSamplerParameterIiv")?,
                clip_control: load(loader, c"glClipControl"),
                framebuffer_parameter: load(loader, c"glFramebufferParameteri"),
                texture_buffer_range: load(loader, c"glTexBufferRange"),
                texture_view: load(loader, c"glTextureView"),
                get_uniform: load(loader, c"glGetUniformdv")?,
                double_vector: [
                    load(loader, c"glUniform1dv")?,
                    load(loader, c"glUniform2dv")?,
                    load(loader, c"glUniform3dv")?,
                    load(loader, c"glUniform4dv")?,
                ],
                double_matrix: [
                    [
                        load(loader, c"glUniformMatrix2dv")?,
                        load(loader, c"glUniformMatrix2x3dv")?,
                        load(loader, c"glUniformMatrix2x4dv")?,
                    ],
                    [
                        load(loader, c"glUniformMatrix3x2dv")?,
                        load(loader, c"glUniformMatrix3dv")?,
                        load(loader, c"glUniformMatrix3x4dv")?,
                    ],
                    [
                        load(loader, c"glUniformMatrix4x2dv")?,
                        load(loader, c"glUniformMatrix4x3dv")?,
                        load(loader, c"glUniformMatrix4dv")?,
                    ],
                ],
                double_attribute: load(loader, c"glVertexAttribL4dv"),
            })
        }
    }
}
