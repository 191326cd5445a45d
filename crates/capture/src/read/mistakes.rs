//! The mistakes that show only in a whole frame, or in what came before it.

use diagnostics::finding::HostMistake;
use gl_types::{CompareFunc, PipelineState, ScalarType};
use rustc_hash::{FxHashMap, FxHashSet};

use super::framebuffers::Target;
use super::programs::Current;
use super::uniforms::Set;
use super::{Reader, Recording};
use crate::follow::contexts::ShareGroup;
use crate::follow::uniform_calls;
use crate::frame::{TextureId, Value};
use crate::mistake::{Mistake, Unset};
use crate::names::root_name;

/// What the frame does to each depth buffer.
#[derive(Default)]
pub struct DepthUses {
    /// The first draw that both tests and writes it.
    tested: FxHashMap<TextureId, Mistake>,
    /// Those that the frame clears or fills in some other way.
    reset: FxHashSet<TextureId>,
    /// Whether the frame uploads or copies into what may be a depth texture.
    pub has_other_reset: bool,
}

fn depth_texture(target: &Target) -> Option<TextureId> {
    Some(
        target
            .attachments
            .iter()
            .find(|attachment| attachment.point.has_depth())?
            .texture,
    )
}

pub fn note_depth_reset(recording: &mut Recording, target: &Target) {
    recording.depth_uses.reset.extend(depth_texture(target));
}

pub fn note_draw(reader: &mut Reader<'_, '_>, target: &Target, state: &PipelineState) {
    let Some(texture) = depth_texture(target)
        .filter(|_| state.depth_test && state.depth_mask && !state.rasterizer_discard)
    else {
        return;
    };
    let uses = &mut reader.recording.depth_uses;
    if state.depth_func == CompareFunc::Always {
        uses.reset.insert(texture);
    } else if !uses.reset.contains(&texture) {
        uses.tested.entry(texture).or_insert_with(|| {
            Mistake::new(
                HostMistake::StaleDepth {
                    function: reader.function,
                },
                reader.gl.caller(),
            )
        });
    }
}

/// Suspects a uniform that is 0 and that the program has not been seen to set.
pub fn check_uniform(
    reader: &mut Reader<'_, '_>,
    program: &Current,
    Set {
        object,
        active,
        uniform,
    }: &Set<'_>,
) {
    let Value::Numbers(shape, numbers) = &uniform.value else {
        return;
    };
    let history = object.linked.history.borrow();
    if !history.is_seen_to_first_draw
        || reader.group.has_unseen_uniform_calls
        || numbers.iter().any(|&number| number != 0.0)
    {
        return;
    }
    // The rest of an array or a struct is often left alone, such as the lights that are not in use.
    let name = root_name(&active.name);
    let mut parts = object
        .interface
        .uniforms
        .iter()
        .filter(|other| root_name(&other.name) == name);
    let is_set = parts.any(|part| {
        part.locations
            .iter()
            .any(|location| *location >= 0 && history.set_locations.contains(location))
    });
    if is_set
        || program
            .stages_of(object)
            .any(|stage| stage.usage.initialized.contains(name))
    {
        return;
    }
    let may_be_meant = shape.scalar == ScalarType::Bool
        || program
            .stages_of(object)
            .all(|stage| !stage.usage.factors.contains(name));
    reader.suspect(
        HostMistake::UnsetUniform {
            name: name.to_owned(),
            may_be_meant,
        },
        program.id,
        Unset::Uniform(name.to_owned()),
    );
}

/// Adds the remaining mistakes, and puts causes before their effects.
pub fn at_end_of_frame(recording: &mut Recording, group: &ShareGroup) {
    let DepthUses {
        tested,
        reset,
        has_other_reset,
    } = std::mem::take(&mut recording.depth_uses);
    let stale = tested
        .into_iter()
        .filter(|(texture, _)| !reset.contains(texture) && !has_other_reset)
        .map(|(_, mistake)| mistake);
    let unknown = group
        .sources
        .programs()
        .flat_map(|(_, linked)| uniform_calls::unknown_names(group, linked));
    let mut all: Vec<Mistake> = group
        .sources
        .builds
        .unlinked_stages()
        .chain(group.mistakes.clone())
        .chain(unknown)
        .chain(std::mem::take(&mut recording.frame.mistakes))
        .chain(stale)
        .collect();

    // With no program to use, the calls that need one fail too.
    let lacks_program = |mistake: &Mistake| {
        matches!(
            mistake.facts,
            HostMistake::NoProgram { .. }
                | HostMistake::WrongProgram {
                    is_any_current: false,
                    ..
                }
                | HostMistake::PatchesWithoutEvaluation { .. }
        )
    };
    let failures = group.sources.builds.failures(
        all.iter()
            .any(|mistake| matches!(mistake.facts, HostMistake::NoProgram { .. })),
    );
    if !failures.is_empty() {
        all.retain(|mistake| !lacks_program(mistake));
    }
    failures
        .into_iter()
        .chain(all)
        .for_each(|mistake| recording.add_mistake(mistake));
}
