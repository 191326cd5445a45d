//! Render targets: the framebuffers that draws go to, other than the frame.

use diagnostics::Span;
use gl_types::{AttachmentPoint, TexelFormat};
use la_arena::Idx;

use crate::texture::TextureId;

pub type TargetId = Idx<Target>;

/// The framebuffer of a `Framebuffer` or a `RenderToTexture` line. It has at least one attachment.
pub struct Target {
    pub span: Span,
    /// The name on a `Framebuffer` line, or `None` for `RenderToTexture`.
    pub name: Option<String>,
    pub attachments: Vec<Attachment>,
    /// The format of the depth buffer that `RenderToTexture` adds if none of its textures is one.
    pub own_depth_stencil: Option<TexelFormat>,
}

/// One level of a texture, or one layer of that level, at an attachment point.
#[derive(Clone, Copy)]
pub struct Attachment {
    pub point: AttachmentPoint,
    pub texture: TextureId,
    pub level: u32,
    /// The layer, face or slice. With `None`, a texture that has several is attached layered.
    pub layer: Option<u32>,
}

impl Target {
    /// Returns the number of fragment outputs that the target has room for.
    pub fn draw_buffers(&self) -> usize {
        let ends = self
            .attachments
            .iter()
            .map(|attachment| match attachment.point {
                AttachmentPoint::Color(index) => index as usize + 1,
                _ => 0,
            });
        ends.max().unwrap_or(0)
    }

    pub fn depth_texture(&self) -> Option<TextureId> {
        Some(
            self.attachments
                .iter()
                .find(|attachment| attachment.point.has_depth())?
                .texture,
        )
    }
}
