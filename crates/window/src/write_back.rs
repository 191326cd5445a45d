//! Writes moved points and changed settings to the files that they came from.

use std::path::PathBuf;

use diagnostics::{Code, Diagnostic, Result, Source, counted};
use files::gallery;
use geometry::teapot;
use scene::rewrite::{self, Changes};
use scene::{Scene, Values};

/// A summary of what `write` wrote.
pub struct Written {
    numbers: usize,
    /// The new file that holds the edited teapot, since the built-in teapot has no file to write back to.
    teapot_copy: Option<PathBuf>,
    /// The settings that changed but could not be written, because their text lacks a number for each
    /// component.
    pub left_out: Vec<String>,
}

impl Written {
    pub fn summary(&self) -> String {
        let mut parts = Vec::new();
        if self.numbers > 0 {
            parts.push(format!(
                "wrote {} back",
                counted(self.numbers as u64, "number")
            ));
        }
        if let Some(name) = self.teapot_copy.as_ref().and_then(|path| path.file_name()) {
            let name = name.display();
            parts.push(format!("the teapot is built in, so yours is in {name}: put `Patches \"{name}\"` in place of `TeapotPatches`"));
        }
        if !self.left_out.is_empty() {
            parts.push(format!(
                "{} must be changed by hand, or saved in a case",
                self.left_out.join(", ")
            ));
        }
        if parts.is_empty() {
            return "there are no changes to write back".into();
        }
        parts.join("; ")
    }
}

/// Fails if the scene has no file that the user can change: a guessed scene or a gallery scene.
pub fn require_own_file(scene: &Scene) -> Result<()> {
    let path = &scene.source.path;
    if scene.is_guessed {
        return Err(
            Diagnostic::error(Code::Usage, "these shaders have no scene file to write to")
                .help("write one first: `tesslab new DIR --shaders FILES…`"),
        );
    }
    if gallery::holds(path) {
        return Err(
            Diagnostic::error(Code::Usage, "a gallery scene cannot be changed").help(format!(
                "copy it out first: `tesslab new DIR --from {}`",
                files::stem(path)
            )),
        );
    }
    Ok(())
}

/// Writes the changed settings and the moved points in `changes`. Every file's new contents are prepared
/// before any is written.
pub fn write(scene: &Scene, values: &Values, mut changes: Changes) -> Result<Written> {
    require_own_file(scene)?;
    let left_out = add_settings(&mut changes, scene, values);

    let mut written = Written {
        numbers: 0,
        teapot_copy: None,
        left_out,
    };
    let mut contents = Vec::new();
    for (source, replacements) in changes.0 {
        if source.path == teapot::path() {
            let path = free_name_for_teapot(scene);
            let moved = rewrite::replaced(&source.text, replacements);
            contents.push((path.clone(), upright_teapot(moved)?.into_bytes()));
            written.teapot_copy = Some(path);
        } else {
            written.numbers += replacements.len();
            contents.push((
                source.path.clone(),
                rewrite::rewritten(&source, replacements)?,
            ));
        }
    }

    files::write_all(
        contents
            .iter()
            .map(|(path, bytes)| (path.clone(), bytes.as_slice())),
    )?;
    Ok(written)
}

/// Adds the changed settings to `changes`. Returns the names of those that cannot be written.
fn add_settings(changes: &mut Changes, scene: &Scene, values: &Values) -> Vec<String> {
    let mut left_out = Vec::new();
    for (id, setting) in scene.settings.iter() {
        let value = &values.settings[id];
        if *value == setting.value {
            continue;
        }

        match rewrite::set_initial_value(setting, value) {
            Some(replacements) if setting.words().is_empty() => {
                changes.add(&scene.source, replacements)
            }
            _ => left_out.push(setting.name.clone()),
        }
    }
    left_out
}

fn free_name_for_teapot(scene: &Scene) -> PathBuf {
    let mut paths = (1..).map(|number| {
        scene
            .source
            .path
            .with_file_name(format!("teapot-{number}.bpt"))
    });
    paths
        .find(|path| path.symlink_metadata().is_err())
        .unwrap_or_default()
}

/// Converts the built-in teapot's text to a `.bpt` file that `Patches` draws in the same orientation as
/// `TeapotPatches`.
fn upright_teapot(text: String) -> Result<String> {
    let nets = teapot::nets_in(&Source::new(teapot::path(), text))?;
    let mut lines = vec![(nets.points.len() / 16).to_string()];

    for net in nets.points.chunks(16) {
        // A `.bpt` file has the number of nets, and then each net's degrees in u and v, followed by its
        // points.
        lines.push("3 3".into());
        for point in net {
            let coordinates = point
                .to_array()
                .map(|coordinate| rewrite::number_text(coordinate.into()));
            lines.push(coordinates.join(" "));
        }
    }
    Ok(lines.join("\n") + "\n")
}
