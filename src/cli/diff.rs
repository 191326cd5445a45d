//! `tesslab diff`.

use std::path::PathBuf;

use image::{DynamicImage, ImageBuffer, Pixel};

use super::Answer;
use crate::{
    console,
    files::Inputs,
    golden::{self, Rule},
    picture,
};

/// Compare two pictures
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  tesslab diff before.png after.png -o \
                  where.png\n  tesslab diff gpu.png mesa.png --forgive-edges \
                  --tolerance 8")]
pub struct Diff {
    a: PathBuf,
    b: PathBuf,
    /// Write a picture of where they differ
    #[arg(short, long, value_name = "DIFF")]
    output: Option<PathBuf>,
    #[command(flatten)]
    allowance: Allowance,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
}

#[derive(clap::Args)]
pub struct Allowance {
    /// How many levels of 255 a channel may be off by [default: 2]
    #[arg(long, value_name = "LEVELS")]
    pub tolerance: Option<u8>,
    /// How many pixels may be off by more [default: 0]
    #[arg(long, value_name = "N")]
    pub max_pixels: Option<u64>,
    /// Forgive edges that moved by a pixel, as between drivers. A crack inside a surface still
    /// counts
    #[arg(long)]
    pub forgive_edges: bool,
}

impl Diff {
    pub fn run(self) -> Answer {
        if let Some(output) = &self.output {
            picture::Format::of(output)?;
            let mut inputs = Inputs::default();
            inputs.add(&self.a);
            inputs.add(&self.b);
            inputs.protect_from(output)?;
        }
        // Nearly all the time goes into decoding, so both are decoded at once.
        let (a, b) = std::thread::scope(|scope| {
            let second = scope.spawn(|| picture::load(&self.b));
            (
                picture::load(&self.a),
                second
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            )
        });
        let pictures = [a?, b?];
        if pictures.iter().any(|picture| picture.color().has_alpha()) {
            self.answer(pictures.map(DynamicImage::into_rgba8))
        } else {
            self.answer(pictures.map(DynamicImage::into_rgb8))
        }
    }

    fn answer<P: Pixel<Subpixel = u8>>(&self, [a, b]: [ImageBuffer<P, Vec<u8>>; 2]) -> Answer {
        let (
            Allowance {
                tolerance,
                max_pixels,
                forgive_edges,
            },
            usual,
        ) = (&self.allowance, Rule::default());
        let (tolerance, max_pixels) = (
            tolerance.unwrap_or(usual.tolerance),
            max_pixels.unwrap_or(usual.max_pixels),
        );
        let rule = Rule {
            tolerance,
            max_pixels,
            forgive_edges: *forgive_edges,
        };
        let comparison = golden::compare(&a, &b, rule);
        if let Some(path) = &self.output {
            picture::save(&golden::difference_picture(&a, &b, rule), path)?;
        }
        match self.json {
            true => console::out(serde_json::json!(comparison))?,
            false => console::out(format_args!(
                "{}: {}",
                if comparison.same { "same" } else { "different" },
                comparison.describe()
            ))?,
        }
        Ok(comparison.same)
    }
}
