//! The files that a command has read, which its output must not overwrite.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use diagnostics::{Code, Diagnostic, Result};
use serde::{Deserialize, Serialize};

use super::Files;

/// The paths that a command opened or looked for. They are stored as `OsString` because `tesslab test`'s
/// worker processes send them as JSON, and a `PathBuf` that is not UTF-8 cannot be serialised.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Inputs(Vec<OsString>);

impl Inputs {
    pub fn add(&mut self, path: impl Into<PathBuf>) {
        self.0.push(path.into().into_os_string());
    }

    /// Fails if `output` is one of the input files, even through another name, letter case or link.
    pub fn protect_from(&self, output: &Path) -> Result<()> {
        // Comparing two files opens them, which would block on a pipe.
        if !output.is_file() {
            return Ok(());
        }

        for input in self.0.iter().map(Path::new) {
            if input.is_file() && same_file::is_same_file(input, output).unwrap_or(false) {
                let message = format!(
                    "writing `{}` would replace the input `{}`",
                    output.display(),
                    input.display()
                );
                return Err(Diagnostic::error(Code::CannotWrite, message)
                    .help("give the output another name"));
            }
        }
        Ok(())
    }
}

impl Files {
    pub fn inputs(&self) -> Inputs {
        Inputs(self.touched.keys().map(OsString::from).collect())
    }
}
