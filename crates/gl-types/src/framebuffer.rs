//! Framebuffers' formats and attachment points, and the arguments of clears and blits.

use crate::texel_format::TexelFormat;

/// What the frame needs, apart from its size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FrameFormat {
    /// The samples per pixel. Both 0 and 1 mean no multisampling.
    pub samples: u32,
    pub color: TexelFormat,
    pub depth_stencil: TexelFormat,
    /// Whether the rows are stored top first, as Mesa stores a window's. That moves the samples, and decides ties at edges.
    pub is_flipped: bool,
}

impl Default for FrameFormat {
    fn default() -> Self {
        Self {
            samples: 0,
            color: TexelFormat::RGBA8,
            depth_stencil: TexelFormat::Depth24,
            is_flipped: false,
        }
    }
}

/// Where an image is attached to a framebuffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AttachmentPoint {
    Color(u32),
    Depth,
    Stencil,
    DepthStencil,
}

impl AttachmentPoint {
    /// Returns the point that takes all of an image of `format`. For a colour format, that is the first.
    pub fn natural_for(format: TexelFormat) -> Self {
        match (format.is_depth(), format.has_stencil()) {
            (true, true) => Self::DepthStencil,
            (true, false) => Self::Depth,
            (false, true) => Self::Stencil,
            (false, false) => Self::Color(0),
        }
    }

    /// Returns the name that a scene gives the point.
    pub fn name(self) -> String {
        match self {
            Self::Color(index) => format!("color{index}"),
            Self::Depth => "depth".into(),
            Self::Stencil => "stencil".into(),
            Self::DepthStencil => "depth_stencil".into(),
        }
    }

    pub fn is_color(self) -> bool {
        matches!(self, Self::Color(_))
    }

    pub fn has_depth(self) -> bool {
        matches!(self, Self::Depth | Self::DepthStencil)
    }

    pub fn has_stencil(self) -> bool {
        matches!(self, Self::Stencil | Self::DepthStencil)
    }

    pub fn accepts(self, format: TexelFormat) -> bool {
        match self {
            Self::Color(_) => !format.is_depth() && !format.has_stencil(),
            Self::Depth => format.is_depth(),
            Self::Stencil => format.has_stencil(),
            Self::DepthStencil => format.is_depth() && format.has_stencil(),
        }
    }
}

/// What a clear writes. `None` leaves that kind of buffer alone.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ClearValues {
    pub color: Option<[f64; 4]>,
    /// The only colour attachment to clear. With `None` all are cleared, those of integers to 0.
    pub draw_buffer: Option<u32>,
    pub depth: Option<f32>,
    pub stencil: Option<i32>,
}

impl ClearValues {
    /// Clears everything: the colour to opaque `background`, the depth to 1 and the stencil to 0.
    pub fn all(background: [f32; 3]) -> Self {
        let [red, green, blue] = background.map(f64::from);
        Self {
            color: Some([red, green, blue, 1.0]),
            draw_buffer: None,
            depth: Some(1.0),
            stencil: Some(0),
        }
    }

    /// Whether the image at `point` is cleared.
    pub fn clears(&self, point: AttachmentPoint) -> bool {
        match point {
            AttachmentPoint::Color(index) => {
                self.color.is_some() && self.draw_buffer.is_none_or(|only| only == index)
            }
            AttachmentPoint::Depth => self.depth.is_some(),
            AttachmentPoint::Stencil => self.stencil.is_some(),
            AttachmentPoint::DepthStencil => self.depth.is_some() && self.stencil.is_some(),
        }
    }
}

/// The arguments of `glBlitFramebuffer`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Blit {
    /// The source and the destination rectangle, each as x0, y0, x1, y1. `None` stands for the two whole framebuffers.
    pub rectangles: Option<[[i32; 4]; 2]>,
    /// The colour attachment to read. It is copied to all of the destination's.
    pub color: Option<u32>,
    pub depth: bool,
    pub stencil: bool,
    pub is_linear: bool,
}

impl Blit {
    /// Returns the source and the destination rectangle, for framebuffers of these sizes.
    pub fn rectangles_in(&self, source: [u32; 2], destination: [u32; 2]) -> [[i32; 4]; 2] {
        let whole = |[width, height]: [u32; 2]| [0, 0, width as i32, height as i32];
        self.rectangles
            .unwrap_or([whole(source), whole(destination)])
    }

    /// Returns the source pixel nearest to what a destination pixel receives, or `None` if it receives nothing.
    pub fn source_of(
        &self,
        pixel: [u32; 2],
        source: [u32; 2],
        destination: [u32; 2],
    ) -> Option<[u32; 2]> {
        let [from, to] = self
            .rectangles_in(source, destination)
            .map(|corners| corners.map(f64::from));
        let along = |axis: usize| {
            let share = (f64::from(pixel[axis]) + 0.5 - to[axis]) / (to[axis + 2] - to[axis]);
            let place = from[axis] + share * (from[axis + 2] - from[axis]);
            let is_inside =
                (0.0..1.0).contains(&share) && (0.0..source[axis].into()).contains(&place);
            is_inside.then_some(place as u32)
        };
        Some([along(0)?, along(1)?])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pixel_is_followed_back_through_a_flipped_and_scaled_blit() {
        let blit = Blit {
            rectangles: Some([[0, 0, 8, 8], [4, 0, 0, 16]]),
            ..Blit::default()
        };
        assert_eq!(blit.source_of([0, 5], [8, 8], [16, 16]), Some([7, 2]));
        assert_eq!(blit.source_of([4, 5], [8, 8], [16, 16]), None);
    }
}
