//! The steps that a frame is made of.

use std::sync::Arc;

use diagnostics::Span;
use gl_types::{Blit, ClearValues, DRAW_BUFFERS, PipelineState, TextureRegion};
use la_arena::Idx;

use crate::buffer::{BufferId, FeedbackId};
use crate::draw::{DrawId, QueryId};
use crate::pass::DispatchId;
use crate::target::TargetId;
use crate::texture::TextureId;

pub type TransferId = Idx<Transfer>;

/// One operation in rendering a frame. It carries all the state that it needs, so a frame can be resumed at any step.
#[derive(Clone, Copy)]
pub enum Step {
    Draw(DrawId),
    Dispatch(DispatchId),
    Transfer(TransferId),
    /// Starts transform feedback: the following draws write from the start of the feedback buffer.
    BeginFeedback(FeedbackId),
    /// Forgets an occlusion query's result.
    BeginQuery(QueryId),
}

/// A step that writes pixels, texels or bytes without running a shader.
pub struct Transfer {
    pub span: Span,
    pub operation: Operation,
    /// Whether the step is between `Once` and `EndOnce`, and so runs only in the first frame.
    pub is_once: bool,
}

/// What a transfer does. A target of `None` is the frame.
pub enum Operation {
    Clear {
        target: Option<TargetId>,
        values: ClearValues,
        state: Arc<PipelineState>,
    },
    Blit {
        from: Option<TargetId>,
        to: Option<TargetId>,
        blit: Blit,
        state: Arc<PipelineState>,
    },
    GenerateMipmap(TextureId),
    /// Regenerates the mipmaps of those of a `RenderToTexture` line's textures that have `Mipmap`.
    RefreshMipmaps(TargetId),
    CopyImage {
        from: TextureId,
        from_region: TextureRegion,
        to: TextureId,
        to_region: TextureRegion,
    },
    TexSubImage {
        texture: TextureId,
        region: TextureRegion,
        buffer: BufferId,
        offset: usize,
    },
    BufferSubData {
        buffer: BufferId,
        offset: usize,
        bytes: Arc<[u8]>,
    },
    CopyBuffer {
        from: BufferId,
        read_offset: usize,
        to: BufferId,
        write_offset: usize,
        size: usize,
    },
}

/// Whether a clear or a blit under `state` reaches every pixel and every bit.
pub(crate) fn is_unmasked(state: &PipelineState) -> bool {
    let has_whole_stencil = state.stencil[0].write_mask & 0xff == 0xff;
    let has_whole_colors = state.color_masks == [[true; 4]; DRAW_BUFFERS];
    state.scissors[0].is_none()
        && !state.rasterizer_discard
        && state.depth_mask
        && has_whole_stencil
        && has_whole_colors
}
