//! The panel of controls, to the left of the viewport.
//!
//! `show` lists its sections from top to bottom, and each has a function below. egui is an immediate-mode
//! library, so each function both draws its widgets and applies the user's input to `app`. The *shown* scene
//! is the last one that loaded successfully. A *case* is a named set of values that is saved in the scene
//! file.

use diagnostics::{Code, Span};
use egui::{Align, Button, ComboBox, Label, Layout, RichText, Ui};
use scene::{Scene, Values};

use super::controls::{self, Numbers};
use super::style;
use super::toolbar::{self, button};
use crate::actions::Action;
use crate::app::App;
use crate::document::Document;
use crate::frame_size::FrameSize;
use crate::substitutes::Substitute;

/// Shows the panel. What acts on the whole scene stays at the top, and the settings scroll below it.
pub fn show(ui: &mut Ui, app: &mut App, picture_scale: f32) {
    ui.add_space(4.0);
    ui.horizontal(|ui| header(ui, app));
    toolbar::show(ui, app, picture_scale);
    if app
        .shown()
        .is_some_and(|shown| shown.is_animated || shown.session.renderer.carries_state_over())
    {
        ui.horizontal_top(|ui| time(ui, app));
    }
    ui.separator();

    egui::ScrollArea::vertical()
        .auto_shrink(false)
        .show(ui, |ui| {
            substitutes(ui, app);
            cases_and_settings(ui, app);
        });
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
        view,
        frame_size,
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

    let mut is_changed = false;

    let scene = shown.session.renderer.scene();
    for message in &scene.messages {
        ui.label(RichText::new(message).italics());
    }

    if !scene.cases.is_empty() {
        if let Some(chosen) = case_buttons(ui, scene, &shown.session.values) {
            // The size of the case before does not outlive it.
            if chosen.size.is_some() || shown.session.values.size.is_some() {
                *frame_size = FrameSize::at_start(scene, chosen.size);
            }
            is_changed = true;
            // A case that sets a time is meant to show that moment, so pause.
            *is_paused |= chosen.time != 0.0 || chosen.steps != 0;
            shown.session.values = chosen;
            shown.restart();
        }
        ui.separator();
    }

    is_changed |= controls::settings(ui, shown, view.chosen, &mut app.filter);
    if is_changed {
        app.settings_changed();
    }
}

/// Shows a button for the scene's start and for each case, and returns the values of the one that was clicked.
fn case_buttons(ui: &mut Ui, scene: &Scene, current: &Values) -> Option<Values> {
    let cases = scene
        .cases
        .iter()
        .filter_map(|case| Some((case.name.as_str(), Values::of_case(scene, &case.name).ok()?)));
    let presets = std::iter::once(("start", Values::new(scene))).chain(cases);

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
    /// Room for the longest time that is shown, such as 0.06268.
    const TIME_FIELD_WIDTH: f32 = 70.0;
    /// About a digit's width. The slider gives way as the frame's number grows.
    const CHARACTER_WIDTH: f32 = 7.0;

    let is_paused = app
        .document
        .as_ref()
        .is_some_and(|document| document.is_paused);
    ui.spacing_mut().item_spacing.x = 3.0;
    let play = button(
        ui,
        app,
        if is_paused { "Play" } else { "Pause" },
        Action::Pause,
    );
    ui.add_space((42.0 - play.rect.width()).max(0.0));
    button(ui, app, "Step", Action::StepFrame);
    button(ui, app, "⏮", Action::StartOver);

    let Some(Document {
        shown: Some(shown),
        is_paused,
        ..
    }) = &mut app.document
    else {
        return;
    };
    let period = shown.session.scene().timer_period;
    let frame_label = format!("frame {}", shown.session.values.shown_frame());
    let time = &mut shown.session.values.time;
    let before = *time;

    // The slider covers the timer's current period, and stops just short of the next.
    let mut within_period = before.rem_euclid(period);
    let labels_width = TIME_FIELD_WIDTH + CHARACTER_WIDTH * frame_label.len() as f32;
    ui.spacing_mut().slider_width = (ui.available_width() - labels_width).max(20.0);
    controls::slider(ui, &mut within_period, 0.0..=period * 0.9999, Numbers::Real);
    if within_period != before.rem_euclid(period) {
        *time = before.div_euclid(period) * period + within_period;
    }

    controls::number(ui, time, Numbers::Real, 0.02);
    *is_paused |= *time != before;
    ui.weak(frame_label);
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
