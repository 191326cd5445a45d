//! Finds outer levels that have the right values but are written to the wrong elements of `gl_TessLevelOuter`. Every
//! permutation of the shader's levels is tested for one that makes all shared edges agree.

use diagnostics::finding::Level;
use diagnostics::{Diagnostic, Report, Result};
use gl_types::{Domain, LevelSlot, Stage};
use glam::Vec3;
use inspect::analysis::cracks::{self, CrackKind};
use inspect::analysis::weld::Welder;
use inspect::analysis::{lattice, levels};
use inspect::probe::DrawProbe;
use rustc_hash::FxHashMap;

use super::commands;

/// A patch's index, and the index of the outer level that subdivides one of its edges.
type Side = (usize, usize);

/// Returns every permutation of `0..count`, starting with the identity.
fn permutations(count: usize) -> Vec<Vec<usize>> {
    let Some(last) = count.checked_sub(1) else {
        return vec![Vec::new()];
    };
    let with_last = |order: Vec<usize>| {
        (0..count)
            .rev()
            .map(move |place| [&order[..place], &[last], &order[place..]].concat())
    };
    permutations(last).into_iter().flat_map(with_last).collect()
}

/// Returns the pairs of patch edges whose end points coincide.
fn shared_edges(draw: &DrawProbe<'_>, domain: Domain) -> Result<Vec<[Side; 2]>> {
    // The ends of each edge, in the order of `gl_TessLevelOuter`. They index a lattice, which samples the patch at
    // thirds, so 3 means a coordinate of 1.
    let ends: &[[(usize, usize); 2]] = match domain {
        Domain::Quads => &[
            [(0, 0), (0, 3)],
            [(0, 0), (3, 0)],
            [(3, 0), (3, 3)],
            [(0, 3), (3, 3)],
        ],
        _ => &[[(0, 0), (0, 3)], [(0, 0), (3, 0)], [(3, 0), (0, 3)]],
    };
    let lattices = lattice::of_draw(draw)?;
    let reach = lattices
        .iter()
        .map(|lattice| lattice.at(0, 0).length())
        .fold(0.0, f32::max);
    // Points count as one if they differ only by rounding, which grows with the distance from the origin and the eye.
    let mut welder = Welder::new(2e-5 * (reach + draw.matrices.eye_distance()));

    let mut open: FxHashMap<[u32; 2], Side> = FxHashMap::default();
    let mut shared = Vec::new();
    for lattice in lattices.iter() {
        for (side, ends) in ends.iter().enumerate() {
            let points: [Vec3; 2] = ends.map(|(u, v)| lattice.at(u, v));
            let mut corners = points.map(|point| welder.index(point));
            corners.sort_unstable();
            // An edge that has collapsed to a point, as at a pole, is not shared.
            if corners[0] != corners[1] {
                shared.extend(
                    open.insert(corners, (lattice.patch, side))
                        .map(|other| [other, (lattice.patch, side)]),
                );
            }
        }
    }
    Ok(shared)
}

pub fn find(draw: &DrawProbe<'_>, report: &mut Report) -> Result<()> {
    let search = cracks::search(draw.probe)?;
    let is_cracked = search
        .cracks
        .iter()
        .any(|crack| crack.kind == CrackKind::Levels && crack.edges[0].patch.draw == draw.call.id);
    if !is_cracked || !draw.has(Stage::Control) {
        return Ok(());
    }
    let Some(tessellation) = draw.tessellation() else {
        return Ok(());
    };

    let levels = levels::of_draw(draw)?;
    let edges = shared_edges(draw, tessellation.domain)?;
    // Counts the shared edges whose levels differ by more than rounding, if each side took level `order[side]`.
    let cracks_with = |order: &[usize]| {
        let level = |(patch, side): Side| levels[patch].value(LevelSlot::Outer(order[side]));
        edges
            .iter()
            .filter(|[one, other]| (level(*one) - level(*other)).abs() > 1e-4 * level(*one))
            .count()
    };

    // A permutation can fit by chance if all patches have the same levels, or if only one edge is shared.
    let sides = if tessellation.domain == Domain::Quads {
        4
    } else {
        3
    };
    let of_patch = |patch: usize| {
        (0..sides)
            .map(|side| levels[patch].value(LevelSlot::Outer(side)))
            .collect::<Vec<_>>()
    };
    let varies = edges
        .iter()
        .any(|[one, other]| of_patch(one.0) != of_patch(other.0));

    let permutations = permutations(sides);
    let cracks = cracks_with(&permutations[0]);
    if cracks == 0 || !varies || edges.len() < 2 {
        return Ok(());
    }
    let Some(fix) = permutations.iter().find(|order| cracks_with(order) == 0) else {
        return Ok(());
    };

    let finding = Level::Misplaced {
        cracked_edges: cracks,
        shared_edges: edges.len(),
        order: fix.clone(),
    };
    let (first_patch, _) = edges[0][0];
    let command = commands::trace(draw)
        .with("--patch", first_patch)
        .with("--stage", "tcs");
    let place = levels::span_of(draw, LevelSlot::Outer(0));
    report.push(Diagnostic::new(finding, &place).shown_by(command));
    Ok(())
}

#[cfg(test)]
mod tests {
    use testing::Folder;
    use testing::samples::HILLS;

    #[test]
    fn levels_that_start_at_their_own_corner_are_misplaced() {
        let folder = Folder::with(HILLS);
        folder.assert_sound();

        folder.edit(
            "s.tesc",
            "gl_TessLevelOuter[edge] =",
            "gl_TessLevelOuter[(edge + 1) % 3] =",
        );
        folder.assert_leads_with("levels-misplaced");
    }
}
