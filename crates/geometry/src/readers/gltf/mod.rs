//! Reads glTF and GLB files. Every mesh of the default scene is transformed by its nodes and merged into one
//! model.

mod accessors;
mod errors;
mod merge;

use std::borrow::Cow;
use std::path::Path;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use diagnostics::finding::UnusedData;
use diagnostics::{Diagnostic, Report, Result, limits};
use files::Files;
use glam::{Mat4, Quat, Vec3};
use gltf::json::{self, Root};

use crate::model::Model;
use accessors::Accessors;
use errors::{item, malformed};
use merge::Merger;

/// The mesh compression extensions, which this reader cannot decode.
const COMPRESSIONS: [&str; 3] = [
    "KHR_draco_mesh_compression",
    "EXT_meshopt_compression",
    "KHR_meshopt_compression",
];

/// Reads a glTF or GLB file. External buffer files are recorded in `files`, and ignored features are reported
/// as warnings.
pub fn read_gltf(
    path: &Path,
    bytes: &[u8],
    files: &mut Files,
    report: &mut Report,
) -> Result<Model> {
    let mut warnings = Vec::new();
    let model =
        read(path, bytes, files, &mut warnings).map_err(|problem| files::in_file(path, problem))?;

    for warning in warnings {
        report.push(files::in_file(path, warning));
    }
    Ok(model)
}

fn read(
    path: &Path,
    bytes: &[u8],
    files: &mut Files,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Model> {
    let (text, blob) = split(bytes)?;
    let root: Root =
        json::deserialize::from_str(&text).map_err(|error| malformed(error.to_string()))?;

    if let Some(name) = root
        .extensions_required
        .iter()
        .find(|name| COMPRESSIONS.contains(&name.as_str()))
    {
        let problem = malformed(format!("its vertices are compressed with {name}"));
        return Err(problem.help("export it again with compression off"));
    }
    if root
        .extensions_used
        .iter()
        .any(|name| name == "EXT_mesh_gpu_instancing")
    {
        warnings.push(UnusedData::MeshInstances.into());
    }

    let mut buffers = Vec::new();
    for buffer in &root.buffers {
        buffers.push(match &buffer.uri {
            Some(uri) => Cow::Owned(contents(uri, path, files)?),
            None => Cow::Borrowed(blob.as_deref().unwrap_or_default()),
        });
    }

    let mut merger = Merger::new(Accessors {
        root: &root,
        buffers,
    });
    for Placed { mesh, to_model } in placed_meshes(&root, warnings)? {
        for primitive in &mesh.primitives {
            merger.add(primitive, to_model, warnings)?;
        }
    }
    merger.finish(warnings)
}

/// Returns the file's JSON text and, for a GLB file, its binary chunk.
fn split(bytes: &[u8]) -> Result<(String, Option<Cow<'_, [u8]>>)> {
    const HEADER_BYTES: u32 = 12;
    let decoded = |json: &[u8]| files::decode(json.to_vec()).map_err(malformed);

    if !bytes.starts_with(b"glTF") {
        return Ok((decoded(bytes)?, None));
    }
    let length = bytes
        .get(8..)
        .and_then(|rest| rest.first_chunk())
        .map(|&length| u32::from_le_bytes(length));
    // Check this first, since the `gltf` crate subtracts the header's size from the stated length.
    if length.is_none_or(|length| length < HEADER_BYTES) {
        return Err(malformed("its header is truncated"));
    }

    let glb = gltf::Glb::from_slice(bytes).map_err(|error| malformed(error.to_string()))?;
    Ok((decoded(&glb.json)?, glb.bin))
}

/// Returns the bytes of a buffer, from a `data:` URI or a file relative to `from`.
fn contents(uri: &str, from: &Path, files: &mut Files) -> Result<Vec<u8>> {
    if let Some(data) = uri.strip_prefix("data:") {
        let (_, encoded) = data
            .split_once(";base64,")
            .ok_or_else(|| malformed("a buffer's data is not in base64"))?;
        return BASE64_STANDARD
            .decode(encoded)
            .map_err(|error| malformed(format!("a buffer's data: {error}")));
    }

    // Not every exporter percent-encodes its URIs, so try the raw name as well.
    let name = percent_encoding::percent_decode_str(uri).decode_utf8_lossy();
    let path = files
        .locate(from, &name)
        .or_else(|problem| files.locate(from, uri).map_err(|_| problem))?;
    files.touch(&path);
    files::read(&path, limits::ASSET_BYTES)
}

struct Placed<'a> {
    mesh: &'a json::Mesh,
    to_model: Mat4,
}

fn to_parent(node: &json::Node) -> Mat4 {
    match &node.matrix {
        Some(matrix) => Mat4::from_cols_array(matrix),
        None => Mat4::from_scale_rotation_translation(
            node.scale.map_or(Vec3::ONE, Vec3::from),
            node.rotation.map_or(Quat::IDENTITY, |rotation| {
                Quat::from_array(rotation.0).normalize()
            }),
            node.translation.map_or(Vec3::ZERO, Vec3::from),
        ),
    }
}

/// Returns each mesh of the default scene with its accumulated node transform. For a file with no scene,
/// returns all its meshes untransformed.
fn placed_meshes<'a>(root: &'a Root, warnings: &mut Vec<Diagnostic>) -> Result<Vec<Placed<'a>>> {
    let Some(scene) = root.scenes.get(root.scene.map_or(0, |scene| scene.value())) else {
        return Ok(root
            .meshes
            .iter()
            .map(|mesh| Placed {
                mesh,
                to_model: Mat4::IDENTITY,
            })
            .collect());
    };

    let mut placed = Vec::new();
    let mut is_visited = vec![false; root.nodes.len()];
    let mut pending: Vec<_> = scene
        .nodes
        .iter()
        .rev()
        .map(|&node| (node, Mat4::IDENTITY))
        .collect();

    while let Some((index, parent_to_model)) = pending.pop() {
        let node = item(&root.nodes, index, "node")?;
        if std::mem::replace(&mut is_visited[index.value()], true) {
            return Err(malformed(format!(
                "node {} has two parents, or is its own ancestor",
                index.value()
            )));
        }

        let to_model = parent_to_model * to_parent(node);
        pending.extend(
            node.children
                .iter()
                .flatten()
                .rev()
                .map(|&child| (child, to_model)),
        );
        if let Some(mesh) = node.mesh {
            placed.push(Placed {
                mesh: item(&root.meshes, mesh, "mesh")?,
                to_model,
            });
        }
        if node.skin.is_some() {
            warnings.push(UnusedData::Skin.into());
        }
    }
    Ok(placed)
}
