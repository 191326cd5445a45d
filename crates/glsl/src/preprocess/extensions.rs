//! Decides which extensions tesslab handles itself, and which are passed to the driver.

use gl_types::Compiler;

/// Extensions whose features core GLSL 4.00 has, or that tesslab supplies. The driver is not asked
/// for these.
const BUILT_IN: &[&str] = &[
    "GL_ARB_compatibility",
    "GL_ARB_draw_buffers",
    "GL_ARB_draw_instanced",
    "GL_ARB_explicit_attrib_location",
    "GL_ARB_geometry_shader4",
    "GL_ARB_gpu_shader5",
    "GL_ARB_gpu_shader_fp64",
    "GL_ARB_shader_draw_parameters",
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

/// Extensions of other dialects that are not passed to the driver: OpenGL ES extensions for features that desktop GLSL
/// already has, and Vulkan extensions for features that translation removes. A `GL_EXT_` or `GL_OES_` prefix is
/// omitted.
const OF_OTHER_DIALECTS: &[&str] = &[
    "geometry_shader",
    "primitive_bounding_box",
    "texture_3D",
    "geometry_point_size",
    "tessellation_point_size",
    "shader_io_blocks",
    "texture_buffer",
    "texture_cube_map_array",
    "sample_variables",
    "shader_image_atomic",
    "shader_multisample_interpolation",
    "texture_storage_multisample_2d_array",
    "clip_cull_distance",
    "shader_implicit_conversions",
    "shader_non_constant_global_initializers",
    "GL_ANDROID_extension_pack_es31a",
    "GL_KHR_vulkan_glsl",
    "GL_GOOGLE_cpp_style_line_directive",
    "nonuniform_qualifier",
    "samplerless_texture_functions",
    "scalar_block_layout",
    "multiview",
    "control_flow_attributes",
];

/// The extensions of OpenGL ES 3.1 whose features desktop GLSL has. Their macros are defined in a shader for ES.
pub const ANNOUNCED_IN_ES: [&str; 19] = [
    "GL_EXT_geometry_point_size",
    "GL_EXT_geometry_shader",
    "GL_EXT_gpu_shader5",
    "GL_EXT_primitive_bounding_box",
    "GL_EXT_shader_io_blocks",
    "GL_EXT_tessellation_point_size",
    "GL_EXT_texture_buffer",
    "GL_EXT_texture_cube_map_array",
    "GL_OES_geometry_point_size",
    "GL_OES_geometry_shader",
    "GL_OES_gpu_shader5",
    "GL_OES_primitive_bounding_box",
    "GL_OES_sample_variables",
    "GL_OES_shader_image_atomic",
    "GL_OES_shader_io_blocks",
    "GL_OES_shader_multisample_interpolation",
    "GL_OES_tessellation_point_size",
    "GL_OES_texture_buffer",
    "GL_OES_texture_cube_map_array",
];

/// The built-in extensions whose macros are defined for `#ifdef`, although no core context lists them.
const ANNOUNCED: [&str; 6] = [
    "GL_ARB_geometry_shader4",
    "GL_ARB_tessellation_shader",
    "GL_EXT_geometry_shader4",
    "GL_EXT_gpu_shader4",
    "GL_EXT_tessellation_shader",
    "GL_OES_tessellation_shader",
];

pub fn is_built_in(name: &str) -> bool {
    let plain_name = name
        .trim_start_matches("GL_EXT_")
        .trim_start_matches("GL_OES_");
    BUILT_IN.contains(&name) || OF_OTHER_DIALECTS.contains(&plain_name)
}

/// Whether `name` is the macro of an available extension, which has the value 1.
pub fn is_available(name: &str, compiler: &Compiler) -> bool {
    compiler.extensions.contains(name) || ANNOUNCED.contains(&name)
}
