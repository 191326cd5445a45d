//! The baseline for the benchmarks: only the OpenGL calls that a program written by hand for one scene would
//! make, with every matrix precomputed. Long draws are still split on llvmpipe, which would otherwise render
//! them wrongly.

use gl_types::PipelineState;
use glow::HasContext;

use super::uniform::UniformLocation;
use super::{Device, Framebuffer, Program, Uniform, VertexArray};

/// One non-indexed draw of triangles or patches, with the state that it needs.
pub struct BareDraw {
    program: glow::Program,
    array: glow::VertexArray,
    matrices: Vec<BareMatrix>,
    /// The uniform that tesslab adds to tell the shaders where each call of a split draw starts.
    first_patch: Option<glow::UniformLocation>,
    state: PipelineState,
    patch_size: Option<u32>,
    vertices: u32,
    instances: u32,
}

struct BareMatrix {
    location: glow::UniformLocation,
    /// The nine elements of a `mat3` or the sixteen of a `mat4`, in column-major order.
    values: Vec<f32>,
}

fn location_of(uniform: &Uniform) -> Option<glow::UniformLocation> {
    match uniform.location {
        UniformLocation::Location(location) => Some(location),
        UniformLocation::Block(_) => None,
    }
}

impl BareMatrix {
    /// Returns the uniform's current value if it is a matrix outside a uniform block.
    fn of(uniform: &Uniform) -> Option<Self> {
        let location = location_of(uniform)?;
        let values = uniform.current.get().map(|value| value as f32);
        let values = values[..uniform.components()].to_vec();
        (values.len() >= 9).then_some(Self { location, values })
    }
}

impl BareDraw {
    /// Records the current values of `program`'s matrices. Its other uniforms and its textures are not
    /// recorded, so they must be the same for every draw.
    pub fn new(
        program: &Program,
        array: &VertexArray,
        state: PipelineState,
        patch_size: Option<u32>,
        vertices: u32,
        instances: u32,
    ) -> Self {
        let first_patch = program.injected_uniform("FirstPatch");
        Self {
            program: program.id,
            array: array.id,
            matrices: program.uniforms.iter().filter_map(BareMatrix::of).collect(),
            first_patch: first_patch.and_then(|index| location_of(&program.uniforms[index])),
            state,
            patch_size,
            vertices,
            instances,
        }
    }

    fn bind(&self, device: &Device) {
        let patch_size = self.patch_size.unwrap_or(1);
        unsafe {
            device.gl.use_program(Some(self.program));
            device.gl.bind_vertex_array(Some(self.array));
            device
                .gl
                .patch_parameter_i32(glow::PATCH_VERTICES, patch_size as i32);
        }
    }

    /// Makes the calls that a program written by hand would, for the state that the benchmarks' scenes change.
    fn change_state(&self, device: &Device, before: &PipelineState) {
        let state = &self.state;
        if state.depth_test != before.depth_test {
            device.set_enabled(glow::DEPTH_TEST, state.depth_test);
        }
        if state.depth_func != before.depth_func {
            unsafe { device.gl.depth_func(state.depth_func as u32) }
        }
        if state.depth_mask != before.depth_mask {
            unsafe { device.gl.depth_mask(state.depth_mask) }
        }
        if state.front_face != before.front_face {
            unsafe { device.gl.front_face(state.front_face as u32) }
        }
    }

    fn draw(&self, device: &Device) {
        let gl = &device.gl;
        for BareMatrix { location, values } in &self.matrices {
            match values.len() {
                9 => unsafe { gl.uniform_matrix_3_f32_slice(Some(location), false, values) },
                _ => unsafe { gl.uniform_matrix_4_f32_slice(Some(location), false, values) },
            }
        }

        let instances = self.instances as i32;
        let Some(patch_size) = self.patch_size else {
            unsafe { gl.draw_arrays_instanced(glow::TRIANGLES, 0, self.vertices as i32, instances) }
            return;
        };

        let vertices_per_call = patch_size.saturating_mul(device.quirks.patches_in_call(0));
        for first in (0..self.vertices).step_by(vertices_per_call as usize) {
            if let Some(location) = &self.first_patch {
                unsafe { gl.uniform_1_i32(Some(location), (first / patch_size) as i32) }
            }
            let count = vertices_per_call.min(self.vertices - first);
            unsafe {
                gl.draw_arrays_instanced(glow::PATCHES, first as i32, count as i32, instances)
            }
        }
    }
}

impl Device {
    /// Dispatches a compute program with no checks. Its buffers must already be bound and its uniforms set.
    pub fn dispatch_bare(&self, program: &Program, [x, y, z]: [u32; 3]) {
        unsafe {
            self.gl.use_program(Some(program.id));
            self.gl.dispatch_compute(x, y, z);
            self.gl.memory_barrier(glow::ALL_BARRIER_BITS);
        }
    }
    /// Clears `frame` and issues `draws`, bypassing the state cache, which is invalidated afterwards.
    pub fn draw_bare(&self, frame: &Framebuffer, background: [f32; 3], draws: &[BareDraw]) {
        frame.clear(background);

        self.set_state(&PipelineState::DEFAULT);
        let mut state = &PipelineState::DEFAULT;
        let mut bound = None;
        for draw in draws {
            let needed = Some((draw.program, draw.array));
            if bound != needed {
                draw.bind(self);
                bound = needed;
            }
            draw.change_state(self, state);
            state = &draw.state;
            draw.draw(self);
        }
        self.state_cache.take();
    }
}
