//! Reads the values that follow a PLY header, one at a time, from text or binary.

use gl_types::ElementType;

use super::header::{Format, Header};

/// The error is worded to follow the name of the row that was being read.
type Result<T> = std::result::Result<T, String>;

/// A cursor in the rows of a PLY file.
pub struct Body<'a> {
    format: Format,
    rest: &'a [u8],
    /// What is left of the current line of a text file.
    line: &'a [u8],
    line_number: usize,
}

fn truncated() -> String {
    "the file is shorter than its header says".into()
}

impl<'a> Body<'a> {
    pub fn new(header: &Header, file: &'a [u8]) -> Self {
        Self {
            format: header.format,
            rest: &file[header.bytes..],
            line: &[],
            line_number: header.lines,
        }
    }

    /// Returns the number of the current line, if the file is text.
    pub fn line_number(&self) -> Option<usize> {
        (self.format == Format::Text).then_some(self.line_number)
    }

    /// Returns how many bytes have not been read, or 0 if they are only padding.
    pub fn unread_bytes(&self) -> usize {
        let is_padding = |byte: &u8| byte.is_ascii_whitespace() || matches!(byte, 0 | 0x1a);
        if self.rest.iter().all(is_padding) {
            0
        } else {
            self.rest.len()
        }
    }

    /// Moves to the next row. In a text file, that is the next line that is not blank.
    pub fn start_row(&mut self) -> Result<()> {
        self.line = &[];
        while self.format == Format::Text && self.line.is_empty() {
            if self.rest.is_empty() {
                return Err(truncated());
            }
            let length = memchr::memchr(b'\n', self.rest).map_or(self.rest.len(), |end| end + 1);
            let (line, rest) = self.rest.split_at(length);
            (self.line, self.rest) = (line.trim_ascii(), rest);
            self.line_number += 1;
        }
        Ok(())
    }

    /// Returns whether the current row has values that were not read.
    pub fn row_has_more(&self) -> bool {
        !self.line.is_empty()
    }

    /// Takes the next value without decoding it: a word of text, or the bytes of a `ty`.
    pub fn take(&mut self, ty: ElementType) -> Result<&'a [u8]> {
        if self.format != Format::Text {
            return self.rest.split_off(..ty.bytes()).ok_or_else(truncated);
        }
        if self.line.is_empty() {
            return Err("it has fewer values than the header has properties".into());
        }
        let length = self
            .line
            .iter()
            .position(u8::is_ascii_whitespace)
            .unwrap_or(self.line.len());
        let (word, rest) = self.line.split_at(length);
        self.line = rest.trim_ascii_start();
        Ok(word)
    }

    pub fn number(&mut self, ty: ElementType) -> Result<f64> {
        let stored = self.take(ty)?;
        match self.format {
            Format::LittleEndian => Ok(ty.read(stored)),
            Format::BigEndian => {
                let mut buffer = [0; 8];
                let swapped = &mut buffer[..stored.len()];
                swapped.copy_from_slice(stored);
                swapped.reverse();
                Ok(ty.read(swapped))
            }
            Format::Text => parse_number(stored, ty),
        }
    }
}

fn parse_number(word: &[u8], ty: ElementType) -> Result<f64> {
    let text = || String::from_utf8_lossy(word);
    match fast_float2::parse::<f64, _>(word) {
        Ok(number) if ty.is_integer() && !ty.holds(number) => Err(format!(
            "`{}` does not fit the type that the header gives it",
            text()
        )),
        Ok(number) => Ok(number),
        Err(_) if word.contains(&b',') => {
            Err("it has a comma, where PLY has a decimal point".into())
        }
        Err(_) if crate::readers::numbers::is_undefined(word) => Ok(f64::NAN),
        Err(_) => Err(format!("`{}` is not a number", text())),
    }
}
