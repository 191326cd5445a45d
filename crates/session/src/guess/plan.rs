//! The choices that define a guessed scene, beyond what the `Facts` determine.

use glam::Vec3;
use scene::{HostValue, LookAt};

use super::inputs::Feed;

/// A sphere that encloses everything drawn, in world coordinates.
#[derive(Clone, Copy)]
pub struct BoundingSphere {
    pub center: Vec3,
    pub radius: f32,
}

/// The value to give scalar uniforms about which nothing is known.
#[derive(Clone, Copy, PartialEq)]
pub enum UnknownScalars {
    One,
    Small,
    Large,
}

#[derive(Clone)]
pub struct Plan {
    /// The data for each vertex shader input.
    pub feeds: Vec<Feed>,
    /// For each uniform, the matrix that tesslab supplies to it, if any.
    pub matrices: Vec<Option<HostValue>>,
    /// Whether any matrix transforms the surface. If none does, it is drawn directly in clip coordinates.
    pub has_camera: bool,
    pub surface: Surface,
    /// The number of cells along each side of a grid.
    pub cells: u32,
    /// Half the length of a grid's side.
    pub size: f32,
    /// The factor applied to uniforms that are heights.
    pub world_scale: f64,
    pub corner_order: Vec<u32>,
    pub subject: BoundingSphere,
    /// The unit vector from the subject towards the eye.
    pub towards_eye: Vec3,
    pub up: Vec3,
    /// The factor by which the uniforms that control the tessellation levels are raised above their defaults.
    pub level_gain: f64,
    /// Whether a light's direction vector points away from the light instead of towards it.
    pub are_lights_reversed: bool,
    /// Whether a uniform named as a light's position is really used as a unit direction.
    pub are_lights_directions: bool,
    /// Whether normal maps have y, instead of z, pointing out of the surface.
    pub has_ground_normals: bool,
    /// The indices of the boolean uniforms that are set opposite to what their names suggest.
    pub flipped_switches: Vec<usize>,
    pub unknowns: UnknownScalars,
    /// Whether the trial draws produced a visible image.
    pub is_seen: bool,
}

impl Plan {
    /// Returns the distance from the eye to the subject's centre at which the subject just fits a 50° field
    /// of view.
    pub fn distance(&self) -> f32 {
        2.55 * self.subject.radius
    }

    pub fn look_at(&self) -> LookAt {
        LookAt {
            eye: self.subject.center + self.towards_eye * self.distance(),
            center: self.subject.center,
            up: self.up,
        }
    }

    /// Returns a light direction from above and to one side of the eye. It works in both eye and world
    /// coordinates.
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
    /// A grid on y = 0.
    Ground,
    /// A grid on z = 0.
    Wall,
    Cube,
    Ball,
    Ring,
    Teapot,
    /// Control nets on y = 0, with this many points along each side.
    FlatNets(u32),
    /// A single patch, with its control points listed in the scene.
    Listed,
    /// Patches of one vertex each, spread over the ground.
    Field,
    Attributeless,
}

impl Surface {
    /// Returns the normal of the surface's plane, if it is a grid.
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
            Self::Listed => "one patch",
            Self::Field => "a field",
            Self::Attributeless => "a draw with no attributes",
        }
    }
}
