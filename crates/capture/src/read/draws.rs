//! Reads draws and dispatches. What one may write is read before it, and its vertices after, once OpenGL has accepted it.

use diagnostics::finding::HostMistake;
use gl_types::Topology;
use gl_types::{AttachmentPoint, Stage};
use recorder::constants::*;
use recorder::functions;

use super::barriers::{self, Memory};
use super::framebuffers::{self, Target};
use super::geometry::{self, Assembly, Wanted};
use super::programs::{self, Current};
use super::submission::Submission;
use super::textures::Access;
use super::{
    Lost, Reader, Recording, Result, bindings, buffers, calls, feedback, state, unsupported,
};
use super::{mistakes, submission};
use crate::follow::observed::Observed;
use crate::frame::{Draw, Geometry, InputSource, Setup, Step};
use crate::remote::Gl;
use crate::remote::call;

/// All of a draw that does not depend on how its vertices are sent.
pub struct Prepared {
    pub setup: Setup,
    pub wanted: Vec<Wanted>,
    pub assembly: Assembly,
    /// Whether the draw can be joined to another without a shader seeing the difference.
    pub can_be_joined: bool,
    pub has_evaluation_shader: bool,
    pub feedback: feedback::Effect,
}

impl Prepared {
    /// Fails unless the mode is `GL_PATCHES` just when there is an evaluation shader.
    pub fn check_mode(&self, gl: &mut Gl<'_>, function: &'static str, mode: u32) -> Result<()> {
        match (submission::topology(mode), self.has_evaluation_shader) {
            (Some(Topology::Patches), false) => Err(Lost::mistake(
                gl,
                HostMistake::PatchesWithoutEvaluation { function },
            )),
            (Some(mode), true) if mode != Topology::Patches => Err(Lost::mistake(
                gl,
                HostMistake::NotPatches {
                    function,
                    mode: submission::mode_name(mode),
                },
            )),
            _ => Ok(()),
        }
    }
}

pub struct PendingDraw {
    prepared: Prepared,
    /// The query that counts the vertices of `glDrawTransformFeedback`.
    counter: Option<u32>,
}

pub fn setup(reader: &mut Reader<'_, '_>, target: &Target, program: &Current) -> Result<Setup> {
    let state = state::for_draw(reader, target, program);
    let bindings = bindings::read(reader, program)?;
    let pipeline = &state.pipeline;
    mistakes::note_draw(reader, target, pipeline);
    let tested = [
        (AttachmentPoint::Depth, pipeline.depth_test),
        (AttachmentPoint::Stencil, pipeline.stencil_test),
    ]
    .into_iter()
    .filter(|&(_, is_on)| is_on)
    .map(|(point, _)| point);
    for point in target
        .color_points()
        .chain(tested)
        .filter(|_| !pipeline.rasterizer_discard)
    {
        target.note_access(reader.recording, point, Access::Write);
    }
    Ok(Setup {
        groups: reader.recording.groups.clone(),
        target: target.id,
        state,
        bindings,
        feedback: None,
    })
}

pub fn prepare(reader: &mut Reader<'_, '_>) -> Result<Prepared> {
    reader.gl.prefetch(&reader.recording.usual_queries);
    if reader.api == crate::follow::contexts::Api::Compatibility
        && reader.gl.uint(RENDER_MODE) != RENDER
    {
        return Err(Lost::Idle(
            "OpenGL is selecting or giving feedback, and draws nothing",
        ));
    }
    let program = programs::for_draw(reader)?;
    let target = framebuffers::bound(reader, DRAW_FRAMEBUFFER)?;
    let setup = setup(reader, &target, &program)?;
    let prepared = Prepared {
        wanted: geometry::wanted_by(&program),
        assembly: Assembly::of(&setup.state, &program),
        can_be_joined: ["gl_PrimitiveID", "gl_PrimitiveIDIn"]
            .iter()
            .all(|name| !program.mentions(name)),
        has_evaluation_shader: program.stage(Stage::Evaluation).is_some(),
        feedback: feedback::read(reader, &program)?,
        setup,
    };
    if prepared.has_evaluation_shader {
        reader
            .recording
            .frame
            .patch_sites
            .entry(program.id)
            .or_insert_with(|| reader.gl.caller());
    }
    reader.recording.usual_queries = reader.gl.used_queries();
    Ok(prepared)
}

pub fn before(reader: &mut Reader<'_, '_>, call: &Observed) -> Result<PendingDraw> {
    let prepared = prepare(reader)?;
    if call.position("id").is_none() {
        return Ok(PendingDraw {
            prepared,
            counter: None,
        });
    }
    // OpenGL has no query for the number of vertices in a transform feedback object, but can count those of the draw.
    let counter = reader.gl.generate(functions::glGenQueries);
    if !reader
        .gl
        .ask(call!(glBeginQuery(VERTICES_SUBMITTED, counter)))
        .is_ok
    {
        reader.gl.delete(functions::glDeleteQueries, counter);
        return unsupported("the driver cannot count its vertices");
    }
    Ok(PendingDraw {
        prepared,
        counter: Some(counter),
    })
}

pub fn after(
    reader: &mut Reader<'_, '_>,
    call: &Observed,
    PendingDraw {
        mut prepared,
        counter,
    }: PendingDraw,
    is_accepted: bool,
) -> Result<()> {
    let fed_back_vertices = counter.map(|counter| {
        reader.gl.run(call!(glEndQuery(VERTICES_SUBMITTED)));
        let vertices = calls::query_result(reader, counter);
        reader.gl.delete(functions::glDeleteQueries, counter);
        vertices / call.try_uint("instancecount").unwrap_or(1).max(1)
    });
    prepared.check_mode(reader.gl, reader.function, call.uint("mode"))?;
    if !is_accepted {
        return Ok(());
    }

    reader.gl.prefetch(&reader.recording.usual_vertex_queries);
    let submission = Submission::read(reader.gl, call, fed_back_vertices)?;
    let geometries = geometry::read(
        reader,
        prepared.setup.bindings.program,
        &prepared.wanted,
        &submission,
        prepared.assembly,
    )?;
    reader.recording.usual_vertex_queries = reader.gl.used_queries();

    // A scene's draw cannot read the buffer that it feeds.
    let reads = |buffer| {
        geometries
            .iter()
            .flat_map(|geometry| &geometry.inputs)
            .any(|input| matches!(input.source, InputSource::Array(own, _) if own == buffer))
    };
    prepared
        .feedback
        .repeated
        .take_if(|feedback| reads(feedback.buffer) || geometries.len() != 1);
    push(reader.recording, &prepared, geometries);
    prepared.feedback.apply(reader);
    Ok(())
}

/// Adds a draw for each geometry. Transform feedback that also draws pixels is two draws in a scene.
pub fn push(recording: &mut Recording, prepared: &Prepared, geometries: Vec<Geometry>) {
    for geometry in geometries {
        let feedback = prepared.feedback.repeated.clone();
        if feedback.is_none() || !prepared.setup.state.pipeline.rasterizer_discard {
            recording.push(Step::Draw(Box::new(Draw {
                setup: prepared.setup.clone(),
                geometry: geometry.clone(),
            })));
        }
        if feedback.is_some() {
            recording.push(Step::Draw(Box::new(Draw {
                setup: Setup {
                    feedback,
                    ..prepared.setup.clone()
                },
                geometry,
            })));
        }
    }
}

pub fn dispatch(reader: &mut Reader<'_, '_>, call: &Observed) -> Result<Step> {
    let program = programs::for_dispatch(reader)?;
    let groups = match call.try_wide("indirect") {
        Some(offset) => {
            let buffer = reader.gl.uint(DISPATCH_INDIRECT_BUFFER_BINDING);
            barriers::check(
                reader,
                &Memory::Buffer(
                    buffer,
                    offset as usize..(offset as usize).saturating_add(12),
                ),
                barriers::AS_COMMANDS,
                || "its counts".into(),
            );
            let bytes = buffers::read(
                reader.gl,
                buffer,
                offset as usize..(offset as usize).saturating_add(12),
            );
            bytes.map_or([0; 3], |bytes| bytemuck::pod_read_unaligned(&bytes))
        }
        None => ["num_groups_x", "num_groups_y", "num_groups_z"].map(|name| call.uint(name)),
    };
    if groups.contains(&0) {
        return Err(Lost::Idle("it has no work groups"));
    }
    Ok(Step::Dispatch {
        bindings: bindings::read(reader, &program)?,
        groups,
    })
}
