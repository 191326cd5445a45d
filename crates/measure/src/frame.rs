//! Measures the tessellated draws of one frame.

use diagnostics::finding::Unmeasured;
use diagnostics::{Code, Diagnostic, Result};
use glam::{DMat4, Vec2};
use inspect::Probe;
use inspect::probe::DrawProbe;
use inspect::surface::{Errors, Mesh, Point, Spread};
use scene::DrawId;
use serde::Serialize;

use crate::enough::Shapes;
use crate::{Detail, Error, Figures, waste};

/// How many of each draw's worst patches are named.
const WORST_PATCHES: usize = 3;

/// The field names are keys in the JSON output.
#[derive(Clone, Serialize)]
pub struct WorstPatch {
    /// The index across all instances.
    #[serde(skip)]
    pub index: usize,
    pub patch: usize,
    pub instance: usize,
    pub error: f32,
    /// Where the error is greatest, from the top left of the draw's target.
    pub pixel: [u32; 2],
}

#[derive(Clone)]
pub struct DrawFigures {
    pub draw: DrawId,
    pub figures: Figures,
    pub worst: Vec<WorstPatch>,
    /// Why some figures are missing, or leave something out.
    pub unmeasured: Option<Unmeasured>,
}

/// What is kept of a draw, to compare it with the next frame's.
pub(crate) struct Drawn {
    pub mesh: Mesh,
    pub points: Vec<Point>,
    pub world_to_clip: DMat4,
}

pub(crate) struct Frame {
    pub figures: Figures,
    /// Every tessellated draw, in order.
    pub draws: Vec<(DrawFigures, Option<Drawn>)>,
}

struct Measured {
    drawn: Drawn,
    spread: Spread,
    shapes: Option<Shapes>,
}

fn worst_patches(draw: &DrawProbe<'_>, mesh: &Mesh, errors: &Errors) -> Vec<WorstPatch> {
    let each = draw.call.patches().max(1) as usize;
    let middle = Vec2::from(
        draw.call
            .viewport(draw.probe.inputs)
            .corner
            .map(|side| side as f32),
    ) + mesh.view.half_size;
    let [width, height] = draw.target_size();
    errors
        .worst_patches(WORST_PATCHES)
        .into_iter()
        .map(|worst| {
            let [x, y] = (middle + mesh.view.pixels(worst.drawn)).as_uvec2().into();
            WorstPatch {
                index: worst.patch,
                patch: worst.patch % each,
                instance: worst.patch / each,
                error: worst.pixels,
                pixel: [x.min(width - 1), height.saturating_sub(y + 1)],
            }
        })
        .collect()
}

/// Fills in a draw's figures, as far as it can be measured.
fn measure_draw(
    draw: &DrawProbe<'_>,
    detail: Detail,
    own: &mut DrawFigures,
) -> Result<Measured, Unmeasured> {
    let tessellation = draw
        .tessellation()
        .filter(|tessellation| !tessellation.point_mode)
        .ok_or(Unmeasured::PointMode)?;
    if draw.call.draw.feedback.is_some() || draw.call.draw.state.pipeline.rasterizer_discard {
        return Err(Unmeasured::NotRasterized);
    }
    let failed = |problem: Diagnostic| Unmeasured::Failed(problem.message());
    let mesh = Mesh::of(draw, tessellation, draw.call.full_range()).map_err(failed)?;
    let errors = Errors::of(draw, &mesh).map_err(failed)?;
    own.figures.is_counted = true;
    own.figures.primitives = mesh.primitives().len() as u64;
    own.figures.error = Error::of(&errors.spread);
    own.worst = worst_patches(draw, &mesh, &errors);
    own.unmeasured = match errors.not_finite {
        0 => own.figures.error.is_none().then_some(Unmeasured::OutOfView),
        count => Some(Unmeasured::NotFinite(count)),
    };

    let mut shapes = None;
    if detail == Detail::Everything {
        let shapes = shapes.insert(Shapes::of(draw, &mesh, &errors).map_err(failed)?);
        own.figures.enough = own
            .figures
            .max_error()
            .map(|error| shapes.enough_for(error));
        own.figures.waste = waste::count(draw, &mesh).map_err(failed)?;
    }
    Ok(Measured {
        drawn: Drawn {
            mesh,
            points: errors.points,
            world_to_clip: draw.matrices.world_to_clip(),
        },
        spread: errors.spread,
        shapes,
    })
}

impl Frame {
    /// Fails if the frame has no tessellation.
    pub fn of(probe: &Probe<'_>, detail: Detail) -> Result<Self> {
        let mut frame = Self {
            figures: Figures::default(),
            draws: Vec::new(),
        };
        let (mut spread, mut shapes) = (Spread::default(), Vec::new());
        for draw in probe
            .all_draws()
            .filter(|draw| draw.tessellation().is_some())
        {
            let mut own = DrawFigures {
                draw: draw.call.id,
                figures: Figures::default(),
                worst: Vec::new(),
                unmeasured: None,
            };
            let measured = measure_draw(&draw, detail, &mut own)
                .map_err(|why| own.unmeasured = Some(why))
                .ok();
            let drawn = measured.map(|measured| {
                spread.merge(&measured.spread);
                shapes.extend(measured.shapes);
                measured.drawn
            });
            frame.figures.primitives += own.figures.primitives;
            frame.figures.waste += own.figures.waste;
            frame.figures.is_counted |= own.figures.is_counted;
            frame.draws.push((own, drawn));
        }
        probe.renderer.check_frame()?;

        frame.figures.error = Error::of(&spread);
        frame.figures.enough = match &frame.draws[..] {
            [] => return Err(Diagnostic::error(Code::Usage, "this scene has no tessellation to measure").help("`measure` is for draws of patches; `tesslab stats` counts the primitives of any draw")),
            [(only, _)] => only.figures.enough,
            _ => frame.figures.max_error().filter(|_| !shapes.is_empty()).map(|error| shapes.iter().map(|shapes| shapes.enough_for(error)).sum()),
        };
        Ok(frame)
    }
}

/// Returns the figures of a whole frame, and of each of its tessellated draws.
pub fn figures_of(probe: &Probe<'_>) -> Result<(Figures, Vec<DrawFigures>)> {
    let frame = Frame::of(probe, Detail::Everything)?;
    Ok((
        frame.figures,
        frame
            .draws
            .into_iter()
            .map(|(figures, _)| figures)
            .collect(),
    ))
}
