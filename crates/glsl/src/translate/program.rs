//! The translated stages of one program.

use gl_types::Primitive;
use gl_types::{Quirks, SplitFaces, Stage, Tessellation};

use super::shader::TranslatedShader;
use crate::options::Diagonals;

/// A program's shaders, ready to be written out as core GLSL for one driver.
pub struct Translation {
    /// In pipeline order. There is always a vertex and a fragment stage, or else a compute stage
    /// alone.
    pub shaders: Vec<TranslatedShader>,
    /// `None` if there is no evaluation shader, or it names no domain.
    pub tessellation: Option<Tessellation>,
    pub geometry: Option<GeometryLayout>,
    /// Whether the first colour output has an alpha to blend with.
    pub has_alpha: bool,
    /// Whether `Fallbacks::syntax_420` would make a difference.
    pub accepts_420_syntax: bool,
    /// How much the geometry shader may emit, if there is one.
    pub(crate) geometry_budget: Option<OutputBudget>,
    /// The quads or the polygon that the drawn triangles were cut from, if any.
    pub(crate) split_faces: Option<SplitFaces>,
    pub(crate) hidden_diagonals: Option<Diagonals>,
    pub(crate) quirks: Quirks,
}

impl Translation {
    pub fn shader(&self, stage: Stage) -> Option<&TranslatedShader> {
        self.shaders.iter().find(|shader| shader.stage == stage)
    }

    /// The last stage that makes vertices: the geometry, the evaluation or the vertex shader.
    pub fn last_vertex_shader(&self) -> &TranslatedShader {
        self.last_before(Stage::Fragment)
    }

    /// The last shader of the stages before `stage`, which is not the vertex stage.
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

    /// The vertices of the patch or primitive that a stage takes, or 0 if it takes no such thing.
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

/// What a geometry shader takes in and puts out.
#[derive(Clone, Copy, Debug)]
pub struct GeometryLayout {
    pub input: Primitive,
    pub output: Primitive,
}

/// What a geometry shader may emit in one run.
#[derive(Clone, Copy, Debug)]
pub struct OutputBudget {
    /// Its `max_vertices`, if that is known.
    pub vertices: Option<u32>,
    /// The most that would fit the driver's limit if each vertex had a position.
    pub vertices_with_position: u32,
}

impl OutputBudget {
    pub fn has_room_for_position(self) -> bool {
        self.vertices
            .is_none_or(|vertices| vertices <= self.vertices_with_position)
    }
}
