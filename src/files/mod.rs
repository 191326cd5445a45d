//! Reading and writing files. One reader serves the disk and the embedded gallery, and remembers
//! what it touched, so that its list is the list of files to watch.

pub mod gallery;
mod inputs;
mod locate;
mod text;
mod write;

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use crate::diagnostic::{Code, Context, Diagnostic, Result, Source};
use crate::limits::{self, Limit};

pub use inputs::Inputs;
pub use locate::relative_to;
pub use text::{Encoding, decode};
pub use write::{behind_links, remove_unfinished, write, write_with};

/// Changes whenever a file does. A file that is absent has the default stamp.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize,
)]
pub struct Stamp {
    modified: Option<SystemTime>,
    length: u64,
    /// The inode and its change time, which catch a replacement that keeps the length and the date.
    identity: [i64; 3],
}

impl Stamp {
    pub fn of(path: &Path) -> Self {
        let Ok(about) = fs::metadata(path) else {
            return Self::default();
        };
        #[cfg(unix)]
        let identity = {
            use std::os::unix::fs::MetadataExt;
            [about.ino() as i64, about.ctime(), about.ctime_nsec()]
        };
        #[cfg(not(unix))]
        let identity = [0; 3];
        Self {
            modified: about.modified().ok(),
            length: about.len(),
            identity,
        }
    }

    /// Whether the file is absent, or has nothing in it.
    pub fn is_empty(&self) -> bool {
        self.length == 0
    }
}

/// The files that one load touched. Each text is read once, so that the whole load sees one state
/// of it.
#[derive(Clone, Default)]
pub struct Files {
    /// Every path read or looked for, as it was just before.
    pub touched: BTreeMap<PathBuf, Stamp>,
    texts: BTreeMap<PathBuf, Arc<Source>>,
}

impl Files {
    /// Notes that the load depends on `path`.
    pub fn touch(&mut self, path: &Path) -> Stamp {
        *self
            .touched
            .entry(path.to_owned())
            .or_insert_with(|| Stamp::of(path))
    }

    /// Makes `source` what its path reads as.
    pub fn provide(&mut self, source: Arc<Source>) {
        self.texts.insert(source.path.clone(), source);
    }

    /// What has been provided for a path, or read from it as text.
    pub fn known_text(&self, path: &Path) -> Option<&Arc<Source>> {
        self.texts.get(path)
    }

    /// Whether a path reads as what was provided, and not as a file.
    pub fn is_provided(&self, path: &Path) -> bool {
        self.texts.contains_key(path) && !self.touched.contains_key(path)
    }

    /// A scene or shader, read once however often it is named.
    pub fn text(&mut self, path: &Path) -> Result<Arc<Source>> {
        if let Some(source) = self.texts.get(path) {
            return Ok(source.clone());
        }
        self.touch(path);
        let source = read_text(path, limits::TEXT_BYTES)?;
        self.provide(source.clone());
        Ok(source)
    }
}

pub fn read_text(path: &Path, limit: Limit) -> Result<Arc<Source>> {
    let bytes = read(path, limit)?;
    let text = decode(bytes).map_err(|why| bad_file(path, why).help("save it as UTF-8 text"))?;
    Ok(Source::new(path, text))
}

pub fn read(path: &Path, limit: Limit) -> Result<Vec<u8>> {
    let mut file = open(path, limit)?;
    let length = fs::metadata(path).map_or(0, |about| about.len().min(limit.most));

    let mut bytes = Vec::with_capacity(length as usize + 1);
    file.read_to_end(&mut bytes)
        .map_err(|error| bad_file(path, error))?;
    Ok(bytes)
}

/// An ordinary file of no more than `limit`, to be read a piece at a time.
pub fn open(path: &Path, limit: Limit) -> Result<Box<dyn BufRead>> {
    if let Some(bytes) = gallery::bytes(path) {
        return Ok(Box::new(bytes));
    }
    let unreadable = |error: io::Error| match error.kind() {
        io::ErrorKind::NotFound => locate::missing(path),
        kind => bad_file(path, kind).help("check its name and permissions"),
    };
    let about = fs::metadata(path).map_err(unreadable)?;
    if !about.is_file() {
        // Opening a pipe would block, and a device may never end.
        let kind = if about.is_dir() {
            "it is a folder"
        } else {
            "it is a device or a pipe"
        };
        return Err(bad_file(path, kind).help("name an ordinary file"));
    }
    limit
        .check(about.len() as f64)
        .map_err(|problem| in_file(path, problem))?;
    // The file may grow while it is read.
    let file = fs::File::open(path).map_err(unreadable)?;
    Ok(Box::new(
        BufReader::with_capacity(1 << 16, file).take(limit.most),
    ))
}

pub fn bad_file(path: &Path, why: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(
        Code::BadFile,
        format!("cannot read `{}`: {why}", path.display()),
    )
}

/// Names the file in a problem that does not.
pub fn in_file(path: &Path, problem: Diagnostic) -> Diagnostic {
    problem.in_context(Context::InFile(path.to_owned()))
}

/// The extension in lower case, or nothing.
pub fn extension(path: &Path) -> String {
    path.extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}

/// The name without its folder or extension.
pub fn stem(path: &Path) -> String {
    path.file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

/// The folder that holds `path`, in a form that the system can open.
pub fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}
