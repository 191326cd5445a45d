//! Compiles and links programs, lists their active uniforms and inputs, and sets their uniforms.
//!
//! A *captured* output is one that transform feedback records. An *injected* uniform is one that tesslab added to the
//! user's shaders.

use std::cell::Cell;
use std::rc::Rc;

use gl_types::{PREFIX, ScalarType, ShaderSource, Stage};
use glow::HasContext;

use super::storage::StorageBinding;
use super::subroutines::StageSubroutines;
use super::uniform::{Components, UniformLocation};
use super::uniform_block::{self, UniformBlock};
use super::{Device, Uniform, UniformKind};

/// The info log of a shader that failed to compile.
pub struct CompileLog {
    /// An index into the `stages` passed to `Program::new`.
    pub stage: usize,
    pub text: String,
}

/// The reason that a program failed to compile or link.
pub enum BuildError {
    /// One info log per stage that failed to compile.
    Compile(Vec<CompileLog>),
    Link(String),
}

/// An active input of the vertex shader.
#[derive(Clone)]
pub struct VertexInput {
    /// The input's name, without an array index.
    pub name: String,
    pub is_array: bool,
    pub columns: u32,
    pub rows: u32,
    pub location: u32,
    /// The number of locations that the input occupies: one per column of each array element.
    pub locations: u32,
    pub base: ScalarType,
}

/// A linked program, with a buffer for each of its uniform blocks. Its uniforms keep their values
/// between draws.
pub struct Program {
    device: Rc<Device>,
    pub(super) id: glow::Program,
    pub uniforms: Vec<Uniform>,
    pub inputs: Vec<VertexInput>,
    pub storage: Vec<StorageBinding>,
    pub blocks: Vec<UniformBlock>,
    pub subroutines: Vec<StageSubroutines>,
    /// A bit mask of the `gl_ClipDistance` elements that the last vertex processing stage writes.
    clip_distances: u32,
}

fn shader_type(stage: Stage) -> u32 {
    match stage {
        Stage::Vertex => glow::VERTEX_SHADER,
        Stage::Control => glow::TESS_CONTROL_SHADER,
        Stage::Evaluation => glow::TESS_EVALUATION_SHADER,
        Stage::Geometry => glow::GEOMETRY_SHADER,
        Stage::Fragment => glow::FRAGMENT_SHADER,
        Stage::Compute => glow::COMPUTE_SHADER,
    }
}

impl Program {
    /// Compiles and links `stages`, which must be in pipeline order. `captured` names the outputs for transform
    /// feedback; a `$` in a name stands for `PREFIX`, which starts every identifier that tesslab adds.
    pub fn new(
        device: &Rc<Device>,
        stages: &[ShaderSource],
        captured: &[String],
    ) -> Result<Self, BuildError> {
        let last_vertex_stage = stages
            .iter()
            .rfind(|shader_source| shader_source.stage != Stage::Fragment);
        let mut program = Self {
            device: device.clone(),
            id: unsafe { device.gl.create_program() }.map_err(BuildError::Link)?,
            uniforms: Vec::new(),
            inputs: Vec::new(),
            storage: Vec::new(),
            blocks: Vec::new(),
            subroutines: Vec::new(),
            clip_distances: last_vertex_stage
                .map_or(0, |shader_source| shader_source.clip_distances),
        };

        program.compile(stages)?;
        program.link(stages, captured)?;

        let as_link_error = |problem: diagnostics::Diagnostic| BuildError::Link(problem.message());
        program.blocks = UniformBlock::all_of(device, program.id).map_err(as_link_error)?;
        program.storage = StorageBinding::all_of(device, program.id).map_err(as_link_error)?;
        for shader_source in stages {
            program.subroutines.extend(StageSubroutines::of(
                device,
                program.id,
                shader_type(shader_source.stage),
            ));
        }
        program.uniforms = program.active_uniforms();
        program.inputs = program.active_inputs();
        Ok(program)
    }

    fn compile(&self, stages: &[ShaderSource]) -> Result<(), BuildError> {
        let gl = &self.device.gl;
        let mut failures = Vec::new();
        for (index, shader_source) in stages.iter().enumerate() {
            unsafe {
                let shader = gl
                    .create_shader(shader_type(shader_source.stage))
                    .map_err(BuildError::Link)?;
                gl.shader_source(shader, &shader_source.text);
                gl.compile_shader(shader);
                if !gl.get_shader_compile_status(shader) {
                    failures.push(CompileLog {
                        stage: index,
                        text: gl.get_shader_info_log(shader),
                    });
                }

                // Deleting an attached shader only flags it, so it is freed together with the program.
                gl.attach_shader(self.id, shader);
                gl.delete_shader(shader);
            }
        }
        if failures.is_empty() {
            Ok(())
        } else {
            Err(BuildError::Compile(failures))
        }
    }

    fn link(&self, stages: &[ShaderSource], captured: &[String]) -> Result<(), BuildError> {
        let gl = &self.device.gl;
        for input in stages
            .iter()
            .flat_map(|shader_source| &shader_source.input_locations)
        {
            unsafe { gl.bind_attrib_location(self.id, input.location, &input.name) };
        }

        if !captured.is_empty() {
            let names: Vec<String> = captured
                .iter()
                .map(|name| name.replace('$', PREFIX))
                .collect();
            let names: Vec<&str> = names.iter().map(String::as_str).collect();
            unsafe { gl.transform_feedback_varyings(self.id, &names, glow::INTERLEAVED_ATTRIBS) };
        }

        unsafe {
            gl.link_program(self.id);
            if gl.get_program_link_status(self.id) {
                Ok(())
            } else {
                let mut log = gl.get_program_info_log(self.id);
                // After an internal error, NVIDIA lists the whole program in its assembly language.
                log.truncate(
                    log.find("-- internal assembly text --")
                        .unwrap_or(log.len()),
                );
                Err(BuildError::Link(log))
            }
        }
    }

    fn active_uniforms(&self) -> Vec<Uniform> {
        let gl = &self.device.gl;
        let mut uniforms = Vec::new();
        for index in 0..unsafe { gl.get_active_uniforms(self.id) } {
            let Some(active) = (unsafe { gl.get_active_uniform(self.id, index) }) else {
                continue;
            };
            match uniform_block::members(&self.device, self.id, &self.blocks, index, &active) {
                Some(members) => uniforms.extend(members),
                None => uniforms.extend(
                    (0..active.size as usize)
                        .filter_map(|element| self.element_of(&active, element)),
                ),
            }
        }
        uniforms
    }

    /// Returns one element of an active uniform outside a block. Returns `None` if it has no location: an
    /// atomic counter, a built-in, or an inactive element.
    fn element_of(&self, active: &glow::ActiveUniform, element: usize) -> Option<Uniform> {
        let name = active.name.strip_suffix("[0]").unwrap_or(&active.name);
        let indexed = if element == 0 {
            active.name.clone()
        } else {
            format!("{name}[{element}]")
        };
        let location = unsafe { self.device.gl.get_uniform_location(self.id, &indexed) }?;

        let mut initial = Components::default();
        // SAFETY: no uniform has more than sixteen components.
        unsafe {
            (self.device.functions.get_uniform)(
                self.id.0.get(),
                location.0 as i32,
                initial.as_mut_ptr(),
            )
        };

        Some(Uniform {
            name: name.to_owned(),
            block: None,
            element,
            is_array: active.size > 1 || active.name.ends_with("[0]"),
            kind: UniformKind::of(active.utype),
            initial,
            location: UniformLocation::Location(location),
            current: Cell::new(initial),
        })
    }

    /// Returns the active vertex inputs, sorted by location. Built-in inputs have no location and are
    /// omitted.
    fn active_inputs(&self) -> Vec<VertexInput> {
        let gl = &self.device.gl;
        let mut inputs = Vec::new();
        for index in 0..unsafe { gl.get_active_attributes(self.id) } {
            let Some(active) = (unsafe { gl.get_active_attribute(self.id, index) }) else {
                continue;
            };
            let Some(location) = (unsafe { gl.get_attrib_location(self.id, &active.name) }) else {
                continue;
            };

            let UniformKind::Numbers {
                base,
                columns,
                rows,
            } = UniformKind::of(active.atype)
            else {
                continue;
            };
            inputs.push(VertexInput {
                name: active.name.trim_end_matches("[0]").to_owned(),
                is_array: active.size > 1 || active.name.ends_with("[0]"),
                columns: columns as u32,
                rows: rows as u32,
                location,
                locations: columns as u32 * active.size as u32,
                base,
            });
        }
        inputs.sort_by_key(|input| input.location);
        inputs
    }

    /// Makes the program current, binds its uniform blocks, selects its subroutines and enables its clip distances.
    /// Does nothing if it is already current.
    pub fn bind(&self) {
        if !self
            .device
            .update_cache(|cache| &mut cache.program, Some(self.id))
        {
            return;
        }

        unsafe { self.device.gl.use_program(Some(self.id)) };
        self.device.enable_clip_distances(self.clip_distances);
        for block in &self.blocks {
            block.bind();
        }

        for stage in &self.subroutines {
            stage.apply(&self.device);
        }
    }

    /// Enables those of the clip distances that the bound program writes whose bits are set in `wanted`.
    pub fn enable_clip_distances(&self, wanted: u32) {
        self.device
            .enable_clip_distances(self.clip_distances & wanted);
    }

    /// Returns the local work group size. The program must be a compute program.
    pub fn work_group_size(&self) -> [u32; 3] {
        let mut size = [0; 3];
        // SAFETY: the size is three integers.
        unsafe {
            (self.device.functions.get_program)(
                self.id.0.get(),
                glow::COMPUTE_WORK_GROUP_SIZE,
                size.as_mut_ptr(),
            )
        };
        size.map(|side| side as u32)
    }

    /// Uploads the uniform blocks that `set` has modified. Call this after `set` and before drawing.
    pub fn upload_blocks(&self) {
        for block in &self.blocks {
            block.upload();
        }
    }

    /// Returns the index in `uniforms` of a uniform that tesslab added. `name` omits the `$` prefix.
    pub fn injected_uniform(&self, name: &str) -> Option<usize> {
        self.uniforms
            .iter()
            .position(|uniform| uniform.name.strip_prefix(PREFIX) == Some(name))
    }

    /// Binds the program and sets a uniform that tesslab added, if that uniform is active.
    pub fn set_injected(&self, name: &str, values: &[f64]) {
        self.bind();
        if let Some(index) = self.injected_uniform(name) {
            self.set(index, values);
        }
    }

    /// Sets the uniform at `index`, converting `values` to its type. The program must be bound. Missing
    /// components are 0, except that the fourth is 1 when exactly three are given.
    pub fn set(&self, index: usize, values: &[f64]) {
        let uniform = &self.uniforms[index];
        let count = uniform.components();
        let given = count.min(values.len());

        let mut components = Components::default();
        components[..given].copy_from_slice(&values[..given]);
        // Three numbers for a `vec4` are a position or a colour, whose w or alpha is 1.
        if given == 3 {
            components[3] = 1.0;
        }

        // Skip the call if the value has not changed. Bits are compared, so that a NaN equals itself.
        let current = uniform.current.as_array_of_cells();
        if current
            .iter()
            .zip(&components[..count])
            .all(|(old, new)| old.get().to_bits() == new.to_bits())
        {
            return;
        }
        uniform.current.set(components);

        match &uniform.location {
            UniformLocation::Location(location) => {
                self.device.set_uniform(location, uniform.kind, &components)
            }
            UniformLocation::Block(member) => {
                self.blocks[member.block].write(member, uniform.kind, &components)
            }
        }
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        // OpenGL defers deleting the current program until another is bound, so unbind it first.
        self.device.update_cache(|cache| &mut cache.program, None);
        unsafe {
            self.device.gl.use_program(None);
            self.device.gl.delete_program(self.id);
        }
    }
}
