//! Names the causes of a measurement's figures, each at the line to change.

use diagnostics::finding::{Coarseness, PopCause, Quality, WasteCause};
use diagnostics::{Context, Diagnostic, Report, Result, Span, shell_line};
use gl_types::{LevelSlot, Stage};
use glsl::queries::{emission, places};
use inspect::analysis::levels;
use inspect::probe::DrawProbe;
use render::FrameInputs;
use session::Session;

use crate::{DrawRecord, Measurement, flags_for};

/// The size in pixels at which an error is reported as `too-coarse`, and swimming as `swims`. A pop
/// is easier to notice, so `pops` is reported at half this size.
const VISIBLE: f32 = 1.0;
/// The minimum number of primitives in a draw for `wasted-triangles` to be reported. A smaller draw
/// costs too little for its waste to matter.
const COSTLY: u64 = 2000;

const ROUNDING: [&str; 6] = ["floor", "ceil", "round", "roundEven", "trunc", "step"];
const TEXTURE_READS: [&str; 5] = [
    "texture",
    "textureLod",
    "texture2D",
    "texture2DLod",
    "texelFetch",
];

fn levels_span(draw: &DrawProbe<'_>) -> Span {
    levels::span_of(draw, LevelSlot::Outer(1))
}

fn first_call(draw: &DrawProbe<'_>, stage: Stage, functions: &[&str]) -> Option<Span> {
    places::call(draw.translation().shader(stage)?, functions)
}

fn pops(draw: &DrawProbe<'_>, record: &DrawRecord) -> Option<Diagnostic> {
    let pop = record
        .avoidable_pop
        .as_ref()
        .filter(|pop| pop.pixels >= VISIBLE / 2.0)?;
    let evaluation = draw.translation().shader(Stage::Evaluation)?;
    let span = match pop.cause {
        PopCause::EqualSpacing | PopCause::Diagonals => places::spacing(evaluation),
        PopCause::LevelJumps { .. } => {
            first_call(draw, Stage::Control, &ROUNDING).unwrap_or_else(|| levels_span(draw))
        }
        PopCause::SurfaceJumps => first_call(draw, Stage::Evaluation, &ROUNDING)
            .unwrap_or_else(|| places::built_in(evaluation, "gl_Position", None)),
    };
    Some(Diagnostic::new(
        Quality::Pops {
            patch: draw.patch_name(pop.patch),
            pixels: pop.pixels,
            cause: pop.cause,
        },
        &span,
    ))
}

fn swims(draw: &DrawProbe<'_>, record: &DrawRecord) -> Option<Diagnostic> {
    let swim = Some(record.swim).filter(|swim| swim.slides && swim.pixels >= VISIBLE)?;
    let read = first_call(draw, Stage::Evaluation, &TEXTURE_READS);
    let facts = Quality::Swims {
        patch: draw.patch_name(swim.patch),
        pixels: swim.pixels,
        reads_texture: read.is_some(),
    };
    Some(Diagnostic::new(
        facts,
        &read.unwrap_or(places::built_in(
            draw.translation().shader(Stage::Evaluation)?,
            "gl_Position",
            None,
        )),
    ))
}

fn too_coarse(session: &Session, record: &DrawRecord) -> Result<Option<Diagnostic>> {
    let (figures, values) = &record.worst;
    let scene = session.scene();
    // A budget says what is too coarse for its draws.
    let has_budget = scene.budgets.iter().any(|budget| {
        budget.error.is_some()
            && budget
                .draws(scene)
                .is_ok_and(|draws| draws.contains(&figures.draw))
    });
    let probe = session.probe_of(FrameInputs {
        values,
        size: session.size,
    });
    let draw = probe.draw(figures.draw);
    let (Some(worst), Some(tessellation)) = (
        figures
            .worst
            .first()
            .filter(|worst| worst.error > VISIBLE && !has_budget),
        draw.tessellation(),
    ) else {
        return Ok(None);
    };

    let highest = probe.device().limits.max_tess_level;
    let levels = levels::of_draw(&draw)?;
    let used = tessellation
        .domain
        .levels()
        .iter()
        .filter_map(|&slot| Some(levels.get(worst.index)?.value(slot)));
    let level = used.fold(1.0, f32::max);
    let scale = draw.matrices.model.determinant().abs().cbrt() as f32;
    let why = match level {
        _ if level >= (highest - 1) as f32 => Coarseness::AtLimit { level: highest },
        _ if scale >= 2.0 && draw.has(Stage::Control) => Coarseness::Scaled { level, scale },
        _ => Coarseness::Low { level },
    };
    let finding = Diagnostic::new(
        Quality::TooCoarse {
            patch: draw.patch_name(worst.index),
            pixels: worst.error,
            why,
        },
        &levels_span(&draw),
    );
    let flags = flags_for(session, values);
    Ok(Some(if flags.is_empty() {
        finding
    } else {
        finding.in_context(Context::WithFlags(shell_line(&flags)))
    }))
}

/// Reports a draw of at least `COSTLY` primitives for the first of these reasons that holds:
/// - it renders into a texture, and generates over twice as many primitives as a draw of the same
///   surface into the frame;
/// - more than half of its primitives are off screen;
/// - more than half of its primitives are smaller than a pixel;
/// - fewer than a quarter of its primitives would give the same maximum error.
fn wasted(draw: &DrawProbe<'_>, record: &DrawRecord, all: &[DrawRecord]) -> Option<Diagnostic> {
    let figures = Some(record.first.figures).filter(|figures| figures.primitives >= COSTLY)?;
    let evaluation_file = |draw: &DrawProbe<'_>| {
        draw.translation()
            .shader(Stage::Evaluation)
            .map(|shader| shader.main_span().file())
    };
    let in_view = || {
        all.iter().find_map(|other| {
            let (seen, primitives) = (
                draw.probe.draw(other.first.draw),
                other.first.figures.primitives,
            );
            let is_same_surface = seen.call.patches() == draw.call.patches()
                && evaluation_file(&seen) == evaluation_file(draw);
            (seen.call.draw.target.is_none()
                && is_same_surface
                && 2 * primitives < figures.primitives)
                .then(|| WasteCause::FinerThanView {
                    primitives,
                    line: seen.span().line(),
                })
        })
    };

    let is_most = |count: u64| 2 * count > figures.primitives;
    let cause = match draw.call.draw.target.and_then(|_| in_view()) {
        Some(cause) => cause,
        None if is_most(figures.waste.off_screen) => {
            WasteCause::OffScreen(figures.waste.off_screen)
        }
        None if is_most(figures.waste.below_a_pixel) => {
            WasteCause::BelowAPixel(figures.waste.below_a_pixel)
        }
        None => WasteCause::Uneven {
            enough: figures
                .enough
                .filter(|enough| 4 * enough < figures.primitives)?,
        },
    };
    Some(Diagnostic::new(
        Quality::Wasted {
            primitives: figures.primitives,
            cause,
        },
        &levels_span(draw),
    ))
}

fn idle_stage(draw: &DrawProbe<'_>, record: &DrawRecord) -> Option<Diagnostic> {
    let geometry = draw
        .translation()
        .shader(Stage::Geometry)
        .filter(|_| emission::only_copies(draw.translation()))?;
    Some(Diagnostic::new(
        Quality::IdleGeometryShader {
            primitives: record.first.figures.primitives,
        },
        &geometry.main_span(),
    ))
}

pub fn findings(session: &Session, measurement: &Measurement) -> Result<Report> {
    let probe = session.probe();
    let mut report = Report::default();
    for record in &measurement.draws {
        let draw = probe.draw(record.first.draw);
        let lacks = record
            .unmeasured
            .iter()
            .map(|why| Diagnostic::new(Quality::NotMeasured(why.clone()), draw.span()));
        let faults = [
            pops(&draw, record),
            swims(&draw, record),
            too_coarse(session, record)?,
            wasted(&draw, record, &measurement.draws),
            idle_stage(&draw, record),
        ];
        report.extend(
            lacks
                .chain(faults.into_iter().flatten())
                .map(|finding| draw.claim(finding)),
        );
    }
    report.allow(&session.scene().allowed);
    Ok(report)
}
