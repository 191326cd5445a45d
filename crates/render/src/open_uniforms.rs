//! The uniforms of a linked program that wait for a scene to give them values.

use glsl::{Storage, Usage};
use gpu::UniformKind;

use super::bindings::{declaration, spellings, usage};
use super::names;
use super::pipeline::Pipeline;

/// A uniform that the shaders use, or all of an array.
#[derive(Clone, PartialEq)]
pub struct OpenUniform {
    /// As a `Program` line writes it.
    pub name: String,
    pub kind: UniformKind,
    pub elements: usize,
    /// The first element's numbers, if the shader has an initialiser for it.
    pub initial: Option<Vec<f64>>,
}

impl Pipeline {
    /// In the order of their declarations.
    pub fn open_uniforms(&self) -> Vec<OpenUniform> {
        let mut open: Vec<OpenUniform> = Vec::new();

        for uniform in &self.program.uniforms {
            let name = spellings(&self.translation, uniform).swap_remove(0);
            if usage(&self.translation, uniform) == Usage::Unmentioned
                || names::noise_unit(&name).is_some()
            {
                continue;
            }
            if let Some(array) = open.iter_mut().find(|earlier| earlier.name == name) {
                array.elements = array.elements.max(uniform.element + 1);
                continue;
            }

            let has_value = declaration(&self.translation, Storage::Uniform, &name)
                .is_some_and(|declared| declared.has_value);
            let initial = (has_value && uniform.kind.base().is_some())
                .then(|| uniform.initial[..uniform.components()].to_vec());
            open.push(OpenUniform {
                name,
                kind: uniform.kind,
                elements: uniform.element + 1,
                initial,
            });
        }

        // Drivers list them in orders of their own.
        open.sort_by_cached_key(|uniform| {
            let declared = declaration(&self.translation, Storage::Uniform, &uniform.name);
            (
                declared.map(|declared| (declared.stage, declared.span.range.start)),
                uniform.name.clone(),
            )
        });
        open
    }
}
