//! The shader debugger: every value that an invocation assigned, as the driver computed it.
//!
//! An instrumented copy of the stage appends each value to a stream of words (`copies`). A shader can output
//! only a few words at once, so the invocation is repeated, and each pass captures the next part of the
//! stream (`runs`).

mod copies;
mod expression;
pub mod faults;
mod fragments;
pub mod json;
pub mod painting;
mod picking;
mod runs;
mod search;
pub mod text;
mod values;

pub use expression::Expression;
use gl_types::Stage;
use glam::Vec2;

pub use picking::trace;
pub use values::Number;
pub use values::Step;

/// Which invocations to trace. The fields are the flags of `tesslab trace`.
#[derive(Clone, Default, PartialEq)]
pub struct Query {
    /// The pixel to trace, counted from the top left.
    pub pixel: Option<[u32; 2]>,
    /// The line of the scene's draw or dispatch command.
    pub line: Option<usize>,
    pub instance: u32,
    pub patch: Option<u32>,
    pub tess_coord: Option<Vec2>,
    pub vertex: Option<u32>,
    pub primitive: Option<u32>,
    pub invocation: Option<[u32; 3]>,
    pub condition: Option<Expression>,
    pub stage: Option<Stage>,
}

/// The trace of one invocation of one shader.
pub struct Run {
    pub stage: Stage,
    /// The invocation's index, or for a vertex shader the vertex's index in its patch or primitive.
    pub index: u32,
    /// A description of the invocation, such as `vertex 3`.
    pub title: String,
    /// The shader's own file, and then its includes.
    pub sources: Vec<std::sync::Arc<diagnostics::Source>>,
    pub inputs: Vec<Step>,
    pub uniforms: Vec<Step>,
    pub steps: Vec<Step>,
    pub is_cut_short: bool,
    /// Whether the invocation ended in `discard`.
    pub is_discarded: bool,
    /// The first operation that produced a NaN or an infinity, if any step has such a value.
    pub cause: Option<Step>,
}

impl Run {
    /// Returns the index of the first step with a NaN or an infinity.
    pub fn first_non_finite(&self) -> Option<usize> {
        self.steps.iter().position(|step| !step.is_finite())
    }

    /// Describes the first non-finite step if it is a compound assignment such as `x /= y`, which is then the
    /// cause itself.
    fn compound_cause(&self) -> Option<String> {
        let index = self.first_non_finite()?;
        let Step { site, name, .. } = &self.steps[index];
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

    /// Describes where the invocation's first NaN or infinity came from, as far as is known.
    pub fn origin_of_non_finite(&self) -> String {
        let given = self
            .inputs
            .iter()
            .chain(&self.uniforms)
            .find(|input| !input.is_finite());
        let is_made_here = |cause: &&Step| {
            cause.value[..cause.value.len() - 1]
                .iter()
                .flatten()
                .all(|number| number.is_finite())
        };

        match (self.cause.as_ref().filter(is_made_here), given) {
            (Some(cause), _) => format!("made at {} by {}", cause.site.span.brief(), cause.with_operands()),
            (None, Some(input)) => format!("`{}` has one already, as it comes in", input.name),
            (None, None) => self.compound_cause().unwrap_or("no operation of this run made it: it was read from a texture, a buffer or an unset variable".into()),
        }
    }
}

#[derive(Default)]
pub struct Trace {
    /// The line of the scene's draw or dispatch command that was traced.
    pub line: usize,
    pub instance: Option<u32>,
    pub patch: Option<u32>,
    pub patch_id: Option<super::PatchId>,
    /// The traced invocations, in pipeline order.
    pub runs: Vec<Run>,
    /// The number of invocations in which the query's condition held, if it had one.
    pub matches: Option<u64>,
    /// Explanations for the user of why some invocations are missing.
    pub notes: Vec<String>,
}
