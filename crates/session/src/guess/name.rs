//! Matches variable names against keywords, to guess what the variables are for.

use glsl::stage_detection::words_of;

/// A keyword of up to this many letters matches only a complete word. A longer one matches anywhere
/// in the name.
const SHORT: usize = 4;

/// An identifier split into words for keyword matching.
#[derive(Clone)]
pub struct Name {
    pub words: Vec<String>,
    /// The words concatenated, with no separators.
    joined: String,
}

impl Name {
    pub fn new(name: &str) -> Self {
        let words = words_of(name);
        Self {
            joined: words.concat(),
            words,
        }
    }

    /// Creates a `Name` from only the last member of a path, such as the `color` of
    /// `lights[0].color`.
    pub fn of_member(name: &str) -> Self {
        Self::new(name.rsplit('.').next().unwrap_or(name))
    }

    /// Returns whether the name matches any of the space-separated keywords in `keywords`. A short
    /// keyword must match a complete word or its plural; a long one may match anywhere.
    pub fn matches_any(&self, keywords: &str) -> bool {
        keywords.split_whitespace().any(|keyword| {
            if keyword.len() > SHORT {
                self.joined.contains(keyword)
            } else {
                self.words
                    .iter()
                    .any(|word| word == keyword || word.strip_suffix('s') == Some(keyword))
            }
        })
    }

    /// Returns whether any of the space-separated keywords in `keywords` occurs anywhere in the name,
    /// even inside a word.
    pub fn contains(&self, keywords: &str) -> bool {
        keywords
            .split_whitespace()
            .any(|keyword| self.joined.contains(keyword))
    }

    /// Returns the name's words, without numbers and without a conventional prefix such as the `u`
    /// of `uTime`.
    pub fn core(&self) -> Vec<&str> {
        let mut words: Vec<&str> = self.words.iter().map(String::as_str).collect();
        words.retain(|word| word.parse::<u32>().is_err());
        if words.len() > 1
            && matches!(
                words[0],
                "u" | "g" | "i" | "f" | "a" | "ci" | "gl" | "in" | "un" | "uf" | "uniform"
            )
        {
            words.remove(0);
        }
        words
    }

    /// Returns whether the entire name, apart from numbers and a prefix, equals one of the
    /// space-separated `words`.
    pub fn is(&self, words: &str) -> bool {
        let core = self.core().concat();
        words.split_whitespace().any(|word| word == core)
    }
}
