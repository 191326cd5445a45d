//! Describes what a draw's shaders receive: each uniform's value and each vertex input's source.

use diagnostics::{Span, rounded};
use glsl::user_names;
use gpu::{Uniform, UniformKind};
use rustc_hash::FxHashMap;
use scene::{Bound, Define, SettingId};

use crate::bindings::UniformSource;
use crate::{FrameInputs, ProgramCall};

/// Where one location of a vertex input gets its values.
pub struct InputSource {
    pub input: String,
    pub description: String,
    /// The line that supplies the values, if that is not the draw's own.
    pub span: Option<Span>,
}

/// The value that an active uniform, or one element of an array of them, has in one draw or dispatch.
pub struct UniformValue {
    /// The name in the user's shader, with its block and its index.
    pub name: String,
    /// The components, a column at a time. A sampler has the unit that the scene gives it.
    pub columns: Vec<Vec<f64>>,
    /// The line of the scene that gives the value.
    pub span: Option<Span>,
    /// Whether the uniform still has its initialiser's value, or zero, because nothing sets it.
    pub is_initial: bool,
}

impl UniformValue {
    /// Formats the value, with each column of a matrix on a line of its own.
    pub fn text(&self) -> String {
        let column = |numbers: &Vec<f64>| {
            numbers
                .iter()
                .copied()
                .map(rounded)
                .collect::<Vec<_>>()
                .join(" ")
        };
        self.columns
            .iter()
            .map(column)
            .collect::<Vec<_>>()
            .join("\n")
    }
}

fn indexed_name(uniform: &Uniform) -> String {
    let name = user_names(&uniform.name);
    if uniform.is_array {
        format!("{name}[{}]", uniform.element)
    } else {
        name
    }
}

impl ProgramCall<'_> {
    /// Returns the value of each active uniform. The frame must have been run up to this call, since a block may lie in
    /// a buffer that earlier steps write.
    pub fn uniform_values(&self, frame: FrameInputs<'_>) -> Vec<UniformValue> {
        self.prepare(frame, &self.matrices(frame));
        let (scene, bindings) = (self.scene(), self.bindings);
        let line = &scene.programs[self.line];
        let sources: FxHashMap<usize, UniformSource> = bindings.settable().collect();
        let fed: Vec<_> = bindings
            .program
            .blocks
            .iter()
            .map(|block| block.fed_bytes())
            .collect();

        let mut values = Vec::new();
        for (index, uniform) in bindings.program.uniforms.iter().enumerate() {
            let source = sources.get(&index);
            let is_computed = bindings.per_draw.iter().any(|host| host.uniform == index);
            let in_buffer = uniform
                .block_index()
                .and_then(|block| Some((block, fed[block].as_ref()?)));
            // The rest are uniforms that tesslab added for its own use.
            if source.is_none() && !is_computed && in_buffer.is_none() {
                continue;
            }

            let components =
                in_buffer.map_or(uniform.value(), |(_, bytes)| uniform.value_in(bytes));
            let columns = match uniform.kind {
                UniformKind::Numbers { columns, rows, .. } => components
                    .chunks(rows)
                    .take(columns)
                    .map(<[f64]>::to_vec)
                    .collect(),
                UniformKind::Sampler(_) => {
                    let samplers = bindings
                        .samplers
                        .iter()
                        .filter(|sampler| sampler.uniform == index);
                    samplers
                        .map(|sampler| vec![bindings.unit(sampler, frame.values).into()])
                        .collect()
                }
            };
            let name = indexed_name(uniform);
            let on_program_line = line
                .binding(&name)
                .or(line.binding(&user_names(&uniform.name)));
            let span = match (in_buffer, on_program_line, source) {
                (Some((block, _)), ..) => self.uniform_buffer(block).map(|bound| &bound.span),
                (_, Some(binding), _) => Some(&binding.span),
                (.., Some(UniformSource::Setting { setting, .. })) => {
                    Some(&scene.settings[*setting].span)
                }
                _ => None,
            };
            values.push(UniformValue {
                name,
                columns,
                span: span.cloned(),
                is_initial: in_buffer.is_none() && matches!(source, Some(UniformSource::Initial)),
            });
        }
        values
    }

    /// Returns the settings that the call depends on, in the scene's order.
    pub fn settings(&self) -> Vec<SettingId> {
        let line = &self.scene().programs[self.line];
        let of_uniforms = line.bindings.iter().filter_map(|binding| match binding.to {
            Bound::Setting(setting) => Some(setting),
            _ => None,
        });
        let of_blocks = self
            .bindings
            .settable()
            .filter_map(|(_, source)| match source {
                UniformSource::Setting { setting, .. } => Some(setting),
                _ => None,
            });
        let of_macros = line
            .macros
            .iter()
            .filter_map(|defined| match defined.value {
                Define::Choice(setting) => Some(setting),
                Define::Text(_) => None,
            });
        let levels = &self.state.levels;
        let of_levels = levels.outer.iter().chain(&levels.inner).flatten().copied();

        let mut settings: Vec<SettingId> = of_uniforms
            .chain(of_blocks)
            .chain(of_macros)
            .chain(of_levels)
            .collect();
        settings.sort();
        settings.dedup();
        settings
    }
}
