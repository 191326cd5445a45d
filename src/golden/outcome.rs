//! The outcome of one test case, and the comparison with its golden that decides it.
//!
//! A *golden* is a case's reference image, with its primitive count. To *bless* a case is to save its current image as
//! its golden. A *worker* is the child process that draws the case.

use std::path::Path;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use diagnostics::{Code, Coloring, Diagnostic, counted};
use files::Inputs;
use image::RgbImage;
use serde::{Deserialize, Serialize};
use texture::picture;

use super::{Comparison, ComparisonRule, Golden, compare, difference_picture};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Passed,
    /// The case's golden was written, because of `--bless`.
    Blessed,
    /// The image or the primitive count differs from the golden's, a budget is broken, or `--strict` found a warning.
    Failed,
    /// The case has no golden.
    Missing,
    /// The case could not be loaded or drawn, or its golden could not be read or written.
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

/// A case's images as base64-encoded PNG files, the form used both in a worker's JSON reply and in
/// the HTML report.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Pictures {
    pub golden: Option<String>,
    pub new: Option<String>,
    pub difference: Option<String>,
}

/// Everything a worker reports about one case. An optional field is `None` if the case ended before
/// that value was known.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Outcome {
    pub status: Status,
    pub message: String,
    /// The source location of the case's first error.
    pub place: Option<SourceLine>,
    pub primitives: Option<u64>,
    pub golden_primitives: Option<u64>,
    pub comparison: Option<Comparison>,
    pub renderer: Option<String>,
    pub seconds: f64,
    /// The case's images, present only when they are needed for a report or for blessing.
    pub pictures: Pictures,
    pub lacks_opengl: bool,
    /// Whether the case failed for a budget or under `--strict`, whatever its picture.
    pub has_warnings: bool,
    /// The files that were read to draw the case.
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
pub fn compare_with_golden(drawn: &Golden, path: &Path, rule: ComparisonRule) -> Outcome {
    let outcome = match Golden::read(path) {
        Ok(golden) => compare_pictures(drawn, &golden, rule),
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

fn compare_pictures(drawn: &Golden, golden: &Golden, rule: ComparisonRule) -> Outcome {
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

    if !faults.is_empty() {
        faults.extend(changed_draws(drawn, golden));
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
            faults.push(forgive_edges_hint(drawn, golden, rule));
        }
    }

    Outcome {
        golden_primitives: Some(golden.primitives),
        comparison: Some(comparison),
        ..Outcome::of(status, faults.join("\n"))
    }
}

/// Names the first few draws whose primitive counts differ, if the golden has a count for each of several.
fn changed_draws(drawn: &Golden, golden: &Golden) -> Vec<String> {
    const MAX_NAMED: usize = 5;

    if golden.draws.is_empty() {
        return Vec::new();
    }
    if golden.draws.len() != drawn.draws.len() {
        return vec![format!(
            "{}, but the golden has {}",
            counted(drawn.draws.len() as u64, "draw"),
            golden.draws.len()
        )];
    }
    let counts = drawn
        .origins
        .iter()
        .zip(drawn.draws.iter().zip(&golden.draws));
    let changed = counts.filter(|(origin, (new, old))| origin.is_one_of_several && new != old);
    changed
        .take(MAX_NAMED)
        .map(|(origin, (new, old))| {
            format!(
                "{origin}: {}, but the golden has {old}",
                counted(*new, "primitive")
            )
        })
        .collect()
}

/// Returns a hint that describes `--forgive-edges` and says whether the images would match with it.
fn forgive_edges_hint(drawn: &Golden, golden: &Golden, rule: ComparisonRule) -> String {
    let forgiving = ComparisonRule {
        forgive_edges: true,
        ..rule
    };
    let verdict = if compare(&golden.picture, &drawn.picture, forgiving).same {
        "with it, the pictures match"
    } else {
        "with it, the pictures still differ"
    };
    format!("`--forgive-edges` allows for edges that moved by a pixel; {verdict}")
}

impl Pictures {
    /// Returns the images that the report shows for a failed case: the new image and, if the golden
    /// at `path` can be read, the golden and the difference.
    pub fn of_failure(drawn: &Golden, path: &Path, rule: ComparisonRule) -> Self {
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
