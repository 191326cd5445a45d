//! Finds out beforehand whether the recorder can enter a program.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Read};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use diagnostics::{Code, Diagnostic, Result};

/// How much of a file is read. An ELF file's program headers lie well within it.
const START_BYTES: u64 = 1 << 16;
/// The type of the program header that names the dynamic linker.
const PT_INTERP: u64 = 3;

fn find(program: &OsStr) -> Option<PathBuf> {
    if program.as_encoded_bytes().contains(&b'/') {
        return Some(program.into());
    }
    std::env::split_paths(&std::env::var_os("PATH")?)
        .map(|folder| folder.join(program))
        .find(|path| path.is_file())
}

/// Returns the little-endian number at a place in a file.
fn number(bytes: &[u8], offset: u64, size: usize) -> Option<u64> {
    let field = bytes.get(usize::try_from(offset).ok()?..)?.get(..size)?;
    Some(
        field
            .iter()
            .rev()
            .fold(0, |number, &byte| number << 8 | u64::from(byte)),
    )
}

fn is_static(elf: &[u8]) -> Option<bool> {
    let (table, entry_size, count) = (
        number(elf, 32, 8)?,
        number(elf, 54, 2)?,
        number(elf, 56, 2)?,
    );
    let types: Option<Vec<u64>> = (0..count)
        .map(|index| number(elf, table.checked_add(index * entry_size)?, 4))
        .collect();
    Some(!types?.contains(&PT_INTERP))
}

/// Returns what kind of program this is and what to do about it, if the recorder cannot enter it.
fn obstacle(path: &Path) -> Option<(&'static str, &'static str)> {
    let metadata = path.metadata().ok().filter(|metadata| metadata.is_file())?;
    let mut start = Vec::new();
    File::open(path)
        .ok()?
        .take(START_BYTES)
        .read_to_end(&mut start)
        .ok()?;
    let changes_user =
        metadata.mode() & 0o4000 != 0 && metadata.uid() != rustix::process::getuid().as_raw();
    // The dynamic linker is static itself, and takes a program as its argument.
    let is_dynamic_linker = path
        .file_name()
        .is_some_and(|name| name.as_encoded_bytes().starts_with(b"ld-"));
    match start[..] {
        [0x7f, b'E', b'L', b'F', 1, ..] => Some(("a 32-bit program", "build it for 64 bits")),
        [0x7f, b'E', b'L', b'F', ..] if !is_dynamic_linker && is_static(&start)? => {
            Some(("linked statically", "link it dynamically"))
        }
        [0x7f, b'E', b'L', b'F', ..] if changes_user => {
            Some(("a set-user-ID program", "run a plain copy of it"))
        }
        _ => None,
    }
}

pub fn check(program: &OsStr) -> Result<()> {
    match find(program).and_then(|path| obstacle(&path)) {
        Some((kind, help)) => Err(Diagnostic::error(
            Code::Capture,
            format!(
                "`{}` is {kind}, so the recorder cannot enter it",
                program.display()
            ),
        )
        .help(help)),
        None => Ok(()),
    }
}

pub fn cannot_start(program: &OsStr, error: &io::Error) -> Diagnostic {
    let name = program.display();
    let help = match error.kind() {
        io::ErrorKind::NotFound
            if Path::new(program).is_file() && !program.as_encoded_bytes().contains(&b'/') =>
        {
            format!("write `./{name}` for a program in this folder")
        }
        io::ErrorKind::NotFound if Path::new(program).is_file() => {
            "the interpreter that it names is missing".into()
        }
        io::ErrorKind::NotFound => "check its name".into(),
        io::ErrorKind::PermissionDenied => {
            "make it executable, or put its interpreter before it".into()
        }
        _ => "see that it runs by itself here".into(),
    };
    Diagnostic::error(
        Code::Capture,
        format!("cannot start `{name}`: {}", error.kind()),
    )
    .help(help)
}
