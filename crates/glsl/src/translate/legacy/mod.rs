//! Emulates the fixed-function built-ins that the core profile dropped. Each `gl_Name` is replaced by a generated
//! `$Name`, where `$` stands for tesslab's own prefix.

mod colors;
mod state;
mod varyings;

use diagnostics::finding::Leniency;
use gl_types::Stage;

use super::edits::Edits;
use crate::analysis::names::SymbolId;
use crate::analysis::qualifiers::Storage;
use crate::options::Options;
use crate::syntax::{Declarator, DeclaratorId, Tree};
use crate::translate::TranslatedShader;
use crate::translate::generated::{GeneratedDeclaration, GeneratedVariable};
use crate::types::Type;
use crate::words::{self, TEXTURE_UNITS};

const FTRANSFORM: &str = "vec4 $ftransform() { return $ModelViewProjectionMatrix * $Vertex; }";

/// The results of translating the legacy built-ins that later passes need.
#[derive(Default)]
pub(super) struct Legacy {
    /// Whether the first colour output has an alpha component for blending.
    pub has_alpha: bool,
    /// The number of components that the legacy varyings add to each vertex that a geometry shader emits.
    pub geometry_components: u32,
}

/// Translates every stage's legacy built-ins. `geometry_vertices` is the number of vertices in the geometry shader's
/// input primitive.
pub(super) fn translate(
    shaders: &mut [TranslatedShader],
    options: &Options,
    geometry_vertices: Option<u32>,
) -> Legacy {
    let geometry_components = varyings::connect(shaders, options);

    let mut has_alpha = true;
    for shader in shaders {
        if shader.stage == Stage::Fragment {
            has_alpha = colors::assign_outputs(
                shader,
                options.targets.max(1),
                options.shown_output.as_deref(),
            );
        }
        state::declare_if_used(shader, options.sets_legacy_state);

        let module = shader.module.clone();
        for (symbol, found) in module.names.symbols.iter() {
            let Some(name) = found.name.strip_prefix("gl_") else {
                continue;
            };

            if let Some(variable) = replacement(shader.stage, name, geometry_vertices) {
                shader.generated.declare(variable);
                rename(shader, symbol);
            } else if is_declared_elsewhere(shader.stage, name) {
                rename(shader, symbol);
            }
        }

        // Name resolution counts a call of `ftransform` as a use of both of these.
        let needs = ["$Vertex", "$ModelViewProjectionMatrix"];
        if needs
            .iter()
            .all(|name| shader.generated.variable(name).is_some())
        {
            shader
                .generated
                .declarations
                .push(GeneratedDeclaration::Library(FTRANSFORM));
        }
    }
    Legacy {
        has_alpha,
        geometry_components,
    }
}

/// Returns the variable that replaces `gl_{name}`, if a plain declaration is all that it needs.
fn replacement(
    stage: Stage,
    name: &str,
    geometry_vertices: Option<u32>,
) -> Option<GeneratedVariable> {
    let ty = words::built_in_variable(name);
    let variable = |storage: Storage| {
        GeneratedVariable::new(storage, Type { arrays: 0, ..ty }, format!("${name}"))
    };
    let is_attribute = matches!(
        name,
        "Vertex" | "Normal" | "Color" | "SecondaryColor" | "FogCoord"
    ) || name.starts_with("MultiTexCoord");
    let is_matrix = name == "NormalMatrix" || words::is_legacy_matrix(name);

    match (stage, name) {
        (Stage::Vertex, _) if is_attribute => Some(variable(Storage::In)),
        _ if is_matrix && ty.arrays > 0 => Some(variable(Storage::Uniform).array(TEXTURE_UNITS)),
        _ if is_matrix => Some(variable(Storage::Uniform)),
        (Stage::Fragment, _) => None,
        // Attributes do not reach later stages, so there `gl_Color` is the scene's current colour.
        (_, "Color") => Some(variable(Storage::Uniform)),

        (Stage::Geometry, "VerticesIn") => {
            Some(variable(Storage::Const).starting_as(geometry_vertices?))
        }
        _ => None,
    }
}

/// Whether one of the submodules declares `${name}`.
fn is_declared_elsewhere(stage: Stage, name: &str) -> bool {
    let is_color_output = stage == Stage::Fragment && matches!(name, "FragColor" | "FragData");
    is_color_output || state::is_variable(name) || varyings::is_variable(stage, name)
}

/// Removes a built-in variable's redeclaration, but not any of the user's own variables that share it, as in
/// `varying vec4 tint, gl_TexCoord[2];`.
fn remove_redeclaration(edits: &mut Edits, tree: &Tree, id: DeclaratorId) {
    let declaration = tree.declaration_of(id);
    let mut names = declaration
        .declarators
        .iter()
        .map(|&other| &tree[other].name);
    let Some(first_own) = names.find(|name| !name.text.starts_with("gl_")) else {
        return edits.remove(declaration.tokens);
    };

    let Declarator { name, end, .. } = &tree[id];
    if declaration.declarators[0] != id {
        let comma = name.token.previous();
        return edits.remove(comma.until(*end));
    }

    // The first name must stay, to go with the type. It becomes an unused plain variable, and the declaration is ended
    // before the user's variables, which are then declared anew when the stage is emitted.
    edits.remove(declaration.qualifiers.tokens);
    edits.replace_range(name.token.until(*end), format!("$unused{}", id.into_raw()));
    edits.replace(first_own.token.previous(), ";");
}

/// Renames every use of a built-in variable to its generated replacement, and removes any redeclaration.
fn rename(shader: &mut TranslatedShader, id: SymbolId) {
    let module = shader.module.clone();
    let symbol = &module.names.symbols[id];
    shader.rename(id, symbol.name.replacen("gl_", "$", 1));

    // A redeclaration, such as `varying vec4 gl_TexCoord[2];`, is removed.
    for (redeclared, global) in module
        .globals
        .variables
        .iter()
        .filter(|(_, global)| global.symbol == id)
    {
        remove_redeclaration(&mut shader.edits, &module.tree, global.declarator);
        shader.qualifiers.remove(redeclared);
    }

    if !module.dialect.is_compatibility
        && let Some(&token) = symbol.mentions.first()
    {
        shader.note(
            token,
            Leniency::NotInCoreProfile {
                name: symbol.name.to_string(),
            },
        );
    }
}

/// Whether `name` is one of the compatibility profile's built-in uniforms for lights, materials, fog and the like.
pub fn is_legacy_state(name: &str) -> bool {
    name.strip_prefix("gl_").is_some_and(state::is_variable)
}

/// Whether `name` is any of the compatibility profile's built-in uniforms.
pub fn is_legacy_uniform(name: &str) -> bool {
    is_legacy_state(name)
        || name
            .strip_prefix("gl_")
            .is_some_and(|name| name == "NormalMatrix" || words::is_legacy_matrix(name))
}
