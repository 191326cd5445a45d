//! The fixed-function lights, materials and fog. No scene command changes them, so they are
//! constants.

use crate::Shader;
use crate::generated::Declaration;

/// What state.glsl declares, each without its `$`.
const VARIABLES: &str = "LightSource FrontMaterial BackMaterial FrontLightProduct \
                         BackLightProduct LightModel FrontLightModelProduct BackLightModelProduct \
                         Fog Point MaxLights MaxTextureCoords MaxTextureUnits MaxClipPlanes \
                         ClipPlane TextureEnvColor EyePlaneS EyePlaneT EyePlaneR EyePlaneQ \
                         ObjectPlaneS ObjectPlaneT ObjectPlaneR ObjectPlaneQ NormalScale";
const TYPES: &str = "LightSourceParameters MaterialParameters LightProducts LightModelParameters \
                     LightModelProducts FogParameters PointParameters";

/// Whether `gl_{name}` is part of the state.
pub fn is_variable(name: &str) -> bool {
    VARIABLES.split_whitespace().any(|known| known == name)
}

fn is_type(name: &str) -> bool {
    TYPES.split_whitespace().any(|known| known == name)
}

/// Declares the state in a shader that names any of its variables or types, and renames the types.
pub fn declare_if_used(shader: &mut Shader) {
    let mut is_used = false;
    for (index, token) in shader.code.tokens.iter().enumerate() {
        let Some(name) = token.text.strip_prefix("gl_") else {
            continue;
        };
        if is_type(name) {
            shader.outline.edits.replace(index, format!("${name}"));
        }
        is_used |= is_type(name) || is_variable(name);
    }

    if is_used {
        shader
            .generated
            .declarations
            .insert(0, Declaration::Library(include_str!("state.glsl")));
    }
}
