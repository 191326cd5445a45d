//! The pane that lists the textures and render targets, and chooses how one is shown in place of the frame.

use diagnostics::rounded;
use egui::{
    Button, Color32, DragValue, Frame, Margin, Panel, RichText, ScrollArea, Slider, TextEdit, Ui,
};
use gl_types::{TextureStorage, TextureTarget};
use inspect::textures::{INFINITY_COLOR, ImageSource, NAN_COLOR};
use scene::{Scene, Step};

use crate::document::Document;
use crate::shown::ShownScene;
use crate::view::{TextureView, ViewOptions};

const FACES: [&str; 6] = ["+x", "-x", "+y", "-y", "+z", "-z"];
/// A list of more textures than this gets a filter.
const MANY_TEXTURES: usize = 12;
const ROW_HEIGHT: f32 = 32.0;

#[derive(Default)]
pub struct TexturesPane {
    filter: String,
}

/// How the chosen draw uses a texture. The list is sorted by it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    Written,
    Read,
    Other,
}

impl TexturesPane {
    pub fn show(&mut self, ui: &mut Ui, document: &mut Document) {
        let Some(shown) = &document.shown else {
            return;
        };
        let scene = shown.session.scene();
        let probe = shown.session.probe();
        ui.weak(moment(scene, &document.view));
        ui.separator();
        // These controls go below the list, so that a click on a row does not move it from under the pointer.
        if let Some(texture) = &mut document.view.texture {
            let frame = Frame::NONE.inner_margin(Margin::symmetric(0, 6));
            let panel = Panel::bottom("texture controls")
                .frame(frame)
                .resizable(false);
            panel.show(ui, |ui| {
                if document.view.chosen.is_some() {
                    ui.horizontal(|ui| {
                        ui.selectable_value(&mut texture.is_after_step, false, "Before");
                        ui.selectable_value(&mut texture.is_after_step, true, "After");
                    });
                }
                let storage = texture.source.storage(&probe);
                choose_image(ui, &storage, texture);
                choose_display(ui, shown, &storage, texture);
            });
        }

        let mut sources = sources_by_role(shown, &document.view);
        if sources.len() > MANY_TEXTURES {
            ui.add(
                TextEdit::singleline(&mut self.filter)
                    .hint_text("filter")
                    .desired_width(f32::INFINITY),
            );
            let wanted = self.filter.trim().to_lowercase();
            sources.retain(|(_, source)| {
                wanted.is_empty() || source.name(scene).to_lowercase().contains(&wanted)
            });
        }

        let current = document.view.texture.map(|texture| texture.source);
        let mut clicked = None;
        ui.spacing_mut().item_spacing.y = 1.0;
        ScrollArea::vertical().auto_shrink(false).show_rows(
            ui,
            ROW_HEIGHT,
            sources.len(),
            |ui, visible| {
                for &(role, source) in &sources[visible] {
                    let role = match role {
                        Role::Written => "  (written)",
                        Role::Read => "  (read)",
                        Role::Other => "",
                    };
                    let text = format!(
                        "{}{role}\n{}",
                        source.name(scene),
                        describe(&source.storage(&probe))
                    );
                    let button = Button::selectable(
                        current == Some(source),
                        (RichText::new(text).size(12.0), egui::Atom::grow()),
                    );
                    if ui
                        .add_sized([ui.available_width(), ROW_HEIGHT], button)
                        .clicked()
                    {
                        clicked = Some(source);
                    }
                }
            },
        );
        if let Some(source) = clicked {
            document.show_texture(clicked.filter(|_| current != Some(source)));
        }
    }
}

/// Says at which point of the frame the textures are read.
fn moment(scene: &Scene, view: &ViewOptions) -> String {
    let Some(step) = view.chosen.map(|step| scene.steps[step]) else {
        return "As the frame leaves them".into();
    };
    let is_after = view.texture.is_some_and(|texture| texture.is_after_step);
    format!(
        "{} {}, line {}",
        if is_after { "After" } else { "Before" },
        scene.title_of(step),
        scene.span_of(step).line()
    )
}

/// Returns every source of images, starting with those that the chosen step writes and reads.
fn sources_by_role(shown: &ShownScene, view: &ViewOptions) -> Vec<(Role, ImageSource)> {
    let (scene, renderer) = (shown.session.scene(), &shown.session.renderer);
    let step = view.chosen.map(|step| scene.steps[step]);
    let program = match step {
        Some(Step::Draw(draw)) => Some(renderer.call(draw).program()),
        Some(Step::Dispatch(dispatch)) => Some(renderer.dispatch(dispatch).program),
        _ => None,
    };
    let read = program
        .map(|program| program.sampled(&shown.session.values))
        .unwrap_or_default();
    let target = step
        .and_then(Step::as_draw)
        .map(|draw| scene.draws[draw].target);

    let role = |source: ImageSource| match (source, target) {
        (ImageSource::FrameColor, Some(None)) => Role::Written,
        (ImageSource::Depth(own), Some(target)) if own == target => Role::Written,
        (ImageSource::Texture(texture), Some(Some(target)))
            if scene.targets[target]
                .attachments
                .iter()
                .any(|attachment| attachment.texture == texture) =>
        {
            Role::Written
        }
        (ImageSource::Texture(texture), _)
            if read.iter().any(|sampled| sampled.bound.texture == texture) =>
        {
            Role::Read
        }
        _ => Role::Other,
    };
    let mut sources: Vec<_> = ImageSource::all(scene)
        .into_iter()
        .map(|source| (role(source), source))
        .collect();
    sources.sort_by_key(|&(role, _)| role);
    sources
}

fn describe(storage: &TextureStorage) -> String {
    let [width, height] = storage.image_size(0);
    let mut text = format!("{width}×{height} {}", storage.format.name());
    let layers = match storage.target {
        TextureTarget::Cube | TextureTarget::CubeArray => "faces",
        TextureTarget::D3 => "slices",
        _ => "layers",
    };
    for (count, noun) in [
        (storage.layers(0), layers),
        (storage.levels, "levels"),
        (storage.samples, "samples"),
    ] {
        if count > 1 {
            text += &format!(", {count} {noun}");
        }
    }
    text
}

/// Shows a slider over `count` things, if there are several.
fn index_slider(ui: &mut Ui, name: &str, index: &mut u32, count: u32) {
    *index = (*index).min(count.saturating_sub(1));
    if count > 1 {
        ui.add(Slider::new(index, 0..=count - 1).text(name));
    }
}

fn choose_image(ui: &mut Ui, storage: &TextureStorage, texture: &mut TextureView) {
    let part = &mut texture.part;
    index_slider(ui, "level", &mut part.level, storage.levels);
    let layers = storage.layers(part.level);
    match storage.target {
        TextureTarget::Cube | TextureTarget::CubeArray => {
            let (mut cube, mut face) = (part.layer / 6, part.layer % 6);
            index_slider(ui, "layer", &mut cube, layers / 6);
            ui.horizontal(|ui| {
                for (index, name) in (0..).zip(FACES) {
                    ui.selectable_value(&mut face, index, name);
                }
            });
            part.layer = 6 * cube + face;
        }
        TextureTarget::D3 => index_slider(ui, "slice", &mut part.layer, layers),
        _ => index_slider(ui, "layer", &mut part.layer, layers),
    }
    index_slider(ui, "sample", &mut part.sample, storage.samples);
}

fn choose_display(
    ui: &mut Ui,
    shown: &ShownScene,
    storage: &TextureStorage,
    texture: &mut TextureView,
) {
    let display = &mut texture.display;
    let channels = shown
        .texture
        .as_ref()
        .map_or(storage.format, |texture| texture.image.format)
        .channels();
    if channels.len() > 1 {
        ui.horizontal(|ui| {
            if storage.format.is_depth() {
                display.channel.get_or_insert(0);
            } else {
                ui.selectable_value(
                    &mut display.channel,
                    None,
                    channels[..channels.len().min(3)].concat(),
                );
            }
            for (index, name) in channels.iter().enumerate() {
                ui.selectable_value(&mut display.channel, Some(index), *name);
            }
        });
    }

    // The range is known only once the image has been read, later in this frame.
    let Some(mut range) = display
        .range
        .or(shown.texture.as_ref().map(|texture| texture.range))
    else {
        return;
    };
    ui.horizontal_wrapped(|ui| {
        ui.label("Range");
        let speed = (range[1] - range[0]).abs().max(1e-6) / 200.0;
        let mut is_changed = false;
        for (number, hint) in range.iter_mut().zip(["Shown as black", "Shown as white"]) {
            let format = |number: f64, _| {
                if (0.99..1.0).contains(&number) {
                    format!("{number:.6}")
                } else {
                    rounded(number)
                }
            };
            is_changed |= ui
                .add(
                    DragValue::new(number)
                        .speed(speed)
                        .custom_formatter(format)
                        .update_while_editing(false),
                )
                .on_hover_text(hint)
                .changed();
        }
        if is_changed && range[0] != range[1] && range.iter().all(|number| number.is_finite()) {
            display.range = Some(range);
        }
        if ui
            .selectable_label(display.range.is_none(), "Auto")
            .clicked()
        {
            display.range = None;
        }
    });
    ui.horizontal(|ui| {
        for (name, [red, green, blue]) in [(" NaN ", NAN_COLOR), (" infinity ", INFINITY_COLOR)] {
            ui.label(
                RichText::new(name)
                    .size(11.0)
                    .color(Color32::BLACK)
                    .background_color(Color32::from_rgb(red, green, blue)),
            );
        }
    });
}
