//! The shader debugger: records every value that one shader invocation assigns, exactly as the
//! driver computed it.
//!
//! An instrumented copy of the stage appends each value to a *record*, which is a stream of `uvec4`
//! *slots* (see `copies`). A shader can output only a few slots at once, so the invocation is
//! repeated, and each pass reads back the next few slots (see `invocations`).
//!
//! In this module, an `Invocation` is one traced invocation. A *site* is a place in the source where a
//! value is recorded, and a `Step` is one value recorded there. A *watch* is an expression that is
//! injected at a line of the shader.
//!
//! `trace` is the entry point: `picking` resolves a `Query` to invocations, and `text` or `json`
//! formats the resulting `Trace`. `painting` (`--show`) and `faults` (`tesslab check`) inject code
//! in the same way, but into every invocation.

mod alignment;
mod calls;
mod copies;
mod expression;
pub mod faults;
mod flags;
mod fragments;
mod invocations;
pub mod json;
pub mod lines;
pub mod painting;
mod picking;
mod search;
pub mod text;
mod values;
mod visible;

pub use calls::Call;
pub use expression::Expression;
pub use flags::QueryFlags;
use gl_types::Stage;
use glam::Vec2;
pub use picking::{last_named_step, trace};
use scene::DrawName;
pub use search::central_pixel;
pub use values::{Number, Step};

/// Selects the invocations to trace. The fields correspond to the flags of `tesslab trace`.
#[derive(Clone, Default, PartialEq)]
pub struct Query {
    /// The pixel to trace, measured from the top left of the frame.
    pub pixel: Option<[u32; 2]>,
    /// The draw or dispatch, by its line, its program or its pass.
    pub draw: Option<DrawName>,
    pub instance: u32,
    pub patch: Option<u32>,
    pub tess_coord: Option<Vec2>,
    pub vertex: Option<u32>,
    pub primitive: Option<u32>,
    pub invocation: Option<[u32; 3]>,
    pub condition: Option<Expression>,
    pub stage: Option<Stage>,
}

/// The trace of one shader invocation.
pub struct Invocation {
    pub stage: Stage,
    /// The invocation's index, or, for a vertex shader, the vertex's index within its patch or
    /// primitive.
    pub index: u32,
    /// A description of the invocation for the user, such as `vertex 3` or `pixel 10,20`.
    pub title: String,
    /// The shader's source file, followed by the files that it includes.
    pub sources: Vec<std::sync::Arc<diagnostics::Source>>,
    /// The name of the shader's `main`.
    pub main: diagnostics::Span,
    pub inputs: Vec<Step>,
    pub uniforms: Vec<Step>,
    /// The assignments that the invocation executed, and the results of its calls, in order.
    pub steps: Vec<Step>,
    /// Its calls of the user's own functions, in the order that they began.
    pub calls: Vec<Call>,
    /// Whether the trace was truncated because it reached the maximum number of steps.
    pub is_truncated: bool,
    /// Whether the invocation ended in `discard`.
    pub is_discarded: bool,
    /// The first operation that produced a NaN or an infinity. It is searched for only if a step
    /// has such a value.
    pub cause: Option<Step>,
}

impl Invocation {
    /// Returns the index of the first assignment whose value contains a NaN or an infinity.
    pub fn first_non_finite(&self) -> Option<usize> {
        self.steps
            .iter()
            .position(|step| step.is_assignment() && !step.is_finite())
    }

    /// Describes the first non-finite step if it is a compound assignment such as `x /= y`, in
    /// which case the assignment itself is the cause.
    fn compound_cause(&self) -> Option<String> {
        let index = self.first_non_finite()?;
        let Step { site, name, .. } = &self.steps[index];
        // The site's span is the assignment's target, so the operator comes just after it.
        let statement = site.span.source.text[site.span.range.start..]
            .split([';', '\n'])
            .next()?;
        let operator = site.span.source.text[site.span.range.end..]
            .trim_start()
            .get(..2)?;

        let earlier = self.steps[..index]
            .iter()
            .rfind(|earlier| earlier.name == *name);
        let before = earlier
            .map(|earlier| format!(", where `{name}` was {}", earlier.value_text()))
            .unwrap_or_default();
        matches!(operator, "/=" | "*=" | "+=" | "-=")
            .then(|| format!("made at {} by `{statement}`{before}", site.span.brief()))
    }

    /// Describes, as far as is known, where the invocation's first NaN or infinity came from.
    pub fn origin_of_non_finite(&self) -> String {
        let given = self
            .inputs
            .iter()
            .chain(&self.uniforms)
            .find(|input| !input.is_finite());
        // A cause's values are its operands, followed by its result. If an operand was already not
        // finite, the operation only passed it on.
        let is_made_here = |cause: &&Step| {
            cause.value[..cause.value.len() - 1]
                .iter()
                .flatten()
                .all(|number| number.is_finite())
        };

        match (self.cause.as_ref().filter(is_made_here), given) {
            (Some(cause), _) => format!("made at {} by {}", cause.site.span.brief(), cause.with_operands()),
            (None, Some(input)) => format!("`{}` is already NaN or infinite when the stage receives it", input.name),
            (None, None) => self.compound_cause().unwrap_or("no operation in this invocation produced it: it was read from a texture, a buffer or an unset variable".into()),
        }
    }
}

/// The result of a `Query`: the traced invocations of one draw or dispatch.
#[derive(Default)]
pub struct Trace {
    /// The line of the scene file that has the traced draw or dispatch.
    pub line: usize,
    pub instance: Option<u32>,
    pub patch: Option<u32>,
    pub patch_id: Option<super::PatchId>,
    /// The traced invocations, in pipeline order.
    pub invocations: Vec<Invocation>,
    /// The number of invocations in which the query's condition was true, if it had a condition.
    pub matches: Option<u64>,
    /// Notes for the user that explain why some invocations are missing.
    pub notes: Vec<String>,
}
