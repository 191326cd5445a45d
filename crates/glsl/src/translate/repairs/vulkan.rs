//! Translates Vulkan's separate textures and samplers, specialisation constants and built-in variables.
//!
//! Each texture becomes the corresponding combined sampler, and each sampler becomes an unused integer, since the scene
//! sets how a texture is sampled. Vulkan's layout qualifiers are removed when the shader is emitted.

use rustc_hash::FxHashSet;

use crate::analysis::{Module, inference::Callee, names::TypeUseKind, qualifiers::Qualifiers};
use crate::syntax::{ExprKind, TokenId};
use crate::translate::TranslatedShader;
use crate::words;

pub fn translate(shader: &mut TranslatedShader) {
    let module = shader.module.clone();
    let shadow_textures = remove_sampler_constructors(shader, &module);
    replace_opaque_types(shader, &module, &shadow_textures);

    for (id, expr) in module.tree.exprs.iter() {
        match &expr.kind {
            ExprKind::Name(name) if words::is_always_zero(&name.text) => {
                shader.edits.replace(name.token, "0")
            }
            ExprKind::Call { callee, .. }
                if module.types.built_in_called(id) == Some("nonuniformEXT") =>
            {
                shader.edits.replace(callee.token, "")
            }
            _ => {}
        }
    }

    for (&initializer, text) in &module.values.specializations {
        shader
            .edits
            .replace_range(module.tree[initializer].tokens, text);
    }
}

/// Replaces each `sampler2D(t, s)` with `t`. Returns the names of the textures that are used as shadow samplers.
fn remove_sampler_constructors<'a>(
    shader: &mut TranslatedShader,
    module: &'a Module,
) -> FxHashSet<&'a str> {
    let tree = &module.tree;
    let mut shadow_textures = FxHashSet::default();

    for (call, callee) in tree.calls() {
        let ExprKind::Call { arguments, .. } = &tree[call].kind else {
            continue;
        };
        let &[texture, _sampler] = &arguments[..] else {
            continue;
        };
        if module.types.callee(call) != Some(&Callee::Constructor)
            || !words::is_sampler_type(&callee.text)
        {
            continue;
        }

        if callee.text.ends_with("Shadow")
            && let Some(variable) = tree
                .subtree(texture)
                .find_map(|expr| module.accesses.at(expr))
        {
            shadow_textures.insert(&*variable.name.text);
        }
        shader
            .edits
            .remove(callee.token.until(tree[texture].tokens.start));
        shader
            .edits
            .remove(tree[texture].tokens.end.until(tree[call].tokens.end));
    }
    shadow_textures
}

fn replace_opaque_types(
    shader: &mut TranslatedShader,
    module: &Module,
    shadow_textures: &FxHashSet<&str>,
) {
    let tree = &module.tree;
    let shadows = tree
        .declarators
        .values()
        .filter(|declarator| shadow_textures.contains(&*declarator.name.text));
    let shadow_types: FxHashSet<TokenId> = shadows
        .map(|declarator| tree[declarator.declaration].ty.tokens.start)
        .collect();

    for used in &module.names.type_uses {
        let token = used.name.token;
        match &used.kind {
            TypeUseKind::VulkanSampler => shader.edits.replace(token, "int"),
            TypeUseKind::VulkanTexture(sampler) if shadow_types.contains(&token) => {
                shader.edits.replace(token, format!("{sampler}Shadow"))
            }
            TypeUseKind::VulkanTexture(sampler) => shader.edits.replace(token, sampler),
            _ => {}
        }
    }

    for (id, global) in module.globals.variables.iter() {
        if global.is_separate_sampler {
            shader.qualifiers[id] = Qualifiers::default();
        }
    }
}
