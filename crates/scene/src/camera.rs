//! A draw's camera: its position and its projection.

use diagnostics::finding::BadLookAt;
use glam::{Mat4, Vec3};

/// The projection set by a `Perspective`, `Ortho` or `Projection` line. The first two also have `ClipPlanes`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Projection {
    /// The vertical field of view, in degrees.
    Perspective(f32),
    /// The left, right, bottom and top of the view volume, in eye coordinates.
    Ortho([f32; 4]),
    /// The matrix of a `Projection` line, which includes the near and far planes.
    Matrix(Mat4),
}

impl Projection {
    pub fn is_perspective(self) -> bool {
        match self {
            Self::Perspective(_) => true,
            Self::Ortho(_) => false,
            Self::Matrix(matrix) => matrix.row(3).truncate() != Vec3::ZERO,
        }
    }
}

/// The distances from the eye to the near and far clip planes. `near` is less than `far`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ClipPlanes {
    pub near: f64,
    pub far: f64,
}

impl ClipPlanes {
    pub const OF_PERSPECTIVE: Self = Self {
        near: 0.1,
        far: 1000.0,
    };
    pub const OF_ORTHO: Self = Self {
        near: -1000.0,
        far: 1000.0,
    };
}

/// The arguments of `gluLookAt`, in world coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LookAt {
    pub eye: Vec3,
    pub center: Vec3,
    pub up: Vec3,
}

/// The error for `LookAt` arguments that define no view matrix.
pub struct InvalidLookAt {
    pub problem: BadLookAt,
    /// A valid camera with the same eye position.
    pub nearest_valid: LookAt,
}

impl LookAt {
    /// Creates a camera from nine numbers: the eye, the centre and the up vector.
    pub fn from_numbers(numbers: [f32; 9]) -> Result<Self, InvalidLookAt> {
        let [eye, center, up]: [Vec3; 3] = bytemuck::cast(numbers);

        let Some(forward) = (center - eye).try_normalize() else {
            return Err(InvalidLookAt {
                problem: BadLookAt::EyeAtCenter,
                nearest_valid: Self {
                    eye,
                    center: eye - Vec3::Z,
                    up: Vec3::Y,
                },
            });
        };

        if forward.cross(up.normalize_or_zero()).length() < 1e-6 {
            let looks_up_or_down = forward.y.abs() > 0.9;
            let up = if looks_up_or_down {
                Vec3::NEG_Z
            } else {
                Vec3::Y
            };
            return Err(InvalidLookAt {
                problem: BadLookAt::UpAlongLineOfSight,
                nearest_valid: Self { eye, center, up },
            });
        }

        Ok(Self { eye, center, up })
    }

    pub fn to_numbers(self) -> [f32; 9] {
        bytemuck::cast([self.eye, self.center, self.up])
    }
}
