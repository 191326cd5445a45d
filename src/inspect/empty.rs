//! Why a frame shows nothing: each draw is followed until the step at which the last of it is lost.

use super::{Probe, survey::Survey};
use crate::{
    diagnostic::{Code, Diagnostic, Report, Result, Span, counted, rounded},
    gpu::{Counted, Framebuffer, Query},
    render::{FAR, NEAR},
    scene::{CullFace, Projection, RasterState, Step},
    shader::Stage,
};

const NOT_FINITE: &str =
    "look for 0/0, `sqrt` or `pow` of a negative number, or `normalize` of a zero vector";

impl Probe<'_> {
    fn bad_position(&self, draw: usize, message: String, help: &str) -> Diagnostic {
        let place = self
            .translation(draw)
            .last_vertex_shader(true)
            .span_of_built_in("gl_Position", None);
        Diagnostic::new(Code::BadPosition, message)
            .at(&place)
            .help(help)
    }

    /// Reports positions that are not numbers, whether or not anything else shows. `vertices` is
    /// how many of how many are bad, if that is known already.
    pub(super) fn position_findings(
        &self,
        draw: usize,
        vertices: Option<(u64, u64)>,
        report: &mut Report,
    ) -> Result<()> {
        if vertices.is_none_or(|(bad, _)| bad > 0) {
            self.report_not_finite(draw, &self.survey(draw)?, report);
        }
        Ok(())
    }

    fn report_not_finite(&self, draw: usize, survey: &Survey, report: &mut Report) {
        if survey.not_finite > 0 {
            let message = format!(
                "`gl_Position` is NaN or infinite in {} of {}",
                survey.not_finite,
                counted(survey.primitives, "primitive")
            );
            let problem = self.bad_position(draw, message, NOT_FINITE);
            report.merge(crate::diagnostic::Topic::of_advice(&problem), problem);
        }
    }

    fn off_screen(&self, draw: usize, survey: &Survey) -> Diagnostic {
        let state = &self.renderer.scene().draws[draw].state;
        let (nearest, farthest) = survey.depths.map_or((0.0, 0.0), |(least, most)| {
            (f64::from(least), f64::from(most))
        });
        let distances = |a: f64, b: f64| match [a, b].map(rounded) {
            [a, b] if a == b => format!("{a} away"),
            [a, b] => format!("{a} to {b} away"),
        };
        let all_beyond = |plane: usize| survey.beyond[plane] == survey.outside;
        let perspective =
            matches!(state.lens, Projection::Perspective(_)) && (nearest, farthest) != (1.0, 1.0);
        let sides = [
            "left of the frame",
            "right of the frame",
            "below the frame",
            "above the frame",
            "in front of the near plane",
            "beyond the far plane",
        ];
        let aim = "aim `LookAt` at the geometry, or remove `LookAt` and tesslab will frame it";
        let (place, help) = match (0..6).rev().find(|&plane| all_beyond(plane)) {
            _ if survey.behind == survey.outside => (
                format!("behind the eye, {}", distances(-farthest, -nearest)),
                aim,
            ),
            Some(4) if perspective => (
                format!("nearer than the near plane at {NEAR}"),
                "move the eye back, or `Scale` the scene up",
            ),
            Some(5) if perspective => (
                format!(
                    "beyond the far plane at {FAR}, {}",
                    distances(nearest, farthest)
                ),
                "`Scale` the scene down, or move the eye nearer",
            ),
            Some(plane) if !perspective && matches!(state.lens, Projection::Perspective(_)) => (
                sides[plane].into(),
                "w is 1 everywhere, as if there were no projection: multiply by the projection \
                 matrix in the last stage",
            ),
            Some(plane) => (sides[plane].into(), aim),
            None => {
                let counts = sides
                    .iter()
                    .zip(survey.beyond)
                    .filter(|(_, count)| *count > 0)
                    .map(|(side, count)| format!("{count} {side}"));
                (
                    format!(
                        "out of view: {}",
                        counts
                            .chain(["none across it".into()])
                            .collect::<Vec<_>>()
                            .join(", ")
                    ),
                    aim,
                )
            }
        };
        Diagnostic::new(
            Code::OffScreen,
            format!(
                "the frame is empty: this draw, of {}, is {place}",
                counted(survey.outside, "primitive")
            ),
        )
        .help(help)
    }

    fn all_culled(&self, draw: usize, survey: &Survey) -> Diagnostic {
        let (facing, side) = if self.renderer.raster(draw).cull == CullFace::Back {
            ("away from", "back")
        } else {
            ("towards", "front")
        };
        let message = format!(
            "the frame is empty: all {} in view face {facing} the eye, and `Cull {side}` removes \
             them",
            counted(survey.culled, "triangle")
        );
        let problem = Diagnostic::new(Code::AllCulled, message);
        match self.translation(draw).shader(Stage::Evaluation) {
            Some(unit) => {
                let place = ["cw", "ccw", "layout"]
                    .into_iter()
                    .find_map(|word| unit.span_of_word(word));
                problem.at(place.as_ref().unwrap_or(self.span(draw))).help(
                    "swap `cw` and `ccw` in the evaluation shader's layout, or use `Cull none`",
                )
            }
            None => problem.help("reverse the order of the vertices, or use `Cull none`"),
        }
    }

    /// Why nothing of a draw reaches the rasteriser, if nothing does.
    fn lost_geometry(&self, draw: usize, survey: &Survey) -> Option<Diagnostic> {
        let (last, all) = (
            self.translation(draw).last_vertex_shader(true),
            counted(survey.primitives, "primitive"),
        );
        let left = survey.primitives
            - survey.not_finite
            - survey.zero_w
            - survey.outside
            - survey.collapsed
            - survey.culled;
        let bad = |why: String, help: &str| {
            Some(self.bad_position(draw, format!("the frame is empty: {why}"), help))
        };
        match survey {
            _ if !last.writes("gl_Position") => bad(
                format!("the {} never writes `gl_Position`", last.stage.noun()),
                "set it there: that stage is the last before the fragment shader",
            ),
            _ if survey.directions == survey.primitives => bad(
                format!(
                    "all {all} have a w of 0 before the matrices, which makes them directions, \
                     not places"
                ),
                "look for `vec4(p, 0.0)`, or a stage that does not pass the position on",
            ),
            _ if left > 0 => None,
            Survey { culled: 1.., .. } => Some(self.all_culled(draw, survey)),
            Survey {
                outside,
                collapsed,
                zero_w,
                ..
            } if *outside > collapsed + zero_w => Some(self.off_screen(draw, survey)),
            Survey { zero_w: 1.., .. } => bad(
                format!("`gl_Position.w` is 0 in {} of {all}", survey.zero_w),
                "look for a matrix that is never set, `vec4(p, 0.0)`, or a stage that does not \
                 pass the position on",
            ),
            _ if self.matrices(draw).model.determinant() == 0.0 => Some(
                Diagnostic::new(
                    Code::BadPosition,
                    format!("the frame is empty: a `Scale` of 0 flattens all {all}"),
                )
                .help("scale by a number other than 0"),
            ),
            _ => bad(
                format!(
                    "a point or a line is all that is left of {} of {all}",
                    survey.collapsed
                ),
                "check that each stage passes its positions on, and that they vary with \
                 `gl_TessCoord`",
            ),
        }
    }

    /// Why no pixel of a draw is written: the cause, its place, and what to do.
    fn lost_pixels(
        &self,
        draw: usize,
        survey: &Survey,
        fails_depth: bool,
    ) -> (String, Option<Span>, &'static str) {
        let (last, fragment) = (
            self.translation(draw).last_vertex_shader(true),
            self.translation(draw).fragment_shader(),
        );
        let has_area = survey.areas.total >= 1.0 || survey.areas.count == 0;
        let depth = "every pixel of this draw fails the depth test";
        if fails_depth && fragment.writes("gl_FragDepth") {
            (
                depth.into(),
                Some(fragment.span_of_built_in("gl_FragDepth", None)),
                "keep `gl_FragDepth` below 1",
            )
        } else if fails_depth {
            (
                format!("{depth}, as it lies on the far plane"),
                Some(last.span_of_built_in("gl_Position", None)),
                "keep `gl_Position.z` below its w, or use `DepthTest off`",
            )
        } else if let Some(discard) = fragment.span_of_word("discard").filter(|_| has_area) {
            (
                "the fragment shader discards every pixel of this draw".into(),
                Some(discard),
                "check the condition of `discard`",
            )
        } else if let Some(clip) = ["gl_ClipDistance", "gl_CullDistance"]
            .into_iter()
            .find_map(|name| last.span_of_word(name))
            .filter(|_| has_area)
        {
            (
                "all of this draw is clipped by a negative distance".into(),
                Some(clip),
                "what is kept is where the distance is 0 or more",
            )
        } else {
            let why = format!(
                "this draw is too small, thin or edge-on to cover a pixel: its area is {} pixels",
                rounded(survey.areas.total)
            );
            (
                why,
                None,
                "move the eye, or `Scale` the scene up; or check that every control point is \
                 passed on",
            )
        }
    }

    /// Why a draw that reaches the rasteriser leaves no mark. It is drawn again, alone, to see.
    fn lost_fragments(&self, draw: usize, survey: &Survey) -> Result<Diagnostic> {
        let (renderer, fragment) = (self.renderer, self.translation(draw).fragment_shader());
        let (frame, query) = (
            Framebuffer::frame(&renderer.device, self.shot.size, 0)?,
            Query::new(&renderer.device, Counted::Samples)?,
        );
        let background = renderer.scene().final_background();
        let alone = |raster: RasterState, behind: [f32; 3]| {
            frame.clear(Some(behind));
            let pixels = query.count(|| renderer.draw_one(draw, self.shot, raster));
            (pixels, crate::picture::is_blank(&frame.read(), behind))
        };
        let (raster, contrast) = (
            renderer.raster(draw),
            background.map(|channel| if channel < 0.5 { 1.0 } else { 0.0 }),
        );
        let (pixels, is_blank) = alone(raster, background);
        let covers = format!("this draw covers {}", counted(pixels, "pixel"));
        let color = Some(fragment.span_of_color()).filter(|_| !fragment.is_fixed());
        let (why, place, help) = if pixels == 0 {
            self.lost_pixels(
                draw,
                survey,
                alone(
                    RasterState {
                        depth_test: false,
                        ..raster
                    },
                    background,
                )
                .0 > 0,
            )
        } else if !fragment.writes_color() {
            (
                format!("{covers}, but the fragment shader writes no colour to location 0"),
                color,
                "declare `out vec4 color;` and give it a value",
            )
        } else if !is_blank {
            (
                format!("{covers}, but another draw in the background's colour hides it"),
                None,
                "check the depth and the order of the draws",
            )
        } else if raster.blend && alone(raster, contrast).1 {
            (
                format!("{covers}, but its alpha is 0, so blending leaves the background"),
                color,
                "write an alpha of 1, or use `Blend off`",
            )
        } else {
            (
                format!("{covers}, but in the background's own colour"),
                color,
                "change the colour that is written, or `Background`",
            )
        };
        Ok(
            Diagnostic::new(Code::Invisible, format!("the frame is empty: {why}"))
                .at(place.as_ref().unwrap_or(self.span(draw)))
                .help(help),
        )
    }

    /// The draws into the frame that a later `Clear` wipes out are those before this one.
    fn first_after_clear(&self) -> usize {
        let (mut to_frame, mut next, mut first) = (true, 0, 0);
        for step in &self.renderer.scene().steps {
            match step {
                Step::Draw(index) => next = index + 1,
                Step::Target(textures, _) => to_frame = textures.is_empty(),
                Step::Clear(_) if to_frame => first = next,
                Step::Clear(_) => {}
            }
        }
        first
    }

    pub(super) fn explain_draws(&self, report: &mut Report) -> Result<()> {
        let scene = self.renderer.scene();
        let invisible = |why: &str, help: &str| {
            Diagnostic::new(Code::Invisible, format!("the frame is empty: {why}")).help(help)
        };
        if !scene.draws.iter().any(|draw| draw.to_frame) {
            let problem = match scene.draws.last() {
                Some(last) => invisible(
                    "every draw goes into a texture",
                    "go back to the frame with a bare `RenderToTexture`",
                )
                .at(&last.span),
                None => invisible(
                    "the scene draws nothing",
                    "add a shape, or `glBegin` … `glEnd`, after the `Program` line",
                )
                .at(&scene.source.span(0..0)),
            };
            report.push(problem);
        }
        let first_after_clear = self.first_after_clear();
        for draw in self.draws() {
            let (survey, translation) = (self.survey(draw)?, self.translation(draw));
            if !report.has(Code::BadPosition) {
                self.report_not_finite(draw, &survey, report);
            }
            let tessellates_nothing = |domain| {
                self.levels(draw)
                    .map(|all| all.iter().all(|patch| patch.discarded_by(domain).is_some()))
            };
            let problem = if survey.primitives == 0 {
                match translation.shader(Stage::Geometry) {
                    _ if self.renderer.whole(draw).vertices.is_empty() => Some(invisible(
                        "this draw has too few vertices to make anything",
                        "add vertices",
                    )),
                    // The findings about levels have said why.
                    _ if translation
                        .tessellation
                        .map(|layout| tessellates_nothing(layout.domain))
                        .transpose()?
                        == Some(true) =>
                    {
                        None
                    }
                    Some(unit) => Some(
                        invisible(
                            "the geometry shader emits no whole primitive",
                            "call `EmitVertex()` for each corner before `EndPrimitive()`, and \
                             check `max_vertices`",
                        )
                        .at(&unit.main_span()),
                    ),
                    None => Some(invisible(
                        "this draw has too few vertices to make anything",
                        "add vertices",
                    )),
                }
            } else if survey.not_finite == survey.primitives {
                None
            } else if let Some(problem) = self.lost_geometry(draw, &survey) {
                Some(problem)
            } else if !scene.draws[draw].to_frame {
                None
            } else if draw < first_after_clear {
                Some(invisible(
                    "a later `Clear` wipes this draw out",
                    "move the `Clear` before it",
                ))
            } else {
                Some(self.lost_fragments(draw, &survey)?)
            };
            if let Some(problem) = problem {
                report.merge(
                    crate::diagnostic::Topic::of_advice(&problem),
                    problem.at(self.span(draw)),
                );
            }
        }
        Ok(())
    }
}
