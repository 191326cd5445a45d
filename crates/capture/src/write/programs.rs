//! Writes a program with its shaders, its uniforms and the buffers behind its blocks.

use gl_types::{BindingKind, Stage};

use super::text::{joined, number, spaced};
use super::{Writer, resources};
use crate::frame::{Bindings, Block, ProgramId, Shader, Uniform, Value};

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

fn value_text(uniform: &Uniform) -> String {
    match &uniform.value {
        // A bare word cannot follow an index.
        Value::Function(function) if uniform.name.ends_with(']') => format!("({function})"),
        Value::Function(function) => function.clone(),
        Value::Units(units) if units.len() == 1 => spaced(units),
        Value::Units(units) => format!("[{}]", spaced(units)),
        Value::Numbers(_, numbers) if numbers.len() == 1 => number(numbers[0]),
        Value::Numbers(shape, numbers) => {
            let groups: Vec<String> = numbers
                .chunks(shape.rows)
                .map(|column| joined(column.iter().copied(), number))
                .collect();
            format!("[{}]", groups.join(if shape.rows > 1 { "  " } else { " " }))
        }
    }
}

/// Binds a block's buffer. Returns whether that needs a new `Program` line.
fn bind_block(writer: &mut Writer<'_>, block: &Block) -> bool {
    let buffer = resources::buffer(writer, block.buffer);
    let place = format!("{} {}", block.kind.keyword(), block.binding);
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
        block.declared_binding == Some(block.binding) && writer.text.in_force(&command).is_none();
    !is_needless
        && writer
            .text
            .set(&command, &format!("{command} {}", block.binding))
}

fn shader_file(writer: &mut Writer<'_>, name: &str, shader: &Shader) -> String {
    let path = writer.folder.add(
        "shaders",
        name,
        extension(shader.stage),
        shader.text.clone(),
    );
    writer.use_file(path)
}

/// Writes all that comes before a `Program` line, and returns the program's name.
fn write_stages(writer: &mut Writer<'_>, id: ProgramId) -> String {
    let program = &writer.frame.programs[id];
    let name = writer
        .programs
        .entry(id)
        .or_insert_with(|| writer.program_names.unique(&program.label, "Program"))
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

pub fn write(writer: &mut Writer<'_>, bindings: &Bindings) {
    bindings
        .textures
        .iter()
        .for_each(|bound| resources::bind_texture(writer, bound));
    bindings
        .images
        .iter()
        .for_each(|bound| resources::bind_image(writer, bound));
    let rebound_blocks = bindings
        .blocks
        .iter()
        .filter(|block| bind_block(writer, block))
        .count();

    let values: Vec<(String, String)> = bindings
        .uniforms
        .iter()
        .map(|uniform| (uniform.name.clone(), value_text(uniform)))
        .collect();
    let setting = |(name, value): &(String, String)| format!("{name} {value}");
    let goes_on = |last: &InForce| {
        last.program == bindings.program
            && rebound_blocks == 0
            && last
                .values
                .iter()
                .map(|(name, _)| name)
                .eq(values.iter().map(|(name, _)| name))
    };
    match writer.program.take().filter(goes_on) {
        Some(last) if last.values == values => {}
        Some(last) => writer.text.list(
            "Uniform",
            values
                .iter()
                .zip(&last.values)
                .filter(|(new, old)| new != old)
                .map(|(new, _)| setting(new)),
        ),
        None => {
            let name = write_stages(writer, bindings.program);
            let given = values
                .iter()
                .zip(&bindings.uniforms)
                .filter(|(_, uniform)| !uniform.is_initial);
            writer.text.list(
                &format!("Program {name}"),
                given.map(|(value, _)| setting(value)),
            );
        }
    }
    writer.program = Some(InForce {
        program: bindings.program,
        values,
    });
}
