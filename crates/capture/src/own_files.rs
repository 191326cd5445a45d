//! Finds the user's own file behind each shader's text, so that the scene can name it.
//!
//! An engine seldom passes a file on as it is. It puts a `#version` and macros before it, and pastes in its includes. So the
//! two are compared as lines of tokens, which ignores comments, spacing and line ends, and a file matches if the shader's text
//! ends with it. What comes before is a prelude.

use std::collections::VecDeque;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glsl::lexer;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::frame::Frame;

/// How many entries of the folders are looked at, nearest first. The current folder may be a whole home.
const MAX_ENTRIES: usize = 50_000;
const MAX_FILE_BYTES: u64 = 1 << 20;
const MAX_INCLUDE_DEPTH: usize = 32;
/// The extensions that a shader may have, apart from those that name a stage.
const EXTENSIONS: [&str; 12] = [
    "glsl", "shader", "txt", "inc", "glh", "glslinc", "essl", "cs", "vp", "fp", "gp", "fx",
];

/// A line of code or a directive.
struct Line {
    /// Its tokens, with a space between each two.
    tokens: String,
    range: Range<usize>,
}

struct Text {
    whole: String,
    lines: Vec<Line>,
}

impl Text {
    fn new(bytes: Vec<u8>) -> Option<Self> {
        let whole = files::decode(bytes).ok()?;
        let lines = lexer::lex(&whole, Default::default())
            .lines
            .into_iter()
            .filter_map(|tokens| {
                let range = tokens.first()?.place.start..tokens.last()?.place.end;
                Some(Line {
                    tokens: tokens
                        .iter()
                        .map(|token| &*token.text)
                        .collect::<Vec<_>>()
                        .join(" "),
                    range,
                })
            });
        // An engine adds or removes these as it pastes.
        let is_bookkeeping = |line: &Line| {
            line.tokens.starts_with("# line ")
                || line.tokens == "# pragma once"
                || line
                    .tokens
                    .starts_with("# extension GL_GOOGLE_include_directive")
        };
        Some(Self {
            lines: lines.filter(|line| !is_bookkeeping(line)).collect(),
            whole,
        })
    }

    fn read(path: &Path) -> Option<Self> {
        path.metadata()
            .ok()
            .filter(|metadata| metadata.is_file() && metadata.len() <= MAX_FILE_BYTES)?;
        Self::new(std::fs::read(path).ok()?)
    }

    /// Returns the name of the file that a line includes.
    fn included_by(&self, line: &Line) -> Option<&str> {
        let is_include =
            line.tokens.starts_with("# include ") || line.tokens.starts_with("# pragma include ");
        Some(
            self.whole[line.range.clone()]
                .split(['"', '<', '>'])
                .nth(1)
                .filter(|_| is_include)?
                .trim_start_matches('/'),
        )
    }
}

/// The user's file for one shader.
#[derive(Clone)]
pub struct OwnFile {
    pub path: PathBuf,
    /// What the program put before it.
    pub prelude: Option<String>,
    /// Where its includes lie, if not beside it.
    pub include_folders: Vec<PathBuf>,
}

/// The file for each shader's text that has one.
pub type OwnFiles = FxHashMap<Arc<[u8]>, OwnFile>;

/// Returns the files under some folders, nearest first. Hidden folders and earlier captures are passed over.
fn files_under(folders: &[PathBuf]) -> Vec<PathBuf> {
    let mut pending: VecDeque<PathBuf> = folders.iter().cloned().collect();
    let (mut found, mut seen) = (Vec::new(), 0);
    while let Some(folder) = pending.pop_front().filter(|_| seen < MAX_ENTRIES) {
        let mut entries: Vec<_> = folder
            .read_dir()
            .into_iter()
            .flatten()
            .flatten()
            .take(MAX_ENTRIES)
            .collect();
        entries.sort_by_key(std::fs::DirEntry::file_name);
        seen += entries.len();
        for entry in entries {
            // A scene cannot name a file with these characters.
            let is_plain = entry.file_name().to_str().is_some_and(|name| {
                !name.starts_with('.')
                    && !name.contains(|character: char| {
                        character.is_control() || "\"\\".contains(character)
                    })
            });
            match entry.file_type() {
                Ok(kind)
                    if is_plain
                        && kind.is_dir()
                        && !entry.path().join(crate::PICTURE_NAME).exists() =>
                {
                    pending.push_back(entry.path())
                }
                Ok(kind) if is_plain && !kind.is_dir() => found.push(entry.path()),
                _ => {}
            }
        }
    }
    found
}

/// An attempt to match a file, with its includes, against a shader's lines.
struct Attempt<'a> {
    all_files: &'a [PathBuf],
    /// The shader's lines that have not been matched yet.
    rest: &'a [Line],
    included: FxHashSet<PathBuf>,
    include_folders: Vec<PathBuf>,
}

impl Attempt<'_> {
    fn matches(&mut self, path: &Path, text: &Text, lines: &[Line], depth: usize) -> bool {
        lines.iter().all(|line| match text.included_by(line) {
            Some(name) => depth < MAX_INCLUDE_DEPTH && self.matches_include(path, name, depth),
            None => self
                .rest
                .split_off_first()
                .is_some_and(|own| own.tokens == line.tokens),
        })
    }

    fn matches_include(&mut self, from: &Path, name: &str, depth: usize) -> bool {
        let beside = files::folder_of(from).join(name);
        let elsewhere = self.all_files.iter().filter(|path| path.ends_with(name));
        for path in [&beside].into_iter().chain(elsewhere) {
            let Some(text) = Text::read(path) else {
                continue;
            };
            let before = self.rest;
            let is_repeat = !self
                .included
                .insert(path.canonicalize().unwrap_or_default());
            if self.matches(path, &text, &text.lines, depth + 1) {
                self.include_folders.extend(
                    path.ancestors()
                        .nth(Path::new(name).iter().count())
                        .filter(|_| *path != beside)
                        .map(Path::to_owned),
                );
                return true;
            }
            // Many engines paste each file only once.
            self.rest = before;
            if is_repeat {
                return true;
            }
        }
        false
    }
}

fn match_file(shader: &Text, path: &Path, file: &Text, all_files: &[PathBuf]) -> Option<OwnFile> {
    let is_version = |line: &&Line| line.tokens.starts_with("# version ");
    let (own_version, version) = (
        file.lines.first().filter(is_version),
        shader.lines.first().filter(is_version),
    );
    let body = &file.lines[usize::from(own_version.is_some())..];
    let ends_alike = body.last().is_some_and(|last| {
        file.included_by(last).is_some()
            || shader
                .lines
                .last()
                .is_some_and(|own| own.tokens == last.tokens)
    });
    if !ends_alike
        || own_version
            .is_some_and(|own| Some(&own.tokens) != version.map(|version| &version.tokens))
    {
        return None;
    }

    // The file's first line that is no include tells where in the shader it could start.
    let first_own = body.iter().find(|line| file.included_by(line).is_none())?;
    let latest = shader
        .lines
        .iter()
        .rposition(|line| line.tokens == first_own.tokens)?;
    let earliest = usize::from(own_version.is_some());
    (earliest..=latest).find_map(|start| {
        let mut attempt = Attempt {
            all_files,
            rest: &shader.lines[start..],
            included: FxHashSet::default(),
            include_folders: Vec::new(),
        };
        (attempt.matches(path, file, body, 0) && attempt.rest.is_empty()).then(|| {
            let prelude = (start > earliest).then(|| {
                format!(
                    "{}\n",
                    &shader.whole
                        [shader.lines[earliest].range.start..shader.lines[start - 1].range.end]
                )
            });
            OwnFile {
                path: path.to_owned(),
                prelude,
                include_folders: attempt.include_folders,
            }
        })
    })
}

/// Looks under `folders` for the files of a frame's shaders. It only reads them.
pub fn find(frame: &Frame, folders: &[PathBuf]) -> OwnFiles {
    let all_files = files_under(folders);
    let may_be_shader = |path: &&PathBuf| {
        let extension = files::extension(path);
        glsl::stage_detection::is_stage_extension(&extension)
            || EXTENSIONS.contains(&extension.as_str())
    };
    let candidates: Vec<(&PathBuf, Text)> = all_files
        .iter()
        .filter(may_be_shader)
        .filter_map(|path| Some((path, Text::read(path)?)))
        .filter(|(_, text)| glsl::stage_detection::has_main(&text.whole))
        .collect();

    let mut found = OwnFiles::default();
    for shader in frame.programs.values().flat_map(|program| &program.shaders) {
        let Some(text) =
            Text::new(shader.text.to_vec()).filter(|_| !found.contains_key(&shader.text))
        else {
            continue;
        };
        let matches = candidates
            .iter()
            .filter_map(|(path, file)| match_file(&text, path, file, &all_files));
        found.extend(
            matches
                .min_by_key(|own| own.prelude.as_ref().map_or(0, String::len))
                .map(|own| (shader.text.clone(), own)),
        );
    }
    found
}
