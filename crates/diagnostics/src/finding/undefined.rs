//! Undefined behaviour that a shader invocation was observed to execute.

use std::fmt;

use super::facts::{Facts, Identity};
use crate::Code;
use crate::Span;
use crate::Words;
use crate::counted;

/// The number of shader invocations that a finding affects.
#[derive(Clone, Copy, Debug, Default)]
pub struct Invocations {
    pub count: u64,
    /// Whether `count` is in pixels. Fragment shader invocations are counted by the pixels in which they are visible.
    pub are_pixels: bool,
}

impl fmt::Display for Invocations {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&counted(
            self.count,
            if self.are_pixels {
                "pixel"
            } else {
                "invocation"
            },
        ))
    }
}

/// Undefined behaviour that a draw reached.
#[derive(Clone, Debug)]
pub enum Undefined {
    /// A built-in function is called outside its domain.
    Math {
        function: String,
        /// The call, with the values of its arguments.
        call: String,
        invocations: Invocations,
        /// Whether the call is `pow(0, 0)` in an evaluation shader, as happens at the boundary of any Bézier patch.
        is_at_patch_boundary: bool,
        /// Whether only a small fraction of the draw's pixels is affected.
        is_rare: bool,
    },
    /// A variable is read before it is written.
    UnsetVariable {
        name: String,
        invocations: Invocations,
    },
    /// A control shader invocation reads a global that only other invocations have set.
    UnsharedGlobal {
        name: String,
        invocations: Invocations,
    },
    /// A control shader invocation reads another's output with no `barrier()` after the write.
    MissingBarrier {
        name: String,
        invocations: Invocations,
    },
    /// An output is NaN or infinite.
    NonFiniteOutput {
        name: String,
        value: String,
        /// Where the value came from.
        source: String,
        invocations: Invocations,
    },
    /// A geometry shader emits a vertex without setting an output again after the last `EmitVertex()`.
    StaleOutput {
        name: String,
        invocations: Invocations,
    },
    /// Two invocations write different values to one output of their patch.
    Race {
        name: String,
        patch: usize,
        invocation_ids: [usize; 2],
        values: [String; 2],
        /// The location of the first of the two writes.
        first_write: Span,
    },
}

impl Facts for Undefined {
    fn code(&self) -> Code {
        match self {
            Self::Math { .. } => Code::UndefinedMath,
            Self::UnsetVariable { .. } | Self::UnsharedGlobal { .. } => Code::UnsetVariable,
            Self::MissingBarrier { .. } => Code::MissingBarrier,
            Self::NonFiniteOutput { .. } => Code::NanOutput,
            Self::StaleOutput { .. } => Code::StaleOutput,
            Self::Race { .. } => Code::PatchRace,
        }
    }

    fn identity(&self) -> Identity {
        match self {
            Self::Math { .. } => Identity::LINE,
            Self::UnsetVariable { name, .. }
            | Self::UnsharedGlobal { name, .. }
            | Self::MissingBarrier { name, .. }
            | Self::NonFiniteOutput { name, .. }
            | Self::StaleOutput { name, .. } => Identity::name_in_file(variable_of(name)),
            Self::Race { .. } => Identity::FILE,
        }
    }

    fn related(&self) -> Vec<&Span> {
        match self {
            Self::Race { first_write, .. } => vec![first_write],
            _ => Vec::new(),
        }
    }

    fn is_minor(&self) -> bool {
        matches!(self, Self::Math { is_rare: true, .. })
    }

    fn happens_in_any_scene(&self) -> bool {
        matches!(
            self,
            Self::Math {
                is_at_patch_boundary: true,
                ..
            }
        )
    }

    fn words(&self) -> Words {
        match self {
            Self::Math {
                function,
                call,
                invocations,
                ..
            } => Words::new(
                format!("{call}, is undefined, and is reached in {invocations}"),
                how_to_stay_in_domain(function),
            ),
            Self::UnsetVariable { name, invocations } => Words::new(
                format!("`{name}` is read before it is set, in {invocations}"),
                "give it a value where it is declared",
            ),
            Self::UnsharedGlobal { name, invocations } => Words::new(
                format!(
                    "`{name}` is read by an invocation that has not set it, in {invocations}: each has its own copy of a global"
                ),
                "to share it, make it an `out` array, and call `barrier()` before reading another's element",
            ),
            Self::MissingBarrier { name, invocations } => Words::new(
                format!(
                    "`{name}` is read by a different invocation from the one that writes it, with no `barrier()` between, in {invocations}"
                ),
                "call `barrier()` in `main`, after the write and outside any branch; a GPU need not run the invocations in lockstep",
            ),
            Self::NonFiniteOutput {
                name,
                value,
                source,
                invocations,
            } => Words::new(
                format!("the output `{name}` is {value} in {invocations}: {source}"),
                "guard that operation, or stay a little away from where it fails",
            ),
            Self::StaleOutput { name, invocations } => Words::new(
                format!(
                    "`{name}` is not set again after `EmitVertex()`, which leaves it undefined, in {invocations}"
                ),
                "set it before each `EmitVertex()`; most drivers keep the old value, but not all",
            ),
            Self::Race {
                name,
                patch,
                invocation_ids,
                values,
                ..
            } => Words::new(
                format!(
                    "invocations {} and {} of patch {patch} write {} and {} to `{name}`, so its final value is undefined",
                    invocation_ids[0], invocation_ids[1], values[0], values[1]
                ),
                "write it in one invocation, under `if (gl_InvocationID == 0)`, or make every invocation write the same value",
            ),
        }
    }
}

/// Returns the variable at the start of a name: `weights` for `weights[2].x`.
fn variable_of(name: &str) -> &str {
    name.split(['.', '[']).next().unwrap_or(name)
}

fn how_to_stay_in_domain(function: &str) -> &'static str {
    match function {
        "pow" => {
            "`pow(x, y)` needs x above 0, or x of 0 and y above 0: write an integer power as a product, or use `max(x, 1e-9)`"
        }
        "asin" | "acos" => {
            "`clamp` the argument to -1 and 1; rounding alone can take a dot product past them"
        }
        "sqrt" => "use `max(x, 0.0)`; rounding alone can take a difference below 0",
        _ => "keep the argument above 0, as with `max(x, 1e-9)`",
    }
}
