//! `tesslab new`: creates a scene in a folder, from the gallery or from the user's shaders.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use diagnostics::{Code, Diagnostic, Report, Result, console, limits};
use files::{Files, gallery};
use scene::{FileName, Scene};
use session::{Headless, Subject, guess};

use super::{Answer, shell};

/// Create a scene in a folder: a copy of a gallery scene, or a scene for your own shaders
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  tesslab new waves\n  tesslab new island --from terrain\n  tesslab new scene --shaders a.vert a.tesc a.tese a.frag"
)]
pub struct New {
    /// The folder to write to, which is created if necessary
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The gallery scene to copy; `tesslab list` prints the names
    #[arg(long, value_name = "NAME", default_value = "bezier-surface")]
    from: String,
    /// Write the scene that tesslab guesses for these shaders. The shader files stay where they are
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with = "from")]
    shaders: Vec<PathBuf>,
}

impl New {
    pub fn run(self) -> std::result::Result<Answer, Report> {
        if !self.shaders.is_empty() {
            return self.write_guess();
        }
        self.check_gallery_has_it()?;
        let scene_name = format!("{}.glib", self.from);
        let mut contents = Contents::default();
        contents.add_scene(&gallery::scene_path(&self.from), &scene_name)?;
        contents.write(&self.folder)?;

        let count = contents.0.len();
        let scene = shell::quoted(&self.folder.join(scene_name).display().to_string());
        console::out(format_args!(
            "made {count} files; open them with: tesslab {scene}"
        ))?;
        Ok(Answer::Yes)
    }

    /// Writes the scene that tesslab guesses for `--shaders`. It refers to the shaders where they are, by paths
    /// relative to the new folder.
    fn write_guess(&self) -> std::result::Result<Answer, Report> {
        let Subject::Shaders(shaders) = Subject::one_of(&self.shaders)? else {
            let problem = Diagnostic::error(
                Code::Usage,
                format!("`{}` is not a shader", self.shaders[0].display()),
            );
            return Err(problem.help("name the shader files of one program").into());
        };
        let mut report = Report::default();
        let Ok(guess) = Headless::default().guess(&shaders, &mut report) else {
            return Err(report);
        };

        let mut sources = guess.sources.clone();
        for path in sources
            .shaders
            .iter_mut()
            .chain(&mut sources.include_folders)
        {
            *path = files::relative_to(&self.folder, path);
        }
        let name = format!("{}.glib", guess::program_name(&shaders));
        let contents = Contents([(name.clone(), guess.text(&sources).into_bytes())].into());
        contents.write(&self.folder)?;

        let scene = shell::quoted(&self.folder.join(name).display().to_string());
        console::out(format_args!(
            "wrote the guesses to a scene; correct it while it is open: tesslab {scene}"
        ))?;
        Ok(Answer::Yes)
    }

    fn check_gallery_has_it(&self) -> Result<()> {
        let names: Vec<&str> = gallery::scenes().iter().map(|scene| scene.name).collect();
        if names.contains(&self.from.as_str()) {
            return Ok(());
        }

        let message = format!("the gallery has no scene called `{}`", self.from);
        Err(Diagnostic::error(Code::Usage, message)
            .help("`tesslab list` names them")
            .suggest(&self.from, names))
    }
}

/// The files to write, keyed by their paths within the new folder. The only subfolder is `lib/`.
#[derive(Default)]
struct Contents(BTreeMap<String, Vec<u8>>);

impl Contents {
    /// Adds a scene and every file that it refers to, and rewrites those references to the files'
    /// new names.
    fn add_scene(&mut self, path: &Path, new_name: &str) -> Result<()> {
        let mut files = Files::default();
        let source = files.text(path)?;
        let scene = scene::parse(&source, &mut Report::default());

        // Replace from the end, so that the byte ranges of earlier names stay valid.
        let mut text = source.text.clone();
        for name in named_files(&scene).into_iter().rev() {
            let new_name = self.add_file(&name.locate(&mut files)?, "")?;
            text.replace_range(name.span.range.clone(), &new_name);
        }

        self.0.insert(new_name.to_owned(), text.into_bytes());
        Ok(())
    }

    /// Adds a file, and everything it includes, under `subfolder`. Returns the file's name there.
    fn add_file(&mut self, path: &Path, subfolder: &str) -> Result<String> {
        let mut bytes = files::read(path, limits::ASSET_BYTES)?;
        if let Ok(text) = str::from_utf8(&bytes) {
            bytes = self.add_includes(path, text, subfolder)?.into_bytes();
        }

        // Files from two gallery folders may share a name. If their contents differ, prefix the
        // folder's name.
        let mut name = path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
        let namesake = self.0.get(&format!("{subfolder}{name}"));
        if namesake.is_some_and(|other| *other != bytes) {
            name = format!("{}-{name}", files::stem(files::folder_of(path)));
        }

        self.0.insert(format!("{subfolder}{name}"), bytes);
        Ok(name)
    }

    /// Adds the files that a shader includes. Returns the shader's text with its `#include` lines
    /// updated to their new names.
    fn add_includes(&mut self, path: &Path, text: &str, subfolder: &str) -> Result<String> {
        let mut rewritten = text.to_owned();
        for line in text.lines() {
            let Some(operand) = line
                .strip_prefix("#include ")
                .and_then(|rest| rest.split_whitespace().next())
            else {
                continue;
            };

            let name = operand.trim_matches(['"', '<', '>']);
            // `#include <name>` is looked up in a `lib` folder beside the shader, so that line needs no change.
            if operand.starts_with('<') {
                self.add_file(&Files::default().locate_in_library(path, name)?, "lib/")?;
            } else {
                let new_name = self.add_file(&Files::default().locate(path, name)?, subfolder)?;
                rewritten = rewritten.replace(operand, &format!("\"{new_name}\""));
            }
        }
        Ok(rewritten)
    }

    /// Writes all the files or none of them. Fails rather than overwrite an existing file.
    fn write(&self, folder: &Path) -> Result<()> {
        let paths: Vec<PathBuf> = self.0.keys().map(|name| folder.join(name)).collect();
        if let Some(taken) = paths.iter().find(|path| path.symlink_metadata().is_ok()) {
            let message = format!("`{}` already exists", taken.display());
            return Err(Diagnostic::error(Code::Usage, message).help("choose another folder"));
        }

        files::write_all(paths.into_iter().zip(self.0.values().map(Vec::as_slice)))
    }
}

/// Returns every file name that appears in a scene's text, in source order.
fn named_files(scene: &Scene) -> Vec<&FileName> {
    let mut names = scene.files();

    // Several programs may share a shader that is named on one line.
    names.sort_by_key(|name| name.span.range.start);
    names.dedup_by_key(|name| name.span.range.start);
    names
}
