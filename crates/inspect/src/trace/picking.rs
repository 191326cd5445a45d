//! Resolves the user's `Query` to specific shader invocations, and traces them.

use diagnostics::{Code, Diagnostic, Result};
use gl_types::{Domain, Stage};
use glam::Vec2;
use glsl::{TranslatedShader, Watch};
use render::{DispatchCall, DrawCall};

use super::copies::{Header, RecordingPlan, tracing_plan};
use super::expression::Located;
use super::fragments::PixelFrame;
use super::invocations::{self, InvocationKey};
use super::{Expression, Invocation, Query, Trace, search};
use crate::probe::{DrawProbe, Probe};

/// Traces the invocations that `query` selects. Fails with a usage error if there is nothing to
/// trace, except that a condition is allowed to match nothing.
pub fn trace(probe: &Probe<'_>, query: &Query) -> Result<Trace> {
    let mut tracer = Tracer {
        probe,
        query,
        trace: Trace::default(),
    };
    let names_dispatch = query.line.is_some_and(|line| {
        probe
            .renderer
            .dispatches()
            .any(|call| call.program.span.line() == line)
    });
    let is_of_compute = query.invocation.is_some()
        || query.stage == Some(Stage::Compute)
        || names_dispatch
        || probe.scene().draws.is_empty();

    if let Some(condition) = &query.condition {
        tracer.where_holds(condition)?;
    } else if let Some(pixel) = query.pixel {
        tracer.pixel(pixel)?;
    } else if is_of_compute {
        tracer.invocation(tracer.dispatch()?, query.invocation.unwrap_or_default())?;
    } else {
        tracer.by_number(&probe.draw(tracer.draw()?.id))?;
    }

    let trace = tracer.trace;
    if trace.invocations.is_empty() && trace.matches.is_none() {
        let why = trace.notes.first().cloned().unwrap_or_else(|| {
            match query.stage.or(query.primitive.map(|_| Stage::Geometry)) {
                Some(Stage::Fragment) if query.pixel.is_none() => {
                    "a fragment is picked with `--pixel X,Y`".into()
                }
                Some(stage) => format!(
                    "the draw on line {} has no {} of its own",
                    trace.line,
                    stage.noun()
                ),
                None => format!(
                    "the draw on line {} has no shader of its own before the rasteriser",
                    trace.line
                ),
            }
        });
        return Err(usage(
            format!("there is nothing to trace: {why}"),
            "pick another stage, or another draw with `--draw LINE`",
        ));
    }
    Ok(trace)
}

fn usage(message: String, help: &str) -> Diagnostic {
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
    Err(usage(format!("there is no {noun} {number}"), &help))
}

fn listed(lines: impl Iterator<Item = usize>) -> String {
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
    trace: Trace,
}

impl<'a> Tracer<'a> {
    fn wants(&self, stage: Stage) -> bool {
        self.query.stage.is_none_or(|only| only == stage)
    }

    fn is_on_line(&self, line: usize) -> bool {
        self.query.line.is_none_or(|wanted| wanted == line)
    }

    /// Chooses the draw to trace, among those on the requested line if there is one. It prefers the
    /// first draw that runs in this frame and has the requested stage, and then one that uses
    /// tessellation.
    fn draw(&self) -> Result<DrawCall<'a>> {
        let renderer = self.probe.renderer;
        let implied = self.query.primitive.map(|_| Stage::Geometry);
        let stages = [self.query.stage.or(implied), Some(Stage::Evaluation)];
        let lacks = |call: &DrawCall<'_>| {
            stages.map(|stage| {
                stage.is_some_and(|stage| {
                    call.translation()
                        .shader(stage)
                        .is_none_or(TranslatedShader::is_fixed)
                })
            })
        };

        let candidates = renderer
            .calls()
            .filter(|call| self.is_on_line(call.draw.span.line()));
        candidates
            .min_by_key(|call| {
                (
                    !call.runs(),
                    lacks(call),
                    call.translation().vertex_shader().is_fixed(),
                )
            })
            .ok_or_else(|| {
                let lines = listed(renderer.calls().map(|call| call.draw.span.line()));
                usage(
                    format!("no draw is on line {}", self.query.line.unwrap_or(0)),
                    &format!("the draws are on lines {lines}"),
                )
            })
    }

    /// Chooses the dispatch to trace, among those on the requested line if there is one. A `Once`
    /// dispatch that ran in an earlier frame is the last choice.
    fn dispatch(&self) -> Result<DispatchCall<'a>> {
        let renderer = self.probe.renderer;
        let has_passed =
            |call: &DispatchCall<'_>| call.program.state.is_once && renderer.frames_past() > 0;

        let candidates = renderer
            .dispatches()
            .filter(|call| self.is_on_line(call.program.span.line()));
        candidates.min_by_key(has_passed).ok_or_else(|| {
            match listed(renderer.dispatches().map(|call| call.program.span.line())).as_str() {
                "" => usage(
                    "the scene dispatches nothing".into(),
                    "pick an invocation with `--patch`, `--vertex` or `--pixel`",
                ),
                lines => usage(
                    "no dispatch is on that line".into(),
                    &format!("the dispatches are on lines {lines}"),
                ),
            }
        })
    }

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
    fn add_wanted(&mut self, draw: &DrawProbe<'_>, wanted: InvocationKey) -> Result<()> {
        let (stage, index, title) = match wanted {
            InvocationKey::Vertex { place, .. } => (
                Stage::Vertex,
                place.checked_rem(draw.patch_size()).unwrap_or(place),
                format!("vertex {place}"),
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
            InvocationKey::Geometry(key) if draw.patch_size() > 0 => (
                Stage::Geometry,
                key.invocation,
                format!(
                    "a primitive of patch {}, invocation {}",
                    key.primitive, key.invocation
                ),
            ),
            InvocationKey::Geometry(key) => (
                Stage::Geometry,
                key.invocation,
                format!("primitive {}, invocation {}", key.primitive, key.invocation),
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
    fn note_place(&mut self, draw: &DrawProbe<'_>, instance: u32, patch: Option<u32>) {
        self.trace.line = draw.span().line();
        self.trace.instance = Some(instance);
        self.trace.patch = if draw.patch_size() > 0 { patch } else { None };

        let index = |patch: u32| instance as usize * draw.call.patches() as usize + patch as usize;
        self.trace.patch_id = self.trace.patch.map(|patch| crate::PatchId {
            draw: draw.call.id,
            index: index(patch),
        });
    }

    /// Traces the invocations selected by instance, patch, vertex or primitive index.
    fn by_number(&mut self, draw: &DrawProbe<'_>) -> Result<()> {
        let Query {
            instance,
            patch,
            tess_coord,
            vertex,
            primitive,
            stage,
            ..
        } = *self.query;
        let vertices = draw.call.full_range().vertices.end;
        check_exists("instance", instance, draw.call.instances().into())?;
        self.note_place(draw, instance, patch);

        if let Some(place) = vertex {
            let (offset, count) = patch.map_or((0, vertices), |patch| {
                (patch.saturating_mul(draw.patch_size()), draw.patch_size())
            });
            check_exists(
                "patch",
                patch.unwrap_or(0),
                draw.call.patches().max(1).into(),
            )?;
            check_exists("vertex", place, count.into())?;
            return self.add_wanted(
                draw,
                InvocationKey::Vertex {
                    instance,
                    place: offset + place,
                },
            );
        }
        if draw.patch_size() == 0 {
            check_exists("patch", patch.unwrap_or(0), patch.is_none().into())?;
            let number = primitive.unwrap_or(0);
            check_exists(
                "primitive",
                number,
                draw.call.mesh.topology.primitives_in(vertices).into(),
            )?;
            self.vertices_of(draw, instance, number)?;
            return self.geometry_invocations(draw, number);
        }

        if let Some(number) = primitive.or((stage == Some(Stage::Geometry)).then_some(0)) {
            return self.geometry_invocations(draw, number);
        }
        let patch = patch.unwrap_or(0);
        check_exists("patch", patch, draw.call.patches().into())?;
        self.note_place(draw, instance, Some(patch));
        self.patch(draw, instance, patch)?;

        let is_only_stage = stage == Some(Stage::Evaluation) || self.trace.invocations.is_empty();
        match tess_coord.or(is_only_stage.then_some(Vec2::ZERO)) {
            Some(tess_coord) => self.nearest_vertex(draw, instance, patch, tess_coord),
            None => Ok(()),
        }
    }

    fn vertices_of(&mut self, draw: &DrawProbe<'_>, instance: u32, primitive: u32) -> Result<()> {
        let places = draw
            .call
            .mesh
            .topology
            .vertex_indices_of(primitive, draw.call.full_range().vertices.end);
        for (index, place) in (0..).zip(places) {
            if self.wants(Stage::Vertex) {
                self.add(
                    invocations::before_raster(draw, InvocationKey::Vertex { instance, place })?,
                    index,
                    format!("vertex {place}"),
                );
            }
        }
        Ok(())
    }

    /// Traces all the vertex and control shader invocations of a patch.
    fn patch(&mut self, draw: &DrawProbe<'_>, instance: u32, patch: u32) -> Result<()> {
        for place in invocations::range_of(draw, instance, patch).vertices {
            self.add_wanted(draw, InvocationKey::Vertex { instance, place })?;
        }
        self.invocations(draw, instance, patch)
    }

    /// Traces all the control shader invocations of a patch.
    fn invocations(&mut self, draw: &DrawProbe<'_>, instance: u32, patch: u32) -> Result<()> {
        for invocation in 0..draw
            .translation()
            .input_vertices(Stage::Evaluation, draw.patch_size())
        {
            self.add_wanted(
                draw,
                InvocationKey::Control {
                    instance,
                    patch,
                    invocation,
                },
            )?;
        }
        Ok(())
    }

    /// Traces the evaluation shader invocation of a patch whose `gl_TessCoord` is closest to
    /// `near`.
    fn nearest_vertex(
        &mut self,
        draw: &DrawProbe<'_>,
        instance: u32,
        patch: u32,
        near: Vec2,
    ) -> Result<()> {
        if !self.wants(Stage::Evaluation) {
            return Ok(());
        }
        let is_barycentric = draw
            .tessellation()
            .is_some_and(|tessellation| tessellation.domain == Domain::Triangles);
        let distance = |header: &Header| {
            let offset = header.tess_coord - near;
            offset.length_squared()
                + if is_barycentric {
                    offset.element_sum().powi(2)
                } else {
                    0.0
                }
        };

        let vertices = invocations::headers(
            draw,
            Stage::Evaluation,
            invocations::range_of(draw, instance, patch),
        )?;
        let Some(nearest) = vertices
            .iter()
            .min_by(|one, other| distance(one).total_cmp(&distance(other)))
        else {
            self.trace.notes.push(format!(
                "an outer level discards patch {patch}, so the evaluation shader does not run"
            ));
            return Ok(());
        };
        self.add_wanted(
            draw,
            InvocationKey::Evaluation {
                instance,
                patch,
                tess_coord: nearest.tess_coord,
            },
        )
    }

    /// Traces all the geometry shader invocations for input primitive `number`. With tessellation,
    /// primitives are numbered within the requested patch, or across all patches if none was
    /// requested.
    fn geometry_invocations(&mut self, draw: &DrawProbe<'_>, number: u32) -> Result<()> {
        if !draw.has(Stage::Geometry) {
            return Ok(());
        }
        let Query {
            instance, patch, ..
        } = *self.query;
        let parts = match (draw.patch_size(), patch) {
            (0, _) => number..number + 1,
            (_, Some(patch)) => {
                check_exists("patch", patch, draw.call.patches().into())?;
                patch..patch + 1
            }
            (_, None) => 0..draw.call.patches(),
        };

        let mut passed = 0;
        for part in parts {
            let headers = invocations::headers(
                draw,
                Stage::Geometry,
                invocations::range_of(draw, instance, part),
            )?;
            let firsts: Vec<&Header> = headers
                .iter()
                .filter(|key| key.invocation == 0 && key.primitive == part)
                .collect();
            let place = if draw.patch_size() == 0 {
                0
            } else {
                number as usize - passed
            };

            if let Some(first) = firsts.get(place) {
                self.note_place(draw, instance, Some(part));
                let mut same = headers
                    .iter()
                    .filter(|key| (key.primitive, key.key) == (first.primitive, first.key));
                return same
                    .try_for_each(|&key| self.add_wanted(draw, InvocationKey::Geometry(key)));
            }
            passed += firsts.len();
        }
        check_exists("primitive", number, passed as u64)
    }

    /// Traces the fragment visible at a pixel, and the invocations of the earlier stages that
    /// produced it.
    fn pixel(&mut self, pixel @ [x, y]: [u32; 2]) -> Result<()> {
        let only = self.query.line.map(|_| self.draw()).transpose()?;
        let size @ [width, height] = only.map_or(self.probe.inputs.size, |call| {
            call.viewport(self.probe.inputs)
        });
        let range = format!(
            "pixels go from 0,0 at the top left to {},{}",
            width - 1,
            height - 1
        );
        if x >= width || y >= height {
            return Err(usage(format!("there is no pixel {x},{y}"), &range));
        }

        let frame = PixelFrame::new(self.probe, pixel, size)?;
        let seen = frame.seen(self.probe, only.map(|call| call.id))?;
        let call = seen.and_then(|seen| self.probe.renderer.calls().nth(seen.draw()));
        let (Some(seen), Some(call)) = (seen, call) else {
            return Err(usage(
                format!("pixel {x},{y} shows nothing"),
                &format!("{range}{}", self.where_drawn(pixel)?),
            ));
        };

        let draw = self.probe.draw(call.id);
        let Header {
            instance,
            primitive,
            ..
        } = seen;
        self.note_place(&draw, instance, Some(primitive));
        if draw.patch_size() > 0 {
            self.patch(&draw, instance, primitive)?;
            self.nearest_vertex(&draw, instance, primitive, seen.tess_coord)?;
        } else {
            self.vertices_of(&draw, instance, primitive)?;
        }
        self.add_wanted(&draw, InvocationKey::Geometry(seen))?;

        if self.wants(Stage::Fragment) {
            self.add(
                invocations::fragment(&draw, &frame, seen, None)?,
                0,
                format!("pixel {x},{y}"),
            );
        }
        Ok(())
    }

    /// Returns the end of the help message for an empty pixel. It names the nearest pixel that is
    /// not background, or says that the frame is empty.
    fn where_drawn(&self, [x, y]: [u32; 2]) -> Result<String> {
        let frame = gpu::Framebuffer::frame(self.probe.device(), self.probe.inputs.size, 0)?;
        self.probe.renderer.draw(&frame, self.probe.inputs.values);
        let picture = frame.read();

        let background = self
            .probe
            .scene()
            .final_background()
            .map(|channel| (channel * 255.0).round() as u8);
        let drawn = picture
            .enumerate_pixels()
            .filter(|(.., color)| color.0 != background);
        let nearest = drawn.min_by_key(|&(other_x, other_y, _)| {
            u64::from(other_x.abs_diff(x)).pow(2) + u64::from(other_y.abs_diff(y)).pow(2)
        });
        Ok(nearest.map_or(
            "; the frame is empty, and `tesslab check` says why".into(),
            |(x, y, _)| format!("; the nearest that shows something is {x},{y}"),
        ))
    }

    /// Traces the compute shader invocation with the given `gl_GlobalInvocationID`.
    fn invocation(
        &mut self,
        call: DispatchCall<'_>,
        invocation @ [x, y, z]: [u32; 3],
    ) -> Result<()> {
        let counts = call.invocations();
        if (0..3).any(|axis| u64::from(invocation[axis]) >= counts[axis]) {
            let last = counts
                .map(|count| count.saturating_sub(1).to_string())
                .join(",");
            return Err(usage(
                format!("there is no invocation {x},{y},{z}"),
                &format!("they go from 0,0,0 to {last}"),
            ));
        }

        self.trace.line = call.program.span.line();
        let index = (u64::from(z) * counts[1] + u64::from(y)) * counts[0] + u64::from(x);
        self.add(
            Some(invocations::compute(self.probe, call.id, invocation)?),
            index as u32,
            format!("invocation {x},{y},{z}"),
        );
        Ok(())
    }

    /// Counts the invocations in which `condition` is true, over all draws and dispatches, and
    /// traces the first one.
    fn where_holds(&mut self, condition: &Expression) -> Result<()> {
        const WANTED: &str = "true or false";
        let renderer = self.probe.renderer;
        let located: Located = Expression {
            stage: self.query.stage,
            ..condition.clone()
        }
        .locate(renderer)?;

        let mut matches = 0;
        for call in renderer.dispatches() {
            let is_run = !call.program.state.is_once || renderer.frames_past() == 0;
            if is_run
                && self.is_on_line(call.program.span.line())
                && let Some(shader) = located.shader(call.program)
            {
                let found = self.search_dispatch(
                    call,
                    &search::plan_for(Stage::Compute, &located.watch(shader)?),
                );
                matches += found.map_err(|problem| located.blame(shader, WANTED, problem))?;
            }
        }
        for call in renderer.calls().filter(DrawCall::runs) {
            if self.is_on_line(call.draw.span.line())
                && let Some(shader) = located.shader(call.program())
            {
                let found = self.search_draw(
                    &self.probe.draw(call.id),
                    shader.stage,
                    &located.watch(shader)?,
                );
                matches += found.map_err(|problem| located.blame(shader, WANTED, problem))?;
            }
        }
        self.trace.matches = Some(matches);
        Ok(())
    }

    /// Counts the invocations of a dispatch in which the watched condition is true. Traces the
    /// first one, unless an earlier search has already traced a match.
    fn search_dispatch(&mut self, call: DispatchCall<'_>, plan: &RecordingPlan) -> Result<u64> {
        let stored = invocations::dispatch_pass(self.probe, call.id, plan, [u32::MAX; 3], 0)?;
        if stored.found > 0 && self.trace.invocations.is_empty() {
            let [width, height, _] = call.invocations().map(|count| count as u32);
            self.invocation(
                call,
                [
                    stored.least % width,
                    stored.least / width % height,
                    stored.least / width / height,
                ],
            )?;
        }
        Ok(stored.found.into())
    }

    /// Counts the invocations of a draw's `stage` in which `watch` is true. Traces the first one,
    /// unless an earlier search has already traced a match.
    fn search_draw(&mut self, draw: &DrawProbe<'_>, stage: Stage, watch: &Watch) -> Result<u64> {
        if stage == Stage::Fragment {
            let found = search::fragments(draw, watch)?;
            if self.trace.invocations.is_empty()
                && let Some(pixel) = found.first
            {
                self.fragment_where(draw, pixel, watch)?;
            }
            return Ok(found.count);
        }

        let found = search::before_raster(draw, stage, watch)?;
        if self.trace.invocations.is_empty()
            && let Some(wanted) = found.first
        {
            let (instance, patch) = match wanted {
                InvocationKey::Vertex { instance, place } => {
                    (instance, place / draw.patch_size().max(1))
                }
                InvocationKey::Control {
                    instance, patch, ..
                }
                | InvocationKey::Evaluation {
                    instance, patch, ..
                } => (instance, patch),
                InvocationKey::Geometry(key) => (key.instance, key.primitive),
            };
            self.note_place(draw, instance, Some(patch));
            self.add_wanted(draw, wanted)?;
        }
        Ok(found.count)
    }

    /// Traces the fragment at `pixel` for which `watch` is true.
    fn fragment_where(
        &mut self,
        draw: &DrawProbe<'_>,
        pixel @ [x, y]: [u32; 2],
        watch: &Watch,
    ) -> Result<()> {
        let frame = PixelFrame::new(self.probe, pixel, draw.call.viewport(self.probe.inputs))?;
        let plan = RecordingPlan {
            watch: Some(watch.clone()),
            ..tracing_plan(draw, Stage::Fragment, frame.slots)
        };
        frame.clear();
        frame.draw(draw, &plan, &draw.call.full_range(), 0, true)?;

        let seen = Header::of(&frame.read());
        self.note_place(draw, seen.instance, Some(seen.primitive));
        self.add(
            invocations::fragment(draw, &frame, seen, Some(watch))?,
            0,
            format!("pixel {x},{y}"),
        );
        Ok(())
    }
}
