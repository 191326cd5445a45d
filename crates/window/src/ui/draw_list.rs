//! The rows of the list of draws: a frame's steps with their figures, filtered, and either sorted or grouped into passes.

use render::Renderer;
use scene::{Scene, Step, TargetId};
use session::{PrimitiveCounts, Times};

/// What the list can be sorted by.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Column {
    #[default]
    Line,
    Name,
    Patches,
    Primitives,
    Time,
}

#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub patches: Option<u64>,
    pub primitives: Option<u64>,
    pub milliseconds: Option<f64>,
}

impl Cost {
    fn plus(self, other: Self) -> Self {
        fn sum<T: std::ops::Add<Output = T>>(one: Option<T>, other: Option<T>) -> Option<T> {
            one.into_iter().chain(other).reduce(T::add)
        }
        Self {
            patches: sum(self.patches, other.patches),
            primitives: sum(self.primitives, other.primitives),
            milliseconds: sum(self.milliseconds, other.milliseconds),
        }
    }
}

pub struct ListRow {
    /// The step's index. For the heading of a pass, it is that of the pass's last step.
    pub step: usize,
    pub is_heading: bool,
    pub name: String,
    pub cost: Cost,
}

/// The figures that have been measured so far, for the scene that the list is of.
#[derive(Clone, Copy)]
pub struct Measured<'a> {
    pub primitives: Option<&'a PrimitiveCounts>,
    pub times: Option<&'a Times>,
}

fn cost_of(renderer: &Renderer, measured: Measured<'_>, step: Step) -> Cost {
    match step {
        Step::Draw(draw) => {
            let call = renderer.call(draw);
            Cost {
                patches: call
                    .mesh
                    .patch_size
                    .filter(|_| call.runs())
                    .map(|_| u64::from(call.patches()) * u64::from(call.instances())),
                primitives: measured
                    .primitives
                    .and_then(|counts| counts.get(draw).copied()),
                milliseconds: measured
                    .times
                    .and_then(|times| times.draws.get(draw).copied()),
            }
        }
        Step::Dispatch(dispatch) => Cost {
            milliseconds: measured
                .times
                .and_then(|times| times.dispatches.get(dispatch).copied()),
            ..Cost::default()
        },
        _ => Cost::default(),
    }
}

/// Consecutive steps are in one pass if they have the same `Pass` line and the same target.
type Pass<'a> = (Option<&'a str>, Option<TargetId>);

/// Returns the pass of each step. A step that is no draw prepares for the next draw into its target, and joins that one's pass.
fn passes(scene: &Scene) -> Vec<Pass<'_>> {
    let mut next: Pass<'_> = (None, None);
    let pass_of = |&step: &Step| {
        let target = scene.target_of(step);
        match step {
            Step::Draw(draw) => next = (scene.draws[draw].pass.as_deref(), target),
            _ if target != next.1
                && (target.is_some() || render::writes_only_frame(scene, step)) =>
            {
                next = (None, target)
            }
            _ => {}
        }
        next
    };
    let mut passes: Vec<Pass<'_>> = scene.steps.iter().rev().map(pass_of).collect();
    passes.reverse();
    passes
}

fn pass_name(scene: &Scene, (name, target): Pass<'_>) -> String {
    let target = scene.target_name(target);
    match name {
        Some(name) if name != target => format!("{name}, in {target}"),
        _ => target,
    }
}

/// Lists the steps whose name, pass or line has `filter` in it.
pub fn rows(
    renderer: &Renderer,
    measured: Measured<'_>,
    filter: &str,
    order: Column,
) -> Vec<ListRow> {
    let scene = renderer.scene();
    let passes = passes(scene);
    let wanted = filter.trim().to_lowercase();
    let is_wanted = |&(index, &step): &(usize, &Step)| {
        wanted.is_empty()
            || format!(
                "{} {} {}",
                scene.span_of(step).line(),
                scene.title_of(step),
                pass_name(scene, passes[index])
            )
            .to_lowercase()
            .contains(&wanted)
    };
    let row = |(index, &step): (usize, &Step)| ListRow {
        step: index,
        is_heading: false,
        name: scene.title_of(step).into(),
        cost: cost_of(renderer, measured, step),
    };
    let mut rows: Vec<ListRow> = scene
        .steps
        .iter()
        .enumerate()
        .filter(is_wanted)
        .map(row)
        .collect();

    // The costliest come first.
    match order {
        Column::Line => return with_headings(scene, &passes, rows),
        Column::Name => rows.sort_by(|one, other| one.name.cmp(&other.name)),
        Column::Patches => rows.sort_by_key(|row| std::cmp::Reverse(row.cost.patches)),
        Column::Primitives => rows.sort_by_key(|row| std::cmp::Reverse(row.cost.primitives)),
        Column::Time => {
            let time = |row: &ListRow| row.cost.milliseconds.unwrap_or(-1.0);
            rows.sort_by(|one, other| time(other).total_cmp(&time(one)));
        }
    }

    // Without the headings, a program that draws in two passes would give two rows that look alike.
    if passes.iter().any(|&pass| pass != passes[0]) {
        for row in &mut rows {
            let (name, target) = passes[row.step];
            let pass = name.map_or_else(|| scene.target_name(target), str::to_owned);
            row.name = format!("{} · {pass}", row.name);
        }
    }
    rows
}

/// Puts a heading, with the sums of their figures, before the steps of each pass.
fn with_headings(scene: &Scene, passes: &[Pass<'_>], steps: Vec<ListRow>) -> Vec<ListRow> {
    let mut rows: Vec<ListRow> = Vec::new();
    let mut heading = 0;
    for row in steps {
        if rows
            .last()
            .is_none_or(|last| passes[last.step] != passes[row.step])
        {
            heading = rows.len();
            rows.push(ListRow {
                step: row.step,
                is_heading: true,
                name: pass_name(scene, passes[row.step]),
                cost: Cost::default(),
            });
        }
        rows[heading].step = row.step;
        rows[heading].cost = rows[heading].cost.plus(row.cost);
        rows.push(row);
    }
    rows
}
