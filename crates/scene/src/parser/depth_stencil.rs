//! Commands for the depth and stencil tests.

use diagnostics::Result;
use gl_types::{CompareFunc, StencilFace, StencilOp};

use super::line::Line;
use super::raster::SWITCH;
use super::state::Parser;

/// The faces that a stencil command sets: the front, the back, or both.
type Faces = [bool; 2];

const BOTH: Faces = [true, true];
const FACES: &[(&str, Faces)] = &[
    ("front", [true, false]),
    ("back", [false, true]),
    ("front_and_back", BOTH),
];

pub fn depth_func(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.pipeline().depth_func = line.required_keyword("the comparison", CompareFunc::NAMED)?;
    Ok(())
}

pub fn depth_mask(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.pipeline().depth_mask = line.keyword(SWITCH)?;
    Ok(())
}

/// Consumes the faces of a command whose name ends in `Separate`. Any other sets both.
fn take_faces(line: &mut Line<'_>) -> Result<Faces> {
    if line.name.to_lowercase().ends_with("separate") {
        line.required_keyword("the face", FACES)
    } else {
        Ok(BOTH)
    }
}

fn set_stencil(parser: &mut Parser, faces: Faces, change: impl Fn(&mut StencilFace)) {
    for (face, is_set) in parser.pipeline().stencil.iter_mut().zip(faces) {
        if is_set {
            change(face);
        }
    }
}

pub fn stencil_func(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let faces = take_faces(line)?;
    let func = line.required_keyword("the comparison", CompareFunc::NAMED)?;
    let reference = line
        .required_integer("reference value")?
        .min(i32::MAX.into()) as i32;
    let value_mask = line.required_integer("mask")? as u32;
    set_stencil(parser, faces, |face| {
        *face = StencilFace {
            func,
            reference,
            value_mask,
            ..*face
        }
    });
    Ok(())
}

pub fn stencil_op(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let faces = take_faces(line)?;
    let mut operations = [StencilOp::Keep; 3];
    for operation in &mut operations {
        *operation = line.required_keyword("an operation", StencilOp::NAMED)?;
    }
    set_stencil(parser, faces, |face| face.operations = operations);
    Ok(())
}

pub fn stencil_mask(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let faces = take_faces(line)?;
    let mask = line.required_integer("mask")? as u32;
    set_stencil(parser, faces, |face| face.write_mask = mask);
    Ok(())
}
