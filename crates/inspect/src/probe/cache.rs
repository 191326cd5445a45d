//! Caches the instrumented copies of a renderer's programs, so that each is compiled and linked
//! once.

use std::rc::Rc;

use diagnostics::finding::Failure;
use diagnostics::{Code, Diagnostic, Result};
use glsl::user_names;
use gpu::{BuildError, Program, SharedFeedback};
use render::{
    DrawCall, PipelineId, ProgramBindings, ProgramBindingsId, ProgramCall, VertexBindings,
    VertexBindingsId,
};

use super::Instrumentation;
use super::memo::Memo;

/// The GPU objects that inspection creates for one renderer. The cache is keyed by that renderer's
/// handles, so it must not be used with any other renderer.
pub struct ProbeCache {
    pub(super) objects: Memo,
    pub(super) feedback: SharedFeedback,
}

/// Which index list an instrumented copy draws with.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Indices {
    /// The draw's own indices, if it has any.
    Own,
    /// The indices with the adjacent vertices removed. Without a geometry shader, transform
    /// feedback does not accept the adjacency primitive modes.
    WithoutAdjacency,
}

/// An instrumented copy of a draw's program, bound to the same uniforms and vertex inputs as the
/// original.
pub struct BoundCopy {
    pub bindings: Rc<ProgramBindings>,
    pub vertices: VertexBindings,
}

// The keys of the cache's three levels. Many draws can share a linked program, fewer share its
// uniform bindings, and fewer still share its vertex bindings.
#[derive(PartialEq, Eq, Hash)]
struct ProgramKey(PipelineId, Instrumentation);

#[derive(PartialEq, Eq, Hash)]
struct BindingsKey(ProgramBindingsId, Instrumentation);

#[derive(PartialEq, Eq, Hash)]
struct CopyKey(VertexBindingsId, Instrumentation, Indices);

impl ProbeCache {
    pub fn new(feedback: SharedFeedback) -> Self {
        Self {
            objects: Memo::default(),
            feedback,
        }
    }

    /// Returns the instrumented copy of a draw, building it on first use.
    pub(super) fn copy(
        &self,
        call: DrawCall<'_>,
        instrumentation: &Instrumentation,
        indices: Indices,
    ) -> Result<Rc<BoundCopy>> {
        let key = CopyKey(call.handles.vertices, instrumentation.clone(), indices);
        self.objects.get_or_make(key, || {
            let bindings = self.bindings(call, instrumentation)?;
            let other_indices = match indices {
                Indices::Own => None,
                Indices::WithoutAdjacency if call.draws_buffer_range() => {
                    let message = "a draw with adjacency whose counts are in a buffer, or that draws a range, cannot be inspected before its geometry shader";
                    return Err(Diagnostic::error(Code::Driver, message).at(&call.draw.span).help("draw it with `Draw`"));
                }
Indices::WithoutAdjacency => Some(call.mesh.indices_without_adjacency()),
            };
            let vertices = call.bind_vertices(&bindings, other_indices.as_deref())?;
            Ok(Rc::new(BoundCopy { bindings, vertices }))
        })
    }

    fn bindings(
        &self,
        call: DrawCall<'_>,
        instrumentation: &Instrumentation,
    ) -> Result<Rc<ProgramBindings>> {
        self.program_copy(
            call.program(),
            call.handles.pipeline,
            call.handles.bindings,
            instrumentation,
        )
    }

    /// Returns the instrumented copy of a program with its uniforms bound, building it on first
    /// use.
    pub(super) fn program_copy(
        &self,
        call: ProgramCall<'_>,
        pipeline: PipelineId,
        bindings: ProgramBindingsId,
        instrumentation: &Instrumentation,
    ) -> Result<Rc<ProgramBindings>> {
        let key = BindingsKey(bindings, instrumentation.clone());
        self.objects.get_or_make(key, || {
            let key = ProgramKey(pipeline, instrumentation.clone());
            let program = self
                .objects
                .get_or_make(key, || link(call, instrumentation))?;
            Ok(Rc::new(call.bind_copy(program)))
        })
    }
}

/// Compiles and links an instrumented copy. If the driver rejects it, the error is
/// `Failure::CopyRefused`, with the driver's log.
fn link(call: ProgramCall<'_>, instrumentation: &Instrumentation) -> Result<Rc<Program>> {
    let stages = instrumentation.emit(&call.pipeline.translation, call.pipeline.fallbacks);
    let log = match Program::new(call.device(), &stages, &instrumentation.captured) {
        Ok(program) => return Ok(Rc::new(program)),
        Err(BuildError::Compile(mut logs)) => logs.remove(0).text,
        Err(BuildError::Link(log)) => log,
    };

    Err(Diagnostic::new(
        Failure::CopyRefused {
            log: user_names(log.trim()),
        },
        call.span,
    ))
}
