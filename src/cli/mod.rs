//! The command line: one file a command.

mod check;
mod diff;
mod export;
mod info;
mod new;
mod options;
mod render;
mod sequence;
mod shell;
mod stats;
mod test;
mod test_output;
mod view;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::{
    child, console,
    diagnostic::{Code, Diagnostic, Report, Severity},
    files::{self, gallery},
    golden, selftest,
};

const EXAMPLES: &str = "Examples:
  tesslab                                  pick a scene from the gallery
  tesslab waves.glib                       open a window that reloads as you save
  tesslab new waves --from terrain         start from a gallery scene
  tesslab render teapot -o teapot.png      draw with no display
  tesslab check waves.glib                 say why it is blank or cracked
  tesslab test scenes/                     compare with the goldens

Exit codes: 0 done; 1 the answer is no; 2 bad usage or input; 3 no OpenGL 4.0";

/// A workbench for OpenGL 4 tessellation shaders
#[derive(Parser)]
#[command(name = "tesslab", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    view: view::View,
}

#[derive(Subcommand)]
enum Command {
    View(view::View),
    Render(render::Render),
    Diff(diff::Diff),
    Test(test::Test),
    Check(check::Check),
    Stats(stats::Stats),
    Export(export::Export),
    /// Name the gallery's scenes
    List {
        /// Print one JSON object
        #[arg(long)]
        json: bool,
    },
    New(new::New),
    Info(info::Info),
    /// Print a shell's completions
    #[command(
        after_help = "Examples:\n  source <(tesslab completions bash)\n  tesslab completions \
                      fish > ~/.config/fish/completions/tesslab.fish"
    )]
    Completions {
        shell: clap_complete::Shell,
    },
    /// Draw cases for `tesslab test`
    #[command(hide = true)]
    Worker,
    /// Run checks for `tesslab info --test`
    #[command(hide = true)]
    SelfTestWorker,
}

/// What a command that ran to its end says: yes is exit code 0, and no is 1.
type Answer = Result<bool, Report>;

impl Command {
    fn wants_json(&self) -> bool {
        match self {
            Self::Render(render::Render { json, .. })
            | Self::Diff(diff::Diff { json, .. })
            | Self::Test(test::Test { json, .. })
            | Self::Check(check::Check { json, .. })
            | Self::Stats(stats::Stats { json, .. })
            | Self::Export(export::Export { json, .. })
            | Self::Info(info::Info { json, .. })
            | Self::List { json } => *json,
            _ => false,
        }
    }

    fn run(self) -> Answer {
        if !matches!(self, Self::Worker | Self::SelfTestWorker) {
            // Without a handler the process still ends, only less tidily.
            let _ = ctrlc::set_handler(|| {
                let _guards = (child::end_all(), files::remove_unfinished());
                std::process::exit(130);
            });
        }
        match self {
            Self::View(command) => command.run(),
            Self::Render(command) => command.run(),
            Self::Diff(command) => command.run(),
            Self::Test(command) => command.run(),
            Self::Check(command) => command.run(),
            Self::Stats(command) => command.run(),
            Self::Export(command) => command.run(),
            Self::New(command) => command.run(),
            Self::Info(command) => command.run(),
            Self::List { json } => list(json),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Arguments::command(), "tesslab", &mut script);
                Ok(console::out(String::from_utf8_lossy(&script)).map(|()| true)?)
            }
            Self::Worker => served(golden::worker::serve()),
            Self::SelfTestWorker => served(selftest::runner::serve()),
        }
    }
}

fn served(result: std::io::Result<()>) -> Answer {
    result.map_err(|error| Diagnostic::new(Code::Usage, error.to_string()))?;
    Ok(true)
}

fn list(json: bool) -> Answer {
    let scenes = gallery::scenes();
    let width = scenes
        .iter()
        .map(|scene| scene.name.len())
        .max()
        .unwrap_or_default();
    if json {
        let rows: Vec<_> = scenes
            .iter()
            .map(|scene| serde_json::json!({"name": scene.name, "summary": scene.summary}))
            .collect();
        console::out(serde_json::json!({ "scenes": rows }))?;
    } else {
        console::out(
            scenes
                .iter()
                .map(|scene| format!("{:width$}  {}", scene.name, scene.summary))
                .collect::<Vec<_>>()
                .join("\n"),
        )?;
    }
    Ok(true)
}

/// Runs the `tesslab` command with this process's arguments.
pub fn run_command_line() -> ExitCode {
    let arguments = Arguments::parse_from(shell::arguments());
    let command = arguments.command.unwrap_or(Command::View(arguments.view));
    let json = command.wants_json();
    ExitCode::from(match command.run() {
        Ok(yes) => u8::from(!yes),
        Err(report) => {
            console::show(&report, Severity::Warning);
            if json {
                let _ = console::out(serde_json::json!({"diagnostics": report.to_json()}));
            }
            if report.has(Code::NoOpenGl) { 3 } else { 2 }
        }
    })
}
