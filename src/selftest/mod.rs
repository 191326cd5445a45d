//! Proves on the driver at hand what tesslab relies on. The scenes are in the `selftest` folder,
//! and are embedded.

mod captures;
mod counts;
pub mod runner;

use std::path::Path;

use image::Rgb;

use crate::diagnostic::{Code, Diagnostic, Report};
use crate::files::gallery;
use crate::gl_types::Quirks;
use crate::scene::Assignment;
use crate::session::{Headless, Request, Session};

const GALLERY_SIZE: [u32; 2] = [160, 120];
const GREEN: Rgb<u8> = Rgb([0, 255, 0]);

/// Why a check failed, in a line.
pub struct Failure(String);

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
type Verdict = Result<String, Failure>;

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
    run: Box<dyn Fn(&mut Headless) -> Verdict>,
}

impl Check {
    fn new(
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

/// Every check, in the same order in every process.
pub fn checks() -> Vec<Check> {
    let green = |group: Group, name: &'static str| {
        Check::new(group, name, move |headless| is_green(headless, name))
    };

    let mut checks = counts::checks();
    checks.extend(["uniform-block", "clip-distance"].map(|name| green(Group::Features, name)));
    checks.extend(captures::checks());
    for scene in gallery::scenes() {
        checks.push(Check::new(Group::Gallery, scene.name, move |headless| {
            draws(headless, scene.name)
        }));
    }
    checks.extend(
        Quirks::default()
            .list()
            .map(|workaround| green(Group::Bugs, workaround.name)),
    );
    checks
}

/// Passes if `found` is `wanted`.
fn expect<T: PartialEq + std::fmt::Debug>(what: &str, found: T, wanted: T) -> Result<(), Failure> {
    if found == wanted {
        Ok(())
    } else {
        Err(Failure(format!("{what}: {found:?}, not {wanted:?}")))
    }
}

fn open(headless: &mut Headless, path: &Path, request: &Request) -> Result<Session, Failure> {
    let mut report = Report::default();
    let session = headless.open(path, request, &mut report);
    session.map_err(|_| why_not_open(&report))
}

fn why_not_open(report: &Report) -> Failure {
    match report.first_error() {
        Some(error) => error.clone().into(),
        None => Failure("it does not load".into()),
    }
}

/// One of the self-test's own scenes, with some settings changed.
fn open_own(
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

fn is_green(headless: &mut Headless, scene: &str) -> Verdict {
    let picture = open_own(headless, scene, &[])?.render()?.picture;
    match picture.pixels().filter(|&&pixel| pixel != GREEN).count() {
        0 => Ok(String::new()),
        wrong => Err(Failure(format!(
            "{wrong} of {} pixels are wrong",
            picture.pixels().len()
        ))),
    }
}

fn draws(headless: &mut Headless, scene: &str) -> Verdict {
    let request = Request {
        size: Some(GALLERY_SIZE),
        ..Request::default()
    };
    let mut report = Report::default();
    let session = headless.open(&gallery::scene_path(scene), &request, &mut report);
    if let Some(lack) = report
        .iter()
        .find(|problem| problem.code() == Code::OldOpenGl)
    {
        return Ok(format!("skipped: {}", lack.message()));
    }

    let session = session.map_err(|_| why_not_open(&report))?;

    let rendering = session.render()?;
    if session.is_empty(&rendering.picture) {
        return Err(Failure("the picture is blank".into()));
    }
    let primitives: u64 = rendering.primitives.values().sum();
    Ok(format!("{primitives} primitives"))
}
