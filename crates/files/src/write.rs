//! Writes files atomically: the data goes to a temporary file beside the target, which is then renamed over
//! the target.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{fs, thread};

use diagnostics::{Code, Diagnostic, Result};
use tempfile::NamedTempFile;

use super::folder_of;

/// The temporary files being written, so that they can be removed if the process is interrupted.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes every partly written temporary file, for a process that is about to exit. No new one can be
/// created while the returned guard is alive.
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

/// Returns the target of `path` if it is a symbolic link, and otherwise `path`. Writing to the result
/// preserves the link.
pub fn resolve_symlink(path: &Path) -> PathBuf {
    if path.is_symlink()
        && let Ok(target) = fs::canonicalize(path)
    {
        return target;
    }
    path.to_owned()
}

/// Replaces the contents of `path` with what `fill` writes. On failure, a regular file is left unchanged.
pub fn write_with(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    // Renaming over something like `/dev/stdout` would replace it, so it is written directly.
    let is_device_or_pipe = fs::metadata(path).is_ok_and(|metadata| !metadata.is_file());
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

/// Creates a temporary file and lists it in `UNFINISHED`. It is deleted when dropped, unless it is renamed.
fn start_temporary_file(folder: &Path) -> io::Result<NamedTempFile> {
    fs::create_dir_all(folder).map_err(|error| match error.kind() {
        io::ErrorKind::AlreadyExists => io::ErrorKind::NotADirectory.into(),
        _ => error,
    })?;

    // A temporary file is private by default. Ask for an ordinary file's permissions, which the umask then reduces.
    let mut builder = tempfile::Builder::new();
    builder.prefix(".tesslab-");
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));

    // Take the lock first, so that an interrupt cannot fall between creating the file and listing it.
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

/// Renames `temporary` to `path`, retrying for a second on Windows. Windows cannot replace a file that is
/// open, even only to read its metadata. A file watcher notified of the temporary file opens the target in
/// that way, as do virus scanners and editors.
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
