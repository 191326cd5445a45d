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

const SHIFT: DVec3 = DVec3::new(0.011, 0.017, -0.007);

/// The model, view or projection transform, and how to test whether it is applied twice.
struct Transform {
    name: &'static str,
    /// The host-supplied matrices that have this transform as a factor.
    hosts: &'static [Host],
    change: fn(&mut Matrices),
    /// Predicts where `change` moves a clip-space position if the transform is applied twice.
    transformed_twice: fn(DVec4, &Matrices) -> DVec4,
}

const TRANSFORMS: [Transform; 3] = [
    Transform {
        name: "view",
        hosts: &[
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
        hosts: &[Host::Model, Host::ModelView, Host::ModelViewProjection],
        change: |matrices| matrices.model = DMat4::from_translation(SHIFT),
        transformed_twice: |position, matrices| {
            position + matrices.projection * (2.0 * SHIFT).extend(0.0)
        },
    },
    Transform {
        name: "projection",
        hosts: &[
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
fn users(draw: &DrawProbe<'_>, transform: &Transform) -> Vec<MatrixUse> {
    let supplied = draw.call.bindings.host_value_names();
    let names: Vec<String> = supplied
        .filter(|(_, value)| transform.hosts.contains(&value.host) && !value.inverse)
        .map(|(name, _)| name)
        .collect();

    let shaders = draw
        .translation()
        .shaders
        .iter()
        .filter(|shader| shader.stage != Stage::Fragment);
    let users = shaders.filter_map(|shader| {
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
    users.collect()
}

fn positions(draw: &DrawProbe<'_>, matrices: Matrices) -> Result<Vec<DVec4>> {
    let mut capture = capture::positions(draw, CapturePoint::Final);
    let mut range = DrawRange {
        instances: 0..1,
        vertices: 0..draw.call.full_range().vertices.end.min(60),
    };
    if draw.patch_size() > 0 {
        capture = capture::coarse(draw, capture);
        range = draw.patch_range(0, 4);
    }
    let records = draw.with_matrices(matrices).collect(&capture, range)?;
    Ok(records
        .iter()
        .map(|record| record.position().as_dvec4())
        .collect())
}

pub fn find(draw: &DrawProbe<'_>, report: &mut Report) -> Result<()> {
    let plain = Matrices {
        model: DMat4::IDENTITY,
        view: DMat4::IDENTITY,
        ..draw.matrices
    };

    for transform in &TRANSFORMS {
        let users = users(draw, transform);
        let [first, .., second] = &users[..] else {
            continue;
        };

        let mut changed = plain;
        (transform.change)(&mut changed);
        let (before, after) = (positions(draw, plain)?, positions(draw, changed)?);
        let is_doubled = |(before, after): &(&DVec4, &DVec4)| {
            let wanted = (transform.transformed_twice)(**before, &plain);
            after.distance(wanted) < 0.2 * before.distance(wanted)
        };
        if before.len() != after.len()
            || 10 * before.iter().zip(&after).filter(is_doubled).count() <= 7 * before.len()
        {
            continue;
        }

        let mut command = commands::trace(draw);
        if draw.patch_size() > 0 {
            command = command.with("--coord", "0,0");
        }
        let finding = Surface::MatrixTwice {
            transform: transform.name,
            first: first.clone(),
            second: second.clone(),
        };
        report.push(Diagnostic::new(finding, &first.span).shown_by(command));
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
