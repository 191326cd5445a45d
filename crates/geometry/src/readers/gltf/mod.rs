//! Reads glTF and GLB files. Every mesh of the default scene is transformed by its nodes and merged into one
//! model.

mod accessors;
mod buffers;
mod document;
mod errors;
mod merge;

use std::borrow::Cow;
use std::path::Path;

use diagnostics::Result;
use diagnostics::finding::{UnreadPart, UnreadParts};
use files::Files;
use glam::{Mat4, Quat, Vec3};
use gltf::json::{self, Root};

use crate::model::Model;
use accessors::Accessors;
use buffers::Buffers;
use document::{Document, VISIBILITY};
use errors::{item, malformed};
use merge::Merger;

/// Reads a glTF or GLB file. External buffer files are recorded in `files`.
pub fn read_gltf(
    path: &Path,
    bytes: &[u8],
    files: &mut Files,
    unread: &mut UnreadParts,
) -> Result<Model> {
    read(path, bytes, files, unread).map_err(|problem| files::in_file(path, problem))
}

fn read(path: &Path, bytes: &[u8], files: &mut Files, unread: &mut UnreadParts) -> Result<Model> {
    let (text, blob) = split(bytes)?;
    let document = Document::parse(&text, unread)?;
    let root = &document.root;

    let buffers = Buffers::load(root, blob.as_deref().unwrap_or_default(), path, files)?;

    let mut merger = Merger::new(&document, Accessors::new(root, buffers, text.len()));
    for Placed { mesh, to_model } in placed_meshes(root, unread)? {
        for primitive in &mesh.primitives {
            merger.add(primitive, to_model, unread)?;
        }
    }
    merger.finish(unread)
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

/// Returns whether `KHR_node_visibility` hides a node and all below it.
fn is_hidden(node: &json::Node) -> bool {
    let visibility = node
        .extensions
        .as_ref()
        .and_then(|extensions| extensions.others.get(VISIBILITY));
    visibility.is_some_and(|visibility| visibility["visible"] == false)
}

/// Returns each mesh of the default scene with its accumulated node transform. For a file with no scene,
/// returns all its meshes untransformed.
fn placed_meshes<'a>(root: &'a Root, unread: &mut UnreadParts) -> Result<Vec<Placed<'a>>> {
    let scene = match root.scene {
        Some(index) if !root.scenes.is_empty() => Some(item(&root.scenes, index, "scene")?),
        _ => root.scenes.first(),
    };
    let Some(scene) = scene else {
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

        if is_hidden(node) {
            continue;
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
            unread.insert(UnreadPart::Skin);
        }
    }
    Ok(placed)
}
