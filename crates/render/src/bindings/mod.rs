//! Resolves where each of a program's uniforms gets its value, once at load time, so that drawing a frame
//! needs no lookups by name.
//!
//! A uniform's value is usually a *setting*, which the user can change, or a *host value*, which tesslab computes, such
//! as a matrix or the time. `binder` makes the decision, and this file sorts the uniforms by when they are set. An
//! *instrumented copy* is the user's program with code added to inspect it.

mod binder;
mod declarations;
mod source;

use std::rc::Rc;

use binder::Binder;
pub use binder::check_names;
pub(super) use declarations::{accepted_names, declaration, root_name, usage};
use declarations::{block_bindings, image_format};
use diagnostics::Report;
use gl_types::{BindingKind, TexelFormat};
use glam::DMat4;
use glsl::user_names;
use gpu::{Base, Program, SamplerType, UniformKind};
use scene::{HostValue, Owner, ProgramId, Scene, SettingId, Values};
pub(super) use source::UniformSource;

use super::input_slots::InputSlot;
use super::pipeline::Pipeline;
use super::subroutines::SubroutineBindings;

/// The range of a setting's components that supplies one uniform. The range may extend past the end of the
/// setting's value.
pub struct SettingVector {
    pub setting: SettingId,
    pub numbers: std::ops::Range<usize>,
}

/// A uniform whose value tesslab computes.
pub(super) struct HostUniform {
    /// An index into `Program::uniforms`.
    pub uniform: usize,
    pub value: HostValue,
    /// Whose state the value is computed from, if not the draw's own.
    pub owner: Option<Owner>,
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
    pub(super) per_draw: Vec<HostUniform>,
    pub(super) samplers: Vec<Sampler>,
    pub(super) subroutines: SubroutineBindings,
    /// For each uniform block, the binding point at which a scene's buffer can replace the block's own.
    pub(super) block_bindings: Vec<Option<u32>>,
    /// For each of `program.storage`, the scene's binding point.
    pub storage_bindings: Vec<u32>,
    /// The indices of `$FirstPatch` and `$FirstInstance`, where `$` is the prefix of the names that tesslab adds to a
    /// shader. When a draw is split into several OpenGL calls, they hold each call's offset, so that `gl_PrimitiveID`
    /// and `gl_InstanceID` can count on across the calls.
    first_patch: Option<usize>,
    first_instance: Option<usize>,
    /// The indices of `$DrawID`, `$BaseVertex` and `$BaseInstance`, which stand in for OpenGL 4.6's draw parameters.
    draw_parameters: [Option<usize>; 3],
    pub(super) inputs: Vec<InputSlot>,
    /// The uniforms that the shaders use but nothing sets, named as in a scene.
    pub unset: Vec<String>,
}

impl ProgramBindings {
    /// Returns the lowest of OpenGL's texture units that none of the program's samplers takes.
    pub fn first_free_unit(&self) -> u32 {
        self.samplers.len() as u32
    }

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
        let mut block_bindings = block_bindings(&program, &pipeline.translation);
        for (block, binding) in program.blocks.iter().zip(&mut block_bindings) {
            *binding = program_line
                .block_binding(BindingKind::Uniform, &user_names(&block.name))
                .or(*binding);
        }
        let storage_bindings = program
            .storage
            .iter()
            .map(|storage| {
                program_line
                    .block_binding(storage.kind, &user_names(&storage.name))
                    .unwrap_or(storage.binding)
            })
            .collect();
        let mut binder = Binder::new(
            scene,
            line,
            &pipeline.translation,
            &program,
            &block_bindings,
            report,
        );
        binder.check_line();

        let mut bindings = Self {
            block_bindings,
            storage_bindings,
            unset: Vec::new(),
            per_frame: Vec::new(),
            per_draw: Vec::new(),
            samplers: Vec::new(),
            subroutines: SubroutineBindings::new(&program, scene, program_line, binder.report),
            first_patch: program.injected_uniform("FirstPatch"),
            first_instance: program.injected_uniform("FirstInstance"),
            draw_parameters: ["DrawID", "BaseVertex", "BaseInstance"]
                .map(|name| program.injected_uniform(name)),
            inputs: InputSlot::of_all(&program, pipeline, program_line),
            program: program.clone(),
        };
        for (index, uniform) in program.uniforms.iter().enumerate() {
            let Some(source) = binder.source(uniform) else {
                continue;
            };
            match (source, uniform.kind) {
                (unit, UniformKind::Sampler(kind)) => bindings.samplers.push(Sampler {
                    uniform: index,
                    kind,
                    unit,
                    format: kind
                        .filter(|kind| kind.is_image)
                        .and_then(|_| image_format(&pipeline.translation, uniform)),
                }),
                (UniformSource::Host(value), _) => bindings.per_draw.push(HostUniform {
                    uniform: index,
                    value,
                    owner: None,
                }),
                (UniformSource::Shared(owner, value), _) => bindings.per_draw.push(HostUniform {
                    uniform: index,
                    value,
                    owner: Some(owner),
                }),
                _ => bindings.per_frame.push((index, source)),
            }
        }
        bindings.unset = binder.unset_names;
        bindings
    }

    /// Returns the uniforms that tesslab computes from the draw's own state, by their names in the user's shaders.
    pub fn host_value_names(&self) -> impl Iterator<Item = (String, HostValue)> {
        self.per_draw
            .iter()
            .filter(|host| host.owner.is_none())
            .map(|host| {
                (
                    user_names(&self.program.uniforms[host.uniform].name),
                    host.value,
                )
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
        self.per_frame.iter().filter_map(|&(uniform, source)| {
            match (source, self.program.uniforms[uniform].kind) {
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
            UniformSource::Host(_) | UniformSource::Shared(..) | UniformSource::Initial => {
                self.program.uniforms[sampler.uniform].initial[0] as u32
            }
        }
    }

    pub(super) fn set_frame_uniforms(&self, values: &Values) {
        for &(uniform, source) in &self.per_frame {
            let numbers = match source {
                UniformSource::Setting { setting, first } => &values.settings[setting][first..],
                _ => &self.program.uniforms[uniform].initial[..],
            };
            self.program.set(uniform, numbers);
        }
    }

    /// Sets a matrix uniform, inverted or transposed as `host_value` requests. A uniform smaller than 4x4 gets
    /// the top-left corner of the matrix.
    pub(super) fn set_matrix(&self, uniform: usize, host_value: HostValue, mut matrix: DMat4) {
        if host_value.inverse {
            matrix = matrix.inverse();
        }
        if host_value.transpose {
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

    pub(super) fn set_draw_parameters(&self, draw_id: u32, base: Base) {
        let values: [f64; 3] = [draw_id.into(), base.vertex.into(), base.instance.into()];
        for (uniform, value) in self.draw_parameters.into_iter().zip(values) {
            if let Some(uniform) = uniform {
                self.program.set(uniform, &[value]);
            }
        }
    }
}
