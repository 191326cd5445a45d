//! Explains why none of a draw's primitives reaches the rasteriser.

use diagnostics::Diagnostic;
use diagnostics::finding::{LostDraw, OffScreen};
use gl_types::{ClipPlane, CullFace, Stage};
use glsl::queries::places;
use inspect::analysis::survey::PrimitiveStats;
use inspect::probe::DrawProbe;
use scene::ClipPlanes;

use crate::positions::at_position;

/// Returns the reason that none of a draw's primitives reaches the rasteriser, or `None` if some do.
pub fn why_not_rasterized(draw: &DrawProbe<'_>, survey: &PrimitiveStats) -> Option<Diagnostic> {
    let last = draw.translation().last_vertex_shader();
    if !last.writes("gl_Position") {
        return Some(at_position(
            draw,
            LostDraw::PositionUnwritten { stage: last.stage },
        ));
    }
    // A world-space w of 0, as from `vec4(p, 0.0)`, makes every vertex a direction rather than a point.
    if survey.directions == survey.primitives {
        return Some(at_position(
            draw,
            LostDraw::Directions {
                total: survey.primitives,
            },
        ));
    }

    // Face culling is blamed first, since those triangles were in view. Otherwise the more common cause is reported.
    if survey.rasterized() > 0 {
        None
    } else if survey.culled > 0 {
        Some(all_culled(draw, survey))
    } else if survey.outside > survey.collapsed + survey.zero_w {
        Some(
            LostDraw::OffScreen {
                total: survey.outside,
                place: where_off_screen(draw, survey),
            }
            .into(),
        )
    } else {
        Some(degenerate(draw, survey))
    }
}

fn degenerate(draw: &DrawProbe<'_>, survey: &PrimitiveStats) -> Diagnostic {
    let total = survey.primitives;
    if survey.zero_w > 0 {
        at_position(
            draw,
            LostDraw::ZeroW {
                primitives: survey.zero_w,
                total,
            },
        )
    } else if draw.matrices.model.determinant() == 0.0 {
        LostDraw::ZeroScale { total }.into()
    } else {
        at_position(
            draw,
            LostDraw::Degenerate {
                primitives: survey.collapsed,
                total,
            },
        )
    }
}

fn all_culled(draw: &DrawProbe<'_>, survey: &PrimitiveStats) -> Diagnostic {
    let evaluation = draw.translation().shader(Stage::Evaluation);
    let finding = LostDraw::AllCulled {
        triangles: survey.culled,
        culls_back_faces: draw.call.pipeline_state().cull == CullFace::Back,
        is_tessellated: evaluation.is_some(),
    };
    let winding = evaluation.and_then(places::winding);
    Diagnostic::new(finding, winding.as_ref().unwrap_or(draw.span()))
}

/// Describes where the primitives outside the view volume are. Under perspective, clip w is the distance in front of
/// the eye.
fn where_off_screen(draw: &DrawProbe<'_>, survey: &PrimitiveStats) -> OffScreen {
    let [min_w, max_w] = survey.depths.unwrap_or_default();
    if survey.behind == survey.outside {
        return OffScreen::BehindEye {
            distances: [-max_w, -min_w],
        };
    }

    // Look for one plane that all of them are beyond. Searching from the end prefers far and near to the sides.
    let counts = ClipPlane::ALL.map(|plane| (plane, survey.beyond(plane)));
    let Some(&(plane, _)) = counts.iter().rfind(|&&(_, count)| count == survey.outside) else {
        return OffScreen::Scattered(counts.into_iter().filter(|&(_, count)| count > 0).collect());
    };
    if !draw.call.draw.state.projection.is_perspective() {
        return OffScreen::Beyond(plane);
    }
    // A perspective projection would have changed w, so the shader probably never applied it.
    if min_w == 1.0 && max_w == 1.0 {
        return OffScreen::Unprojected(plane);
    }

    let ClipPlanes { near, far } = draw.call.draw.state.clip_planes;
    match plane {
        ClipPlane::Near => OffScreen::TooNear { near },
        ClipPlane::Far => OffScreen::TooFar {
            far,
            distances: [min_w, max_w],
        },
        _ => OffScreen::Beyond(plane),
    }
}
