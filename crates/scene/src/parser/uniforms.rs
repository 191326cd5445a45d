//! The values that `Program`, `Uniform` and `UniformBlock` lines give to uniforms and vertex inputs.

use std::sync::Arc;

use diagnostics::Result;
use geometry::Attribute;
use gl_types::Stage;

use super::line::Line;
use super::pairs::{self, Pair};
use super::state::Parser;
use super::words::{WordReader, bad_argument};
use crate::Scene;
use crate::host_values::HostValue;
use crate::program::{Binding, Bound, Define, Macro, Owner, Program};

/// The names by which a `Program` line refers to a mesh's attributes.
const ATTRIBUTES: &[(&str, Attribute)] = &[
    ("@Position", Attribute::Position),
    ("@Normal", Attribute::Normal),
    ("@TexCoord", Attribute::TexCoord),
    ("@Color", Attribute::Color),
    ("@Tangent", Attribute::Tangent),
    ("@Bitangent", Attribute::Bitangent),
    ("@TexCoord1", Attribute::TexCoord1),
];

/// Parses `Uniform`, which changes the most recent program's values for later draws or dispatches.
pub fn uniform(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let current = if parser.is_last_program_compute {
        parser.compute_program
    } else {
        parser.program
    };
    let Some(current) = current.filter(|&program| parser.scene.programs[program].span.is_some())
    else {
        return Err(bad_argument(
            "there is no program for these values",
            "put a `Program` line before this one",
        ));
    };
    if line.words.is_empty() {
        return Err(line.missing_argument("a uniform's name"));
    }

    let id = parser.unused_copy(current);
    let mut program = parser.scene.programs[id].clone();
    let group = parser.new_group(program.name.split('~').next().unwrap_or_default());
    let earlier = std::mem::take(&mut program.bindings);
    add_bindings(&mut parser.scene, line, &group, &mut program);
    program.bindings = overridden(earlier, program.bindings);
    parser.scene.programs[id] = program;
    if parser.is_last_program_compute {
        parser.compute_program = Some(id);
    } else {
        parser.program = Some(id);
    }
    Ok(())
}

/// Parses `UniformBlock`, which sets members of a block for every later draw and dispatch.
pub fn uniform_block(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let block = line.required_name("block")?;
    if line.words.is_empty() {
        return Err(line.missing_argument("a member's name"));
    }
    let group = parser.new_group(block);
    let mut members = read_bindings(&mut parser.scene, line, &group);
    for member in &mut members {
        member.name = format!("{block}.{}", member.name);
    }

    parser.scene.block_values.extend(members.clone());
    let values = &mut parser.next_program.block_values;
    *values = Arc::new(overridden(values.to_vec(), members));
    Ok(())
}

/// Returns the `later` bindings, after those of the `earlier` ones that they leave in force.
fn overridden(mut earlier: Vec<Binding>, later: Vec<Binding>) -> Vec<Binding> {
    let is_part_of = |part: &Binding, whole: &Binding| {
        part.name
            .strip_prefix(&whole.name)
            .is_some_and(|rest| rest.is_empty() || rest.starts_with('['))
    };
    earlier.retain(|old| !later.iter().any(|new| is_part_of(old, new)));
    earlier.extend(later);
    earlier
}

/// Adds the rest of the line's pairs to `program`. New settings go in `group`.
pub fn add_bindings(scene: &mut Scene, line: &mut Line<'_>, group: &str, program: &mut Program) {
    for mut binding in read_bindings(scene, line, group) {
        // Separate programs each have their own uniforms. A macro gives one stage's uniform a name of its own.
        if let Some((prefix, name)) = binding.name.split_once(':')
            && let Some(stage) = Stage::ALL
                .into_iter()
                .find(|stage| stage.short_name() == prefix)
        {
            let (root, rest) = name.split_at(name.find(['.', '[']).unwrap_or(name.len()));
            let renamed = format!("{root}_{prefix}");
            program
                .macros
                .retain(|earlier| earlier.name != root || earlier.stage != Some(stage));
            program.macros.push(Macro {
                stage: Some(stage),
                name: root.to_owned(),
                value: Define::Text(renamed.clone()),
            });
            binding.name = renamed + rest;
        }
        program.bindings.push(binding);
    }
}

fn read_bindings(scene: &mut Scene, line: &mut Line<'_>, group: &str) -> Vec<Binding> {
    let reader = &mut line.reader;
    let mut bindings = Vec::new();
    for pair in pairs::split(reader, line.words) {
        match bind(scene, reader, group, pair) {
            Ok(to) => bindings.push(Binding {
                name: pair.name.to_owned(),
                span: reader.source.span_of(pair.name),
                to,
            }),
            Err(problem) => reader.report.push(problem.at(&reader.span(pair.value))),
        }
    }
    bindings
}

/// Resolves one pair. The value defines a new setting in `group`, shares another's as `@OWNER.NAME`, or names a value
/// that tesslab supplies as `@Name`.
fn bind(
    scene: &mut Scene,
    reader: &mut WordReader<'_>,
    group: &str,
    pair: Pair<'_>,
) -> Result<Bound> {
    let first = pair.value[0];
    match first.strip_prefix('@') {
        Some(full_name) if full_name.contains('.') => shared(scene, full_name),
        Some(_) => supplied(first),
        None => {
            let mut setting = match pairs::word_setting(reader, pair) {
                Some(word) => word,
                None => pairs::setting(reader, pair)?,
            };
            setting.group = group.to_owned();
            Ok(Bound::Setting(scene.settings.alloc(setting)))
        }
    }
}

/// Resolves `OWNER.NAME` to an earlier setting, else to an earlier program's or block's value, else to a camera's.
fn shared(scene: &Scene, full_name: &str) -> Result<Bound> {
    if let Some((id, _)) = scene
        .settings
        .iter()
        .find(|(_, setting)| setting.is_named(full_name))
    {
        return Ok(Bound::Setting(id));
    }

    let (owner, name) = full_name.split_once('.').unwrap_or_default();
    let of_program = scene
        .programs
        .iter()
        .filter(|(_, program)| program.name == owner)
        .find_map(|(id, program)| Some((id, program.binding(name)?)));
    if let Some((program, binding)) = of_program {
        return Ok(match binding.to {
            Bound::Host(value) => Bound::Shared(Owner::Program(program), value),
            ref other => other.clone(),
        });
    }
    if let Some(member) = scene
        .block_values
        .iter()
        .find(|member| member.name == full_name)
    {
        return Ok(member.to.clone());
    }

    let Some((camera, _)) = scene
        .cameras
        .iter()
        .find(|(_, camera)| camera.name == owner)
    else {
        return Err(bad_argument(
            format!("no earlier setting is called `{full_name}`"),
            "write `@PROGRAM.NAME` to share one",
        ));
    };
    match HostValue::named(&format!("@{name}")) {
        Some(value) => Ok(Bound::Shared(Owner::Camera(camera), value)),
        None => Err(bad_argument(
            format!("the camera `{owner}` has no value called `{name}`"),
            "use a name such as View, Projection, ViewProjection, Eye or Viewport",
        )
        .suggest(name, HostValue::names().map(|name| &name[1..]))),
    }
}

/// Resolves `@Name` to a value that tesslab computes as the host application, such as `@Time`, or to a mesh attribute.
fn supplied(word: &str) -> Result<Bound> {
    if let Some(supplied) = HostValue::named(word) {
        return Ok(Bound::Host(supplied));
    }
    if let Some((_, attribute)) = ATTRIBUTES
        .iter()
        .find(|(name, _)| name.eq_ignore_ascii_case(word))
    {
        return Ok(Bound::Attribute(attribute.clone()));
    }

    let names: Vec<&str> = HostValue::names()
        .chain(ATTRIBUTES.iter().map(|&(name, _)| name))
        .collect();
    let message = format!("`{word}` is not a value that tesslab supplies");
    let help = format!("use one of: {}", names.join(", "));
    Err(bad_argument(message, &help).suggest(word, names))
}
