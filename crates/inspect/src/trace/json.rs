//! Formats a trace as JSON. Unlike the text format, it includes every loop iteration.

use glsl::Leaf;
use serde_json::{Map, Value, json};

use super::values::Number;
use super::{Call, Invocation, Step, Trace};

fn number(number: Number) -> Value {
    match number {
        _ if !number.is_finite() => number.text().into(),
        Number::Bool(truth) => truth.into(),
        Number::Int(number) => number.into(),
        Number::Uint(number) => number.into(),
        Number::Float(number) => f64::from(number).into(),
        Number::Double(number) => number.into(),
    }
}

/// Converts a step's value to a JSON scalar or a flat array, or to null if it was not recorded.
fn value(step: &Step) -> Value {
    match (&step.site.leaves[..], &step.value.concat()[..]) {
        ([], _) => Value::Null,
        ([leaf], [only]) if leaf.path.is_empty() => number(*only),
        (_, numbers) => numbers.iter().copied().map(number).collect(),
    }
}

fn by_name(steps: &[Step]) -> Map<String, Value> {
    steps
        .iter()
        .map(|step| (step.name.clone(), value(step)))
        .collect()
}

fn call_to_json(invocation: &Invocation, call: &Call) -> Value {
    let Step {
        site,
        name,
        value: numbers,
        ..
    } = &*call.entry;
    let argument = |(leaf, numbers): (&Leaf, &Vec<Number>)| {
        let value = match numbers[..] {
            [only] => number(only),
            _ => numbers.iter().copied().map(number).collect(),
        };
        (leaf.path.clone(), value)
    };
    let result = call.result.map(|index| &invocation.steps[index]);

    json!({
        "function": name,
        "file": result.map(|result| result.site.span.file()),
        "line": result.map(|result| result.site.span.line()),
        "arguments": site.leaves.iter().zip(numbers).map(argument).collect::<Map<_, _>>(),
        "result": result.map(value),
        "caller": call.parent,
    })
}

fn invocation_to_json(invocation: &Invocation) -> Value {
    let step = |step: &Step| {
        let span = &step.site.span;
        json!({"file": span.file(), "line": span.line(), "name": step.name, "value": value(step), "call": step.call})
    };
    // The results of calls are listed with the calls, so `steps` has only assignments.
    let assignments_among =
        |steps: &[Step]| steps.iter().filter(|step| step.is_assignment()).count();
    let first_non_finite = invocation.first_non_finite().map(|index| json!({"step": assignments_among(&invocation.steps[..index]), "cause": invocation.origin_of_non_finite()}));

    json!({
        "stage": invocation.stage.short_name(),
        "index": invocation.index,
        "title": invocation.title,
        "inputs": by_name(&invocation.inputs),
        "uniforms": by_name(&invocation.uniforms),
        "steps": invocation.steps.iter().filter(|step| step.is_assignment()).map(step).collect::<Vec<_>>(),
        "calls": invocation.calls.iter().map(|call| call_to_json(invocation, call)).collect::<Vec<_>>(),
        "cut_short": invocation.is_truncated,
        "discarded": invocation.is_discarded,
        "first_non_finite": first_non_finite,
    })
}

pub fn of(trace: &Trace) -> Value {
    json!({
        "draw": trace.line,
        "instance": trace.instance,
        "patch": trace.patch,
        "matches": trace.matches,
        "runs": trace.invocations.iter().map(invocation_to_json).collect::<Vec<_>>(),
        "notes": trace.notes,
    })
}
