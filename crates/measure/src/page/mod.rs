//! One self-contained HTML page with a measurement's plots and pictures. It has no script.

mod plot;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use diagnostics::{Code, Diagnostic, Result, rounded};
use gpu::Framebuffer;
use inspect::overlay::{self, Overlay, OverlayOptions};
use plot::{Axis, Line, plot};
use scene::{DrawId, Values};

use crate::{Curve, FrameRecord, Measurement, Measurer};

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

/// Returns a picture of the frame with these values, as a `figure` element. A draw into a texture is shown in its own target.
fn picture(
    measurer: &mut Measurer<'_>,
    values: &Values,
    draw: Option<DrawId>,
    overlays: &[Overlay],
    class: &str,
    caption: &str,
) -> Result<String> {
    measurer.set_values(values.clone())?;
    let session = &*measurer.session;
    let call = draw
        .map(|draw| session.renderer.call(draw))
        .filter(|call| call.draw.target.is_some());
    let frame = match call {
        Some(call) => Framebuffer::frame(
            session.device(),
            call.target_size(session.frame_inputs()),
            0,
        )?,
        None => session.new_frame(None)?,
    };
    let picture = overlay::picture(
        &session.probe(),
        &frame,
        OverlayOptions {
            until: call.map(|call| session.renderer.step_of(call.id)),
            ..OverlayOptions::of(overlays)
        },
    )?;
    let png =
        texture::picture::encode_png(&picture, png::Compression::Fast, &[]).map_err(|error| {
            Diagnostic::error(
                Code::CannotWrite,
                format!("cannot encode a picture: {error}"),
            )
        })?;
    Ok(format!(
        r#"<figure class="{class}"><img alt="{caption}" src="data:image/png;base64,{}"><figcaption>{caption}</figcaption></figure>"#,
        BASE64_STANDARD.encode(png)
    ))
}

fn path_plots(measurement: &Measurement) -> String {
    let line = |name: &str, figure: &dyn Fn(&FrameRecord) -> Option<f64>| Line {
        name: name.into(),
        points: measurement
            .frames
            .iter()
            .enumerate()
            .filter_map(|(index, frame)| {
                figure(frame).map(|value| {
                    (
                        [index as f64, value],
                        format!("{}: {}", frame.label, rounded(value)),
                    )
                })
            })
            .collect(),
    };
    let axes = |title| {
        ["frame", title].map(|title| Axis {
            title,
            is_logarithmic: false,
        })
    };
    let pixels = [
        line("error", &|frame| frame.figures.max_error().map(f64::from)),
        line("pop", &|frame| Some(frame.pop.into())),
        line("swim", &|frame| Some(frame.swim.into())),
    ];
    let counts = [
        line("generated", &|frame| Some(frame.figures.primitives as f64)),
        line("enough", &|frame| {
            frame.figures.enough.map(|count| count as f64)
        }),
    ];
    format!(
        "<h2>Along the path</h2><section>{}{}</section>",
        plot("The greatest in each frame:", axes("pixels"), &pixels),
        plot("Primitives:", axes("primitives"), &counts)
    )
}

fn curve_plot(curves: &[Curve]) -> String {
    let line = |curve: &Curve| Line {
        name: curve.with.clone().unwrap_or_else(|| curve.name.clone()),
        points: curve
            .points
            .iter()
            .filter_map(|point| {
                Some((
                    [point.primitives as f64, point.error?.max.into()],
                    format!("{} = {}", curve.name, point.value),
                ))
            })
            .collect(),
    };
    let axes = ["primitives", "greatest error in pixels"].map(|title| Axis {
        title,
        is_logarithmic: true,
    });
    format!(
        "<h2>Error against cost</h2><section>{}</section>",
        plot(
            "Lower is better:",
            axes,
            &curves.iter().map(line).collect::<Vec<_>>()
        )
    )
}

/// Returns the page. `summary` is what the command prints.
pub fn html(
    measurer: &mut Measurer<'_>,
    title: &str,
    summary: &str,
    measurement: &Measurement,
    curves: &[Curve],
) -> Result<String> {
    let start = measurer.session.values.clone();
    let mut body = format!("<h1>{}</h1><pre>{}</pre>", escaped(title), escaped(summary));
    if !curves.is_empty() {
        body += &curve_plot(curves);
    }
    if measurement.frames.len() > 1 {
        body += &path_plots(measurement);
    }

    body += "<h2>Heat maps</h2><section>";
    body += &picture(
        measurer,
        &start,
        None,
        &[Overlay::Error],
        "",
        "The greatest error in each primitive",
    )?;
    body += &picture(
        measurer,
        &start,
        None,
        &[Overlay::Size],
        "",
        "The size of each primitive",
    )?;
    body += "</section>";

    if let Some((draw, pop)) = measurement.pop() {
        body += &format!(
            "<h2>The worst pop: {} pixels</h2><section>",
            rounded(pop.pixels)
        );
        for overlays in [&[][..], &[Overlay::Wireframe]] {
            body += r#"<label class="flip"><input type="checkbox"> Click the picture to flip between the two frames."#;
            body += &picture(
                measurer,
                &pop.sides[0],
                Some(draw),
                overlays,
                "before",
                "Just before",
            )?;
            body += &picture(
                measurer,
                &pop.sides[1],
                Some(draw),
                overlays,
                "after",
                "Just after",
            )?;
            body += "</label>";
        }
        body += "</section>";
    }
    measurer.set_values(start)?;
    Ok(format!(
        "<!DOCTYPE html>\n<html lang=\"en\"><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width\"><title>{}</title><style>{}</style>{body}</html>\n",
        escaped(title),
        include_str!("page.css")
    ))
}
