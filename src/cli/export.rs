//! `tesslab export`: saves the generated geometry, or a buffer, to a file.

use std::path::PathBuf;

use diagnostics::{Code, Diagnostic, Report, Severity, console, counted};
use inspect::CapturePoint;
use inspect::buffer_table::{self, BufferTable};
use inspect::export::{self, Counts, Format};
use scene::DrawName;
use serde_json::json;
use session::{Headless, Session};

use super::Answer;
use super::options::{Opened, SceneOptions, Timeout};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum StageFlag {
    /// After the last stage before rasterization
    #[value(alias = "geom", alias = "last")]
    Final,
    /// After the tessellation evaluation shader, before any geometry shader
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
    /// The file to write: obj, ply, stl or glb for a welded mesh with normals; or csv for a table
    /// of every output variable
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Where in the pipeline to capture the geometry
    #[arg(long, value_enum, default_value = "final")]
    stage: StageFlag,
    /// Save only the draws of this program or pass, or the draw on this line
    #[arg(long, value_name = "NAME|LINE", conflicts_with = "buffer")]
    draw: Option<DrawName>,
    /// Save the contents of one of the scene's buffers after the frame, instead of the geometry
    #[arg(long, value_name = "NAME", conflicts_with = "stage")]
    buffer: Option<String>,
    /// Give the buffer's columns the types that the scene reads it as, by Attribute, Indices or TextureData
    #[arg(long, requires = "buffer")]
    typed: bool,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub timeout_option: Timeout,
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

        if let Some(name) = &self.buffer {
            return self.save_buffer(&session, name);
        }

        let mut notes = Report::default();
        let mut probe = session.probe();
        if let Some(name) = &self.draw {
            probe = probe.only(session.scene().draws_named(name)?);
        }
        let counts = export::write(&probe, point, &self.output, format, &mut notes)?;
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

    fn save_buffer(&self, session: &Session, name: &str) -> Result<Answer, Report> {
        if files::extension(&self.output) != "csv" {
            return Err(Diagnostic::error(Code::Usage, "a buffer is saved as CSV")
                .help("end the file's name in .csv")
                .into());
        }
        let buffer = buffer_table::find(session.scene(), name)?;
        let read = if self.typed {
            BufferTable::typed
        } else {
            BufferTable::of
        };
        let table = read(&session.renderer, buffer, session.frame_inputs())?;
        files::write(&self.output, table.to_csv().as_bytes())?;

        let file = self.output.display().to_string();
        if self.json {
            let columns: Vec<&str> = table.header().collect();
            console::out(json!({"file": file, "rows": table.rows, "columns": columns}))?;
        } else {
            console::out(format_args!(
                "{file}: {}",
                counted(table.rows as u64, "row")
            ))?;
        }
        Ok(Answer::Yes)
    }
}

/// Formats the nonzero counts, as in `4 vertices, 2 triangles`.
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
