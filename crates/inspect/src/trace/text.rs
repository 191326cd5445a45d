//! Formats a trace as the user's source code annotated with values. Invocations of the same stage are shown side by
//! side.

use diagnostics::{Span, counted};
use gl_types::Stage;
use rustc_hash::FxHashSet;

use super::alignment::{SiteVisit, Visibility, rows};
use super::{Call, Invocation, Number, Step, Trace};

/// The width of the source column, in characters. The values for a longer line are printed below
/// it.
const SOURCE_WIDTH: usize = 56;
/// The maximum width of side-by-side values, in characters. Wider values are printed one per line.
const VALUES_WIDTH: usize = 72;

impl SiteVisit<'_> {
    /// Formats a matrix in mathematical layout, one line per row. Returns `None` unless the value
    /// is a single matrix of three or more columns.
    fn matrix_lines(step: &Step) -> Option<Vec<String>> {
        let [leaf] = &step.site.leaves[..] else {
            return None;
        };
        let rows = usize::from(leaf.ty.rows);
        let line = |row: usize| {
            let cells: String = step.value[0]
                .iter()
                .skip(row)
                .step_by(rows)
                .map(|number| format!(" {:>13}", number.text()))
                .collect();
            let name = if row == 0 {
                format!("{} =", step.name)
            } else {
                String::new()
            };
            format!("{name:width$}{cells}", width = step.name.len() + 2)
        };
        (leaf.ty.columns > 2 && step.entry.is_none()).then(|| (0..rows).map(line).collect())
    }
    /// Formats this row as `name = value`, on several lines if the values do not fit on one.
    ///
    /// A value that all the invocations share is printed once. Otherwise they are separated by `|`,
    /// with `·` for an invocation that did not get here.
    pub(super) fn values(&self, invocations: &[Invocation]) -> Vec<String> {
        let labels: Vec<String> = self
            .steps
            .iter()
            .flatten()
            .map(|step| step.label(Number::text))
            .collect();
        let share_label = labels.iter().all(|label| *label == labels[0]);
        // If the names differ, as `v[0]` and `v[1]` do, use the source text, such as `v[i]`.
        let name = if share_label {
            &labels[0]
        } else {
            &self.site.text
        };

        let one_per_line = || {
            let own = invocations
                .iter()
                .zip(&self.steps)
                .filter_map(|(invocation, step)| Some((invocation.index, (*step)?)));
            own.map(|(index, step)| {
                format!(
                    "#{index:<2} {} = {}",
                    step.label(Number::text),
                    step.value_text()
                )
            })
            .collect()
        };
        // The source text of a call would not show its arguments' values.
        if !share_label && self.steps.iter().flatten().any(|step| step.entry.is_some()) {
            return one_per_line();
        }
        let texts: Vec<String> = self
            .steps
            .iter()
            .map(|step| step.map_or("·".into(), Step::value_text))
            .collect();

        if texts.iter().all(|text| *text == texts[0]) {
            return self.steps[0]
                .and_then(Self::matrix_lines)
                .unwrap_or_else(|| vec![format!("{name} = {}", texts[0])]);
        }
        let side_by_side = texts.join(" | ");
        if side_by_side.chars().count() <= VALUES_WIDTH {
            return vec![format!("{name} = {side_by_side}")];
        }
        one_per_line()
    }
}

/// Names the invocations of one stage, in the order that their values are listed.
pub(super) fn title(invocations: &[Invocation]) -> String {
    let first = &invocations[0];
    let columns: Vec<String> = invocations
        .iter()
        .map(|invocation| format!("#{}", invocation.index))
        .collect();
    let title = match (first.stage, invocations) {
        (Stage::Vertex, [_, .., last]) => {
            format!("{} to {}: {}", first.title, last.title, columns.join(" | "))
        }
        (Stage::Control, [only]) => format!("{}, invocation {}", only.title, only.index),
        (_, [only]) => only.title.clone(),
        _ => format!(
            "{}: invocations {}",
            first.title.trim_end_matches(", invocation 0"),
            columns.join(" | ")
        ),
    };
    format!("{}: {title}", first.stage.noun())
}

struct Printer {
    text: String,
    /// The source location of the last step printed.
    place: Option<Span>,
}

impl Printer {
    fn line(&mut self, line: &str) {
        self.text += line.trim_end();
        self.text.push('\n');
    }

    /// Prints the inputs or the uniforms of `invocations`, under `title`.
    fn given(
        &mut self,
        title: &str,
        invocations: &[Invocation],
        steps_of: fn(&Invocation) -> &[Step],
    ) {
        let lines = rows(invocations, |invocation| (steps_of(invocation), &[]))
            .into_iter()
            .flat_map(|row| row.values(invocations));
        for (index, line) in lines.enumerate() {
            self.line(&format!(
                "  {:9}{line}",
                if index == 0 { title } else { "" }
            ));
        }
    }

    /// Prints one row: its source line on the left and its values on the right. The file's name is
    /// printed first if it has changed, and a heading if the row is the first of a call.
    fn step(
        &mut self,
        row: &SiteVisit<'_>,
        first_of_call: Option<&Call>,
        invocations: &[Invocation],
    ) {
        let span = &row.site.span;
        let last = self.place.replace(span.clone());
        if last.as_ref().is_none_or(|last| last.file() != span.file()) {
            self.line(&format!("  {}", span.shown_path()));
        }

        if let Some(call) = first_of_call {
            self.line(&format!(
                "     >  in call {} of `{}`",
                call.ordinal + 1,
                call.entry.name
            ));
        }

        let whole = span.whole_line();
        let source = &whole.source.text[whole.range];
        // Do not repeat the source for a second assignment on one line, but do for a new iteration
        // of the same assignment.
        let is_same_line = last.is_some_and(|last| {
            last.file() == span.file() && last.line() == span.line() && last.range != span.range
        });
        let mut left = if is_same_line && first_of_call.is_none() {
            String::new()
        } else {
            format!("{:6}  {source}", span.line())
        };
        if left.chars().count() > SOURCE_WIDTH {
            self.line(&std::mem::take(&mut left));
        }

        for value in row.values(invocations) {
            self.line(&format!(
                "{:SOURCE_WIDTH$} │ {value}",
                std::mem::take(&mut left)
            ));
        }
        if let Some(invocation) = row.marked_in {
            self.line(&format!(
                "     !  the first NaN or infinity: {}",
                invocation.origin_of_non_finite()
            ));
        }
    }

    /// Prints the assignments and calls of `invocations`, without those that are folded.
    fn steps(&mut self, invocations: &[Invocation]) {
        let mut rows = rows(invocations, |invocation| {
            (&invocation.steps, &invocation.calls)
        });
        let in_folded_calls = rows
            .extract_if(.., |row| row.visibility == Visibility::InFoldedCall)
            .count();
        self.place = None;
        // The calls whose heading has been printed.
        let mut headed: FxHashSet<*const Call> = FxHashSet::default();

        for stretch in rows.chunk_by(|one, next| one.visibility == next.visibility) {
            if stretch[0].visibility == Visibility::InFoldedLoop {
                self.line(&format!(
                    "     …  {} folded; --json has them all",
                    counted(stretch.len() as u64, "step")
                ));
                continue;
            }
            for row in stretch {
                let first_of_call = row.call.filter(|&call| headed.insert(call));
                self.step(row, first_of_call, invocations);
            }
        }
        if in_folded_calls > 0 {
            self.line(&format!(
                "     …  {} inside other calls folded; --json has them all",
                counted(in_folded_calls as u64, "step")
            ));
        }
    }

    /// Prints the invocations of one stage: a title, the inputs, the uniforms and the assignments.
    fn stage(&mut self, invocations: &[Invocation]) {
        let first = &invocations[0];
        self.line(&format!("\n{}", title(invocations)));

        self.given("inputs", invocations, |invocation| &invocation.inputs);
        self.given("uniforms", invocations, |invocation| &invocation.uniforms);
        self.steps(invocations);

        if first.is_discarded {
            self.line("  It ends in `discard`.");
        }
        if let Some(long) = invocations
            .iter()
            .find(|invocation| invocation.is_truncated)
        {
            self.line(&format!(
                "  The trace is truncated after {} steps; the invocation continued.",
                long.steps.len()
            ));
        }
    }
}

/// Formats a trace as text.
pub fn of(trace: &Trace) -> String {
    let mut printer = Printer {
        text: String::new(),
        place: None,
    };
    match trace.matches {
        Some(0) => return "The condition is not true in any invocation.".into(),
        Some(count) => printer.line(&format!(
            "The condition is true in {}. This is the first.",
            counted(count, "invocation")
        )),
        None => {}
    }

    let instance = trace
        .instance
        .filter(|&instance| instance > 0)
        .map(|instance| format!(" --instance {instance}"));
    let patch = trace.patch.map(|patch| format!(" --patch {patch}"));
    printer.line(&format!(
        "traced: --draw {}{}{}",
        trace.line,
        instance.unwrap_or_default(),
        patch.unwrap_or_default()
    ));

    for invocations in trace
        .invocations
        .chunk_by(|one, next| one.stage == next.stage)
    {
        printer.stage(invocations);
    }
    for note in &trace.notes {
        printer.line(&format!("\nnote: {note}"));
    }
    printer.text.trim_end().to_owned()
}
