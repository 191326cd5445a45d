//! The gallery as a grid of thumbnails.

use std::path::PathBuf;

use egui::{
    ColorImage, Rect, Response, RichText, Sense, TextureFilter, TextureHandle, TextureOptions, Ui,
    vec2,
};

use super::style;
use crate::{files::gallery, picture, scene::least_version};

/// With the panel's width, room for four thumbnails across.
pub const SIZE: [u32; 2] = [700, 720];
const LEAST_WIDTH: f32 = 220.0;
const GAP: f32 = 14.0;
const CAPTION_HEIGHT: f32 = 56.0;
const CORNER_RADIUS: f32 = 4.0;

pub struct Gallery {
    chapters: Vec<(&'static str, Vec<Tile>)>,
    search: String,
}

struct Tile {
    scene: gallery::Entry,
    /// The least OpenGL version.
    needs: &'static str,
    /// It is decoded when it first comes into view.
    thumbnail: Option<TextureHandle>,
}

impl Default for Gallery {
    fn default() -> Self {
        let tile = |scene: gallery::Entry| Tile {
            needs: least_version(scene.text),
            scene,
            thumbnail: None,
        };
        let chapters = gallery::chapters().into_iter();
        Self {
            chapters: chapters
                .map(|(heading, scenes)| (heading, scenes.into_iter().map(tile).collect()))
                .collect(),
            search: String::new(),
        }
    }
}

impl Gallery {
    /// Gives the scene that was chosen.
    pub fn show(&mut self, ui: &mut Ui) -> Option<PathBuf> {
        ui.horizontal(|ui| {
            ui.label(RichText::new("Gallery").heading().strong());
            ui.add(egui::TextEdit::singleline(&mut self.search).hint_text("search").desired_width(140.0));
            ui.label(
                "Pick a scene, or drop your own shaders here. To edit one: tesslab new DIR --from NAME",
            );
        });
        ui.add_space(6.0);

        let scrolled = egui::ScrollArea::vertical().auto_shrink(false);
        scrolled.show(ui, |ui| self.show_grid(ui)).inner
    }

    fn show_grid(&mut self, ui: &mut Ui) -> Option<PathBuf> {
        let room = ui.available_width() + GAP;
        let columns = (room / (LEAST_WIDTH + GAP)).floor().max(1.0);
        let width = (room / columns - GAP).max(1.0);
        ui.spacing_mut().item_spacing.x = GAP;

        let mut chosen = None;
        let search = self.search.trim().to_lowercase();
        for (heading, tiles) in &mut self.chapters {
            let is_found = |tile: &&mut Tile| {
                [heading, tile.scene.name, tile.scene.summary]
                    .iter()
                    .any(|text| text.to_lowercase().contains(&search))
            };
            let mut found: Vec<&mut Tile> = tiles.iter_mut().filter(is_found).collect();
            if !found.is_empty() {
                ui.label(RichText::new(*heading).size(15.0).strong());
            }

            for row in found.chunks_mut(columns as usize) {
                ui.horizontal(|ui| {
                    for tile in row {
                        if tile.show(ui, width).clicked() {
                            chosen = Some(gallery::scene_path(tile.scene.name));
                        }
                    }
                });
            }
        }
        chosen
    }
}

impl Tile {
    fn show(&mut self, ui: &mut Ui, width: f32) -> Response {
        let size = vec2(width, 0.75 * width + CAPTION_HEIGHT);
        let (area, response) = ui.allocate_exact_size(size, Sense::click());
        if !ui.is_rect_visible(area) {
            return response;
        }
        let (picture_area, caption_area) =
            area.split_top_bottom_at_y(area.bottom() - CAPTION_HEIGHT);

        if self.thumbnail.is_none() {
            self.thumbnail = load_thumbnail(ui, self.scene.name);
        }
        if let Some(thumbnail) = &self.thumbnail {
            egui::Image::new(thumbnail)
                .corner_radius(CORNER_RADIUS)
                .paint_at(ui, picture_area);
        }
        if response.hovered() || response.has_focus() {
            let stroke = (2.0, style::ACCENT);
            ui.painter().rect_stroke(
                picture_area,
                CORNER_RADIUS,
                stroke,
                egui::StrokeKind::Outside,
            );
        }

        self.show_caption(ui, caption_area);
        response.on_hover_cursor(egui::CursorIcon::PointingHand)
    }

    fn show_caption(&self, ui: &mut Ui, area: Rect) {
        let builder = egui::UiBuilder::new()
            .max_rect(area.shrink(3.0))
            .layout(egui::Layout::default());
        let mut caption = ui.new_child(builder);
        caption.spacing_mut().item_spacing.y = 1.0;
        caption.horizontal(|ui| {
            ui.strong(self.scene.name);
            if self.needs != "4.0" {
                ui.label(
                    RichText::new(format!("needs OpenGL {}", self.needs))
                        .size(11.5)
                        .color(style::ACCENT),
                );
            }
        });
        caption.label(RichText::new(self.scene.summary).size(11.5));
    }
}

fn load_thumbnail(ui: &Ui, name: &str) -> Option<TextureHandle> {
    let path = gallery::path(&format!("scenes/pictures/{name}.jpg"));
    let picture = picture::load(&path).ok()?.into_rgb8();

    let size = [picture.width() as usize, picture.height() as usize];
    let options = TextureOptions::LINEAR.with_mipmap_mode(Some(TextureFilter::Linear));
    Some(
        ui.ctx()
            .load_texture(name, ColorImage::from_rgb(size, &picture), options),
    )
}
