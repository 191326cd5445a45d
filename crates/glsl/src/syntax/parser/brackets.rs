//! Pairs each opening bracket with the one that closes it.

use crate::lexer::Token;
use crate::syntax::tokens::TokenId;

/// For each token that opens a bracket, the token that closes it, if any does.
pub struct Brackets(Vec<Option<TokenId>>);

impl Brackets {
    pub fn of(tokens: &[Token]) -> Self {
        let mut closers = vec![None; tokens.len()];
        let mut open: Vec<usize> = Vec::new();

        for (index, token) in tokens.iter().enumerate() {
            let opener = match &*token.text {
                "(" | "[" | "{" => {
                    open.push(index);
                    continue;
                }
                ")" => "(",
                "]" => "[",
                "}" => "{",
                _ => continue,
            };

            // A brace closes its block even if a parenthesis inside was never closed.
            if opener == "{" {
                while open.pop_if(|inner| !tokens[*inner].is("{")).is_some() {}
            }
            if let Some(opening) = open.pop_if(|innermost| tokens[*innermost].is(opener)) {
                closers[opening] = Some(TokenId::from_index(index));
            }
        }
        Self(closers)
    }

    pub fn closing(&self, opening: TokenId) -> Option<TokenId> {
        *self.0.get(opening.index())?
    }
}
