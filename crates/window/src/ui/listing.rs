//! A shader's source, with the values of one invocation at the ends of its lines.
//!
//! The invocation is a trace of one run of the shader. Each of its *steps* is one assigned value, and a
//! step's *site* is the assignment in the source. `rows` places the values beside the lines, and `show` draws
//! the rows. Clicking a variable asks for the surface to be coloured by its value.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use diagnostics::{Severity, Source};
use egui::{Color32, Label, RichText, ScrollArea, Sense, TextStyle, Ui};
use inspect::trace::{Expression, Invocation, Number, Step};

use super::highlight::{self, Kind};
use super::style;
use crate::source_view::SourceView;

const VALUE_COLOR: Color32 = Color32::from_rgb(240, 200, 110);
/// The colour of values from an earlier frame, and of code that the preprocessor leaves out.
const STALE_COLOR: Color32 = Color32::from_gray(100);
/// The width in characters of a line number and the gap after it.
const MARGIN: usize = 6;
/// The gap before each value.
const GAP: &str = "   ";

/// Groups the steps that pass `is_wanted` by line and assignment target. The initialiser and the increment of
/// a `for` share a group, so that each iteration shows the counter that its body saw.
fn by_site(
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

/// Splits a site's steps into those of each call of its function.
fn by_call<'a, 'b>(steps: &'a [&'b Step]) -> Vec<&'a [&'b Step]> {
    steps.chunk_by(|one, next| one.call == next.call).collect()
}

/// Returns the most calls that reached any one line, and the most times that a line ran within the call with index `call`.
pub fn most_calls_and_iterations(invocation: &Invocation, call: usize) -> [usize; 2] {
    let mut most = [0; 2];
    for steps in by_site(invocation, |_| true).values() {
        let calls = by_call(steps);
        most = [
            most[0].max(calls.len()),
            most[1].max(calls[call.min(calls.len() - 1)].len()),
        ];
    }
    most
}

/// What one line assigned, in the selected call and loop iteration.
struct Value<'a> {
    step: &'a Step,
    text: String,
}

impl<'a> Value<'a> {
    fn of(steps: &[&'a Step], place: &SourceView) -> Self {
        let calls = by_call(steps);
        let call = place.call.min(calls.len() - 1);
        let last = calls[call].len() - 1;
        let iteration = place.iteration.min(last);
        let step = calls[call][iteration];

        let mut position = Vec::new();
        if calls.len() > 1 {
            position.push(format!("call {} of {}", call + 1, calls.len()));
        }
        if last > 0 {
            position.push(format!("iteration {iteration} of 0-{last}"));
        }
        let count = if position.is_empty() {
            String::new()
        } else {
            format!(" [{}]", position.join(", "))
        };
        let text = format!(
            "{GAP}{} = {}{count}",
            step.label(Number::brief),
            step.value_with(Number::brief)
        );
        Self { step, text }
    }

    fn show(&self, ui: &mut Ui, is_current: bool) {
        let color = if !is_current {
            STALE_COLOR
        } else if self.step.is_finite() {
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
    /// The line's text, or `None` in a row that has only values.
    code: Option<&'a str>,
    /// The row's width in characters.
    width: usize,
    /// The number of characters before the line's first word, including the margin.
    indent: usize,
    values: Vec<Value<'a>>,
}

/// Lays out the source and the invocation's values in rows, for a pane `room` characters wide.
fn rows<'a>(
    source: &'a Source,
    invocation: Option<&'a Invocation>,
    place: &SourceView,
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
            code: Some(text),
            width: width_of(text),
            indent,
            values: Vec::new(),
        };

        // The keys are (line, target), and "" sorts first, so this range is every target on the line.
        for (_, steps) in sites.range((line, "")..(line + 1, "")) {
            let value = Value::of(steps, place);
            if row.width + value.text.len() > room {
                rows.push(row);
                row = ListingRow {
                    line,
                    code: None,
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

/// One file, and what is shown with it.
pub struct Listing<'a> {
    pub source: &'a Arc<Source>,
    /// The kind of each byte of the source.
    pub kinds: &'a [Kind],
    /// The bytes of the lines that conditional directives leave out.
    pub inactive: Vec<Range<usize>>,
    pub is_shader: bool,
    pub invocation: Option<&'a Invocation>,
    /// Whether the invocation is of the frame on screen.
    pub is_current: bool,
}

impl Listing<'_> {
    /// Shows the listing, and returns the variable that the user clicked, if any.
    ///
    /// It also updates `place`: a click on a line number highlights that line, and a request to scroll is cleared.
    pub fn show(&self, ui: &mut Ui, place: &mut SourceView) -> Option<Expression> {
        let Self {
            source, invocation, ..
        } = *self;
        if let Some(invocation) = invocation.filter(|_| self.is_shader) {
            caveats(ui, invocation);
        }

        let font = TextStyle::Monospace.resolve(ui.style());
        let character_width = ui.fonts_mut(|fonts| fonts.glyph_width(&font, '0'));
        let rows = rows(
            source,
            invocation,
            place,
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

        // A file opens at its first value in `main`, and keeps its scroll position from then on.
        let id = egui::Id::unique(("listing", &source.path));
        let is_new = invocation.is_some()
            && !ui.data_mut(|data| std::mem::replace(data.get_temp_mut_or(id, false), true));
        let in_main = rows
            .iter()
            .position(|row| row.values.iter().any(|value| value.step.call.is_none()));
        let first_value = in_main.or(rows.iter().position(|row| !row.values.is_empty()));
        let lit_row = rows.iter().position(|row| Some(row.line) == lit);
        // A finding's line is shown before its values have been traced, and must stay in view when they come.
        let must_scroll = std::mem::take(&mut place.must_scroll) || is_new;

        let mut area = ScrollArea::both().id_salt(id).auto_shrink(false);
        let row_to_show = if must_scroll && lit_row.is_some() {
            lit_row
        } else if is_new {
            first_value
        } else {
            None
        };
        if let Some(index) = row_to_show {
            // Leave two rows of context above it.
            area = area.vertical_scroll_offset(index.saturating_sub(2) as f32 * row_height);
        }

        let mut clicked = None;
        area.show_rows(ui, row_height, rows.len(), |ui, visible| {
            for row in &rows[visible] {
                ui.horizontal(|ui| {
                    if let Some(text) = row.code {
                        line_number(ui, source, row.line, lit, place);
                        let bytes = source.span_of(text).range;
                        if self.inactive.iter().any(|inactive| {
                            inactive.start < bytes.end && bytes.start < inactive.end
                        }) {
                            ui.label(RichText::new(text).monospace().color(STALE_COLOR))
                                .on_hover_text("This branch is not compiled");
                        } else if let Some(variable) =
                            code(ui, &highlight::pieces(text, &self.kinds[bytes]), invocation)
                        {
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
                        value.show(ui, self.is_current);
                    }
                });
            }
        });
        clicked
    }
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
