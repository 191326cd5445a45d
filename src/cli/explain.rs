//! `tesslab explain`: prints the documentation of one diagnostic code.

use diagnostics::{Code, Report, console};

use super::Answer;
use crate::manual;

const MANUAL: &str = include_str!("../../docs/findings.md");

/// Print the manual's explanation of a finding's code
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  tesslab explain crack-levels")]
pub struct Explain {
    /// The code to explain, as printed in warning[CODE]
    code: String,
}

/// Returns the manual's section for a code.
fn section_for(code: Code) -> Option<&'static str> {
    let quoted = format!("`{}`", code.name());
    let mut sections = MANUAL
        .split("\n#")
        .map(|section| section.trim_start_matches(['#', ' ']).trim_end());
    sections.find(|section| section.starts_with(&quoted))
}

/// Converts Markdown for a terminal: removes images and bold markers, and keeps only the text of
/// links.
fn as_plain_text(markdown: &str) -> String {
    let paragraphs: Vec<&str> = markdown
        .split("\n\n")
        .filter(|paragraph| !paragraph.contains("!["))
        .collect();
    manual::without_links(&paragraphs.join("\n\n").replace("**", ""))
}

impl Explain {
    pub fn run(self) -> Result<Answer, Report> {
        let part = section_for(diagnostics::parse_code(&self.code)?).unwrap_or_default();
        console::out(as_plain_text(part))?;
        Ok(Answer::Yes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pictures_and_the_targets_of_links_are_left_out() {
        let markdown = "See [the **cure**](a.md#b), `x[0]`.\n\n![A crack](c.png)\n\nEnd";
        assert_eq!(as_plain_text(markdown), "See the cure, `x[0]`.\n\nEnd");
    }

    #[test]
    fn every_code_has_its_part() {
        for &code in Code::ALL {
            let start = format!("`{}` ({}", code.name(), code.severity().name());
            assert!(
                section_for(code).is_some_and(|part| part.starts_with(&start)),
                "{start}"
            );
        }
    }
}
