//! Files written whole or not at all: into a temporary file beside the target, which a rename then
//! replaces.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{fs, thread};

use diagnostics::{Code, Diagnostic, Result};
use tempfile::NamedTempFile;

use super::folder_of;

/// The temporary files that are being written, for an interrupt to remove.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes every half-written file, for a process about to exit. No new one starts while the guard
/// lives.
pub fn remove_unfinished() -> impl Sized {
    let guard = unfinished();
    for path in guard.iter() {
        let _ = fs::remove_file(path);
    }
    guard
}

fn cannot_write(path: &Path, error: io::Error) -> Diagnostic {
    let message = format!("cannot write `{}`: {}", path.display(), error.kind());
    let problem = Diagnostic::error(Code::CannotWrite, message);
    match error.kind() {
        io::ErrorKind::StorageFull | io::ErrorKind::FileTooLarge | io::ErrorKind::QuotaExceeded => {
            problem.help("free some space, or write somewhere else")
        }
        io::ErrorKind::Other => problem.help(error.to_string()),
        _ => problem.help("choose a file in a folder that you can write to"),
    }
}

pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    write_with(path, |out| out.write_all(bytes))
}

/// The file to write in order to change `path`, so that a link stays a link.
pub fn behind_links(path: &Path) -> PathBuf {
    if path.is_symlink()
        && let Ok(target) = fs::canonicalize(path)
    {
        return target;
    }
    path.to_owned()
}

/// Makes `path` hold what `fill` writes. If that fails, `path` stays as it was.
pub fn write_with(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let is_device_or_pipe = fs::metadata(path).is_ok_and(|about| !about.is_file());
    let written = if is_device_or_pipe {
        write_in_place(path, fill)
    } else {
        replace(path, fill)
    };
    written.map_err(|error| cannot_write(path, error))
}

fn write_in_place(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut out = BufWriter::new(fs::OpenOptions::new().write(true).open(path)?);
    fill(&mut out)?;
    out.flush()
}

fn replace(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let temporary = start_temporary_file(folder_of(path))?;
    let temporary_path = temporary.path().to_owned();

    let result = fill_and_rename(temporary, path, fill);
    unfinished().retain(|other| *other != temporary_path);
    result
}

/// A file that deletes itself unless it is renamed, and that is listed in `UNFINISHED`.
fn start_temporary_file(folder: &Path) -> io::Result<NamedTempFile> {
    fs::create_dir_all(folder).map_err(|error| match error.kind() {
        io::ErrorKind::AlreadyExists => io::ErrorKind::NotADirectory.into(),
        _ => error,
    })?;

    let mut builder = tempfile::Builder::new();
    builder.prefix(".tesslab-");
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));

    // The lock is taken first, so that an interrupt cannot come between making it and listing it.
    let mut listed = unfinished();
    let file = builder.tempfile_in(folder)?;
    listed.push(file.path().to_owned());
    Ok(file)
}

fn fill_and_rename(
    temporary: NamedTempFile,
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut out = BufWriter::new(temporary);
    fill(&mut out)?;
    let temporary = out.into_inner()?;

    if let Ok(old) = fs::metadata(path) {
        temporary.as_file().set_permissions(old.permissions())?;
    }
    rename_when_free(temporary, path)
}

/// Windows refuses to replace a file while it is open, if only for a look at its date. A watcher
/// that hears of the temporary file takes just such a look, as do virus scanners and editors.
fn rename_when_free(mut temporary: NamedTempFile, path: &Path) -> io::Result<()> {
    const PAUSE: Duration = Duration::from_millis(20);
    let mut tries_left = if cfg!(windows) { 50 } else { 0 };

    while let Err(failure) = temporary.persist(path) {
        if tries_left == 0 || failure.error.kind() != io::ErrorKind::PermissionDenied {
            return Err(failure.error);
        }
        tries_left -= 1;
        temporary = failure.file;
        thread::sleep(PAUSE);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_is_open_for_a_moment_is_still_replaced() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("scene.glib");
        write(&path, b"old").unwrap();

        let reader = fs::File::open(&path).unwrap();
        thread::spawn(move || {
            thread::sleep(Duration::from_millis(100));
            drop(reader);
        });
        write(&path, b"new").unwrap();

        assert_eq!(fs::read(&path).unwrap(), b"new");
    }

    #[test]
    fn a_write_that_fails_midway_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.png");
        write(&path, b"old").unwrap();

        let result = write_with(&path, |out| {
            out.write_all(&[0; 100_000])?;
            Err(io::ErrorKind::StorageFull.into())
        });

        assert_eq!(result.unwrap_err().code(), Code::CannotWrite);
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
