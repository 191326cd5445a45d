//! The modifications that a caller can request when a stage is emitted.
//!
//! An *instrumented copy* is a variant of the user's shader with code added to observe it. In generated GLSL, `$`
//! stands for tesslab's reserved prefix.

use crate::instrument::{Recording, watch::Watch};

/// Workarounds to try when the driver rejects a program as written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Fallbacks {
    /// Turns on ARB_shading_language_420pack.
    pub syntax_420: bool,
    /// Turns the members of uniform blocks into plain uniforms.
    pub flat_blocks: bool,
}

/// The code and options to add to a stage as it is emitted, usually to make an instrumented copy.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Additions {
    pub fallbacks: Fallbacks,
    /// Whether to emit an instrumented copy. In such a copy, `gl_InstanceID` is offset by `$FirstInstance` and the
    /// primitive ID by `$FirstPatch`, `gl_Position` is always written, and the shader's own `xfb_` layout qualifiers
    /// are removed.
    pub is_instrumented: bool,
    /// Whether a `Feedback` line names the outputs to capture, in which case the `xfb_` layout qualifiers are removed too.
    pub has_feedback: bool,
    pub declarations: String,
    /// Statements inserted at the start of `main` itself, where a control shader may call `barrier()`.
    pub at_start: String,
    /// Statements that run after `main` returns or, in a geometry shader, before each vertex is emitted.
    pub after_each_vertex: String,
    /// Redirects the stage's tessellation levels to `$TessLevelOuter` and `$TessLevelInner`, which `declarations` must
    /// declare.
    pub redirect_levels: bool,
    /// Forces `point_mode` in the evaluation shader.
    pub point_mode: bool,
    /// Forces `equal_spacing` in the evaluation shader.
    pub equal_spacing: bool,
    /// Makes the evaluation shader read `$TessCoord` in place of `gl_TessCoord`, and run on the quad domain whatever its own.
    /// `declarations` must declare that variable, and `at_start` must set it.
    pub redirect_coordinates: bool,
    /// Which values the copy records as it runs. `declarations` must define `$put`, which appends to the record,
    /// `$keepIf`, which keeps or drops it, and `$watch`, which receives the watched value. `at_start` may call
    /// `$recordInputs()`.
    pub recording: Option<Recording>,
    /// An expression to evaluate. It needs a `recording`, which may be `Recording::Nothing`.
    pub watch: Option<Watch>,
    /// Statements that run once when the shader ends, replacing its normal output. A fragment shader's outputs become
    /// plain variables and `discard` becomes a call of `$discard()`. A geometry shader may emit one point.
    pub ending: Option<String>,
}
