//! What transform feedback writes for each vertex. The fields of each record are the outputs that
//! its capture names, in that order and with no padding. An output whose name starts with `$` is
//! one that tesslab adds to the shader.

use bytemuck::{Pod, Zeroable};
use glam::{Vec3, Vec4};

/// A record that starts with a position, in whatever space the shader left it.
pub trait Positioned: Pod {
    fn position(&self) -> Vec4;
}

/// One `vec4`: `gl_Position`, or a control point.
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct PositionRecord {
    position: [f32; 4],
}

impl Positioned for PositionRecord {
    fn position(&self) -> Vec4 {
        Vec4::from_array(self.position)
    }
}

/// A vertex as it leaves the evaluation shader: `gl_Position`, `$Coord` and the `ivec2 $Patch`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct SurfaceRecord {
    position: [f32; 4],
    pub tess_coord: Vec3,
    pub instance: u32,
    /// The patch's index within its instance.
    pub patch: u32,
}

impl Positioned for SurfaceRecord {
    fn position(&self) -> Vec4 {
        Vec4::from_array(self.position)
    }
}

/// The tessellation levels that a control shader wrote: `$Outer` and `$Inner`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct LevelsRecord {
    pub outer: [f32; 4],
    pub inner: [f32; 2],
}
