//! What some run of a shader really did, and GLSL leaves undefined.

use rustc_hash::FxHashMap;

use super::see;
use crate::{
    diagnostic::{Code, Diagnostic, Report, Result, Topic, counted},
    gl_types::Stage,
    inspect::{
        probe::DrawProbe,
        trace::{
            Step,
            faults::{self, Fault},
        },
    },
    shader::{Recording, Shader, SiteKind},
};

/// The patches whose invocations are compared, spread over the draw.
const COMPARED_PATCHES: usize = 6;

pub fn find(draw: &DrawProbe<'_>, report: &mut Report) -> Result<()> {
    for shader in draw
        .translation()
        .shaders
        .iter()
        .filter(|shader| !shader.is_fixed())
    {
        for fault in faults::of_stage(draw, shader)? {
            if let Some(problem) = told(draw, shader, &fault) {
                // One variable's reads are one mistake.
                let words = if problem.code == Code::UndefinedMath {
                    fault.step.site.span.brief()
                } else {
                    fault.step.site.text.clone()
                };
                report.merge(Topic::on_line(Some(&shader.main_span()), &words), problem);
            }
        }
    }
    find_race(draw, report)
}

fn told(draw: &DrawProbe<'_>, shader: &Shader, fault: &Fault) -> Option<Diagnostic> {
    let Fault {
        step,
        flags,
        origin,
        ..
    } = fault;
    let name = &step.name;
    let runs = counted(
        fault.runs,
        if shader.stage == Stage::Fragment {
            "pixel"
        } else {
            "run"
        },
    );
    let is_taken = || draw.translation().fragment_shader().takes(shader, name);

    let (code, message, cure) = match step.site.kind {
        SiteKind::Operation => (Code::UndefinedMath, format!("{}, is undefined, and is reached in {runs}", step.with_operands()), cure_of(name).to_owned()),
        SiteKind::Unset => (Code::UnsetVariable, format!("`{name}` is read before it is set, in {runs}"), "give it a value where it is declared".into()),
        SiteKind::UnsetCopy => (
            Code::UnsetVariable,
            format!("`{name}` is read by an invocation that has not set it, in {runs}: each has its own copy of a global"),
            "to share it, make it an `out` array, and call `barrier()` before reading another's element".into(),
        ),
        SiteKind::Unordered => (
            Code::MissingBarrier,
            format!("`{name}` is read by another invocation than the one that writes it, with no `barrier()` between, in {runs}"),
            "call `barrier()` in `main`, after the write and outside any branch; a GPU need not run them in step".into(),
        ),
        SiteKind::NonFiniteOutput if is_taken() => (
            Code::NanOutput,
            format!("the output `{name}` is {} in {runs}: {}", step.value_text(), origin.as_deref().unwrap_or_default()),
            "guard that operation, or stay a little away from where it fails".into(),
        ),
        SiteKind::StaleOutput if is_taken() => (
            Code::StaleOutput,
            format!("`{name}` is not set again after `EmitVertex()`, which leaves it undefined, in {runs}"),
            "set it before each `EmitVertex()`; most drivers keep the old value, but not all".into(),
        ),
        _ => return None,
    };

    // The ends of a patch are reached whatever the scene.
    let is_at_end_of_patch = shader.stage == Stage::Evaluation
        && name == "pow"
        && step.value_text().starts_with("{0, 0,");
    let problem = Diagnostic::new(code, message)
        .at(&step.site.span)
        .help(cure + &see(draw, "trace", flags));
    Some(Diagnostic {
        is_certain: is_at_end_of_patch,
        is_minor: fault.is_stray && code == Code::UndefinedMath,
        ..problem
    })
}

fn cure_of(function: &str) -> &'static str {
    match function {
        "pow" => {
            "`pow(x, y)` needs x above 0, or x of 0 and y above 0: multiply a whole power out, or use `max(x, 1e-9)`"
        }
        "asin" | "acos" => {
            "`clamp` the argument to -1 and 1; rounding alone can take a dot product past them"
        }
        "sqrt" => "use `max(x, 0.0)`; rounding alone can take a difference below 0",
        _ => "keep the argument above 0, as with `max(x, 1e-9)`",
    }
}

fn find_race(draw: &DrawProbe<'_>, report: &mut Report) -> Result<()> {
    let control = draw.translation().shader(Stage::Control);
    let Some(shader) = control.filter(|shader| !shader.sites(Recording::SharedWrites).is_empty())
    else {
        return Ok(());
    };

    let patches = draw.call.patches() as usize;
    for patch in (0..patches).step_by(patches / COMPARED_PATCHES + 1) {
        let invocations = faults::shared_writes(draw, shader, patch)?;
        if let Some([(first, one), (second, other)]) = disagreement(&invocations) {
            let message = format!(
                "invocations {first} and {second} of patch {patch} write {} and {} to `{}`, so which it keeps is undefined",
                one.value_text(),
                other.value_text(),
                one.name
            );
            let shown = see(
                draw,
                "trace",
                &format!("--draw {} --patch {patch} --stage tcs", draw.span().line()),
            );
            let help = format!(
                "write it in one, under `if (gl_InvocationID == 0)`, or have all work out the same{shown}"
            );
            report.merge(
                Topic::on_line(Some(&shader.main_span()), ""),
                Diagnostic::new(Code::PatchRace, message)
                    .at(&other.site.span)
                    .help(help),
            );
            break;
        }
    }
    Ok(())
}

/// Two invocations that leave different values in one output, between the same barriers.
fn disagreement(invocations: &[Vec<Step>]) -> Option<[(usize, &Step); 2]> {
    let mut firsts: FxHashMap<(&str, usize), (usize, &Step)> = FxHashMap::default();
    for (invocation, steps) in invocations.iter().enumerate() {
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
