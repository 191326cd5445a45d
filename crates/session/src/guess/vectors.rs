//! Guesses a value for a vector uniform.
//!
//! `value` is a list of rules, of which the first match wins, so specific names come before general
//! ones. A `Host` is a value that tesslab supplies at run time, such as the eye position. The
//! constants are typical values, meant only to give a first picture.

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
            [red, green, blue] | [red, green, blue, 1.0] if name.matches_any(COLOR) => {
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
        && (name.matches_any("frustum")
            || (name.matches_any("plane")
                && uniform.open.elements >= 4
                && !name.matches_any("clip")))
    {
        Host::FrustumPlanes.into()
    } else if rows == 4 && name.matches_any("clip plane") {
        Value::vector(Vec3::ZERO, 1.0, rows)
    } else if places_light(uniform) {
        light(uniform, plan)
    } else if rows >= 3 && name.matches_any(COLOR) && !uniform.is_integer() {
        Value::Color(color(uniform, facts))
    } else if name.matches_any("level threshold") && !uniform.uses.has(Use::Level) {
        // Ascending thresholds, such as the heights at which a terrain changes colour.
        Value::Numbers([0.4, 0.5, 0.65, 0.8][..rows].to_vec())
    } else if name.matches_any("atten") {
        // Constant, linear and quadratic attenuation of (1, 0, 0), which is none.
        Value::vector(Vec3::X, 0.0, rows)
    } else if uniform.only_sets_levels() && name.matches_any("tess tessel level outer inner factor")
    {
        all(scalars::level(facts, plan))
    } else if name.matches_any("target look center centre")
        && name.matches_any("look camera cam target")
    {
        Value::vector(look_at.center, 1.0, rows)
    } else if name.matches_any("camera cam view eye") && name.matches_any(DIRECTION) {
        Value::vector(-plan.towards_eye, 0.0, rows)
    } else if name.matches_any("up normal") {
        Value::vector(look_at.up, 0.0, rows)
    } else if name.matches_any(DIRECTION) || name.matches_any("right wind") {
        // A horizontal unit vector. Each element of an array, such as of waves, gets another angle.
        let (sine, cosine) = (0.6 + 1.1 * uniform.element_of_struct() as f32).sin_cos();
        Value::vector(
            Vec3::new(cosine, if rows == 2 { sine } else { 0.0 }, sine),
            0.0,
            rows,
        )
    } else if name.matches_any("texel") {
        all(1.0 / TEXTURE_SIDE)
    } else if name.matches_any("inv inverse rcp") {
        all(1.0 / f64::from(CELLS))
    } else if name.matches_any("texture tex map") && name.matches_any("size dim resolution") {
        all(TEXTURE_SIDE)
    } else if name.matches_any("rotation quat quaternion orientation") {
        Value::vector(Vec3::ZERO, 1.0, rows)
    } else if name.matches_any(
        "offset translat origin center centre position pos location seed shift mouse min index",
    ) {
        Value::vector(
            Vec3::ZERO,
            if name.matches_any("position pos") {
                1.0
            } else {
                0.0
            },
            rows,
        )
    } else if uniform.is_integer() {
        all(CELLS.into())
    } else if rows >= 3
        && uniform.uses.has(Use::Color)
        && !uniform.uses.has(Use::Position)
        && !name.matches_any("scale size param")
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
    if !uniform.name.matches_any("position pos location") {
        return Value::vector(towards, 0.0, rows);
    }

    // Some shaders use a light "position" as a direction. Otherwise put the light twice as far as
    // the eye from the centre of the geometry.
    let position = if plan.are_lights_directions {
        towards
    } else {
        plan.bounds.center + towards * 2.0 * plan.distance()
    };
    Value::vector(position, 1.0, rows)
}

/// Returns a typical colour for the uniform's name. The default is orange.
fn color(uniform: &UniformFacts, facts: &Facts) -> [f64; 3] {
    let name = &uniform.name;
    let is_of_light = uniform.path.matches_any("light sun lamp la ld ls");

    if name.matches_any("emissi ke") {
        [0.0; 3]
    } else if name.matches_any("line wire edge outline") && facts.domain != Some(Domain::Isolines) {
        [0.05, 0.08, 0.12]
    } else if uniform.path.matches_any("fog sky background") {
        [0.55, 0.65, 0.78]
    } else if name.matches_any("ambient ka la") {
        if is_of_light {
            [0.35; 3]
        } else {
            [0.22, 0.2, 0.2]
        }
    } else if name.matches_any("specular ks ls") {
        [0.5; 3]
    } else if is_of_light {
        [1.0, 0.97, 0.92]
    } else if name.matches_any("water deep shallow ocean sea") {
        [0.1, 0.35, 0.55]
    } else if name.matches_any("grass leaf") {
        [0.3, 0.55, 0.2]
    } else {
        [0.9, 0.6, 0.3]
    }
}
