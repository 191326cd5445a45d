//! Writes files atomically: the data goes to a temporary file beside the target, which is then renamed over
//! the target. A symbolic link is followed, and a read-only file is refused, as if the file had been opened.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{fs, thread};

use diagnostics::{Code, Diagnostic, Result};
use tempfile::{NamedTempFile, TempPath};

use super::folder_of;

/// The temporary files being written, each after the folders that were made for it, so that they can be removed if
/// the process is interrupted.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// The longest chain of symbolic links that is followed, which is Linux's own limit.
const MAX_LINKS: usize = 40;

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes temporary files and the folders made for them, innermost first. A folder that is not empty stays.
fn remove_litter(paths: &[PathBuf]) {
    for path in paths.iter().rev() {
        let _ = fs::remove_file(path).or_else(|_| fs::remove_dir(path));
    }
}

/// Removes every partly written temporary file, for a process that is about to exit. No new one can be
/// created while the returned guard is alive.
pub fn remove_unfinished() -> impl Sized {
    let guard = unfinished();
    remove_litter(&guard);
    guard
}

fn cannot_write(path: &Path, error: io::Error) -> Diagnostic {
    let message = format!("cannot write `{}`: {}", path.display(), error.kind());
    let problem = Diagnostic::error(Code::CannotWrite, message);
    match error.kind() {
        io::ErrorKind::StorageFull | io::ErrorKind::FileTooLarge | io::ErrorKind::QuotaExceeded => {
            problem.help("free some space, or write somewhere else")
        }
        io::ErrorKind::PermissionDenied if is_read_only(path) => {
            problem.help("the file is read-only: make it writable, or choose another")
        }
        io::ErrorKind::Other => problem.help(error.to_string()),
        _ => problem.help("choose a file in a folder that you can write to"),
    }
}

fn is_read_only(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|metadata| metadata.permissions().readonly())
}

/// Returns the file that `path` leads to through any symbolic links. That file need not exist yet.
fn link_target(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        if !path.is_symlink() {
            return Ok(path);
        }
        path = folder_of(&path).join(fs::read_link(&path)?);
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    write_with(path, |out| out.write_all(bytes))
}

/// Replaces the contents of `path` with what `fill` writes. On failure, a regular file is left unchanged.
pub fn write_with(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    // Renaming over something like `/dev/stdout` would replace it, so it is written directly.
    let is_device_or_pipe = fs::metadata(path).is_ok_and(|metadata| !metadata.is_file());
    let written = if is_device_or_pipe {
        write_in_place(path, fill)
    } else {
        let mut litter = Litter::default();
        Replacement::new(path, &mut litter, fill).and_then(Replacement::rename)
    };
    written.map_err(|error| cannot_write(path, error))
}

/// Writes several files. None appears until all have been written, and an interrupt cannot fall between them.
pub fn write_all<'a>(files: impl IntoIterator<Item = (PathBuf, &'a [u8])>) -> Result<()> {
    let mut litter = Litter::default();
    let mut replacements = Vec::new();
    for (path, bytes) in files {
        let replacement = Replacement::new(&path, &mut litter, |out| out.write_all(bytes));
        replacements.push((
            replacement.map_err(|error| cannot_write(&path, error))?,
            path,
        ));
    }

    let _no_interrupt = unfinished();
    for (replacement, path) in replacements {
        replacement
            .rename()
            .map_err(|error| cannot_write(&path, error))?;
    }
    Ok(())
}

fn write_in_place(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut out = BufWriter::new(fs::OpenOptions::new().write(true).open(path)?);
    fill(&mut out)?;
    out.flush()
}

/// The entries of `UNFINISHED` that one write has made. Whatever is left of them is removed when this is dropped.
#[derive(Default)]
struct Litter(Vec<PathBuf>);

impl Litter {
    /// Creates a temporary file in `folder`, and the folder too if necessary.
    fn temporary_file(&mut self, folder: &Path) -> io::Result<NamedTempFile> {
        // Take the lock first, so that an interrupt cannot fall between creating something and listing it.
        let mut listed = unfinished();
        let mut list = |path: &Path| {
            listed.push(path.to_owned());
            self.0.push(path.to_owned());
        };

        let is_missing =
            |folder: &&Path| !folder.as_os_str().is_empty() && folder.symlink_metadata().is_err();
        let missing: Vec<&Path> = folder.ancestors().take_while(is_missing).collect();
        missing.into_iter().rev().for_each(&mut list);
        fs::create_dir_all(folder).map_err(|error| match error.kind() {
            io::ErrorKind::AlreadyExists => io::ErrorKind::NotADirectory.into(),
            _ => error,
        })?;

        // A temporary file is private by default. Ask for an ordinary file's permissions, which the umask then reduces.
        let mut builder = tempfile::Builder::new();
        builder.prefix(".tesslab-");
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let file = builder.tempfile_in(folder)?;
        list(file.path());
        Ok(file)
    }
}

impl Drop for Litter {
    fn drop(&mut self) {
        let mut listed = unfinished();
        remove_litter(&self.0);
        listed.retain(|path| !self.0.contains(path));
    }
}

/// A complete temporary file, and the file that it is to replace.
struct Replacement {
    /// The file is closed, so that any number can wait to be renamed.
    temporary: TempPath,
    target: PathBuf,
}

impl Replacement {
    fn new(
        path: &Path,
        litter: &mut Litter,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<Self> {
        let target = link_target(path)?;
        if is_read_only(&target) {
            return Err(io::ErrorKind::PermissionDenied.into());
        }

        let mut out = BufWriter::new(litter.temporary_file(folder_of(&target))?);
        fill(&mut out)?;
        let temporary = out.into_inner()?;

        if let Ok(old) = fs::metadata(&target) {
            temporary.as_file().set_permissions(old.permissions())?;
        }
        Ok(Self {
            temporary: temporary.into_temp_path(),
            target,
        })
    }

    fn rename(self) -> io::Result<()> {
        rename_when_free(self.temporary, &self.target)
    }
}

/// Renames `temporary` to `path`, retrying for a second on Windows. Windows cannot replace a file that is
/// open, even only to read its metadata. A file watcher notified of the temporary file opens the target in
/// that way, as do virus scanners and editors.
fn rename_when_free(mut temporary: TempPath, path: &Path) -> io::Result<()> {
    const PAUSE: Duration = Duration::from_millis(20);
    let mut tries_left = if cfg!(windows) { 50 } else { 0 };

    while let Err(failure) = temporary.persist(path) {
        if tries_left == 0 || failure.error.kind() != io::ErrorKind::PermissionDenied {
            return Err(failure.error);
        }
        tries_left -= 1;
        temporary = failure.path;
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

    #[cfg(unix)]
    #[test]
    fn a_link_is_written_through_even_if_its_target_is_new() {
        let folder = tempfile::tempdir().unwrap();
        let link = folder.path().join("link");
        std::os::unix::fs::symlink("store/real", &link).unwrap();

        for contents in [b"one", b"two"] {
            write(&link, contents).unwrap();
            assert!(link.is_symlink());
            assert_eq!(
                fs::read(folder.path().join("store/real")).unwrap(),
                contents
            );
        }
    }

    #[test]
    fn a_read_only_file_stops_every_file_of_a_set() {
        let folder = tempfile::tempdir().unwrap();
        let kept = folder.path().join("kept");
        write(&kept, b"mine").unwrap();
        let mut permissions = fs::metadata(&kept).unwrap().permissions();
        permissions.set_readonly(true);
        fs::set_permissions(&kept, permissions).unwrap();

        let paths = [folder.path().join("new/deep/file"), kept.clone()];
        let problem = write_all(paths.map(|path| (path, &b"new"[..]))).unwrap_err();

        assert!(problem.words().to_string().contains("read-only"));
        assert_eq!(fs::read(&kept).unwrap(), b"mine");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
