//! Parses the parts of a glTF file's JSON that describe geometry, and checks its extensions.

use diagnostics::Result;
use diagnostics::finding::{UnreadPart, UnreadParts};
use glam::{Affine2, Vec2};
use gltf::json::{self, Root, Value};

use super::errors::malformed;

/// The top-level properties that are parsed. The `gltf` crate refuses some valid animations and materials, and those
/// must not stop a mesh from loading.
const PARSED: [&str; 10] = [
    "asset",
    "scene",
    "scenes",
    "nodes",
    "meshes",
    "accessors",
    "bufferViews",
    "buffers",
    "extensionsUsed",
    "extensionsRequired",
];

/// The mesh compression extensions, which this reader cannot decode.
const COMPRESSIONS: [&str; 3] = [
    "KHR_draco_mesh_compression",
    "EXT_meshopt_compression",
    "KHR_meshopt_compression",
];

const QUANTIZATION: &str = "KHR_mesh_quantization";
const INSTANCING: &str = "EXT_mesh_gpu_instancing";
pub const VISIBILITY: &str = "KHR_node_visibility";

/// Extensions with one of these in their name leave the geometry as it is.
const TOPICS_BESIDE_GEOMETRY: [&str; 6] = [
    "_materials_",
    "_texture_",
    "_lights_",
    "_techniques_",
    "_animation_",
    "_xmp",
];

/// The JSON of a glTF file.
pub struct Document {
    pub root: Root,
    /// The materials, as they are in the file.
    materials: Value,
}

impl Document {
    pub fn parse(text: &str, unread: &mut UnreadParts) -> Result<Self> {
        let mut value: Value =
            json::deserialize::from_str(text).map_err(|error| malformed(error.to_string()))?;
        if let Some(version) = value["asset"]["version"]
            .as_str()
            .filter(|version| !version.starts_with('2'))
        {
            return Err(malformed(format!("it is glTF {version}")));
        }
        let properties = value
            .as_object_mut()
            .ok_or_else(|| malformed("it is not a JSON object"))?;
        let materials = properties.remove("materials").unwrap_or_default();
        properties.retain(|name, _| PARSED.contains(&name.as_str()));

        // A scene's `nodes` are optional, but the crate requires them.
        let scenes = properties.get_mut("scenes").and_then(Value::as_array_mut);
        for scene in scenes
            .into_iter()
            .flatten()
            .filter_map(Value::as_object_mut)
        {
            scene.entry("nodes").or_insert(Value::Array(Vec::new()));
        }

        let root =
            json::deserialize::from_value(value).map_err(|error| malformed(error.to_string()))?;
        let document = Self { root, materials };
        document.check_extensions(unread)?;
        Ok(document)
    }

    fn uses(&self, extension: &str) -> bool {
        self.root
            .extensions_used
            .iter()
            .any(|name| name == extension)
    }

    fn check_extensions(&self, unread: &mut UnreadParts) -> Result<()> {
        for name in &self.root.extensions_required {
            if COMPRESSIONS.contains(&name.as_str()) {
                let problem = malformed(format!("its vertices are compressed with {name}"));
                return Err(problem.help("export it again with compression off"));
            }
            let is_known = [QUANTIZATION, INSTANCING, VISIBILITY].contains(&name.as_str())
                || TOPICS_BESIDE_GEOMETRY
                    .iter()
                    .any(|topic| name.contains(topic));
            if !is_known {
                unread.insert(UnreadPart::GltfExtension { name: name.clone() });
            }
        }
        if self.uses(INSTANCING) {
            unread.insert(UnreadPart::MeshInstances);
        }
        Ok(())
    }

    /// Returns whether an accessor holds integers that `KHR_mesh_quantization` made of floats.
    pub fn is_quantized(&self, accessor: json::Index<json::Accessor>) -> bool {
        use json::accessor::{ComponentType, GenericComponentType};
        let is_float = |accessor: &json::Accessor| {
            matches!(
                accessor.component_type,
                json::validation::Checked::Valid(GenericComponentType(ComponentType::F32))
            )
        };
        self.uses(QUANTIZATION)
            && !self
                .root
                .accessors
                .get(accessor.value())
                .is_some_and(is_float)
    }

    /// Returns the `KHR_texture_transform` that a primitive's material applies to one set of texture coordinates.
    /// If its textures disagree, that of the base colour is taken.
    pub fn texture_transform(
        &self,
        primitive: &json::mesh::Primitive,
        set: u32,
    ) -> Option<Affine2> {
        let material = &self.materials[primitive.material?.value()];
        let transform = find_transform(&material["pbrMetallicRoughness"]["baseColorTexture"], set)
            .or_else(|| find_transform(material, set))?;

        let number =
            |value: &Value, default: f32| value.as_f64().map_or(default, |number| number as f32);
        let vector = |name: &str, default: f32| {
            Vec2::from([0, 1].map(|axis| number(&transform[name][axis], default)))
        };
        // The rotation is anticlockwise in a picture whose t runs downwards.
        let angle = -number(&transform["rotation"], 0.0);
        let transform = Affine2::from_scale_angle_translation(
            vector("scale", 1.0),
            angle,
            vector("offset", 0.0),
        );
        (transform != Affine2::IDENTITY).then_some(transform)
    }
}

/// Searches part of a material for a texture that transforms this set of texture coordinates.
fn find_transform(value: &Value, set: u32) -> Option<&Value> {
    if let Some(transform) = value["extensions"].get("KHR_texture_transform") {
        let own_set = transform["texCoord"]
            .as_u64()
            .or(value["texCoord"].as_u64())
            .unwrap_or(0);
        return (own_set == u64::from(set)).then_some(transform);
    }
    value
        .as_object()?
        .values()
        .find_map(|part| find_transform(part, set))
}
