//! The fixed-function lights, materials and fog. They are constants, unless a `Program` line sets one.

use std::sync::LazyLock;

use crate::translate::TranslatedShader;
use crate::translate::generated::GeneratedDeclaration;

/// The variables that `state.glsl` declares, without their `$` prefix.
const VARIABLES: &str = "LightSource FrontMaterial BackMaterial FrontLightProduct \
                         BackLightProduct LightModel FrontLightModelProduct BackLightModelProduct \
                         Fog Point MaxLights MaxTextureCoords MaxTextureUnits MaxClipPlanes \
                         ClipPlane TextureEnvColor EyePlaneS EyePlaneT EyePlaneR EyePlaneQ \
                         ObjectPlaneS ObjectPlaneT ObjectPlaneR ObjectPlaneQ NormalScale";
const TYPES: &str = "LightSourceParameters MaterialParameters LightProducts LightModelParameters \
                     LightModelProducts FogParameters PointParameters";

/// Whether `gl_{name}` is one of the fixed-function state variables.
pub fn is_variable(name: &str) -> bool {
    VARIABLES.split_whitespace().any(|known| known == name)
}

fn is_type(name: &str) -> bool {
    TYPES.split_whitespace().any(|known| known == name)
}

/// Declares the state in a shader that names any of its variables or types, and renames the types.
pub fn declare_if_used(shader: &mut TranslatedShader, is_settable: bool) {
    static CONSTANTS: LazyLock<String> = LazyLock::new(|| declarations("const"));
    static UNIFORMS: LazyLock<String> = LazyLock::new(|| declarations("uniform"));

    let module = shader.module.clone();
    let mut built_ins = module
        .names
        .symbols
        .values()
        .filter_map(|symbol| symbol.name.strip_prefix("gl_"));
    let mut is_used = built_ins.any(is_variable);

    for used in &module.names.type_uses {
        if let Some(name) = used
            .name
            .text
            .strip_prefix("gl_")
            .filter(|name| is_type(name))
        {
            shader.edits.replace(used.name.token, format!("${name}"));
            is_used = true;
        }
    }

    if is_used {
        let text = if is_settable { &UNIFORMS } else { &CONSTANTS };
        shader
            .generated
            .declarations
            .insert(0, GeneratedDeclaration::Library(text));
    }
}

fn declarations(storage: &str) -> String {
    include_str!("state.glsl").replace("\nSTATE ", &format!("\n{storage} "))
}
