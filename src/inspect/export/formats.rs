//! A welded mesh as OBJ, binary PLY, binary STL or glb.

use std::io::{Result, Write};

use glam::Vec3;
use serde_json::{Value, json};

use super::Welded;

fn put_vectors(out: &mut dyn Write, vectors: &[Vec3]) -> Result<()> {
    vectors
        .iter()
        .flat_map(Vec3::to_array)
        .try_for_each(|number| out.write_all(&number.to_le_bytes()))
}

fn put_words(out: &mut dyn Write, words: &[u32]) -> Result<()> {
    words
        .iter()
        .try_for_each(|word| out.write_all(&word.to_le_bytes()))
}

pub(super) fn obj(mesh: &Welded, out: &mut dyn Write) -> Result<()> {
    writeln!(out, "# Exported by tesslab")?;
    mesh.positions
        .iter()
        .try_for_each(|Vec3 { x, y, z }| writeln!(out, "v {x} {y} {z}"))?;
    if !mesh.triangles.is_empty() {
        mesh.normals
            .iter()
            .try_for_each(|Vec3 { x, y, z }| writeln!(out, "vn {x} {y} {z}"))?;
    }
    mesh.triangles
        .iter()
        .map(|corners| corners.map(|index| index + 1))
        .try_for_each(|[a, b, c]| writeln!(out, "f {a}//{a} {b}//{b} {c}//{c}"))?;
    mesh.lines
        .iter()
        .try_for_each(|[a, b]| writeln!(out, "l {} {}", a + 1, b + 1))?;
    mesh.points
        .iter()
        .try_for_each(|point| writeln!(out, "p {}", point + 1))
}

pub(super) fn ply(mesh: &Welded, out: &mut dyn Write) -> Result<()> {
    writeln!(
        out,
        "ply\nformat binary_little_endian 1.0\ncomment Exported by tesslab\nelement vertex {}",
        mesh.positions.len()
    )?;
    ["x", "y", "z", "nx", "ny", "nz"]
        .iter()
        .try_for_each(|name| writeln!(out, "property float {name}"))?;
    if !mesh.triangles.is_empty() {
        writeln!(
            out,
            "element face {}\nproperty list uchar int vertex_indices",
            mesh.triangles.len()
        )?;
    }
    if !mesh.lines.is_empty() {
        writeln!(
            out,
            "element edge {}\nproperty int vertex1\nproperty int vertex2",
            mesh.lines.len()
        )?;
    }
    writeln!(out, "end_header")?;
    mesh.positions
        .iter()
        .zip(&mesh.normals)
        .try_for_each(|(&position, &normal)| put_vectors(out, &[position, normal]))?;
    mesh.triangles
        .iter()
        .try_for_each(|corners| out.write_all(&[3]).and_then(|()| put_words(out, corners)))?;
    put_words(out, mesh.lines.as_flattened())
}

pub(super) fn stl(mesh: &Welded, out: &mut dyn Write) -> Result<()> {
    write!(out, "{:80}", "Exported by tesslab")?;
    put_words(out, &[mesh.triangles.len() as u32])?;
    mesh.triangles.iter().try_for_each(|corners| {
        let [a, b, c] = corners.map(|index| mesh.positions[index as usize]);
        put_vectors(out, &[(b - a).cross(c - a).normalize_or_zero(), a, b, c])?;
        out.write_all(&[0; 2])
    })
}

pub(super) fn glb(mesh: &Welded, out: &mut dyn Write) -> Result<()> {
    const FLOAT: u32 = 5126;
    const UNSIGNED_INT: u32 = 5125;
    let (mut binary, mut views, mut accessors) = (Vec::new(), Vec::new(), Vec::new());
    let mut add = |words: &[u32], mut accessor: Value| {
        let target = if accessor["type"] == "SCALAR" {
            34963
        } else {
            34962
        };
        accessor["bufferView"] = views.len().into();
        views.push(json!({"buffer": 0, "byteOffset": binary.len(), "byteLength": 4 * words.len(), "target": target}));
        binary.extend(words.iter().flat_map(|word| word.to_le_bytes()));
        accessors.push(accessor);
        accessors.len() - 1
    };
    let count = mesh.positions.len();
    let [min, max] = [Vec3::min, Vec3::max].map(|pick| {
        mesh.positions
            .iter()
            .copied()
            .reduce(pick)
            .unwrap_or_default()
            .to_array()
    });
    let position = add(
        bytemuck::cast_slice(&mesh.positions),
        json!({"componentType": FLOAT, "type": "VEC3", "count": count, "min": min, "max": max}),
    );
    let normal = add(
        bytemuck::cast_slice(&mesh.normals),
        json!({"componentType": FLOAT, "type": "VEC3", "count": count}),
    );
    let mut primitives = Vec::new();
    for (mode, indices) in [
        (4, mesh.triangles.as_flattened()),
        (1, mesh.lines.as_flattened()),
        (0, &mesh.points[..]),
    ] {
        if !indices.is_empty() {
            let indices = add(
                indices,
                json!({"componentType": UNSIGNED_INT, "type": "SCALAR", "count": indices.len()}),
            );
            let attributes = if mode == 4 {
                json!({"POSITION": position, "NORMAL": normal})
            } else {
                json!({"POSITION": position})
            };
            primitives.push(json!({"attributes": attributes, "indices": indices, "mode": mode}));
        }
    }
    let mut text = json!({
        "asset": {"version": "2.0", "generator": "tesslab"},
        "scene": 0, "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0}], "meshes": [{"primitives": primitives}],
        "accessors": accessors, "bufferViews": views, "buffers": [{"byteLength": binary.len()}],
    })
    .to_string()
    .into_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');
    out.write_all(b"glTF")?;
    put_words(out, &[2, (28 + text.len() + binary.len()) as u32])?;
    [(b"JSON", text), (b"BIN\0", binary)]
        .iter()
        .try_for_each(|(kind, chunk)| {
            put_words(out, &[chunk.len() as u32])?;
            out.write_all(*kind).and_then(|()| out.write_all(chunk))
        })
}
