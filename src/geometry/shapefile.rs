//! The outlines in an ESRI shapefile, as lines in the file's own coordinates.

use glam::{Vec3, vec3};

use super::{Attribute, Mesh, Topology};

const HEADER: usize = 100;

fn bytes_at<const N: usize>(bytes: &[u8], at: usize) -> Result<[u8; N], &'static str> {
    bytes
        .get(at..)
        .and_then(<[u8]>::first_chunk)
        .copied()
        .ok_or("it is cut short")
}

fn count_at(bytes: &[u8], at: usize) -> Result<usize, &'static str> {
    bytes_at(bytes, at).map(|word| u32::from_le_bytes(word) as usize)
}

/// Adds one record's segments. Records of points have none.
fn add_outlines(record: &[u8], ends: &mut Vec<Vec3>) -> Result<(), &'static str> {
    let kind = count_at(record, 0)?;
    // Polylines and polygons: plain, with heights, and with measures.
    if ![3, 5, 13, 15, 23, 25].contains(&kind) {
        return Ok(());
    }
    let (parts, points) = (count_at(record, 36)?, count_at(record, 40)?);
    if parts > record.len() / 4 || points > record.len() / 16 {
        return Err("a record counts more points than it holds");
    }
    let (flat, heights) = (44 + 4 * parts, 44 + 4 * parts + 16 * points + 16);
    let number = |at: usize| bytes_at(record, at).map(|word| f64::from_le_bytes(word) as f32);
    let point = |index: usize| {
        let z = if kind / 10 == 1 {
            number(heights + 8 * index)?
        } else {
            0.0
        };
        Ok::<_, &'static str>(vec3(
            number(flat + 16 * index)?,
            number(flat + 16 * index + 8)?,
            z,
        ))
    };
    for part in 0..parts {
        let start = count_at(record, 44 + 4 * part)?;
        let end = if part + 1 < parts {
            count_at(record, 48 + 4 * part)?
        } else {
            points
        };
        if start > end || end > points {
            return Err("a record's parts are out of order");
        }
        for index in start + 1..end {
            ends.extend([point(index - 1)?, point(index)?]);
        }
    }
    Ok(())
}

pub fn parse_shapefile(bytes: &[u8]) -> Result<Mesh, &'static str> {
    if bytes.len() < HEADER || u32::from_be_bytes(bytes_at(bytes, 0)?) != 9994 {
        return Err("it is not an ESRI shapefile");
    }
    let (mut rest, mut ends) = (&bytes[HEADER..], Vec::new());
    while !rest.is_empty() {
        let length = 2 * u32::from_be_bytes(bytes_at(rest, 4)?) as usize;
        let (record, after) = rest[8..]
            .split_at_checked(length)
            .ok_or("it is cut short")?;
        add_outlines(record, &mut ends)?;
        rest = after;
    }
    Ok(Mesh::new(Topology::Lines).with_vectors(Attribute::Position, ends))
}
