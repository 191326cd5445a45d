//! Resolves the user's `Query` to specific shader invocations, and traces them.
//!
//! `trace` chooses one of three ways to select them, each in its own module: by a condition, by a
//! pixel, or by number. All three are methods of `Tracer`, which accumulates the result.

mod by_condition;
mod by_number;
mod by_pixel;

use diagnostics::{Code, Diagnostic, Result};
use gl_types::Stage;
use glsl::TranslatedShader;
use render::{DispatchCall, DrawCall};
use scene::DrawId;

use super::invocations::{self, InvocationKey};
use super::{Invocation, Query, Trace};
use crate::probe::{DrawProbe, Probe};

/// Traces the invocations that `query` selects. Fails with a usage error if there is nothing to
/// trace, except that a condition is allowed to match nothing.
pub fn trace(probe: &Probe<'_>, query: &Query) -> Result<Trace> {
    let mut tracer = Tracer {
        probe,
        query,
        named_draws: None,
        trace: Trace::default(),
    };
    let names_dispatch = query.draw.is_some()
        && probe
            .renderer
            .dispatches()
            .any(|call| tracer.is_named_dispatch(&call));
    let is_about_compute = query.invocation.is_some()
        || query.stage == Some(Stage::Compute)
        || names_dispatch
        || probe.scene().draws.is_empty();

    if let Some(name) = &query.draw {
        tracer.named_draws = Some(if is_about_compute {
            probe.scene().draws_named(name).unwrap_or_default()
        } else {
            probe.scene().draws_named(name)?
        });
    }

    if let Some(condition) = &query.condition {
        tracer.by_condition(condition)?;
    } else if let Some(pixel) = query.pixel {
        tracer.by_pixel(pixel)?;
    } else if is_about_compute {
        tracer.compute_invocation(
            tracer.choose_dispatch()?,
            query.invocation.unwrap_or_default(),
        )?;
    } else {
        tracer.by_number(&probe.draw(tracer.choose_draw()?.id))?;
    }

    let trace = tracer.trace;
    if trace.invocations.is_empty() && trace.matches.is_none() {
        return Err(usage_error(
            format!("there is nothing to trace: {}", why_empty(&trace, query)),
            "pick another stage, or another draw with `--draw LINE`",
        ));
    }
    Ok(trace)
}

/// Returns the step that ends the picture whose pixels a query counts: the last of the draws that it names, among those with
/// the first one's target. A query that names no draw is about the finished frame.
pub fn last_named_step(probe: &Probe<'_>, query: &Query) -> Result<Option<usize>> {
    let Some(name) = &query.draw else {
        return Ok(None);
    };
    let scene = probe.scene();
    let named = scene.draws_named(name)?;
    let last = named
        .iter()
        .rfind(|&&draw| scene.draws[draw].target == scene.draws[named[0]].target);
    Ok(last.map(|&draw| probe.renderer.step_of(draw)))
}

/// Explains why a query selected no invocation.
fn why_empty(trace: &Trace, query: &Query) -> String {
    if let Some(note) = trace.notes.first() {
        return note.clone();
    }
    let line = trace.line;
    match requested_stage(query) {
        Some(Stage::Fragment) if query.pixel.is_none() => {
            "a fragment is picked with `--pixel X,Y`".into()
        }
        Some(stage) => format!("the draw on line {line} has no {} of its own", stage.noun()),
        None => format!("the draw on line {line} has no shader of its own before the rasteriser"),
    }
}

/// Returns the stage that a query names. Asking for a primitive implies the geometry shader.
fn requested_stage(query: &Query) -> Option<Stage> {
    query.stage.or(query.primitive.map(|_| Stage::Geometry))
}

fn usage_error(message: String, help: &str) -> Diagnostic {
    Diagnostic::error(Code::Usage, message).help(help)
}

/// Returns a usage error unless `number` is less than `count`.
fn check_exists(noun: &str, number: u32, count: u64) -> Result<()> {
    if u64::from(number) < count {
        return Ok(());
    }
    let help = count
        .checked_sub(1)
        .map_or("there are none".into(), |last| {
            format!("they go from 0 to {last}")
        });
    Err(usage_error(format!("there is no {noun} {number}"), &help))
}

/// Lists line numbers for a message, up to a length that can still be read.
fn comma_separated(lines: impl Iterator<Item = usize>) -> String {
    lines
        .take(40)
        .map(|line| line.to_string())
        .collect::<Vec<_>>()
        .join(", ")
}

/// Builds up the `Trace` for one query.
struct Tracer<'a> {
    probe: &'a Probe<'a>,
    query: &'a Query,
    /// The draws that the query's `draw` names, if it has one.
    named_draws: Option<Vec<DrawId>>,
    trace: Trace,
}

impl<'a> Tracer<'a> {
    fn wants(&self, stage: Stage) -> bool {
        self.query.stage.is_none_or(|only| only == stage)
    }

    fn is_named_draw(&self, draw: DrawId) -> bool {
        self.named_draws
            .as_ref()
            .is_none_or(|named| named.binary_search(&draw).is_ok())
    }

    fn is_named_dispatch(&self, call: &DispatchCall<'_>) -> bool {
        self.query.draw.as_ref().is_none_or(|name| {
            name.names(
                self.probe.scene(),
                call.program.span,
                call.program.line,
                None,
            )
        })
    }

    /// Chooses the draw to trace. It prefers the first that runs in this frame and has the requested stage, and then, unless
    /// the query names some draws, one that uses tessellation.
    fn choose_draw(&self) -> Result<DrawCall<'a>> {
        let renderer = self.probe.renderer;
        let lacks = |call: &DrawCall<'_>, stage: Stage| {
            call.translation()
                .shader(stage)
                .is_none_or(TranslatedShader::is_fixed_function)
        };
        // Tuples compare field by field and `false` sorts first, so the smallest is the best draw.
        let drawbacks = |call: &DrawCall<'_>| {
            (
                !call.runs(),
                requested_stage(self.query).is_some_and(|stage| lacks(call, stage)),
                self.named_draws.is_none() && lacks(call, Stage::Evaluation),
                self.named_draws.is_none() && lacks(call, Stage::Vertex),
            )
        };

        let candidates = renderer.calls().filter(|call| self.is_named_draw(call.id));
        candidates.min_by_key(drawbacks).ok_or_else(|| {
            usage_error(
                "that names no draw".into(),
                "give the line of a draw, or the name of its program or pass",
            )
        })
    }

    /// Chooses the dispatch to trace, among those on the requested line if there is one. A `Once`
    /// dispatch that ran in an earlier frame is the last choice.
    fn choose_dispatch(&self) -> Result<DispatchCall<'a>> {
        let renderer = self.probe.renderer;
        let has_passed =
            |call: &DispatchCall<'_>| call.program.state.is_once && renderer.frames_past() > 0;

        let candidates = renderer
            .dispatches()
            .filter(|call| self.is_named_dispatch(call));
        candidates.min_by_key(has_passed).ok_or_else(|| {
            match comma_separated(renderer.dispatches().map(|call| call.program.span.line()))
                .as_str()
            {
                "" => usage_error(
                    "the scene dispatches nothing".into(),
                    "pick an invocation with `--patch`, `--vertex` or `--pixel`",
                ),
                lines => usage_error(
                    "no dispatch is on that line".into(),
                    &format!("the dispatches are on lines {lines}"),
                ),
            }
        })
    }

    /// Adds a traced invocation, if there is one, under the number and the title that it is shown with.
    fn add(&mut self, invocation: Option<Invocation>, index: u32, title: String) {
        self.trace
            .invocations
            .extend(invocation.map(|invocation| Invocation {
                index,
                title,
                ..invocation
            }));
    }

    /// Traces one invocation and adds it to the trace, unless the query excludes its stage.
    fn trace_invocation(&mut self, draw: &DrawProbe<'_>, wanted: InvocationKey) -> Result<()> {
        let (stage, index, title) = match wanted {
            InvocationKey::Vertex { index, .. } => (
                Stage::Vertex,
                index.checked_rem(draw.patch_size()).unwrap_or(index),
                format!("vertex {index}"),
            ),
            InvocationKey::Control {
                patch, invocation, ..
            } => (Stage::Control, invocation, format!("patch {patch}")),
            InvocationKey::Evaluation {
                patch, tess_coord, ..
            } => (
                Stage::Evaluation,
                0,
                format!("patch {patch} at {},{}", tess_coord.x, tess_coord.y),
            ),
            InvocationKey::Geometry(header) if draw.patch_size() > 0 => (
                Stage::Geometry,
                header.invocation,
                format!(
                    "a primitive of patch {}, invocation {}",
                    header.primitive, header.invocation
                ),
            ),
            InvocationKey::Geometry(header) => (
                Stage::Geometry,
                header.invocation,
                format!(
                    "primitive {}, invocation {}",
                    header.primitive, header.invocation
                ),
            ),
        };
        let layout = match (stage, draw.tessellation()) {
            (Stage::Evaluation, Some(layout)) => Some(format!(", of {}", layout.domain.name())),
            _ => None,
        };
        if self.wants(stage) {
            self.add(
                invocations::before_raster(draw, wanted)?,
                index,
                title + &layout.unwrap_or_default(),
            );
        }
        Ok(())
    }

    /// Records which draw, instance and patch the trace belongs to.
    fn set_location(&mut self, draw: &DrawProbe<'_>, instance: u32, patch: Option<u32>) {
        self.trace.line = draw.span().line();
        self.trace.instance = Some(instance);
        self.trace.patch = if draw.patch_size() > 0 { patch } else { None };

        let index = |patch: u32| instance as usize * draw.call.patches() as usize + patch as usize;
        self.trace.patch_id = self.trace.patch.map(|patch| crate::PatchId {
            draw: draw.call.id,
            index: index(patch),
        });
    }
}
