//! The source pane: selectors for a stage, an invocation and a file, above that file's listing.
//!
//! The user opens it by clicking the surface, which *traces* the shader invocations at that point, or by
//! clicking a finding's line. Clicking a variable in the listing *paints* the surface
//! with that variable's value. `place` holds the pane's selections.

use std::path::Path;
use std::sync::Arc;

use diagnostics::Source;
use egui::{ComboBox, Slider, Ui};
use files::gallery;
use gl_types::Stage;
use inspect::trace::painting::Show;
use inspect::trace::{Invocation, Trace};

use super::{editor, listing};
use crate::document::Document;
use crate::source_view::SourceView;

pub fn show(ui: &mut Ui, document: &mut Document) {
    let Some(shown) = &document.shown else {
        return;
    };
    let place = &mut document.source;
    let is_tracing = document.view.traced.is_some();
    let traced = if is_tracing {
        shown.inspection.trace.as_ref()
    } else {
        None
    };
    let trace = traced.and_then(|traced| traced.as_ref().ok());

    let mut invocation = None;
    let mut source = None;
    ui.horizontal_wrapped(|ui| {
        invocation = trace.and_then(|trace| choose_invocation(ui, trace, place));
        source = choose_file(ui, invocation, place);
        if let Some(source) = source
            .as_ref()
            .filter(|source| !gallery::holds(&source.path))
        {
            editor::button(ui, source, place);
        }

        if document.view.painted_expression.is_some() && ui.button("Stop painting").clicked() {
            document.view.painted_expression = None;
        }
        if let Some(painting) = &shown.painting {
            ui.label(painting.summary().replace('`', ""));
        }
    });

    match (&source, traced) {
        (Some(source), _) => {
            if let Some(expression) = listing::show(ui, source, invocation, place) {
                document.view.painted_expression = Some(Show {
                    expression,
                    range: None,
                });
            }
        }
        (None, Some(Err(problem))) => drop(ui.label(problem.message())),
        (None, _) => {
            drop(ui.weak("tracing; the first time, the driver has to compile a copy of each stage"))
        }
    }
}

/// Shows a tab for each stage and a slider for its invocations. Returns the selected invocation.
///
/// It also shows a slider for the loop iteration, and stores all three selections in `place`.
fn choose_invocation<'a>(
    ui: &mut Ui,
    trace: &'a Trace,
    place: &mut SourceView,
) -> Option<&'a Invocation> {
    let stages: Vec<&[Invocation]> = trace
        .invocations
        .chunk_by(|one, next| one.stage == next.stage)
        .collect();
    let has_file = |invocations: &&&[Invocation]| {
        invocations[0]
            .sources
            .iter()
            .any(|source| Some(&source.path) == place.file.as_ref())
    };
    // If the user has just clicked a finding, switch to a stage that has its file. Otherwise keep the chosen
    // stage, or default to the last.
    let of_finding = if place.must_scroll {
        stages.iter().find(has_file)
    } else {
        None
    };
    let chosen = stages
        .iter()
        .find(|invocations| Some(invocations[0].stage) == place.stage);
    let mut invocations = *of_finding.or(chosen).or(stages.last())?;

    for &other in &stages {
        if ui
            .selectable_label(
                other[0].stage == invocations[0].stage,
                other[0].stage.short_name(),
            )
            .clicked()
        {
            invocations = other;
            *place = SourceView::default();
        }
    }
    place.stage = Some(invocations[0].stage);

    place.invocation = place.invocation.min(invocations.len() - 1);
    ui.spacing_mut().slider_width = 70.0;
    if invocations.len() > 1 {
        ui.label(if invocations[0].stage == Stage::Vertex {
            "vertex"
        } else {
            "invocation"
        });
        ui.add(Slider::new(
            &mut place.invocation,
            0..=invocations.len() - 1,
        ));
    }
    let invocation = &invocations[place.invocation];

    let iterations = listing::by_site(invocation, |_| true)
        .values()
        .map(Vec::len)
        .max()
        .unwrap_or(0);
    if iterations > 1 {
        ui.label("iteration");
        ui.add(Slider::new(&mut place.iteration, 0..=iterations - 1));
    }
    ui.separator();
    ui.weak(&invocation.title);
    Some(invocation)
}

/// Shows the file selector. Returns the selected file: the invocation's own, one of its includes, or the file
/// of a finding.
fn choose_file(
    ui: &mut Ui,
    invocation: Option<&Invocation>,
    place: &mut SourceView,
) -> Option<Arc<Source>> {
    let sources = invocation.map_or(&[][..], |invocation| &invocation.sources);
    let of_finding = place.line.as_ref().map(|line| &line.source);
    let mut known = sources.iter().chain(of_finding);
    let source = known
        .clone()
        .find(|source| Some(&source.path) == place.file.as_ref())
        .or(known.next())?
        .clone();

    let name = |path: &Path| {
        path.file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned()
    };
    if sources.len() < 2 {
        ui.monospace(name(&source.path));
        return Some(source);
    }
    ComboBox::from_id_salt("file")
        .selected_text(name(&source.path))
        .show_ui(ui, |ui| {
            for other in sources {
                ui.selectable_value(&mut place.file, Some(other.path.clone()), name(&other.path));
            }
        });
    Some(source)
}
