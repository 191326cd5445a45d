//! Which control points an edge comes from. Two edges that come from the same are meant as one,
//! however far apart the shaders have put them.

use diagnostics::Result;
use glam::Mat4;

use super::hashes;
use crate::analysis::net;
use crate::analysis::space::{self, Space};
use crate::capture::{self, Positioned};
use crate::probe::DrawProbe;
use glsl::queries::outputs;

/// A hash of each control point of a draw. It is empty if they could not be found.
#[derive(Default)]
pub struct ControlPoints {
    /// Patch after patch, on through the instances.
    points: Vec<u64>,
    patch_size: usize,
    /// For each outer level's edge, the points of a patch that make it.
    edges: [Vec<usize>; 4],
    /// Keeps apart the control points of different programs.
    program: u64,
    /// Whether the first two instances have the same control points. Then all are taken to, so that
    /// only a later stage tells them apart.
    instances_repeat: bool,
}

/// Hashes of the control points behind one edge.
#[derive(Clone, Copy)]
pub struct Identity {
    /// A hash of the edge's own control points, if it has two that differ.
    pub edge: Option<u64>,
    /// A hash of all the control points of its patch.
    pub patch: u64,
}

impl ControlPoints {
    /// `live_patch` is one that is not discarded.
    pub fn of(draw: &DrawProbe<'_>, live_patch: usize) -> Result<Self> {
        let Some(net) = net::of_draw(draw, live_patch)? else {
            return Ok(Self::default());
        };

        let an_instance = draw.call.full_range().vertices.len();
        let instances_repeat =
            |points: &[u64]| points.get(..an_instance) == points.get(an_instance..2 * an_instance);

        let mut points = hash_inputs(draw, net.carrier)?;
        // It may be the control shader that sets the instances apart.
        if instances_repeat(&points)
            && outputs::control_shader_places(draw.translation(), draw.patch_size())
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

    /// `patch` is counted across instances.
    pub fn identity(&self, instance: usize, patch: usize, side: usize) -> Identity {
        let of_patch = patch * self.patch_size..(patch + 1) * self.patch_size;
        let of_patch = self.points.get(of_patch).unwrap_or_default();

        let mut of_edge: Vec<u64> = self.edges[side]
            .iter()
            .filter_map(|&point| of_patch.get(point).copied())
            .collect();
        of_edge.sort_unstable();
        of_edge.dedup();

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

/// Hashes the points as they leave the vertex shader. `carrier` says which of its outputs holds
/// them.
fn hash_inputs(draw: &DrawProbe<'_>, carrier: usize) -> Result<Vec<u64>> {
    let values = capture::carrier_values(draw, carrier);

    // Tiles are often one patch under several transforms, so points that the model matrix has yet
    // to move are moved.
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

/// Replaces each hash with that of the same point as it leaves the control shader.
fn hash_control_outputs(draw: &DrawProbe<'_>, points: &mut [u64]) -> Result<()> {
    let size = draw.patch_size();
    for point in 0..size {
        let mut in_each_patch = points
            .iter_mut()
            .skip(point as usize)
            .step_by(size as usize);
        draw.capture(&capture::control_output(point), |line_ends| {
            // Each patch is captured as a line, with the point at both ends.
            for (record, hash) in line_ends.iter().step_by(2).zip(&mut in_each_patch) {
                *hash = hashes::of_floats(&record.position().to_array());
            }
        })?;
    }
    Ok(())
}
