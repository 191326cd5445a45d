//! Sends each of the frame's calls to the code that reads it.

use diagnostics::finding::HostMistake;
use recorder::constants::*;
use recorder::protocol::Moment;

use super::attributes::{self, VertexCommand};
use super::draws::{self, PendingDraw};
use super::{
    Lost, Reader, Recording, Result, bitmaps, buffers, immediate, replay, textures, transfers,
};
use crate::follow::contexts::Api;
use crate::follow::lists;
use crate::follow::observed::Observed;
use crate::follow::roles::Role;
use crate::frame::Step;
use crate::remote::{Out, call};

/// What is added to the frame if OpenGL accepts the call.
pub enum Pending {
    Nothing,
    Step(Step),
    Draw(Box<PendingDraw>),
}

/// Returns the name of an OpenGL error.
pub fn error_name(error: u32) -> &'static str {
    match error {
        INVALID_ENUM => "GL_INVALID_ENUM",
        INVALID_VALUE => "GL_INVALID_VALUE",
        INVALID_OPERATION => "GL_INVALID_OPERATION",
        STACK_OVERFLOW => "GL_STACK_OVERFLOW",
        STACK_UNDERFLOW => "GL_STACK_UNDERFLOW",
        OUT_OF_MEMORY => "GL_OUT_OF_MEMORY",
        INVALID_FRAMEBUFFER_OPERATION => "GL_INVALID_FRAMEBUFFER_OPERATION",
        _ => "an error",
    }
}

pub fn at_notice(recording: &mut Recording, call: &Observed) {
    match Role::of(call.function) {
        Role::Attribute(attribute) => recording.immediate.add(attribute.decode(call)),
        Role::ArrayElement => recording
            .immediate
            .add(VertexCommand::ArrayElement(call.uint("i"))),
        Role::UnsupportedInBegin if call.name().starts_with("glEval") => {
            recording.omit(call.called.name(), "a scene has no evaluators")
        }
        Role::UnsupportedInBegin => recording.doubt(call.called.name(), "its values are left out"),
        _ => {}
    }
}

pub fn at_stop(reader: &mut Reader<'_, '_>, call: &Observed, moment: Moment) {
    match (Role::of(call.function), moment) {
        (Role::Query | Role::LookUpUniform, Moment::After { error: 0, .. })
            if !call.name().starts_with("glGetQuery") => {}
        (Role::Begin, _) => immediate::run(reader, VertexCommand::Begin(call.uint("mode"))),
        (Role::End, _) => immediate::run(reader, VertexCommand::End),
        (Role::Rect, Moment::Before) => attributes::rectangle(reader.gl, call)
            .into_iter()
            .for_each(|command| immediate::run(reader, command)),
        (Role::Rect, _) => {}
        (Role::CallList, _) => {
            let calls = lists::calls_of_lists(reader.gl, call);
            replay::run(reader, &calls);
        }
        (Role::Material, _) if reader.recording.immediate.is_in_primitive() => reader
            .recording
            .omit(reader.function, immediate::MATERIAL_IN_PRIMITIVE),
        _ if reader.recording.immediate.is_in_primitive() => {}

        (role, Moment::Before) => {
            immediate::interrupt(reader.recording);
            reader.recording.pending = (role != Role::Material).then(|| before(reader, call, role));
        }
        (role, Moment::After { error, .. }) => {
            immediate::interrupt(reader.recording);
            match reader.recording.pending.take() {
                Some(pending) => complete(reader, call, pending, error),
                None if error == 0 => after(reader, call, role),
                // A uniform's own errors are explained elsewhere, and so is a program that failed to link.
                None if role == Role::Uniform
                    || reader.group.sources.builds.has_failed(call.uint("program")) => {}
                None => reader.mistake(HostMistake::GlError {
                    function: reader.function,
                    error: error_name(error),
                    detail: None,
                }),
            }
        }
        (_, Moment::Past) => {}
    }
}

/// Reads what a call is about to change.
fn before(reader: &mut Reader<'_, '_>, call: &Observed, role: Role) -> Result<Pending> {
    match role {
        Role::Draw | Role::Clear | Role::Bitmap if reader.recording.is_discarding => {
            Err(Lost::Idle("conditional rendering discards it"))
        }
        Role::Draw => Ok(Pending::Draw(Box::new(draws::before(reader, call)?))),
        Role::Dispatch => draws::dispatch(reader, call).map(Pending::Step),
        Role::Bitmap => bitmaps::read(reader, call),
        Role::Clear => transfers::clear(reader, call),
        Role::Blit => transfers::blit(reader, call),
        Role::CopyBuffer => buffers::copy(reader, call),
        Role::CopyImage => transfers::copy_image(reader, call),
        _ => Ok(Pending::Nothing),
    }
}

fn complete(reader: &mut Reader<'_, '_>, call: &Observed, pending: Result<Pending>, error: u32) {
    let outcome = match pending {
        Ok(Pending::Draw(draw)) => draws::after(reader, call, *draw, error == 0),
        Ok(Pending::Step(step)) if error == 0 => {
            reader.recording.push(step);
            Ok(())
        }
        Ok(_) => Ok(()),
        Err(lost) => Err(lost),
    };
    reader.recording.stores.end_call(error == 0);
    let lost = match outcome {
        Err(mistake @ Lost::Mistake(_)) => mistake,
        _ if error != 0 => {
            let detail = refusal_help(reader, call, error).map(String::from);
            Lost::mistake(
                reader.gl,
                HostMistake::GlError {
                    function: reader.function,
                    error: error_name(error),
                    detail,
                },
            )
        }
        Err(lost) => lost,
        Ok(()) => return,
    };
    reader.recording.leave_out(reader.function, lost);
}

/// Returns what to do about a refused draw or clear, for the usual causes.
fn refusal_help(reader: &mut Reader<'_, '_>, call: &Observed, error: u32) -> Option<&'static str> {
    let is_core_draw = Role::of(call.function) == Role::Draw && reader.api == Api::Core;
    match error {
        INVALID_FRAMEBUFFER_OPERATION => {
            Some("the framebuffer is incomplete; `glCheckFramebufferStatus` says why")
        }
        INVALID_OPERATION if is_core_draw && reader.gl.uint(VERTEX_ARRAY_BINDING) == 0 => Some(
            "the core profile needs a vertex array object: call `glGenVertexArrays` and `glBindVertexArray`",
        ),
        _ if is_core_draw && matches!(call.uint("mode"), QUADS..=POLYGON) => Some(
            "the core profile has no quads or polygons: draw triangles, or `GL_PATCHES` of four vertices",
        ),
        _ => None,
    }
}

/// Takes account of a call that has succeeded.
fn after(reader: &mut Reader<'_, '_>, call: &Observed, role: Role) {
    match role {
        Role::WriteBuffer => buffers::after_write(reader, call),
        Role::WriteTexture => textures::after_write(reader, call),
        Role::CopyToTexture => transfers::after_copy_to_texture(reader, call),
        Role::GenerateMipmap => transfers::after_generate_mipmap(reader, call),
        Role::Delete => after_delete(reader, call),
        Role::ReadBack => buffers::after_write_to_bound(reader, PIXEL_PACK_BUFFER_BINDING),
        Role::Query => {
            buffers::after_write_to_bound(reader, QUERY_BUFFER_BINDING);
            buffers::mark_stale(reader, call.uint("buffer"), 0..usize::MAX);
        }
        Role::MemoryBarrier => reader.recording.stores.barrier(call.uint("barriers")),
        Role::BeginFeedback => reader.recording.feedback.begin(),
        Role::BeginConditionalRender => {
            reader.recording.is_discarding = !meets_condition(reader, call)
        }
        Role::EndConditionalRender => reader.recording.is_discarding = false,
        Role::PushGroup => {
            let address = call.wide("message|marker");
            let name = match call.int("length") {
                length @ 1.. => reader.gl.read(address, length as usize),
                _ => reader.gl.read_string(address),
            };
            reader
                .recording
                .groups
                .push(String::from_utf8_lossy(&name).into_owned());
        }
        Role::PopGroup => drop(reader.recording.groups.pop()),
        Role::Unsupported => reader.recording.leave_out(
            reader.function,
            Lost::Unsupported("a scene has no such command".into()),
        ),
        Role::Extension => reader
            .recording
            .doubt(reader.function, "tesslab does not know this extension"),
        _ => {}
    }
}

/// Forgets the objects that have been deleted or given new storage, since their names now mean something else.
fn after_delete(reader: &mut Reader<'_, '_>, call: &Observed) {
    let names: Vec<u32> = match call.try_wide("buffers|textures|renderbuffers") {
        Some(address) => reader.gl.read_values(address, call.uint("n") as usize),
        None => vec![
            call.try_uint("renderbuffer")
                .unwrap_or_else(|| reader.gl.uint(RENDERBUFFER_BINDING)),
        ],
    };
    for name in names {
        match call.name() {
            "glDeleteBuffers" => buffers::forget(reader, name),
            "glDeleteTextures" => textures::forget(reader, textures::Object::Texture(name)),
            _ => textures::forget(reader, textures::Object::Renderbuffer(name)),
        }
    }
}

/// Whether the query of a `glBeginConditionalRender` lets the draws run.
fn meets_condition(reader: &mut Reader<'_, '_>, call: &Observed) -> bool {
    let is_inverted =
        (QUERY_WAIT_INVERTED..=QUERY_BY_REGION_NO_WAIT_INVERTED).contains(&call.uint("mode"));
    (query_result(reader, call.uint("id")) != 0) != is_inverted
}

/// Waits for a query's result.
pub fn query_result(reader: &mut Reader<'_, '_>, query: u32) -> u32 {
    let buffer = reader.gl.uint(QUERY_BUFFER_BINDING);
    reader.gl.run(call!(glBindBuffer(QUERY_BUFFER, 0)));
    let result = reader
        .gl
        .ask(call!(glGetQueryObjectuiv(query, QUERY_RESULT, Out(4))))
        .uint();
    reader.gl.run(call!(glBindBuffer(QUERY_BUFFER, buffer)));
    result
}
