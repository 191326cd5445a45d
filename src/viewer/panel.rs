//! The panel beside the picture.

use clap::ValueEnum;
use egui::{Button, CollapsingHeader, Color32, DragValue, Rect, Response, RichText, TextEdit, Ui};

use super::{
    actions::{Action, KEYS},
    app::App,
    controls::{self, row},
    orbit::Handle,
};
use crate::{files, limits, scene::Values};

pub const WIDTH: u32 = 350;
pub const ACCENT: Color32 = Color32::from_rgb(38, 122, 128);

pub fn set_style(context: &egui::Context) {
    context.set_theme(egui::Theme::Dark);
    context.all_styles_mut(|style| {
        style.spacing.item_spacing = egui::vec2(6.0, 5.0);
        style.interaction.selectable_labels = false;
        let visuals = &mut style.visuals;
        (visuals.panel_fill, visuals.window_fill) =
            (Color32::from_rgb(28, 32, 36), Color32::from_rgb(28, 32, 36));
        visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(200);
        visuals.widgets.inactive.fg_stroke.color = Color32::from_gray(215);
        (visuals.selection.bg_fill, visuals.selection.stroke.color) = (ACCENT, Color32::WHITE);
        visuals.slider_trailing_fill = true;
        // A blinking cursor would keep the window awake.
        visuals.text_cursor.blink = false;
    });
}

fn section(ui: &mut Ui, title: &str, is_open: bool, content: impl FnOnce(&mut Ui)) {
    ui.separator();
    CollapsingHeader::new(title)
        .default_open(is_open)
        .show_unindented(ui, content);
}

impl App {
    /// A button that does what its key does.
    pub(super) fn button(
        &mut self,
        ui: &mut Ui,
        text: &str,
        action: Action,
        is_on: bool,
    ) -> Response {
        let response = ui.add(Button::new(text).selected(is_on));
        if response.clicked() {
            self.act(action);
        }
        response.on_hover_text(action.hint(ui.ctx()))
    }

    fn cases_and_settings(&mut self, ui: &mut Ui) {
        let Some(live) = &mut self.live else { return };
        let (scene, values) = (live.session.renderer.scene(), &mut live.session.values);
        let before = values.settings.clone();
        for message in &scene.messages {
            ui.label(RichText::new(message).italics());
        }
        if !scene.cases.is_empty() {
            let named = scene.cases.iter().filter_map(|case| {
                Some((case.name.as_str(), Values::of_case(scene, &case.name).ok()?))
            });
            ui.horizontal_wrapped(|ui| {
                for (name, preset) in [("start", Values::new(scene))].into_iter().chain(named) {
                    let is_current = preset
                        == Values {
                            time: preset.time,
                            frame: preset.frame,
                            ..values.clone()
                        };
                    if ui
                        .add(Button::new(name).selected(
                            is_current && (preset.time == 0.0 || preset.time == values.time),
                        ))
                        .clicked()
                    {
                        self.is_paused |= preset.time != 0.0;
                        *values = preset;
                    }
                }
            });
            ui.separator();
        }
        controls::settings(ui, scene, &mut values.settings, &live.whole);
        if values.settings != before {
            self.follow_choices();
        }
    }

    fn time(&mut self, ui: &mut Ui) {
        ui.allocate_ui(egui::vec2(controls::NAME_WIDTH, 0.0), |ui| {
            ui.set_min_width(controls::NAME_WIDTH);
            self.button(
                ui,
                if self.is_paused {
                    "Play time"
                } else {
                    "Pause time"
                },
                Action::Pause,
                false,
            );
        });
        controls::fit_slider(ui);
        let Some(session) = self.live.as_mut().map(|live| &mut live.session) else {
            return;
        };
        let (period, time) = (session.scene().timer_period, &mut session.values.time);
        let (before, mut within) = (*time, time.rem_euclid(period));

        controls::slider(ui, &mut within, [0.0, period * 0.9999], false);
        if within != before.rem_euclid(period) {
            *time = before.div_euclid(period) * period + within;
        }
        controls::number(ui, time, false, 0.02);
        self.is_paused |= *time != before;
    }

    fn overlays(&mut self, ui: &mut Ui) {
        ui.horizontal_wrapped(|ui| {
            for (_, action, name) in KEYS {
                if let Action::Toggle(overlay) = action {
                    let help = overlay
                        .to_possible_value()
                        .and_then(|value| value.get_help().map(ToString::to_string));
                    self.button(ui, name, action, self.showing.overlays.contains(&overlay))
                        .on_hover_text(help.unwrap_or_default());
                }
            }
            self.button(ui, "Freeze", Action::Freeze, self.showing.frozen.is_some());
            self.button(
                ui,
                "Findings",
                Action::Findings,
                self.showing.wants_findings,
            );
        });
    }

    fn camera(&mut self, ui: &mut Ui) {
        row(ui, "Drag moves", |ui| {
            ui.selectable_value(&mut self.handle, Handle::Eye, "Eye");
            ui.selectable_value(&mut self.handle, Handle::Global, "Global")
                .on_hover_text("In the projection, so eye coordinates stay");
            ui.selectable_value(&mut self.handle, Handle::Texture, "Texture")
                .on_hover_text("The texture matrix");
        });

        let Some(texture) = self
            .live
            .as_mut()
            .map(|live| &mut live.session.values.texture)
        else {
            return;
        };
        row(ui, "Texture matrix", |ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            ui.add(
                DragValue::new(&mut texture.shift.x)
                    .speed(0.005)
                    .range(-1e6..=1e6)
                    .prefix("s "),
            );
            ui.add(
                DragValue::new(&mut texture.shift.y)
                    .speed(0.005)
                    .range(-1e6..=1e6)
                    .prefix("t "),
            );
            ui.add(
                DragValue::new(&mut texture.degrees)
                    .range(-1e6..=1e6)
                    .suffix("°"),
            );
            ui.add(
                DragValue::new(&mut texture.scale)
                    .speed(0.005)
                    .range(-1e4..=1e4)
                    .prefix("×"),
            );
        });
    }

    fn saving(&mut self, ui: &mut Ui) {
        let Some(own_size) = self.live.as_ref().map(|live| live.session.size) else {
            return;
        };
        row(ui, "Screenshot", |ui| {
            let mut size = self.screenshot_size.unwrap_or(own_size);
            for side in &mut size {
                ui.add(
                    DragValue::new(side)
                        .range(1..=limits::SIDE.most)
                        .suffix(" px"),
                );
            }
            self.screenshot_size = Some(size).filter(|size| *size != own_size);
            self.button(ui, "Save", Action::Screenshot, false);
        });
        row(ui, "Case", |ui| {
            ui.add(
                TextEdit::singleline(&mut self.case_name)
                    .hint_text("name")
                    .desired_width(120.0),
            );
            self.button(ui, "Save", Action::SaveCase, false);
        });
    }

    /// Gives the place that is left for the frame's figures, which are not known until it has been
    /// drawn.
    pub(super) fn panel(&mut self, ui: &mut Ui) -> Rect {
        let status = egui::Panel::bottom("status")
            .frame(egui::Frame::NONE)
            .exact_size(22.0)
            .show(ui, |ui| ui.max_rect());
        self.inspector(ui);
        ui.add_space(6.0);
        ui.horizontal(|ui| {
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                self.button(ui, "Keys", Action::Help, self.has_help);
                self.button(ui, "Gallery", Action::Gallery, false);
                self.button(ui, "Reset view", Action::ResetCamera, false);
                let name = RichText::new(self.path.as_deref().map(files::stem).unwrap_or_default())
                    .heading()
                    .strong();
                ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                    ui.add(egui::Label::new(name).truncate())
                });
            });
        });
        ui.separator();
        egui::ScrollArea::vertical()
            .auto_shrink(false)
            .show(ui, |ui| {
                self.cases_and_settings(ui);
                if self.live.as_ref().is_some_and(|live| live.is_animated) {
                    ui.horizontal_top(|ui| self.time(ui));
                }
                section(ui, "Inspect", true, |ui| self.overlays(ui));
                section(ui, "Camera", true, |ui| self.camera(ui));
                section(ui, "Save", true, |ui| self.saving(ui));
            });
        status.inner
    }
}
