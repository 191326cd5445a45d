//! Translates Vulkan's separate textures and samplers, specialisation constants, block layouts and built-in variables.
//!
//! Each texture becomes the corresponding combined sampler, and each sampler becomes an unused integer, since the scene
//! sets how a texture is sampled. Vulkan's layout qualifiers are removed when the shader is emitted.

use std::collections::BTreeSet;

use diagnostics::finding::Leniency;
use rustc_hash::FxHashSet;

use crate::analysis::Module;
use crate::analysis::accesses::{Access, StepKind};
use crate::analysis::inference::Callee;
use crate::analysis::names::TypeUseKind;
use crate::analysis::qualifiers::{LayoutItem, Qualifiers, Storage};
use crate::options::Options;
use crate::syntax::{ExprKind, ExprRole, Keyword, TokenId};
use crate::translate::TranslatedShader;
use crate::translate::generated::{GeneratedDeclaration, GeneratedVariable};
use crate::types::{BaseType, Type};
use crate::words;

pub fn translate(shader: &mut TranslatedShader, options: &Options) {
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

    specialize(shader, &module, options);
    add_draw_parameters(shader, &module);
}

/// Gives each specialisation constant the value that the scene defines for it.
fn specialize(shader: &mut TranslatedShader, module: &Module, options: &Options) {
    let tree = &module.tree;
    for (&initializer, text) in &module.values.specializations {
        // The host gives every constant as a number, so a `bool` needs a conversion.
        let value = match tree[initializer].role {
            ExprRole::InitializerOf(constant) => {
                let ty = module.names.declarator_types[constant];
                format!("{}({})", ty.name(), literal_of(ty.base, text))
            }
            _ => text.clone(),
        };
        shader.edits.replace_range(tree[initializer].tokens, value);
    }

    // `local_size_x_id = 3` makes constant 3 the work group's size, with `local_size_x` as its default.
    let layout = &module.globals.input_layout;
    for size in ["local_size_x", "local_size_y", "local_size_z"] {
        let Some(&LayoutItem {
            value: Some(id),
            tokens: Some(tokens),
            ..
        }) = layout.layout_item(&format!("{size}_id"))
        else {
            continue;
        };
        let default = layout.layout_value(size).unwrap_or(1).to_string();
        let item = format!(
            "{size} = {}",
            options.specialization(id).unwrap_or(&default)
        );
        for tokens in layout
            .layout_item(size)
            .and_then(|item| item.tokens)
            .into_iter()
            .chain([tokens])
        {
            shader.edits.replace_range(tokens, &item);
        }
    }
}

/// Spells a number as a literal of a floating-point type, so that it is not first read as an `int` or a `float`.
fn literal_of(base: BaseType, text: &str) -> String {
    match (base, text.parse::<f64>()) {
        (BaseType::Float, Ok(number)) if number.is_finite() => format!("{number:e}"),
        (BaseType::Double, Ok(number)) if number.is_finite() => format!("{number:e}lf"),
        _ => text.to_owned(),
    }
}

/// Supplies `gl_DrawID`, `gl_BaseVertex` and `gl_BaseInstance` in uniforms. The last is also added to `gl_InstanceIndex`,
/// which has become `gl_InstanceID` and unlike that counts from the base instance.
fn add_draw_parameters(shader: &mut TranslatedShader, module: &Module) {
    let mut uniforms = BTreeSet::new();
    for &token in module.mentions_of("gl_InstanceID") {
        if module.token(token).is("gl_InstanceIndex") {
            shader.edits.wrap(token.into(), "(", " + $BaseInstance)");
            uniforms.insert("$BaseInstance");
        }
    }
    for expr in module.tree.exprs.values() {
        if let ExprKind::Name(name) = &expr.kind
            && let Some(uniform) = words::draw_parameter_uniform(&name.text)
        {
            shader.edits.replace(name.token, uniform);
            uniforms.insert(uniform);
        }
    }
    for uniform in uniforms {
        shader
            .generated
            .declare(GeneratedVariable::new(Storage::Uniform, Type::INT, uniform));
    }
}

/// Applies Vulkan's defaults to one stage of a program in which any stage is for Vulkan: uniform blocks are `std140`,
/// and storage blocks `std430`. Also notes the values whose y runs the other way.
pub fn apply_defaults(shader: &mut TranslatedShader) {
    let module = shader.module.clone();
    let blocks = || module.globals.blocks.iter().map(|block| &block.qualifiers);
    if blocks().any(|block| block.storage == Storage::Uniform) {
        shader
            .generated
            .declarations
            .push(GeneratedDeclaration::Library("layout(std140) uniform;"));
    }
    if blocks().any(|block| block.has(Keyword::Buffer)) {
        shader
            .generated
            .declarations
            .push(GeneratedDeclaration::Library("layout(std430) buffer;"));
    }

    let reads_y = |access: &&Access| match access.steps.first().map(|step| &step.kind) {
        Some(StepKind::Swizzle(letters)) => letters.text.contains(['y', 'g', 't']),
        _ => true,
    };
    let fragment_coord = module.names.built_in("gl_FragCoord");
    if let Some(access) = fragment_coord.and_then(|symbol| module.accesses.of(symbol).find(reads_y))
    {
        shader.note(
            access.name.token,
            Leniency::VulkanOrigin {
                name: "gl_FragCoord",
            },
        );
    }
    if let Some((_, token)) = module.calls_of(&["dFdy", "dFdyFine", "dFdyCoarse"]).next() {
        shader.note(token, Leniency::VulkanOrigin { name: "dFdy" });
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
