//! `tesslab measure`: says how good a scene's tessellation is, and what it costs.

use std::cell::Cell;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use diagnostics::{Code, Coloring, Diagnostic, Report, Severity, console, limits};
use measure::{Detail, Figures, Measurement, Measurer, Path, Pop, flags_for};
use serde_json::{Value, json};
use session::sequence::{Animation, Sweep};
use session::{Headless, Session};

use super::options::{self, Opened, SceneOptions, Timeout};
use super::{Answer, measure_text, progress};

/// How often a progress line is printed when there is no terminal to show a progress bar.
const PROGRESS_INTERVAL: Duration = Duration::from_secs(5);

/// Measure the tessellation in pixels: its error, its pops and its waste
#[derive(clap::Args)]
#[command(
    after_help = "With neither --sweep nor --frames, the camera moves towards the surface, away, and round it.

Examples:
  tesslab measure terrain
  tesslab measure teapot --frames 1 --vary uLevel=2:32:6
  tesslab measure waves.glib --fit uPixels --report measured"
)]
pub struct Measure {
    /// A .glib file or the name of a gallery scene; or the shader files of one program, or their folder
    #[arg(required = true)]
    scene: Vec<PathBuf>,
    /// Follow a setting from FROM to TO, in STEPS frames
    #[arg(long, value_name = "NAME=FROM:TO:STEPS", value_parser = Sweep::parse)]
    sweep: Option<Sweep>,
    /// Follow this many frames of an animation, starting at --time. With 1, measure only that frame
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    frames: Option<u64>,
    /// Frames per second
    #[arg(long, value_name = "F", default_value = "30", value_parser = options::positive)]
    fps: f64,
    /// Plot the error against the primitives as a setting varies; with only NAME, over its whole range. Given twice, a curve for each value of the second
    #[arg(long, value_name = "NAME=FROM:TO:STEPS", value_parser = Sweep::parse)]
    vary: Vec<Sweep>,
    /// Find the value of this slider that keeps the scene's Budget with the fewest primitives, and measure with it
    #[arg(long, value_name = "NAME")]
    fit: Option<String>,
    /// Write index.html into this folder, with the plots, the heat maps and the worst pop
    #[arg(long, value_name = "DIR")]
    report: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub timeout_option: Timeout,
    #[command(flatten)]
    options: SceneOptions,
}

fn figures_json(figures: Figures) -> Value {
    let mut object = json!(figures);
    if !figures.is_counted {
        (object["primitives"], object["waste"]) = Default::default();
    }
    object
}

fn pop_json(session: &Session, pop: Option<&Pop>) -> Value {
    json!({"max": pop.map_or(0.0, |pop| pop.pixels), "reproduce": pop.map(|pop| pop.sides.each_ref().map(|values| flags_for(session, values)))})
}

fn to_json(session: &Session, measurement: &Measurement) -> Value {
    // A path with no step has no pop and no swim, which is not the same as ones of 0.
    let add_steps = |object: &mut Value, has_steps: bool, pop: Value, swim: f32| {
        (object["pop"], object["swim"]) = if has_steps {
            (pop, json!({"max": swim}))
        } else {
            Default::default()
        };
    };
    let draws = measurement.draws.iter().map(|record| {
        let (mut object, origin) = (
            figures_json(record.first.figures),
            session.scene().origin_of(record.first.draw),
        );
        (object["line"], object["program"], object["pass"]) = (
            origin.line.into(),
            origin.program.into(),
            origin.pass.into(),
        );
        object["worst_patches"] = json!(record.first.worst);
        add_steps(
            &mut object,
            record.is_followed,
            pop_json(session, record.pop.as_ref()),
            record.swim.pixels,
        );
        object
    });
    let frames = measurement.frames.iter().enumerate().map(|(index, frame)| {
        let mut object = figures_json(frame.figures);
        object["label"] = frame.label.as_str().into();
        add_steps(
            &mut object,
            index > 0 && measurement.has_steps(),
            json!({"max": frame.pop}),
            frame.swim,
        );
        object
    });

    let mut object = figures_json(measurement.frames[0].figures);
    add_steps(
        &mut object,
        measurement.has_steps(),
        pop_json(session, measurement.pop().map(|(_, pop)| pop)),
        measurement.swim(),
    );
    (object["size"], object["draws"], object["frames"]) =
        (json!(session.size), draws.collect(), frames.collect());
    object
}

impl Measure {
    pub fn run(self) -> Result<Answer, Report> {
        limits::FRAMES.check(self.frames.unwrap_or(1) as f64)?;
        if self.vary.len() > 2 {
            return Err(Diagnostic::error(Code::Usage, "`--vary` is given more than twice").help("the first is the curve's own setting, and the second gives a curve for each value").into());
        }
        let mut headless = Headless::default();
        let Opened {
            mut session,
            mut report,
        } = self.options.open(&mut headless, &self.scene)?;
        let page_path = self.report.as_ref().map(|folder| folder.join("index.html"));
        page_path
            .iter()
            .try_for_each(|path| headless.inputs().protect_from(path))?;

        let (bar, last_line) = (progress::bar("Measuring", 0), Cell::new(Instant::now()));
        let show_progress = |done: usize, count: usize| {
            bar.set_length(count as u64);
            bar.set_position(done as u64);
            if bar.is_hidden() && last_line.get().elapsed() > PROGRESS_INTERVAL {
                last_line.set(Instant::now());
                console::note(format!("measuring frame {} of {count}", done + 1));
            }
        };
        let measurer = &mut Measurer {
            headless: &mut headless,
            session: &mut session,
            progress: &show_progress,
        };
        let path = Path {
            sweep: self.sweep.clone(),
            animation: self.frames.map(|frames| Animation {
                frames: frames as usize,
                per_second: self.fps,
            }),
        };

        let curves = self
            .vary
            .first()
            .map(|varied| measure::vary(measurer, varied, self.vary.get(1)))
            .transpose()?
            .unwrap_or_default();
        let fit = self
            .fit
            .as_ref()
            .map(|name| measure::fit(measurer, name, &path))
            .transpose()?;
        let measurement = measurer.follow(&path, Detail::Everything)?;
        let over_budget = if measurer.session.size == measurer.session.scene().size {
            measurement.over_budget(measurer.session)?
        } else {
            measure::check_budgets(measurer, &path)?
        };
        bar.finish_and_clear();

        let is_within_budget = over_budget.is_empty();
        report.extend(over_budget);
        report.extend(measure::findings(measurer.session, &measurement)?);
        report.allow(&self.options.allow);
        let scene_words: Vec<String> = self
            .scene
            .iter()
            .map(|path| path.display().to_string())
            .collect();
        let text = measure_text::Summary {
            session: measurer.session,
            scene_words: &scene_words,
            measurement: &measurement,
            is_within_budget,
        }
        .to_text(&curves, fit.as_ref());

        if let Some((folder, path)) = self.report.as_ref().zip(page_path) {
            let summary = format!(
                "{text}\n\n{}",
                report.to_text(Severity::Note, Coloring::Plain)
            );
            let page = measure::page::html(
                measurer,
                &scene_words.join(" "),
                summary.trim_end(),
                &measurement,
                &curves,
            )?;
            // A folder that cannot be made is reported when the file is written.
            let _ = std::fs::create_dir_all(folder);
            files::write_with(&path, |out| out.write_all(page.as_bytes()))?;
            console::note(format!("wrote {}", path.display()));
        }
        if self.json {
            let mut object = to_json(measurer.session, &measurement);
            (object["curves"], object["fit"], object["diagnostics"]) =
                (json!(curves), json!(fit), report.to_json());
            console::out(object)?;
        } else {
            console::out(text)?;
        }
        console::show(
            &report,
            if self.json {
                Severity::Warning
            } else {
                Severity::Note
            },
        );
        Ok(Answer::yes_if(
            is_within_budget && fit.is_none_or(|fit| fit.value.is_some()),
        ))
    }
}
