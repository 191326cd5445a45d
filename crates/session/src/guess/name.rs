//! What a variable's name says.

use glsl::stage_detection::words_of;

/// A clue of so few letters counts only as a whole word.
const SHORT: usize = 4;

#[derive(Clone)]
pub struct Name {
    pub words: Vec<String>,
    /// The same with nothing between them.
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

    /// Only the last member of a name such as `lights[0].color`.
    pub fn of_member(name: &str) -> Self {
        Self::new(name.rsplit('.').next().unwrap_or(name))
    }

    /// Whether it has any of some clues, which have spaces between them.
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

    /// Whether it has one of them anywhere, even inside a word.
    pub fn contains(&self, clues: &str) -> bool {
        clues
            .split_whitespace()
            .any(|clue| self.joined.contains(clue))
    }

    /// Its words, without a prefix such as the `u` of `uTime` or a number.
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

    /// Whether, but for a prefix, it is one of these words and no more.
    pub fn is(&self, words: &str) -> bool {
        let core = self.core().concat();
        words.split_whitespace().any(|word| word == core)
    }
}
