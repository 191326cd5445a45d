//! Files written whole or not at all: into a temporary file beside the target, which a rename then
//! replaces.

use std::{
    fs,
    io::{self, BufWriter, Write},
    path::{Path, PathBuf},
    sync::{Mutex, MutexGuard, PoisonError},
};

use super::folder_of;
use crate::diagnostic::{Code, Diagnostic, Result};

static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes every half-written file, for a process about to exit. No new one starts while the guard
/// lives.
pub fn remove_unfinished() -> impl Sized {
    let paths = unfinished();
    paths.iter().for_each(|path| drop(fs::remove_file(path)));
    paths
}

fn cannot_write(path: &Path, error: io::Error) -> Diagnostic {
    let problem = Diagnostic::new(
        Code::CannotWrite,
        format!("cannot write `{}`: {}", path.display(), error.kind()),
    );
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

pub fn write_with(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    replace(path, fill).map_err(|error| cannot_write(path, error))
}

fn replace(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|about| !about.is_file()) {
        // A device or a pipe is written to, never replaced.
        let mut out = BufWriter::new(fs::OpenOptions::new().write(true).open(path)?);
        return fill(&mut out).and_then(|()| out.flush());
    }
    fs::create_dir_all(folder_of(path)).map_err(|error| {
        if error.kind() == io::ErrorKind::AlreadyExists {
            io::ErrorKind::NotADirectory.into()
        } else {
            error
        }
    })?;
    let mut builder = tempfile::Builder::new();
    builder.prefix(".tesslab-");
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let (file, name) = {
        let mut names = unfinished();
        let file = builder.tempfile_in(folder_of(path))?;
        let name = file.path().to_owned();
        names.push(name.clone());
        (file, name)
    };
    let finish = || {
        let mut out = BufWriter::new(file);
        fill(&mut out)?;
        let file = out.into_inner()?;
        if let Some(about) = old {
            file.as_file().set_permissions(about.permissions())?;
        }
        file.persist(path)?;
        Ok(())
    };
    let result = finish();
    unfinished().retain(|other| *other != name);
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_that_fails_midway_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.png");
        write(&path, b"old").unwrap();
        let result = write_with(&path, |out| {
            out.write_all(&[0; 100_000])?;
            Err(io::ErrorKind::StorageFull.into())
        });
        assert_eq!(result.unwrap_err().code, Code::CannotWrite);
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
