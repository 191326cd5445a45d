//! Pairs up the edges that had no exact twin, and says what is wrong with each pair.
//!
//! Neighbours stay closed if they get the same control points, cut their edge the same way, and
//! compute it with the same arithmetic. Breaking the second rule is `crack-levels`; the first or
//! third, `crack-gap`, or `crack-rounding` where the difference is only in the last bits.

use std::hash::Hash;

use glam::Vec3;
use rustc_hash::FxHashMap;

use super::{LEVEL_NAMES, Probe, edge::Edge, junctions, seams::Seams, weld::Welder};
use crate::{
    diagnostic::{Code, Diagnostic, Report, counted, rounded},
    shader::Stage,
};

/// Edges with the same ends are meant as one curve if they stay within this share of their length.
const SAME_CURVE: f32 = 0.05;
/// The same for two edges of one draw that form a slit, as when one patch has a control point out
/// of place.
const SLIT: f32 = 0.25;
/// The same where there is less to go on: for edges that have no control points, or that are in
/// different draws.
const ONLY_CORNERS: f32 = 0.4;
/// How many edges with the same ends each is compared with. It keeps the work linear.
pub(super) const CANDIDATES: usize = 32;

pub struct Crack {
    pub code: Code,
    pub edges: [Edge; 2],
    /// How far apart they get, in world units.
    pub width: f32,
    /// How many patches the second edge is of: more than one at a T-junction.
    pub pieces: usize,
}

/// Takes pairs out of `edges`: of those with the same key, each goes with the one that `judge`
/// ranks lowest.
fn pair_up<K: Hash + Eq>(
    edges: &mut Vec<Edge>,
    cracks: &mut Vec<Crack>,
    mut key: impl FnMut(&Edge) -> Option<K>,
    judge: impl Fn(&Edge, &Edge) -> Option<(f32, Code)>,
) {
    let mut waiting: FxHashMap<K, Vec<usize>> = FxHashMap::default();
    let mut candidates = Vec::new();
    for (index, edge) in edges.iter().enumerate() {
        let Some(key) = key(edge) else { continue };
        let earlier = waiting.entry(key).or_default();
        let judged = earlier
            .iter()
            .rev()
            .take(CANDIDATES)
            .filter_map(|&other| Some((judge(&edges[other], edge)?, [other, index])));
        candidates.extend(judged);
        earlier.push(index);
    }
    candidates.sort_by(|a, b| a.0.0.total_cmp(&b.0.0));
    for ((_, code), pair) in candidates {
        if pair.iter().all(|&index| !edges[index].points.is_empty()) {
            let edges = pair.map(|index| std::mem::take(&mut edges[index]));
            cracks.push(Crack {
                code,
                width: edges[0].apart(&edges[1]),
                edges,
                pieces: 1,
            });
        }
    }
    edges.retain(|edge| !edge.points.is_empty());
}

/// What is wrong between two edges whose ends are near, if they are meant as one; and how unlike
/// they are.
fn judge_by_ends(a: &Edge, b: &Edge) -> Option<(f32, Code)> {
    let share = a.stray(b) / a.length().max(b.length());
    let [own, other] = [a, b].map(Edge::ends);
    let ends_meet = own.iter().all(|end| {
        other
            .iter()
            .any(|near| end.distance(*near) <= 2.0 * a.tolerance(b))
    });
    let same_controls = a.controls.is_some() && a.controls == b.controls;
    let is_copy = (a.draw, a.instance) != (b.draw, b.instance)
        && a.centre.distance(b.centre) <= a.tolerance(b);
    let (same_draw, same_patch) = (a.draw == b.draw, (a.draw, a.patch) == (b.draw, b.patch));
    // A straight edge is near any curve with the same ends, so control points decide where they
    // can.
    let other_curve = same_draw
        && a.controls.zip(b.controls).is_some()
        && a.points.len().min(b.points.len()) == 2;
    let reach = if same_draw && !same_patch && a.controls.or(b.controls).is_none() {
        ONLY_CORNERS
    } else {
        SAME_CURVE
    };
    let may_be_slit = same_draw && !same_patch && !other_curve && share < SLIT;
    match a.is_cut_unlike(b) {
        _ if is_copy || !ends_meet => None,
        true if same_controls || (share < 2.0 * reach && !other_curve) => {
            Some((share, Code::CrackLevels))
        }
        false if same_controls || (share < reach && !same_patch) => Some((share, Code::CrackGap)),
        _ if may_be_slit && a.forms_slit_with(b) => Some((share, Code::CrackGap)),
        _ => None,
    }
}

/// The gap between two edges that have the same control points, unless they are of separate
/// objects.
fn judge_by_controls(a: &Edge, b: &Edge) -> Option<(f32, Code)> {
    let are_neighbours = a.patch_controls != b.patch_controls
        && (a.draw == b.draw || a.apart(b) < ONLY_CORNERS * a.length());
    are_neighbours.then(|| (a.apart(b), Code::CrackGap))
}

pub fn find(seams: Seams) -> Vec<Crack> {
    let mut edges: Vec<Edge> = seams
        .open
        .into_values()
        .filter(|edge| edge.length() > 4.0 * edge.tolerance(edge))
        .collect();
    edges.sort_by_key(|edge| (edge.draw, edge.patch, edge.side));
    let widest = edges
        .iter()
        .map(|edge| edge.tolerance(edge))
        .fold(0.0, f32::max);
    let (mut cracks, mut corners, mut middles) =
        (Vec::new(), Welder::new(widest), Welder::new(widest));
    let mut ends = |edge: &Edge| {
        let [a, b] = edge.ends().map(|end| corners.index(end));
        (edge.view, a.min(b), a.max(b))
    };
    let mut middle =
        |edge: &Edge| middles.index(edge.points.iter().sum::<Vec3>() / edge.points.len() as f32);
    let rounding = |a: &Edge, b: &Edge| {
        Some((a.apart(b), Code::CrackRounding)).filter(|found| found.0 <= a.tolerance(b))
    };
    pair_up(
        &mut edges,
        &mut cracks,
        |edge| Some((ends(edge), edge.points.len(), middle(edge))),
        rounding,
    );
    pair_up(
        &mut edges,
        &mut cracks,
        |edge| Some(ends(edge)),
        judge_by_ends,
    );
    pair_up(
        &mut edges,
        &mut cracks,
        |edge| Some((edge.view, edge.controls?)),
        judge_by_controls,
    );
    cracks.extend(junctions::find(&edges, &mut corners));
    cracks.sort_by_key(|crack| {
        (
            crack.edges[0].draw,
            crack.edges[0].patch,
            crack.edges[1].patch,
        )
    });
    cracks
}

impl Probe<'_> {
    /// Every crack that can open, without those of rounding alone.
    pub(super) fn cracks(&self) -> crate::diagnostic::Result<Vec<Crack>> {
        let mut seams = Seams::default();
        for draw in self.draws() {
            self.collect_seams(draw, &self.levels(draw)?, &mut seams)?;
        }
        Ok(find(seams)
            .into_iter()
            .filter(|crack| crack.code != Code::CrackRounding)
            .collect())
    }

    fn neighbours(&self, [a, b]: &[Edge; 2]) -> String {
        let [first, second] = [a, b].map(|edge| self.patch_name(edge.draw, edge.patch));
        match (a.draw == b.draw, a.patch == b.patch) {
            (true, true) => format!("two sides of patch {first}"),
            (true, false) => format!("patches {first} and {second}"),
            _ => format!(
                "patch {first} of {} and patch {second} of {}",
                self.span(a.draw).brief(),
                self.span(b.draw).brief()
            ),
        }
    }

    fn describe_junction(&self, crack: &Crack) -> Diagnostic {
        let [long, short] = &crack.edges;
        let [own, theirs] = [long, short].map(|edge| edge.points.len() as u64 - 1);
        let message = format!(
            "an edge of patch {} lies along {} shorter ones, a T-junction: it is cut into {} ({} \
             = {}), and they into {theirs}{}",
            self.patch_name(long.draw, long.patch),
            crack.pieces,
            counted(own, "segment"),
            LEVEL_NAMES[long.side],
            rounded(long.level),
            if own == theirs {
                " at other places"
            } else {
                ""
            }
        );
        Diagnostic::new(Code::CrackLevels, message)
            .at(&self.level_span(long.draw, long.side))
            .help(
                "use `equal_spacing`, and give each short edge a whole share of the long one's \
                 level, in proportion to its length",
            )
    }

    fn describe(&self, code: Code, crack: &Crack) -> Diagnostic {
        if crack.pieces > 1 && code == Code::CrackLevels {
            return self.describe_junction(crack);
        }
        let ([a, b], neighbours, width) = (
            &crack.edges,
            self.neighbours(&crack.edges),
            rounded(crack.width),
        );
        if code == Code::CrackLevels {
            let alike = rounded(a.level) == rounded(b.level);
            let [first, second] = [a, b].map(|edge| {
                format!(
                    "{} = {}",
                    LEVEL_NAMES[edge.side],
                    if alike {
                        edge.level.to_string()
                    } else {
                        rounded(edge.level)
                    }
                )
            });
            let how = match [a, b].map(|edge| edge.points.len() as u64 - 1) {
                [one, other] if one == other => {
                    format!("its {} at different places", counted(one, "segment"))
                }
                [one, other] => format!("it into {one} and {other} segments"),
            };
            let help = match self.translation(a.draw).shader(Stage::Control) {
                Some(_) => {
                    "compute an edge's level from that edge's own vertices, in a way that their \
                     order cannot change"
                }
                None => "give the edges that meet the same level in `OuterLevels`",
            };
            let problem = Diagnostic::new(
                code,
                format!("{neighbours} share an edge, but cut {how} ({first}, {second})"),
            );
            return problem.at(&self.level_span(a.draw, a.side)).help(help);
        }
        let (message, help) = match code {
            Code::CrackRounding => (
                format!(
                    "{neighbours} agree on their shared edge only to within {width}, so a pixel \
                     may now and then show through"
                ),
                "for an exact match, compute the edge from both sides with the same operations \
                 in the same order, and mark the result `precise`",
            ),
            _ => (
                format!(
                    "{neighbours} share an edge, but end up {width} apart along it ({}% of its \
                     length)",
                    rounded((100.0 * crack.width / a.length()).round().max(0.1))
                ),
                "on an edge, use only what both patches have: look for split normals or texture \
                 coordinates, or for an offset that depends on `gl_TessCoord` or the patch",
            ),
        };
        Diagnostic::new(code, message)
            .at(&self
                .translation(a.draw)
                .last_vertex_shader(false)
                .span_of_built_in("gl_Position", None))
            .help(help)
    }

    /// One finding of each kind for each program, with a count: the first crack of levels, and the
    /// widest gap.
    pub(super) fn crack_findings(&self, cracks: &[Crack], report: &mut Report) {
        let mut worst: Vec<((usize, Code), &Crack, u64)> = Vec::new();
        let mut index = FxHashMap::default();
        for crack in cracks {
            let [a, b] = &crack.edges;
            let also_levels = crack.code == Code::CrackGap && a.is_cut_unlike(b);
            for code in [crack.code]
                .into_iter()
                .chain(also_levels.then_some(Code::CrackLevels))
            {
                let key = (self.renderer.scene().draws[a.draw].program, code);
                let at = *index.entry(key).or_insert(worst.len());
                match worst.get_mut(at) {
                    Some((_, shown, count)) => {
                        *count += 1;
                        *shown = if code != Code::CrackLevels && crack.width > 1.01 * shown.width {
                            crack
                        } else {
                            shown
                        };
                    }
                    None => worst.push((key, crack, 1)),
                }
            }
        }
        worst.into_iter().for_each(|((_, code), crack, count)| {
            report.push(self.describe(code, crack).times(count))
        });
    }
}
