//! Repairs to declarations that GLSL 1.10 or Cg allows, and GLSL 4 does not.
//!
//! Cg is NVIDIA's shading language, whose types and rules NVIDIA's compiler also accepts in GLSL 1.20 and earlier.
//! `shader.note` records a repair, so that it can be reported as not portable.

use std::collections::BTreeMap;

use diagnostics::finding::Leniency;
use rustc_hash::FxHashSet;

use crate::analysis::{Module, names::TypeUseKind, qualifiers::Storage};
use crate::syntax::{Keyword, StmtKind, StmtRole, TokenId, TokenRange, TypeName};
use crate::translate::TranslatedShader;

pub fn repair(shader: &mut TranslatedShader) {
    let module = shader.module.clone();
    replace_cg_types(shader, &module);
    repair_qualifiers(shader, &module);
    remove_false_const(shader, &module);
    if module.dialect.has_cg_conversions() {
        add_missing_returns(shader, &module);
    }
    if module.dialect.declared_version == 110 {
        hoist_nested_declarations(shader, &module);
    }

    // Only GLSL 4.60 allows a semicolon on its own outside a function.
    for &stmt in &module.tree.top_level {
        if matches!(module.tree[stmt].kind, StmtKind::Empty) {
            shader.edits.remove(module.tree[stmt].tokens);
        }
    }
}

fn replace_cg_types(shader: &mut TranslatedShader, module: &Module) {
    for used in &module.names.type_uses {
        if let TypeUseKind::Cg(glsl) = used.kind {
            shader.edits.replace(used.name.token, glsl);
            shader.note(
                used.name.token,
                Leniency::CgType {
                    name: used.name.text.to_string(),
                    glsl: glsl.to_owned(),
                },
            );
        }
    }
}

/// Removes Cg's and Vulkan's qualifiers. `flat varying` is only noted, since `varying` is rewritten on emission.
fn repair_qualifiers(shader: &mut TranslatedShader, module: &Module) {
    for list in module.tree.qualifier_lists() {
        for &(keyword, token) in &list.keywords {
            if matches!(
                keyword,
                Keyword::Static | Keyword::Inline | Keyword::NonUniform
            ) {
                shader.edits.remove(token);
            } else if keyword.is_interpolation() && list.has(Keyword::Varying) {
                shader.note(
                    token,
                    Leniency::InterpolatedVarying {
                        qualifier: keyword.text(),
                    },
                );
            }
        }
    }
}

/// Removes `const` from variables whose initialisers are not constant. GLSL allows those only inside a function, and
/// only from 4.20 on.
fn remove_false_const(shader: &mut TranslatedShader, module: &Module) {
    for (id, declarator) in module.tree.declarators.iter() {
        let qualifiers = &module.tree[declarator.declaration].qualifiers;
        let is_false = qualifiers.has(Keyword::Const)
            && declarator.initializer.is_some_and(|value| {
                !module.types.is_constant(value) && !module.tree.is_malformed(value)
            });
        if !is_false {
            continue;
        }

        match module
            .names
            .declared
            .get(id)
            .and_then(|&symbol| module.globals.of_symbol(symbol))
        {
            Some(global) => shader.qualifiers[global].storage = Storage::Private,
            None if module.dialect.has_420_syntax => continue,
            None => shader.edits.remove(qualifiers.tokens),
        }
        shader.note(
            declarator.name.token,
            Leniency::ConstNotConstant {
                name: declarator.name.text.to_string(),
            },
        );
    }
}

/// Makes a function that has a return type but no `return` return zero. One with a syntax error is left alone, since
/// its `return` may have been skipped.
fn add_missing_returns(shader: &mut TranslatedShader, module: &Module) {
    let returns = module
        .tree
        .stmts
        .values()
        .filter(|stmt| matches!(stmt.kind, StmtKind::Return(_)) || stmt.is_malformed);
    let may_return: FxHashSet<_> = returns.filter_map(|stmt| stmt.function).collect();

    for (id, function) in module.tree.functions.iter() {
        let ty = module.names.return_types[id];
        if let Some(body) = module.body_of(id)
            && ty.is_numeric()
            && !may_return.contains(&id)
        {
            shader
                .edits
                .prepend(body.last(), &format!("return {}(0); ", ty.name()));
            shader.note(
                function.name.token,
                Leniency::MissingReturn {
                    name: function.name.text.to_string(),
                },
            );
        }
    }
}

/// Moves nested struct definitions and local function prototypes, which only GLSL 1.10 allows, to just before the
/// top-level statement that contains them.
fn hoist_nested_declarations(shader: &mut TranslatedShader, module: &Module) {
    let tree = &module.tree;
    // The text is collected first and inserted last, so that several declarations keep their order.
    let mut hoisted: BTreeMap<TokenId, String> = BTreeMap::new();
    let mut hoist = |shader: &mut TranslatedShader, tokens: TokenRange, ending: &str| {
        let holder = tree
            .top_level
            .partition_point(|&stmt| tree[stmt].tokens.end <= tokens.start);
        let text = format!("{}{ending} ", shader.emitted_text(tokens));
        hoisted
            .entry(tree[tree.top_level[holder]].tokens.start)
            .or_default()
            .push_str(&text);
        shader.edits.remove(tokens);
    };

    for member in tree.structs.values().flat_map(|outer| &outer.members) {
        let ty = &tree[*member].ty;
        let TypeName::Struct(inner) = ty.base else {
            continue;
        };
        let keyword = ty.tokens.start;
        // The member still needs a type once the definition has moved, so an anonymous struct gets a name. `$` stands
        // for tesslab's reserved prefix.
        let name = match &tree[inner].name {
            Some(name) => shader.emitted_token(name.token).to_owned(),
            None => {
                let name = format!("$Struct{}", inner.into_raw());
                shader.edits.replace(keyword, format!("struct {name}"));
                name
            }
        };
        hoist(shader, keyword.until(tree[inner].body.end), ";");
        shader.edits.replace(keyword, name);
    }

    for stmt in tree
        .stmts
        .values()
        .filter(|stmt| stmt.role != StmtRole::TopLevel && !stmt.is_malformed)
    {
        if matches!(stmt.kind, StmtKind::Function(function) if tree[function].body.is_none()) {
            hoist(shader, stmt.tokens, "");
        }
    }

    for (token, text) in hoisted {
        shader.edits.prepend(token, &text);
    }
}
