//! The choices that make a scene for some shaders, as far as they are not plain from the facts.

use glam::Vec3;
use scene::{HostValue, LookAt};

use super::inputs::Feed;

/// A sphere that holds all that is drawn, in world coordinates.
#[derive(Clone, Copy)]
pub struct BoundingSphere {
    pub center: Vec3,
    pub radius: f32,
}

/// What to give the numbers of which nothing is known.
#[derive(Clone, Copy, PartialEq)]
pub enum UnknownScalars {
    One,
    Small,
    Large,
}

#[derive(Clone)]
pub struct Plan {
    /// One for each input.
    pub feeds: Vec<Feed>,
    /// One for each uniform: what it is given, if it is a matrix that tesslab supplies.
    pub matrices: Vec<Option<HostValue>>,
    /// Whether any matrix moves the surface. If none does, it is drawn straight on the screen.
    pub has_camera: bool,
    pub surface: Surface,
    /// The cells along each side of a grid.
    pub cells: u32,
    /// Half of a grid's side.
    pub size: f32,
    /// What the uniforms that are heights are multiplied by.
    pub world_scale: f64,
    pub corner_order: Vec<u32>,
    pub subject: BoundingSphere,
    /// From the subject towards the eye, and of unit length.
    pub towards_eye: Vec3,
    pub up: Vec3,
    /// How much more than usual the uniforms that raise the levels are given.
    pub level_gain: f64,
    /// Whether a light's direction is the way that it shines, and not the way to it.
    pub are_lights_reversed: bool,
    /// Whether what is called a light's position is used as a unit vector.
    pub are_lights_directions: bool,
    /// Whether normal maps have y, and not z, out of the surface.
    pub has_ground_normals: bool,
    /// The uniforms, by index, that are switched the other way than their names suggest.
    pub flipped_switches: Vec<usize>,
    pub unknowns: UnknownScalars,
    /// Whether its trials ended in a picture.
    pub is_seen: bool,
}

impl Plan {
    /// From the eye to the middle of the subject, which then just fits a field of view of 50 degrees.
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

    /// A direction from above the eye's shoulder. It is as good in eye coordinates as in the world's.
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

/// Along each side of a grid.
pub const CELLS: u32 = 8;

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
    /// Control nets on y = 0, with so many points along a side.
    FlatNets(u32),
    /// One patch, with its points listed.
    Listed,
    /// Patches of one vertex, each on its own spot of the ground.
    Field,
    Attributeless,
}

impl Surface {
    /// The axis that it is flat along, if it is a grid.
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
