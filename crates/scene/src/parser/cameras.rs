//! Commands that choose a camera, and give it a projection as a matrix.

use std::sync::Arc;

use diagnostics::Result;
use gl_types::{ClipDepth, VIEWPORTS};
use glam::{DVec3, Mat4};

use super::line::Line;
use super::state::Parser;
use super::words::{Commas, bad_argument};
use crate::camera::{ClipPlanes, Projection};
use crate::draw::{Camera, DrawState, MAIN_CAMERA};
use crate::lexer;

/// Before the scene is parsed, creates every camera, so that a line can read one that a later pass sets up.
pub fn declare_all(parser: &mut Parser) {
    let source = parser.scene.source.clone();
    let lines =
        lexer::commands(&source.text).filter(|words| words[0].eq_ignore_ascii_case("Camera"));
    for name in std::iter::once("main")
        .chain(lines.filter_map(|words| words.get(1).copied().map(lexer::unquoted)))
    {
        let cameras = &mut parser.scene.cameras;
        if !cameras.values().any(|camera| camera.name == name) {
            let id = cameras.alloc(Camera {
                name: name.to_owned(),
                state: DrawState::default(),
                target: None,
            });
            cameras[id].state.camera = id;
        }
    }
}

/// Parses `Camera`. While the scene is being parsed, a camera's `state` holds what it was when it was last current.
pub fn camera(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let name = line.required_name("camera")?;
    let cameras = &mut parser.scene.cameras;
    cameras[parser.state.camera].state = parser.state.clone();
    if let Some(next) = cameras.values().find(|camera| camera.name == name) {
        let DrawState {
            camera,
            look_at,
            projection,
            clip_planes,
            ..
        } = next.state;
        parser.state = DrawState {
            camera,
            look_at,
            projection,
            clip_planes,
            ..parser.state.clone()
        };
    }
    Ok(())
}

pub fn projection(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let Ok(numbers) = <[f64; 16]>::try_from(line.given_numbers(Commas::UsualInListOf(16))) else {
        return Err(bad_argument(
            "a projection needs 16 numbers",
            "list the matrix column by column",
        ));
    };
    let matrix = Mat4::from_cols_array(&numbers.map(|number| number as f32));
    if matrix.as_dmat4().determinant() == 0.0 {
        return Err(bad_argument(
            "this projection flattens everything",
            "list the matrix column by column; it must have an inverse",
        ));
    }

    // A projection with no far plane gives an infinite distance, which no uniform could use.
    let to_eye = matrix.as_dmat4().inverse();
    let distance = |depth: f64| {
        let eye = to_eye * (DVec3::Z * depth).extend(1.0);
        if eye.w == 0.0 {
            f32::MAX.into()
        } else {
            -eye.z / eye.w
        }
    };
    let least_depth = if parser.state.pipeline.clip_depth == ClipDepth::ZeroToOne {
        0.0
    } else {
        -1.0
    };
    let [one, other] = [least_depth, 1.0].map(distance);
    parser.state.projection = Projection::Matrix(matrix);
    parser.state.clip_planes = ClipPlanes {
        near: one.min(other),
        far: one.max(other),
    };
    Ok(())
}

/// After the whole scene is parsed, gives each camera that is drawn with the state of its first draw.
pub fn finish(parser: &mut Parser) {
    let scene = &mut parser.scene;
    scene.cameras[parser.state.camera].state = parser.state.clone();
    for draw in scene
        .draws
        .values()
        .rev()
        .filter(|draw| draw.state.camera != MAIN_CAMERA)
    {
        let camera = &mut scene.cameras[draw.state.camera];
        camera.state = draw.state.clone();
        camera.target = draw.target;
    }

    let mut main = scene
        .main_draw()
        .map_or(&scene.cameras[MAIN_CAMERA].state, |draw| &draw.state)
        .clone();
    Arc::make_mut(&mut main.pipeline).viewports = [None; VIEWPORTS];
    scene.cameras[MAIN_CAMERA].state = main;
}
