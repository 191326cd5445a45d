//! The outlines in an ESRI shapefile, as lines in the file's own coordinates.

use diagnostics::finding::{UnreadPart, UnreadParts};
use gl_types::Topology;
use glam::{Vec3, vec3};

use crate::Attribute;
use crate::Mesh;

/// The error describes what is wrong with the file, worded to follow "cannot read FILE:".
type Result<T> = std::result::Result<T, &'static str>;

const FILE_CODE: u32 = 9994;
const FILE_HEADER_BYTES: usize = 100;
/// The offset in the file's header of the file's length.
const FILE_LENGTH: usize = 24;
const RECORD_HEADER_BYTES: usize = 8;

/// The shape type of a record that has no geometry.
const NULL_SHAPE: usize = 0;
/// The shape types with no z: PolyLine, Polygon, PolyLineM and PolygonM.
const FLAT_OUTLINES: [usize; 4] = [3, 5, 23, 25];
/// The shape types PolyLineZ and PolygonZ.
const OUTLINES_WITH_HEIGHTS: [usize; 2] = [13, 15];

// Byte offsets within a polyline or polygon record.
const PART_COUNT: usize = 36;
const POINT_COUNT: usize = 40;
const PART_STARTS: usize = 44;

fn bytes_at<const N: usize>(bytes: &[u8], offset: usize) -> Result<[u8; N]> {
    let rest = bytes.get(offset..).unwrap_or_default();
    rest.first_chunk().copied().ok_or("it is truncated")
}

fn integer_at(bytes: &[u8], offset: usize) -> Result<usize> {
    Ok(u32::from_le_bytes(bytes_at(bytes, offset)?) as usize)
}

fn double_at(bytes: &[u8], offset: usize) -> Result<f32> {
    Ok(f64::from_le_bytes(bytes_at(bytes, offset)?) as f32)
}

/// Appends both endpoints of each line segment in a record. Records of other shape types are skipped.
fn add_segments(record: &[u8], ends: &mut Vec<Vec3>, unread: &mut UnreadParts) -> Result<()> {
    let shape_type = integer_at(record, 0)?;
    let has_heights = OUTLINES_WITH_HEIGHTS.contains(&shape_type);
    if !has_heights && !FLAT_OUTLINES.contains(&shape_type) {
        if shape_type != NULL_SHAPE {
            unread.insert(UnreadPart::ShapesWithoutOutlines);
        }
        return Ok(());
    }

    let parts = integer_at(record, PART_COUNT)?;
    let points = integer_at(record, POINT_COUNT)?;
    if parts > record.len() / 4 || points > record.len() / 16 {
        return Err("a record counts more points than it holds");
    }

    // The part indices are followed by each point's x and y, then the minimum and maximum z, then each
    // point's z. All of these are doubles.
    let first_xy = PART_STARTS + 4 * parts;
    let first_height = first_xy + 16 * points + 16;
    let point = |index: usize| -> Result<Vec3> {
        let x = double_at(record, first_xy + 16 * index)?;
        let y = double_at(record, first_xy + 16 * index + 8)?;
        let z = if has_heights {
            double_at(record, first_height + 8 * index)?
        } else {
            0.0
        };
        Ok(vec3(x, y, z))
    };
    let start_of = |part: usize| {
        if part < parts {
            integer_at(record, PART_STARTS + 4 * part)
        } else {
            Ok(points)
        }
    };

    for part in 0..parts {
        let start = start_of(part)?;
        let end = start_of(part + 1)?;
        if start > end || end > points {
            return Err("a record's parts are out of order");
        }
        for index in start + 1..end {
            ends.extend([point(index - 1)?, point(index)?]);
        }
    }
    Ok(())
}

pub fn parse_shapefile(bytes: &[u8], unread: &mut UnreadParts) -> Result<Mesh> {
    if bytes.len() < FILE_HEADER_BYTES || u32::from_be_bytes(bytes_at(bytes, 0)?) != FILE_CODE {
        return Err("it is not an ESRI shapefile");
    }

    // Lengths are in 16-bit words.
    let stated_length = 2 * u32::from_be_bytes(bytes_at(bytes, FILE_LENGTH)?) as usize;
    if stated_length > bytes.len() {
        return Err("it is truncated");
    }

    let mut ends = Vec::new();
    let mut rest = &bytes[FILE_HEADER_BYTES..];
    // Past the stated length there may be padding, or more records that a writer did not count.
    let is_padding = |rest: &[u8]| {
        bytes.len() - rest.len() >= stated_length && rest.iter().all(|&byte| byte == 0)
    };
    while !rest.is_empty() && !is_padding(rest) {
        let length = 2 * u32::from_be_bytes(bytes_at(rest, 4)?) as usize;
        let (record, after) = rest[RECORD_HEADER_BYTES..]
            .split_at_checked(length)
            .ok_or("it is truncated")?;
        add_segments(record, &mut ends, unread)?;
        rest = after;
    }
    Ok(Mesh::new(Topology::Lines).with_vectors(Attribute::Position, ends))
}
