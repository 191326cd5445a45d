//! Reports cracks between patches: one finding per kind of crack and program, with a count.
//!
//! A crack is a shared edge that its two patches subdivide differently (`Levels`), place apart (`Gap`), or place
//! differently only by rounding (`Rounding`). `inspect` does the search, and this module groups and describes the
//! results.

use diagnostics::finding::{self, EdgeCut, Patches};
use diagnostics::{Diagnostic, Report, Result};
use gl_types::Stage;
use glsl::queries::places;
use inspect::analysis::cracks::{self, Crack, CrackKind, Edge};
use inspect::analysis::levels;
use inspect::probe::{CapturePoint, Probe};
use rustc_hash::FxHashMap;

/// The cracks of one kind in one program.
struct Group<'a> {
    kind: CrackKind,
    /// The crack that the finding describes: the first for mismatched levels, and otherwise the widest.
    example: &'a Crack,
    count: u64,
}

impl<'a> Group<'a> {
    fn add(&mut self, crack: &'a Crack) {
        // The 1% margin stops rounding error from deciding between cracks of nearly equal width.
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
        // Many `Program` lines can share one set of shaders, and so one fault.
        let program = probe
            .renderer
            .call(crack.edges[0].patch.draw)
            .handles
            .pipeline;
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
        report.push(describe(probe, kind, example).times(count));
    }
    Ok(())
}

/// Returns the kinds to report a crack under. A gap whose edges are also subdivided differently counts as both.
fn kinds_of(crack: &Crack) -> Vec<CrackKind> {
    let [one, other] = &crack.edges;
    match crack.kind {
        CrackKind::Gap if one.is_subdivided_differently(other) => {
            vec![CrackKind::Gap, CrackKind::Levels]
        }
        kind => vec![kind],
    }
}

fn patch_name(probe: &Probe<'_>, edge: &Edge) -> String {
    probe.draw(edge.patch.draw).patch_name(edge.patch.index)
}

/// Returns the patches on the two sides of a crack.
fn patches_beside(probe: &Probe<'_>, crack: &Crack) -> Patches {
    let [one, other] = &crack.edges;
    let name = |edge: &Edge| patch_name(probe, edge);
    if one.patch == other.patch {
        Patches::TwoSidesOf(name(one))
    } else if one.patch.draw == other.patch.draw {
        Patches::OfOneDraw([one, other].map(name))
    } else {
        Patches::OfTwoDraws(
            [one, other].map(|edge| (name(edge), probe.draw(edge.patch.draw).span().clone())),
        )
    }
}

fn cut_of(edge: &Edge) -> EdgeCut {
    EdgeCut {
        slot: edge.slot(),
        level: edge.level,
        segments: edge.segments(),
    }
}

/// Builds the diagnostic for a crack, located at the line that sets the edge's level or computes its positions.
fn describe(probe: &Probe<'_>, kind: CrackKind, crack: &Crack) -> Diagnostic {
    let [edge, other] = &crack.edges;
    let draw = probe.draw(edge.patch.draw);
    let patches = patches_beside(probe, crack);
    let width = crack.width;

    let finding = match kind {
        // One long edge lies along several shorter ones.
        CrackKind::Levels if crack.pieces > 1 => finding::Crack::TJunction {
            patch: patch_name(probe, edge),
            cut: cut_of(edge),
            short_edges: crack.pieces,
            short_segments: other.segments(),
        },
        CrackKind::Levels => finding::Crack::Levels {
            patches,
            cuts: [edge, other].map(cut_of),
            has_control_shader: draw.has(Stage::Control),
        },
        CrackKind::Gap => finding::Crack::Gap {
            patches,
            width,
            edge_length: edge.length(),
        },
        CrackKind::Rounding => finding::Crack::Rounding { patches, width },
    };
    let place = match kind {
        CrackKind::Levels => levels::span_of(&draw, edge.slot()),
        CrackKind::Gap | CrackKind::Rounding => places::built_in(
            CapturePoint::BeforeGeometry.shader(draw.translation()),
            "gl_Position",
            None,
        ),
    };
    draw.claim(Diagnostic::new(finding, &place))
        .in_patch(edge.patch.index)
}

#[cfg(test)]
mod tests;
