//! Overlays that are drawn with the user's own shaders, by modifying or replacing the final stages.
//!
//! In the injected GLSL, `$` expands to a prefix that cannot clash with the user's names.
//! `options.seen_from` is set while the tessellation is frozen: the shaders still receive the old
//! camera, so their output must be reprojected to the camera that the user is moving.

use diagnostics::Result;
use gl_types::{CompareFunc, PipelineState, Primitive, Stage};
use glam::DMat4;

use super::OverlayOptions;
use crate::analysis::space::{self, Space};
use crate::capture::instruments;
use crate::probe::{CapturePoint, DrawProbe, Instrumentation};

/// Red, green, blue and alpha, from 0 to 1.
pub type Color = [f64; 4];

const FRONT_NORMAL: Normal = Normal {
    length: 0.8,
    color: [0.3, 0.95, 1.0, 1.0],
};
/// A short line on the back face. Without it, a surface that faces away would seem to have no
/// normals.
const BACK_NORMAL: Normal = Normal {
    length: -0.4,
    color: [1.0, 0.2, 0.6, 1.0],
};

/// The style of the line that shows a triangle's normal.
struct Normal {
    /// The line's length, as a multiple of its triangle's width. A negative length points out of
    /// the back.
    length: f64,
    color: Color,
}

/// The matrices that take a draw's captured positions to the viewing camera, which may differ from
/// the camera that the shaders were given.
pub struct Reprojection {
    /// From the shader's `gl_Position` to the viewing camera's eye coordinates.
    pub to_eye: DMat4,
    pub eye_to_clip: DMat4,
    /// From the shader's `gl_Position` to the viewing camera's clip coordinates.
    pub to_clip: DMat4,
}

impl Reprojection {
    pub fn at(
        draw: &DrawProbe<'_>,
        point: CapturePoint,
        options: OverlayOptions<'_>,
    ) -> Result<Self> {
        let space = space::at(draw, point)?;
        // Positions that depend on none of the matrices stay where they are on screen, whichever camera views them.
        if space == Space::Screen {
            return Ok(Self {
                to_eye: DMat4::IDENTITY,
                eye_to_clip: DMat4::IDENTITY,
                to_clip: DMat4::IDENTITY,
            });
        }

        // A camera that is given as numbers cannot be moved. World coordinates stand in for its eye coordinates.
        if let Space::Given {
            to_world,
            world_to_clip,
        } = space
        {
            let to_clip = if point == CapturePoint::Final || !draw.has(Stage::Geometry) {
                DMat4::IDENTITY
            } else {
                world_to_clip * to_world
            };
            return Ok(Self {
                to_eye: to_world,
                eye_to_clip: world_to_clip,
                to_clip,
            });
        }

        let seen = options.matrices(draw);
        let to_world = space.to_world(&draw.matrices);
        // Positions that are already in the viewing camera's clip space are left exactly as they
        // are.
        let is_final = point == CapturePoint::Final || !draw.has(Stage::Geometry);
        let to_clip = if is_final && options.seen_from.is_none() {
            DMat4::IDENTITY
        } else {
            seen.world_to_clip() * to_world
        };
        Ok(Self {
            to_eye: seen.view * to_world,
            eye_to_clip: seen.projection,
            to_clip,
        })
    }
}

/// Draws with the user's complete program, but viewed from the camera of `options.seen_from`.
pub fn draw_moved(
    draw: &DrawProbe<'_>,
    options: OverlayOptions<'_>,
    state: PipelineState,
) -> Result<()> {
    let copy = Instrumentation::up_to(Stage::Fragment);
    draw_reprojected(draw, copy, options, state, Color::default())
}

/// Draws the final primitives in a single colour, viewed from the camera of `options.seen_from` if
/// that is set.
pub fn draw_solid(
    draw: &DrawProbe<'_>,
    options: OverlayOptions<'_>,
    state: PipelineState,
    color: Color,
) -> Result<()> {
    let mut copy = Instrumentation::up_to(draw.translation().last_vertex_shader().stage);
    copy.add_stage(Stage::Fragment, include_str!("solid.frag"));
    draw_reprojected(draw, copy, options, state, color)
}

/// Draws `copy` with its final positions reprojected to the viewing camera. `color` has an effect
/// only if the copy ends in solid.frag.
fn draw_reprojected(
    draw: &DrawProbe<'_>,
    mut copy: Instrumentation,
    options: OverlayOptions<'_>,
    state: PipelineState,
    color: Color,
) -> Result<()> {
    let last = draw.translation().last_vertex_shader().stage;
    // This runs once the user's code has finished a vertex: after `main`, or at a geometry shader's `EmitVertex()`.
    // `set_injected` sets such a uniform by its name without the `$`, and ignores one that the copy lacks.
    copy.declare(last, "uniform mat4 $ToClip;");
    copy.after_each_vertex(last, "gl_Position = $ToClip * gl_Position;");

    let to_clip = match options.seen_from {
        Some(_) => Reprojection::at(draw, CapturePoint::Final, options)?.to_clip,
        None => DMat4::IDENTITY,
    };
    draw.draw_copy(&copy, state, |program| {
        program.set_injected("ToClip", &to_clip.to_cols_array());
        program.set_injected("Color", &color);
    })
}

/// Draws a normal line on both faces of each triangle, using the triangles before any geometry
/// shader.
///
/// normals.geom takes the place of the user's geometry shader, and turns each triangle into its line. It declares the
/// uniforms set here, except for solid.frag's `$Color`.
pub fn draw_normals(
    draw: &DrawProbe<'_>,
    options: OverlayOptions<'_>,
    placement: PipelineState,
) -> Result<()> {
    let has_triangles = draw.primitive_at(CapturePoint::BeforeGeometry) == Primitive::Triangles;
    let has_adjacency = draw.call.mesh.topology.without_adjacency().is_some();
    if !has_triangles || has_adjacency {
        return Ok(());
    }

    let mut copy = instruments::stop_before_geometry(draw.translation());
    copy.add_stage(Stage::Geometry, include_str!("normals.geom"));
    copy.add_stage(Stage::Fragment, include_str!("solid.frag"));

    let reprojection = Reprojection::at(draw, CapturePoint::BeforeGeometry, options)?;
    let depth_func = if placement.has_reversed_depth() {
        CompareFunc::Greater
    } else {
        CompareFunc::Less
    };
    for normal in [FRONT_NORMAL, BACK_NORMAL] {
        draw.draw_copy(
            &copy,
            PipelineState {
                depth_func,
                ..placement
            },
            |program| {
                program.set_injected("ToEye", &reprojection.to_eye.to_cols_array());
                program.set_injected("EyeToClip", &reprojection.eye_to_clip.to_cols_array());
                program.set_injected("Length", &[normal.length]);
                program.set_injected("Color", &normal.color);
            },
        )?;
    }
    Ok(())
}
