//! Heat maps of what is measured for each generated primitive.

use diagnostics::{Result, rounded};
use gl_types::{AttributeLayout, ElementType, PipelineState, ScalarType, Tessellation, Topology};
use glam::DMat4;
use gpu::{Base, Buffer, VertexArray};

use super::copies::Reprojection;
use super::{OverlayOptions, marks};
use crate::heat_map::{HEAT, heat};
use crate::probe::{CapturePoint, DrawProbe};
use crate::surface::{Errors, Mesh};

#[derive(Clone, Copy)]
pub enum Quantity {
    Error,
    Size,
}

impl Quantity {
    /// Returns the value at the heat map's first stop, and the factor from each stop to the next.
    fn scale(self) -> (f32, f32) {
        match self {
            Self::Error => (0.125, 2.0),
            Self::Size => (0.25, 4.0),
        }
    }

    /// Returns the legend's title and ticks.
    pub fn legend(self) -> (&'static str, Vec<String>) {
        let (first, factor) = self.scale();
        let tick = |stop: usize| match first * factor.powi(stop as i32) {
            value if value < 1.0 => format!("1/{}", value.recip()),
            value => rounded(value),
        };
        (
            match self {
                Self::Error => "error in pixels",
                Self::Size => "pixels per primitive",
            },
            (0..HEAT.len()).map(tick).collect(),
        )
    }
}

pub fn draw(
    draw: &DrawProbe<'_>,
    tessellation: Tessellation,
    options: OverlayOptions<'_>,
    state: PipelineState,
    quantity: Quantity,
) -> Result<()> {
    let mesh = Mesh::of(draw, tessellation, draw.call.full_range())?;
    let values = match quantity {
        Quantity::Error => Errors::of(draw, &mesh)?.of_primitives,
        Quantity::Size => mesh
            .primitives()
            .map(|corners| mesh.view.size(corners))
            .collect(),
    };
    let (first, factor) = quantity.scale();
    let color =
        |value: &f32| heat((value / first).log(factor)).map(|channel| f32::from(channel) / 255.0);
    let colors: Vec<[f32; 3]> = values
        .iter()
        .flat_map(|value| std::iter::repeat_n(color(value), mesh.corners_each()))
        .collect();
    let positions: Vec<[f32; 4]> = mesh
        .primitives()
        .flatten()
        .map(|corner| corner.clip.into())
        .collect();
    let to_clip = match options.seen_from {
        Some(_) => {
            Reprojection::at(draw, CapturePoint::BeforeGeometry, options)?.to_clip
                * mesh.to_clip.inverse()
        }
        None => DMat4::IDENTITY,
    };

    let device = draw.probe.device();
    let mut array = VertexArray::new(device, None)?;
    array.attach(
        0,
        Buffer::new(device, &positions)?,
        AttributeLayout::packed(ElementType::F32, 4),
        ScalarType::Float,
    );
    array.attach(
        1,
        Buffer::new(device, &colors)?,
        AttributeLayout::packed(ElementType::F32, 3),
        ScalarType::Float,
    );
    marks::program(
        draw.probe,
        include_str!("measured.vert"),
        include_str!("measured.frag"),
    )?
    .set_injected("ToClip", &to_clip.to_cols_array());
    device.set_state(&state);
    array.draw(
        if mesh.corners_each() == 2 {
            Topology::Lines
        } else {
            Topology::Triangles
        },
        0..positions.len() as u32,
        0..1,
        Base::default(),
    );
    Ok(())
}
