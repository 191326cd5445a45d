//! The functions of OpenGL that tesslab loads itself, since glow lacks them or cannot be given the
//! context yet.

use std::ffi::{CStr, c_char, c_void};

/// Finds a function of the current context by its name, or gives null.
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
type SetDoubleVector = unsafe extern "system" fn(location: i32, count: i32, values: *const f64);
type SetDoubleMatrix =
    unsafe extern "system" fn(location: i32, count: i32, transpose: u8, values: *const f64);

/// # Safety
/// `F` must be the signature that the specification gives `name`.
unsafe fn load<F: Copy>(loader: Loader<'_>, name: &CStr) -> Option<F> {
    let address = loader(name);
    // Some of Windows' drivers answer 1, 2, 3 or -1 for a function that they lack.
    if (-1..=3).contains(&(address as isize)) {
        return None;
    }
    Some(unsafe { std::mem::transmute_copy(&address) })
}

/// `glGetString`, which every version has. `None` where the driver has no such string; glow would
/// panic.
///
/// # Safety
/// A context must be current, and `loader` must give its functions.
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
    /// Below OpenGL 4.5 glow calls OpenGL ES's in its place.
    pub get_query: unsafe extern "system" fn(query: u32, name: u32, value: *mut u32),
    /// glow's has room for one value only.
    pub get_program: unsafe extern "system" fn(program: u32, name: u32, values: *mut i32),
    pub get_stage: unsafe extern "system" fn(program: u32, stage: u32, name: u32, value: *mut i32),
    pub get_subroutine_uniform: GetSubroutineUniform,
    pub get_subroutine_uniform_name: GetSubroutineName,
    pub get_subroutine_name: GetSubroutineName,
    pub get_subroutine_location:
        unsafe extern "system" fn(program: u32, stage: u32, name: *const c_char) -> i32,
    pub set_subroutines: unsafe extern "system" fn(stage: u32, count: i32, indices: *const u32),
    /// From OpenGL 4.2.
    pub get_counter_buffer:
        Option<unsafe extern "system" fn(program: u32, index: u32, name: u32, value: *mut i32)>,
    /// From OpenGL 4.3. glow's asks how many values there are in a way that always answers none.
    pub get_resource: Option<GetResource>,
    /// From OpenGL 4.3.
    pub get_resource_name: Option<GetResourceName>,
    /// From OpenGL 4.3.
    pub get_interface:
        Option<unsafe extern "system" fn(program: u32, interface: u32, name: u32, value: *mut i32)>,
    pub patch_parameter: unsafe extern "system" fn(name: u32, values: *const f32),
    pub texture_buffer: unsafe extern "system" fn(target: u32, format: u32, buffer: u32),
    pub point_size: unsafe extern "system" fn(size: f32),
    pub get_uniform: unsafe extern "system" fn(program: u32, location: i32, values: *mut f64),
    /// Indexed by rows less 1.
    pub double_vector: [SetDoubleVector; 4],
    /// Indexed by columns less 2, and then by rows less 2.
    pub double_matrix: [[SetDoubleMatrix; 3]; 3],
    /// OpenGL 4.0 lacks it, and has no inputs that are doubles either.
    pub double_attribute: Option<unsafe extern "system" fn(location: u32, values: *const f64)>,
}

impl Functions {
    /// `None` if the driver lacks one that OpenGL 4.0 has.
    ///
    /// # Safety
    /// `loader` must give the current context's functions.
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
