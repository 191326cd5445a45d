//! Commands for how colours are written: blending, logic operations and colour masks.

use std::ops::Range;

use diagnostics::Result;
use gl_types::{BlendEquation, BlendFactor, DRAW_BUFFERS, LogicOp};

use super::line::Line;
use super::raster::SWITCH;
use super::state::Parser;

/// Consumes the draw buffer of a command whose name ends in `i`. Any other sets them all.
fn take_draw_buffers(line: &mut Line<'_>) -> Result<Range<usize>> {
    if !line.name.ends_with(['i', 'I']) {
        return Ok(0..DRAW_BUFFERS);
    }
    let index = line.required_index("draw buffer", DRAW_BUFFERS)?;
    Ok(index..index + 1)
}

/// Whether the command has arguments of its own for alpha.
fn is_separate(line: &Line<'_>) -> bool {
    line.name.to_lowercase().contains("separate")
}

fn take_factors(line: &mut Line<'_>) -> Result<[BlendFactor; 2]> {
    Ok([
        line.required_keyword("the source factor", BlendFactor::NAMED)?,
        line.required_keyword("the destination factor", BlendFactor::NAMED)?,
    ])
}

pub fn blend_func(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let buffers = take_draw_buffers(line)?;
    let rgb = take_factors(line)?;
    let alpha = if is_separate(line) {
        take_factors(line)?
    } else {
        rgb
    };
    for blend in &mut parser.pipeline().blend[buffers] {
        blend.factors = [rgb[0], rgb[1], alpha[0], alpha[1]];
    }
    Ok(())
}

pub fn blend_equation(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let buffers = take_draw_buffers(line)?;
    let rgb = line.required_keyword("the equation", BlendEquation::NAMED)?;
    let alpha = if is_separate(line) {
        line.required_keyword("the equation for alpha", BlendEquation::NAMED)?
    } else {
        rgb
    };
    for blend in &mut parser.pipeline().blend[buffers] {
        blend.equations = [rgb, alpha];
    }
    Ok(())
}

pub fn blend_color(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.pipeline().blend_color = line.required_floats(["red", "green", "blue", "alpha"])?;
    Ok(())
}

/// Parses `LogicOp`. With no argument, it disables the operation.
pub fn logic_op(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.pipeline().logic_op = line.unless_bare(|line| line.keyword(LogicOp::NAMED))?;
    Ok(())
}

pub fn color_mask(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let buffers = take_draw_buffers(line)?;
    let mut mask = [true; 4];
    for channel in &mut mask {
        *channel = line.required_keyword("a channel's mask", SWITCH)?;
    }
    parser.pipeline().color_masks[buffers].fill(mask);
    Ok(())
}
