//! Query objects, which count the primitives or samples that a draw produces.

use std::rc::Rc;

use diagnostics::Result;
use glow::HasContext;

use super::Device;
use super::device::driver_error;

/// What a query counts.
#[derive(Clone, Copy)]
pub enum QueryTarget {
    PrimitivesGenerated = glow::PRIMITIVES_GENERATED as isize,
    SamplesPassed = glow::SAMPLES_PASSED as isize,
    PrimitivesWritten = glow::TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN as isize,
}

/// An OpenGL query object, deleted when dropped.
pub struct Query {
    device: Rc<Device>,
    id: glow::Query,
    target: QueryTarget,
}

impl Query {
    pub fn new(device: &Rc<Device>, target: QueryTarget) -> Result<Self> {
        let id = unsafe { device.gl.create_query() }.map_err(driver_error)?;
        Ok(Self {
            device: device.clone(),
            id,
            target,
        })
    }

    /// Runs `draw` inside the query, then waits for the count and returns it.
    pub fn count(&self, draw: impl FnOnce()) -> u64 {
        self.watch(draw);
        self.result()
    }

    /// Runs `draw` inside the query without waiting. Call `result` for the count.
    pub fn watch(&self, draw: impl FnOnce()) {
        unsafe { self.device.gl.begin_query(self.target as u32, self.id) }
        draw();
        unsafe { self.device.gl.end_query(self.target as u32) }
    }

    /// Waits for the most recent query to finish and returns its count.
    pub fn result(&self) -> u64 {
        let get_query = self.device.functions.get_query;
        let mut count = 0;
        // SAFETY: a result is one integer.
        unsafe { get_query(self.id.0.get(), glow::QUERY_RESULT, &mut count) };
        count.into()
    }
}

impl Drop for Query {
    fn drop(&mut self) {
        unsafe { self.device.gl.delete_query(self.id) }
    }
}
