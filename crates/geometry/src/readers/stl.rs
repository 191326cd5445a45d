//! Reads text and binary STL files. Their normals are often wrong, zero or NaN, so they are never decoded.

use std::path::Path;

use diagnostics::finding::{UnreadPart, UnreadParts};
use diagnostics::{Code, Diagnostic, Result, Source, limits};

use crate::model::{Connectivity, Model};
use crate::polygons::Faces;
use crate::{Attribute, Column};

const HEADER_BYTES: usize = 80;
/// A binary triangle is its normal and three corners as floats, then a 16-bit word of attributes.
const TRIANGLE_BYTES: usize = 50;
const CORNERS: std::ops::Range<usize> = 12..48;

const HELP: &str = "export it again as STL";

/// A binary STL file, split into its parts.
struct Binary<'a> {
    header: &'a [u8],
    triangles: &'a [[u8; TRIANGLE_BYTES]],
    /// The bytes after the last triangle.
    trailer: &'a [u8],
}

impl<'a> Binary<'a> {
    /// Recognises a binary file by its triangle count and length. The header is no guide: it is free text, and
    /// may start with `solid` as a text file does.
    fn of(bytes: &'a [u8]) -> Option<Self> {
        let (header, rest) = bytes.split_at_checked(HEADER_BYTES)?;
        let (count, rest) = rest.split_first_chunk::<4>()?;
        // In a text file, the count's most significant byte would be a tab or above.
        if count[3] >= b'\t' {
            return None;
        }

        let count = match u32::from_le_bytes(*count) as usize {
            // A program that streams its output cannot go back to fill in the count.
            0 => rest.len() / TRIANGLE_BYTES,
            count => count,
        };
        let (triangles, trailer) = rest.split_at_checked(count.checked_mul(TRIANGLE_BYTES)?)?;
        Some(Self {
            header,
            triangles: triangles.as_chunks().0,
            trailer,
        })
    }

    /// Returns whether the file has colours: in its header, as Materialise writes them, or in its triangles'
    /// attributes. Some programs fill those with one meaningless value, so they count only if they vary.
    fn has_colors(&self) -> bool {
        memchr::memmem::find(self.header, b"COLOR=").is_some()
            || self
                .triangles
                .array_windows()
                .any(|[one, next]| one[CORNERS.end..] != next[CORNERS.end..])
    }

    fn read(&self, unread: &mut UnreadParts) -> Result<Model> {
        let count = 3 * self.triangles.len();
        limits::VERTICES.check(count as f64)?;
        // Some programs append a few bytes of their own.
        if self.trailer.len() >= TRIANGLE_BYTES && self.trailer.iter().any(|&byte| byte != 0) {
            unread.insert(UnreadPart::TrailingData {
                bytes: self.trailer.len() as u64,
            });
        }
        if self.has_colors() {
            unread.insert(UnreadPart::StlColors);
        }

        let coordinates = self
            .triangles
            .iter()
            .flat_map(|triangle| triangle[CORNERS].as_chunks().0);
        let positions = coordinates
            .map(|&bytes| f32::from_le_bytes(bytes))
            .collect();
        Ok(Model {
            columns: vec![Column::new(Attribute::Position, 3, positions)],
            connectivity: Connectivity::Triangles((0..count as u32).collect()),
        })
    }
}

/// Collects the facets of a text STL file, which may hold several solids.
#[derive(Default)]
struct TextReader {
    positions: Vec<f32>,
    faces: Faces,
    /// The vertices of the facet that is being read.
    corners: Vec<u32>,
    /// Whether a `facet` has begun, and its `endloop` is still to come.
    is_in_facet: bool,
    /// Whether a `solid` has begun, and its `endsolid` is still to come.
    is_in_solid: bool,
}

impl TextReader {
    /// Reads a line, which usually has one keyword, but may have any number.
    fn read_line(&mut self, line: &str) -> Result<(), String> {
        let line = line.to_lowercase();
        let mut words = line.split_whitespace();
        let mut is_first = true;

        while let Some(word) = words.next() {
            match word {
                "vertex" => {
                    self.corners.push((self.positions.len() / 3) as u32);
                    for _ in 0..3 {
                        let word = words.next().ok_or("this vertex has too few numbers")?;
                        self.positions.push(coordinate(word)?);
                    }
                }
                "endloop" if self.corners.len() < 3 => {
                    return Err("this facet has fewer than three vertices".into());
                }
                "endloop" => {
                    self.faces.push(&std::mem::take(&mut self.corners));
                    self.is_in_facet = false;
                }
                "facet" if !self.corners.is_empty() => {
                    return Err("the facet before this has no `endloop`".into());
                }
                "facet" => self.is_in_facet = true,
                "outer" | "endfacet" => {}
                // A name may follow with no space, and may have any words.
                _ if word.starts_with("solid") || word.starts_with("endsolid") => {
                    self.is_in_solid = word.starts_with("solid");
                    while !words.clone().take(2).eq(["facet", "normal"]) && words.next().is_some() {
                    }
                }
                _ if is_first => return Err(format!("STL has no `{word}`")),
                // This is `loop`, or part of a normal.
                _ => {}
            }
            is_first = false;
        }
        Ok(())
    }
}

fn coordinate(word: &str) -> Result<f32, String> {
    match word.parse::<f32>() {
        Ok(number) if number.is_finite() => Ok(number),
        _ if word.contains(',') => Err(format!(
            "`{word}` has a decimal comma, where STL has a point"
        )),
        _ => Err(format!("`{word}` is not a number")),
    }
}

fn read_text(path: &Path, text: &str, unread: &mut UnreadParts) -> Result<Model> {
    let mut reader = TextReader::default();
    for (number, line) in (1..).zip(text.lines()) {
        if let Err(message) = reader.read_line(line) {
            let source = Source::excerpt(path, number, line);
            let place = source.span_of(source.text.trim());
            return Err(Diagnostic::error(Code::BadFile, message)
                .at(&place)
                .help(HELP));
        }
    }

    if reader.is_in_facet || !reader.corners.is_empty() {
        return Err(files::bad_file(path, "it ends in the middle of a facet").help(HELP));
    }
    if reader.is_in_solid {
        unread.insert(UnreadPart::CutShort {
            missing: "`endsolid`",
        });
    }
    limits::VERTICES.check(reader.faces.corner_count() as f64)?;
    Ok(Model {
        columns: vec![Column::new(Attribute::Position, 3, reader.positions)],
        connectivity: Connectivity::of_faces(reader.faces),
    })
}

/// Reads an STL file. `path` is used only in messages.
pub fn read_stl(path: &Path, bytes: Vec<u8>, unread: &mut UnreadParts) -> Result<Model> {
    if let Some(binary) = Binary::of(&bytes) {
        return binary.read(unread);
    }

    let unreadable = |why: &str| files::bad_file(path, why).help(HELP);
    let text =
        files::decode(bytes).map_err(|_| unreadable("it is shorter than its header says"))?;
    if !text
        .trim_start()
        .get(..5)
        .is_some_and(|start| start.eq_ignore_ascii_case("solid"))
    {
        return Err(unreadable(
            "it is neither text that starts with `solid`, nor as long as a binary header says",
        ));
    }
    read_text(path, &text, unread)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(bytes: impl Into<Vec<u8>>) -> (Result<usize>, Vec<UnreadPart>) {
        let mut unread = UnreadParts::new();
        let model = read_stl("m.stl".as_ref(), bytes.into(), &mut unread);
        (
            model.map(|model| model.columns[0].values.len() / 9),
            unread.into_iter().collect(),
        )
    }

    fn two_triangles_counted_as(count: u32) -> Vec<u8> {
        [
            &[0; HEADER_BYTES][..],
            &count.to_le_bytes(),
            &[1; 2 * TRIANGLE_BYTES],
        ]
        .concat()
    }

    #[test]
    fn a_wrong_count_is_repaired_or_reported() {
        let (triangles, unread) = read(two_triangles_counted_as(0));
        assert_eq!((triangles.unwrap(), unread), (2, vec![]));
        assert_eq!(
            read(two_triangles_counted_as(1)).1,
            [UnreadPart::TrailingData { bytes: 50 }]
        );
        assert!(
            read(two_triangles_counted_as(3))
                .0
                .unwrap_err()
                .message()
                .contains("shorter")
        );
    }

    #[test]
    fn a_normal_may_be_anything_but_a_vertex_must_be_numbers() {
        let text = "solid a\nfacet normal -nan(ind) nan 1.#QNAN\nouter loop\n\
            vertex 0 0 0\nvertex 1 0 0\nvertex 0 0.5 0\nendloop\nendfacet\nendsolid a";
        assert_eq!(read(text).0.unwrap(), 1);

        let problem = read(text.replace("0.5", "0,5")).0.unwrap_err();
        assert!(problem.message().contains("decimal comma"));
        assert_eq!(problem.span.unwrap().line(), 6);
    }

    const FACET: &str =
        "facet normal 0 0 1 outer loop vertex 0 0 0 vertex 1 0 0 vertex 0 1 0 endloop endfacet";

    #[test]
    fn line_breaks_do_not_matter() {
        let (triangles, unread) = read(format!("solid one vertex {FACET}\n{FACET} endsolid"));
        assert_eq!((triangles.unwrap(), unread), (2, vec![]));
    }

    #[test]
    fn a_text_that_is_cut_short_is_reported() {
        assert_eq!(
            read(format!("solid\n{FACET}\n")).1,
            [UnreadPart::CutShort {
                missing: "`endsolid`"
            }]
        );
        assert!(
            read(format!("solid\n{FACET}\nfacet normal 0 0 1\n"))
                .0
                .is_err()
        );
    }
}
