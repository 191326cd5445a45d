//! Renames the user's identifiers that would clash with GLSL 4 keywords or built-in functions.
//!
//! A variable, a member or a struct gets the prefix `$u_`, and a function `$f_`, where `$` stands for tesslab's
//! reserved prefix. For example, a variable named `sample` becomes `$u_sample`.

use diagnostics::finding::Leniency;
use rustc_hash::FxHashSet;

use crate::analysis::{
    Module,
    inference::Callee,
    names::{SymbolKind, TypeUseKind},
};
use crate::syntax::{ExprKind, Name};
use crate::translate::TranslatedShader;
use crate::words;

pub fn rename_reserved_words(shader: &mut TranslatedShader) {
    let module = shader.module.clone();
    rename_variables(shader, &module);
    rename_members_and_types(shader, &module);
    rename_functions(shader, &module);

    // Report only the words that were already reserved in the shader's own version.
    let declarators = module
        .tree
        .declarators
        .values()
        .map(|declarator| &declarator.name);
    for name in declarators.chain(
        module
            .tree
            .functions
            .values()
            .map(|function| &function.name),
    ) {
        if words::is_reserved(&name.text)
            && !words::is_later_keyword(&name.text, module.dialect.declared_version)
        {
            shader.note(
                name.token,
                Leniency::ReservedWord {
                    name: name.text.to_string(),
                },
            );
        }
    }
}

/// Whether the driver would parse a user-declared name as a keyword.
fn is_keyword_for_driver(module: &Module, name: &str) -> bool {
    words::is_reserved(name) || words::is_later_keyword(name, module.dialect.declared_version)
}

fn rename_variables(shader: &mut TranslatedShader, module: &Module) {
    for (id, symbol) in module.names.symbols.iter() {
        let Some(declarator) = symbol.declarator else {
            // A built-in variable may be used under an alias, such as `aVertex` for `gl_Vertex`.
            for &token in &symbol.mentions {
                if module.token(token).text != symbol.name {
                    shader.edits.replace(token, &*symbol.name);
                }
            }
            continue;
        };

        // A variable called `texture` would shadow the function that replaces `texture2D`. Block members are exempt,
        // since their names must match in the other stage.
        let hides_function = symbol.kind != SymbolKind::InterfaceBlock
            && words::built_in_function(&symbol.name).is_some();
        if hides_function || is_keyword_for_driver(module, &symbol.name) {
            let new_name = format!("$u_{}", symbol.name);
            shader
                .edits
                .replace(module.tree[declarator].name.token, &new_name);
            shader.rename(id, new_name);
        }
    }

    // The names in `invariant a;` are not among a variable's mentions, so they are renamed separately.
    for (&token, &symbol) in &module.names.requalified {
        if let Some(new_name) = shader.new_names.get(symbol) {
            shader.edits.replace(token, new_name);
        }
    }
}

fn rename_members_and_types(shader: &mut TranslatedShader, module: &Module) {
    let tree = &module.tree;
    let members = tree
        .structs
        .iter()
        .flat_map(|(id, _)| tree.members(id))
        .map(|member| &tree[member].name);
    let fields = tree.exprs.values().filter_map(|expr| match &expr.kind {
        ExprKind::Field { name, .. } => Some(name),
        _ => None,
    });
    let structs = module
        .names
        .type_uses
        .iter()
        .filter(|used| used.kind == TypeUseKind::Struct)
        .map(|used| &used.name);

    for name in members.chain(fields).chain(structs) {
        if is_keyword_for_driver(module, &name.text) {
            shader
                .edits
                .replace(name.token, format!("$u_{}", name.text));
        }
    }
}

fn rename_functions(shader: &mut TranslatedShader, module: &Module) {
    let tree = &module.tree;
    let version = module.dialect.declared_version;

    // In GLSL 1.10, a function may share its name with a variable.
    let mut variable_names = FxHashSet::default();
    if version == 110 {
        variable_names.extend(
            tree.declarators
                .values()
                .map(|declarator| &*declarator.name.text),
        );
    }

    let needs_new_name = |name: &&Name| {
        // When tesslab raises a shader's version, a user function may clash with a newer built-in function. On some
        // drivers it would hide all of the built-in's overloads.
        let hides_built_in = version < 400 && words::built_in_function(&name.text).is_some();
        let is_hidden_by_variable = !name.is("main") && variable_names.contains(&*name.text);
        is_keyword_for_driver(module, &name.text) || hides_built_in || is_hidden_by_variable
    };

    let declared = tree.functions.values().map(|function| &function.name);
    let called = tree
        .calls()
        .filter(|&(call, _)| matches!(module.types.callee(call), Some(Callee::User(_))))
        .map(|(_, callee)| callee);
    for name in declared.chain(called).filter(needs_new_name) {
        shader
            .edits
            .replace(name.token, format!("$f_{}", name.text));
    }
}
