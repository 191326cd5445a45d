//! Watches how a program looks its uniforms up and sets them, from each link to the end of that frame, and in a captured
//! frame. Nothing is concluded from the frames between, which are not watched.

use std::collections::BTreeMap;

use diagnostics::finding::HostMistake;
use diagnostics::similar_name;
use recorder::constants::*;
use rustc_hash::FxHashSet;

use super::contexts::ShareGroup;
use super::observed::Observed;
use super::sources::Linked;
use crate::mistake::Mistake;
use crate::names;
use crate::read::{Interface, error_name};
use crate::remote::Gl;
use crate::site::Site;

/// The most names that are kept for one program, of those that it lacks.
const MAX_MISSING: usize = 256;

/// What has been seen of one link of a program.
#[derive(Default)]
pub struct UniformHistory {
    /// The name behind each location that has been looked up.
    locations: BTreeMap<i32, String>,
    /// The names that have no location, with where each was looked up.
    missing: BTreeMap<String, Option<Site>>,
    pub set_locations: FxHashSet<i32>,
    /// Whether a draw has used the program with every call since its link being seen.
    pub is_seen_to_first_draw: bool,
    /// Whether some frame has gone unwatched since the link.
    pub has_gap: bool,
}

pub fn after_lookup(gl: &mut Gl<'_>, group: &ShareGroup, call: &Observed, location: i32) {
    let Some(linked) = group.sources.of_program(call.uint("program")) else {
        return;
    };
    let name = String::from_utf8_lossy(&gl.read_string(call.wide("name"))).into_owned();
    let mut history = linked.history.borrow_mut();
    if location >= 0 {
        history.locations.insert(location, name);
    } else if history.missing.len() < MAX_MISSING {
        history.missing.entry(name).or_insert_with(|| gl.caller());
    }
}

/// Returns the names that no shader has, if a program has been told to set the location -1. The compiler may remove any
/// uniform that a shader does have, so it is sound to set those.
pub fn unknown_names(group: &ShareGroup, linked: &Linked) -> Vec<Mistake> {
    let history = linked.history.borrow();
    if !history.set_locations.contains(&-1) {
        return Vec::new();
    }
    let is_anywhere = |name: &str| {
        name.split(['.', '[', ']'])
            .filter(|part| part.starts_with(|first: char| !first.is_ascii_digit()))
            .all(|word| {
                group
                    .sources
                    .programs()
                    .any(|(_, other)| other.has_word(word))
            })
    };
    let has_removed_uniforms = history.missing.keys().any(|name| is_anywhere(name));
    let words: Vec<String> = linked
        .shaders
        .iter()
        .flat_map(|shader| glsl::lexer::tokens(&String::from_utf8_lossy(&shader.text)))
        .map(|token| token.text.to_string())
        .collect();

    let unknown = history
        .missing
        .iter()
        .filter(|(name, _)| !is_anywhere(name))
        .filter_map(|(name, site)| {
            let similar = similar_name(name, words.iter().map(String::as_str));
            // Where the location -1 may have come from another name, only a near miss is plainly wrong.
            (similar.is_some() || !has_removed_uniforms).then(|| {
                Mistake::new(
                    HostMistake::UnknownUniform {
                        name: names::one_line(name),
                        similar,
                    },
                    site.clone(),
                )
            })
        });
    unknown.collect()
}

/// Returns the name under which another program than `current` was asked for a location, if `current` never was.
fn name_in_other_program(group: &ShareGroup, current: u32, location: i32) -> Option<String> {
    let name_in = |linked: &Linked| linked.history.borrow().locations.get(&location).cloned();
    if group
        .sources
        .of_program(current)
        .is_some_and(|linked| name_in(&linked).is_some())
    {
        return None;
    }
    group
        .sources
        .programs()
        .filter(|&(name, _)| name != current)
        .filter_map(|(_, linked)| name_in(linked))
        .min()
}

/// Returns the mistake in a `glUniform…` call that OpenGL has refused.
fn refusal(
    gl: &mut Gl<'_>,
    group: &ShareGroup,
    call: &Observed,
    program: u32,
    error: u32,
) -> HostMistake {
    let (function, location) = (call.called.name(), call.int("location"));
    let name = name_in_other_program(group, program, location);
    if error == INVALID_OPERATION
        && call.position("program").is_none()
        && (program == 0 || name.is_some())
    {
        let is_certain = group.sources.programs().count() <= 1 + usize::from(program != 0);
        return HostMistake::WrongProgram {
            function,
            name: name.filter(|_| is_certain),
            is_any_current: program != 0,
        };
    }
    let interface = Interface::of(gl, program);
    let uniform = interface
        .uniforms
        .iter()
        .find(|uniform| uniform.locations.contains(&location));
    let detail = uniform
        .filter(|_| error == INVALID_OPERATION)
        .map(|uniform| {
            format!(
                "set `{}` with `{}`, and a count of at most {}",
                uniform.name,
                uniform.ty.setter(),
                uniform.locations.len()
            )
        });
    HostMistake::GlError {
        function,
        error: error_name(error),
        detail,
    }
}

/// Returns the mistake in a call that set a uniform of the current program by a location that came from another.
fn misdirection(
    gl: &mut Gl<'_>,
    group: &ShareGroup,
    call: &Observed,
    program: u32,
    linked: &Linked,
) -> Option<HostMistake> {
    let location = call.int("location");
    let history = linked.history.borrow();
    let knows_locations =
        history.is_seen_to_first_draw && !group.has_other_lookups && !history.locations.is_empty();
    let name = name_in_other_program(group, program, location)
        .filter(|name| knows_locations && !linked.has_word(names::root_name(name)))?;
    // A location that was not looked up may still be known: from the shader's `layout`, or as an element of an array.
    let interface = Interface::of(gl, program);
    let own = interface
        .uniforms
        .iter()
        .find(|uniform| uniform.locations.contains(&location))?;
    let is_known = own.locations.len() > 1
        || linked
            .shaders
            .iter()
            .any(|shader| crate::read::has_explicit_location(shader, &own.name));
    (!is_known).then(|| HostMistake::WrongProgram {
        function: call.called.name(),
        name: Some(name),
        is_any_current: true,
    })
}

/// Takes account of a `glUniform…` or `glProgramUniform…` call while `current` is the current program. `gl` is `None` if the
/// program has not stopped.
pub fn after_set(
    gl: Option<&mut Gl<'_>>,
    group: &mut ShareGroup,
    call: &Observed,
    current: u32,
    error: u32,
) -> Option<Mistake> {
    let program = call.try_uint("program").unwrap_or(current);
    let linked = group.sources.of_program(program);
    let location = call.int("location");
    let mut mistake = None;
    match (gl, &linked) {
        _ if group.sources.builds.has_failed(program) => {}
        (Some(gl), _) if error != 0 => {
            mistake = Some(Mistake::new(
                refusal(gl, group, call, program, error),
                gl.caller(),
            ))
        }
        // It went to a pipeline's active program.
        (_, None) => group.has_unseen_uniform_calls = true,
        (gl, Some(linked)) => {
            linked.history.borrow_mut().set_locations.insert(location);
            if let Some(gl) = gl.filter(|_| location >= 0 && call.position("program").is_none()) {
                mistake = misdirection(gl, group, call, program, linked)
                    .map(|facts| Mistake::new(facts, gl.caller()));
            }
        }
    }
    mistake
}
