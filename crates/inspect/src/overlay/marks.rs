//! Draws overlay lines and points with tesslab's own shaders, without depth testing.

use std::rc::Rc;

use diagnostics::{Code, Diagnostic, Result};
use gl_types::{
    AttributeLayout, ElementType, PipelineState, ScalarType, ShaderSource, Stage, Topology,
};
use glam::{DMat4, Vec3};
use gpu::{Base, Buffer, Program, VertexArray};

use super::OverlayOptions;
use super::copies::Color;
use crate::analysis::cage::Cage;
use crate::probe::{DrawProbe, Probe};

#[derive(Clone, Copy)]
pub struct LineStyle {
    pub color: Color,
    /// The line width or point size, in pixels.
    pub width: f32,
}

#[derive(PartialEq, Eq, Hash)]
struct OwnProgram(&'static str);

/// Returns a program of tesslab's own shaders.
pub fn program(probe: &Probe<'_>, vertex: &'static str, fragment: &str) -> Result<Rc<Program>> {
    probe.cached_for_renderer(OwnProgram(vertex), || {
        let stages = [
            ShaderSource::generated(Stage::Vertex, vertex),
            ShaderSource::generated(Stage::Fragment, fragment),
        ];
        match Program::new(probe.device(), &stages, &[]) {
            Ok(program) => Ok(Rc::new(program)),
            Err(_) => Err(Diagnostic::error(
                Code::Driver,
                "the driver cannot compile the overlay shaders",
            )),
        }
    })
}

/// Draws `points` as lines or as dots.
pub fn draw(
    probe: &Probe<'_>,
    topology: Topology,
    points: &[Vec3],
    to_clip: DMat4,
    pen: LineStyle,
    placement: PipelineState,
) -> Result<()> {
    let device = probe.device();
    let mut array = VertexArray::new(device, None)?;
    array.attach(
        0,
        Buffer::new(device, points)?,
        AttributeLayout::packed(ElementType::F32, 3),
        ScalarType::Float,
    );

    let program = program(probe, include_str!("mark.vert"), include_str!("solid.frag"))?;
    // mark.vert multiplies each point by "ToClip", and solid.frag outputs "Color". In the shaders, both names have
    // tesslab's prefix, which `set_injected` allows for.
    program.set_injected("ToClip", &to_clip.to_cols_array());
    program.set_injected("Color", &pen.color);
    device.set_state(&PipelineState {
        depth_test: false,
        line_width: pen.width,
        point_size: pen.width,
        ..placement
    });
    array.draw(topology, 0..points.len() as u32, 0..1, Base::default());
    Ok(())
}

/// Draws a control cage: its lines with `pen`, and its control points as opaque dots of the same
/// colour.
pub fn cage(
    of: &DrawProbe<'_>,
    cage: &Cage,
    options: OverlayOptions<'_>,
    pen: LineStyle,
    placement: PipelineState,
) -> Result<()> {
    /// Above this many control points, the dots shrink to one pixel so that they do not hide the
    /// surface.
    const MAX_LARGE_DOTS: usize = 2000;

    let to_clip = cage.space.world_to_clip(&options.matrices(of));
    draw(
        of.probe,
        Topology::Lines,
        &cage.segments(),
        to_clip,
        pen,
        placement,
    )?;

    let [red, green, blue, _] = pen.color;
    let width = if cage.points.len() > MAX_LARGE_DOTS {
        1.0
    } else {
        3.0 + 2.0 * pen.width
    };
    let dot = LineStyle {
        color: [red, green, blue, 1.0],
        width,
    };
    draw(
        of.probe,
        Topology::Points,
        &cage.points,
        to_clip,
        dot,
        placement,
    )
}
