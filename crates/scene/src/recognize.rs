//! Distinguishes scene files from other files, so that no other file is loaded as a scene or has a `Case`
//! appended to it.

use std::path::Path;
use std::sync::Arc;

use diagnostics::{Code, Diagnostic, Result, Source};
use files::Files;

use super::lexer;
use super::parser::table;

/// Reads the text of a scene. Fails if the file is not a scene.
pub fn read(files: &mut Files, path: &Path) -> Result<Arc<Source>> {
    let source = files.text(path)?;
    require_scene(path, &source.text)?;
    Ok(source)
}

/// Fails unless the file is a scene: either it ends in `.glib`, or it contains scene commands and no GLSL.
pub(super) fn require_scene(path: &Path, text: &str) -> Result<()> {
    if files::extension(path) == "glib" {
        return Ok(());
    }

    let name = path.display();
    if holds_glsl(text) {
        let problem =
            Diagnostic::error(Code::BadFile, format!("`{name}` is a shader, not a scene"));
        return Err(problem
            .help("name a .glib file that uses it; `tesslab new DIR --shaders FILES…` makes one"));
    }
    if !holds_commands(text) {
        let problem = Diagnostic::error(Code::BadFile, format!("`{name}` is not a scene"));
        return Err(problem
            .help("name a .glib file, or give this one that ending if it is meant as a scene"));
    }
    Ok(())
}

pub fn is_scene(source: &Source) -> bool {
    require_scene(&source.path, &source.text).is_ok()
}

/// Returns whether a file is a scene or a shader, which tesslab must never overwrite with a report.
pub fn is_scene_or_shader(source: &Source) -> bool {
    // An earlier HTML or XML report may quote GLSL, and must still be replaceable.
    let is_markup = source.text.trim_start().starts_with('<');
    !is_markup && (holds_glsl(&source.text) || is_scene(source))
}

pub fn holds_glsl(text: &str) -> bool {
    text.lines().any(is_version_directive)
        || lexer::commands(text).any(|words| is_glsl_statement(&words))
}

/// Returns whether `line` is a GLSL `#version` directive. The scene lexer would drop it as a comment, so the
/// raw line is checked.
fn is_version_directive(line: &str) -> bool {
    let words: Vec<&str> = line.split_whitespace().collect();
    match words[..] {
        ["#version", number] | ["#version", number, "core" | "compatibility" | "es"] => {
            number.parse::<u32>().is_ok_and(|number| number >= 100)
        }
        _ => false,
    }
}

fn is_glsl_statement(words: &[&str]) -> bool {
    let has_code_punctuation = words.iter().any(|word| word.contains([';', '(']));
    glsl::starts_declaration(words[0]) && has_code_punctuation
}

/// Returns whether at least a third of the lines are scene commands. One match is not enough, because
/// ordinary prose can start a line with a word like `Scale` or `Clear`.
fn holds_commands(text: &str) -> bool {
    let mut lines = 0;
    let mut known = 0;
    for words in lexer::commands(text) {
        lines += 1;
        if table::find(words[0]).is_some() {
            known += 1;
        }
    }
    known > 0 && 3 * known >= lines
}
