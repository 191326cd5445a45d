//! Guesses a value for a vector uniform.

use gl_types::Domain;
use glam::Vec3;
use glsl::Use;
use scene::Host;

use super::facts::{Facts, UniformFacts};
use super::plan::{CELLS, Plan};
use super::roles::{COLOR, DIRECTION, is_eye, is_viewport, places_light};
use super::scalars::{self, TEXTURE_SIDE};
use super::value::Value;

/// Returns a vector uniform's initialiser if it has one, and otherwise a value based on its name
/// and its use.
pub fn value(uniform: &UniformFacts, facts: &Facts, plan: &Plan) -> Value {
    let [_, rows] = uniform.shape();
    let name = &uniform.name;
    let all = |number: f64| Value::Numbers(vec![number; rows]);
    let look_at = plan.look_at();

    if let Some(initial) = &uniform.open.initial {
        return match initial[..] {
            [red, green, blue] | [red, green, blue, 1.0] if name.says(COLOR) => {
                Value::Color([red, green, blue])
            }
            _ => Value::Numbers(initial.clone()),
        };
    }

    if is_viewport(uniform) {
        Host::Viewport.into()
    } else if is_eye(uniform) {
        Host::Eye.into()
    } else if rows == 4
        && (name.says("frustum")
            || (name.says("plane") && uniform.open.elements >= 4 && !name.says("clip")))
    {
        Host::FrustumPlanes.into()
    } else if rows == 4 && name.says("clip plane") {
        Value::vector(Vec3::ZERO, 1.0, rows)
    } else if places_light(uniform) {
        light(uniform, plan)
    } else if rows >= 3 && name.says(COLOR) && !uniform.is_complete() {
        Value::Color(color(uniform, facts))
    } else if name.says("level threshold") && !uniform.uses.has(Use::Level) {
        Value::Numbers([0.4, 0.5, 0.65, 0.8][..rows].to_vec())
    } else if name.says("atten") {
        Value::vector(Vec3::X, 0.0, rows)
    } else if uniform.only_sets_levels() && name.says("tess tessel level outer inner factor") {
        all(scalars::level(facts, plan))
    } else if name.says("target look center centre") && name.says("look camera cam target") {
        Value::vector(look_at.center, 1.0, rows)
    } else if name.says("camera cam view eye") && name.says(DIRECTION) {
        Value::vector(-plan.towards_eye, 0.0, rows)
    } else if name.says("up normal") {
        Value::vector(look_at.up, 0.0, rows)
    } else if name.says(DIRECTION) || name.says("right wind") {
        let (sine, cosine) = (0.6 + 1.1 * uniform.element_of_struct() as f32).sin_cos();
        Value::vector(
            Vec3::new(cosine, if rows == 2 { sine } else { 0.0 }, sine),
            0.0,
            rows,
        )
    } else if name.says("texel") {
        all(1.0 / TEXTURE_SIDE)
    } else if name.says("inv inverse rcp") {
        all(1.0 / f64::from(CELLS))
    } else if name.says("texture tex map") && name.says("size dim resolution") {
        all(TEXTURE_SIDE)
    } else if name.says("rotation quat quaternion orientation") {
        Value::vector(Vec3::ZERO, 1.0, rows)
    } else if name.says(
        "offset translat origin center centre position pos location seed shift mouse min index",
    ) {
        Value::vector(
            Vec3::ZERO,
            if name.says("position pos") { 1.0 } else { 0.0 },
            rows,
        )
    } else if uniform.is_complete() {
        all(CELLS.into())
    } else if rows >= 3
        && uniform.uses.has(Use::Color)
        && !uniform.uses.has(Use::Position)
        && !name.says("scale size param")
    {
        Value::Color(color(uniform, facts))
    } else {
        all(1.0)
    }
}

/// Returns a light's position or direction, depending on the uniform's name.
fn light(uniform: &UniformFacts, plan: &Plan) -> Value {
    let [_, rows] = uniform.shape();
    let towards = plan.towards_light();
    if !uniform.name.says("position pos location") {
        return Value::vector(towards, 0.0, rows);
    }

    let position = if plan.are_lights_directions {
        towards
    } else {
        plan.subject.center + towards * 2.0 * plan.distance()
    };
    Value::vector(position, 1.0, rows)
}

fn color(uniform: &UniformFacts, facts: &Facts) -> [f64; 3] {
    let name = &uniform.name;
    let is_of_light = uniform.path.says("light sun lamp la ld ls");

    if name.says("emissi ke") {
        [0.0; 3]
    } else if name.says("line wire edge outline") && facts.domain != Some(Domain::Isolines) {
        [0.05, 0.08, 0.12]
    } else if uniform.path.says("fog sky background") {
        [0.55, 0.65, 0.78]
    } else if name.says("ambient ka la") {
        if is_of_light {
            [0.35; 3]
        } else {
            [0.22, 0.2, 0.2]
        }
    } else if name.says("specular ks ls") {
        [0.5; 3]
    } else if is_of_light {
        [1.0, 0.97, 0.92]
    } else if name.says("water deep shallow ocean sea") {
        [0.1, 0.35, 0.55]
    } else if name.says("grass leaf") {
        [0.3, 0.55, 0.2]
    } else {
        [0.9, 0.6, 0.3]
    }
}
