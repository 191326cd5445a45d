//! Reads transform feedback. A scene can repeat it into one buffer, from the start. Otherwise it takes the result as data.

use gl_types::Stage;
use recorder::constants::*;

use super::interface::{self, NAME_BYTES};
use super::programs::Current;
use super::{Reader, Result, buffers};
use crate::frame::{Feedback, Step};
use crate::names;
use crate::remote::{Out, call};

/// The number of transform feedback buffers that OpenGL 4.0 guarantees.
const BUFFERS: u32 = 4;

#[derive(Default)]
pub struct Progress {
    /// Whether nothing has been written since `glBeginTransformFeedback`.
    is_at_start: bool,
}

impl Progress {
    pub fn begin(&mut self) {
        self.is_at_start = true;
    }
}

/// What the next draw does to the transform feedback buffers.
#[derive(Default)]
pub struct Effect {
    /// The feedback that the scene repeats.
    pub repeated: Option<Feedback>,
    /// The buffers that it writes.
    pub buffers: Vec<u32>,
}

pub fn read(reader: &mut Reader<'_, '_>, program: &Current) -> Result<Effect> {
    let gl = &mut *reader.gl;
    let last = program
        .stages
        .iter()
        .rfind(|stage| stage.stage < Stage::Fragment)
        .and_then(|stage| stage.object.as_ref());
    let Some(object) = last.filter(|_| {
        gl.uint(TRANSFORM_FEEDBACK_ACTIVE) != 0 && gl.uint(TRANSFORM_FEEDBACK_PAUSED) == 0
    }) else {
        return Ok(Effect::default());
    };

    let indices = 0..interface::count(gl, object.name, TRANSFORM_FEEDBACK_VARYINGS);
    let replies = gl.ask_all(indices.map(|index| {
        call!(glGetTransformFeedbackVarying(
            object.name,
            index,
            NAME_BYTES,
            0,
            Out(4),
            Out(4),
            Out(NAME_BYTES)
        ))
    }));
    let outputs: Vec<String> = replies.iter().map(|reply| reply.text_at(8)).collect();
    let bound: Vec<u32> = (0..BUFFERS)
        .map(|index| gl.indexed(TRANSFORM_FEEDBACK_BUFFER_BINDING, index).uint())
        .collect();
    let is_one_buffer = (outputs.len() == 1
        || interface::count(gl, object.name, TRANSFORM_FEEDBACK_BUFFER_MODE)
            == INTERLEAVED_ATTRIBS)
        && outputs.iter().all(|name| name != "gl_NextBuffer");
    let is_plain = !outputs.is_empty()
        && outputs
            .iter()
            .all(|name| names::is_variable(name) && !name.contains(['[', '.']));
    let [start, size] = [
        TRANSFORM_FEEDBACK_BUFFER_START,
        TRANSFORM_FEEDBACK_BUFFER_SIZE,
    ]
    .map(|name| gl.indexed(name, 0).uint() as usize);
    let is_whole =
        bound[0] != 0 && start == 0 && (size == 0 || size >= buffers::size(gl, bound[0]));

    let is_at_start = std::mem::take(&mut reader.recording.feedback.is_at_start);
    let continues = !is_at_start
        && matches!(reader.recording.frame.steps.last(), Some(Step::Draw(draw)) if draw.setup.feedback.is_some());
    if !(is_one_buffer && is_plain && is_whole && (is_at_start || continues)) {
        return Ok(Effect {
            repeated: None,
            buffers: bound,
        });
    }
    let buffer = buffers::mirror(reader, bound[0], 0..usize::MAX, &outputs[0])?;
    Ok(Effect {
        repeated: Some(Feedback {
            buffer,
            outputs,
            continues,
        }),
        buffers: vec![bound[0]],
    })
}

impl Effect {
    /// Brings the mirrors up to date with the draw, once it has been made.
    pub fn apply(&self, reader: &mut Reader<'_, '_>) {
        for &name in &self.buffers {
            match self.repeated {
                Some(_) => buffers::mark_written(reader, name),
                None => buffers::mark_stale(reader, name, 0..usize::MAX),
            }
        }
        if self.repeated.is_none() && !self.buffers.is_empty() {
            reader.recording.push(Step::Comment(
                "What this draw wrote by transform feedback is kept as data.".into(),
            ));
        }
    }
}
