//! Resolves where each of a program's uniforms gets its value, once at load time, so that drawing a frame
//! needs no lookups by name.

use std::rc::Rc;

use diagnostics::finding::{self, SceneText, UniformShape};
use diagnostics::{Diagnostic, Report, Span, similar_name};
use gl_types::{BindingKind, Stage, TexelFormat};
use glam::DMat4;
use glsl::queries::uniform_blocks;
use glsl::syntax::Keyword;
use glsl::{Storage, Translation, Usage, user_names};
use gpu::{Program, SamplerType, Uniform, UniformKind};
use rustc_hash::{FxHashMap, FxHashSet};
use scene::{Binding, Bound, Control, HostValue, ProgramId, Scene, Setting, SettingId, Values};

use super::input_slots::InputSlot;
use super::names;
use super::pipeline::Pipeline;
use super::subroutines::SubroutineBindings;

/// Where a uniform's value comes from.
#[derive(Clone, Copy)]
pub(super) enum UniformSource {
    /// A scene setting, starting at its component `first`.
    Setting {
        setting: SettingId,
        first: usize,
    },
    Host(HostValue),
    /// The value that the uniform has after linking: its initialiser, or zero.
    Initial,
    /// For a sampler, a fixed texture unit, as the scene numbers them.
    Unit(u32),
}

/// The range of a setting's components that supplies one uniform. The range may extend past the end of the
/// setting's value.
pub struct SettingVector {
    pub setting: SettingId,
    pub numbers: std::ops::Range<usize>,
}

/// A sampler or image uniform, and the scene's texture unit that it reads. Each sampler is bound to its own
/// OpenGL texture unit, equal to its index in `ProgramBindings::samplers`, because samplers of different
/// types may not share a unit.
pub(super) struct Sampler {
    /// An index into `Program::uniforms`.
    pub uniform: usize,
    /// The sampler's type, or `None` if no scene command can supply a texture for it.
    pub kind: Option<SamplerType>,
    /// The source of the texture unit number, as the scene numbers them.
    pub unit: UniformSource,
    /// For an image, the format that it is declared with.
    pub format: Option<TexelFormat>,
}

/// A linked program, with the source of each uniform and vertex input according to one of the scene's
/// `Program` lines. Uniforms are identified by their indices in `program.uniforms`.
pub struct ProgramBindings {
    pub program: Rc<Program>,
    /// The uniforms whose values are the same for every draw of a frame.
    pub(super) per_frame: Vec<(usize, UniformSource)>,
    /// The uniforms that tesslab computes for each draw, such as the matrices.
    pub(super) per_draw: Vec<(usize, HostValue)>,
    pub(super) samplers: Vec<Sampler>,
    pub(super) subroutines: SubroutineBindings,
    /// For each uniform block, the binding point at which a scene's buffer can replace the block's own.
    pub(super) block_bindings: Vec<Option<u32>>,
    /// The indices of `$FirstPatch` and `$FirstInstance`, which hold the offset of each OpenGL call within a
    /// split draw.
    first_patch: Option<usize>,
    first_instance: Option<usize>,
    pub(super) inputs: Vec<InputSlot>,
    /// The uniforms that the shaders use but nothing sets, named as in a scene.
    pub unset: Vec<String>,
}

/// Returns the part of a name before its first `.` or `[`.
fn root(name: &str) -> &str {
    name.split(['.', '[']).next().unwrap_or(name)
}

/// The user's declaration of a uniform or a vertex input.
pub(super) struct Declaration {
    /// The first stage that declares the variable.
    pub stage: Stage,
    pub span: Span,
    /// Whether any stage gives it an initialiser or a binding.
    pub has_value: bool,
}

/// Finds the declaration of the uniform or vertex input `name` in the user's shaders.
pub(super) fn declaration(
    translation: &Translation,
    storage: Storage,
    name: &str,
) -> Option<Declaration> {
    let shaders = if storage == Storage::In {
        std::slice::from_ref(translation.vertex_shader())
    } else {
        &translation.shaders[..]
    };

    let mut found: Option<Declaration> = None;
    for shader in shaders {
        for variable in shader.declared(storage) {
            if variable.name != root(name) {
                continue;
            }

            let has_binding =
                variable.block.is_none() && variable.qualifiers.layout_value("binding").is_some();
            let first = found.get_or_insert_with(|| Declaration {
                stage: shader.stage,
                span: shader.module.span(variable.name_token()),
                has_value: false,
            });
            first.has_value |= has_binding || variable.declarator.initializer.is_some();
        }
    }
    found
}

/// Returns every name by which a scene may refer to a uniform, starting with the one that the shaders use. A
/// member of a block with an instance name can be qualified by any stage's instance name, or by the block
/// name.
pub(super) fn spellings(translation: &Translation, uniform: &Uniform) -> Vec<String> {
    let name = user_names(&uniform.name);
    let mut spellings = Vec::new();

    if let Some(block) = uniform
        .block
        .as_deref()
        .filter(|block| *block == root(&name))
    {
        let instances = uniform_blocks::instance_names(translation, block);
        spellings.extend(instances.map(|instance| format!("{instance}{}", &name[block.len()..])));
    }
    spellings.push(name);
    spellings
}

/// Returns whether and how the shaders use a uniform. The driver lists a uniform outside a block only if it
/// is used, so only block members need looking up.
pub(super) fn usage(translation: &Translation, uniform: &Uniform) -> Usage {
    let Some(block) = &uniform.block else {
        return Usage::Used;
    };

    let name = user_names(&uniform.name);
    let member = match name.split_once('.') {
        Some((owner, member)) if root(owner) == block => member,
        _ => &name,
    };
    uniform_blocks::usage_of_member(translation, block, root(member))
}

/// Returns the format layout qualifier in the declaration of an image uniform.
fn image_format(translation: &Translation, uniform: &Uniform) -> Option<TexelFormat> {
    let name = user_names(&uniform.name);
    let mut declared = translation
        .shaders
        .iter()
        .flat_map(|shader| shader.declared(Storage::Uniform));
    let variable = declared.find(|variable| variable.name == root(&name))?;
    variable
        .qualifiers
        .layout
        .iter()
        .find_map(|item| TexelFormat::named(&item.name))
}

/// Returns each uniform block's binding point. A block with no `binding` qualifier gets 0, unless another
/// block explicitly uses 0.
fn block_bindings(program: &Program, translation: &Translation) -> Vec<Option<u32>> {
    let stated = |name: &str| {
        let element: Option<u32> = name
            .split(['[', ']'])
            .nth(1)
            .and_then(|index| index.parse().ok());
        Some(uniform_blocks::binding(translation, root(&user_names(name)))? + element.unwrap_or(0))
    };
    let bindings: Vec<Option<u32>> = program
        .blocks
        .iter()
        .map(|block| stated(&block.name))
        .collect();
    let unstated = (!bindings.contains(&Some(0))).then_some(0);
    bindings
        .into_iter()
        .map(|binding| binding.or(unstated))
        .collect()
}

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
    fed.map(|(block, _)| root(&block.name)).collect()
}

/// Returns whether a setting has a suitable number of components for a uniform.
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

/// Matches one `Program` line's bindings to a program's uniforms, and reports mismatches.
struct Binder<'a> {
    scene: &'a Scene,
    program: &'a scene::Program,
    translation: &'a Translation,
    bindings: FxHashMap<&'a str, &'a Binding>,
    /// The root names of the uniforms already reported as unset. One report covers all members of a struct.
    unset: FxHashSet<String>,
    buffer_backed_blocks: Vec<&'a str>,
    unset_parts: Vec<String>,
    report: &'a mut Report,
}

impl Binder<'_> {
    /// Reports bindings whose names match no uniform or vertex input.
    fn check_names(&mut self) {
        let shaders = self.translation.shaders.iter();
        let uniforms = shaders.flat_map(|shader| shader.declared(Storage::Uniform));
        let variables = uniforms.chain(self.translation.vertex_shader().declared(Storage::In));
        let declared: FxHashSet<&str> = variables.map(|variable| variable.name).collect();

        for Binding { name, span, .. } in &self.program.bindings {
            let owner = root(name);
            let names_block = owner != name
                && uniform_blocks::instance_names(self.translation, owner)
                    .next()
                    .is_some();
            if declared.contains(owner) || names_block {
                continue;
            }

            let finding = finding::Binding::UnknownUniform {
                name: name.clone(),
                program: self.program.name.clone(),
                similar: similar_name(name, declared.iter().copied()),
            };
            self.report.push(Diagnostic::new(finding, span));
        }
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
                && !takes_name.contains(root(&binding.name))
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
    fn bound(&mut self, binding: &Binding, uniform: &Uniform, element: usize) -> UniformSource {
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
            Bound::Host(per_draw) if names::fits(per_draw.host, uniform.kind) => {
                UniformSource::Host(per_draw)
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
    fn origin_in_scene(&mut self, uniform: &Uniform, name: &str) -> Option<UniformSource> {
        if let Some(binding) = self
            .bindings
            .get(format!("{name}[{}]", uniform.element).as_str())
        {
            return Some(self.bound(binding, uniform, 0));
        }
        let binding = self.bindings.get(name)?;
        Some(self.bound(binding, uniform, uniform.element))
    }

    /// Decides where a uniform's value comes from. In order of precedence: the scene, a binding or
    /// initialiser in the shader, and a conventional name. Returns `None` if the uniform needs no value, or
    /// if tesslab added it, in which case the code that added it sets it.
    fn origin(&mut self, uniform: &Uniform) -> Option<UniformSource> {
        let spellings = spellings(self.translation, uniform);
        if let Some(origin) = spellings
            .iter()
            .find_map(|name| self.origin_in_scene(uniform, name))
        {
            return Some(origin);
        }

        let usage = usage(self.translation, uniform);
        let is_fed = uniform
            .block
            .as_deref()
            .is_some_and(|block| self.buffer_backed_blocks.contains(&block));
        if usage == Usage::Unmentioned || is_fed {
            return None;
        }

        let name = &spellings[0];
        let shaders = self.translation.shaders.iter();
        let mut layout_bindings = shaders.flat_map(|shader| &shader.bindings);
        if let Some((_, unit)) = layout_bindings.find(|(sampler, _)| sampler == name) {
            return Some(UniformSource::Unit(unit + uniform.element as u32));
        }

        let declared = declaration(self.translation, Storage::Uniform, name);
        if declared.as_ref().is_some_and(|declared| declared.has_value) {
            return Some(UniformSource::Initial);
        }
        if let (UniformKind::Sampler(_), Some(unit)) = (uniform.kind, names::noise_unit(name)) {
            return Some(UniformSource::Unit(unit));
        }
        let own_name = match name.split_once('.') {
            Some((_, member)) if uniform.block.is_some() && spellings.len() > 1 => member,
            _ => name,
        };
        if let Some(per_draw) = names::conventional_uniform(own_name, uniform.kind) {
            return Some(UniformSource::Host(per_draw));
        }

        let declared = declared?;
        self.unset_parts.push(if uniform.is_array {
            format!("{name}[{}]", uniform.element)
        } else {
            name.clone()
        });
        if usage == Usage::Used && uniform.element == 0 && self.unset.insert(root(name).to_owned())
        {
            self.report
                .push(never_set(name, uniform.kind).at(&declared.span));
        }
        Some(UniformSource::Initial)
    }
}

fn never_set(name: &str, kind: UniformKind) -> Diagnostic {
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

impl ProgramBindings {
    /// Resolves the uniforms and inputs of `program` according to the scene's `Program` line `line`.
    /// `program` is either the pipeline's own program or an instrumented copy of it.
    pub fn new(
        program: Rc<Program>,
        pipeline: &Pipeline,
        scene: &Scene,
        line: ProgramId,
        report: &mut Report,
    ) -> Self {
        let program_line = &scene.programs[line];
        let block_bindings = block_bindings(&program, &pipeline.translation);
        let mut binder = Binder {
            buffer_backed_blocks: buffer_backed_blocks(&program, &block_bindings, scene, line),
            scene,
            program: program_line,
            translation: &pipeline.translation,
            bindings: program_line
                .bindings
                .iter()
                .map(|binding| (binding.name.as_str(), binding))
                .collect(),
            unset: FxHashSet::default(),
            unset_parts: Vec::new(),
            report,
        };
        binder.check_names();
        binder.check_words();
        binder.check_shown_output();

        let mut bindings = Self {
            block_bindings,
            unset: Vec::new(),
            per_frame: Vec::new(),
            per_draw: Vec::new(),
            samplers: Vec::new(),
            subroutines: SubroutineBindings::new(&program, scene, program_line, binder.report),
            first_patch: program.injected_uniform("FirstPatch"),
            first_instance: program.injected_uniform("FirstInstance"),
            inputs: InputSlot::of_all(&program, pipeline, program_line),
            program: program.clone(),
        };
        for (index, uniform) in program.uniforms.iter().enumerate() {
            let Some(origin) = binder.origin(uniform) else {
                continue;
            };
            match (origin, uniform.kind) {
                (unit, UniformKind::Sampler(kind)) => bindings.samplers.push(Sampler {
                    uniform: index,
                    kind,
                    unit,
                    format: kind
                        .filter(|kind| kind.is_image)
                        .and_then(|_| image_format(&pipeline.translation, uniform)),
                }),
                (UniformSource::Host(per_draw), _) => bindings.per_draw.push((index, per_draw)),
                _ => bindings.per_frame.push((index, origin)),
            }
        }
        bindings.unset = binder.unset_parts;
        bindings
    }

    /// Returns the uniforms whose values tesslab computes, by their names in the user's shaders.
    pub fn host_value_names(&self) -> impl Iterator<Item = (String, HostValue)> {
        self.per_draw.iter().map(|&(uniform, per_draw)| {
            (user_names(&self.program.uniforms[uniform].name), per_draw)
        })
    }

    /// Returns the uniforms that a setting could supply, each with its source.
    pub(super) fn settable(&self) -> impl Iterator<Item = (usize, UniformSource)> {
        let samplers = self
            .samplers
            .iter()
            .map(|sampler| (sampler.uniform, sampler.unit));
        self.per_frame.iter().copied().chain(samplers)
    }

    /// Returns the setting components behind each scalar or vector uniform (or array element) that a setting
    /// supplies.
    pub fn setting_vectors(&self) -> impl Iterator<Item = SettingVector> {
        self.per_frame.iter().filter_map(|&(uniform, origin)| {
            match (origin, self.program.uniforms[uniform].kind) {
                (
                    UniformSource::Setting { setting, first },
                    UniformKind::Numbers {
                        columns: 1, rows, ..
                    },
                ) => Some(SettingVector {
                    setting,
                    numbers: first..first + rows,
                }),
                _ => None,
            }
        })
    }

    /// Returns the texture unit that a sampler reads, as the scene numbers them.
    pub(super) fn unit(&self, sampler: &Sampler, values: &Values) -> u32 {
        match sampler.unit {
            UniformSource::Setting { setting, first } => values.settings[setting]
                .get(first)
                .map_or(0, |&unit| unit as u32),
            UniformSource::Unit(unit) => unit,
            UniformSource::Host(_) | UniformSource::Initial => {
                self.program.uniforms[sampler.uniform].initial[0] as u32
            }
        }
    }

    pub(super) fn set_frame_uniforms(&self, values: &Values) {
        for &(uniform, origin) in &self.per_frame {
            let numbers = match origin {
                UniformSource::Setting { setting, first } => &values.settings[setting][first..],
                _ => &self.program.uniforms[uniform].initial[..],
            };
            self.program.set(uniform, numbers);
        }
    }

    /// Sets a matrix uniform, inverted or transposed as `per_draw` requests. A uniform smaller than 4x4 gets
    /// the top-left corner of the matrix.
    pub(super) fn set_matrix(&self, uniform: usize, per_draw: HostValue, mut matrix: DMat4) {
        if per_draw.inverse {
            matrix = matrix.inverse();
        }
        if per_draw.transpose {
            matrix = matrix.transpose();
        }

        if let UniformKind::Numbers { rows: 3, .. } = self.program.uniforms[uniform].kind {
            let columns = matrix.to_cols_array_2d().map(|[x, y, z, _]| [x, y, z]);
            self.program.set(uniform, columns.as_flattened());
        } else {
            self.program.set(uniform, &matrix.to_cols_array());
        }
    }

    pub(super) fn set_first_patch(&self, patch: u32) {
        if let Some(uniform) = self.first_patch {
            self.program.set(uniform, &[patch.into()]);
        }
    }

    pub(super) fn set_first_instance(&self, instance: u32) {
        if let Some(uniform) = self.first_instance {
            self.program.set(uniform, &[instance.into()]);
        }
    }
}
