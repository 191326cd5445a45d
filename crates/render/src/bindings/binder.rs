//! Decides where each uniform gets its value, and reports where a scene and its shaders disagree.
//!
//! A scene's `Program` line holds *bindings*. Each gives a name either a *setting*, a value that the user can change,
//! as in `uLevel <1 4 64>`, or a *host value*, which tesslab computes, as in `uMvp @ModelViewProjection`.
//! `Binder::check_line` checks the line against the shaders' declarations, and `Binder::source` is then called for each
//! active uniform. The *root name* of `lights[1].tint` is `lights`.

use diagnostics::finding::{self, SceneText, UniformShape};
use diagnostics::{Diagnostic, Report, Span, similar_name};
use gl_types::BindingKind;
use glsl::queries::uniform_blocks;
use glsl::syntax::Keyword;
use glsl::{Storage, Translation, Usage, user_names};
use gpu::{Program, Uniform, UniformKind};
use rustc_hash::{FxHashMap, FxHashSet};
use scene::{Binding, Bound, Control, ProgramId, Scene, Setting};

use super::declarations::{Declaration, accepted_names, declaration, root_name, usage};
use super::source::UniformSource;
use crate::names;

/// Returns the names of the uniform blocks that are backed by a scene's buffer in at least one draw or
/// dispatch of the program `line`.
fn buffer_backed_blocks<'a>(
    program: &'a Program,
    bindings: &[Option<u32>],
    scene: &Scene,
    line: ProgramId,
) -> Vec<&'a str> {
    let is_bound = |binding: u32| {
        let mut states = scene.states();
        states
            .any(|(own, state)| own == line && state.bound(BindingKind::Uniform, binding).is_some())
    };
    let fed = program
        .blocks
        .iter()
        .zip(bindings)
        .filter(|(_, binding)| binding.is_some_and(is_bound));
    fed.map(|(block, _)| root_name(&block.name)).collect()
}

/// Returns whether a setting has a suitable number of components for a uniform. A colour fits any uniform of three or
/// more components. Several values may fill an array, and three numbers may fill a `vec4`, whose w is then 1.
fn fits(setting: &Setting, uniform: &Uniform) -> bool {
    let given = setting.value.len();
    let components = uniform.components();
    if setting.control == Control::Color {
        return components >= 3;
    }

    let is_one_scalar = components == 1 && !uniform.is_array;
    let lacks_only_w = given == 3 && components == 4;
    if is_one_scalar {
        given <= 1
    } else {
        given.is_multiple_of(components) || lacks_only_w
    }
}

/// Reports the names on a `Program` line that match no uniform or vertex input. It needs no OpenGL.
pub fn check_names(program: &scene::Program, translation: &Translation, report: &mut Report) {
    let shaders = translation.shaders.iter();
    let uniforms = shaders.flat_map(|shader| shader.declared(Storage::Uniform));
    let variables = uniforms.chain(translation.vertex_shader().declared(Storage::In));
    let declared: FxHashSet<&str> = variables.map(|variable| variable.name).collect();

    for Binding { name, span, .. } in &program.bindings {
        let owner = root_name(name);
        // In `Block.member`, the root may be the name of a uniform block, which is not a variable.
        let names_block = owner != name
            && uniform_blocks::instance_names(translation, owner)
                .next()
                .is_some();
        if declared.contains(owner) || names_block || glsl::is_legacy_uniform(owner) {
            continue;
        }

        let finding = finding::Binding::UnknownUniform {
            name: name.clone(),
            program: program.name.clone(),
            similar: similar_name(name, declared.iter().copied()),
        };
        report.push(Diagnostic::new(finding, span));
    }
}

/// Matches one `Program` line's bindings to a program's uniforms, and reports mismatches.
pub struct Binder<'a> {
    scene: &'a Scene,
    program: &'a scene::Program,
    translation: &'a Translation,
    bindings: FxHashMap<&'a str, &'a Binding>,
    /// The root names of the uniforms already reported as unset. One report covers all members of a struct.
    reported_unset: FxHashSet<String>,
    buffer_backed_blocks: Vec<&'a str>,
    /// Every uniform or array element that nothing sets, named as in a scene.
    pub unset_names: Vec<String>,
    pub report: &'a mut Report,
}

impl<'a> Binder<'a> {
    /// Starts on the `Program` line `line`. `block_bindings` has the binding point of each of `linked`'s uniform blocks.
    pub fn new(
        scene: &'a Scene,
        line: ProgramId,
        translation: &'a Translation,
        linked: &'a Program,
        block_bindings: &[Option<u32>],
        report: &'a mut Report,
    ) -> Self {
        let program = &scene.programs[line];
        let by_name = program
            .bindings
            .iter()
            .map(|binding| (binding.name.as_str(), binding));
        Self {
            scene,
            program,
            translation,
            bindings: by_name.collect(),
            buffer_backed_blocks: buffer_backed_blocks(linked, block_bindings, scene, line),
            reported_unset: FxHashSet::default(),
            unset_names: Vec::new(),
            report,
        }
    }

    /// Reports the mistakes on the `Program` line that do not depend on which uniforms are active.
    pub fn check_line(&mut self) {
        check_names(self.program, self.translation, self.report);
        self.check_words();
        self.check_shown_output();
    }

    fn check_shown_output(&mut self) {
        let (Some(name), Some(line)) = (&self.program.shown_output, &self.program.span) else {
            return;
        };
        let outputs: Vec<&str> = self
            .translation
            .fragment_shader()
            .declared(Storage::Out)
            .map(|variable| variable.name)
            .collect();

        if !outputs.contains(&name.as_str()) {
            let outputs = outputs.into_iter().map(String::from).collect();
            self.report.push(Diagnostic::new(
                SceneText::UnknownShownOutput {
                    name: name.clone(),
                    outputs,
                },
                line,
            ));
        }
    }

    /// Reports a word, rather than a number, given as the value of anything but a subroutine uniform.
    fn check_words(&mut self) {
        let shaders = self.translation.shaders.iter();
        let uniforms = shaders.flat_map(|shader| shader.declared(Storage::Uniform));
        let subroutines = uniforms.filter(|variable| variable.qualifiers.has(Keyword::Subroutine));
        let takes_name: FxHashSet<&str> = subroutines.map(|variable| variable.name).collect();

        for binding in &self.program.bindings {
            if let Bound::Setting(setting) = binding.to
                && let Setting {
                    control: Control::Word(word),
                    span,
                    ..
                } = &self.scene.settings[setting]
                && !takes_name.contains(root_name(&binding.name))
            {
                self.report.push(Diagnostic::new(
                    SceneText::NotANumber { word: word.clone() },
                    span,
                ));
            }
        }
    }

    fn report_type(&mut self, binding: &Binding, uniform: &Uniform, finding: finding::Binding) {
        // An array counts once, however many elements it has.
        let count = u64::from(uniform.element == 0);
        self.report
            .push(Diagnostic::new(finding, &binding.span).times(count));
    }

    /// Returns the source that `binding` provides for `uniform`, reporting a type mismatch. `element` selects
    /// which of the binding's values to use, for a binding that covers a whole array.
    fn source_from_binding(
        &mut self,
        binding: &Binding,
        uniform: &Uniform,
        element: usize,
    ) -> UniformSource {
        let name = &binding.name;
        match binding.to {
            Bound::Setting(setting) => {
                let given = self.scene.settings[setting].value.len();
                if !fits(&self.scene.settings[setting], uniform) {
                    let needed = uniform.components() as u64;
                    self.report_type(
                        binding,
                        uniform,
                        finding::Binding::WrongComponentCount {
                            name: name.to_string(),
                            needed,
                            given,
                        },
                    );
                }
                UniformSource::Setting {
                    setting,
                    first: (element * uniform.components()).min(given),
                }
            }
            Bound::Host(host_value) if names::fits(host_value.host, uniform.kind) => {
                UniformSource::Host(host_value)
            }
            Bound::Shared(owner, value) if names::fits(value.host, uniform.kind) => {
                UniformSource::Shared(owner, value)
            }
            _ => {
                self.report_type(
                    binding,
                    uniform,
                    finding::Binding::WrongType {
                        name: name.to_string(),
                    },
                );
                UniformSource::Initial
            }
        }
    }

    /// Returns the source that the `Program` line provides for a uniform. A binding of this element takes
    /// precedence over one of the whole array.
    fn source_in_scene(&mut self, uniform: &Uniform, name: &str) -> Option<UniformSource> {
        if let Some(binding) = self
            .bindings
            .get(format!("{name}[{}]", uniform.element).as_str())
        {
            return Some(self.source_from_binding(binding, uniform, 0));
        }
        let binding = self.bindings.get(name)?;
        Some(self.source_from_binding(binding, uniform, uniform.element))
    }

    /// Returns the source that a `UniformBlock` line provides for a member of a block.
    fn source_in_block(&mut self, uniform: &Uniform) -> Option<UniformSource> {
        let block = user_names(uniform.block.as_deref()?);
        let name = user_names(&uniform.name);
        let member = match name.split_once('.') {
            Some((owner, member)) if root_name(owner) == block => member,
            _ => &name,
        };
        let program = self.program;
        let find = |name: String| {
            program
                .block_values
                .iter()
                .rfind(|binding| binding.name == name)
        };

        if let Some(binding) = find(format!("{block}.{member}[{}]", uniform.element)) {
            return Some(self.source_from_binding(binding, uniform, 0));
        }
        Some(self.source_from_binding(find(format!("{block}.{member}"))?, uniform, uniform.element))
    }

    /// Decides where a uniform's value comes from. In order of precedence: the scene, a binding or initialiser in the
    /// shader, and a conventional name. Returns `None` if the uniform needs no value, or if tesslab added it, in which
    /// case the code that added it sets it.
    ///
    /// A uniform with none of these keeps its initial value. It is added to `unset_names`, and reported if it is used.
    pub fn source(&mut self, uniform: &Uniform) -> Option<UniformSource> {
        let accepted_names = accepted_names(self.translation, uniform);
        if let Some(source) = accepted_names
            .iter()
            .find_map(|name| self.source_in_scene(uniform, name))
        {
            return Some(source);
        }

        if let Some(source) = self.source_in_block(uniform) {
            return Some(source);
        }

        let usage = usage(self.translation, uniform);
        let is_buffer_backed = uniform
            .block
            .as_deref()
            .is_some_and(|block| self.buffer_backed_blocks.contains(&block));
        // The driver lists a block's members even if no shader mentions them. Those need no value, and nor do the
        // members of a block that one of the scene's buffers fills.
        if usage == Usage::Unmentioned || is_buffer_backed {
            return None;
        }

        let name = &accepted_names[0];
        let declared = declaration(self.translation, Storage::Uniform, name);
        let in_shader = self.source_in_shader(uniform, name, declared.as_ref());
        if let Some(source) = in_shader.or_else(|| source_by_convention(uniform, &accepted_names)) {
            return Some(source);
        }

        // A uniform that the user did not declare is one that tesslab added.
        self.record_unset(uniform, name, usage, &declared?.span);
        Some(UniformSource::Initial)
    }

    /// Returns the source that the shader itself gives a uniform, with `layout(binding = …)` or an initialiser.
    fn source_in_shader(
        &self,
        uniform: &Uniform,
        name: &str,
        declared: Option<&Declaration>,
    ) -> Option<UniformSource> {
        let shaders = self.translation.shaders.iter();
        let mut layout_bindings = shaders.flat_map(|shader| &shader.bindings);
        if let Some((_, unit)) = layout_bindings.find(|(sampler, _)| sampler == name) {
            return Some(UniformSource::Unit(unit + uniform.element as u32));
        }
        (glsl::is_legacy_state(root_name(name)) || declared?.has_value)
            .then_some(UniformSource::Initial)
    }

    /// Notes that nothing sets a uniform. If it is used, it is reported, but only once for a whole array or struct.
    fn record_unset(&mut self, uniform: &Uniform, name: &str, usage: Usage, declared_at: &Span) {
        self.unset_names.push(if uniform.is_array {
            format!("{name}[{}]", uniform.element)
        } else {
            name.to_owned()
        });
        if usage == Usage::Used
            && uniform.element == 0
            && self.reported_unset.insert(root_name(name).to_owned())
        {
            self.report
                .push(unset_uniform_finding(name, uniform.kind).at(declared_at));
        }
    }
}

/// Returns the source that a uniform's name implies, such as the noise texture for `Noise3` or a matrix for `mvp`.
fn source_by_convention(uniform: &Uniform, accepted_names: &[String]) -> Option<UniformSource> {
    let name = &accepted_names[0];
    if let (UniformKind::Sampler(_), Some(unit)) = (uniform.kind, names::noise_unit(name)) {
        return Some(UniformSource::Unit(unit));
    }
    // A member of a block with an instance name is recognised by its own name: `camera.view` as `view`.
    let own_name = match name.split_once('.') {
        Some((_, member)) if uniform.block.is_some() && accepted_names.len() > 1 => member,
        _ => name,
    };
    names::conventional_uniform(own_name, uniform.kind).map(UniformSource::Host)
}

fn unset_uniform_finding(name: &str, kind: UniformKind) -> Diagnostic {
    let shape = match kind {
        UniformKind::Sampler(_) => UniformShape::Sampler,
        UniformKind::Numbers { columns: 2.., .. } => UniformShape::Matrix,
        UniformKind::Numbers { rows: 2.., .. } => UniformShape::Vector,
        UniformKind::Numbers { .. } => UniformShape::Scalar,
    };
    finding::Binding::UnsetUniform {
        name: name.to_owned(),
        shape,
    }
    .into()
}
