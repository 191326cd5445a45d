//! Groups a trace's values by source line, for an editor that shows them beside the code.

use std::collections::BTreeMap;
use std::path::Path;

use diagnostics::Span;

use super::alignment::{SiteVisit, rows};
use super::{Invocation, Number, Step, Trace, text};

/// The most executions of one assignment that a summary lists.
const LISTED_VISITS: usize = 4;
/// The most lines of details that one source line has.
const MAX_DETAILS: usize = 64;

/// What the traced invocations computed on one line.
pub struct LineValues {
    /// A place on the line.
    pub span: Span,
    /// The values in one line of text, rounded to a few digits.
    pub summary: String,
    /// Each value in full, in the order that it was computed.
    pub details: Vec<String>,
}

/// Returns the values of every line that ran. The line of each `main` names its invocations, and has their inputs as its
/// details. A line that several stages run has an entry for each.
pub fn of(trace: &Trace) -> Vec<LineValues> {
    let mut lines = Vec::new();
    for invocations in trace
        .invocations
        .chunk_by(|one, next| one.stage == next.stage)
    {
        lines.push(heading(invocations));

        let visits = rows(invocations, |invocation| {
            (&invocation.steps, &invocation.calls)
        });
        let mut by_line: BTreeMap<(&Path, usize), Vec<&SiteVisit<'_>>> = BTreeMap::new();
        for visit in &visits {
            let span = &visit.site.span;
            by_line
                .entry((&span.source.path, span.line()))
                .or_default()
                .push(visit);
        }
        lines.extend(by_line.values().map(|visits| LineValues {
            span: visits[0].site.span.clone(),
            summary: summary(visits, invocations),
            details: details(visits.iter().copied(), invocations),
        }));
    }
    lines
}

fn heading(invocations: &[Invocation]) -> LineValues {
    let mut summary = text::title(invocations);
    if invocations[0].is_discarded {
        summary += ", which ends in `discard`";
    }
    if invocations.iter().any(|invocation| invocation.is_truncated) {
        summary += ", too long to trace to its end";
    }
    let inputs = rows(invocations, |invocation| (&invocation.inputs, &[]));
    LineValues {
        span: invocations[0].main.clone(),
        summary,
        details: details(inputs.iter(), invocations),
    }
}

fn details<'a>(
    visits: impl Iterator<Item = &'a SiteVisit<'a>>,
    invocations: &[Invocation],
) -> Vec<String> {
    let mut details: Vec<String> = visits.flat_map(|visit| visit.values(invocations)).collect();
    if details.len() > MAX_DETAILS {
        let omitted = details.len() - MAX_DETAILS;
        details.splice(
            MAX_DETAILS - 1..details.len() - 1,
            [format!("… {omitted} more …")],
        );
    }
    details
}

/// Summarises one line's assignments or, if it has none, its calls.
fn summary(visits: &[&SiteVisit<'_>], invocations: &[Invocation]) -> String {
    let is_assignment = |visit: &SiteVisit<'_>| {
        visit
            .steps
            .iter()
            .flatten()
            .any(|step| step.is_assignment())
    };
    let has_assignment = visits.iter().any(|visit| is_assignment(visit));

    let mut by_site: BTreeMap<usize, Vec<&SiteVisit<'_>>> = BTreeMap::new();
    for &visit in visits
        .iter()
        .filter(|visit| is_assignment(visit) == has_assignment)
    {
        by_site
            .entry(visit.site.span.range.start)
            .or_default()
            .push(visit);
    }
    let mut parts: Vec<String> = by_site
        .values()
        .map(|visits| site_summary(visits, invocations))
        .collect();

    if let Some(invocation) = visits.iter().find_map(|visit| visit.marked_in) {
        parts.push(format!(
            "the first NaN or infinity: {}",
            invocation.origin_of_non_finite()
        ));
    }
    parts.join("; ")
}

/// Formats one assignment or call as `name = value`. Its executions are separated by commas.
fn site_summary(visits: &[&SiteVisit<'_>], invocations: &[Invocation]) -> String {
    let mut labels = visits
        .iter()
        .flat_map(|visit| visit.steps.iter().flatten())
        .map(|step| step.label(Number::brief));
    let first = labels.next().unwrap_or_default();
    // If the names differ, as `v[0]` and `v[1]` do, use the source text, such as `v[i]`.
    let name = if labels.all(|label| label == first) {
        &first
    } else {
        &visits[0].site.text
    };

    // Much of a control shader is run by one invocation alone.
    let reached: Vec<usize> = (0..invocations.len())
        .filter(|&column| visits.iter().any(|visit| visit.steps[column].is_some()))
        .collect();
    let (columns, owner) = match reached[..] {
        [only] if invocations.len() > 1 => (
            only..only + 1,
            format!(" (in #{})", invocations[only].index),
        ),
        _ => (0..invocations.len(), String::new()),
    };

    let values: Vec<String> = visits
        .iter()
        .map(|visit| side_by_side(&visit.steps[columns.clone()]))
        .collect();
    match &values[..] {
        [first, second, .., last] if values.len() > LISTED_VISITS => format!(
            "{name} = {first}, {second}, …, {last} ({} times){owner}",
            values.len()
        ),
        _ => format!("{name} = {}{owner}", values.join(", ")),
    }
}

/// Formats each invocation's value, with `·` for one that did not get here. A value that they all share is given once.
fn side_by_side(steps: &[Option<&Step>]) -> String {
    let mut texts: Vec<String> = steps
        .iter()
        .map(|step| step.map_or("·".into(), |step| step.value_with(Number::brief)))
        .collect();
    if texts.iter().all(|text| *text == texts[0]) {
        texts.truncate(1);
    }
    texts.join(" | ")
}
