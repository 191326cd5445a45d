//! Emits the user's global declarations. Each is left as written unless the driver would reject it.
//!
//! There are three rewrites: unsupported layout items are removed; a declaration with a changed variable is split into
//! one per variable, so that `varying vec3 a, b;` becomes `out vec3 a; out vec3 b;`; and uniform blocks become plain
//! uniforms, if that fallback is on.

use rustc_hash::FxHashMap;

use super::emitter::Emitter;
use crate::analysis::Module;
use crate::analysis::globals::{GlobalId, InterfaceBlock};
use crate::analysis::qualifiers::{LayoutItem, Qualifiers, Storage};
use crate::queries::descriptors;
use crate::syntax::{Keyword, Layout, QualifierList, StmtKind, TokenId, TokenRange, TypeName};

pub fn rewrite(emitter: &mut Emitter<'_>) {
    let module = emitter.module;
    let unsupported = unsupported_in_blocks(emitter);
    for list in module
        .tree
        .qualifier_lists()
        .filter(|list| !list.layouts.is_empty())
    {
        remove_unwanted_layout_items(
            emitter,
            list,
            unsupported.get(&list.tokens).copied().unwrap_or_default(),
        );
    }

    let globals: Vec<GlobalId> = emitter.shader.qualifiers.iter().map(|(id, _)| id).collect();
    let declaration_of = |global: &GlobalId| module.globals.variables[*global].declaration;
    for declaration in
        globals.chunk_by(|first, second| declaration_of(first) == declaration_of(second))
    {
        if declaration
            .iter()
            .any(|&global| needs_rewriting(emitter, global))
        {
            for &global in declaration {
                declare_separately(emitter, global);
            }
        }
    }

    if emitter.additions.fallbacks.flat_blocks {
        for block in module.globals.uniform_blocks() {
            flatten(emitter, block);
        }
    }
}

/// Whether a layout item must be removed: desktop OpenGL lacks it, or it is a transform feedback qualifier that would
/// override the outputs that tesslab or the scene captures.
fn is_unwanted(emitter: &Emitter<'_>, qualifiers: &Qualifiers, item: &str) -> bool {
    let is_captured = emitter.additions.is_instrumented || emitter.additions.has_feedback;
    qualifiers.is_for_vulkan(item)
        || (emitter.module.dialect.is_vulkan
            && qualifiers.storage == Storage::Uniform
            && item == "std430")
        || (is_captured && item.starts_with("xfb_"))
        || (emitter.module.dialect.is_es && item.starts_with("blend_support_"))
}

/// Returns the layout items that the driver cannot take on a block or its members, keyed by the tokens of each one's
/// qualifiers.
fn unsupported_in_blocks(emitter: &Emitter<'_>) -> FxHashMap<TokenRange, &'static [&'static str]> {
    let module = emitter.module;
    let has_enhanced_layouts = emitter.shader.has_enhanced_layouts();

    let mut unsupported = FxHashMap::default();
    for block in &module.globals.blocks {
        let loses_offsets = descriptors::loses_offsets(emitter.shader, block);
        let items: &[&str] = match block.qualifiers.storage {
            // With no locations, blocks match by name.
            Storage::In | Storage::Out if !has_enhanced_layouts => &["location", "component"],
            // tesslab binds uniform blocks itself, so `binding` can be dropped.
            Storage::Uniform if !emitter.shader.has_420_syntax() && !loses_offsets => &["binding"],
            Storage::Uniform if loses_offsets => &["offset", "align"],
            _ => continue,
        };
        let declarations = module.tree[block.members]
            .members
            .iter()
            .chain([&block.declaration]);
        unsupported.extend(
            declarations.map(|&declaration| (module.tree[declaration].qualifiers.tokens, items)),
        );
    }
    unsupported
}

fn remove_unwanted_layout_items(
    emitter: &mut Emitter<'_>,
    list: &QualifierList,
    unsupported: &[&str],
) {
    let module = emitter.module;
    let qualifiers = Qualifiers::evaluate(list, emitter.shader.stage, &module.values);

    let mut keeps_any = false;
    for layout in &list.layouts {
        let is_kept: Vec<bool> = layout
            .items
            .iter()
            .map(|item| {
                !(is_unwanted(emitter, &qualifiers, &item.name)
                    || unsupported.contains(&item.name.as_str()))
            })
            .collect();
        keeps_any |= is_kept.is_empty() || is_kept.contains(&true);
        keep_items(emitter, layout, &is_kept);
    }

    // If no item is left, as in `layout(xfb_buffer = 0) out;`, remove the whole statement.
    if !keeps_any
        && let Some(stmt) = module
            .tree
            .top_level
            .iter()
            .map(|&stmt| &module.tree[stmt])
            .find(|stmt| stmt.tokens.start == list.tokens.start)
        && matches!(stmt.kind, StmtKind::DefaultQualifiers(_))
    {
        emitter.edits.remove(stmt.tokens);
    }
}

/// Removes the items of a `layout(…)` that are not kept, with their commas.
fn keep_items(emitter: &mut Emitter<'_>, layout: &Layout, is_kept: &[bool]) {
    if !is_kept.contains(&false) {
        return;
    }
    let Some(last_kept) = is_kept.iter().rposition(|&is_kept| is_kept) else {
        return emitter.edits.remove(layout.tokens);
    };

    emitter.edits.remove(
        layout.items[last_kept]
            .tokens
            .end
            .until(layout.tokens.last()),
    );
    for (item, &is_kept) in layout.items[..last_kept].iter().zip(is_kept) {
        if !is_kept {
            let comma = item.tokens.end;
            emitter.edits.remove(item.tokens.start.through(comma));
        }
    }
}

/// Returns the comma before a global, unless it is the first of its declaration.
fn comma_before(module: &Module, global: GlobalId) -> Option<TokenId> {
    let global = &module.globals.variables[global];
    let is_first = module.tree[global.declaration].declarators.first() == Some(&global.declarator);
    (!is_first).then(|| module.tree[global.declarator].name.token.previous())
}

/// Whether a global's declaration cannot be sent as written. An output is *demoted* to a plain variable in a fragment
/// shader that outputs a record of its run instead of its colours.
fn needs_rewriting(emitter: &Emitter<'_>, id: GlobalId) -> bool {
    let shader = emitter.shader;
    let global = &emitter.module.globals.variables[id];
    let qualifiers = &shader.qualifiers[id];
    if global.block.is_some() || qualifiers.has(Keyword::Subroutine) {
        return false;
    }

    let is_repaired = *qualifiers != global.qualifiers;
    let is_out_of_order = !shader.has_420_syntax() && !qualifiers.are_in_order();
    // A deferred initialiser or an inserted copy ends a declaration early, so the next variable needs a new one.
    let is_cut_off =
        comma_before(emitter.module, id).is_some_and(|comma| shader.edits.get(comma).is_some());
    emitter.demotes(qualifiers.storage)
        || is_repaired
        || is_out_of_order
        || is_cut_off
        || qualifiers.are_legacy()
}

/// Gives a variable a declaration of its own, with regenerated qualifiers.
fn declare_separately(emitter: &mut Emitter<'_>, id: GlobalId) {
    let (shader, module) = (emitter.shader, emitter.module);
    let declaration = &module.tree[module.globals.variables[id].declaration];
    let qualifiers = &shader.qualifiers[id];
    let qualifiers = if emitter.demotes(qualifiers.storage) {
        String::new()
    } else {
        qualifiers_in_order(emitter, qualifiers)
    };

    match comma_before(module, id) {
        None => {
            emitter.edits.remove(declaration.qualifiers.tokens);
            emitter
                .edits
                .prepend(declaration.ty.tokens.start, &qualifiers);
        }
        // A struct cannot be defined a second time.
        Some(_) if matches!(declaration.ty.base, TypeName::Struct(_)) => {}
        // The comma becomes `;`, unless a repair has already ended the declaration there.
        Some(comma) => {
            if shader
                .edits
                .get(comma)
                .is_none_or(|edit| edit.text.is_none())
            {
                emitter.edits.replace(comma, ";");
            }
            emitter.edits.append(
                comma,
                &format!(
                    " {qualifiers}{} ",
                    shader.emitted_text(declaration.ty.tokens)
                ),
            );
        }
    }
}

/// Formats qualifiers in the order that GLSL 4.00 requires, each followed by a space.
fn qualifiers_in_order(emitter: &Emitter<'_>, qualifiers: &Qualifiers) -> String {
    // Of several items with one name, only the last counts.
    let is_in_force = |item: &&LayoutItem| {
        qualifiers
            .layout_item(&item.name)
            .is_some_and(|last| std::ptr::eq(last, *item))
            && !is_unwanted(emitter, qualifiers, &item.name)
    };
    // An item as written keeps its own expression. One that a repair made has only a value.
    let item_text = |item: &LayoutItem| match (item.tokens, item.value) {
        (Some(tokens), _) if tokens.len() > 1 => format!(
            "{} {}",
            item.name,
            emitter
                .shader
                .emitted_text(tokens.start.next().until(tokens.end))
        ),
        (None, Some(value)) => format!("{} = {value}", item.name),
        _ => item.name.clone(),
    };
    let items: Vec<String> = qualifiers
        .layout
        .iter()
        .filter(is_in_force)
        .map(item_text)
        .collect();
    let layout = if items.is_empty() {
        String::new()
    } else {
        format!("layout({})", items.join(", "))
    };

    use Keyword::*;
    let those_of = |keywords: &'static [Keyword]| {
        keywords
            .iter()
            .filter(|&&keyword| qualifiers.has(keyword))
            .map(|keyword| keyword.text())
    };
    let mut words = vec![layout.as_str()];
    words.extend(those_of(&[Precise, Invariant]));
    words.extend(qualifiers.interpolation.map(Keyword::text));
    words.extend(those_of(&[Centroid, Sample, Patch]));
    words.push(qualifiers.storage.keyword());
    words.extend(those_of(&[
        InOut, Buffer, Shared, Coherent, Volatile, Restrict, ReadOnly, WriteOnly,
    ]));
    words
        .into_iter()
        .filter(|word| !word.is_empty())
        .flat_map(|word| [word, " "])
        .collect()
}

/// Turns a uniform block into a uniform struct or, if it has no instance name, into one uniform per member.
fn flatten(emitter: &mut Emitter<'_>, block: &InterfaceBlock) {
    let tree = &emitter.module.tree;
    let declaration = &tree[block.declaration];
    let members = &tree[block.members];

    emitter.edits.remove(declaration.qualifiers.tokens);
    for &member in &members.members {
        emitter.edits.remove(tree[member].qualifiers.tokens);
    }

    if block.instance.is_some() {
        emitter.edits.prepend(block.name.token, "struct ");
        emitter.edits.append(
            members.body.last(),
            &format!(
                "; uniform {}",
                emitter.shader.emitted_token(block.name.token)
            ),
        );
        return;
    }

    emitter
        .edits
        .remove(block.name.token.through(members.body.start));
    emitter
        .edits
        .remove(members.body.last().until(declaration.tokens.end));
    for &member in &members.members {
        emitter.edits.prepend(tree[member].tokens.start, "uniform ");
    }
}
