//! The pane with the chosen step's state.

use std::sync::Arc;

use diagnostics::Span;
use egui::{Align, CollapsingHeader, Label, Layout, RichText, ScrollArea, Ui};
use inspect::state::{self, Row, Section};
use inspect::textures::ImageSource;
use scene::{Scene, TextureId};

use super::style;
use crate::background::FrameCopy;
use crate::document::Document;
use crate::panes::Pane;

const DIFFERENT: egui::Color32 = egui::Color32::from_rgb(240, 200, 110);

const SCROLL_BAR: f32 = 6.0;

#[derive(Default)]
pub struct StatePane {
    /// The sections, with the frame and the step that they were read for.
    read: Option<(Arc<FrameCopy>, usize, Vec<Section>)>,
}

enum Link {
    Line(Span),
    Texture(TextureId),
}

impl StatePane {
    pub fn show(&mut self, ui: &mut Ui, document: &mut Document) {
        let (Some(frame), Some(shown)) = (document.frame(), &document.shown) else {
            return;
        };
        let scene = shown.session.scene();
        let only_draw = || {
            shown
                .session
                .renderer
                .calls()
                .next()
                .filter(|_| scene.draws.len() == 1)
                .map(|call| shown.session.renderer.step_of(call.id))
        };
        let Some(step) = document.view.chosen.or_else(only_draw) else {
            ui.weak("Choose a draw: click the picture, or a row of the Draws pane.");
            return;
        };
        let sections = match self.read.take() {
            Some((own_frame, own_step, sections))
                if Arc::ptr_eq(&own_frame, frame) && own_step == step =>
            {
                sections
            }
            _ => shown.with_probe(&document.view, shown.session.size, |probe, _| {
                state::of(probe, step)
            }),
        };

        let mut clicked = None;
        ui.strong(format!(
            "{}, on line {}",
            scene.title_of(scene.steps[step]),
            scene.span_of(scene.steps[step]).line()
        ));
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 1.0;
            ui.spacing_mut().interact_size.y = 15.0;
            for section in &sections {
                CollapsingHeader::new(section.title)
                    .default_open(true)
                    .show_unindented(ui, |ui| show_section(ui, scene, section, &mut clicked));
            }
        });
        self.read = Some((frame.clone(), step, sections));

        match clicked {
            Some(Link::Line(span)) => document.show_line(&span),
            Some(Link::Texture(texture)) => {
                document.show_texture(Some(ImageSource::Texture(texture)));
                document.panes.open(Pane::Textures);
            }
            None => {}
        }
    }
}

/// Shows a section's rows. If many are at their defaults, those are folded away.
fn show_section(ui: &mut Ui, scene: &Scene, section: &Section, clicked: &mut Option<Link>) {
    const FEW: usize = 3;

    let (usual, others): (Vec<&Row>, Vec<&Row>) = section
        .rows
        .iter()
        .partition(|row| row.differs == Some(false));
    if usual.len() <= FEW {
        return section
            .rows
            .iter()
            .for_each(|row| show_row(ui, scene, row, clicked));
    }
    others
        .iter()
        .for_each(|row| show_row(ui, scene, row, clicked));
    let folded =
        CollapsingHeader::new(RichText::new(format!("{} at their defaults", usual.len())).weak())
            .id_salt("defaults");
    folded.show_unindented(ui, |ui| {
        usual
            .iter()
            .for_each(|row| show_row(ui, scene, row, clicked))
    });
}

fn show_row(ui: &mut Ui, scene: &Scene, row: &Row, clicked: &mut Option<Link>) {
    let (mark, color) = if row.differs == Some(true) {
        ("• ", DIFFERENT)
    } else {
        ("", style::TEXT)
    };
    let one_line = egui::vec2(ui.available_width() - SCROLL_BAR, 14.0);
    ui.allocate_ui_with_layout(one_line, Layout::right_to_left(Align::Min), |ui| {
        if let Some(span) = &row.span {
            let text = if span.source.path == scene.source.path {
                span.line().to_string()
            } else {
                "open".into()
            };
            if style::line_link(ui, text, span) {
                *clicked = Some(Link::Line(span.clone()));
            }
        }
        ui.with_layout(
            Layout::left_to_right(Align::Min).with_main_wrap(true),
            |ui| {
                ui.label(
                    RichText::new(format!("{mark}{}", row.name)).color(if mark.is_empty() {
                        style::QUIET_TEXT
                    } else {
                        color
                    }),
                );
                // A matrix starts on a line of its own, so that its columns line up.
                if row.value.contains('\n') {
                    ui.end_row();
                }
                let value = RichText::new(&row.value).monospace().size(11.0);
                match row.texture {
                    Some(texture)
                        if ui
                            .link(value.clone())
                            .on_hover_text("Show this texture")
                            .clicked() =>
                    {
                        *clicked = Some(Link::Texture(texture))
                    }
                    Some(_) => {}
                    None => drop(ui.add(Label::new(value.color(color)).selectable(true))),
                }
            },
        );
    });
}
