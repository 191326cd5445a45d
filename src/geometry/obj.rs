//! Reads Wavefront OBJ a line at a time, so that memory follows the mesh and not the text.
//!
//! The tobj crate would not do: a message needs the line that is wrong, and subdivision needs
//! crease tags.

use std::{io::BufRead, path::Path};

use glam::Vec3;

use crate::{
    diagnostic::{Code, Diagnostic, Result, Source},
    files::{self, Encoding},
    limits,
};

/// An index that a face did not give.
pub(super) const ABSENT: u32 = u32::MAX;

#[derive(Default)]
pub struct Obj {
    pub(super) positions: Vec<Vec3>,
    pub(super) texcoords: Vec<[f32; 2]>,
    pub(super) normals: Vec<Vec3>,
    /// Each distinct position, texture coordinate and normal that a face uses together.
    pub(super) vertices: Vec<[u32; 3]>,
    /// Indices into `vertices`, face after face.
    pub(super) corners: Vec<u32>,
    pub(super) face_sizes: Vec<u32>,
    /// The ends of the segments of `l` lines, as indices into `vertices`.
    pub(super) segments: Vec<u32>,
    /// Two indices into `positions`, and a sharpness.
    pub(super) creases: Vec<(u32, u32, f32)>,
}

#[derive(Default)]
struct Reader {
    obj: Obj,
    /// For each position the last vertex that uses it, and for each vertex the one before.
    last_use: Vec<u32>,
    earlier_use: Vec<u32>,
}

/// What is wrong with a line, and what to do.
type Fault = (String, &'static str);

fn shown(word: &[u8]) -> String {
    String::from_utf8_lossy(word).into_owned()
}

fn number(word: &[u8]) -> std::result::Result<f32, Fault> {
    match fast_float2::parse_partial::<f32, _>(word) {
        Ok((value, length)) if value.is_finite() && matches!(word[length..], [] | [b'f']) => {
            Ok(value)
        }
        _ if word.contains(&b',') => Err((
            format!("`{}` has a decimal comma", shown(word)),
            "OBJ needs decimal points",
        )),
        _ => Err((
            format!("`{}` is not a number", shown(word)),
            "write a number such as `-0.5`",
        )),
    }
}

/// A normal or texture coordinate. Exporters write `nan` for those of faces with no area.
fn loose_numbers<'a>(words: impl Iterator<Item = &'a [u8]>) -> std::result::Result<Vec3, Fault> {
    let mut vector = Vec3::ZERO;
    for (axis, word) in words.take(3).enumerate() {
        let undefined = || {
            ["nan", "inf", "ind"]
                .iter()
                .any(|name| shown(word).to_lowercase().contains(name))
        };
        vector[axis] =
            number(word).or_else(|fault| if undefined() { Ok(0.0) } else { Err(fault) })?;
    }
    Ok(vector)
}

/// A one-based or negative index into `count` things, counted from 0.
fn index(word: &[u8], count: usize, kind: &str) -> std::result::Result<u32, Fault> {
    let digits = word.strip_prefix(b"-").unwrap_or(word);
    if digits.is_empty() || !digits.iter().all(u8::is_ascii_digit) {
        return Err((
            format!("`{}` is not an index", shown(word)),
            "a corner is `v`, `v/vt`, `v//vn` or `v/vt/vn`",
        ));
    }
    let size = digits.iter().fold(0usize, |size, digit| {
        size.saturating_mul(10)
            .saturating_add(usize::from(digit - b'0'))
    });
    if size == 0 || size > count {
        let message = format!(
            "there is no {kind} {}: the file has {count} so far",
            shown(word)
        );
        return Err((message, "indices start at 1, and refer to lines above"));
    }
    Ok((if digits.len() < word.len() {
        count - size
    } else {
        size - 1
    }) as u32)
}

impl Reader {
    fn corner(&mut self, word: &[u8]) -> std::result::Result<u32, Fault> {
        let obj = &mut self.obj;
        let mut parts = word.split(|&byte| byte == b'/');
        let position = index(
            parts.next().unwrap_or_default(),
            obj.positions.len(),
            "vertex",
        )?;
        // Some files keep these indices after the lines that they referred to were stripped.
        let mut optional = |count: usize, kind: &str| match parts.next() {
            None | Some(b"" | b"0") => Ok(ABSENT),
            Some(_) if count == 0 => Ok(ABSENT),
            Some(part) => index(part, count, kind),
        };
        let vertex = [
            position,
            optional(obj.texcoords.len(), "texture coordinate")?,
            optional(obj.normals.len(), "normal")?,
        ];
        let last = &mut self.last_use[position as usize];
        let uses = std::iter::successors(Some(*last), |&at| {
            self.earlier_use.get(at as usize).copied()
        });
        // Sharing only saves memory, so the search gives up before it can grow quadratic.
        if let Some(found) = uses
            .take(16)
            .find(|&at| obj.vertices.get(at as usize) == Some(&vertex))
        {
            return Ok(found);
        }
        self.earlier_use
            .push(std::mem::replace(last, obj.vertices.len() as u32));
        obj.vertices.push(vertex);
        Ok(*last)
    }

    /// `t crease 2/1/0 a b sharpness`. Its vertices count from 0, and may be a longer chain.
    fn crease(&mut self, words: &[&[u8]]) -> std::result::Result<(), Fault> {
        let fault = || {
            (
                "this crease cannot be read".to_owned(),
                "write `t crease 2/1/0 a b sharpness`, counting vertices from 0",
            )
        };
        let whole = |word: &[u8]| shown(word).parse::<u32>().map_err(|_| fault());
        let (counts, rest) = words.split_first().ok_or_else(fault)?;
        let length = whole(
            counts
                .split(|&byte| byte == b'/')
                .next()
                .unwrap_or_default(),
        )?;
        let (chain, sharpness) = rest.split_at_checked(length as usize).ok_or_else(fault)?;
        for (at, ends) in chain.windows(2).enumerate() {
            let sharpness = number(sharpness.get(at).or(sharpness.first()).ok_or_else(fault)?)?;
            self.obj
                .creases
                .push((whole(ends[0])?, whole(ends[1])?, sharpness));
        }
        Ok(())
    }

    fn line(&mut self, line: &[u8]) -> std::result::Result<(), Fault> {
        let words = line
            .split(u8::is_ascii_whitespace)
            .filter(|word| !word.is_empty());
        let mut words = words.take_while(|word| word[0] != b'#');
        match words.next().unwrap_or_default() {
            b"v" => {
                let mut next = || {
                    words
                        .next()
                        .ok_or(("this vertex is cut short".into(), "write `v x y z`"))
                        .and_then(number)
                };
                self.obj
                    .positions
                    .push(Vec3::new(next()?, next()?, next()?));
                self.last_use.push(ABSENT);
            }
            b"vt" => self
                .obj
                .texcoords
                .push(loose_numbers(words)?.truncate().into()),
            b"vn" => self.obj.normals.push(loose_numbers(words)?),
            b"f" => {
                let start = self.obj.corners.len();
                for word in words {
                    let corner = self.corner(word)?;
                    self.obj.corners.push(corner);
                }
                match self.obj.corners.len() - start {
                    size @ 3.. => self.obj.face_sizes.push(size as u32),
                    _ => self.obj.corners.truncate(start),
                }
            }
            b"l" => {
                let chain: Vec<u32> = words
                    .map(|word| self.corner(word))
                    .collect::<std::result::Result<_, _>>()?;
                self.obj.segments.extend(chain.windows(2).flatten());
            }
            b"t" if words.next() == Some(b"crease") => self.crease(&words.collect::<Vec<_>>())?,
            _ => {}
        }
        Ok(())
    }
}

/// Calls `visit` with each line and its number. A line ends in LF, CRLF or CR, unless a backslash
/// comes first.
fn for_each_line(
    path: &Path,
    input: &mut dyn BufRead,
    mut visit: impl FnMut(&[u8], usize) -> Result<()>,
) -> Result<()> {
    let (mut line, mut number, mut after_cr) = (Vec::new(), 0, false);
    loop {
        let chunk = input
            .fill_buf()
            .map_err(|error| files::bad_file(path, error))?;
        if chunk.is_empty() {
            return visit(&line, number + 1);
        }
        let mut start = 0;
        for end in memchr::memchr2_iter(b'\n', b'\r', chunk) {
            let second_half = after_cr && start == end && chunk[end] == b'\n';
            line.extend_from_slice(&chunk[start..end]);
            (start, after_cr) = (end + 1, chunk[end] == b'\r');
            if second_half {
                continue;
            }
            number += 1;
            if line.trim_ascii_end().ends_with(b"\\")
                && matches!(line[..], [b'f' | b'v' | b'l', ..])
            {
                line.truncate(line.trim_ascii_end().len() - 1);
                line.push(b' ');
            } else {
                visit(&line, number)?;
                line.clear();
            }
        }
        after_cr &= start == chunk.len();
        line.extend_from_slice(&chunk[start..]);
        limits::TEXT_BYTES
            .check(line.len() as f64)
            .map_err(|_| files::bad_file(path, "it is not lines of text"))?;
        let length = chunk.len();
        input.consume(length);
    }
}

impl Obj {
    pub fn read(path: &Path, input: &mut dyn BufRead) -> Result<Self> {
        let start = input
            .fill_buf()
            .map_err(|error| files::bad_file(path, error))?;
        if matches!(
            Encoding::of(&start[..start.len().min(4)]),
            Encoding::Utf16Le | Encoding::Utf16Be
        ) {
            let mut bytes = Vec::new();
            input
                .read_to_end(&mut bytes)
                .map_err(|error| files::bad_file(path, error))?;
            return Self::read_bytes(
                path,
                &mut files::decode(bytes)
                    .map_err(|why| files::bad_file(path, why))?
                    .as_bytes(),
            );
        }
        Self::read_bytes(path, input)
    }

    fn read_bytes(path: &Path, input: &mut dyn BufRead) -> Result<Self> {
        let mut reader = Reader::default();
        for_each_line(path, input, |line, number| {
            // Marks and non-breaking spaces are rare, so only lines that have them pay for
            // decoding.
            let cleaned = (!line.is_ascii()).then(|| {
                files::decode(line.into())
                    .unwrap_or_default()
                    .replace('\u{a0}', " ")
            });
            let line = cleaned.as_ref().map_or(line, String::as_bytes);
            reader.line(line).map_err(|(message, help)| {
                let source = Source::excerpt(path, number, shown(line));
                Diagnostic::new(Code::BadFile, message)
                    .at(&source.span_of(source.text.trim()))
                    .help(help)
            })?;
            limits::VERTICES.check(reader.obj.corners.len().max(reader.obj.positions.len()) as f64)
        })?;
        if reader.obj.positions.is_empty() {
            return Err(files::bad_file(path, "it has no vertices")
                .help("export the mesh as Wavefront OBJ"));
        }
        Ok(reader.obj)
    }
}
