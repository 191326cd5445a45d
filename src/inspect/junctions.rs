//! Finds T-junctions, as a quadtree makes them: one edge with a row of shorter ones along it, from
//! end to end.

use rustc_hash::FxHashMap;

use super::{
    cracks::{CANDIDATES, Crack},
    edge::Edge,
    weld::Welder,
};
use crate::diagnostic::Code;

/// The short edges' corners may be this share of the long edge's length away from it.
const REACH: f32 = 0.1;
/// No more short edges than this can match one that is cut at the highest level.
const MOST_PIECES: usize = 64;

/// An edge as seen from one of its ends.
struct Step<'a> {
    edge: &'a Edge,
    is_reversed: bool,
    far_corner: u32,
}

/// The steps that leave each corner, in each view.
type Steps<'a> = FxHashMap<(u64, u32), Vec<Step<'a>>>;

/// The edges that lead along `long` from its first corner to its last, joined as one; and their
/// number.
fn row_along(long: &Edge, [mut corner, goal]: [u32; 2], steps: &Steps) -> Option<(Edge, usize)> {
    let ([start, end], reach) = (long.ends(), REACH * long.length());
    let chord = (end - start).try_normalize()?;
    let mut points = vec![start];
    for pieces in 1..=MOST_PIECES {
        let here = points[points.len() - 1];
        let leads_on = |step: &&Step| {
            let there = step.edge.ends()[usize::from(!step.is_reversed)];
            (there - here).dot(chord) > 0.0
                && long.faces(step.edge)
                && long.distance_to(there) < reach
        };
        let step = steps
            .get(&(long.view, corner))?
            .iter()
            .take(CANDIDATES)
            .find(leads_on)?;
        if step.is_reversed {
            points.extend(step.edge.points.iter().rev().skip(1));
        } else {
            points.extend(&step.edge.points[1..]);
        }
        corner = step.far_corner;
        if corner == goal {
            return (pieces > 1).then_some((
                Edge {
                    points,
                    ..*step.edge
                },
                pieces,
            ));
        }
    }
    None
}

/// Of edges that have no partner, the T-junctions whose two sides have different points.
pub fn find(edges: &[Edge], welder: &mut Welder) -> Vec<Crack> {
    let corners: Vec<[u32; 2]> = edges
        .iter()
        .map(|edge| edge.ends().map(|end| welder.index(end)))
        .collect();
    let mut steps = Steps::default();
    for (edge, &[first, last]) in edges.iter().zip(&corners) {
        for (near, far_corner, is_reversed) in [(first, last, false), (last, first, true)] {
            steps.entry((edge.view, near)).or_default().push(Step {
                edge,
                is_reversed,
                far_corner,
            });
        }
    }
    let junction = |(long, &corners): (&Edge, &[u32; 2])| {
        let (row, pieces) = row_along(long, corners, &steps)?;
        let width = long.apart(&row);
        let code = match long.points.len() == row.points.len() {
            true if width == 0.0 => return None,
            true if width <= long.tolerance(&row) => Code::CrackRounding,
            _ => Code::CrackLevels,
        };
        Some(Crack {
            code,
            edges: [long.clone(), row],
            width,
            pieces,
        })
    };
    edges.iter().zip(&corners).filter_map(junction).collect()
}
