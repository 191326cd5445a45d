//! Recognises the role of a vector uniform from its name.

use super::facts::UniformFacts;

pub const DIRECTION: &str = "direction dir vec vector forward front";

pub fn is_viewport(uniform: &UniformFacts) -> bool {
    let is_named = uniform.name.says(SCREEN) || uniform.name.is("res vp win winscale");
    matches!(uniform.shape(), [1, 2 | 4])
        && is_named
        && !uniform
            .name
            .says("texture tex map grid terrain inv inverse")
}

pub fn is_eye(uniform: &UniformFacts) -> bool {
    let is_of_camera = uniform
        .name
        .says("eye camera cam viewer view viewpos campos eyepos")
        || (uniform.path.says("camera cam") && uniform.name.says("position pos"));
    let is_other =
        uniform.name.says(DIRECTION) || uniform.path.says("light up right target look viewport");
    matches!(uniform.shape(), [1, 3 | 4]) && is_of_camera && !is_other
}

/// Whether the uniform is a light's position or direction.
pub fn places_light(uniform: &UniformFacts) -> bool {
    let is_of_light = uniform.path.says("light sun lamp") || uniform.name.is("l");
    matches!(uniform.shape(), [1, 3 | 4])
        && is_of_light
        && !uniform.name.says(COLOR)
        && !uniform.name.says("atten")
}

pub const COLOR: &str = "color colour col rgb rgba diffuse ambient specular albedo tint emissi intensity radiance material kd ka ks ke la ld ls";

pub const SCREEN: &str = "screen viewport window resolution framebuffer";
