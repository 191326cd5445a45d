//! The functions of OpenGL that tesslab loads itself, since glow lacks them or cannot be given the context yet.

use std::ffi::{CStr, c_char, c_void};

/// Finds a function of the current context by its name, or gives null.
pub(super) type Loader<'a> = &'a dyn Fn(&CStr) -> *const c_void;

type SetDoubleVector = unsafe extern "system" fn(location: i32, count: i32, values: *const f64);
type SetDoubleMatrix = unsafe extern "system" fn(location: i32, count: i32, transpose: u8, values: *const f64);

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

/// `glGetString`, which every version has. `None` where the driver has no such string; glow would panic.
///
/// # Safety
/// A context must be current, and `loader` must give its functions.
pub(super) unsafe fn driver_string(loader: Loader<'_>, name: u32) -> Option<String> {
    unsafe {
        let get_string: unsafe extern "system" fn(name: u32) -> *const c_char = load(loader, c"glGetString")?;
        let text = get_string(name);
        (!text.is_null()).then(|| CStr::from_ptr(text).to_string_lossy().into_owned())
    }
}

/// Functions that glow does not have.
pub(super) struct Functions {
    pub patch_parameter: unsafe extern "system" fn(name: u32, values: *const f32),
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
                patch_parameter: load(loader, c"glPatchParameterfv")?,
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
