//! Edits to a stage's tokens. They are stored separately, so that every token keeps its source location.

use rustc_hash::FxHashMap;

use crate::analysis::Module;
use crate::syntax::{TokenId, TokenRange};

/// The changes to one token: text to insert before and after it, and an optional replacement.
#[derive(Clone, Default)]
pub struct Edit {
    pub before: String,
    /// The replacement text, or `None` to keep the token.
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

    /// Returns the text that a token will be emitted as, without the text inserted before and after it.
    pub fn text<'a>(&'a self, module: &'a Module, token: TokenId) -> &'a str {
        let edited = self.get(token).and_then(|edit| edit.text.as_deref());
        edited.unwrap_or(&module.token(token).text)
    }

    /// Returns [`Self::text`] for each token in a range, joined with spaces.
    pub fn text_of(&self, module: &Module, tokens: TokenRange) -> String {
        let texts: Vec<&str> = tokens
            .iter()
            .map(|token| self.text(module, token))
            .collect();
        texts.join(" ")
    }

    /// Replaces a whole range of tokens with `text`.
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

    /// Removes tokens, along with any text already inserted before or after them.
    pub fn remove(&mut self, tokens: impl Into<TokenRange>) {
        let removal = Edit {
            text: Some(String::new()),
            ..Edit::default()
        };
        for token in tokens.into().iter() {
            self.0.insert(token, removal.clone());
        }
    }

    /// Inserts text before a token, ahead of any text already inserted there.
    pub fn prepend(&mut self, token: TokenId, text: &str) {
        self.0.entry(token).or_default().before.insert_str(0, text);
    }

    /// Inserts text after a token, following any text already inserted there.
    pub fn append(&mut self, token: TokenId, text: &str) {
        self.0.entry(token).or_default().after.push_str(text);
    }

    pub fn wrap(&mut self, tokens: TokenRange, before: &str, after: &str) {
        self.prepend(tokens.start, before);
        self.append(tokens.last(), after);
    }
}
