//! `tesslab stats`: prints each draw's tessellation statistics and timing.

use std::path::PathBuf;

use diagnostics::{Report, Severity, console, counted, rounded};
use inspect::stats::{Distribution, DrawStats};
use render::DispatchCall;
use serde_json::{Value, json};
use session::{Headless, Times};

use super::Answer;
use super::counts::{DrawCounts, FrameCounts};
use super::options::{Opened, SceneOptions, Timeout};

/// The most draws that the text describes one by one.
const MAX_LISTED_DRAWS: usize = 12;

/// Print tessellation statistics for each draw
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  tesslab stats terrain\n  tesslab stats \
                  waves.glib --size 1920x1080 --json")]
pub struct Stats {
    /// A .glib file or the name of a gallery scene; or the shader files of one program, or their
    /// folder
    #[arg(required = true)]
    scene: Vec<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub timeout_option: Timeout,
    #[command(flatten)]
    options: SceneOptions,
}

impl Stats {
    pub fn run(self) -> Result<Answer, Report> {
        let Opened { session, report } =
            self.options.open(&mut Headless::default(), &self.scene)?;
        console::show(&report, Severity::Warning);

        let counts = FrameCounts::new(&session, &session.render()?.primitives);
        let times = Times::of(&session)?;

        let probe = session.probe();
        let mut rows = Vec::new();
        for (draw, counts) in probe.all_draws().zip(&counts.draws) {
            rows.push(DrawSummary {
                counts,
                stats: DrawStats::of(&draw)?,
                has_counts_in_buffer: draw.call.reads_counts_back(),
                milliseconds: times.draws.get(draw.call.id).copied().unwrap_or(0.0),
            });
        }
        // A dispatch in a `Once` block does not run after the first frame, and then has no time and no row.
        let has_run =
            |call: DispatchCall<'_>| Some(DispatchRow::new(call, *times.dispatches.get(call.id)?));
        let dispatches: Vec<DispatchRow> =
            session.renderer.dispatches().filter_map(has_run).collect();

        if self.json {
            let mut summary = json!(counts);
            summary["draws"] = rows.iter().map(DrawSummary::to_json).collect();
            summary["dispatches"] = json!(dispatches);
            summary["frame_ms"] = times.frame.into();
            console::out(summary)?;
            return Ok(Answer::Yes);
        }

        for paragraph in paragraphs(rows, &dispatches) {
            console::out(paragraph)?;
        }
        let FrameCounts {
            primitives,
            renderer,
            size: [width, height],
            ..
        } = &counts;
        console::out(format_args!(
            "{primitives} primitives in {:.2} ms at {width}x{height} on {renderer}",
            times.frame
        ))?;
        console::out("three values are min / median / max")?;
        Ok(Answer::Yes)
    }
}

/// Returns the text for each draw and dispatch, in the scene's order. Of a large frame's draws, it returns only the
/// costliest, in order of their time, and then a sum of the rest.
fn paragraphs(mut draws: Vec<DrawSummary<'_>>, dispatches: &[DispatchRow]) -> Vec<String> {
    let of_dispatches = dispatches.iter().map(|row| (row.line, row.to_text()));
    if draws.len() <= MAX_LISTED_DRAWS {
        let mut all: Vec<(usize, String)> = draws
            .iter()
            .map(|row| (row.counts.line, row.to_text()))
            .chain(of_dispatches)
            .collect();
        all.sort_by_key(|(line, _)| *line);
        return all.into_iter().map(|(_, text)| text).collect();
    }

    draws.sort_by(|one, other| other.milliseconds.total_cmp(&one.milliseconds));
    let (costliest, rest) = draws.split_at(MAX_LISTED_DRAWS);
    let mut all = vec![format!(
        "the {MAX_LISTED_DRAWS} costliest of {} draws:\n",
        draws.len()
    )];
    all.extend(costliest.iter().map(DrawSummary::to_text));
    let primitives: u64 = rest.iter().map(|row| row.counts.primitives).sum();
    let milliseconds: f64 = rest.iter().map(|row| row.milliseconds).sum();
    all.push(format!(
        "{}: {} in {milliseconds:.2} ms; `--json` lists them all\n",
        counted(rest.len() as u64, "other draw"),
        counted(primitives, "primitive")
    ));
    all.extend(of_dispatches.map(|(_, text)| text));
    all
}

/// The statistics of one compute dispatch. The field names are keys in the JSON output.
#[derive(serde::Serialize)]
struct DispatchRow {
    line: usize,
    program: String,
    groups: [u32; 3],
    invocations: u64,
    ms: f64,
}

impl DispatchRow {
    fn new(call: DispatchCall<'_>, ms: f64) -> Self {
        Self {
            line: call.program.span.line(),
            program: call.program.scene().programs[call.program.line]
                .name
                .clone(),
            groups: call.groups,
            invocations: call.invocations().into_iter().fold(1, u64::saturating_mul),
            ms,
        }
    }

    fn to_text(&self) -> String {
        let Self {
            line,
            program,
            groups: [x, y, z],
            invocations,
            ms,
        } = self;
        format!(
            "line {line}, {program}\n  {:19} {x} x {y} x {z} work groups, {invocations} invocations\n  {:19} {ms:.2} ms\n",
            "dispatch", "time"
        )
    }
}

/// The counts, statistics and timing of one draw.
struct DrawSummary<'a> {
    counts: &'a DrawCounts,
    stats: DrawStats,
    /// Whether the draw's vertex and instance counts came from a buffer.
    has_counts_in_buffer: bool,
    milliseconds: f64,
}

impl DrawSummary<'_> {
    fn to_json(&self) -> Value {
        let mut object = json!(self.counts);
        object["discarded"] = self.stats.discarded.into();
        object["levels"] = json!(self.stats.levels);
        object["triangle_pixels"] = json!(self.stats.triangle_pixels);
        object["ms"] = self.milliseconds.into();
        object
    }

    fn to_text(&self) -> String {
        let DrawCounts {
            line,
            program,
            pass,
            patches,
            primitives,
            vertices,
            instances,
        } = self.counts;
        let program = if program.is_empty() {
            "no program"
        } else {
            program
        };
        let pass = pass
            .as_ref()
            .map(|name| format!(", in the pass {name}"))
            .unwrap_or_default();
        let mut text = format!("line {line}, {program}{pass}\n");
        let mut add = |name: &str, value: String| text += &format!("  {name:19} {value}\n");

        if self.has_counts_in_buffer {
            add(
                "from the buffer",
                format!(
                    "{}, {}",
                    counted((*vertices).into(), "vertex"),
                    counted((*instances).into(), "instance")
                ),
            );
        }
        if *patches > 0 {
            add(
                "patches",
                format!("{patches} sent, {} discarded", self.stats.discarded),
            );
        }
        if let Some(levels) = &self.stats.levels {
            add("requested levels", min_median_max(levels.asked));
            add("effective levels", min_median_max(levels.effective));
        }
        add("primitives", primitives.to_string());
        if let Some(triangles) = &self.stats.triangle_pixels {
            let areas = min_median_max(triangles.area);
            let percent = 100.0 * triangles.share_below_one;
            let in_view = triangles.in_view;
            add(
                "pixels per triangle",
                format!("{areas}; {percent:.1}% of the {in_view} in view are below one"),
            );
        }
        add("time", format!("{:.2} ms", self.milliseconds));
        text
    }
}

fn min_median_max(spread: Distribution) -> String {
    [spread.min, spread.median, spread.max]
        .map(rounded)
        .join(" / ")
}
