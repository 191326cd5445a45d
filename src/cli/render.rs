//! `tesslab render`: draws a scene into an image, numbered images, a GIF or a contact sheet.

use std::io;
use std::path::PathBuf;

use diagnostics::{Report, Severity, console, limits};
use gpu::Framebuffer;
use image::{RgbImage, imageops};
use inspect::overlay::Overlay;
use scene::DrawName;
use serde_json::json;
use session::Headless;
use session::sequence::{Animation, Sequence, Sweep};
use texture::picture::{self, Format};

use super::Answer;
use super::frames::{FrameExtras, FrameMaker, Log};
use super::options::{self, Opened, SceneOptions, ShowOptions, Timeout};

/// The gap between the images of a contact sheet, in pixels.
const GUTTER: u32 = 4;

/// Draw a scene into an image file, without a display
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tesslab render teapot -o teapot.png --size 1600x1200 --msaa 4
  tesslab render waves.glib -o seams.png --overlay wireframe,cracks
  tesslab render teapot -o levels.png --sweep uLevel=1:7:7 --sheet
  tesslab render terrain -o flight.gif --frames 60 --fps 20")]
pub struct Render {
    /// A .glib file or the name of a gallery scene; or the shader files of one program, or their
    /// folder
    #[arg(required = true)]
    scene: Vec<PathBuf>,
    /// The image to write: png, jpg, bmp or gif. Multiple frames are written as OUT-0000.png and so
    /// on, or as one animated gif
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Samples per pixel [default: the scene's Samples, else 1]
    #[arg(long, value_name = "N")]
    msaa: Option<u32>,
    /// Stop after the last draw of this program or pass, or the draw on this line, and show its target
    #[arg(long, value_name = "NAME|LINE")]
    draw: Option<DrawName>,
    /// The overlays to draw over the scene
    #[arg(long, value_delimiter = ',', value_name = "LIST")]
    overlay: Vec<Overlay>,
    #[command(flatten)]
    show: ShowOptions,
    /// Draw this many frames of an animation, starting at --time
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    frames: Option<u64>,
    /// Frames per second [default: 30, or 2 for a sweep without --frames]
    #[arg(long, value_name = "F", value_parser = options::positive)]
    fps: Option<f64>,
    /// Draw STEPS images while a setting goes from FROM to TO. For a drop-down, give only NAME to
    /// draw every choice
    #[arg(long, value_name = "NAME=FROM:TO:STEPS", value_parser = Sweep::parse)]
    sweep: Option<Sweep>,
    /// Put all the frames, labelled, on one contact sheet
    #[arg(long)]
    sheet: bool,
    /// The number of columns on the contact sheet [default: about as many as rows]
    #[arg(long, value_name = "N", requires = "sheet", value_parser = clap::value_parser!(u32).range(1..))]
    columns: Option<u32>,
    /// Print one JSON object, with the primitive counts
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub timeout_option: Timeout,
    #[command(flatten)]
    options: SceneOptions,
}

impl Render {
    pub fn run(self) -> Result<Answer, Report> {
        let format = Format::of(&self.output)?;
        limits::FRAMES.check(self.frames.unwrap_or(1) as f64)?;

        let mut headless = Headless::default();
        let Opened { session, report } = self.options.open(&mut headless, &self.scene)?;
        console::show(&report, Severity::Warning);

        let animation = self.frames.map(|frames| Animation {
            frames: frames as usize,
            per_second: self.per_second(),
        });
        let sequence = Sequence::new(&session, self.sweep.as_ref(), animation)?;
        let framebuffer = session.new_frame(self.msaa)?;
        let until = match &self.draw {
            Some(name) => session.scene().draws_named(name)?.pop(),
            None => None,
        };
        let target_frame = until
            .map(|draw| session.renderer.call(draw))
            .filter(|call| call.draw.target.is_some())
            .map(|call| {
                Framebuffer::frame(
                    session.device(),
                    call.target_size(session.frame_inputs()),
                    0,
                )
            })
            .transpose()?;

        let paths = self.output_paths(format, sequence.count());
        let inputs = headless.inputs();
        // Check every path before drawing, so that a refusal leaves no partial sequence.
        for path in &paths {
            inputs.protect_from(path)?;
        }

        let extras = FrameExtras {
            overlays: &self.overlay,
            show: self.show.show(),
            labels: self.sheet,
            counts: self.json,
            until: until.map(|draw| session.renderer.step_of(draw)),
            target_frame,
        };
        let mut maker = FrameMaker::new(&mut headless, session, sequence, framebuffer, extras);
        if self.sheet {
            self.write_sheet(&mut maker)?;
        } else if format == Format::Gif {
            self.write_gif(&mut maker)?;
        } else {
            for (index, path) in paths.iter().enumerate() {
                picture::save(&maker.make(index)?, path)?;
            }
        }

        self.sum_up(maker.finish(), &paths, report)?;
        Ok(Answer::Yes)
    }

    fn per_second(&self) -> f64 {
        let usual = if self.frames.is_some() { 30.0 } else { 2.0 };
        self.fps.unwrap_or(usual)
    }

    /// Returns the paths to write for `count` frames: one numbered file per frame, or just the
    /// output path for a single image, a GIF or a contact sheet.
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

    fn write_sheet(&self, maker: &mut FrameMaker<'_>) -> Result<(), Report> {
        let count = maker.count() as u32;
        // Up to four frames go side by side. More make a grid that is about square.
        let usual_rows = if count <= 4 { 1 } else { count.isqrt() };
        let columns = self
            .columns
            .unwrap_or(count.div_ceil(usual_rows))
            .min(count);
        let rows = count.div_ceil(columns);

        let [cell_width, cell_height] = maker.size().map(|side| side + GUTTER);
        let length = |cells: u32, each: u32| f64::from(cells) * f64::from(each) - f64::from(GUTTER);
        let width = length(columns, cell_width);
        let height = length(rows, cell_height);
        limits::check_picture(width, height)
            .map_err(|problem| problem.help("make each picture smaller with `--size`"))?;

        let mut sheet = RgbImage::new(width as u32, height as u32);
        for index in 0..count {
            let left = index % columns * cell_width;
            let top = index / columns * cell_height;
            imageops::replace(
                &mut sheet,
                &maker.make(index as usize)?,
                left.into(),
                top.into(),
            );
        }
        Ok(picture::save(&sheet, &self.output)?)
    }

    fn write_gif(&self, maker: &mut FrameMaker<'_>) -> Result<(), Report> {
        // The encoder can only propagate I/O errors, so a rendering error is saved here.
        let mut failure = None;
        let frames = (0..maker.count()).map(|index| {
            maker.make(index).map_err(|report| {
                failure = Some(report);
                io::Error::from(io::ErrorKind::Interrupted)
            })
        });

        let written = files::write_with(&self.output, |out| {
            picture::write_gif(out, frames, self.per_second())
        });
        match failure {
            Some(report) => Err(report),
            None => Ok(written?),
        }
    }

    /// Prints why a frame was empty, if one was, and then the `--show` summary or the JSON object.
    /// `report` holds the diagnostics from loading the scene.
    fn sum_up(&self, log: Log, paths: &[PathBuf], mut report: Report) -> Result<(), Report> {
        if let Some(mut explanation) = log.explanation {
            explanation.allow(&self.options.allow);
            console::show(&explanation, Severity::Warning);
            report.extend(explanation);
        }

        if !self.json
            && let Some(painting) = &log.painting
        {
            console::out(painting.summary())?;
        }
        if self.json {
            let mut summary = json!(log.first_counts);
            summary["files"] = paths
                .iter()
                .map(|path| path.display().to_string())
                .collect();
            if let Some(painting) = &log.painting {
                summary["range"] = json!(painting.range);
                summary["nan_pixels"] = painting.nan_pixels.into();
            }
            summary["frames"] = json!(log.frames);
            summary["diagnostics"] = report.to_json();
            console::out(summary)?;
        }
        Ok(())
    }
}
