//! GLSL as written for Vulkan, for OpenGL ES or for a later OpenGL than the driver's.
//!
//! These differ in their grammar, so their tokens are changed before they are parsed. Each new
//! token has the place of one that it stands for.

mod interfaces;
mod separate_samplers;
mod vulkan;

pub use interfaces::reconcile;

use gl_types::Compiler;

use super::Options;
use super::lexer::{self, Token};
use super::preprocess::Preprocessed;

/// Words with which a shader that has no `#version` shows that its host gives it a late one.
const LATE_WORDS: [&str; 8] = [
    "binding",
    "std430",
    "atomic_uint",
    "imageLoad",
    "imageStore",
    "local_size_x",
    "location",
    "textureQueryLevels",
];

/// The version that has all that OpenGL ES 3.2 and Vulkan's GLSL share with OpenGL's.
const LATE_VERSION: u32 = 450;

pub fn translate(code: &mut Preprocessed, options: &Options) {
    code.has_descriptor_sets = vulkan::strip_layouts(&mut code.tokens, &options.defines);
    separate_samplers::combine(&mut code.tokens);
    rename_built_ins(&mut code.tokens);
    sweep(&mut code.tokens);
}

/// The version that the driver is to be given.
pub fn version_for(code: &Preprocessed, compiler: &Compiler) -> u32 {
    let uses_late_words = || {
        code.tokens
            .iter()
            .any(|token| LATE_WORDS.contains(&&*token.text))
    };
    let wanted = match code.version {
        Some(version) if matches!(version.number, 310 | 320) => LATE_VERSION,
        Some(version) => version.number,
        None if uses_late_words() => LATE_VERSION,
        None => 110,
    };
    wanted.min(compiler.version).max(400)
}

fn rename_built_ins(tokens: &mut [Token]) {
    for token in tokens {
        let text = match &*token.text {
            "gl_VertexIndex" => "gl_VertexID",
            "gl_InstanceIndex" => "gl_InstanceID",
            // A scene has no draw that is one of several, and none with a base.
            "gl_DrawID" | "gl_DrawIDARB" | "gl_BaseVertex" | "gl_BaseVertexARB"
            | "gl_BaseInstance" | "gl_BaseInstanceARB" | "gl_ViewIndex" => "0",
            "nonuniformEXT" => "",
            _ => continue,
        };
        *token = standing_for(token, text);
    }
}

/// A token of other text in the same place. With no text, it is nothing to the parser.
fn standing_for(original: &Token, text: &str) -> Token {
    let lexed = lexer::lines(text, 0).concat();
    Token {
        kind: lexed.first().map_or(original.kind, |token| token.kind),
        text: text.into(),
        place: original.place,
    }
}

/// The index of the bracket that closes the one at `open`.
fn closing(tokens: &[Token], open: usize) -> Option<usize> {
    let mut depth = 0;
    for (index, token) in tokens.iter().enumerate().skip(open) {
        match &*token.text {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth -= 1,
            _ => {}
        }
        if depth == 0 {
            return Some(index);
        }
    }
    None
}

/// Marks tokens for `sweep`.
fn blank(tokens: &mut [Token]) {
    for token in tokens {
        token.text = "".into();
    }
}

fn sweep(tokens: &mut Vec<Token>) {
    tokens.retain(|token| !token.text.is_empty());
}

/// The tokens between the commas that are in no bracket.
fn split_at_commas(tokens: &[Token]) -> Vec<&[Token]> {
    let mut depth = 0;
    let is_separator = |token: &Token| {
        depth +=
            i32::from(token.is("(") || token.is("[")) - i32::from(token.is(")") || token.is("]"));
        depth == 0 && token.is(",")
    };
    tokens.split(is_separator).collect()
}
