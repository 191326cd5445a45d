//! A shader's source, with the values of one invocation at the ends of its lines.
//!
//! The invocation is a trace of one run of the shader. Each of its *steps* is one assigned value, and a
//! step's *site* is the assignment in the source. `rows` places the values beside the lines, and `show` draws
//! the rows. Clicking a variable asks for the surface to be coloured by its value.

use std::collections::BTreeMap;
use std::sync::Arc;

use diagnostics::{Severity, Source};
use egui::{Color32, Label, RichText, ScrollArea, Sense, TextStyle, Ui};
use inspect::trace::{Expression, Invocation, Number, Step};

use super::highlight::{self, Kind};
use super::style;
use crate::source_view::SourceView;

const VALUE_COLOR: Color32 = Color32::from_rgb(240, 200, 110);
/// The width in characters of a line number and the gap after it.
const MARGIN: usize = 6;
/// The gap before each value.
const GAP: &str = "   ";

/// Groups the steps that pass `is_wanted` by line and assignment target. The initialiser and the increment of
/// a `for` share a group, so that each iteration shows the counter that its body saw.
pub fn by_site(
    invocation: &Invocation,
    is_wanted: impl Fn(&Step) -> bool,
) -> BTreeMap<(usize, &str), Vec<&Step>> {
    let mut sites: BTreeMap<_, Vec<&Step>> = BTreeMap::new();
    for step in invocation.steps.iter().filter(|step| is_wanted(step)) {
        sites
            .entry((step.site.span.line(), step.site.text.as_str()))
            .or_default()
            .push(step);
    }
    sites
}

/// Says which of a site's steps is number `index`: which call of its function, and which iteration within that call.
fn position_among(steps: &[&Step], index: usize) -> String {
    let calls: Vec<&[&Step]> = steps.chunk_by(|one, next| one.call == next.call).collect();
    let call = calls.partition_point(|call| call[0].call < steps[index].call);
    let iteration = index - calls[..call].iter().map(|call| call.len()).sum::<usize>();

    let mut parts = Vec::new();
    if calls.len() > 1 {
        parts.push(format!("call {} of {}", call + 1, calls.len()));
    }
    if calls[call].len() > 1 {
        parts.push(format!(
            "iteration {iteration} of 0-{}",
            calls[call].len() - 1
        ));
    }
    if parts.is_empty() {
        String::new()
    } else {
        format!(" [{}]", parts.join(", "))
    }
}

/// What one line assigned, in the selected loop iteration.
struct Value<'a> {
    step: &'a Step,
    text: String,
}

impl<'a> Value<'a> {
    fn of(steps: &[&'a Step], iteration: usize) -> Self {
        let last = steps.len() - 1;
        let iteration = iteration.min(last);
        let step = steps[iteration];

        let count = position_among(steps, iteration);
        let text = format!(
            "{GAP}{} = {}{count}",
            step.label(Number::brief),
            step.value_with(Number::brief)
        );
        Self { step, text }
    }

    fn show(&self, ui: &mut Ui) {
        let color = if self.step.is_finite() {
            VALUE_COLOR
        } else {
            style::color_of(Severity::Error)
        };
        let text = RichText::new(&self.text).monospace().color(color);
        ui.label(text).on_hover_text(self.step.value_text());
    }
}

/// One row of the listing. A value that does not fit after its source line gets a row of its own
/// below.
struct ListingRow<'a> {
    /// The line number, counted from 1.
    line: usize,
    has_code: bool,
    /// The row's width in characters.
    width: usize,
    /// The number of characters before the line's first word, including the margin.
    indent: usize,
    values: Vec<Value<'a>>,
}

/// Lays out the source and the invocation's values in rows, for a pane `room` characters wide.
fn rows<'a>(
    source: &Source,
    invocation: Option<&'a Invocation>,
    iteration: usize,
    room: usize,
) -> Vec<ListingRow<'a>> {
    let is_of_file = |step: &Step| step.site.span.source.path == source.path;
    let sites = invocation
        .map(|invocation| by_site(invocation, is_of_file))
        .unwrap_or_default();
    let width_of = |text: &str| MARGIN + text.replace('\t', "    ").chars().count();

    let mut rows = Vec::new();
    for (line, text) in (1..).zip(source.text.lines()) {
        let indent = width_of(&text[..text.len() - text.trim_start().len()]);
        let mut row = ListingRow {
            line,
            has_code: true,
            width: width_of(text),
            indent,
            values: Vec::new(),
        };

        // The keys are (line, target), and "" sorts first, so this range is every target on the line.
        for (_, steps) in sites.range((line, "")..(line + 1, "")) {
            let value = Value::of(steps, iteration);
            if row.width + value.text.len() > room {
                rows.push(row);
                row = ListingRow {
                    line,
                    has_code: false,
                    width: indent,
                    indent,
                    values: Vec::new(),
                };
            }
            row.width += value.text.len();
            row.values.push(value);
        }
        rows.push(row);
    }
    rows
}

/// Shows any warnings about an invocation: a NaN or infinity, or a truncated trace.
fn caveats(ui: &mut Ui, invocation: &Invocation) {
    if invocation.first_non_finite().is_some() {
        let text = format!("NaN or infinity: {}", invocation.origin_of_non_finite());
        style::message(ui, &text, style::color_of(Severity::Error));
    }
    if invocation.is_truncated {
        ui.weak(format!("truncated after {} steps", invocation.steps.len()));
    }
}

/// Shows the listing, and returns the variable that the user clicked, if any.
///
/// It also updates `place`: a click on a line number highlights that line, and a request to scroll is
/// cleared.
pub fn show(
    ui: &mut Ui,
    source: &Arc<Source>,
    invocation: Option<&Invocation>,
    place: &mut SourceView,
) -> Option<Expression> {
    if let Some(invocation) = invocation {
        caveats(ui, invocation);
    }

    let lines = highlight::lines(&source.text);
    let font = TextStyle::Monospace.resolve(ui.style());
    let character_width = ui.fonts_mut(|fonts| fonts.glyph_width(&font, '0'));
    let rows = rows(
        source,
        invocation,
        place.iteration,
        (ui.available_width() / character_width) as usize,
    );
    // The number of the highlighted line, if it is in this file.
    let lit = place
        .line
        .as_ref()
        .filter(|line| line.source.path == source.path)
        .map(|line| line.line());

    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
    ui.spacing_mut().item_spacing = egui::Vec2::ZERO;
    let row_height = ui.text_style_height(&TextStyle::Monospace);
    ui.spacing_mut().interact_size.y = row_height;

    // A file opens at its first value, and keeps its scroll position from then on.
    let id = egui::Id::unique(("listing", &source.path));
    let is_new = invocation.is_some()
        && !ui.data_mut(|data| std::mem::replace(data.get_temp_mut_or(id, false), true));
    let first_value = rows.iter().position(|row| !row.values.is_empty());
    let lit_row = rows.iter().position(|row| Some(row.line) == lit);
    let must_scroll = std::mem::take(&mut place.must_scroll);

    let mut area = ScrollArea::both().id_salt(id).auto_shrink(false);
    let row_to_show = if must_scroll && lit_row.is_some() {
        lit_row
    } else if is_new {
        first_value
    } else {
        None
    };
    if let Some(index) = row_to_show {
        // Leave three rows of context above it.
        area = area.vertical_scroll_offset(index.saturating_sub(3) as f32 * row_height);
    }

    let mut clicked = None;
    area.show_rows(ui, row_height, rows.len(), |ui, visible| {
        for row in &rows[visible] {
            ui.horizontal(|ui| {
                if row.has_code {
                    line_number(ui, source, row.line, lit, place);
                    let pieces = lines.get(row.line - 1).map_or(&[][..], Vec::as_slice);
                    if let Some(variable) = code(ui, pieces, invocation) {
                        clicked = Some(Expression {
                            file: source.path.display().to_string(),
                            line: row.line,
                            text: variable.to_owned(),
                            stage: invocation.map(|invocation| invocation.stage),
                        });
                    }
                } else {
                    ui.add_space(row.indent as f32 * character_width);
                }

                for value in &row.values {
                    value.show(ui);
                }
            });
        }
    });
    clicked
}

/// Shows a line number, which highlights its line when clicked.
fn line_number(
    ui: &mut Ui,
    source: &Arc<Source>,
    line: usize,
    lit: Option<usize>,
    place: &mut SourceView,
) {
    let background = if lit == Some(line) {
        style::ACCENT
    } else {
        Color32::TRANSPARENT
    };
    let number = RichText::new(format!("{line:4}  "))
        .monospace()
        .weak()
        .background_color(background);

    if ui.add(Label::new(number).sense(Sense::click())).clicked() {
        place.line = source
            .text
            .lines()
            .nth(line - 1)
            .map(|text| source.span_of(text));
    }
}

/// Shows one line of code, and returns the variable that the user clicked, if any.
fn code<'a>(
    ui: &mut Ui,
    pieces: &[(Kind, &'a str)],
    invocation: Option<&Invocation>,
) -> Option<&'a str> {
    let mut clicked = None;
    for &(kind, text) in pieces {
        let label = Label::new(RichText::new(text).monospace().color(kind.color()));
        if kind != Kind::Variable {
            ui.add(label);
            continue;
        }

        let response = ui
            .add(label.sense(Sense::click()))
            .on_hover_cursor(egui::CursorIcon::PointingHand);
        let response = response.on_hover_ui(|ui| {
            // Inputs and uniforms have no assignment at which to show their values, so the tooltip has them.
            let name = text.split('.').next().unwrap_or(text);
            let given = invocation
                .into_iter()
                .flat_map(|invocation| invocation.inputs.iter().chain(&invocation.uniforms));
            for step in given.filter(|step| step.name.split('[').next() == Some(name)) {
                ui.monospace(format!("{} = {}", step.name, step.value_text()));
            }
            ui.weak("Click to paint it over the surface");
        });
        clicked = clicked.or(response.clicked().then_some(text));
    }
    clicked
}
