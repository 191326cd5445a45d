//! The old varyings: colours, texture coordinates and the fog coordinate.
//!
//! Between each two stages they travel in one block, which holds no more than those two stages
//! name. A geometry shader may be at the driver's limit, so nothing is added to what it emits: the
//! fragment shader fills in what is missing.

use std::rc::Rc;

use gl_types::Stage;

use super::TEXTURE_UNITS;
use crate::Options;
use crate::Shader;
use crate::generated::{Declaration, GeneratedVariable};
use crate::lexer;
use crate::qualifiers::Storage;
use crate::types::Type;
use crate::words;

/// Each without its `gl_`, as a stage before the fragment shader names it.
const VARYINGS: [&str; 6] = [
    "FrontColor",
    "BackColor",
    "FrontSecondaryColor",
    "BackSecondaryColor",
    "TexCoord",
    "FogFragCoord",
];

/// What the fragment shader calls a varying. It sees no back colours, since two-sided lighting is
/// off.
fn fragment_name(varying: &'static str) -> Option<&'static str> {
    if varying.starts_with("Back") {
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
struct Carried {
    name: &'static str,
    /// Elements, for `TexCoord`; otherwise 1.
    length: u32,
    interpolation: Option<Rc<str>>,
}

impl Carried {
    fn ty(&self) -> Type {
        Type {
            arrays: 0,
            ..words::built_in_variable(self.name)
        }
    }

    fn is_color(&self) -> bool {
        self.name.ends_with("Color")
    }

    /// Declares it under `name`, outside a block or in one.
    fn variable(&self, name: &str) -> GeneratedVariable {
        let variable = GeneratedVariable::new(Storage::Private, self.ty(), format!("${name}"));
        if self.name == "TexCoord" {
            variable.array(self.length)
        } else {
            variable
        }
    }

    /// What follows its name to pick each element.
    fn subscripts(&self) -> Vec<String> {
        match self.name {
            "TexCoord" => (0..self.length).map(|unit| format!("[{unit}]")).collect(),
            _ => vec![String::new()],
        }
    }
}

impl Shader {
    /// The tokens that name a varying as a member of `gl_in` or `gl_out`.
    fn member_mentions(&self, array: &str, varying: &str) -> Vec<usize> {
        let members = self
            .outline
            .uses_of(array)
            .iter()
            .filter_map(|&token| self.member_after(token));
        members
            .filter(|&member| self.code.tokens[member].text.strip_prefix("gl_") == Some(varying))
            .collect()
    }

    /// The tokens that a subscript of the varying would follow, among its outputs.
    fn output_mentions(&self, varying: &str) -> Vec<usize> {
        let mut mentions = self.member_mentions("gl_out", varying);
        mentions.extend(self.outline.uses_of(&format!("gl_{varying}")));
        mentions
    }

    /// The same among its inputs.
    fn input_mentions(&self, varying: &'static str) -> Vec<usize> {
        if self.stage == Stage::Fragment {
            let uses =
                fragment_name(varying).map(|name| self.outline.uses_of(&format!("gl_{name}")));
            return uses.unwrap_or_default().to_vec();
        }

        let mut mentions = self.member_mentions("gl_in", varying);
        let old_arrays = self.outline.uses_of(&format!("gl_{varying}In"));
        mentions.extend(
            old_arrays
                .iter()
                .map(|&token| self.closing_bracket(token + 1).unwrap_or(token)),
        );
        mentions
    }

    /// The greatest value of the subscript that follows a token, if that is known.
    fn greatest_subscript(&self, token: usize) -> Option<i64> {
        if let Some([open, number, close]) = self.code.tokens.get(token + 1..token + 4)
            && open.is("[")
            && close.is("]")
            && let Some(literal) = lexer::integer(&number.text)
        {
            return Some(literal);
        }
        let indexing = self
            .outline
            .indexings
            .iter()
            .find(|indexing| indexing.tokens.start == token)?;
        indexing.bounds.map(|bounds| bounds.greatest)
    }

    /// How many elements of a varying it needs among its inputs or outputs: 0 if it never names it.
    fn elements_needed(&self, varying: &'static str, storage: Storage) -> u32 {
        let mentions = if storage == Storage::In {
            self.input_mentions(varying)
        } else {
            self.output_mentions(varying)
        };
        if varying != "TexCoord" {
            return u32::from(!mentions.is_empty());
        }

        let declared = self
            .outline
            .redeclaration("gl_TexCoord", storage)
            .and_then(|found| found.elements);
        let needed = |&token: &usize| match self.greatest_subscript(token) {
            Some(greatest) => greatest.clamp(0, i64::from(TEXTURE_UNITS) - 1) as u32 + 1,
            None => declared.unwrap_or(TEXTURE_UNITS).min(TEXTURE_UNITS),
        };
        mentions.iter().map(needed).max().unwrap_or(0)
    }

    fn redeclared_interpolation(&self, name: &str, storage: Storage) -> Option<Rc<str>> {
        self.outline
            .redeclaration(&format!("gl_{name}"), storage)?
            .qualifiers
            .interpolation
            .clone()
    }
}

/// Declares the blocks between all the stages. Gives the components of the one that leaves the
/// geometry shader.
pub fn connect(shaders: &mut [Shader], options: &Options) -> u32 {
    let mut geometry_components = 0;
    for index in 1..shaders.len() {
        let ([.., producer], [consumer, ..]) = shaders.split_at_mut(index) else {
            continue;
        };
        let carried = carried_between(producer, consumer, options);

        declare_blocks(producer, consumer, &carried);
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

fn carried_between(producer: &Shader, consumer: &Shader, options: &Options) -> Vec<Carried> {
    let mut all = Vec::new();
    for name in VARYINGS {
        let mut carried = Carried {
            name,
            length: producer.elements_needed(name, Storage::Out),
            interpolation: None,
        };

        if consumer.stage != Stage::Fragment {
            carried.length = carried
                .length
                .max(consumer.elements_needed(name, Storage::In));
        } else if let Some(as_input) = fragment_name(name) {
            let is_flat = options.flat_shading && carried.is_color();
            carried.interpolation = consumer
                .redeclared_interpolation(as_input, Storage::In)
                .or_else(|| producer.redeclared_interpolation(name, Storage::Out))
                .or_else(|| is_flat.then(|| "flat".into()));
        }

        if carried.length > 0 {
            all.push(carried);
        }
    }
    all
}

fn declare_blocks(producer: &mut Shader, consumer: &mut Shader, carried: &[Carried]) {
    if carried.is_empty() {
        return;
    }

    let name = format!("${}Varyings", producer.stage.command());
    let member = |varying: &Carried| GeneratedVariable {
        interpolation: varying.interpolation.clone(),
        ..varying.variable(varying.name)
    };
    let block = |storage: Storage, instance: &'static str| Declaration::Block {
        storage,
        name: name.clone(),
        members: carried.iter().map(member).collect(),
        instance,
    };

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

/// What a varying holds when no shader has written it. A colour is the scene's current one.
fn default_value(shader: &mut Shader, varying: &str) -> &'static str {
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
        _ => "vec4(0, 0, 0, 1)",
    }
}

/// Gives a value to what the stage does not write, and clamps the colours that it does, as OpenGL
/// would.
fn finish_outputs(producer: &mut Shader, carried: &[Carried]) {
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
                    .at_end
                    .push(format!("${name}{subscript} = {value};"));
            }
        }
        if varying.is_color() {
            producer
                .generated
                .at_end
                .push(format!("${name} = clamp(${name}, 0.0, 1.0);"));
        }
    }
}

/// Copies each varying that the fragment shader names into a variable, which an old shader may also
/// assign to.
fn load_fragment_inputs(fragment: &mut Shader, carried: &[Carried]) {
    for name in VARYINGS {
        let wanted = Carried {
            name,
            length: fragment.elements_needed(name, Storage::In),
            interpolation: None,
        };
        let Some(own_name) = fragment_name(name).filter(|_| wanted.length > 0) else {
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

/// `gl_in[i].gl_TexCoord` becomes `$in[i].$TexCoord`, and likewise for `gl_out`.
fn redirect_members(shader: &mut Shader) {
    for (array, block) in [("gl_in", "$in"), ("gl_out", "$out")] {
        for token in shader.outline.uses_of(array).to_vec() {
            let Some(member) = shader.member_after(token) else {
                continue;
            };
            let name = shader.code.tokens[member].text.trim_start_matches("gl_");
            if VARYINGS.contains(&name) {
                shader.outline.edits.replace(token, block);
                shader.outline.edits.replace(member, format!("${name}"));
            } else if name == "ClipVertex" && array == "gl_in" {
                // It clips nothing, so it is not carried, and the position stands in for it.
                shader.outline.edits.replace(member, "gl_Position");
            }
        }
    }
}

/// `gl_PositionIn[i]` becomes `gl_in[i].gl_Position`, and so on.
fn redirect_input_arrays(shader: &mut Shader) {
    for index in 0..shader.outline.symbols.len() {
        let outline = &mut shader.outline;
        let symbol = &outline.symbols[index];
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

        outline.edits.replace_all(&symbol.uses, array);
        for indexing in outline
            .indexings
            .iter()
            .filter(|indexing| indexing.symbol == index)
        {
            outline
                .edits
                .replace(indexing.tokens.end - 1, format!("].{member}"));
        }

        if let Some(&token) = symbol.uses.first() {
            let what = format!("`{}` belongs to EXT_geometry_shader4", symbol.name);
            let advice = format!("write `gl_in[i].gl_{name}`");
            outline.note_leniency(token, what, advice);
        }
    }
}
