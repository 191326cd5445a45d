//! Reads text and binary STL files. Their normals are often wrong or zero, so they are ignored.

use std::io::Cursor;
use std::path::Path;

use diagnostics::{Result, limits};

use crate::Attribute;
use crate::Column;
use crate::model::{Connectivity, Model};

const HEADER_BYTES: usize = 80;
const TRIANGLE_BYTES: usize = 50;

/// Detects a binary STL file by its triangle count and length. The header is no guide: it is free text, and
/// may start with `solid` as a text file does.
fn is_binary(bytes: &[u8]) -> bool {
    let Some(count) = bytes
        .get(HEADER_BYTES..)
        .and_then(|rest| rest.first_chunk())
    else {
        return false;
    };
    let length = HEADER_BYTES + 4 + TRIANGLE_BYTES * u32::from_le_bytes(*count) as usize;
    // Some programs append data after the last triangle, so the file may be longer. In a text file, the
    // count's most significant byte would be a tab or above.
    length <= bytes.len() && bytes[HEADER_BYTES + 3] < b'\t'
}

/// Rewrites the file into a form that `stl_io` reliably accepts: binary with a zeroed header, or lower-case
/// text with all its solids merged into one.
fn normalised(mut bytes: Vec<u8>) -> std::result::Result<Vec<u8>, &'static str> {
    if is_binary(&bytes) {
        bytes[..HEADER_BYTES].fill(0);
        return Ok(bytes);
    }

    let text = files::decode(bytes)
        .map_err(|_| "it is shorter than its header says")?
        .to_lowercase();
    if !text.trim_start().starts_with("solid") {
        return Err(
            "it is neither text that starts with `solid`, nor as long as a binary header says",
        );
    }

    let is_of_facet = |line: &&str| {
        !(line.is_empty() || line.starts_with("solid") || line.starts_with("endsolid"))
    };
    let facets: Vec<&str> = text.lines().map(str::trim).filter(is_of_facet).collect();
    Ok(format!("solid all\n{}\nendsolid all\n", facets.join("\n")).into_bytes())
}

pub fn read_stl(path: &Path, bytes: Vec<u8>) -> Result<Model> {
    let unreadable =
        |why: &dyn std::fmt::Display| files::bad_file(path, why).help("export it again as STL");

    let mut input = Cursor::new(normalised(bytes).map_err(|why| unreadable(&why))?);
    let mut positions = Vec::new();
    for triangle in stl_io::create_stl_reader(&mut input).map_err(|error| unreadable(&error))? {
        let triangle = triangle.map_err(|error| unreadable(&error))?;
        positions.extend(triangle.vertices.iter().flat_map(|vertex| vertex.0));
    }

    let count = positions.len() / 3;
    limits::VERTICES.check(count as f64)?;
    Ok(Model {
        columns: vec![Column::new(Attribute::Position, 3, positions)],
        connectivity: Connectivity::Triangles((0..count as u32).collect()),
    })
}
