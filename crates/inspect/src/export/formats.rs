//! Writes a welded mesh as OBJ, binary PLY or binary STL.

use std::io::{Result, Write};

use glam::Vec3;

use super::welded::WeldedMesh;

const SIGNATURE: &str = "Exported by tesslab";

/// Writes 32-bit words in little-endian order, which all the binary export formats use.
pub fn put_words(out: &mut dyn Write, words: &[u32]) -> Result<()> {
    for word in words {
        out.write_all(&word.to_le_bytes())?;
    }
    Ok(())
}

fn put_vectors(out: &mut dyn Write, vectors: &[Vec3]) -> Result<()> {
    put_words(out, bytemuck::cast_slice(vectors))
}

pub fn write_obj(mesh: &WeldedMesh, out: &mut dyn Write) -> Result<()> {
    writeln!(out, "# {SIGNATURE}")?;
    for Vec3 { x, y, z } in &mesh.positions {
        writeln!(out, "v {x} {y} {z}")?;
    }
    if !mesh.triangles.is_empty() {
        for Vec3 { x, y, z } in &mesh.normals {
            writeln!(out, "vn {x} {y} {z}")?;
        }
    }

    // OBJ indices start at 1.
    for corners in &mesh.triangles {
        let [a, b, c] = corners.map(|index| index + 1);
        writeln!(out, "f {a}//{a} {b}//{b} {c}//{c}")?;
    }
    for [a, b] in &mesh.lines {
        writeln!(out, "l {} {}", a + 1, b + 1)?;
    }
    for point in &mesh.points {
        writeln!(out, "p {}", point + 1)?;
    }
    Ok(())
}

pub fn write_ply(mesh: &WeldedMesh, out: &mut dyn Write) -> Result<()> {
    writeln!(out, "ply")?;
    writeln!(out, "format binary_little_endian 1.0")?;
    writeln!(out, "comment {SIGNATURE}")?;
    writeln!(out, "element vertex {}", mesh.positions.len())?;
    for name in ["x", "y", "z", "nx", "ny", "nz"] {
        writeln!(out, "property float {name}")?;
    }
    if !mesh.triangles.is_empty() {
        writeln!(out, "element face {}", mesh.triangles.len())?;
        writeln!(out, "property list uchar int vertex_indices")?;
    }
    if !mesh.lines.is_empty() {
        writeln!(out, "element edge {}", mesh.lines.len())?;
        writeln!(out, "property int vertex1")?;
        writeln!(out, "property int vertex2")?;
    }
    writeln!(out, "end_header")?;

    for (&position, &normal) in mesh.positions.iter().zip(&mesh.normals) {
        put_vectors(out, &[position, normal])?;
    }
    for corners in &mesh.triangles {
        out.write_all(&[corners.len() as u8])?;
        put_words(out, corners)?;
    }
    put_words(out, mesh.lines.as_flattened())
}

pub fn write_stl(mesh: &WeldedMesh, out: &mut dyn Write) -> Result<()> {
    const NO_ATTRIBUTES: [u8; 2] = [0; 2];

    write!(out, "{SIGNATURE:80}")?;
    put_words(out, &[mesh.triangles.len() as u32])?;
    for corners in &mesh.triangles {
        let [a, b, c] = corners.map(|index| mesh.positions[index as usize]);
        let normal = (b - a).cross(c - a).normalize_or_zero();
        put_vectors(out, &[normal, a, b, c])?;
        out.write_all(&NO_ATTRIBUTES)?;
    }
    Ok(())
}
