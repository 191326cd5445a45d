//! A widget for each setting of a scene.

use egui::{CollapsingHeader, ComboBox, DragValue, Label, Slider, SliderClamping, Ui};

use crate::scene::{Control, Scene, Setting};

pub const NAME_WIDTH: f32 = 112.0;
/// What a row keeps for the number and the reset button.
const TAIL_WIDTH: f32 = 84.0;

pub fn fit_slider(ui: &mut Ui) {
    ui.spacing_mut().slider_width = (ui.available_width() - TAIL_WIDTH).max(20.0);
}

/// A name in the left column, and `content` beside it.
pub fn row<T>(ui: &mut Ui, name: &str, content: impl FnOnce(&mut Ui) -> T) -> T {
    let line = |ui: &mut Ui| {
        let size = egui::vec2(NAME_WIDTH, ui.spacing().interact_size.y);
        ui.allocate_ui_with_layout(
            size,
            egui::Layout::left_to_right(egui::Align::Center),
            |ui| {
                ui.set_min_size(size);
                ui.add(Label::new(name).truncate());
            },
        );
        fit_slider(ui);
        content(ui)
    };
    ui.horizontal_top(line).inner
}

/// A number to drag or type. It changes only when the user changes it: showing it rounded does not
/// round it.
pub fn number(ui: &mut Ui, value: &mut f64, is_whole: bool, speed: f64) {
    let mut shown = *value;
    let field = DragValue::new(&mut shown)
        .speed(speed)
        .update_while_editing(false);
    if ui
        .add(field.custom_formatter(|number, _| crate::diagnostic::rounded(number)))
        .changed()
        && (shown as f32).is_finite()
    {
        *value = if is_whole { shown.round() } else { shown };
    }
}

pub fn slider(ui: &mut Ui, value: &mut f64, [least, greatest]: [f64; 2], is_whole: bool) {
    let mut shown = *value;
    let slider = Slider::new(&mut shown, least..=greatest)
        .clamping(SliderClamping::Never)
        .show_value(false);
    if ui
        .add(if is_whole { slider.integer() } else { slider })
        .changed()
    {
        *value = shown;
    }
}

fn numbers(ui: &mut Ui, values: &mut [f64], is_whole: bool) {
    ui.vertical(|ui| {
        for line in values.chunks_mut(if values.len() == 9 { 3 } else { 4 }) {
            ui.horizontal(|ui| {
                ui.spacing_mut().item_spacing.x = 2.0;
                line.iter_mut().for_each(|value| {
                    number(ui, value, is_whole, if is_whole { 0.05 } else { 0.01 })
                });
            });
        }
    });
}

fn color(ui: &mut Ui, value: &mut [f64]) {
    // The numbers are what the screen is sent, so they are what egui calls sRGB.
    let mut bytes = std::array::from_fn(|channel| (value[channel] * 255.0).round() as u8);
    if ui
        .color_edit_button_srgba_unmultiplied(&mut bytes)
        .changed()
    {
        value
            .iter_mut()
            .zip(bytes)
            .for_each(|(channel, byte)| *channel = (f64::from(byte) / 0.255).round() / 1000.0);
    }
    let typed = |ui: &mut Ui| numbers(ui, value, false);
    egui::containers::menu::MenuButton::new("r g b a")
        .config(
            egui::containers::menu::MenuConfig::new()
                .close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside),
        )
        .ui(ui, typed);
}

fn control(ui: &mut Ui, setting: &Setting, value: &mut Vec<f64>, is_whole: bool) {
    match &setting.control {
        Control::Slider { least, greatest } => {
            slider(ui, &mut value[0], [*least, *greatest], is_whole);
            number(ui, &mut value[0], is_whole, (greatest - least) / 400.0);
        }
        Control::Checkbox => {
            let mut is_on = value[0] != 0.0;
            if ui.checkbox(&mut is_on, "").changed() {
                value[0] = u8::from(is_on).into();
            }
        }
        Control::Color => color(ui, value),
        Control::Choice(choices) => {
            let menu = ComboBox::from_id_salt("choice").selected_text(setting.describe(value));
            menu.width(ui.available_width() - 30.0)
                .truncate()
                .show_ui(ui, |ui| {
                    (0..).zip(choices).for_each(|(index, word)| {
                        drop(ui.selectable_value(&mut value[0], f64::from(index), word))
                    });
                });
        }
        Control::Numbers => numbers(ui, value, is_whole),
    }
    if *value != setting.value {
        let reset = |ui: &mut Ui| {
            ui.small_button(egui::RichText::new("↺").monospace().size(14.0))
                .on_hover_text(format!("Back to {}", setting.describe(&setting.value)))
        };
        if ui
            .with_layout(egui::Layout::right_to_left(egui::Align::Min), reset)
            .inner
            .clicked()
        {
            value.clone_from(&setting.value);
        }
    }
}

/// The heading that a setting goes under: its program, with both commands of default levels as one.
fn heading(setting: &Setting) -> String {
    setting
        .group
        .replace("OuterLevels", "Levels")
        .replace("InnerLevels", "Levels")
}

pub fn settings(ui: &mut Ui, scene: &Scene, values: &mut [Vec<f64>], whole: &[bool]) {
    let mut first = 0;
    for group in scene.settings.chunk_by(|a, b| heading(a) == heading(b)) {
        CollapsingHeader::new(heading(&group[0]))
            .id_salt(first)
            .default_open(true)
            .show_unindented(ui, |ui| {
                for (index, setting) in (first..).zip(group) {
                    ui.push_id(index, |ui| {
                        row(ui, &setting.name, |ui| {
                            control(ui, setting, &mut values[index], whole[index])
                        })
                    });
                }
            });
        first += group.len();
    }
}
