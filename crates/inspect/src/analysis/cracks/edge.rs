//! The edge of a tessellated patch, and measures of how closely two edges match.

use gl_types::LevelSlot;
use glam::Vec3;

use super::identity::Identity;
use crate::probe::PatchId;

/// The largest relative difference that is attributed to rounding: about 100 units in the last
/// place of an `f32`. It is relative to [`Edge::magnitude`], which is the edge's distance from the
/// origin plus the eye's distance from the origin.
const ROUNDING: f32 = 1e-5;

/// One side of a patch, as the polyline that the shaders generated. It has at least two points, all
/// finite and in world coordinates.
#[derive(Clone)]
pub struct Edge {
    pub patch: PatchId,
    pub instance: usize,
    /// The index of the outer level that subdivides this edge.
    pub side: usize,
    /// The requested value of the edge's outer level.
    pub level: f32,
    /// The clamped level under fractional spacing, where the fraction affects vertex positions.
    /// `None` under equal spacing.
    pub fractional_level: Option<f32>,
    /// The magnitude of the numbers from which the points were computed. Rounding error is
    /// proportional to it.
    pub magnitude: f32,
    /// The edge's vertices, in order from one end to the other.
    pub points: Vec<Vec3>,
    /// The average of the patch's corners.
    pub patch_center: Vec3,
    /// A hash of the camera and the render target. Two edges can be neighbours only if this is
    /// equal.
    pub view: u64,
    pub identity: Identity,
}

impl Edge {
    pub fn slot(&self) -> LevelSlot {
        LevelSlot::Outer(self.side)
    }

    pub fn segments(&self) -> usize {
        self.points.len() - 1
    }

    pub fn length(&self) -> f32 {
        self.points
            .windows(2)
            .map(|ends| ends[0].distance(ends[1]))
            .sum()
    }

    pub fn ends(&self) -> [Vec3; 2] {
        [self.points[0], self.points[self.segments()]]
    }

    pub fn mean(&self) -> Vec3 {
        self.points.iter().sum::<Vec3>() / self.points.len() as f32
    }

    /// Returns how far rounding error alone may have moved this edge's points.
    pub fn rounding(&self) -> f32 {
        ROUNDING * self.magnitude
    }

    /// Returns the largest distance between this edge and `other` that rounding error can explain.
    pub fn tolerance(&self, other: &Self) -> f32 {
        self.rounding().max(other.rounding())
    }

    /// Returns the distance from `point` to the nearest segment of this edge.
    pub fn distance_to(&self, point: Vec3) -> f32 {
        let to_segment = |ends: &[Vec3]| {
            let along = ends[1] - ends[0];
            let share =
                (point - ends[0]).dot(along) / along.length_squared().max(f32::MIN_POSITIVE);
            point.distance(ends[0] + along * share.clamp(0.0, 1.0))
        };
        self.points
            .windows(2)
            .map(to_segment)
            .fold(f32::INFINITY, f32::min)
    }

    /// Returns the largest distance between corresponding points of the two edges. Only the
    /// endpoints are compared if the edges have different numbers of points.
    pub fn gap_to(&self, other: &Self) -> f32 {
        if self.points.len() == other.points.len() {
            widest_gap(&self.points, &other.points)
        } else {
            widest_gap(&self.ends(), &other.ends())
        }
    }

    /// Returns the largest distance from a vertex of the coarser edge to the polyline of the finer
    /// one.
    pub fn deviation_from(&self, other: &Self) -> f32 {
        if self.points.len() > other.points.len() {
            return other.deviation_from(self);
        }
        self.points
            .iter()
            .map(|&point| other.distance_to(point))
            .fold(0.0, f32::max)
    }

    /// Returns whether the two edges are subdivided differently, in segment count or in fractional
    /// level.
    pub fn is_subdivided_differently(&self, other: &Self) -> bool {
        if self.segments() != other.segments() {
            return true;
        }
        let exact_level = |edge: &Self| edge.fractional_level.unwrap_or(edge.segments() as f32);
        (exact_level(self) - exact_level(other)).abs() > ROUNDING * exact_level(self)
    }

    /// Returns whether the two edges' patches lie on opposite sides of this edge. That is true of
    /// neighbours, but not of overlapping layers.
    pub fn faces(&self, other: &Self) -> bool {
        let [start, end] = self.ends();
        let chord = (end - start).normalize_or_zero();
        let inward = |edge: &Self| {
            let [start, end] = edge.ends();
            (2.0 * edge.patch_center - (start + end)).reject_from_normalized(chord)
        };
        // The margin excludes a patch whose corners are collinear with the edge, which is on
        // neither side.
        inward(self).dot(inward(other)) < -self.tolerance(other).powi(2)
    }

    /// Returns whether two edges with the same endpoints form a narrow slit: their patches are on
    /// opposite sides, and the edges meet at an acute angle at both ends. This rules out the two
    /// halves of a tube's rim or of a round hole.
    pub fn forms_slit_with(&self, other: &Self) -> bool {
        let is_acute = |end: Vec3| self.heading_from(end).dot(other.heading_from(end)) > 0.0;
        self.faces(other) && self.ends().into_iter().all(is_acute)
    }

    /// Returns the direction in which the edge leaves its endpoint nearest to `corner`.
    fn heading_from(&self, corner: Vec3) -> Vec3 {
        let [first, last] = self.ends();
        if corner.distance(first) <= corner.distance(last) {
            self.points[1] - first
        } else {
            self.points[self.segments() - 1] - last
        }
    }
}

/// Returns the largest distance between corresponding points of two lists. The lists are matched
/// both forwards and backwards, and the smaller result is used.
fn widest_gap(these: &[Vec3], those: &[Vec3]) -> f32 {
    let distance = |(one, other): (&Vec3, &Vec3)| one.distance(*other);
    let forwards = these.iter().zip(those).map(distance).fold(0.0, f32::max);
    let backwards = these
        .iter()
        .zip(those.iter().rev())
        .map(distance)
        .fold(0.0, f32::max);
    forwards.min(backwards)
}
