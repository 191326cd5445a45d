//! An off-screen context on Windows. WGL requires a window, so a hidden one is created, which needs no event
//! loop.

use std::num::NonZeroIsize;
use std::rc::Rc;
use std::{io, ptr};

use glutin::config::ConfigSurfaceTypes;
use glutin::context::PossiblyCurrentContext;
use glutin::display::{Display, DisplayApiPreference};
use glutin::prelude::*;
use glutin::surface::{Surface, SurfaceAttributesBuilder, WindowSurface};
use raw_window_handle::{
    RawDisplayHandle, RawWindowHandle, Win32WindowHandle, WindowsDisplayHandle,
};
use windows_sys::Win32::System::LibraryLoader::GetModuleHandleW;
use windows_sys::Win32::UI::WindowsAndMessaging::{
    CS_OWNDC, CreateWindowExW, DefWindowProcW, DestroyWindow, RegisterClassW, WNDCLASSW,
    WS_CLIPCHILDREN, WS_CLIPSIBLINGS, WS_POPUP,
};
use windows_sys::w;

use super::request::{Attempt, newest_core_context, simplest_config};
use crate::Device;

struct HiddenWindow(Win32WindowHandle);

impl HiddenWindow {
    fn new() -> Attempt<Self> {
        let name = w!("tesslab");
        // SAFETY: null asks for the program's own module.
        let instance = unsafe { GetModuleHandleW(ptr::null()) };

        // OpenGL needs the window to own its device context permanently, hence `CS_OWNDC`.
        let class = WNDCLASSW {
            style: CS_OWNDC,
            lpfnWndProc: Some(DefWindowProcW),
            hInstance: instance,
            lpszClassName: name,
            // SAFETY: zero is the default of every other field.
            ..unsafe { std::mem::zeroed() }
        };

        let style = WS_POPUP | WS_CLIPSIBLINGS | WS_CLIPCHILDREN;
        // SAFETY: the name is a static string. Registering a class again fails and does no harm.
        let window = unsafe {
            RegisterClassW(&class);
            CreateWindowExW(
                0,
                name,
                name,
                style,
                0,
                0,
                1,
                1,
                0,
                0,
                instance,
                ptr::null(),
            )
        };

        let window = NonZeroIsize::new(window).ok_or_else(io::Error::last_os_error)?;
        let mut handle = Win32WindowHandle::new(window);
        handle.hinstance = NonZeroIsize::new(instance);
        Ok(Self(handle))
    }
}

impl Drop for HiddenWindow {
    fn drop(&mut self) {
        // SAFETY: this is the thread that created the window, because a `Device` never leaves its thread.
        unsafe { DestroyWindow(self.0.hwnd.get()) };
    }
}

/// The objects that keep the context alive. The fields are in the order in which they must be dropped.
struct Parts {
    _context: PossiblyCurrentContext,
    _surface: Surface<WindowSurface>,
    _window: HiddenWindow,
}

pub fn open() -> Attempt<Rc<Device>> {
    let window = HiddenWindow::new()?;
    let handle = RawWindowHandle::Win32(window.0);
    let desktop = RawDisplayHandle::Windows(WindowsDisplayHandle::new());
    let one_pixel = std::num::NonZeroU32::MIN;
    let attributes =
        SurfaceAttributesBuilder::<WindowSurface>::new().build(handle, one_pixel, one_pixel);

    // SAFETY: `Parts` keeps the window for as long as its surface and context, and the context is
    // made current.
    unsafe {
        let display = Display::new(desktop, DisplayApiPreference::Wgl(Some(handle)))?;
        let config = simplest_config(&display, ConfigSurfaceTypes::WINDOW, Some(handle))?;
        let context = newest_core_context(&config, Some(handle))?;
        let surface = display.create_window_surface(&config, &attributes)?;

        let parts = Parts {
            _context: context.make_current(&surface)?,
            _surface: surface,
            _window: window,
        };
        Ok(Device::new(
            &|name| display.get_proc_address(name),
            "WGL, a hidden window",
            Box::new(parts),
        )?)
    }
}
