//! Finds the settings that are positions in the scene, and so can be dragged. Their names are the only
//! evidence.
//!
//! A *setting* is a value in the scene that the window can change, such as that of a uniform.

use glsl::stage_detection::words_of;
use render::{Renderer, SettingVector};
use scene::{Control, DrawId, Scene, Setting, SettingId};

const CONTROL_POINT_WORDS: [&str; 8] =
    ["net", "cage", "control", "ctrl", "cp", "cps", "p", "points"];
const POSITION_WORDS: [&str; 13] = [
    "pos",
    "position",
    "positions",
    "light",
    "lights",
    "lamp",
    "center",
    "centre",
    "origin",
    "target",
    "focus",
    "point",
    "eye",
];
/// Words that rule out a position: `uLightColor` is not one, although its name has "light".
const OTHER_WORDS: [&str; 14] = [
    "dir",
    "direction",
    "color",
    "colour",
    "col",
    "intensity",
    "ambient",
    "diffuse",
    "specular",
    "attenuation",
    "la",
    "ld",
    "ls",
    "size",
];

/// One component of a setting: the setting, and an index into its numbers.
pub type Coordinate = (SettingId, usize);

#[derive(Clone, Copy, PartialEq)]
pub enum Space {
    /// The model coordinates of the draw's vertices.
    Model,
    World,
}

/// A position that is defined by settings.
pub struct Position {
    /// The position's x, y and optionally z components.
    pub coordinates: Vec<Coordinate>,
    /// A draw that uses the position.
    pub draw: DrawId,
    pub space: Space,
}

/// Guesses from a setting's name whether it is a control point (model space), another position
/// (world space), or neither.
fn space_of(name: &str) -> Option<Space> {
    let words = words_of(name);
    let says = |keywords: &[&str]| words.iter().any(|word| keywords.contains(&word.as_str()));

    if says(&OTHER_WORDS) {
        None
    } else if says(&CONTROL_POINT_WORDS) {
        Some(Space::Model)
    } else {
        says(&POSITION_WORDS).then_some(Space::World)
    }
}

/// Returns the x, y and z of a position that is split over three settings, such as `uLightX`, `uLightY` and
/// `uLightZ`.
fn split_coordinates(scene: &Scene, of_x: &Setting) -> Option<Vec<Coordinate>> {
    let axes = match of_x.name.chars().last()? {
        'x' => ['x', 'y', 'z'],
        'X' => ['X', 'Y', 'Z'],
        _ => return None,
    };
    let stem = &of_x.name[..of_x.name.len() - 1];

    let coordinate = |axis: char| {
        let name = format!("{stem}{axis}");
        let is_it = |setting: &Setting| {
            setting.group == of_x.group && setting.name == name && setting.words().is_empty()
        };
        let (id, _) = scene.settings.iter().find(|(_, setting)| is_it(setting))?;
        Some((id, 0))
    };
    axes.into_iter().map(coordinate).collect()
}

/// Returns the components that make up a position, or `None` if `vector` is not one. A scalar counts only as
/// the x of a split position. A vector must be given in full as plain numbers, and any w is left out.
fn coordinates_of(scene: &Scene, vector: &SettingVector) -> Option<Vec<Coordinate>> {
    let setting = &scene.settings[vector.setting];
    if vector.numbers.len() == 1 {
        return split_coordinates(scene, setting);
    }

    let is_given = setting.control == Control::Numbers && vector.numbers.end <= setting.value.len();
    let coordinates = vector
        .numbers
        .clone()
        .take(3)
        .map(|index| (vector.setting, index));
    is_given.then(|| coordinates.collect())
}

/// Returns the draggable positions. A control point is listed once per model matrix that it is drawn with,
/// and any other position once.
pub fn find(renderer: &Renderer) -> Vec<Position> {
    let scene = renderer.scene();
    let mut positions: Vec<Position> = Vec::new();

    for call in renderer.calls().filter(|call| call.draw.is_in_frame()) {
        for vector in call.bindings.setting_vectors() {
            let space = space_of(&scene.settings[vector.setting].name);
            let (Some(space), Some(coordinates)) =
                (space, space.and_then(|_| coordinates_of(scene, &vector)))
            else {
                continue;
            };

            let is_same = |other: &Position| {
                let is_placed_alike = scene.draws[other.draw].state.model == call.draw.state.model;
                other.coordinates == coordinates && (space == Space::World || is_placed_alike)
            };
            if !positions.iter().any(is_same) {
                positions.push(Position {
                    coordinates,
                    draw: call.id,
                    space,
                });
            }
        }
    }
    positions
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_tells_a_control_point_from_a_light_and_both_from_a_colour() {
        assert!(space_of("uNet") == Some(Space::Model) && space_of("uP0") == Some(Space::Model));
        assert!(
            space_of("Light.Position") == Some(Space::World)
                && space_of("uLightX") == Some(Space::World)
        );
        assert!(
            space_of("uLightColor").is_none()
                && space_of("Light.Ld").is_none()
                && space_of("uScale").is_none()
        );
    }
}
