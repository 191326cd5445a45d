//! `tesslab export`.

use std::path::PathBuf;

use super::{Answer, options::Drawing};
use crate::{
    console,
    diagnostic::{Report, Severity, counted},
    inspect::export::{Counts, Format},
    session::Headless,
};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum After {
    /// After every stage
    #[value(alias = "geom", alias = "last")]
    Final,
    /// After the evaluation shader, before any geometry shader
    Tes,
}

/// Save the generated geometry, in world coordinates
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  tesslab export teapot -o teapot.glb --set \
                  uLevel=16\n  tesslab export waves.glib -o points.csv \
                  --stage tes")]
pub struct Export {
    /// A .glib file, or the name of a gallery scene
    scene: PathBuf,
    /// The file to write: obj, ply, stl or glb, welded and with normals; or csv, with every output
    /// variable
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Where to take the geometry
    #[arg(long, value_enum, default_value = "final")]
    stage: After,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    drawing: Drawing,
}

impl Export {
    pub fn run(self) -> Answer {
        let (format, mut headless, mut notes) = (
            Format::of(&self.output)?,
            Headless::default(),
            Report::default(),
        );
        let (session, report) = self.drawing.open(&mut headless, &self.scene)?;
        console::show(&report, Severity::Warning);
        headless.inputs().protect_from(&self.output)?;
        if session.scene().draws.iter().any(|draw| !draw.to_frame) {
            // A later pass may displace by what an earlier one drew.
            session.render()?;
        }
        let Counts {
            vertices,
            primitives,
        } = session
            .probe()
            .export(&self.output, format, self.stage == After::Final, &mut notes)?;
        console::show(&notes, Severity::Note);
        let (file, [points, lines, triangles]) = (self.output.display().to_string(), primitives);
        if self.json {
            console::out(
                serde_json::json!({"file": file, "vertices": vertices, "points": points, "lines": lines, "triangles": triangles, "diagnostics": notes.to_json()}),
            )?;
        } else {
            let counts = [
                (vertices, "vertex"),
                (triangles, "triangle"),
                (lines, "line"),
                (points, "point"),
            ]
            .into_iter()
            .filter(|count| count.0 > 0);
            console::out(format_args!(
                "{file}: {}",
                counts
                    .map(|(count, noun)| counted(count, noun))
                    .collect::<Vec<_>>()
                    .join(", ")
            ))?;
        }
        Ok(true)
    }
}
