//! Command lines that reproduce a finding.

use std::fmt;

/// A command-line flag with its value, such as `--patch 3`.
#[derive(Clone, Debug, PartialEq)]
pub struct Flag {
    pub name: &'static str,
    pub value: String,
}

impl Flag {
    pub fn new(name: &'static str, value: impl ToString) -> Self {
        Self {
            name,
            value: value.to_string(),
        }
    }
}

/// A `tesslab` command line that reproduces a finding. It is displayed with shell quoting.
#[derive(Clone, Debug, PartialEq)]
pub struct Reproduction {
    pub subcommand: &'static str,
    /// The scene, as it would be named on the command line.
    pub scene: String,
    /// The arguments after the scene, unquoted.
    pub arguments: Vec<String>,
}

impl Reproduction {
    /// Adds one flag with its value.
    pub fn with(mut self, flag: &'static str, value: impl ToString) -> Self {
        self.arguments.extend([flag.to_owned(), value.to_string()]);
        self
    }

    pub fn with_flags(self, flags: &[Flag]) -> Self {
        flags
            .iter()
            .fold(self, |command, flag| command.with(flag.name, &flag.value))
    }
}

/// Joins arguments with spaces, quoting those that a shell would split or interpret.
pub fn shell_line<'a>(arguments: impl IntoIterator<Item = &'a String>) -> String {
    let quoted = |argument: &String| {
        if argument.contains(' ') {
            format!("\"{argument}\"")
        } else if argument.contains('(') {
            format!("'{argument}'")
        } else {
            argument.clone()
        }
    };
    arguments
        .into_iter()
        .map(quoted)
        .collect::<Vec<_>>()
        .join(" ")
}

impl fmt::Display for Reproduction {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let arguments = std::iter::once(&self.scene).chain(&self.arguments);
        write!(out, "tesslab {} {}", self.subcommand, shell_line(arguments))
    }
}
