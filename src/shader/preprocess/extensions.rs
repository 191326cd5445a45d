//! Which extensions tesslab answers for, and which are the driver's business.

use crate::shader::Compiler;

/// Extensions whose features core GLSL 4.00 has, or that tesslab supplies. The driver is not asked
/// for these.
const BUILT_IN: [&str; 25] = [
    "GL_ARB_compatibility",
    "GL_ARB_draw_buffers",
    "GL_ARB_draw_instanced",
    "GL_ARB_explicit_attrib_location",
    "GL_ARB_geometry_shader4",
    "GL_ARB_gpu_shader5",
    "GL_ARB_gpu_shader_fp64",
    "GL_ARB_shader_texture_lod",
    "GL_ARB_shading_language_include",
    "GL_ARB_tessellation_shader",
    "GL_ARB_texture_gather",
    "GL_ARB_texture_rectangle",
    "GL_ARB_uniform_buffer_object",
    "GL_EXT_draw_buffers",
    "GL_EXT_draw_instanced",
    "GL_EXT_geometry_shader4",
    "GL_EXT_gpu_shader4",
    "GL_EXT_gpu_shader5",
    "GL_EXT_shader_texture_lod",
    "GL_EXT_tessellation_shader",
    "GL_EXT_texture_array",
    "GL_GOOGLE_include_directive",
    "GL_OES_gpu_shader5",
    "GL_OES_standard_derivatives",
    "GL_OES_tessellation_shader",
];

/// Those of them that a shader may test for with `#ifdef`, though no core context lists them.
const ANNOUNCED: [&str; 6] = [
    "GL_ARB_geometry_shader4",
    "GL_ARB_tessellation_shader",
    "GL_EXT_geometry_shader4",
    "GL_EXT_gpu_shader4",
    "GL_EXT_tessellation_shader",
    "GL_OES_tessellation_shader",
];

pub fn is_built_in(name: &str) -> bool {
    BUILT_IN.contains(&name)
}

/// Whether `name` is an extension's macro, which is 1.
pub fn is_available(name: &str, compiler: &Compiler) -> bool {
    compiler.extensions.contains(name) || ANNOUNCED.contains(&name)
}
