//! Queries about the names and usage of uniform block members.
//!
//! A driver names a member `Block.member`, and lists it whether or not it is used. A shader writes `instance.member`,
//! and the instance name may differ between stages.

use super::descriptors;
use crate::analysis::globals::InterfaceBlock;
use crate::analysis::qualifiers::Storage;
use crate::syntax::ExprId;
use crate::translate::{TranslatedShader, Translation};

/// Whether a program's code uses a member of a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Usage {
    Unmentioned,
    /// The member is used only in functions that appear to be unreachable.
    InDeadCode,
    Used,
}

/// Returns each stage's declaration of a uniform block.
fn declarations<'a>(
    translation: &'a Translation,
    name: &str,
) -> impl Iterator<Item = (&'a TranslatedShader, &'a InterfaceBlock)> {
    translation.shaders.iter().filter_map(move |shader| {
        let mut blocks = shader.module.globals.uniform_blocks();
        Some((
            shader,
            blocks.find(|block| shader.block_name(block) == name)?,
        ))
    })
}

/// Whether any stage has a uniform block.
pub fn exist(translation: &Translation) -> bool {
    translation
        .shaders
        .iter()
        .any(|shader| shader.module.globals.uniform_blocks().next().is_some())
}

/// Returns the `layout(binding)` that any stage declares for a block.
pub fn binding(translation: &Translation, block: &str) -> Option<u32> {
    declarations(translation, block)
        .find_map(|(_, block)| block.qualifiers.layout_value("binding")?.try_into().ok())
}

/// Whether a block holds push constants, in a program whose binding 0 belongs to another block.
pub fn has_no_binding(translation: &Translation, block: &str) -> bool {
    declarations(translation, block).any(|(_, block)| descriptors::is_push_constant(block))
        && descriptors::has_descriptor_at_zero(translation)
}

/// Returns the instance name of a block in each stage that gives it one.
pub fn instance_names<'a>(
    translation: &'a Translation,
    block: &str,
) -> impl Iterator<Item = &'a str> {
    declarations(translation, block)
        .filter_map(|(shader, block)| Some(&*shader.module.tree[block.instance?].name.text))
}

pub fn usage_of_member(translation: &Translation, block: &str, member: &str) -> Usage {
    let mut usage = Usage::Unmentioned;
    for (shader, block) in declarations(translation, block) {
        for mention in mentions_of_member(shader, block, member) {
            let is_dead = shader
                .module
                .reachability
                .is_dead(&shader.module.tree, mention);
            usage = usage.max(if is_dead {
                Usage::InDeadCode
            } else {
                Usage::Used
            });
        }
    }
    usage
}

fn mentions_of_member(
    shader: &TranslatedShader,
    block: &InterfaceBlock,
    member: &str,
) -> Vec<ExprId> {
    let module = &shader.module;
    let symbol = match block.instance {
        Some(instance) => module.names.declared.get(instance).copied(),
        None => shader
            .declared(Storage::Uniform)
            .find(|uniform| uniform.name == member)
            .map(|uniform| uniform.symbol),
    };
    let accesses = symbol
        .into_iter()
        .flat_map(|symbol| module.accesses.of(symbol));
    accesses
        .filter(|access| block.instance.is_none() || access.has_member(member))
        .map(|access| access.variable)
        .collect()
}

/// Whether any stage declares a uniform block with this member.
pub fn has_member(translation: &Translation, block: &str, member: &str) -> bool {
    declarations(translation, block).any(|(shader, block)| {
        let tree = &shader.module.tree;
        let mut declarators = tree[block.members]
            .members
            .iter()
            .flat_map(|&declaration| &tree[declaration].declarators);
        declarators.any(|&declarator| tree[declarator].name.is(member))
    })
}
