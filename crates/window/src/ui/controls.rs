//! The widgets for editing a scene's settings.
//!
//! A *setting* is a value in the scene that the window can change. It is always stored as a list of `f64`: a
//! checkbox is 0 or 1, and a drop-down is the index of its choice. `settings` lays out the list, and
//! `control` chooses the widget for each one.

use std::ops::RangeInclusive;

use diagnostics::{counted, rounded};
use egui::containers::menu::{MenuButton, MenuConfig};
use egui::{
    Align, CollapsingHeader, Color32, ComboBox, DragValue, Label, Layout, PopupCloseBehavior,
    RichText, Slider, SliderClamping, TextStyle, Ui,
};
use render::Renderer;
use scene::{Control, Setting, SettingId, Step};

use crate::shown::ShownScene;

/// The minimum width of the column of names, which otherwise takes a third of the panel.
const MIN_NAME_WIDTH: f32 = 100.0;
/// A setting with more numbers than this starts collapsed.
const MANY_NUMBERS: usize = 16;
/// A list with more settings than this gets a filter box.
const MANY_SETTINGS: usize = 16;
/// A scene with more settings than this lists only those of the chosen draw, and a filter lists no more than this.
const MAX_LISTED: usize = 64;
/// The width that a row reserves after its slider, for the number and the reset button.
const TAIL_WIDTH: f32 = 84.0;
const RESET_WIDTH: f32 = 26.0;

/// The kind of number that a widget produces.
#[derive(Clone, Copy, PartialEq)]
pub enum Numbers {
    Real,
    Integer,
}

/// Sizes the next slider to fill the space left in its row.
fn fit_slider(ui: &mut Ui) {
    ui.spacing_mut().slider_width = (ui.available_width() - TAIL_WIDTH).max(20.0);
}

fn name_width(ui: &Ui) -> f32 {
    (ui.max_rect().width() / 3.0).floor().max(MIN_NAME_WIDTH)
}

/// Shows `name` in the left column and `content` beside it. A name too long for the column goes on a line
/// above.
pub fn row(ui: &mut Ui, name: &str, content: impl FnOnce(&mut Ui)) {
    let size = egui::vec2(name_width(ui), ui.spacing().interact_size.y);
    let font = TextStyle::Body.resolve(ui.style());
    let text = ui
        .painter()
        .layout_no_wrap(name.into(), font, Color32::PLACEHOLDER);
    let fits = text.size().x <= size.x;
    if !fits {
        ui.add(Label::new(name).wrap());
        ui.add_space(-ui.spacing().item_spacing.y);
    }

    ui.horizontal_top(|ui| {
        ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| {
            ui.set_min_size(size);
            if fits {
                ui.label(name);
            }
        });

        fit_slider(ui);
        content(ui);
    });
}

/// Shows a number to drag or type. It is displayed rounded, but `value` changes only when the user edits it.
pub fn number(ui: &mut Ui, value: &mut f64, numbers: Numbers, speed: f64) {
    let mut edited = *value;
    let field = DragValue::new(&mut edited)
        .speed(speed)
        .update_while_editing(false)
        .custom_formatter(|number, _| rounded(number));

    if ui.add(field).changed() && (edited as f32).is_finite() {
        *value = match numbers {
            Numbers::Real => edited,
            Numbers::Integer => edited.round(),
        };
    }
}

/// Shows a slider. `value` changes only when the user moves it, so a value outside `range` is kept.
pub fn slider(ui: &mut Ui, value: &mut f64, range: RangeInclusive<f64>, numbers: Numbers) {
    let mut edited = *value;
    let mut slider = Slider::new(&mut edited, range)
        .clamping(SliderClamping::Never)
        .show_value(false);
    if numbers == Numbers::Integer {
        slider = slider.integer();
    }

    if ui.add(slider).changed() {
        *value = edited;
    }
}

fn number_grid(ui: &mut Ui, values: &mut [f64], per_line: usize, numbers: Numbers) {
    let speed = if numbers == Numbers::Integer {
        0.05
    } else {
        0.01
    };

    // A line that is too long scrolls. Otherwise it would widen the whole list, and push the other rows' numbers out of view.
    let width = ui.available_width() - RESET_WIDTH;
    egui::ScrollArea::horizontal()
        .max_width(width)
        .show(ui, |ui| {
            ui.vertical(|ui| {
                for line in values.chunks_mut(per_line) {
                    ui.horizontal(|ui| {
                        ui.spacing_mut().item_spacing.x = 2.0;
                        for value in line {
                            number(ui, value, numbers, speed);
                        }
                    });
                }
            });
        });
}

fn checkbox(ui: &mut Ui, value: &mut f64) {
    let mut is_on = *value != 0.0;
    if ui.checkbox(&mut is_on, "").changed() {
        *value = u8::from(is_on).into();
    }
}

fn color(ui: &mut Ui, value: &mut [f64]) {
    // The values go to the screen unconverted, so they are what egui calls sRGB.
    let mut bytes = std::array::from_fn(|channel| (value[channel] * 255.0).round() as u8);
    if ui
        .color_edit_button_srgba_unmultiplied(&mut bytes)
        .changed()
    {
        for (channel, byte) in value.iter_mut().zip(bytes) {
            // Three decimals distinguish all 256 byte values, and keep a saved case short.
            *channel = (f64::from(byte) / 255.0 * 1000.0).round() / 1000.0;
        }
    }

    let stays_open = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    MenuButton::new("r g b a").config(stays_open).ui(ui, |ui| {
        ui.set_min_width(240.0);
        number_grid(ui, value, 4, Numbers::Real)
    });
}

fn drop_down(ui: &mut Ui, value: &mut f64, choices: &[String]) {
    let current = choices.get(*value as usize).map_or("", String::as_str);
    let menu = ComboBox::from_id_salt("choice")
        .selected_text(current)
        .width(ui.available_width() - 30.0)
        .truncate();

    menu.show_ui(ui, |ui| {
        for (index, word) in choices.iter().enumerate() {
            ui.selectable_value(value, index as f64, word);
        }
    });
}

fn reset_button(ui: &mut Ui, setting: &Setting, value: &mut Vec<f64>) {
    ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
        let button = ui.small_button(RichText::new("↺").monospace().size(14.0));
        let hint = format!("Back to {}", setting.describe(&setting.value));
        if button.on_hover_text(hint).clicked() {
            value.clone_from(&setting.value);
        }
    });
}

/// Returns how many of a setting's numbers to show per line: one vector of an array, three for a `mat3`,
/// otherwise four.
fn numbers_per_line(renderer: &Renderer, setting: &Setting, id: SettingId) -> usize {
    // A setting's group is the name of its program.
    let mut programs = renderer
        .programs()
        .filter(|call| call.scene().programs[call.line].name == setting.group);
    let vector = programs.next().and_then(|call| {
        call.bindings
            .setting_vectors()
            .find(|vector| vector.setting == id && vector.numbers.len() > 1)
    });
    match vector {
        Some(vector) => vector.numbers.len(),
        None if setting.value.len() == 9 => 3,
        None => 4,
    }
}

/// Shows the widget for one setting, and a reset button if `value` differs from the scene's.
fn control(
    ui: &mut Ui,
    setting: &Setting,
    value: &mut Vec<f64>,
    per_line: usize,
    numbers: Numbers,
) {
    match &setting.control {
        Control::Slider { least, greatest } => {
            slider(ui, &mut value[0], *least..=*greatest, numbers);
            // A drag of 400 points on the number covers the slider's range.
            number(ui, &mut value[0], numbers, (greatest - least) / 400.0);
        }
        Control::Checkbox => checkbox(ui, &mut value[0]),
        Control::Color => color(ui, value),
        Control::Choice(choices) => drop_down(ui, &mut value[0], choices),
        Control::Numbers if value.len() > MANY_NUMBERS => {
            let folded = CollapsingHeader::new(counted(value.len() as u64, "number"));
            ui.vertical(|ui| {
                folded.show_unindented(ui, |ui| number_grid(ui, value, per_line, numbers))
            });
        }
        Control::Numbers => number_grid(ui, value, per_line, numbers),
        Control::Word(word) => {
            ui.monospace(word);
        }
    }

    if *value != setting.value {
        reset_button(ui, setting, value);
    }
}

/// Returns the heading for a setting: its group, with `OuterLevels` and `InnerLevels` merged as `Levels`.
fn heading(setting: &Setting) -> String {
    setting
        .group
        .replace("OuterLevels", "Levels")
        .replace("InnerLevels", "Levels")
}

/// Returns the settings to list: those that match the filter or, in a large scene with no filter, those of one step.
fn listed<'a>(
    ui: &mut Ui,
    renderer: &'a Renderer,
    chosen: Option<usize>,
    filter: &str,
) -> Vec<(SettingId, &'a Setting)> {
    let scene = renderer.scene();
    let wanted = filter.trim().to_lowercase();
    if wanted.is_empty() && scene.settings.len() > MAX_LISTED {
        let program = match chosen.map(|step| scene.steps[step]) {
            Some(Step::Draw(draw)) => Some(renderer.call(draw).program()),
            Some(Step::Dispatch(dispatch)) => Some(renderer.dispatch(dispatch).program),
            _ => renderer.calls().next().map(|call| call.program()),
        };
        if let Some(program) = program {
            if scene.draws.len() > 1 {
                ui.weak(format!(
                    "Settings of the draw on line {}",
                    program.span.line()
                ))
                .on_hover_text(
                    "To see another draw's, click it in the picture or in the Draws pane",
                );
            }
            return program
                .settings()
                .into_iter()
                .map(|id| (id, &scene.settings[id]))
                .collect();
        }
    }

    let is_wanted = |(_, setting): &(SettingId, &Setting)| {
        wanted.is_empty() || setting.full_name().to_lowercase().contains(&wanted)
    };
    let mut found: Vec<_> = scene
        .settings
        .iter()
        .filter(is_wanted)
        .take(MAX_LISTED + 1)
        .collect();
    if found.len() > MAX_LISTED {
        ui.weak(format!("The first {MAX_LISTED} that match"));
        found.truncate(MAX_LISTED);
    }
    found
}

/// Shows the settings, with a heading over consecutive settings of the same group. `chosen` is the index of the chosen step.
/// Returns whether the user has changed one.
pub fn settings(
    ui: &mut Ui,
    shown: &mut ShownScene,
    chosen: Option<usize>,
    filter: &mut String,
) -> bool {
    let renderer = &shown.session.renderer;
    let values = &mut shown.session.values.settings;
    if renderer.scene().settings.len() > MANY_SETTINGS {
        ui.add(
            egui::TextEdit::singleline(filter)
                .hint_text("filter the settings")
                .desired_width(f32::INFINITY),
        );
    } else {
        filter.clear();
    }
    let all = listed(ui, renderer, chosen, filter);
    let mut is_changed = false;

    for group in all.chunk_by(|(_, one), (_, next)| heading(one) == heading(next)) {
        let (first_id, first) = group[0];
        let header = CollapsingHeader::new(heading(first))
            .id_salt(first_id)
            .default_open(true);

        header.show_unindented(ui, |ui| {
            for &(id, setting) in group {
                let is_integer = shown.integer_settings.contains(&id);
                let numbers = if is_integer {
                    Numbers::Integer
                } else {
                    Numbers::Real
                };

                let value = &mut values[id];
                let before = value.clone();
                let is_grid = setting.control == Control::Numbers && value.len() > 3;
                ui.push_id(id, |ui| {
                    // Four numbers to a line need the pane's whole width.
                    if is_grid {
                        ui.label(&setting.name);
                        ui.add_space(-ui.spacing().item_spacing.y);
                        let per_line = numbers_per_line(renderer, setting, id);
                        ui.horizontal_top(|ui| control(ui, setting, value, per_line, numbers));
                        return;
                    }
                    row(ui, &setting.name, |ui| {
                        control(ui, setting, value, 4, numbers);
                        if shown.texture_unit_settings.contains(&id)
                            && setting.control == Control::Numbers
                        {
                            let size = egui::vec2(0.0, ui.spacing().interact_size.y);
                            ui.add_sized(
                                size,
                                Label::new(egui::RichText::new("texture unit").weak()).extend(),
                            );
                        }
                    });
                });
                is_changed |= *value != before;
            }
        });
    }
    is_changed
}
