//! Changes to a stage's tokens, kept apart from them so that every token still knows where it came
//! from.

use rustc_hash::FxHashMap;

use crate::analysis::Module;
use crate::syntax::{TokenId, TokenRange};

/// What is written out for one token.
#[derive(Clone, Default)]
pub struct Edit {
    pub before: String,
    /// What stands in its place, if anything does.
    pub text: Option<String>,
    pub after: String,
}

/// The edits to one stage.
#[derive(Clone, Default)]
pub struct Edits(FxHashMap<TokenId, Edit>);

impl Edits {
    pub fn get(&self, token: TokenId) -> Option<&Edit> {
        self.0.get(&token)
    }

    /// A token as it will be written out, without what is put before and after it.
    pub fn text<'a>(&'a self, module: &'a Module, token: TokenId) -> &'a str {
        let edited = self.get(token).and_then(|edit| edit.text.as_deref());
        edited.unwrap_or(&module.token(token).text)
    }

    /// Some tokens as they will be written out, with a space between each two.
    pub fn text_of(&self, module: &Module, tokens: TokenRange) -> String {
        let texts: Vec<&str> = tokens
            .iter()
            .map(|token| self.text(module, token))
            .collect();
        texts.join(" ")
    }

    /// Writes `text` in place of all of some tokens.
    pub fn replace_range(&mut self, tokens: TokenRange, text: impl Into<String>) {
        self.remove(tokens);
        self.replace(tokens.start, text);
    }

    pub fn replace(&mut self, token: TokenId, text: impl Into<String>) {
        self.0.entry(token).or_default().text = Some(text.into());
    }

    pub fn replace_all(&mut self, tokens: &[TokenId], text: &str) {
        for &token in tokens {
            self.replace(token, text);
        }
    }

    pub fn remove(&mut self, tokens: impl Into<TokenRange>) {
        let removal = Edit {
            text: Some(String::new()),
            ..Edit::default()
        };
        for token in tokens.into().iter() {
            self.0.insert(token, removal.clone());
        }
    }

    /// Puts text before a token, outside whatever has already been put there.
    pub fn prepend(&mut self, token: TokenId, text: &str) {
        self.0.entry(token).or_default().before.insert_str(0, text);
    }

    /// Puts text after a token, outside whatever has already been put there.
    pub fn append(&mut self, token: TokenId, text: &str) {
        self.0.entry(token).or_default().after.push_str(text);
    }

    pub fn wrap(&mut self, tokens: TokenRange, before: &str, after: &str) {
        self.prepend(tokens.start, before);
        self.append(tokens.last(), after);
    }
}
