//! The fixed-function built-ins that the core profile dropped. Each `gl_Name` becomes a `$Name`
//! that is declared here, where `$` stands for tesslab's own prefix.

mod colors;
mod state;
mod varyings;

use gl_types::Stage;

use super::generated::{Declaration, GeneratedVariable};
use super::qualifiers::Storage;
use super::types::Type;
use super::{Options, Shader, words};

/// The texture units that have fixed-function coordinates and matrices.
const TEXTURE_UNITS: u32 = 8;

const FTRANSFORM: &str = "vec4 $ftransform() { return $ModelViewProjectionMatrix * $Vertex; }";

/// What the rest of translation needs to know of the result.
pub(super) struct Legacy {
    /// Whether the first colour output has an alpha to blend with.
    pub has_alpha: bool,
    /// The components that the old varyings add to each vertex that a geometry shader emits.
    pub geometry_components: u32,
}

/// Translates every stage's old built-ins. `geometry_vertices` is the size of the geometry shader's
/// input primitive.
pub(super) fn translate(
    shaders: &mut [Shader],
    options: &Options,
    geometry_vertices: Option<u32>,
) -> Legacy {
    let geometry_components = varyings::connect(shaders, options);

    let mut has_alpha = true;
    for shader in shaders {
        if shader.stage == Stage::Fragment {
            has_alpha = colors::settle_outputs(
                shader,
                options.targets.max(1),
                options.shown_output.as_deref(),
            );
        }
        state::declare_if_used(shader);

        for symbol in 0..shader.outline.symbols.len() {
            let full_name = shader.outline.symbols[symbol].name.clone();
            let Some(name) = full_name.strip_prefix("gl_") else {
                continue;
            };

            if let Some(variable) = replacement(shader.stage, name, geometry_vertices) {
                shader.generated.declare(variable);
                rename(shader, symbol);
            } else if is_declared_elsewhere(shader.stage, name) {
                rename(shader, symbol);
            }
        }

        // The parser counts a call of `ftransform` as a use of both of these.
        let needs = ["$Vertex", "$ModelViewProjectionMatrix"];
        if needs
            .iter()
            .all(|name| shader.generated.variable(name).is_some())
        {
            shader
                .generated
                .declarations
                .push(Declaration::Library(FTRANSFORM));
        }
    }
    Legacy {
        has_alpha,
        geometry_components,
    }
}

/// The variable that stands in for `gl_{name}`, where that needs no more than a declaration.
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
        // No attribute reaches a later stage, so there it is the scene's current colour.
        (_, "Color") => Some(variable(Storage::Uniform)),
        // There are no fixed clip planes to read it.
        (_, "ClipVertex") => Some(variable(Storage::Private)),
        (Stage::Geometry, "VerticesIn") => {
            Some(variable(Storage::Const).starting_as(geometry_vertices?))
        }
        _ => None,
    }
}

/// Whether one of this module's parts declares `${name}`.
fn is_declared_elsewhere(stage: Stage, name: &str) -> bool {
    let is_color_output = stage == Stage::Fragment && matches!(name, "FragColor" | "FragData");
    is_color_output || state::is_variable(name) || varyings::is_variable(stage, name)
}

/// Points every use of a built-in at its stand-in.
fn rename(shader: &mut Shader, symbol: usize) {
    let is_core_profile = !shader.is_before_core();
    let outline = &mut shader.outline;
    let name = outline.symbols[symbol].name.clone();
    let stand_in = name.replacen("gl_", "$", 1);

    outline
        .edits
        .replace_all(&outline.symbols[symbol].uses, &stand_in);
    outline.symbols[symbol].emitted = stand_in;

    // A redeclaration, such as `varying vec4 gl_TexCoord[2];`, goes.
    for redeclared in outline
        .variables
        .extract_if(.., |variable| variable.symbol == symbol)
    {
        outline
            .edits
            .remove(redeclared.qualifier_tokens.start..redeclared.end + 1);
    }

    if is_core_profile && let Some(&token) = outline.symbols[symbol].uses.first() {
        outline.note_leniency(
            token,
            format!("`{name}` is not in the core profile"),
            "declare a variable of your own",
        );
    }
}
