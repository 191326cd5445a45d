//! Changes to a stage's tokens, kept apart from them so that every token still knows where it came
//! from.

use std::ops::Range;

use rustc_hash::FxHashMap;

/// What is written out for one token.
#[derive(Clone, Default)]
pub struct Edit {
    pub before: String,
    /// What stands in its place, if anything does.
    pub text: Option<String>,
    pub after: String,
}

/// By the index of the token.
#[derive(Clone, Default)]
pub struct Edits(FxHashMap<usize, Edit>);

impl Edits {
    pub fn get(&self, token: usize) -> Option<&Edit> {
        self.0.get(&token)
    }

    pub fn replace(&mut self, token: usize, text: impl Into<String>) {
        self.0.entry(token).or_default().text = Some(text.into());
    }

    pub fn replace_all(&mut self, tokens: &[usize], text: &str) {
        for &token in tokens {
            self.replace(token, text);
        }
    }

    pub fn remove(&mut self, tokens: Range<usize>) {
        let removal = Edit {
            text: Some(String::new()),
            ..Edit::default()
        };
        for token in tokens {
            self.0.insert(token, removal.clone());
        }
    }

    /// Puts text before a token, outside whatever is there already.
    pub fn prepend(&mut self, token: usize, text: &str) {
        self.0.entry(token).or_default().before.insert_str(0, text);
    }

    /// Puts text after a token, outside whatever is there already.
    pub fn append(&mut self, token: usize, text: &str) {
        self.0.entry(token).or_default().after.push_str(text);
    }

    pub fn wrap(&mut self, tokens: &Range<usize>, before: &str, after: &str) {
        self.prepend(tokens.start, before);
        self.append(tokens.end - 1, after);
    }
}
