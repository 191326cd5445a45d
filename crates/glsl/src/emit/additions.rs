//! What a caller can ask to have added to a stage as it is written out.

use crate::instrument::{Recording, watch::Watch};

/// Ways to make a driver take a program that it refused as written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Fallbacks {
    /// Turns on ARB_shading_language_420pack.
    pub syntax_420: bool,
    /// Makes plain uniforms of the members of uniform blocks.
    pub flat_blocks: bool,
}

/// Additions that make an instrumented copy of a stage.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Additions {
    pub fallbacks: Fallbacks,
    /// Whether it is an instrumented copy. In one, `gl_InstanceID` counts from `$FirstInstance` and the
    /// primitive's number from `$FirstPatch`, there is always a `gl_Position`, and the shader's own
    /// `xfb_` layouts are gone.
    pub is_instrumented: bool,
    pub declarations: String,
    /// Runs first, directly in `main`, where a control shader may call `barrier()`.
    pub at_start: String,
    /// Runs as each vertex is finished.
    pub at_end: String,
    /// The control shader's levels go to `$TessLevelOuter` and `$TessLevelInner`, which
    /// `declarations` must have.
    pub redirect_levels: bool,
    /// The evaluation shader makes points, whatever it declares.
    pub point_mode: bool,
    /// The evaluation shader has equal spacing, whatever it declares.
    pub equal_spacing: bool,
    /// What to record. `declarations` must define `$put`, `$keepIf` and `$watch`, and `at_start` may
    /// call `$recordInputs()`.
    pub recording: Option<Recording>,
    /// An expression to evaluate. It needs a `recording`, which may be `Recording::Nothing`.
    pub watch: Option<Watch>,
    /// Runs once as the shader ends, in place of all that it would put out: a fragment shader's
    /// outputs become plain variables and its `discard` a call of `$discard()`, and a geometry
    /// shader may emit one point.
    pub ending: Option<String>,
}
