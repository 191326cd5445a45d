//! Writes a welded mesh as binary glTF 2.0. glTF uses OpenGL's enum values for component types,
//! buffer targets and primitive modes.

use std::io::{Result, Write};

use gl_types::enums as gl;
use glam::Vec3;
use serde_json::{Value, json};

use super::formats::put_words;
use super::welded::WeldedMesh;

const VERSION: u32 = 2;
const FILE_HEADER_BYTES: usize = 12;
const CHUNK_HEADER_BYTES: usize = 8;

/// The file's single buffer, with the buffer views and accessors that describe its contents.
#[derive(Default)]
struct Binary {
    bytes: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
}

impl Binary {
    /// Appends `words` to the buffer, with a buffer view and `accessor`. Returns the accessor's
    /// index.
    fn add(&mut self, words: &[u32], target: u32, mut accessor: Value) -> usize {
        accessor["bufferView"] = self.views.len().into();
        self.accessors.push(accessor);
        self.views.push(json!({
            "buffer": 0,
            "byteOffset": self.bytes.len(),
            "byteLength": size_of_val(words),
            "target": target,
        }));
        self.bytes
            .extend(words.iter().flat_map(|word| word.to_le_bytes()));
        self.accessors.len() - 1
    }

    fn add_vectors(&mut self, vectors: &[Vec3]) -> usize {
        let accessor = vector_accessor(vectors);
        self.add(bytemuck::cast_slice(vectors), gl::ARRAY_BUFFER, accessor)
    }

    /// Appends positions, with the `min` and `max` bounds that glTF requires for them. Returns the
    /// accessor's index.
    fn add_positions(&mut self, positions: &[Vec3]) -> usize {
        let least = positions
            .iter()
            .copied()
            .reduce(Vec3::min)
            .unwrap_or_default();
        let greatest = positions
            .iter()
            .copied()
            .reduce(Vec3::max)
            .unwrap_or_default();

        let mut accessor = vector_accessor(positions);
        accessor["min"] = json!(least.to_array());
        accessor["max"] = json!(greatest.to_array());
        self.add(bytemuck::cast_slice(positions), gl::ARRAY_BUFFER, accessor)
    }

    fn add_indices(&mut self, indices: &[u32]) -> usize {
        let accessor = json!({
            "componentType": gl::UNSIGNED_INT,
            "type": "SCALAR",
            "count": indices.len(),
        });
        self.add(indices, gl::ELEMENT_ARRAY_BUFFER, accessor)
    }
}

fn vector_accessor(vectors: &[Vec3]) -> Value {
    json!({"componentType": gl::FLOAT, "type": "VEC3", "count": vectors.len()})
}

pub fn write(mesh: &WeldedMesh, out: &mut dyn Write) -> Result<()> {
    let mut binary = Binary::default();
    let positions = binary.add_positions(&mesh.positions);
    let normals = binary.add_vectors(&mesh.normals);

    let lists = [
        (gl::TRIANGLES, mesh.triangles.as_flattened()),
        (gl::LINES, mesh.lines.as_flattened()),
        (gl::POINTS, &mesh.points[..]),
    ];
    let mut primitives = Vec::new();
    for (mode, indices) in lists {
        if indices.is_empty() {
            continue;
        }
        let mut attributes = json!({"POSITION": positions});
        if mode == gl::TRIANGLES {
            attributes["NORMAL"] = normals.into();
        }
        let indices = binary.add_indices(indices);
        primitives.push(json!({"attributes": attributes, "indices": indices, "mode": mode}));
    }

    let document = json!({
        "asset": {"version": "2.0", "generator": "tesslab"},
        "scene": 0,
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": primitives}],
        "accessors": binary.accessors,
        "bufferViews": binary.views,
        "buffers": [{"byteLength": binary.bytes.len()}],
    });
    let mut text = document.to_string().into_bytes();
    // glTF requires the JSON chunk to be padded with spaces to a multiple of four bytes.
    text.resize(text.len().next_multiple_of(4), b' ');

    let length = FILE_HEADER_BYTES + 2 * CHUNK_HEADER_BYTES + text.len() + binary.bytes.len();
    out.write_all(b"glTF")?;
    put_words(out, &[VERSION, length as u32])?;
    write_chunk(out, b"JSON", &text)?;
    write_chunk(out, b"BIN\0", &binary.bytes)
}

fn write_chunk(out: &mut dyn Write, kind: &[u8; 4], contents: &[u8]) -> Result<()> {
    put_words(out, &[contents.len() as u32])?;
    out.write_all(kind)?;
    out.write_all(contents)
}
