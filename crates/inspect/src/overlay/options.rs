//! Which overlays to draw, and from where.

use render::{FrameInputs, Matrices};
use scene::Values;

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
}

impl Overlay {
    /// Whether it takes the place of the surfaces' own shading. One of those shows at a time.
    pub fn recolors(self) -> bool {
        matches!(self, Self::Levels | Self::Tesscoord | Self::Patches)
    }
}

/// What to show beyond the scene itself.
#[derive(Clone, Copy, Default)]
pub struct OverlayOptions<'a> {
    pub overlays: &'a [Overlay],
    /// Shows what was tessellated for the probe's camera from the camera of these values.
    pub seen_from: Option<&'a Values>,
    /// A patch whose cage stands out.
    pub selected: Option<PatchId>,
    /// An expression that colours the surfaces whose shaders have it.
    pub painting: Option<&'a Painting>,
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

    /// The last overlay that recolours surfaces.
    pub(super) fn recoloring(&self) -> Option<Overlay> {
        self.overlays
            .iter()
            .copied()
            .rfind(|overlay| overlay.recolors())
    }

    /// The matrices that a draw is seen through, which its shaders may not know of.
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
