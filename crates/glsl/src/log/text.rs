//! Parses the log formats of the different drivers.

use gl_types::Stage;

/// An entry of a compile log that names a line.
#[derive(Debug, PartialEq)]
pub struct PlacedError<'a> {
    /// The 1-based line number in the text that was sent to the driver.
    pub line: usize,
    pub message: &'a str,
}

impl<'a> PlacedError<'a> {
    /// Parses Mesa's `0:41(2): error: …`, NVIDIA's `0(41) : error C1008: …`, or Apple's and AMD's `ERROR: 0:41: …`.
    pub fn parse(entry: &'a str) -> Option<Self> {
        let (place, message) = match entry.strip_prefix("ERROR: ") {
            Some(rest) => rest.split_once(": ")?,
            None => {
                let (place, rest) = entry.split_once("error")?;
                let after_error_code = rest.split_once(": ").map_or(rest, |(_, message)| message);
                (place, after_error_code)
            }
        };
        if place.contains("warning") {
            return None;
        }

        // The first number is the source string index, and the second is the line.
        let pieces = place.split(|character: char| !character.is_ascii_digit());
        let line = pieces.filter(|digits| !digits.is_empty()).nth(1)?;
        Some(Self {
            line: line.parse().ok()?,
            message: message.trim(),
        })
    }
}

pub fn is_name_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Returns the first name that a message quotes, without any list of parameters.
pub fn quoted_name(message: &str) -> Option<&str> {
    let quotations = message.split(['`', '\'', '"']).skip(1).step_by(2);
    let mut names = quotations.map(|quoted| quoted.split('(').next().unwrap_or_default());
    names.find(|name| !name.is_empty() && name.chars().all(is_name_character))
}

/// Rewrites a driver's quotations with a backtick at both ends, as in tesslab's own messages.
pub fn requoted(message: &str) -> String {
    message.replace('\'', "`").replace("n`t ", "n't ")
}

/// Splits NVIDIA's link log into the entries under each stage's heading. Another driver's log has no such parts.
pub fn parts_by_stage(log: &str) -> Vec<(Stage, String)> {
    let mut parts: Vec<(Stage, String)> = Vec::new();
    for line in log.lines() {
        let stage = match line.trim() {
            "Vertex info" => Stage::Vertex,
            "Tessellation control info" => Stage::Control,
            "Tessellation evaluation info" => Stage::Evaluation,
            "Geometry info" => Stage::Geometry,
            "Fragment info" => Stage::Fragment,
            "Compute info" => Stage::Compute,
            entry => {
                if let Some((_, entries)) = parts.last_mut() {
                    *entries += &format!("{entry}\n");
                }
                continue;
            }
        };
        parts.push((stage, String::new()));
    }
    parts
}

fn is_warning(line: &str) -> bool {
    line.to_lowercase().starts_with("warning") || line.contains(": warning ")
}

/// Returns the distinct lines of a log that may explain a failure. NVIDIA's per-stage headings are dropped, and so are
/// warnings unless there is nothing else.
pub fn causes(log: &str) -> Vec<&str> {
    let mut causes = Vec::new();
    for line in log.lines() {
        let line =
            line.trim_matches(|character: char| character.is_whitespace() || character == '\0');
        let is_heading = line.ends_with(" info") || line.chars().all(|character| character == '-');

        let cause = line
            .trim_start_matches("error: ")
            .trim_start_matches("ERROR: ");
        if !is_heading && !causes.contains(&cause) {
            causes.push(cause);
        }
    }

    if !causes.iter().all(|cause| is_warning(cause)) {
        causes.retain(|cause| !is_warning(cause));
    }
    causes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_drivers_errors_give_their_line() {
        for entry in [
            "0:41(2): error: no good",
            "0(41) : error C1008: no good",
            "ERROR: 0:41: no good",
        ] {
            assert_eq!(
                PlacedError::parse(entry),
                Some(PlacedError {
                    line: 41,
                    message: "no good"
                })
            );
        }
    }

    #[test]
    fn a_warning_or_a_summary_is_no_error() {
        assert_eq!(
            PlacedError::parse("0:41(2): warning: an error of taste"),
            None
        );
        assert_eq!(PlacedError::parse("ERROR: 1 compilation errors."), None);
    }

    #[test]
    fn a_link_log_is_split_at_its_headings() {
        let log = "Vertex info\n---\none\n\nTessellation control info\n---\ntwo";
        assert_eq!(
            parts_by_stage(log),
            [
                (Stage::Vertex, "---\none\n\n".into()),
                (Stage::Control, "---\ntwo\n".into())
            ]
        );
        assert_eq!(parts_by_stage("error: linking failed"), []);
    }

    #[test]
    fn a_link_log_loses_only_headings_repeats_and_warnings() {
        let log = "\
Geometry info
-------------
warning: something is unused
Too many outputs.
error: linking failed
error: linking failed";
        assert_eq!(causes(log), ["Too many outputs.", "linking failed"]);
    }
}
