//! Inputs and uniforms are read-only, but old shaders assign to them. Each such one gets a copy to
//! work on.

use gl_types::Stage;

use crate::BaseType;
use crate::Shader;
use crate::Variable;
use crate::generated::GeneratedVariable;
use crate::qualifiers::Storage;
use crate::types::Type;

const ADVICE: &str = "copy it to a variable of your own first";

pub fn copy_written_inputs(shader: &mut Shader, geometry_vertices: Option<u32>) {
    copy_positions(shader, geometry_vertices);

    for variable in shader.outline.variables.clone() {
        if shader.outline.symbols[variable.symbol].writes.is_empty() {
            continue;
        }
        match (variable.qualifiers.storage, &variable.block) {
            (Storage::In, Some(_)) => copy_from_block(shader, &variable),
            (Storage::In, None) => copy_variable(shader, &variable, geometry_vertices),
            (Storage::Uniform, None) if shader.is_before_core() => {
                copy_variable(shader, &variable, geometry_vertices)
            }
            _ => {}
        }
    }

    for symbol in 0..shader.outline.symbols.len() {
        copy_built_in(shader, symbol);
    }
}

/// Points every use of a symbol that is written at its copy, and gives the copy's name.
fn redirect_to_copy(shader: &mut Shader, symbol: usize) -> String {
    let outline = &mut shader.outline;
    let symbol = &outline.symbols[symbol];
    let copy = format!("$copy_{}", symbol.name.replace("gl_", "$"));
    outline.edits.replace_all(&symbol.uses, &copy);

    let what = format!("`{}` is read-only, but is assigned to", symbol.name);
    outline.note_leniency(symbol.writes[0], what, ADVICE);
    copy
}

/// The copy is declared straight after the original, where its type is known.
fn copy_variable(shader: &mut Shader, variable: &Variable, geometry_vertices: Option<u32>) {
    let original = shader.outline.symbols[variable.symbol].emitted.clone();
    let copy = redirect_to_copy(shader, variable.symbol);

    let is_array = !variable.array_tokens.is_empty();
    let is_per_vertex =
        is_array && variable.qualifiers.storage == Storage::In && !variable.qualifiers.patch;
    let is_per_patch_vertex = is_per_vertex && shader.stage.tessellates();
    let size = match geometry_vertices {
        _ if !is_array => String::new(),
        _ if is_per_patch_vertex => "[gl_MaxPatchVertices]".to_owned(),
        Some(count) if is_per_vertex && shader.stage == Stage::Geometry => format!("[{count}]"),
        _ => format!("[{original}.length()]"),
    };
    let ty = shader.text(&variable.type_tokens);
    shader
        .outline
        .edits
        .prepend(variable.end, &format!("; {ty} {copy}{size}"));

    shader.generated.at_start.push(if is_per_patch_vertex {
        format!("for (int $i = 0; $i < gl_PatchVerticesIn; ++$i) {copy}[$i] = {original}[$i];")
    } else {
        format!("{copy} = {original};")
    });
}

/// A member of an input block that has no instance; or the instance, whose copy is a struct.
fn copy_from_block(shader: &mut Shader, variable: &Variable) {
    let symbol = &shader.outline.symbols[variable.symbol];
    let original = &symbol.emitted;

    let (ty, value) = match symbol.ty.base {
        _ if symbol.ty.is_numeric() => (symbol.ty.name(), original.clone()),
        BaseType::Struct(index) if symbol.ty.arrays == 0 => {
            let mut declarations = String::new();
            let mut values = Vec::new();
            for member in &shader.outline.structs[index].members {
                if !member.ty.is_numeric() {
                    return;
                }
                let name = shader.edited_text(member.token);
                declarations += &format!("{} {name}; ", member.ty.name());
                values.push(format!("{original}.{name}"));
            }
            (
                format!("struct $Block{index} {{ {declarations}}}"),
                format!("$Block{index}({})", values.join(", ")),
            )
        }
        _ => return,
    };

    let copy = redirect_to_copy(shader, variable.symbol);
    shader
        .outline
        .edits
        .prepend(variable.end, &format!("; {ty} {copy}"));
    shader.generated.at_start.push(format!("{copy} = {value};"));
}

/// A built-in input, or the stand-in for an old attribute.
fn copy_built_in(shader: &mut Shader, index: usize) {
    let symbol = &shader.outline.symbols[index];
    if !symbol.is_built_in() || symbol.writes.is_empty() {
        return;
    }

    let is_core_input = matches!(
        &*symbol.name,
        "gl_FragCoord" | "gl_PointCoord" | "gl_TessCoord"
    );
    let is_attribute = shader
        .generated
        .variable(&symbol.emitted)
        .is_some_and(|found| found.storage == Storage::In);
    if is_core_input || is_attribute {
        let original = symbol.emitted.clone();
        let ty = symbol.ty;
        let copy = redirect_to_copy(shader, index);
        shader
            .generated
            .at_start
            .push(format!("{copy} = {original};"));
        shader
            .generated
            .declare(GeneratedVariable::new(Storage::Private, ty, copy));
    }
}

/// `gl_in[…].gl_Position`.
fn copy_positions(shader: &mut Shader, geometry_vertices: Option<u32>) {
    let Some(inputs) = shader.outline.built_in("gl_in").cloned() else {
        return;
    };
    let Some(&first_write) = inputs.writes.first() else {
        return;
    };

    for token in inputs.uses {
        if let Some(member) = shader
            .member_after(token)
            .filter(|&member| shader.code.tokens[member].is("gl_Position"))
        {
            shader.outline.edits.replace(token, "$Positions");
            shader.outline.edits.remove(member - 1..member + 1);
        }
    }

    let in_primitive = geometry_vertices
        .filter(|_| shader.stage == Stage::Geometry)
        .map(|count| count.to_string());
    let size = in_primitive.as_deref().unwrap_or("gl_MaxPatchVertices");
    let count = in_primitive.as_deref().unwrap_or("gl_PatchVerticesIn");
    let copying =
        format!("for (int $i = 0; $i < {count}; ++$i) $Positions[$i] = gl_in[$i].gl_Position;");
    shader
        .generated
        .declare(GeneratedVariable::new(Storage::Private, Type::VEC4, "$Positions").array(size));
    shader.generated.at_start.push(copying);

    shader.outline.note_leniency(
        first_write,
        "`gl_in` is read-only, but is assigned to",
        ADVICE,
    );
}
