//! The benchmarks' baseline: the calls that a program written by hand for one scene would make,
//! with every matrix worked out beforehand. It keeps llvmpipe's split of long draws, without which
//! the picture is wrong.

use std::ops::Range;

use glow::HasContext;

use super::{Device, Framebuffer, Program, Uniform, VertexArray, uniform::Place};

pub struct BareDraw {
    program: glow::Program,
    array: glow::VertexArray,
    matrices: Vec<(glow::UniformLocation, Vec<f32>)>,
    first_patch: Option<glow::UniformLocation>,
    depth_test: bool,
    /// 0 for plain triangles.
    patch_size: u32,
    vertices: Range<u32>,
    instances: u32,
}

impl BareDraw {
    /// Notes the matrices that `program` has now. Its other uniforms and its textures must be the
    /// same for every draw.
    pub fn new(
        program: &Program,
        array: &VertexArray,
        depth_test: bool,
        patch_size: u32,
        [vertices, instances]: [u32; 2],
    ) -> Self {
        let location = |uniform: &Uniform| match uniform.place {
            Place::Location(location) => Some(location),
            Place::Block(_) => None,
        };
        let matrices = program
            .uniforms
            .iter()
            .filter(|uniform| uniform.components() >= 9)
            .filter_map(|uniform| {
                let values = uniform.current.get().map(|value| value as f32);
                Some((location(uniform)?, values[..uniform.components()].to_vec()))
            });
        let first_patch = program
            .own_uniform("FirstPatch")
            .and_then(|index| location(&program.uniforms[index]));
        Self {
            program: program.id,
            array: array.id,
            matrices: matrices.collect(),
            first_patch,
            depth_test,
            patch_size,
            vertices: 0..vertices,
            instances,
        }
    }
}

impl Device {
    pub fn draw_bare(&self, frame: &Framebuffer, background: [f32; 3], draws: &[BareDraw]) {
        let (gl, mut bound) = (&self.gl, None);
        frame.clear(Some(background));
        for draw in draws {
            let (mode, step) = match draw.patch_size {
                0 => (glow::TRIANGLES, draw.vertices.end),
                size => (
                    glow::PATCHES,
                    size.saturating_mul(self.quirks.patches_in_call(0)),
                ),
            };
            unsafe {
                if bound.replace((draw.program, draw.array)) != Some((draw.program, draw.array)) {
                    gl.use_program(Some(draw.program));
                    gl.bind_vertex_array(Some(draw.array));
                    gl.patch_parameter_i32(glow::PATCH_VERTICES, draw.patch_size.max(1) as i32);
                    self.switch(glow::DEPTH_TEST, draw.depth_test);
                }
                for (location, values) in &draw.matrices {
                    match values.len() {
                        9 => gl.uniform_matrix_3_f32_slice(Some(location), false, values),
                        _ => gl.uniform_matrix_4_f32_slice(Some(location), false, values),
                    }
                }
                for first in draw.vertices.clone().step_by(step as usize) {
                    draw.first_patch.iter().for_each(|at| {
                        gl.uniform_1_i32(Some(at), (first / draw.patch_size) as i32)
                    });
                    gl.draw_arrays_instanced(
                        mode,
                        first as i32,
                        step.min(draw.vertices.end - first) as i32,
                        draw.instances as i32,
                    );
                }
            }
        }
        self.known.take();
    }
}
