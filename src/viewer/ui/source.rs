//! The source pane: a shader's text, with the values of one run at the ends of its lines.

use std::{collections::BTreeMap, path::Path, process::Command, sync::Arc};

use egui::{Color32, ComboBox, Label, RichText, ScrollArea, Sense, Slider, TextStyle, Ui};

use super::{
    highlight::{self, Kind},
    style,
};
use crate::{
    console,
    diagnostic::{Severity, Source},
    files::{self, gallery},
    inspect::trace::{Expression, Number, Run, Step, Trace, painting::Show},
    shader::Stage,
    viewer::{document::Document, source_view::SourceView},
};

const VALUE_COLOR: Color32 = Color32::from_rgb(240, 200, 110);

pub fn show(ui: &mut Ui, document: &mut Document) {
    let Some(shown) = &document.shown else {
        return;
    };
    let place = &mut document.source;
    let traced = shown
        .inspection
        .trace
        .as_ref()
        .filter(|_| document.view.traced.is_some());
    let trace = traced.and_then(|traced| traced.as_ref().ok());

    let mut run = None;
    let mut source = None;
    ui.horizontal_wrapped(|ui| {
        run = trace.and_then(|trace| choose_run(ui, trace, place));
        source = choose_file(ui, run, place);
        if let Some(source) = source
            .as_ref()
            .filter(|source| !gallery::holds(&source.path))
        {
            editor_button(ui, source, place);
        }

        if document.view.show.is_some() && ui.button("Stop painting").clicked() {
            document.view.show = None;
        }
        if let Some(painting) = &shown.painting {
            ui.label(painting.summary().replace('`', ""));
        }
    });

    match (&source, traced) {
        (Some(source), _) => {
            if let Some(expression) = listing(ui, source, run, place) {
                document.view.show = Some(Show {
                    expression,
                    range: None,
                });
            }
        }
        (None, Some(Err(problem))) => drop(ui.label(&problem.message)),
        (None, _) => drop(ui.weak("tracing")),
    }
}

/// A tab for each stage, and a slider for its runs.
fn choose_run<'a>(ui: &mut Ui, trace: &'a Trace, place: &mut SourceView) -> Option<&'a Run> {
    let stages: Vec<&[Run]> = trace
        .runs
        .chunk_by(|one, next| one.stage == next.stage)
        .collect();
    let has_file = |runs: &&&[Run]| {
        runs[0]
            .sources
            .iter()
            .any(|source| Some(&source.path) == place.file.as_ref())
    };
    let of_finding = stages.iter().find(has_file).filter(|_| place.must_scroll);
    let chosen = stages
        .iter()
        .find(|runs| Some(runs[0].stage) == place.stage);
    let mut runs = *of_finding.or(chosen).or(stages.last())?;

    for &other in &stages {
        if ui
            .selectable_label(other[0].stage == runs[0].stage, other[0].stage.short_name())
            .clicked()
        {
            runs = other;
            *place = SourceView::default();
        }
    }
    place.stage = Some(runs[0].stage);

    place.run = place.run.min(runs.len() - 1);
    ui.spacing_mut().slider_width = 70.0;
    if runs.len() > 1 {
        ui.label(if runs[0].stage == Stage::Vertex {
            "vertex"
        } else {
            "invocation"
        });
        ui.add(Slider::new(&mut place.run, 0..=runs.len() - 1));
    }
    let run = &runs[place.run];

    let turns = by_site(run, |_| true)
        .values()
        .map(Vec::len)
        .max()
        .unwrap_or(0);
    if turns > 1 {
        ui.label("turn");
        ui.add(Slider::new(&mut place.turn, 0..=turns - 1));
    }
    ui.separator();
    ui.weak(&run.title);
    Some(run)
}

/// The run's own file or one of its includes; or else the file of a finding.
fn choose_file(ui: &mut Ui, run: Option<&Run>, place: &mut SourceView) -> Option<Arc<Source>> {
    let sources = run.map_or(&[][..], |run| &run.sources);
    let of_finding = place.line.as_ref().map(|line| &line.source);
    let mut known = sources.iter().chain(of_finding);
    let source = known
        .clone()
        .find(|source| Some(&source.path) == place.file.as_ref())
        .or(known.next())?
        .clone();

    let name = |path: &Path| {
        path.file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned()
    };
    if sources.len() < 2 {
        ui.monospace(name(&source.path));
        return Some(source);
    }
    ComboBox::from_id_salt("file")
        .selected_text(name(&source.path))
        .show_ui(ui, |ui| {
            for other in sources {
                ui.selectable_value(&mut place.file, Some(other.path.clone()), name(&other.path));
            }
        });
    Some(source)
}

fn editor_button(ui: &mut Ui, source: &Source, place: &SourceView) {
    let hint = "Open the lit line in your own editor, which VISUAL or EDITOR names. Click a line's number to light it";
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
        Ok(mut child) => drop(std::thread::spawn(move || child.wait())),
        Err(error) => console::note(format_args!(
            "the editor did not start: {error}; name one in VISUAL"
        )),
    }
}

/// With no editor, the file goes to whatever the system opens it with.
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

/// The steps that pass a test, under their line and what they assign. The start and the step of a `for`
/// go together, so that each turn shows the counter that its body saw.
fn by_site(run: &Run, is_wanted: impl Fn(&Step) -> bool) -> BTreeMap<(usize, &str), Vec<&Step>> {
    let mut sites: BTreeMap<_, Vec<&Step>> = BTreeMap::new();
    for step in run.steps.iter().filter(|step| is_wanted(step)) {
        sites
            .entry((step.site.span.line(), step.site.text.as_str()))
            .or_default()
            .push(step);
    }
    sites
}

/// Gives the variable that was clicked.
fn listing(
    ui: &mut Ui,
    source: &Arc<Source>,
    run: Option<&Run>,
    place: &mut SourceView,
) -> Option<Expression> {
    if let Some(run) = run {
        if run.first_non_finite().is_some() {
            ui.colored_label(
                style::color_of(Severity::Error),
                format!("NaN or infinity: {}", run.origin_of_non_finite()),
            );
        }
        if run.is_cut_short {
            ui.weak(format!("cut short after {} steps", run.steps.len()));
        }
    }

    let lines = highlight::lines(&source.text);
    let sites = run
        .map(|run| by_site(run, |step| step.site.span.source.path == source.path))
        .unwrap_or_default();
    let lit = place
        .line
        .as_ref()
        .filter(|line| line.source.path == source.path)
        .map(|line| line.line());

    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
    ui.spacing_mut().item_spacing = egui::Vec2::ZERO;
    let row_height = ui.text_style_height(&TextStyle::Monospace);
    ui.spacing_mut().interact_size.y = row_height;

    // A file opens at its first value, and keeps its place from then on.
    let id = egui::Id::unique(("listing", &source.path));
    let is_new = run.is_some()
        && !ui.data_mut(|data| std::mem::replace(data.get_temp_mut_or(id, false), true));
    let first_value = sites
        .keys()
        .next()
        .map(|&(line, _)| line)
        .filter(|_| is_new);
    let mut area = ScrollArea::both().id_salt(id).auto_shrink(false);
    if let Some(line) = lit
        .filter(|_| std::mem::take(&mut place.must_scroll))
        .or(first_value)
    {
        area = area.vertical_scroll_offset(line.saturating_sub(4) as f32 * row_height);
    }

    let mut clicked = None;
    area.show_rows(ui, row_height, lines.len(), |ui, visible| {
        for index in visible {
            let line = index + 1;
            ui.horizontal(|ui| {
                let back = if lit == Some(line) {
                    style::ACCENT
                } else {
                    Color32::TRANSPARENT
                };
                let number = RichText::new(format!("{line:4}  "))
                    .monospace()
                    .weak()
                    .background_color(back);
                if ui.add(Label::new(number).sense(Sense::click())).clicked() {
                    place.line = source
                        .text
                        .lines()
                        .nth(index)
                        .map(|text| source.span_of(text));
                }

                if let Some(variable) = code(ui, &lines[index], run) {
                    let file = source.path.display().to_string();
                    clicked = Some(Expression {
                        file,
                        line,
                        text: variable.to_owned(),
                        stage: run.map(|run| run.stage),
                    });
                }
                for steps in sites
                    .range((line, "")..(line + 1, ""))
                    .map(|(_, steps)| steps)
                {
                    value(ui, steps, place.turn);
                }
            });
        }
    });
    clicked
}

/// One line. Gives the variable that was clicked.
fn code<'a>(ui: &mut Ui, pieces: &[(Kind, &'a str)], run: Option<&Run>) -> Option<&'a str> {
    let mut clicked = None;
    for &(kind, text) in pieces {
        let label = Label::new(RichText::new(text).monospace().color(kind.color()));
        if kind != Kind::Variable {
            ui.add(label);
            continue;
        }

        let response = ui
            .add(label.sense(Sense::click()))
            .on_hover_cursor(egui::CursorIcon::PointingHand);
        let response = response.on_hover_ui(|ui| {
            let name = text.split('.').next().unwrap_or(text);
            let given = run
                .into_iter()
                .flat_map(|run| run.inputs.iter().chain(&run.uniforms));
            for step in given.filter(|step| step.name.split('[').next() == Some(name)) {
                ui.monospace(format!("{} = {}", step.name, step.value_text()));
            }
            ui.weak("Click to paint it over the surface");
        });
        clicked = clicked.or(response.clicked().then_some(text));
    }
    clicked
}

fn value(ui: &mut Ui, steps: &[&Step], turn: usize) {
    let turn = turn.min(steps.len() - 1);
    let step = steps[turn];
    let count = if steps.len() > 1 {
        format!(" [turn {turn} of 0-{}]", steps.len() - 1)
    } else {
        String::new()
    };
    let color = if step.is_finite() {
        VALUE_COLOR
    } else {
        style::color_of(Severity::Error)
    };
    ui.label(
        RichText::new(format!(
            "   {} = {}{count}",
            step.name,
            step.value_with(Number::brief)
        ))
        .monospace()
        .color(color),
    )
    .on_hover_text(step.value_text());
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
