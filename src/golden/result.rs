//! One case of a finished run, as the reports need it.

use std::path::Path;

use diagnostics::{Result, limits};
use files::Inputs;

use super::Outcome;
use super::outcome::SourceLine;
use super::suite::Case;

pub struct CaseResult {
    pub case: Case,
    pub outcome: Outcome,
    /// The commands to run next.
    pub advice: String,
}

impl CaseResult {
    /// What went wrong, and what to do.
    pub fn details(&self) -> String {
        format!("{}\n{}", self.outcome.message, self.advice)
    }

    /// The file and line of its error, or else its own line in the scene.
    pub fn place(&self) -> SourceLine {
        let own = SourceLine {
            file: self.case.scene.display().to_string(),
            line: self.case.line,
        };
        self.outcome.place.clone().unwrap_or(own)
    }
}

/// Fails if a report at `path` would replace a scene, a shader or a golden.
pub fn check_report_path(path: &Path, results: &[CaseResult]) -> Result<()> {
    let mut protected = Inputs::default();

    // A case that was filtered out, or that crashed, has not said what it reads. So whatever is at
    // `path` already is protected if it looks like a scene or a shader.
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
