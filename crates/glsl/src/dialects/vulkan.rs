//! Vulkan's layout qualifiers: descriptor sets, push constants and specialisation constants.

use super::{closing, split_at_commas, standing_for};
use crate::HostMacro;
use crate::lexer::{self, Token};

const VULKAN_ITEMS: [&str; 4] = ["set", "push_constant", "constant_id", "scalar"];

fn is_named(item: &[Token], name: &str) -> bool {
    item.first().is_some_and(|first| first.is(name))
}

/// Takes them out, which leaves ordinary uniforms and constants. A macro `CONSTANT_ID_n` gives the
/// constant of that number its value. Says whether there was a descriptor set.
pub fn strip_layouts(tokens: &mut Vec<Token>, macros: &[HostMacro]) -> bool {
    let mut output = Vec::with_capacity(tokens.len());
    let mut has_sets = false;
    let mut specialised: Option<&str> = None;
    let mut at = 0;

    while let Some(token) = tokens.get(at) {
        let opens_layout =
            token.is("layout") && tokens.get(at + 1).is_some_and(|next| next.is("("));
        if opens_layout {
            let Some(close) = closing(tokens, at + 1) else {
                return false;
            };
            let items = split_at_commas(&tokens[at + 2..close]);
            has_sets |= items.iter().any(|item| is_named(item, "set"));
            specialised = specialised.or_else(|| specialisation(&items, macros));
            output.extend(without_vulkan_items(&tokens[at..=close], &items));
            at = close + 1;
            continue;
        }

        output.push(token.clone());
        at += 1;
        if let Some(value) = specialised.take_if(|_| token.is("=")) {
            let value = lexer::lines(value, 0).concat();
            output.extend(value.iter().map(|part| standing_for(token, &part.text)));
            at += tokens[at..]
                .iter()
                .take_while(|token| !token.is(";"))
                .count();
        }
    }

    *tokens = output;
    has_sets
}

fn specialisation<'a>(items: &[&[Token]], macros: &'a [HostMacro]) -> Option<&'a str> {
    let item = items.iter().find(|item| is_named(item, "constant_id"))?;
    let name = format!("CONSTANT_ID_{}", item.last()?.text);
    macros
        .iter()
        .rfind(|defined| defined.name == name)
        .map(|defined| defined.text.as_str())
}

/// `layout` is the whole qualifier, and `items` are what is between its brackets.
fn without_vulkan_items(layout: &[Token], items: &[&[Token]]) -> Vec<Token> {
    // OpenGL has no uniform block of `std430`.
    let is_push_constant = items.iter().any(|item| is_named(item, "push_constant"));
    let is_kept = |item: &&&[Token]| {
        let is_vulkan = VULKAN_ITEMS.iter().any(|name| is_named(item, name));
        !(is_vulkan || (is_push_constant && is_named(item, "std430")))
    };
    let kept: Vec<&[Token]> = items.iter().filter(is_kept).copied().collect();

    if kept.len() == items.len() {
        return layout.to_vec();
    }
    if kept.is_empty() {
        return Vec::new();
    }

    let mut tokens = layout[..2].to_vec();
    tokens.extend(kept.join(&standing_for(&layout[0], ",")));
    tokens.extend(layout.last().cloned());
    tokens
}
