//! The uniform and storage blocks of a program, with what OpenGL cannot honour or does not fix about them.

use std::ops::Range;

use gl_types::BindingKind;

use crate::analysis::Module;
use crate::analysis::globals::InterfaceBlock;
use crate::analysis::qualifiers::{Qualifiers, Storage};
use crate::syntax::{Keyword, StmtKind, StructId};
use crate::translate::{TranslatedShader, Translation};
use crate::types::{BaseType, Type};

/// One block, as one stage declares it.
pub struct Descriptor {
    pub name: String,
    pub kind: BindingKind,
    pub set: i64,
    /// The binding points that the block takes in OpenGL: one for each element of an array of blocks.
    pub bindings: Range<u32>,
    pub is_vulkan: bool,
    /// Whether the block has no packing, so that each driver may put its members elsewhere.
    pub has_unstated_layout: bool,
    /// The layout that the block has in Vulkan, if OpenGL lacks it and puts the members elsewhere.
    pub lost_layout: Option<&'static str>,
}

/// Returns the blocks of every stage that a scene's buffer can feed.
pub fn of_blocks(translation: &Translation) -> Vec<Descriptor> {
    let mut descriptors = Vec::new();
    let is_vulkan = translation
        .shaders
        .iter()
        .any(|shader| shader.module.dialect.is_vulkan);
    for shader in &translation.shaders {
        let module = &shader.module;
        for block in &module.globals.blocks {
            let kind = match block.qualifiers.storage {
                Storage::Uniform
                    if is_push_constant(block) && has_descriptor_at_zero(translation) =>
                {
                    continue;
                }
                Storage::Uniform => BindingKind::Uniform,
                _ if block.qualifiers.has(Keyword::Buffer) => BindingKind::Storage,
                _ => continue,
            };
            let binding = block.qualifiers.layout_value("binding").unwrap_or(0) as u32;
            let elements = block
                .instance
                .and_then(|instance| module.length_of(instance))
                .unwrap_or(1);
            descriptors.push(Descriptor {
                name: block.name.text.to_string(),
                kind,
                set: block.qualifiers.layout_value("set").unwrap_or(0),
                bindings: binding..binding.saturating_add(elements),
                is_vulkan,
                has_unstated_layout: !is_vulkan
                    && kind == BindingKind::Uniform
                    && packing(module, block).is_none()
                    && differs_in_std430(module, block.members),
                lost_layout: lost_layout(shader, block),
            });
        }
    }
    descriptors
}

pub(crate) fn is_push_constant(block: &InterfaceBlock) -> bool {
    block.qualifiers.layout_item("push_constant").is_some()
}

/// Whether a uniform block other than the push constants is at binding 0. Push constants have no binding, so a buffer
/// there can feed them only if it is not meant for another block.
pub(crate) fn has_descriptor_at_zero(translation: &Translation) -> bool {
    let mut blocks = translation
        .shaders
        .iter()
        .flat_map(|shader| shader.module.globals.uniform_blocks());
    blocks.any(|block| {
        !is_push_constant(block) && block.qualifiers.layout_value("binding").unwrap_or(0) == 0
    })
}

/// Returns the last of `items` that applies to a block: from its own layout, or else from a default such as
/// `layout(scalar) buffer;` above it.
fn in_force(
    module: &Module,
    block: &InterfaceBlock,
    items: &[&'static str],
) -> Option<&'static str> {
    let tree = &module.tree;
    let above = tree
        .top_level
        .iter()
        .map(|&stmt| &tree[stmt])
        .take_while(|stmt| stmt.tokens.start < block.name.token);
    let defaults = above.filter_map(|stmt| match &stmt.kind {
        StmtKind::DefaultQualifiers(list) => Some(Qualifiers::evaluate(
            list,
            module.dialect.stage,
            &module.values,
        )),
        _ => None,
    });
    let is_for_the_block = |default: &Qualifiers| {
        default.storage == block.qualifiers.storage
            && default.has(Keyword::Buffer) == block.qualifiers.has(Keyword::Buffer)
    };

    let layouts = defaults
        .filter(is_for_the_block)
        .chain([block.qualifiers.clone()])
        .flat_map(|qualifiers| qualifiers.layout);
    layouts
        .filter_map(|item| items.iter().copied().find(|&name| name == item.name))
        .last()
}

fn packing(module: &Module, block: &InterfaceBlock) -> Option<&'static str> {
    in_force(module, block, &["std140", "std430", "scalar"])
}

/// Whether a uniform block is `std430` in Vulkan, as push constants are by default. OpenGL has only `std140` for it.
fn is_std430_uniform(module: &Module, block: &InterfaceBlock) -> bool {
    let default = is_push_constant(block).then_some("std430");
    module.dialect.is_vulkan
        && block.qualifiers.storage == Storage::Uniform
        && packing(module, block).or(default) == Some("std430")
}

/// Whether the `offset` and `align` qualifiers of a Vulkan uniform block must be dropped: the driver lacks them, or they
/// may be too close together for `std140`.
pub(crate) fn loses_offsets(shader: &TranslatedShader, block: &InterfaceBlock) -> bool {
    let module = &shader.module;
    (is_push_constant(block) && !shader.has_enhanced_layouts())
        || (is_std430_uniform(module, block) && differs_in_std430(module, block.members))
}

fn lost_layout(shader: &TranslatedShader, block: &InterfaceBlock) -> Option<&'static str> {
    let module = &shader.module;
    let members_have = |item: &str| {
        module
            .tree
            .members(block.members)
            .any(|member| module.qualifiers_of(member).layout_item(item).is_some())
    };

    if packing(module, block) == Some("scalar") {
        let is_row_major = in_force(module, block, &["row_major", "column_major"])
            == Some("row_major")
            || members_have("row_major");
        return (!has_no_padding(module, block.members, is_row_major)).then_some("scalar");
    }
    let moves_members = (is_std430_uniform(module, block)
        && differs_in_std430(module, block.members))
        || (loses_offsets(shader, block) && members_have("offset"));
    moves_members.then_some("std430")
}

fn member_types(module: &Module, owner: StructId) -> impl Iterator<Item = Type> {
    module
        .tree
        .members(owner)
        .map(|member| module.names.declarator_types[member])
}

/// Whether `std430` may place members differently from `std140`, which pads every array element, matrix column and
/// struct to 16 bytes.
fn differs_in_std430(module: &Module, owner: StructId) -> bool {
    member_types(module, owner).any(|ty| match ty.base {
        BaseType::Struct(inner) => !is_made_of_vec4(module, inner),
        _ => (ty.arrays > 0 || ty.columns > 1) && ty.rows < 3,
    })
}

fn is_made_of_vec4(module: &Module, owner: StructId) -> bool {
    member_types(module, owner).all(|ty| ty.rows == 4)
}

/// Whether every layout places the members one after another: they are `vec4`s and their kin, and then lone scalars.
fn has_no_padding(module: &Module, owner: StructId, is_row_major: bool) -> bool {
    member_types(module, owner)
        .skip_while(|ty| ty.rows == 4 && (!is_row_major || matches!(ty.columns, 1 | 4)))
        .all(Type::is_scalar)
}
