//! Formats a pixel's history as text and as JSON.

use gpu::PixelValue;
use scene::Scene;
use serde_json::{Value, json};

use super::{Event, Outcome};

/// Formats a pixel's colours and depth, as in `(1, 0.6, 0, 1) depth 0.5`.
pub fn pixel_text(value: &PixelValue) -> String {
    let color = |color: &[f32; 4]| format!("({})", color.map(diagnostics::rounded).join(", "));
    let mut parts: Vec<String> = value.colors.iter().map(color).collect();
    // Depths crowd towards 1, so they need more digits than colours.
    parts.extend(
        value
            .depth
            .map(|depth| format!("depth {}", (depth * 1e6).round() / 1e6)),
    );
    parts.join(" ")
}

pub fn text(scene: &Scene, [x, y]: [u32; 2], events: &[Event]) -> String {
    let mut lines = vec![format!("history of pixel {x},{y}")];
    for event in events {
        let step = scene.steps[event.step];
        let (line, title) = (scene.span_of(step).line(), scene.title_of(step));
        let outcome = match &event.outcome {
            Outcome::Written {
                before: Some(before),
                after,
            } => format!("{} -> {}", pixel_text(before), pixel_text(after)),
            Outcome::Written {
                before: None,
                after,
            } => pixel_text(after),
            Outcome::Rejected(rejection) => rejection.description().into(),
        };
        lines.push(format!(
            "{line:>5}  {title}, in {}: {outcome}",
            scene.target_name(event.target)
        ));
    }
    lines.join("\n")
}

/// JSON has no NaN or infinity, so those are strings.
fn number(number: f32) -> Value {
    if number.is_finite() {
        f64::from(number).into()
    } else {
        number.to_string().into()
    }
}

fn pixel_json(value: &PixelValue) -> Value {
    let colors: Vec<[Value; 4]> = value.colors.iter().map(|color| color.map(number)).collect();
    json!({"colors": colors, "depth": value.depth.map(number)})
}

pub fn json(scene: &Scene, events: &[Event]) -> Value {
    let event_json = |event: &Event| {
        let step = scene.steps[event.step];
        let (before, after, rejected) = match &event.outcome {
            Outcome::Written { before, after } => (before.as_ref(), Some(after), None),
            Outcome::Rejected(rejection) => (None, None, Some(rejection.name())),
        };
        json!({
            "line": scene.span_of(step).line(),
            "name": scene.title_of(step),
            "target": scene.target_name(event.target),
            "before": before.map(pixel_json),
            "after": after.map(pixel_json),
            "rejected": rejected,
        })
    };
    events.iter().map(event_json).collect()
}
