//! Fixed-function state and draw calls. State that is known to be set already is not set again.

use std::ops::Range;

use glow::HasContext;

use super::Device;
use crate::{
    geometry::Topology,
    scene::{CullFace, PolygonMode, RasterState},
    shader::BaseType,
};

/// What the context is known to be set to.
#[derive(Clone, Copy, Default)]
pub(super) struct Known {
    raster: Option<RasterState>,
    patch_size: u32,
    levels: Option<[f32; 6]>,
    pub program: Option<glow::Program>,
    pub vertex_array: Option<glow::VertexArray>,
}

fn mode(topology: Topology) -> u32 {
    match topology {
        Topology::Points => glow::POINTS,
        Topology::Lines => glow::LINES,
        Topology::LineStrip => glow::LINE_STRIP,
        Topology::LineLoop => glow::LINE_LOOP,
        Topology::Triangles | Topology::Quads => glow::TRIANGLES,
        Topology::TriangleStrip | Topology::QuadStrip => glow::TRIANGLE_STRIP,
        Topology::TriangleFan | Topology::Polygon => glow::TRIANGLE_FAN,
        Topology::LinesAdjacency => glow::LINES_ADJACENCY,
        Topology::LineStripAdjacency => glow::LINE_STRIP_ADJACENCY,
        Topology::TrianglesAdjacency => glow::TRIANGLES_ADJACENCY,
        Topology::TriangleStripAdjacency => glow::TRIANGLE_STRIP_ADJACENCY,
        Topology::Patches => glow::PATCHES,
    }
}

impl Device {
    /// Notes a change, and says whether it is one.
    pub(super) fn changes<T: PartialEq>(
        &self,
        field: impl FnOnce(&mut Known) -> &mut T,
        value: T,
    ) -> bool {
        let mut known = self.known.borrow_mut();
        let slot = field(&mut known);
        let changed = *slot != value;
        *slot = value;
        changed
    }

    pub(super) fn switch(&self, capability: u32, on: bool) {
        unsafe {
            if on {
                self.gl.enable(capability)
            } else {
                self.gl.disable(capability)
            }
        }
    }

    /// Goes back to plain state and assumes nothing more: for before and after other code's
    /// drawing.
    pub fn forget_state(&self) {
        self.known.take();
        self.set_raster(RasterState::default());
        self.switch(glow::SCISSOR_TEST, false);
        self.enable_clip_distances(0);
        unsafe {
            self.gl
                .blend_func(glow::SRC_ALPHA, glow::ONE_MINUS_SRC_ALPHA);
            self.gl.active_texture(glow::TEXTURE0);
            self.gl.use_program(None);
        }
        self.known.take();
    }

    /// Clips by each distance whose bit is set, and by no other: one that is enabled but not
    /// written is undefined.
    pub(super) fn enable_clip_distances(&self, wanted: u32) {
        let changed = self.clip_distances.replace(wanted) ^ wanted;
        for index in
            (0..self.limits.clip_distances.min(u32::BITS)).filter(|index| changed >> index & 1 == 1)
        {
            self.switch(glow::CLIP_DISTANCE0 + index, wanted >> index & 1 == 1);
        }
    }

    pub fn set_raster(&self, raster: RasterState) {
        if !self.changes(|known| &mut known.raster, Some(raster)) {
            return;
        }
        self.switch(glow::DEPTH_TEST, raster.depth_test);
        self.switch(glow::BLEND, raster.blend);
        self.switch(glow::CULL_FACE, raster.cull != CullFace::None);
        self.switch(glow::PROGRAM_POINT_SIZE, raster.shader_point_size);
        let fill = match raster.fill {
            PolygonMode::Solid => glow::FILL,
            PolygonMode::Line => glow::LINE,
            PolygonMode::Point => glow::POINT,
        };
        unsafe {
            self.gl.polygon_mode(glow::FRONT_AND_BACK, fill);
            self.gl.cull_face(if raster.cull == CullFace::Front {
                glow::FRONT
            } else {
                glow::BACK
            });
            self.gl
                .line_width(raster.line_width.min(self.limits.line_width));
            (self.functions.point_size)(raster.point_size);
        }
    }

    /// Draws over surfaces that are already there: `layer` steps nearer the eye, leaving their
    /// depth as it is.
    pub fn in_front<T>(&self, layer: f32, draw: impl FnOnce() -> T) -> T {
        let set = |on: bool| unsafe {
            [glow::POLYGON_OFFSET_FILL, glow::POLYGON_OFFSET_LINE]
                .into_iter()
                .for_each(|offset| self.switch(offset, on));
            self.gl.polygon_offset(-layer, -4.0 * layer);
            self.gl
                .depth_func(if on { glow::LEQUAL } else { glow::LESS });
            self.gl.depth_mask(!on);
        };
        set(true);
        let result = draw();
        set(false);
        result
    }

    /// The size of a patch, and the four outer and two inner levels of a program with no control
    /// shader.
    pub fn set_patches(&self, size: u32, levels: [f32; 6]) {
        if self.changes(|known| &mut known.patch_size, size) {
            unsafe {
                self.gl
                    .patch_parameter_i32(glow::PATCH_VERTICES, size as i32)
            }
        }
        if self.changes(|known| &mut known.levels, Some(levels)) {
            // SAFETY: the first call reads four floats and the second two.
            unsafe {
                (self.functions.patch_parameter)(glow::PATCH_DEFAULT_OUTER_LEVEL, levels.as_ptr());
                (self.functions.patch_parameter)(
                    glow::PATCH_DEFAULT_INNER_LEVEL,
                    levels[4..].as_ptr(),
                );
            }
        }
    }

    /// What an input with no array reads as, in each of its columns and elements.
    pub fn set_constant(&self, input: &super::VertexInput, value: [f32; 4]) {
        let [x, y, z, w] = value;
        for location in input.location..input.location + input.locations {
            // SAFETY: the call that takes a pointer reads four doubles.
            unsafe {
                match (input.base, self.functions.double_attribute) {
                    (BaseType::Int, _) => self
                        .gl
                        .vertex_attrib_4_i32(location, x as i32, y as i32, z as i32, w as i32),
                    (BaseType::Uint, _) => self
                        .gl
                        .vertex_attrib_4_u32(location, x as u32, y as u32, z as u32, w as u32),
                    (BaseType::Double, Some(set_doubles)) => {
                        set_doubles(location, value.map(f64::from).as_ptr())
                    }
                    _ => self.gl.vertex_attrib_4_f32(location, x, y, z, w),
                }
            }
        }
    }

    pub(super) fn draw(
        &self,
        topology: Topology,
        indexed: bool,
        vertices: Range<u32>,
        instances: u32,
    ) {
        let (mode, first, count, instances) = (
            mode(topology),
            vertices.start as i32,
            vertices.len() as i32,
            instances as i32,
        );
        unsafe {
            match indexed {
                true => self.gl.draw_elements_instanced(
                    mode,
                    count,
                    glow::UNSIGNED_INT,
                    first * 4,
                    instances,
                ),
                false => self.gl.draw_arrays_instanced(mode, first, count, instances),
            }
        }
    }
}
