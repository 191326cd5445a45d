//! A PLY file's header, which lists its *elements*, such as `vertex` and `face`, each with a row count and its
//! properties.

use gl_types::ElementType;

/// How the rows after the header are stored.
#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Text,
    LittleEndian,
    BigEndian,
}

/// One value, or one list of values, in each row of an element.
pub struct Property {
    pub name: String,
    pub ty: ElementType,
    /// The type of the length that starts the list, or `None` for a single value.
    pub length_type: Option<ElementType>,
}

pub struct Element {
    pub name: String,
    pub count: usize,
    pub properties: Vec<Property>,
}

pub struct Header {
    pub format: Format,
    pub elements: Vec<Element>,
    /// The header's length, up to the first row.
    pub bytes: usize,
    pub lines: usize,
}

fn scalar_type(name: &str) -> Option<ElementType> {
    Some(match name {
        "char" | "int8" => ElementType::I8,
        "uchar" | "uint8" => ElementType::U8,
        "short" | "int16" => ElementType::I16,
        "ushort" | "uint16" => ElementType::U16,
        "int" | "int32" => ElementType::I32,
        "uint" | "uint32" => ElementType::U32,
        "float" | "float32" => ElementType::F32,
        "double" | "float64" => ElementType::F64,
        _ => return None,
    })
}

/// Parses the words after `property`. A name may have any characters, since scanners put units in theirs.
fn property(words: &[&str]) -> Option<Property> {
    let (length_type, ty, name) = match words {
        ["list", length, ty, name @ ..] => (Some(scalar_type(length)?), ty, name),
        [ty, name @ ..] => (None, ty, name),
        [] => return None,
    };
    Some(Property {
        name: name.join(" "),
        ty: scalar_type(ty)?,
        length_type,
    })
}

impl Header {
    /// Parses the header at the start of a file. The error is worded to follow "cannot read FILE:".
    pub fn parse(file: &[u8]) -> Result<Self, String> {
        let mut format = None;
        let mut elements: Vec<Element> = Vec::new();
        let mut bytes = 0;

        for (number, line) in (1..).zip(file.split_inclusive(|&byte| byte == b'\n')) {
            bytes += line.len();
            // In a binary file, comments may be in any encoding.
            let line = String::from_utf8_lossy(line).to_lowercase();
            let words: Vec<&str> = line.split_whitespace().collect();
            let unknown = || {
                let start: String = line.trim().chars().take(60).collect();
                format!(
                    "line {number}, `{}`, cannot be in a PLY header",
                    start.escape_debug()
                )
            };

            match words[..] {
                [] | ["ply"] | ["comment" | "obj_info", ..] => {}
                ["format", "ascii", ..] => format = Some(Format::Text),
                ["format", "binary_little_endian", ..] => format = Some(Format::LittleEndian),
                ["format", "binary_big_endian", ..] => format = Some(Format::BigEndian),
                ["element", name, count] => elements.push(Element {
                    name: name.to_owned(),
                    count: count.parse().map_err(|_| unknown())?,
                    properties: Vec::new(),
                }),
                ["property", ..] => {
                    let element = elements.last_mut().ok_or_else(unknown)?;
                    element
                        .properties
                        .push(property(&words[1..]).ok_or_else(unknown)?);
                }
                ["end_header"] => {
                    let format = format.ok_or("its header has no `format`")?;
                    return Ok(Self {
                        format,
                        elements,
                        bytes,
                        lines: number,
                    });
                }
                _ => return Err(unknown()),
            }
        }
        Err("it has no `end_header`".into())
    }
}
