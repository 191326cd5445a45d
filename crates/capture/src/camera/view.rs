//! Chooses the view matrix of the draws that share a projection, and each draw's model matrix.
//!
//! Any split of a model-view matrix draws the same picture, so the picture cannot say which is right. The choice decides only
//! what the mouse turns about, and which uniforms follow it.

use glam::{DMat3, DMat4, DVec3};

use super::evidence::{Evidence, Matrix};
use super::lens::{self, Lens, is_affine, is_rigid, is_same};

/// Whether a view keeps the world's y or z axis upright on the screen, as nearly every camera does.
fn is_level(view: DMat4) -> bool {
    [view.y_axis, view.z_axis]
        .iter()
        .any(|axis| axis.x.abs() < 1e-4 && axis.y > 1e-4)
}

/// Returns the matrices of a draw that hold the projection, each with what follows the projection in it.
fn projecting<'a, 'b>(
    draw: &'a Evidence<'b>,
    lens: &Lens,
) -> impl Iterator<Item = (&'a Matrix<'b>, DMat4)> {
    let may_project = |matrix: &&Matrix<'_>| {
        !matrix.is_named(&["inv"])
            && (lens.is_perspective()
                || matrix.is_named_projection()
                || !draw.writes_color && !is_rigid(matrix.value) && !matrix.is_named_model())
    };
    draw.matrices
        .iter()
        .filter(may_project)
        .filter_map(|matrix| Some((matrix, lens.model_view_in(matrix.value)?)))
        .collect::<Vec<_>>()
        .into_iter()
}

/// Returns the affine matrices of a draw that have no projection in them.
fn placing<'a, 'b>(draw: &'a Evidence<'b>, lens: &Lens) -> Vec<&'a Matrix<'b>> {
    let is_projecting = |matrix: &Matrix<'_>| {
        matrix.is_named_projection()
            || projecting(draw, lens).any(|(own, _)| own.name == matrix.name)
    };
    draw.matrices
        .iter()
        .filter(|matrix| is_affine(matrix.value) && !is_projecting(matrix))
        .collect()
}

/// Returns how strongly a draw suggests that one of its matrices leads to eye space.
fn evidence_for(draw: &Evidence<'_>, lens: &Lens, matrix: &Matrix<'_>) -> i32 {
    let projections = || projecting(draw, lens).filter(|&(_, rest)| is_same(rest, DMat4::IDENTITY));
    let (says_view, says_camera, says_inverse) = (
        matrix.is_named(&["view", "toeye", "mv"]),
        matrix.is_named(&["cam", "eye"]),
        matrix.is_named(&["inv", "toworld"]),
    );
    let signs = [
        (
            projections().any(|(projection, _)| draw.are_multiplied(projection, matrix)),
            6,
        ),
        (
            projecting(draw, lens).any(|(_, rest)| is_same(rest, matrix.value)),
            6,
        ),
        (says_view != says_inverse && (says_view || says_camera), 4),
        (says_view && says_inverse, -4),
        (
            matrix.is_named_model() || matrix.is_named(&["light", "shadow"]) && draw.writes_color,
            -4,
        ),
        (
            matrix.block.is_some()
                && projections().any(|(projection, _)| projection.block == matrix.block),
            2,
        ),
        (is_same(matrix.value, DMat4::IDENTITY), -7),
        (projections().next().is_none(), -3),
    ];
    signs
        .into_iter()
        .filter(|&(holds, _)| holds)
        .map(|(_, weight)| weight)
        .sum()
}

/// Returns the whole transform of a draw before the projection, as far as the draw's matrices show it.
fn model_view(draw: &Evidence<'_>, lens: &Lens) -> Option<DMat4> {
    let combined = projecting(draw, lens)
        .map(|(_, rest)| rest)
        .find(|&rest| !is_same(rest, DMat4::IDENTITY));
    combined.or_else(|| {
        Some(
            placing(draw, lens)
                .into_iter()
                .max_by_key(|matrix| evidence_for(draw, lens, matrix))?
                .value,
        )
    })
}

/// Returns each matrix that a draw suggests as the view, with a score.
fn candidates(draw: &Evidence<'_>, lens: &Lens) -> Vec<(DMat4, i32)> {
    let placing = placing(draw, lens);
    let mut all: Vec<(DMat4, i32)> = placing
        .iter()
        .map(|matrix| {
            (
                matrix.value,
                evidence_for(draw, lens, matrix) - 2 * i32::from(matrix.is_named(&["model", "mv"])),
            )
        })
        .collect();
    for (combined, rest) in
        projecting(draw, lens).filter(|&(_, rest)| !is_same(rest, DMat4::IDENTITY))
    {
        all.push((
            rest,
            if combined.is_named(&["model", "mvp"]) {
                2
            } else {
                4
            },
        ));
        let models = placing
            .iter()
            .filter(|model| model.is_named_model() && !draw.are_multiplied(combined, model));
        all.extend(models.map(|model| (rest * model.value.inverse(), 5)));
    }
    all.retain(|&(view, score)| score > 0 && is_rigid(view));
    all
}

/// Makes up a view for draws that each have only their own model-view matrix. It looks at the middle of their origins, and
/// stands upright on the first.
fn made_up(model_views: &[DMat4]) -> Option<DMat4> {
    let (_, turn, _) = model_views.first()?.to_scale_rotation_translation();
    let turn = Some(DMat4::from_quat(turn.normalize()))
        .filter(|&turn| is_level(turn))
        .unwrap_or(DMat4::IDENTITY);
    let depth = model_views
        .iter()
        .map(|matrix| matrix.w_axis.z)
        .sum::<f64>()
        / model_views.len() as f64;
    Some(DMat4::from_translation(DVec3::Z * depth) * turn)
}

pub fn choose(draws: &[&Evidence<'_>], lens: &Lens) -> Option<DMat4> {
    /// How many different views are weighed against each other.
    const MAX_CANDIDATES: usize = 64;

    // A view that several programs or draws agree on is the more likely.
    let mut scores: Vec<(DMat4, f64)> = Vec::new();
    for draw in draws {
        for (view, score) in candidates(draw, lens) {
            let score =
                f64::from(score + 3 * i32::from(is_level(view)) + i32::from(view.w_axis.z < 0.0))
                    * draw.weight().ln_1p();
            match scores.iter().position(|&(known, _)| is_same(known, view)) {
                Some(index) => scores[index].1 += score,
                None if scores.len() < MAX_CANDIDATES => scores.push((view, score)),
                None => {}
            }
        }
    }
    let best = scores
        .into_iter()
        .max_by(|one, other| one.1.total_cmp(&other.1))
        .map(|(view, _)| lens::exactly_affine(view));
    best.or_else(|| {
        made_up(
            &draws
                .iter()
                .filter_map(|draw| model_view(draw, lens))
                .collect::<Vec<_>>(),
        )
    })
}

/// Whether a view is turned by more than swapping axes, as that of a flat interface never is.
pub fn is_oblique(view: DMat4) -> bool {
    DMat3::from_mat4(view)
        .to_cols_array()
        .iter()
        .any(|entry| (0.01..0.99).contains(&entry.abs()))
}

pub fn model_of(draw: &Evidence<'_>, lens: &Lens, view: DMat4) -> DMat4 {
    let placing = placing(draw, lens);
    let rests: Vec<DMat4> = projecting(draw, lens)
        .map(|(_, rest)| rest)
        .filter(|&rest| !is_same(rest, DMat4::IDENTITY))
        .collect();
    let has_view = rests
        .iter()
        .chain(placing.iter().map(|matrix| &matrix.value))
        .any(|&matrix| is_same(matrix, view));

    let of_model_view = |model_view: DMat4| {
        if is_same(model_view, view) {
            DMat4::IDENTITY
        } else {
            lens::exactly_affine(view.inverse() * model_view)
        }
    };
    let combined = rests.iter().copied().find(|&rest| !is_same(rest, view));
    let named_model_view = placing.iter().find(|matrix| {
        matrix.is_named(&["modelview", "model_view", "mv"]) && !matrix.is_named(&["inv"])
    });
    let named_model = placing
        .iter()
        .find(|matrix| matrix.is_named_model() && !is_same(matrix.value, view));
    match (
        combined.or(named_model_view.map(|matrix| matrix.value)),
        named_model,
    ) {
        (Some(model_view), _) => of_model_view(model_view),
        (None, Some(model)) if has_view => model.value,
        _ if has_view => DMat4::IDENTITY,
        _ => model_view(draw, lens).map_or(DMat4::IDENTITY, of_model_view),
    }
}
