//! What to say about the name under the pointer.

use std::ops::Range;

use diagnostics::rounded;
use glsl::Storage;
use scene::{Binding, Bound, Control, HostValue, Scene, vocabulary};

use crate::links::Variable;
use crate::occurrences::{Entity, Occurrence};
use crate::project::Program;
use crate::shader::Shader;
use crate::{Cursor, Manual, Project, built_ins, description, scene_text};

/// The most settings, or elements of an array, that are listed for one uniform.
const MAX_VALUES: usize = 8;

pub struct Hover {
    pub range: Range<usize>,
    pub markdown: String,
}

/// The value that the driver was given for a uniform, or for one element of an array, in a program's first draw.
#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub struct ComputedUniform {
    /// The position of the program among the scene's programs.
    pub program: usize,
    pub name: String,
    /// The components as text, a column at a time.
    pub columns: Vec<Vec<String>>,
    /// Whether nothing sets the uniform, so that it has its initial value.
    pub is_initial: bool,
}

fn code_block(language: &str, code: &str) -> String {
    format!("```{language}\n{code}\n```")
}

impl Project {
    /// Describes the name at the cursor. `computed` has the uniforms' values from the latest run of this project, if any.
    pub fn hover(
        &self,
        cursor: Cursor<'_>,
        computed: &[ComputedUniform],
        manual: Manual,
    ) -> Option<Hover> {
        let (range, paragraphs) = match self.scene_in(cursor.file) {
            Some(scene) => self.describe_in_scene(scene, cursor.offset, manual)?,
            None => {
                let (program, shader, found) = self.occurrences_at(cursor).next()?;
                (
                    found.place.start..found.place.end,
                    self.describe_in_shader(program, shader, found, computed),
                )
            }
        };
        (!paragraphs.is_empty()).then(|| Hover {
            range,
            markdown: paragraphs.join("\n\n"),
        })
    }

    fn describe_in_scene(
        &self,
        scene: &Scene,
        offset: usize,
        manual: Manual,
    ) -> Option<(Range<usize>, Vec<String>)> {
        let (word, position) = scene_text::word_at(scene, offset)?;
        let mut paragraphs = Vec::new();
        if position == 0 {
            let usage = vocabulary::usage(word.text())?;
            paragraphs.push(
                manual(usage.name)
                    .map_or_else(|| code_block("glib", &usage.to_string()), String::from),
            );
        } else if let Some(variable) = self.variables_set_at(scene, offset).first() {
            let (module, entity) = (
                &variable.shader.module,
                Entity::Variable(variable.declarator),
            );
            paragraphs.push(code_block(
                "glsl",
                &description::of_variable(module, variable.declarator),
            ));
            paragraphs.extend(description::comment_on(module, &entity));
            paragraphs.push(format!("Declared at {}.", variable.span().brief()));
        } else {
            // A matrix's inverse and transpose share its entry.
            let name = HostValue::named(word.text()).map_or(word.text().to_owned(), |value| {
                HostValue::from(value.host).name()
            });
            paragraphs.extend(
                manual(&name)
                    .filter(|_| name.starts_with('@'))
                    .map(String::from),
            );
        }
        Some((word.range, paragraphs))
    }

    fn describe_in_shader(
        &self,
        program: &Program,
        shader: &Shader,
        found: &Occurrence,
        computed: &[ComputedUniform],
    ) -> Vec<String> {
        let module = &shader.module;
        let mut paragraphs: Vec<String> = description::of(module, &found.entity)
            .iter()
            .map(|code| code_block("glsl", code))
            .collect();
        match &found.entity {
            Entity::BuiltIn => {
                let entries: Vec<_> = built_ins::named(&found.name)
                    .filter(|entry| entry.is_in(shader.stage()))
                    .collect();
                if let Some(first) = entries.first() {
                    let declarations: Vec<&str> =
                        entries.iter().map(|entry| entry.declaration).collect();
                    paragraphs.extend([
                        code_block("glsl", &declarations.join("\n")),
                        first.description.to_owned(),
                    ]);
                }
            }
            Entity::Macro(None) => {
                let is_meant = |defined: &&glsl::HostMacro| {
                    defined.name == *found.name
                        && defined.stage.is_none_or(|only| only == shader.stage())
                };
                if let Some(defined) = shader.options.defines.iter().rfind(is_meant) {
                    paragraphs.extend([
                        code_block(
                            "glsl",
                            &format!("#define {} {}", defined.name, defined.text),
                        ),
                        "The scene defines this macro.".into(),
                    ]);
                }
            }
            Entity::File(path) if files::gallery::holds(path) => {
                paragraphs.push("This file is in tesslab's built-in library.".into())
            }
            &Entity::Variable(declarator) => {
                let variable = Variable { shader, declarator };
                if let Some(output) = program.output_for(variable) {
                    paragraphs.push(format!(
                        "It comes from `{}` in the {}, at {}.",
                        output.name(),
                        output.shader.stage().noun(),
                        output.span().brief()
                    ));
                }
                if variable.storage() == Some(Storage::Uniform) {
                    paragraphs.extend(self.describe_value(program, variable, computed));
                }
            }
            _ => {}
        }
        paragraphs.extend(description::comment_on(module, &found.entity));
        paragraphs
    }

    /// Says what value the scene gives a uniform. A setting's value is in the scene's text, and so is known with no driver.
    fn describe_value(
        &self,
        program: &Program,
        uniform: Variable<'_>,
        computed: &[ComputedUniform],
    ) -> Vec<String> {
        let mut paragraphs = Vec::new();
        let mut bindings = Vec::new();
        if let Some(scene) = &self.scene {
            bindings = program.bindings_of(uniform, scene);
            paragraphs.extend(
                bindings
                    .iter()
                    .take(MAX_VALUES)
                    .map(|binding| describe_binding(scene, binding)),
            );
            if bindings.len() > MAX_VALUES {
                paragraphs.push(format!(
                    "It has {} more settings.",
                    bindings.len() - MAX_VALUES
                ));
            }
        }
        if !bindings.is_empty()
            && bindings
                .iter()
                .all(|binding| matches!(binding.to, Bound::Setting(_)))
        {
            return paragraphs;
        }

        let is_of_program = |value: &&ComputedUniform| {
            self.scene.is_none()
                || program
                    .sources
                    .programs
                    .iter()
                    .any(|&id| scene::ordinal(id) == value.program)
        };
        let values: Vec<&ComputedUniform> = computed
            .iter()
            .filter(is_of_program)
            .filter(|value| uniform.is_set_by(&value.name))
            .collect();
        let Some(first) = values.first() else {
            return paragraphs;
        };
        paragraphs.push(match first.is_initial {
            true => "The scene does not set it, so its value is:".into(),
            false if self.scene.is_none() => "In the guessed scene, its value is:".into(),
            false => "In the program's first draw, its value is:".into(),
        });
        let of_first_program = values.iter().filter(|value| value.program == first.program);
        let lines: Vec<String> = of_first_program
            .take(MAX_VALUES)
            .map(|value| describe_computed(value))
            .collect();
        paragraphs.push(code_block("text", &lines.join("\n")));
        paragraphs
    }
}

fn describe_binding(scene: &Scene, binding: &Binding) -> String {
    let (name, place) = (&binding.name, binding.span.brief());
    let value = match binding.to {
        Bound::Setting(setting) => {
            let setting = &scene.settings[setting];
            let range = match setting.control {
                Control::Slider { least, greatest } => format!(
                    ", on a slider from {} to {}",
                    rounded(least),
                    rounded(greatest)
                ),
                _ => String::new(),
            };
            format!("**{}**{range}", setting.describe(&setting.value))
        }
        Bound::Host(value) => format!("`{}`", value.name()),
        Bound::Shared(_, value) => format!("the `{}` of another camera or program", value.name()),
        Bound::Attribute(_) => "an attribute of the mesh".into(),
    };
    format!("`{name}` is {value} ({place}).")
}

/// Writes a value after its name. A matrix is laid out as in mathematics, with a row on each line.
fn describe_computed(value: &ComputedUniform) -> String {
    let columns = &value.columns;
    if columns.len() < 2 {
        return format!("{} = {}", value.name, columns.concat().join(" "));
    }
    let row = |row: usize| -> String {
        columns
            .iter()
            .map(|column| format!("{:>10}", column[row]))
            .collect()
    };
    let rows: Vec<String> = (0..columns[0].len()).map(row).collect();
    format!("{} =\n{}", value.name, rows.join("\n"))
}
