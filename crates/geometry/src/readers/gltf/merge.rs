//! Merges glTF primitives into one model, in the coordinate system of the scene's root.

use diagnostics::finding::{UnreadPart, UnreadParts};
use diagnostics::{Result, limits};
use glam::{Mat3, Mat4, Vec2, Vec3};
use gltf::json;
use gltf::json::mesh::{Mode, Semantic};
use gltf::json::validation::Checked;

use super::accessors::{Accessors, Rows};
use super::document::Document;
use super::errors::malformed;
use crate::Attribute;
use crate::Column;
use crate::model::{Connectivity, Model};

/// The attributes that are read, each with its number of components in the model.
const ATTRIBUTES: [(Semantic, Attribute, usize); 6] = [
    (Semantic::Positions, Attribute::Position, 3),
    (Semantic::Normals, Attribute::Normal, 3),
    (Semantic::Tangents, Attribute::Tangent, 4),
    (Semantic::TexCoords(0), Attribute::TexCoord, 2),
    (Semantic::TexCoords(1), Attribute::TexCoord1, 2),
    (Semantic::Colors(0), Attribute::Color, 4),
];

/// Accumulates transformed glTF primitives into one `Model`.
pub struct Merger<'a> {
    document: &'a Document,
    accessors: Accessors<'a>,
    /// One column per entry of `ATTRIBUTES`. Until it is padded, each ends at the last vertex that has the
    /// attribute.
    columns: Vec<Column>,
    vertex_count: usize,
    triangles: Vec<u32>,
    lines: Vec<u32>,
    points: Vec<u32>,
}

/// Appends `more` to `list`, moving it if `list` is empty. That avoids any copy for a file with one
/// primitive.
fn append<T>(list: &mut Vec<T>, more: Vec<T>) {
    if list.is_empty() {
        *list = more;
    } else {
        list.extend(more);
    }
}

/// Extends `column` to `vertices` rows with the attribute's default value, or with NaN for normals.
fn pad(column: &mut Column, vertices: usize) {
    let filler = match column.attribute {
        Attribute::Normal => [f32::NAN; 4],
        _ => column.attribute.default_value(),
    };
    while column.values.len() < vertices * column.width {
        column.values.extend(&filler[..column.width]);
    }
}

/// Converts rows to the width of `column`, filling missing components from the attribute's default.
fn widened(rows: Rows<f32>, column: &Column) -> Vec<f32> {
    if rows.width == column.width {
        return rows.values;
    }

    let mut values = Vec::new();
    for row in rows.values.chunks_exact(rows.width) {
        let mut full = column.attribute.default_value();
        full[..row.len()].copy_from_slice(row);
        values.extend(&full[..column.width]);
    }
    values
}

/// Transforms positions, normals or tangents in place. Other attributes are left as they are.
fn transform(values: &mut [f32], column: &Column, to_model: Mat4) {
    let linear = Mat3::from_mat4(to_model);
    let for_normals = linear.inverse().transpose();

    for row in values.chunks_exact_mut(column.width) {
        let moved = match column.attribute {
            Attribute::Position => to_model.transform_point3(Vec3::from_slice(row)),
            Attribute::Normal => (for_normals * Vec3::from_slice(row)).normalize_or(Vec3::Z),
            Attribute::Tangent => {
                // A tangent's w is its handedness, which a mirroring transform reverses.
                row[3] *= linear.determinant().signum();
                (linear * Vec3::from_slice(row)).normalize_or(Vec3::X)
            }
            _ => return,
        };
        moved.write_to_slice(row);
    }
}

fn as_triangles(mode: Mode, mut indices: Vec<u32>) -> Vec<u32> {
    let triples = indices.array_windows();
    match mode {
        Mode::TriangleStrip => triples
            .enumerate()
            .flat_map(|(number, &[a, b, c])| {
                if number % 2 == 0 {
                    [a, b, c]
                } else {
                    [b, a, c]
                }
            })
            .collect(),
        Mode::TriangleFan => triples.flat_map(|&[_, b, c]| [indices[0], b, c]).collect(),
        _ => {
            indices.truncate(indices.len() / 3 * 3);
            indices
        }
    }
}

fn as_lines(mode: Mode, mut indices: Vec<u32>) -> Vec<u32> {
    if mode == Mode::Lines {
        indices.truncate(indices.len() / 2 * 2);
        return indices;
    }
    if mode == Mode::LineLoop {
        indices.extend(indices.first().copied());
    }
    indices.windows(2).flatten().copied().collect()
}

impl<'a> Merger<'a> {
    pub fn new(document: &'a Document, accessors: Accessors<'a>) -> Self {
        let columns =
            ATTRIBUTES.map(|(_, attribute, width)| Column::new(attribute, width, Vec::new()));
        Self {
            document,
            accessors,
            columns: columns.into(),
            vertex_count: 0,
            triangles: Vec::new(),
            lines: Vec::new(),
            points: Vec::new(),
        }
    }

    /// Appends a primitive's vertices and indices. Strips, fans and loops become lists, so that primitives can be
    /// joined.
    pub fn add(
        &mut self,
        primitive: &json::mesh::Primitive,
        to_model: Mat4,
        unread: &mut UnreadParts,
    ) -> Result<()> {
        // Even an empty primitive counts, since every node can place every primitive.
        self.accessors.reserve(size_of_val(primitive))?;

        let has_positions = primitive
            .attributes
            .contains_key(&Checked::Valid(Semantic::Positions));
        let (Checked::Valid(mode), true) = (primitive.mode, has_positions) else {
            unread.insert(UnreadPart::GltfPrimitive);
            return Ok(());
        };
        if primitive
            .targets
            .as_ref()
            .is_some_and(|targets| !targets.is_empty())
        {
            unread.insert(UnreadPart::MorphTargets);
        }

        let first = self.vertex_count as u32;
        let count = self.add_vertices(primitive, to_model, unread)?;
        let mut indices = match primitive.indices {
            Some(accessor) => self.accessors.read(accessor)?.values,
            None => (0..count).collect(),
        };
        if let Some(greatest) = indices
            .iter()
            .copied()
            .max()
            .filter(|&greatest| greatest >= count)
        {
            return Err(malformed(format!(
                "a primitive uses vertex {greatest}, but has {count}"
            )));
        }
        if first > 0 {
            for index in &mut indices {
                *index += first;
            }
        }

        match mode {
            Mode::Points => append(&mut self.points, indices),
            Mode::Lines | Mode::LineLoop | Mode::LineStrip => {
                append(&mut self.lines, as_lines(mode, indices))
            }
            _ => {
                let mut triangles = as_triangles(mode, indices);
                // A mirroring transform reverses the winding, so reverse it back.
                if to_model.determinant() < 0.0 {
                    for triangle in triangles.chunks_exact_mut(3) {
                        triangle.swap(1, 2);
                    }
                }
                append(&mut self.triangles, triangles);
            }
        }
        limits::VERTICES.check((self.triangles.len() + self.lines.len()) as f64)
    }

    /// Appends a primitive's vertices, transformed by `to_model`, and returns how many there are.
    fn add_vertices(
        &mut self,
        primitive: &json::mesh::Primitive,
        to_model: Mat4,
        unread: &mut UnreadParts,
    ) -> Result<u32> {
        let mut count = None;

        for ((semantic, ..), column) in ATTRIBUTES.into_iter().zip(&mut self.columns) {
            let Some(&accessor) = primitive.attributes.get(&Checked::Valid(semantic.clone()))
            else {
                continue;
            };
            let stored: Rows<f32> = self.accessors.read(accessor)?;
            let rows = stored.values.len() / stored.width;
            if *count.get_or_insert(rows) != rows {
                return Err(malformed(
                    "a primitive's attributes are not all of one length",
                ));
            }
            limits::VERTICES.check((self.vertex_count + rows) as f64)?;

            // Widening and padding add numbers that the file does not hold.
            let length = (self.vertex_count + rows) * column.width;
            let added = length.saturating_sub(column.values.len() + stored.values.len());
            self.accessors.reserve(added * size_of::<f32>())?;
            let mut values = widened(stored, column);

            if let Semantic::TexCoords(set) = semantic
                && let Some(transform) = self.document.texture_transform(primitive, set)
            {
                // For quantised coordinates the transform is what restores them. For others it belongs to the material.
                if self.document.is_quantized(accessor) {
                    for texcoord in values.as_chunks_mut::<2>().0 {
                        *texcoord = transform.transform_point2(Vec2::from(*texcoord)).into();
                    }
                } else {
                    unread.insert(UnreadPart::TextureTransform);
                }
            }
            if to_model != Mat4::IDENTITY {
                transform(&mut values, column, to_model);
            }
            pad(column, self.vertex_count);
            append(&mut column.values, values);
        }

        let count = count.unwrap_or(0);
        self.vertex_count += count;
        Ok(count as u32)
    }

    /// Returns the merged model. A draw has only one kind of primitive, so this keeps the triangles if there
    /// are any, otherwise the lines, and otherwise the points.
    pub fn finish(mut self, unread: &mut UnreadParts) -> Result<Model> {
        if self.vertex_count == 0 {
            return Err(malformed("it has no mesh to draw"));
        }

        let kinds = [
            !self.triangles.is_empty(),
            !self.lines.is_empty(),
            !self.points.is_empty(),
        ];
        if kinds.iter().filter(|&&is_there| is_there).count() > 1 {
            let kept = if self.triangles.is_empty() {
                "lines"
            } else {
                "triangles"
            };
            unread.insert(UnreadPart::MixedGltfPrimitives { kept });
        }

        self.columns.retain(|column| !column.values.is_empty());
        for column in &mut self.columns {
            let added = self.vertex_count * column.width - column.values.len();
            self.accessors.reserve(added * size_of::<f32>())?;
            pad(column, self.vertex_count);
        }

        let connectivity = match kinds {
            [true, ..] => Connectivity::Triangles(self.triangles),
            [_, true, _] => Connectivity::Lines(self.lines),
            _ => {
                for column in &mut self.columns {
                    column.gather(&self.points);
                }
                Connectivity::Points
            }
        };
        Ok(Model {
            columns: self.columns,
            connectivity,
        })
    }
}
