//! The actions that the user can trigger with a key or a button, and their key bindings.

use crate::panes::Pane;
use egui::{Key, KeyboardShortcut, Modifiers};
use inspect::overlay::Overlay;

#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    Toggle(Overlay),
    Freeze,
    Pane(Pane),
    PreviousStep,
    NextStep,
    Magnify,
    Shrink,
    Pause,
    StepFrame,
    StartOver,
    ResetCamera,
    ResetSettings,
    Handles,
    Undo,
    Redo,
    WriteBack,
    Screenshot,
    SaveCase,
    Reload,
    DrawAnyway,
    Gallery,
    Panel,
    Help,
    Dismiss,
    Quit,
}

/// A keyboard shortcut and the action that it triggers.
pub struct KeyBinding {
    pub shortcut: KeyboardShortcut,
    pub action: Action,
    pub description: &'static str,
}

const fn plain(key: Key, action: Action, description: &'static str) -> KeyBinding {
    KeyBinding {
        shortcut: KeyboardShortcut::new(Modifiers::NONE, key),
        action,
        description,
    }
}

/// Returns a binding for `key` with Ctrl held, or Command on a Mac.
const fn command(key: Key, action: Action, description: &'static str) -> KeyBinding {
    KeyBinding {
        shortcut: KeyboardShortcut::new(Modifiers::COMMAND, key),
        action,
        description,
    }
}

const fn shifted_command(key: Key, action: Action, description: &'static str) -> KeyBinding {
    KeyBinding {
        shortcut: KeyboardShortcut::new(Modifiers::COMMAND.plus(Modifiers::SHIFT), key),
        action,
        description,
    }
}

/// Every key binding. A shortcut with more modifiers must come before the same key with fewer, which would
/// otherwise consume the key press.
#[rustfmt::skip]
pub const KEYS: &[KeyBinding] = &[
    plain(Key::W, Action::Toggle(Overlay::Wireframe), "Wireframe"),
    plain(Key::C, Action::Toggle(Overlay::Cage), "Cage"),
    plain(Key::L, Action::Toggle(Overlay::Levels), "Levels"),
    plain(Key::T, Action::Toggle(Overlay::Tesscoord), "TessCoord"),
    plain(Key::P, Action::Toggle(Overlay::Patches), "Patches"),
    plain(Key::D, Action::Toggle(Overlay::Error), "Error"),
    plain(Key::U, Action::Toggle(Overlay::Size), "Size"),
    plain(Key::N, Action::Toggle(Overlay::Normals), "Normals"),
    plain(Key::K, Action::Toggle(Overlay::Cracks), "Cracks"),
    plain(Key::A, Action::Toggle(Overlay::Axes), "Axes"),
    plain(Key::V, Action::Toggle(Overlay::Labels), "Values"),
    plain(Key::F, Action::Freeze, "Freeze the tessellation, and move the camera"),
    plain(Key::Num1, Action::Pane(Pane::Draws), "List the passes and their draws"),
    plain(Key::Num2, Action::Pane(Pane::Textures), "Show the textures and render targets"),
    plain(Key::Num3, Action::Pane(Pane::State), "Show the chosen draw's state"),
    plain(Key::Num4, Action::Pane(Pane::Pixel), "Show a pixel's history"),
    plain(Key::ArrowUp, Action::PreviousStep, "Choose the step before, in the list of draws"),
    plain(Key::ArrowDown, Action::NextStep, "Choose the next step"),
    plain(Key::Plus, Action::Magnify, "Magnify the picture"),
    plain(Key::Equals, Action::Magnify, "Magnify the picture"),
    plain(Key::Minus, Action::Shrink, "Shrink the picture, until it fits"),
    plain(Key::I, Action::Pane(Pane::Findings), "Show the findings"),
    plain(Key::M, Action::Pane(Pane::Figures), "Measure the error and the waste"),
    plain(Key::Space, Action::Pause, "Pause or play"),
    plain(Key::Period, Action::StepFrame, "Step one frame"),
    plain(Key::Home, Action::StartOver, "Start again from the first frame"),
    plain(Key::B, Action::Pane(Pane::Buffers), "Show the buffers"),
    plain(Key::R, Action::ResetCamera, "Reset the camera"),
    plain(Key::Num0, Action::ResetSettings, "Reset every setting"),
    plain(Key::E, Action::Handles, "Drag control points and lights; hold X, Y or Z to constrain one to an axis"),
    shifted_command(Key::Z, Action::Redo, "Redo"),
    command(Key::Z, Action::Undo, "Undo"),
    shifted_command(Key::S, Action::WriteBack, "Write the points and values back to their files"),
    command(Key::S, Action::SaveCase, "Save this view as a case"),
    plain(Key::S, Action::Screenshot, "Save a screenshot"),
    plain(Key::F5, Action::Reload, "Reload"),
    plain(Key::G, Action::Gallery, "Gallery"),
    plain(Key::H, Action::Panel, "Hide or show the controls"),
    plain(Key::Questionmark, Action::Help, "These keys"),
    plain(Key::F1, Action::Help, "These keys"),
    plain(Key::Escape, Action::Dismiss, "Close this, or deselect the patch"),
    command(Key::Q, Action::Quit, "Quit"),
];

/// The mouse gestures and their effects, for the help card.
pub const GESTURES: [(&str, &str); 8] = [
    ("Drag", "Orbit"),
    ("Right drag, Shift+drag", "Pan"),
    ("Scroll", "Zoom"),
    ("Ctrl+drag", "Turn the scene, keeping eye coordinates"),
    ("Alt+scroll", "Magnify the picture; a drag then pans it"),
    (
        "Click",
        "Choose the draw and the patch there, and trace their shaders",
    ),
    ("Drop a scene, shaders or a folder", "Open them"),
    ("Drop a mesh or a picture", "Try it in the scene"),
];

/// Returns the actions whose keys were just pressed. Keys that a text field, a slider or an open menu uses are left to that.
pub fn pressed(context: &egui::Context, shows_gallery: bool) -> Vec<Action> {
    let is_free = |action: Action| match action {
        Action::Quit => true,

        // The gallery's search field always has the keyboard.
        Action::Dismiss if shows_gallery => true,
        // By the time that Escape arrives here, egui has already used it to leave a text field or a menu.
        Action::Dismiss => {
            !context.data(|data| data.get_temp(keyboard_taken_id()).unwrap_or(false))
        }
        Action::PreviousStep | Action::NextStep => {
            context.memory(|memory| memory.focused().is_none())
        }
        _ => !context.text_edit_focused(),
    };
    let mut actions = Vec::new();
    for binding in KEYS.iter().filter(|binding| is_free(binding.action)) {
        if context.input_mut(|input| input.consume_shortcut(&binding.shortcut)) {
            actions.push(binding.action);
        }
    }
    actions
}

fn keyboard_taken_id() -> egui::Id {
    egui::Id::unique("keyboard is taken")
}

/// Remembers whether a text field or a menu has the keyboard, for the next call of `pressed`. Call it at the end of each frame.
pub fn note_keyboard_owner(context: &egui::Context) {
    let is_taken = context.text_edit_focused() || context.any_popup_open();
    context.data_mut(|data| data.insert_temp(keyboard_taken_id(), is_taken));
}

impl Action {
    /// Returns the action's description and shortcut, for a tooltip.
    pub fn hint(self, context: &egui::Context) -> String {
        let Some(binding) = KEYS.iter().find(|binding| binding.action == self) else {
            return String::new();
        };
        let key = context.format_shortcut(&binding.shortcut);
        format!("{} ({key})", binding.description)
    }
}
