//! Finds the points that are at the same place, but for rounding, in time linear in their number.

use glam::{IVec3, Vec3};
use rustc_hash::FxHashMap;

/// Cells are this many tolerances wide, so that few points are near enough to a wall to need a look
/// beyond it.
const CELL: f32 = 16.0;

/// Numbers points so that those within a tolerance of each other get the same number.
pub struct Welder {
    tolerance: f32,
    /// The first point that was given each number.
    pub points: Vec<Vec3>,
    /// Each cell of a grid has a linked list of its points: the newest is here, and the one before
    /// each is in `earlier_in_cell`.
    newest_in_cell: FxHashMap<IVec3, u32>,
    earlier_in_cell: Vec<Option<u32>>,
}

impl Welder {
    pub fn new(tolerance: f32) -> Self {
        Self {
            tolerance: tolerance.max(f32::MIN_POSITIVE),
            points: Vec::new(),
            newest_in_cell: FxHashMap::default(),
            earlier_in_cell: Vec::new(),
        }
    }

    /// The number of an earlier point within the tolerance, or else a new one.
    pub fn index(&mut self, point: Vec3) -> u32 {
        if let Some(index) = self.find(point) {
            return index;
        }

        let index = self.points.len() as u32;
        let earlier = self.newest_in_cell.insert(self.cell_of(point), index);
        self.earlier_in_cell.push(earlier);
        self.points.push(point);
        index
    }

    fn cell_of(&self, point: Vec3) -> IVec3 {
        (point / (CELL * self.tolerance)).round().as_ivec3()
    }

    fn find(&self, point: Vec3) -> Option<u32> {
        // The tolerance reaches into two cells at most along each axis.
        let low = self.cell_of(point - self.tolerance);
        let high = self
            .cell_of(point + self.tolerance)
            .min(low.saturating_add(IVec3::ONE));

        for x in low.x..=high.x {
            for y in low.y..=high.y {
                for z in low.z..=high.z {
                    if let Some(index) = self.find_in_cell(IVec3::new(x, y, z), point) {
                        return Some(index);
                    }
                }
            }
        }
        None
    }

    fn find_in_cell(&self, cell: IVec3, point: Vec3) -> Option<u32> {
        let mut index = *self.newest_in_cell.get(&cell)?;
        loop {
            if self.points[index as usize].distance(point) <= self.tolerance {
                return Some(index);
            }
            index = self.earlier_in_cell[index as usize]?;
        }
    }
}
