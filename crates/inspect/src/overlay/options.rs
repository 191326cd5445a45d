//! Options that select the overlays to draw and the camera to view them from.

use gpu::Framebuffer;
use render::{FrameInputs, Matrices};
use scene::{DrawId, Values};

use crate::probe::{DrawProbe, PatchId};
use crate::trace::painting::Painting;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
pub enum Overlay {
    /// The edges of the generated triangles, over the shading
    Wireframe,
    /// The control points and the net that joins them
    Cage,
    /// A heat map: each outer level along its edge, the inner level in the middle
    Levels,
    /// gl_TessCoord as red, green and blue
    Tesscoord,
    /// A colour for each patch
    Patches,
    /// A cyan line out of the front of each triangle, and a short pink one out of its back
    Normals,
    /// Edges that neighbours disagree on, in red
    Cracks,
    /// The world's axes
    Axes,
    /// The value of each control
    Labels,
    /// A heat map of each primitive's greatest distance from the true surface, in pixels
    Error,
    /// A heat map of each triangle's area in pixels
    Size,
}

impl Overlay {
    /// Returns whether this overlay replaces the surfaces' own shading. Only one such overlay is
    /// shown at a time.
    pub fn recolors(self) -> bool {
        matches!(
            self,
            Self::Levels | Self::Tesscoord | Self::Patches | Self::Error | Self::Size
        )
    }
}

/// Selects what to draw in addition to the scene itself.
#[derive(Clone, Copy, Default)]
pub struct OverlayOptions<'a> {
    pub overlays: &'a [Overlay],
    /// If set, the geometry is still tessellated for the probe's camera, but is viewed from the
    /// camera in these values.
    pub seen_from: Option<&'a Values>,
    /// A patch whose control cage is highlighted.
    pub selected: Option<PatchId>,
    /// A `--show` expression, which colours the surfaces of the draws whose shaders contain its
    /// line.
    pub painting: Option<&'a Painting>,
    /// If set, the picture is of the target of the step with this index, just after that step.
    pub until: Option<usize>,
    /// A draw that is tinted, so that it stands out.
    pub highlighted: Option<DrawId>,
    /// What to show under the overlays in place of the target's own colours. It has the target's size.
    pub backdrop: Option<&'a Framebuffer>,
}

impl<'a> OverlayOptions<'a> {
    pub fn of(overlays: &'a [Overlay]) -> Self {
        Self {
            overlays,
            ..Self::default()
        }
    }

    pub(super) fn has(&self, overlay: Overlay) -> bool {
        self.overlays.contains(&overlay)
    }

    /// Whether nothing is drawn over the picture.
    pub(super) fn adds_nothing(&self) -> bool {
        self.overlays.is_empty()
            && self.painting.is_none()
            && self.selected.is_none()
            && self.highlighted.is_none()
    }

    /// Returns the last of the overlays that recolour surfaces, which is the one that is shown.
    pub(super) fn recoloring(&self) -> Option<Overlay> {
        self.overlays
            .iter()
            .copied()
            .rfind(|overlay| overlay.recolors())
    }

    /// Returns the matrices through which a draw is viewed. With `seen_from`, they differ from
    /// those that its shaders receive.
    pub(super) fn matrices(&self, draw: &DrawProbe<'_>) -> Matrices {
        match self.seen_from {
            Some(values) => draw.call.matrices(FrameInputs {
                values,
                ..draw.probe.inputs
            }),
            None => draw.matrices,
        }
    }
}
