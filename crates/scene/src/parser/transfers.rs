//! Commands that upload or copy texels and bytes in the middle of a frame.

use diagnostics::Result;
use gl_types::{Feature, TextureRegion};

use super::buffers::{self, take_buffer};
use super::line::Line;
use super::state::Parser;
use super::textures::take_texture;
use crate::step::Operation;

const SIZE: [&str; 3] = ["width", "height", "depth"];

/// Consumes a level and a place in it. The region has no size yet.
fn take_corner(line: &mut Line<'_>) -> Result<TextureRegion> {
    let [level, x, y, z] = line.required_numbers(["level", "x", "y", "z"])?;
    Ok(TextureRegion {
        level,
        offset: [x, y, z],
        size: [0; 3],
    })
}

pub fn generate_mipmap(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let texture = take_texture(parser, line)?;
    parser.transfer(Operation::GenerateMipmap(texture), &line.span);
    Ok(())
}

pub fn tex_sub_image(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let texture = take_texture(parser, line)?;
    let mut region = take_corner(line)?;
    region.size = line.required_numbers(SIZE)?;
    let buffer = take_buffer(parser, line)?;
    let offset = line.integer_value("offset")?.unwrap_or(0);
    line.finish();
    parser.transfer(
        Operation::TexSubImage {
            texture,
            region,
            buffer,
            offset,
        },
        &line.span,
    );
    Ok(())
}

pub fn copy_image(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let from = take_texture(parser, line)?;
    let mut from_region = take_corner(line)?;
    let to = take_texture(parser, line)?;
    let mut to_region = take_corner(line)?;
    from_region.size = line.required_numbers(SIZE)?;
    to_region.size = from_region.size;
    line.finish();
    parser.require(Feature::COPY_IMAGE, &line.span);
    parser.transfer(
        Operation::CopyImage {
            from,
            from_region,
            to,
            to_region,
        },
        &line.span,
    );
    Ok(())
}

pub fn buffer_sub_data(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let buffer = take_buffer(parser, line)?;
    let offset = line.required_number("offset")?;
    if line.words.len() < 2 {
        return Err(line.missing_argument("the list of numbers"));
    }
    let (_, bytes) = buffers::take_numbers(line)?;
    parser.transfer(
        Operation::BufferSubData {
            buffer,
            offset,
            bytes,
        },
        &line.span,
    );
    Ok(())
}

pub fn copy_buffer(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let from = take_buffer(parser, line)?;
    let to = take_buffer(parser, line)?;
    let [read_offset, write_offset, size] = line
        .required_numbers(["readoffset", "writeoffset", "size"])?
        .map(|bytes| bytes as usize);
    parser.transfer(
        Operation::CopyBuffer {
            from,
            read_offset,
            to,
            write_offset,
            size,
        },
        &line.span,
    );
    Ok(())
}
