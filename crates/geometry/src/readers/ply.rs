//! PLY files, as text or binary of either byte order.
//!
//! A PLY header lists *elements*, such as `vertex` and `face`, each with a row count and its properties. The rows
//! follow in that order. A parser library decodes each row into a `PlyElement`, and `read_ply` collects those into a
//! `Model`.

use std::fmt::Display;
use std::path::Path;

use diagnostics::{Diagnostic, Result, limits};
use ply_rs_bw::parser::{Parser, Reader};
use ply_rs_bw::ply::{
    ElementDef, Encoding, Header, Property, PropertyAccess, PropertyAccessResult,
};

use crate::Attribute;
use crate::Column;
use crate::model::{Connectivity, Model};
use crate::polygons::Faces;

/// Each attribute, with the range of `PlyElement::numbers` that holds it.
const LAYOUT: [(Attribute, std::ops::Range<usize>); 4] = [
    (Attribute::Position, 0..3),
    (Attribute::Normal, 3..6),
    (Attribute::TexCoord, 6..8),
    (Attribute::Color, 8..12),
];
const FIRST_OF_COLOR: usize = 8;

/// Returns the index in `PlyElement::numbers` for a vertex property's name.
fn place_of(property: &str) -> Option<usize> {
    Some(match property {
        "x" => 0,
        "y" => 1,
        "z" => 2,
        "nx" => 3,
        "ny" => 4,
        "nz" => 5,
        "s" | "u" | "texture_u" | "texture_s" => 6,
        "t" | "v" | "texture_v" | "texture_t" => 7,
        "red" | "r" | "diffuse_red" => 8,
        "green" | "g" | "diffuse_green" => 9,
        "blue" | "b" | "diffuse_blue" => 10,
        "alpha" | "a" => 11,
        _ => return None,
    })
}

/// The data that is kept from one PLY element: a vertex, face, edge or strip.
struct PlyElement {
    numbers: [f32; 12],
    /// A face's corners or an edge's ends. A negative index wraps around, and so is out of range.
    indices: Vec<u32>,
}

impl PlyElement {
    /// Stores a scalar property. A colour component is divided by `full`, the value that represents full
    /// intensity.
    fn set_number(&mut self, name: &str, number: f64, full: f64) {
        match place_of(name) {
            Some(place @ FIRST_OF_COLOR..) => self.numbers[place] = (number / full) as f32,
            Some(place) => self.numbers[place] = number as f32,
            None if matches!(name, "vertex1" | "vertex2") => {
                self.indices.push(number as i64 as u32)
            }
            None => {}
        }
    }

    fn set_list<T: Into<i64>>(&mut self, name: &str, list: Vec<T>) {
        if matches!(name, "vertex_indices" | "vertex_index") {
            self.indices = list.into_iter().map(|index| index.into() as u32).collect();
        }
    }
}

impl PropertyAccess for PlyElement {
    fn new() -> Self {
        let mut numbers = [0.0; 12];
        numbers[FIRST_OF_COLOR..].fill(1.0);
        Self {
            numbers,
            indices: Vec::new(),
        }
    }

    fn set_property(&mut self, name: &str, property: Property) -> PropertyAccessResult {
        match property {
            Property::Char(number) => self.set_number(name, number.into(), 127.0),
            Property::UChar(number) => self.set_number(name, number.into(), 255.0),
            Property::Short(number) => self.set_number(name, number.into(), 32767.0),
            Property::UShort(number) => self.set_number(name, number.into(), 65535.0),
            Property::Int(number) => self.set_number(name, number.into(), 255.0),
            Property::UInt(number) => self.set_number(name, number.into(), 255.0),
            Property::Float(number) => self.set_number(name, number.into(), 1.0),
            Property::Double(number) => self.set_number(name, number, 1.0),
            Property::ListChar(list) => self.set_list(name, list),
            Property::ListUChar(list) => self.set_list(name, list),
            Property::ListShort(list) => self.set_list(name, list),
            Property::ListUShort(list) => self.set_list(name, list),
            Property::ListInt(list) => self.set_list(name, list),
            Property::ListUInt(list) => self.set_list(name, list),
            Property::ListFloat(_) | Property::ListDouble(_) => {}
        }
        PropertyAccessResult::Set
    }
}

fn unreadable(path: &Path, why: impl Display) -> Diagnostic {
    files::bad_file(path, why).help("export it again as PLY")
}

/// A reader for the data that follows the header.
struct Body<'a> {
    parser: Parser<PlyElement>,
    encoding: Encoding,
    rest: &'a [u8],
}

impl Body<'_> {
    fn row(&mut self, element: &ElementDef) -> std::result::Result<PlyElement, String> {
        let row = match self.encoding {
            Encoding::BinaryLittleEndian => self
                .parser
                .read_little_endian_element(&mut self.rest, element),
            Encoding::BinaryBigEndian => {
                self.parser.read_big_endian_element(&mut self.rest, element)
            }
            Encoding::Ascii => {
                let rest = self.rest.trim_ascii_start();
                let (line, rest) = rest.split_at(memchr::memchr(b'\n', rest).unwrap_or(rest.len()));
                self.rest = rest;
                if line.contains(&b',') {
                    return Err("it has a comma, where PLY has a decimal point".into());
                }
                self.parser
                    .read_ascii_element(String::from_utf8_lossy(line).trim(), element)
            }
        };
        row.map_err(|error| error.to_string())
    }

    fn visit(
        &mut self,
        path: &Path,
        element: &ElementDef,
        mut visit: impl FnMut(PlyElement),
    ) -> Result<()> {
        // Such rows take up no bytes, so a huge count would loop without ever reaching the end of the file.
        if element.properties.is_empty() {
            return Ok(());
        }
        for index in 0..element.count {
            let at_row = |why: String| {
                unreadable(
                    path,
                    format!("{} {index} of {}: {why}", element.name, element.count),
                )
            };
            visit(self.row(element).map_err(at_row)?);
        }
        Ok(())
    }

    fn vertices(&mut self, path: &Path, element: &ElementDef) -> Result<Vec<Column>> {
        limits::VERTICES.check(element.count as f64)?;
        let places: Vec<usize> = element
            .properties
            .keys()
            .filter_map(|name| place_of(name))
            .collect();
        if !places.contains(&0) {
            return Err(unreadable(path, "its vertices have no `x`"));
        }

        let mut kept = Vec::new();
        for (attribute, range) in LAYOUT {
            // Keep an attribute if the file has its first component, such as `nx` for the normal.
            if places.contains(&range.start) {
                // Cap the allocation by the file's length, since each number takes at least one byte.
                let values = Vec::with_capacity((element.count * range.len()).min(self.rest.len()));
                kept.push((Column::new(attribute, range.len(), values), range));
            }
        }
        self.visit(path, element, |row| {
            for (column, range) in &mut kept {
                column.values.extend_from_slice(&row.numbers[range.clone()]);
            }
        })?;
        Ok(kept.into_iter().map(|(column, _)| column).collect())
    }
}

/// Parses the header, and returns it with the file's bytes and the header's length. A text file is decoded
/// first. Header comments are dropped, since in a binary file they may be in any encoding.
fn split_header(path: &Path, mut bytes: Vec<u8>) -> Result<(Header, Vec<u8>, usize)> {
    let start = &bytes[..bytes.len().min(4096)];
    if memchr::memmem::find(start, b"format binary").is_none() {
        bytes = files::decode(bytes)
            .map_err(|why| unreadable(path, why))?
            .into_bytes();
    }

    let last_line = memchr::memmem::find(&bytes, b"end_header")
        .ok_or_else(|| unreadable(path, "it has no `end_header`"))?;
    let length =
        memchr::memchr(b'\n', &bytes[last_line..]).map_or(bytes.len(), |end| last_line + end + 1);

    let text = String::from_utf8_lossy(&bytes[..length]);
    let lines = text
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty() && !line.starts_with("comment"));
    let text: String = lines.flat_map(|line| [line, "\n"]).collect();

    let header = Parser::<PlyElement>::new().read_header(&mut Reader::new(text.as_bytes()));
    Ok((
        header.map_err(|error| unreadable(path, error))?,
        bytes,
        length,
    ))
}

pub fn read_ply(path: &Path, bytes: Vec<u8>) -> Result<Model> {
    let (header, bytes, header_length) = split_header(path, bytes)?;
    let mut body = Body {
        parser: Parser::new(),
        encoding: header.encoding,
        rest: &bytes[header_length..],
    };

    let mut columns = Vec::new();
    let mut faces = Faces::default();
    let mut edges = Vec::new();
    for element in header.elements.values() {
        match element.name.as_str() {
            "vertex" => columns = body.vertices(path, element)?,
            "face" => body.visit(path, element, |row| faces.push(&row.indices))?,
            "tristrips" => body.visit(path, element, |row| add_strips(&row.indices, &mut faces))?,
            "edge" => body.visit(path, element, |row| {
                edges.extend(row.indices.first_chunk::<2>().into_iter().flatten())
            })?,
            // Other elements must still be read, to reach those that follow.
            _ => body.visit(path, element, drop)?,
        }
    }

    let positions = columns
        .first()
        .ok_or_else(|| unreadable(path, "it has no vertices"))?;
    let count = positions.values.len() / 3;
    if let Some(&index) = faces
        .iter()
        .flatten()
        .chain(&edges)
        .find(|&&index| index as usize >= count)
    {
        return Err(unreadable(
            path,
            format!("it uses vertex {}, but has {count}", index as i32),
        ));
    }

    let connectivity = if faces.count() > 0 && faces.corner_count() == 3 * faces.count() {
        Connectivity::Triangles(faces.into_triangles())
    } else if faces.count() > 0 {
        Connectivity::Polygons(faces)
    } else if !edges.is_empty() {
        Connectivity::Lines(edges)
    } else {
        Connectivity::Points
    };
    Ok(Model {
        columns,
        connectivity,
    })
}

/// Adds the triangles of a list of strips. An index of -1 restarts the strip.
fn add_strips(indices: &[u32], faces: &mut Faces) {
    for strip in indices.split(|&index| index == u32::MAX) {
        for (number, &[a, b, c]) in strip.array_windows().enumerate() {
            faces.push(&if number % 2 == 0 {
                [a, b, c]
            } else {
                [b, a, c]
            });
        }
    }
}
