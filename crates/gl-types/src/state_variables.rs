//! The pipeline state as a list of named variables, for display.

use crate::pipeline_state::{PipelineState, Rect};

/// One part of a [`PipelineState`], named after the scene command that sets it.
pub struct StateVariable {
    pub name: &'static str,
    /// Formats the variable's value as that command's arguments.
    pub value: fn(&PipelineState) -> String,
}

const fn variable(name: &'static str, value: fn(&PipelineState) -> String) -> StateVariable {
    StateVariable { name, value }
}

impl StateVariable {
    /// Every variable, in pipeline order.
    #[rustfmt::skip]
    pub const ALL: &[Self] = &[
        variable("RasterizerDiscard", |state| switch(state.rasterizer_discard)),
        variable("ProvokingVertex", |state| state.provoking_vertex.name().into()),
        variable("ClipControl", |state| words([state.clip_origin.name(), state.clip_depth.name()])),
        variable("DepthClamp", |state| switch(state.depth_clamp)),
        variable("Viewport", |state| indexed(state.viewports.map(|rect| rectangle(rect, "whole target")))),
        variable("DepthRange", |state| indexed(state.depth_ranges.map(words))),
        variable("FrontFace", |state| state.front_face.name().into()),
        variable("CullFace", |state| state.cull.name().into()),
        variable("PolygonMode", |state| state.polygon_mode.name().into()),
        variable("PolygonOffset", |state| or_off(state.polygon_offset.map(|offset| words([offset.factor, offset.units])))),
        variable("LineWidth", |state| state.line_width.to_string()),
        variable("PointSize", |state| state.point_size.to_string()),
        variable("PointSizeMode", |state| switch(state.shader_point_size)),
        variable("PointParameter", |state| state.point_sprite_origin.name().into()),
        variable("Scissor", |state| indexed(state.scissors.map(|rect| rectangle(rect, "off")))),
        variable("Multisample", |state| switch(state.multisample.enabled)),
        variable("SampleAlphaToCoverage", |state| switch(state.multisample.alpha_to_coverage)),
        variable("SampleAlphaToOne", |state| switch(state.multisample.alpha_to_one)),
        variable("SampleCoverage", |state| or_off(state.multisample.coverage.map(|coverage| format!("{} {}", coverage.value, switch(coverage.invert))))),
        variable("SampleMaski", |state| or_off(state.multisample.mask.map(mask))),
        variable("MinSampleShading", |state| or_off(state.multisample.min_sample_shading)),
        variable("StencilTest", |state| switch(state.stencil_test)),
        variable("StencilFunc", |state| by_face(state.stencil.map(|face| format!("{} {} {}", face.func.name(), face.reference, mask(face.value_mask))))),
        variable("StencilOp", |state| by_face(state.stencil.map(|face| words(face.operations.map(|operation| operation.name()))))),
        variable("StencilMask", |state| by_face(state.stencil.map(|face| mask(face.write_mask)))),
        variable("DepthTest", |state| switch(state.depth_test)),
        variable("DepthFunc", |state| state.depth_func.name().into()),
        variable("DepthMask", |state| switch(state.depth_mask)),
        variable("Blend", |state| indexed(state.blend.map(|blend| switch(blend.enabled)))),
        variable("BlendFunc", |state| indexed(state.blend.map(|blend| for_color_and_alpha(&blend.factors.map(|factor| factor.name()))))),
        variable("BlendEquation", |state| indexed(state.blend.map(|blend| for_color_and_alpha(&blend.equations.map(|equation| equation.name()))))),
        variable("BlendColor", |state| words(state.blend_color)),
        variable("FramebufferSRGB", |state| switch(state.framebuffer_srgb)),
        variable("LogicOp", |state| or_off(state.logic_op.map(|operation| operation.name()))),
        variable("ColorMask", |state| indexed(state.color_masks.map(|channels| words(channels.map(u8::from))))),
    ];
}

fn switch(is_on: bool) -> String {
    if is_on { "on" } else { "off" }.into()
}

fn or_off(value: Option<impl ToString>) -> String {
    value.map_or("off".into(), |value| value.to_string())
}

fn mask(bits: u32) -> String {
    format!("{bits:#x}")
}

fn words<const N: usize>(values: [impl ToString; N]) -> String {
    values.map(|value| value.to_string()).join(" ")
}

fn rectangle(rect: Option<Rect>, otherwise: &str) -> String {
    rect.map_or(otherwise.into(), |rect| {
        format!("{} {}", words(rect.corner), words(rect.size))
    })
}

/// Formats a list whose first half is for RGB and whose second is for alpha. Equal halves are written once.
fn for_color_and_alpha(names: &[&str]) -> String {
    let (color, alpha) = names.split_at(names.len() / 2);
    if color == alpha { color } else { names }.join(" ")
}

fn by_face([front, back]: [String; 2]) -> String {
    if front == back {
        front
    } else {
        format!("front: {front}; back: {back}")
    }
}

/// Formats the values of every viewport or draw buffer. Neighbours with one value are written as a range.
fn indexed<const N: usize>(values: [String; N]) -> String {
    let mut runs = Vec::new();
    let mut first = 0;
    for run in values.chunk_by(PartialEq::eq) {
        runs.push(match run.len() {
            length if length == N => run[0].clone(),
            1 => format!("[{first}] {}", run[0]),
            length => format!("[{first}-{}] {}", first + length - 1, run[0]),
        });
        first += run.len();
    }
    runs.join("; ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn draw_buffers_are_told_apart_only_where_they_differ() {
        assert_eq!(indexed(["on", "on", "on"].map(String::from)), "on");
        assert_eq!(
            indexed(["off", "on", "on"].map(String::from)),
            "[0] off; [1-2] on"
        );
    }
}
