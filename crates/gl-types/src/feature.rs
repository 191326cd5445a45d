//! The features that a scene command may need beyond OpenGL 4.0.

/// A feature that came after OpenGL 4.0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Feature {
    /// The version whose core has it, written as for GLSL: 430 is OpenGL 4.3.
    pub version: u32,
    /// The extension that gives it to earlier versions.
    pub extension: &'static str,
}

impl Feature {
    pub const VIEWPORT_ARRAY: Self = Self::new(410, "GL_ARB_viewport_array");
    pub const RGB565: Self = Self::new(410, "GL_ARB_ES2_compatibility");
    pub const IMAGES: Self = Self::new(420, "GL_ARB_shader_image_load_store");
    pub const TEXTURE_STORAGE: Self = Self::new(420, "GL_ARB_texture_storage");
    pub const COPY_IMAGE: Self = Self::new(430, "GL_ARB_copy_image");
    pub const FRAMEBUFFER_PARAMETERS: Self = Self::new(430, "GL_ARB_framebuffer_no_attachments");
    pub const STENCIL_TEXTURING: Self = Self::new(430, "GL_ARB_stencil_texturing");
    pub const STORAGE_BLOCKS: Self = Self::new(430, "GL_ARB_shader_storage_buffer_object");
    pub const TEXTURE_BUFFER_RANGE: Self = Self::new(430, "GL_ARB_texture_buffer_range");
    pub const TEXTURE_VIEW: Self = Self::new(430, "GL_ARB_texture_view");
    pub const MIRROR_CLAMP: Self = Self::new(440, "GL_ARB_texture_mirror_clamp_to_edge");
    pub const PACKED_FLOAT_ATTRIBUTES: Self = Self::new(440, "GL_ARB_vertex_type_10f_11f_11f_rev");
    pub const STENCIL_TEXTURES: Self = Self::new(440, "GL_ARB_texture_stencil8");
    pub const CLIP_CONTROL: Self = Self::new(450, "GL_ARB_clip_control");
    pub const ANISOTROPY: Self = Self::new(460, "GL_EXT_texture_filter_anisotropic");

    const fn new(version: u32, extension: &'static str) -> Self {
        Self { version, extension }
    }
}
