//! Decides once where each of a program's uniforms and attributes gets its value, so that a frame looks nothing up.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{
    cache::GpuMesh,
    names::{self, Supplied},
};
use crate::{
    diagnostic::{Code, Diagnostic, Report, Result, Span, counted},
    geometry::Attribute,
    gpu::{Buffer, Device, Program, Uniform, UniformKind, VertexArray},
    scene::{self, Binding, Bound, Control, Scene, TextureKind},
    shader::{Storage, Translation, user_names},
};

#[derive(Clone, Copy)]
pub(super) enum Origin {
    /// A setting, from this one of its numbers on.
    Setting(usize, usize),
    Host(Supplied),
    /// What the shader itself gives it.
    Initial,
    Unit(u32),
}

/// Each sampler has a real unit of its own, the one at its index, since OpenGL lets no two kinds share one.
pub(super) struct Sampler {
    pub uniform: usize,
    pub kind: Option<TextureKind>,
    /// The scene's unit.
    pub unit: Origin,
}

/// A linked program and the origin of its inputs.
pub struct Pass {
    pub program: Rc<Program>,
    /// Uniforms that are the same for all of a frame's draws, and those that are not.
    pub(super) steady: Vec<(usize, Origin)>,
    pub(super) supplied: Vec<(usize, Supplied)>,
    pub(super) samplers: Vec<Sampler>,
    pub(super) first_patch: Option<usize>,
    pub(super) first_instance: Option<usize>,
    /// What feeds each of the program's attributes.
    attributes: Vec<Attribute>,
}

/// A mesh as one pass reads it.
pub struct Feed {
    pub array: VertexArray,
    /// The attributes that the mesh lacks: location, whether whole, and which.
    pub(super) constants: Vec<(u32, bool, Attribute)>,
}

/// Where the user declares a uniform or a vertex input, and whether the shader gives it a value.
pub(super) fn declaration(translation: &Translation, storage: Storage, name: &str) -> Option<(Span, bool)> {
    let root = name.split(['.', '[']).next().unwrap_or(name);
    let units = translation.units.iter().take(if storage == Storage::In { 1 } else { usize::MAX });
    let all = units.flat_map(|unit| {
        unit.declared(storage).filter(|(_, symbol)| &*symbol.name == root).map(move |(variable, _)| (unit, variable))
    });
    let found = all.map(|(unit, variable)| {
        (
            unit.span_of_variable(variable),
            variable.initializer.is_some() || variable.qualifiers.layout_value("binding").is_some(),
        )
    });
    found.reduce(|first, other| (first.0, first.1 || other.1))
}

struct Binder<'a> {
    scene: &'a Scene,
    program: &'a scene::Program,
    translation: &'a Translation,
    bindings: FxHashMap<&'a str, &'a Binding>,
    /// The uniforms reported as never set. One report serves all the members of a struct.
    unset: rustc_hash::FxHashSet<String>,
    report: &'a mut Report,
}

impl Binder<'_> {
    fn check_names(&mut self) {
        let uniforms = || {
            self.translation
                .units
                .iter()
                .flat_map(|unit| unit.declared(Storage::Uniform))
                .map(|(_, symbol)| &*symbol.name)
        };
        let inputs = || self.translation.units[0].declared(Storage::In).map(|(_, symbol)| &*symbol.name);
        let declared: rustc_hash::FxHashSet<&str> = uniforms().chain(inputs()).collect();
        for binding in &self.program.bindings {
            let name = binding.name.as_str();
            if !declared.contains(name.split(['.', '[']).next().unwrap_or(name)) {
                let message =
                    format!("no shader of `{}` declares `{name}`, so this setting does nothing", self.program.name);
                let problem = Diagnostic::new(Code::UnknownUniform, message)
                    .at(&binding.span)
                    .help("declare it in a shader, or remove it here");
                self.report.push(problem.suggest(name, declared.iter().copied()));
            }
        }
    }

    fn bound(&mut self, binding: &Binding, uniform: &Uniform, element: usize) -> Origin {
        let (name, components) = (&binding.name, uniform.components());
        let mut complain = |message: String| {
            let problem = Diagnostic::new(Code::UniformType, message).at(&binding.span);
            self.report.merge(
                format!("{:?}{name}", binding.span),
                problem
                    .help("make the setting and the shader's declaration agree")
                    .times((uniform.element == 0).into()),
            );
        };
        match binding.to {
            Bound::Setting(index) => {
                let setting = &self.scene.settings[index];
                let (given, is_color) = (setting.value.len(), setting.control == Control::Color);
                let fits =
                    if is_color { components >= 3 } else { given % components == 0 || (given, components) == (3, 4) };
                if !fits
                    || (given > components * uniform.elements && uniform.elements == 1 && !is_color && components == 1)
                {
                    complain(format!("`{name}` holds {}, but is given {given}", counted(components as u64, "number")));
                }
                Origin::Setting(index, (element * components).min(given))
            }
            Bound::Host(host) if names::fits(host, uniform.kind) => Origin::Host(host.into()),
            _ => {
                complain(format!("`{name}` has a type that cannot hold what it is bound to"));
                Origin::Initial
            }
        }
    }

    /// `None` for a uniform of tesslab's own, which whoever added it sets.
    fn origin(&mut self, uniform: &Uniform) -> Option<Origin> {
        let name = user_names(&uniform.name);
        if let Some(binding) = self.bindings.get(format!("{name}[{}]", uniform.element).as_str()) {
            return Some(self.bound(binding, uniform, 0));
        }
        if let Some(binding) = self.bindings.get(name.as_str()) {
            return Some(self.bound(binding, uniform, uniform.element));
        }
        let declared = declaration(self.translation, Storage::Uniform, &name);
        let is_sampler = matches!(uniform.kind, UniformKind::Sampler(_));
        if let Some((_, unit)) =
            self.translation.units.iter().flat_map(|unit| &unit.bindings).find(|(bound, _)| *bound == name)
        {
            return Some(Origin::Unit(unit + uniform.element as u32));
        }
        if declared.as_ref().is_some_and(|(_, initialized)| *initialized) {
            return Some(Origin::Initial);
        }
        if let Some(unit) = names::noise_unit(&name).filter(|_| is_sampler) {
            return Some(Origin::Unit(unit));
        }
        if let Some(supplied) = names::usual_uniform(&name, uniform.kind) {
            return Some(Origin::Host(supplied));
        }
        let (span, _) = declared?;
        if uniform.element == 0 && self.unset.insert(name.split(['.', '[']).next().unwrap_or_default().to_owned()) {
            let example = match uniform.kind {
                UniformKind::Sampler(_) => "UNIT",
                UniformKind::Numbers { columns: 2.., .. } => "@ModelViewProjection",
                UniformKind::Numbers { rows: 2.., .. } => "[1 0 0]",
                UniformKind::Numbers { .. } => "<0 0.5 1>",
            };
            let problem =
                Diagnostic::new(Code::UnsetUniform, format!("`{name}` is used but never set, so it is 0")).at(&span);
            self.report.push(problem.help(format!("set it on the scene's `Program` line, as in `{name} {example}`")));
        }
        Some(Origin::Initial)
    }

    fn attributes(&self, program: &Program) -> Vec<Attribute> {
        let attribute = |name: String| match self.bindings.get(name.as_str()).map(|binding| &binding.to) {
            Some(Bound::Attribute(attribute)) => attribute.clone(),
            _ => names::usual_attribute(&name).unwrap_or(Attribute::Named(name)),
        };
        program.attributes.iter().map(|active| attribute(user_names(&active.name))).collect()
    }
}

impl Pass {
    pub fn new(
        program: Rc<Program>,
        scene: &Scene,
        index: usize,
        translation: &Translation,
        report: &mut Report,
    ) -> Self {
        let described = &scene.programs[index];
        let bindings = described.bindings.iter().map(|binding| (binding.name.as_str(), binding)).collect();
        let mut binder = Binder { scene, program: described, translation, bindings, unset: Default::default(), report };
        binder.check_names();
        let (mut steady, mut supplied, mut samplers) = (Vec::new(), Vec::new(), Vec::new());
        for (index, uniform) in program.uniforms.iter().enumerate() {
            match (binder.origin(uniform), uniform.kind) {
                (Some(unit), UniformKind::Sampler(kind)) => samplers.push(Sampler { uniform: index, kind, unit }),
                (Some(Origin::Host(value)), _) => supplied.push((index, value)),
                (origin, _) => steady.extend(origin.map(|origin| (index, origin))),
            }
        }
        let (first_patch, first_instance) = (program.own_uniform("FirstPatch"), program.own_uniform("FirstInstance"));
        Self {
            attributes: binder.attributes(&program),
            program,
            steady,
            supplied,
            samplers,
            first_patch,
            first_instance,
        }
    }

    pub(super) fn feed(&self, device: &Rc<Device>, mesh: &GpuMesh) -> Result<Feed> {
        let mut feed = Feed { array: VertexArray::new(device, mesh.indices.clone())?, constants: Vec::new() };
        let column = |attribute: &Attribute| mesh.mesh.columns.iter().position(|column| column.attribute == *attribute);
        for (active, attribute) in self.program.attributes.iter().zip(&self.attributes) {
            // `glAttribute` wins over a usual name. And attribute 0 is the position, if no name says which is.
            let is_position =
                active.location == 0 && matches!(attribute, Attribute::Named(name) if !name.starts_with("gl_"));
            let fallback = || {
                column(&Attribute::Position).filter(|_| is_position && !self.attributes.contains(&Attribute::Position))
            };
            let Some(index) =
                column(&Attribute::Named(user_names(&active.name))).or_else(|| column(attribute)).or_else(fallback)
            else {
                feed.constants.push((active.location, active.whole, attribute.clone()));
                continue;
            };
            let column = &mesh.mesh.columns[index];
            let buffer = match active.whole {
                true => Buffer::new(device, &column.values.iter().map(|&value| value as i32).collect::<Vec<_>>())?,
                false => mesh.columns[index].clone(),
            };
            feed.array.attach(active.location, buffer, column.width, active.whole);
        }
        Ok(feed)
    }
}
