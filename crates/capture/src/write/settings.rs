//! Writes a uniform's value with the control that suits it: a slider, a checkbox, a colour picker or plain numbers.

use gl_types::ScalarType;

use super::text::{joined, number, spaced};
use crate::frame::{Shape, Uniform, Value};

const COLOR_WORDS: [&str; 9] = [
    "color", "colour", "tint", "albedo", "diffuse", "ambient", "specular", "emissi", "shade",
];
/// The greatest tessellation level that every driver has.
const MAX_LEVEL: f64 = 64.0;

/// Returns the least of 1, 2, 5, 10, 20 and so on that is at least `number`.
fn round_up(number: f64) -> f64 {
    let decade: f64 = format!("1e{}", number.log10().floor())
        .parse()
        .unwrap_or(1.0);
    [1.0, 2.0, 5.0, 10.0]
        .map(|step| step * decade)
        .into_iter()
        .find(|&step| step >= number)
        .unwrap_or(number)
}

fn slider_range(name: &str, value: f64, is_integer: bool) -> [f64; 2] {
    let is_level = ["level", "tess", "inner", "outer"]
        .iter()
        .any(|word| name.contains(word));
    match value {
        _ if is_level && (1.0..=MAX_LEVEL).contains(&value) => [1.0, MAX_LEVEL],
        0.0..4.0 if is_integer => [0.0, 8.0],
        0.0 | 0.05..1.0 => [0.0, 1.0],
        0.0.. => [0.0, round_up(2.0 * value)],
        _ => [-round_up(-2.0 * value), round_up(-2.0 * value)],
    }
}

fn scalar_text(name: &str, scalar: ScalarType, value: f64) -> String {
    match scalar {
        ScalarType::Bool => format!("<{}>", value != 0.0),
        _ if !value.is_finite() || value.abs() > 1e6 || scalar == ScalarType::Double => {
            number(value)
        }
        _ => {
            let [least, greatest] = slider_range(name, value, scalar != ScalarType::Float)
                .map(|end| number((end as f32).into()));
            format!("<{least} {} {greatest}>", number(value))
        }
    }
}

fn numbers_text(name: &str, shape: Shape, numbers: &[f64]) -> String {
    let is_one_vector = shape.columns == 1 && numbers.len() == shape.rows;
    let is_color = is_one_vector
        && shape.rows >= 3
        && shape.scalar == ScalarType::Float
        && COLOR_WORDS.iter().any(|word| name.contains(word))
        && numbers.iter().all(|channel| (0.0..=1.0).contains(channel));
    let is_identity = shape.columns == shape.rows
        && shape.rows >= 3
        && numbers.len() == shape.components()
        && (0..)
            .zip(numbers)
            .all(|(index, &entry)| entry == f64::from(index % (shape.rows + 1) == 0));
    match *numbers {
        [value] => scalar_text(name, shape.scalar, value),
        _ if is_color => format!("{{{}}}", joined(numbers.iter().copied(), number)),
        _ if is_identity => "@Identity".into(),
        _ => {
            let columns: Vec<String> = numbers
                .chunks(shape.rows)
                .map(|column| joined(column.iter().copied(), number))
                .collect();
            format!(
                "[{}]",
                columns.join(if shape.rows > 1 { "  " } else { " " })
            )
        }
    }
}

pub fn value_text(uniform: &Uniform) -> String {
    match &uniform.value {
        // A bare word cannot follow an index.
        Value::Function(function) if uniform.name.ends_with(']') => format!("({function})"),
        Value::Function(function) => function.clone(),
        Value::Units(units) if units.len() == 1 => spaced(units),
        Value::Units(units) => format!("[{}]", spaced(units)),
        Value::Numbers(shape, numbers) => {
            numbers_text(&uniform.name.to_lowercase(), *shape, numbers)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_value_gets_the_control_that_suits_it() {
        let text = |name: &str, numbers: &[f64]| {
            numbers_text(name, Shape::floats(1, numbers.len()), numbers)
        };
        assert_eq!(
            [
                text("tesslevel", &[6.0]),
                text("mix", &[0.25]),
                text("height", &[30.0]),
                text("bias", &[-0.5])
            ],
            ["<1 6 64>", "<0 0.25 1>", "<0 30 100>", "<-1 -0.5 1>"]
        );
        assert_eq!(
            [
                text("tint", &[1.0, 0.5, 0.0]),
                text("direction", &[1.0, 0.5, 0.0])
            ],
            ["{1 0.5 0}", "[1 0.5 0]"]
        );
    }
}
