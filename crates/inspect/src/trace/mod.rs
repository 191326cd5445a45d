//! The debugger: every value that a run of a shader assigned, as the driver worked it out.
//!
//! A copy of the stage appends each value to a stream of words (`copies`). Only a few of those can
//! leave a shader at once, so the run is repeated, and each pass keeps the next few (`runs`).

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

/// Which runs to trace. The fields are the flags of `tesslab trace`.
#[derive(Clone, Default, PartialEq)]
pub struct Query {
    /// From the top left.
    pub pixel: Option<[u32; 2]>,
    /// The scene's line that draws or dispatches.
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

/// One run of one shader.
pub struct Run {
    pub stage: Stage,
    /// The invocation, or the vertex's place in its patch or primitive.
    pub index: u32,
    /// Which run it is, in words.
    pub title: String,
    /// The shader's own file, and then its includes.
    pub sources: Vec<std::sync::Arc<diagnostics::Source>>,
    pub inputs: Vec<Step>,
    pub uniforms: Vec<Step>,
    pub steps: Vec<Step>,
    pub is_cut_short: bool,
    /// Whether it ended in `discard`.
    pub is_discarded: bool,
    /// The first operation that gave a NaN or an infinity, if a step has one.
    pub cause: Option<Step>,
}

impl Run {
    /// The index of the first step with a NaN or an infinity.
    pub fn first_non_finite(&self) -> Option<usize> {
        self.steps.iter().position(|step| !step.is_finite())
    }

    /// If that step is one such as `x /= y`, it is its own cause.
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

    /// Where that came from, as far as is known.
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
    /// The scene's line that made the runs.
    pub line: usize,
    pub instance: Option<u32>,
    pub patch: Option<u32>,
    pub patch_id: Option<super::PatchId>,
    /// In the order of the pipeline.
    pub runs: Vec<Run>,
    /// In how many runs the condition held, if there was one.
    pub matches: Option<u64>,
    /// What the reader should know about runs that are missing.
    pub notes: Vec<String>,
}
