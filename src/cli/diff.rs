//! `tesslab diff`: compares two image files.

use std::path::PathBuf;
use std::thread;

use diagnostics::{Report, console};
use files::Inputs;
use image::{DynamicImage, ImageBuffer, Pixel};
use texture::picture;

use super::Answer;
use crate::golden::{self, ComparisonRule, ToleranceFlags};

/// Compare two images
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  tesslab diff before.png after.png -o \
                  where.png\n  tesslab diff gpu.png mesa.png --forgive-edges \
                  --tolerance 8")]
pub struct Diff {
    a: PathBuf,
    b: PathBuf,
    /// Write an image that shows where they differ
    #[arg(short, long, value_name = "DIFF")]
    output: Option<PathBuf>,
    #[command(flatten)]
    tolerance_flags: ToleranceFlags,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
}

impl Diff {
    pub fn run(self) -> Result<Answer, Report> {
        if let Some(output) = &self.output {
            picture::Format::of(output)?;
            let mut inputs = Inputs::default();
            inputs.add(&self.a);
            inputs.add(&self.b);
            inputs.protect_from(output)?;
        }
        let pictures = self.load()?;
        if pictures.iter().any(|picture| picture.color().has_alpha()) {
            self.answer(pictures.map(DynamicImage::into_rgba8))
        } else {
            self.answer(pictures.map(DynamicImage::into_rgb8))
        }
    }

    /// Loads both images, in parallel because decoding takes nearly all of the command's time.
    fn load(&self) -> diagnostics::Result<[DynamicImage; 2]> {
        thread::scope(|scope| {
            let loading_b = scope.spawn(|| picture::load(&self.b));
            let a = picture::load(&self.a)?;
            let b = loading_b
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
            Ok([a, b])
        })
    }

    fn answer<P: Pixel<Subpixel = u8>>(
        &self,
        [a, b]: [ImageBuffer<P, Vec<u8>>; 2],
    ) -> Result<Answer, Report> {
        let rule = self.tolerance_flags.over(ComparisonRule::default());
        let comparison = golden::compare(&a, &b, rule);
        if let Some(path) = &self.output {
            picture::save(&golden::difference_picture(&a, &b, rule), path)?;
        }

        if self.json {
            console::out(serde_json::json!(comparison))?;
        } else {
            let verdict = if comparison.same { "same" } else { "different" };
            console::out(format_args!("{verdict}: {}", comparison.describe()))?;
        }
        Ok(Answer::yes_if(comparison.same))
    }
}
