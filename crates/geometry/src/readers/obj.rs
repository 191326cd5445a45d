//! Reads Wavefront OBJ one line at a time, so that memory use depends on the size of the mesh, not of the
//! text.
//!
//! The tobj crate is not used because error messages need the offending line, and subdivision needs crease
//! tags.
//!
//! A *point* is a position, from a `v` line. A *vertex* is a point with one choice of texture coordinate and normal, as
//! a face's corner such as `3/1/2` gives it. `read_obj` deals with the encoding, `Reader::read_line` collects the
//! points, faces and lines, and `Reader::finish` gathers each vertex's attributes. Other lines, such as materials and
//! groups, are ignored.

use std::io::BufRead;
use std::path::Path;

use diagnostics::finding::{UnreadPart, UnreadParts};
use diagnostics::{Code, Diagnostic, Result, Source, limits};
use files::Encoding;
use glam::{Vec3, Vec4};

use super::lines::visit_lines;
use super::numbers;
use crate::Attribute;
use crate::Column;
use crate::polygons::{Crease, NO_NORMAL, PolygonMesh};

/// Marks a missing index.
const ABSENT: u32 = u32::MAX;

/// The maximum number of a point's existing vertices to search for a match. Sharing a vertex only saves
/// memory, so the search is bounded to avoid quadratic time.
const MAX_SEARCH_LENGTH: usize = 16;

/// What is wrong with a line.
struct LineError {
    message: String,
    help: &'static str,
}

type LineResult<T> = std::result::Result<T, LineError>;

fn text_of(word: &[u8]) -> String {
    String::from_utf8_lossy(word).into_owned()
}

fn parse_number(word: &[u8]) -> LineResult<f32> {
    if let Ok((value, length)) = fast_float2::parse_partial::<f32, _>(word)
        && value.is_finite()
        && matches!(word[length..], [] | [b'f'])
    {
        return Ok(value);
    }

    let word = text_of(word);
    Err(if word.contains(',') {
        LineError {
            message: format!("`{word}` has a decimal comma"),
            help: "OBJ needs decimal points",
        }
    } else {
        LineError {
            message: format!("`{word}` is not a number"),
            help: "write a number such as `-0.5`",
        }
    })
}

/// Parses a normal or texture coordinate. Missing and undefined components become 0, since exporters write
/// `nan` for faces with no area.
fn parse_loose_vector<'a>(words: impl Iterator<Item = &'a [u8]>) -> LineResult<Vec3> {
    let mut vector = Vec3::ZERO;
    for (axis, word) in words.take(3).enumerate() {
        vector[axis] = match parse_number(word) {
            Err(_) if numbers::is_undefined(word) => 0.0,
            parsed => parsed?,
        };
    }
    Ok(vector)
}

fn parse_position<'a>(words: &mut impl Iterator<Item = &'a [u8]>) -> LineResult<Vec3> {
    let mut position = Vec3::ZERO;
    for axis in 0..3 {
        let Some(word) = words.next() else {
            return Err(LineError {
                message: "this vertex has too few numbers".into(),
                help: "write `v x y z`",
            });
        };
        position[axis] = parse_number(word)?;
    }
    Ok(position)
}

/// Parses what follows a position as a colour, which MeshLab, Blender and scanners put there. A single number is the
/// weight of a control point instead.
fn parse_color<'a>(words: impl Iterator<Item = &'a [u8]>) -> Option<Vec4> {
    let mut color = Vec4::ONE;
    let mut channels = 0;
    for word in words.take(4) {
        color[channels] = parse_number(word).ok()?;
        channels += 1;
    }
    (channels >= 3).then_some(color)
}

/// Returns the colour attribute, from each point's colour. Some programs write colours from 0 to 255.
fn color_column(mut colors: Vec<Option<Vec4>>, mesh: &PolygonMesh) -> Column {
    colors.resize(mesh.points.len(), None);
    let are_bytes = colors
        .iter()
        .flatten()
        .all(|color| color.fract() == Vec4::ZERO)
        && colors
            .iter()
            .flatten()
            .any(|color| color.max_element() > 1.0);

    let color_of = |&point: &u32| match colors[point as usize] {
        Some(color) if are_bytes => (color.truncate() / 255.0).extend(if color.w > 1.0 {
            color.w / 255.0
        } else {
            color.w
        }),
        color => color.unwrap_or(Vec4::ONE),
    };
    let values = mesh
        .vertex_points
        .iter()
        .flat_map(|point| color_of(point).to_array());
    Column::new(Attribute::Color, 4, values.collect())
}

/// Converts an OBJ index to a 0-based index into the `count` items read so far. OBJ counts from 1, or
/// backwards from -1.
fn parse_index(word: &[u8], count: usize, noun: &str) -> LineResult<u32> {
    let digits = word.strip_prefix(b"-").unwrap_or(word);
    if digits.is_empty() || !digits.iter().all(u8::is_ascii_digit) {
        let message = format!("`{}` is not an index", text_of(word));
        return Err(LineError {
            message,
            help: "a corner is `v`, `v/vt`, `v//vn` or `v/vt/vn`",
        });
    }

    let mut magnitude = 0usize;
    for digit in digits {
        magnitude = magnitude
            .saturating_mul(10)
            .saturating_add(usize::from(digit - b'0'));
    }
    if magnitude == 0 || magnitude > count {
        let message = format!(
            "there is no {noun} {}: the file has {count} so far",
            text_of(word)
        );
        return Err(LineError {
            message,
            help: "indices start at 1, and refer to lines above",
        });
    }

    let is_negative = digits.len() < word.len();
    let index = if is_negative {
        count - magnitude
    } else {
        magnitude - 1
    };
    Ok(index as u32)
}

fn parse_optional_index(word: Option<&[u8]>, count: usize, noun: &str) -> LineResult<u32> {
    match word {
        None => Ok(ABSENT),
        // Some files keep these indices although the `vt` or `vn` lines have been stripped.
        Some(_) if count == 0 => Ok(ABSENT),
        Some(word) => parse_index(word, count, noun),
    }
}

/// Parses the arguments of `t crease`: `2/1/0 a b sharpness`. The vertex indices are 0-based, and may form a
/// chain of more than two.
fn parse_creases(words: &[&[u8]]) -> LineResult<Vec<Crease>> {
    let unreadable = || LineError {
        message: "this crease cannot be read".into(),
        help: "write `t crease 2/1/0 a b sharpness`, counting vertices from 0",
    };
    let integer = |word: &[u8]| text_of(word).parse::<u32>().map_err(|_| unreadable());

    let (counts, rest) = words.split_first().ok_or_else(unreadable)?;
    let chain_length = integer(
        counts
            .split(|&byte| byte == b'/')
            .next()
            .unwrap_or_default(),
    )?;
    let (chain, sharpnesses) = rest
        .split_at_checked(chain_length as usize)
        .ok_or_else(unreadable)?;

    let mut creases = Vec::new();
    for (edge, ends) in chain.windows(2).enumerate() {
        // A chain has one sharpness for each edge, or one for all of them.
        let sharpness = sharpnesses
            .get(edge)
            .or(sharpnesses.first())
            .ok_or_else(unreadable)?;
        let sharpness = parse_number(sharpness)?;
        creases.push(Crease {
            ends: [integer(ends[0])?, integer(ends[1])?],
            sharpness,
        });
    }
    Ok(creases)
}

/// The indices of the `vt` and `vn` lines that a vertex uses. Either may be `ABSENT`.
#[derive(Clone, Copy, PartialEq)]
struct AttributeIndices {
    texcoord: u32,
    normal: u32,
}

#[derive(Default)]
struct Reader {
    /// The mesh so far, without its normals and columns, which `finish` fills in.
    mesh: PolygonMesh,
    texcoords: Vec<[f32; 2]>,
    normals: Vec<Vec3>,
    /// The colour of each point, up to the last that has one.
    colors: Vec<Option<Vec4>>,
    /// The texture coordinate and normal indices of each vertex.
    attributes: Vec<AttributeIndices>,
    /// The heads of linked lists of the vertices that share a point: the most recent vertex of each point.
    /// `earlier_vertex` links each vertex to the previous one.
    latest_vertex: Vec<u32>,
    earlier_vertex: Vec<u32>,
    /// The vertices of the line being read.
    corners: Vec<u32>,
    /// Whether a corner has had an index for a texture coordinate, and for a normal, before there were any.
    has_early_indices: [bool; 2],
    /// Whether the latest face has fewer than three corners.
    is_face_unfinished: bool,
    unread: UnreadParts,
}

impl Reader {
    /// Returns the index of the vertex for a corner such as `3/1/2`, reusing an identical vertex if one is
    /// found.
    fn vertex(&mut self, word: &[u8]) -> LineResult<u32> {
        let mut parts = word.split(|&byte| byte == b'/');
        let point = parse_index(
            parts.next().unwrap_or_default(),
            self.mesh.points.len(),
            "vertex",
        )?;
        let [texcoord, normal] = [parts.next(), parts.next()]
            .map(|part| part.filter(|&part| !matches!(part, b"" | b"0")));
        self.has_early_indices[0] |= texcoord.is_some() && self.texcoords.is_empty();
        self.has_early_indices[1] |= normal.is_some() && self.normals.is_empty();
        let attributes = AttributeIndices {
            texcoord: parse_optional_index(texcoord, self.texcoords.len(), "texture coordinate")?,
            normal: parse_optional_index(normal, self.normals.len(), "normal")?,
        };

        let latest = self.latest_vertex[point as usize];
        let mut candidate = latest;
        for _ in 0..MAX_SEARCH_LENGTH {
            if candidate == ABSENT {
                break;
            }
            if self.attributes[candidate as usize] == attributes {
                return Ok(candidate);
            }
            candidate = self.earlier_vertex[candidate as usize];
        }

        let vertex = self.attributes.len() as u32;
        self.attributes.push(attributes);
        self.mesh.vertex_points.push(point);
        self.earlier_vertex.push(latest);
        self.latest_vertex[point as usize] = vertex;
        Ok(vertex)
    }

    fn read_corners<'a>(&mut self, words: impl Iterator<Item = &'a [u8]>) -> LineResult<()> {
        self.corners.clear();
        for word in words {
            let vertex = self.vertex(word)?;
            self.corners.push(vertex);
        }
        Ok(())
    }

    fn read_line(&mut self, line: &[u8]) -> LineResult<()> {
        let words = line
            .split(u8::is_ascii_whitespace)
            .filter(|word| !word.is_empty());
        let mut words = words.take_while(|word| word[0] != b'#');

        match words.next().unwrap_or_default() {
            b"v" => {
                let position = parse_position(&mut words)?;
                if let Some(color) = parse_color(words) {
                    self.colors.resize(self.mesh.points.len(), None);
                    self.colors.push(Some(color));
                }
                self.mesh.points.push(position);
                self.latest_vertex.push(ABSENT);
            }
            b"vt" => self
                .texcoords
                .push(parse_loose_vector(words)?.truncate().into()),
            b"vn" => self.normals.push(parse_loose_vector(words)?),
            b"f" | b"fo" => {
                self.read_corners(words)?;
                self.mesh.faces.push(&self.corners);
                self.is_face_unfinished = self.corners.len() < 3;
            }
            b"l" => {
                self.read_corners(words)?;
                self.mesh
                    .lines
                    .extend(self.corners.windows(2).map(|ends| [ends[0], ends[1]]));
            }
            b"p" => _ = self.unread.insert(UnreadPart::ObjPoints),
            b"curv" | b"surf" => _ = self.unread.insert(UnreadPart::FreeFormGeometry),
            b"t" if words.next() == Some(b"crease") => {
                let words: Vec<&[u8]> = words.collect();
                self.mesh.creases.extend(parse_creases(&words)?);
            }
            _ => {}
        }
        Ok(())
    }

    fn finish(mut self, unread: &mut UnreadParts) -> PolygonMesh {
        if self.attributes.is_empty() && self.unread.is_empty() {
            unread.insert(UnreadPart::ObjPoints);
        }
        unread.append(&mut self.unread);
        // Elsewhere, such a face is one that its program collapsed, and it has no area.
        if self.is_face_unfinished {
            unread.insert(UnreadPart::CutShort {
                missing: "the rest of its last face",
            });
        }
        let [early_texcoords, early_normals] = self.has_early_indices;
        if (early_texcoords && !self.texcoords.is_empty())
            || (early_normals && !self.normals.is_empty())
        {
            unread.insert(UnreadPart::LateObjAttributes);
        }

        let Self {
            mut mesh,
            colors,
            texcoords,
            normals,
            attributes,
            latest_vertex,
            earlier_vertex,
            ..
        } = self;
        // Free each table as soon as it is done with, to lower the peak memory of a large mesh.
        drop((latest_vertex, earlier_vertex));

        let normal_of = |vertex: &AttributeIndices| {
            normals
                .get(vertex.normal as usize)
                .copied()
                .unwrap_or(NO_NORMAL)
        };
        mesh.normals = attributes.iter().map(normal_of).collect();
        drop(normals);

        if !texcoords.is_empty() {
            let texcoord_of = |vertex: &AttributeIndices| {
                texcoords
                    .get(vertex.texcoord as usize)
                    .copied()
                    .unwrap_or_default()
            };
            let values: Vec<[f32; 2]> = attributes.iter().map(texcoord_of).collect();
            mesh.columns
                .push(Column::new(Attribute::TexCoord, 2, values.into_flattened()));
        }
        if !colors.is_empty() {
            mesh.columns.push(color_column(colors, &mesh));
        }
        mesh
    }
}

/// Reads an OBJ file whose encoding is UTF-8 or Windows-1252.
fn read_narrow(
    path: &Path,
    input: &mut dyn BufRead,
    unread: &mut UnreadParts,
) -> Result<PolygonMesh> {
    let mut reader = Reader::default();

    // Only geometry lines can be continued, because a material's path may end in a backslash.
    let may_continue = |line: &[u8]| matches!(line.trim_ascii_start(), [b'f' | b'v' | b'l', ..]);
    visit_lines(path, input, may_continue, |line, line_number| {
        // Byte-order marks and non-breaking spaces are rare, so only non-ASCII lines are decoded.
        let decoded;
        let line = if line.is_ascii() {
            line
        } else {
            decoded = files::decode(line.into())
                .unwrap_or_default()
                .replace('\u{a0}', " ");
            decoded.as_bytes()
        };

        if let Err(LineError { message, help }) = reader.read_line(line) {
            let source = Source::excerpt(path, line_number, text_of(line));
            let place = source.span_of(source.text.trim());
            return Err(Diagnostic::error(Code::BadFile, message)
                .at(&place)
                .help(help));
        }
        let vertices = reader
            .mesh
            .faces
            .corner_count()
            .max(reader.mesh.points.len());
        limits::VERTICES.check(vertices as f64)
    })?;

    if reader.mesh.points.is_empty() {
        return Err(
            files::bad_file(path, "it has no vertices").help("export the mesh as Wavefront OBJ")
        );
    }
    Ok(reader.finish(unread))
}

/// Reads an OBJ file from `input`. `path` is used only in messages.
pub fn read_obj(
    path: &Path,
    input: &mut dyn BufRead,
    unread: &mut UnreadParts,
) -> Result<PolygonMesh> {
    let start = input
        .fill_buf()
        .map_err(|error| files::bad_file(path, error))?;
    // UTF-16 cannot be split into lines byte by byte, so only such a file is read whole and decoded first.
    let encoding = Encoding::of(&start[..start.len().min(4)]);
    if !matches!(encoding, Encoding::Utf16Le | Encoding::Utf16Be) {
        return read_narrow(path, input, unread);
    }

    let mut bytes = Vec::new();
    input
        .read_to_end(&mut bytes)
        .map_err(|error| files::bad_file(path, error))?;
    let text = files::decode(bytes).map_err(|why| files::bad_file(path, why))?;
    read_narrow(path, &mut text.as_bytes(), unread)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Assembly, MeshForm};

    fn read(text: &str) -> (PolygonMesh, Vec<UnreadPart>) {
        let mut unread = UnreadParts::new();
        let mesh = read_obj("m.obj".as_ref(), &mut text.as_bytes(), &mut unread).unwrap();
        mesh.report_losses(MeshForm::Triangles, Assembly::Primitives, &mut unread);
        (mesh, unread.into_iter().collect())
    }

    #[test]
    fn colours_follow_positions_as_fractions_or_as_bytes() {
        for color in ["1 0.2 0", "255 51 0", "255 51 0 255"] {
            let (mesh, _) = read(&format!("v 0 0 0\nv 1 0 0 {color}\nv 0 1 0 0.5\nf 2 3 1"));
            assert_eq!(
                mesh.columns[0].values[..8],
                [1.0, 0.2, 0.0, 1.0, 1.0, 1.0, 1.0, 1.0],
                "{color}"
            );
        }
    }

    #[test]
    fn what_is_not_drawn_as_written_is_reported() {
        let dart = "v 0 0 0\nv 2 1 0\nv 4 0 0\nv 2 4 0\n";
        let unread = |lines: &str| read(&format!("{dart}{lines}")).1;

        assert_eq!(unread("f 2 3 4 1"), []);
        assert_eq!(unread("f 1 2 3 4"), [UnreadPart::ConcaveFaces { count: 1 }]);
        assert_eq!(unread("f 1 2 4\nl 2 3"), [UnreadPart::LinesBesideFaces]);
        assert_eq!(
            unread("cstype bezier\ndeg 3\ncurv 0 1 1 2 3 4\nend"),
            [UnreadPart::FreeFormGeometry]
        );
        assert_eq!(unread(""), [UnreadPart::ObjPoints]);
    }

    #[test]
    fn faces_that_lose_corners_or_attributes_are_reported() {
        let unread = |lines: &str| read(&format!("v 0 0 0\nv 1 0 0\nv 0 1 0\n{lines}")).1;
        assert!(matches!(
            unread("f 1 2 3\nf 1 2")[..],
            [UnreadPart::CutShort { .. }]
        ));
        assert_eq!(
            unread("f 1/1 2/1 3/1\nvt 1 1"),
            [UnreadPart::LateObjAttributes]
        );
        assert_eq!(unread("f 1 2\n  f 1/1 2/1 \\\n 3/1"), []);
    }
}
