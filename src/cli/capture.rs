//! `tesslab capture`: runs a program, and writes one of its frames as a scene.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use capture::{Difference, Frame, FrameEnd, Plan, Running, SCENE_NAME, Trigger};
use diagnostics::{Code, Diagnostic, Report, Severity, console, counted};
use serde_json::json;
use session::{Headless, Request};

use super::answer::Answer;
use super::counts::FrameCounts;
use super::{options, shell};

#[derive(Clone, Copy, clap::ValueEnum)]
enum End {
    /// At a buffer swap
    Swap,
    /// Where the program reads back a framebuffer or a texture, which is then its picture
    Read,
}

/// Take a frame from a running OpenGL program, and write it as a scene
#[derive(clap::Args)]
#[command(
    after_help = "With none of --frame, --after and --patches, press F12 in the program's window, or Enter here, for each frame.

Examples:
  tesslab capture -- ./my-engine
  tesslab capture --patches -o terrain -- python3 demo.py
  tesslab capture --frame-end read --frame 0 --strict -- ./batch-renderer in.obj"
)]
pub struct Capture {
    /// The program and its arguments
    #[arg(required = true, trailing_var_arg = true, value_name = "PROGRAM")]
    command: Vec<OsString>,
    /// Take this frame, counting from 0
    #[arg(long, value_name = "N", conflicts_with = "after")]
    frame: Option<u64>,
    /// Take the first frame that begins after this time
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    after: Option<Duration>,
    /// Take the first frame that draws patches; with --frame or --after, the first from there on
    #[arg(long)]
    patches: bool,
    /// Let the program run to its end after that frame
    #[arg(long)]
    keep_running: bool,
    /// Where a frame ends
    #[arg(long, value_enum, default_value = "swap")]
    frame_end: End,
    /// The folder for the scene [default: capture-1, or the next free number]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Where to look for the program's shader files, so that the scene can name them. It may be repeated
    #[arg(long = "source", value_name = "DIR", default_value = ".")]
    sources: Vec<PathBuf>,
    /// Fail on any warning or error, or if the scene's picture is not the program's
    #[arg(long)]
    strict: bool,
    /// Print one JSON object for each frame. The program's own output then goes to stderr
    #[arg(long)]
    pub json: bool,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    Duration::try_from_secs_f64(options::finite(text)?)
        .map_err(|_| "write a number that is not negative")
}

fn is_free(folder: &Path) -> bool {
    folder.symlink_metadata().is_err()
        || folder
            .read_dir()
            .is_ok_and(|mut entries| entries.next().is_none())
}

impl Capture {
    fn plan(&self) -> Plan {
        let trigger = match (self.frame, self.after) {
            (Some(frame), _) => Trigger::Frame(frame),
            (_, Some(time)) => Trigger::After(time),
            _ if self.patches => Trigger::Frame(0),
            _ => Trigger::Key,
        };
        let frame_end = match self.frame_end {
            End::Swap => FrameEnd::Swap,
            End::Read => FrameEnd::Read,
        };
        Plan {
            trigger,
            needs_patches: self.patches,
            frame_end,
            keeps_running: self.keep_running || trigger == Trigger::Key,
        }
    }

    /// Returns the first free one of `capture-1`, `capture-2` and so on; or of `DIR`, `DIR-2` and so on.
    fn next_folder(&self) -> PathBuf {
        let numbered = |number: u64| match &self.output {
            Some(folder) if number == 1 => folder.clone(),
            Some(folder) => format!("{}-{number}", folder.components().as_path().display()).into(),
            None => format!("capture-{number}").into(),
        };
        (1..)
            .map(numbered)
            .find(|folder| is_free(folder))
            .unwrap_or_default()
    }

    pub fn run(self) -> Result<Answer, Report> {
        if let Some(taken) = self.output.as_ref().filter(|folder| !is_free(folder)) {
            let problem = Diagnostic::error(
                Code::Usage,
                format!(
                    "`{}` already exists, and is not an empty folder",
                    taken.display()
                ),
            );
            return Err(problem
                .help("choose another folder, or remove that one")
                .into());
        }
        if let Some(missing) = self.sources.iter().find(|folder| !folder.is_dir()) {
            return Err(Diagnostic::error(
                Code::Usage,
                format!("`{}` is not a folder", missing.display()),
            )
            .help("give `--source` the folder that holds the shaders")
            .into());
        }
        let plan = self.plan();
        let mut running = Running::start(&self.command, plan, self.json)?;
        if plan.trigger == Trigger::Key {
            console::note("press F12 in the program's window, or Enter here, to capture a frame");
        }

        let mut is_clean = true;
        while let Some(frame) = running.next_frame()? {
            is_clean &= self.save(&frame)?;
        }
        running.failure().into_iter().for_each(console::note);
        Ok(Answer::yes_if(is_clean || !self.strict))
    }

    /// Writes a frame, draws and checks its scene, and says how that went. Returns whether there was nothing to report.
    fn save(&self, frame: &Frame) -> Result<bool, Report> {
        let folder = self.next_folder();
        let mut headless = Headless::default();
        let program = Path::new(&self.command[0])
            .file_name()
            .unwrap_or_default()
            .to_string_lossy();
        let saved = capture::save(frame, &program, &self.sources, &folder, &mut headless)?;

        let scene = folder.join(SCENE_NAME);
        let mut findings = Report::default();
        let session = headless
            .open(&scene, &Request::default(), &mut findings)
            .ok();
        let drawn = session
            .as_ref()
            .and_then(|session| Some((session, findings.recover(session.render())?)));
        let difference = Difference::between(
            &frame.picture,
            drawn.as_ref().map(|(_, rendering)| &rendering.picture),
        );
        let draws = drawn
            .as_ref()
            .map(|(session, rendering)| FrameCounts::new(session, &rendering.primitives).draws)
            .unwrap_or_default();
        if let Some((session, _)) = drawn {
            check::check_frame(session, &mut findings);
        }
        let report = saved.report(difference, findings);

        console::show(&report, Severity::Warning);
        if self.json {
            console::out(
                json!({"scene": scene.display().to_string(), "frame": frame.number, "draws": draws, "matches": difference.matches(), "pixels": difference.pixels, "diagnostics": report.to_json()}),
            )?;
        } else {
            let verdict = if difference.matches() {
                "matches"
            } else {
                "does not match"
            };
            console::out(format_args!(
                "wrote frame {}, with {}, to {}",
                frame.number,
                counted(draws.len() as u64, "draw"),
                scene.display()
            ))?;
            console::out(format_args!(
                "its picture {verdict} the program's: {} of {} differ",
                difference.pixels,
                counted(difference.all_pixels, "pixel")
            ))?;
            console::out(format_args!(
                "open it with: tesslab {}",
                shell::quoted(&folder.display().to_string())
            ))?;
        }
        Ok(difference.matches() && report.down_to(Severity::Warning).next().is_none())
    }
}
