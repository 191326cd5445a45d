//! What the server and its worker send each other.

use std::path::{Path, PathBuf};

use diagnostics::{Diagnostic, Report, Severity, Span};
use files::{Files, Unsaved, real_path};
use gen_lsp_types::{DiagnosticSeverity, Range};
use ide::{ComputedUniform, Project};
use serde::{Deserialize, Serialize};
use session::Subject;

use super::positions;

#[derive(Serialize, Deserialize)]
pub struct Job {
    pub subject: Subject,
    pub unsaved: Unsaved,
    /// What to trace, or `None` to check the subject.
    pub trace: Option<TraceRequest>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct TraceRequest {
    pub flags: Vec<String>,
    /// What `--visible` chose the last time. It is traced again, so that the values change only with the code.
    pub aim: Option<Aim>,
}

/// A pixel of one draw.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Aim {
    /// The draw's position among the scene's draws.
    pub draw: usize,
    pub pixel: [u32; 2],
}

#[derive(Serialize, Deserialize)]
pub enum Reply {
    /// The job is not stuck: it has sent the driver more work, most recently from this line of the scene.
    Progress(Option<Place>),
    Checked(Checked),
    Traced(Result<Traced, String>),
}

#[derive(Default, Serialize, Deserialize)]
pub struct Checked {
    pub findings: Vec<Finding>,
    pub uniforms: Vec<ComputedUniform>,
    /// The driver's GLSL version and its extensions, if the scene got as far as running.
    pub driver: Option<(u32, Vec<String>)>,
    /// Why there is no OpenGL, if there is none.
    pub no_opengl: Option<String>,
}

#[derive(Serialize, Deserialize)]
pub struct Traced {
    pub lines: Vec<TracedLine>,
    pub aim: Option<Aim>,
    /// What to tell the user, such as that a stage did not run.
    pub notes: Vec<String>,
    /// The trace as `trace --json` prints it.
    pub json: serde_json::Value,
}

#[derive(Serialize, Deserialize)]
pub struct TracedLine {
    pub file: PathBuf,
    pub line: u32,
    pub summary: String,
    pub details: Vec<String>,
}

/// A range in a file, given by its real path.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Place {
    pub file: PathBuf,
    pub range: Range,
}

impl Place {
    /// Returns `None` for a span in text that no editor can open: the built-in library, or a guessed scene.
    pub fn of(span: &Span, unsaved: &Unsaved) -> Option<Self> {
        let path = &span.source.path;
        (path.exists() || unsaved.get(path).is_some()).then(|| Self {
            file: real_path(path),
            range: positions::range_of(span),
        })
    }

    pub fn first_line_of(path: &Path, unsaved: &Unsaved) -> Self {
        let source = Files::with_unsaved(unsaved.clone()).text(path);
        let range = source.map(|source| positions::range_of(&source.span(source.line_around(0))));
        Self {
            file: real_path(path),
            range: range.unwrap_or_default(),
        }
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Finding {
    pub place: Place,
    pub severity: DiagnosticSeverity,
    pub code: String,
    pub message: String,
    pub related: Vec<Place>,
    pub fix: Option<Fix>,
    /// Whether the parsers can tell by themselves if the problem is still there.
    pub is_from_parser: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Fix {
    pub title: String,
    pub edits: Vec<(Place, String)>,
}

impl Finding {
    /// Converts a diagnostic. It has no fix, and does not count as the parser's.
    pub fn new(diagnostic: &Diagnostic, place: Place) -> Self {
        let words = diagnostic.words();
        Self {
            place,
            severity: match diagnostic.severity() {
                Severity::Error => DiagnosticSeverity::Error,
                Severity::Warning => DiagnosticSeverity::Warning,
                Severity::Note => DiagnosticSeverity::Information,
            },
            code: diagnostic.code().name().to_owned(),
            message: words.message
                + &words
                    .help
                    .map(|help| format!("\nhelp: {help}"))
                    .unwrap_or_default(),
            related: Vec::new(),
            fix: None,
            is_from_parser: false,
        }
    }

    /// Converts a subject's diagnostics. One that has no place in the user's files goes on the subject's first line.
    pub fn all_of(
        report: &Report,
        subject: &Subject,
        project: &Project,
        unsaved: &Unsaved,
    ) -> Vec<Self> {
        let place_of = |span: &Span| Place::of(span, unsaved);
        let mut findings = Vec::new();
        for diagnostic in report.iter() {
            let own_place = diagnostic.span.as_ref().and_then(place_of);
            let places: Vec<Place> = match &own_place {
                Some(place) => vec![place.clone()],
                None => subject
                    .paths()
                    .iter()
                    .map(|path| Place::first_line_of(path, unsaved))
                    .collect(),
            };
            let fix = project.fix_for(diagnostic).and_then(|fix| {
                let edits = fix
                    .edits
                    .into_iter()
                    .map(|(span, text)| Some((place_of(&span)?, text)));
                Some(Fix {
                    title: fix.title,
                    edits: edits.collect::<Option<_>>()?,
                })
            });

            for place in places {
                let mut finding = Self {
                    related: diagnostic
                        .related()
                        .into_iter()
                        .filter_map(place_of)
                        .collect(),
                    fix: fix.clone(),
                    is_from_parser: matches!(
                        *diagnostic.finding,
                        diagnostics::Finding::SyntaxError(_) | diagnostics::Finding::SceneText(_)
                    ),
                    ..Self::new(diagnostic, place)
                };
                if let Some(span) = diagnostic
                    .span
                    .as_ref()
                    .filter(|span| files::gallery::holds(&span.source.path))
                {
                    finding.message =
                        format!("in the built-in {}: {}", span.brief(), finding.message);
                }
                findings.push(finding);
            }
        }
        findings
    }
}
