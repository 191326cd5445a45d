//! The pane that lists the frame's passes and their steps.

use std::sync::Arc;

use egui::{Align2, Color32, FontId, Rect, ScrollArea, Sense, TextEdit, Ui, pos2, vec2};
use scene::Scene;

use super::draw_list::{self, Column, ListRow, Measured};
use super::style;
use crate::background::{FrameCopy, Question, Reading};
use crate::document::Document;
use crate::inspection::{Primitives, Timing};
use crate::view::ViewOptions;

const ROW_HEIGHT: f32 = 17.0;
/// The width of the dot that hides a draw.
const DOT_WIDTH: f32 = 16.0;
const LINE_WIDTH: f32 = 38.0;
/// The columns of figures, from the right, with their titles and widths.
const FIGURES: [(Column, &str, f32); 3] = [
    (Column::Time, "ms", 46.0),
    (Column::Primitives, "Primitives", 62.0),
    (Column::Patches, "Patches", 48.0),
];

pub struct DrawsPane {
    filter: String,
    order: Column,
    /// Whether the chosen draw is tinted while the pane is open.
    pub highlights: bool,
    rows: Vec<ListRow>,
    /// What `rows` was made from.
    listed: Option<Listed>,
    /// The chosen step as the list last showed it. A new choice is scrolled into view.
    shown_choice: Option<usize>,
}

impl Default for DrawsPane {
    fn default() -> Self {
        Self {
            filter: String::new(),
            order: Column::default(),
            highlights: true,
            rows: Vec::new(),
            listed: None,
            shown_choice: None,
        }
    }
}

struct Listed {
    /// The frame on screen, and those whose primitives and times were measured.
    frames: [Option<Arc<FrameCopy>>; 3],
    filter: String,
    order: Column,
}

impl PartialEq for Listed {
    fn eq(&self, other: &Self) -> bool {
        let addresses = |listed: &Self| {
            listed
                .frames
                .each_ref()
                .map(|frame| frame.as_ref().map(Arc::as_ptr))
        };
        addresses(self) == addresses(other)
            && self.filter == other.filter
            && self.order == other.order
    }
}

/// Returns a reading, if its scene has the same steps as `scene`.
fn if_alike<'a, Q: Question>(
    reading: Option<Reading<'a, Q>>,
    scene: &Scene,
) -> Option<Reading<'a, Q>> {
    reading.filter(|reading| crate::carry_over::same_parts(reading.scene(), scene))
}

impl DrawsPane {
    pub fn show(&mut self, ui: &mut Ui, document: &mut Document) {
        self.options(ui, document);
        let (Some(frame), Some(shown)) = (document.frame(), &document.shown) else {
            return;
        };
        let scene = shown.session.scene();
        let primitives = if_alike(
            document.reading(&document.inspection.primitives, &Primitives),
            scene,
        );
        let times = if_alike(document.reading(&document.inspection.times, &Timing), scene);
        let is_current = primitives.as_ref().is_none_or(|reading| reading.is_current)
            && times.as_ref().is_none_or(|reading| reading.is_current);

        self.titles(ui);
        let frames = [
            Some(frame),
            primitives.as_ref().map(|reading| reading.frame),
            times.as_ref().map(|reading| reading.frame),
        ];
        let listed = Listed {
            frames: frames.map(Option::<&_>::cloned),
            filter: self.filter.clone(),
            order: self.order,
        };
        if self.listed.as_ref() != Some(&listed) {
            let measured = Measured {
                primitives: primitives.and_then(|reading| reading.answer.as_ref().ok()),
                times: times.and_then(|reading| reading.answer.as_ref().ok()),
            };
            self.rows =
                draw_list::rows(&shown.session.renderer, measured, &self.filter, self.order);
            self.listed = Some(listed);
        }

        style::note_if_stale(ui, is_current);
        if let Some(step) = self.list(ui, scene, &mut document.view, is_current) {
            document.choose_step(step);
            self.shown_choice = Some(step);
        }
    }

    /// Chooses the step that is listed `offset` rows after the chosen one.
    pub fn choose_neighbour(&self, document: &mut Document, offset: isize) {
        let steps: Vec<usize> = self
            .rows
            .iter()
            .filter(|row| !row.is_heading)
            .map(|row| row.step)
            .collect();
        let current = steps
            .iter()
            .position(|&step| Some(step) == document.view.chosen);
        let is_listed_now = self
            .listed
            .as_ref()
            .and_then(|listed| listed.frames[0].as_ref())
            .zip(document.frame())
            .is_some_and(|(listed, frame)| Arc::ptr_eq(&listed.build, &frame.build));
        if let Some(&step) = steps
            .get(current.map_or(0, |index| index.saturating_add_signed(offset)))
            .filter(|_| is_listed_now)
        {
            document.choose_step(step);
        }
    }

    fn options(&mut self, ui: &mut Ui, document: &mut Document) {
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            let ViewOptions {
                chosen,
                until,
                is_alone,
                ..
            } = document.view;
            if ui
                .selectable_label(until.is_none(), "All")
                .on_hover_text("Show the whole frame")
                .clicked()
            {
                document.show_whole_frame();
            }
            let choices = [
                (false, "So far", "Show the frame as far as the chosen step"),
                (true, "Alone", "Show the chosen draw by itself"),
            ];
            for (wants_alone, text, hint) in choices {
                let button =
                    egui::Button::selectable(until.is_some() && is_alone == wants_alone, text);
                if let (true, Some(step)) = (
                    ui.add_enabled(chosen.is_some(), button)
                        .on_hover_text(hint)
                        .clicked(),
                    chosen,
                ) {
                    document.choose_step(step);
                    document.view.is_alone = wants_alone;
                }
            }
            ui.add_space(4.0);
            ui.checkbox(&mut self.highlights, "Tint")
                .on_hover_text("Tint the chosen draw");
            ui.add_space(4.0);
            ui.add(
                TextEdit::singleline(&mut self.filter)
                    .hint_text("filter")
                    .desired_width(f32::INFINITY),
            );
        });
    }

    /// Shows the columns' titles, which sort the list.
    fn titles(&mut self, ui: &mut Ui) {
        let (row, _) =
            ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::empty());
        let cells = Cells::of(row);
        let figures = FIGURES
            .iter()
            .zip(cells.figures)
            .map(|(&(column, title, _), cell)| (column, title, cell));
        for (column, title, cell) in [
            (Column::Line, "Line", cells.line),
            (Column::Name, "Step", cells.name),
        ]
        .into_iter()
        .chain(figures)
        {
            if ui
                .interact(cell, ui.scope_id().with(title), Sense::click())
                .on_hover_text("Sort by this")
                .clicked()
            {
                self.order = column;
                self.shown_choice = None;
            }
            let color = if self.order == column {
                Color32::WHITE
            } else {
                style::QUIET_TEXT
            };
            let anchor = if column == Column::Name {
                Align2::LEFT_CENTER
            } else {
                Align2::RIGHT_CENTER
            };
            let text = ui.painter().text(
                anchor.pos_in_rect(&cell),
                anchor,
                title,
                FontId::proportional(11.5),
                color,
            );
            if self.order == column {
                ui.painter()
                    .hline(text.x_range(), text.bottom() + 1.0, (1.5, style::ACCENT));
            }
        }
    }

    /// Shows the rows that are in view, and returns the step that was clicked.
    fn list(
        &mut self,
        ui: &mut Ui,
        scene: &Scene,
        view: &mut ViewOptions,
        is_current: bool,
    ) -> Option<usize> {
        ui.spacing_mut().item_spacing.y = 0.0;
        let is_new_choice = std::mem::replace(&mut self.shown_choice, view.chosen) != view.chosen
            && self.order == Column::Line;
        let mut clicked = None;
        ScrollArea::vertical().auto_shrink(false).show_rows(
            ui,
            ROW_HEIGHT,
            self.rows.len(),
            |ui, visible| {
                if is_new_choice
                    && let Some(index) = self
                        .rows
                        .iter()
                        .position(|row| !row.is_heading && Some(row.step) == view.chosen)
                {
                    let top =
                        ui.cursor().top() + (index as f32 - visible.start as f32) * ROW_HEIGHT;
                    let rect = Rect::from_x_y_ranges(
                        ui.max_rect().x_range(),
                        top - ROW_HEIGHT..=top + 2.0 * ROW_HEIGHT,
                    );
                    ui.scroll_to_rect_animation(rect, None, egui::style::ScrollAnimation::none());
                }
                for row in &self.rows[visible] {
                    if show_row(ui, scene, row, view, is_current) {
                        clicked = Some(row.step);
                    }
                }
            },
        );
        clicked
    }
}

/// The parts of one row.
struct Cells {
    dot: Rect,
    line: Rect,
    name: Rect,
    figures: [Rect; 3],
}

impl Cells {
    fn of(row: Rect) -> Self {
        let between = |left: f32, right: f32| Rect::from_x_y_ranges(left..=right, row.y_range());
        // The scroll bar lies over the row's right end.
        let mut right = row.right() - 7.0;
        let figures = FIGURES.map(|(.., width)| {
            right -= width;
            between(right, right + width)
        });
        let line = between(
            row.left() + DOT_WIDTH,
            row.left() + DOT_WIDTH + LINE_WIDTH - 6.0,
        );
        Self {
            dot: between(row.left(), line.left()),
            line,
            name: between(line.right() + 6.0, right),
            figures,
        }
    }
}

/// Shows one row, and returns whether it was clicked. A click on its dot hides its draw instead.
fn show_row(
    ui: &mut Ui,
    scene: &Scene,
    row: &ListRow,
    view: &mut ViewOptions,
    is_current: bool,
) -> bool {
    let (rect, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::click());
    let (mut cells, painter, step) = (Cells::of(rect), ui.painter(), scene.steps[row.step]);
    let fill = match (row.is_heading, view.chosen == Some(row.step)) {
        (false, true) => style::ACCENT,
        _ if response.hovered() => Color32::from_gray(60),
        (true, _) => Color32::from_gray(46),
        (false, false) => Color32::TRANSPARENT,
    };
    painter.rect_filled(rect, 2.0, fill);

    let draw = step.as_draw().filter(|_| !row.is_heading);
    let is_hidden = draw.is_some_and(|draw| view.hidden.contains(&draw));
    let color = if row.is_heading || (draw.is_some() && !is_hidden) {
        style::TEXT
    } else {
        style::QUIET_TEXT
    };
    let number = |cell: Rect, text: String, color| {
        painter.text(
            cell.right_center(),
            Align2::RIGHT_CENTER,
            text,
            FontId::monospace(11.0),
            color,
        )
    };
    if row.is_heading {
        cells.name.min.x = rect.left() + 3.0;
    } else {
        number(cells.line, scene.span_of(step).line().to_string(), color);
    }
    // A name may run on into the columns that have no figure.
    let texts = [
        row.cost
            .milliseconds
            .map(|time| format!("{time:.*}", if time < 10.0 { 2 } else { 1 })),
        row.cost.primitives.map(|count| count.to_string()),
        row.cost.patches.map(|count| count.to_string()),
    ];
    let mut name_end = rect.right();
    for (cell, text) in cells.figures.into_iter().zip(texts) {
        if let Some(text) = text {
            name_end = number(
                cell,
                text,
                color.gamma_multiply(if is_current {
                    1.0
                } else {
                    style::STALE_OPACITY
                }),
            )
            .left()
                - 5.0;
        }
    }
    let name_cell = Rect::from_min_max(cells.name.min, pos2(name_end, rect.bottom()));
    painter.with_clip_rect(name_cell).text(
        name_cell.left_center(),
        Align2::LEFT_CENTER,
        &row.name,
        FontId::proportional(12.0),
        color,
    );

    if let Some(draw) = draw {
        let dot = ui.interact(cells.dot, response.id.with("dot"), Sense::click());
        painter.circle(
            cells.dot.center(),
            3.5,
            if is_hidden {
                Color32::TRANSPARENT
            } else {
                color
            },
            (1.0, color),
        );
        if dot.on_hover_text("Hide or show this draw").clicked() && !view.hidden.remove(&draw) {
            view.hidden.insert(draw);
        }
    }
    response
        .on_hover_ui(|ui| {
            drop(ui.monospace(format!(
                "{}\n{}",
                row.name,
                scene.span_of(step).whole_line().text()
            )))
        })
        .clicked()
}
