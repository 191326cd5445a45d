//! Builds a draw's control cage: its control points in world coordinates, and the lines that join
//! them.
//!
//! The control points are read from the vertex shader output that holds their positions, called the
//! *carrier*. The draw's `Net`, which is found by experiment, says which output that is and which
//! control points lie along each edge. Without a 3D carrier, the corners of the tessellated surface
//! are used instead.

use diagnostics::Result;
use gl_types::Domain;
use glam::Vec3;
use render::DrawRange;

use super::net::{self, Net};
use super::space::{self, Space, ToWorld};
use crate::capture::{self, Positioned, SurfaceRecord};
use crate::probe::{CapturePoint, DrawProbe};

/// One line of the cage, as the indices of two control points within a patch.
type Link = [usize; 2];

/// The control points of a range of patches, and the lines to draw between them.
pub struct Cage {
    /// The control points in world coordinates, ordered by patch.
    pub points: Vec<Vec3>,
    points_per_patch: usize,
    /// The lines within one patch. Every patch uses the same list.
    links: Vec<Link>,
    /// Whether `points` are the corners of the tessellated surface, in rows along u, because the control points are not
    /// 3D positions.
    pub is_of_corners: bool,
    /// The coordinate space in which the shaders output the points.
    pub space: Space,
}

impl Cage {
    /// Builds the cage of the patches in `range`.
    pub fn of(draw: &DrawProbe<'_>, range: DrawRange, domain: Domain) -> Result<Self> {
        let size = draw.patch_size();
        let first_patch = range.instances.start * draw.call.patches() + range.vertices.start / size;
        let net = net::of_draw(draw, first_patch as usize)?;
        let Some(carrier) = position_carrier(draw, net.as_ref(), first_patch as usize)? else {
            return Self::of_corners(draw, range, domain);
        };

        let values = capture::carrier_values(draw, carrier);
        let space = space::of_capture(draw, CapturePoint::BeforeGeometry, &values)?;
        let to_world = ToWorld::new(space, &draw.matrices);

        // In a one-vertex patch, w is more often a radius than a homogeneous weight.
        let ignores_w = size == 1 && space != Space::Clip;
        let mut points = Vec::new();
        draw.capture_range(&values, range, |records| {
            for record in records {
                let position = record.position();
                let position = if ignores_w {
                    position.with_w(1.0)
                } else {
                    position
                };
                points.push(to_world.apply(position));
            }
        })?;

        let links = links(draw, domain, net.as_ref(), &points);
        Ok(Self {
            points,
            points_per_patch: size as usize,
            is_of_corners: false,
            links,
            space,
        })
    }

    /// Builds a cage from the corners of the tessellated surface. This is the fallback for patches
    /// whose control points are not 3D positions.
    fn of_corners(draw: &DrawProbe<'_>, range: DrawRange, domain: Domain) -> Result<Self> {
        let (points_per_patch, links) = match domain {
            Domain::Triangles => (3, vec![[0, 1], [1, 2], [2, 0]]),
            Domain::Quads => (4, grid_links(4, 2)),
            Domain::Isolines => (2, grid_links(2, 2)),
        };

        let is_corner = |record: &&SurfaceRecord| {
            record.tess_coord.x.fract() == 0.0 && record.tess_coord.y.fract() == 0.0
        };
        let mut corners: Vec<SurfaceRecord> = Vec::new();
        // A coarse capture forces every level to 3. No patch is then discarded, so each supplies all its corners.
        let coarse = capture::coarse(draw, capture::surface_points(draw));
        draw.capture_range(&coarse, range, |records| {
            corners.extend(records.iter().filter(is_corner))
        })?;

        // The tessellator may emit the corners in any order, but the links expect rows along u.
        for patch in corners.chunks_mut(points_per_patch) {
            patch.sort_by_key(|corner| (corner.tess_coord.y as u8, corner.tess_coord.x as u8));
        }

        let space = space::at(draw, CapturePoint::BeforeGeometry)?;
        let to_world = ToWorld::new(space, &draw.matrices);
        let points = corners
            .iter()
            .map(|corner| to_world.apply(corner.position()))
            .collect();
        Ok(Self {
            points,
            points_per_patch,
            is_of_corners: true,
            links,
            space,
        })
    }

    /// Returns the cage's lines as consecutive pairs of endpoints.
    pub fn segments(&self) -> Vec<Vec3> {
        let mut ends = Vec::new();
        for patch in self.points.chunks_exact(self.points_per_patch) {
            for &[from, to] in &self.links {
                ends.extend([patch[from], patch[to]]);
            }
        }
        ends
    }
}

/// Returns the index of the vertex shader output that holds a 3D position, if there is one.
fn position_carrier(
    draw: &DrawProbe<'_>,
    net: Option<&Net>,
    live_patch: usize,
) -> Result<Option<usize>> {
    let carriers = capture::carriers(draw.translation());
    let is_spatial = |carrier: &usize| carriers[*carrier].ty.rows > 2;
    match net {
        Some(net) => Ok(Some(net.carrier).filter(is_spatial)),
        None if draw.patch_size() == 1 => {
            net::last_moving_carrier(draw, live_patch, (0..carriers.len()).filter(is_spatial))
        }
        None => Ok(None),
    }
}

/// Chooses the lines that join a patch's control points: a grid if the points form one, otherwise a
/// chain along each edge of `net`, otherwise a loop around the corners or a single chain through all the points.
fn links(draw: &DrawProbe<'_>, domain: Domain, net: Option<&Net>, points: &[Vec3]) -> Vec<Link> {
    let size = draw.patch_size() as usize;
    if let Some(row) = draw.call.mesh.patch_row {
        return grid_links(size, row as usize);
    }

    let side = size.isqrt();
    // 9, 16 or 25 points are taken to be rows of a grid. Four points may instead run around the
    // perimeter, so their order is left to `net`.
    if domain == Domain::Quads && side * side == size && side > 2 {
        return grid_links(size, side);
    }

    // A shader may read only some of the corners, such as two opposite ones of a rectangle.
    let has_unread_corner = net.is_some_and(|net| {
        (0..size).any(|point| !net.edges.iter().flatten().any(|&own| own == point))
    });
    if domain == Domain::Quads
        && size == 4
        && has_unread_corner
        && let Some(&corners) = points.first_chunk()
    {
        return outline_of_quad(corners);
    }

    match net {
        Some(net) if domain != Domain::Isolines => {
            let neighbours = net.edges.iter().flat_map(|points| points.windows(2));
            neighbours.map(|pair| [pair[0], pair[1]]).collect()
        }
        _ => grid_links(size, size),
    }
}

/// Returns the sides of a quadrilateral whose corners either run around it or lie in two rows, whichever is shorter.
fn outline_of_quad(corners: [Vec3; 4]) -> Vec<Link> {
    let length = |links: &[Link]| {
        links
            .iter()
            .map(|&[from, to]| corners[from].distance(corners[to]))
            .sum::<f32>()
    };
    let (around, in_rows) = (vec![[0, 1], [1, 2], [2, 3], [3, 0]], grid_links(4, 2));
    if length(&around) <= length(&in_rows) {
        around
    } else {
        in_rows
    }
}

/// Returns the links of a grid of `size` points with `row` points per row: first along each row,
/// then between rows.
fn grid_links(size: usize, row: usize) -> Vec<Link> {
    let along = (1..size)
        .filter(|point| point % row != 0)
        .map(|point| [point - 1, point]);
    let between = (row..size).map(|point| [point - row, point]);
    along.chain(between).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_squares_outline_has_its_sides_and_no_diagonal() {
        let [a, b, c, d] = [Vec3::ZERO, Vec3::X, Vec3::X + Vec3::Z, Vec3::Z];
        for corners in [[a, b, c, d], [a, b, d, c]] {
            let lengths: Vec<f32> = outline_of_quad(corners)
                .iter()
                .map(|&[from, to]| corners[from].distance(corners[to]))
                .collect();
            assert_eq!(lengths, [1.0; 4]);
        }
    }
}
