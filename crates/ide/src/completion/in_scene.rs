//! Completion in a scene: commands, file names, uniforms and keywords.

use diagnostics::{Code, Severity};
use gl_types::{ElementType, Stage};
use glsl::Storage;
use scene::vocabulary::{self, Usage};
use scene::{HostValue, Scene};

use super::{Completion, Completions, file_names};
use crate::occurrences::Entity;
use crate::project::Program;
use crate::scene_text::{self, PartialCommand};
use crate::{Kind, Manual, Project, description};

pub fn complete(
    project: &Project,
    scene: &Scene,
    offset: usize,
    manual: Manual,
) -> Option<Completions> {
    let text = &scene.source.text;
    let command = PartialCommand::at(text, offset)?;
    let replaced = command.word_start..offset;
    if command.finished.is_empty() {
        return Some(Completions {
            replaced,
            items: commands(manual),
        });
    }

    let usage = command.usage()?;
    if let Some(typed) = typed_file_name(scene, &command, &usage, offset) {
        return Some(file_names::complete(
            &[files::folder_of(&scene.source.path).to_owned()],
            typed,
            offset,
        ));
    }

    let documented = |name: &str| {
        Completion::new(name, Kind::Constant).described(None, manual(name).map(String::from))
    };
    // These commands have pairs of names and values, after some other words.
    let pairs = match usage.name {
        "Uniform" => command.finished.get(1..),
        "Program" | "UniformBlock" | "Case" => command.finished.get(2..),
        _ => None,
    };
    let items = match (usage.name, pairs.map(expected_in_pairs)) {
        ("Case", Some(Expected::Name { .. })) => {
            let settings = scene.settings.values().map(|setting| {
                Completion::new(&setting.name, Kind::Variable)
                    .described(Some(setting.describe(&setting.value)), None)
            });
            settings
                .chain(vocabulary::CASE_KEYS.map(documented))
                .collect()
        }
        ("Case", Some(Expected::ValueOf(name))) => {
            let settings = scene
                .settings
                .values()
                .filter(|setting| setting.is_named(name));
            settings
                .flat_map(|setting| setting.words())
                .map(|choice| Completion::new(choice, Kind::Constant))
                .collect()
        }
        ("UniformBlock", Some(Expected::Name { given })) => uniforms(
            project.programs.iter(),
            &format!("{}.", command.finished[1]),
            &given,
        ),
        (_, Some(Expected::Name { given })) => uniforms(
            program_before(project, scene, offset).into_iter(),
            "",
            &given,
        ),
        (_, Some(Expected::ValueOf(_))) => HostValue::names().map(documented).collect(),
        (_, Some(Expected::Numbers)) => Vec::new(),
        ("Budget", None) if command.argument().is_multiple_of(2) => {
            // Its usage has each keyword before a placeholder.
            usage
                .arguments
                .iter()
                .step_by(2)
                .map(|word| Completion::new(word, Kind::Keyword))
                .collect()
        }
        ("Clear", None) => usage
            .arguments
            .iter()
            .map(|word| Completion::new(word, Kind::Keyword))
            .collect(),
        ("Attribute", None) if command.argument() == 0 => {
            let inputs = project
                .programs
                .iter()
                .flat_map(Program::globals)
                .filter(|variable| variable.storage() == Some(Storage::In));
            inputs
                .flat_map(|input| input.names_in_scene())
                .map(|name| Completion::new(name, Kind::Variable))
                .collect()
        }
        ("Allow", None) => {
            let allowable = Code::ALL
                .iter()
                .filter(|code| code.severity() != Severity::Error);
            allowable
                .map(|code| Completion::new(code.name(), Kind::Constant))
                .collect()
        }
        (_, None) => keywords(scene, usage.arguments.get(command.argument())?),
    };
    Some(Completions { replaced, items })
}

fn commands(manual: Manual) -> Vec<Completion> {
    let item = |name: &str| {
        let usage = vocabulary::usage(name)?;
        let documentation = manual(name)
            .or_else(|| manual(usage.name))
            .map(String::from);
        Some(
            Completion::new(name, Kind::Command)
                .described(Some(usage.arguments.join(" ")), documentation),
        )
    };
    vocabulary::command_names().filter_map(item).collect()
}

/// Returns what has been typed of a file's name, if the cursor is where the command takes one.
fn typed_file_name<'a>(
    scene: &'a Scene,
    command: &PartialCommand<'a>,
    usage: &Usage,
    offset: usize,
) -> Option<&'a str> {
    let text = &scene.source.text;
    let word = &text[command.word_start..offset];
    if let Some(name) = word.strip_prefix("file=") {
        return Some(name);
    }

    let mut required = usage
        .arguments
        .iter()
        .filter(|argument| !argument.starts_with('['));
    let first = required.position(|argument| {
        argument.starts_with("FILE") || (usage.name == "CubeMap" && argument == "+x")
    })?;
    command.argument().checked_sub(first)?;
    // A name that takes the rest of the line may have spaces in it, and so may one in quotes.
    let earlier = &command.finished[1 + first..];
    let start = match usage.arguments.last() {
        Some(last) if last == "FILE" => earlier.first(),
        _ => earlier
            .iter()
            .rfind(|word| word.starts_with('"') && !word[1..].ends_with('"')),
    };
    let start = start.map_or(command.word_start, |word| {
        scene.source.span_of(word).range.start
    });
    Some(text[start..offset].trim_start_matches('"'))
}

/// What comes next in a list of names and values.
enum Expected<'a> {
    Name {
        given: Vec<&'a str>,
    },
    ValueOf(&'a str),
    /// The cursor is between brackets.
    Numbers,
}

fn expected_in_pairs<'a>(mut words: &[&'a str]) -> Expected<'a> {
    let is_adjacent = |word: &str, next: &str| word.as_bytes().as_ptr_range().end == next.as_ptr();
    let mut given = Vec::new();
    while let Some(&name) = words.split_off_first() {
        // The subscripts and members of `uLights[1].color` touch the name, and a value does not.
        let mut last = name;
        while let [next, rest @ ..] = words
            && is_adjacent(last, next)
            && !matches!(*next, "<" | "{" | "(")
        {
            (last, words) = (next, rest);
        }

        let Some(value) = words.split_off_first() else {
            return Expected::ValueOf(name);
        };
        if let Some(closer) = scene::closer_of(value) {
            let Some(end) = words.iter().position(|word| *word == closer) else {
                return Expected::Numbers;
            };
            words = &words[end + 1..];
        }
        given.push(name);
    }
    Expected::Name { given }
}

/// Returns the program of the last `Program` line that starts before an offset.
fn program_before<'a>(project: &'a Project, scene: &Scene, offset: usize) -> Option<&'a Program> {
    let starts = scene
        .programs
        .iter()
        .filter_map(|(id, program)| Some((program.span.as_ref()?.range.start, id)));
    let (_, id) = starts.filter(|&(start, _)| start <= offset).max()?;
    project
        .programs
        .iter()
        .find(|program| program.sources.programs.contains(&id))
}

/// Lists the uniforms whose names start with `prefix`, without it. Those that the line has `given` already are left out.
fn uniforms<'a>(
    programs: impl Iterator<Item = &'a Program>,
    prefix: &str,
    given: &[&str],
) -> Vec<Completion> {
    let mut items = Vec::new();
    for uniform in programs
        .flat_map(Program::globals)
        .filter(|variable| variable.storage() == Some(Storage::Uniform))
    {
        let module = &uniform.shader.module;
        let is_array = module.names.declarator_types[uniform.declarator].arrays > 0;
        if let Some(name) = uniform
            .names_in_scene()
            .iter()
            .find_map(|name| name.strip_prefix(prefix))
            && (is_array || !given.contains(&name))
        {
            let comment = description::comment_on(module, &Entity::Variable(uniform.declarator));
            items.push(Completion::new(name, Kind::Variable).described(
                Some(description::of_variable(module, uniform.declarator)),
                comment,
            ));
        }
    }
    items
}

/// Lists the words that can stand for one of a command's arguments, which is written as in the manual.
fn keywords(scene: &Scene, argument: &str) -> Vec<Completion> {
    let constant = |word: &str| Completion::new(word, Kind::Constant);
    let named_by = |commands: &[&str]| {
        let declarations =
            scene_text::declarations(scene).filter(|found| commands.contains(&found.command));
        declarations
            .map(|found| {
                Completion::new(found.name.text(), found.kind)
                    .described(Some(found.command.into()), None)
            })
            .collect()
    };
    match argument {
        "MODE" => scene::MODES
            .iter()
            .map(|(name, _)| constant(name.trim_start_matches("gl_")))
            .collect(),
        "TYPE" => ElementType::NAMED.map(|(name, _)| constant(name)).into(),
        "STAGE" => Stage::ALL.map(|stage| constant(stage.command())).into(),
        "BUFFER" => named_by(&["Buffer"]),
        "TEXTURE" => named_by(&["TexStorage", "TexImage", "TexBuffer", "TextureView"]),
        "QUERY" => named_by(&["BeginQuery"]),
        choices if choices.contains('|') => choices.split('|').map(constant).collect(),
        _ => Vec::new(),
    }
}
