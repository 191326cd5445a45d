//! Guesses a value and a slider range for a scalar uniform.
//!
//! `value` uses the first of these that applies: an on/off switch, a value that tesslab supplies (a
//! `Host`, such as the time), the shader's own initialiser, or a table of keywords. The table
//! depends on what the uniform affects: `of_levels`, `integer_value`, `of_shape` or `of_shading`.
//! Within a table the first match wins, so specific names come before general ones.
//!
//! The numbers are typical values, meant only to give a first picture. `Value::between` takes a
//! slider's minimum, initial value and maximum, and `Value::around` derives a range from the
//! initial value. Test renders adjust the guesses through the `Plan`: its `level_gain`,
//! `world_scale`, `flipped_switches` and `unknowns`.

use gl_types::{Domain, ScalarType};
use glsl::Use;
use scene::Host;

use super::facts::{Facts, UniformFacts};
use super::plan::{CELLS, Plan, Surface, UnknownScalars};
use super::roles::{SCREEN, is_viewport};
use super::value::Value;

/// Keywords in the name of a count.
const COUNT: &str = "num count amount number n total length";

/// The width and height of a placeholder texture, in texels.
pub const TEXTURE_SIDE: f64 = 256.0;

/// Returns whether a uniform is an on/off switch: a `bool`, or a scalar with a name like `useFog`.
pub fn is_switch(uniform: &UniformFacts) -> bool {
    let name = &uniform.name;
    let first_word = name.core().first().copied().unwrap_or_default();
    let asks = matches!(
        first_word,
        "use" | "do" | "is" | "has" | "show" | "draw" | "enable" | "disable" | "b"
    );
    let is_flag = asks || name.matches_any("enabled wireframe debug");

    uniform.shape() == [1, 1] && (uniform.open.kind.base() == Some(ScalarType::Bool) || is_flag)
}

/// Guesses from its name whether a switch should start on. Core features do; debugging aids and
/// optional effects do not.
fn switch(uniform: &UniformFacts) -> bool {
    let name = &uniform.name;
    let is_extra = name.matches_any("debug wire wireframe show freeze frozen cull culling fog shadow flip invert disable no skin skinned bone anim animated clip flat only visual");
    !is_extra
        && name.matches_any("use do has enable tess tessel light normal texture displace smooth on")
}

/// Guesses the value of the scalar uniform `facts.uniforms[index]`.
pub fn value(index: usize, facts: &Facts, plan: &Plan) -> Value {
    let uniform = &facts.uniforms[index];
    if is_switch(uniform) {
        let is_on = uniform
            .open
            .initial
            .as_ref()
            .map_or_else(|| switch(uniform), |initial| initial[0] != 0.0);
        // `!=` inverts the guess if the plan has flipped this switch.
        return Value::Switch(is_on != plan.flipped_switches.contains(&index));
    }
    if let Some(host) = supplied(uniform, facts) {
        return host.into();
    }
    // A count initialised to 0 is meant to be set by the application, so ignore that initialiser.
    let is_count = uniform.is_integer() && uniform.name.matches_any(COUNT);
    if let Some(initial) = uniform
        .open
        .initial
        .as_ref()
        .filter(|initial| !is_count || initial[0] != 0.0)
    {
        return Value::around(initial[0]);
    }

    let guessed = if uniform.only_sets_levels() {
        Some(of_levels(uniform, facts, plan))
    } else if uniform.is_integer() {
        Some(integer_value(uniform))
    } else if uniform.uses.has(Use::Position) {
        of_shape(uniform, facts, plan)
    } else {
        of_shading(uniform, plan)
    };

    guessed.unwrap_or(Value::around(match plan.unknowns {
        UnknownScalars::One => 1.0,
        UnknownScalars::Small => 0.05,
        UnknownScalars::Large => 50.0,
    }))
}

/// Returns the value that tesslab supplies for a uniform, if it is named like the time, the frame
/// number, a viewport dimension or a clip plane distance.
fn supplied(uniform: &UniformFacts, facts: &Facts) -> Option<Host> {
    let name = &uniform.name;
    // A bare `width` and `height` are the viewport's if both exist and this one moves no vertex.
    let has_both_sides = ["width", "height"]
        .iter()
        .all(|side| facts.has_uniform(|other| other.name.is(side)));
    let is_of_screen =
        uniform.path.matches_any(SCREEN) || (has_both_sides && !uniform.uses.has(Use::Position));
    // `near` and `far` may instead be the range of the fog, or of the level of detail.
    let is_plane = |words: &str| {
        name.is(words) && !uniform.path.matches_any("fog") && !uniform.uses.has(Use::Level)
    };

    Some(if name.matches_any("deltatime timestep dt") {
        Host::DeltaTime
    } else if name.matches_any("time elapsed seconds clock") || name.is("totaltime globaltime") {
        Host::Time
    } else if name.is("frame framecount frameindex framenumber") {
        Host::Frame
    } else if is_of_screen && name.matches_any("width w") {
        Host::ViewportWidth
    } else if is_of_screen && name.matches_any("height h") {
        Host::ViewportHeight
    } else if is_plane("near znear nearz nearplane nearclip cameranear") {
        Host::Near
    } else if is_plane("far zfar farz farplane farclip camerafar") {
        Host::Far
    } else {
        return None;
    })
}

/// Returns a tessellation level that suits the surface, multiplied by the gain that the trials
/// found necessary.
pub fn level(facts: &Facts, plan: &Plan) -> f64 {
    // A curve needs many segments to look smooth, and a displaced surface needs more than a plain
    // one. A large instanced grid already has many patches.
    let usual = match (facts.domain, plan.surface) {
        (Some(Domain::Isolines), _) => 32.0,
        (_, Surface::Attributeless)
            if facts.counting.instances_per_row.is_some_and(|row| row > 16) =>
        {
            4.0
        }
        _ if facts.displacements().next().is_some() || facts.has_y_up_ground => 16.0,
        _ => 8.0,
    };
    usual * plan.level_gain
}

/// Guesses the value of a uniform that affects only the tessellation levels.
///
/// A higher `plan.level_gain` must raise the levels. So it multiplies a level or a range, and
/// divides a target size such as pixels per edge. Lengths are relative to the eye's distance.
fn of_levels(uniform: &UniformFacts, facts: &Facts, plan: &Plan) -> Value {
    let name = &uniform.name;
    let distance = f64::from(plan.distance());
    let level = level(facts, plan);

    let bears_on_levels = |other: &UniformFacts| other.uses.has(Use::Level);
    // If the viewport's size affects the levels, they are computed from lengths on screen.
    let is_in_pixels = facts.has_uniform(|other| {
        bears_on_levels(other)
            && (is_viewport(other)
                || other.name.is("width height")
                || other.path.matches_any(SCREEN))
    });
    // If a matrix or a position affects the levels, a "factor" scales a computed level, rather than
    // being the level itself.
    let is_adaptive = facts.has_uniform(|other| {
        bears_on_levels(other)
            && other.shape() != [1, 1]
            && !other.name.matches_any("tess tessel level")
    });
    let is_length = name.matches_any("distance dist depth range radius near far");

    if uniform.uses.has(Use::Exponent) {
        if uniform.is_integer() {
            Value::between(0.0, 3.0, 6.0)
        } else {
            Value::around(1.0)
        }
    } else if name.matches_any("shift offset bias") {
        Value::around(0.0)
    } else if name.matches_any("fov") {
        Value::around(50f64.to_radians())
    } else if name.matches_any("coverage") {
        Value::around(300.0 / plan.level_gain)
    } else if is_in_pixels
        && (name.matches_any("pixel px edge size length error screen triangle tri")
            || uniform.uses.has(Use::Divisor))
    {
        Value::between(1.0, (12.0 / plan.level_gain).max(1.0), 100.0)
    } else if is_length && name.matches_any("mod scale factor inv") {
        Value::around(1.0 / distance / plan.level_gain)
    } else if is_length && name.matches_any("min near start") {
        Value::around(0.5 * distance)
    } else if is_length {
        Value::around(2.0 * distance * plan.level_gain)
    } else if name.matches_any("edge size length error") && !name.matches_any("tess tessel level") {
        Value::around(0.02 * distance / plan.level_gain)
    } else if name.matches_any("min") {
        Value::between(1.0, 2.0, 64.0)
    } else if name.matches_any("strip") {
        Value::between(1.0, 1.0, 64.0)
    } else if is_adaptive
        && name.matches_any("factor multiplier scale mult quality")
        && !name.matches_any("max")
    {
        Value::around(plan.level_gain)
    } else {
        Value::between(1.0, level, level.max(64.0))
    }
}

/// Guesses the value of an integer uniform: a small count, a size, or 0 for a mode or an index.
fn integer_value(uniform: &UniformFacts) -> Value {
    let name = &uniform.name;
    let is_count = name.matches_any(COUNT);

    if name.matches_any("octave") {
        Value::between(1.0, 5.0, 10.0)
    } else if name.matches_any("light") && is_count {
        Value::between(0.0, 1.0, 2.0)
    } else if name.matches_any(SCREEN)
        || (name.matches_any("texture tex map") && name.matches_any("size width height"))
    {
        Value::around(TEXTURE_SIDE)
    } else if uniform.uses.has(Use::Divisor)
        || name.matches_any("size width height grid rows columns cols patch")
    {
        Value::between(1.0, CELLS.into(), 64.0)
    } else if is_count || name.matches_any("iteration step sample") {
        Value::between(0.0, 4.0, 16.0)
    } else if name.matches_any("mode type index idx id lod level layer offset flag option select") {
        Value::between(0.0, 0.0, 8.0)
    } else {
        Value::between(0.0, 1.0, 8.0)
    }
}

/// Guesses the value of a uniform that affects positions, or returns `None` if its name is not
/// recognised. Sizes assume a surface from -1 to 1; if it turns out too tall, the trials widen it.
fn of_shape(uniform: &UniformFacts, facts: &Facts, plan: &Plan) -> Option<Value> {
    let name = &uniform.name;
    let is_displaced = facts.displacements().next().is_some();
    // The height of a displacement. A flat grid, which has a `normal`, can take more than a closed
    // shape.
    let relief = plan.world_scale
        * if plan.surface.normal().is_some() {
            0.35
        } else {
            0.15
        };

    // In an array of waves, make each one shorter and lower than the previous one.
    let octave = 1.0 + 0.7 * f64::from(uniform.element_of_struct());

    Some(if name.matches_any("texel") {
        Value::around(1.0 / TEXTURE_SIDE)
    } else if name.matches_any("texture tex uv tiling tile repeat") && !name.matches_any("height") {
        Value::around(1.0)
    } else if name.matches_any(
        "offset bias shift phase angle rotation explode explosion seed lod mip min sea",
    ) {
        Value::around(0.0)
    } else if name.matches_any("wavelength") {
        Value::around(1.5 / octave)
    } else if name.matches_any("frequency freq") {
        Value::around(3.0 * octave)
    } else if name.matches_any("amplitude amp") {
        Value::around(0.3 * relief / octave)
    } else if name
        .matches_any("displace disp height elevation bump depth magnitude relief vertical")
        || (is_displaced
            && (name.is("scale") || name.matches_any("strength factor amount intensity y z")))
    {
        Value::around(relief)
    } else if name.matches_any("alpha blend mix morph weight") {
        Value::between(0.0, if name.matches_any("alpha") { 1.0 } else { 0.5 }, 1.0)
    } else if name.matches_any("persistence gain steep roughness shrink") {
        Value::between(0.0, if name.matches_any("shrink") { 0.9 } else { 0.5 }, 1.0)
    } else if name.matches_any("lacunarity") {
        Value::around(2.0)
    } else if name.matches_any("width thickness") && plan.surface == Surface::Field {
        Value::around(0.1)
    } else if name.matches_any("radius size scale width length speed power") {
        Value::around(1.0)
    } else {
        return None;
    })
}

/// Guesses the value of a uniform that affects only shading, or returns `None` if its name is not
/// recognised.
fn of_shading(uniform: &UniformFacts, plan: &Plan) -> Option<Value> {
    let name = &uniform.name;
    let distance = f64::from(plan.distance());
    let fraction = |start: f64| Value::between(0.0, start, 1.0);

    Some(if uniform.path.matches_any("fog") {
        Value::around(if name.matches_any("start min near begin") {
            distance
        } else if name.matches_any("end max far distance dist range") {
            8.0 * distance
        } else if uniform.uses.has(Use::Exponent) && !name.matches_any("density") {
            1.0
        } else {
            0.05 / distance
        })
    } else if name.matches_any("gamma") {
        Value::between(1.0, 2.2, 3.0)
    } else if name.matches_any("shininess shine gloss ns")
        || (name.matches_any("specular spec")
            && (name.matches_any("power exponent exp") || uniform.uses.has(Use::Exponent)))
    {
        Value::between(1.0, 32.0, 128.0)
    } else if name.matches_any("linear quadratic quad")
        || (uniform.path.matches_any("atten") && name.matches_any("exp"))
    {
        fraction(0.0)
    } else if name.matches_any("ambient ka") {
        fraction(0.25)
    } else if name.matches_any("specular spec ks reflect") {
        fraction(0.4)
    } else if name.matches_any("diffuse kd") {
        fraction(0.8)
    } else if name.matches_any("rough") {
        fraction(0.5)
    } else if name.matches_any("metal emissi bias offset threshold")
        || (name.matches_any("alpha") && name.matches_any("cutoff test ref"))
    {
        fraction(0.0)
    } else if name.matches_any("cutoff") {
        fraction(if name.matches_any("outer") { 0.3 } else { 0.5 })
    } else if name.matches_any("alpha opacity ao constant") {
        fraction(1.0)
    } else if name.matches_any("texel") {
        Value::around(1.0 / TEXTURE_SIDE)
    } else if name.matches_any("line wire edge") && name.matches_any("width thickness size") {
        Value::around(0.75)
    } else if name.matches_any("range radius distance dist") {
        Value::around(10.0 * distance)
    } else if name.matches_any("height level") {
        // A threshold such as a snow line. Put it near the middle of the geometry, so that the
        // surface crosses it.
        let Plan { bounds, up, .. } = plan;
        let rise = if name.matches_any("max top snow") {
            0.2
        } else if name.matches_any("min water sea") {
            -0.1
        } else {
            0.05
        };
        let height = bounds.center.dot(*up) + rise * bounds.radius;
        Value::around(if height == 0.0 { 0.01 } else { height.into() })
    } else if name.matches_any("intensity strength brightness exposure scale tiling") {
        Value::around(1.0)
    } else {
        return None;
    })
}
