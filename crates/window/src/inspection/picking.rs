//! What follows when the user clicks the picture, a step or a finding.

use diagnostics::Diagnostic;
use glam::Vec2;
use inspect::PatchId;
use inspect::overlay::SurfacePoint;
use inspect::trace::Query;

use super::{Click, Picked};
use crate::document::Document;
use crate::panes::Pane;
use crate::view::{Picture, draws_beside};

impl Document {
    /// Starts to find what is at a pixel of the picture, which is counted from the top left.
    pub fn click(&mut self, pixel: [u32; 2]) {
        let (Some(frame), Some(shown)) = (self.frame(), &self.shown) else {
            return;
        };
        let picture = self.view.picture(shown.session.scene());
        // No draw makes a texture that comes from a file.
        if self.view.texture.is_some() && picture.until.is_none() {
            return;
        }
        let seen_from = self
            .view
            .frozen
            .is_some()
            .then(|| shown.session.values.clone());
        self.inspection.next_click = Some((
            Click {
                picture,
                pixel,
                seen_from,
                fallback: None,
            },
            frame.clone(),
        ));
    }

    /// Picks something, chooses its draw, and opens the panes that describe it. The picture stays as it is.
    pub(super) fn pick(&mut self, picked: Picked) {
        let Some(renderer) = self.shown.as_ref().map(|shown| &shown.session.renderer) else {
            return;
        };
        let Some(draw) = picked.draw() else {
            // The background has no patch and no shaders, but it has a history.
            self.close(Pane::Patch);
            self.close(Pane::Source);
            self.inspection.picked = self.panes.is_open(Pane::Pixel).then_some(picked);
            return;
        };
        // The scene may have been reloaded since the click.
        if scene::ordinal(draw) >= renderer.scene().draws.len() {
            return;
        }

        // A texture is shown as the chosen draw finds it, so another choice would change the picture.
        if self.view.texture.is_none() && !self.view.is_alone {
            self.view.chosen = Some(renderer.step_of(draw));
        }
        self.view.selected = picked.point().map(|point| point.patch);
        self.source.forget_line();
        self.panes.open(Pane::Source);
        if picked.point().is_some() {
            // A list of textures, none of which is on show, has nothing to say about the click.
            if self.panes.is_in_view(Pane::Textures) && self.view.texture.is_none() {
                self.panes.open(Pane::Patch);
            }
            self.panes.open_behind(Pane::Patch);
        } else {
            self.panes.close(Pane::Patch);
        }
        self.panes.open_behind(Pane::Pixel);
        self.inspection.picked = Some(picked);
    }

    /// Chooses the step with this index, and shows the frame as far as that step.
    pub fn choose_step(&mut self, step: usize) {
        let Some(scene) = self.shown.as_ref().map(|shown| shown.session.scene()) else {
            return;
        };
        let target_of =
            |until: Option<usize>| until.and_then(|step| scene.target_of(scene.steps[step]));
        let changes_target =
            target_of(self.view.until) != target_of(Some(step)) && self.view.texture.is_none();
        // A pixel means nothing in another target, and a patch belongs to its own draw.
        let is_kept = match &self.inspection.picked {
            Some(Picked::Pixel(None, _)) => !changes_target,
            Some(picked) => picked.draw() == scene.steps[step].as_draw(),
            None => true,
        };
        if !is_kept {
            self.unpick();
        }
        (self.view.chosen, self.view.until) = (Some(step), Some(step));
    }

    /// Traces the draw of the step with this index at a pixel of the picture, which stays as it is.
    pub fn pick_in_history(&mut self, step: usize, pixel: [u32; 2]) {
        let (Some(frame), Some(shown)) = (self.frame().cloned(), &self.shown) else {
            return;
        };
        let scene = shown.session.scene();
        let Some(draw) = scene.steps.get(step).and_then(|step| step.as_draw()) else {
            self.view.chosen = (step < scene.steps.len()).then_some(step);
            return;
        };
        if self.inspection.picked.as_ref().and_then(Picked::draw) == Some(draw) {
            return;
        }

        // With the other draws into its target hidden, a click finds this draw's patch.
        let target = scene.draws[draw].target;
        if self
            .view
            .picture(scene)
            .until
            .and_then(|until| scene.target_of(scene.steps[until]))
            == target
        {
            let hidden = draws_beside(scene, draw)
                .filter(|&other| other != draw)
                .collect();
            let click = Click {
                picture: Picture {
                    until: Some(step),
                    hidden,
                },
                pixel,
                seen_from: None,
                fallback: Some(draw),
            };
            self.inspection.next_click = Some((click, frame));
        } else {
            self.pick(Picked::Pixel(Some(draw), pixel));
        }
    }

    pub fn unpick(&mut self) {
        self.inspection.picked = None;
        self.view.selected = None;
        self.panes.close(Pane::Patch);
        if self.source.line.is_none() {
            self.close(Pane::Source);
        }
    }

    /// Picks the draw, the patch and the invocations that a finding is about, and shows its line.
    pub fn pick_finding(&mut self, finding: &Diagnostic) {
        if let Some(picked) = self.subject_of(finding) {
            self.pick(picked);
        }
        if let Some(span) = &finding.span {
            self.show_line(span);
        }
    }

    fn subject_of(&self, finding: &Diagnostic) -> Option<Picked> {
        let renderer = &self.shown.as_ref()?.session.renderer;
        let origin = finding.draw.as_ref()?;
        let call = renderer.calls().nth(origin.index)?;
        let command = finding
            .reproduction
            .as_ref()
            .filter(|command| command.subcommand == "trace");
        let mut query = command
            .and_then(|command| Query::from_flags(&command.arguments).ok())
            .unwrap_or_default();
        // The pane has a tab for each stage.
        query.stage = None;
        query.draw = Some(renderer.scene().name_of(call.id));

        let index = origin.patch.or(query
            .patch
            .map(|patch| query.instance * call.patches() + patch));
        let point = index.map(|index| SurfacePoint {
            patch: PatchId {
                draw: call.id,
                index: index as usize,
            },
            tess_coord: query.tess_coord.unwrap_or(Vec2::splat(1.0 / 3.0)),
        });
        let names_only_a_patch = query.tess_coord.is_none()
            && query.vertex.is_none()
            && query.primitive.is_none()
            && query.condition.is_none();
        Some(match point {
            Some(point) if names_only_a_patch => Picked::Point(point),
            _ => Picked::Invocations(call.id, point, Box::new(query)),
        })
    }
}
