//! Results go to stdout; progress and diagnostics go to stderr.

use std::io::{self, IsTerminal, Write};

use indicatif::{ProgressBar, ProgressStyle};

use crate::diagnostic::{Code, Coloring, Diagnostic, Report, Result, Severity};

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

/// Shader tests reload a thousand times, and the harness cannot capture what is written this way.
fn tell(text: &str) {
    if !cfg!(test) {
        let _ = io::stderr().write_all(text.as_bytes());
    }
}

/// Prints the diagnostics that are at least as serious as `least`.
pub fn show(report: &Report, least: Severity) {
    tell(&report.to_text(least, coloring(&io::stderr())));
}

/// A bar as cargo draws it, which shows only on a terminal.
pub fn progress(verb: &'static str, steps: usize) -> ProgressBar {
    let prefix = match coloring(&io::stderr()) {
        Coloring::Ansi => "{prefix:>12.cyan.bold}",
        Coloring::Plain => "{prefix:>12}",
    };
    let template = format!("{prefix} [{{bar:30}}] {{pos}}/{{len}} {{wide_msg}}");
    let style =
        ProgressStyle::with_template(&template).unwrap_or_else(|_| ProgressStyle::default_bar());

    ProgressBar::new(steps as u64)
        .with_style(style.progress_chars("=> "))
        .with_prefix(verb)
}
