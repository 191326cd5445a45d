//! Reads a file from the disk or the gallery, within a limit on its size.

use std::fs;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;
use std::sync::Arc;

use diagnostics::limits::Limit;
use diagnostics::{Code, Context, Diagnostic, Result, Source};

use super::{decode, gallery, locate};

pub fn read_text(path: &Path, limit: Limit) -> Result<Arc<Source>> {
    let bytes = read(path, limit)?;
    let text = decode(bytes).map_err(|why| bad_file(path, why).help("save it as UTF-8 text"))?;
    Ok(Source::new(path, text))
}

pub fn read(path: &Path, limit: Limit) -> Result<Vec<u8>> {
    let mut file = open(path, limit)?;
    let length = fs::metadata(path).map_or(0, |metadata| metadata.len().min(limit.max));

    let mut bytes = Vec::with_capacity(length as usize + 1);
    file.read_to_end(&mut bytes)
        .map_err(|error| bad_file(path, error))?;
    Ok(bytes)
}

/// Opens a regular or embedded file for streaming. Fails if a file on disk is larger than `limit`.
pub fn open(path: &Path, limit: Limit) -> Result<Box<dyn BufRead>> {
    if let Some(bytes) = gallery::bytes(path) {
        return Ok(Box::new(bytes));
    }
    let unreadable = |error: io::Error| match error.kind() {
        io::ErrorKind::NotFound => locate::missing(path),
        kind => bad_file(path, kind).help("check its name and permissions"),
    };
    let metadata = fs::metadata(path).map_err(unreadable)?;
    if !metadata.is_file() {
        // Opening a pipe would block, and a device may never end.
        let kind = if metadata.is_dir() {
            "it is a folder"
        } else {
            "it is a device or a pipe"
        };
        return Err(bad_file(path, kind).help("name an ordinary file"));
    }
    limit
        .check(metadata.len() as f64)
        .map_err(|problem| in_file(path, problem))?;
    // The file may grow while it is read.
    let file = fs::File::open(path).map_err(unreadable)?;
    Ok(Box::new(
        BufReader::with_capacity(1 << 16, file).take(limit.max),
    ))
}

pub fn bad_file(path: &Path, why: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(
        Code::BadFile,
        format!("cannot read `{}`: {why}", path.display()),
    )
}

/// Adds the file's name to a diagnostic that does not mention it.
pub fn in_file(path: &Path, problem: Diagnostic) -> Diagnostic {
    problem.in_context(Context::InFile(path.to_owned()))
}
