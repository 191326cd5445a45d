//! Finds the call that the cursor is inside. It reads tokens, because a call that is half typed has no node in the tree.

use std::sync::Arc;

use glsl::lexer::{self, TokenKind};

pub struct OpenCall {
    /// The name before the parenthesis, which may also be a keyword such as `layout`.
    pub name: Arc<str>,
    /// The position of the cursor's argument.
    pub argument: usize,
}

/// Returns the innermost call that is still open at the end of `text`.
pub fn at_end_of(text: &str) -> Option<OpenCall> {
    let tokens = lexer::tokens(text);
    let mut depth = 0_usize;
    let mut argument = 0;
    for (index, token) in tokens.iter().enumerate().rev() {
        match &*token.text {
            ";" | "{" | "}" => return None,
            ")" | "]" => depth += 1,
            "(" | "[" if depth > 0 => depth -= 1,
            "," if depth == 0 => argument += 1,
            "(" | "[" => match index.checked_sub(1).map(|before| &tokens[before]) {
                Some(name) if name.kind == TokenKind::Name && token.is("(") => {
                    return Some(OpenCall {
                        name: name.text.clone(),
                        argument,
                    });
                }
                // These brackets only group or index, so a call may be open further out.
                _ => argument = 0,
            },
            _ => {}
        }
    }
    None
}
