//! Commands that clear the current target, and the clear with which every frame starts.

use diagnostics::Result;
use gl_types::{AttachmentPoint, ClearValues, DRAW_BUFFERS};

use super::line::Line;
use super::state::{ClearState, Parser};
use super::words::bad_argument;
use crate::step::{Operation, Step, Transfer};

#[derive(Clone, Copy, PartialEq)]
enum BufferKind {
    Color,
    Depth,
    Stencil,
}

const BUFFER_KINDS: &[(&str, BufferKind)] = &[
    ("color", BufferKind::Color),
    ("depth", BufferKind::Depth),
    ("stencil", BufferKind::Stencil),
];

/// Parses `ClearColor`. With no numbers, `Clear` uses the `Background` again.
pub fn clear_color(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.clear.color = line.unless_bare(take_color)?;
    Ok(())
}

fn take_color(line: &mut Line<'_>) -> Result<[f64; 4]> {
    Ok([
        line.required_float("red")?,
        line.required_float("green")?,
        line.required_float("blue")?,
        line.required_float("alpha")?,
    ])
}

pub fn clear_depth(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.clear.depth = line.required_float("depth")? as f32;
    Ok(())
}

pub fn clear_stencil(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.clear.stencil = line.required_integer("stencil value")? as i32;
    Ok(())
}

fn values_of(state: ClearState, background: [f32; 3]) -> ClearValues {
    let usual = ClearValues::all(background);
    ClearValues {
        color: state.color.or(usual.color),
        depth: Some(state.depth),
        stencil: Some(state.stencil),
        ..usual
    }
}

fn add_clear(parser: &mut Parser, line: &Line<'_>, values: ClearValues) {
    let clear = Operation::Clear {
        target: parser.target,
        values,
        state: parser.state.pipeline.clone(),
    };
    parser.transfer(clear, &line.span);
}

/// Parses `Clear`, which clears the kinds of buffer that it names, or else all three.
pub fn clear(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let mut kinds = Vec::new();
    while let Some(word) = line.words.first() {
        let word = word.to_lowercase();
        let name = word
            .trim_start_matches("gl_")
            .trim_end_matches("_buffer_bit");
        match BUFFER_KINDS.iter().find(|(own, _)| *own == name) {
            Some(&(_, kind)) => kinds.push(kind),
            None if name == "|" => {}
            None => break,
        }
        line.take_word();
    }
    line.finish();

    let mut values = values_of(parser.clear, parser.scene.background);
    let is_kept = |kind: BufferKind| !kinds.is_empty() && !kinds.contains(&kind);
    if is_kept(BufferKind::Color) {
        values.color = None;
    }
    if is_kept(BufferKind::Depth) {
        values.depth = None;
    }
    if is_kept(BufferKind::Stencil) {
        values.stencil = None;
    }
    add_clear(parser, line, values);
    Ok(())
}

pub fn clear_buffer(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let mut values = ClearValues::default();
    match line.required_keyword("the kind of buffer", BUFFER_KINDS)? {
        BufferKind::Color => {
            let index = line.required_index("draw buffer", DRAW_BUFFERS)? as u32;
            let is_attached = parser.target.map_or(index == 0, |target| {
                parser.scene.targets[target]
                    .attachments
                    .iter()
                    .any(|attachment| attachment.point == AttachmentPoint::Color(index))
            });
            if !is_attached {
                return Err(bad_argument(
                    format!("the current framebuffer has no colour attachment {index}"),
                    "correct the number, or bind another with `BindFramebuffer`",
                ));
            }
            values.draw_buffer = Some(index);
            values.color = Some(take_color(line)?);
        }
        BufferKind::Depth => values.depth = Some(line.required_float("depth")? as f32),
        BufferKind::Stencil => {
            values.stencil = Some(line.required_integer("stencil value")? as i32)
        }
    }
    line.finish();
    add_clear(parser, line, values);
    Ok(())
}

/// After the whole scene is parsed, adds the step that clears the frame to the last `Background`.
pub fn add_first_clear(parser: &mut Parser) {
    let scene = &mut parser.scene;
    let state = ClearState {
        color: None,
        ..parser.first_frame_clear.unwrap_or_default()
    };
    let operation = Operation::Clear {
        target: None,
        values: values_of(state, scene.background),
        state: Default::default(),
    };
    let clear = scene.transfers.alloc(Transfer {
        span: scene.source.span(0..0),
        operation,
        is_once: false,
    });

    // The memory barriers of leading dispatches would make the driver execute an earlier clear as a separate pass.
    let dispatches = scene
        .steps
        .iter()
        .take_while(|step| matches!(step, Step::Dispatch(_)))
        .count();
    scene.steps.insert(dispatches, Step::Transfer(clear));
}
