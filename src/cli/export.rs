//! `tesslab export`: saves the generated geometry, a buffer or a texture to a file.

use std::path::PathBuf;

use diagnostics::rounded;
use diagnostics::{Code, Diagnostic, Report, Severity, console, counted};
use inspect::CapturePoint;
use inspect::buffer_table::{self, BufferTable};
use inspect::export::{self, Counts, Format};
use inspect::textures::{self, Display, Image, ImagePart, ImageSource};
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

/// Save the generated geometry, a buffer or a texture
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
    /// of every output variable. A texture is saved as png, exr or csv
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
    /// Save one image of a texture or a render target, instead of the geometry: as the frame leaves it, or as the draw of
    /// --draw finds it. `frame` and `frame.depth` are the frame's own buffers
    #[arg(long, value_name = "NAME", conflicts_with_all = ["stage", "buffer"])]
    texture: Option<String>,
    /// The texture's mipmap level
    #[arg(
        long,
        value_name = "N",
        requires = "texture",
        default_value_t = 0,
        hide_default_value = true
    )]
    level: u32,
    /// The texture's layer, cube map face or slice
    #[arg(
        long,
        value_name = "N",
        requires = "texture",
        default_value_t = 0,
        hide_default_value = true
    )]
    layer: u32,
    /// The sample of a multisample texture
    #[arg(
        long,
        value_name = "N",
        requires = "texture",
        default_value_t = 0,
        hide_default_value = true
    )]
    sample: u32,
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
        if let Some(name) = &self.texture {
            return self.save_texture(name);
        }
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

    fn save_texture(&self, name: &str) -> Result<Answer, Report> {
        textures::check_extension(&self.output)?;
        let mut headless = Headless::default();
        let Opened { session, report } = self.options.open(&mut headless, &self.scene)?;
        console::show(&report, Severity::Warning);
        headless.inputs().protect_from(&self.output)?;

        let scene = session.scene();
        let step = match &self.draw {
            Some(draw) => session.renderer.step_of(scene.draws_named(draw)?[0]),
            None => scene.steps.len(),
        };
        let part = ImagePart {
            level: self.level,
            layer: self.layer,
            sample: self.sample,
        };
        let image = Image::read(
            &session.probe(),
            ImageSource::named(scene, name)?,
            part,
            step,
        )?;
        image.save(&self.output)?;

        let (file, format, [width, height]) = (
            self.output.display().to_string(),
            image.format.name(),
            image.size,
        );
        let range =
            (files::extension(&self.output) == "png").then(|| image.range(Display::default()));
        if self.json {
            console::out(
                json!({"file": file, "width": width, "height": height, "format": format, "range": range}),
            )?;
        } else {
            let range = range
                .map(|range| range.map(rounded))
                .map(|[black, white]| format!("; black is {black} and white is {white}"));
            console::out(format_args!(
                "{file}: {width}x{height}, {format}{}",
                range.unwrap_or_default()
            ))?;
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
