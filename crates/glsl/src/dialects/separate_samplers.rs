//! Vulkan's separate textures and samplers. Each texture becomes the sampler of its kind, and each
//! sampler an integer that nothing reads: the scene says how a texture is sampled.

use rustc_hash::FxHashSet;

use super::{blank, closing, split_at_commas, standing_for};
use crate::lexer::{Token, TokenKind};
use crate::types::Type;

fn is_sampler_type(name: &str) -> bool {
    name.contains("sampler") && Type::named(name).is_some()
}

pub fn combine(tokens: &mut [Token]) {
    let compared = remove_constructors(tokens);

    for index in 1..tokens.len() {
        let [ty, name] = [&tokens[index - 1], &tokens[index]];
        if name.kind != TokenKind::Name || name.text.is_empty() {
            continue;
        }

        if ty.is("sampler") || ty.is("samplerShadow") {
            make_integer(tokens, index - 1);
        } else if ty.text.contains("texture") {
            let suffix = if compared.contains(&*name.text) {
                "Shadow"
            } else {
                ""
            };
            let sampler = ty.text.replace("texture", "sampler") + suffix;
            if is_sampler_type(&sampler) {
                tokens[index - 1] = standing_for(ty, &sampler);
            }
        }
    }
}

/// Leaves `t` of each `sampler2D(t, s)`. Gives the textures that were made shadow samplers.
fn remove_constructors(tokens: &mut [Token]) -> FxHashSet<String> {
    let mut compared = FxHashSet::default();

    for open in 1..tokens.len() {
        if !tokens[open].is("(") || !is_sampler_type(&tokens[open - 1].text) {
            continue;
        }
        let Some(close) = closing(tokens, open) else {
            break;
        };
        let [texture @ [name, ..], _] = split_at_commas(&tokens[open + 1..close])[..] else {
            continue;
        };

        if tokens[open - 1].text.ends_with("Shadow") {
            compared.insert(name.text.to_string());
        }
        let comma = open + 1 + texture.len();
        blank(&mut tokens[open - 1..=open]);
        blank(&mut tokens[comma..=close]);
    }
    compared
}

/// Changes the type of a parameter, or of a uniform, which then loses its qualifiers.
fn make_integer(tokens: &mut [Token], ty: usize) {
    tokens[ty] = standing_for(&tokens[ty], "int");

    let in_statement = tokens[..ty]
        .iter()
        .rev()
        .take_while(|token| !matches!(&*token.text, ";" | "}" | "{"));
    let start = ty - in_statement.count();
    if tokens[start..ty].iter().any(|token| token.is("uniform")) {
        blank(&mut tokens[start..ty]);
    }
}
