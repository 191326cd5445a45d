//! Definitions and references.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use diagnostics::{Source, Span};
use files::{Files, gallery, real_path};
use glsl::Storage;
use scene::Scene;

use crate::links::Variable;
use crate::occurrences::{Entity, Occurrence};
use crate::project::Program;
use crate::shader::Shader;
use crate::{Cursor, Kind, Project, scene_text};

/// Identifies an entity across stages and scenes, by the place of its declaration. A built-in has only its name.
#[derive(PartialEq)]
struct Identity {
    name: Arc<str>,
    declaration: Option<(PathBuf, usize)>,
}

impl Identity {
    fn of(shader: &Shader, name: &str, entity: &Entity) -> Self {
        let place = entity.declaration(&shader.module);
        Self {
            name: name.into(),
            declaration: place.map(|place| (shader.file_of(place).to_owned(), place.start)),
        }
    }

    fn of_variable(variable: Variable<'_>) -> Self {
        Self::of(
            variable.shader,
            variable.name(),
            &Entity::Variable(variable.declarator),
        )
    }

    fn is(&self, shader: &Shader, occurrence: &Occurrence) -> bool {
        self.name == occurrence.name
            && *self == Self::of(shader, &occurrence.name, &occurrence.entity)
    }
}

/// Removes repeats, and the places in the built-in library, which has no files for an editor to open.
fn distinct(spans: impl IntoIterator<Item = Span>) -> Vec<Span> {
    let mut seen = BTreeSet::new();
    let on_disk = spans
        .into_iter()
        .filter(|span| !gallery::holds(&span.source.path));
    on_disk
        .filter(|span| seen.insert((real_path(&span.source.path), span.range.start)))
        .collect()
}

impl Project {
    /// Returns where the name at the cursor is declared.
    pub fn declarations(&self, cursor: Cursor<'_>) -> Vec<Span> {
        match self.scene_in(cursor.file) {
            Some(scene) => distinct(self.declarations_from_scene(scene, cursor.offset)),
            None => distinct(
                self.occurrences_at(cursor)
                    .flat_map(|(_, shader, found)| self.declarations_from_shader(shader, found)),
            ),
        }
    }

    /// Returns where the name at the cursor is declared, and then where its value comes from: for an input the output of
    /// the stage before, and for a uniform its settings in the scene. On the declaration itself, only the latter are given.
    pub fn definitions(&self, cursor: Cursor<'_>) -> Vec<Span> {
        let mut origins = Vec::new();
        for (program, shader, found) in self.occurrences_at(cursor) {
            if let Entity::Variable(declarator) = found.entity {
                let variable = Variable { shader, declarator };
                origins.extend(program.output_for(variable).map(Variable::span));
                origins.extend(self.places_in_scene(program, variable));
            }
        }

        let mut declarations = self.declarations(cursor);
        if !origins.is_empty() {
            declarations.retain(|span| {
                !scene_text::touches(span, cursor.offset)
                    || real_path(&span.source.path) != cursor.file
            });
        }
        distinct(declarations.into_iter().chain(origins))
    }

    /// Returns every use of the name at the cursor, in this project and in `others`. A uniform is followed into the other
    /// stages and the scene, and an input or an output into the stage that it is linked to.
    pub fn references(
        &self,
        cursor: Cursor<'_>,
        others: &[&Project],
        with_declarations: bool,
    ) -> Vec<Span> {
        let mut wanted = Vec::new();
        let mut spans = Vec::new();
        if let Some(scene) = self.scene_in(cursor.file) {
            wanted.extend(
                self.variables_set_at(scene, cursor.offset)
                    .into_iter()
                    .map(Identity::of_variable),
            );
            if wanted.is_empty()
                && let Some((word, 1..)) = scene_text::word_at(scene, cursor.offset)
            {
                let declared: Vec<_> = scene_text::declarations(scene)
                    .filter(|found| found.name.text() == word.text())
                    .collect();
                if let Some(first) = declared.first() {
                    wanted.extend((first.kind == Kind::Macro).then(|| Identity {
                        name: word.text().into(),
                        declaration: None,
                    }));
                    let words =
                        scene_text::commands(scene).flat_map(|words| words.into_iter().skip(1));
                    spans.extend(words.filter(|other| {
                        other.text() == word.text()
                            && (with_declarations || other.range != first.name.range)
                    }));
                }
            }
        }
        wanted.extend(
            self.occurrences_at(cursor)
                .map(|(_, shader, found)| Identity::of(shader, &found.name, &found.entity)),
        );

        for project in [self].iter().chain(others) {
            spans.extend(project.uses_of(&wanted, with_declarations));
        }
        distinct(spans)
    }

    fn uses_of(&self, wanted: &[Identity], with_declarations: bool) -> Vec<Span> {
        let mut linked = Vec::new();
        let mut in_scene = Vec::new();
        for program in &self.programs {
            for variable in program
                .globals()
                .filter(|&variable| wanted.contains(&Identity::of_variable(variable)))
            {
                linked.extend(
                    program
                        .counterparts(variable)
                        .into_iter()
                        .map(Identity::of_variable),
                );
                in_scene.extend(self.places_in_scene(program, variable));
            }
        }

        let mut spans = Vec::new();
        for (_, shader) in self.shaders() {
            for found in shader.occurrences() {
                let is_declaration =
                    || found.entity.declaration(&shader.module) == Some(found.place);
                if wanted
                    .iter()
                    .chain(&linked)
                    .any(|identity| identity.is(shader, found))
                    && (with_declarations || !is_declaration())
                {
                    spans.push(shader.module.code.span(found.place));
                }
            }
        }
        spans.into_iter().chain(in_scene).collect()
    }

    /// Returns the places where the scene sets a uniform or feeds a vertex input.
    fn places_in_scene(&self, program: &Program, variable: Variable<'_>) -> Vec<Span> {
        let Some(scene) = &self.scene else {
            return Vec::new();
        };
        let mut spans: Vec<Span> = program
            .bindings_of(variable, scene)
            .into_iter()
            .map(|binding| binding.span.clone())
            .collect();
        if variable.storage() == Some(Storage::In) {
            let attributes =
                scene_text::declarations(scene).filter(|found| found.command == "Attribute");
            spans.extend(
                attributes
                    .map(|found| found.name)
                    .filter(|name| variable.is_set_by(name.text())),
            );
        }
        spans
    }

    /// Returns the shaders' variables that the name at an offset in the scene sets.
    pub(crate) fn variables_set_at(&self, scene: &Scene, offset: usize) -> Vec<Variable<'_>> {
        let bindings: Vec<_> = scene_text::bindings_at(scene, offset).collect();
        let attribute = scene_text::declarations(scene)
            .find(|found| found.command == "Attribute" && scene_text::touches(&found.name, offset));

        let mut variables = Vec::new();
        for program in &self.programs {
            let binding = bindings
                .iter()
                .find(|(id, _)| program.sources.programs.contains(id));
            if let Some(name) = binding
                .map(|(_, binding)| binding.name.as_str())
                .or(attribute.as_ref().map(|found| found.name.text()))
            {
                variables.extend(
                    program
                        .globals()
                        .filter(|variable| variable.is_set_by(name)),
                );
            }
        }
        variables
    }

    fn declarations_from_shader(&self, shader: &Shader, found: &Occurrence) -> Vec<Span> {
        match &found.entity {
            Entity::File(path) => vec![start_of(path)],
            Entity::Macro(None) => {
                let in_scene = self.scene.iter().flat_map(scene_text::declarations);
                in_scene
                    .filter(|defined| {
                        defined.kind == Kind::Macro && defined.name.text() == &*found.name
                    })
                    .map(|defined| defined.name)
                    .collect()
            }
            entity => entity
                .declaration(&shader.module)
                .map(|place| shader.module.code.span(place))
                .into_iter()
                .collect(),
        }
    }

    fn declarations_from_scene(&self, scene: &Scene, offset: usize) -> Vec<Span> {
        if let Some(name) = scene
            .files()
            .into_iter()
            .find(|name| scene_text::touches(&name.span, offset))
        {
            let path = name.locate(&mut Files::with_unsaved(self.unsaved.clone()));
            return path.iter().map(|path| start_of(path)).collect();
        }
        let variables = self.variables_set_at(scene, offset);
        if !variables.is_empty() {
            return variables.into_iter().map(Variable::span).collect();
        }

        let Some((word, 1..)) = scene_text::word_at(scene, offset) else {
            return Vec::new();
        };
        // `data=heights` and `@sun.View` each contain a name.
        let after_key = word.text().rsplit('=').next().unwrap_or_default();
        let name = after_key
            .strip_prefix('@')
            .and_then(|rest| rest.split('.').next())
            .unwrap_or(after_key);
        let declared = scene_text::declarations(scene)
            .map(|found| found.name)
            .find(|declared| declared.text() == name);
        let settings = scene
            .settings
            .values()
            .filter(|setting| setting.is_named(word.text()));
        declared.map_or_else(
            || settings.map(|setting| setting.span.clone()).collect(),
            |span| vec![span],
        )
    }
}

/// Returns the start of a file, which need not be text.
fn start_of(path: &Path) -> Span {
    Source::new(path, "").span(0..0)
}
