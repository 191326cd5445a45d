//! The reasons why a draw is invisible, in pipeline order.
//!
//! Each message is worded to follow "the frame is empty: ".
//!
//! In the variants, `total` is the number of primitives in the draw, `primitives` is how many of them have the problem,
//! and `pixels` is how many pixels the draw covers. `Facts` gives each variant its code, its message, and the identity
//! by which duplicates are merged: once per file, or once per line.

use gl_types::{ClipPlane, Stage};

use super::facts::{Facts, Identity};
use crate::{Code, Words, counted, rounded};

/// Where the primitives of a draw are, when none is in view.
#[derive(Clone, Debug)]
pub enum OffScreen {
    /// The primitives are behind the eye. `distances` are those of the nearest and the farthest.
    BehindEye { distances: [f32; 2] },
    /// The primitives are on several sides of the view volume. Holds the number beyond each clip plane.
    Scattered(Vec<(ClipPlane, u64)>),
    /// All the primitives are beyond this one clip plane.
    Beyond(ClipPlane),
    /// The primitives are beyond a clip plane, and have a w of 1 although the scene uses a perspective projection.
    Unprojected(ClipPlane),
    /// The primitives are nearer than the near plane, which is at the distance `near`.
    TooNear { near: f64 },
    /// The primitives are beyond the far plane. `distances` are those of the nearest and the farthest.
    TooFar { far: f64, distances: [f32; 2] },
}

/// The reason why a draw is invisible: the pipeline step at which the last of its geometry is lost.
#[derive(Clone, Debug)]
pub enum LostDraw {
    /// The scene has no drawing command.
    NoDraws,
    /// Every draw into the frame is in a `Once` block, which runs only in the first frame.
    AllUnderOnce,
    /// The draws are captured with transform feedback, and so are not rasterised.
    AllUnderFeedback,
    /// Every draw renders into a texture, and none into the frame.
    AllIntoTextures,
    /// The draw's vertices do not make one primitive.
    TooFewVertices,
    /// The counts that the draw reads from a buffer do not make one primitive.
    IndirectCountsTooLow,
    /// Conditional rendering discards the draw.
    ConditionFails,
    /// `RasterizerDiscard` or `ColorMask` keeps the draw from writing any colour.
    WritesNoColor,
    /// The scissor box holds none of the draw's fragments.
    Scissored,
    /// What earlier steps left in the stencil or the depth buffer rejects every fragment.
    Rejected { by_stencil: bool },
    /// The geometry shader emits no complete primitive.
    NothingEmitted,
    /// `stage`, the last before the rasteriser, never writes `gl_Position`.
    PositionUnwritten { stage: Stage },
    /// Every position has a w of 0 before the matrices are applied.
    Directions { total: u64 },
    /// `gl_Position.w` is 0.
    ZeroW { primitives: u64, total: u64 },
    /// A `Scale` of 0 in the scene collapses the primitives.
    ZeroScale { total: u64 },
    /// The primitives collapse to points or lines.
    Degenerate { primitives: u64, total: u64 },
    /// No primitive is inside the view volume.
    OffScreen { total: u64, place: OffScreen },
    /// Face culling removes every triangle in view.
    AllCulled {
        triangles: u64,
        culls_back_faces: bool,
        is_tessellated: bool,
    },
    /// `gl_ClipDistance` clips everything.
    ClippedByDistance,
    /// The triangles cover no pixel.
    TooSmall {
        /// The total area of the draw's triangles, in square pixels.
        area: f64,
    },
    /// The fragment shader discards every fragment.
    Discarded,
    /// Every fragment fails the depth test, because of the `gl_FragDepth` that the shader writes.
    FragDepthTooFar,
    /// Every fragment fails the depth test, because the draw lies on the far plane.
    OnFarPlane,
    /// The fragment shader writes nothing to location 0.
    NoColor { pixels: u64 },
    /// Blending is on, and the alpha is 0.
    ZeroAlpha { pixels: u64 },
    /// The draw has the background's colour.
    BackgroundColor { pixels: u64 },
    /// The draw would be visible alone, but another draw covers it.
    Hidden { pixels: u64 },
    /// A later `Clear` erases the draw.
    ClearedLater,
}

impl Facts for LostDraw {
    fn code(&self) -> Code {
        match self {
            Self::NoDraws
            | Self::AllUnderOnce
            | Self::AllUnderFeedback
            | Self::AllIntoTextures
            | Self::TooFewVertices
            | Self::ConditionFails
            | Self::WritesNoColor
            | Self::Scissored
            | Self::Rejected { .. }
            | Self::IndirectCountsTooLow
            | Self::NothingEmitted
            | Self::ClippedByDistance
            | Self::TooSmall { .. }
            | Self::Discarded
            | Self::FragDepthTooFar
            | Self::OnFarPlane
            | Self::NoColor { .. }
            | Self::ZeroAlpha { .. }
            | Self::BackgroundColor { .. }
            | Self::Hidden { .. }
            | Self::ClearedLater => Code::Invisible,
            Self::PositionUnwritten { .. }
            | Self::Directions { .. }
            | Self::ZeroW { .. }
            | Self::ZeroScale { .. }
            | Self::Degenerate { .. } => Code::BadPosition,
            Self::OffScreen { .. } => Code::OffScreen,
            Self::AllCulled { .. } => Code::AllCulled,
        }
    }

    fn identity(&self) -> Identity {
        match self {
            Self::NoDraws
            | Self::AllUnderOnce
            | Self::AllUnderFeedback
            | Self::AllIntoTextures
            | Self::TooFewVertices
            | Self::IndirectCountsTooLow
            | Self::ZeroScale { .. }
            | Self::OffScreen { .. }
            | Self::AllCulled { .. }
            | Self::ClearedLater => Identity::FILE,
            Self::NothingEmitted
            | Self::PositionUnwritten { .. }
            | Self::Directions { .. }
            | Self::ZeroW { .. }
            | Self::Degenerate { .. }
            | Self::ClippedByDistance
            | Self::TooSmall { .. }
            | Self::Discarded
            | Self::FragDepthTooFar
            | Self::OnFarPlane
            | Self::NoColor { .. }
            | Self::ZeroAlpha { .. }
            | Self::BackgroundColor { .. }
            | Self::ConditionFails
            | Self::WritesNoColor
            | Self::Scissored
            | Self::Rejected { .. }
            | Self::Hidden { .. } => Identity::LINE,
        }
    }

    fn happens_in_any_scene(&self) -> bool {
        matches!(self, Self::PositionUnwritten { .. })
    }

    fn words(&self) -> Words {
        match self {
            Self::NoDraws => Words::new(
                "the scene draws nothing",
                "add a shape, or `glBegin` … `glEnd`, after the `Program` line",
            ),
            Self::AllUnderOnce => Words::new(
                "every draw into the frame runs only in the first frame",
                "move one after `EndOnce`",
            ),
            Self::AllUnderFeedback => Words::new(
                "a draw under `Feedback` makes no pixels",
                "draw its buffer with `DrawFeedback`, after `EndFeedback`",
            ),
            Self::AllIntoTextures => Words::new(
                "every draw goes into a texture",
                "go back to the frame with a bare `RenderToTexture` or `BindFramebuffer`",
            ),
            Self::TooFewVertices => Words::new(
                "this draw has too few vertices to make anything",
                "add vertices",
            ),
            Self::IndirectCountsTooLow => Words::new(
                "the counts that this draw takes from a buffer are too low to make anything",
                "see what was written with `tesslab export --buffer NAME`",
            ),
            Self::ConditionFails => Words::new(
                "conditional rendering discards this draw",
                "check the draws between its query's `BeginQuery` and `EndQuery`",
            ),
            Self::WritesNoColor => Words::new(
                "this draw's state lets it write no colour",
                "put `ColorMask 1 1 1 1` and `RasterizerDiscard off` before it",
            ),
            Self::Scissored => Words::new(
                "all of this draw is outside its scissor box",
                "move the box, or switch it off with a bare `Scissor`",
            ),
            Self::Rejected { by_stencil: true } => Words::new(
                "every pixel of this draw fails the stencil test",
                "check `StencilFunc`, and what earlier draws write to the stencil buffer",
            ),
            Self::Rejected { by_stencil: false } => Words::new(
                "every pixel of this draw fails the depth test",
                "check `DepthFunc` against `ClearDepth` and the depths of earlier draws",
            ),
            Self::NothingEmitted => Words::new(
                "the geometry shader emits no complete primitive",
                "call `EmitVertex()` for each corner before `EndPrimitive()`, and check `max_vertices`",
            ),
            Self::PositionUnwritten { stage } => Words::new(
                format!("the {} never writes `gl_Position`", stage.noun()),
                "set it there: that stage is the last before the fragment shader",
            ),
            Self::Directions { total } => Words::new(
                format!(
                    "all {} have a w of 0 before the matrices, which makes them directions, not positions",
                    counted(*total, "primitive")
                ),
                "look for `vec4(p, 0.0)`, or a stage that does not pass the position on",
            ),
            Self::ZeroW { primitives, total } => Words::new(
                format!(
                    "`gl_Position.w` is 0 in {primitives} of {}",
                    counted(*total, "primitive")
                ),
                "look for a matrix that is never set, `vec4(p, 0.0)`, or a stage that does not pass the position on",
            ),
            Self::ZeroScale { total } => Words::new(
                format!(
                    "a `Scale` of 0 flattens all {}",
                    counted(*total, "primitive")
                ),
                "scale by a number other than 0",
            ),
            Self::Degenerate { primitives, total } => Words::new(
                format!(
                    "a point or a line is all that is left of {primitives} of {}",
                    counted(*total, "primitive")
                ),
                "check that each stage passes its positions on, and that they vary with `gl_TessCoord`",
            ),
            Self::OffScreen { total, place } => Words::new(
                format!(
                    "this draw, of {}, is {}",
                    counted(*total, "primitive"),
                    place.describe()
                ),
                place.help(),
            ),
            Self::AllCulled {
                triangles,
                culls_back_faces,
                is_tessellated,
            } => {
                let (facing, face) = if *culls_back_faces {
                    ("away from", "back")
                } else {
                    ("towards", "front")
                };
                let fix = if *is_tessellated {
                    "swap `cw` and `ccw` in the evaluation shader's layout"
                } else {
                    "reverse the order of the vertices"
                };
                Words::new(
                    format!(
                        "all {} in view face {facing} the eye, and `Cull {face}` removes them",
                        counted(*triangles, "triangle")
                    ),
                    format!("{fix}, or use `Cull none`"),
                )
            }
            Self::ClippedByDistance => Words::new(
                "all of this draw is clipped by a negative distance",
                "only the part where the distance is 0 or more is kept",
            ),
            Self::TooSmall { area } => Words::new(
                format!(
                    "this draw is too small, thin or edge-on to cover a pixel: its area is {} pixels",
                    rounded(*area)
                ),
                "move the eye, or `Scale` the scene up; or check that every control point is passed on",
            ),
            Self::Discarded => Words::new(
                "the fragment shader discards every pixel of this draw",
                "check the condition of `discard`",
            ),
            Self::FragDepthTooFar => Words::new(
                "every pixel of this draw fails the depth test",
                "keep `gl_FragDepth` below 1",
            ),
            Self::OnFarPlane => Words::new(
                "every pixel of this draw fails the depth test, as it lies on the far plane",
                "keep `gl_Position.z` below its w, or use `DepthTest off`",
            ),
            Self::NoColor { pixels } => Words::new(
                covers(
                    *pixels,
                    "the fragment shader writes no colour to location 0",
                ),
                "declare `out vec4 color;` and give it a value",
            ),
            Self::ZeroAlpha { pixels } => Words::new(
                covers(*pixels, "its alpha is 0, so blending leaves the background"),
                "write an alpha of 1, or use `Blend off`",
            ),
            Self::BackgroundColor { pixels } => Words::new(
                covers(*pixels, "in the background's own colour"),
                "change the colour that is written, or `Background`",
            ),
            Self::Hidden { pixels } => Words::new(
                covers(*pixels, "another draw in the background's colour hides it"),
                "check the depth and the order of the draws",
            ),
            Self::ClearedLater => Words::new(
                "a later `Clear` erases this draw",
                "move the `Clear` before it",
            ),
        }
    }
}

fn covers(pixels: u64, obstacle: &str) -> String {
    format!(
        "this draw covers {}, but {obstacle}",
        counted(pixels, "pixel")
    )
}

impl OffScreen {
    fn describe(&self) -> String {
        match self {
            Self::BehindEye { distances } => {
                format!("behind the eye, {}", distance_range(*distances))
            }
            Self::Scattered(counts) => {
                let sides = counts
                    .iter()
                    .map(|&(plane, count)| format!("{count} {}, ", beyond(plane)));
                format!("out of view: {}none across it", sides.collect::<String>())
            }
            Self::Beyond(plane) | Self::Unprojected(plane) => beyond(*plane).into(),
            Self::TooNear { near } => format!("nearer than the near plane at {near}"),
            Self::TooFar { far, distances } => format!(
                "beyond the far plane at {far}, {}",
                distance_range(*distances)
            ),
        }
    }

    fn help(&self) -> &'static str {
        match self {
            Self::BehindEye { .. } | Self::Scattered(_) | Self::Beyond(_) => {
                "aim `LookAt` at the geometry, or remove `LookAt` and tesslab will frame it"
            }
            Self::Unprojected(_) => {
                "w is 1 everywhere, as if there were no projection: multiply by the projection matrix in the last stage"
            }
            Self::TooNear { .. } => {
                "move the eye back, or give `Perspective` a smaller near distance"
            }
            Self::TooFar { .. } => {
                "move the eye nearer, or give `Perspective` a greater far distance"
            }
        }
    }
}

fn beyond(plane: ClipPlane) -> &'static str {
    match plane {
        ClipPlane::Left => "left of the frame",
        ClipPlane::Right => "right of the frame",
        ClipPlane::Bottom => "below the frame",
        ClipPlane::Top => "above the frame",
        ClipPlane::Near => "in front of the near plane",
        ClipPlane::Far => "beyond the far plane",
    }
}

fn distance_range(distances: [f32; 2]) -> String {
    let [nearest, farthest] = distances.map(rounded);
    if nearest == farthest {
        format!("{nearest} away")
    } else {
        format!("{nearest} to {farthest} away")
    }
}
