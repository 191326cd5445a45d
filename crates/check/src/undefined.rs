//! Reports undefined behaviour that a shader invocation was observed to execute.
//!
//! Each stage runs as a copy with *guards*: run-time checks at the *sites* where the code may be undefined. A failed
//! guard comes back as a `Step`, which holds the site and its values. Races are found separately, by comparing what a
//! control shader's invocations write to their shared outputs.

use diagnostics::finding::{Invocations, Undefined};
use diagnostics::{Diagnostic, Reach, Report, Result};
use gl_types::Stage;
use glsl::queries::usage::ProgramFlow;
use glsl::queries::{inactive, lighting};
use glsl::{Recording, SiteKind, TranslatedShader, Use};
use inspect::probe::DrawProbe;
use inspect::trace::faults::{self, GuardFailure};
use inspect::trace::{Number, Step};
use rustc_hash::FxHashMap;

use super::commands;

/// The maximum number of patches, spread over the draw, that are checked for races between invocations.
const COMPARED_PATCHES: usize = 6;

pub fn find(draw: &DrawProbe<'_>, report: &mut Report) -> Result<()> {
    for shader in draw
        .translation()
        .shaders
        .iter()
        .filter(|shader| !shader.is_fixed_function())
    {
        for fault in faults::of_stage(draw, shader)? {
            report.extend(describe(draw, shader, &fault));
        }
    }
    find_race(draw, report)
}

/// Builds the diagnostic for a failed guard. Returns `None` for a value that nothing uses.
fn describe(
    draw: &DrawProbe<'_>,
    shader: &TranslatedShader,
    fault: &GuardFailure,
) -> Option<Diagnostic> {
    let step = &fault.step;
    let name = step.name.clone();
    let invocations = Invocations {
        count: fault.invocations,
        are_pixels: shader.stage == Stage::Fragment,
    };
    let is_read =
        || lighting::reads_output(draw.translation().fragment_shader(), shader, &step.name);

    let finding = match step.site.kind {
        SiteKind::Operation if is_optimized_away(draw, shader, step) => return None,
        SiteKind::Operation => Undefined::Math {
            call: step.with_operands(),
            invocations,
            is_at_patch_boundary: shader.stage == Stage::Evaluation && is_zero_to_the_zero(step),
            is_rare: fault.is_rare,
            function: name,
        },
        SiteKind::Unset => Undefined::UnsetVariable { name, invocations },
        SiteKind::UnsetCopy => Undefined::UnsharedGlobal { name, invocations },
        SiteKind::Unordered => Undefined::MissingBarrier { name, invocations },
        SiteKind::NonFiniteOutput if is_read() => Undefined::NonFiniteOutput {
            name,
            value: step.value_text(),
            source: fault.origin.clone().unwrap_or_default(),
            invocations,
        },
        SiteKind::StaleOutput if is_read() => Undefined::StaleOutput { name, invocations },
        _ => return None,
    };
    let command = commands::trace(draw).with_flags(&fault.flags);
    Some(at_step(finding, draw, shader, step).shown_by(command))
}

/// Builds a diagnostic at a step's site, which knows where the step's value flows.
fn at_step(
    finding: Undefined,
    draw: &DrawProbe<'_>,
    shader: &TranslatedShader,
    step: &Step,
) -> Diagnostic {
    let mut diagnostic = Diagnostic::new(finding, &step.site.span);
    diagnostic.reach = step.site.expression(&shader.module).map(|expr| {
        let uses = ProgramFlow::new(draw.translation()).of_expression(shader.stage, expr);
        Reach {
            levels: uses.has(Use::Level),
            position: uses.has(Use::Position),
            color: uses.has(Use::Color),
        }
    });
    diagnostic
}

/// Whether the draw's own program never computes a step, which only the guard in its copy keeps alive.
fn is_optimized_away(draw: &DrawProbe<'_>, shader: &TranslatedShader, step: &Step) -> bool {
    let uniforms = &draw.call.pipeline().program.uniforms;
    let is_active = |name: &str| {
        uniforms
            .iter()
            .any(|uniform| glsl::user_names(&uniform.name).split(['.', '[']).next() == Some(name))
    };
    let expr = step.site.expression(&shader.module);
    expr.is_some_and(|expr| inactive::depends_on_inactive_uniform(shader, expr, is_active))
}

/// Whether an operation is `pow(0, 0)`, which a Bernstein polynomial reaches at the ends of any patch.
fn is_zero_to_the_zero(step: &Step) -> bool {
    let mut arguments = step.value.iter().take(2).flatten();
    step.name == "pow" && arguments.all(|&number| number == Number::Float(0.0))
}

/// Reports the first sampled patch in which two invocations write different values to one per-patch output.
fn find_race(draw: &DrawProbe<'_>, report: &mut Report) -> Result<()> {
    let control = draw.translation().shader(Stage::Control);
    let Some(shader) =
        control.filter(|shader| !glsl::sites(shader, Recording::SharedWrites).is_empty())
    else {
        return Ok(());
    };

    let patches = draw.call.patches() as usize;
    for patch in (0..patches).step_by(patches / COMPARED_PATCHES + 1) {
        let invocations = faults::shared_writes(draw, shader, patch)?;
        if let Some([(first, one), (second, other)]) = disagreement(&invocations) {
            let finding = Undefined::Race {
                name: one.name.clone(),
                patch,
                invocation_ids: [first, second],
                values: [one, other].map(Step::value_text),
                first_write: one.site.span.clone(),
            };
            let command = commands::trace(draw)
                .with("--patch", patch)
                .with("--stage", "tcs");
            report.push(at_step(finding, draw, shader, other).shown_by(command));
            break;
        }
    }
    Ok(())
}

/// Finds two invocations that leave different values in the same output between the same pair of barriers.
fn disagreement(invocations: &[Vec<Step>]) -> Option<[(usize, &Step); 2]> {
    let mut firsts: FxHashMap<(&str, usize), (usize, &Step)> = FxHashMap::default();
    for (invocation, steps) in invocations.iter().enumerate() {
        // Only an invocation's last write in each phase counts. A phase is the code between two barriers, and is part
        // of the site's kind.
        let is_overwritten = |index: usize| {
            steps[index + 1..].iter().any(|later| {
                later.name == steps[index].name && later.site.kind == steps[index].site.kind
            })
        };

        for (_, step) in steps
            .iter()
            .enumerate()
            .filter(|&(index, _)| !is_overwritten(index))
        {
            let SiteKind::SharedWrite { phase } = step.site.kind else {
                continue;
            };
            let first = *firsts
                .entry((&step.name, phase))
                .or_insert((invocation, step));
            if first.1.value_text() != step.value_text() {
                return Some([first, (invocation, step)]);
            }
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use testing::Folder;
    use testing::samples::{HILLS, SHELL};

    #[test]
    fn a_block_member_of_zero_over_zero_is_a_nan_output() {
        let folder = Folder::with(HILLS);
        folder.assert_sound();

        folder.edit(
            "s.tese",
            "surface.snow = abs(p.y);",
            "surface.snow = controls[0].place.y / controls[1].place.y;",
        );
        folder.assert_leads_with("nan-output");
    }

    #[test]
    fn squaring_a_negative_height_with_pow_is_undefined() {
        let folder = Folder::with(HILLS);
        folder.assert_sound();

        folder.edit(
            "s.tese",
            "surface.snow = abs(p.y);",
            "surface.snow = pow(p.y, 2.0);",
        );
        folder.assert_leads_with("undefined-math");
    }

    #[test]
    fn a_sum_that_never_starts_is_an_unset_variable() {
        let folder = Folder::with(HILLS);
        folder.assert_sound();

        folder.edit("s.tese", "vec3 p = vec3(0.0);", "vec3 p;");
        folder.assert_leads_with("unset-variable");
    }

    #[test]
    fn reading_the_other_invocations_blocks_needs_a_barrier() {
        let folder = Folder::with(HILLS);
        folder.assert_sound();

        folder.edit("s.tesc", "    barrier();\n", "");
        folder.assert_leads_with("missing-barrier");
    }

    #[test]
    fn each_invocation_writing_its_own_inner_level_is_a_race() {
        let folder = Folder::with(HILLS);
        folder.assert_sound();

        folder.edit(
            "s.tesc",
            "        gl_TessLevelInner[0] = 6.0;\n    }\n",
            "    }
    gl_TessLevelInner[0] = 24.0 / distance(eye, corners[gl_InvocationID].place);
",
        );
        folder.assert_leads_with("patch-race");
    }

    #[test]
    fn a_tint_for_the_first_vertex_alone_goes_stale() {
        let folder = Folder::with(SHELL);
        folder.assert_sound();

        folder.edit(
            "s.geom",
            "paint.tint = vec3",
            "if (k == 0) paint.tint = vec3",
        );
        folder.assert_leads_with("stale-output");
    }

    /// Returns the `HILLS` scene, with the assignment to `surface.snow` replaced by `statements`.
    fn with_snow(statements: &str) -> Folder {
        let folder = Folder::with(HILLS);
        folder.edit("s.tese", "surface.snow = abs(p.y);", statements);
        folder
    }

    #[test]
    fn a_variable_is_not_unset_if_every_component_that_is_used_is_set() {
        for statements in [
            "float depth; (depth) = abs(p.y); surface.snow = depth;",
            "vec4 wide; wide.rgb = p; surface.snow = abs(vec3(wide).y);",
            "vec3 wide; wide.st = p.xy; surface.snow = abs(wide.zyx.y);",
            "vec3 wide; wide.st = p.xy; vec3 copy = wide.zyx; surface.snow = abs(copy.y);",
        ] {
            with_snow(statements).assert_sound();
        }
        for statements in [
            "vec4 wide; wide.rg = p.xy; surface.snow = length(vec3(wide));",
            "vec3 wide; wide.st = p.xy; surface.snow = abs(wide.zyx.x);",
            "vec3 wide; wide.st = p.xy; vec3 copy = wide.zyx; surface.snow = abs(copy.x);",
        ] {
            with_snow(statements).assert_leads_with("unset-variable");
        }
    }

    #[test]
    fn a_root_is_safe_only_if_its_whole_argument_is_not_negative() {
        with_snow("surface.snow = sqrt(max(p.x, 0.0) + max(p.z, 0.0));").assert_sound();
        with_snow("surface.snow = sqrt(max(p.x, 0.0) - max(p.z, 0.0));")
            .assert_leads_with("undefined-math");
    }

    #[test]
    fn a_write_races_under_any_condition_that_two_invocations_meet() {
        let writing_if = |condition: &str| {
            let folder = Folder::with(HILLS);
            let write = format!(
                "    }}\n    if ({condition}) gl_TessLevelInner[0] = 6.0 + gl_InvocationID;\n"
            );
            folder.edit(
                "s.tesc",
                "        gl_TessLevelInner[0] = 6.0;\n    }\n",
                &write,
            );
            folder
        };
        for condition in [
            "gl_InvocationID == 1 || gl_InvocationID == 2",
            "gl_InvocationID != 0",
            "!(gl_InvocationID == 0)",
        ] {
            writing_if(condition).assert_leads_with("patch-race");
        }
        writing_if("gl_InvocationID > 1").assert_sound();
    }
}
