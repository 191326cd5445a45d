//! Which of a patch's control points make each of its edges, and which variable carries them.
//!
//! No convention says, so tesslab nudges each control point in turn and watches which edge follows.
//! That works for any patch size and order, for bases that miss their control points, and through
//! any control shader.

use std::rc::Rc;

use glam::{Vec3, Vec4};

use super::{
    Probe,
    instrument::{self, COORD, Kind},
    probe::remembered,
    seams::sides_at,
};
use crate::diagnostic::Result;

/// A control point belongs to an edge if it moves a point of it at least this share of the most
/// that any does.
const SHARE: f32 = 0.55;

#[derive(Clone)]
pub struct Net {
    /// An index into `instrument::carriers`.
    pub carrier: usize,
    /// For each outer level's edge, a bit for each control point of it.
    pub edges: [u64; 4],
}

impl Probe<'_> {
    /// `patch` is one that is not discarded. `None` if no output of the vertex shader places the
    /// surface.
    pub(super) fn net(&self, draw: usize, patch: usize) -> Result<Option<Net>> {
        remembered(
            &self.nets,
            (
                Rc::as_ptr(&self.renderer.calls[draw].pass),
                self.patch_size(draw),
            ),
            || self.find_net(draw, patch),
        )
    }

    fn find_net(&self, draw: usize, patch: usize) -> Result<Option<Net>> {
        let (carriers, size) = (
            instrument::carriers(self.translation(draw)),
            self.patch_size(draw),
        );
        let Some(tessellation) = self
            .translation(draw)
            .tessellation
            .filter(|_| !carriers.is_empty() && size <= 64)
        else {
            return Ok(None);
        };
        let (part, matrices, kind) = (
            self.patches_part(draw, patch, 8),
            self.matrices(draw),
            Kind::Forced {
                with_geometry: false,
            },
        );
        let mut inputs = Vec::new();
        self.capture_part(draw, &Kind::Inputs, part.clone(), &matrices, |words, _| {
            inputs.extend(words.chunks(4).map(Vec4::from_slice))
        })?;
        let extent = |carrier: usize| {
            let points = inputs.iter().skip(carrier).step_by(carriers.len());
            points
                .map(|point| point.distance(inputs[carrier]))
                .fold(0.0, f32::max)
        };
        let program = self.copy(draw, &kind)?.pass.program.clone();
        let surface =
            |carrier: usize, vertex: i32, amount: f32| {
                program.set_own("Nudged", &[carrier as f64, vertex.into(), size.into()]);
                program.set_own(
                    "Nudge",
                    &[0.48, 0.6, 0.64].map(|axis| axis * f64::from(amount)),
                );
                let mut points = Vec::new();
                self.capture_part(draw, &kind, part.clone(), &matrices, |words, format| {
                    points.extend(words.chunks(format.stride).map(|vertex| {
                        (Vec4::from_slice(vertex), Vec3::from_slice(&vertex[COORD..]))
                    }));
                })
                .map(|()| points)
            };
        let still = surface(0, -1, 0.0)?;
        // How far each of the sixteen places in the domain moves, summed over the patches.
        let place =
            |coord: Vec3| ((coord.x * 3.0).round() * 4.0 + (coord.y * 3.0).round()) as usize % 16;
        let movement = |carrier: usize, vertex: i32| -> Result<[f32; 16]> {
            let mut sums = [0.0; 16];
            for (before, after) in
                still
                    .iter()
                    .zip(surface(carrier, vertex, 0.01 * extent(carrier))?)
            {
                sums[place(before.1)] += Some(before.0.distance(after.0))
                    .filter(|distance| distance.is_finite())
                    .unwrap_or(0.0);
            }
            Ok(sums)
        };
        // A position moves every point; a normal leaves the corners be. `gl_Position` is believed
        // first, and a texture coordinate, which can move a height map a long way, last.
        let mut best = None;
        for (index, carrier) in carriers.iter().enumerate() {
            let sums = movement(index, -1)?;
            let least = still
                .iter()
                .map(|point| sums[place(point.1)])
                .reduce(f32::min)
                .unwrap_or(0.0);
            let rank = (carrier.name == "gl_Position", carrier.ty.rows > 2, least);
            if least > 0.0 && best.is_none_or(|(_, other)| rank > other) {
                best = Some((index, rank));
            }
        }
        let Some((carrier, _)) = best else {
            return Ok(None);
        };
        let movements: Vec<[f32; 16]> = (0..size as i32)
            .map(|vertex| movement(carrier, vertex))
            .collect::<Result<_>>()?;
        let mut edges = [0; 4];
        for &(_, coord) in &still {
            let most = movements
                .iter()
                .map(|sums| sums[place(coord)])
                .fold(0.0, f32::max);
            let movers = movements
                .iter()
                .enumerate()
                .filter(|(_, sums)| sums[place(coord)] > SHARE * most);
            let bits = movers.fold(0, |bits, (vertex, _)| bits | 1 << vertex);
            sides_at(tessellation.domain, coord).for_each(|(side, _)| edges[side] |= bits);
        }
        Ok(Some(Net { carrier, edges }))
    }
}
