//! Temporary folders that only this user can enter, and that are removed even if tesslab is interrupted.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{env, io};

use tempfile::TempDir;

static FOLDERS: Mutex<Vec<TempDir>> = Mutex::new(Vec::new());

fn folders() -> MutexGuard<'static, Vec<TempDir>> {
    FOLDERS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes every such folder. No new one can be made while the returned guard is alive.
pub fn remove_all() -> impl Sized {
    let mut guard = folders();
    guard.clear();
    guard
}

pub struct Scratch(PathBuf);

impl Scratch {
    pub fn new() -> io::Result<Self> {
        Self::inside(&env::temp_dir())
    }

    pub fn inside(parent: &Path) -> io::Result<Self> {
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        // The name is a hidden one, so that the search for the user's own shaders never finds the copies in here.
        Ok(Self(
            folders()
                .push_mut(builder.prefix(".tesslab-").tempdir_in(parent)?)
                .path()
                .to_owned(),
        ))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        folders().retain(|folder| folder.path() != self.0);
    }
}
