//! The panel of controls, to the left of the viewport.
//!
//! `show` lists its sections from top to bottom, and each has a function below. egui is an immediate-mode
//! library, so each function both draws its widgets and applies the user's input to `app`. The *shown* scene
//! is the last one that loaded successfully. A *case* is a named set of values that is saved in the scene
//! file.

use clap::ValueEnum;
use diagnostics::{Code, Span, limits};
use egui::{
    Align, Button, CollapsingHeader, ComboBox, DragValue, Label, Layout, Rect, Response, RichText,
    TextEdit, Ui,
};
use scene::Values;

use super::controls::{self, Numbers, row};
use super::style;
use crate::actions::{Action, KEYS};
use crate::app::App;
use crate::document::Document;
use crate::orbit::DragTarget;
use crate::substitutes::Substitute;

/// Shows the panel. Returns the area reserved for the status line, whose statistics are not known until the
/// frame has been drawn.
pub fn show(ui: &mut Ui, app: &mut App) -> Rect {
    let status = egui::Panel::bottom("status")
        .frame(egui::Frame::NONE)
        .exact_size(22.0);
    let status_area = status.show(ui, |ui| ui.max_rect()).inner;

    ui.add_space(6.0);
    ui.horizontal(|ui| header(ui, app));
    ui.separator();

    egui::ScrollArea::vertical()
        .auto_shrink(false)
        .show(ui, |ui| {
            substitutes(ui, app);
            cases_and_settings(ui, app);
            if app.shown().is_some_and(|shown| {
                shown.is_animated || shown.session.renderer.carries_state_over()
            }) {
                ui.horizontal_top(|ui| time(ui, app));
                ui.horizontal(|ui| frames(ui, app));
            }
            section(ui, "Inspect", |ui| overlays(ui, app));
            section(ui, "Edit", |ui| editing(ui, app));
            section(ui, "Camera", |ui| camera(ui, app));
            section(ui, "Save", |ui| saving(ui, app));
        });
    status_area
}

fn section(ui: &mut Ui, title: &str, content: impl FnOnce(&mut Ui)) {
    ui.separator();
    CollapsingHeader::new(title)
        .default_open(true)
        .show_unindented(ui, content);
}

/// Shows a button that triggers `action`. A button that toggles something is highlighted while that is on.
fn button(ui: &mut Ui, app: &mut App, text: &str, action: Action) -> Response {
    let view = app.document.as_ref().map(|document| &document.view);
    let is_lit = match (action, view) {
        (Action::Help, _) => app.shows_help,
        (Action::Handles, _) => app
            .document
            .as_ref()
            .is_some_and(|document| document.shows_handles),
        (Action::Toggle(overlay), Some(view)) => view.overlays.contains(&overlay),
        (Action::Freeze, Some(view)) => view.frozen.is_some(),
        (Action::Findings, Some(view)) => view.wants_findings,
        (Action::Figures, _) => app
            .document
            .as_ref()
            .is_some_and(|document| document.gauge.is_some()),
        (Action::Buffers, Some(view)) => view.buffer.is_some(),
        _ => false,
    };

    let editing = app.document.as_ref().map(|document| &document.editing);
    let is_enabled = match (action, editing, app.shown()) {
        (Action::Undo, Some(editing), _) => editing.history.can_undo(),
        (Action::Redo, Some(editing), _) => editing.history.can_redo(),
        (Action::WriteBack, Some(editing), Some(shown)) => {
            editing.differs_from_files(&shown.session.values)
        }
        _ => true,
    };

    let response = ui.add_enabled(is_enabled, Button::new(text).selected(is_lit));
    if response.clicked() {
        app.act(action);
    }
    response.on_hover_text(action.hint(ui.ctx()))
}

/// Shows the header row. The buttons are placed first, from the right, so that the scene's name gets the
/// remaining width.
fn header(ui: &mut Ui, app: &mut App) {
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        if style::close_button(ui)
            .on_hover_text(Action::Panel.hint(ui.ctx()))
            .clicked()
        {
            app.act(Action::Panel);
        }
        button(ui, app, "Keys", Action::Help);
        button(ui, app, "Gallery", Action::Gallery);

        let name = app.document.as_ref().map(Document::marked_name);
        let name = RichText::new(name.unwrap_or_default()).heading().strong();
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            ui.add(Label::new(name).truncate())
        });
    });
}

/// Shows the scene's notes, a button for each case, and the settings. Choosing a case replaces all the values
/// and restarts the scene. Any change of settings may recompile the shaders.
fn cases_and_settings(ui: &mut Ui, app: &mut App) {
    let Some(Document {
        shown: Some(shown),
        is_paused,
        report,
        ..
    }) = &mut app.document
    else {
        return;
    };
    if let Some(guess) = report.iter().find(|note| note.code() == Code::Guessed) {
        let guess = guess.words();
        ui.label(RichText::new(guess.message).italics())
            .on_hover_text(guess.help.unwrap_or_default());
    }

    let settings_before = shown.session.values.settings.clone();

    let scene = shown.session.renderer.scene();
    for message in &scene.messages {
        ui.label(RichText::new(message).italics());
    }

    if !scene.cases.is_empty() {
        let mut presets = vec![("start", Values::new(scene))];
        for case in &scene.cases {
            if let Ok(values) = Values::of_case(scene, &case.name) {
                presets.push((&case.name, values));
            }
        }

        if let Some(chosen) = preset_buttons(ui, presets, &shown.session.values) {
            // A case that sets a time is meant to show that moment, so pause.
            *is_paused |= chosen.time != 0.0 || chosen.steps != 0;
            shown.session.values = chosen;
            shown.restart();
        }
        ui.separator();
    }

    controls::settings(ui, shown, &mut app.filter);
    if shown.session.values.settings != settings_before {
        app.settings_changed();
    }
}

/// Shows a button for each preset, and returns the values of the one that was clicked.
fn preset_buttons(ui: &mut Ui, presets: Vec<(&str, Values)>, current: &Values) -> Option<Values> {
    let mut chosen = None;
    ui.horizontal_wrapped(|ui| {
        for (name, preset) in presets {
            // A preset that sets no time stays highlighted as time passes.
            let time = if preset.time == 0.0 {
                0.0
            } else {
                current.time
            };
            let is_current = preset
                == Values {
                    time,
                    delta_time: preset.delta_time,
                    frame: preset.frame,
                    ..current.clone()
                };
            if ui.add(Button::new(name).selected(is_current)).clicked() {
                chosen = Some(preset);
            }
        }
    });
    chosen
}

/// Shows the play button and the time. Changing the time pauses playback.
fn time(ui: &mut Ui, app: &mut App) {
    let is_paused = app
        .document
        .as_ref()
        .is_some_and(|document| document.is_paused);
    let name_width = controls::name_width(ui);
    ui.allocate_ui(egui::vec2(name_width, 0.0), |ui| {
        ui.set_min_width(name_width);
        let text = if is_paused { "Play time" } else { "Pause time" };
        button(ui, app, text, Action::Pause);
    });

    let Some(Document {
        shown: Some(shown),
        is_paused,
        ..
    }) = &mut app.document
    else {
        return;
    };
    let period = shown.session.scene().timer_period;
    let time = &mut shown.session.values.time;
    let before = *time;

    // The slider covers the timer's current period, and stops just short of the next.
    let mut within_period = before.rem_euclid(period);
    controls::fit_slider(ui);
    controls::slider(ui, &mut within_period, 0.0..=period * 0.9999, Numbers::Real);
    if within_period != before.rem_euclid(period) {
        *time = before.div_euclid(period) * period + within_period;
    }

    controls::number(ui, time, Numbers::Real, 0.02);
    *is_paused |= *time != before;
}

fn frames(ui: &mut Ui, app: &mut App) {
    button(ui, app, "Step", Action::StepFrame);
    button(ui, app, "Start again", Action::StartOver);
    if let Some(shown) = app.shown() {
        ui.label(format!("frame {}", shown.session.values.shown_frame()));
    }
}

/// Shows the buttons for the overlays, which are taken from the key bindings, and for the other views.
fn overlays(ui: &mut Ui, app: &mut App) {
    ui.horizontal_wrapped(|ui| {
        for binding in KEYS {
            let Action::Toggle(overlay) = binding.action else {
                continue;
            };
            // The tooltip is the overlay's `--help` text.
            let flag_value = overlay.to_possible_value().unwrap_or_default();
            let help = flag_value.get_help().map(ToString::to_string);
            button(ui, app, binding.description, binding.action)
                .on_hover_text(help.unwrap_or_default());
        }

        button(ui, app, "Freeze", Action::Freeze);
        button(ui, app, "Findings", Action::Findings);
        button(ui, app, "Measure", Action::Figures);
        if app
            .shown()
            .is_some_and(|shown| !shown.session.scene().buffers.is_empty())
        {
            button(ui, app, "Buffers", Action::Buffers);
        }
    });
}

fn editing(ui: &mut Ui, app: &mut App) {
    ui.horizontal_wrapped(|ui| {
        button(ui, app, "Drag points", Action::Handles);
        button(ui, app, "Undo", Action::Undo);
        button(ui, app, "Redo", Action::Redo);
        button(ui, app, "Write back", Action::WriteBack);
    });
}

/// Shows each dropped file, with a choice of the scene line that it replaces.
///
/// Any change is applied at once, and rebuilds the scene.
fn substitutes(ui: &mut Ui, app: &mut App) {
    let Some(editing) = app.document.as_ref().map(|document| &document.editing) else {
        return;
    };
    let Some(saved) = editing.saved() else {
        return;
    };

    let mut wanted = editing.substitutes().to_vec();
    // Each row needs its own egui ID.
    let mut rows = 0..;
    wanted.retain_mut(|substitute| {
        let places = substitute.kind.places(saved);
        ui.push_id(rows.next(), |ui| substitute_row(ui, substitute, &places))
            .inner
    });
    if wanted != editing.substitutes() {
        app.try_files(wanted);
    }
}

/// Shows one dropped file. Returns `false` if the user clicked Stop.
fn substitute_row(ui: &mut Ui, substitute: &mut Substitute, places: &[&Span]) -> bool {
    let line = |span: &Span| {
        let text = &span.source.text[span.whole_line().range];
        format!("{}: {}", span.line(), text.trim())
    };
    let name = substitute.path.file_name().unwrap_or_default();
    ui.label(format!("Trying {} in place of line", name.display()));

    let is_stopped = ui.horizontal(|ui| {
        let menu = ComboBox::from_id_salt("place")
            .selected_text(
                places
                    .get(substitute.place)
                    .map(|span| line(span))
                    .unwrap_or_default(),
            )
            .width(ui.available_width() - 50.0)
            .truncate();
        menu.show_ui(ui, |ui| {
            for (index, span) in places.iter().enumerate() {
                ui.selectable_value(&mut substitute.place, index, line(span));
            }
        });
        ui.button("Stop").clicked()
    });
    ui.separator();
    !is_stopped.inner
}

/// Shows the choice of what a drag moves, and the texture matrix.
fn camera(ui: &mut Ui, app: &mut App) {
    button(ui, app, "Reset view", Action::ResetCamera);
    row(ui, "Drag moves", |ui| {
        let target = &mut app.drag_target;
        ui.selectable_value(target, DragTarget::Eye, "Eye");
        ui.selectable_value(target, DragTarget::Global, "Global")
            .on_hover_text("Applied in the projection matrix, so eye coordinates do not change");
        ui.selectable_value(target, DragTarget::Texture, "Texture")
            .on_hover_text("The texture matrix");
    });

    let Some(shown) = app.shown_mut() else {
        return;
    };
    let texture = &mut shown.session.values.texture;
    row(ui, "Texture matrix", |ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        ui.add(bounded(&mut texture.shift.x, 1e6).speed(0.005).prefix("s "));
        ui.add(bounded(&mut texture.shift.y, 1e6).speed(0.005).prefix("t "));
        ui.add(bounded(&mut texture.degrees, 1e6).suffix("°"));
        ui.add(bounded(&mut texture.scale, 1e4).speed(0.005).prefix("×"));
    });
}

fn bounded(value: &mut f32, most: f64) -> DragValue<'_> {
    DragValue::new(value).range(-most..=most)
}

fn saving(ui: &mut Ui, app: &mut App) {
    let Some(picture_size) = app.shown().map(|shown| shown.session.size) else {
        return;
    };

    row(ui, "Screenshot", |ui| {
        let mut size = app.screenshot_size.unwrap_or(picture_size);
        for side in &mut size {
            ui.add(
                DragValue::new(side)
                    .range(1..=limits::SIDE.max)
                    .suffix(" px"),
            );
        }
        // `None` makes the size follow the viewport, until the user enters a different one.
        app.screenshot_size = (size != picture_size).then_some(size);
        button(ui, app, "Save", Action::Screenshot);
    });

    row(ui, "Case", |ui| {
        let name = TextEdit::singleline(&mut app.case_name);
        ui.add(name.hint_text("name").desired_width(120.0));
        button(ui, app, "Save", Action::SaveCase);
    });
}
