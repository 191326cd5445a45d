//! Inputs and uniforms are read-only, but old shaders assign to them. Each such one gets a copy to
//! work on.

use crate::shader::{
    Base, Stage, Unit, Variable, generated::GeneratedVariable, qualifiers::Storage, types::Type,
};

const ADVICE: &str = "copy it to a variable of your own first";

pub fn copy_written_inputs(unit: &mut Unit, geometry_vertices: Option<u32>) {
    copy_positions(unit, geometry_vertices);

    for variable in unit.outline.variables.clone() {
        if unit.outline.symbols[variable.symbol].writes.is_empty() {
            continue;
        }
        match (variable.qualifiers.storage, &variable.block) {
            (Storage::In, Some(_)) => copy_from_block(unit, &variable),
            (Storage::In, None) => copy_variable(unit, &variable, geometry_vertices),
            (Storage::Uniform, None) if unit.is_before_core() => {
                copy_variable(unit, &variable, geometry_vertices)
            }
            _ => {}
        }
    }

    for symbol in 0..unit.outline.symbols.len() {
        copy_built_in(unit, symbol);
    }
}

/// Points every use of a symbol that is written at its copy, and gives the copy's name.
fn redirect_to_copy(unit: &mut Unit, symbol: usize) -> String {
    let outline = &mut unit.outline;
    let symbol = &outline.symbols[symbol];
    let copy = format!("$copy_{}", symbol.name.replace("gl_", "$"));
    outline.edits.replace_all(&symbol.uses, &copy);

    let what = format!("`{}` is read-only, but is assigned to", symbol.name);
    outline.note_leniency(symbol.writes[0], what, ADVICE);
    copy
}

/// The copy is declared straight after the original, where its type is known.
fn copy_variable(unit: &mut Unit, variable: &Variable, geometry_vertices: Option<u32>) {
    let original = unit.outline.symbols[variable.symbol].emitted.clone();
    let copy = redirect_to_copy(unit, variable.symbol);

    let is_array = !variable.array_tokens.is_empty();
    let is_per_vertex =
        is_array && variable.qualifiers.storage == Storage::In && !variable.qualifiers.patch;
    let is_per_patch_vertex = is_per_vertex && unit.stage.tessellates();
    let size = match geometry_vertices {
        _ if !is_array => String::new(),
        _ if is_per_patch_vertex => "[gl_MaxPatchVertices]".to_owned(),
        Some(count) if is_per_vertex && unit.stage == Stage::Geometry => format!("[{count}]"),
        _ => format!("[{original}.length()]"),
    };
    let ty = unit.text(&variable.type_tokens);
    unit.outline
        .edits
        .prepend(variable.end, &format!("; {ty} {copy}{size}"));

    unit.generated.at_start.push(if is_per_patch_vertex {
        format!("for (int $i = 0; $i < gl_PatchVerticesIn; ++$i) {copy}[$i] = {original}[$i];")
    } else {
        format!("{copy} = {original};")
    });
}

/// A member of an input block that has no instance; or the instance, whose copy is a struct.
fn copy_from_block(unit: &mut Unit, variable: &Variable) {
    let symbol = &unit.outline.symbols[variable.symbol];
    let original = &symbol.emitted;

    let (ty, value) = match symbol.ty.base {
        _ if symbol.ty.is_numeric() => (symbol.ty.name(), original.clone()),
        Base::Struct(index) if symbol.ty.arrays == 0 => {
            let mut declarations = String::new();
            let mut values = Vec::new();
            for member in &unit.outline.structs[index].members {
                if !member.ty.is_numeric() {
                    return;
                }
                let name = unit.edited_text(member.token);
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

    let copy = redirect_to_copy(unit, variable.symbol);
    unit.outline
        .edits
        .prepend(variable.end, &format!("; {ty} {copy}"));
    unit.generated.at_start.push(format!("{copy} = {value};"));
}

/// A built-in input, or the stand-in for an old attribute.
fn copy_built_in(unit: &mut Unit, index: usize) {
    let symbol = &unit.outline.symbols[index];
    if !symbol.is_built_in() || symbol.writes.is_empty() {
        return;
    }

    let is_core_input = matches!(
        &*symbol.name,
        "gl_FragCoord" | "gl_PointCoord" | "gl_TessCoord"
    );
    let is_attribute = unit
        .generated
        .variable(&symbol.emitted)
        .is_some_and(|found| found.storage == Storage::In);
    if is_core_input || is_attribute {
        let original = symbol.emitted.clone();
        let ty = symbol.ty;
        let copy = redirect_to_copy(unit, index);
        unit.generated
            .at_start
            .push(format!("{copy} = {original};"));
        unit.generated
            .declare(GeneratedVariable::new(Storage::Private, ty, copy));
    }
}

/// `gl_in[…].gl_Position`.
fn copy_positions(unit: &mut Unit, geometry_vertices: Option<u32>) {
    let Some(inputs) = unit.outline.built_in("gl_in").cloned() else {
        return;
    };
    let Some(&first_write) = inputs.writes.first() else {
        return;
    };

    for token in inputs.uses {
        if let Some(member) = unit
            .member_after(token)
            .filter(|&member| unit.code.tokens[member].is("gl_Position"))
        {
            unit.outline.edits.replace(token, "$Positions");
            unit.outline.edits.remove(member - 1..member + 1);
        }
    }

    let in_primitive = geometry_vertices
        .filter(|_| unit.stage == Stage::Geometry)
        .map(|count| count.to_string());
    let size = in_primitive.as_deref().unwrap_or("gl_MaxPatchVertices");
    let count = in_primitive.as_deref().unwrap_or("gl_PatchVerticesIn");
    let copying =
        format!("for (int $i = 0; $i < {count}; ++$i) $Positions[$i] = gl_in[$i].gl_Position;");
    unit.generated
        .declare(GeneratedVariable::new(Storage::Private, Type::VEC4, "$Positions").array(size));
    unit.generated.at_start.push(copying);

    unit.outline.note_leniency(
        first_write,
        "`gl_in` is read-only, but is assigned to",
        ADVICE,
    );
}
