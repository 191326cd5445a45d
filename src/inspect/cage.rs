//! Control points in the world, the lines that join them, and what there is to say about one patch.

use glam::Vec3;

use super::{
    Levels, Probe,
    instrument::{self, COORD, Kind},
    space::{Space, ToWorld},
};
use crate::{
    diagnostic::Result,
    render::DrawRange,
    shader::{Domain, Tessellation},
};

/// Control points, patch after patch, and the pairs within a patch that a line joins.
pub struct Cage {
    pub points: Vec<Vec3>,
    pub size: usize,
    pub links: Vec<[usize; 2]>,
    pub space: Space,
}

impl Cage {
    pub fn segments(&self) -> Vec<Vec3> {
        self.points
            .chunks_exact(self.size)
            .flat_map(|patch| self.links.iter().flatten().map(|&end| patch[end]))
            .collect()
    }
}

pub struct PatchFacts {
    pub tessellation: Tessellation,
    pub levels: Levels,
    pub cage: Cage,
    pub primitives: u64,
    pub vertices: u64,
}

fn grid_links(size: usize, row: usize) -> Vec<[usize; 2]> {
    let along = (0..size)
        .filter(|at| (at + 1) % row != 0)
        .map(|at| [at, at + 1]);
    along.chain((row..size).map(|at| [at - row, at])).collect()
}

impl Probe<'_> {
    /// The corners of the surface itself, for patches whose control points are not places.
    fn corners(&self, draw: usize, part: DrawRange, domain: Domain) -> Result<Cage> {
        let (to_world, kind) = (
            self.to_world(draw, false)?,
            Kind::Forced {
                with_geometry: false,
            },
        );
        let (size, links) = match domain {
            Domain::Triangles => (3, vec![[0, 1], [1, 2], [2, 0]]),
            Domain::Quads => (4, grid_links(4, 2)),
            Domain::Isolines => (2, grid_links(2, 2)),
        };
        let mut corners = Vec::new();
        self.copy(draw, &kind)?.pass.program.set_own("Nudge", &[]);
        self.capture_part(draw, &kind, part, &self.matrices(draw), |words, format| {
            let at_corner = words
                .chunks(format.stride)
                .filter(|vertex| vertex[COORD..][..2].iter().all(|t| t.fract() == 0.0));
            corners.extend(at_corner.map(|vertex| {
                (
                    (vertex[COORD] + 2.0 * vertex[COORD + 1]) as u8,
                    to_world.apply(vertex),
                )
            }));
        })?;
        corners
            .chunks_mut(size)
            .for_each(|patch| patch.sort_by_key(|corner| corner.0));
        Ok(Cage {
            points: corners.into_iter().map(|corner| corner.1).collect(),
            size,
            links,
            space: self.space(draw, false)?,
        })
    }

    pub(super) fn cage(&self, draw: usize, part: DrawRange, domain: Domain) -> Result<Cage> {
        let (size, carriers) = (
            self.patch_size(draw) as usize,
            instrument::carriers(self.translation(draw)),
        );
        let first = part.instances.start * self.renderer.calls[draw].patches()
            + part.vertices.start / size as u32;
        let net = self.net(draw, first as usize)?;
        // One vertex spans nothing, so nudging shows nothing: its first vector is taken for its
        // place.
        let carrier = net
            .as_ref()
            .map(|net| net.carrier)
            .or_else(|| (size == 1).then(|| carriers.iter().rposition(|c| c.ty.rows > 2))?);
        let Some(carrier) = carrier.filter(|&carrier| carriers[carrier].ty.rows > 2) else {
            return self.corners(draw, part, domain);
        };
        let space = match self
            .classify(draw, &Kind::Inputs, 4 * carrier)?
            .unwrap_or(Space::Model)
        {
            Space::Model if self.space(draw, true)? == Space::Screen => Space::Screen,
            space => space,
        };
        let (to_world, mut points) = (ToWorld::new(space, &self.matrices(draw)), Vec::new());
        self.capture_part(
            draw,
            &Kind::Inputs,
            part,
            &self.matrices(draw),
            |words, format| {
                let places = words
                    .chunks(format.stride)
                    .map(|vertex| &vertex[4 * carrier..][..4]);
                // The w of a lone vertex is more often a radius than a weight.
                points.extend(places.map(|at| {
                    to_world.apply(&[
                        at[0],
                        at[1],
                        at[2],
                        if size == 1 && space != Space::Clip {
                            1.0
                        } else {
                            at[3]
                        },
                    ])
                }));
            },
        )?;
        let row = self.renderer.calls[draw]
            .mesh()
            .patch_row
            .map(|row| row as usize);
        let square = Some(size.isqrt())
            .filter(|side| side * side == size && *side > 2 && domain == Domain::Quads);
        let links = match (row.or(square), net) {
            (Some(row), _) => grid_links(size, row),
            (_, Some(net)) if domain != Domain::Isolines => {
                let chain = |bits: u64| {
                    (0..size)
                        .filter(|at| bits >> at & 1 != 0)
                        .collect::<Vec<_>>()
                };
                net.edges
                    .into_iter()
                    .flat_map(|bits| {
                        chain(bits)
                            .windows(2)
                            .map(|ends| [ends[0], ends[1]])
                            .collect::<Vec<_>>()
                    })
                    .collect()
            }
            _ => grid_links(size, size),
        };
        Ok(Cage {
            points,
            size,
            links,
            space,
        })
    }

    /// `patch` is counted across instances. `None` if the draw has no such patch.
    pub fn patch_facts(&self, draw: usize, patch: usize) -> Result<Option<PatchFacts>> {
        let Some((tessellation, levels)) = self
            .translation(draw)
            .tessellation
            .zip(self.levels(draw)?.get(patch).copied())
        else {
            return Ok(None);
        };
        let part = self.patches_part(draw, patch, 1);
        let count = |kind: Kind| {
            let mut count = 0;
            self.capture_part(
                draw,
                &kind,
                part.clone(),
                &self.matrices(draw),
                |words, format| {
                    count += (words.len() / format.stride) as u64
                        / u64::from(format.primitive.vertices());
                },
            )
            .map(|()| count)
        };
        let (primitives, vertices) = (count(Kind::Final)?, count(Kind::Surface { points: true })?);
        Ok(Some(PatchFacts {
            tessellation,
            levels,
            cage: self.cage(draw, part, tessellation.domain)?,
            primitives,
            vertices,
        }))
    }
}
