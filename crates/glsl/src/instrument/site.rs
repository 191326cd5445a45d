//! Sites: the locations in a shader whose values are recorded, and the layout of those values.
//!
//! A record is a site's number, then its indices, then the 32-bit words of its value, padded to a whole number of
//! `uvec4`s.

use diagnostics::Span;

use crate::analysis::{
    Module,
    accesses::{Access, AssignmentId},
    names::SymbolId,
};
use crate::syntax::{ExprId, FunctionId};
use crate::types::Type;

/// What a copy of a shader records as it runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Recording {
    Nothing,
    /// The shader's inputs, and then every assignment and call. A per-vertex input has `input_vertices` elements.
    Assignments {
        input_vertices: u32,
    },
    /// The first operation whose result is NaN or infinite, with its operands. If `assignment` is
    /// given, the other operations of its function are left out.
    FirstNonFinite {
        assignment: Option<AssignmentId>,
    },
    /// The first undefined behaviour or, with `checks_outputs`, the first output that is not finite. Except in a
    /// geometry shader, the caller's `Additions::after_each_vertex` must call the generated function `$guardOutputs()`.
    FirstFault {
        checks_outputs: bool,
    },
    /// What a control shader writes to the outputs that all its invocations share.
    SharedWrites,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SiteKind {
    Input,
    Uniform,
    Assignment,
    /// The start of a function that the user wrote. Its value is the arguments.
    Entry,
    /// The end of a call of such a function. Its value is the result, unless the function is `void`.
    Call {
        is_void: bool,
    },
    Operation,
    /// A read of a variable that the invocation has not set.
    Unset,
    /// A read of a control shader global that this invocation has not set. Each invocation has its own copy.
    UnsetCopy,
    /// A read of an output that another invocation writes, with no barrier in between.
    Unordered,
    NonFiniteOutput,
    /// An output of a geometry shader that is not set again after `EmitVertex()`.
    StaleOutput,
    /// A write to a per-patch output, after `phase` barriers.
    SharedWrite {
        phase: usize,
    },
}

/// One scalar, vector or matrix within a recorded value, such as an array element or a struct member.
#[derive(Clone, Debug)]
pub struct Leaf {
    /// The suffix that selects this leaf from the value, such as `[1].color`, in the user's names. For an operation, it
    /// is the text of an operand or of the result.
    pub path: String,
    /// The equivalent of `path` in the translated shader's names.
    pub(crate) emitted_path: String,
    pub ty: Type,
    /// Whether the leaf is a literal operand, whose text already shows its value.
    pub is_literal: bool,
}

impl Leaf {
    /// Returns the only leaf of a value that is not an array or a struct.
    pub(super) fn whole(ty: Type) -> Self {
        Self {
            path: String::new(),
            emitted_path: String::new(),
            ty,
            is_literal: false,
        }
    }
}

/// The code that a site records.
#[derive(Clone, Debug)]
pub enum SiteSource {
    /// A GLSL expression that is evaluated at the start of `main`.
    AtStart(String),
    Assignment(AssignmentId),
    Operation(ExprId),
    /// The initialiser of a global, which runs before `main`.
    GlobalInitializer(ExprId),
    Entry(FunctionId),
    Call(ExprId),
    Guard(Guard),
}

/// A run-time check. Its site is recorded only if the check fails.
#[derive(Clone, Debug)]
pub enum Guard {
    /// Checks that this invocation has already written the part of `symbol` that the expression `variable` reads.
    Set { symbol: SymbolId, variable: ExprId },
    /// Checks that an index into a per-vertex output equals `gl_InvocationID`.
    OwnIndex { index: ExprId },
    /// Checks that an output, once set by one of `writes`, is set again before each later vertex is emitted.
    Fresh { writes: Vec<ExprId> },
    /// Checks that an output is finite whenever `gl_Position` is.
    Finite { code: String },
}

/// A location in a shader at which an instrumented copy records a value or a failed guard.
#[derive(Clone, Debug)]
pub struct Site {
    pub kind: SiteKind,
    pub span: Span,
    /// The site's name, split where each index value goes. There is one more piece than there are indices.
    /// For `a[i].b`, the pieces are `a[` and `].b`.
    pub name: Vec<String>,
    /// The source text, with its index expressions unevaluated.
    pub text: String,
    /// The parts of the recorded value. For an operation, these are its operands and then its result. The list is empty
    /// if the value is too large, or its type is unknown.
    pub leaves: Vec<Leaf>,
    pub(crate) source: SiteSource,
}

impl Site {
    /// Creates a guard site, which records no value, at the variable name in `access`.
    pub(super) fn guard(
        module: &Module,
        kind: SiteKind,
        access: &Access,
        name: &str,
        guard: Guard,
    ) -> Self {
        let has_index = matches!(guard, Guard::Set { .. } | Guard::OwnIndex { .. })
            && access.first_index().is_some();
        Self {
            kind,
            span: module.span(access.name.token),
            name: if has_index {
                vec![format!("{name}["), "]".into()]
            } else {
                vec![name.to_owned()]
            },
            text: name.to_owned(),
            leaves: Vec::new(),
            source: SiteSource::Guard(guard),
        }
    }

    /// Returns the recording that finds the operation which made this site's value NaN or infinite.
    pub fn recording_of_cause(&self) -> Recording {
        let assignment = match self.source {
            SiteSource::Assignment(assignment) => Some(assignment),
            _ => None,
        };
        Recording::FirstNonFinite { assignment }
    }

    /// Returns the expression whose value the site records or guards, if it is a single one.
    pub fn expression(&self, module: &Module) -> Option<ExprId> {
        match self.source {
            SiteSource::Assignment(assignment) => Some(module.accesses[assignment].expr),
            SiteSource::Operation(expr)
            | SiteSource::GlobalInitializer(expr)
            | SiteSource::Call(expr)
            | SiteSource::Guard(
                Guard::Set { variable: expr, .. } | Guard::OwnIndex { index: expr },
            ) => Some(expr),
            _ => None,
        }
    }

    pub fn indices(&self) -> usize {
        self.name.len() - 1
    }

    /// Returns how many `uvec4`s one record takes.
    pub fn slots(&self) -> usize {
        let value: u32 = self.leaves.iter().map(|leaf| leaf.ty.words()).sum();
        (1 + self.indices() + value as usize).div_ceil(4)
    }
}
