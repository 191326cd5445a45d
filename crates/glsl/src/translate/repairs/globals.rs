//! Repairs to the declarations of global variables.

use diagnostics::finding::Leniency;
use rustc_hash::FxHashSet;

use crate::analysis::{Module, globals::GlobalId, names::SymbolId, qualifiers::Storage};
use crate::syntax::{ExprId, ExprKind, StmtKind, TokenId};
use crate::translate::TranslatedShader;

/// Removes the sizes of a tessellation stage's per-vertex inputs. GLSL allows only `gl_MaxPatchVertices`, but shaders
/// often use the patch size.
pub fn unsize_inputs(shader: &mut TranslatedShader) {
    let module = shader.module.clone();
    let per_vertex = shader
        .declared(Storage::In)
        .filter(|input| !input.qualifiers.is_patch());
    let declared_as_arrays =
        per_vertex.filter(|input| input.block.is_none() || input.has_members());
    let sizes: Vec<ExprId> = declared_as_arrays
        .filter_map(|input| input.declarator.dimensions.first()?.size)
        .collect();

    for size in sizes
        .into_iter()
        .filter(|&size| !module.is_value_of(size, "gl_MaxPatchVertices"))
    {
        let tokens = module.tree[size].tokens;
        shader.edits.remove(tokens);
        shader.note(tokens.start, Leniency::SizedPerVertexInput);
    }
}

/// Moves each non-constant global initialiser into a function that `main` calls first. The function is defined in
/// place, so that it sees the same names and its errors keep their line numbers.
/// `float a = u;` becomes `float a; void $initialize0() { a = u; }`, where `$` stands for tesslab's reserved prefix.
pub fn defer_initializers(shader: &mut TranslatedShader) {
    let module = shader.module.clone();
    let with_values = shader
        .declared(Storage::Private)
        .filter_map(|global| Some((global.id, global.declarator.initializer?)));
    let late: Vec<(GlobalId, ExprId)> = with_values
        .filter(|&(_, value)| !module.types.is_constant(value))
        .collect();

    // Even where such initialisers are legal, they must run after the code that tesslab adds at the start of `main`.
    // One that cannot be moved may read the others, so in that case none is moved, and the driver accepts or rejects
    // them.
    let is_allowed = shader.has_420_syntax();
    let must_move = !is_allowed || !shader.generated.at_start.is_empty();
    let moves = must_move
        && late
            .iter()
            .all(|&(global, value)| can_be_assigned(&module, global, value));
    // A `const` with such an initialiser has been reported already, when its qualifier was removed.
    let already_noted: FxHashSet<TokenId> =
        shader.leniencies.iter().map(|&(token, _)| token).collect();

    for (index, (id, value)) in late.into_iter().enumerate() {
        let global = &module.globals.variables[id];
        let declarator = &module.tree[global.declarator];
        if moves {
            let equals_sign = module.tree[value].tokens.start.previous();
            shader.edits.replace(
                equals_sign,
                format!(
                    "; void $initialize{index}() {{ {} =",
                    shader.emitted_name(global.symbol)
                ),
            );
            shader.edits.replace(declarator.end, "; }");
            shader
                .generated
                .at_start
                .push(format!("$initialize{index}();"));
        }
        if !is_allowed && !already_noted.contains(&declarator.name.token) {
            shader.note(
                declarator.name.token,
                Leniency::GlobalNotConstant {
                    name: declarator.name.text.to_string(),
                },
            );
        }
    }
}

/// Whether an initialiser could be written as an assignment. One that sizes its array, or is a list
/// in braces, cannot; nor can one whose declaration defines a struct.
fn can_be_assigned(module: &Module, global: GlobalId, value: ExprId) -> bool {
    let declarator = &module.tree[module.globals.variables[global].declarator];
    let ty = &module.tree[declarator.declaration].ty;
    let is_sized = ty
        .dimensions
        .iter()
        .chain(&declarator.dimensions)
        .all(|dimension| dimension.size.is_some());
    is_sized && ty.name().is_some() && !matches!(module.tree[value].kind, ExprKind::List(_))
}

/// Removes `layout(binding)` from samplers, for a version that does not support it. The units are listed in
/// `shader.bindings`, for the renderer to set instead.
pub fn lift_bindings(shader: &mut TranslatedShader) {
    let module = shader.module.clone();
    for (id, global) in module.globals.variables.iter() {
        let Some(binding) = shader
            .qualifiers
            .get(id)
            .and_then(|qualifiers| qualifiers.layout_value("binding"))
        else {
            continue;
        };

        // The atomic counter extension allows `binding` by itself, and any driver that supports arrays of arrays
        // supports `binding` too.
        let symbol = &module.names.symbols[global.symbol];
        let is_counter = module.tree[global.declaration]
            .ty
            .name()
            .is_some_and(|name| name.is("atomic_uint"));
        if global.block.is_some() || is_counter || symbol.ty.arrays > 1 {
            continue;
        }

        shader.qualifiers[id]
            .layout
            .retain(|item| item.name != "binding");
        shader
            .bindings
            .push((symbol.name.to_string(), binding as u32));
        if module.dialect.declared_version < 420 {
            shader.note(
                module.tree[global.declarator].name.token,
                Leniency::BindingBefore420,
            );
        }
    }
}

/// Removes variables from `invariant name;` statements if a repair has made them ordinary variables, since only inputs
/// and outputs may be named there.
pub fn drop_stale_requalifications(shader: &mut TranslatedShader) {
    let module = shader.module.clone();
    for &stmt in &module.tree.top_level {
        let StmtKind::Requalification { qualifiers, names } = &module.tree[stmt].kind else {
            continue;
        };
        let symbols: Vec<SymbolId> = names
            .iter()
            .filter_map(|name| module.names.requalified.get(&name.token).copied())
            .collect();
        if symbols
            .iter()
            .all(|&symbol| keeps_its_storage(shader, symbol))
        {
            continue;
        }

        let qualifiers = shader.emitted_text(qualifiers.tokens);
        let kept = symbols
            .into_iter()
            .filter(|&symbol| keeps_its_storage(shader, symbol));
        let text: String = kept
            .map(|symbol| format!("{qualifiers} {};", shader.emitted_name(symbol)))
            .collect();
        shader.edits.replace_range(module.tree[stmt].tokens, text);
    }
}

fn keeps_its_storage(shader: &TranslatedShader, symbol: SymbolId) -> bool {
    let module = &shader.module;
    if module.is_built_in(symbol) {
        return shader.new_names.get(symbol).is_none();
    }
    module.globals.of_symbol(symbol).is_none_or(|global| {
        shader.qualifiers[global].storage == module.globals.variables[global].qualifiers.storage
    })
}
