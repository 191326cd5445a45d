//! Splits a draw into batches whose output fits in the transform feedback buffer. The amount of
//! output per patch is not known in advance, so each batch is sized from the output of the previous
//! one.

use gpu::Feedback;
use render::DrawRange;

/// Steps through a draw range in draw order. Batches are made of indivisible *units*: patches, the
/// primitives of a list, or entire strips.
pub struct Batches {
    range: DrawRange,
    vertices_per_unit: u32,
    units_per_instance: u32,
    units_done: u32,
    /// The maximum number of units in the next batch.
    wanted: u32,
}

/// The part of a draw that is captured in one pass.
pub struct Batch {
    pub range: DrawRange,
    pub units: u32,
}

impl Batches {
    pub fn new(range: DrawRange, vertices_per_unit: u32) -> Self {
        let units_per_instance = range.vertices.len() as u32 / vertices_per_unit;
        Self {
            range,
            vertices_per_unit,
            units_per_instance,
            units_done: 0,
            wanted: 64,
        }
    }

    /// Returns the next batch to try: either a number of complete instances, or part of one
    /// instance. Returns `None` when the range is finished.
    pub fn upcoming(&self) -> Option<Batch> {
        let each = self.units_per_instance;
        let units_left = each * self.range.instances.len() as u32 - self.units_done;
        if units_left == 0 {
            return None;
        }

        let done_of_instance = self.units_done % each;
        // A batch is one vertex range for all its instances. So take whole instances only from the
        // start of one, and otherwise stop at the end of the current instance.
        let units = if done_of_instance == 0 && self.wanted >= each {
            self.wanted.min(units_left) / each * each
        } else {
            self.wanted.min(each - done_of_instance)
        };

        let instance = self.range.instances.start + self.units_done / each;
        let vertex = self.range.vertices.start + done_of_instance * self.vertices_per_unit;
        let range = DrawRange {
            instances: instance..instance + units.div_ceil(each),
            vertices: vertex..vertex + units.min(each) * self.vertices_per_unit,
        };
        Some(Batch { range, units })
    }

    /// Advances past `batch`, whose output of `words` 32-bit words fitted in the buffer. The batch
    /// size grows towards filling a third of the buffer.
    pub fn fitted(&mut self, batch: &Batch, words: usize) {
        const MAX_GROWTH: usize = 8;

        let growth = (Feedback::CAPACITY / 3 / words.max(1)).min(MAX_GROWTH);
        self.wanted = self.wanted.max(batch.units.saturating_mul(growth as u32));
        self.units_done += batch.units;
    }

    /// Records that `batch` overflowed the buffer, so that it is retried at a quarter of the size.
    pub fn overflowed(&mut self, batch: &Batch) {
        self.wanted = (batch.units / 4).max(1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn batches_cover_every_patch_of_every_instance_once_and_in_order() {
        for patches_that_fit in [1, 7, 100, 250] {
            let range = DrawRange {
                instances: 2..7,
                vertices: 8..408,
            };
            let mut batches = Batches::new(range, 4);

            let mut drawn = Vec::new();
            while let Some(batch) = batches.upcoming() {
                if batch.units > patches_that_fit {
                    batches.overflowed(&batch);
                    continue;
                }
                for instance in batch.range.instances.clone() {
                    drawn.extend(
                        batch
                            .range
                            .vertices
                            .clone()
                            .map(|vertex| (instance, vertex)),
                    );
                }
                batches.fitted(&batch, 1);
            }

            let all = (2..7).flat_map(|instance| (8..408).map(move |vertex| (instance, vertex)));
            assert_eq!(drawn, all.collect::<Vec<_>>());
        }
    }
}
