//! Formats a trace as the user's source code annotated with values. Invocations of the same stage
//! are shown side by side.
//!
//! A *site* is a place in the source at which a value is recorded, and a *step* is one value
//! recorded there. `rows` lines up the steps of a stage's invocations, which may have taken
//! different branches. `SiteVisit` formats the values of one row, and `Printer` sets them beside
//! the source.

use std::rc::Rc;

use diagnostics::{Span, counted};
use gl_types::Stage;
use glsl::Site;
use rustc_hash::FxHashMap;

use super::{Invocation, Step, Trace};

/// The number of iterations shown at the start of a long loop. The last iteration is also shown,
/// and the rest are folded.
const ITERATIONS_SHOWN: usize = 3;
/// The width of the source column, in characters. The values for a longer line are printed below
/// it.
const SOURCE_WIDTH: usize = 56;
/// The maximum width of side-by-side values, in characters. Wider values are printed one per line.
const VALUES_WIDTH: usize = 72;

/// One row of the output: one execution of a site, with the value from each invocation that reached
/// it.
struct SiteVisit<'a> {
    site: &'a Site,
    /// How many times the invocation had already executed this site, which in a loop is the
    /// iteration.
    iteration: usize,
    /// One entry per invocation, which is `None` if that invocation did not get here.
    steps: Vec<Option<&'a Step>>,
    /// The first invocation for which this is the first non-finite step, if any.
    marked_in: Option<&'a Invocation>,
}

/// Merges the steps of several invocations into aligned rows, keeping each invocation's order.
///
/// For example, if one invocation runs the sites A, C and another runs A, B, C, the rows are A, B,
/// C.
fn rows<'a>(
    invocations: &'a [Invocation],
    steps_of: impl Fn(&'a Invocation) -> &'a [Step],
) -> Vec<SiteVisit<'a>> {
    let mut rows: Vec<SiteVisit<'a>> = Vec::new();
    // The rows form a linked list, which starts at `head`. A new row is inserted right after the
    // previous row of the first invocation that has it.
    let mut after: Vec<Option<usize>> = Vec::new();
    // The row of each (file, offset, text, iteration). Each invocation has its own `Site` objects,
    // so a site's address can count iterations within one invocation but cannot match across them.
    let mut known: FxHashMap<(String, usize, &str, usize), usize> = FxHashMap::default();
    let mut head = None;

    for (column, invocation) in invocations.iter().enumerate() {
        let mut iterations: FxHashMap<*const Site, usize> = FxHashMap::default();
        let marked = invocation
            .first_non_finite()
            .map(|index| &invocation.steps[index]);
        let mut previous: Option<usize> = None;

        for step in steps_of(invocation) {
            let site = &*step.site;
            let iteration = *iterations
                .entry(Rc::as_ptr(&step.site))
                .and_modify(|iteration| *iteration += 1)
                .or_default();
            let key = (
                site.span.file(),
                site.span.range.start,
                site.text.as_str(),
                iteration,
            );
            let index = *known.entry(key).or_insert_with(|| {
                rows.push(SiteVisit {
                    site,
                    iteration,
                    steps: vec![None; invocations.len()],
                    marked_in: None,
                });
                let link = previous.map_or(&mut head, |previous| &mut after[previous]);
                let next = link.replace(rows.len() - 1);
                after.push(next);
                rows.len() - 1
            });

            rows[index].steps[column] = Some(step);
            if marked.is_some_and(|marked| std::ptr::eq(marked, step)) {
                rows[index].marked_in.get_or_insert(invocation);
            }
            previous = Some(index);
        }
    }

    let mut rows: Vec<Option<SiteVisit<'a>>> = rows.into_iter().map(Some).collect();
    std::iter::successors(head, |&index| after[index])
        .filter_map(|index| rows[index].take())
        .collect()
}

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
                .map(|number| format!("{:>14}", number.text()))
                .collect();
            let name = if row == 0 {
                format!("{} =", step.name)
            } else {
                String::new()
            };
            format!("{name:width$}{cells}", width = step.name.len() + 2)
        };
        (leaf.ty.columns > 2).then(|| (0..rows).map(line).collect())
    }
    /// Formats this row as `name = value`, on several lines if the values do not fit on one.
    ///
    /// A value that all the invocations share is printed once. Otherwise they are separated by `|`,
    /// with `·` for an invocation that did not get here.
    fn values(&self, invocations: &[Invocation]) -> Vec<String> {
        let mut present = self.steps.iter().flatten();
        let first_name = present.next().map_or("", |step| &step.name);
        // If the names differ, as `v[0]` and `v[1]` do, use the source text, such as `v[i]`.
        let name = if present.all(|step| step.name == first_name) {
            first_name
        } else {
            &self.site.text
        };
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

        let own = invocations
            .iter()
            .zip(&self.steps)
            .filter_map(|(invocation, step)| Some((invocation.index, (*step)?)));
        own.map(|(index, step)| format!("#{index:<2} {} = {}", step.name, step.value_text()))
            .collect()
    }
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
        let lines = rows(invocations, steps_of)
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
    /// printed first if it has changed.
    fn step(&mut self, row: &SiteVisit<'_>, invocations: &[Invocation]) {
        let span = &row.site.span;
        let last = self.place.replace(span.clone());
        if last.as_ref().is_none_or(|last| last.file() != span.file()) {
            self.line(&format!("  {}", span.file()));
        }

        let whole = span.whole_line();
        let source = &whole.source.text[whole.range];
        // Do not repeat the source for a second assignment on one line, but do for a new iteration
        // of the same assignment.
        let is_same_line = last.is_some_and(|last| {
            last.file() == span.file() && last.line() == span.line() && last.range != span.range
        });
        let mut left = if is_same_line {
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

    /// Prints the assignments of `invocations`, folding the middle iterations of long loops.
    fn steps(&mut self, invocations: &[Invocation]) {
        let rows = rows(invocations, |invocation| &invocation.steps);
        let key = |row: &SiteVisit<'_>| (row.site.span.file(), row.site.span.range.start);
        let last_iterations: FxHashMap<_, usize> =
            rows.iter().map(|row| (key(row), row.iteration)).collect();
        // Never fold a single iteration, or the row with the first NaN or infinity.
        let is_folded = |row: &SiteVisit<'_>| {
            let last = last_iterations[&key(row)];
            row.iteration >= ITERATIONS_SHOWN
                && row.iteration < last
                && last > ITERATIONS_SHOWN + 1
                && row.marked_in.is_none()
        };

        self.place = None;
        for stretch in rows.chunk_by(|one, next| is_folded(one) == is_folded(next)) {
            if is_folded(&stretch[0]) {
                self.line(&format!(
                    "     …  {} folded; --json has them all",
                    counted(stretch.len() as u64, "step")
                ));
                continue;
            }
            for row in stretch {
                self.step(row, invocations);
            }
        }
    }

    /// Prints the invocations of one stage: a title, the inputs, the uniforms and the assignments.
    fn stage(&mut self, invocations: &[Invocation]) {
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
        self.line(&format!("\n{}: {title}", first.stage.noun()));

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
