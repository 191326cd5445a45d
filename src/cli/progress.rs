//! Progress bars.

use std::io;

use diagnostics::Coloring;
use diagnostics::console::coloring;
use indicatif::{ProgressBar, ProgressStyle};

/// Creates a progress bar in cargo's style. It is visible only on a terminal.
pub fn bar(verb: &'static str, steps: usize) -> ProgressBar {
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
