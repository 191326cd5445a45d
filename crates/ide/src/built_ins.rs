//! GLSL's own functions, variables and keywords, as `built_ins.txt` lists them.

use std::sync::LazyLock;

use gl_types::Stage;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Section {
    Function,
    Variable,
    /// A member of `gl_in` and `gl_out`.
    PerVertex,
    Layout,
    Type,
    Keyword,
    Directive,
}

pub struct Entry {
    pub section: Section,
    pub name: &'static str,
    pub declaration: &'static str,
    pub description: &'static str,
    /// The short names of the stages that have the entry. If it is empty, all have.
    stages: &'static str,
}

impl Entry {
    pub fn is_in(&self, stage: Stage) -> bool {
        self.stages.is_empty()
            || self
                .stages
                .split(' ')
                .any(|name| name == stage.short_name())
    }
}

static ENTRIES: LazyLock<Vec<Entry>> = LazyLock::new(|| {
    let mut entries: Vec<Entry> = Vec::new();
    let (mut section, mut stages) = (Section::Function, "");
    for line in include_str!("built_ins.txt")
        .lines()
        .filter(|line| !line.is_empty() && !line.starts_with('#'))
    {
        if let Some(heading) = line
            .strip_prefix('[')
            .and_then(|rest| rest.strip_suffix(']'))
        {
            let name;
            (name, stages) = heading.split_once(": ").unwrap_or((heading, ""));
            section = section_named(name);
        } else if matches!(
            section,
            Section::Type | Section::Keyword | Section::Directive
        ) {
            entries.extend(line.split(' ').map(|name| Entry {
                section,
                name,
                declaration: name,
                description: "",
                stages,
            }));
        } else {
            let earlier = entries.last().map_or("", |entry| entry.description);
            let (declaration, description) = line.split_once(" | ").unwrap_or((line, earlier));
            let up_to_name = declaration
                .split(['(', '[', '='])
                .next()
                .unwrap_or_default();
            let name = up_to_name.split_whitespace().last().unwrap_or_default();
            entries.push(Entry {
                section,
                name,
                declaration,
                description,
                stages,
            });
        }
    }
    entries
});

fn section_named(name: &str) -> Section {
    match name {
        "functions" => Section::Function,
        "variables" => Section::Variable,
        "per-vertex members" => Section::PerVertex,
        "layouts" => Section::Layout,
        "types" => Section::Type,
        "keywords" => Section::Keyword,
        "directives" => Section::Directive,
        _ => unreachable!("built_ins.txt has a section called `{name}`"),
    }
}

pub fn of_stage(stage: Stage) -> impl Iterator<Item = &'static Entry> {
    ENTRIES.iter().filter(move |entry| entry.is_in(stage))
}

/// Returns each overload of a function, or each stage's declaration of a variable.
pub fn named(name: &str) -> impl Iterator<Item = &'static Entry> {
    ENTRIES
        .iter()
        .filter(move |entry| entry.name == name && !entry.description.is_empty())
}
