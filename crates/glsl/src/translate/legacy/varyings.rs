//! Emulates the legacy varyings: colours, texture coordinates and the fog coordinate.
//!
//! Between each pair of adjacent stages they are passed in one interface block, which holds only the varyings that
//! those two stages use. A geometry shader may already be at the driver's output limit, so nothing is added to what it
//! emits: the fragment shader supplies defaults for anything missing.
//!
//! For example, a vertex shader's `gl_FrontColor` becomes the block member `$FrontColor`, where `$` stands for
//! tesslab's reserved prefix. A later stage reads it as `$in[i].$FrontColor`, and the fragment shader copies it into
//! `$Color`. Of two adjacent stages, the *producer* is the earlier and the *consumer* the later.

use diagnostics::finding::Leniency;
use gl_types::Stage;

use crate::analysis::Module;
use crate::analysis::qualifiers::Storage;
use crate::options::Options;
use crate::syntax::{ExprId, Keyword};
use crate::translate::TranslatedShader;
use crate::translate::generated::{GeneratedDeclaration, GeneratedVariable};
use crate::types::Type;
use crate::words::{self, TEXTURE_UNITS};

/// The legacy varyings without their `gl_` prefix, as the stages before the fragment shader name them.
const VARYINGS: [&str; 7] = [
    "ClipVertex",
    "FrontColor",
    "BackColor",
    "FrontSecondaryColor",
    "BackSecondaryColor",
    "TexCoord",
    "FogFragCoord",
];

/// Returns a varying's name in the fragment shader, or `None` for the clip vertex, and for a back colour, since two-sided
/// lighting is off.
fn fragment_name(varying: &'static str) -> Option<&'static str> {
    if varying.starts_with("Back") || varying == "ClipVertex" {
        None
    } else {
        Some(varying.trim_start_matches("Front"))
    }
}

/// Whether `gl_{name}` is a varying in this stage.
pub fn is_variable(stage: Stage, name: &str) -> bool {
    match stage {
        Stage::Fragment => VARYINGS
            .into_iter()
            .any(|varying| fragment_name(varying) == Some(name)),
        _ => VARYINGS.contains(&name),
    }
}

/// A varying in the block between two stages.
#[derive(Clone)]
struct BlockVarying {
    name: &'static str,
    /// The array length for `TexCoord`, and otherwise 1.
    length: u32,
    interpolation: Option<Keyword>,
}

impl BlockVarying {
    fn ty(&self) -> Type {
        Type {
            arrays: 0,
            ..words::built_in_variable(self.name)
        }
    }

    fn is_color(&self) -> bool {
        self.name.ends_with("Color")
    }

    /// Returns a declaration of this varying as `name`, for use either as a global or as a block member.
    fn variable(&self, name: &str) -> GeneratedVariable {
        let variable = GeneratedVariable::new(Storage::Private, self.ty(), format!("${name}"));
        if self.name == "TexCoord" {
            variable.array(self.length)
        } else {
            variable
        }
    }

    /// Returns the subscript of each element, or one empty string if the varying is not an array.
    fn subscripts(&self) -> Vec<String> {
        match self.name {
            "TexCoord" => (0..self.length).map(|unit| format!("[{unit}]")).collect(),
            _ => vec![String::new()],
        }
    }
}

/// Returns the element index, if any, of each use of a varying as a shader's input or output.
fn indices_of_mentions(
    module: &Module,
    varying: &'static str,
    storage: Storage,
) -> Vec<Option<ExprId>> {
    let member = format!("gl_{varying}");
    let as_members_of = |array: &str| {
        let mentions = module
            .accesses_to(array)
            .filter(|access| access.has_member(&member));
        mentions
            .map(|access| access.index_after_member())
            .collect::<Vec<_>>()
    };
    let as_variable = |name: &str, position: usize| {
        module
            .accesses_to(name)
            .map(|access| access.index_at(position))
            .collect::<Vec<_>>()
    };

    match (storage, module.dialect.stage) {
        (Storage::In, Stage::Fragment) => fragment_name(varying)
            .map(|name| as_variable(&format!("gl_{name}"), 0))
            .unwrap_or_default(),
        // The first index of `gl_TexCoordIn` picks the vertex.
        (Storage::In, _) => [
            as_members_of("gl_in"),
            as_variable(&format!("{member}In"), 1),
        ]
        .concat(),
        _ => [as_members_of("gl_out"), as_variable(&member, 0)].concat(),
    }
}

/// Returns how many elements of a varying a shader needs as an input or an output, or 0 if it never uses it.
fn elements_needed(shader: &TranslatedShader, varying: &'static str, storage: Storage) -> u32 {
    let indices = indices_of_mentions(&shader.module, varying, storage);
    if varying != "TexCoord" {
        return u32::from(!indices.is_empty());
    }

    let declared = shader
        .redeclaration("gl_TexCoord", storage)
        .and_then(|found| found.length);
    // An index of unknown range may reach any element of the array.
    let needed =
        |index: Option<ExprId>| match index.and_then(|index| shader.module.values.bounds(index)) {
            Some(bounds) => bounds.max.clamp(0, i64::from(TEXTURE_UNITS) - 1) as u32 + 1,
            None => declared.unwrap_or(TEXTURE_UNITS).min(TEXTURE_UNITS),
        };
    indices.into_iter().map(needed).max().unwrap_or(0)
}

fn redeclared_interpolation(
    shader: &TranslatedShader,
    name: &str,
    storage: Storage,
) -> Option<Keyword> {
    shader
        .redeclaration(&format!("gl_{name}"), storage)?
        .qualifiers
        .interpolation
}

/// Declares the varying blocks between all the stages, adds the code that fills and reads them, and redirects the uses
/// of `gl_in`, `gl_out` and arrays such as `gl_PositionIn`. Returns the number of components in the geometry shader's
/// output block.
pub fn connect(shaders: &mut [TranslatedShader], options: &Options) -> u32 {
    let mut geometry_components = 0;
    for index in 1..shaders.len() {
        let ([.., producer], [consumer, ..]) = shaders.split_at_mut(index) else {
            continue;
        };
        let carried = carried_between(producer, consumer, options);

        declare_blocks(producer, consumer, &carried);
        // A clip vertex that no later stage reads is only a variable.
        if producer.mentions("gl_ClipVertex")
            && carried.iter().all(|varying| varying.name != "ClipVertex")
        {
            producer.generated.declare(GeneratedVariable::new(
                Storage::Private,
                Type::VEC4,
                "$ClipVertex",
            ));
        }
        finish_outputs(producer, &carried);
        if consumer.stage == Stage::Fragment {
            load_fragment_inputs(consumer, &carried);
        }
        if producer.stage == Stage::Geometry {
            geometry_components = carried
                .iter()
                .map(|varying| varying.length * varying.ty().words())
                .sum();
        }
    }

    for shader in shaders {
        redirect_members(shader);
        if shader.stage == Stage::Geometry {
            redirect_input_arrays(shader);
        }
    }
    geometry_components
}

/// Returns the members of the block between two stages. It has what the producer uses and what the consumer reads,
/// except that a fragment shader adds nothing, since it supplies its own defaults.
fn carried_between(
    producer: &TranslatedShader,
    consumer: &TranslatedShader,
    options: &Options,
) -> Vec<BlockVarying> {
    let mut all = Vec::new();
    for name in VARYINGS {
        let mut carried = BlockVarying {
            name,
            length: elements_needed(producer, name, Storage::Out),
            interpolation: None,
        };

        if consumer.stage != Stage::Fragment {
            carried.length = carried
                .length
                .max(elements_needed(consumer, name, Storage::In));
        } else if let Some(as_input) = fragment_name(name) {
            let is_flat = options.flat_shading && carried.is_color();
            carried.interpolation = redeclared_interpolation(consumer, as_input, Storage::In)
                .or_else(|| redeclared_interpolation(producer, name, Storage::Out))
                .or(is_flat.then_some(Keyword::Flat));
        }

        let is_unread = name == "ClipVertex" && elements_needed(consumer, name, Storage::In) == 0;
        if carried.length > 0 && !is_unread {
            all.push(carried);
        }
    }
    all
}

fn declare_blocks(
    producer: &mut TranslatedShader,
    consumer: &mut TranslatedShader,
    carried: &[BlockVarying],
) {
    if carried.is_empty() {
        return;
    }

    let name = format!("${}Varyings", producer.stage.command());
    let member = |varying: &BlockVarying| GeneratedVariable {
        interpolation: varying.interpolation,
        ..varying.variable(varying.name)
    };
    let block = |storage: Storage, instance: &'static str| GeneratedDeclaration::Block {
        storage,
        name: name.clone(),
        members: carried.iter().map(member).collect(),
        instance,
    };

    // A control shader's outputs, and all inputs before the fragment shader, are arrays with one element per vertex.
    // Other output blocks have no instance name, so that `$FrontColor` is a plain variable there.
    let output = if producer.stage == Stage::Control {
        "$out[]"
    } else {
        ""
    };
    let input = if consumer.stage == Stage::Fragment {
        "$in"
    } else {
        "$in[]"
    };
    producer
        .generated
        .declarations
        .push(block(Storage::Out, output));
    consumer
        .generated
        .declarations
        .push(block(Storage::In, input));
}

/// Returns GLSL for the value of a varying that no shader writes. The front colour is the scene's current colour.
fn default_value(shader: &mut TranslatedShader, varying: &str) -> &'static str {
    match varying {
        "FrontColor" => {
            if shader.generated.variable("$CurrentColor").is_none() {
                shader.generated.declare(GeneratedVariable::new(
                    Storage::Uniform,
                    Type::VEC4,
                    "$CurrentColor",
                ));
            }
            "$CurrentColor"
        }
        "FogFragCoord" => "0.0",
        "ClipVertex" => "gl_Position",
        _ => "vec4(0, 0, 0, 1)",
    }
}

/// Writes defaults to the varyings that a stage leaves unwritten, and clamps the colours as legacy OpenGL does.
fn finish_outputs(producer: &mut TranslatedShader, carried: &[BlockVarying]) {
    if producer.stage == Stage::Control {
        return;
    }

    for varying in carried {
        let name = varying.name;
        if !producer.writes(&format!("gl_{name}")) {
            let value = default_value(producer, name);
            for subscript in varying.subscripts() {
                producer
                    .generated
                    .after_each_vertex
                    .push(format!("${name}{subscript} = {value};"));
            }
        }
        if varying.is_color() {
            producer
                .generated
                .after_each_vertex
                .push(format!("${name} = clamp(${name}, 0.0, 1.0);"));
        }
    }
}

/// Copies each varying that the fragment shader uses into a global, which an old shader may also assign to.
fn load_fragment_inputs(fragment: &mut TranslatedShader, carried: &[BlockVarying]) {
    for name in VARYINGS {
        let wanted = BlockVarying {
            name,
            length: elements_needed(fragment, name, Storage::In),
            interpolation: None,
        };
        let (Some(own_name), 1..) = (fragment_name(name), wanted.length) else {
            continue;
        };
        fragment.generated.declare(wanted.variable(own_name));

        let arriving = carried
            .iter()
            .find(|varying| varying.name == name)
            .map_or(0, |varying| varying.length);
        for (element, subscript) in (0..).zip(wanted.subscripts()) {
            let value = if element < arriving {
                format!("$in.${name}{subscript}")
            } else if wanted.is_color() {
                format!("clamp({}, 0.0, 1.0)", default_value(fragment, name))
            } else {
                default_value(fragment, name).to_owned()
            };
            fragment
                .generated
                .at_start
                .push(format!("${own_name}{subscript} = {value};"));
        }
    }
}

/// Rewrites `gl_in[i].gl_TexCoord` as `$in[i].$TexCoord`, and likewise for `gl_out` and the other legacy varyings.
fn redirect_members(shader: &mut TranslatedShader) {
    for (array, block) in [("gl_in", "$in"), ("gl_out", "$out")] {
        for access in shader.module.accesses_to(array) {
            let Some(member) = access.member() else {
                continue;
            };
            let name = member.text.trim_start_matches("gl_");
            if VARYINGS.contains(&name) {
                shader.edits.replace(access.name.token, block);
                shader.edits.replace(member.token, format!("${name}"));
            }
        }
    }
}

/// Rewrites EXT_geometry_shader4's input arrays: `gl_PositionIn[i]` becomes `gl_in[i].gl_Position`, and so on.
fn redirect_input_arrays(shader: &mut TranslatedShader) {
    let module = shader.module.clone();
    for (id, symbol) in module.names.symbols.iter() {
        let Some(name) = symbol
            .name
            .strip_prefix("gl_")
            .and_then(|name| name.strip_suffix("In"))
        else {
            continue;
        };
        let (array, member) = match name {
            "Position" | "PointSize" => ("gl_in", format!("gl_{name}")),
            _ if VARYINGS.contains(&name) => ("$in", format!("${name}")),
            _ => continue,
        };

        shader.edits.replace_all(&symbol.mentions, array);
        for access in module
            .accesses
            .of(id)
            .filter(|access| access.first_index().is_some())
        {
            let closing_bracket = module.tree[access.steps[0].expr].tokens.last();
            shader.edits.replace(closing_bracket, format!("].{member}"));
        }
        if let Some(&token) = symbol.mentions.first() {
            shader.note(
                token,
                Leniency::GeometryShader4Input {
                    member: name.to_owned(),
                },
            );
        }
    }
}
