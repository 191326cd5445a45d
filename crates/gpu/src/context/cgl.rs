//! A windowless context on macOS. It uses CGL because AppKit works only on the main thread, and tests run on
//! other threads.

use std::ffi::{CStr, c_void};
use std::ptr;
use std::rc::Rc;

use cgl::{
    CGLChoosePixelFormat, CGLContextObj, CGLCreateContext, CGLDestroyContext,
    CGLDestroyPixelFormat, CGLError, CGLErrorString, CGLGetCurrentContext, CGLPixelFormatAttribute,
    CGLPixelFormatObj, CGLSetCurrentContext, kCGLNoError, kCGLPFAAccelerated,
    kCGLPFAAllowOfflineRenderers, kCGLPFAOpenGLProfile,
};
use libloading::Library;

use super::request::Attempt;
use crate::Device;

const FRAMEWORK: &str = "/System/Library/Frameworks/OpenGL.framework/OpenGL";

/// `kCGLOGLPVersion_GL4_Core`, which gives OpenGL 4.1.
const CORE_PROFILE_4: CGLPixelFormatAttribute = 0x4100;

struct Context(CGLContextObj);

impl Drop for Context {
    fn drop(&mut self) {
        // SAFETY: this value owns the context, and releases it from the thread before destroying it.
        unsafe {
            if CGLGetCurrentContext() == self.0 {
                CGLSetCurrentContext(ptr::null_mut());
            }
            CGLDestroyContext(self.0);
        }
    }
}

fn check(error: CGLError) -> Attempt<()> {
    if error == kCGLNoError {
        return Ok(());
    }
    // SAFETY: CGL has a static string for every code, known or not.
    let message = unsafe { CStr::from_ptr(CGLErrorString(error)) };
    Err(message.to_string_lossy().into())
}

/// Creates a context whose pixel format matches `attributes`, a list that must end with 0.
fn create_context(attributes: &[CGLPixelFormatAttribute]) -> Attempt<Context> {
    let mut format: CGLPixelFormatObj = ptr::null_mut();
    let mut screens = 0;
    // SAFETY: the list is terminated, and the other pointers are to locals.
    check(unsafe { CGLChoosePixelFormat(attributes.as_ptr(), &mut format, &mut screens) })?;
    if format.is_null() {
        return Err("no renderer has OpenGL 4".into());
    }

    let mut context: CGLContextObj = ptr::null_mut();
    // SAFETY: the context retains what it needs of the format.
    let error = unsafe {
        let error = CGLCreateContext(format, ptr::null_mut(), &mut context);
        CGLDestroyPixelFormat(format);
        error
    };
    check(error)?;
    Ok(Context(context))
}

pub fn open() -> Attempt<Rc<Device>> {
    // Prefer a GPU, even one with no display attached. A virtual machine has only Apple's software renderer.
    let on_a_gpu = [
        kCGLPFAOpenGLProfile,
        CORE_PROFILE_4,
        kCGLPFAAllowOfflineRenderers,
        kCGLPFAAccelerated,
        0,
    ];
    let on_anything = [kCGLPFAOpenGLProfile, CORE_PROFILE_4, 0];
    let context = create_context(&on_a_gpu).or_else(|_| create_context(&on_anything))?;

    // SAFETY: the program is linked to this framework, so it is loaded already and stays loaded.
    let framework = unsafe { Library::new(FRAMEWORK) }?;
    let address = |name: &CStr| {
        // SAFETY: only the symbol's address is taken.
        let symbol = unsafe { framework.get::<*const c_void>(name.to_bytes_with_nul()) };
        symbol.map_or(ptr::null(), |symbol| *symbol)
    };

    // SAFETY: the context is made current before the device uses it.
    unsafe {
        check(CGLSetCurrentContext(context.0))?;
        Ok(Device::new(&address, "CGL, no window", Box::new(context))?)
    }
}
