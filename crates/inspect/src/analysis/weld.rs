//! Welds points that coincide to within a tolerance, in linear time, using a spatial hash grid.

use glam::{IVec3, Vec3};
use rustc_hash::FxHashMap;

/// The width of a grid cell, in multiples of the tolerance. With wide cells, few points are close
/// enough to a boundary to need a search of the neighbouring cells.
const CELL: f32 = 16.0;

/// Assigns indices to points, giving the same index to points within a tolerance of each other.
pub struct Welder {
    tolerance: f32,
    /// For each index, the first point that received it.
    pub points: Vec<Vec3>,
    /// The head of each grid cell's linked list of points. The links are in `earlier_in_cell`,
    /// which gives for each point the previous one in the same cell.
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

    /// Returns the index of an earlier point within the tolerance of `point`, or else adds `point`
    /// with a new index.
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
        // The search box overlaps at most two cells along each axis.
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
