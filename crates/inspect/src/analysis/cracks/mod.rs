//! Finds where neighbouring patches do not meet.
//!
//! Neighbours stay closed if they get the same control points, cut their edge the same way, and
//! compute it with the same arithmetic. `seams` collects the edges that have no exact twin,
//! `pairing` matches up those that were meant as one, and `junctions` those that meet a row of
//! shorter ones.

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

/// What a look at every edge of a frame found.
pub struct CrackSearch {
    /// In the order of their patches.
    pub cracks: Vec<Crack>,
    /// The draws of which the search saw every final position, and all of them finite.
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

/// The cracks among edges of which no two are the same bit for bit.
fn among(mut edges: Vec<Edge>) -> Vec<Crack> {
    // An edge that is hardly longer than its rounding is a point, as at a pole.
    edges.retain(|edge| edge.length() > 4.0 * edge.rounding());
    edges.sort_by_key(|edge| (edge.patch, edge.side));

    let tolerance = edges.iter().map(Edge::rounding).fold(0.0, f32::max);
    let mut corners = Welder::new(tolerance);
    let mut cracks = pairing::take_pairs(&mut edges, &mut corners, tolerance);
    cracks.extend(junctions::find(&edges, &mut corners));

    cracks.sort_by_key(|crack| (crack.edges[0].patch, crack.edges[1].patch.index));
    cracks
}
