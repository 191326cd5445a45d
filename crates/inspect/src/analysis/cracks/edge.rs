//! One side of one tessellated patch, and measures of how near two of them are.

use gl_types::LevelSlot;
use glam::Vec3;

use super::identity::Identity;
use crate::probe::PatchId;

/// Differences up to this share of a number are rounding: about a hundred units in a float's last
/// place.
const ROUNDING: f32 = 1e-5;

/// One side of a patch, as the polyline that the shaders made of it. It has two points or more,
/// all finite and in world coordinates.
#[derive(Clone)]
pub struct Edge {
    pub patch: PatchId,
    pub instance: usize,
    /// The index of the outer level that cuts it, and what that asked for.
    pub side: usize,
    pub level: f32,
    /// The level once it is clamped, if the spacing is one that cuts by its fraction.
    pub fractional_level: Option<f32>,
    /// The size of the numbers that its points were computed with, which rounding is in proportion
    /// to.
    pub magnitude: f32,
    /// In order along it.
    pub points: Vec<Vec3>,
    /// The middle of its patch's corners.
    pub patch_center: Vec3,
    /// A hash of its camera and its target. Only edges that have the same can be neighbours.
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

    /// How far rounding alone can have moved its points.
    pub fn rounding(&self) -> f32 {
        ROUNDING * self.magnitude
    }

    /// How far apart rounding alone can put its points and another's.
    pub fn tolerance(&self, other: &Self) -> f32 {
        self.rounding().max(other.rounding())
    }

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

    /// The greatest distance between matching points, or between the ends if the edges are cut
    /// differently.
    pub fn gap_to(&self, other: &Self) -> f32 {
        if self.points.len() == other.points.len() {
            widest_gap(&self.points, &other.points)
        } else {
            widest_gap(&self.ends(), &other.ends())
        }
    }

    /// How far the points of the coarser edge get from the finer one.
    pub fn deviation_from(&self, other: &Self) -> f32 {
        if self.points.len() > other.points.len() {
            return other.deviation_from(self);
        }
        self.points
            .iter()
            .map(|&point| other.distance_to(point))
            .fold(0.0, f32::max)
    }

    pub fn is_cut_unlike(&self, other: &Self) -> bool {
        if self.segments() != other.segments() {
            return true;
        }
        let exact_level = |edge: &Self| edge.fractional_level.unwrap_or(edge.segments() as f32);
        (exact_level(self) - exact_level(other)).abs() > ROUNDING * exact_level(self)
    }

    /// Whether its patch and another's lie on opposite sides of it, as neighbours do and layers do
    /// not.
    pub fn faces(&self, other: &Self) -> bool {
        let [start, end] = self.ends();
        let chord = (end - start).normalize_or_zero();
        let inward = |edge: &Self| {
            let [start, end] = edge.ends();
            (2.0 * edge.patch_center - (start + end)).reject_from_normalized(chord)
        };
        // A patch whose corners are all in line with the edge is on neither side.
        inward(self).dot(inward(other)) < -self.tolerance(other).powi(2)
    }

    /// Whether two edges with the same ends face each other and part at an acute angle at both, as
    /// a slit's sides do and the halves of a tube's rim or of a round hole do not.
    pub fn forms_slit_with(&self, other: &Self) -> bool {
        let is_acute = |end: Vec3| self.heading_from(end).dot(other.heading_from(end)) > 0.0;
        self.faces(other) && self.ends().into_iter().all(is_acute)
    }

    /// The direction in which it leaves whichever of its ends is nearer to `corner`.
    fn heading_from(&self, corner: Vec3) -> Vec3 {
        let [first, last] = self.ends();
        if corner.distance(first) <= corner.distance(last) {
            self.points[1] - first
        } else {
            self.points[self.segments() - 1] - last
        }
    }
}

/// Between the matching points of two lists, whichever way round they match better.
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
