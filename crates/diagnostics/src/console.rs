//! Results go to stdout; progress and diagnostics go to stderr.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use crate::Code;
use crate::Coloring;
use crate::Diagnostic;
use crate::Report;
use crate::Result;
use crate::Severity;

/// What the user and the stream between them ask for.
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

/// Windows' classic console shows escape codes as text until it is asked not to, and an old one
/// always does.
fn terminal_takes_color() -> bool {
    let console_takes_color = anstyle_query::windows::enable_ansi_colors().unwrap_or(true);
    match std::env::var_os("TERM") {
        Some(terminal) => terminal != "dumb",
        None => console_takes_color,
    }
}

/// Prints a result. A closed pipe is an error like any other.
pub fn out(text: impl std::fmt::Display) -> Result<()> {
    writeln!(io::stdout(), "{text}").map_err(|error| {
        Diagnostic::error(
            Code::CannotWrite,
            format!("cannot write to stdout: {}", error.kind()),
        )
    })
}

/// Prints progress. If nobody is listening there is nobody to tell.
pub fn note(text: impl std::fmt::Display) {
    tell(&format!("{text}\n"));
}

static IS_MUTED: AtomicBool = AtomicBool::new(false);

/// Stops all printing to stderr. It is for tests, whose harness cannot capture what is written here.
pub fn mute() {
    IS_MUTED.store(true, Ordering::Relaxed);
}

fn tell(text: &str) {
    if !IS_MUTED.load(Ordering::Relaxed) {
        let _ = io::stderr().write_all(text.as_bytes());
    }
}

/// Prints the diagnostics that are at least as serious as `least`.
pub fn show(report: &Report, least: Severity) {
    tell(&report.to_text(least, coloring(&io::stderr())));
}
