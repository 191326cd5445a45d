//! Measures the bounding box of a draw's final primitives, and which way they face.

use diagnostics::Result;
use glam::{Vec3, Vec4};

use super::space::{Space, ToWorld};
use crate::capture::{self, Positioned};
use crate::probe::{CapturePoint, DrawProbe};

/// The bounding box and projected areas of a draw's primitives. A primitive with a non-finite or
/// all-zero position is ignored.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    pub primitives: u64,
    pub min: Vec3,
    pub max: Vec3,
    /// The triangles' total area projected along each axis. A triangle that faces the negative
    /// direction is subtracted.
    pub signed_area: Vec3,
    /// The triangles' total area projected along each axis, whichever way they face.
    pub area: Vec3,
}

impl Extent {
    /// Measures a draw in world coordinates, assuming that its final positions are in `space`.
    /// Returns `None` if it has no usable primitives.
    pub fn of(draw: &DrawProbe<'_>, space: Space) -> Result<Option<Self>> {
        let to_world = ToWorld::new(space, &draw.matrices);
        let capture = capture::positions(draw, CapturePoint::Final);
        let mut extent = Self {
            primitives: 0,
            min: Vec3::INFINITY,
            max: Vec3::NEG_INFINITY,
            signed_area: Vec3::ZERO,
            area: Vec3::ZERO,
        };

        let mut corners = Vec::new();
        draw.capture(&capture, |records| {
            for primitive in records.chunks_exact(capture.corners()) {
                let positions = primitive
                    .iter()
                    .map(Positioned::position)
                    .filter(|&position| position != Vec4::ZERO);
                corners.clear();
                corners.extend(
                    positions
                        .map(|position| to_world.apply(position))
                        .filter(|corner| corner.is_finite()),
                );
                if corners.len() == primitive.len() {
                    extent.add(&corners);
                }
            }
        })?;
        Ok((extent.primitives > 0).then_some(extent))
    }

    fn add(&mut self, corners: &[Vec3]) {
        self.primitives += 1;
        for &corner in corners {
            self.min = self.min.min(corner);
            self.max = self.max.max(corner);
        }

        if let [a, b, c] = *corners {
            let area = (b - a).cross(c - a) / 2.0;
            self.signed_area += area;
            self.area += area.abs();
        }
    }

    pub fn size(&self) -> Vec3 {
        self.max - self.min
    }

    pub fn center(&self) -> Vec3 {
        (self.min + self.max) / 2.0
    }
}
