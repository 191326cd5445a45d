//! Makes Mesa behave as an older driver.

use std::process::Command;

use crate::Run;

/// The environment in which Mesa passes for the oldest driver that tesslab supports. Overriding the
/// version alone would leave later features on.
pub const OPENGL_4_0: [(&str, &str); 3] = [
    ("MESA_GL_VERSION_OVERRIDE", "4.0"),
    ("MESA_GLSL_VERSION_OVERRIDE", "400"),
    (
        "MESA_EXTENSION_OVERRIDE",
        "-GL_ARB_compute_shader -GL_ARB_enhanced_layouts -GL_ARB_pipeline_statistics_query \
         -GL_ARB_shader_atomic_counters -GL_ARB_shader_image_load_store \
         -GL_ARB_shader_storage_buffer_object -GL_ARB_shading_language_420pack \
         -GL_ARB_clip_control -GL_ARB_copy_image -GL_ARB_stencil_texturing -GL_ARB_texture_buffer_range \
         -GL_ARB_texture_mirror_clamp_to_edge -GL_ARB_texture_stencil8 -GL_ARB_texture_view \
         -GL_ARB_vertex_type_10f_11f_11f_rev -GL_ARB_viewport_array -GL_ARB_shader_draw_parameters \
         -GL_EXT_texture_filter_anisotropic",
    ),
];

/// Runs a module's tests again, in a new process whose driver has only OpenGL 4.0. Pass
/// `module_path!()`, with a submodule's name after it so that the calling test is not among them.
#[track_caller]
pub fn rerun_on_opengl_4_0(module: &str) {
    let (_crate_name, filter) = module.split_once("::").unwrap();
    let output = Command::new(std::env::current_exe().unwrap())
        .arg(format!("{filter}::"))
        .envs(OPENGL_4_0)
        .output()
        .unwrap();
    let run = Run::from(output).exits(0);
    assert!(
        !run.stdout.contains("running 0 tests"),
        "{module} has no tests"
    );
}
