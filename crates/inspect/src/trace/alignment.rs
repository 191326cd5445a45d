//! Lines up the steps of several invocations of one stage, which may have taken different branches, and decides which
//! of them are too repetitive to show.
//!
//! A *site* is a place in the source at which a value is recorded, and a *step* is one value recorded there.

use std::path::Path;
use std::sync::Arc;

use glsl::Site;
use rustc_hash::FxHashMap;

use super::{Call, Invocation, Step};

/// The number of a loop's first iterations that are shown, and of a function's first calls whose insides are. The
/// last is shown too.
const SHOWN: usize = 3;

/// Whether a row is printed. Where invocations differ, the earliest variant wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Visibility {
    Shown,
    /// The row is in one of the middle iterations of a long loop.
    InFoldedLoop,
    /// The row is inside one of the middle calls of a busy function. The call itself has a row of its own.
    InFoldedCall,
}

/// One row of a trace: one execution of a site, with the value from each invocation that reached it.
pub struct SiteVisit<'a> {
    pub site: &'a Site,
    /// One entry per invocation, which is `None` if that invocation did not get here.
    pub steps: Vec<Option<&'a Step>>,
    /// The call that the row is inside, in the first invocation that reached it.
    pub call: Option<&'a Call>,
    /// The first invocation for which this is the first non-finite step, if any.
    pub marked_in: Option<&'a Invocation>,
    pub visibility: Visibility,
}

/// Where a step is in its invocation. Steps of different invocations share a row if their positions are equal.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Position {
    /// The number that `Numbering` gives to the site within its enclosing call.
    place: usize,
    /// How many times that call had already executed the site, which in a loop is the iteration.
    iteration: usize,
}

/// A site's file, offset and text. Each invocation has its own `Site` objects, so their addresses cannot be compared.
type SiteKey<'a> = (&'a Path, usize, &'a str);

/// Numbers each pair of a site and the call that it ran in, alike in every invocation.
#[derive(Default)]
struct Numbering<'a>(FxHashMap<(SiteKey<'a>, Option<Position>), usize>);

impl<'a> Numbering<'a> {
    /// Returns the position of each step. A call is identified by the position of its result.
    fn positions(&mut self, steps: &'a [Step], calls: &'a [Call]) -> Vec<Position> {
        let mut by_call: Vec<Vec<usize>> = vec![Vec::new(); calls.len()];
        let mut in_main = Vec::new();
        for (index, step) in steps.iter().enumerate() {
            step.call
                .map_or(&mut in_main, |call| &mut by_call[call])
                .push(index);
        }

        let mut positions = vec![
            Position {
                place: 0,
                iteration: 0
            };
            steps.len()
        ];
        let mut iterations: FxHashMap<usize, usize> = FxHashMap::default();
        // Calls are in the order that they began, so a call's result has its position before its own steps need it.
        let groups = std::iter::once((None, in_main))
            .chain(calls.iter().map(|call| call.result).zip(by_call));
        for (result, indices) in groups {
            let within = result.map(|result| positions[result]);
            for index in indices {
                let Site { span, text, .. } = &*steps[index].site;
                let next = self.0.len();
                let place = *self
                    .0
                    .entry(((&span.source.path, span.range.start, text), within))
                    .or_insert(next);
                let iteration = *iterations
                    .entry(place)
                    .and_modify(|iteration| *iteration += 1)
                    .or_default();
                positions[index] = Position { place, iteration };
            }
        }
        positions
    }
}

/// Merges the steps of several invocations into aligned rows, keeping each invocation's order.
///
/// For example, if one invocation runs the sites A, C and another runs A, B, C, the rows are A, B, C.
pub fn rows<'a>(
    invocations: &'a [Invocation],
    steps_of: impl Fn(&'a Invocation) -> (&'a [Step], &'a [Call]),
) -> Vec<SiteVisit<'a>> {
    let mut rows: Vec<SiteVisit<'a>> = Vec::new();
    // The rows form a linked list, which starts at `head`. A new row is inserted right after the
    // previous row of the first invocation that has it.
    let mut after: Vec<Option<usize>> = Vec::new();
    let mut head = None;
    let mut numbering = Numbering::default();
    let mut known: FxHashMap<Position, usize> = FxHashMap::default();

    for (column, invocation) in invocations.iter().enumerate() {
        let (steps, calls) = steps_of(invocation);
        let positions = numbering.positions(steps, calls);
        let visibilities = visibilities(steps, calls, &positions);
        let marked = invocation
            .first_non_finite()
            .map(|index| &invocation.steps[index]);
        let mut previous: Option<usize> = None;

        for ((step, position), visibility) in steps.iter().zip(positions).zip(visibilities) {
            let index = *known.entry(position).or_insert_with(|| {
                rows.push(SiteVisit {
                    site: &step.site,
                    steps: vec![None; invocations.len()],
                    call: step.call.map(|call| &calls[call]),
                    marked_in: None,
                    visibility,
                });
                let link = previous.map_or(&mut head, |previous| &mut after[previous]);
                let next = link.replace(rows.len() - 1);
                after.push(next);
                rows.len() - 1
            });

            let row = &mut rows[index];
            row.steps[column] = Some(step);
            if marked.is_some_and(|marked| std::ptr::eq(marked, step)) {
                row.marked_in.get_or_insert(invocation);
                row.visibility = Visibility::Shown;
            }
            row.visibility = row.visibility.min(visibility);
            previous = Some(index);
        }
    }

    let mut rows: Vec<Option<SiteVisit<'a>>> = rows.into_iter().map(Some).collect();
    std::iter::successors(head, |&index| after[index])
        .filter_map(|index| rows[index].take())
        .collect()
}

/// Whether number `index`, of those up to `last`, is left out. A single one never is.
fn is_in_the_middle(index: usize, last: usize) -> bool {
    (SHOWN..last).contains(&index) && last > SHOWN + 1
}

/// Returns the visibility of each step of one invocation.
fn visibilities(steps: &[Step], calls: &[Call], positions: &[Position]) -> Vec<Visibility> {
    let last_iterations: FxHashMap<usize, usize> = positions
        .iter()
        .map(|position| (position.place, position.iteration))
        .collect();
    let is_middle_iteration = |index: usize| {
        let Position { place, iteration } = positions[index];
        is_in_the_middle(iteration, last_iterations[&place])
    };

    let function_of = |call: &Call| Arc::as_ptr(&call.entry.site);
    let last_calls: FxHashMap<_, usize> = calls
        .iter()
        .map(|call| (function_of(call), call.ordinal))
        .collect();
    let mut hides_its_inside: Vec<bool> = Vec::new();
    for call in calls {
        hides_its_inside.push(
            is_in_the_middle(call.ordinal, last_calls[&function_of(call)])
                || call.result.is_some_and(is_middle_iteration)
                || call.parent.is_some_and(|parent| hides_its_inside[parent]),
        );
    }

    let visibility = |(index, step): (usize, &Step)| {
        if step.call.is_some_and(|call| hides_its_inside[call]) {
            Visibility::InFoldedCall
        } else if is_middle_iteration(index) {
            Visibility::InFoldedLoop
        } else {
            Visibility::Shown
        }
    };
    steps.iter().enumerate().map(visibility).collect()
}
