//! The command line: parses the arguments, runs the subcommand and sets the exit code. Each
//! subcommand has its own file.

mod answer;
mod capture;
mod check;
mod counts;
mod diff;
mod explain;
mod export;
mod frames;
mod info;
mod list;
mod lsp;
mod measure;
mod measure_text;
mod new;
pub(crate) mod options;
mod progress;
mod render;

mod shell;
mod stats;
mod test;
mod test_output;
mod trace;
mod view;

use std::process::ExitCode;
use std::time::Duration;

use answer::Answer;
use clap::{CommandFactory, Parser, Subcommand};
use diagnostics::{Code, Diagnostic, Report, Severity, console};

use crate::{child, golden, selftest};

const EXAMPLES: &str = "Examples:
  tesslab                                  pick a scene from the gallery
  tesslab a.vert a.tesc a.tese a.frag      show your own shaders, with no scene
  tesslab waves.glib                       open a window that reloads as you save
  tesslab capture -- ./my-engine           take a frame from your program, with F12
  tesslab new waves --from terrain         start from a gallery scene
  tesslab render teapot -o teapot.png      draw with no display
  tesslab check waves.glib                 say why it is blank or cracked
  tesslab trace waves.glib --pixel 90,60   show every value that made a pixel
  tesslab measure waves.glib               say its error, pops and waste, in pixels
  tesslab test scenes/                     compare with the goldens

Exit codes: 0 done; 1 a check or a comparison failed, or nothing matched; 2 bad usage or input; 3 no OpenGL 4.0";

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
    Capture(capture::Capture),
    Render(render::Render),
    Diff(diff::Diff),
    Test(test::Test),
    Check(check::Check),
    Explain(explain::Explain),
    Trace(trace::Trace),
    Stats(stats::Stats),
    Measure(measure::Measure),
    Export(export::Export),
    List(list::List),
    New(new::New),
    Info(info::Info),
    Lsp(lsp::Lsp),
    /// Print a completion script for a shell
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
    /// Check and trace scenes for `tesslab lsp`
    #[cfg(feature = "lsp")]
    #[command(hide = true)]
    LspWorker,
}

const EXIT_NO: u8 = 1;
const EXIT_BAD_INPUT: u8 = 2;
const EXIT_NO_OPENGL: u8 = 3;
/// The exit code that shells report for a process ended by Ctrl+C (128 + SIGINT).
const EXIT_INTERRUPTED: i32 = 130;

impl Command {
    fn wants_json(&self) -> bool {
        match self {
            Self::Render(render::Render { json, .. })
            | Self::Capture(capture::Capture { json, .. })
            | Self::Diff(diff::Diff { json, .. })
            | Self::Test(test::Test { json, .. })
            | Self::Check(check::Check { json, .. })
            | Self::Trace(trace::Trace { json, .. })
            | Self::Stats(stats::Stats { json, .. })
            | Self::Measure(measure::Measure { json, .. })
            | Self::Export(export::Export { json, .. })
            | Self::Info(info::Info { json, .. })
            | Self::List(list::List { json }) => *json,
            _ => false,
        }
    }

    /// Starts the watchdog thread, which reports slow draws and enforces `--timeout`. Does nothing
    /// for commands other than `render`, `check`, `trace`, `stats`, `measure` and `export`.
    fn start_watchdog(&self) {
        let (Self::Render(render::Render { timeout_option, .. })
        | Self::Check(check::Check { timeout_option, .. })
        | Self::Trace(trace::Trace { timeout_option, .. })
        | Self::Stats(stats::Stats { timeout_option, .. })
        | Self::Measure(measure::Measure { timeout_option, .. })
        | Self::Export(export::Export { timeout_option, .. })) = self
        else {
            return;
        };

        let json = self.wants_json();
        ::render::watchdog::start(
            timeout_option.timeout.map(Duration::from_secs_f64),
            console::note,
            move |problem| {
                print_failure(&problem.into(), json);
                let _guard = files::remove_unfinished();
                gpu::exit_at_once(EXIT_BAD_INPUT.into());
            },
        );
    }

    fn run(self) -> Result<Answer, Report> {
        self.start_watchdog();
        if !matches!(self, Self::Worker | Self::SelfTestWorker) {
            // If the handler cannot be installed, Ctrl+C still ends the process, but without this
            // cleanup.
            let _ = ctrlc::set_handler(|| {
                let _guards = (
                    child::end_all(),
                    ::capture::abandon(),
                    files::remove_unfinished(),
                );
                gpu::exit_at_once(EXIT_INTERRUPTED);
            });
        }
        match self {
            Self::View(command) => command.run(),
            Self::Capture(command) => command.run(),
            Self::Render(command) => command.run(),
            Self::Diff(command) => command.run(),
            Self::Test(command) => command.run(),
            Self::Check(command) => command.run(),
            Self::Explain(command) => command.run(),
            Self::Trace(command) => command.run(),
            Self::Stats(command) => command.run(),
            Self::Measure(command) => command.run(),
            Self::Export(command) => command.run(),
            Self::New(command) => command.run(),
            Self::Info(command) => command.run(),
            Self::List(command) => command.run(),
            Self::Lsp(command) => command.run(),
            Self::Completions { shell } => completions(shell),
            Self::Worker => served(golden::worker::serve()),
            Self::SelfTestWorker => served(selftest::runner::serve()),
            #[cfg(feature = "lsp")]
            Self::LspWorker => served(crate::lsp::worker::serve()),
        }
    }
}

fn print_failure(report: &Report, json: bool) {
    console::show(report, Severity::Warning);
    if json {
        let _ = console::out(serde_json::json!({"diagnostics": report.to_json()}));
    }
}

/// Converts the result of a worker's request loop into a command result.
fn served(result: std::io::Result<()>) -> Result<Answer, Report> {
    result.map_err(|error| Diagnostic::error(Code::Usage, error.to_string()))?;
    Ok(Answer::Yes)
}

fn completions(shell: clap_complete::Shell) -> Result<Answer, Report> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "tesslab", &mut script);
    console::out(String::from_utf8_lossy(&script))?;
    Ok(Answer::Yes)
}

/// Runs the `tesslab` command with this process's arguments.
pub fn run_command_line() -> ExitCode {
    crate::gallery::install();
    gpu::prepare_heap();
    // By default, a write past `ulimit -f` kills the process. With the signal handled, it fails as on a full disk.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Default::default());
    let arguments = Arguments::parse_from(shell::arguments());
    let command = arguments.command.unwrap_or(Command::View(arguments.view));
    let json = command.wants_json();
    let report = match command.run() {
        Ok(Answer::Yes) => return ExitCode::SUCCESS,
        Ok(Answer::No) => return EXIT_NO.into(),
        Err(report) => report,
    };

    print_failure(&report, json);
    if report.has(Code::NoOpenGl) {
        EXIT_NO_OPENGL.into()
    } else {
        EXIT_BAD_INPUT.into()
    }
}
