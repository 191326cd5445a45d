//! A context on Mesa's surfaceless EGL platform, which leaves the choice of driver to Mesa.
//!
//! Under `LIBGL_ALWAYS_SOFTWARE`, Mesa prints a warning if a program picks an EGL device itself, even the software one.
//! glutin cannot open this platform, so EGL is called directly.

use std::ffi::{CStr, CString, c_void};
use std::ptr;
use std::rc::Rc;
use std::sync::OnceLock;

use glutin_egl_sys::egl::types::{EGLContext, EGLDisplay, EGLenum, EGLint};
use glutin_egl_sys::egl::{self, Egl};
use libloading::Library;

use super::request::{Attempt, NEWEST_MINOR_VERSION};
use crate::Device;

const PLATFORM_SURFACELESS_MESA: EGLenum = 0x31dd;

/// Returns libEGL, which is never unloaded, since the driver may have threads of its own.
fn library() -> Option<&'static Library> {
    static LIBRARY: OnceLock<Option<Library>> = OnceLock::new();
    // SAFETY: libEGL's initialisers have no preconditions.
    LIBRARY
        .get_or_init(|| unsafe { Library::new("libEGL.so.1") }.ok())
        .as_ref()
}

/// A context, which is destroyed when this is dropped. Its display is shared by the whole process, and so stays.
struct Context {
    egl: Egl,
    display: EGLDisplay,
    context: EGLContext,
}

impl Drop for Context {
    fn drop(&mut self) {
        // SAFETY: the display and the context are still valid. A context that is current lives until it is released.
        unsafe {
            if self.egl.GetCurrentContext() == self.context {
                self.egl.MakeCurrent(
                    self.display,
                    egl::NO_SURFACE,
                    egl::NO_SURFACE,
                    egl::NO_CONTEXT,
                );
            }
            self.egl.DestroyContext(self.display, self.context);
        }
    }
}

/// Creates a core-profile context of the newest version that the driver has, at least 4.0.
///
/// # Safety
/// `display` must be initialised.
unsafe fn newest_core_context(egl: &Egl, display: EGLDisplay) -> Option<EGLContext> {
    (0..=NEWEST_MINOR_VERSION).rev().find_map(|minor| {
        let attributes = [
            [egl::CONTEXT_MAJOR_VERSION, 4],
            [egl::CONTEXT_MINOR_VERSION, minor.into()],
            [
                egl::CONTEXT_OPENGL_PROFILE_MASK,
                egl::CONTEXT_OPENGL_CORE_PROFILE_BIT,
            ],
            [egl::NONE, egl::NONE],
        ]
        .map(|pair| pair.map(|value| value as EGLint));
        // SAFETY: the list ends in `NONE`. Every Mesa driver has `EGL_KHR_no_config_context`, and so takes no config.
        let context = unsafe {
            egl.CreateContext(
                display,
                ptr::null(),
                egl::NO_CONTEXT,
                attributes.as_ptr().cast(),
            )
        };
        (context != egl::NO_CONTEXT).then_some(context)
    })
}

/// Returns `None` if EGL lacks the platform or has no driver for it, and otherwise what that driver gave.
pub fn open() -> Option<Attempt<Rc<Device>>> {
    let library = library()?;
    let egl = Egl::load_with(|name| {
        // SAFETY: the symbol is only read as an address.
        let symbol = CString::new(name).ok().and_then(|name| {
            unsafe { library.get::<*const c_void>(name.as_bytes_with_nul()) }.ok()
        });
        symbol.map_or(ptr::null(), |symbol| *symbol)
    });
    if !egl.GetPlatformDisplay.is_loaded() {
        return None;
    }

    // SAFETY: EGL 1.5 has all these functions, and each is called only if the one before has succeeded.
    unsafe {
        let display =
            egl.GetPlatformDisplay(PLATFORM_SURFACELESS_MESA, ptr::null_mut(), ptr::null());
        if display == egl::NO_DISPLAY
            || egl.Initialize(display, ptr::null_mut(), ptr::null_mut()) == egl::FALSE
            || egl.BindAPI(egl::OPENGL_API) == egl::FALSE
        {
            return None;
        }
        Some(open_on(&egl, display))
    }
}

/// # Safety
/// `display` must be initialised, and OpenGL must be this thread's API.
unsafe fn open_on(egl: &Egl, display: EGLDisplay) -> Attempt<Rc<Device>> {
    // SAFETY: the caller vouches for the display.
    let context = unsafe {
        let context = newest_core_context(egl, display).ok_or("no core context of 4.0 or later")?;
        let context = Context {
            egl: egl.clone(),
            display,
            context,
        };
        if egl.MakeCurrent(display, egl::NO_SURFACE, egl::NO_SURFACE, context.context) == egl::FALSE
        {
            return Err("its context needs a surface".into());
        }
        context
    };

    // SAFETY: the name is a C string, and the context has just been made current.
    let address_of = |name: &CStr| {
        unsafe { egl.GetProcAddress(name.as_ptr()) }
            .cast_const()
            .cast()
    };
    Ok(unsafe {
        Device::new(
            &address_of,
            "EGL surfaceless, no display",
            Box::new(context),
        )
    }?)
}
