//! The errors of a malformed glTF file.

use diagnostics::{Code, Diagnostic, Result};
use gltf::json;

pub fn malformed(why: impl Into<String>) -> Diagnostic {
    Diagnostic::error(Code::BadFile, why).help("export it again as glTF 2.0")
}

pub fn item<'a, T>(list: &'a [T], index: json::Index<T>, noun: &str) -> Result<&'a T> {
    list.get(index.value())
        .ok_or_else(|| malformed(format!("it has no {noun} {}", index.value())))
}
