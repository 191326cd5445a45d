//! The per-vertex records that transform feedback writes. A record's fields match the outputs that
//! its capture lists, in order and without padding. Outputs whose names start with `$` are injected
//! by tesslab.

use bytemuck::{Pod, Zeroable};
use glam::{Vec3, Vec4};

/// A record that starts with a position, in whichever coordinate space the shader wrote it.
pub trait Positioned: Pod {
    fn position(&self) -> Vec4;
}

/// A record of a single `vec4`: `gl_Position`, or a control point.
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

/// A vertex output by the evaluation shader: `gl_Position`, `$Coord` and the `ivec2 $Patch`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct SurfaceRecord {
    position: [f32; 4],
    pub tess_coord: Vec3,
    pub instance: u32,
    /// The index of the patch within its instance.
    pub patch: u32,
}

impl Positioned for SurfaceRecord {
    fn position(&self) -> Vec4 {
        Vec4::from_array(self.position)
    }
}

/// The tessellation levels that a control shader wrote, captured from `$Outer` and `$Inner`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct LevelsRecord {
    pub outer: [f32; 4],
    pub inner: [f32; 2],
}
