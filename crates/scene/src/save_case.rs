//! Adds a `Case` to the end of a scene file, in the file's own encoding and line ending, and
//! changes no other byte.
//!
//! A case is a named set of changes to the scene's settings, such as `Case fine uLevel 32`.

use std::fs;

use diagnostics::{Code, Diagnostic, Result, limits};
use files::{Encoding, gallery};

use super::{Assignment, Scene, Values, lexer, recognize};

pub fn save_case(scene: &Scene, name: &str, values: &Values) -> Result<()> {
    let path = &scene.source.path;
    if gallery::holds(path) {
        let help = format!(
            "copy it out first: `tesslab new DIR --from {}`",
            files::stem(path)
        );
        return Err(refusal("a gallery scene cannot be changed", &help));
    }
    if scene.is_guessed {
        return Err(refusal(
            "these shaders have no scene to keep a case in",
            "write one first: `tesslab new DIR --shaders FILES…`",
        ));
    }
    check_name(scene, name)?;

    // The file may have been replaced by something that is not a scene since it was loaded.
    let mut bytes = files::read(path, limits::TEXT_BYTES)?;
    recognize::require_scene(path, &files::decode(bytes.clone()).unwrap_or_default())?;
    if fs::metadata(path).is_ok_and(|metadata| metadata.permissions().readonly()) {
        let message = format!("`{}` is read-only", path.display());
        return Err(refusal(message, "make it writable, or work on a copy"));
    }

    let encoding = Encoding::of(&bytes);
    let text = encoding.decode(bytes.clone());
    // Readers drop NULs and DOS's Ctrl-Z only at the end of a file, so nothing may be added after them.
    if text.ends_with(['\0', '\x1a']) {
        return Err(refusal(
            "the scene ends in padding that a case cannot follow",
            "save it again as plain text",
        ));
    }

    let ending = line_ending(&text);
    let gap = ending.repeat(endings_before_command(&text));
    let addition = format!("{gap}{}{ending}", case_line(scene, name, values));
    let Some(encoded) = encoding.encode(&addition) else {
        let message = format!("the scene's encoding cannot hold `{name}`");
        return Err(refusal(message, "choose a plainer name"));
    };
    bytes.extend(encoded);

    files::write(path, &bytes)
}

fn refusal(message: impl Into<String>, help: &str) -> Diagnostic {
    Diagnostic::error(Code::Usage, message).help(help)
}

fn check_name(scene: &Scene, name: &str) -> Result<()> {
    let cannot_be_quoted =
        name.contains(|character: char| character == '"' || character.is_control());
    if name.is_empty() || cannot_be_quoted {
        return Err(refusal(
            format!("a case cannot be called `{name}`"),
            "give it a name with no quotes in it",
        ));
    }
    if scene.cases.iter().any(|case| case.is_named_like(name)) {
        return Err(refusal(
            format!("there is already a case called `{name}`"),
            "choose another name",
        ));
    }
    Ok(())
}

fn line_ending(text: &str) -> &'static str {
    let endings = ["\r\n", "\n", "\r"];
    endings
        .into_iter()
        .find(|ending| text.contains(ending))
        .unwrap_or("\n")
}

/// Returns the number of line endings to append to `text` before a new command can start. The last line may
/// be unterminated, or end in a `\` that would join it to the next.
fn endings_before_command(text: &str) -> usize {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let is_enough = |endings: usize| {
        let longer = format!("{text}{}Case", "\n".repeat(endings));
        lexer::commands(&longer).last() == Some(vec!["Case"])
    };
    (0..2).find(|&endings| is_enough(endings)).unwrap_or(2)
}

/// Returns the `Case` command, listing every value that differs from the scene's initial values.
fn case_line(scene: &Scene, name: &str, values: &Values) -> String {
    let mut parts = vec![format!("Case {}", quoted(name))];
    for assignment in values.assignments(scene) {
        parts.push(pair(scene, assignment));
    }
    parts.join("  ")
}

fn pair(scene: &Scene, Assignment { name, words }: Assignment) -> String {
    // A full name includes a program's name, which may contain characters that need quoting.
    let has_program = scene
        .settings
        .values()
        .any(|setting| setting.full_name() == name);
    let name = if has_program { quoted(&name) } else { name };

    match &words[..] {
        [word] => format!("{name} {}", quoted(word)),
        _ => format!("{name} [{}]", words.join(" ")),
    }
}

fn quoted(name: &str) -> String {
    let is_plain = |character: char| character.is_alphanumeric() || "_-.~".contains(character);
    if name.chars().all(is_plain) {
        name.to_owned()
    } else {
        format!("\"{name}\"")
    }
}
