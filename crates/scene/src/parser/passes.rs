//! Commands for compute dispatches and transform feedback, which fill buffers, and for draws that read their
//! counts from a buffer.

use std::sync::Arc;

use diagnostics::finding::SceneText;
use diagnostics::{Report, Result, Span};
use gl_types::{BindingKind, Topology};

use super::buffers::take_buffer;
use super::line::Line;
use super::state::Parser;
use super::vertices::MODES;
use super::words::bad_argument;
use crate::{BufferBinding, Dispatch, Feedback, Geometry, Step};

/// Parses `BindBuffer` or `BindBufferRange`. With no buffer, it unbinds the binding point for later draws and dispatches.
pub fn bind_buffer(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let kinds = [
        BindingKind::Storage,
        BindingKind::Uniform,
        BindingKind::Atomic,
    ];
    let kind = line.required_keyword("the kind", &kinds.map(|kind| (kind.keyword(), kind)))?;
    let binding = line.required_number("binding")? as u32;
    let has_range = line.name.to_lowercase().ends_with("range");
    let bound = line.unless_bare(|line| {
        let buffer = take_buffer(parser, line)?;
        let range = if has_range {
            Some(super::buffers::take_range(line)?)
        } else {
            None
        };
        line.finish();
        Ok(BufferBinding {
            kind,
            binding,
            buffer,
            range,
            span: line.span.clone(),
        })
    })?;

    let buffers = Arc::make_mut(&mut parser.state.buffers);
    buffers.retain(|earlier| (earlier.kind, earlier.binding) != (kind, binding));
    buffers.extend(bound.clone());
    parser.scene.buffer_bindings.extend(bound);
    Ok(())
}

/// Parses `Compute`. With no file, it cancels an earlier `Compute`, so the next `Program` is a graphics
/// program.
pub fn compute(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.next_compute = line.file().ok();
    Ok(())
}

pub fn dispatch(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let Some(program) = parser.compute_program else {
        return Err(bad_argument(
            "there is no compute program to dispatch",
            "put `Compute FILE` and then `Program NAME` before it",
        ));
    };
    let x = line.required_number("number of work groups")?;
    let y = line.integer_value("y")?.unwrap_or(1);
    let z = line.integer_value("z")?.unwrap_or(1);
    line.finish();

    let program = parser.use_program(program);
    parser.compute_program = Some(program);
    let dispatch = parser.scene.dispatches.alloc(Dispatch {
        span: line.span.clone(),
        program,
        groups: [x, y, z].map(|count| count as u32),
        state: parser.state.clone(),
    });
    parser.scene.steps.push(Step::Dispatch(dispatch));
    Ok(())
}

/// Parses a primitive mode, rejecting quads and polygons. Those are triangulated at load time, which needs
/// the vertex count in advance.
pub fn non_legacy_topology(line: &mut Line<'_>) -> Result<Topology> {
    let topology = line.required_keyword("the mode", MODES)?;
    if topology.is_legacy() {
        return Err(bad_argument(
            format!("`{}` cannot draw quads or polygons", line.name),
            "use `gl_patches` or `gl_triangles`",
        ));
    }
    Ok(topology)
}

pub fn draw_feedback(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let topology = non_legacy_topology(line)?;
    let buffer = take_buffer(parser, line)?;
    line.finish();

    parser.draw(Geometry::FedBack(topology, buffer), &line.span);
    Ok(())
}

pub fn feedback(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    if parser.feedback.is_some() {
        return Err(bad_argument(
            "the last `Feedback` is still open",
            "put `EndFeedback` before this one",
        ));
    }
    let buffer = take_buffer(parser, line)?;
    let outputs: Vec<String> =
        std::iter::from_fn(|| line.take_indexed_name().map(String::from)).collect();
    if outputs.is_empty() {
        return Err(line.missing_argument("an output's name"));
    }

    let feedback = parser.scene.feedbacks.alloc(Feedback {
        span: line.span.clone(),
        buffer,
        outputs,
        is_once: parser.state.is_once,
    });
    parser.feedback = Some(feedback);
    parser.scene.steps.push(Step::BeginFeedback(feedback));
    Ok(())
}

pub fn end_feedback(parser: &mut Parser, _: &mut Line<'_>) -> Result<()> {
    parser.feedback.take().map(drop).ok_or_else(|| {
        SceneText::NothingToEnd {
            opening: "Feedback",
        }
        .into()
    })
}

/// Parses `Once`, which opens a block of commands that run only in the first frame.
pub fn once(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    if parser.once.is_some() {
        return Err(bad_argument(
            "the last `Once` is still open",
            "put `EndOnce` before this one",
        ));
    }

    parser.once = Some(line.span.clone());
    parser.state.is_once = true;
    Ok(())
}

pub fn end_once(parser: &mut Parser, _: &mut Line<'_>) -> Result<()> {
    parser
        .once
        .take()
        .ok_or(SceneText::NothingToEnd { opening: "Once" })?;
    parser.state.is_once = false;
    Ok(())
}

/// After the whole scene is parsed, reports an unclosed `Feedback` or `Once`, and any `DrawFeedback` whose
/// buffer no `Feedback` writes.
pub fn finish(parser: &Parser, report: &mut Report) {
    let scene = &parser.scene;
    let unclosed = |name: &str, span: &Span| {
        let problem = bad_argument(
            format!("this `{name}` has no `End{name}`"),
            "add one after the last command that it is for",
        );
        problem.at(span)
    };
    if let Some(feedback) = parser.feedback {
        report.push(unclosed("Feedback", &scene.feedbacks[feedback].span));
    }
    if let Some(span) = &parser.once {
        report.push(unclosed("Once", span));
    }

    for draw in scene.draws.values() {
        if let Geometry::FedBack(_, buffer) = draw.geometry
            && !scene
                .feedbacks
                .values()
                .any(|feedback| feedback.buffer == buffer)
        {
            let message = format!("no `Feedback` writes to `{}`", scene.buffers[buffer].name);
            report.push(
                bad_argument(
                    message,
                    "name a buffer that a `Feedback` writes to, or use `Draw`",
                )
                .at(&draw.span),
            );
        }
    }
}
