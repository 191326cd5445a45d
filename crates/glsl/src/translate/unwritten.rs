//! Finds built-in outputs and block members that a stage reads but the previous stage never writes.
//!
//! Drivers give no warning, and supply whatever was in memory. tesslab reports the problem, and supplies zeros where it
//! can, so that the image is reproducible.
//!
//! Of two adjacent stages, the *producer* is the earlier and the *consumer* the later.

use diagnostics::finding::{ShaderText, UnwrittenInput};
use diagnostics::{Diagnostic, Report, Span};
use gl_types::Stage;
use rustc_hash::FxHashSet;

use super::shader::TranslatedShader;
use crate::analysis::qualifiers::Storage;
use crate::queries::outputs::{passes_on, writes_member};

/// Reports the unwritten values between each pair of stages. Also sets `lacks_position` on each stage that needs a zero
/// `gl_Position`, and makes the tessellation stages agree on the size of `gl_ClipDistance`.
pub fn check_and_fill(shaders: &mut [TranslatedShader], report: &mut Report) {
    for index in 1..shaders.len() {
        let ([earlier @ .., producer], [consumer, later @ ..]) = shaders.split_at_mut(index) else {
            continue;
        };
        check_blocks(producer, consumer, report);
        match_clip_distances(producer, consumer);

        for name in ["gl_Position", "gl_TexCoord", "gl_FrontColor"] {
            // If no earlier user stage writes a colour, it defaults to the scene's current colour.
            let is_current_color = name == "gl_FrontColor"
                && !earlier
                    .iter()
                    .any(|shader| !shader.is_fixed_function() && passes_on(shader, name));
            // Control shaders routinely copy the position, which is harmless if nothing reads the copy.
            let is_unread_copy = consumer.stage == Stage::Control
                && passes_on(consumer, name)
                && later
                    .first()
                    .is_some_and(|next| first_read(next, name).is_none());

            if !passes_on(producer, name)
                && !is_current_color
                && !is_unread_copy
                && let Some(read) = first_read(consumer, name)
            {
                // A default shader has no source of the user's to point at.
                let place = if consumer.is_fixed_function() {
                    producer.main_span()
                } else {
                    read
                };
                report.push(
                    unmatched(name.to_owned(), consumer, producer, UnwrittenInput::BuiltIn)
                        .at(&place),
                );
            }
        }

        let needs_position =
            consumer.stage == Stage::Fragment || first_read(consumer, "gl_Position").is_some();
        producer.lacks_position = needs_position && !passes_on(producer, "gl_Position");
    }
}

fn unmatched(
    name: String,
    consumer: &TranslatedShader,
    producer: &TranslatedShader,
    how: UnwrittenInput,
) -> Diagnostic {
    ShaderText::UnmatchedInput {
        name,
        consumer: consumer.stage,
        producer: producer.stage,
        how,
    }
    .into()
}

/// Returns where a shader first reads the built-in variable that the stage before calls `name`.
fn first_read(shader: &TranslatedShader, name: &str) -> Option<Span> {
    let module = &shader.module;
    // `gl_FrontColor` arrives as `gl_Color` in a fragment shader, and as `gl_FrontColorIn` under EXT_geometry_shader4.
    let own_name = match (shader.stage, name) {
        (Stage::Fragment, "gl_Position") => return None,
        (Stage::Fragment, _) => name.replace("Front", ""),
        _ => format!("{name}In"),
    };
    let as_member = module
        .accesses_to("gl_in")
        .filter_map(|access| access.member())
        .find(|member| member.is(name));
    let token = as_member
        .map(|member| member.token)
        .or_else(|| module.mentions_of(&own_name).first().copied())?;
    Some(module.span(token))
}

/// Makes the evaluation shader use the highest `gl_ClipDistance` element that the control shader uses. Mesa sizes the
/// array in each stage by the indices used there, and rejects tessellation stages whose sizes differ.
fn match_clip_distances(producer: &TranslatedShader, consumer: &mut TranslatedShader) {
    if producer.stage != Stage::Control || !consumer.redeclarations.is_empty() {
        return;
    }

    let module = &producer.module;
    let distances = module
        .accesses_to("gl_in")
        .chain(module.accesses_to("gl_out"))
        .filter(|access| access.has_member("gl_ClipDistance"));
    if let Some(last) = distances
        .filter_map(|access| module.values.integer(access.index_after_member()?))
        .max()
    {
        consumer.generated.at_start.push(format!(
            "float $distance = gl_in[0].gl_ClipDistance[{last}];"
        ));
    }
}

/// Reports each member of an input block that is read, but that the stage before does not write.
fn check_blocks(producer: &TranslatedShader, consumer: &TranslatedShader, report: &mut Report) {
    let module = &consumer.module;
    for input in consumer.declared(Storage::In) {
        let Some(block) = input.block else { continue };
        let outputs = producer
            .declared(Storage::Out)
            .filter(|output| output.block == Some(block));
        // Skip a block that the consumer writes itself, and one that the producer lacks, which `linkage` reports.
        if module.accesses.writes_of(input.symbol).next().is_some()
            || outputs.clone().next().is_none()
        {
            continue;
        }

        let is_written = |member: &str| {
            outputs.clone().any(|output| {
                (output.name == member && producer.module.is_written(output.symbol))
                    || (output.has_members()
                        && writes_member(&producer.module, output.symbol, member))
            })
        };
        let members = module.accesses.of(input.symbol).filter_map(|access| {
            if input.has_members() {
                access.member()
            } else {
                Some(&access.name)
            }
        });

        let mut seen = FxHashSet::default();
        for member in members {
            if seen.insert(&member.text) && !is_written(&member.text) {
                let problem = unmatched(
                    format!("{block}.{}", member.text),
                    consumer,
                    producer,
                    UnwrittenInput::BlockMember,
                );
                report.push(problem.at(&module.span(member.token)));
            }
        }
    }
}
