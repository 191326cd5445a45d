//! Reads a draw's counts back from GPU buffers and validates them just before each execution.
//!
//! The counts are needed on the CPU because an invalid one may crash a GPU, and because long draws must be
//! split on llvmpipe.

use diagnostics::{Code, Diagnostic, Result, limits};
use gpu::Base;
use scene::{Geometry, IndexSource};

use super::mesh_source::{decode_indices, index_bytes};
use super::{Counts, DrawCall};

/// Returns the size in bytes of an indirect draw's command: five 32-bit words if indexed, otherwise four.
pub fn command_bytes(call: DrawCall<'_>) -> usize {
    let is_indexed = call.resources.loaded.buffer_indices(call.draw).is_some();
    if is_indexed { 20 } else { 16 }
}

impl Counts {
    /// Returns the counts that the scene file specifies.
    pub(super) fn as_written(call: DrawCall<'_>) -> Self {
        let instances = call.draw.state.instances;
        match call.draw.geometry {
            Geometry::Range(_, range) => Self {
                vertices: range.count,
                first: range.first,
                instances,
                base: Base {
                    vertex: range.base_vertex,
                    instance: range.base_instance,
                },
            },
            _ => Self {
                vertices: call.mesh.drawn_count() as u32,
                instances,
                ..Self::default()
            },
        }
    }

    /// Returns the counts currently in the GPU buffers. Fails if the draw would be too large or would read
    /// past the end of a buffer.
    pub(super) fn read(call: DrawCall<'_>) -> Result<Self> {
        let counts = Self::unchecked(call);
        limits::VERTICES.check(f64::from(counts.vertices) * f64::from(counts.instances))?;
        if counts.vertices == 0 || counts.instances == 0 {
            return Ok(Self::default());
        }

        let end = counts.first as usize + counts.vertices as usize;
        limits::Limit::of_driver(i32::MAX as u64, "as the number of a draw's last vertex")
            .check(end as f64)?;
        let vertices = match call.resources.loaded.buffer_indices(call.draw) {
            Some(indices) => counts.vertices_reached(call, indices)?,
            None => end,
        };
        call.vertices
            .check_bounds(vertices, counts.instances, counts.base.instance)?;
        Ok(counts)
    }

    fn unchecked(call: DrawCall<'_>) -> Self {
        match call.draw.geometry {
            Geometry::Indirect(_, buffer, offset) => {
                let bytes =
                    call.resources.buffers[buffer].read(offset..offset + command_bytes(call));
                let words: Vec<u32> = bytemuck::pod_collect_to_vec(&bytes);
                let base = match words[3..] {
                    [vertex, instance] => Base {
                        vertex: vertex as i32,
                        instance,
                    },
                    _ => Base {
                        vertex: 0,
                        instance: words[3],
                    },
                };
                Self {
                    vertices: words[0],
                    instances: words[1],
                    first: words[2],
                    base,
                }
            }
            Geometry::FedBack(_, buffer) => Self {
                vertices: call.resources.timeline.feedback_count(buffer).vertices,
                ..Self::as_written(call)
            },
            _ => Self::as_written(call),
        }
    }

    /// Returns one more than the highest vertex index that the draw reads, including its base vertex.
    fn vertices_reached(self, call: DrawCall<'_>, source: &IndexSource) -> Result<usize> {
        let held = call.resources.loaded.buffers[source.buffer].len();
        let wanted = self.first as usize..self.first as usize + self.vertices as usize;
        let range = index_bytes(held, source.element, wanted)?;
        let indices = decode_indices(
            &call.resources.buffers[source.buffer].read(range),
            source.element,
        );
        let restart = call.scene().vertex_sources[call.draw.sources].restart_index;
        let vertices = indices
            .iter()
            .filter(|&&index| Some(index) != restart)
            .map(|&index| i64::from(index) + i64::from(self.base.vertex));
        if let Some(negative) = vertices.clone().find(|&vertex| vertex < 0) {
            let message = format!("with its base vertex, this draw reads vertex {negative}");
            return Err(Diagnostic::error(Code::BadArgument, message)
                .at(&source.span)
                .help("correct the indices or the base"));
        }
        Ok(vertices.max().map_or(0, |greatest| greatest as usize + 1))
    }
}
