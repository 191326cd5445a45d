//! Repairs to a stage's global variables, for what NVIDIA's compiler lets pass and the specification does not.

use std::{fmt::Write, ops::Range};

use super::{Stage, Unit, outline::Storage};

impl Unit {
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

fn copy_written_inputs(unit: &mut Unit, geometry_vertices: Option<u32>) {
    let lax = unit.code.version.is_none_or(|(version, _)| version < 150) || unit.code.compatibility;
    for variable in unit.outline.variables.clone() {
        let storage = variable.qualifiers.storage;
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
    for (index, variable) in unit.outline.variables.clone().into_iter().enumerate() {
        let Some((equals, false)) = variable.initializer else { continue };
        let symbol = &unit.outline.symbols[variable.symbol];
        let unsized_array = (variable.type_tokens.start..equals).any(|at| unit.text(&(at..at + 2)) == "[ ] ");
        if variable.qualifiers.storage != Storage::Private || unsized_array || unit.code.tokens[equals + 1].is("{") {
            continue;
        }
        let what = format!("the global `{}` starts from a value that is not constant", symbol.name);
        unit.outline.edits.replace(equals, format!("; void $initialize{index}() {{ {} =", symbol.emitted));
        unit.outline.edits.replace(variable.end, "; }");
        let _ = writeln!(unit.at_start, "$initialize{index}();");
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
    copy_written_inputs(unit, geometry_vertices);
    defer_initializers(unit);
    if unit.version < 420 {
        lift_bindings(unit);
    }
    rewrite_declarations(unit);
}
