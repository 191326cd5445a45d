//! Opens a line of a shader in the user's own editor.

use std::path::Path;
use std::process::Command;

use diagnostics::{Source, console};
use egui::Ui;

use crate::source_view::SourceView;

pub fn button(ui: &mut Ui, source: &Source, place: &SourceView) {
    let hint = "Open the highlighted line in your editor (VISUAL or EDITOR). Click a line's number to highlight it";
    if !ui.button("Edit").on_hover_text(hint).clicked() {
        return;
    }

    let line = place
        .line
        .as_ref()
        .filter(|line| line.source.path == source.path)
        .map_or(1, |line| line.line());
    let editor = ["VISUAL", "EDITOR"]
        .into_iter()
        .find_map(|name| std::env::var(name).ok())
        .unwrap_or_default();
    match editor_command(&editor, &source.path, line).spawn() {
        // Wait on another thread, so that the editor neither blocks the window nor is left as a zombie.
        Ok(mut child) => drop(std::thread::spawn(move || child.wait())),
        Err(error) => console::note(format_args!(
            "the editor did not start: {error}; name one in VISUAL"
        )),
    }
}

/// Returns the command that opens `path` at `line`. If `editor` is empty, it uses the system's default
/// program.
fn editor_command(editor: &str, path: &Path, line: usize) -> Command {
    let opener = if cfg!(windows) {
        "notepad"
    } else if cfg!(target_os = "macos") {
        "open"
    } else {
        "xdg-open"
    };
    let mut words = editor.split_whitespace();
    let Some(program) = words.next() else {
        let mut command = Command::new(opener);
        command.arg(path);
        return command;
    };

    let mut command = Command::new(program);
    let with_line = format!("{}:{line}", path.display());
    command.args(words);
    match files::stem(Path::new(program)).as_str() {
        "code" | "codium" | "cursor" => command.args(["--goto", &with_line]),
        "subl" | "zed" | "hx" => command.arg(with_line),
        _ => command.arg(format!("+{line}")).arg(path),
    };
    command
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_editor_is_told_the_line_in_its_own_way() {
        let arguments = |editor| {
            let command = editor_command(editor, Path::new("a b.tes"), 7);
            command
                .get_args()
                .map(|word| word.to_str().unwrap().to_owned())
                .collect::<Vec<_>>()
        };

        assert_eq!(arguments("code -r"), ["-r", "--goto", "a b.tes:7"]);
        assert_eq!(arguments("/bin/gvim"), ["+7", "a b.tes"]);
        assert_eq!(arguments(""), ["a b.tes"]);
    }
}
