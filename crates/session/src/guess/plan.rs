//! `Plan`: the choices for a guessed scene that do not follow directly from the shaders' `Facts`.

use glam::Vec3;
use scene::{HostValue, LookAt};

use super::inputs::InputSource;

/// A sphere, in world coordinates, that approximately encloses everything drawn.
#[derive(Clone, Copy)]
pub struct BoundingSphere {
    pub center: Vec3,
    pub radius: f32,
}

/// The magnitude to give to scalar uniforms whose purpose is not recognised.
#[derive(Clone, Copy, PartialEq)]
pub enum UnknownScalars {
    One,
    Small,
    Large,
}

/// One candidate scene for a set of shaders. `trials` varies its fields, and `writing` turns it
/// into scene text.
#[derive(Clone)]
pub struct Plan {
    /// The data source for each vertex input, in the order of `Facts::inputs`.
    pub input_sources: Vec<InputSource>,
    /// For each of `Facts::uniforms`, the matrix that tesslab supplies, or `None` if it is not a
    /// transform.
    pub matrices: Vec<Option<HostValue>>,
    /// Whether any matrix transforms the positions. If none does, the geometry is placed directly
    /// in clip space.
    pub has_camera: bool,
    pub surface: Surface,
    /// The number of cells along each side of a grid.
    pub cells: u32,
    /// Half the side length of a grid, or the size of another shape.
    pub size: f32,
    /// The multiplier for uniforms that represent heights.
    pub world_scale: f64,
    /// The order of each patch's vertices, for the `CornerOrder` command. Empty means the default
    /// order.
    pub corner_order: Vec<u32>,
    /// The bounds of the geometry, which the camera is aimed at.
    pub bounds: BoundingSphere,
    /// The unit vector from the centre of the geometry towards the eye.
    pub towards_eye: Vec3,
    pub up: Vec3,
    /// The factor by which the guessed uniforms should raise the tessellation levels above the
    /// default.
    pub level_gain: f64,
    /// Whether a light's direction points away from the light, rather than towards it.
    pub are_lights_reversed: bool,
    /// Whether uniforms named as light positions are actually used as unit direction vectors.
    pub are_lights_directions: bool,
    /// Whether normal maps use y, rather than z, as the axis that points out of the surface.
    pub normal_maps_are_y_up: bool,
    /// The indices of the on/off uniforms that are set to the opposite of their initial guess.
    pub flipped_switches: Vec<usize>,
    pub unknowns: UnknownScalars,
    /// Whether the plan rendered anything visible in its trials.
    pub is_visible: bool,
}

impl Plan {
    /// Returns the distance from the eye to the centre of the geometry at which it fits in a 50 degree field
    /// of view. An exact fit would be `radius / sin(25°)`, or 2.37 radii; the rest is a margin.
    pub fn distance(&self) -> f32 {
        2.55 * self.bounds.radius
    }

    pub fn look_at(&self) -> LookAt {
        LookAt {
            eye: self.bounds.center + self.towards_eye * self.distance(),
            center: self.bounds.center,
            up: self.up,
        }
    }

    /// Returns the direction of a light above and to one side of the camera, negated if
    /// `are_lights_reversed`. It lights the surface whether the shader treats it as eye space or
    /// world space.
    pub fn towards_light(&self) -> Vec3 {
        let towards =
            (Vec3::new(0.45, 0.3, 0.35) + 0.5 * self.up + 0.25 * self.towards_eye).normalize();
        if self.are_lights_reversed {
            -towards
        } else {
            towards
        }
    }
}

/// The default number of cells along each side of a grid.
pub const CELLS: u32 = 8;

/// The geometry that a guessed scene draws.
#[derive(Clone, Copy, PartialEq)]
pub enum Surface {
    /// A grid in the plane y = 0.
    Ground,
    /// A grid in the plane z = 0.
    Wall,
    Cube,
    Ball,
    Ring,
    Teapot,
    /// Flat control nets in the plane y = 0, with the given number of control points per side.
    FlatNets(u32),
    /// A single patch, whose control points are listed in the scene.
    ListedPatch,
    /// One-vertex patches spread over the ground, as for blades of grass.
    Field,
    /// A draw with no vertex data, for shaders that compute positions from `gl_VertexID` or
    /// `gl_InstanceID`.
    Attributeless,
}

impl Surface {
    /// Whether the surface is a flat grid of patches.
    pub fn is_grid(self) -> bool {
        self.normal().is_some()
    }

    /// Returns the normal of a flat grid, or `None` for any other surface.
    pub fn normal(self) -> Option<Vec3> {
        match self {
            Self::Ground | Self::FlatNets(_) => Some(Vec3::Y),
            Self::Wall => Some(Vec3::Z),
            _ => None,
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Ground | Self::Wall => "a grid",
            Self::Cube => "a cube",
            Self::Ball => "an icosahedron",
            Self::Ring => "a torus",
            Self::Teapot => "the teapot",
            Self::FlatNets(_) => "a grid of flat nets",
            Self::ListedPatch => "one patch",
            Self::Field => "a field",
            Self::Attributeless => "a draw with no attributes",
        }
    }
}
