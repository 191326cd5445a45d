//! Writes the values and points that the user has edited in the window back to a scene or `.bpt` file,
//! leaving every other byte unchanged.
//!
//! The work has three steps. `points_of_draw` and `points_of_nets` find where each point's numbers are written.
//! `WrittenPoint::moved_to` and `set_initial_value` turn an edit into `Replacement`s, whose ranges refer to the decoded
//! text. `rewritten` maps those ranges to the file's own bytes and applies them.
//!
//! A `.bpt` file lists Bézier control *nets*, the grids of control points of patches. A *setting* is a value that the
//! user can change, such as the slider `uLevel <1 4 64>`.

use std::fs;
use std::ops::Range;
use std::sync::Arc;

use diagnostics::{Code, Diagnostic, Result, Source, limits};
use files::{Encoding, gallery};
use glam::Vec3;

use super::{Control, Draw, Geometry, Setting, lexer};

/// New text for a byte range of a source.
#[derive(Clone, PartialEq)]
pub struct Replacement {
    pub range: Range<usize>,
    pub text: String,
}

/// The files to change, each with its replacements.
#[derive(Default)]
pub struct Changes(pub Vec<(Arc<Source>, Vec<Replacement>)>);

impl Changes {
    pub fn add(
        &mut self,
        source: &Arc<Source>,
        replacements: impl IntoIterator<Item = Replacement>,
    ) {
        for replacement in replacements {
            match self.0.iter_mut().find(|(own, _)| own.path == source.path) {
                // Two draws may share a file.
                Some((_, earlier)) if earlier.contains(&replacement) => {}
                Some((_, earlier)) => earlier.push(replacement),
                None => self.0.push((source.clone(), vec![replacement])),
            }
        }
    }
}

/// A point, with the locations of its coordinates in the source file.
#[derive(Clone)]
pub struct WrittenPoint {
    pub position: Vec3,
    /// The byte ranges of x, y and z. An omitted z has an empty range just after y.
    ranges: [Range<usize>; 3],
}

/// Formats a number with at most six significant digits.
pub fn number_text(number: f64) -> String {
    // Adding zero turns -0 into 0.
    (format!("{number:.5e}").parse().unwrap_or(number) + 0.0).to_string()
}

impl WrittenPoint {
    fn of(source: &Arc<Source>, words: &[&str]) -> Option<Self> {
        let numbers: Vec<f64> = words
            .iter()
            .map(|word| lexer::number_without_junk(word))
            .collect::<Option<_>>()?;
        let range = |axis: usize| source.span_of(words[axis]).range;

        match numbers[..] {
            [x, y] => Some(Self {
                position: Vec3::new(x as f32, y as f32, 0.0),
                ranges: [range(0), range(1), range(1).end..range(1).end],
            }),
            // Any w other than 1 would scale the position, so such points cannot be edited.
            [x, y, z] | [x, y, z, 1.0] => Some(Self {
                position: Vec3::new(x as f32, y as f32, z as f32),
                ranges: [0, 1, 2].map(range),
            }),
            _ => None,
        }
    }

    /// Returns the replacements that move the point to `place`. Unchanged coordinates keep their original
    /// text.
    pub fn moved_to(&self, place: Vec3) -> impl Iterator<Item = Replacement> {
        (0..3)
            .filter(move |&axis| place[axis] != self.position[axis])
            .map(move |axis| {
                let range = self.ranges[axis].clone();
                let gap = if range.is_empty() { " " } else { "" };
                Replacement {
                    range,
                    text: format!("{gap}{}", number_text(place[axis].into())),
                }
            })
    }
}

/// Returns the vertices of a draw that are written in the scene file itself.
pub fn points_of_draw(draw: &Draw) -> Vec<WrittenPoint> {
    let source = &draw.span.source;
    let mut commands = lexer::commands(&source.text[draw.span.range.start..]);
    let (Geometry::Immediate(_), Some(first)) = (&draw.geometry, commands.next()) else {
        return Vec::new();
    };

    let is = |words: &[&str], command: &str| words[0].to_lowercase().starts_with(command);
    // A list such as `Triangles [x y z] …`. As in the parser, a group of more than four numbers is several vertices.
    if !is(&first, "glbegin") {
        let groups = first[1..].split(|word| lexer::is_bracket(word));
        let vertices = groups.flat_map(|group| group.chunks(if group.len() > 4 { 3 } else { 4 }));
        return vertices
            .filter_map(|words| WrittenPoint::of(source, words))
            .collect();
    }

    let vertices = commands
        .take_while(|words| !is(words, "glend") && !is(words, "glbegin"))
        .filter(|words| is(words, "glvertex"));
    let point = |words: Vec<&str>| {
        let numbers: Vec<&str> = lexer::without_brackets(&words[1..])
            .into_iter()
            .filter(|word| *word != ";")
            .collect();
        WrittenPoint::of(source, &numbers)
    };
    vertices.filter_map(point).collect()
}

/// Returns the control points of a `.bpt` file whose nets each have `points_per_net` points.
pub fn points_of_nets(source: &Arc<Source>, points_per_net: usize) -> Vec<WrittenPoint> {
    let lines = source
        .text
        .lines()
        .map(|line| line.split('#').next().unwrap_or_default());
    // The file is a count of nets, and then for each net its two degrees and its points.
    let words: Vec<&str> = lines.flat_map(str::split_whitespace).skip(1).collect();

    let after_degrees = words
        .chunks_exact(2 + 3 * points_per_net)
        .map(|net| &net[2..]);
    after_degrees
        .flat_map(|net| net.chunks(3))
        .filter_map(|words| WrittenPoint::of(source, words))
        .collect()
}

/// Returns the replacements that make `value` the setting's initial value. Returns `None` if a changed
/// component has no corresponding number in the text.
pub fn set_initial_value(setting: &Setting, value: &[f64]) -> Option<Vec<Replacement>> {
    let source = &setting.span.source;
    let command = lexer::commands(&source.text[setting.span.range.start..]).next()?;
    // The span starts at the setting's name, or at the value if it has none, as on an `OuterLevels` line.
    let is_name = lexer::number(command[0]).is_none() && !lexer::is_bracket(command[0]);
    let after_name = command[usize::from(is_name)..]
        .iter()
        .copied()
        .filter(|word| *word != "=" && !lexer::is_bracket(word));
    let mut words: Vec<&str> = after_name
        .take_while(|word| lexer::number(word).is_some())
        .collect();
    // A slider is `<min initial max>`, so skip its minimum.
    if matches!(setting.control, Control::Slider { .. }) && !words.is_empty() {
        words.remove(0);
    }

    let changed = value
        .iter()
        .zip(&setting.value)
        .enumerate()
        .filter(|(_, (new, old))| new != old);
    changed
        .map(|(index, (&new, &old))| {
            let word = words
                .get(index)
                .filter(|word| lexer::number_without_junk(word) == Some(old))?;
            // A value that was written as `true` or `false` keeps that form.
            let is_truth = word.starts_with(char::is_alphabetic) && (new == 0.0 || new == 1.0);
            let text = if is_truth {
                (new == 1.0).to_string()
            } else {
                number_text(new)
            };
            Some(Replacement {
                range: source.span_of(word).range,
                text,
            })
        })
        .collect()
}

/// Applies `replacements` to `text`. They may be in any order, but must not overlap.
pub fn replaced(text: &str, mut replacements: Vec<Replacement>) -> String {
    replacements.sort_by_key(|replacement| (replacement.range.start, replacement.range.end));

    let mut result = String::new();
    let mut next = 0;
    for Replacement { range, text: new } in replacements {
        result.extend([&text[next..range.start], &new]);
        next = range.end;
    }
    result + &text[next..]
}

/// Maps each byte offset in `clean`, a source's normalised text, to its offset in `raw`, the file's original
/// text, whose line endings may differ.
fn original_offsets(raw: &str, clean: &str) -> Vec<usize> {
    let mut rest = raw.char_indices().peekable();
    let mut places = Vec::new();
    for character in clean.chars() {
        // Normalising removes byte-order marks, which the search skips, and turns each line ending into one `\n`.
        let is_it =
            |&(_, own): &(usize, char)| own == character || (own == '\r' && character == '\n');
        let (place, own) = rest.find(is_it).unwrap_or((raw.len(), character));
        places.extend(place..place + character.len_utf8());

        let ending = ["\r\r\n", "\r\n"]
            .into_iter()
            .find(|ending| own == '\r' && raw[place..].starts_with(ending));
        for _ in 1..ending.map_or(1, str::len) {
            rest.next();
        }
    }
    places
}

/// Returns the contents of a source's file with `replacements` applied, in its original encoding. Fails if
/// the file has changed since it was read.
pub fn rewritten(source: &Source, mut replacements: Vec<Replacement>) -> Result<Vec<u8>> {
    let path = &source.path;
    let refusal = |why: &str, help: &str| {
        Diagnostic::error(Code::Usage, format!("`{}` {why}", path.display())).help(help)
    };
    if gallery::holds(path) {
        return Err(refusal(
            "is part of the built-in gallery, and cannot be changed",
            "copy the scene out first, with `tesslab new DIR --from NAME`",
        ));
    }
    if fs::metadata(path).is_ok_and(|metadata| metadata.permissions().readonly()) {
        return Err(refusal(
            "is read-only",
            "make it writable, or work on a copy",
        ));
    }

    let bytes = files::read(path, limits::TEXT_BYTES)?;
    if files::decode(bytes.clone()).ok().as_ref() != Some(&source.text) {
        return Err(refusal(
            "has changed since it was read",
            "review its new contents, and then write back again",
        ));
    }

    let encoding = Encoding::of(&bytes);
    let raw = encoding.decode(bytes.clone());
    let offsets = original_offsets(&raw, &source.text);
    for Replacement { range, .. } in &mut replacements {
        // Map the range's last byte, not the one after it, so that the range takes in nothing that normalising removed.
        // An empty range is an insertion after that byte.
        let end = offsets[range.end - 1] + 1;
        let start = if range.start == range.end {
            end
        } else {
            offsets[range.start]
        };
        *range = start..end;
    }

    // If decoding and encoding do not give back the same bytes, writing would change more than the replacements.
    let is_faithful = encoding.encode(&raw) == Some(bytes);
    match encoding.encode(&replaced(&raw, replacements)) {
        Some(encoded) if is_faithful => Ok(encoded),
        _ => Err(refusal(
            "cannot be rewritten in its encoding without loss",
            "save it again as UTF-8",
        )),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::parse;
    use diagnostics::Report;

    const SCENE: &str = "# é\r\nProgram P gain <0 0.50 2> on <false>\r\nglBegin gl_points\r\n\tglVertex 1.0 2.0\r\nglEnd\r\n";

    #[test]
    fn only_the_moved_numbers_change_in_any_encoding_and_never_over_another_edit() {
        for encoding in [Encoding::Utf8, Encoding::Utf16Le, Encoding::Windows1252] {
            let folder = tempfile::tempdir().unwrap();
            let path = folder.path().join("a.glib");
            fs::write(&path, encoding.encode(SCENE).unwrap()).unwrap();
            let source = files::read_text(&path, limits::TEXT_BYTES).unwrap();
            let scene = parse(&source, &mut Report::default());

            let points = points_of_draw(scene.draws.values().next().unwrap());
            let mut changes: Vec<_> = points[0].moved_to(Vec3::new(1.0, -0.25, 3.0)).collect();
            for setting in scene.settings.values() {
                changes.extend(set_initial_value(setting, &[1.0]).unwrap());
            }

            let wanted = SCENE
                .replace("0.50", "1")
                .replace("false", "true")
                .replace("2.0", "-0.25 3");
            assert_eq!(
                rewritten(&source, changes.clone()).ok(),
                encoding.encode(&wanted)
            );

            fs::write(&path, SCENE.replace("gain", "loss")).unwrap();
            assert!(
                rewritten(&source, changes)
                    .unwrap_err()
                    .message()
                    .contains("has changed")
            );
        }
    }
}
