//! The rows at the top of the controls: the menus, the buttons of the panes, and the frame's size.

use clap::ValueEnum;
use diagnostics::limits;
use egui::containers::menu::{MenuButton, MenuConfig};
use egui::{Button, ComboBox, DragValue, PopupCloseBehavior, Response, TextEdit, Ui};

use super::controls::row;
use crate::actions::{Action, KEYS};
use crate::app::App;
use crate::frame_size::FrameSize;
use crate::magnifier::Magnifier;
use crate::orbit::DragTarget;
use crate::panes::Pane;

/// The width of a menu that has rows of names and values.
const MENU_WIDTH: f32 = 330.0;

/// `picture_scale` is the number of the screen's pixels that one of the picture's takes.
pub fn show(ui: &mut Ui, app: &mut App, picture_scale: f32) {
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        ui.horizontal_wrapped(|ui| {
            menu(ui, "Overlays", |ui| overlays(ui, app));
            menu(ui, "Camera", |ui| camera(ui, app));
            menu(ui, "Edit", |ui| editing(ui, app));
            menu(ui, "Save", |ui| saving(ui, app));
        });
        ui.horizontal_wrapped(|ui| {
            let has_buffers = app
                .shown()
                .is_some_and(|shown| !shown.session.scene().buffers.is_empty());
            ui.spacing_mut().button_padding.x = if has_buffers { 2.0 } else { 6.0 };
            let panes = [
                Pane::Draws,
                Pane::Textures,
                Pane::State,
                Pane::Findings,
                Pane::Figures,
            ];
            for pane in panes
                .into_iter()
                .chain(has_buffers.then_some(Pane::Buffers))
            {
                button(ui, app, pane.title(), Action::Pane(pane));
            }
        });
        ui.horizontal(|ui| frame_size(ui, app, picture_scale));
    });
}

/// Shows a menu that stays open while the user works in it.
fn menu(ui: &mut Ui, title: &str, content: impl FnOnce(&mut Ui)) {
    let stays_open = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    MenuButton::from_button(Button::new(title).right_text("⏷"))
        .config(stays_open)
        .ui(ui, content);
}

/// Whether `action` switches something that is now on.
fn is_on(app: &App, action: Action) -> bool {
    let Some(document) = &app.document else {
        return false;
    };
    match action {
        Action::Help => app.shows_help,
        Action::Handles => document.shows_handles,
        Action::Toggle(overlay) => document.view.overlays.contains(&overlay),
        Action::Freeze => document.view.frozen.is_some(),
        Action::Pane(pane) => document.panes.is_open(pane),
        _ => false,
    }
}

fn is_possible(app: &App, action: Action) -> bool {
    let editing = app.document.as_ref().map(|document| &document.editing);
    match (action, editing, app.shown()) {
        (Action::Undo, Some(editing), _) => editing.history.can_undo(),
        (Action::Redo, Some(editing), _) => editing.history.can_redo(),
        (Action::WriteBack, Some(editing), Some(shown)) => {
            editing.differs_from_files(&shown.session.values)
        }
        _ => true,
    }
}

fn trigger(ui: &mut Ui, app: &mut App, button: Button<'_>, action: Action) -> Response {
    let response = ui.add_enabled(
        is_possible(app, action),
        button.selected(is_on(app, action)),
    );
    if response.clicked() {
        app.act(action);
    }
    response
}

/// Shows a button that triggers `action`. A button that switches something is highlighted while that is on.
pub fn button(ui: &mut Ui, app: &mut App, text: &str, action: Action) -> Response {
    trigger(ui, app, Button::new(text), action).on_hover_text(action.hint(ui.ctx()))
}

/// Shows a menu's entry for `action`, with its key.
fn entry(ui: &mut Ui, app: &mut App, text: &str, action: Action) -> Response {
    let key = KEYS
        .iter()
        .find(|binding| binding.action == action)
        .map(|binding| ui.ctx().format_shortcut(&binding.shortcut));
    trigger(
        ui,
        app,
        Button::new(text).shortcut_text(key.unwrap_or_default()),
        action,
    )
}

/// Shows the overlays, which are taken from the key bindings.
fn overlays(ui: &mut Ui, app: &mut App) {
    for binding in KEYS {
        if let Action::Toggle(overlay) = binding.action {
            // The tooltip is the overlay's `--help` text.
            let flag_value = overlay.to_possible_value().unwrap_or_default();
            let help = flag_value.get_help().map(ToString::to_string);
            entry(ui, app, binding.description, binding.action)
                .on_hover_text(help.unwrap_or_default());
        }
    }
}

/// Shows the frame's size, where that comes from, and how far the picture is magnified.
fn frame_size(ui: &mut Ui, app: &mut App, picture_scale: f32) {
    let Some(document) = &mut app.document else {
        return;
    };
    let Some(size) = document.shown.as_ref().map(|shown| shown.session.size) else {
        return;
    };
    let choice = &mut document.frame_size;
    let choices = [
        (FrameSize::Scene, "Scene's size"),
        (FrameSize::WINDOW, "Window's size"),
        (FrameSize::Typed(size), "Typed size"),
    ];
    let is_chosen =
        |other: &FrameSize| std::mem::discriminant(other) == std::mem::discriminant(choice);
    let current = choices
        .iter()
        .find(|(other, _)| is_chosen(other))
        .map_or("", |(_, name)| name);
    ComboBox::from_id_salt("frame size")
        .selected_text(current)
        .width(104.0)
        .show_ui(ui, |ui| {
            for (other, name) in choices {
                if ui.selectable_label(name == current, name).clicked() {
                    *choice = other;
                }
            }
        });

    let mut typed = size;
    let side = |side| {
        DragValue::new(side)
            .range(1..=limits::SIDE.max)
            .update_while_editing(false)
    };
    let [width, height] = &mut typed;
    ui.add(side(width))
        .on_hover_text("The frame's width in pixels");
    ui.label("×");
    ui.add(side(height))
        .on_hover_text("The frame's height in pixels");
    if typed != size {
        *choice = FrameSize::Typed(typed);
    }

    let scale = Button::new(format!("{:.0}%", 100.0 * picture_scale))
        .selected(!document.magnifier.is_fitted());
    if ui
        .add(scale)
        .on_hover_text(
            "The picture's scale. Magnify it with + or Alt+scroll, and click here to fit it again",
        )
        .clicked()
    {
        document.magnifier = Magnifier::default();
    }
}

fn editing(ui: &mut Ui, app: &mut App) {
    entry(ui, app, "Drag points", Action::Handles);
    entry(ui, app, "Undo", Action::Undo);
    entry(ui, app, "Redo", Action::Redo);
    entry(ui, app, "Reset every setting", Action::ResetSettings);
    entry(ui, app, "Write back to the files", Action::WriteBack);
}

/// Shows the choice of what a drag moves, and the texture matrix.
fn camera(ui: &mut Ui, app: &mut App) {
    ui.set_width(MENU_WIDTH);
    entry(ui, app, "Reset the view", Action::ResetCamera);
    entry(ui, app, "Freeze the tessellation", Action::Freeze);
    ui.separator();
    ui.reset_style();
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

    ui.set_width(MENU_WIDTH);
    // In a menu's own style, buttons and numbers have no frames.
    ui.reset_style();
    row(ui, "Screenshot", |ui| {
        let mut size = app.screenshot_size.unwrap_or(picture_size);
        for side in &mut size {
            ui.add(
                DragValue::new(side)
                    .range(1..=limits::SIDE.max)
                    .suffix(" px"),
            );
        }
        // `None` makes the size follow the frame's, until the user enters a different one.
        app.screenshot_size = (size != picture_size).then_some(size);
        button(ui, app, "Save", Action::Screenshot);
    });

    row(ui, "Case", |ui| {
        let name = TextEdit::singleline(&mut app.case_name);
        ui.add(name.hint_text("name").desired_width(120.0));
        button(ui, app, "Save", Action::SaveCase);
    });
}
