//! Commands for the camera and the model transform. The defaults for omitted numbers are in `table`.

use diagnostics::Result;
use diagnostics::finding::SceneText;
use glam::{Mat4, Vec3};

use super::line::Line;
use super::state::{MatrixMode, Parser};
use super::words::{Commas, bad_argument};
use crate::ClipPlanes;
use crate::LookAt;
use crate::Projection;

pub fn perspective(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let given = line.given_numbers(Commas::Suspect);
    let [degrees, ..]: [f32; 3] = line.or_defaults(&given);
    if degrees <= 0.0 || degrees >= 180.0 {
        let message = format!("a field of view of {degrees} degrees shows nothing");
        return Err(bad_argument(message, "give an angle between 0 and 180"));
    }

    // Four numbers are taken for `gluPerspective`'s, whose second is an aspect ratio and not the near plane. Bad clip
    // planes are only a warning: the field of view still applies, with the default planes.
    let planes = match given[..] {
        [_, _, near, far] => Err(SceneText::AspectRatioGiven { degrees, near, far }.into()),
        [_, near, _, ..] if near <= 0.0 => Err(SceneText::NearPlaneBehindEye { near }.into()),
        _ => clip_planes(given.get(1..).unwrap_or_default()),
    };

    parser.state.projection = Projection::Perspective(degrees);
    parser.state.clip_planes = or_warn(line, planes).unwrap_or(ClipPlanes::OF_PERSPECTIVE);
    Ok(())
}

/// Returns the clip planes from the trailing numbers of a projection command, or `None` if there are none.
fn clip_planes(numbers: &[f64]) -> Result<Option<ClipPlanes>> {
    match *numbers {
        [] => Ok(None),
        [distance] => Err(SceneText::LoneClipPlane { distance }.into()),
        [near, far, ..] if near >= far => Err(SceneText::ClipPlanesReversed { near, far }.into()),
        [near, far, ..] => Ok(Some(ClipPlanes { near, far })),
    }
}

fn or_warn(line: &mut Line<'_>, planes: Result<Option<ClipPlanes>>) -> Option<ClipPlanes> {
    planes.unwrap_or_else(|problem| {
        line.warn(problem);
        None
    })
}

pub fn ortho(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let given = line.given_numbers(Commas::UsualInListOf(4));
    let [left, right, bottom, top, _, _] = line.or_defaults(&given);
    if left == right || bottom == top {
        return Err(bad_argument(
            "this view has no width or no height",
            "the order is left, right, bottom, top",
        ));
    }

    let planes = clip_planes(given.get(4..).unwrap_or_default());
    parser.state.projection = Projection::Ortho([left, right, bottom, top]);
    parser.state.clip_planes = or_warn(line, planes).unwrap_or(ClipPlanes::OF_ORTHO);
    Ok(())
}

pub fn look_at(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let look_at = match LookAt::from_numbers(line.numbers_or_defaults()) {
        Ok(look_at) => look_at,
        Err(fault) => {
            line.warn(
                SceneText::BadLookAt {
                    problem: fault.problem,
                }
                .into(),
            );
            fault.nearest_valid
        }
    };
    parser.state.look_at = Some(look_at);
    Ok(())
}

pub fn translate(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let offset = Vec3::from_array(line.numbers_or_defaults());
    *parser.matrix() *= Mat4::from_translation(offset);
    Ok(())
}

pub fn rotate(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let [degrees, x, y, z] = line.numbers_or_defaults();
    // A zero axis defines no rotation, so the matrix stays as it is.
    if let Some(axis) = Vec3::new(x, y, z).try_normalize() {
        *parser.matrix() *= Mat4::from_axis_angle(axis, degrees.to_radians());
    }
    Ok(())
}

pub fn scale(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let factors = Vec3::from_array(line.three_numbers_or_one_for_all());
    *parser.matrix() *= Mat4::from_scale(factors);
    Ok(())
}

pub fn load_identity(parser: &mut Parser, _: &mut Line<'_>) -> Result<()> {
    *parser.matrix() = Mat4::IDENTITY;
    Ok(())
}

pub fn multiply(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let Ok(numbers) = <[f64; 16]>::try_from(line.given_numbers(Commas::UsualInListOf(16))) else {
        return Err(bad_argument(
            "a matrix needs 16 numbers",
            "list it column by column",
        ));
    };
    *parser.matrix() *= Mat4::from_cols_array(&numbers.map(|number| number as f32));
    Ok(())
}

pub fn push(parser: &mut Parser, _: &mut Line<'_>) -> Result<()> {
    let matrix = *parser.matrix();
    parser.matrix_stack().push(matrix);
    Ok(())
}

pub fn pop(parser: &mut Parser, _: &mut Line<'_>) -> Result<()> {
    let Some(saved) = parser.matrix_stack().pop() else {
        return Err(SceneText::PopWithoutPush.into());
    };
    *parser.matrix() = saved;
    Ok(())
}

pub fn select(parser: &mut Parser, mode: MatrixMode) -> Result<()> {
    parser.matrix_mode = mode;
    Ok(())
}
