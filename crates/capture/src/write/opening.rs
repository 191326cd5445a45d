//! Writes the start of a scene: the frame's size and format, and what the window held before the frame's first step.

use gl_types::{AttachmentPoint, BlendFactor, ClearValues, PipelineState};

use super::text::{floats, spaced};
use super::{Writer, resources};
use crate::frame::{Attachment, Frame, Step};

/// Returns the first step that touches the window, if it is a clear of all its colours, with the colour.
fn first_clear(frame: &Frame) -> Option<(usize, &PipelineState, ClearValues)> {
    let is_on_window = |step: &Step| match step {
        Step::Draw(draw) => Some(draw.setup.target) == frame.window,
        Step::Clear { target, .. } => Some(*target) == frame.window,
        Step::Blit { from, to, .. } => [Some(*from), Some(*to)].contains(&frame.window),
        _ => false,
    };
    match frame
        .steps
        .iter()
        .enumerate()
        .find(|(_, step)| is_on_window(step))?
    {
        (index, Step::Clear { state, values, .. })
            if state.pipeline.scissors[0].is_none()
                && state.pipeline.color_masks[0] == [true; 4] =>
        {
            Some((index, &state.pipeline, *values))
        }
        _ => None,
    }
}

/// Whether any step can see the window's alpha.
fn reads_alpha(frame: &Frame) -> bool {
    let is_of_alpha = |factor: &BlendFactor| {
        matches!(
            factor,
            BlendFactor::DstAlpha | BlendFactor::OneMinusDstAlpha | BlendFactor::SrcAlphaSaturate
        )
    };
    frame.steps.iter().any(|step| match step {
        Step::Draw(draw) => {
            Some(draw.setup.target) == frame.window
                && draw.setup.state.pipeline.blend[0]
                    .factors
                    .iter()
                    .any(is_of_alpha)
        }
        Step::Blit { from, .. } => Some(*from) == frame.window,
        _ => false,
    })
}

/// Writes the opening lines. Returns the step that the scene's own first clear stands for, if there is one.
pub fn write(writer: &mut Writer<'_>) -> Option<usize> {
    let frame = writer.frame;
    let window = &frame.framebuffers[frame.window?];
    let samples = frame.textures[window.attachments[0].texture]
        .storage()
        .map_or(0, |storage| storage.samples);
    writer
        .text
        .line(format!("WindowSize {}", spaced(window.size)));
    if samples > 1 {
        writer.text.line(format!("Samples {samples}"));
    }
    if frame.is_window_real {
        writer.text.line("FramebufferFlipY");
    }
    writer.text.line("SingleFrame");

    let clear = first_clear(frame);
    let [red, green, blue, alpha] = clear
        .and_then(|(.., values)| values.color)
        .unwrap_or([0.0, 0.0, 0.0, 1.0])
        .map(|channel| channel.clamp(0.0, 1.0) as f32);
    writer
        .text
        .line(format!("Background {}", floats([red, green, blue])));

    let kept: Vec<&Attachment> = window
        .attachments
        .iter()
        .filter(|attachment| writer.keeps_texels(attachment.texture))
        .collect();
    if !kept.is_empty() {
        writer.text.gap();
        writer.text.line("# What the window held before the frame.");
        let earlier = resources::declare_framebuffer(writer, frame.window?);
        let points = kept.iter().map(|attachment| match attachment.point {
            AttachmentPoint::Color(_) => "color",
            AttachmentPoint::Depth => "depth",
            AttachmentPoint::Stencil => "stencil",
            AttachmentPoint::DepthStencil => "depth stencil",
        });
        writer.text.line(format!(
            "BlitFramebuffer {earlier} frame {}",
            spaced(points)
        ));
        return None;
    }
    let (index, state, values) = clear?;
    ((alpha == 1.0 || !reads_alpha(frame))
        && !state.framebuffer_srgb
        && values.depth.is_none_or(|depth| depth == 1.0)
        && values.stencil.is_none_or(|stencil| stencil == 0))
    .then_some(index)
}
