//! Writes the text that the window shows to a file, so that a test can read a real window and find its buttons.
//!
//! The environment variable `TESSLAB_TRANSCRIPT` names the file. It is rewritten after each frame, as a JSON list.

use std::path::PathBuf;

use egui::{Context, FullOutput, Rect, Shape};
use serde_json::{Value, json};

struct Transcript(PathBuf);

pub fn write_transcript_if_asked(context: &Context) {
    if let Some(path) = std::env::var_os("TESSLAB_TRANSCRIPT") {
        context.add_plugin(Transcript(path.into()));
    }
}

fn collect(shape: &Shape, clip: Rect, pixels_per_point: f32, texts: &mut Vec<Value>) {
    match shape {
        Shape::Vec(shapes) => shapes
            .iter()
            .for_each(|shape| collect(shape, clip, pixels_per_point, texts)),
        Shape::Text(text) => {
            let visible = text.visual_bounding_rect().intersect(clip);
            if visible.is_positive() {
                let middle = visible.center() * pixels_per_point;
                texts.push(
                    json!({"text": text.galley.text(), "x": middle.x as u32, "y": middle.y as u32}),
                );
            }
        }
        _ => {}
    }
}

impl egui::Plugin for Transcript {
    fn debug_name(&self) -> &'static str {
        "transcript"
    }

    fn output_hook(&mut self, _: &Context, output: &mut FullOutput) {
        let mut texts = Vec::new();
        for clipped in &output.shapes {
            collect(
                &clipped.shape,
                clipped.clip_rect,
                output.pixels_per_point,
                &mut texts,
            );
        }
        let _ = files::write(&self.0, Value::from(texts).to_string().as_bytes());
    }
}
