//! Writes each of a frame's steps.

use gl_types::Rect;
use gl_types::{Blit, ClearValues, Stage, TextureRegion, Topology};

use super::cameras;
use super::text::{float, joined, number, option, spaced};
use super::uniforms::Viewpoint;
use super::{Writer, geometry, programs, resources, state};
use crate::frame::{Draw, FramebufferId, Step};
use crate::names;

fn bind_framebuffer(writer: &mut Writer<'_>, id: FramebufferId) -> String {
    let name = resources::framebuffer(writer, id);
    writer.text.change(
        "BindFramebuffer",
        "BindFramebuffer frame",
        &format!("BindFramebuffer {name}"),
    );
    name
}

/// Writes the draw that is the step at `index`.
fn draw(writer: &mut Writer<'_>, Draw { setup, geometry }: &Draw, index: usize) {
    let next = writer.frame.steps.get(index + 1);
    let target = bind_framebuffer(writer, setup.target);
    let pass = writer
        .passes
        .group_of(setup)
        .or(writer.passes.has_several_targets.then_some(target));
    writer.text.change(
        "Pass",
        "Pass",
        format!("Pass {}", pass.unwrap_or_default()).trim_end(),
    );
    state::for_draw(&mut writer.text, &setup.state);
    let pipeline = &setup.state.pipeline;
    cameras::for_draw(writer, index, pipeline.clip_depth);
    let placement = writer
        .rewrites
        .cameras
        .as_ref()
        .and_then(|cameras| cameras.placements.get(&index).copied());
    let viewport = pipeline.viewports[0]
        .unwrap_or(Rect::of_size(writer.frame.framebuffers[setup.target].size));
    programs::write(
        writer,
        &setup.bindings,
        Viewpoint {
            placement,
            viewport: Some(viewport),
        },
    );
    if geometry.mode == Topology::Patches {
        let has_control_shader = writer.frame.programs[setup.bindings.program]
            .shaders
            .iter()
            .any(|shader| shader.stage == Stage::Control);
        state::for_patches(&mut writer.text, &setup.state, has_control_shader);
    }

    let Some(feedback) = &setup.feedback else {
        return geometry::write(writer, geometry, setup.bindings.program);
    };
    let buffer = resources::buffer(writer, feedback.buffer);
    writer.text.set(
        "Feedback",
        &format!("Feedback {buffer} {}", spaced(&feedback.outputs)),
    );
    geometry::write(writer, geometry, setup.bindings.program);
    if !matches!(next, Some(Step::Draw(next)) if next.setup.feedback.as_ref().is_some_and(|next| next.continues))
    {
        writer.text.set("Feedback", "EndFeedback");
    }
}

fn clear(writer: &mut Writer<'_>, values: &ClearValues) {
    let mut kinds = Vec::new();
    match (
        values.color.map(|color| joined(color, number)),
        values.draw_buffer,
    ) {
        (Some(color), Some(index)) => writer
            .text
            .line(format!("ClearBuffer color {index} {color}")),
        (Some(color), None) => {
            writer
                .text
                .set("ClearColor", &format!("ClearColor {color}"));
            kinds.push("color");
        }
        (None, _) => {}
    }
    // `ClearDepth` and `ClearStencil` would also change the clear with which every frame begins.
    match values.depth {
        Some(1.0) => kinds.push("depth"),
        Some(depth) => writer
            .text
            .line(format!("ClearBuffer depth {}", float(depth))),
        None => {}
    }
    match values.stencil {
        Some(0) => kinds.push("stencil"),
        Some(stencil) => writer.text.line(format!("ClearBuffer stencil {stencil}")),
        None => {}
    }
    if !kinds.is_empty() {
        writer.text.line(format!("Clear {}", spaced(kinds)));
    }
}

fn blit_arguments(blit: &Blit) -> String {
    let rectangles = blit.rectangles.iter().flatten().map(spaced);
    let words = [
        ("color", blit.color.is_some()),
        ("depth", blit.depth),
        ("stencil", blit.stencil),
        ("linear", blit.is_linear),
    ];
    spaced(
        rectangles.chain(
            words
                .into_iter()
                .filter(|&(_, applies)| applies)
                .map(|(word, _)| word.into()),
        ),
    )
}

fn corner(region: &TextureRegion) -> String {
    format!("{}  {}", region.level, spaced(region.offset))
}

pub fn write(writer: &mut Writer<'_>, index: usize) {
    let line = match &writer.frame.steps[index] {
        Step::Draw(own) => return draw(writer, own, index),
        Step::Dispatch { bindings, groups } => {
            programs::write(writer, bindings, Viewpoint::default());
            format!("Dispatch {}", spaced(groups))
        }
        Step::Clear {
            target,
            state,
            values,
        } => {
            bind_framebuffer(writer, *target);
            state::for_transfer(&mut writer.text, state);
            return clear(writer, values);
        }
        Step::Blit {
            from,
            to,
            state,
            blit,
        } => {
            let [from, to] = [from, to].map(|&id| resources::framebuffer(writer, id));
            state::for_transfer(&mut writer.text, state);
            format!("BlitFramebuffer {from} {to} {}", blit_arguments(blit))
        }
        Step::GenerateMipmap {
            texture,
            parameters,
        } => format!(
            "GenerateMipmap {}",
            resources::texture_with(writer, *texture, parameters)
        ),
        Step::TexSubImage {
            texture,
            region,
            buffer,
            offset,
        } => format!(
            "TexSubImage {} {}  {} {}{}",
            resources::texture(writer, *texture),
            corner(region),
            spaced(region.size),
            resources::buffer(writer, *buffer),
            option("offset", *offset, 0)
        ),
        Step::CopyImage {
            from,
            from_region,
            to,
            to_region,
        } => format!(
            "CopyImageSubData {} {} {} {}  {}",
            resources::texture(writer, *from),
            corner(from_region),
            resources::texture(writer, *to),
            corner(to_region),
            spaced(to_region.size)
        ),
        Step::CopyBuffer {
            from,
            read_offset,
            to,
            write_offset,
            size,
        } => format!(
            "CopyBufferSubData {} {} {read_offset} {write_offset} {size}",
            resources::buffer(writer, *from),
            resources::buffer(writer, *to)
        ),
        Step::Comment(comment) => format!("# {}", names::one_line(comment)),
    };
    writer.text.line(line);
}
