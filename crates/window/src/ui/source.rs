//! The source pane: selectors for a stage, an invocation and a file, above that file's listing.
//!
//! The user opens it by clicking the surface, which *traces* the shader invocations at that point, or by
//! clicking a finding's line. Clicking a variable in the listing *paints* the surface
//! with that variable's value. `place` holds the pane's selections.

use std::path::Path;
use std::sync::Arc;

use diagnostics::Source;
use egui::{Align, ComboBox, Label, Layout, Rect, RichText, Slider, Ui, UiBuilder};
use files::gallery;
use gl_types::Stage;
use glsl::TranslatedShader;
use inspect::trace::painting::Show;
use inspect::trace::{Invocation, Trace};
use render::Renderer;
use scene::DrawId;

use super::highlight::{self, Kind};
use super::listing::{self, Listing};
use super::{editor, style};
use crate::document::Document;
use crate::inspection::Tracing;
use crate::source_view::SourceView;

/// What the pane keeps from one frame to the next.
#[derive(Default)]
pub struct SourcePane {
    /// The file that was last shown, with the colour of each of its bytes.
    highlighted: Option<(Arc<Source>, Vec<Kind>)>,
}

impl SourcePane {
    /// Shows the selectors in `selector_row`, and the listing in `ui`.
    pub fn show(&mut self, ui: &mut Ui, selector_row: Rect, document: &mut Document) {
        let selection = document
            .selection()
            .filter(|selection| selection.picked.draw().is_some());
        let draw = selection
            .as_ref()
            .and_then(|selection| selection.picked.draw());
        let frame = document.frame().cloned();
        let Document {
            shown: Some(shown),
            source: place,
            view,
            inspection,
            ..
        } = document
        else {
            return;
        };
        let reading = selection
            .zip(frame)
            .and_then(|(selection, frame)| inspection.trace.reading(&Tracing(selection), &frame));
        let trace = reading
            .as_ref()
            .and_then(|reading| reading.answer.as_ref().ok());

        let mut row = ui.new_child(
            UiBuilder::new()
                .id_salt("selectors")
                .max_rect(selector_row)
                .layout(Layout::left_to_right(Align::Center).with_main_wrap(true)),
        );
        row.spacing_mut().item_spacing = egui::vec2(5.0, 2.0);
        let invocation = trace.and_then(|trace| choose_invocation(&mut row, trace, place));
        let source = choose_file(&mut row, invocation, place);
        if let Some(source) = source
            .as_ref()
            .filter(|source| source.path.exists() && !gallery::holds(&source.path))
        {
            editor::button(&mut row, source, place);
        }
        if view.painted_expression.is_some() && row.button("Stop painting").clicked() {
            view.painted_expression = None;
        }
        match (&shown.painting, invocation) {
            (Some(painting), _) => drop(row.label(painting.summary().replace('`', ""))),
            (None, Some(invocation)) => {
                drop(row.add(Label::new(RichText::new(&invocation.title).weak()).truncate()))
            }
            (None, None) if draw.is_some() && reading.is_none() => drop(row.weak("Tracing…")),
            (None, None) => {}
        }
        // The selectors may have wrapped onto more rows.
        ui.add_space((row.min_rect().bottom() - selector_row.bottom()).max(0.0));

        let Some(source) = source else {
            match reading.as_ref().map(|reading| reading.answer) {
                Some(Err(problem)) => drop(ui.label(problem.message())),
                None if draw.is_some() => {
                    drop(ui.weak("The first time, the driver has to compile a copy of each stage."))
                }
                _ => drop(ui.weak("Click a surface to trace its shaders.")),
            }
            return;
        };
        let shader = shader_with(
            &shown.session.renderer,
            &source,
            draw,
            invocation.map(|invocation| invocation.stage),
        );
        let is_current = reading.as_ref().is_none_or(|reading| reading.is_current);
        let listing = Listing {
            kinds: self.kinds_of(&source),
            source: &source,
            inactive: shader
                .map(|shader| shader.module.code.inactive_in(&source))
                .unwrap_or_default(),
            is_shader: shader.is_some(),
            invocation,
            is_current,
        };
        style::note_if_stale(ui, is_current);
        if let Some(expression) = listing.show(ui, place) {
            view.painted_expression = Some(Show {
                expression,
                range: None,
            });
        }
    }

    fn kinds_of(&mut self, source: &Arc<Source>) -> &[Kind] {
        self.highlighted
            .take_if(|(own, _)| !Arc::ptr_eq(own, source));
        &self
            .highlighted
            .get_or_insert_with(|| (source.clone(), highlight::kinds(source)))
            .1
    }
}

/// Returns a shader that is made from `source`. One of the picked draw, and of the traced stage, is preferred.
fn shader_with<'a>(
    renderer: &'a Renderer,
    source: &Source,
    draw: Option<DrawId>,
    stage: Option<Stage>,
) -> Option<&'a TranslatedShader> {
    let of_draw = draw.map(|draw| renderer.call(draw).pipeline());
    of_draw
        .into_iter()
        .chain(renderer.pipelines())
        .find_map(|pipeline| {
            let shaders = pipeline.translation.shaders.iter();
            shaders
                .filter(|shader| {
                    shader
                        .module
                        .code
                        .sources
                        .iter()
                        .any(|own| own.path == source.path)
                })
                .min_by_key(|shader| Some(shader.stage) != stage)
        })
}

/// Shows a tab for each stage and a slider for its invocations. Returns the selected invocation.
///
/// It also shows sliders for the call and the loop iteration, and stores all the selections in `place`.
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
    // Keep the chosen stage, unless only another has the file that the user has gone to. The default is the last stage that
    // computes anything.
    let chosen = stages
        .iter()
        .find(|invocations| Some(invocations[0].stage) == place.stage);
    let last_with_values = stages
        .iter()
        .rfind(|invocations| !invocations[0].steps.is_empty());
    let mut invocations = *chosen
        .filter(has_file)
        .or(stages.iter().find(has_file))
        .or(chosen)
        .or(last_with_values)
        .or(stages.last())?;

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
    ui.spacing_mut().slider_width = 44.0;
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

    let [calls, iterations] = listing::most_calls_and_iterations(invocation, place.call);
    if calls > 1 {
        let mut number = place.call.min(calls - 1) + 1;
        ui.label("call");
        ui.add(Slider::new(&mut number, 1..=calls));
        place.call = number - 1;
    }
    if iterations > 1 {
        ui.label("iteration");
        ui.add(Slider::new(&mut place.iteration, 0..=iterations - 1));
    }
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
    if sources.iter().all(|other| other.path == source.path) {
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
