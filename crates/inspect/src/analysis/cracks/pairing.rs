//! Pairs up the edges that have no bit-identical partner, and classifies the crack between each
//! pair.
//!
//! Two edges are classified by the first rule that fits them. Distances are fractions of an edge's
//! length.
//!
//! 1. Their vertices agree to within rounding error: `Rounding`.
//! 2. They have the same endpoints and are subdivided differently, and they either have the same
//!    control points or stay within twice `SAME_CURVE` of each other: `Levels`.
//! 3. They have the same endpoints and are subdivided alike, and they either have the same control
//!    points or stay within `SAME_CURVE` of each other: `Gap`.
//! 4. They have the same endpoints, are in one draw, and form a slit narrower than `SLIT`: `Gap`.
//! 5. They have the same control points but different endpoints: `Gap`. If they belong to different
//!    draws, they must also stay within `ONLY_CORNERS` of each other.
//!
//! Between patches of one draw that have no control points to compare, such as one-vertex patches,
//! `ONLY_CORNERS` replaces `SAME_CURVE` in rules 2 and 3.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::Edge;
use super::crack::{Crack, CrackKind, MAX_CANDIDATES};
use crate::analysis::weld::Welder;

/// Two edges with the same endpoints are taken to be the same curve if they deviate by less than
/// this fraction of their length.
const SAME_CURVE: f32 = 0.05;
/// The deviation allowed, as a fraction of length, between two edges of one draw that form a slit,
/// as when one patch has a misplaced control point.
const SLIT: f32 = 0.25;
/// The distance allowed between two edges, as a fraction of their length, when there is only one
/// kind of evidence: shared endpoints with no known control points, or shared control points in
/// different draws.
const ONLY_CORNERS: f32 = 0.4;

/// A decision that two edges were meant to coincide.
struct Match {
    kind: CrackKind,
    /// How much the edges differ. An edge with several matches is paired with the one that differs
    /// least.
    dissimilarity: f32,
}

/// Removes from `edges` the pairs that were meant to coincide, and returns their cracks. There are
/// three rounds, from the strongest evidence to the weakest: matching vertices, matching endpoints,
/// and matching control points. `corners` welds the endpoints to within `tolerance`.
pub fn take_pairs(edges: &mut Vec<Edge>, corners: &mut Welder, tolerance: f32) -> Vec<Crack> {
    let mut ends = |edge: &Edge| {
        let [one, other] = edge.ends().map(|end| corners.index(end));
        (edge.view, one.min(other), one.max(other))
    };
    let mut middles = Welder::new(tolerance);

    // Edges with equal ends, segment counts and mean points are candidates for equal vertices.
    let same_points = |edge: &Edge| Some((ends(edge), edge.segments(), middles.index(edge.mean())));
    let mut cracks = take_matches(edges, same_points, match_by_points);

    let same_ends = |edge: &Edge| Some(ends(edge));
    cracks.extend(take_matches(edges, same_ends, match_by_ends));

    let same_control_points = |edge: &Edge| Some((edge.view, edge.identity.edge?));
    cracks.extend(take_matches(
        edges,
        same_control_points,
        match_by_control_points,
    ));
    cracks
}

/// Calls `judge` on pairs of edges with equal keys. Then removes the matching pairs from `edges`,
/// best match first, and returns their cracks.
fn take_matches<K: Hash + Eq>(
    edges: &mut Vec<Edge>,
    mut key_of: impl FnMut(&Edge) -> Option<K>,
    judge: fn(&Edge, &Edge) -> Option<Match>,
) -> Vec<Crack> {
    let mut by_key: FxHashMap<K, Vec<usize>> = FxHashMap::default();
    let mut matches: Vec<(Match, [usize; 2])> = Vec::new();
    for (index, edge) in edges.iter().enumerate() {
        let Some(key) = key_of(edge) else { continue };
        let earlier = by_key.entry(key).or_default();
        for &other in earlier.iter().rev().take(MAX_CANDIDATES) {
            if let Some(found) = judge(&edges[other], edge) {
                matches.push((found, [other, index]));
            }
        }
        earlier.push(index);
    }
    matches.sort_by(|(one, _), (other, _)| one.dissimilarity.total_cmp(&other.dissimilarity));

    let mut unpaired: Vec<Option<Edge>> = edges.drain(..).map(Some).collect();
    let mut cracks = Vec::new();
    for (found, pair) in matches {
        let are_free = pair.iter().all(|&index| unpaired[index].is_some());
        if are_free && let [Some(one), Some(other)] = pair.map(|index| unpaired[index].take()) {
            cracks.push(Crack {
                kind: found.kind,
                width: one.gap_to(&other),
                edges: [one, other],
                pieces: 1,
            });
        }
    }
    edges.extend(unpaired.into_iter().flatten());
    cracks
}

/// Matches two edges whose vertices all agree to within rounding error.
fn match_by_points(a: &Edge, b: &Edge) -> Option<Match> {
    let gap = a.gap_to(b);
    (gap <= a.tolerance(b)).then_some(Match {
        kind: CrackKind::Rounding,
        dissimilarity: gap,
    })
}

/// Matches two edges with the same endpoints, if their control points or shapes show that they are
/// meant to be the same curve.
fn match_by_ends(a: &Edge, b: &Edge) -> Option<Match> {
    let tolerance = a.tolerance(b);
    let ends_meet = a.ends().iter().all(|end| {
        b.ends()
            .iter()
            .any(|near| end.distance(*near) <= 2.0 * tolerance)
    });
    let same_draw = a.patch.draw == b.patch.draw;
    let same_instance = same_draw && a.instance == b.instance;
    // The same patch in another draw or instance, as in a second pass, is not a neighbour.
    let is_drawn_twice = !same_instance && a.patch_center.distance(b.patch_center) <= tolerance;
    if !ends_meet || is_drawn_twice {
        return None;
    }

    let same_patch = a.patch == b.patch;
    let are_patches_of_one_draw = same_draw && !same_patch;
    let both_have_control_points = a.identity.edge.is_some() && b.identity.edge.is_some();
    let neither_has_control_points = a.identity.edge.is_none() && b.identity.edge.is_none();
    let same_control_points = both_have_control_points && a.identity.edge == b.identity.edge;

    // A single-segment edge lies on any curve with the same endpoints, so its shape proves nothing.
    // Rely on the control points instead, where they are known.
    let one_is_straight = a.segments().min(b.segments()) == 1;
    let shape_can_tell = !(same_draw && both_have_control_points && one_is_straight);

    let deviation = a.deviation_from(b) / a.length().max(b.length());
    let allowed = if are_patches_of_one_draw && neither_has_control_points {
        ONLY_CORNERS
    } else {
        SAME_CURVE
    };
    let found = |kind: CrackKind| {
        Some(Match {
            kind,
            dissimilarity: deviation,
        })
    };

    if a.is_subdivided_differently(b) {
        // Allow twice the deviation, since different subdivisions of one curve lie further apart.
        if same_control_points || (shape_can_tell && deviation < 2.0 * allowed) {
            return found(CrackKind::Levels);
        }
    } else if same_control_points || (!same_patch && deviation < allowed) {
        return found(CrackKind::Gap);
    }

    // Edges too far apart to be the same curve are still a crack if they form a narrow slit.
    let may_be_slit = are_patches_of_one_draw && shape_can_tell && deviation < SLIT;
    if may_be_slit && a.forms_slit_with(b) {
        return found(CrackKind::Gap);
    }
    None
}

/// Matches two edges with the same control points, unless they seem to belong to separate objects:
/// copies of one patch, or distant edges in different draws.
fn match_by_control_points(a: &Edge, b: &Edge) -> Option<Match> {
    let gap = a.gap_to(b);
    let are_copies = a.identity.patch == b.identity.patch;
    let belong_together = a.patch.draw == b.patch.draw || gap < ONLY_CORNERS * a.length();
    (belong_together && !are_copies).then_some(Match {
        kind: CrackKind::Gap,
        dissimilarity: gap,
    })
}
