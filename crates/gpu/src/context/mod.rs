//! Creates a core-profile context, with or without a window. Each platform API has its own module.

#[cfg(target_os = "macos")]
mod cgl;
#[cfg(all(unix, not(target_os = "macos")))]
mod egl;
#[cfg(all(unix, not(target_os = "macos"), feature = "winit"))]
mod glx;
mod request;
#[cfg(all(unix, not(target_os = "macos")))]
mod surfaceless;
#[cfg(windows)]
mod wgl;
#[cfg(feature = "winit")]
mod window;

use std::rc::Rc;

use diagnostics::Result;

use super::Device;
use request::Failures;

#[cfg(feature = "winit")]
pub use window::{ContextFactory, Screen};

/// Creates an off-screen context and makes it current on the calling thread, which may be any thread.
pub fn headless() -> Result<Rc<Device>> {
    let mut failures = Failures::default();

    #[cfg(all(unix, not(target_os = "macos")))]
    let device = egl::open(&mut failures);
    #[cfg(all(unix, not(target_os = "macos"), feature = "winit"))]
    let device = device.or_else(|| glx::open(&mut failures));
    #[cfg(windows)]
    let device = failures.record("WGL", wgl::open());
    #[cfg(target_os = "macos")]
    let device = failures.record("CGL", cgl::open());

    device.ok_or_else(|| failures.into_diagnostic())
}
