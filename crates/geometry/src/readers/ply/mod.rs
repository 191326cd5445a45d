//! PLY files, as text or binary of either byte order.
//!
//! The PLY crates parse every value strictly, so a `nan` in a property that nobody reads would refuse the whole file.
//! This reader steps over such properties without decoding them.

mod body;
mod header;

use std::fmt::Display;
use std::ops::Range;
use std::path::Path;

use diagnostics::finding::{UnreadPart, UnreadParts};
use diagnostics::{Diagnostic, Result, limits};
use gl_types::ElementType;
use rustc_hash::FxHashMap;

use crate::model::{Connectivity, Model};
use crate::polygons::Faces;
use crate::{Attribute, Column};
use body::Body;
use header::{Element, Header, Property};

/// Each attribute, with the range of `RowValues::components` that holds it.
const LAYOUT: [(Attribute, Range<usize>); 4] = [
    (Attribute::Position, 0..3),
    (Attribute::Normal, 3..6),
    (Attribute::TexCoord, 6..8),
    (Attribute::Color, 8..12),
];
const FIRST_OF_COLOR: usize = 8;

/// What a property means.
#[derive(Clone, Copy, PartialEq)]
enum Meaning {
    /// The component of a vertex with this index in `RowValues::components`.
    Component(usize),
    /// The corners of a face or a strip, or one end of an edge.
    Indices,
    /// Two texture coordinates for each corner of a face, as MeshLab writes them.
    CornerTexCoords,
    Unread,
}

/// The sets of names that programs give to each attribute of `LAYOUT`, in order of preference.
const SPELLINGS: [&[&[&str]]; 4] = [
    &[&["x", "y", "z"]],
    &[&["nx", "ny", "nz"], &["normal_x", "normal_y", "normal_z"]],
    &[
        &["texture_u", "texture_v"],
        &["texture_s", "texture_t"],
        &["u", "v"],
        &["s", "t"],
    ],
    &[
        &["red", "green", "blue", "alpha"],
        &[
            "diffuse_red",
            "diffuse_green",
            "diffuse_blue",
            "diffuse_alpha",
        ],
        &["r", "g", "b", "a"],
    ],
];

/// Returns the index in `RowValues::components` for each name that a vertex element's attributes use.
///
/// A short name has other uses, as `t` for a time or `r` for a radius, so it counts only with the rest of its set.
fn component_indices(element: &Element) -> FxHashMap<&'static str, usize> {
    let has = |name: &&str| {
        element
            .properties
            .iter()
            .any(|property| property.name == *name)
    };
    let mut indices = FxHashMap::default();

    for (spellings, (_, components)) in SPELLINGS.into_iter().zip(LAYOUT) {
        let is_whole = |names: &&&[&str]| names.iter().take(3).all(has);
        let is_begun =
            |names: &&&[&str]| (spellings.len() == 1 || names[0].len() > 1) && has(&names[0]);
        let names = spellings
            .iter()
            .find(is_whole)
            .or_else(|| spellings.iter().find(is_begun));
        indices.extend(
            names
                .into_iter()
                .flat_map(|names| names.iter().copied())
                .zip(components),
        );
    }
    indices.insert("alpha", FIRST_OF_COLOR + 3);
    indices
}

/// Returns the meaning of each of an element's properties.
fn meanings(element: &Element) -> Vec<Meaning> {
    let components = component_indices(element);
    let meaning = |property: &Property| match (element.name.as_str(), property.name.as_str()) {
        ("vertex", name) if property.length_type.is_none() => components
            .get(name)
            .map_or(Meaning::Unread, |&index| Meaning::Component(index)),
        ("face" | "tristrips" | "edge", "vertex_indices" | "vertex_index") => Meaning::Indices,
        ("edge", "vertex1" | "vertex2") => Meaning::Indices,
        ("face", "texcoord") => Meaning::CornerTexCoords,
        _ => Meaning::Unread,
    };
    element.properties.iter().map(meaning).collect()
}

/// Returns the value of a colour channel of this type at full intensity.
fn full_intensity(ty: ElementType) -> f64 {
    match ty {
        ElementType::I8 => 127.0,
        ElementType::I16 => 32767.0,
        ElementType::U16 => 65535.0,
        ElementType::F32 | ElementType::F64 => 1.0,
        _ => 255.0,
    }
}

/// What is kept from one row: a vertex, face, edge or strip.
#[derive(Default)]
struct RowValues {
    components: [f32; 12],
    /// A negative index wraps around, and so is out of range.
    indices: Vec<u32>,
    texcoords: Vec<f32>,
}

impl RowValues {
    fn read(
        &mut self,
        body: &mut Body<'_>,
        properties: &[(&Property, Meaning)],
    ) -> Result<(), String> {
        self.indices.clear();
        self.texcoords.clear();
        body.start_row()?;

        for &(
            &Property {
                ty, length_type, ..
            },
            meaning,
        ) in properties
        {
            let length = length_type.map_or(Ok(1.0), |ty| body.number(ty))?;
            for _ in 0..length as usize {
                match meaning {
                    Meaning::Component(index @ FIRST_OF_COLOR..) => {
                        self.components[index] = (body.number(ty)? / full_intensity(ty)) as f32;
                    }
                    Meaning::Component(index) => self.components[index] = body.number(ty)? as f32,
                    Meaning::Indices => self.indices.push(body.number(ty)? as i64 as u32),
                    Meaning::CornerTexCoords => self.texcoords.push(body.number(ty)? as f32),
                    Meaning::Unread => _ = body.take(ty)?,
                }
            }
        }
        Ok(())
    }
}

fn unreadable(path: &Path, why: impl Display) -> Diagnostic {
    files::bad_file(path, why).help("export it again as PLY")
}

/// The faces of a file, with the texture coordinates of their corners.
#[derive(Default)]
struct TexturedFaces {
    faces: Faces,
    /// One entry for each corner, up to the last face that has texture coordinates.
    texcoords: Vec<[f32; 2]>,
}

struct Reader<'a> {
    path: &'a Path,
    body: Body<'a>,
    unread: &'a mut UnreadParts,
}

impl Reader<'_> {
    /// Reads all the rows of an element, and calls `visit` with each.
    fn rows(&mut self, element: &Element, mut visit: impl FnMut(&RowValues)) -> Result<()> {
        // Such rows take up no bytes, so a huge count would loop without ever reaching the end of the file.
        if element.properties.is_empty() {
            return Ok(());
        }
        let Element { name, count, .. } = element;
        let properties: Vec<_> = element.properties.iter().zip(meanings(element)).collect();

        let mut row = RowValues::default();
        row.components[FIRST_OF_COLOR..].fill(1.0);
        let mut has_extra_values = false;
        for index in 0..*count {
            if let Err(why) = row.read(&mut self.body, &properties) {
                let line = self
                    .body
                    .line_number()
                    .map(|line| format!(", on line {line}"))
                    .unwrap_or_default();
                return Err(unreadable(
                    self.path,
                    format!("{name} {index} of {count}{line}: {why}"),
                ));
            }
            has_extra_values |= self.body.row_has_more();
            visit(&row);
        }

        if has_extra_values {
            self.unread.insert(UnreadPart::ExtraValues {
                element: name.clone(),
            });
        }
        Ok(())
    }

    fn vertices(&mut self, element: &Element) -> Result<Vec<Column>> {
        limits::VERTICES.check(element.count as f64)?;
        let meanings = meanings(element);
        let has_component = |index: usize| meanings.contains(&Meaning::Component(index));
        if !has_component(0) {
            return Err(unreadable(self.path, "its vertices have no `x`"));
        }

        // An attribute is kept if the file has its first component, such as `nx` for the normal.
        let mut kept: Vec<_> = LAYOUT
            .into_iter()
            .filter(|(_, range)| has_component(range.start))
            .map(|(attribute, range)| (Column::new(attribute, range.len(), Vec::new()), range))
            .collect();
        self.rows(element, |row| {
            for (column, range) in &mut kept {
                column
                    .values
                    .extend_from_slice(&row.components[range.clone()]);
            }
        })?;
        Ok(kept.into_iter().map(|(column, _)| column).collect())
    }

    fn add_faces(&mut self, element: &Element, all: &mut TexturedFaces) -> Result<()> {
        if element.count > 0 && !meanings(element).contains(&Meaning::Indices) {
            return Err(unreadable(self.path, "its faces have no `vertex_indices`"));
        }
        if component_indices(element)
            .values()
            .any(|&index| index == FIRST_OF_COLOR)
        {
            self.unread.insert(UnreadPart::PlyFaceColors);
        }

        let mut degenerate = 0;
        let mut has_uneven_texcoords = false;
        self.rows(element, |row| {
            if row.indices.len() < 3 {
                degenerate += 1;
                return;
            }
            if !row.texcoords.is_empty() {
                has_uneven_texcoords |= row.texcoords.len() != 2 * row.indices.len();
                all.texcoords.resize(all.faces.corner_count(), [0.0; 2]);
                all.texcoords.extend(row.texcoords.as_chunks::<2>().0);
            }
            all.faces.push(&row.indices);
        })?;

        if has_uneven_texcoords {
            return Err(unreadable(
                self.path,
                "a face's `texcoord` does not have two numbers for each corner",
            ));
        }
        if degenerate > 0 {
            self.unread
                .insert(UnreadPart::DegenerateFaces { count: degenerate });
        }
        Ok(())
    }
}

impl TexturedFaces {
    /// Moves the corners' texture coordinates onto the vertices in `columns`. A vertex whose corners disagree, as
    /// they do along a seam, is split.
    fn into_faces(self, columns: &mut Vec<Column>) -> Faces {
        let Self {
            mut faces,
            mut texcoords,
        } = self;
        if texcoords.is_empty() {
            return faces;
        }
        texcoords.resize(faces.corner_count(), [0.0; 2]);

        let mut new_indices = FxHashMap::default();
        let mut originals = Vec::new();
        let mut values = Vec::new();
        for (corner, texcoord) in faces.corners_mut().iter_mut().zip(texcoords) {
            let original = *corner;
            *corner = *new_indices
                .entry((original, texcoord.map(f32::to_bits)))
                .or_insert_with(|| {
                    originals.push(original);
                    values.extend(texcoord);
                    originals.len() as u32 - 1
                });
        }

        columns.retain(|column| column.attribute != Attribute::TexCoord);
        for column in columns.iter_mut() {
            column.gather(&originals);
        }
        columns.push(Column::new(Attribute::TexCoord, 2, values));
        faces
    }
}

/// Reads a PLY file. `path` is used only in messages.
pub fn read_ply(path: &Path, mut bytes: Vec<u8>, unread: &mut UnreadParts) -> Result<Model> {
    let is_binary = Header::parse(&bytes).is_ok_and(|header| header.format != header::Format::Text);
    if !is_binary {
        bytes = files::decode(bytes.clone()).map_or(bytes, String::into_bytes);
    }
    let header = Header::parse(&bytes).map_err(|why| unreadable(path, why))?;
    let mut reader = Reader {
        path,
        body: Body::new(&header, &bytes),
        unread,
    };

    let mut columns = Vec::new();
    let mut all = TexturedFaces::default();
    let mut edges = Vec::new();
    for element in &header.elements {
        match element.name.as_str() {
            "vertex" => columns = reader.vertices(element)?,
            "face" => reader.add_faces(element, &mut all)?,
            "tristrips" => reader.rows(element, |row| add_strips(&row.indices, &mut all.faces))?,
            "edge" => reader.rows(element, |row| {
                edges.extend(row.indices.windows(2).flatten())
            })?,
            // Other elements must still be stepped over, to reach those that follow.
            _ => reader.rows(element, |_| {})?,
        }
    }
    if let bytes @ 1.. = reader.body.unread_bytes() as u64 {
        unread.insert(UnreadPart::TrailingData { bytes });
    }

    let positions = columns
        .first()
        .ok_or_else(|| unreadable(path, "it has no vertices"))?;
    let count = positions.values.len() / 3;
    if let Some(&index) = all
        .faces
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

    let faces = all.into_faces(&mut columns);
    let connectivity = match (faces.count() > 0, !edges.is_empty()) {
        (true, has_edges) => {
            if has_edges {
                unread.insert(UnreadPart::LinesBesideFaces);
            }
            Connectivity::of_faces(faces)
        }
        (false, true) => Connectivity::Lines(edges),
        (false, false) => Connectivity::Points,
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

#[cfg(test)]
mod tests {
    use super::*;

    const SQUARE: &str = "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\n\
        property float z\nelement face 2\nproperty list uchar int vertex_indices\nend_header\n\
        0 0 0\n1 0 0\n1 1 0\n0 1 0\n3 0 1 2\n3 0 2 3\n";

    fn read(text: &str) -> (Result<Model>, Vec<UnreadPart>) {
        let mut unread = UnreadParts::new();
        let model = read_ply("m.ply".as_ref(), text.into(), &mut unread);
        (model, unread.into_iter().collect())
    }

    #[test]
    fn a_property_that_is_not_read_may_have_any_name_and_value() {
        let text = SQUARE
            .replace(
                "float z\n",
                "float z\nproperty float scalar_Roughness (0.1)\n",
            )
            .replace(" 0\n", " 0 -1.#IND\n");
        let (model, unread) = read(&text);
        assert_eq!(
            model.unwrap().columns[0].values[3..9],
            [1.0, 0.0, 0.0, 1.0, 1.0, 0.0]
        );
        assert_eq!(unread, []);
    }

    #[test]
    fn counts_that_disagree_with_the_rows_are_reported() {
        assert_eq!(
            read(&SQUARE.replace("face 2", "face 1")).1,
            [UnreadPart::TrailingData { bytes: 8 }]
        );

        let (model, unread) = read(&SQUARE.replace("vertex 4", "vertex 5"));
        assert!(
            model
                .err()
                .unwrap()
                .message()
                .contains("shorter than its header says")
        );
        assert_eq!(
            unread,
            [UnreadPart::ExtraValues {
                element: "vertex".into()
            }]
        );

        let (_, unread) = read(&SQUARE.replace("vertex 4", "vertex 3"));
        assert!(unread.contains(&UnreadPart::DegenerateFaces { count: 1 }));
    }

    #[test]
    fn texture_coordinates_on_faces_split_only_the_vertices_of_a_seam() {
        let text = SQUARE
            .replace(
                "end_header",
                "property list uchar float texcoord\nend_header",
            )
            .replace("3 0 1 2", "3 0 1 2 6 0 0 1 0 1 1")
            .replace("3 0 2 3", "3 0 2 3 6 0 0 0.5 0.5 0 1");
        let model = read(&text).0.unwrap();

        let Connectivity::Triangles(indices) = model.connectivity else {
            panic!("not triangles")
        };
        assert_eq!(indices, [0, 1, 2, 0, 3, 4]);
        assert_eq!(model.columns[0].vector(3), model.columns[0].vector(2));
        assert_eq!(
            model.columns[1].values,
            [0.0, 0.0, 1.0, 0.0, 1.0, 1.0, 0.5, 0.5, 0.0, 1.0]
        );
    }

    #[test]
    fn a_short_name_counts_only_with_the_rest_of_its_set() {
        let names = ["x", "y", "z", "u", "v", "t", "r"];
        let properties = names
            .map(|name| format!("property float {name}\n"))
            .concat();
        let (model, _) = read(&format!(
            "ply\nformat ascii 1.0\nelement vertex 1\n{properties}end_header\n1 2 3 4 5 6 7\n"
        ));
        let values: Vec<Vec<f32>> = model
            .unwrap()
            .columns
            .into_iter()
            .map(|column| column.values)
            .collect();
        assert_eq!(values, [vec![1.0, 2.0, 3.0], vec![4.0, 5.0]]);
    }
}
