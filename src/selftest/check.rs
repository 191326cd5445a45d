//! One check of the self-test, and the steps that the checks share.

use std::path::Path;

use diagnostics::{Diagnostic, Report};
use files::gallery;
use scene::Assignment;
use session::{Headless, Request, Session};

/// Why a check failed, in a line.
pub struct Failure(pub String);

impl From<Diagnostic> for Failure {
    fn from(problem: Diagnostic) -> Self {
        let place = problem
            .span
            .as_ref()
            .map(|span| format!("{}: ", span.brief()))
            .unwrap_or_default();
        Self(format!("{place}{}", problem.message().replace('\n', " ")))
    }
}

/// What was seen, in a few words, if it was right.
pub type Verdict = Result<String, Failure>;

#[derive(Clone, Copy, PartialEq)]
pub enum Group {
    Counts,
    Features,
    Captures,
    Gallery,
    /// A known bug of some driver's. The check passes where the bug is absent or worked round.
    Bugs,
}

impl Group {
    pub fn name(self) -> &'static str {
        match self {
            Self::Counts => "counts",
            Self::Features => "features",
            Self::Captures => "captures",
            Self::Gallery => "gallery",
            Self::Bugs => "bugs",
        }
    }
}

pub struct Check {
    pub group: Group,
    pub name: String,
    pub run: Box<dyn Fn(&mut Headless) -> Verdict>,
}

impl Check {
    pub fn new(
        group: Group,
        name: impl Into<String>,
        run: impl Fn(&mut Headless) -> Verdict + 'static,
    ) -> Self {
        Self {
            group,
            name: name.into(),
            run: Box::new(run),
        }
    }
}

/// Passes if `found` is `wanted`.
pub fn expect<T: PartialEq + std::fmt::Debug>(
    what: &str,
    found: T,
    wanted: T,
) -> Result<(), Failure> {
    if found == wanted {
        Ok(())
    } else {
        Err(Failure(format!("{what}: {found:?}, not {wanted:?}")))
    }
}

pub fn open(headless: &mut Headless, path: &Path, request: &Request) -> Result<Session, Failure> {
    let mut report = Report::default();
    let session = headless.open(path, request, &mut report);
    session.map_err(|_| why_not_open(&report))
}

pub fn why_not_open(report: &Report) -> Failure {
    match report.first_error() {
        Some(error) => error.clone().into(),
        None => Failure("it does not load".into()),
    }
}

/// One of the self-test's own scenes, with some settings changed.
pub fn open_own(
    headless: &mut Headless,
    name: &str,
    settings: &[(&str, &str)],
) -> Result<Session, Failure> {
    let assignments = settings
        .iter()
        .map(|(name, value)| Assignment::new(name, value))
        .collect();
    let path = gallery::path(&format!("selftest/{name}.glib"));
    open(
        headless,
        &path,
        &Request {
            assignments,
            ..Request::default()
        },
    )
}
