//! The gallery as a grid of thumbnails.

use egui::{
    ColorImage, Rect, Response, RichText, Sense, TextureFilter, TextureHandle, TextureOptions, Ui,
    vec2,
};
use files::gallery;
use scene::min_version;
use session::Subject;
use texture::picture;

use super::style;

/// The initial viewport size for the gallery. With the panel's width added, four thumbnails fit across.
pub const SIZE: [u32; 2] = [700, 720];
const MIN_WIDTH: f32 = 220.0;
const GAP: f32 = 14.0;
const CAPTION_HEIGHT: f32 = 56.0;
const CORNER_RADIUS: f32 = 4.0;

pub struct Gallery {
    chapters: Vec<(&'static str, Vec<Tile>)>,
    recent: Vec<Subject>,
    search: String,
}

struct Tile {
    scene: gallery::Entry,
    /// The minimum OpenGL version that the scene needs.
    needs: &'static str,
    /// The thumbnail, decoded when the tile first scrolls into view.
    thumbnail: Option<TextureHandle>,
}

impl Gallery {
    pub fn new(mut recent: Vec<Subject>) -> Self {
        recent.retain(|subject| subject.paths().first().is_some_and(|path| path.exists()));
        let tile = |scene: gallery::Entry| Tile {
            needs: min_version(scene.text),
            scene,
            thumbnail: None,
        };
        let chapters = gallery::chapters().into_iter();
        Self {
            chapters: chapters
                .map(|(heading, scenes)| (heading, scenes.into_iter().map(tile).collect()))
                .collect(),
            recent,
            search: String::new(),
        }
    }
    /// Shows the gallery, and returns the scene that the user chose, if any.
    pub fn show(&mut self, ui: &mut Ui) -> Option<Subject> {
        ui.horizontal_wrapped(|ui| {
            ui.label(RichText::new("Gallery").heading().strong());
            let search = egui::TextEdit::singleline(&mut self.search).hint_text("search");
            ui.add(search.desired_width(140.0)).request_focus();
            let hint = "Pick a scene, or drop your own shaders here. To edit one: `tesslab new DIR --from NAME`";
            style::message(ui, hint, style::QUIET_TEXT);
        });
        ui.add_space(6.0);

        let scrolled = egui::ScrollArea::vertical().auto_shrink(false);
        scrolled
            .show(ui, |ui| self.show_recent(ui).or(self.show_grid(ui)))
            .inner
    }

    fn show_recent(&self, ui: &mut Ui) -> Option<Subject> {
        let search = self.search.trim().to_lowercase();
        let is_found = |subject: &&Subject| subject.to_string().to_lowercase().contains(&search);
        let found: Vec<&Subject> = self.recent.iter().filter(is_found).collect();
        if found.is_empty() {
            return None;
        }

        ui.label(RichText::new("Recent").size(15.0).strong());
        let mut chosen = None;
        ui.horizontal_wrapped(|ui| {
            for subject in found {
                if ui
                    .button(short_name(subject))
                    .on_hover_text(subject.to_string())
                    .clicked()
                {
                    chosen = Some(subject.clone());
                }
            }
        });
        ui.add_space(6.0);
        chosen
    }

    fn show_grid(&mut self, ui: &mut Ui) -> Option<Subject> {
        let room = ui.available_width() + GAP;
        let columns = (room / (MIN_WIDTH + GAP)).floor().max(1.0);
        let width = (room / columns - GAP).max(1.0);
        ui.spacing_mut().item_spacing.x = GAP;

        let mut chosen = None;
        let search = self.search.trim().to_lowercase();
        let mut is_any_found = false;
        for (heading, tiles) in &mut self.chapters {
            let is_found = |tile: &&mut Tile| {
                [heading, tile.scene.name, tile.scene.summary]
                    .iter()
                    .any(|text| text.to_lowercase().contains(&search))
            };
            let mut found: Vec<&mut Tile> = tiles.iter_mut().filter(is_found).collect();
            // Enter opens the first scene that the search finds.
            if !is_any_found
                && !search.is_empty()
                && ui.input(|input| input.key_pressed(egui::Key::Enter))
            {
                chosen = found
                    .first()
                    .map(|tile| Subject::Scene(tile.scene.name.into()));
            }
            if !found.is_empty() {
                is_any_found = true;
                ui.label(RichText::new(*heading).size(15.0).strong());
            }

            for row in found.chunks_mut(columns as usize) {
                ui.horizontal(|ui| {
                    for tile in row {
                        if tile.show(ui, width).clicked() {
                            chosen = Some(Subject::Scene(gallery::scene_path(tile.scene.name)));
                        }
                    }
                });
            }
        }

        if !is_any_found {
            ui.weak("No scene of the gallery has that in its name or its summary.");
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
            // OpenGL 4.0 is the minimum for tessellation, so only a higher version is worth mentioning.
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

/// Returns a subject's folder and name, as in `island/terrain.glib` or `shaders/water.*`.
fn short_name(subject: &Subject) -> String {
    let first = &subject.paths()[0];
    let folder = files::folder_of(first)
        .file_name()
        .unwrap_or_default()
        .display();
    match subject.paths() {
        [_] => format!(
            "{folder}/{}",
            first.file_name().unwrap_or_default().display()
        ),
        _ => format!("{folder}/{}.*", files::stem(first)),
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
