//! Writes a program with its shaders, its uniforms and the buffers behind its blocks.

use gl_types::{BindingKind, Stage};
use gl_types::{CompareFunc, Swizzle};
use std::path::Path;

use super::uniforms::{self, Viewpoint};
use super::{Writer, resources};
use crate::frame::{Bindings, Block, ProgramId, Shader, Uniform};
use crate::mistake::Unset;
use crate::names::root_name;

/// A binding point above any that a shader is likely to declare.
const FIRST_SPARE_BINDING: u32 = 100;

/// The program that the last `Program` line made, with the text of each value in force.
pub struct InForce {
    program: ProgramId,
    values: Vec<(String, String)>,
}

fn extension(stage: Stage) -> &'static str {
    match stage {
        Stage::Control => "tesc",
        Stage::Evaluation => "tese",
        _ => stage.short_name(),
    }
}

/// Binds a block's buffer. Returns whether that needs a new `Program` line.
fn bind_block(writer: &mut Writer<'_>, block: &Block) -> bool {
    let buffer = resources::buffer(writer, block.buffer);
    // A block that is written as settings would take a buffer that is bound where it happens to be.
    let binding = match block.kind {
        BindingKind::Uniform if !writer.decoded_blocks.is_empty() => {
            let next = FIRST_SPARE_BINDING + writer.spare_bindings.len() as u32;
            *writer
                .spare_bindings
                .entry(block.name.clone())
                .or_insert(next)
        }
        _ => block.binding,
    };
    let place = format!("{} {binding}", block.kind.keyword());
    let line = match block.range == (0..writer.frame.buffers[block.buffer].bytes.len()) {
        true => format!("BindBuffer {place} {buffer}"),
        false => format!(
            "BindBufferRange {place} {buffer} {} {}",
            block.range.start,
            block.range.len()
        ),
    };
    writer.text.set(&format!("BindBuffer {place}"), &line);

    let command = match block.kind {
        BindingKind::Uniform => format!("UniformBlockBinding {}", block.name),
        BindingKind::Storage => format!("ShaderStorageBlockBinding {}", block.name),
        BindingKind::Atomic => return false,
    };
    let is_needless =
        block.declared_binding == Some(binding) && writer.text.in_force(&command).is_none();
    !is_needless && writer.text.set(&command, &format!("{command} {binding}"))
}

/// Returns the path by which the scene names one of the user's files.
fn own_path(writer: &Writer<'_>, path: &Path) -> String {
    let path = writer.destination.map_or_else(
        || std::path::absolute(path).unwrap_or_default(),
        |folder| files::relative_to(folder, path),
    );
    let text = path
        .to_string_lossy()
        .replace(std::path::MAIN_SEPARATOR, "/");
    if text.contains(['#', ',']) {
        format!("\"{text}\"")
    } else {
        text
    }
}

/// Returns the file of a shader. If that is the user's own, the lines that it needs before it are written too.
fn shader_file(writer: &mut Writer<'_>, name: &str, shader: &Shader) -> String {
    let own = writer.rewrites.own_files.get(&shader.text);
    let prelude = own.and_then(|own| own.prelude.as_ref()).map(|text| {
        let path = writer.folder.add(
            "shaders",
            &format!("{name} {} prelude", extension(shader.stage)),
            "glsl",
            text.as_bytes().into(),
        );
        format!(" {}", writer.use_file(path))
    });
    let command = format!("PreludeFor {}", shader.stage.command());
    writer.text.change(
        &command,
        &command,
        &format!("{command}{}", prelude.unwrap_or_default()),
    );

    let Some(own) = own else {
        let path = writer.folder.add(
            "shaders",
            name,
            extension(shader.stage),
            shader.text.clone(),
        );
        return writer.use_file(path);
    };
    for folder in &own.include_folders {
        let line = format!("IncludePath {}", own_path(writer, folder));
        writer.text.set(&line, &line);
    }
    own_path(writer, &own.path)
}

/// Returns a program's label or, if it has none, the name of its most telling file.
fn label_of(writer: &Writer<'_>, id: ProgramId) -> String {
    let program = &writer.frame.programs[id];
    let by_importance = [Stage::Evaluation, Stage::Fragment, Stage::Compute]
        .into_iter()
        .flat_map(|stage| program.shaders.iter().find(|shader| shader.stage == stage));
    let own = by_importance
        .filter_map(|shader| writer.rewrites.own_files.get(&shader.text))
        .next();
    own.filter(|_| program.label.is_empty())
        .map_or_else(|| program.label.clone(), |own| files::stem(&own.path))
}

/// Writes all that comes before a `Program` line, and returns the program's name.
fn write_stages(writer: &mut Writer<'_>, id: ProgramId) -> String {
    let program = &writer.frame.programs[id];
    let label = label_of(writer, id);
    let fallback = if program
        .shaders
        .iter()
        .any(|shader| shader.stage.tessellates())
    {
        "Patches"
    } else {
        "Program"
    };
    let name = writer
        .programs
        .entry(id)
        .or_insert_with(|| writer.program_names.unique(&label, fallback))
        .clone();
    if let [
        compute @ Shader {
            stage: Stage::Compute,
            ..
        },
    ] = &program.shaders[..]
    {
        let file = shader_file(writer, &name, compute);
        writer.text.line(format!("Compute {file}"));
        return name;
    }

    for stage in Stage::ALL
        .into_iter()
        .filter(|&stage| stage != Stage::Compute)
    {
        let file = program
            .shaders
            .iter()
            .find(|shader| shader.stage == stage)
            .map(|shader| shader_file(writer, &name, shader));
        writer.text.change(
            stage.command(),
            stage.command(),
            format!("{:14} {}", stage.command(), file.unwrap_or_default()).trim_end(),
        );
    }
    for output in &program.outputs {
        let key = format!("BindFragDataLocation {}", output.name);
        if program.outputs.len() > 1 || output.location > 0 || writer.text.in_force(&key).is_some()
        {
            let line = if output.index > 0 {
                format!("BindFragDataLocationIndexed {} 1", output.location)
            } else {
                format!("BindFragDataLocation {}", output.location)
            };
            writer.text.set(&key, &format!("{line} {}", output.name));
        }
    }
    name
}

/// Binds the textures and the blocks. Returns whether that needs a new `Program` line.
fn bind_resources(writer: &mut Writer<'_>, bindings: &Bindings, viewpoint: Viewpoint) -> bool {
    let disturbed = writer.rewrites.disturbed_in(bindings.program);
    for mut bound in bindings.textures.iter().cloned() {
        if disturbed == Some(&Unset::Unit(bound.unit)) {
            bound.parameters.selection.swizzle =
                [Swizzle::One, Swizzle::One, Swizzle::One, Swizzle::Zero];
            bound.parameters.sampler.compare_func = CompareFunc::Always;
        }
        resources::bind_texture(writer, &bound);
    }
    bindings
        .images
        .iter()
        .for_each(|bound| resources::bind_image(writer, bound));

    let mut is_rebound = false;
    for block in &bindings.blocks {
        if block.kind == BindingKind::Uniform && writer.decoded_blocks.contains(block.name.as_str())
        {
            uniforms::write_block(writer, viewpoint, block, disturbed);
        } else {
            is_rebound |= bind_block(writer, block);
        }
    }
    is_rebound
}

pub fn write(writer: &mut Writer<'_>, bindings: &Bindings, viewpoint: Viewpoint) {
    let is_rebound = bind_resources(writer, bindings, viewpoint);
    let disturbed = writer.rewrites.disturbed_in(bindings.program);
    let text_of = |uniform: &Uniform| {
        uniforms::text_of(
            writer,
            viewpoint,
            uniform,
            matches!(disturbed, Some(Unset::Uniform(name)) if name == root_name(&uniform.name)),
        )
    };
    let values: Vec<(String, String)> = bindings
        .uniforms
        .iter()
        .map(|uniform| (uniform.name.clone(), text_of(uniform)))
        .collect();

    let goes_on = |last: &InForce| {
        last.program == bindings.program
            && !is_rebound
            && last
                .values
                .iter()
                .map(|(name, _)| name)
                .eq(values.iter().map(|(name, _)| name))
    };
    match writer.program.take().filter(goes_on) {
        Some(last) if last.values == values => {}
        Some(last) => {
            let changed = values
                .iter()
                .zip(&last.values)
                .filter(|(new, old)| new != old)
                .map(|(new, _)| new.clone());
            let settings = writer
                .controls
                .settings(&writer.programs[&bindings.program], changed);
            writer.text.list("Uniform", settings);
        }
        None => {
            let name = write_stages(writer, bindings.program);
            let given = values
                .iter()
                .zip(&bindings.uniforms)
                .filter(|(_, uniform)| !uniform.is_initial)
                .map(|(value, _)| value.clone());
            let settings = writer.controls.settings(&name, given);
            writer.text.list(&format!("Program {name}"), settings);
        }
    }
    writer.program = Some(InForce {
        program: bindings.program,
        values,
    });
}
