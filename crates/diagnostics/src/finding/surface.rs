//! Surfaces that come out in the wrong shape, or wrongly lit or culled.
//!
//! `Facts` gives each variant its code, the identity by which duplicates are merged, and its message.

use gl_types::Stage;

use super::facts::{Facts, Identity};
use crate::wording::CAUSES_OF_NAN;
use crate::{Code, Span, Words, counted, rounded};

/// A matrix that one stage multiplies by.
#[derive(Clone, Debug)]
pub struct MatrixUse {
    pub stage: Stage,
    pub name: String,
    pub span: Span,
}

/// A problem that shows in the generated geometry.
#[derive(Clone, Debug)]
pub enum Surface {
    /// `gl_Position` is NaN or infinite in some of a draw's `total` primitives.
    NotFinite { primitives: u64, total: u64 },
    /// `tesslab export` leaves out a primitive whose position is NaN or infinite.
    NotFiniteInExport,
    /// The positions follow none of the scene's matrices, so `tesslab export` cannot give them in world coordinates.
    ExportedInScreenSpace,
    /// Some of a draw's `total` patches cross themselves as bow-ties. `first` is the index of the first.
    Folded {
        patches: usize,
        total: u64,
        first: usize,
    },
    /// The surface is displaced only at the patches' corners, so tessellating it adds no detail.
    DisplacedBeforeTessellation { level: f32 },
    /// Two stages apply the same transform.
    MatrixTwice {
        /// `model`, `view` or `projection`.
        transform: &'static str,
        first: MatrixUse,
        second: MatrixUse,
    },
    /// A control shader discards patches that would have been visible. `largest` names the one that would have covered
    /// the most pixels.
    CulledInView {
        patches: u64,
        pixels: u64,
        largest: String,
        /// Whether that patch is discarded for facing away, rather than for being outside the frustum.
        is_by_facing: bool,
    },
    /// A pass into a depth texture discards patches because they are outside the eye's frustum.
    CasterCulled { patches: u64, first: String },
    /// A pass into a depth texture cuts patches differently from `receiver`, which samples that texture. `segments` are
    /// those of one edge of the patch `first`, in each of the two.
    CasterLevels {
        patches: u64,
        first: String,
        segments: [u32; 2],
        receiver: Span,
    },
    /// The nearest surface faces away at `back_pixels` of the draw's `pixels`, and `Cull back` removes it.
    WrongWinding {
        back_pixels: u64,
        pixels: u64,
        /// The pixels that the draw still covers with back faces culled.
        remaining_pixels: u64,
        is_tessellated: bool,
    },
    /// Lighting combines a normal and a position that are in different coordinate systems.
    NormalSpace {
        normal: String,
        normal_space: &'static str,
        position: String,
        position_space: &'static str,
        /// Where the fragment shader combines the normal with the position.
        combined_at: Span,
    },
    /// A normal jumps by `degrees` between two patches, although the surface is smooth there.
    NormalSeam {
        normal: String,
        degrees: f32,
        patches: [u32; 2],
    },
    /// A normal leans from that of the surface by an average of `degrees`.
    NormalTilt { normal: String, degrees: f32 },
    /// A texture is read with coordinates from the vertex input `input`, but the mesh has none.
    NoTexCoords { input: String },
    /// A normal is used for lighting without being normalised. `is_flat` means that it is not interpolated.
    NormalLength {
        normal: String,
        /// The length that is farthest from 1.
        length: f32,
        is_flat: bool,
    },
    /// The geometry shader pulls apart triangles that were joined.
    OpenedByGeometryShader { open_edges: usize, edges: usize },
    /// A displacement map that does not tile is sampled across its border.
    TextureWrap {
        sampler: String,
        read_at: Span,
        moved_patches: u64,
        distance: f32,
        /// Whether only the patches' borders are affected. If not, the coordinates go far outside 0 to 1, and the
        /// repetition is intentional.
        is_at_border_only: bool,
    },
}

impl Facts for Surface {
    fn code(&self) -> Code {
        match self {
            Self::NotFinite { .. } | Self::NotFiniteInExport => Code::BadPosition,
            Self::ExportedInScreenSpace => Code::NoMatrix,
            Self::Folded { .. } => Code::PatchFolded,
            Self::DisplacedBeforeTessellation { .. } => Code::NoDetail,
            Self::MatrixTwice { .. } => Code::MatrixTwice,
            Self::CulledInView { .. } => Code::CulledInView,
            Self::CasterCulled { .. } => Code::CasterCulled,
            Self::CasterLevels { .. } => Code::CasterLevels,
            Self::WrongWinding { .. } => Code::WrongWinding,
            Self::NormalSpace { .. } => Code::NormalSpace,
            Self::NormalSeam { .. } => Code::NormalSeam,
            Self::NormalTilt { .. } => Code::NormalTilt,
            Self::NoTexCoords { .. } => Code::NoTexCoords,
            Self::NormalLength { .. } => Code::NormalLength,
            Self::OpenedByGeometryShader { .. } => Code::GeometryGap,
            Self::TextureWrap { .. } => Code::TextureWrap,
        }
    }

    fn identity(&self) -> Identity {
        match self {
            Self::NotFinite { .. }
            | Self::Folded { .. }
            | Self::DisplacedBeforeTessellation { .. }
            | Self::MatrixTwice { .. }
            | Self::CulledInView { .. }
            | Self::CasterCulled { .. }
            | Self::CasterLevels { .. }
            | Self::WrongWinding { .. }
            | Self::NormalSpace { .. }
            | Self::NormalSeam { .. }
            | Self::NormalTilt { .. }
            | Self::NoTexCoords { .. }
            | Self::NormalLength { .. }
            | Self::OpenedByGeometryShader { .. }
            | Self::TextureWrap { .. } => Identity::LINE,
            Self::NotFiniteInExport | Self::ExportedInScreenSpace => Identity::FILE,
        }
    }

    fn related(&self) -> Vec<&Span> {
        match self {
            Self::MatrixTwice { second, .. } => vec![&second.span],
            Self::NormalSpace { combined_at, .. } => vec![combined_at],
            Self::TextureWrap { read_at, .. } => vec![read_at],
            _ => Vec::new(),
        }
    }

    fn words(&self) -> Words {
        match self {
            Self::NotFinite { primitives, total } => Words::new(
                format!(
                    "`gl_Position` is NaN or infinite in {primitives} of {}",
                    counted(*total, "primitive")
                ),
                CAUSES_OF_NAN,
            ),
            Self::NotFiniteInExport => Words::new(
                "a primitive whose position is NaN or infinite is left out",
                "`tesslab check` says where it comes from",
            ),
            Self::ExportedInScreenSpace => Words::new(
                "these positions follow none of the scene's matrices, so they are exported as they are",
                "that is right for a shader that draws straight in screen coordinates",
            ),
            Self::Folded {
                patches,
                total,
                first,
            } => Words::new(
                format!(
                    "{patches} of {} fold over themselves as bow-ties, first patch {first}: two opposite sides run opposite ways",
                    counted(*total, "patch")
                ),
                "swap the last two corners where they are blended, or send them with `CornerOrder 0 1 3 2`",
            ),
            Self::DisplacedBeforeTessellation { level } => Words::new(
                format!(
                    "the surface is displaced before it is tessellated, so a level of {} only fills in between the corners",
                    rounded(*level)
                ),
                "displace in the evaluation shader, after the corners are blended",
            ),
            Self::MatrixTwice {
                transform,
                first,
                second,
            } => Words::new(
                format!(
                    "the {transform} transform is applied twice: by `{}` in the {}, and by `{}` in the {}, at {}",
                    first.name,
                    first.stage.noun(),
                    second.name,
                    second.stage.noun(),
                    second.span.brief()
                ),
                "apply it in one stage only",
            ),
            Self::CasterCulled { patches, first } => Words::new(
                format!(
                    "this pass into a depth texture discards {} that the eye does not see, such as patch {first}",
                    counted(*patches, "patch")
                ),
                "a patch out of view can still cast a shadow into it: cull by the light's frustum here, or not at all",
            ),
            Self::CasterLevels {
                patches,
                first,
                segments: [own, theirs],
                receiver,
            } => Words::new(
                format!(
                    "this pass into a depth texture cuts {} differently from the draw on line {} that reads it: one level of patch {first} is {own} here and {theirs} there",
                    counted(*patches, "patch"),
                    receiver.line()
                ),
                "two different surfaces shadow each other: take the levels from the eye in both passes, with values such as `@main.ViewProjection`",
            ),
            Self::CulledInView {
                patches,
                pixels,
                largest,
                is_by_facing,
            } => {
                let (test, help) = if *is_by_facing {
                    (
                        "of facing",
                        "discard a patch only if all of its curved surface faces away, not just the flat one between its corners",
                    )
                } else {
                    (
                        "against the view",
                        "discard a patch only if all of it, with room for its displacement, is beyond one and the same plane",
                    )
                };
                let patches = counted(*patches, "patch");
                Words::new(
                    format!(
                        "a test {test} discards {patches} that would have covered {pixels} pixels, most of all patch {largest}"
                    ),
                    help,
                )
            }
            Self::WrongWinding {
                back_pixels,
                pixels,
                remaining_pixels,
                is_tessellated,
            } => {
                let percent = (100.0 * *back_pixels as f64 / *pixels as f64).round();
                // If the draw still covers more than half as many pixels as were culled, what shows there is its far
                // side.
                let outcome = if 2 * remaining_pixels > *back_pixels {
                    "its far side is seen from the inside"
                } else {
                    "little of it is left"
                };
                let help = if *is_tessellated {
                    "swap `cw` and `ccw` in the evaluation shader's layout"
                } else {
                    "reverse the order of the vertices"
                };
                Words::new(
                    format!(
                        "the nearest surface faces away at {percent}% of this draw's {pixels} pixels, and `Cull back` removes it, so {outcome}"
                    ),
                    help,
                )
            }
            Self::NormalSpace {
                normal,
                normal_space,
                position,
                position_space,
                combined_at,
            } => Words::new(
                format!(
                    "`{normal}` is in {normal_space} coordinates, but at {} it meets a direction made from `{position}`, which is in {position_space} coordinates",
                    combined_at.brief()
                ),
                "transform the normal as the position is, by the inverse transpose of that matrix",
            ),
            Self::NormalSeam {
                normal,
                degrees,
                patches,
            } => Words::new(
                format!(
                    "the surface is smooth where patches meet, but `{normal}` jumps there, by {}° between patches {} and {}",
                    degrees.round(),
                    patches[0],
                    patches[1]
                ),
                "compute the normal from the surface at each vertex, not from the patch's own corners",
            ),
            Self::NormalTilt { normal, degrees } => Words::new(
                format!(
                    "`{normal}` leans from the surface's own normal by {}° on average",
                    degrees.round()
                ),
                "check the sign of the slope, and that it is scaled as the displacement is",
            ),
            Self::NoTexCoords { input } => Words::new(
                format!(
                    "this mesh has no texture coordinates, so `{input}` is the same at every vertex, and a texture is read with it"
                ),
                "unwrap the mesh, or work out the coordinates from the position",
            ),
            Self::NormalLength {
                normal,
                length,
                is_flat,
            } => {
                let when = if *is_flat {
                    "before lighting"
                } else {
                    "after interpolation"
                };
                let change = if *length < 1.0 { "falls" } else { "rises" };
                Words::new(
                    format!(
                        "`{normal}` is not normalised {when}: its length {change} to {}",
                        rounded(*length)
                    ),
                    "`normalize` it in the fragment shader",
                )
            }
            Self::OpenedByGeometryShader { open_edges, edges } => Words::new(
                format!(
                    "the triangles are joined before the geometry shader, but after it {open_edges} of their {edges} edges are open"
                ),
                "unless the triangles are meant to separate, move each vertex by its own position and normal, not by its triangle's",
            ),
            Self::TextureWrap {
                sampler,
                read_at,
                moved_patches,
                distance,
                is_at_border_only,
            } => {
                let help = if *is_at_border_only {
                    "put `Clamp` after it, which is `GL_CLAMP_TO_EDGE` in an engine"
                } else {
                    "use a picture that tiles, or keep the coordinates from 0 to 1"
                };
                Words::new(
                    format!(
                        "this picture does not tile, but `{sampler}` reads across its border at {}: with `Clamp`, {} move by up to {}",
                        read_at.brief(),
                        counted(*moved_patches, "patch"),
                        rounded(*distance)
                    ),
                    help,
                )
            }
        }
    }
}
