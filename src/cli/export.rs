//! `tesslab export`.

use std::path::PathBuf;

use serde_json::json;

use super::{
    Answer,
    options::{Opened, SceneOptions},
};
use crate::{
    console,
    diagnostic::{Report, Severity, counted},
    inspect::{
        CapturePoint,
        export::{self, Counts, Format},
    },
    session::Headless,
};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum StageFlag {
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
    /// A .glib file or the name of a gallery scene; or the shader files of one program, or their
    /// folder
    #[arg(required = true)]
    scene: Vec<PathBuf>,
    /// The file to write: obj, ply, stl or glb, welded and with normals; or csv, with every output
    /// variable
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Where to take the geometry
    #[arg(long, value_enum, default_value = "final")]
    stage: StageFlag,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    options: SceneOptions,
}

impl Export {
    pub fn run(self) -> Result<Answer, Report> {
        let format = Format::of(&self.output)?;
        let point = match self.stage {
            StageFlag::Final => CapturePoint::Final,
            StageFlag::Tes => CapturePoint::BeforeGeometry,
        };

        let mut headless = Headless::default();
        let Opened { session, report } = self.options.open(&mut headless, &self.scene)?;
        console::show(&report, Severity::Warning);
        headless.inputs().protect_from(&self.output)?;

        // A later draw may displace by what an earlier one drew into a texture.
        if !session.scene().targets.is_empty() {
            session.render()?;
        }

        let mut notes = Report::default();
        let counts = export::write(&session.probe(), point, &self.output, format, &mut notes)?;
        console::show(&notes, Severity::Note);

        let file = self.output.display().to_string();
        if self.json {
            console::out(json!({
                "file": file,
                "vertices": counts.vertices,
                "points": counts.points,
                "lines": counts.lines,
                "triangles": counts.triangles,
                "diagnostics": notes.to_json(),
            }))?;
        } else {
            console::out(format_args!("{file}: {}", in_words(&counts)))?;
        }
        Ok(Answer::Yes)
    }
}

fn in_words(counts: &Counts) -> String {
    let kinds = [
        (counts.vertices, "vertex"),
        (counts.triangles, "triangle"),
        (counts.lines, "line"),
        (counts.points, "point"),
    ];

    let mut parts = Vec::new();
    for (count, noun) in kinds {
        if count > 0 {
            parts.push(counted(count, noun));
        }
    }
    parts.join(", ")
}
