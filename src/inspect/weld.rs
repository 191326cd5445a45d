//! Finds the points that are at the same place, but for rounding, in time linear in their number.

use glam::{IVec3, Vec3};
use rustc_hash::FxHashMap;

/// Cells are this many tolerances wide, so that few points are near enough to a wall to need a look
/// beyond it.
const CELL: f32 = 16.0;

pub struct Welder {
    tolerance: f32,
    pub points: Vec<Vec3>,
    /// The last point in each cell, and for each point the one before it there.
    last: FxHashMap<IVec3, u32>,
    earlier: Vec<Option<u32>>,
}

impl Welder {
    pub fn new(tolerance: f32) -> Self {
        Self {
            tolerance: tolerance.max(f32::MIN_POSITIVE),
            points: Vec::new(),
            last: FxHashMap::default(),
            earlier: Vec::new(),
        }
    }

    /// The index of an earlier point within the tolerance, or else a new one.
    pub fn index(&mut self, point: Vec3) -> u32 {
        let cell = |offset: f32| {
            ((point + offset) / (CELL * self.tolerance))
                .round()
                .as_ivec3()
        };
        let (low, high) = (cell(-self.tolerance), cell(self.tolerance));
        let cells = (low.x..=high.x).flat_map(|x| {
            (low.y..=high.y).flat_map(move |y| (low.z..=high.z).map(move |z| IVec3::new(x, y, z)))
        });
        let mut near = cells.take(8).flat_map(|cell| {
            std::iter::successors(self.last.get(&cell).copied(), |&at| {
                self.earlier[at as usize]
            })
        });
        if let Some(found) =
            near.find(|&at| self.points[at as usize].distance(point) <= self.tolerance)
        {
            return found;
        }
        self.earlier
            .push(self.last.insert(cell(0.0), self.points.len() as u32));
        self.points.push(point);
        self.points.len() as u32 - 1
    }
}
