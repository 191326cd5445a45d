//! Lists the uniforms of a linked program that a scene can supply values for.

use glsl::{Storage, Usage};
use gpu::UniformKind;

use super::bindings::{accepted_names, declaration, usage};
use super::names;
use super::pipeline::Pipeline;

/// A uniform that the shaders use. A whole array is one entry.
#[derive(Clone, PartialEq)]
pub struct SettableUniform {
    /// The uniform's name, as written on a `Program` line.
    pub name: String,
    pub kind: UniformKind,
    pub elements: usize,
    /// The components of the first element, if the shader has an initialiser for it.
    pub initial: Option<Vec<f64>>,
}

impl Pipeline {
    /// Returns the uniforms that a scene can set, in declaration order.
    pub fn settable_uniforms(&self) -> Vec<SettableUniform> {
        let mut open: Vec<SettableUniform> = Vec::new();

        for uniform in &self.program.uniforms {
            let name = accepted_names(&self.translation, uniform).swap_remove(0);
            // Leave out block members that no shader mentions, and the samplers `Noise2` and `Noise3`, which tesslab
            // supplies.
            if usage(&self.translation, uniform) == Usage::Unmentioned
                || names::noise_unit(&name).is_some()
            {
                continue;
            }
            // The program lists an array element by element.
            if let Some(array) = open.iter_mut().find(|earlier| earlier.name == name) {
                array.elements = array.elements.max(uniform.element + 1);
                continue;
            }

            let has_value = declaration(&self.translation, Storage::Uniform, &name)
                .is_some_and(|declared| declared.has_value);
            let initial = (has_value && uniform.kind.base().is_some())
                .then(|| uniform.initial[..uniform.components()].to_vec());
            open.push(SettableUniform {
                name,
                kind: uniform.kind,
                elements: uniform.element + 1,
                initial,
            });
        }

        // The order in which uniforms are listed differs between drivers.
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
