//! Matches variable names against keywords ("clues").

use glsl::stage_detection::words_of;

/// A clue of at most this many letters matches only a whole word.
const SHORT: usize = 4;

#[derive(Clone)]
pub struct Name {
    pub words: Vec<String>,
    /// The words concatenated, with no separator.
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

    /// Parses only the last member of a name such as `lights[0].color`.
    pub fn of_member(name: &str) -> Self {
        Self::new(name.rsplit('.').next().unwrap_or(name))
    }

    /// Whether the name has any of the space-separated `clues`. A short clue must be a whole word or its
    /// plural.
    pub fn says(&self, clues: &str) -> bool {
        clues.split_whitespace().any(|clue| {
            if clue.len() > SHORT {
                self.joined.contains(clue)
            } else {
                self.words
                    .iter()
                    .any(|word| word == clue || word.strip_suffix('s') == Some(clue))
            }
        })
    }

    /// Whether the name has any of the space-separated `clues` anywhere, even inside a word.
    pub fn contains(&self, clues: &str) -> bool {
        clues
            .split_whitespace()
            .any(|clue| self.joined.contains(clue))
    }

    /// Returns the name's words, without numbers or a prefix such as the `u` of `uTime`.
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

    /// Whether the name, without its prefix and numbers, equals one of the space-separated `words`.
    pub fn is(&self, words: &str) -> bool {
        let core = self.core().concat();
        words.split_whitespace().any(|word| word == core)
    }
}
