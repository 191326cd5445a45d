//! How the scene is shown, apart from its values: which part of the frame, and with what drawn over it.

use std::collections::BTreeSet;

use gl_types::CompareFunc;
use inspect::PatchId;
use inspect::overlay::Overlay;
use inspect::textures::{Display, ImagePart, ImageSource};
use inspect::trace::painting::Show;
use scene::{DrawId, Scene, Values};

#[derive(Clone, Default, PartialEq)]
pub struct ViewOptions {
    pub overlays: Vec<Overlay>,
    /// The user can freeze the tessellation, to look at it from elsewhere. These are then the values as they were at that
    /// moment, of which only the camera is used.
    pub frozen: Option<Values>,
    pub selected: Option<PatchId>,
    /// A shader expression whose value colours the surface, as with `--show`.
    pub painted_expression: Option<Show>,
    /// The name of the buffer whose table is shown.
    pub buffer: Option<String>,
    /// The index of the chosen step, whose state, textures and settings the panes show.
    pub chosen: Option<usize>,
    /// Whether the chosen draw is tinted.
    pub is_highlighted: bool,
    /// The index of the last step that the picture shows, or `None` for the whole frame.
    pub until: Option<usize>,
    /// Whether the chosen draw is the only one into its target.
    pub is_alone: bool,
    pub hidden: BTreeSet<DrawId>,
    /// The texture that is shown in place of the frame.
    pub texture: Option<TextureView>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct TextureView {
    pub source: ImageSource,
    pub part: ImagePart,
    pub display: Display,
    /// Whether the texture is shown as the chosen step leaves it, and not as that step finds it.
    pub is_after_step: bool,
}

/// The part of a frame that a picture is of.
#[derive(Clone, PartialEq)]
pub struct Picture {
    /// The index of the step whose target is shown, just after that step. `None` stands for the finished frame.
    pub until: Option<usize>,
    pub hidden: BTreeSet<DrawId>,
}

impl ViewOptions {
    /// Whether the picture is the finished frame and nothing else. Labels do not count, since they are composited later.
    pub fn is_plain(&self) -> bool {
        self.overlays
            .iter()
            .all(|overlay| *overlay == Overlay::Labels)
            && self.frozen.is_none()
            && self.selected.is_none()
            && self.painted_expression.is_none()
            && !(self.is_highlighted && self.chosen.is_some())
            && self.until.is_none()
            && self.texture.is_none()
    }

    /// Whether the picture is of a render target or a texture, and so has a size of its own.
    pub fn shows_other_target(&self, scene: &Scene) -> bool {
        self.texture.is_some()
            || self
                .until
                .is_some_and(|step| scene.target_of(scene.steps[step]).is_some())
    }

    pub fn chosen_draw(&self, scene: &Scene) -> Option<DrawId> {
        scene.steps[self.chosen?].as_draw()
    }

    /// Returns the index of the step just before which a texture is read.
    pub fn texture_step(&self, scene: &Scene) -> usize {
        let is_after = self.texture.is_some_and(|texture| texture.is_after_step);
        self.chosen
            .map_or(scene.steps.len(), |step| step + usize::from(is_after))
    }

    /// Returns what the picture is of. That of a texture is the last step that rendered to it, and has no step if none did.
    pub fn picture(&self, scene: &Scene) -> Picture {
        let until = match self.texture {
            Some(texture) => {
                texture
                    .source
                    .last_writer(scene, texture.part, self.texture_step(scene))
            }
            None => self.until,
        };
        let mut hidden = self.hidden.clone();
        if let Some(chosen) = self.chosen_draw(scene).filter(|_| self.is_alone) {
            hidden.extend(draws_beside(scene, chosen));
            hidden.remove(&chosen);
        }
        Picture { until, hidden }
    }

    /// Drops everything that refers to a step, a draw or a texture by its position in the scene.
    pub fn forget_scene_parts(&mut self) {
        *self = Self {
            overlays: std::mem::take(&mut self.overlays),
            frozen: self.frozen.take(),
            painted_expression: self.painted_expression.take(),
            buffer: self.buffer.take(),
            is_highlighted: self.is_highlighted,
            ..Self::default()
        };
    }
}

/// Returns the draws that must be left out for `chosen` to be seen alone: the others into its target. A depth or stencil
/// prepass stays if `chosen` would draw nothing without it.
pub fn draws_beside(scene: &Scene, chosen: DrawId) -> impl Iterator<Item = DrawId> {
    let own = &scene.draws[chosen];
    let needs_prepass =
        own.state.pipeline.stencil_test || own.state.pipeline.depth_func == CompareFunc::Equal;
    let beside = scene.draws.iter().filter(move |(_, other)| {
        other.target == own.target
            && other.feedback.is_none()
            && (other.state.pipeline.writes_color() || !needs_prepass)
    });
    beside.map(|(id, _)| id)
}
