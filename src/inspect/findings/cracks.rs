//! Cracks between patches: one finding of each kind for each program, with a count.

use rustc_hash::FxHashMap;

use crate::{
    diagnostic::{Code, Diagnostic, Report, Result, counted, rounded},
    gl_types::Stage,
    inspect::{
        analysis::{
            cracks::{self, Crack, CrackKind, Edge},
            levels,
        },
        probe::{CapturePoint, Probe},
    },
};

/// The cracks of one kind in one program.
struct Group<'a> {
    kind: CrackKind,
    /// The one that is described: the first crack of levels, or else the widest.
    example: &'a Crack,
    count: u64,
}

impl<'a> Group<'a> {
    fn add(&mut self, crack: &'a Crack) {
        // A margin keeps rounding from choosing among cracks that are as good as equal.
        let is_wider = crack.width > 1.01 * self.example.width;
        if is_wider && self.kind != CrackKind::Levels {
            self.example = crack;
        }
        self.count += 1;
    }
}

pub fn find(probe: &Probe<'_>, report: &mut Report) -> Result<()> {
    let search = cracks::search(probe)?;

    let mut groups: Vec<Group<'_>> = Vec::new();
    let mut group_indices = FxHashMap::default();
    for crack in &search.cracks {
        let program = probe.scene().draws[crack.edges[0].patch.draw].program;
        for kind in kinds_of(crack) {
            let index = *group_indices.entry((program, kind)).or_insert_with(|| {
                groups.push(Group {
                    kind,
                    example: crack,
                    count: 0,
                });
                groups.len() - 1
            });
            groups[index].add(crack);
        }
    }

    for Group {
        kind,
        example,
        count,
    } in groups
    {
        let problem = match kind {
            CrackKind::Levels if example.pieces > 1 => t_junction(probe, example),
            CrackKind::Levels => unlike_levels(probe, example),
            CrackKind::Gap => gap(probe, example),
            CrackKind::Rounding => rounding(probe, example),
        };
        report.push(problem.times(count));
    }
    Ok(())
}

/// A gap between edges that are also cut differently is two faults.
fn kinds_of(crack: &Crack) -> Vec<CrackKind> {
    let [one, other] = &crack.edges;
    match crack.kind {
        CrackKind::Gap if one.is_cut_unlike(other) => vec![CrackKind::Gap, CrackKind::Levels],
        kind => vec![kind],
    }
}

fn patch_name(probe: &Probe<'_>, edge: &Edge) -> String {
    probe.draw(edge.patch.draw).patch_name(edge.patch.index)
}

/// The patches on the two sides of a crack, in words.
fn neighbours(probe: &Probe<'_>, crack: &Crack) -> String {
    let [one, other] = &crack.edges;
    let first = patch_name(probe, one);
    let second = patch_name(probe, other);

    if one.patch == other.patch {
        format!("two sides of patch {first}")
    } else if one.patch.draw == other.patch.draw {
        format!("patches {first} and {second}")
    } else {
        let first_draw = probe.draw(one.patch.draw).span().brief();
        let second_draw = probe.draw(other.patch.draw).span().brief();
        format!("patch {first} of {first_draw} and patch {second} of {second_draw}")
    }
}

/// A problem at the line that sets an edge's level.
fn at_level(probe: &Probe<'_>, edge: &Edge, message: String) -> Diagnostic {
    let place = levels::span_of(&probe.draw(edge.patch.draw), edge.slot());
    Diagnostic::new(Code::CrackLevels, message).at(&place)
}

/// A problem at the line that places an edge's points.
fn at_position(probe: &Probe<'_>, edge: &Edge, code: Code, message: String) -> Diagnostic {
    let translation = probe.draw(edge.patch.draw).translation();
    let shader = CapturePoint::BeforeGeometry.shader(translation);
    Diagnostic::new(code, message).at(&shader.span_of_built_in("gl_Position", None))
}

fn t_junction(probe: &Probe<'_>, crack: &Crack) -> Diagnostic {
    let [long, row] = &crack.edges;
    let patch = patch_name(probe, long);
    let pieces = crack.pieces;
    let own_cut = counted(long.segments() as u64, "segment");
    let level = format!("{} = {}", long.slot(), rounded(long.level));
    let their_cut = if row.segments() == long.segments() {
        format!("{} at other places", row.segments())
    } else {
        row.segments().to_string()
    };

    let message = format!(
        "an edge of patch {patch} lies along {pieces} shorter ones, a T-junction: it is cut into \
         {own_cut} ({level}), and they into {their_cut}"
    );
    let help = "use `equal_spacing`, and give each short edge a whole share of the long one's \
                level, in proportion to its length";
    at_level(probe, long, message).help(help)
}

fn unlike_levels(probe: &Probe<'_>, crack: &Crack) -> Diagnostic {
    let [one, other] = &crack.edges;

    let needs_every_digit = rounded(one.level) == rounded(other.level);
    let [first, second] = [one, other].map(|edge| {
        let level = if needs_every_digit {
            edge.level.to_string()
        } else {
            rounded(edge.level)
        };
        format!("{} = {level}", edge.slot())
    });
    let how = if one.segments() == other.segments() {
        format!(
            "its {} at different places",
            counted(one.segments() as u64, "segment")
        )
    } else {
        format!(
            "it into {} and {} segments",
            one.segments(),
            other.segments()
        )
    };

    let neighbours = neighbours(probe, crack);
    let message = format!("{neighbours} share an edge, but cut {how} ({first}, {second})");
    let help = if probe.draw(one.patch.draw).has(Stage::Control) {
        "compute an edge's level from that edge's own vertices, in a way that their order cannot \
         change"
    } else {
        "give the edges that meet the same level in `OuterLevels`"
    };
    at_level(probe, one, message).help(help)
}

fn gap(probe: &Probe<'_>, crack: &Crack) -> Diagnostic {
    let edge = &crack.edges[0];
    let neighbours = neighbours(probe, crack);
    let width = rounded(crack.width);
    let percent = rounded((100.0 * crack.width / edge.length()).round().max(0.1));

    let message = format!(
        "{neighbours} share an edge, but end up {width} apart along it ({percent}% of its length)"
    );
    let help = "on an edge, use only what both patches have: look for split normals or texture \
                coordinates, or for an offset that depends on `gl_TessCoord` or the patch";
    at_position(probe, edge, Code::CrackGap, message).help(help)
}

fn rounding(probe: &Probe<'_>, crack: &Crack) -> Diagnostic {
    let neighbours = neighbours(probe, crack);
    let width = rounded(crack.width);

    let message = format!(
        "{neighbours} agree on their shared edge only to within {width}, so a pixel may now and \
         then show through"
    );
    let help = "for an exact match, compute the edge from both sides with the same operations in \
                the same order, and mark the result `precise`";
    at_position(probe, &crack.edges[0], Code::CrackRounding, message).help(help)
}
