//! Builds the initial `Plan` from the shaders' `Facts` alone, before any test render.

use glam::Vec3;

use super::facts::Facts;
use super::plan::{BoundingSphere, CELLS, Plan, UnknownScalars};
use super::{draws, inputs, matrices};

impl Plan {
    pub fn first(facts: &Facts) -> Self {
        let input_sources = inputs::input_sources(facts);
        let matrices = matrices::roles(facts);
        let has_camera = matrices::has_camera(facts);
        let surface = draws::surfaces(facts, &input_sources, has_camera)[0];

        Self {
            input_sources,
            matrices,
            has_camera,
            surface,
            cells: CELLS,
            size: 1.0,
            world_scale: 1.0,
            corner_order: Vec::new(),
            // This suits a shape from -1 to 1, until a test render measures the real geometry.
            bounds: BoundingSphere {
                center: Vec3::ZERO,
                radius: 1.5,
            },
            towards_eye: Vec3::new(0.3, 0.55, 0.8).normalize(),
            up: Vec3::Y,
            level_gain: 1.0,
            are_lights_reversed: false,
            are_lights_directions: false,
            normal_maps_are_y_up: false,
            flipped_switches: Vec::new(),
            unknowns: UnknownScalars::One,
            is_visible: false,
        }
    }
}
