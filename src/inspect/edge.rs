//! One side of one tessellated patch, and measures of how near two of them are.

use glam::Vec3;

/// Differences up to this share of an edge's `scale` are rounding: about a hundred units in a
/// float's last place.
const ROUNDING: f32 = 1e-5;

#[derive(Clone, Default)]
pub struct Edge {
    pub draw: usize,
    pub instance: usize,
    /// Counted across instances.
    pub patch: usize,
    /// The outer level that cuts it, and what that asked for.
    pub side: usize,
    pub level: f32,
    /// The level once it is clamped, if the spacing is one that cuts by its fraction.
    pub fraction: Option<f32>,
    /// The size of the numbers that its points were computed with, which rounding is in proportion
    /// to.
    pub scale: f32,
    /// In world coordinates, in order.
    pub points: Vec<Vec3>,
    /// The middle of its patch's corners.
    pub centre: Vec3,
    /// Edges can only be neighbours if they are seen through the same camera, in the same target.
    pub view: u64,
    /// Hashes of its own control points, if it has two that differ, and of all its patch's.
    pub controls: Option<u64>,
    pub patch_controls: u64,
}

impl Edge {
    pub fn length(&self) -> f32 {
        self.points
            .windows(2)
            .map(|ends| ends[0].distance(ends[1]))
            .sum()
    }

    pub fn ends(&self) -> [Vec3; 2] {
        [self.points[0], self.points[self.points.len() - 1]]
    }

    /// How far apart rounding alone can put its points and another's.
    pub fn tolerance(&self, other: &Self) -> f32 {
        ROUNDING * self.scale.max(other.scale)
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
    pub fn apart(&self, other: &Self) -> f32 {
        let step = |edge: &Self| {
            if self.points.len() == other.points.len() {
                1
            } else {
                edge.points.len() - 1
            }
        };
        let widest = |others: &mut dyn Iterator<Item = &Vec3>| {
            let pairs = self
                .points
                .iter()
                .step_by(step(self))
                .zip(others.step_by(step(other)));
            pairs
                .map(|(from, to)| from.distance(*to))
                .fold(0.0, f32::max)
        };
        widest(&mut other.points.iter()).min(widest(&mut other.points.iter().rev()))
    }

    /// How far the points of the coarser edge are from the finer one.
    pub fn stray(&self, other: &Self) -> f32 {
        let (coarse, fine) = if self.points.len() <= other.points.len() {
            (self, other)
        } else {
            (other, self)
        };
        coarse
            .points
            .iter()
            .map(|&point| fine.distance_to(point))
            .fold(0.0, f32::max)
    }

    pub fn is_cut_unlike(&self, other: &Self) -> bool {
        let [own, others] =
            [self, other].map(|edge| edge.fraction.unwrap_or(edge.points.len() as f32 - 1.0));
        self.points.len() != other.points.len()
            || (self.fraction.or(other.fraction).is_some() && (own - others).abs() > ROUNDING * own)
    }

    /// Whether its patch and another's lie on opposite sides of it, as neighbours do and layers do
    /// not.
    pub fn faces(&self, other: &Self) -> bool {
        let [start, end] = self.ends();
        let chord = (end - start).normalize_or_zero();
        let inward = |edge: &Self| {
            (2.0 * edge.centre - edge.ends().iter().sum::<Vec3>()).reject_from_normalized(chord)
        };
        // A patch whose corners are all in line with the edge is on neither side.
        inward(self).dot(inward(other)) < -self.tolerance(other).powi(2)
    }

    /// Whether two edges with the same ends face each other and part at an acute angle at both, as
    /// a slit's sides do and the halves of a tube's rim or of a round hole do not.
    pub fn forms_slit_with(&self, other: &Self) -> bool {
        let heading = |edge: &Self, from: Vec3| {
            let ([first, last], points) = (edge.ends(), &edge.points);
            if from.distance(first) <= from.distance(last) {
                points[1] - first
            } else {
                points[points.len() - 2] - last
            }
        };
        self.faces(other)
            && self
                .ends()
                .into_iter()
                .all(|end| heading(self, end).dot(heading(other, end)) > 0.0)
    }
}
