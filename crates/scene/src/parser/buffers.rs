//! Commands that create buffers, and that supply later draws' vertex inputs from buffers or tables.

use std::ops::Range;
use std::sync::Arc;

use diagnostics::{Result, limits};
use gl_types::{AttributeLayout, ElementType, Feature, Packing};

use super::line::Line;
use super::state::Parser;
use super::vertices::MODES;
use super::words::{Commas, Precision, bad_argument};
use crate::{Buffer, BufferAttribute, BufferContents, BufferId, Geometry, IndexSource, lexer};

const INDEX_TYPES: [(&str, ElementType); 3] = [
    ("u32", ElementType::U32),
    ("u16", ElementType::U16),
    ("u8", ElementType::U8),
];

const PACKINGS: [(&str, Packing); 4] = [
    (
        "int_2_10_10_10_rev",
        Packing::Int2101010 {
            is_signed: true,
            is_normalized: false,
        },
    ),
    (
        "unsigned_int_2_10_10_10_rev",
        Packing::Int2101010 {
            is_signed: false,
            is_normalized: false,
        },
    ),
    ("unsigned_int_10f_11f_11f_rev", Packing::Float101111),
    ("bgra", Packing::Bgra),
];

/// The components of four `mat4`s, which fill the 16 attribute locations that every driver has.
const MAX_NUMBERS_IN_A_VALUE: usize = 64;

/// Parses `Buffer NAME`, followed by a list of numbers (`f32 [1 2 3]`), a size in bytes to fill with zeros, or a file.
pub fn buffer(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let name = line
        .take_word()
        .ok_or_else(|| line.missing_argument("the buffer's name"))?;
    let Some(&first) = line.words.first() else {
        return Err(line.missing_argument("a file, a size or a list of numbers"));
    };

    let is_type = ElementType::NAMED
        .iter()
        .any(|(name, _)| name.eq_ignore_ascii_case(first));
    let contents = if is_type || line.words.get(1) == Some(&"[") {
        let (element, bytes) = take_numbers(line)?;
        BufferContents::Numbers(element, bytes)
    } else if line.words.len() == 1
        && let Some(bytes) = lexer::number_without_junk(first)
    {
        limits::BUFFER_BYTES.check(bytes)?;
        BufferContents::Zeros(line.required_number("size")?)
    } else {
        BufferContents::File(line.file()?)
    };

    parser.scene.buffers.alloc(Buffer {
        name: name.to_owned(),
        span: line.span.clone(),
        contents,
    });
    Ok(())
}

/// Parses a type and the list of numbers after it, and returns their bytes.
pub fn take_numbers(line: &mut Line<'_>) -> Result<(ElementType, Arc<[u8]>)> {
    let element = line.keyword(&ElementType::NAMED)?;
    let numbers = line
        .reader
        .numbers(line.words, Precision::Double, Commas::UsualInListOf(2));

    let mut bytes = Vec::new();
    for number in numbers {
        if !element.holds(number) {
            let message = format!("`{}` cannot hold {number}", element.name());
            return Err(bad_argument(
                message,
                "change the number or the type; a `unorm` is from 0 to 1, and an `snorm` from -1",
            ));
        }
        element.write(number, &mut bytes);
    }
    Ok((element, bytes.into()))
}

/// Consumes the next word as a buffer's name. If several buffers have that name, returns the most recent.
pub fn take_buffer(parser: &Parser, line: &mut Line<'_>) -> Result<BufferId> {
    let name = line
        .take_word()
        .ok_or_else(|| line.missing_argument("the buffer's name"))?;
    buffer_named(parser, line, name)
}

/// Returns the most recent buffer called `name`, which is a word of `line`.
pub fn buffer_named(parser: &Parser, line: &Line<'_>, name: &str) -> Result<BufferId> {
    let buffers = &parser.scene.buffers;
    match buffers.iter().rfind(|(_, buffer)| buffer.name == name) {
        Some((id, _)) => Ok(id),
        None => Err(line.unknown_name(
            "buffer",
            name,
            &format!("Buffer {name} data.bin"),
            buffers.values().map(|buffer| buffer.name.as_str()),
        )),
    }
}

/// Consumes an offset and a size, in bytes.
pub fn take_range(line: &mut Line<'_>) -> Result<Range<usize>> {
    let offset = line.integer_value("offset")?.unwrap_or(0);
    let size = line.required_number("size")?;
    if size == 0 {
        return Err(bad_argument(
            "this range is empty",
            "give a size of at least 1",
        ));
    }
    Ok(offset..offset + size)
}

/// Parses `Attribute`. With only an input's name, it removes that input's buffer for later draws.
pub fn attribute(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let input = line
        .take_indexed_name()
        .ok_or_else(|| line.missing_argument("the input's name"))?;
    parser
        .sources()
        .attributes
        .retain(|earlier| earlier.input != input);
    if line.words.is_empty() {
        return Ok(());
    }

    let buffer = take_buffer(parser, line)?;
    let layout = attribute_layout(line)?;
    if layout.packing == Some(Packing::Float101111) {
        parser.require(Feature::PACKED_FLOAT_ATTRIBUTES, &line.span);
    }
    line.finish();

    let attributes = &mut parser.sources().attributes;
    attributes.push(BufferAttribute {
        input: input.to_owned(),
        buffer,
        layout,
        span: line.span.clone(),
    });
    limits::ATTRIBUTES.check(attributes.len() as f64)
}

fn attribute_layout(line: &mut Line<'_>) -> Result<AttributeLayout> {
    let plain = ElementType::NAMED.map(|(name, element)| (name, (element, None)));
    let packed = PACKINGS.map(|(name, packing)| (name, (ElementType::U32, Some(packing))));
    let (element, mut packing) =
        line.required_keyword("the type", &[&plain[..], &packed].concat())?;
    let mut count = line.required_number("count")?;
    if let Some(packing) = packing {
        let components = if packing == Packing::Float101111 {
            3
        } else {
            4
        };
        if count != components {
            return Err(bad_argument(
                format!("this packed type cannot have {count} components"),
                &format!("give {components}"),
            ));
        }
        count = 1;
    }
    if let (Some(Packing::Int2101010 { is_normalized, .. }), [rest @ .., last]) =
        (&mut packing, line.words)
        && last.eq_ignore_ascii_case("normalized")
    {
        *is_normalized = true;
        line.words = rest;
    }
    if !(1..=MAX_NUMBERS_IN_A_VALUE).contains(&count) {
        let message = format!("an input cannot have {count} numbers");
        return Err(bad_argument(
            message,
            "give 1 to 4, or all those of a matrix or an array",
        ));
    }

    let stride = line.integer_value("stride")?.unwrap_or(0);
    limits::STRIDE.check(stride as f64)?;
    let offset = line.integer_value("offset")?.unwrap_or(0);
    let divisor = line.integer_value("divisor")?.unwrap_or(0) as u32;
    Ok(AttributeLayout {
        element,
        count,
        stride,
        offset,
        divisor,
        packing,
    })
}

/// Parses `Indices`. With no buffer, later draws are not indexed.
pub fn indices(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.sources().indices = None;
    if line.words.is_empty() {
        return Ok(());
    }

    let buffer = take_buffer(parser, line)?;
    let element = line.required_keyword("the type", &INDEX_TYPES)?;
    line.finish();

    parser.sources().indices = Some(IndexSource {
        buffer,
        element,
        span: line.span.clone(),
    });
    Ok(())
}

/// Parses `Vertices`, which draws the rows of a CSV file.
pub fn vertices(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let topology = line.keyword(MODES)?;
    parser.draw(Geometry::Table(line.file()?, topology), &line.span);
    Ok(())
}

/// Parses `InstanceData`. With no file, later draws have no instance table.
pub fn instance_data(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let sources = parser.sources();
    sources.instance_data = line.file().ok();
    sources.counts_instances = true;
    Ok(())
}

/// Parses `CornerOrder`. With no numbers, it restores the original order.
pub fn corner_order(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let order = line.given_numbers(Commas::Suspect);
    limits::ATTRIBUTES
        .check(order.len() as f64)
        .map_err(|_| bad_argument("a patch cannot have this many vertices", "give at most 32"))?;
    if !(0..order.len()).all(|corner| order.contains(&(corner as f64))) {
        let message = format!(
            "the order must list each corner from 0 to {} exactly once",
            order.len() - 1
        );
        return Err(bad_argument(
            message,
            "0 1 2 3 go round a face, and `CornerOrder 0 1 3 2` is Z order",
        ));
    }

    parser.sources().corner_order = order.into_iter().map(|corner| corner as u32).collect();
    Ok(())
}
