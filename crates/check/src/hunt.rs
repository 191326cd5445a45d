//! `check --hunt`: repeats the frame checks with many different settings, times and cameras.
//!
//! Each thing that can vary is a [`Dimension`]: the scene's named cases, the camera, the time, and each setting. The
//! hunt checks the plain frame, then single changes, then random combinations. It reduces each new finding to the
//! fewest changes that still produce it, and returns those as command-line flags.

use diagnostics::finding::Level;
use diagnostics::{Code, Context, Diagnostic, Finding, Report, counted};
use geometry::random_fraction;
use glam::{Quat, Vec3};
use scene::{Assignment, Control, LookAt, Scene, Setting};
use session::{Headless, Request, Session};

use super::check_frame;

/// The findings that the hunt's own cameras and settings can cause in a correct scene.
const CAUSED_BY_THE_HUNT: [Code; 5] = [
    Code::OffScreen,
    Code::AllCulled,
    Code::Invisible,
    Code::WrongWinding,
    Code::LevelClamped,
];

/// One variation of the scene, which corresponds to one command-line flag of `check`.
#[derive(Clone, PartialEq)]
enum Change {
    Case(String),
    Set { name: String, value: String },
    Time(f64),
}

impl Change {
    fn flags(&self) -> [String; 2] {
        match self {
            Self::Case(name) => ["--case".into(), name.clone()],
            Self::Set { name, value } => ["--set".into(), format!("{name}={value}")],
            Self::Time(seconds) => ["--time".into(), seconds.to_string()],
        }
    }
}

/// A set of mutually exclusive changes, such as the values of one setting. A frame uses at most one of them.
struct Dimension {
    /// The category under which the coverage summary counts these changes.
    noun: &'static str,
    changes: Vec<Change>,
}

/// Formats a number with four significant digits, to keep the flags short.
fn brief(number: f64) -> String {
    format!("{number:.3e}")
        .parse()
        .unwrap_or(number)
        .to_string()
}

/// Returns the values to try for a setting: a slider's ends and two points between, a checkbox's other state, or a
/// drop-down's other choices.
fn of_setting(scene: &Scene, setting: &Setting) -> Option<Dimension> {
    let values: Vec<String> = match &setting.control {
        Control::Slider { least, greatest } => {
            let inside = [0.37, 0.71].map(|share| brief(least + share * (greatest - least)));
            [greatest.to_string(), least.to_string()]
                .into_iter()
                .chain(inside)
                .collect()
        }
        Control::Checkbox => vec![u8::from(setting.value[0] == 0.0).to_string()],
        Control::Choice(choices) => choices
            .iter()
            .filter(|choice| Some(choice.as_str()) != setting.choice(&setting.value))
            .cloned()
            .collect(),
        _ => return None,
    };

    // If several groups have a setting of this name, the flag needs `GROUP.NAME`.
    let is_ambiguous = scene
        .settings
        .values()
        .filter(|other| other.name == setting.name)
        .count()
        > 1;
    let name = if is_ambiguous {
        setting.full_name()
    } else {
        setting.name.clone()
    };
    Some(Dimension {
        noun: "value",
        changes: values
            .into_iter()
            .map(|value| Change::Set {
                name: name.clone(),
                value,
            })
            .collect(),
    })
}

/// Returns the cameras to try: near, far, at a grazing angle, and from other sides of the scene.
fn cameras(home: LookAt) -> Dimension {
    let offset = home.eye - home.center;
    let up = home.up.normalize_or(Vec3::Y);
    // The grazing camera keeps 15% of the eye's height. Below, each factor scales the eye's distance from the centre.
    let grazing = offset - 0.85 * offset.project_onto_normalized(up);
    let turned =
        |degrees: f32, offset: Vec3| Quat::from_axis_angle(up, degrees.to_radians()) * offset;
    let offsets = [
        0.45 * offset,
        3.0 * offset,
        grazing,
        turned(130.0, 0.7 * offset),
        turned(-70.0, 0.3 * grazing),
        turned(215.0, 1.5 * offset),
    ];

    let change = |offset: Vec3| {
        let numbers = LookAt {
            eye: home.center + offset,
            ..home
        }
        .to_numbers();
        Change::Set {
            name: "@LookAt".into(),
            value: numbers.map(|number| brief(number.into())).join(","),
        }
    };
    Dimension {
        noun: "camera",
        changes: offsets.map(change).to_vec(),
    }
}

/// Returns a change for each of the scene's cases, unless the command line names one.
fn case_changes(scene: &Scene, request: &Request) -> Vec<Change> {
    if request.case.is_some() {
        return Vec::new();
    }
    scene
        .cases
        .iter()
        .map(|case| Change::Case(case.name.clone()))
        .collect()
}

/// Returns everything that the hunt can vary. A case or a time that the command line gives stays fixed.
fn dimensions(session: &Session, request: &Request) -> Vec<Dimension> {
    let scene = session.scene();

    let mut dimensions = vec![
        Dimension {
            noun: "case",
            changes: case_changes(scene, request),
        },
        cameras(
            session
                .values
                .look_at
                .unwrap_or(session.renderer.home.look_at),
        ),
    ];

    if session.renderer.is_animated() && request.time.is_none() {
        // Three fractions of the animation's period, rounded to hundredths of a second.
        let times = [0.13, 0.42, 0.77]
            .map(|share| Change::Time((100.0 * share * scene.timer_period).round() / 100.0));
        dimensions.push(Dimension {
            noun: "time",
            changes: times.to_vec(),
        });
    }
    dimensions.extend(
        scene
            .settings
            .values()
            .filter_map(|setting| of_setting(scene, setting)),
    );
    dimensions.retain(|dimension| !dimension.changes.is_empty());
    dimensions
}

/// Returns up to `tries` frames to check, each as a list of changes.
///
/// The unchanged frame comes first. Single changes follow, with every dimension's first change before any dimension's
/// second, and then random combinations. At least a quarter of `tries` is reserved for combinations.
fn frames(dimensions: &[Dimension], tries: usize, seed: u32) -> Vec<Vec<Change>> {
    let longest = dimensions
        .iter()
        .map(|dimension| dimension.changes.len())
        .max()
        .unwrap_or(0);
    let singles = (0..longest).flat_map(|place| {
        dimensions
            .iter()
            .filter_map(move |dimension| dimension.changes.get(place))
    });
    let mut frames: Vec<Vec<Change>> = vec![Vec::new()];
    frames.extend(
        singles
            .take(tries - tries / 4 - 1)
            .map(|change| vec![change.clone()]),
    );

    // A repeatable stream of random fractions. The multiplier spaces the streams of different seeds apart.
    let mut draws =
        (0..).map(|draw: u32| random_fraction(seed.wrapping_mul(0x10001).wrapping_add(draw)));
    // Duplicates are skipped, so make spare attempts, but a bounded number: a small scene has few combinations.
    for _ in 0..4 * tries {
        // The index ranges over twice the list, so each dimension is left unchanged half of the time.
        let pick = |dimension: &Dimension| {
            dimension
                .changes
                .get((2.0 * draws.next()? * dimension.changes.len() as f32) as usize)
                .cloned()
        };
        let mixture: Vec<Change> = dimensions.iter().filter_map(pick).collect();
        if frames.len() < tries && !frames.contains(&mixture) {
            frames.push(mixture);
        }
    }
    frames
}

/// A finding, with the flags that must be added to the original command to reproduce it.
pub struct HuntFinding {
    pub finding: Diagnostic,
    pub flags: Vec<String>,
}

/// A search for problems that appear only with some settings, times or cameras.
pub struct Hunt<'a> {
    pub headless: &'a mut Headless,
    pub session: Session,
    pub request: Request,
    /// The diagnostics from loading the scene.
    pub loading: Report,
    /// Whether every case is checked, even if that takes more frames than the hunt may try.
    pub tries_every_case: bool,
}

pub struct HuntResult {
    pub findings: Vec<HuntFinding>,
    /// One line that says how many frames, cases, values, times and cameras were tried.
    pub coverage: String,
}

impl Hunt<'_> {
    /// Checks up to `tries` frames. After each frame, `progress` is called with the number done and the total.
    pub fn run(
        mut self,
        tries: usize,
        seed: u32,
        progress: impl FnMut(usize, usize),
    ) -> HuntResult {
        let dimensions = dimensions(&self.session, &self.request);
        let mut frames = frames(&dimensions, tries, seed);
        if self.tries_every_case {
            let missing: Vec<_> = self
                .case_frames()
                .into_iter()
                .filter(|frame| !frames.contains(frame))
                .collect();
            frames.extend(missing);
        }

        let findings = self.check_all(&frames, progress);

        let coverage = ["case", "value", "time", "camera"]
            .into_iter()
            .filter_map(|noun| {
                let changes: Vec<&Change> = dimensions
                    .iter()
                    .filter(|dimension| dimension.noun == noun)
                    .flat_map(|dimension| &dimension.changes)
                    .collect();
                let tried = changes
                    .iter()
                    .filter(|change| frames.iter().any(|frame| frame.contains(change)))
                    .count();
                (!changes.is_empty())
                    .then(|| format!("{tried} of {}", counted(changes.len() as u64, noun)))
            });
        let coverage = format!(
            "{}, with {}",
            counted(frames.len() as u64, "frame"),
            coverage.collect::<Vec<_>>().join(", ")
        );
        HuntResult { findings, coverage }
    }

    /// Checks the plain frame and each of the scene's cases, and varies nothing else.
    pub fn run_cases(mut self, progress: impl FnMut(usize, usize)) -> HuntResult {
        let frames = self.case_frames();
        HuntResult {
            findings: self.check_all(&frames, progress),
            coverage: format!(
                "{}, with {}",
                counted(frames.len() as u64, "frame"),
                counted(frames.len() as u64 - 1, "case")
            ),
        }
    }

    /// Returns the plain frame, and one frame for each case.
    fn case_frames(&self) -> Vec<Vec<Change>> {
        let cases = case_changes(self.session.scene(), &self.request).into_iter();
        std::iter::once(Vec::new())
            .chain(cases.map(|case| vec![case]))
            .collect()
    }

    /// Returns each problem of the frames once, with the fewest changes that show it.
    fn check_all(
        &mut self,
        frames: &[Vec<Change>],
        mut progress: impl FnMut(usize, usize),
    ) -> Vec<HuntFinding> {
        let mut findings: Vec<HuntFinding> = Vec::new();
        for (index, changes) in frames.iter().enumerate() {
            // Two findings of one frame are two problems, even on one line.
            let of_earlier_frames = findings.len();
            for finding in self.check(changes).iter() {
                if !findings[..of_earlier_frames]
                    .iter()
                    .any(|earlier| earlier.finding.is_same_problem(finding))
                {
                    findings.push(self.minimize(changes.clone(), finding.clone()));
                }
            }
            progress(index + 1, frames.len());
        }
        findings
    }

    /// Returns what a plain `check` reports with `changes` applied, without the findings that the hunt itself causes.
    fn check(&mut self, changes: &[Change]) -> Report {
        let mut request = self.request.clone();
        for change in changes {
            match change {
                Change::Case(name) => request.case = Some(name.clone()),
                Change::Set { name, value } => {
                    request.assignments.push(Assignment::new(name, value))
                }
                Change::Time(seconds) => request.time = Some(*seconds),
            }
        }

        let mut report = self.loading.clone();
        let values = report.record(request.values(self.session.scene()));
        let mut compiling = Report::default();
        let changed = values.and_then(|values| {
            self.headless
                .set_values(&mut self.session, values, &mut compiling)
        });
        // A change of macro compiles the shaders again, which mostly repeats what the load found.
        compiling.retain(|found| {
            !self
                .loading
                .iter()
                .any(|earlier| earlier.is_same_problem(found))
        });
        report.extend(compiling);
        if changed.is_ok() {
            check_frame(&self.session, &mut report);
        }

        // A slider at either end of its range can legitimately leave nothing to draw.
        let leaves_nothing = |found: &Diagnostic| {
            matches!(*found.finding, Finding::Level(Level::AllDiscarded { .. }))
                || found.contexts.contains(&Context::EmptyFrame)
                || found.is_minor()
        };
        // The plain frame and the scene's cases are the author's own, so all their findings count.
        let is_scenes_own = changes
            .iter()
            .all(|change| matches!(change, Change::Case(_)));
        report.retain(|found| {
            is_scenes_own || !(CAUSED_BY_THE_HUNT.contains(&found.code()) || leaves_nothing(found))
        });
        report
    }

    /// Removes every change that is not needed to reproduce the finding.
    fn minimize(&mut self, mut changes: Vec<Change>, mut finding: Diagnostic) -> HuntFinding {
        // Stop at one change: the unchanged frame was checked first, and did not have this finding.
        let mut place = 0;
        while place < changes.len() && changes.len() > 1 {
            let fewer = [&changes[..place], &changes[place + 1..]].concat();
            match self
                .check(&fewer)
                .iter()
                .find(|found| found.is_same_problem(&finding))
            {
                Some(found) => (changes, finding) = (fewer, found.clone()),
                None => place += 1,
            }
        }
        HuntFinding {
            finding,
            flags: changes.iter().flat_map(Change::flags).collect(),
        }
    }
}
