//! Interprets the paths on a command line as scene files, or as the shaders of one program.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fmt, fs};

use diagnostics::{Code, Diagnostic, Result};
use files::Files;
use gl_types::Stage;
use glsl::stage_detection;

use crate::guess;

/// The file extensions that may indicate a shader in a folder, in addition to stage-specific ones
/// such as `vert`.
const SHADER_EXTENSIONS: [&str; 3] = ["glsl", "shader", "cs"];

/// What a command operates on: a scene file, or shaders for which a scene will be guessed.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
pub enum Subject {
    Scene(PathBuf),
    /// The shader files of one program. The list is never empty.
    Shaders(Vec<PathBuf>),
}

impl Subject {
    /// Groups `paths` into subjects. Each scene and each folder is one subject, and all the shader
    /// files together form one more.
    pub fn all_of(paths: &[PathBuf]) -> Result<Vec<Self>> {
        let mut subjects = Vec::new();
        let mut shaders = Vec::new();

        for path in &files::expand_patterns(paths) {
            let as_scene = Files::locate_scene(path);
            if as_scene.is_dir() {
                subjects.push(Self::in_folder(path)?);
            } else if is_shader(&as_scene) {
                shaders.push(path.clone());
            } else {
                subjects.push(Self::Scene(path.clone()));
            }
        }

        if !shaders.is_empty() {
            subjects.push(Self::Shaders(shaders));
        }
        Ok(subjects)
    }

    /// Interprets `paths` as a single subject, and fails if they name more than one.
    pub fn one_of(paths: &[PathBuf]) -> Result<Self> {
        let mut subjects = Self::all_of(paths)?;
        if subjects.len() == 1 {
            return Ok(subjects.remove(0));
        }

        // A missing file, or one that is neither a scene nor a shader, is the more likely mistake,
        // so report that first.
        for subject in &subjects {
            if let Self::Scene(path) = subject {
                scene::read(&mut Files::default(), &Files::locate_scene(path))?;
            }
        }
        let names: Vec<String> = subjects
            .iter()
            .map(|subject| format!("`{subject}`"))
            .collect();
        let message = format!("{} cannot be drawn together", names.join(" and "));
        Err(Diagnostic::error(Code::Usage, message)
            .help("name one scene, one folder, or the shaders of one program"))
    }

    /// Returns the program that one shader most likely belongs to: that file, and those beside it whose names are most
    /// like its own. Where two files are equally likely, the shader is taken alone.
    pub fn around(shader: &Path, files: &mut Files) -> Self {
        let folder = files::folder_of(shader);
        let mut paths = files_in(folder).unwrap_or_default();
        paths.retain(|path| path != shader);
        paths.push(shader.to_owned());

        // A compute shader is a program by itself.
        let mut by_stage = shaders_by_stage(paths, files);
        by_stage.remove(&Some(Stage::Compute));
        let program = program_of(shader, &by_stage, folder).ok();
        Self::Shaders(
            program
                .filter(|program| program.iter().any(|path| path == shader))
                .unwrap_or_else(|| vec![shader.to_owned()]),
        )
    }

    pub fn paths(&self) -> &[PathBuf] {
        match self {
            Self::Scene(path) => std::slice::from_ref(path),
            Self::Shaders(paths) => paths,
        }
    }

    /// Returns the path of the scene file. For shaders, this is a made-up name with no file behind
    /// it.
    pub fn scene_path(&self) -> PathBuf {
        match self {
            Self::Scene(path) => Files::locate_scene(path),
            Self::Shaders(shaders) => guess::scene_path(shaders),
        }
    }

    /// Returns the folder's only scene or, if it has no scenes, its main shader program.
    fn in_folder(folder: &Path) -> Result<Self> {
        let paths = files_in(folder)?;

        let scenes: Vec<&PathBuf> = paths
            .iter()
            .filter(|path| files::extension(path) == "glib")
            .collect();
        match scenes[..] {
            [] => program_among(folder, paths).map(Self::Shaders),
            [scene] => Ok(Self::Scene(scene.clone())),
            _ => Err(several(folder, "scenes", scenes)),
        }
    }
}

impl fmt::Display for Subject {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<String> = self
            .paths()
            .iter()
            .map(|path| path.display().to_string())
            .collect();
        out.write_str(&names.join(" "))
    }
}

/// Returns whether `path` is a shader rather than a scene. An unreadable file is judged by its
/// extension, and the read error is reported later.
fn is_shader(path: &Path) -> bool {
    let extension = files::extension(path);
    if extension == "glib" {
        return false;
    }

    let has_extension = extension == "glsl" || stage_detection::is_stage_extension(&extension);
    match Files::default().text(path) {
        Ok(source) => {
            !scene::is_scene(&source) && (has_extension || scene::holds_glsl(&source.text))
        }
        Err(_) => has_extension,
    }
}

/// Returns the error for a folder that holds several scenes or several programs.
fn several<'a>(
    folder: &Path,
    things: &str,
    paths: impl IntoIterator<Item = &'a PathBuf>,
) -> Diagnostic {
    let names: Vec<String> = paths
        .into_iter()
        .take(8)
        .map(|path| path.display().to_string())
        .collect();
    let message = format!(
        "`{}` holds several {things}: {}",
        folder.display(),
        names.join(", ")
    );
    Diagnostic::error(Code::Usage, message).help("name the files that you mean")
}

/// Returns the files in a folder, sorted by name.
fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder).map_err(|error| files::bad_file(folder, error))?;
    let mut paths: Vec<PathBuf> = entries
        .flatten()
        .map(|entry| entry.path())
        .filter(|path| path.is_file())
        .collect();
    paths.sort();
    Ok(paths)
}

/// Shaders that have a `main`. One file may hold several stages, and the key `None` is for files whose stage is not
/// recognised.
type ShadersByStage = BTreeMap<Option<Stage>, Vec<PathBuf>>;

fn shaders_by_stage(paths: Vec<PathBuf>, files: &mut Files) -> ShadersByStage {
    let mut by_stage = ShadersByStage::new();
    for path in paths {
        let extension = files::extension(&path);
        if !stage_detection::is_stage_extension(&extension)
            && !SHADER_EXTENSIONS.contains(&extension.as_str())
        {
            continue;
        }
        let Some(source) = files
            .text(&path)
            .ok()
            .filter(|source| stage_detection::has_main(&source.text))
        else {
            continue;
        };

        let stages = stage_detection::stages_of(&source, files);
        if stages.is_empty() {
            by_stage.entry(None).or_default().push(path.clone());
        }
        for stage in stages {
            by_stage.entry(Some(stage)).or_default().push(path.clone());
        }
    }

    by_stage
}

/// Picks the shaders of one program from a folder's files. It starts from the folder's single
/// evaluation shader, or failing that its single fragment or vertex shader.
fn program_among(folder: &Path, paths: Vec<PathBuf>) -> Result<Vec<PathBuf>> {
    let by_stage = shaders_by_stage(paths, &mut Files::default());
    let leading = [Stage::Evaluation, Stage::Fragment, Stage::Vertex]
        .into_iter()
        .find_map(|stage| by_stage.get(&Some(stage)));
    let leader = match leading.map(Vec::as_slice) {
        Some([leader]) => leader.clone(),
        Some(others) => return Err(several(folder, "programs", others)),
        None => {
            return Err(files::bad_file(
                folder,
                "it is a folder with no scene and no shader in it",
            )
            .help("name a .glib file, or shader files; only `tesslab test` searches the folders inside a folder"));
        }
    };

    program_of(&leader, &by_stage, folder)
}

/// Returns, for each stage, the file whose name is most similar to `leader`'s.
fn program_of(leader: &Path, by_stage: &ShadersByStage, folder: &Path) -> Result<Vec<PathBuf>> {
    let mut program = Vec::new();
    for (stage, candidates) in by_stage {
        let best = candidates
            .iter()
            .map(|path| similarity(path, leader))
            .max()
            .unwrap_or(0);
        let alike: Vec<&PathBuf> = candidates
            .iter()
            .filter(|path| similarity(path, leader) == best)
            .collect();

        // An optional stage with an unrelated name may belong to a different program in the folder.
        let has_other_programs = by_stage.values().any(|candidates| candidates.len() > 1);
        let is_optional = !matches!(stage, Some(Stage::Vertex | Stage::Fragment));
        // A file with several stages is added once. A tie is an error, except among files of
        // unknown stage, which may each be a different stage.
        match alike[..] {
            _ if best == 0 && is_optional && has_other_programs => {}
            [path] if !program.contains(path) => program.push(path.clone()),
            [_] => {}
            _ if stage.is_none() => program.extend(alike.into_iter().cloned()),
            _ => return Err(several(folder, "programs", alike)),
        }
    }
    Ok(program)
}

/// Returns the length of the common prefix of two file stems, ignoring case. A file compared with
/// itself scores highest.
fn similarity(one: &Path, other: &Path) -> usize {
    if one == other {
        return usize::MAX;
    }
    // The added dot makes equal stems score higher than a stem that is only a prefix of the other.
    let [one, other] = [one, other].map(|path| files::stem(path).to_lowercase() + ".");
    one.chars()
        .zip(other.chars())
        .take_while(|(one, other)| one == other)
        .count()
}
