//! Commands that place the camera and the model. The numbers that a line leaves out have their
//! defaults in `table`.

use glam::{Mat4, Vec3};

use super::{
    line::Line,
    state::{MatrixMode, Parser},
    words::{Commas, bad_argument},
};
use crate::{
    diagnostic::{Code, Diagnostic, Result},
    scene::{LookAt, Projection},
};

pub fn perspective(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let [degrees] = line.numbers_or_defaults();
    if degrees <= 0.0 || degrees >= 180.0 {
        let message = format!("a field of view of {degrees} degrees shows nothing");
        return Err(bad_argument(message, "give an angle between 0 and 180"));
    }

    parser.state.projection = Projection::Perspective(degrees);
    Ok(())
}

pub fn ortho(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let [left, right, bottom, top] = line
        .doubles_or_defaults(Commas::UsualInListOf(4))
        .map(|side| side as f32);
    if left == right || bottom == top {
        return Err(bad_argument(
            "this view has no width or no height",
            "the order is left, right, bottom, top",
        ));
    }

    parser.state.projection = Projection::Ortho([left, right, bottom, top]);
    Ok(())
}

pub fn look_at(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let look_at = match LookAt::from_numbers(line.numbers_or_defaults()) {
        Ok(look_at) => look_at,
        Err(fault) => {
            let message = format!("{}, so tesslab chose a direction", fault.reason);
            let help = "the order is eye, center, up: `LookAt 0 0 3  0 0 0  0 1 0`";
            line.warn(Diagnostic::new(Code::BadCamera, message).help(help));
            fault.mended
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

pub fn push(parser: &mut Parser, _: &mut Line<'_>) -> Result<()> {
    let matrix = *parser.matrix();
    parser.matrix_stack().push(matrix);
    Ok(())
}

pub fn pop(parser: &mut Parser, _: &mut Line<'_>) -> Result<()> {
    let Some(saved) = parser.matrix_stack().pop() else {
        let problem = Diagnostic::new(Code::IgnoredText, "there is no saved matrix to go back to");
        return Err(problem.help("put a `PushMatrix` before the transforms that this should undo"));
    };
    *parser.matrix() = saved;
    Ok(())
}

pub fn select(parser: &mut Parser, mode: MatrixMode) -> Result<()> {
    parser.matrix_mode = mode;
    Ok(())
}
