//! Makes stages that match by location link in OpenGL.
//!
//! Vulkan compares only locations: a block may feed loose inputs, members may have other names, and an output vector
//! may be longer than its input. OpenGL needs the two declarations to be alike. So such an input becomes an ordinary
//! variable, which is copied at the start of `main` from a *mirror*: a new input that is declared as the output is.
//!
//! Of two adjacent stages, the *producer* is the earlier and the *consumer* the later. In generated GLSL, `$` stands
//! for tesslab's reserved prefix.

use diagnostics::finding::Leniency;
use gl_types::Stage;

use super::generated::GeneratedDeclaration;
use super::shader::{TranslatedShader, Variable};
use crate::analysis::Module;
use crate::analysis::globals::GlobalId;
use crate::analysis::qualifiers::{LayoutItem, Qualifiers, Storage};
use crate::syntax::{DeclarationId, DeclaratorId, Keyword, Name, StructId};
use crate::types::{BaseType, Type};

/// A loose variable or a block's member, at its place in an interface.
#[derive(Clone, PartialEq)]
struct Varying {
    name: String,
    /// Its type at one vertex.
    ty: Type,
    /// Its number of elements at one vertex.
    length: u32,
    location: i64,
    component: i64,
}

impl Varying {
    fn locations(&self) -> i64 {
        let per_column = if self.ty.base == BaseType::Double && self.ty.rows > 2 {
            2
        } else {
            1
        };
        i64::from(self.length) * i64::from(self.ty.columns) * per_column
    }

    /// Whether Vulkan lets this output feed `input`.
    fn feeds(&self, input: &Self) -> bool {
        let is_longer = self.ty.is_scalar_or_vector()
            && input.ty.is_scalar_or_vector()
            && self.ty.rows > input.ty.rows;
        (self.location, self.component, self.length, self.ty.base)
            == (input.location, input.component, input.length, input.ty.base)
            && (self.ty == input.ty || is_longer)
    }
}

/// One input or output that has a location: a loose variable, or a whole block.
struct Interface {
    /// The variable, the block's instance, or the members of a block with no instance.
    globals: Vec<GlobalId>,
    declaration: DeclarationId,
    block: Option<StructId>,
    /// The emitted name of the block's instance.
    instance: Option<String>,
    /// Whether it is an array with an element for each vertex.
    is_per_vertex: bool,
    varyings: Vec<Varying>,
}

impl Interface {
    /// Returns `None` if a location or a size is unknown, or if it has structs or an array of blocks.
    fn of(shader: &TranslatedShader, variables: &[Variable<'_>]) -> Option<Self> {
        let module = &*shader.module;
        let first = variables[0];
        let global = &module.globals.variables[first.id];
        let is_per_vertex = !first.qualifiers.is_patch()
            && match first.qualifiers.storage {
                Storage::In => shader.stage != Stage::Fragment,
                _ => shader.stage == Stage::Control,
            };
        let has_instance =
            global.block.is_some() && !module.tree[global.declaration].declarators.is_empty();
        let is_array_of_arrays_or_blocks =
            (has_instance || is_per_vertex) && first.ty.arrays != u8::from(is_per_vertex);
        if is_array_of_arrays_or_blocks {
            return None;
        }

        let declarators: Vec<DeclaratorId> = match global.block {
            Some(block) => module.tree.members(block).collect(),
            None => vec![global.declarator],
        };
        let mut next_location = first.qualifiers.layout_value("location");
        let mut varyings = Vec::new();
        for declarator in declarators {
            let qualifiers = module.qualifiers_of(declarator);
            let declared = module.names.declarator_types[declarator];
            let is_vertex_array = global.block.is_none() && is_per_vertex;
            let varying = Varying {
                name: shader
                    .emitted_token(module.tree[declarator].name.token)
                    .to_owned(),
                ty: if is_vertex_array {
                    declared.element()
                } else {
                    declared
                },
                length: if is_vertex_array {
                    1
                } else {
                    module.length_of(declarator)?
                },
                location: qualifiers.layout_value("location").or(next_location)?,
                component: qualifiers.layout_value("component").unwrap_or(0),
            };
            if !varying.ty.without_arrays().is_numeric() || varying.ty.arrays > 1 {
                return None;
            }
            next_location = varying.location.checked_add(varying.locations());
            varyings.push(varying);
        }

        Some(Self {
            globals: variables.iter().map(|variable| variable.id).collect(),
            declaration: global.declaration,
            block: global.block,
            instance: has_instance.then(|| shader.emitted_name(first.symbol).to_owned()),
            is_per_vertex,
            varyings,
        })
    }

    fn all(shader: &TranslatedShader, storage: Storage) -> Vec<Self> {
        let variables: Vec<Variable<'_>> = shader.declared(storage).collect();
        let block_of = |variable: &Variable<'_>| shader.module.globals.variables[variable.id].block;
        let groups = variables
            .chunk_by(|one, next| block_of(one).is_some() && block_of(one) == block_of(next));
        groups.filter_map(|group| Self::of(shader, group)).collect()
    }

    /// Whether OpenGL links this output to `input`, once two blocks have the same name.
    fn is_declared_like(&self, input: &Self) -> bool {
        match (self.block, input.block) {
            (Some(_), Some(_)) => self.varyings == input.varyings,
            (None, None) => {
                self.varyings[0].feeds(&input.varyings[0])
                    && self.varyings[0].ty == input.varyings[0].ty
            }
            _ => false,
        }
    }

    fn mirror_name(&self) -> String {
        format!(
            "$Location{}c{}",
            self.varyings[0].location, self.varyings[0].component
        )
    }
}

pub fn match_by_location(shaders: &mut [TranslatedShader]) {
    for index in 1..shaders.len() {
        let ([.., producer], [consumer, ..]) = shaders.split_at_mut(index) else {
            continue;
        };
        share_lone_locations(producer, consumer);

        let outputs = Interface::all(producer, Storage::Out);
        let mut mirrored = Vec::new();
        for input in Interface::all(consumer, Storage::In) {
            match outputs
                .iter()
                .find(|output| output.is_declared_like(&input))
            {
                Some(output) => share_block_name(producer, output, consumer, &input),
                None => copy_from_mirrors(producer, &outputs, consumer, &input, &mut mirrored),
            }
        }
    }
}

/// Repairs each loose input that has the name of an output, where only one of the two has a location. OpenGL says
/// that those do not match, but some drivers link them.
fn share_lone_locations(producer: &TranslatedShader, consumer: &mut TranslatedShader) {
    let location = |variable: &Variable<'_>| variable.qualifiers.layout_value("location");
    let is_taken = |shader: &TranslatedShader, storage: Storage, wanted: Option<i64>| {
        shader
            .declared(storage)
            .any(|variable| location(&variable) == wanted)
    };

    let mut changes = Vec::new();
    for input in consumer
        .declared(Storage::In)
        .filter(|input| input.block.is_none() && input.is_used)
    {
        let mut outputs = producer.declared(Storage::Out);
        let Some(output) =
            outputs.find(|output| output.block.is_none() && output.name == input.name)
        else {
            continue;
        };
        let can_follow_output = match (location(&output), location(&input)) {
            (None, own @ Some(_)) => !is_taken(producer, Storage::Out, own),
            (sent @ Some(_), None) => {
                !is_taken(consumer, Storage::In, sent) && consumer.version >= 410
            }
            _ => false,
        };
        if can_follow_output {
            changes.push((
                input.id,
                input.name_token(),
                input.name.to_owned(),
                location(&output),
            ));
        }
    }

    for (id, token, name, value) in changes {
        let layout = &mut consumer.qualifiers[id].layout;
        layout.retain(|item| item.name != "location");
        layout.extend(value.map(|_| LayoutItem {
            name: "location".into(),
            value,
            tokens: None,
        }));
        consumer.note(
            token,
            Leniency::LocationOnOneSide {
                name,
                producer: producer.stage,
            },
        );
    }
}

fn block_name<'a>(module: &'a Module, interface: &Interface) -> Option<&'a Name> {
    module.tree[interface.block?].name.as_ref()
}

/// Gives an input block the name of the output block that it matches.
fn share_block_name(
    producer: &TranslatedShader,
    output: &Interface,
    consumer: &mut TranslatedShader,
    input: &Interface,
) {
    let module = consumer.module.clone();
    if let (Some(sent), Some(own)) = (
        block_name(&producer.module, output),
        block_name(&module, input),
    ) && sent.text != own.text
    {
        consumer.edits.replace(own.token, &*sent.text);
    }
}

/// Turns `input` into a copy of the outputs at its locations, if there is one for each of its parts. `mirrored` has the
/// names of the mirrors that the consumer has so far.
fn copy_from_mirrors(
    producer: &TranslatedShader,
    outputs: &[Interface],
    consumer: &mut TranslatedShader,
    input: &Interface,
    mirrored: &mut Vec<String>,
) {
    let source_of = |wanted: &Varying| {
        let mut candidates = outputs
            .iter()
            .flat_map(|output| output.varyings.iter().map(move |sent| (output, sent)));
        candidates.find(|(_, sent)| sent.feeds(wanted))
    };
    let Some(sources) = input
        .varyings
        .iter()
        .map(source_of)
        .collect::<Option<Vec<_>>>()
    else {
        return;
    };
    let module = consumer.module.clone();
    let first = consumer.variable(input.globals[0]);
    let (token, qualifiers) = (first.name_token(), first.qualifiers.clone());
    let name = first.block.unwrap_or(first.name).to_owned();
    if input.is_per_vertex {
        let Some(brackets) = first
            .declarator
            .dimensions
            .first()
            .map(|dimension| dimension.tokens)
        else {
            return;
        };
        consumer
            .edits
            .replace_range(brackets, "[gl_MaxPatchVertices]");
    }

    let vertex = if input.is_per_vertex { "[$i]" } else { "" };
    let mut copies = String::new();
    for (wanted, (output, sent)) in input.varyings.iter().zip(sources) {
        let mirror = output.mirror_name();
        if !mirrored.contains(&mirror) {
            let text = mirror_declaration(
                producer,
                output,
                consumer.version,
                &qualifiers,
                input.is_per_vertex,
            );
            consumer
                .generated
                .declarations
                .push(GeneratedDeclaration::Text(text));
            mirrored.push(mirror.clone());
        }

        let target = match &input.instance {
            Some(instance) => format!("{instance}{vertex}.{}", wanted.name),
            None => format!("{}{vertex}", wanted.name),
        };
        let member = if output.block.is_some() {
            format!(".{}", sent.name)
        } else {
            String::new()
        };
        let swizzle = if sent.ty == wanted.ty {
            ""
        } else {
            &".xyzw"[..=wanted.ty.rows.into()]
        };
        copies += &format!("{target} = {mirror}{vertex}{member}{swizzle}; ");
    }

    let count = if consumer.stage == Stage::Geometry {
        "gl_in.length()"
    } else {
        "gl_PatchVerticesIn"
    };
    let repeat = if input.is_per_vertex {
        format!("for (int $i = 0; $i < {count}; ++$i) ")
    } else {
        String::new()
    };
    consumer
        .generated
        .at_start
        .push(format!("{repeat}{{ {copies}}}"));
    make_private(consumer, &module, input);
    consumer.note(
        token,
        Leniency::MatchedByLocation {
            name,
            producer: producer.stage,
        },
    );
}

/// Returns the declaration of an input that is declared as `output` is. `own` is the qualifiers of the input that it
/// stands in for.
fn mirror_declaration(
    producer: &TranslatedShader,
    output: &Interface,
    version: u32,
    own: &Qualifiers,
    is_per_vertex: bool,
) -> String {
    let module = &*producer.module;
    let layout = |varying: &Varying| match varying.component {
        // A block can have locations only from GLSL 4.40. Before that, its name matches it.
        _ if output.block.is_some() && version < 440 => String::new(),
        0 => format!("layout(location = {}) ", varying.location),
        component => format!(
            "layout(location = {}, component = {component}) ",
            varying.location
        ),
    };
    let interpolation = |sent: &Qualifiers, varying: &Varying| {
        let is_interpolated = !is_per_vertex && !own.is_patch();
        let needed =
            (is_interpolated && varying.ty.base != BaseType::Float).then_some(Keyword::Flat);
        sent.interpolation
            .or(own.interpolation)
            .or(needed)
            .map_or("", Keyword::text)
    };
    let length = |varying: &Varying| {
        if varying.ty.arrays > 0 {
            format!("[{}]", varying.length)
        } else {
            String::new()
        }
    };
    let storage = if own.is_patch() { "patch in" } else { "in" };
    let (mirror, vertices) = (output.mirror_name(), if is_per_vertex { "[]" } else { "" });

    let (Some(block), Some(name)) = (output.block, block_name(module, output)) else {
        let varying = &output.varyings[0];
        let sent = &producer.qualifiers[output.globals[0]];
        return format!(
            "{}{} {storage} {} {mirror}{vertices}{};",
            layout(varying),
            interpolation(sent, varying),
            varying.ty.name(),
            length(varying)
        );
    };
    let member = |(declarator, varying): (DeclaratorId, &Varying)| {
        let sent = module.qualifiers_of(declarator);
        format!(
            "{}{} {} {}{}; ",
            layout(varying),
            interpolation(&sent, varying),
            varying.ty.name(),
            varying.name,
            length(varying)
        )
    };
    let members: String = module
        .tree
        .members(block)
        .zip(&output.varyings)
        .map(member)
        .collect();
    let own_location = match producer.qualifiers[output.globals[0]].layout_value("location") {
        Some(location) if version >= 440 => format!("layout(location = {location}) "),
        _ => String::new(),
    };
    format!(
        "{own_location}{storage} {} {{ {members}}} {mirror}{vertices};",
        name.text
    )
}

/// Turns an input into ordinary variables. A block becomes a struct or, if it has no instance, its loose members.
fn make_private(shader: &mut TranslatedShader, module: &Module, input: &Interface) {
    for &global in &input.globals {
        shader.qualifiers[global] = Qualifiers::default();
    }
    let (Some(block), Some(name)) = (input.block, block_name(module, input)) else {
        return;
    };

    let (declaration, block) = (&module.tree[input.declaration], &module.tree[block]);
    shader.edits.remove(declaration.qualifiers.tokens);
    for &member in &block.members {
        shader.edits.remove(module.tree[member].qualifiers.tokens);
    }
    if input.instance.is_some() {
        shader
            .edits
            .replace(name.token, format!("struct $In{}", name.text));
    } else {
        shader.edits.remove(name.token.through(block.body.start));
        shader
            .edits
            .remove(block.body.last().until(declaration.tokens.end));
    }
}
