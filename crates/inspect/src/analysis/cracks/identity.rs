//! Identifies a patch edge by its control points. Two edges with the same control points are meant
//! to coincide, however far apart the shaders have placed them.

use diagnostics::Result;
use glam::Mat4;

use super::hashes;
use crate::analysis::net;
use crate::analysis::space::{self, Space};
use crate::capture::{self, Positioned};
use crate::probe::DrawProbe;
use glsl::queries::outputs;

/// A hash of each control point of a draw. It is empty if the control points could not be
/// identified.
#[derive(Default)]
pub struct ControlPoints {
    /// One hash per control point, ordered by instance and then by patch.
    points: Vec<u64>,
    patch_size: usize,
    /// For each outer level's edge, the indices of the control points that define it.
    edges: [Vec<usize>; 4],
    /// A hash of the program's ID, so that control points of different programs never match.
    program: u64,
    /// Whether the first two instances have identical control points. If so, all instances are
    /// assumed to, and to be positioned by a later stage; the instance index is then hashed in to
    /// tell them apart.
    instances_repeat: bool,
}

/// Hashes of the control points from which one edge was generated.
#[derive(Clone, Copy)]
pub struct Identity {
    /// A hash of the edge's own control points, or `None` if it has fewer than two distinct ones.
    pub edge: Option<u64>,
    /// A hash of all the control points of the edge's patch.
    pub patch: u64,
}

impl ControlPoints {
    /// Captures and hashes a draw's control points. `live_patch` must be a patch that is not
    /// discarded.
    pub fn of(draw: &DrawProbe<'_>, live_patch: usize) -> Result<Self> {
        // The net is found by moving each control point and seeing which edges follow. It says which points define each
        // edge, and which vertex shader output, the *carrier*, holds their positions.
        let Some(net) = net::of_draw(draw, live_patch)? else {
            return Ok(Self::default());
        };

        // The number of control points in one instance.
        let an_instance = draw.call.full_range().vertices.len();
        let instances_repeat =
            |points: &[u64]| points.get(..an_instance) == points.get(an_instance..2 * an_instance);

        let mut points = hash_inputs(draw, net.carrier)?;
        // The instances may be positioned by the control shader rather than the vertex shader.
        if instances_repeat(&points)
            && outputs::control_shader_writes_positions(draw.translation(), draw.patch_size())
        {
            hash_control_outputs(draw, &mut points)?;
        }

        Ok(Self {
            instances_repeat: instances_repeat(&points),
            points,
            patch_size: draw.patch_size() as usize,
            edges: net.edges,
            program: hashes::of(draw.call.draw.program),
        })
    }

    /// Returns the identity of one side of a patch. `patch` is an index across all instances.
    pub fn identity(&self, instance: usize, patch: usize, side: usize) -> Identity {
        let of_patch = patch * self.patch_size..(patch + 1) * self.patch_size;
        let of_patch = self.points.get(of_patch).unwrap_or_default();

        let mut of_edge: Vec<u64> = self.edges[side]
            .iter()
            .filter_map(|&point| of_patch.get(point).copied())
            .collect();
        of_edge.sort_unstable();
        of_edge.dedup();

        // `object` seeds both hashes, so that edges of different programs, or of instances that
        // share their control points, never match.
        let mut object = self.program;
        if self.instances_repeat {
            object ^= hashes::mix(instance as u64);
        }
        Identity {
            edge: (of_edge.len() > 1).then(|| hashes::sum(object, of_edge)),
            patch: hashes::sum(object, of_patch.iter().copied()),
        }
    }
}

/// Hashes the control points as the vertex shader outputs them. `carrier` selects the output that
/// holds their positions.
fn hash_inputs(draw: &DrawProbe<'_>, carrier: usize) -> Result<Vec<u64>> {
    let values = capture::carrier_values(draw, carrier);

    // Tiles are often the same patch drawn with different transforms, so apply the model matrix to
    // points that are still in model space.
    let is_unplaced = space::measure(draw, &values)? == Some(Space::Model);
    let model = if is_unplaced {
        draw.call.draw.state.model
    } else {
        Mat4::IDENTITY
    };

    let mut points = Vec::new();
    draw.capture(&values, |records| {
        for record in records {
            let placed = model * record.position();
            points.push(hashes::of_floats(&placed.to_array()));
        }
    })?;
    Ok(points)
}

/// Replaces each hash with the hash of the corresponding control shader output vertex.
fn hash_control_outputs(draw: &DrawProbe<'_>, points: &mut [u64]) -> Result<()> {
    let size = draw.patch_size();
    for point in 0..size {
        let mut in_each_patch = points
            .iter_mut()
            .skip(point as usize)
            .step_by(size as usize);
        // Transform feedback cannot capture a control shader. So the capture adds an evaluation shader that makes one
        // line segment per patch, and forwards this output vertex on both its ends.
        draw.capture(&capture::control_output(point), |line_ends| {
            for (record, hash) in line_ends.iter().step_by(2).zip(&mut in_each_patch) {
                *hash = hashes::of_floats(&record.position().to_array());
            }
        })?;
    }
    Ok(())
}
