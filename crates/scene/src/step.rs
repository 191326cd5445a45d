//! The steps that a frame is made of.

use std::sync::Arc;

use diagnostics::Span;
use gl_types::{Blit, ClearValues, DRAW_BUFFERS, PipelineState, TextureRegion};
use la_arena::Idx;

use crate::Scene;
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

impl Scene {
    /// Returns the line that makes a step.
    pub fn span_of(&self, step: Step) -> &Span {
        match step {
            Step::Draw(draw) => &self.draws[draw].span,
            Step::Dispatch(dispatch) => &self.dispatches[dispatch].span,
            Step::Transfer(transfer) => &self.transfers[transfer].span,
            Step::BeginFeedback(feedback) => &self.feedbacks[feedback].span,
            Step::BeginQuery(query) => &self.queries[query].span,
        }
    }

    /// Returns the target that a step draws, clears or blits into. It is `None` for the frame, and for any other step.
    pub fn target_of(&self, step: Step) -> Option<TargetId> {
        match step {
            Step::Draw(draw) => self.draws[draw].target,
            Step::Transfer(transfer) => match self.transfers[transfer].operation {
                Operation::Clear { target, .. } | Operation::Blit { to: target, .. } => target,
                _ => None,
            },
            _ => None,
        }
    }

    /// Returns what a list of steps calls one: the name of its program, or else of its OpenGL function.
    pub fn title_of(&self, step: Step) -> &str {
        let program = match step {
            Step::Draw(draw) => self.draws[draw].program,
            Step::Dispatch(dispatch) => self.dispatches[dispatch].program,
            Step::Transfer(transfer) => return self.transfers[transfer].operation.name(),
            Step::BeginFeedback(_) => return "BeginTransformFeedback",
            Step::BeginQuery(_) => return "BeginQuery",
        };
        match self.programs[program].name.as_str() {
            "" => "fixed function",
            name => name,
        }
    }

    /// Returns the name of a target, or `frame`. A `RenderToTexture` line stands for its own name.
    pub fn target_name(&self, target: Option<TargetId>) -> String {
        let Some(target) = target.map(|target| &self.targets[target]) else {
            return "frame".into();
        };
        target
            .name
            .clone()
            .unwrap_or_else(|| target.span.text().into())
    }
}

impl Operation {
    /// Returns the name of the OpenGL function, without `gl`.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Clear { .. } => "Clear",
            Self::Blit { .. } => "BlitFramebuffer",
            Self::GenerateMipmap(_) | Self::RefreshMipmaps(_) => "GenerateMipmap",
            Self::CopyImage { .. } => "CopyImageSubData",
            Self::TexSubImage { .. } => "TexSubImage",
            Self::BufferSubData { .. } => "BufferSubData",
            Self::CopyBuffer { .. } => "CopyBufferSubData",
        }
    }
}

impl Step {
    pub fn as_draw(self) -> Option<DrawId> {
        match self {
            Self::Draw(draw) => Some(draw),
            _ => None,
        }
    }
}
