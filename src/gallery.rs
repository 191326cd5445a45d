//! The scenes, shaders and assets that are embedded in the binary.

/// `build.rs` writes the table.
static FILES: files::gallery::Table = include!(concat!(env!("OUT_DIR"), "/gallery.rs"));

/// Makes the embedded files readable. Every way into the library calls it first.
pub fn install() {
    files::gallery::install(FILES);
}

#[cfg(test)]
mod tests {
    use files::gallery::{chapters, scenes};

    #[test]
    fn every_scene_is_in_one_chapter() {
        super::install();
        let mut listed: Vec<&str> = chapters()
            .into_iter()
            .flat_map(|(_, scenes)| scenes)
            .map(|scene| scene.name)
            .collect();
        let mut all: Vec<&str> = scenes().iter().map(|scene| scene.name).collect();
        listed.sort_unstable();
        all.sort_unstable();

        assert_eq!(listed, all);
    }
}
