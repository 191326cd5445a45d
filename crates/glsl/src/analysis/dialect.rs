//! Determines which dialect of GLSL a stage is written in, and which version the driver compiles it as.

use gl_types::{Compiler, Stage};

use crate::options::Options;
use crate::preprocess::Preprocessed;
use crate::syntax::{ExprKind, Tree};
use crate::words;

/// The extension that gives older versions the syntax of GLSL 4.20.
pub const SYNTAX_420: &str = "GL_ARB_shading_language_420pack";

/// The desktop GLSL version used for OpenGL ES 3.1 and 3.2 shaders, and for shaders that use recent features without a
/// `#version`. It has everything that ES 3.2 and Vulkan GLSL share with OpenGL.
const LATE_VERSION: u32 = 450;

/// The GLSL version and language variant that one stage is written in.
#[derive(Clone, Copy)]
pub struct Dialect {
    pub stage: Stage,
    /// The number in the `#version` directive, or 110 if there is none.
    pub declared_version: u32,
    /// The version in the `#version` directive that is sent to the driver.
    pub driver_version: u32,
    /// Whether the shader targets the compatibility profile, or a version that predates profiles.
    pub is_compatibility: bool,
    /// Whether the driver will accept GLSL 4.20 syntax in this shader.
    pub has_420_syntax: bool,
    /// Whether the shader is written for OpenGL ES.
    pub is_es: bool,
    /// Whether the shader uses something that only Vulkan's GLSL has.
    pub is_vulkan: bool,
    /// Whether the shader uses Vulkan's `set` qualifier, so that equal binding numbers may mean different resources.
    pub has_descriptor_sets: bool,
    /// Whether `aVertex`, `uModelViewMatrix` and the like need no declaration. The shader host glman defines these
    /// aliases of legacy built-ins in its header `gstap.h`.
    pub has_gstap: bool,
}

impl Dialect {
    pub fn of(
        stage: Stage,
        code: &Preprocessed,
        tree: &Tree,
        options: &Options,
        compiler: &Compiler,
    ) -> Self {
        let declared_version = code.version.map_or(110, |version| version.number);
        let is_vulkan = declared_version >= 140 && uses_vulkan_features(tree);
        let wanted = match code.version {
            // Vulkan allows `offset`, `binding` and `location` in every version.
            Some(version) if is_vulkan => version.number.max(LATE_VERSION),
            // These two are versions of OpenGL ES.
            Some(version) if matches!(version.number, 310 | 320) => LATE_VERSION,
            Some(version) => version.number,
            None if uses_late_features(tree) => LATE_VERSION,
            None => 110,
        };
        // Everything is compiled as at least GLSL 4.00, the first version with tessellation.
        let driver_version = wanted.min(compiler.version).max(400);

        Self {
            stage,
            declared_version,
            driver_version,
            is_compatibility: declared_version < 150
                || code.version.is_some_and(|version| version.is_compatibility),
            has_420_syntax: driver_version >= 420
                || code.extensions.iter().any(|name| name == SYNTAX_420),
            is_es: matches!(declared_version, 100 | 300 | 310 | 320),
            is_vulkan,
            has_descriptor_sets: has_layout_item(tree, &["set"]),
            has_gstap: options.gstap || code.includes_gstap,
        }
    }

    /// Whether NVIDIA's compiler would accept the types, functions and implicit conversions of its Cg language in this
    /// shader, as it does up to GLSL 1.20.
    pub fn has_cg_conversions(self) -> bool {
        self.declared_version <= 120
    }
}

fn has_layout_item(tree: &Tree, names: &[&str]) -> bool {
    let mut items = tree.qualifier_lists().flat_map(|list| list.layout_items());
    items.any(|item| names.contains(&item.name.as_str()))
}

fn uses_vulkan_features(tree: &Tree) -> bool {
    let is_vulkan_built_in = |kind: &ExprKind| matches!(kind, ExprKind::Name(name) if name.is("gl_VertexIndex") || name.is("gl_InstanceIndex"));
    let mut types = tree
        .declarations
        .values()
        .filter_map(|declaration| declaration.ty.name());

    has_layout_item(tree, &["set", "push_constant", "constant_id"])
        || tree
            .exprs
            .values()
            .any(|expr| is_vulkan_built_in(&expr.kind))
        || types.any(|name| words::sampler_for_texture(&name.text).is_some())
}

/// Whether a shader with no `#version` uses features which imply that the application it was written for prepends a
/// recent one.
fn uses_late_features(tree: &Tree) -> bool {
    let mut types = tree
        .declarations
        .values()
        .filter_map(|declaration| declaration.ty.name());
    let mut callees = tree.calls().map(|(_, callee)| &*callee.text);

    has_layout_item(tree, &["binding", "std430", "local_size_x", "location"])
        || types.any(|name| name.is("atomic_uint"))
        || callees.any(|name| matches!(name, "imageLoad" | "imageStore" | "textureQueryLevels"))
}
