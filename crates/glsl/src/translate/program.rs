//! The translated stages of one program.

use gl_types::Primitive;
use gl_types::{Quirks, SplitFaces, Stage, Tessellation};

use super::shader::TranslatedShader;
use crate::options::Diagonals;

/// A program's shaders, ready to be emitted as core-profile GLSL for one driver.
pub struct Translation {
    /// The shaders in pipeline order. There is always a vertex and a fragment stage, or else only a compute stage.
    pub shaders: Vec<TranslatedShader>,
    /// The tessellation settings. `None` if there is no evaluation shader, or it names no domain.
    pub tessellation: Option<Tessellation>,
    pub geometry: Option<GeometryLayout>,
    /// Whether the first colour output has an alpha component for blending.
    pub has_alpha: bool,
    /// Whether the shaders are for Vulkan or OpenGL ES. Both always filter across the edges of a cube map, and always
    /// take a point's size from `gl_PointSize`.
    pub is_vulkan_or_es: bool,
    /// Whether `Fallbacks::syntax_420` would make a difference.
    pub accepts_420_syntax: bool,
    /// How much the geometry shader may emit, if there is one.
    pub(crate) geometry_budget: Option<OutputBudget>,
    /// The kind of face, quads or a polygon, that the draw's triangles were split from, if any.
    pub(crate) split_faces: Option<SplitFaces>,
    pub(crate) hidden_diagonals: Option<Diagonals>,
    pub(crate) quirks: Quirks,
}

impl Translation {
    pub fn shader(&self, stage: Stage) -> Option<&TranslatedShader> {
        self.shaders.iter().find(|shader| shader.stage == stage)
    }

    /// Returns the last vertex processing stage: the geometry, the evaluation or the vertex shader.
    pub fn last_vertex_shader(&self) -> &TranslatedShader {
        self.last_before(Stage::Fragment)
    }

    /// Returns the last shader before `stage`, which must not be the vertex stage.
    pub fn last_before(&self, stage: Stage) -> &TranslatedShader {
        let earlier = self.shaders.partition_point(|shader| shader.stage < stage);
        &self.shaders[earlier - 1]
    }

    pub fn vertex_shader(&self) -> &TranslatedShader {
        &self.shaders[0]
    }

    pub fn fragment_shader(&self) -> &TranslatedShader {
        &self.shaders[self.shaders.len() - 1]
    }

    /// Returns the number of vertices in a stage's input patch or primitive, or 0 if the stage takes neither.
    pub fn input_vertices(&self, stage: Stage, patch_size: u32) -> u32 {
        match stage {
            Stage::Control => patch_size,
            Stage::Evaluation => self
                .shader(Stage::Control)
                .and_then(|control| control.module.globals.output_vertices())
                .unwrap_or(patch_size),
            Stage::Geometry => self.geometry.map_or(0, |layout| layout.input.vertices()),
            _ => 0,
        }
    }
}

/// A geometry shader's input and output primitive types.
#[derive(Clone, Copy, Debug)]
pub struct GeometryLayout {
    pub input: Primitive,
    pub output: Primitive,
}

/// The number of vertices that a geometry shader may emit per invocation.
#[derive(Clone, Copy, Debug)]
pub struct OutputBudget {
    /// The shader's `max_vertices`, if it is known.
    pub vertices: Option<u32>,
    /// The number of components of each vertex, with a position.
    pub components: u32,
    /// The driver's limit on the components of all the vertices together.
    pub limit: u32,
}

impl OutputBudget {
    /// Returns how many vertices fit the driver's limit, if each has a position and `added` more components.
    pub fn vertices_that_fit(self, added: u32) -> u32 {
        (self.limit / self.components.saturating_add(added)).max(1)
    }

    pub fn has_room_for_position(self) -> bool {
        self.vertices
            .is_none_or(|vertices| vertices <= self.vertices_that_fit(0))
    }
}
