//! Why none of a draw's primitives reaches the rasteriser.

use crate::{
    diagnostic::{Code, Diagnostic, counted, rounded},
    gl_types::{ClipPlane, CullFace, Stage},
    inspect::{analysis::survey::Survey, findings::positions::bad_position, probe::DrawProbe},
    scene::ClipPlanes,
};

const AIM: &str = "aim `LookAt` at the geometry, or remove `LookAt` and tesslab will frame it";

/// `None` if some do reach it.
pub fn why_not_rasterized(draw: &DrawProbe<'_>, survey: &Survey) -> Option<Diagnostic> {
    let last = draw.translation().last_vertex_shader();
    if !last.writes("gl_Position") {
        let why = format!("the {} never writes `gl_Position`", last.stage.noun());
        let help = "set it there: that stage is the last before the fragment shader";
        return Some(bad_position(draw, why).help(help).certain());
    }

    if survey.directions == survey.primitives {
        let all = counted(survey.primitives, "primitive");
        let why = format!(
            "all {all} have a w of 0 before the matrices, which makes them directions, not places"
        );
        let help = "look for `vec4(p, 0.0)`, or a stage that does not pass the position on";
        return Some(bad_position(draw, why).help(help));
    }

    if survey.rasterized() > 0 {
        None
    } else if survey.culled > 0 {
        Some(all_culled(draw, survey))
    } else if survey.outside > survey.collapsed + survey.zero_w {
        Some(off_screen(draw, survey))
    } else {
        Some(degenerate(draw, survey))
    }
}

fn degenerate(draw: &DrawProbe<'_>, survey: &Survey) -> Diagnostic {
    let all = counted(survey.primitives, "primitive");
    if survey.zero_w > 0 {
        let why = format!("`gl_Position.w` is 0 in {} of {all}", survey.zero_w);
        let help = "look for a matrix that is never set, `vec4(p, 0.0)`, or a stage that does \
                    not pass the position on";
        return bad_position(draw, why).help(help);
    }

    if draw.matrices.model.determinant() == 0.0 {
        let why = format!("a `Scale` of 0 flattens all {all}");
        return Diagnostic::new(Code::BadPosition, why).help("scale by a number other than 0");
    }

    let why = format!(
        "a point or a line is all that is left of {} of {all}",
        survey.collapsed
    );
    let help =
        "check that each stage passes its positions on, and that they vary with `gl_TessCoord`";
    bad_position(draw, why).help(help)
}

fn all_culled(draw: &DrawProbe<'_>, survey: &Survey) -> Diagnostic {
    let all = counted(survey.culled, "triangle");
    let why = if draw.call.raster().cull == CullFace::Back {
        format!("all {all} in view face away from the eye, and `Cull back` removes them")
    } else {
        format!("all {all} in view face towards the eye, and `Cull front` removes them")
    };
    let problem = Diagnostic::new(Code::AllCulled, why);

    let Some(evaluation) = draw.translation().shader(Stage::Evaluation) else {
        return problem.help("reverse the order of the vertices, or use `Cull none`");
    };
    let winding = ["cw", "ccw", "layout"]
        .into_iter()
        .find_map(|word| evaluation.span_of_word(word));
    problem
        .at(winding.as_ref().unwrap_or(draw.span()))
        .help("swap `cw` and `ccw` in the evaluation shader's layout, or use `Cull none`")
}

fn off_screen(draw: &DrawProbe<'_>, survey: &Survey) -> Diagnostic {
    let all = counted(survey.outside, "primitive");
    let is =
        |place: &str| Diagnostic::new(Code::OffScreen, format!("this draw, of {all}, is {place}"));

    let [least_w, greatest_w] = survey.depths.unwrap_or_default();
    if survey.behind == survey.outside {
        let distances = distances(-greatest_w, -least_w);
        return is(&format!("behind the eye, {distances}")).help(AIM);
    }

    let mut planes = ClipPlane::ALL.into_iter();
    let Some(plane) = planes.rfind(|&plane| survey.beyond(plane) == survey.outside) else {
        return is(&format!("out of view: {}", scattering(survey))).help(AIM);
    };
    if !draw.call.draw.state.projection.is_perspective() {
        return is(beyond(plane)).help(AIM);
    }

    if least_w == 1.0 && greatest_w == 1.0 {
        let help = "w is 1 everywhere, as if there were no projection: multiply by the \
                    projection matrix in the last stage";
        return is(beyond(plane)).help(help);
    }
    let ClipPlanes { near, far } = draw.call.draw.state.clip_planes;
    match plane {
        ClipPlane::Near => is(&format!("nearer than the near plane at {near}"))
            .help("move the eye back, or give `Perspective` a lesser near distance"),
        ClipPlane::Far => {
            let distances = distances(least_w, greatest_w);
            is(&format!("beyond the far plane at {far}, {distances}"))
                .help("move the eye nearer, or give `Perspective` a greater far distance")
        }
        _ => is(beyond(plane)).help(AIM),
    }
}

fn beyond(plane: ClipPlane) -> &'static str {
    match plane {
        ClipPlane::Left => "left of the frame",
        ClipPlane::Right => "right of the frame",
        ClipPlane::Bottom => "below the frame",
        ClipPlane::Top => "above the frame",
        ClipPlane::Near => "in front of the near plane",
        ClipPlane::Far => "beyond the far plane",
    }
}

fn distances(nearest: f32, farthest: f32) -> String {
    let nearest = rounded(nearest);
    let farthest = rounded(farthest);
    if nearest == farthest {
        format!("{nearest} away")
    } else {
        format!("{nearest} to {farthest} away")
    }
}

/// For primitives that lie on several sides of the view: how many are on each.
fn scattering(survey: &Survey) -> String {
    let mut parts = Vec::new();
    for plane in ClipPlane::ALL {
        if survey.beyond(plane) > 0 {
            parts.push(format!("{} {}", survey.beyond(plane), beyond(plane)));
        }
    }
    parts.push("none across it".into());
    parts.join(", ")
}
