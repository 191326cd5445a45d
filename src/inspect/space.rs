//! Which coordinates a stage's positions are in. Moving all three matrices, and seeing which they
//! follow, tells.

use std::rc::Rc;

use glam::{DMat4, DVec3, DVec4, Vec3, Vec4, dvec3};

use super::{Probe, instrument::Kind, probe::remembered};
use crate::{
    diagnostic::Result,
    render::{DrawRange, Matrices},
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Space {
    Model,
    World,
    Eye,
    Clip,
    /// They follow no matrix, and go to the screen as they are.
    Screen,
}

/// Takes positions to world coordinates.
pub struct ToWorld {
    inverse: DMat4,
    /// Under perspective, the inverse that leaves out depth. Clip z holds little beyond w, so it
    /// loses precision.
    sharper: Option<DMat4>,
}

impl ToWorld {
    pub fn new(space: Space, matrices: &Matrices) -> Self {
        let rows = matrices.world_to_clip().transpose();
        let perspective = space == Space::Clip && rows.w_axis.truncate() != DVec3::ZERO;
        let sharper = perspective.then(|| {
            DMat4::from_cols(rows.x_axis, rows.y_axis, rows.w_axis, DVec4::W)
                .transpose()
                .inverse()
        });
        Self {
            inverse: space.to_world(matrices),
            sharper,
        }
    }

    /// From the first four of `words`.
    pub fn apply(&self, words: &[f32]) -> Vec3 {
        let position = Vec4::from_slice(words).as_dvec4();
        let world = self.inverse * position;
        match self.sharper {
            Some(sharper) if (world.w - 1.0).abs() < 1e-5 * (1.0 + position.w.abs()) => sharper
                .transform_point3(dvec3(position.x, position.y, position.w))
                .as_vec3(),
            // A w of 0 is more often a `vec4(p, 0)` that a later stage mends than a point at
            // infinity.
            _ => (world.truncate() / if world.w == 0.0 { 1.0 } else { world.w }).as_vec3(),
        }
    }
}

impl Space {
    pub fn to_world(self, matrices: &Matrices) -> DMat4 {
        match self {
            Self::Model => matrices.model,
            Self::World | Self::Screen => DMat4::IDENTITY,
            Self::Eye => matrices.view.inverse(),
            Self::Clip => matrices.world_to_clip().inverse(),
        }
    }

    /// What takes the results of `ToWorld` to the screen.
    pub fn world_to_clip(self, matrices: &Matrices) -> DMat4 {
        if self == Self::Screen {
            DMat4::IDENTITY
        } else {
            matrices.world_to_clip()
        }
    }
}

fn moved(matrices: &Matrices) -> Matrices {
    let shift = |angle: f64, offset: DVec3| {
        DMat4::from_translation(offset) * DMat4::from_axis_angle(offset.normalize(), angle)
    };
    Matrices {
        model: shift(0.2, dvec3(0.3, -0.2, 0.1)) * matrices.model,
        view: shift(-0.3, dvec3(-0.1, 0.3, -0.4)) * matrices.view,
        projection: DMat4::from_scale(dvec3(0.7, 1.4, 0.9)) * matrices.projection,
    }
}

/// The space that best predicts how positions moved; `None` if they moved as none would have them.
fn classify(before: &[DVec4], after: &[DVec4], old: &Matrices, new: &Matrices) -> Option<Space> {
    let product = |matrices: &Matrices, [projection, view, model]: [bool; 3]| {
        let factors = [
            (projection, matrices.projection),
            (view, matrices.view),
            (model, matrices.model),
        ];
        factors
            .into_iter()
            .filter(|factor| factor.0)
            .fold(DMat4::IDENTITY, |product, factor| product * factor.1)
    };
    let error = |used: [bool; 3]| {
        let change = product(new, used) * product(old, used).inverse();
        let pairs = before
            .iter()
            .zip(after)
            .filter(|(from, to)| from.is_finite() && to.is_finite());
        pairs
            .map(|(from, to)| (change * *from).distance(*to))
            .sum::<f64>()
    };
    let movement = Some(error([false; 3])).filter(|_| {
        before.len() == after.len() && before.iter().any(|position| position.is_finite())
    })?;
    if movement == 0.0 {
        return Some(Space::Model);
    }
    let errors = (1..8)
        .map(|bits| [4, 2, 1].map(|bit| bits & bit != 0))
        .map(|used| (used, error(used)));
    let (used, _) = errors
        .filter(|&(_, error)| error < 0.25 * movement)
        .min_by(|a, b| a.1.total_cmp(&b.1))?;
    Some(if used[0] {
        Space::Clip
    } else if used[1] {
        Space::Eye
    } else {
        Space::World
    })
}

impl Probe<'_> {
    /// The vector at `offset` in each of the first few vertices that a copy captures.
    fn sample(
        &self,
        draw: usize,
        kind: &Kind,
        offset: usize,
        matrices: &Matrices,
    ) -> Result<Vec<DVec4>> {
        let part = match self.patch_size(draw) {
            0 => DrawRange {
                instances: 0..1,
                vertices: 0..self.renderer.whole(draw).vertices.end.min(600),
            },
            _ => self.patches_part(draw, 0, 8),
        };
        self.copy(draw, kind)?.pass.program.set_own("Nudge", &[]);
        let mut positions = Vec::new();
        self.capture_part(draw, kind, part, matrices, |words, format| {
            positions.extend(
                words
                    .chunks(format.stride)
                    .map(|vertex| Vec4::from_slice(&vertex[offset..]).as_dvec4()),
            );
        })?;
        Ok(positions)
    }

    /// The space of the vector at `offset` in each vertex that a copy captures.
    pub(super) fn classify(
        &self,
        draw: usize,
        kind: &Kind,
        offset: usize,
    ) -> Result<Option<Space>> {
        let (old, new) = (self.matrices(draw), moved(&self.matrices(draw)));
        Ok(classify(
            &self.sample(draw, kind, offset, &old)?,
            &self.sample(draw, kind, offset, &new)?,
            &old,
            &new,
        ))
    }

    /// Whether moving the eye moves what a draw puts out, or that is too little to tell by.
    pub(super) fn follows_view(&self, draw: usize) -> Result<bool> {
        let own = self.matrices(draw);
        let before = self.sample(draw, &Kind::Final, 0, &own)?;
        Ok(before.is_empty()
            || before
                != self.sample(
                    draw,
                    &Kind::Final,
                    0,
                    &Matrices {
                        view: moved(&own).view,
                        ..own
                    },
                )?)
    }

    /// The space after the last stage, or after the last before the geometry shader.
    pub(super) fn space(&self, draw: usize, with_geometry: bool) -> Result<Space> {
        let (translation, pass) = (self.translation(draw), &self.renderer.calls[draw].pass);
        let with_geometry = with_geometry && translation.geometry.is_some();
        let is_last = with_geometry || translation.geometry.is_none();
        remembered(&self.spaces, (Rc::as_ptr(pass), with_geometry), || {
            let kind = if is_last && translation.tessellation.is_none() {
                Kind::Final
            } else {
                Kind::Forced { with_geometry }
            };
            Ok(match self.classify(draw, &kind, 0)? {
                Some(Space::Model) if is_last || self.space(draw, true)? == Space::Screen => {
                    Space::Screen
                }
                Some(space) => space,
                None if is_last => Space::Clip,
                None => Space::Eye,
            })
        })
    }

    pub(super) fn to_world(&self, draw: usize, with_geometry: bool) -> Result<ToWorld> {
        Ok(ToWorld::new(
            self.space(draw, with_geometry)?,
            &self.matrices(draw),
        ))
    }
}
