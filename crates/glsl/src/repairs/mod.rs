//! Repairs to a shader's global variables, for what NVIDIA's compiler lets pass and the
//! specification does not. Each is made only where the shader has that fault.

mod copies;

use super::qualifiers::Storage;
use super::{Shader, Variable};

/// `geometry_vertices` is the size of the geometry shader's input primitive.
pub(super) fn repair(shader: &mut Shader, geometry_vertices: Option<u32>) {
    if shader.stage.tessellates() {
        unsize_inputs(shader);
    }
    copies::copy_written_inputs(shader, geometry_vertices);
    defer_initializers(shader);
    if !shader.has_420_syntax() {
        lift_bindings(shader);
    }
    drop_stale_requalifications(shader);
}

/// A tessellation stage's inputs may be sized only to the most that a patch can have, but are often
/// sized to the patch.
fn unsize_inputs(shader: &mut Shader) {
    for variable in shader.outline.variables.clone() {
        let is_per_vertex =
            variable.qualifiers.storage == Storage::In && !variable.qualifiers.patch;
        let [_, size, close, ..] = &shader.code.tokens[variable.array_tokens.clone()] else {
            continue;
        };
        let token = variable.array_tokens.start + 1;
        let has_own_size = close.is("]")
            && !size.is("gl_MaxPatchVertices")
            && !shader.edited_text(token).is_empty();

        if is_per_vertex && has_own_size {
            shader.outline.edits.remove(token..token + 1);
            shader.outline.note_leniency(
                token,
                "a per-vertex input has a size of its own",
                "leave the brackets empty",
            );
        }
    }
}

/// A global whose initialiser is not constant.
struct LateGlobal {
    variable: Variable,
    equals: usize,
}

impl LateGlobal {
    fn of(variable: &Variable) -> Option<Self> {
        let initializer = variable.initializer?;
        let is_late = variable.qualifiers.storage == Storage::Private && !initializer.is_constant;
        is_late.then(|| Self {
            variable: variable.clone(),
            equals: initializer.equals,
        })
    }

    /// Whether it could be written as an assignment. One that sizes an array, defines a struct or
    /// has braces cannot.
    fn can_move(&self, shader: &Shader) -> bool {
        let head = &shader.code.tokens[self.variable.type_tokens.start..self.equals + 2];
        let is_unsized = head
            .windows(2)
            .any(|pair| pair[0].is("[") && pair[1].is("]"));
        !is_unsized && !head.iter().any(|token| token.is("{"))
    }
}

/// Moves each initialiser that is not constant into a function that `main` calls first. It stays
/// where it was written, so that it sees the same names and its errors have the same line.
fn defer_initializers(shader: &mut Shader) {
    let globals: Vec<LateGlobal> = shader
        .outline
        .variables
        .iter()
        .filter_map(LateGlobal::of)
        .collect();
    let is_allowed = shader.has_420_syntax();

    // Where they are allowed, they must still come after what tesslab sets at the start of `main`.
    // One that cannot move may read the others, so then all stay, for the driver to take or refuse.
    let must_move = !is_allowed || !shader.generated.at_start.is_empty();
    let moves = must_move && globals.iter().all(|global| global.can_move(shader));

    for (index, LateGlobal { variable, equals }) in globals.into_iter().enumerate() {
        let symbol = &shader.outline.symbols[variable.symbol];
        if moves {
            shader.outline.edits.replace(
                equals,
                format!("; void $initialize{index}() {{ {} =", symbol.emitted),
            );
            shader.outline.edits.replace(variable.end, "; }");
            shader
                .generated
                .at_start
                .push(format!("$initialize{index}();"));
        }

        let is_noted = shader
            .outline
            .leniencies
            .iter()
            .any(|leniency| leniency.token == variable.token);
        if !is_allowed && !is_noted {
            let what = format!(
                "the global `{}` starts from a value that is not constant",
                symbol.name
            );
            shader
                .outline
                .note_leniency(variable.token, what, "assign it at the start of `main`");
        }
    }
}

/// Takes `layout(binding)` off samplers, where the shader's version cannot read it; the host
/// applies it instead.
fn lift_bindings(shader: &mut Shader) {
    let is_written_for_it = shader.declared_version() >= 420;

    for index in 0..shader.outline.variables.len() {
        let variable = &mut shader.outline.variables[index];
        let symbol = &shader.outline.symbols[variable.symbol];
        let Some(binding) = variable.qualifiers.layout_value("binding") else {
            continue;
        };

        // A counter's own extension gives it a binding. No driver has arrays of arrays, but lacks
        // bindings.
        let is_counter = shader.code.tokens[variable.type_tokens.start].is("atomic_uint");
        if variable.block.is_some() || is_counter || symbol.ty.arrays > 1 {
            continue;
        }

        variable
            .qualifiers
            .layout
            .retain(|item| item.name != "binding");
        shader
            .bindings
            .push((symbol.name.to_string(), binding as u32));
        if !is_written_for_it {
            let token = variable.token;
            let advice = "set the unit in the scene's `Program` line";
            shader
                .outline
                .note_leniency(token, "`layout(binding)` needs GLSL 4.20", advice);
        }
    }
}

/// `invariant name;` may name only an input or an output, which a repair may have made an ordinary
/// variable.
fn drop_stale_requalifications(shader: &mut Shader) {
    let outline = &mut shader.outline;
    let is_intact = |&symbol: &usize| {
        let found = &outline.symbols[symbol];
        let is_replaced = found.is_built_in() && *found.emitted != *found.name;
        let is_demoted = outline.variables.iter().any(|variable| {
            variable.symbol == symbol && variable.qualifiers.storage != variable.as_written.storage
        });
        !is_replaced && !is_demoted
    };

    for statement in &outline.requalifications {
        if statement.symbols.iter().all(is_intact) {
            continue;
        }

        let qualifier = &shader.code.tokens[statement.tokens.start].text;
        outline.edits.remove(statement.tokens.clone());
        for symbol in statement.symbols.iter().filter(|symbol| is_intact(symbol)) {
            let name = &outline.symbols[*symbol].emitted;
            outline
                .edits
                .append(statement.tokens.start, &format!("{qualifier} {name};"));
        }
    }
}
