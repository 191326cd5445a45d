//! A temporary folder of scenes and shaders.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use image::RgbImage;

/// A temporary folder, which is deleted when it is dropped.
pub struct Folder(tempfile::TempDir);

impl Default for Folder {
    fn default() -> Self {
        Self(tempfile::tempdir().unwrap())
    }
}

impl Folder {
    pub fn new() -> Self {
        Self::default()
    }

    /// A folder with several text files. In `files`, each starts with a line `--- NAME`.
    pub fn with(files: &str) -> Self {
        let folder = Self::new();
        folder.add(files);
        folder
    }

    /// Adds or replaces several text files. In `files`, each starts with a line `--- NAME`.
    pub fn add(&self, files: &str) -> &Self {
        for file in format!("\n{}", files.trim_end()).split("\n--- ").skip(1) {
            let (name, text) = file.split_once('\n').unwrap_or((file, ""));
            self.write(name, format!("{text}\n"));
        }
        self
    }

    pub fn root(&self) -> &Path {
        self.0.path()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        let mut file = File::create(path).unwrap();
        file.write_all(contents.as_ref()).unwrap();
        // The file system's own clock is coarse, so two quick edits could look like one to a cache.
        file.set_modified(SystemTime::now()).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Replaces every `old` in a file. There must be at least one.
    #[track_caller]
    pub fn edit(&self, name: &str, old: &str, new: &str) -> &Self {
        let text = self.read(name);
        assert!(text.contains(old), "no {old:?} in {name}");
        self.write(name, text.replace(old, new))
    }

    pub fn picture(&self, name: &str) -> RgbImage {
        image::open(self.path(name)).unwrap().to_rgb8()
    }
}
