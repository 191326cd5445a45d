//! What became of one case.

use std::path::Path;

use base64::{Engine, prelude::BASE64_STANDARD};
use image::RgbImage;
use serde::{Deserialize, Serialize};

use super::{Comparison, Golden, Rule, compare, difference_picture};
use crate::{diagnostic::Code, files::Inputs, picture};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Passed,
    /// Its golden was written.
    Blessed,
    /// It differs from its golden.
    Failed,
    /// It has no golden.
    Missing,
    /// It could not be loaded or drawn, or its golden could not be read or written.
    #[default]
    Error,
    Timeout,
    Crashed,
}

impl Status {
    pub fn is_good(self) -> bool {
        matches!(self, Self::Passed | Self::Blessed)
    }

    pub fn word(self) -> &'static str {
        [
            "ok",
            "blessed",
            "FAILED",
            "NO GOLDEN",
            "ERROR",
            "TIMED OUT",
            "CRASHED",
        ][self as usize]
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Outcome {
    pub status: Status,
    pub message: String,
    /// The file and line of an error.
    pub place: Option<(String, usize)>,
    pub primitives: Option<u64>,
    pub golden_primitives: Option<u64>,
    pub comparison: Option<Comparison>,
    pub renderer: Option<String>,
    pub seconds: f64,
    /// PNG files in base 64, when they were asked for: the golden, the new picture and their
    /// difference.
    pub pictures: [Option<String>; 3],
    pub lacks_opengl: bool,
    /// The files that the case was drawn from.
    pub inputs: Inputs,
}

impl Outcome {
    pub fn of(status: Status, message: impl Into<String>) -> Self {
        Self {
            status,
            message: message.into(),
            ..Self::default()
        }
    }
}

fn embedded(picture: &RgbImage) -> Option<String> {
    picture::encode_png(picture, png::Compression::Fast, &[])
        .ok()
        .map(|bytes| BASE64_STANDARD.encode(bytes))
}

/// Compares what was drawn with the golden at `path`.
pub fn judge(drawn: &Golden, path: &Path, rule: Rule, with_pictures: bool) -> Outcome {
    let mut outcome = Outcome {
        primitives: Some(drawn.primitives),
        renderer: Some(drawn.renderer.clone()),
        ..Outcome::default()
    };
    match Golden::read(path) {
        Err(problem) if problem.code == Code::MissingFile => {
            (outcome.status, outcome.message) = (
                Status::Missing,
                format!("there is no golden at {}", path.display()),
            );
        }
        Err(problem) => outcome.message = problem.to_text(crate::diagnostic::Coloring::Plain),
        Ok(golden) => {
            let comparison = compare(&golden.picture, &drawn.picture, rule);
            let mut faults = Vec::new();
            faults.extend((!comparison.same).then(|| comparison.describe()));
            if golden.primitives != drawn.primitives {
                faults.push(format!(
                    "{} primitives, but the golden has {}",
                    drawn.primitives, golden.primitives
                ));
            }
            if !faults.is_empty() && golden.renderer != drawn.renderer {
                faults.push(format!(
                    "the golden came from another renderer: `{}`, and this is `{}`",
                    golden.renderer, drawn.renderer
                ));
                if !comparison.same && !rule.forgive_edges {
                    let enough = compare(
                        &golden.picture,
                        &drawn.picture,
                        Rule {
                            forgive_edges: true,
                            ..rule
                        },
                    )
                    .same;
                    let verdict = if enough {
                        "the pictures agree under it"
                    } else {
                        "the pictures differ under it too"
                    };
                    faults.push(format!(
                        "`--forgive-edges` allows for edges that moved by a pixel; {verdict}"
                    ));
                }
            }
            (outcome.status, outcome.message) = (
                if faults.is_empty() {
                    Status::Passed
                } else {
                    Status::Failed
                },
                faults.join("\n"),
            );
            (outcome.golden_primitives, outcome.comparison) =
                (Some(golden.primitives), Some(comparison));
            if with_pictures && outcome.status == Status::Failed {
                outcome.pictures = [
                    embedded(&golden.picture),
                    None,
                    embedded(&difference_picture(&golden.picture, &drawn.picture, rule)),
                ];
            }
        }
    }
    outcome.pictures[1] = (with_pictures && !outcome.status.is_good())
        .then(|| embedded(&drawn.picture))
        .flatten();
    outcome
}
