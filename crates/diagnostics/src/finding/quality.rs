//! What `measure` finds: tessellation that works, but is not good enough. Distances are in pixels.

use super::{Facts, Identity};
use crate::code::Code;
use crate::wording::{Words, counted, rounded};

/// What changes at the moment when a surface jumps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PopCause {
    /// A level passes a whole number, under `equal_spacing`.
    EqualSpacing,
    /// A level itself jumps.
    LevelJumps { from: f32, to: f32 },
    /// The evaluation shader moves the true surface.
    SurfaceJumps,
    /// The tessellator joins the same vertices in another way. OpenGL leaves that to the driver, so it is no fault.
    Diagonals,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Coarseness {
    /// The patch is already cut as finely as the driver can.
    AtLimit {
        level: u32,
    },
    /// The model matrix enlarges the draw, which its levels may not allow for.
    Scaled {
        level: f32,
        scale: f32,
    },
    Low {
        level: f32,
    },
}

/// Which of a draw's primitives are wasted. Each variant has their number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum WasteCause {
    /// A pass into a texture makes far more than the draw on `line`, which shows the same surface.
    FinerThanView {
        primitives: u64,
        line: usize,
    },
    OffScreen(u64),
    BelowAPixel(u64),
    /// Far fewer would have the same error.
    Uneven {
        enough: u64,
    },
}

/// Why a draw lacks some or all of its figures.
#[derive(Clone, Debug, PartialEq)]
pub enum Unmeasured {
    PointMode,
    NotRasterized,
    OutOfView,
    NotFinite(u64),
    /// The driver refused a copy, or the draw is too large. This has the message.
    Failed(String),
    PatchesChange,
    CarriesState,
    /// No draw differs from one frame of the path to the next.
    NothingMoves,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Limit {
    Error,
    Pop,
    Primitives,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Quality {
    Pops {
        patch: String,
        pixels: f32,
        cause: PopCause,
    },
    Swims {
        patch: String,
        pixels: f32,
        reads_texture: bool,
    },
    TooCoarse {
        patch: String,
        pixels: f32,
        why: Coarseness,
    },
    Wasted {
        primitives: u64,
        cause: WasteCause,
    },
    IdleGeometryShader {
        primitives: u64,
    },
    NotMeasured(Unmeasured),
    /// `draw` describes the draw that has the figure, or the greatest share of it.
    OverBudget {
        limit: Limit,
        allowed: f64,
        found: f64,
        draw: String,
    },
    /// None of a budget's draws has the figure that it limits, or one that should have it lacks it.
    BudgetUnchecked,
}

impl Facts for Quality {
    fn code(&self) -> Code {
        match self {
            Self::Pops { .. } => Code::Pops,
            Self::Swims { .. } => Code::Swims,
            Self::TooCoarse { .. } => Code::TooCoarse,
            Self::Wasted { .. } => Code::WastedTriangles,
            Self::IdleGeometryShader { .. } => Code::IdleStage,
            Self::NotMeasured(_) => Code::NotMeasured,
            Self::OverBudget { .. } | Self::BudgetUnchecked => Code::OverBudget,
        }
    }

    fn identity(&self) -> Identity {
        match self {
            Self::OverBudget { limit, .. } => Identity::name_on_line(format!("{limit:?}")),
            Self::NotMeasured(why) => {
                Identity::name_on_line(format!("{:?}", std::mem::discriminant(why)))
            }
            _ => Identity::LINE,
        }
    }

    fn is_minor(&self) -> bool {
        matches!(
            self,
            Self::NotMeasured(
                Unmeasured::OutOfView
                    | Unmeasured::PointMode
                    | Unmeasured::NothingMoves
                    | Unmeasured::NotRasterized
            )
        )
    }

    fn words(&self) -> Words {
        match self {
            Self::Pops {
                patch,
                pixels,
                cause,
            } => {
                let (when, help) = match *cause {
                    PopCause::EqualSpacing => (
                        "a level passes a whole number".into(),
                        "use `fractional_even_spacing` or `fractional_odd_spacing`, under which new vertices start on the old mesh",
                    ),
                    PopCause::LevelJumps { from, to } => (
                        format!(
                            "a level goes from {} to {} at once",
                            rounded(from),
                            rounded(to)
                        ),
                        "let the level change smoothly, with its fraction, under a fractional spacing; or blend the new vertices in from the old mesh",
                    ),
                    PopCause::SurfaceJumps => (
                        "the evaluation shader moves the surface at once".into(),
                        "blend between the two shapes; if a mipmap is chosen here, keep the fraction of its level",
                    ),
                    PopCause::Diagonals => (
                        "the tessellator joins its vertices in another way".into(),
                        "raise the levels, so that both ways are nearer to the surface",
                    ),
                };
                Words::new(
                    format!(
                        "patch {patch} jumps by {} pixels, as {when}",
                        rounded(*pixels)
                    ),
                    help,
                )
            }
            Self::Swims {
                patch,
                pixels,
                reads_texture,
            } => Words::new(
                format!(
                    "the vertices of patch {patch} slide over detail that is finer than their spacing, so its error changes by {} pixels in one step",
                    rounded(*pixels)
                ),
                if *reads_texture {
                    "read a coarser mipmap level here, with `textureLod`: one whose texels are at least as far apart as the vertices"
                } else {
                    "fade out the detail that is finer than the vertices, or raise the levels"
                },
            ),
            Self::TooCoarse { patch, pixels, why } => {
                let (level, help) = match *why {
                    Coarseness::AtLimit { level } => (level as f32, "no level can be higher, so send smaller patches, or fade out the finest detail".into()),
                    Coarseness::Scaled { level, scale } => (level, format!("the model matrix scales this draw by {}: take an edge's length and its distance in the same space. Or raise the levels", rounded(scale))),
                    Coarseness::Low { level } => (level, "raise the levels where the surface bends most; `measure --fit` finds the value for a slider".into()),
                };
                Words::new(
                    format!(
                        "patch {patch} is drawn up to {} pixels from its true surface, at level {}",
                        rounded(*pixels),
                        rounded(level)
                    ),
                    help,
                )
            }
            Self::Wasted { primitives, cause } => {
                let all = counted(*primitives, "primitive");
                match cause {
                    WasteCause::FinerThanView { primitives, line } => Words::new(
                        format!(
                            "this pass makes {all}, but the draw on line {line} shows the same surface with {primitives}"
                        ),
                        "give this pass the levels of the viewer's pass, so that only what the viewer sees is refined",
                    ),
                    WasteCause::OffScreen(count) => Words::new(
                        format!("{count} of {all} are off screen"),
                        "set the outer levels to 0 for a patch that is outside the frustum, as with <culling.glsl>",
                    ),
                    WasteCause::BelowAPixel(count) => Words::new(
                        format!("{count} of {all} cover less than a pixel"),
                        "lower the levels with the patch's size on screen, as with <lod.glsl>",
                    ),
                    WasteCause::Uneven { enough } => Words::new(
                        format!("about {enough} of {all} would have the same greatest error"),
                        "set each patch's levels by how far it bends on screen, as with <error_bound.glsl>",
                    ),
                }
            }
            Self::IdleGeometryShader { primitives } => Words::new(
                format!(
                    "this geometry shader only copies its input, for each of {}",
                    counted(*primitives, "primitive")
                ),
                "remove it, and give the fragment shader the evaluation shader's outputs",
            ),
            Self::NotMeasured(why) => match why {
                Unmeasured::PointMode => Words::new(
                    "this draw is not measured, since it makes points, which all lie on the true surface",
                    "remove `point_mode` to measure its triangles",
                ),
                Unmeasured::NotRasterized => Words::new(
                    "this draw is not measured, since its primitives are not rasterised and so have no pixels",
                    "draw it to the frame to measure it",
                ),
                Unmeasured::OutOfView => Words::new(
                    "none of this draw is in view in the first frame, so it has no error there",
                    "`tesslab check` says why, if it should be in view",
                ),
                Unmeasured::NotFinite(count) => Words::new(
                    format!(
                        "this surface's position is NaN or infinite at {}, which the figures leave out",
                        counted(*count, "point")
                    ),
                    "`tesslab check` names the line, if a vertex has such a value; else look for a division, `sqrt` or `normalize` that fails between the vertices",
                ),
                Unmeasured::Failed(message) => Words::new(
                    format!("this draw cannot be measured: {message}"),
                    "measuring needs one spare output and one spare sampler in each tessellation stage",
                ),
                Unmeasured::PatchesChange => Words::new(
                    "this draw sends other patches from frame to frame, so its pops and swimming are measured only where their number stays the same",
                    "cull in the control shader to have every step measured",
                ),
                Unmeasured::NothingMoves => Words::new(
                    "every frame of the path is the same, so it says nothing about pops or swimming",
                    "give the shaders the scene's camera, as with `@ModelViewProjection`; or follow a setting with `--sweep`",
                ),
                Unmeasured::CarriesState => Words::new(
                    "each frame starts from the one before, so a step in time cannot be made smaller, and pops are not measured",
                    "follow the camera or a setting instead",
                ),
            },
            Self::OverBudget {
                limit,
                allowed,
                found,
                draw,
            } => {
                let (figure, help) = match limit {
                    Limit::Error => (
                        format!("the error is {} pixels in {draw}", rounded(*found)),
                        "raise the levels, or the budget; `measure --fit` finds the value for a slider",
                    ),
                    Limit::Pop => (
                        format!("there is a pop of {} pixels in {draw}", rounded(*found)),
                        "`tesslab measure` names the cause, and gives the frames before and after it",
                    ),
                    Limit::Primitives => (
                        format!("there are {found} primitives, most of them in {draw}"),
                        "lower the levels, or raise the budget",
                    ),
                };
                Words::new(
                    format!(
                        "{figure}: {} over the budget of {allowed}",
                        rounded(found - allowed),
                        allowed = rounded(*allowed)
                    ),
                    help,
                )
            }
            Self::BudgetUnchecked => Words::new(
                "this budget cannot be checked, since its draws could not be measured",
                "see the `not-measured` findings; with `draw NAME`, a budget is for one program or pass",
            ),
        }
    }
}
