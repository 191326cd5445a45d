//! What became of one case.

use std::path::Path;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use diagnostics::{Code, Coloring, Diagnostic};
use files::Inputs;
use image::RgbImage;
use serde::{Deserialize, Serialize};
use texture::picture;

use super::{Comparison, Golden, Rule, compare, difference_picture};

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
        match self {
            Self::Passed => "ok",
            Self::Blessed => "blessed",
            Self::Failed => "FAILED",
            Self::Missing => "NO GOLDEN",
            Self::Error => "ERROR",
            Self::Timeout => "TIMED OUT",
            Self::Crashed => "CRASHED",
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SourceLine {
    pub file: String,
    pub line: usize,
}

/// PNG files in base 64, as they go from a worker in JSON and on into a report's page.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Pictures {
    pub golden: Option<String>,
    pub new: Option<String>,
    pub difference: Option<String>,
}

/// All that a worker says of one case. Whatever it did not get as far as is `None`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Outcome {
    pub status: Status,
    pub message: String,
    /// Where its first error is.
    pub place: Option<SourceLine>,
    pub primitives: Option<u64>,
    pub golden_primitives: Option<u64>,
    pub comparison: Option<Comparison>,
    pub renderer: Option<String>,
    pub seconds: f64,
    /// Only those that were asked for.
    pub pictures: Pictures,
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

impl From<Diagnostic> for Outcome {
    fn from(problem: Diagnostic) -> Self {
        Self::of(Status::Error, problem.to_text(Coloring::Plain))
    }
}

/// Compares what was drawn with the golden at `path`.
pub fn judge(drawn: &Golden, path: &Path, rule: Rule) -> Outcome {
    let outcome = match Golden::read(path) {
        Ok(golden) => judge_against(drawn, &golden, rule),
        Err(problem) if problem.code() == Code::MissingFile => Outcome::of(
            Status::Missing,
            format!("there is no golden at {}", path.display()),
        ),
        Err(problem) => problem.into(),
    };
    Outcome {
        primitives: Some(drawn.primitives),
        renderer: Some(drawn.renderer.clone()),
        ..outcome
    }
}

fn judge_against(drawn: &Golden, golden: &Golden, rule: Rule) -> Outcome {
    let comparison = compare(&golden.picture, &drawn.picture, rule);

    let mut faults = Vec::new();
    if !comparison.same {
        faults.push(comparison.describe());
    }
    if golden.primitives != drawn.primitives {
        faults.push(format!(
            "{} primitives, but the golden has {}",
            drawn.primitives, golden.primitives
        ));
    }

    let status = if faults.is_empty() {
        Status::Passed
    } else {
        Status::Failed
    };
    if status == Status::Failed && golden.renderer != drawn.renderer {
        faults.push(format!(
            "the golden came from another renderer: `{}`, and this is `{}`",
            golden.renderer, drawn.renderer
        ));
        if !comparison.same && !rule.forgive_edges {
            faults.push(has_unset_uniform_warning(drawn, golden, rule));
        }
    }

    Outcome {
        golden_primitives: Some(golden.primitives),
        comparison: Some(comparison),
        ..Outcome::of(status, faults.join("\n"))
    }
}

fn has_unset_uniform_warning(drawn: &Golden, golden: &Golden, rule: Rule) -> String {
    let forgiving = Rule {
        forgive_edges: true,
        ..rule
    };
    let verdict = if compare(&golden.picture, &drawn.picture, forgiving).same {
        "the pictures agree under it"
    } else {
        "the pictures differ under it too"
    };
    format!("`--forgive-edges` allows for edges that moved by a pixel; {verdict}")
}

impl Pictures {
    /// What a report shows of a case that did not pass against the golden at `path`.
    pub fn of_failure(drawn: &Golden, path: &Path, rule: Rule) -> Self {
        let mut pictures = Self {
            new: in_base_64(&drawn.picture),
            ..Self::default()
        };
        if let Ok(golden) = Golden::read(path) {
            pictures.golden = in_base_64(&golden.picture);
            pictures.difference =
                in_base_64(&difference_picture(&golden.picture, &drawn.picture, rule));
        }
        pictures
    }
}

fn in_base_64(picture: &RgbImage) -> Option<String> {
    let bytes = picture::encode_png(picture, png::Compression::Fast, &[]).ok()?;
    Some(BASE64_STANDARD.encode(bytes))
}
