//! The type of a self-test check, and helpers shared by the checks.

use std::path::Path;

use diagnostics::{Diagnostic, Report};
use files::gallery;
use scene::Assignment;
use session::{Headless, Request, Session};

/// A one-line explanation of why a check failed.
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

/// The result of a check. On success it holds a short, possibly empty, description of what was
/// observed.
pub type Verdict = Result<String, Failure>;

#[derive(Clone, Copy, PartialEq)]
pub enum Group {
    Counts,
    Features,
    Captures,
    Gallery,
    /// Known driver bugs. A check in this group passes if the bug is absent or the workaround
    /// works.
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

/// Fails, with a message about `what`, unless `found` equals `wanted`.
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

/// Opens one of the self-test's embedded scenes, with the given settings changed.
pub fn open_selftest_scene(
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
