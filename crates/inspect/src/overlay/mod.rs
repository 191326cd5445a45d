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
mod options;
mod paint;
mod pick;

pub use captions::captions;
use diagnostics::Result;
use gl_types::{PolygonMode, Primitive, RasterState, Topology};
use gpu::Framebuffer;
use image::RgbImage;

use super::analysis::cage::Cage;
use super::analysis::cracks::{self, CrackKind};
use super::analysis::patch::PatchFacts;
use super::analysis::space;
use super::probe::{CapturePoint, DrawProbe, Probe};
use crate::text_renderer::TextRenderer;
use marks::LineStyle;
use paint::Paint;

pub use options::{Overlay, OverlayOptions};
pub use pick::pick;

const CAGE: LineStyle = LineStyle {
    color: [1.0, 0.92, 0.6, 0.6],
    width: 1.0,
};
const SELECTED_CAGE: LineStyle = LineStyle {
    color: [1.0, 0.3, 0.9, 1.0],
    width: 2.0,
};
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
    // The callback cannot return an error, so keep the first one and skip the remaining draws.
    let mut drawn = Ok(());
    probe.renderer.redraw(frame, probe.inputs, |call| {
        if drawn.is_ok() {
            drawn = draw_surface(&probe.draw(call.id), options);
        }
    });
    drawn?;

    for draw in probe.draws().filter(|draw| draw.call.draw.is_in_frame()) {
        if options.has(Overlay::Wireframe) {
            draw_wireframe(&draw, options)?;
        }
        if options.has(Overlay::Normals) {
            copies::draw_normals(&draw, options)?;
        }
        if options.has(Overlay::Cage)
            && let Some(tessellation) = draw.tessellation()
        {
            let cage = Cage::of(&draw, draw.call.full_range(), tessellation.domain)?;
            marks::cage(&draw, &cage, options, CAGE)?;
        }
    }

    if options.has(Overlay::Cracks) {
        draw_cracks(probe, options)?;
    }
    if let Some(patch) = options.selected
        && let Some(facts) = PatchFacts::of(probe, patch)?
    {
        marks::cage(&probe.draw(patch.draw), &facts.cage, options, SELECTED_CAGE)?;
    }
    if let Some(axes) = axes::Axes::of(probe, options) {
        axes.draw(probe)?;
    }
    Ok(())
}

/// Returns the colouring that replaces a draw's own shading, if any. Only tessellated draws are
/// recoloured.
fn paint_of(draw: &DrawProbe<'_>, options: OverlayOptions<'_>) -> Option<Paint> {
    draw.tessellation()?;
    Paint::of(options.recoloring()?)
}

/// Draws one of the scene's draws in the first of these ways that applies: coloured by a `--show`
/// expression (`options.painting`), recoloured by an overlay, viewed from another camera than the
/// one that it is tessellated for (`options.seen_from`), or unchanged.
fn draw_surface(draw: &DrawProbe<'_>, options: OverlayOptions<'_>) -> Result<()> {
    let raster = draw.call.raster();
    if let Some(painting) = options.painting.filter(|painting| painting.paints(draw)) {
        return painting.draw(draw);
    }
    if draw.call.draw.is_in_frame() {
        if let Some(paint) = paint_of(draw, options) {
            let filled = RasterState {
                polygon_mode: PolygonMode::Fill,
                ..raster
            };
            return paint::draw(draw, options, filled, paint);
        }
        if options.seen_from.is_some() {
            return copies::draw_moved(draw, options, raster);
        }
    }

    draw.call.draw_with(draw.probe.inputs, raster);
    Ok(())
}

fn draw_wireframe(draw: &DrawProbe<'_>, options: OverlayOptions<'_>) -> Result<()> {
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
        let raster = RasterState {
            polygon_mode: PolygonMode::Line,
            cull: draw.call.raster().cull,
            line_width: pen.width,
            ..RasterState::default()
        };
        draw.call.device().with_polygon_offset(pen.width, || {
            if is_recolored {
                paint::draw(draw, options, raster, Paint::Solid(pen.color))
            } else {
                copies::draw_solid(draw, options, raster, pen.color)
            }
        })?;
    }
    Ok(())
}

/// Draws both edges of each crack, except for cracks that are only rounding error.
fn draw_cracks(probe: &Probe<'_>, options: OverlayOptions<'_>) -> Result<()> {
    let search = cracks::search(probe)?;
    for of_draw in search
        .cracks
        .chunk_by(|one, next| one.edges[0].patch.draw == next.edges[0].patch.draw)
    {
        let draw = probe.draw(of_draw[0].edges[0].patch.draw);
        if !draw.call.draw.is_in_frame() {
            continue;
        }

        let mut ends = Vec::new();
        for crack in of_draw
            .iter()
            .filter(|crack| crack.kind != CrackKind::Rounding)
        {
            for edge in &crack.edges {
                ends.extend(edge.points.windows(2).flatten());
            }
        }

        let space = space::at(&draw, CapturePoint::BeforeGeometry)?;
        let to_clip = space.world_to_clip(&options.matrices(&draw));
        marks::draw(probe, Topology::Lines, &ends, to_clip, CRACK)?;
    }
    Ok(())
}
