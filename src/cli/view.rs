//! `tesslab view`: opens the window. This is also what `tesslab` does with no subcommand.

use std::path::PathBuf;

use diagnostics::Report;
use inspect::overlay::Overlay;

use super::Answer;
use super::options::{SceneOptions, ShowOptions};

/// Open a scene in a window that reloads it whenever its files are saved
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  tesslab view waves.glib --overlay levels\n  tesslab view teapot \
                  --case level-3\n\nIn the window, ? lists the keys."
)]
pub struct View {
    /// A .glib file or the name of a gallery scene; or the shader files of one program, or their
    /// folder. If omitted, the window shows the gallery
    scene: Vec<PathBuf>,
    /// The overlays to turn on at startup
    #[arg(long, value_delimiter = ',', value_name = "LIST")]
    overlay: Vec<Overlay>,
    #[command(flatten)]
    show: ShowOptions,
    /// Samples per pixel, unless the scene has `Samples` [default: 4, or the driver's maximum if that is lower]
    #[arg(long, value_name = "N")]
    msaa: Option<u32>,
    /// Detect file changes by polling only, for a file system whose change events are missing or
    /// unreliable
    #[arg(long)]
    poll: bool,
    /// Resume from the state that a stalled window wrote to this file
    #[arg(long, hide = true, value_name = "FILE")]
    take_over: Option<PathBuf>,
    #[command(flatten)]
    options: SceneOptions,
}

impl View {
    #[cfg(not(feature = "window"))]
    pub fn run(self) -> Result<Answer, Report> {
        use diagnostics::{Code, Diagnostic};

        let message = "this tesslab was built with no window";
        let help = "install it again without `--no-default-features`, or add `--features window`\n\
                `tesslab render SCENE -o out.png` needs none";
        Err(Diagnostic::error(Code::Usage, message).help(help).into())
    }

    #[cfg(feature = "window")]
    pub fn run(self) -> Result<Answer, Report> {
        use session::Subject;

        if let Some(file) = &self.take_over {
            window::run(window::Launch::taking_over(file)?)?;
            return Ok(Answer::Yes);
        }

        let subject = if self.scene.is_empty() {
            None
        } else {
            Some(Subject::one_of(&self.scene)?)
        };

        let launch = window::Launch {
            subject,
            request: self.options.request(),
            overlays: self.overlay,
            show: self.show.show(),
            samples: self.msaa,
            poll: self.poll,
            restart_state: None,
        };
        window::run(launch)?;
        Ok(Answer::Yes)
    }
}
