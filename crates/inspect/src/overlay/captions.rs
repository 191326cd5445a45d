//! The overlays' text: the heat map legend, the axis labels, and the current values of the
//! controls.

use diagnostics::rounded;
use glam::{Vec2, vec2};
use scene::Control;

use super::axes::Axes;
use super::paint::Paint;
use super::{Overlay, OverlayOptions};
use crate::heat_map::{HEAT, heat};
use crate::probe::Probe;
use crate::text_renderer::{Anchor, Label, TextRenderer, WHITE};

/// The distance between a caption and the edge of the frame, in points.
const MARGIN: f32 = 10.0;

/// Returns the labels to composite onto the rendered frame.
pub fn captions(
    probe: &Probe<'_>,
    options: OverlayOptions<'_>,
    text_renderer: TextRenderer,
) -> Vec<Label> {
    let size = probe.picture_size(options.until);
    let frame_size = Vec2::from(size.map(|side| side as f32));
    let margin = text_renderer.pixels(MARGIN);
    let mut labels = Vec::new();

    // The legend's title and tick labels. A `--show` expression (`painting`) takes precedence over
    // the levels overlay. A vector expression is drawn as RGB, so it has no legend.
    let scale = match options.painting {
        Some(painting) => painting.is_scalar.then(|| {
            let [least, greatest] = painting.range;
            (
                painting.text(),
                [least, least.midpoint(greatest), greatest]
                    .map(rounded)
                    .to_vec(),
            )
        }),
        None => match options.recoloring().and_then(Paint::of) {
            Some(Paint::Levels) => Some((
                "level",
                (0..HEAT.len())
                    .map(|doubling| (1 << doubling).to_string())
                    .collect(),
            )),
            Some(Paint::Measured(quantity)) => Some(quantity.legend()),
            _ => None,
        },
    };
    if let Some((title, ticks)) = scale {
        let corner = vec2(margin, frame_size.y - margin);
        let legend = legend(text_renderer, frame_size.x - 2.0 * margin, title, &ticks);
        labels.push(legend.placed(Anchor::BOTTOM_LEFT, corner));
    }
    if let Some(axes) = Axes::of(probe, options) {
        labels.extend(axes.names(frame_size, text_renderer));
    }
    if options.has(Overlay::Labels)
        && let Some(text) = settings_text(probe)
    {
        labels.push(
            text_renderer
                .plate(&text)
                .placed(Anchor::TOP_LEFT, Vec2::splat(margin)),
        );
    }
    labels
}

/// Returns one `name = value` line per control, or `None` if there are none. Settings that are
/// plain numbers are listed only if they differ from the scene's value.
fn settings_text(probe: &Probe<'_>) -> Option<String> {
    let mut lines = Vec::new();
    for (id, setting) in probe.scene().settings.iter() {
        let value = &probe.inputs.values.settings[id];
        if setting.control != Control::Numbers || *value != setting.value {
            lines.push(format!("{} = {}", setting.name, setting.describe(value)));
        }
    }
    (!lines.is_empty()).then(|| lines.join("\n"))
}

/// Renders the heat map's colour bar, with `title` above it and `ticks` spaced evenly below. The
/// bar is narrowed if necessary to fit in `room` pixels.
fn legend(text_renderer: TextRenderer, room: f32, title: &str, ticks: &[String]) -> Label {
    let pixels = |points: f32| text_renderer.pixels(points);
    let widest = ticks.iter().map(String::len).max().unwrap_or(0);
    // The end ticks are centred on the bar's ends, so leave room for half of the widest label.
    let padding = pixels(14f32.max(4.0 * widest as f32));
    let bar_top = pixels(20.0);
    let bar_bottom = pixels(30.0);

    let doublings = (HEAT.len() - 1) as f32;
    let step = ((room - 2.0 * padding) / doublings).clamp(1.0, pixels(32.0));
    let bar_width = doublings * step;
    let mut legend = Label::plate(vec2(bar_width + 2.0 * padding, pixels(50.0)));

    for x in 0..bar_width as u32 {
        let color = heat(x as f32 / step);
        for y in bar_top as u32..bar_bottom as u32 {
            legend.put_pixel(padding as u32 + x, y, color);
        }
    }

    let title = text_renderer.text(title, WHITE);
    legend.add(&title.placed(Anchor::BOTTOM_LEFT, vec2(padding, bar_top - pixels(2.0))));
    for (index, text) in ticks.iter().enumerate() {
        let across = bar_width * index as f32 / (ticks.len() - 1) as f32;
        let tick = vec2(padding + across, bar_bottom + pixels(2.0));
        legend.add(
            &text_renderer
                .text(text, WHITE)
                .placed(Anchor::TOP_CENTER, tick),
        );
    }
    legend
}
