//! `tesslab stats`.

use std::{path::PathBuf, time::Instant};

use serde_json::json;

use super::{Answer, options::Drawing, render::counts_json};
use crate::{
    console,
    diagnostic::{Result, Severity, rounded},
    inspect::stats::{DrawStats, Spread},
    render::FrameInputs,
    session::{Headless, Session},
};

/// The frames that are timed, of which the fastest counts.
const ROUNDS: usize = 3;

/// Say what the tessellator did, draw by draw
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  tesslab stats terrain\n  tesslab stats \
                  waves.glib --size 1920x1080 --json")]
pub struct Stats {
    /// A .glib file, or the name of a gallery scene
    scene: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    drawing: Drawing,
}

/// Milliseconds for the whole frame, and for each draw, by the clock: llvmpipe's timer queries are
/// of no use.
fn time(session: &Session) -> Result<(f64, Vec<f64>)> {
    let (renderer, frame, shot) = (
        &session.renderer,
        session.new_frame(0)?,
        FrameInputs {
            values: &session.values,
            size: session.size,
        },
    );
    let timed = |work: &dyn Fn()| {
        renderer.device.finish();
        let started = Instant::now();
        work();
        renderer.device.finish();
        started.elapsed().as_secs_f64() * 1e3
    };
    let (mut whole, mut each) = (f64::INFINITY, vec![f64::INFINITY; renderer.calls.len()]);
    for _ in 0..ROUNDS {
        whole = whole.min(timed(&|| renderer.draw(&frame, &session.values)));
        renderer.run(&frame, |draw| {
            each[draw] = each[draw].min(timed(&|| {
                renderer.draw_one(draw, shot, renderer.raster(draw))
            }))
        });
    }
    Ok((whole, each))
}

fn describe(draw: &serde_json::Value, stats: &DrawStats, milliseconds: f64) -> String {
    let spread = |Spread { min, median, max }: Spread| {
        format!("{} / {} / {}", rounded(min), rounded(median), rounded(max))
    };
    let mut rows = Vec::new();
    rows.extend((draw["patches"] != 0).then(|| {
        (
            "patches",
            format!("{} sent, {} discarded", draw["patches"], stats.discarded),
        )
    }));
    if let Some(levels) = &stats.levels {
        rows.extend([
            ("levels asked for", spread(levels.asked)),
            ("levels in effect", spread(levels.effective)),
        ]);
    }
    rows.push(("primitives", draw["primitives"].to_string()));
    if let Some(triangles) = &stats.triangle_pixels {
        let small = format!(
            "{:.1}% of the {} in view are below one",
            100.0 * triangles.share_below_one,
            triangles.in_view
        );
        rows.push((
            "pixels a triangle",
            format!("{}; {small}", spread(triangles.area)),
        ));
    }
    rows.push(("time", format!("{milliseconds:.2} ms")));
    let program = draw["program"]
        .as_str()
        .filter(|name| !name.is_empty())
        .unwrap_or("no program");
    rows.iter().fold(
        format!("line {}, {program}", draw["line"]),
        |text, (name, value)| format!("{text}\n  {name:18} {value}"),
    )
}

impl Stats {
    pub fn run(self) -> Answer {
        let mut headless = Headless::default();
        let (session, report) = self.drawing.open(&mut headless, &self.scene)?;
        console::show(&report, Severity::Warning);
        let (mut summary, (whole, each), probe) = (
            counts_json(&session, &session.render()?.1),
            time(&session)?,
            session.probe(),
        );
        summary["frame_ms"] = whole.into();
        for (index, milliseconds) in each.into_iter().enumerate() {
            let (stats, draw) = (probe.stats(index)?, &mut summary["draws"][index]);
            if !self.json {
                console::out(describe(draw, &stats, milliseconds) + "\n")?;
            }
            (draw["discarded"], draw["levels"]) = (stats.discarded.into(), json!(stats.levels));
            (draw["triangle_pixels"], draw["ms"]) =
                (json!(stats.triangle_pixels), milliseconds.into());
        }
        let ([width, height], renderer) = (session.size, &session.renderer.device.renderer);
        match self.json {
            true => console::out(summary)?,
            false => console::out(format_args!(
                "{} primitives in {whole:.2} ms at {width}x{height} on {renderer}\nthree figures \
                 are least / median / greatest",
                summary["primitives"]
            ))?,
        }
        Ok(true)
    }
}
