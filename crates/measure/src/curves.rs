//! Varies a setting: to plot the error against the primitives, and to find the cheapest value that keeps the budgets.

use diagnostics::{Code, Diagnostic, Result, limits};
use scene::{Assignment, Control, Values};
use serde::Serialize;
use session::sequence::Sweep;

use crate::frame::Frame;
use crate::{Detail, Error, Figures, Measurer, Path, check_budgets};

/// How many values of a slider are tried across its range.
const STEPS: u64 = 9;
/// How often the gap beside the best of those is then halved.
const HALVINGS: usize = 8;

/// The field names of these three are keys in the JSON output.
#[derive(Serialize)]
pub struct CurvePoint {
    pub value: String,
    pub primitives: u64,
    pub error: Option<Error>,
}

#[derive(Serialize)]
pub struct Curve {
    /// The setting that varies along the curve.
    pub name: String,
    /// The second setting and its value, as `NAME=VALUE`.
    pub with: Option<String>,
    pub points: Vec<CurvePoint>,
}

#[derive(Serialize)]
pub struct Fit {
    pub name: String,
    /// `None` if no value keeps the budgets.
    pub value: Option<f64>,
    /// The least and the greatest value that were searched.
    pub range: [f64; 2],
    /// The first frame's figures with that value.
    pub primitives: Option<u64>,
    pub error: Option<Error>,
}

impl Measurer<'_> {
    fn assign<'b>(
        &mut self,
        start: &Values,
        assignments: impl IntoIterator<Item = &'b Assignment>,
    ) -> Result<()> {
        let mut values = start.clone();
        assignments
            .into_iter()
            .try_for_each(|assignment| values.assign(self.session.scene(), assignment))?;
        self.set_values(values)
    }

    fn first_frame(&self) -> Result<Figures> {
        Ok(Frame::of(&self.session.probe(), Detail::ErrorAndPrimitives)?.figures)
    }
}

/// Returns a curve of the first frame along `varied`, for each value of `second`.
pub fn vary(
    measurer: &mut Measurer<'_>,
    varied: &Sweep,
    second: Option<&Sweep>,
) -> Result<Vec<Curve>> {
    let steps_of = |sweep: &Sweep| {
        sweep
            .clone()
            .or_whole_slider(measurer.session.scene(), STEPS)
            .steps(measurer.session)
    };
    let steps = steps_of(varied)?;
    let others: Vec<Option<Assignment>> = match second {
        Some(second) => steps_of(second)?.into_iter().map(Some).collect(),
        None => vec![None],
    };
    let count = steps.len() * others.len();
    limits::FRAMES.check(count as f64)?;

    let start = measurer.session.values.clone();
    let mut curves = Vec::new();
    for other in &others {
        let mut points = Vec::new();
        for step in &steps {
            (measurer.progress)(curves.len() * steps.len() + points.len(), count);
            measurer.assign(&start, other.iter().chain([step]))?;
            let Figures {
                primitives, error, ..
            } = measurer.first_frame()?;
            points.push(CurvePoint {
                value: step.words.join(","),
                primitives,
                error,
            });
        }
        curves.push(Curve {
            name: varied.name.clone(),
            with: other
                .as_ref()
                .map(|other| format!("{}={}", other.name, other.words.join(","))),
            points,
        });
    }
    measurer.set_values(start)?;
    Ok(curves)
}

/// Finds the value of a slider that keeps the budgets along the path with the fewest primitives, and leaves the slider there.
pub fn fit(measurer: &mut Measurer<'_>, name: &str, path: &Path) -> Result<Fit> {
    let (scene, start) = (measurer.session.scene(), measurer.session.values.clone());
    if !scene
        .budgets
        .iter()
        .any(|budget| budget.error.is_some() || budget.pop.is_some())
    {
        return Err(Diagnostic::error(
            Code::Usage,
            "`--fit` needs a budget for the error or the pops",
        )
        .help("add a line such as `Budget error 0.5` to the scene"));
    }
    let sliders = scene
        .settings
        .iter()
        .filter_map(|(id, setting)| match setting.control {
            Control::Slider { least, greatest } => Some((id, setting, least, greatest)),
            _ => None,
        });
    let sliders: Vec<_> = sliders.collect();
    let Some(&(id, _, least, greatest)) = sliders
        .iter()
        .find(|(_, setting, ..)| setting.is_named(name))
    else {
        let names = sliders.iter().map(|(_, setting, ..)| setting.name.as_str());
        return Err(Diagnostic::error(
            Code::Usage,
            format!("the scene has no slider called `{name}`"),
        )
        .help("give a uniform a range, as in `uLevel <1 8 64>`")
        .suggest(name, names));
    };
    let is_integer = measurer.session.renderer.integer_settings().contains(&id);
    // Four digits are enough, and are what the user will type.
    let tidy = |value: f64| {
        if is_integer {
            value.round()
        } else {
            format!("{value:.3e}").parse().unwrap_or(value)
        }
        .clamp(least, greatest.max(least))
    };
    let try_value = |measurer: &mut Measurer<'_>, value: f64| {
        measurer.assign(&start, [&Assignment::new(name, &value.to_string())])?;
        measurer.first_frame()
    };

    let mut tried = Vec::new();
    for step in 0..STEPS {
        let share = step as f64 / (STEPS - 1) as f64;
        let value = tidy(if least > 0.0 {
            least * (greatest / least).powf(share)
        } else {
            least + share * (greatest - least)
        });
        tried.push((try_value(measurer, value)?.primitives, value));
    }
    let mut cheapest_first: Vec<usize> = (0..tried.len()).collect();
    cheapest_first.sort_by_key(|&step| tried[step].0);

    let mut best = None;
    for step in cheapest_first {
        let figures = try_value(measurer, tried[step].1)?;
        if check_budgets(measurer, path)?.is_empty() {
            best = Some((step, figures));
            break;
        }
    }
    let Some((step, mut figures)) = best else {
        measurer.set_values(start.clone())?;
        return Ok(Fit {
            name: name.into(),
            value: None,
            range: [least, greatest],
            primitives: None,
            error: None,
        });
    };

    let mut kept = tried[step].1;
    let neighbours = [step.checked_sub(1), Some(step + 1)]
        .into_iter()
        .filter_map(|step| tried.get(step?));
    let mut broken = neighbours
        .filter(|(primitives, _)| *primitives < figures.primitives)
        .min_by_key(|(primitives, _)| *primitives)
        .map_or(kept, |(_, value)| *value);
    for _ in 0..HALVINGS {
        let middle = tidy(kept.midpoint(broken));
        if middle == kept || middle == broken {
            break;
        }
        let own = try_value(measurer, middle)?;
        if own.primitives <= figures.primitives && check_budgets(measurer, path)?.is_empty() {
            (kept, figures) = (middle, own);
        } else {
            broken = middle;
        }
    }
    try_value(measurer, kept)?;
    Ok(Fit {
        name: name.into(),
        value: Some(kept),
        range: [least, greatest],
        primitives: Some(figures.primitives),
        error: figures.error,
    })
}
