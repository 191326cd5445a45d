//! Recognises the purpose of a vector uniform from its name.

use super::facts::UniformFacts;

/// Keywords in the name of a direction vector.
pub const DIRECTION: &str = "direction dir vec vector forward front";

/// Returns whether a uniform appears to be the viewport's size or rectangle.
pub fn is_viewport(uniform: &UniformFacts) -> bool {
    let is_named = uniform.name.matches_any(SCREEN) || uniform.name.is("res vp win winscale");
    matches!(uniform.shape(), [1, 2 | 4])
        && is_named
        && !uniform
            .name
            .matches_any("texture tex map grid terrain inv inverse")
}

/// Returns whether a uniform appears to be the camera's position.
pub fn is_eye(uniform: &UniformFacts) -> bool {
    let is_of_camera = uniform
        .name
        .matches_any("eye camera cam viewer view viewpos campos eyepos")
        || (uniform.path.matches_any("camera cam") && uniform.name.matches_any("position pos"));
    let is_other = uniform.name.matches_any(DIRECTION)
        || uniform
            .path
            .matches_any("light up right target look viewport");
    matches!(uniform.shape(), [1, 3 | 4]) && is_of_camera && !is_other
}

/// Returns whether a uniform appears to be a light's position or direction.
pub fn places_light(uniform: &UniformFacts) -> bool {
    let is_of_light = uniform.path.matches_any("light sun lamp") || uniform.name.is("l");
    matches!(uniform.shape(), [1, 3 | 4])
        && is_of_light
        && !uniform.name.matches_any(COLOR)
        && !uniform.name.matches_any("atten")
}

/// Keywords in the name of a colour.
pub const COLOR: &str = "color colour col rgb rgba diffuse ambient specular albedo tint emissi intensity radiance material kd ka ks ke la ld ls";

/// Keywords in the name of a uniform that describes the screen.
pub const SCREEN: &str = "screen viewport window resolution framebuffer";
