//! Finds how positions depend on matrices that are not the draw's own, such as those that a scene gives as numbers.
//!
//! Each such uniform `M` is replaced in turn by `P * M`. If the positions are `L * M * p`, that multiplies them by
//! `L * P * inverse(L)`. So the leftmost factor is the one for which `L` is the identity, the next is the one for which
//! `L` is the leftmost, and so on.

use diagnostics::Result;
use glam::{DMat4, DVec4, dvec3};
use gpu::UniformKind;
use scene::Host;

use super::experiment::{Experiment, sample};
use crate::capture::Positioned;
use crate::probe::{Capture, DrawProbe};

/// Each matrix that is tried costs one capture.
const MAX_MATRICES: usize = 8;

/// The product of matrices that takes a draw's vertices to some captured positions.
#[derive(Clone, Copy)]
pub struct Transform {
    pub whole: DMat4,
    /// The part of `whole` that goes from model to world coordinates.
    pub model: DMat4,
    /// How many given matrices are in the rest.
    given_factors: usize,
}

/// A given matrix, and where the positions went when it was changed.
struct Candidate {
    name: String,
    matrix: DMat4,
    moved: Vec<DVec4>,
}

fn invertible_matrices(draw: &DrawProbe<'_>) -> Vec<(String, DMat4)> {
    let mut matrices = draw.call.program().given_matrices(draw.probe.inputs);
    matrices.retain(|(_, matrix)| matrix.inverse().is_finite() && matrix.determinant() != 0.0);
    matrices.truncate(MAX_MATRICES);
    matrices
}

pub fn has_matrices(draw: &DrawProbe<'_>) -> bool {
    !invertible_matrices(draw).is_empty()
}

impl Transform {
    /// Measures the positions that `capture` yields. Returns `None` if there are none to measure.
    pub fn of<R: Positioned>(draw: &DrawProbe<'_>, capture: &Capture<R>) -> Result<Option<Self>> {
        let mut experiment = Experiment::run(draw, capture)?;
        if !experiment.can_compare() {
            return Ok(None);
        }
        let mut chain = chain_of(draw, capture, &experiment.before)?;
        let given: DMat4 = chain.iter().map(|factor| factor.matrix).product();

        // The draw's own matrices may have been applied first.
        let undo = given.inverse();
        for position in experiment.before.iter_mut().chain(&mut experiment.after) {
            *position = undo * *position;
        }
        let own = experiment.nearest_factors();
        let mut model = if own.model {
            draw.matrices.model
        } else {
            DMat4::IDENTITY
        };

        // Of three matrices, the last is taken for the model's, whatever its name.
        let is_model = |last: &Candidate| chain.len() > 2 || is_named_model(&last.name);
        if !own.view
            && chain.last().is_some_and(is_model)
            && let Some(last) = chain.pop()
        {
            model = last.matrix * model;
        }
        let given_factors = if own.projection { 0 } else { chain.len() };
        Ok(Some(Self {
            whole: given * own.product(&draw.matrices),
            model,
            given_factors,
        }))
    }

    pub fn has_given_camera(&self) -> bool {
        self.given_factors > 0 && self.whole.inverse().is_finite()
    }
}

fn is_named_model(name: &str) -> bool {
    let kind = UniformKind::Numbers {
        base: gl_types::ScalarType::Float,
        columns: 4,
        rows: 4,
    };
    let member = name.rsplit('.').next().unwrap_or(name);
    render::conventional_uniform(member, kind).is_some_and(|value| value.host == Host::Model)
}

/// Returns the given matrices that the positions `before` were multiplied by last, leftmost first.
fn chain_of<R: Positioned>(
    draw: &DrawProbe<'_>,
    capture: &Capture<R>,
    before: &[DVec4],
) -> Result<Vec<Candidate>> {
    // The amounts are arbitrary.
    let change = DMat4::from_translation(dvec3(0.2, -0.1, 0.3))
        * DMat4::from_rotation_z(0.3)
        * DMat4::from_rotation_x(0.2);
    let mut candidates = Vec::new();
    let mut capture = capture.clone();
    for (name, matrix) in invertible_matrices(draw) {
        capture.replaced_matrix = Some((name.clone(), change * matrix));
        let moved = sample(draw, &capture)?;
        if moved.len() == before.len() && moved != before {
            candidates.push(Candidate {
                name,
                matrix,
                moved,
            });
        }
    }

    let mut chain = Vec::new();
    let mut left = DMat4::IDENTITY;
    loop {
        let predicted = left * change * left.inverse();
        let is_next = |candidate: &Candidate| {
            let pairs = || {
                before
                    .iter()
                    .zip(&candidate.moved)
                    .filter(|(before, moved)| before.is_finite() && moved.is_finite())
            };
            let error: f64 = pairs()
                .map(|(&before, &moved)| (predicted * before).distance(moved))
                .sum();
            let movement: f64 = pairs()
                .map(|(&before, &moved)| before.distance(moved))
                .sum();
            error < 0.01 * movement
        };
        let Some(index) = candidates.iter().position(is_next) else {
            return Ok(chain);
        };
        left *= candidates[index].matrix;
        chain.push(candidates.remove(index));
    }
}
