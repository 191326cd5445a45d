//! Finds the commands and words of a scene by their place in its text.

use std::ops::Range;

use diagnostics::Span;
use scene::vocabulary::{self, Usage};
use scene::{Binding, ProgramId, Scene};

use crate::Kind;

/// The commands whose first argument gives something a name, and what that is.
const DECLARING: [(&str, Kind); 13] = [
    ("Program", Kind::Section),
    ("Pass", Kind::Section),
    ("Case", Kind::Section),
    ("Define", Kind::Macro),
    ("Buffer", Kind::Variable),
    ("TexStorage", Kind::Variable),
    ("TexImage", Kind::Variable),
    ("TexBuffer", Kind::Variable),
    ("TextureView", Kind::Variable),
    ("Framebuffer", Kind::Variable),
    ("Camera", Kind::Variable),
    ("BeginQuery", Kind::Variable),
    ("Attribute", Kind::Variable),
];

/// A line that gives a name to a program, a buffer, a texture or the like.
pub struct Declaration {
    /// The command, as the manual spells it.
    pub command: &'static str,
    pub kind: Kind,
    pub name: Span,
    /// The whole command.
    pub extent: Range<usize>,
}

/// Returns each of a scene's commands, as the spans of its words.
pub fn commands(scene: &Scene) -> impl Iterator<Item = Vec<Span>> {
    scene::commands(&scene.source.text).map(|words| {
        words
            .iter()
            .map(|word| scene.source.span_of(word))
            .collect()
    })
}

pub fn declarations(scene: &Scene) -> impl Iterator<Item = Declaration> {
    commands(scene).filter_map(|words| {
        let (command, kind, name) = match words[0].text() {
            word if word.eq_ignore_ascii_case("DefineFor") => {
                ("DefineFor", Kind::Macro, words.get(2)?)
            }
            word => {
                let &(command, kind) = DECLARING
                    .iter()
                    .find(|(command, _)| command.eq_ignore_ascii_case(word))?;
                (command, kind, words.get(1)?)
            }
        };
        Some(Declaration {
            command,
            kind,
            name: name.clone(),
            extent: words[0].range.start..words.last()?.range.end,
        })
    })
}

pub fn touches(span: &Span, offset: usize) -> bool {
    (span.range.start..=span.range.end).contains(&offset)
}

/// Returns the word at an offset, and its position in its command.
pub fn word_at(scene: &Scene, offset: usize) -> Option<(Span, usize)> {
    commands(scene).find_map(|mut words| {
        let position = words
            .iter()
            .position(|word| touches(word, offset) && !scene::is_bracket(word.text()))?;
        Some((words.swap_remove(position), position))
    })
}

/// Returns the binding whose name is at an offset, with each program that has it.
pub fn bindings_at(scene: &Scene, offset: usize) -> impl Iterator<Item = (ProgramId, &Binding)> {
    scene.programs.iter().filter_map(move |(id, program)| {
        let mut bindings = program.bindings.iter().chain(program.block_values.iter());
        Some((id, bindings.find(|binding| touches(&binding.span, offset))?))
    })
}

/// The command that is being typed, as far as the cursor.
pub struct PartialCommand<'a> {
    /// The words before the cursor's own.
    pub finished: Vec<&'a str>,
    /// The start of the cursor's word, which may be empty so far.
    pub word_start: usize,
}

impl<'a> PartialCommand<'a> {
    /// Returns `None` if the cursor is in a comment.
    pub fn at(text: &'a str, offset: usize) -> Option<Self> {
        // With one more letter, the cursor is always at the end of a word.
        let typed = format!("{}x", &text[..offset]);
        let words = scene::commands(&typed).last()?;
        let start_of = |word: &str| word.as_ptr() as usize - typed.as_ptr() as usize;
        let (last, finished) = words.split_last()?;

        (start_of(last) + last.len() == typed.len()).then(|| Self {
            finished: finished
                .iter()
                .map(|word| &text[start_of(word)..][..word.len()])
                .collect(),
            word_start: start_of(last),
        })
    }

    pub fn usage(&self) -> Option<Usage> {
        vocabulary::usage(self.finished.first()?)
    }

    /// Returns the position of the cursor's word among the command's arguments.
    pub fn argument(&self) -> usize {
        self.finished
            .iter()
            .skip(1)
            .filter(|word| !scene::is_bracket(word))
            .count()
    }
}
