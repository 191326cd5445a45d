//! Substitutes: meshes and images that the user has dropped on the window, to try them in place of the
//! scene's own. No file is changed.
//!
//! A *place* is a mesh or a 2D texture of the scene that a file could replace. A `Substitute` is the user's
//! choice of a file and a place, and lasts across reloads. `Substitutions` resolves those choices to the
//! draws and textures of one loaded scene, and applies them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use diagnostics::{Code, Diagnostic, Result, Span, limits};
use geometry::{Assembly, Attribute, Mesh, MeshForm};
use gl_types::TextureKind;
use glam::Vec3;
use render::{BuildRecord, LoadedScene, read_model};
use scene::{Draw, DrawId, FileName, Geometry, Scene, TextureContents, TextureId};
use serde::{Deserialize, Serialize};
use texture::RowOrder;

const MESH_EXTENSIONS: [&str; 6] = ["obj", "ply", "stl", "gltf", "glb", "bpt"];
const PICTURE_EXTENSIONS: [&str; 11] = [
    "png", "jpg", "jpeg", "bmp", "gif", "tga", "hdr", "exr", "ktx", "ktx2", "dds",
];

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Kind {
    Mesh,
    Picture,
}

/// A dropped file, and the mesh or texture of the scene that it replaces.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Substitute {
    pub path: PathBuf,
    pub kind: Kind,
    /// What the file replaces: an index into the list from `Kind::places`.
    pub place: usize,
}

impl Kind {
    pub fn of(path: &Path) -> Option<Self> {
        let extension = files::extension(path);
        if MESH_EXTENSIONS.contains(&extension.as_str()) {
            Some(Self::Mesh)
        } else if PICTURE_EXTENSIONS.contains(&extension.as_str()) {
            Some(Self::Picture)
        } else {
            None
        }
    }

    /// Returns the scene lines whose mesh or texture a file of this kind can replace, most likely first.
    pub fn places(self, loaded: &LoadedScene) -> Vec<&Span> {
        let scene = &loaded.scene;
        match self {
            Self::Mesh => mesh_places(loaded)
                .iter()
                .map(|draws| &scene.draws[draws[0]].span)
                .collect(),
            Self::Picture => picture_places(scene)
                .iter()
                .map(|&id| &scene.textures[id].span)
                .collect(),
        }
    }

    fn no_place(self) -> Diagnostic {
        let (message, help) = match self {
            Self::Mesh => (
                "this scene draws no shape or mesh that another could replace",
                "its vertices come from a shader or a buffer",
            ),
            Self::Picture => (
                "this scene has no 2D picture that another could replace",
                "add `Texture2D UNIT FILE` to it",
            ),
        };
        Diagnostic::error(Code::Usage, message).help(help)
    }
}

/// Groups the draws by their shape or file, since one mesh may be drawn in several passes. Groups that draw
/// patches come first.
fn mesh_places(loaded: &LoadedScene) -> Vec<Vec<DrawId>> {
    let draws = &loaded.scene.draws;
    let mut places: Vec<Vec<DrawId>> = Vec::new();

    for (id, draw) in draws.iter() {
        if loaded.meshes[id].column(&Attribute::Position).is_none() {
            continue;
        }
        match places
            .iter_mut()
            .find(|place| has_same_source(&draws[place[0]], draw))
        {
            Some(place) => place.push(id),
            None => places.push(vec![id]),
        }
    }

    places.sort_by_key(|place| {
        place
            .iter()
            .all(|&id| loaded.meshes[id].patch_size.is_none())
    });
    places
}

fn has_same_source(one: &Draw, other: &Draw) -> bool {
    match (&one.geometry, &other.geometry) {
        (Geometry::Shape(one, _), Geometry::Shape(other, _)) => one == other,
        (one, other) => one
            .file()
            .zip(other.file())
            .is_some_and(|(one, other)| one.name == other.name),
    }
}

/// Returns the 2D textures that come from a file or are built-in placeholders.
fn picture_places(scene: &Scene) -> Vec<TextureId> {
    let mut places = Vec::new();
    for (id, texture) in scene.textures.iter() {
        let is_picture = matches!(
            texture.contents,
            TextureContents::Files(..) | TextureContents::StandIn(_)
        );
        if is_picture && texture.kind == TextureKind::Texture2D {
            places.push(id);
        }
    }
    places
}

/// The replacements that the substitutes make in one loaded scene.
#[derive(Default)]
pub struct Substitutions {
    meshes: Vec<(DrawId, Arc<Mesh>)>,
    pictures: Vec<(TextureId, PathBuf)>,
}

impl Substitutions {
    /// Resolves a substitute against `loaded`. A mesh is read now, once for each draw that uses it. A picture
    /// is read when the scene is next loaded.
    pub fn add(&mut self, substitute: &Substitute, loaded: &LoadedScene) -> Result<()> {
        let Substitute { path, kind, place } = substitute;
        match kind {
            Kind::Mesh => {
                let places = mesh_places(loaded);
                let draws = places.get(*place).ok_or_else(|| kind.no_place())?;
                let for_draw = |&draw: &DrawId| Ok((draw, Arc::new(mesh_for(draw, path, loaded)?)));
                let meshes: Vec<(DrawId, Arc<Mesh>)> =
                    draws.iter().map(for_draw).collect::<Result<_>>()?;
                self.meshes.extend(meshes);
            }
            Kind::Picture => {
                let places = picture_places(&loaded.scene);
                let texture = places.get(*place).ok_or_else(|| kind.no_place())?;
                self.pictures.push((*texture, path.clone()));
            }
        }
        Ok(())
    }

    pub fn replaces(&self, draw: DrawId) -> bool {
        self.meshes.iter().any(|(own, _)| *own == draw)
    }

    /// Applies the replacements. `scene` must have the same draws and textures as the scene that they were
    /// made for.
    pub fn apply_to(&self, scene: &mut Scene) {
        for (draw, mesh) in &self.meshes {
            scene.draws[*draw].geometry = Geometry::Immediate(mesh.clone());
        }

        for (id, path) in &self.pictures {
            let texture = &mut scene.textures[*id];
            let row_order = match texture.contents {
                TextureContents::Files(_, order) => order,
                _ => RowOrder::default(),
            };
            let name = FileName {
                name: path.display().to_string(),
                longer_readings: Vec::new(),
                span: texture.span.clone(),
            };
            texture.contents = TextureContents::Files(vec![name], row_order);
        }
    }
}

/// Loads a mesh file in the form that a draw needs, moved and scaled to match the draw's own mesh.
fn mesh_for(draw: DrawId, path: &Path, loaded: &LoadedScene) -> Result<Mesh> {
    let own = &loaded.meshes[draw];
    let form = match loaded.scene.draws[draw].geometry {
        Geometry::Shape(_, form) | Geometry::Model(_, form) => form,
        _ => MeshForm::Triangles,
    };
    let assembly = match own.patch_size {
        None => Assembly::Primitives,
        asked_size => Assembly::Patches { asked_size },
    };

    let unassembled = if files::extension(path) == "bpt" {
        geometry::parse_patches(&files::read_text(path, limits::ASSET_BYTES)?)?.into_mesh()
    } else {
        read_model(path, form, assembly, &mut BuildRecord::default())?
    };
    let mut mesh = unassembled.assembled(assembly);

    if mesh.patch_size != own.patch_size {
        let kind = |mesh: &Mesh| match mesh.patch_size {
            Some(size) => format!("patches of {size} points"),
            None => "no patches".into(),
        };
        let message = format!(
            "`{}` gives {}, but the scene draws {}",
            path.display(),
            kind(&mesh),
            kind(own)
        );
        return Err(Diagnostic::error(Code::Usage, message)
            .help("a .bpt file gives nets, and a mesh gives triangles or quads"));
    }

    fit(&mut mesh, own);
    Ok(mesh)
}

/// Returns the centre of a mesh's bounding box, and the length of its diagonal.
fn extent(mesh: &Mesh) -> Option<(Vec3, f32)> {
    let positions = mesh
        .column(&Attribute::Position)
        .filter(|column| column.width >= 3)?;
    let points = || (0..mesh.vertex_count).map(|vertex| positions.vector(vertex));
    let least = points().reduce(Vec3::min)?;
    let greatest = points().reduce(Vec3::max)?;
    Some((least.midpoint(greatest), least.distance(greatest)))
        .filter(|&(_, diagonal)| diagonal > 0.0)
}

/// Moves and scales `mesh` to the centre and size of `model`, which the scene's camera and shaders are tuned
/// for.
fn fit(mesh: &mut Mesh, model: &Mesh) {
    let (Some((middle, diagonal)), Some((wanted_middle, wanted_diagonal))) =
        (extent(mesh), extent(model))
    else {
        return;
    };

    for column in &mut mesh.columns {
        if column.attribute != Attribute::Position {
            continue;
        }
        // `exact` is a double-precision copy of the values, which would no longer match them.
        column.exact.clear();
        for row in column.values.chunks_mut(column.width) {
            let from_middle = Vec3::from_slice(row) - middle;
            (wanted_middle + from_middle * wanted_diagonal / diagonal).write_to_slice(row);
        }
    }
}
