//! `tesslab lsp`: runs the language server.

use diagnostics::{Code, Diagnostic, Report};

use super::Answer;

/// Run the language server for shaders and scenes, on standard input and output. An editor starts it
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  tesslab lsp")]
pub struct Lsp {
    /// Has no effect. Some editors pass it to every server
    #[arg(long, hide = true)]
    stdio: bool,
}

impl Lsp {
    #[cfg(feature = "lsp")]
    pub fn run(self) -> Result<Answer, Report> {
        let was_shut_down = crate::lsp::run().map_err(|error| {
            Diagnostic::error(
                Code::Usage,
                format!("the language server cannot go on: {error}"),
            )
            .help("an editor starts `tesslab lsp`, and speaks the Language Server Protocol to it")
        })?;
        Ok(Answer::yes_if(was_shut_down))
    }

    #[cfg(not(feature = "lsp"))]
    pub fn run(self) -> Result<Answer, Report> {
        let help = "install it again without `--no-default-features`, or add `--features lsp`";
        Err(Diagnostic::error(
            Code::Usage,
            "this tesslab was built with no language server",
        )
        .help(help)
        .into())
    }
}
