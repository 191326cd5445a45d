//! Describes everything that a draw's mesh depends on, and builds the mesh from that description.

use std::hash::Hash;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use diagnostics::{Code, Diagnostic, Result, counted, limits};
use files::Files;
use geometry::{Assembly, Mesh, MeshForm, Shape, teapot};
use gl_types::{ElementType, Topology};
use scene::Geometry;

use super::asset::{Asset, AssetId, BuildRecord, FileVersion};

/// A value that is too large to compare or hash, paired with a small key that is used instead.
#[derive(Clone)]
struct Keyed<K, T> {
    key: K,
    value: T,
}

impl<K: PartialEq, T> PartialEq for Keyed<K, T> {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

impl<K: Eq, T> Eq for Keyed<K, T> {}

impl<K: Hash, T> Hash for Keyed<K, T> {
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        self.key.hash(hasher);
    }
}

/// A `Geometry` without its source spans, for use as a cache key: equal values produce the same vertices.
#[derive(Clone, PartialEq, Eq, Hash)]
enum MeshSource {
    Shape(Shape, MeshForm),
    Model(FileVersion, MeshForm),
    Table(FileVersion, Topology),
    Patches(FileVersion),
    Shapefile(FileVersion),
    /// A mesh that is already in memory, keyed by its fingerprint.
    Immediate(Keyed<u64, Arc<Mesh>>),
    Attributeless(Topology, u32),
}

impl MeshSource {
    fn written(mesh: impl Into<Arc<Mesh>>) -> Self {
        let mesh = mesh.into();
        Self::Immediate(Keyed {
            key: mesh.fingerprint(),
            value: mesh,
        })
    }
}

/// The buffer that an indexed draw takes its indices from.
#[derive(Clone, PartialEq, Eq, Hash)]
struct IndexBytes {
    bytes: Keyed<AssetId, Arc<Asset<Vec<u8>>>>,
    element: ElementType,
}

/// The cache key of a mesh: everything that is needed to build it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct MeshDescriptor {
    source: MeshSource,
    assembly: Assembly,
    indices: Option<IndexBytes>,
    corner_order: Vec<u32>,
}

impl MeshDescriptor {
    pub fn new(geometry: &Geometry, assembly: Assembly, files: &mut Files) -> Result<Self> {
        let source = match geometry {
            // When the user has moved control points, the window provides the edited text of the patches.
            Geometry::Shape(Shape::TeapotPatches, _)
                if let Some(moved) = files.known_text(&teapot::path()) =>
            {
                MeshSource::written(teapot::nets_in(moved)?.into_mesh())
            }
            Geometry::Shape(shape, form) => MeshSource::Shape(*shape, *form),
            Geometry::Model(name, form) => MeshSource::Model(FileVersion::of(name, files)?, *form),
            Geometry::Table(name, topology) => {
                MeshSource::Table(FileVersion::of(name, files)?, *topology)
            }
            Geometry::Patches(name) => {
                let file = FileVersion::of(name, files)?;

                match files.known_text(&file.path) {
                    Some(moved) => MeshSource::written(geometry::parse_patches(moved)?.into_mesh()),
                    None => MeshSource::Patches(file),
                }
            }
            Geometry::Shapefile(name) => MeshSource::Shapefile(FileVersion::of(name, files)?),
            Geometry::Immediate(mesh) => MeshSource::written(mesh.clone()),
            Geometry::Indirect(topology, ..)
            | Geometry::Range(topology, _)
            | Geometry::FedBack(topology, _) => MeshSource::Attributeless(*topology, 0),
            Geometry::Attributeless(topology, count) => {
                MeshSource::Attributeless(*topology, *count)
            }
        };
        Ok(Self {
            source,
            assembly,
            indices: None,
            corner_order: Vec::new(),
        })
    }

    /// Sets the buffer that supplies the indices. Ignored if the geometry has vertices of its own.
    pub fn set_indices(&mut self, bytes: &Arc<Asset<Vec<u8>>>, element: ElementType) {
        if matches!(self.source, MeshSource::Attributeless(..)) {
            let bytes = Keyed {
                key: bytes.id,
                value: bytes.clone(),
            };
            self.indices = Some(IndexBytes { bytes, element });
        }
    }

    /// Sets the order of each face's corners. Ignored if the user lists the vertices explicitly, since those
    /// are not faces, unless they use a legacy mode such as quads.
    pub fn set_corner_order(&mut self, order: &[u32]) {
        let listed = match &self.source {
            MeshSource::Table(_, topology) | MeshSource::Attributeless(topology, _) => {
                Some(*topology)
            }
            MeshSource::Immediate(written) => Some(written.value.topology),
            _ => None,
        };
        if listed.is_none_or(Topology::is_legacy) {
            self.corner_order = order.to_vec();
        }
    }

    pub fn build(&self, record: &mut BuildRecord) -> Result<Mesh> {
        let mesh = match &self.source {
            MeshSource::Shape(shape, form) => shape.mesh(*form, self.assembly)?,
            MeshSource::Model(file, form) => read_model(&file.path, *form, self.assembly, record)?,
            MeshSource::Table(file, topology) => geometry::parse_table(
                &files::read_text(&file.path, limits::ASSET_BYTES)?,
                *topology,
            )?,
            MeshSource::Patches(file) => {
                let text = files::read_text(&file.path, limits::ASSET_BYTES)?;
                geometry::parse_patches(&text)?.into_mesh()
            }
            MeshSource::Shapefile(FileVersion { path, .. }) => {
                let bytes = files::read(path, limits::ASSET_BYTES)?;
                record.read(path, |_, unread| {
                    geometry::parse_shapefile(&bytes, unread).map_err(|why| {
                        files::bad_file(path, why).help("name the `.shp` file of the set")
                    })
                })?
            }
            MeshSource::Immediate(written) => Mesh::clone(&written.value),
            MeshSource::Attributeless(topology, count) => {
                self.attributeless(*topology, *count as usize)?
            }
        };
        Ok(mesh.assembled(self.assembly).reordered(&self.corner_order))
    }

    /// Builds the mesh of a draw that has no vertex data of its own: only a count, and perhaps indices.
    fn attributeless(&self, topology: Topology, count: usize) -> Result<Mesh> {
        limits::VERTICES.check(count as f64)?;
        // With an evaluation shader, the vertices go into patches as they come, whatever the mode. Quads and polygons
        // keep their mode, so that assembly can split them into faces.
        let becomes_patches = self.assembly != Assembly::Primitives && !topology.is_legacy();
        let topology = if becomes_patches {
            Topology::Patches
        } else {
            topology
        };

        let mut mesh = Mesh {
            vertex_count: count,
            ..Mesh::new(topology)
        };
        if let Some(IndexBytes { bytes, element }) = &self.indices {
            let indices = decode_indices(
                &bytes.value[index_bytes(bytes.value.len(), *element, 0..count)?],
                *element,
            );
            mesh.vertex_count = indices
                .iter()
                .max()
                .map_or(0, |&greatest| greatest as usize + 1);
            mesh.indices = Some(indices);
        }
        Ok(mesh)
    }
}

/// Returns where the indices `wanted` lie in a buffer of `held` bytes. Fails if the buffer is too short.
pub fn index_bytes(
    held: usize,
    element: ElementType,
    wanted: Range<usize>,
) -> Result<Range<usize>> {
    let size = element.bytes();
    if wanted.end * size <= held {
        return Ok(wanted.start * size..wanted.end * size);
    }
    let message = format!(
        "this draw reads {} indices, but their buffer has {} of `{}`",
        wanted.end,
        counted((held / size) as u64, "index"),
        element.name()
    );
    Err(Diagnostic::error(Code::BadArgument, message)
        .help("draw fewer, or correct the type on the `Indices` line"))
}

pub fn decode_indices(bytes: &[u8], element: ElementType) -> Vec<u32> {
    bytes
        .chunks_exact(element.bytes())
        .map(|index| element.read(index) as u32)
        .collect()
}

/// Reads a model file. The format is detected from the file's signature, or else from its extension, and
/// defaults to OBJ.
pub fn read_model(
    path: &Path,
    form: MeshForm,
    assembly: Assembly,
    record: &mut BuildRecord,
) -> Result<Mesh> {
    let mut file = files::open(path, limits::ASSET_BYTES)?;
    let start = file
        .fill_buf()
        .map_err(|error| files::bad_file(path, error))?;
    let format = match start {
        [b'g', b'l', b'T', b'F', ..] => "glb".into(),
        [b'p', b'l', b'y', b'\r' | b'\n', ..] => "ply".into(),
        _ => files::extension(path),
    };

    let whole = || files::read(path, limits::ASSET_BYTES);
    record.read(path, |files, unread| {
        let model = match format.as_str() {
            "gltf" | "glb" => geometry::read_gltf(path, &whole()?, files, unread)?,
            "ply" => geometry::read_ply(path, whole()?, unread)?,
            "stl" => geometry::read_stl(path, whole()?, unread)?,
            _ => {
                let polygons = geometry::read_obj(path, &mut file, unread)?;
                polygons.report_losses(form, assembly, unread);
                return polygons.into_mesh(form, assembly);
            }
        };
        model.report_losses(form, assembly, unread);
        model.into_mesh(form, assembly)
    })
}
