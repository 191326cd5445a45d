//! Converts between byte offsets and the protocol's positions, whose columns count UTF-16 code units.

use std::sync::Arc;

use diagnostics::{Source, Span};
use gen_lsp_types::{Position, Range};

pub fn utf16_length(text: &str) -> u32 {
    text.encode_utf16().count() as u32
}

pub fn position_at(source: &Arc<Source>, offset: usize) -> Position {
    let line_start = source.line_around(offset).start;
    Position {
        line: source.span(offset..offset).line() as u32 - 1,
        character: utf16_length(&source.text[line_start..offset]),
    }
}

pub fn range_of(span: &Span) -> Range {
    Range {
        start: position_at(&span.source, span.range.start),
        end: position_at(&span.source, span.range.end),
    }
}

/// Returns the offset of a position. One past the end of its line, or of the text, means that end.
pub fn offset_of(text: &str, position: Position) -> usize {
    let line_start: usize = text
        .split_inclusive('\n')
        .take(position.line as usize)
        .map(str::len)
        .sum();
    let line = text[line_start..].split('\n').next().unwrap_or_default();

    let mut units = 0;
    let is_past = |(_, character): &(usize, char)| {
        units += character.len_utf16() as u32;
        units > position.character
    };
    line_start
        + line
            .char_indices()
            .find(is_past)
            .map_or(line.len(), |(offset, _)| offset)
}

/// The lines of a text that an edit changed, which tells where the other lines have moved to.
pub struct ChangedLines {
    /// The lines that were replaced. It is empty if lines were only inserted.
    old: std::ops::Range<u32>,
    new_end: u32,
}

impl ChangedLines {
    pub fn between(old: &str, new: &str) -> Self {
        let (old, new): (Vec<&str>, Vec<&str>) =
            (old.split('\n').collect(), new.split('\n').collect());
        let above = old
            .iter()
            .zip(&new)
            .take_while(|(one, other)| one == other)
            .count();
        let below = old[above..]
            .iter()
            .rev()
            .zip(new[above..].iter().rev())
            .take_while(|(one, other)| one == other)
            .count();
        Self {
            old: above as u32..(old.len() - below) as u32,
            new_end: (new.len() - below) as u32,
        }
    }

    /// Moves a line's number to where that line is now. Returns `false` if the line itself was changed.
    pub fn follow(&self, line: &mut u32) -> bool {
        let is_kept = !self.old.contains(line);
        if *line >= self.old.end {
            *line = *line - self.old.end + self.new_end;
        }
        is_kept
    }

    pub fn follow_range(&self, range: &mut Range) -> bool {
        self.follow(&mut range.start.line) && self.follow(&mut range.end.line)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_utf16_units() {
        // `é` is two bytes and one unit, and the emoji is four bytes and two units.
        let source = Source::new("a", "one\né🌊x\n");
        for (offset, line, character) in [(0, 0, 0), (4, 1, 0), (6, 1, 1), (10, 1, 3), (12, 2, 0)] {
            assert_eq!(position_at(&source, offset), Position { line, character });
            assert_eq!(
                offset_of(&source.text, Position { line, character }),
                offset
            );
        }
    }

    #[test]
    fn a_position_that_is_not_in_the_text_is_moved_into_it() {
        let offset = |line, character| offset_of("one\n🌊", Position { line, character });
        assert_eq!([offset(0, 9), offset(1, 1), offset(7, 0)], [3, 4, 8]);
    }

    #[test]
    fn lines_follow_an_edit() {
        let moved = |new: &str| {
            let changed = ChangedLines::between("a\nb\nc", new);
            [0, 1, 2].map(|mut line| changed.follow(&mut line).then_some(line))
        };
        assert_eq!(moved("a\nnew\nb\nc"), [Some(0), Some(2), Some(3)]);
        assert_eq!(moved("a\nB\nc"), [Some(0), None, Some(2)]);
        assert_eq!(moved("b\nc"), [None, Some(0), Some(1)]);
    }
}
