//! The parts of a mesh or texture file that tesslab does not use, although they could change the picture.

use std::collections::BTreeSet;

use super::facts::{Facts, Identity};
use crate::{Code, Words, counted};

/// Everything that a reader left out of one file.
pub type UnreadParts = BTreeSet<UnreadPart>;

/// A part of a file that is left out. Its message follows the file's name.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum UnreadPart {
    /// The file goes on after everything that its header counts.
    TrailingData { bytes: u64 },
    /// The file ends without something that a whole file has.
    CutShort {
        /// What is missing, as in "it ends without …".
        missing: &'static str,
    },
    /// A row of a text PLY file has more values than its element has properties.
    ExtraValues { element: String },
    /// Some faces have fewer than three corners.
    DegenerateFaces { count: u64 },
    /// Some faces are concave, so a fan of triangles covers more than the face does.
    ConcaveFaces { count: u64 },
    /// A file has lines as well as faces, and the draw takes only the faces.
    LinesBesideFaces,
    /// A PLY file has a colour for each face.
    PlyFaceColors,
    /// A binary STL file has colours.
    StlColors,
    /// An OBJ file has free-form curves or surfaces.
    FreeFormGeometry,
    /// An OBJ file has points, or vertices with no face or line at all.
    ObjPoints,
    /// Faces of an OBJ file refer to texture coordinates or normals that come only after them.
    LateObjAttributes,
    /// A shapefile has shapes that are neither polylines nor polygons.
    ShapesWithoutOutlines,
    /// A glTF primitive has no positions, or has an unknown mode.
    GltfPrimitive,
    /// A glTF file mixes triangles, lines or points, and a draw has only one kind.
    MixedGltfPrimitives {
        /// The kind of primitive that is drawn: `triangles` or `lines`.
        kept: &'static str,
    },
    /// A glTF file requires an extension that tesslab does not know.
    GltfExtension { name: String },
    /// A glTF material moves its texture coordinates with `KHR_texture_transform`.
    TextureTransform,
    /// A glTF file has morph targets.
    MorphTargets,
    /// A glTF file uses `EXT_mesh_gpu_instancing`.
    MeshInstances,
    /// A glTF file has a skin.
    Skin,
    /// A picture's Exif data says that it is to be turned or mirrored.
    ExifOrientation,
    /// An OpenEXR file has colours in several layers, and none outside them.
    ExrLayers { kept: String },
}

impl Facts for UnreadPart {
    fn code(&self) -> Code {
        Code::UnusedData
    }

    fn identity(&self) -> Identity {
        match self {
            Self::GltfExtension { name } => Identity::name_in_file(name),
            _ => Identity::FILE,
        }
    }

    /// The manual says that these are not read, so a scene may rely on that.
    fn is_minor(&self) -> bool {
        matches!(
            self,
            Self::ConcaveFaces { .. }
                | Self::LinesBesideFaces
                | Self::PlyFaceColors
                | Self::TextureTransform
        )
    }

    fn words(&self) -> Words {
        match self {
            Self::TrailingData { bytes } => Words::new(
                format!(
                    "it goes on for {} after all that its header counts",
                    counted(*bytes, "byte")
                ),
                "the header is probably wrong: correct it, or save the file again",
            ),
            Self::CutShort { missing } => Words::new(
                format!("it ends without {missing}, so it may have been cut short"),
                "copy it or save it again",
            ),
            Self::LateObjAttributes => Words::new(
                "some faces come before the `vt` or `vn` lines that they use, which are not applied to them",
                "move those lines above the faces",
            ),
            Self::ExrLayers { kept } => Words::new(
                format!("it has several layers, and only `{kept}` is read"),
                "save the layer that you want as a file of its own",
            ),
            Self::ExtraValues { element } => Words::new(
                format!("a `{element}` row has more values than the header has properties for"),
                "check the header's counts and properties, or export it again",
            ),
            Self::DegenerateFaces { count } => Words::new(
                format!(
                    "it has {} with fewer than three corners",
                    counted(*count, "face")
                ),
                "check the header's counts, or export it again",
            ),
            Self::ConcaveFaces { count } => Words::new(
                format!(
                    "it has {}, which a fan of triangles overlaps",
                    counted(*count, "concave face")
                ),
                "export it again as triangles",
            ),
            Self::LinesBesideFaces => Words::new(
                "it has lines as well as faces, and only its faces are drawn",
                "put the lines in a file of their own",
            ),
            Self::PlyFaceColors => Words::new(
                "its faces' colours are not read",
                "export it again with a colour for each vertex",
            ),
            Self::StlColors => Words::new(
                "its colours are not read",
                "export it as PLY or glTF, with a colour for each vertex",
            ),
            Self::FreeFormGeometry => Words::new(
                "its free-form curves and surfaces are not drawn",
                "export them as polygons, or put their control points in a `.bpt` file",
            ),
            Self::ObjPoints => Words::new(
                "its points are not drawn, since only faces and lines are read from OBJ",
                "export a point cloud as PLY",
            ),
            Self::ShapesWithoutOutlines => Words::new(
                "its points and multipatches are not drawn",
                "use a shapefile of polylines or polygons",
            ),
            Self::GltfPrimitive => Words::new(
                "a primitive with no positions, or of an unknown mode, is left out",
                "export it again as triangles",
            ),
            Self::MixedGltfPrimitives { kept } => Words::new(
                format!("it mixes kinds of primitive, and only its {kept} are drawn"),
                "put the others in a file of their own",
            ),
            Self::GltfExtension { name } => Words::new(
                format!("it requires the extension {name}, which is ignored"),
                "export it again without that extension",
            ),
            Self::TextureTransform => Words::new(
                "a material's KHR_texture_transform is not applied to the texture coordinates",
                "apply it in the shader, or export it again with the transform baked in",
            ),
            Self::MorphTargets => Words::new(
                "morph targets are not applied",
                "export it again with the shape keys applied",
            ),
            Self::MeshInstances => Words::new(
                "each instanced mesh is drawn only once",
                "export it again with the instances made real",
            ),
            Self::Skin => Words::new(
                "a skin is not applied, so its mesh is in its bind pose",
                "export it again with the pose applied",
            ),
            Self::ExifOrientation => Words::new(
                "its Exif orientation is not applied, so it is not the way up that a viewer shows",
                "open it in an image editor, and save it again",
            ),
        }
    }
}
