//! The result of one case in a finished test run, in the form that the reports use.
//!
//! A case's *golden* is its reference image, and to *bless* the case is to save its current image as the golden.

use std::path::Path;

use diagnostics::{Result, limits};
use files::Inputs;

use super::Outcome;
use super::outcome::SourceLine;
use super::suite::Case;

pub struct CaseResult {
    pub case: Case,
    pub outcome: Outcome,
    /// Suggested commands for reproducing or blessing the case.
    pub advice: String,
}

impl CaseResult {
    /// Returns the failure message followed by the suggested commands.
    pub fn details(&self) -> String {
        format!("{}\n{}", self.outcome.message, self.advice)
    }

    /// Returns the location of the case's error or, if it has none, the case's own line in the
    /// scene.
    pub fn place(&self) -> SourceLine {
        let own = SourceLine {
            file: self.case.scene.display().to_string(),
            line: self.case.line,
        };
        self.outcome.place.clone().unwrap_or(own)
    }
}

/// Fails if writing a report to `path` would overwrite a scene, a shader or a golden.
pub fn check_report_path(path: &Path, results: &[CaseResult]) -> Result<()> {
    let mut protected = Inputs::default();

    // A case that was filtered out, or that crashed, has not reported its input files. So also
    // protect any existing file at `path` that looks like a scene or a shader.
    let existing = files::read_text(path, limits::TEXT_BYTES);
    if existing.is_ok_and(|source| scene::is_scene_or_shader(&source)) {
        protected.add(path);
    }

    for result in results {
        result.outcome.inputs.protect_from(path)?;
        protected.add(&result.case.scene);
        protected.add(result.case.golden());
    }
    protected.protect_from(path)
}
