//! What `tesslab measure` prints: a verdict, the figures, and the worst patches.

use diagnostics::finding::PopCause;
use diagnostics::{counted, rounded, shell_line};
use measure::{Curve, DrawRecord, Figures, Fit, Measurement, flags_for};
use scene::Values;
use session::Session;

const MAX_LISTED_DRAWS: usize = 10;
const MAX_LISTED_PATCHES: usize = 3;

pub struct Summary<'a> {
    pub session: &'a Session,
    /// The scene, as the command line named it.
    pub scene_words: &'a [String],
    pub measurement: &'a Measurement,
    pub is_within_budget: bool,
}

fn row(name: &str, text: impl AsRef<str>) -> String {
    format!("  {name:11} {}", text.as_ref())
}

fn pixels(distance: f32) -> String {
    if distance < 10.0 {
        format!("{distance:.2} px")
    } else {
        format!("{distance:.1} px")
    }
}

fn cost(figures: &Figures) -> String {
    if !figures.is_counted {
        return "no primitives counted".into();
    }
    let enough = figures
        .enough
        .map(|enough| format!(", where about {enough} would do"))
        .unwrap_or_default();
    format!("{}{enough}", counted(figures.primitives, "primitive"))
}

fn curve_table(curve: &Curve) -> String {
    let with = curve
        .with
        .as_ref()
        .map(|with| format!(", with {with}"))
        .unwrap_or_default();
    let mut lines = vec![
        format!("as {} varies{with}:", curve.name),
        format!(
            "  {:>12} {:>11} {:>10} {:>10}",
            "value", "primitives", "error", "99% within"
        ),
    ];
    for point in &curve.points {
        let [max, p99] = point.error.map_or_else(
            || ["-".into(), "-".into()],
            |error| [error.max, error.p99].map(pixels),
        );
        lines.push(format!(
            "  {:>12} {:>11} {max:>10} {p99:>10}",
            point
                .value
                .parse()
                .map_or_else(|_| point.value.clone(), |number: f64| rounded(number)),
            point.primitives
        ));
    }
    lines.join("\n")
}

impl Summary<'_> {
    fn command(&self, subcommand: &str, values: &Values, more: &[String]) -> String {
        format!(
            "tesslab {subcommand} {}",
            shell_line(
                self.scene_words
                    .iter()
                    .chain(&flags_for(self.session, values))
                    .chain(more)
            )
        )
    }

    fn verdict(&self) -> String {
        let measurement = self.measurement;
        let mut parts = vec![match measurement.worst_frame() {
            Some((_, error)) => format!("within {} of the true surface", pixels(error)),
            None => "nothing in view could be measured".into(),
        }];
        if measurement.has_steps() {
            parts.push(measurement.pop().map_or("no pops".into(), |(_, pop)| {
                format!("pops of up to {}", pixels(pop.pixels))
            }));
        }
        parts.push(cost(&measurement.frames[0].figures));
        let budget = match (
            self.session.scene().budgets.is_empty(),
            self.is_within_budget,
        ) {
            (true, _) => "",
            (_, true) => "within its budget: ",
            (_, false) => "OVER ITS BUDGET: ",
        };
        let budgets = &self.session.scene().budgets;
        let is_partial = !budgets.is_empty() && budgets.iter().all(|budget| budget.draw.is_some());
        let scope = if is_partial {
            " (these figures are of all the draws, and the budget is only of those that it names)"
        } else {
            ""
        };
        format!("{budget}{}{scope}", parts.join("; "))
    }

    fn first_frame(&self) -> String {
        let (figures, [width, height]) = (self.measurement.frames[0].figures, self.session.size);
        let mut lines = vec![format!("the first frame, at {width}x{height}:")];
        if let Some(error) = figures.error {
            lines.push(row(
                "error",
                format!(
                    "{} at most, {} for 99% of the surface, {} for half",
                    pixels(error.max),
                    pixels(error.p99),
                    pixels(error.median)
                ),
            ));
            lines.push(row(
                "samples",
                format!(
                    "{}, one for every {} pixels of surface",
                    error.samples,
                    rounded(error.pixels_per_sample)
                ),
            ));
        }
        let waste = figures.waste;
        lines.push(row(
            "waste",
            format!(
                "{} off screen, {} back-facing, {} hidden, {} below a pixel",
                waste.off_screen, waste.back_facing, waste.hidden, waste.below_a_pixel
            ),
        ));

        let mut draws: Vec<&DrawRecord> = self
            .measurement
            .draws
            .iter()
            .filter(|_| self.measurement.draws.len() > 1)
            .collect();
        draws.sort_by_key(|record| std::cmp::Reverse(record.first.figures.primitives));
        for record in draws.iter().take(MAX_LISTED_DRAWS) {
            let error = record
                .first
                .figures
                .max_error()
                .map_or("not measured".into(), pixels);
            lines.push(format!(
                "  {}: {error}; {}",
                self.session.scene().origin_of(record.first.draw),
                cost(&record.first.figures)
            ));
        }
        if let Some(rest @ 1..) = draws.len().checked_sub(MAX_LISTED_DRAWS) {
            lines.push(format!(
                "  and {}; `--json` lists them all",
                counted(rest as u64, "cheaper draw")
            ));
        }
        lines.join("\n")
    }

    fn path(&self) -> Option<String> {
        let measurement = self.measurement;
        let (frame, error) = measurement
            .worst_frame()
            .filter(|_| measurement.frames.len() > 1)?;
        let counts = measurement
            .frames
            .iter()
            .map(|frame| frame.figures.primitives);
        let mut lines = vec![
            format!(
                "along {}:",
                counted(measurement.frames.len() as u64, "frame")
            ),
            row(
                "error",
                format!("{} at most, at {}", pixels(error), frame.label),
            ),
            row(
                "primitives",
                format!("{} to {}", counts.clone().min()?, counts.max()?),
            ),
        ];
        if measurement.has_steps() {
            lines.push(row(
                "swim",
                format!("{} in one step", pixels(measurement.swim())),
            ));
        }
        if let Some((draw, pop)) = measurement.pop() {
            let cause = if pop.cause == PopCause::Diagonals {
                ", as the tessellator joins its vertices in another way"
            } else {
                ""
            };
            lines.push(row(
                "pop",
                format!(
                    "{}, in patch {} of line {}{cause}",
                    pixels(pop.pixels),
                    self.session.probe().draw(draw).patch_name(pop.patch),
                    self.session.scene().origin_of(draw).line
                ),
            ));
            for (name, values) in ["before", "after"].into_iter().zip(&pop.sides) {
                lines.push(row(
                    "",
                    self.command("render", values, &["-o".into(), format!("{name}.png")]),
                ));
            }
        }
        Some(lines.join("\n"))
    }

    fn worst_patches(&self) -> Option<String> {
        let mut worst: Vec<_> = self
            .measurement
            .draws
            .iter()
            .flat_map(|record| {
                record
                    .worst
                    .0
                    .worst
                    .iter()
                    .map(move |patch| (record, patch))
            })
            .collect();
        worst.sort_by(|one, other| other.1.error.total_cmp(&one.1.error));
        let mut lines = vec!["the worst patches:".to_owned()];
        for (record, patch) in worst.iter().take(MAX_LISTED_PATCHES) {
            let mut flags = vec![
                "--draw".into(),
                self.session.scene().name_of(record.first.draw).to_string(),
                "--patch".into(),
                patch.patch.to_string(),
            ];
            if patch.instance > 0 {
                flags.extend(["--instance".into(), patch.instance.to_string()]);
            }
            lines.push(row(
                &pixels(patch.error),
                format!("at pixel {},{}", patch.pixel[0], patch.pixel[1]),
            ));
            lines.push(row("", self.command("trace", &record.worst.1, &flags)));
        }
        (!worst.is_empty()).then(|| lines.join("\n"))
    }

    pub fn to_text(&self, curves: &[Curve], fit: Option<&Fit>) -> String {
        let fit = fit.map(|Fit { name, value, range: [least, greatest], .. }| match value {
            Some(value) => format!(
                "{name}={value} keeps the budget with the fewest primitives. With that value:"
            ),
            None => format!("no value of {name} keeps the budget, from {} to {}; widen its slider in the scene to search further. With its own value:", rounded(*least), rounded(*greatest)),
        });
        let first_frame = self.measurement.frames[0]
            .figures
            .is_counted
            .then(|| self.first_frame());
        let paragraphs = [
            fit,
            Some(self.verdict()),
            first_frame,
            self.path(),
            self.worst_patches(),
        ];
        paragraphs
            .into_iter()
            .flatten()
            .chain(curves.iter().map(curve_table))
            .collect::<Vec<_>>()
            .join("\n\n")
    }
}
