//! Adds a `Case` to the end of a scene file, in the file's own encoding and line ending, and
//! changes no other byte.

use std::fs;

use glam::Quat;

use super::{Control, Scene, Setting, Values, lexer, recognize, values::TextureMove};
use crate::{
    diagnostic::{Code, Diagnostic, Result},
    files::{self, Encoding, gallery},
    limits,
};

fn quoted(name: &str) -> String {
    let plain = name
        .chars()
        .all(|character| character.is_alphanumeric() || "_-.~".contains(character));
    if plain {
        name.to_owned()
    } else {
        format!("\"{name}\"")
    }
}

fn list<T: ToString>(numbers: impl IntoIterator<Item = T>) -> String {
    format!(
        "[{}]",
        numbers
            .into_iter()
            .map(|number| number.to_string())
            .collect::<Vec<_>>()
            .join(" ")
    )
}

fn pair(scene: &Scene, setting: &Setting, value: &[f64]) -> String {
    let unique = scene
        .settings
        .iter()
        .filter(|other| other.name == setting.name)
        .count()
        == 1;
    let name = if unique {
        setting.name.clone()
    } else {
        quoted(&format!("{}.{}", setting.group, setting.name))
    };
    match (&setting.control, value) {
        (Control::Choice(_), _) => format!("{name} {}", quoted(&setting.describe(value))),
        (_, [number]) => format!("{name} {number}"),
        _ => format!("{name} {}", list(value)),
    }
}

/// The command, with every value that differs from the scene's start.
fn case_line(scene: &Scene, name: &str, values: &Values) -> String {
    let mut parts = vec![format!("Case {}", quoted(name))];
    let moved = scene
        .settings
        .iter()
        .zip(&values.settings)
        .filter(|(setting, value)| setting.value != **value);
    parts.extend(moved.map(|(setting, value)| pair(scene, setting, value)));
    parts.extend((values.time != 0.0).then(|| format!("@Time {}", values.time)));
    parts.extend((values.frame != 0).then(|| format!("@Frame {}", values.frame)));
    parts.extend(
        values
            .look_at
            .map(|look_at| format!("@LookAt {}", list(look_at.to_numbers()))),
    );
    parts.extend((values.zoom != 1.0).then(|| format!("@Zoom {}", values.zoom)));
    if values.turn != Quat::IDENTITY {
        let (axis, angle) = values.turn.to_axis_angle();
        parts.push(format!(
            "@Turn {}",
            list([angle.to_degrees(), axis.x, axis.y, axis.z])
        ));
    }
    if values.texture != TextureMove::NONE {
        let TextureMove {
            shift,
            degrees,
            scale,
        } = values.texture;
        parts.push(format!(
            "@Texture {}",
            list([shift.x, shift.y, degrees, scale])
        ));
    }
    parts.join("  ")
}

pub fn save_case(scene: &Scene, name: &str, values: &Values) -> Result<()> {
    let refuse =
        |message: String, help: &str| Err(Diagnostic::new(Code::Usage, message).help(help));
    let path = &scene.source.path;
    if gallery::holds(path) {
        let help = format!(
            "copy it out first: `tesslab new DIR --from {}`",
            files::stem(path)
        );
        return refuse("a gallery scene cannot be changed".into(), &help);
    }
    if name.is_empty()
        || name.contains(|character: char| character == '"' || character.is_control())
    {
        return refuse(
            format!("a case cannot be called `{name}`"),
            "give it a name with no quotes in it",
        );
    }
    if scene
        .cases
        .iter()
        .any(|case| case.name.to_lowercase() == name.to_lowercase())
    {
        return refuse(
            format!("there is already a case called `{name}`"),
            "choose another name",
        );
    }
    let mut bytes = files::read(path, limits::TEXT_BYTES)?;
    let encoding = Encoding::of(&bytes);
    let text = encoding.decode(bytes.clone());
    // The file may have become something else since it was loaded.
    recognize::require_scene(path, &files::decode(bytes.clone()).unwrap_or_default())?;
    if fs::metadata(path).is_ok_and(|about| about.permissions().readonly()) {
        return refuse(
            format!("`{}` is read-only", path.display()),
            "make it writable, or work on a copy",
        );
    }
    if text.ends_with(['\0', '\x1a']) {
        return refuse(
            "the scene ends in padding that a case cannot follow".into(),
            "save it again as plain text",
        );
    }
    let ending = ["\r\n", "\n", "\r"]
        .into_iter()
        .find(|ending| text.contains(ending))
        .unwrap_or("\n");
    // The last line may lack its ending, or end in a `\` that would swallow the case.
    let clean = text.replace("\r\n", "\n").replace('\r', "\n");
    let starts_command = |gap: &usize| {
        lexer::commands(&format!("{clean}{}Case", "\n".repeat(*gap))).last() == Some(vec!["Case"])
    };
    let gap = (0..2).find(starts_command).unwrap_or(2);
    let Some(added) = encoding.encode(&format!(
        "{}{}{ending}",
        ending.repeat(gap),
        case_line(scene, name, values)
    )) else {
        return refuse(
            format!("the scene's encoding cannot hold `{name}`"),
            "choose a plainer name",
        );
    };
    bytes.extend(added);
    // A scene that is a link stays one.
    files::write(
        &fs::canonicalize(path).unwrap_or_else(|_| path.clone()),
        &bytes,
    )
}
