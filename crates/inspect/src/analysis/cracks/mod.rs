//! Finds cracks: places where neighbouring patches do not meet.
//!
//! A shared edge is watertight if both patches get the same control points for it, subdivide it the same way,
//! and compute it with the same arithmetic. `seams` collects the edges that have no bit-identical twin,
//! `pairing` matches up those that should coincide, and `junctions` finds those that meet a chain of shorter
//! edges.

mod crack;
mod edge;
mod hashes;
mod identity;
mod junctions;
mod pairing;
mod seams;

use std::rc::Rc;

use diagnostics::Result;
use rustc_hash::FxHashSet;
use scene::DrawId;

use super::weld::Welder;
use crate::probe::Probe;

pub use crack::{Crack, CrackKind};
pub use edge::Edge;

/// The result of searching every patch edge of a frame for cracks.
pub struct CrackSearch {
    /// The cracks, sorted by patch.
    pub cracks: Vec<Crack>,
    /// The draws whose final positions the search captured in full and found to be all finite.
    pub finite_draws: FxHashSet<DrawId>,
}

#[derive(PartialEq, Eq, Hash)]
struct SearchOfFrame;

pub fn search(probe: &Probe<'_>) -> Result<Rc<CrackSearch>> {
    probe.remember(SearchOfFrame, || {
        let mut seams = seams::Seams::default();
        for draw in probe.draws() {
            seams.add(&draw)?;
        }

        let cracks = among(seams.open.into_values().collect());
        Ok(Rc::new(CrackSearch {
            cracks,
            finite_draws: seams.finite_draws,
        }))
    })
}

/// Finds the cracks among `edges`, of which no two are bit-identical.
fn among(mut edges: Vec<Edge>) -> Vec<Crack> {
    // An edge hardly longer than its rounding error has collapsed to a point, as at a sphere's pole.
    edges.retain(|edge| edge.length() > 4.0 * edge.rounding());
    edges.sort_by_key(|edge| (edge.patch, edge.side));

    let tolerance = edges.iter().map(Edge::rounding).fold(0.0, f32::max);
    let mut corners = Welder::new(tolerance);
    let mut cracks = pairing::take_pairs(&mut edges, &mut corners, tolerance);
    cracks.extend(junctions::find(&edges, &mut corners));

    cracks.sort_by_key(|crack| (crack.edges[0].patch, crack.edges[1].patch.index));
    cracks
}
