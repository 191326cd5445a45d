//! Finds cracks at T-junctions, such as a quadtree produces, where a chain of short edges runs
//! along the full length of one long edge.

use diagnostics::Result;
use glam::Vec3;
use rustc_hash::FxHashMap;

use super::Edge;
use super::crack::{Crack, CrackKind, MAX_CANDIDATES};
use crate::analysis::weld::Welder;

/// How far the short edges' endpoints may be from the long edge, as a fraction of its length.
const REACH: f32 = 0.1;

/// How far the short edges' endpoints may be from a long edge that is tessellated so coarsely that
/// it strays from its own curve, as a fraction of its length. Endpoints beyond `REACH` count only
/// if they lie on that curve, which `seams::curve_of` evaluates.
const WIDE_REACH: f32 = 0.5;

/// How near to that curve they must then be.
const REACH_FROM_CURVE: f32 = 0.02;

/// The maximum number of long edges that are tessellated again to find their curves.
const MAX_CURVES: usize = 64;

/// The tessellator's coordinates have 16 fractional bits. The long edge and a short one each round theirs, so two
/// points that are meant to coincide can be this share of the long edge apart.
const COORDINATE_ROUNDING: f32 = 2.0 / 65536.0;
/// The maximum number of short edges in a chain. An edge at the usual maximum tessellation level of
/// 64 cannot match more.
const MAX_PIECES: usize = 64;

/// An edge endpoint after welding, shared by all the edges that meet there.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Corner {
    view: u64,
    index: u32,
}

/// An edge, directed away from one of its endpoints.
struct Path<'a> {
    edge: &'a Edge,
    is_reversed: bool,
    far_corner: Corner,
}

impl Path<'_> {
    fn far_end(&self) -> Vec3 {
        let [first, last] = self.edge.ends();
        if self.is_reversed { first } else { last }
    }

    /// Appends this path's points to `polyline`, which must end at the path's first point.
    fn extend(&self, polyline: &mut Vec<Vec3>) {
        if self.is_reversed {
            polyline.extend(self.edge.points.iter().rev().skip(1));
        } else {
            polyline.extend(&self.edge.points[1..]);
        }
    }
}

/// Several consecutive short edges, joined into one.
struct EdgeChain {
    joined: Edge,
    pieces: usize,
    /// The points at which one short edge meets the next.
    joints: Vec<Vec3>,
}

/// Searches unpaired edges for T-junctions, and returns those whose two sides have different
/// vertices. `curve_of` returns an edge as it is at a high tessellation level.
pub fn find(
    edges: &[Edge],
    welder: &mut Welder,
    curve_of: impl Fn(&Edge) -> Result<Edge>,
) -> Result<Vec<Crack>> {
    let mut corners_of_edges = Vec::new();
    let mut paths: FxHashMap<Corner, Vec<Path<'_>>> = FxHashMap::default();
    for edge in edges {
        let [first, last] = edge.ends().map(|end| Corner {
            view: edge.view,
            index: welder.index(end),
        });
        corners_of_edges.push([first, last]);
        paths.entry(first).or_default().push(Path {
            edge,
            is_reversed: false,
            far_corner: last,
        });
        paths.entry(last).or_default().push(Path {
            edge,
            is_reversed: true,
            far_corner: first,
        });
    }

    let mut cracks = Vec::new();
    let mut curves_left = MAX_CURVES;
    for (long, corners) in edges.iter().zip(corners_of_edges) {
        if let Some(row) = row_along(long, corners, &paths, REACH) {
            cracks.extend(crack_between(long, row));
        } else if curves_left > 0
            && let Some(row) = row_along(long, corners, &paths, WIDE_REACH)
        {
            curves_left -= 1;
            let curve = curve_of(long)?;
            if row
                .joints
                .iter()
                .all(|&joint| curve.distance_to(joint) < REACH_FROM_CURVE * long.length())
            {
                cracks.extend(crack_between(long, row));
            }
        }
    }
    Ok(cracks)
}

/// Follows shorter edges along `long`, from its first corner to its last. Returns the chain if it
/// gets there and has at least two edges.
fn row_along(
    long: &Edge,
    [first, last]: [Corner; 2],
    paths: &FxHashMap<Corner, Vec<Path<'_>>>,
    relative_reach: f32,
) -> Option<EdgeChain> {
    let [start, end] = long.ends();
    let chord = (end - start).try_normalize()?;
    let reach = relative_reach * long.length();

    let mut corner = first;
    let mut points = vec![start];
    let mut joints = Vec::new();
    for pieces in 1..=MAX_PIECES {
        let here = points[points.len() - 1];
        // The next edge must advance along `long`, have its patch on the other side, and end
        // nearby.
        let leads_on = |path: &&Path<'_>| {
            let there = path.far_end();
            // Skip the long edge's own patch: if that is narrow, its other sides also run along the
            // edge.
            path.edge.patch != long.patch
                && (there - here).dot(chord) > 0.0
                && long.faces(path.edge)
                && long.distance_to(there) < reach
        };
        let path = paths
            .get(&corner)?
            .iter()
            .take(MAX_CANDIDATES)
            .find(leads_on)?;
        path.extend(&mut points);
        corner = path.far_corner;

        if corner == last {
            let joined = Edge {
                points,
                ..*path.edge
            };
            return (pieces > 1).then_some(EdgeChain {
                joined,
                pieces,
                joints,
            });
        }
        joints.push(path.far_end());
    }
    None
}

/// Classifies the crack between `long` and the chain beside it. Returns `None` if their vertices
/// are identical, which makes the T-junction watertight.
fn crack_between(long: &Edge, row: EdgeChain) -> Option<Crack> {
    let width = long.gap_to(&row.joined);
    let is_cut_alike = long.segments() == row.joined.segments();
    if is_cut_alike && width == 0.0 {
        return None;
    }

    let is_rounding =
        is_cut_alike && width <= long.tolerance(&row.joined) + COORDINATE_ROUNDING * long.length();
    let kind = if is_rounding {
        CrackKind::Rounding
    } else {
        CrackKind::Levels
    };
    Some(Crack {
        kind,
        edges: [long.clone(), row.joined],
        width,
        pieces: row.pieces,
    })
}
