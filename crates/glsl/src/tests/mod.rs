//! The front end's tests. Most of them draw with the translated shaders, since only a driver can confirm that the
//! output is valid and behaves correctly.

mod dialects;
mod emitted;
mod lax;
mod messages;
pub mod support;
mod valid;

#[cfg(target_os = "linux")]
#[test]
fn old_and_lax_glsl_draws_the_same_on_the_oldest_driver() {
    testing::rerun_on_opengl_4_0(concat!(module_path!(), "::lax"));
}

mod vulkan;
