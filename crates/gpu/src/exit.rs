//! Ends the process while another thread may be inside the driver.

/// Exits without running exit handlers. A normal exit runs the driver's destructors, which crashes any thread
/// that is still compiling a shader.
pub fn exit_at_once(code: i32) -> ! {
    // SAFETY: `_exit` takes no pointer, and runs none of the process's code.
    #[cfg(unix)]
    unsafe {
        libc::_exit(code)
    }
    #[cfg(not(unix))]
    std::process::exit(code)
}
