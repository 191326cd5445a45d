//! What a program's shaders call the members of their uniform blocks, and which they use.
//!
//! A driver names a member `Block.member`, and lists it whether it is used or not. A shader says
//! `instance.member`, and each stage may have its own name for the instance.

use super::outline::UniformBlock;
use super::qualifiers::Storage;
use super::{Shader, Translation};

/// How much a program's code makes of a member.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Usage {
    Unmentioned,
    /// Only in functions that no call is seen to reach.
    InDeadCode,
    Used,
}

impl Shader {
    fn uniform_block(&self, name: &str) -> Option<&UniformBlock> {
        self.outline
            .uniform_blocks
            .iter()
            .find(|block| self.code.tokens[block.name].is(name))
    }

    fn instance_of(&self, block: &str) -> Option<&str> {
        Some(&self.outline.symbols[self.uniform_block(block)?.instance?].name)
    }

    fn mentions_of_member(&self, block: &str, member: &str) -> Vec<usize> {
        let Some(found) = self.uniform_block(block) else {
            return Vec::new();
        };
        let Some(instance) = found.instance else {
            let declared = self
                .declared(Storage::Uniform)
                .find(|(_, symbol)| &*symbol.name == member);
            return declared
                .map(|(_, symbol)| symbol.uses.clone())
                .unwrap_or_default();
        };

        let members = self.outline.symbols[instance]
            .uses
            .iter()
            .filter_map(|&token| self.member_after(token));
        members
            .filter(|&token| self.code.tokens[token].is(member))
            .collect()
    }
}

impl Translation {
    pub fn has_uniform_blocks(&self) -> bool {
        self.shaders
            .iter()
            .any(|shader| !shader.outline.uniform_blocks.is_empty())
    }

    /// What `layout(binding)` gives a block, in any stage.
    pub fn binding_of_block(&self, name: &str) -> Option<u32> {
        self.shaders.iter().find_map(|shader| {
            let block = shader.uniform_block(name)?;
            let layouts = shader.outline.layouts.iter();
            let own =
                layouts.filter(|layout| block.qualifier_tokens.contains(&layout.tokens.start));
            let item = own
                .flat_map(|layout| &layout.items)
                .rfind(|item| item.name == "binding")?;
            item.value?.try_into().ok()
        })
    }

    /// What each stage calls a block's instance.
    pub fn instance_names(&self, block: &str) -> impl Iterator<Item = &str> {
        self.shaders
            .iter()
            .filter_map(move |shader| shader.instance_of(block))
    }

    pub fn usage_of_member(&self, block: &str, member: &str) -> Usage {
        let mut usage = Usage::Unmentioned;
        for shader in &self.shaders {
            for token in shader.mentions_of_member(block, member) {
                let is_dead = shader
                    .outline
                    .dead_code
                    .iter()
                    .any(|body| body.contains(&token));
                usage = usage.max(if is_dead {
                    Usage::InDeadCode
                } else {
                    Usage::Used
                });
            }
        }
        usage
    }
}
