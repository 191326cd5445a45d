//! Results go to stdout; progress and diagnostics go to stderr.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use crate::Code;
use crate::Coloring;
use crate::Diagnostic;
use crate::Report;
use crate::Result;
use crate::Severity;

/// Returns whether to use colour on `stream`, based on `NO_COLOR`, `CLICOLOR_FORCE` and whether the stream is
/// a terminal.
pub fn coloring(stream: &impl IsTerminal) -> Coloring {
    let is_set = |name: &str| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    if is_set("NO_COLOR") {
        return Coloring::Plain;
    }

    let wants_color = is_set("CLICOLOR_FORCE") || (stream.is_terminal() && terminal_takes_color());
    if wants_color {
        Coloring::Ansi
    } else {
        Coloring::Plain
    }
}

/// Returns whether the terminal supports ANSI colours. The classic Windows console prints escape codes
/// literally until they are enabled, and old versions cannot enable them.
fn terminal_takes_color() -> bool {
    let console_takes_color = anstyle_query::windows::enable_ansi_colors().unwrap_or(true);
    match std::env::var_os("TERM") {
        Some(terminal) => terminal != "dumb",
        None => console_takes_color,
    }
}

/// Prints a line to stdout. A closed pipe is returned as an error, like any other write failure.
pub fn out(text: impl std::fmt::Display) -> Result<()> {
    writeln!(io::stdout(), "{text}").map_err(|error| {
        Diagnostic::error(
            Code::CannotWrite,
            format!("cannot write to stdout: {}", error.kind()),
        )
    })
}

/// Prints a line of progress to stderr. Write errors are ignored, since there is nowhere to report them.
pub fn note(text: impl std::fmt::Display) {
    write_to_stderr(&format!("{text}\n"));
}

static IS_MUTED: AtomicBool = AtomicBool::new(false);

/// Suppresses all output to stderr. This is for tests, whose harness cannot capture direct writes to it.
pub fn mute() {
    IS_MUTED.store(true, Ordering::Relaxed);
}

fn write_to_stderr(text: &str) {
    if !IS_MUTED.load(Ordering::Relaxed) {
        let _ = io::stderr().write_all(text.as_bytes());
    }
}

/// Prints the diagnostics whose severity is `least` or worse to stderr.
pub fn show(report: &Report, least: Severity) {
    write_to_stderr(&report.to_text(least, coloring(&io::stderr())));
}
