//! Repairs to a stage's global variables, for what NVIDIA's compiler lets pass and the specification does not.

use std::{fmt::Write, ops::Range};

use super::{Base, Stage, Unit, Variable, outline::Storage};

impl Unit {
    /// Whether it is written for the compatibility profile, or for a version that had no other.
    pub(super) fn is_before_core(&self) -> bool {
        self.code.version.is_none_or(|(version, _)| version < 150) || self.code.compatibility
    }

    /// Some tokens as they will be emitted.
    pub(super) fn text(&self, tokens: &Range<usize>) -> String {
        let edited = |token: usize| self.outline.edits.get(token).and_then(|edit| edit.text.as_deref());
        tokens.clone().flat_map(|token| [edited(token).unwrap_or(&self.code.tokens[token].text), " "]).collect()
    }
}

/// Gives a read-only variable that is assigned to a copy to work on. `place` is the token that the copy follows.
fn copy_if_written(unit: &mut Unit, symbol: usize, place: Option<usize>, ty: &str, elements: Option<String>) {
    let found = &unit.outline.symbols[symbol];
    let Some(&write) = found.writes.first() else { return };
    let (original, copy) = (found.emitted.clone(), format!("$copy_{}", found.name.replace("gl_", "$")));
    let what = format!("`{}` is read-only, but is assigned to", found.name);
    unit.outline.edits.replace_all(&found.uses, &copy);
    unit.outline.excuse(write, what, "copy it to a variable of your own first");
    let size = elements.as_ref().map(|count| format!("[{count}]")).unwrap_or_default();
    match place {
        Some(token) => unit.outline.edits.prepend(token, &format!("; {ty} {copy}{size}")),
        None => unit.declarations += &format!("{ty} {copy};\n"),
    }
    let assignment = match elements {
        Some(_) if matches!(unit.stage, Stage::Control | Stage::Evaluation) => {
            format!("for (int $i = 0; $i < gl_PatchVerticesIn; ++$i) {copy}[$i] = {original}[$i];\n")
        }
        _ => format!("{copy} = {original};\n"),
    };
    unit.at_start += &assignment;
}

/// The same for a member of an input block, or its instance, whose copy is a struct.
fn copy_block_if_written(unit: &mut Unit, variable: &Variable) {
    let symbol = &unit.outline.symbols[variable.symbol];
    let Base::Struct(index) = symbol.ty.base else {
        let ty = Some(symbol.ty).filter(|ty| ty.is_numeric()).map(|ty| ty.name());
        return ty.into_iter().for_each(|ty| copy_if_written(unit, variable.symbol, Some(variable.end), &ty, None));
    };
    let members = &unit.outline.structs[index];
    if symbol.writes.is_empty() || symbol.ty.arrays > 0 || !members.iter().all(|member| member.1.is_numeric()) {
        return;
    }
    let declarations: String = members.iter().map(|(name, ty)| format!("{} {name}; ", ty.name())).collect();
    let values: Vec<String> = members.iter().map(|(name, _)| format!("{}.{name}", symbol.emitted)).collect();
    let (original, whole) = (format!("= {};", symbol.emitted), format!("= $Block{index}({});", values.join(", ")));
    copy_if_written(
        unit,
        variable.symbol,
        Some(variable.end),
        &format!("struct $Block{index} {{ {declarations}}}"),
        None,
    );
    unit.at_start = unit.at_start.replace(&original, &whole);
}

/// The same for `gl_in[…].gl_Position`.
fn copy_positions_if_written(unit: &mut Unit, geometry_vertices: Option<u32>) {
    let Some(inputs) = unit.outline.built_in("gl_in").filter(|inputs| !inputs.writes.is_empty()).cloned() else {
        return;
    };
    for token in inputs.uses {
        if let Some(member) = unit.member_after(token).filter(|&member| unit.code.tokens[member].is("gl_Position")) {
            unit.outline.edits.replace(token, "$Positions");
            unit.outline.edits.remove(member - 1..member + 1);
        }
    }
    let own = geometry_vertices.filter(|_| unit.stage == Stage::Geometry).map(|count| count.to_string());
    let (size, count) = own.as_deref().map_or(("gl_MaxPatchVertices", "gl_PatchVerticesIn"), |count| (count, count));
    let _ = writeln!(unit.declarations, "vec4 $Positions[{size}];");
    let _ = writeln!(unit.at_start, "for (int $i = 0; $i < {count}; ++$i) $Positions[$i] = gl_in[$i].gl_Position;");
    unit.outline.excuse(
        inputs.writes[0],
        "`gl_in` is read-only, but is assigned to",
        "copy it to a variable of your own first",
    );
}

/// A tessellation stage's inputs may be sized only to the most that a patch can have, but are often sized to the patch.
fn unsize_inputs(unit: &mut Unit) {
    for variable in unit.outline.variables.clone() {
        let (qualifiers, size) = (&variable.qualifiers, variable.array_tokens.start + 1);
        let is_sized = variable.array_tokens.len() >= 3
            && unit.text(&variable.array_tokens).find(']').is_some_and(|close| close > 2);
        if qualifiers.storage == Storage::In
            && !qualifiers.patch
            && is_sized
            && unit.code.tokens[size + 1].is("]")
            && !unit.code.tokens[size].is("gl_MaxPatchVertices")
        {
            unit.outline.edits.remove(size..size + 1);
            unit.outline.excuse(size, "a per-vertex input has a size of its own", "leave the brackets empty");
        }
    }
}

fn copy_written_inputs(unit: &mut Unit, geometry_vertices: Option<u32>) {
    let lax = unit.is_before_core();
    for variable in unit.outline.variables.clone() {
        let storage = variable.qualifiers.storage;
        if variable.block.is_some() && storage == Storage::In {
            copy_block_if_written(unit, &variable);
        }
        if variable.block.is_some() || !(storage == Storage::In || (storage == Storage::Uniform && lax)) {
            continue;
        }
        let per_vertex = storage == Storage::In && !variable.qualifiers.patch;
        let elements = match unit.stage {
            _ if variable.array_tokens.is_empty() => None,
            Stage::Control | Stage::Evaluation if per_vertex => Some("gl_MaxPatchVertices".to_owned()),
            Stage::Geometry if per_vertex => geometry_vertices.map(|count| count.to_string()),
            _ => Some(format!("{}.length()", unit.outline.symbols[variable.symbol].emitted)),
        };
        copy_if_written(unit, variable.symbol, Some(variable.end), &unit.text(&variable.type_tokens), elements);
    }
    for symbol in 0..unit.outline.symbols.len() {
        let found = &unit.outline.symbols[symbol];
        let declared_here =
            |storage: &str| unit.declarations.contains(&format!("{storage} {} {};", found.ty.name(), found.emitted));
        let core_input = matches!(&*found.name, "gl_FragCoord" | "gl_PointCoord" | "gl_TessCoord");
        if found.emitted.starts_with(['$', 'g']) && !found.writes.is_empty() && (core_input || declared_here("in")) {
            copy_if_written(unit, symbol, None, &found.ty.name(), None);
        }
    }
}

/// Moves each initialiser that is not constant into a function that `main` calls first. It stays where it was written,
/// so that it sees the same names and its errors have the same line.
fn defer_initializers(unit: &mut Unit) {
    let late = |variable: &Variable| {
        let (equals, constant) = variable.initializer.filter(|_| variable.qualifiers.storage == Storage::Private)?;
        (!constant).then(|| (variable.clone(), equals))
    };
    let late: Vec<(Variable, usize)> = unit.outline.variables.iter().filter_map(late).collect();
    // Some can only be initialisers. They may read the others, so then all stay, for the driver to take or refuse.
    let is_stuck = |(variable, equals): &(Variable, usize)| {
        let head = unit.text(&(variable.type_tokens.start..equals + 2));
        head.contains("[ ] ") || head.contains('{')
    };
    let moves = !late.iter().any(is_stuck) && (unit.version < 420 || !unit.at_start.is_empty());
    for (index, (variable, equals)) in late.into_iter().enumerate() {
        let symbol = &unit.outline.symbols[variable.symbol];
        let what = format!("the global `{}` starts from a value that is not constant", symbol.name);
        if moves {
            unit.outline.edits.replace(equals, format!("; void $initialize{index}() {{ {} =", symbol.emitted));
            unit.outline.edits.replace(variable.end, "; }");
            let _ = writeln!(unit.at_start, "$initialize{index}();");
        }
        if unit.version < 420 && unit.outline.leniencies.iter().all(|(token, ..)| *token != variable.token) {
            unit.outline.excuse(variable.token, what, "assign it at the start of `main`");
        }
    }
}

/// Takes `layout(binding)` off samplers where the driver's GLSL cannot read it; the host applies it instead.
fn lift_bindings(unit: &mut Unit) {
    for index in 0..unit.outline.variables.len() {
        let variable = &mut unit.outline.variables[index];
        let Some(binding) = variable.qualifiers.layout_value("binding").filter(|_| variable.block.is_none()) else {
            continue;
        };
        variable.qualifiers.layout.retain(|item| item.name != "binding");
        let token = variable.token;
        unit.bindings.push((unit.outline.symbols[variable.symbol].name.to_string(), binding as u32));
        if unit.code.version.is_none_or(|(version, _)| version < 420) {
            unit.outline.excuse(
                token,
                "`layout(binding)` needs GLSL 4.20",
                "set the unit in the scene's `Program` line",
            );
        }
    }
}

/// Writes each variable's qualifiers afresh, as a declaration of its own.
fn rewrite_declarations(unit: &mut Unit) {
    for variable in unit.outline.variables.clone() {
        let (qualifiers, ty) = (variable.qualifiers.to_glsl(), unit.text(&variable.type_tokens));
        if variable.block.is_some() || variable.qualifiers.others.iter().any(|word| &**word == "subroutine") {
            continue;
        }
        let edits = &mut unit.outline.edits;
        match variable.comma {
            None => {
                edits.remove(variable.qualifier_tokens.clone());
                edits.prepend(variable.type_tokens.start, &qualifiers);
            }
            Some(_) if ty.starts_with("struct ") => {}
            Some(comma) => {
                if edits.get(comma).is_none_or(|edit| edit.text.is_none()) {
                    edits.replace(comma, ";");
                }
                edits.append(comma, &format!(" {qualifiers}{ty}"));
            }
        }
    }
}

pub(super) fn repair(unit: &mut Unit, geometry_vertices: Option<u32>) {
    if matches!(unit.stage, Stage::Control | Stage::Evaluation) {
        unsize_inputs(unit);
    }
    copy_positions_if_written(unit, geometry_vertices);
    copy_written_inputs(unit, geometry_vertices);
    defer_initializers(unit);
    if unit.version < 420 {
        lift_bindings(unit);
    }
    rewrite_declarations(unit);
}
