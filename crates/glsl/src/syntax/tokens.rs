//! Handles to the tokens of a preprocessed stage.

use std::sync::Arc;

/// A handle to one token of a stage. Handles compare in token order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TokenId(u32);

impl TokenId {
    pub(crate) const END: Self = Self(u32::MAX);

    pub(crate) fn from_index(index: usize) -> Self {
        Self(index as u32)
    }

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    pub fn next(self) -> Self {
        Self(self.0 + 1)
    }

    pub fn previous(self) -> Self {
        Self(self.0.saturating_sub(1))
    }

    /// Returns the range from this token to `end`, exclusive.
    pub fn until(self, end: Self) -> TokenRange {
        TokenRange { start: self, end }
    }

    /// Returns the range from this token to `last`, inclusive.
    pub fn through(self, last: Self) -> TokenRange {
        self.until(last.next())
    }
}

/// A range of consecutive tokens, which may be empty.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct TokenRange {
    pub start: TokenId,
    /// One past the last token.
    pub end: TokenId,
}

impl TokenRange {
    pub fn last(self) -> TokenId {
        self.end.previous()
    }

    pub fn len(self) -> usize {
        self.end.index().saturating_sub(self.start.index())
    }

    pub fn is_empty(self) -> bool {
        self.end <= self.start
    }

    pub fn contains(self, token: TokenId) -> bool {
        self.start <= token && token < self.end
    }

    pub fn iter(self) -> impl DoubleEndedIterator<Item = TokenId> + Clone {
        (self.start.0..self.end.0).map(TokenId)
    }
}

impl From<TokenId> for TokenRange {
    fn from(token: TokenId) -> Self {
        token.through(token)
    }
}

/// An identifier, with the token that it came from.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: Arc<str>,
    pub token: TokenId,
}

impl Name {
    pub fn is(&self, text: &str) -> bool {
        &*self.text == text
    }
}
