//! Blocks that differ from stage to stage. Vulkan compiles each stage by itself and NVIDIA's linker
//! forgives, but OpenGL wants every block of one name to be the same.

use std::ops::Range;

use gl_types::Stage;
use rustc_hash::FxHashMap;

use super::{blank, closing, standing_for, sweep};
use crate::Shader;
use crate::lexer::Token;
use crate::outline::UniformBlock;

/// Makes them agree. Gives the indices of the shaders whose tokens it changed.
pub fn reconcile(shaders: &mut [Shader]) -> Vec<usize> {
    let mut changed = rename_unlike_uniform_blocks(shaders);
    if per_vertex_blocks_differ(shaders) {
        for (index, shader) in shaders.iter_mut().enumerate() {
            remove_per_vertex_blocks(shader);
            changed.push(index);
        }
    }
    changed
}

fn text(tokens: &[Token]) -> Vec<String> {
    tokens.iter().map(|token| token.text.to_string()).collect()
}

/// Two blocks of one name, if both have instances and they differ, are two blocks.
fn rename_unlike_uniform_blocks(shaders: &mut [Shader]) -> Vec<usize> {
    let mut first_of_name = FxHashMap::default();
    let mut changed = Vec::new();

    for (index, shader) in shaders.iter_mut().enumerate() {
        for UniformBlock {
            qualifier_tokens,
            name,
            closing_brace,
            instance,
            ..
        } in &shader.outline.uniform_blocks
        {
            let tokens = &mut shader.code.tokens;
            let declaration = text(&tokens[qualifier_tokens.start..*closing_brace]);
            let first = first_of_name
                .entry(tokens[*name].text.clone())
                .or_insert_with(|| declaration.clone());

            let is_vulkan = shader.code.has_descriptor_sets
                || shader
                    .code
                    .version
                    .is_some_and(|version| version.number >= 450);
            if *first != declaration && instance.is_some() && is_vulkan {
                let own_name = format!("{}_{}", tokens[*name].text, shader.stage.command());
                tokens[*name] = standing_for(&tokens[*name], &own_name);
                changed.push(index);
            }
        }
    }
    changed
}

/// One redeclaration of `gl_PerVertex`.
struct PerVertex {
    is_output: bool,
    /// From its `in` or `out` to its semicolon.
    tokens: Range<usize>,
    members: Range<usize>,
}

fn per_vertex_blocks(tokens: &[Token]) -> Vec<PerVertex> {
    let block_at = |name: usize| {
        let close = closing(tokens, name + 1).filter(|&close| close > name + 1)?;
        let semicolon = close + tokens[close..].iter().position(|token| token.is(";"))?;
        Some(PerVertex {
            is_output: tokens[name - 1].is("out"),
            tokens: name - 1..semicolon + 1,
            members: name + 2..close,
        })
    };
    let names = (1..tokens.len()).filter(|&index| tokens[index].is("gl_PerVertex"));
    names.take(2).filter_map(block_at).collect()
}

/// Whether some stage redeclares its outputs one way, and the next its inputs another. Blocks
/// that have more in them than the core profile's plain members are left to the driver.
fn per_vertex_blocks_differ(shaders: &[Shader]) -> bool {
    const PLAIN: &str =
        "vec4 float highp mediump gl_Position gl_PointSize gl_ClipDistance gl_CullDistance [ ] ;";

    let members = |shader: &Shader, is_output: bool| {
        let blocks = per_vertex_blocks(&shader.code.tokens);
        let block = blocks
            .into_iter()
            .find(|block| block.is_output == is_output)?;
        Some(text(&shader.code.tokens[block.members]))
    };
    let is_plain =
        |word: &String| PLAIN.split(' ').any(|plain| plain == word) || word.parse::<u32>().is_ok();

    let mut all = shaders
        .iter()
        .flat_map(|shader| [members(shader, true), members(shader, false)])
        .flatten();
    let are_plain = all.all(|words| words.iter().all(is_plain));
    let differ = |pair: &[Shader]| {
        pair[1].stage != Stage::Fragment && members(&pair[0], true) != members(&pair[1], false)
    };
    are_plain && shaders.windows(2).any(differ)
}

/// Leaves only the sizes that a stage gives to its output distances.
fn remove_per_vertex_blocks(shader: &mut Shader) {
    let tokens = &mut shader.code.tokens;

    for block in per_vertex_blocks(tokens).into_iter().rev() {
        let mut sizes = Vec::new();
        if block.is_output && shader.stage != Stage::Control {
            for member in tokens[block.members].split_inclusive(|token| token.is(";")) {
                if member.iter().any(|token| token.text.parse::<u32>().is_ok()) {
                    sizes.push(tokens[block.tokens.start].clone());
                    sizes.extend_from_slice(member);
                }
            }
        }

        let end = block.tokens.end.min(tokens.len());
        blank(&mut tokens[block.tokens.start..end]);
        tokens.splice(end..end, sizes);
    }
    sweep(tokens);
}
