//! Selects the function that each subroutine uniform calls, according to the scene's `Program` line.
//!
//! The line gives a uniform a *setting*, whose *words* are function names: one name, or the choices of a drop-down.

use diagnostics::{Diagnostic, Report, finding};
use glsl::user_names;
use gpu::{Device, Program, SubroutineUniform};
use scene::{Binding, Bound, Scene, SettingId, Values};

/// The choice for one subroutine uniform of one stage.
struct Choice {
    /// The setting that selects the function. If `None`, the first compatible function is used.
    setting: Option<SettingId>,
    /// For each of the setting's words, an index into the uniform's functions.
    functions: Vec<usize>,
}

/// A choice for each subroutine uniform of a program, stage by stage.
pub(super) struct SubroutineBindings(Vec<Vec<Choice>>);

impl SubroutineBindings {
    pub fn new(
        program: &Program,
        scene: &Scene,
        line: &scene::Program,
        report: &mut Report,
    ) -> Self {
        let mut stages = Vec::new();
        for stage in &program.subroutines {
            let choices = stage
                .uniforms
                .iter()
                .map(|uniform| choice(uniform, scene, line, report));
            stages.push(choices.collect());
        }
        Self(stages)
    }

    /// Selects the subroutines for the current `values`. `program` must be bound.
    pub fn set(&self, device: &Device, program: &Program, values: &Values) {
        for (stage, choices) in program.subroutines.iter().zip(&self.0) {
            for (uniform, choice) in stage.uniforms.iter().zip(choices) {
                let word = choice
                    .setting
                    .map_or(0, |setting| values.settings[setting][0] as usize);
                stage.choose(uniform, choice.functions.get(word).copied().unwrap_or(0));
            }
            stage.apply(device);
        }
    }
}

/// Returns the `Program` line's binding for this element, or else for the whole array.
fn binding_of<'a>(uniform: &SubroutineUniform, line: &'a scene::Program) -> Option<&'a Binding> {
    let name = user_names(&uniform.name);
    line.binding(&format!("{name}[{}]", uniform.element))
        .or_else(|| line.binding(&name))
}

/// Resolves the function names that the scene gives a subroutine uniform. An unknown name is reported, and selects the
/// first compatible function.
fn choice(
    uniform: &SubroutineUniform,
    scene: &Scene,
    line: &scene::Program,
    report: &mut Report,
) -> Choice {
    let mut choice = Choice {
        setting: None,
        functions: Vec::new(),
    };
    let Some(binding) = binding_of(uniform, line) else {
        return choice;
    };
    let names: Vec<String> = uniform
        .functions
        .iter()
        .map(|function| user_names(&function.name))
        .collect();

    let mut words: &[String] = &[];
    if let Bound::Setting(setting) = binding.to {
        choice.setting = Some(setting);
        words = scene.settings[setting].words();
    }
    if words.is_empty() {
        let finding = finding::Binding::SubroutineNotNamed {
            name: binding.name.clone(),
            functions: names.clone(),
        };
        report.push(Diagnostic::new(finding, &binding.span));
    }

    for word in words {
        let function = names.iter().position(|name| name == word);
        if function.is_none() {
            let finding = finding::Binding::UnknownSubroutine {
                name: binding.name.clone(),
                given: word.to_string(),
                functions: names.clone(),
            };
            report.push(Diagnostic::new(finding, &binding.span));
        }
        choice.functions.push(function.unwrap_or(0));
    }
    choice
}
