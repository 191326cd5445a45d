//! `tesslab list`: prints the names and summaries of the gallery's scenes.

use diagnostics::{Report, console};
use files::gallery;
use scene::min_version;
use serde_json::{Value, json};

use super::Answer;

/// List the gallery's scenes
#[derive(clap::Args)]
pub struct List {
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
}

impl List {
    pub fn run(self) -> Result<Answer, Report> {
        let scenes = gallery::scenes();
        if self.json {
            let row = |scene: &gallery::Entry| json!({"name": scene.name, "summary": scene.summary, "needs": min_version(scene.text)});
            let rows: Vec<Value> = scenes.iter().map(row).collect();
            console::out(json!({ "scenes": rows }))?;
            return Ok(Answer::Yes);
        }

        let width = scenes
            .iter()
            .map(|scene| scene.name.len())
            .max()
            .unwrap_or_default();
        for scene in scenes {
            let mark = match min_version(scene.text) {
                "4.0" => String::new(),
                version => format!(" (needs OpenGL {version})"),
            };
            console::out(format_args!(
                "{:width$}  {}{mark}",
                scene.name, scene.summary
            ))?;
        }
        Ok(Answer::Yes)
    }
}
