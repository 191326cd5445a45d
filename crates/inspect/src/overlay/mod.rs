//! Visualisations of the tessellation, drawn over the scene or in place of its shading.
//!
//! `draw` first renders the frame, substituting a recoloured copy for a draw where the options ask
//! for one. It then adds the lines on top: wireframes, normals, cages, cracks and axes. `copies`
//! and `paint` draw with modified copies of the user's shaders, `marks` draws with tesslab's own,
//! and `captions` makes the text.

mod axes;
mod captions;
mod copies;
mod marks;
mod measured;
mod options;
mod paint;
mod pick;
mod target;

pub use captions::captions;
pub(crate) use copies::draw_solid;
use diagnostics::Result;
use gl_types::{
    Blend, ClearValues, DRAW_BUFFERS, PipelineState, PolygonMode, PolygonOffset, Primitive,
    Topology,
};
use gpu::Framebuffer;
use image::RgbImage;
use marks::LineStyle;
pub use options::{Overlay, OverlayOptions};
use paint::Paint;
pub use pick::{SurfacePoint, find_point, pick, pick_draw, pick_point};
use scene::{DrawId, MAIN_CAMERA, Operation, Step};
pub use target::{copy, upload};

use super::analysis::cage::Cage;
use super::analysis::cracks::{self, CrackKind};

use super::analysis::space;
use super::probe::{CapturePoint, DrawProbe, Probe};
use crate::analysis::shown::Shown;
use crate::analysis::space::Space;
use crate::text_renderer::TextRenderer;

const CAGE: LineStyle = LineStyle {
    color: [1.0, 0.92, 0.6, 0.6],
    width: 1.0,
};
const SELECTED_CAGE: LineStyle = LineStyle {
    color: [1.0, 0.3, 0.9, 1.0],
    width: 2.0,
};
const HIGHLIGHT: copies::Color = [1.0, 0.3, 0.9, 0.3];
const CRACK: LineStyle = LineStyle {
    color: [1.0, 0.0, 0.0, 1.0],
    width: 3.0,
};

/// The wireframe is a thin light line over a wider dark one, so that it is visible on any shading.
const WIREFRAME: [LineStyle; 2] = [
    LineStyle {
        color: [0.0, 0.0, 0.0, 0.45],
        width: 2.0,
    },
    LineStyle {
        color: [1.0, 1.0, 1.0, 0.5],
        width: 1.0,
    },
];

/// Renders the frame with its overlays, reads it back, and adds the overlays' text.
pub fn picture(
    probe: &Probe<'_>,
    frame: &Framebuffer,
    options: OverlayOptions<'_>,
) -> Result<RgbImage> {
    draw(probe, frame, options)?;
    probe.renderer.check_frame()?;

    let mut picture = frame.read();
    for label in captions(probe, options, TextRenderer::for_picture(frame.size)) {
        label.paste_on(&mut picture);
    }
    Ok(picture)
}

/// Renders the frame and its overlays into `frame`, without the overlays' text.
pub fn draw(probe: &Probe<'_>, frame: &Framebuffer, options: OverlayOptions<'_>) -> Result<()> {
    let shown = Shown::of(probe, options.until)?;
    match (options.backdrop, shown.target) {
        (Some(backdrop), _) => target::copy(backdrop, frame),
        (None, Some(target)) => target::copy(
            &target::picture(probe, &probe.cursor.target_before(shown.end, target))?,
            frame,
        ),
        (None, None) => probe.cursor.redraw(frame, 0..shown.end, |call| {
            draw_surface(&probe.draw(call.id), &shown, options)
        })?,
    }
    if options.adds_nothing() {
        return Ok(());
    }
    draw_other_passes(probe, frame, &shown, options)?;

    for draw in shown.draws.iter().map(|&id| probe.draw(id)) {
        let placement = shown.placement(&draw);
        // A tint would falsify the colours of a heat map.
        if options.highlighted == Some(draw.call.id) && !is_recolored(&draw, options) {
            draw_highlight(&draw, options, placement)?;
        }
        if options.has(Overlay::Wireframe) {
            draw_wireframe(&draw, options, placement)?;
        }
        if options.has(Overlay::Normals) {
            copies::draw_normals(&draw, options, placement)?;
        }
        if options.has(Overlay::Cage)
            && let Some(tessellation) = draw.tessellation()
        {
            let cage = Cage::of(&draw, draw.call.full_range(), tessellation.domain)?;
            marks::cage(&draw, &cage, options, CAGE, placement)?;
        }
    }

    if options.has(Overlay::Cracks) {
        draw_cracks(probe, &shown, options)?;
    }
    if let Some(patch) = options.selected.filter(|patch| shown.has(patch.draw)) {
        draw_selected(&probe.draw(patch.draw), patch.index, &shown, options)?;
    }
    if let Some(axes) = axes::Axes::of(probe, options) {
        axes.draw(probe)?;
    }
    Ok(())
}

/// Brings the draws that the picture shows, but that went to a texture, into `frame`: their depth, for the lines that
/// follow, and their colours if those are replaced. It also brings back depths that a later `Clear` removed.
fn draw_other_passes(
    probe: &Probe<'_>,
    frame: &Framebuffer,
    shown: &Shown,
    options: OverlayOptions<'_>,
) -> Result<()> {
    let draws = &probe.scene().draws;
    let steps = &probe.scene().steps[..shown.end];
    let clears_depth = |step: &Step| matches!(*step, Step::Transfer(transfer) if matches!(probe.scene().transfers[transfer].operation, Operation::Clear { target: None, values: ClearValues { depth: Some(_), .. }, .. }));
    let depth_cleared = steps.iter().rposition(clears_depth).unwrap_or(0);
    let lacks_depth = |&&id: &&DrawId| {
        options.backdrop.is_some()
            || draws[id].target.is_some()
            || probe.renderer.step_of(id) < depth_cleared
    };
    let Some(&first) = shown.draws.iter().find(lacks_depth) else {
        return Ok(());
    };
    let farthest = ClearValues {
        depth: Some(draws[first].state.pipeline.farthest_depth()),
        ..ClearValues::default()
    };
    frame.clear_with(&farthest, &PipelineState::DEFAULT);

    // The recoloured draws come last, so that all the others hide them.
    for wants_colors in [false, true] {
        for draw in shown.draws.iter().map(|&id| probe.draw(id)) {
            let placement = shown.placement(&draw);
            let is_copied = options.backdrop.is_some() || draw.call.draw.target.is_some();
            let has_colors = is_copied && is_recolored(&draw, options);
            if has_colors && wants_colors {
                draw_recolored(&draw, options, placement)?;
            } else if !has_colors && !wants_colors && draw.call.pipeline_state().depth_test {
                draw.seek();
                draw.call.draw_with(
                    probe.inputs,
                    PipelineState {
                        color_masks: [[false; 4]; DRAW_BUFFERS],
                        ..placement
                    },
                );
            }
        }
    }
    Ok(())
}

/// Returns the colouring that replaces a draw's own shading, if any. Only tessellated draws are
/// recoloured.
fn paint_of(draw: &DrawProbe<'_>, options: OverlayOptions<'_>) -> Option<Paint> {
    draw.tessellation()?;
    Paint::of(options.recoloring()?)
}

/// Whether a `--show` expression or an overlay replaces a draw's own shading.
fn is_recolored(draw: &DrawProbe<'_>, options: OverlayOptions<'_>) -> bool {
    options
        .painting
        .is_some_and(|painting| painting.paints(draw))
        || paint_of(draw, options).is_some()
}

/// Draws in the colours of a `--show` expression (`options.painting`), or else in those of an overlay.
fn draw_recolored(
    draw: &DrawProbe<'_>,
    options: OverlayOptions<'_>,
    state: PipelineState,
) -> Result<()> {
    let state = state.writing_raw_colors();
    if let Some(painting) = options.painting.filter(|painting| painting.paints(draw)) {
        return painting.draw(draw, state);
    }
    let filled = PipelineState {
        polygon_mode: PolygonMode::Fill,
        blend: [Blend::BY_ALPHA; DRAW_BUFFERS],
        ..state
    };
    paint_of(draw, options).map_or(Ok(()), |paint| paint::draw(draw, options, filled, paint))
}

/// Makes a draw into the frame in the first of these ways that applies: recoloured, viewed from another camera than the
/// one that it is tessellated for (`options.seen_from`), or unchanged.
fn draw_surface(draw: &DrawProbe<'_>, shown: &Shown, options: OverlayOptions<'_>) -> Result<()> {
    let state = draw.call.pipeline_state();
    let is_painted = options
        .painting
        .is_some_and(|painting| painting.paints(draw));
    if state.writes_color()
        && (is_painted || shown.has(draw.call.id))
        && is_recolored(draw, options)
    {
        return draw_recolored(draw, options, state);
    }
    if options.seen_from.is_some() {
        return copies::draw_moved(draw, options, state);
    }
    draw.call.draw_with(draw.probe.inputs, state);
    Ok(())
}

/// Tints the visible parts of a draw.
fn draw_highlight(
    draw: &DrawProbe<'_>,
    options: OverlayOptions<'_>,
    placement: PipelineState,
) -> Result<()> {
    let nearer = if placement.has_reversed_depth() {
        1.0
    } else {
        -1.0
    };
    let state = PipelineState {
        polygon_offset: Some(PolygonOffset {
            factor: nearer,
            units: 4.0 * nearer,
        }),
        depth_test: draw.call.pipeline_state().depth_test,
        depth_mask: false,
        ..placement
    };
    copies::draw_solid(draw, options, state, HIGHLIGHT)
}

/// Draws the control cage of one patch, if the draw still has that patch.
fn draw_selected(
    draw: &DrawProbe<'_>,
    patch: usize,
    shown: &Shown,
    options: OverlayOptions<'_>,
) -> Result<()> {
    let patches = draw.call.patches() as usize * draw.call.instances() as usize;
    let Some(tessellation) = draw.tessellation().filter(|_| patch < patches) else {
        return Ok(());
    };
    let cage = Cage::of(draw, draw.patch_range(patch, 1), tessellation.domain)?;
    marks::cage(draw, &cage, options, SELECTED_CAGE, shown.placement(draw))
}

fn draw_wireframe(
    draw: &DrawProbe<'_>,
    options: OverlayOptions<'_>,
    placement: PipelineState,
) -> Result<()> {
    // A recoloured surface is drawn without its geometry shader, so its wireframe must be too.
    let is_recolored = paint_of(draw, options).is_some();
    let point = if is_recolored {
        CapturePoint::BeforeGeometry
    } else {
        CapturePoint::Final
    };
    if draw.primitive_at(point) != Primitive::Triangles {
        return Ok(());
    }

    for pen in WIREFRAME {
        // The lines are moved towards the eye, so that their own surface does not hide them.
        let nearer = if placement.has_reversed_depth() {
            pen.width
        } else {
            -pen.width
        };
        let state = PipelineState {
            polygon_mode: PolygonMode::Line,
            line_width: pen.width,
            polygon_offset: Some(PolygonOffset {
                factor: nearer,
                units: 4.0 * nearer,
            }),
            depth_mask: false,
            ..placement
        };
        if is_recolored {
            paint::draw(draw, options, state, Paint::Solid(pen.color))?;
        } else {
            copies::draw_solid(draw, options, state, pen.color)?;
        }
    }
    Ok(())
}

/// Draws both edges of each crack, except for cracks that are only rounding error.
fn draw_cracks(probe: &Probe<'_>, shown: &Shown, options: OverlayOptions<'_>) -> Result<()> {
    let search = cracks::search(probe)?;
    for of_draw in search
        .cracks
        .chunk_by(|one, next| one.edges[0].patch.draw == next.edges[0].patch.draw)
    {
        let draw = probe.draw(of_draw[0].edges[0].patch.draw);
        let Some(viewer) = viewer_of(draw, shown)? else {
            continue;
        };

        let mut ends = Vec::new();
        for crack in of_draw
            .iter()
            .filter(|crack| crack.kind != CrackKind::Rounding)
        {
            for edge in &crack.edges {
                ends.extend(edge.points.windows(2).flatten());
            }
        }

        let space = space::at(&viewer, CapturePoint::BeforeGeometry)?;
        let to_clip = space.world_to_clip(&options.matrices(&viewer));
        marks::draw(
            probe,
            Topology::Lines,
            &ends,
            to_clip,
            CRACK,
            shown.placement(&viewer),
        )?;
    }
    Ok(())
}

/// Returns the draw through whose camera the cracks of `draw` are marked. That is `draw` itself if the picture shows it.
/// The cracks of a pass with another camera, such as a shadow pass, are marked at their place in the world.
fn viewer_of<'a>(draw: DrawProbe<'a>, shown: &Shown) -> Result<Option<DrawProbe<'a>>> {
    let own = draw.call.draw;
    if own.target == shown.target || shown.has(draw.call.id) {
        return Ok(Some(draw));
    }
    let has_only_depth = own
        .target
        .is_some_and(|target| draw.probe.scene().targets[target].draw_buffers() == 0);
    let is_in_world = space::at(&draw, CapturePoint::BeforeGeometry)? != Space::Screen;
    if shown.target.is_some()
        || !is_in_world
        || (!has_only_depth && own.state.camera == MAIN_CAMERA)
    {
        return Ok(None);
    }

    for viewer in shown.draws.iter().map(|&id| draw.probe.draw(id)) {
        if viewer.call.draw.state.camera == MAIN_CAMERA
            && space::at(&viewer, CapturePoint::BeforeGeometry)? != Space::Screen
        {
            return Ok(Some(viewer));
        }
    }
    Ok(None)
}
