//! The gallery as a grid of thumbnails.

use std::path::PathBuf;

use egui::{ColorImage, RichText, Sense, TextureHandle, Ui, vec2};

use super::panel;
use crate::files::gallery;

/// With the panel's width, room for four thumbnails across.
pub const SIZE: [u32; 2] = [700, 720];
const LEAST_WIDTH: f32 = 220.0;
const GAP: f32 = 14.0;
const CAPTION_HEIGHT: f32 = 56.0;

/// Each scene, and its picture once it has been in view.
pub struct Picker(Vec<(gallery::Entry, Option<TextureHandle>)>);

impl Default for Picker {
    fn default() -> Self {
        Self(
            gallery::scenes()
                .into_iter()
                .map(|entry| (entry, None))
                .collect(),
        )
    }
}

fn thumbnail(ui: &Ui, name: &str) -> Option<TextureHandle> {
    let picture = crate::picture::load(&gallery::path(&format!("scenes/pictures/{name}.jpg")))
        .ok()?
        .into_rgb8();
    let image = ColorImage::from_rgb(
        [picture.width() as usize, picture.height() as usize],
        &picture,
    );
    Some(ui.ctx().load_texture(
        name,
        image,
        egui::TextureOptions::LINEAR.with_mipmap_mode(Some(egui::TextureFilter::Linear)),
    ))
}

/// Says whether it was clicked.
fn tile(
    ui: &mut Ui,
    width: f32,
    (entry, picture): &mut (gallery::Entry, Option<TextureHandle>),
) -> bool {
    let (area, response) =
        ui.allocate_exact_size(vec2(width, 0.75 * width + CAPTION_HEIGHT), Sense::click());
    if !ui.is_rect_visible(area) {
        return false;
    }
    let (top, bottom) = area.split_top_bottom_at_y(area.bottom() - CAPTION_HEIGHT);
    *picture = picture.take().or_else(|| thumbnail(ui, entry.name));
    picture.iter().for_each(|picture| {
        egui::Image::new(picture)
            .corner_radius(4.0)
            .paint_at(ui, top)
    });
    if response.hovered() || response.has_focus() {
        ui.painter()
            .rect_stroke(top, 4.0, (2.0, panel::ACCENT), egui::StrokeKind::Outside);
    }
    let mut caption = ui.new_child(
        egui::UiBuilder::new()
            .max_rect(bottom.shrink(3.0))
            .layout(egui::Layout::default()),
    );
    caption.spacing_mut().item_spacing.y = 1.0;
    caption.strong(entry.name);
    caption.label(RichText::new(entry.summary).size(11.5));
    response
        .on_hover_cursor(egui::CursorIcon::PointingHand)
        .clicked()
}

impl Picker {
    /// Gives the scene that was chosen.
    pub fn show(&mut self, ui: &mut Ui) -> Option<PathBuf> {
        ui.horizontal(|ui| {
            ui.label(RichText::new("Gallery").heading().strong());
            ui.label(
                "Pick a scene, or drop a .glib file here. To edit one: tesslab new DIR --from NAME",
            );
        });
        ui.add_space(6.0);
        let mut chosen = None;
        egui::ScrollArea::vertical()
            .auto_shrink(false)
            .show(ui, |ui| {
                let room = ui.available_width() + GAP;
                let columns = (room / (LEAST_WIDTH + GAP)).floor().max(1.0);
                ui.spacing_mut().item_spacing.x = GAP;
                for line in self.0.chunks_mut(columns as usize) {
                    ui.horizontal(|ui| {
                        for scene in line {
                            if tile(ui, (room / columns - GAP).max(1.0), scene) {
                                chosen = Some(gallery::scene_path(scene.0.name));
                            }
                        }
                    });
                }
            });
        chosen
    }
}
