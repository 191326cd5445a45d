//! `tesslab render`.

use std::{
    io,
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

use image::{GenericImage, Rgb, RgbImage};
use serde_json::{Value, json};

use super::{
    Answer,
    options::{self, Drawing},
    sequence::{Sequence, Sweep, parse_sweep},
};
use crate::{
    console,
    diagnostic::{Code, Diagnostic, Report, Severity},
    files,
    gpu::Framebuffer,
    inspect::overlay::{
        Look, Overlay,
        captions::{self, Typesetter},
    },
    limits,
    picture::{self, Format},
    session::{Headless, Session},
};

/// Pixels between the pictures of a contact sheet.
const GUTTER: u32 = 4;

/// Draw a scene into a file, with no display
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tesslab render teapot -o teapot.png --size 1600x1200 --msaa 4
  tesslab render waves.glib -o seams.png --overlay wireframe,cracks
  tesslab render teapot -o levels.png --sweep uLevel=1:7:7 --sheet
  tesslab render terrain -o flight.gif --frames 60 --fps 20")]
pub struct Render {
    /// A .glib file, or the name of a gallery scene
    scene: PathBuf,
    /// The picture to write: png, jpg, bmp or gif. Several frames become OUT-0000.png and so on, or
    /// one gif
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Samples a pixel
    #[arg(long, value_name = "N", default_value_t = 1)]
    msaa: u32,
    /// What to draw over the scene
    #[arg(long, value_delimiter = ',', value_name = "LIST")]
    overlay: Vec<Overlay>,
    /// Draw this many frames of an animation, from --time on
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    frames: Option<u64>,
    /// Frames a second [default: 30, or 2 for a sweep alone]
    #[arg(long, value_name = "F", value_parser = options::positive)]
    fps: Option<f64>,
    /// Draw STEPS pictures as a setting goes from one value to another. A drop-down's name alone
    /// takes every choice
    #[arg(long, value_name = "NAME=FROM:TO:STEPS", value_parser = parse_sweep)]
    sweep: Option<Sweep>,
    /// Put all the frames, labelled, on one contact sheet
    #[arg(long)]
    sheet: bool,
    /// Pictures across the sheet [default: about as many as down it]
    #[arg(long, value_name = "N", requires = "sheet", value_parser = clap::value_parser!(u32).range(1..))]
    columns: Option<u32>,
    /// Print one JSON object, with the primitive counts
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    drawing: Drawing,
}

/// The keys that `render` and `stats` share, from each draw's count of primitives.
pub fn counts_json(session: &Session, counts: &[u64]) -> Value {
    let (scene, renderer) = (session.scene(), &session.renderer);
    let draws = scene.draws.iter().zip(&renderer.calls).zip(counts).map(|((draw, call), primitives)| {
        let patches = u64::from(call.patches()) * u64::from(draw.state.instances);
        json!({"line": draw.span.line(), "program": scene.programs[draw.program].name, "patches": patches, "primitives": primitives})
    });
    json!({"renderer": renderer.device.renderer, "primitives": counts.iter().sum::<u64>(), "draws": draws.collect::<Vec<_>>(), "size": session.size})
}

/// Makes the frames of a sequence, one at a time.
struct Camera<'a> {
    command: &'a Render,
    headless: &'a mut Headless,
    session: Session,
    sequence: Sequence,
    frame: Framebuffer,
    typesetter: Option<Typesetter>,
    progress: indicatif::ProgressBar,
    last_word: Instant,
    /// What `--json` says of the first frame, and of each.
    first: Value,
    frames: Vec<Value>,
    /// Why the first empty frame is empty.
    explanation: Option<Report>,
}

impl Camera<'_> {
    fn take(&mut self, index: usize) -> Result<RgbImage, Report> {
        let ((values, label), mut report) = (
            self.sequence.frame(&self.session, index)?,
            Report::default(),
        );
        self.headless
            .set_values(&mut self.session, values, &mut report)
            .ok_or(report)?;
        let (session, frame, look) = (
            &self.session,
            &self.frame,
            Look {
                overlays: &self.command.overlay,
                ..Look::default()
            },
        );
        if self.command.json {
            let counts = counts_json(session, &session.draw_counted(frame)?);
            self.frames
                .push(json!({"label": label, "primitives": counts["primitives"]}));
            self.first = if index == 0 {
                counts
            } else {
                self.first.take()
            };
        } else {
            session.renderer.draw(frame, &session.values);
            session.renderer.device.check("drawing")?;
        }
        let mut picture = frame.read();
        if self.explanation.is_none() && session.is_empty(&picture) {
            session
                .probe()
                .explain_empty(self.explanation.insert(Report::default()));
        }
        if !look.overlays.is_empty() {
            session
                .probe()
                .draw_captioned(frame, look, &mut self.typesetter)?;
        }
        if self.command.sheet && !label.is_empty() {
            let paint = |painter: &egui::Painter, area: egui::Rect| {
                captions::plate(
                    painter,
                    area.right_bottom() - egui::vec2(6.0, 6.0),
                    egui::Align2::RIGHT_BOTTOM,
                    label.clone(),
                );
            };
            Typesetter::kept(&mut self.typesetter, &session.renderer.device)?.paint(frame, paint);
        }
        if self.command.sheet || !look.overlays.is_empty() {
            picture = frame.read();
        }
        self.progress.inc(1);
        if self.progress.is_hidden()
            && self.sequence.count() > 1
            && self.last_word.elapsed() > Duration::from_secs(2)
        {
            console::note(format_args!(
                "rendered {} of {}",
                index + 1,
                self.sequence.count()
            ));
            self.last_word = Instant::now();
        }
        Ok(picture)
    }

    fn write_sheet(&mut self, path: &Path) -> Result<(), Report> {
        let (count, [width, height]) = (
            self.sequence.count() as u32,
            self.session.size.map(|side| side + GUTTER),
        );
        let columns = self
            .command
            .columns
            .unwrap_or(count.div_ceil(if count <= 4 { 1 } else { count.isqrt() }))
            .min(count);
        let size = [(columns, width), (count.div_ceil(columns), height)]
            .map(|(cells, side)| f64::from(cells) * f64::from(side) - f64::from(GUTTER));
        limits::check_picture(size[0], size[1])
            .map_err(|problem| problem.help("make each picture smaller with `--size`"))?;
        let mut sheet = RgbImage::from_pixel(size[0] as u32, size[1] as u32, Rgb([0; 3]));
        for index in 0..count {
            let placed = sheet.copy_from(
                &self.take(index as usize)?,
                index % columns * width,
                index / columns * height,
            );
            placed.map_err(|error| Diagnostic::new(Code::TooLarge, error.to_string()))?;
        }
        Ok(picture::save(&sheet, path)?)
    }

    fn write_gif(&mut self, path: &Path, per_second: f64) -> Result<(), Report> {
        let mut failure = None;
        let frames = (0..self.sequence.count()).map(|index| {
            self.take(index).map_err(|report| {
                failure = Some(report);
                io::Error::from(io::ErrorKind::Interrupted)
            })
        });
        let written = files::write_with(path, |out| picture::write_gif(out, frames, per_second));
        failure.map_or(written.map_err(Report::from), Err)
    }
}

impl Render {
    /// The files that `count` frames go into.
    fn output_paths(&self, format: Format, count: usize) -> Vec<PathBuf> {
        let is_sequence = self.frames.is_some() || self.sweep.is_some();
        if !is_sequence || self.sheet || format == Format::Gif {
            return vec![self.output.clone()];
        }

        let stem = files::stem(&self.output);
        let extension = files::extension(&self.output);
        let digits = (count - 1).to_string().len().max(4);
        let numbered = |index: usize| {
            self.output
                .with_file_name(format!("{stem}-{index:0digits$}.{extension}"))
        };
        (0..count).map(numbered).collect()
    }
    pub fn run(self) -> Answer {
        let (format, mut headless) = (Format::of(&self.output)?, Headless::default());
        limits::FRAMES.check(self.frames.unwrap_or(1) as f64)?;
        let (session, mut report) = self.drawing.open(&mut headless, &self.scene)?;
        console::show(&report, Severity::Warning);
        let per_second = self
            .fps
            .unwrap_or(if self.frames.is_some() { 30.0 } else { 2.0 });
        let sequence = Sequence::new(&session, self.sweep.as_ref(), self.frames, per_second)?;
        let (count, frame) = (sequence.count(), session.new_frame(self.msaa)?);
        let paths = self.output_paths(format, count);
        let inputs = headless.inputs();
        for path in &paths {
            inputs.protect_from(path)?;
        }

        let progress = if count > 1 {
            console::progress("Rendering", count)
        } else {
            indicatif::ProgressBar::hidden()
        };
        let (typesetter, first, frames, explanation) = Default::default();
        let (command, headless, last_word) = (&self, &mut headless, Instant::now());
        let mut camera = Camera {
            command,
            headless,
            session,
            sequence,
            frame,
            typesetter,
            progress,
            last_word,
            first,
            frames,
            explanation,
        };
        if self.sheet {
            camera.write_sheet(&self.output)?;
        } else if format == Format::Gif {
            camera.write_gif(&self.output, per_second)?;
        } else {
            for (index, path) in paths.iter().enumerate() {
                picture::save(&camera.take(index)?, path)?;
            }
        }
        camera.progress.finish_and_clear();
        if let Some(explanation) = camera.explanation {
            console::show(&explanation, Severity::Warning);
            report.extend(explanation);
        }
        if self.json {
            camera.first["files"] = paths
                .iter()
                .map(|path| path.display().to_string())
                .collect();
            (camera.first["frames"], camera.first["diagnostics"]) =
                (camera.frames.into(), report.to_json());
            console::out(camera.first)?;
        }
        Ok(true)
    }
}
