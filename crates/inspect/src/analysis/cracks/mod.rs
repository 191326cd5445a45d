//! Finds cracks: places where the edges of neighbouring patches do not coincide.
//!
//! A shared edge is watertight if both patches use the same control points for it, subdivide it in
//! the same way, and evaluate it with the same arithmetic. The search has three steps:
//! - `seams` collects the edges that have no bit-identical partner;
//! - `pairing` matches those that were evidently meant to coincide;
//! - `junctions` finds those that meet a chain of shorter edges, at T-junctions.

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

/// The result of searching all the patch edges of a frame for cracks.
pub struct CrackSearch {
    /// The cracks found, sorted by patch.
    pub cracks: Vec<Crack>,
    /// The draws whose final positions were all captured during the search, and were all finite.
    pub finite_draws: FxHashSet<DrawId>,
}

#[derive(PartialEq, Eq, Hash)]
struct SearchOfFrame;

/// Searches the frame for cracks. The result is cached.
pub fn search(probe: &Probe<'_>) -> Result<Rc<CrackSearch>> {
    probe.cached_for_frame(SearchOfFrame, || {
        let mut seams = seams::Seams::default();
        for draw in probe.draws() {
            seams.add(&draw)?;
        }

        let cracks = among(probe, seams.open.into_values().collect())?;
        Ok(Rc::new(CrackSearch {
            cracks,
            finite_draws: seams.finite_draws,
        }))
    })
}

/// Finds the cracks among `edges`, from which bit-identical pairs have already been removed.
fn among(probe: &Probe<'_>, mut edges: Vec<Edge>) -> Result<Vec<Crack>> {
    // Ignore edges barely longer than their rounding error. They have collapsed to a point, as at
    // the pole of a sphere.
    edges.retain(|edge| edge.length() > 4.0 * edge.rounding());
    edges.sort_by_key(|edge| (edge.patch, edge.side));

    let tolerance = edges.iter().map(Edge::rounding).fold(0.0, f32::max);
    let mut corners = Welder::new(tolerance);
    let mut cracks = pairing::take_pairs(&mut edges, &mut corners, tolerance);
    cracks.extend(junctions::find(&edges, &mut corners, |edge| {
        seams::curve_of(probe, edge)
    })?);

    cracks.sort_by_key(|crack| (crack.edges[0].patch, crack.edges[1].patch.index));
    Ok(cracks)
}
