//! Ends the process while another thread may be inside the driver.

/// A plain exit runs the driver's destructors, and a thread that is still compiling then crashes.
pub fn exit_at_once(code: i32) -> ! {
    // SAFETY: it takes no pointer, and runs none of the process's code.
    #[cfg(unix)]
    unsafe {
        libc::_exit(code)
    }
    #[cfg(not(unix))]
    std::process::exit(code)
}
