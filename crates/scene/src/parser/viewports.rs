//! Commands for where primitives land in the framebuffer: viewports, depth ranges, clip control and scissor boxes.

use std::ops::Range;

use diagnostics::{Result, limits};
use gl_types::{ClipDepth, Feature, Origin, Rect, VIEWPORTS};

use super::line::Line;
use super::state::Parser;

/// Consumes the index of a command whose name ends in `Indexed`. Any other sets all the viewports.
fn take_viewports(parser: &mut Parser, line: &mut Line<'_>) -> Result<Range<usize>> {
    if !line.name.to_lowercase().ends_with("indexed") {
        return Ok(0..VIEWPORTS);
    }
    let index = line.required_index("viewport", VIEWPORTS)?;
    parser.require(Feature::VIEWPORT_ARRAY, &line.span);
    Ok(index..index + 1)
}

fn take_rect(line: &mut Line<'_>) -> Result<Rect> {
    let corner = [line.required_integer("x")?, line.required_integer("y")?];
    let size = line.required_numbers(["width", "height"])?;
    let farthest = corner.iter().map(|place| place.abs()).max().unwrap_or(0);
    limits::SIDE.check(farthest as f64 / 2.0)?;
    Ok(Rect {
        corner: corner.map(|place| place as i32),
        size: size.map(|side| side.min(i32::MAX as u32 / 2)),
    })
}

/// Parses `Viewport`. With no rectangle, the viewport is the whole of the target again.
pub fn viewport(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let viewports = take_viewports(parser, line)?;
    let rect = line.unless_bare(take_rect)?;
    for side in rect.iter().flat_map(|rect| rect.size) {
        limits::SIDE.check(side.into())?;
    }
    parser.pipeline().viewports[viewports].fill(rect);
    Ok(())
}

/// Parses `Scissor`. With no rectangle, it disables the test.
pub fn scissor(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let viewports = take_viewports(parser, line)?;
    let rect = line.unless_bare(take_rect)?;
    parser.pipeline().scissors[viewports].fill(rect);
    Ok(())
}

pub fn depth_range(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let viewports = take_viewports(parser, line)?;
    let range = line
        .unless_bare(|line| line.required_floats(["near depth", "far depth"]))?
        .unwrap_or([0.0, 1.0]);
    parser.pipeline().depth_ranges[viewports].fill(range.map(|depth| depth.clamp(0.0, 1.0)));
    Ok(())
}

pub fn clip_control(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let origin = line.required_keyword("the origin", Origin::NAMED)?;
    let depth = line.required_keyword("the depth mode", ClipDepth::NAMED)?;
    if (origin, depth) != (Origin::LowerLeft, ClipDepth::NegativeOneToOne) {
        parser.require(Feature::CLIP_CONTROL, &line.span);
    }
    parser.pipeline().clip_origin = origin;
    parser.pipeline().clip_depth = depth;
    Ok(())
}
