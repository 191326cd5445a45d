//! Captures a few positions before and after a change of the matrices, and finds which product of them they follow.

use diagnostics::Result;
use glam::{DMat4, DVec3, DVec4, dvec3};
use render::{DrawRange, Matrices};

use crate::capture::Positioned;
use crate::probe::{Capture, DrawProbe};

/// Captures the positions of the first few patches or primitives.
pub(super) fn sample<R: Positioned>(
    draw: &DrawProbe<'_>,
    capture: &Capture<R>,
) -> Result<Vec<DVec4>> {
    pub(super) const PATCHES: u32 = 8;
    pub(super) const VERTICES: u32 = 600;

    let range = if draw.patch_size() > 0 {
        draw.patch_range(0, PATCHES)
    } else {
        let count = draw.call.full_range().vertices.end;
        DrawRange {
            instances: 0..1,
            vertices: 0..count.min(VERTICES),
        }
    };
    let records = draw.collect(capture, range)?;
    Ok(records
        .iter()
        .map(|record| record.position().as_dvec4())
        .collect())
}

/// Perturbs each of the three matrices differently, so that their effects cannot be confused.
pub(super) fn perturbed(matrices: &Matrices) -> Matrices {
    // A rotation about an axis and a translation along it. The amounts are arbitrary.
    let screw = |angle: f64, offset: DVec3| {
        DMat4::from_translation(offset) * DMat4::from_axis_angle(offset.normalize(), angle)
    };
    Matrices {
        model: screw(0.2, dvec3(0.3, -0.2, 0.1)) * matrices.model,
        view: screw(-0.3, dvec3(-0.1, 0.3, -0.4)) * matrices.view,
        projection: DMat4::from_scale(dvec3(0.7, 1.4, 0.9)) * matrices.projection,
    }
}

/// Which of the matrices a shader may have multiplied its positions by.
#[derive(Clone, Copy, Default)]
pub(super) struct Factors {
    pub projection: bool,
    pub view: bool,
    pub model: bool,
}

impl Factors {
    /// Iterates over all eight combinations of the three matrices.
    pub(super) fn all() -> impl Iterator<Item = Self> {
        (0..8).map(|bits| Self {
            projection: bits & 4 != 0,
            view: bits & 2 != 0,
            model: bits & 1 != 0,
        })
    }

    pub(super) fn product(self, matrices: &Matrices) -> DMat4 {
        let factor = |is_used: bool, matrix: DMat4| if is_used { matrix } else { DMat4::IDENTITY };
        factor(self.projection, matrices.projection)
            * factor(self.view, matrices.view)
            * factor(self.model, matrices.model)
    }
}

/// The positions of the same vertices, captured with two different sets of matrices.
pub(super) struct Experiment {
    pub old: Matrices,
    pub new: Matrices,
    pub before: Vec<DVec4>,
    pub after: Vec<DVec4>,
}

impl Experiment {
    /// The fraction of a movement below which a difference is treated as insignificant.
    pub(super) const LITTLE: f64 = 0.25;

    /// Captures the positions before and after perturbing all three matrices.
    pub(super) fn run<R: Positioned>(draw: &DrawProbe<'_>, capture: &Capture<R>) -> Result<Self> {
        let new = perturbed(&draw.matrices);
        Ok(Self {
            old: draw.matrices,
            new,
            before: sample(draw, capture)?,
            after: sample(&draw.with_matrices(new), capture)?,
        })
    }

    /// Repeats the experiment with `new` as the perturbed matrices, reusing the original positions.
    pub(super) fn again<R: Positioned>(
        self,
        draw: &DrawProbe<'_>,
        capture: &Capture<R>,
        new: Matrices,
    ) -> Result<Self> {
        Ok(Self {
            new,
            after: sample(&draw.with_matrices(new), capture)?,
            ..self
        })
    }

    pub(super) fn can_compare(&self) -> bool {
        self.before.len() == self.after.len()
            && self.before.iter().any(|position| position.is_finite())
    }

    /// Iterates over each vertex's position before and after, skipping those that are NaN or
    /// infinite.
    pub(super) fn moves(&self) -> impl Iterator<Item = (DVec4, DVec4)> {
        let pairs = self.before.iter().copied().zip(self.after.iter().copied());
        pairs.filter(|(before, after)| before.is_finite() && after.is_finite())
    }

    /// Returns the total distance that the vertices moved.
    pub(super) fn movement(&self) -> f64 {
        self.error(Factors::default())
    }

    /// Returns the total distance between the vertices' new positions and those that `factors`
    /// predicts.
    pub(super) fn error(&self, factors: Factors) -> f64 {
        let change = factors.product(&self.new) * factors.product(&self.old).inverse();
        self.moves()
            .map(|(before, after)| (change * before).distance(after))
            .sum()
    }

    /// Returns the combination of matrices that best predicts the movement.
    pub(super) fn nearest_factors(&self) -> Factors {
        Factors::all()
            .map(|factors| (factors, self.error(factors)))
            .filter(|(_, error)| error.is_finite())
            .min_by(|(_, one), (_, other)| one.total_cmp(other))
            .map_or_else(Factors::default, |(nearest, _)| nearest)
    }

    /// Returns whether the vertices moved by a significant fraction of the distance that
    /// world-space positions would have, given the change in the model matrix.
    pub(super) fn follows_model_at_all(&self) -> bool {
        let change = self.new.model * self.old.model.inverse();
        let in_full: f64 = self
            .moves()
            .map(|(before, _)| before.distance(change * before))
            .sum();
        self.movement() > Self::LITTLE * in_full
    }
}
