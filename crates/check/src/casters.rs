//! Compares a shadow pass with the eye's view of the same scene.
//!
//! A *caster* is a draw of patches into a depth texture that a later draw, a *receiver*, samples.

use diagnostics::finding::Surface;
use diagnostics::{Diagnostic, Report, Result};
use gl_types::{LevelSlot, Stage, Tessellation};
use inspect::analysis::levels;
use inspect::analysis::space::{self, Space};
use inspect::probe::DrawProbe;
use inspect::{CapturePoint, Probe};
use rustc_hash::FxHashMap;
use scene::{DrawId, MAIN_CAMERA, Resource, Values};

use crate::commands;
use crate::culling::kept_patches;

/// The most casters that are compared. Each costs a replay of the passes before it.
const MAX_CASTERS: usize = 8;

pub fn find(probe: &Probe<'_>, report: &mut Report) -> Result<()> {
    let scene = probe.scene();
    let mut readers: FxHashMap<Resource, Vec<DrawId>> = FxHashMap::default();
    for call in probe.renderer.calls() {
        for sampled in call.program().sampled(probe.inputs.values) {
            readers
                .entry(scene.storage_of(sampled.bound.texture))
                .or_default()
                .push(call.id);
        }
    }

    let mut compared = 0;
    for caster in probe.draws() {
        let depth = caster
            .call
            .draw
            .target
            .and_then(|target| scene.targets[target].depth_texture());
        let receivers = depth.and_then(|texture| readers.get(&scene.storage_of(texture)));
        let (Some(receivers), Some(tessellation)) = (receivers, caster.tessellation()) else {
            continue;
        };
        if compared == MAX_CASTERS {
            break;
        }
        if has_view_of_eye(&caster)? {
            continue;
        }
        compared += 1;

        report.extend(culled_by_eye(&caster, tessellation)?.map(|finding| caster.claim(finding)));
        let is_same_surface = |&&id: &&DrawId| {
            let call = probe.renderer.call(id);
            id > caster.call.id
                && std::ptr::eq(call.mesh, caster.call.mesh)
                && call.draw.state.model == caster.call.draw.state.model
                && call.counts() == caster.call.counts()
                && has_same_buffers(probe, id, caster.call.id)
        };
        if let Some(&receiver) = receivers.iter().find(is_same_surface) {
            report.extend(
                different_levels(&caster, &probe.draw(receiver))?
                    .map(|finding| caster.claim(finding)),
            );
        }
    }
    Ok(())
}

/// Whether two draws share a buffer of vertices, or neither has one.
fn has_same_buffers(probe: &Probe<'_>, one: DrawId, other: DrawId) -> bool {
    let scene = probe.scene();
    let [one, other] =
        [one, other].map(|draw| &scene.vertex_sources[scene.draws[draw].sources].attributes);
    (one.is_empty() && other.is_empty())
        || one
            .iter()
            .any(|own| other.iter().any(|theirs| own.buffer == theirs.buffer))
}

/// Whether a draw sees what the eye does, as a depth pre-pass or a G-buffer pass does.
fn has_view_of_eye(draw: &DrawProbe<'_>) -> Result<bool> {
    let own = &draw.call.draw.state;
    let main = &draw.probe.scene().cameras[MAIN_CAMERA].state;
    if own.camera != MAIN_CAMERA || own.look_at != main.look_at {
        return Ok(false);
    }
    let has_colors = draw
        .call
        .draw
        .target
        .is_some_and(|target| draw.probe.scene().targets[target].draw_buffers() > 0);
    Ok(has_colors || !matches!(space::at(draw, CapturePoint::Final)?, Space::Given { .. }))
}

/// Widens the eye's view, while the light's stays as it is, and counts the discarded patches that come back.
fn culled_by_eye(caster: &DrawProbe<'_>, tessellation: Tessellation) -> Result<Option<Diagnostic>> {
    let patches = levels::of_draw(caster)?;
    let is_culled = |index: &usize| {
        patches
            .get(*index)
            .is_some_and(|patch| patch.is_culled(tessellation.domain))
    };
    if !caster.has(Stage::Control) || !(0..patches.len()).any(|index| is_culled(&index)) {
        return Ok(None);
    }

    let values = caster.probe.inputs.values;
    let wider = Values {
        zoom: values.zoom / 20.0,
        ..values.clone()
    };
    let probe = caster.probe.with_values(&wider);
    let mut moved = probe.draw(caster.call.id);
    // Where the light's matrix is given some other way, the draw's own matrices are the eye's.
    if !matches!(space::at(caster, CapturePoint::Final)?, Space::Given { .. }) {
        moved = moved.with_matrices(caster.matrices);
    }

    let returned: Vec<usize> = kept_patches(&moved, tessellation.domain)?
        .into_iter()
        .filter(is_culled)
        .collect();
    Ok(returned.first().map(|&first| {
        let finding = Surface::CasterCulled {
            patches: returned.len() as u64,
            first: caster.patch_name(first),
        };
        at_patch(caster, finding, LevelSlot::Outer(0), first)
    }))
}

/// Compares the levels of the patches that both draws keep.
fn different_levels(
    caster: &DrawProbe<'_>,
    receiver: &DrawProbe<'_>,
) -> Result<Option<Diagnostic>> {
    let (Some(own), Some(theirs)) = (caster.tessellation(), receiver.tessellation()) else {
        return Ok(None);
    };
    if own.domain != theirs.domain {
        return Ok(None);
    }
    let highest = caster.call.device().limits.max_tess_level;
    let [cast, received] = [levels::of_draw(caster)?, levels::of_draw(receiver)?];

    let mut differences =
        cast.iter()
            .zip(received.iter())
            .enumerate()
            .filter_map(|(index, (one, other))| {
                if one.is_discarded(own.domain) || other.is_discarded(own.domain) {
                    return None;
                }
                let segments = |slot: LevelSlot| {
                    [
                        one.effective(slot, own, highest),
                        other.effective(slot, theirs, highest),
                    ]
                };
                let slot = own
                    .domain
                    .levels()
                    .iter()
                    .copied()
                    .find(|&slot| segments(slot)[0] != segments(slot)[1])?;
                Some((index, slot, segments(slot)))
            });
    Ok(differences.next().map(|(first, slot, segments)| {
        let finding = Surface::CasterLevels {
            patches: 1 + differences.count() as u64,
            first: caster.patch_name(first),
            segments,
            receiver: receiver.span().clone(),
        };
        at_patch(caster, finding, slot, first)
    }))
}

fn at_patch(caster: &DrawProbe<'_>, finding: Surface, slot: LevelSlot, patch: usize) -> Diagnostic {
    let per_instance = caster.call.patches().max(1) as usize;
    let command = commands::trace(caster)
        .with("--instance", patch / per_instance)
        .with("--patch", patch % per_instance);
    Diagnostic::new(finding, &levels::span_of(caster, slot)).shown_by(command)
}
