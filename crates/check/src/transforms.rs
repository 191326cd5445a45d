//! Finds a transform that two stages both apply: a small change to it then moves the surface twice as far.

use diagnostics::finding::{MatrixUse, Surface};
use diagnostics::{Diagnostic, Report, Result};
use gl_types::Stage;
use glam::{DMat4, DVec3, DVec4, dvec3};
use inspect::capture::{self, Positioned};
use inspect::probe::{CapturePoint, DrawProbe};
use render::{DrawRange, Matrices};
use scene::Host;

use super::commands;
use glsl::queries::places;

/// A small translation along no particular axis, so that no symmetry of the shader can hide it.
const SHIFT: DVec3 = DVec3::new(0.011, 0.017, -0.007);

/// How much of a draw is sampled: its first patches, or without tessellation, its first vertices.
const SAMPLED_PATCHES: u32 = 4;
const SAMPLED_VERTICES: u32 = 60;
/// A position matches the prediction if it misses by less than this fraction of the predicted move.
const TOLERANCE: f64 = 0.2;
/// More than this fraction of the positions must match.
const MIN_MATCHING: f64 = 0.7;

/// The model, view or projection transform, and how to test whether it is applied twice.
struct Transform {
    name: &'static str,
    /// The host-supplied matrices that have this transform as a factor.
    matrices_with_it: &'static [Host],
    change: fn(&mut Matrices),
    /// Predicts where `change` moves a clip-space position if the transform is applied twice.
    transformed_twice: fn(DVec4, &Matrices) -> DVec4,
}

const TRANSFORMS: [Transform; 3] = [
    Transform {
        name: "view",
        matrices_with_it: &[
            Host::View,
            Host::ModelView,
            Host::ViewProjection,
            Host::ModelViewProjection,
        ],
        change: |matrices| matrices.view = DMat4::from_translation(SHIFT),
        transformed_twice: |position, matrices| {
            position + matrices.projection * (2.0 * SHIFT).extend(0.0)
        },
    },
    Transform {
        name: "model",
        matrices_with_it: &[Host::Model, Host::ModelView, Host::ModelViewProjection],
        change: |matrices| matrices.model = DMat4::from_translation(SHIFT),
        transformed_twice: |position, matrices| {
            position + matrices.projection * (2.0 * SHIFT).extend(0.0)
        },
    },
    Transform {
        name: "projection",
        matrices_with_it: &[
            Host::Projection,
            Host::ViewProjection,
            Host::ModelViewProjection,
        ],
        change: |matrices| {
            matrices.projection = DMat4::from_scale(dvec3(2.0, 2.0, 1.0)) * matrices.projection
        },
        transformed_twice: |position, _| position * DVec4::new(4.0, 4.0, 1.0, 1.0),
    },
];

/// Returns one use of a matrix that includes `transform` for each stage, other than the fragment stage, that has one.
fn uses(draw: &DrawProbe<'_>, transform: &Transform) -> Vec<MatrixUse> {
    let supplied = draw.call.bindings.host_value_names();
    let names: Vec<String> = supplied
        .filter(|(_, value)| transform.matrices_with_it.contains(&value.host) && !value.inverse)
        .map(|(name, _)| name)
        .collect();

    let shaders = draw
        .translation()
        .shaders
        .iter()
        .filter(|shader| shader.stage != Stage::Fragment);
    let uses = shaders.filter_map(|shader| {
        let named = names
            .iter()
            .find_map(|name| Some((name.clone(), places::uniform(shader, name)?)));
        let (name, span) = named.or_else(|| {
            Some((
                "ftransform()".into(),
                places::call(shader, &["ftransform"])?,
            ))
        })?;
        Some(MatrixUse {
            stage: shader.stage,
            name,
            span,
        })
    });
    uses.collect()
}

/// Captures the clip-space positions of a sample of the draw, under other matrices.
fn positions(draw: &DrawProbe<'_>, matrices: Matrices) -> Result<Vec<DVec4>> {
    let mut capture = capture::positions(draw, CapturePoint::Final);
    let mut range = DrawRange {
        instances: 0..1,
        vertices: 0..draw.call.full_range().vertices.end.min(SAMPLED_VERTICES),
    };
    if draw.patch_size() > 0 {
        capture = capture::coarse(draw, capture);
        range = draw.patch_range(0, SAMPLED_PATCHES);
    }
    let records = draw.with_matrices(matrices).collect(&capture, range)?;
    Ok(records
        .iter()
        .map(|record| record.position().as_dvec4())
        .collect())
}

pub fn find(draw: &DrawProbe<'_>, report: &mut Report) -> Result<()> {
    let unchanged = Matrices {
        model: DMat4::IDENTITY,
        view: DMat4::IDENTITY,
        ..draw.matrices
    };

    for transform in &TRANSFORMS {
        let uses = uses(draw, transform);
        let [first, .., last] = &uses[..] else {
            continue;
        };

        let mut changed = unchanged;
        (transform.change)(&mut changed);
        let (before, after) = (positions(draw, unchanged)?, positions(draw, changed)?);
        let moves_twice = |(before, after): &(&DVec4, &DVec4)| {
            let wanted = (transform.transformed_twice)(**before, &unchanged);
            after.distance(wanted) < TOLERANCE * before.distance(wanted)
        };
        let matching = before.iter().zip(&after).filter(moves_twice).count();
        if before.len() != after.len() || matching as f64 <= MIN_MATCHING * before.len() as f64 {
            continue;
        }

        let mut command = commands::trace(draw);
        if draw.patch_size() > 0 {
            command = command.with("--coord", "0,0");
        }
        let finding = Surface::MatrixTwice {
            transform: transform.name,
            first: first.clone(),
            second: last.clone(),
        };
        report.push(Diagnostic::new(finding, &first.span).shown_by(command));
        // A combined matrix repeats several transforms at once, and one finding covers them all.
        break;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use testing::Folder;
    use testing::samples::BALL;

    #[test]
    fn the_old_model_view_matrix_in_two_stages_is_applied_twice() {
        let folder = Folder::with(BALL);
        folder.edit(
            "s.tese",
            "normalize((mat4(net[0], net[1], net[2], net[3]) * weights).xyz)",
            "0.6 * (mat4(net[0], net[1], net[2], net[3]) * weights).xyz",
        );
        folder.assert_sound();

        folder.edit(
            "s.vert",
            "cubePoint = gl_Vertex;",
            "cubePoint = gl_ModelViewMatrix * gl_Vertex;",
        );
        folder.edit("s.tese", "vec3 p = 0.6 * (", "vec3 p = (");
        folder.assert_leads_with("matrix-twice");
    }
}
