//! `tesslab new`.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

use super::Answer;
use crate::{
    console,
    diagnostic::{Code, Diagnostic, Report, Result},
    files::{self, Files, gallery},
    limits,
    scene::{self, FileName, Geometry, Scene},
};

/// Copy a gallery scene and all that it needs into a folder, to start from
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  tesslab new waves\n  tesslab new island --from terrain")]
pub struct New {
    /// The folder, which is made if need be
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The scene to copy; `tesslab list` names them
    #[arg(long, value_name = "NAME", default_value = "bezier-surface")]
    from: String,
}

/// The new folder's files, by their paths within it.
type Copies = BTreeMap<String, Vec<u8>>;

fn named_files(scene: &Scene) -> Vec<&FileName> {
    let stages = scene
        .programs
        .iter()
        .flat_map(|program| program.stages.iter().flatten());
    let meshes = scene.draws.iter().filter_map(|draw| match &draw.geometry {
        Geometry::Obj(name, _) | Geometry::Patches(name) | Geometry::Shapefile(name) => Some(name),
        _ => None,
    });
    let mut names: Vec<&FileName> = stages
        .chain(meshes)
        .chain(scene.textures.iter().flat_map(|texture| &texture.files))
        .collect();
    names.sort_by_key(|name| std::cmp::Reverse(name.span.range.start));
    names.dedup_by_key(|name| name.span.range.start);
    names
}

/// Copies a file, and whatever it includes, into `folder` of the new one. Gives its name there.
fn copy(path: &Path, folder: &str, copies: &mut Copies) -> Result<String> {
    let mut bytes = files::read(path, limits::ASSET_BYTES)?;
    if let Ok(text) = str::from_utf8(&bytes) {
        let mut rewritten = text.to_owned();
        for target in text
            .lines()
            .filter_map(|line| line.strip_prefix("#include ")?.split_whitespace().next())
        {
            let name = target.trim_matches(['"', '<', '>']);
            if target.starts_with('<') {
                copy(
                    &Files::default().locate_in_library(path, name)?,
                    "lib/",
                    copies,
                )?;
            } else {
                rewritten = rewritten.replace(
                    target,
                    &format!(
                        "\"{}\"",
                        copy(&Files::default().locate(path, name)?, folder, copies)?
                    ),
                );
            }
        }
        bytes = rewritten.into_bytes();
    }
    // Two techniques may each have a file of this name.
    let mut name = path
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned();
    if copies
        .get(&format!("{folder}{name}"))
        .is_some_and(|other| *other != bytes)
    {
        name = format!("{}-{name}", files::stem(files::folder_of(path)));
    }
    copies.insert(format!("{folder}{name}"), bytes);
    Ok(name)
}

impl New {
    fn copies(&self) -> Result<Copies> {
        let scenes = gallery::scenes();
        if scenes.iter().all(|scene| scene.name != self.from) {
            let problem = Diagnostic::new(
                Code::Usage,
                format!("the gallery has no scene called `{}`", self.from),
            );
            return Err(problem
                .help("`tesslab list` names them")
                .suggest(&self.from, scenes.iter().map(|scene| scene.name)));
        }
        let (mut files, mut copies) = (Files::default(), Copies::new());
        let source = files.text(&gallery::scene_path(&self.from))?;
        let mut text = source.text.clone();
        for name in named_files(&scene::parse(&source, &mut Report::default())) {
            text.replace_range(
                name.span.range.clone(),
                &copy(&name.locate(&mut files)?, "", &mut copies)?,
            );
        }
        copies.insert(format!("{}.glib", self.from), text.into_bytes());
        Ok(copies)
    }

    pub fn run(self) -> Answer {
        let copies = self.copies()?;
        if let Some(taken) = copies
            .keys()
            .map(|name| self.folder.join(name))
            .find(|path| path.symlink_metadata().is_ok())
        {
            return Err(Diagnostic::new(
                Code::Usage,
                format!("`{}` is there already", taken.display()),
            )
            .help("choose another folder")
            .into());
        }
        let mut written = Vec::new();
        for (name, bytes) in &copies {
            let path = self.folder.join(name);
            files::write(&path, bytes).inspect_err(|_| {
                written
                    .iter()
                    .for_each(|path| drop(std::fs::remove_file(path)))
            })?;
            written.push(path);
        }
        let scene = self.folder.join(format!("{}.glib", self.from));
        console::out(format_args!(
            "made {} files; open them with: tesslab {}",
            copies.len(),
            super::shell::quoted(&scene.display().to_string())
        ))?;
        Ok(true)
    }
}
