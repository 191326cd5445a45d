//! The files of this repository, for tests that run without the `tesslab` binary.

use std::{
    fs,
    path::{Path, PathBuf},
    sync::Once,
};

/// The path of a file in this repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../..")
        .join(path)
}

/// Makes the gallery available as the binary does, but from the files on disk.
pub fn install_gallery() {
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(|| {
        let mut table = Vec::new();
        for folder in ["glsl", "scenes"] {
            add_folder(folder, &mut table);
        }
        table.sort();
        files::gallery::install(table.leak());
    });
}

fn add_folder(folder: &str, table: &mut Vec<(&'static str, &'static [u8])>) {
    for entry in fs::read_dir(repository(folder)).unwrap() {
        let entry = entry.unwrap();
        let name = format!("{folder}/{}", entry.file_name().to_string_lossy());
        if entry.path().is_file() {
            table.push((name.leak(), fs::read(entry.path()).unwrap().leak()));
        } else if entry.file_name() != "goldens" {
            add_folder(&name, table);
        }
    }
}
