//! A place in a shader whose value is recorded, and the shape of that value.
//!
//! A record is a site's number, then its indices, then the 32-bit words of its value, padded to a
//! whole number of `uvec4`s.

use diagnostics::Span;

use crate::analysis::{
    Module,
    accesses::{Access, AssignmentId},
    names::SymbolId,
};
use crate::syntax::ExprId;
use crate::types::Type;

/// What a copy of a shader records as it runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Recording {
    Nothing,
    /// Its inputs, and then every assignment. A per-vertex input has `input_vertices` elements.
    Assignments {
        input_vertices: u32,
    },
    /// The first operation whose result is NaN or infinite, with its operands. If `assignment` is
    /// given, the other operations of its function are left out.
    FirstNonFinite {
        assignment: Option<AssignmentId>,
    },
    /// The first thing that it does whose result is undefined; or with `checks_outputs`, the first
    /// output that is not finite. Except in a geometry shader, `at_end` must call `$guardOutputs()`.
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
    Operation,
    /// A read of a variable that the invocation has not set.
    Unset,
    /// A read of a control shader's global that this invocation has not set. Each has its own copy.
    UnsetCopy,
    /// A read of what another invocation writes, with no barrier between.
    Unordered,
    NonFiniteOutput,
    /// An output of a geometry shader that is not set again after `EmitVertex()`.
    StaleOutput,
    /// A write to a per-patch output, after `phase` barriers.
    SharedWrite {
        phase: usize,
    },
}

/// One scalar, vector or matrix of a value.
#[derive(Clone, Debug)]
pub struct Leaf {
    /// What follows the value's name to reach it, as the user would write that. For an operation, it is
    /// the text of an operand or of the result.
    pub path: String,
    /// The path in the translated shader.
    pub(crate) emitted: String,
    pub ty: Type,
    /// Whether it is an operand that is written as a number, so that its text already gives its value.
    pub is_literal: bool,
}

impl Leaf {
    /// A value that has no parts.
    pub(super) fn whole(ty: Type) -> Self {
        Self {
            path: String::new(),
            emitted: String::new(),
            ty,
            is_literal: false,
        }
    }
}

/// The code that a site records.
#[derive(Clone, Debug)]
pub enum SiteSource {
    /// Code that gives the value at the start of `main`.
    AtStart(String),
    Assignment(AssignmentId),
    Operation(ExprId),
    Guard(Guard),
}

/// A test that is made as the shader runs. Its site is recorded only if the test fails.
#[derive(Clone, Debug)]
pub enum Guard {
    /// That this invocation has set what it reads of a variable, at an expression that names it.
    Set { symbol: SymbolId, variable: ExprId },
    /// That an index into a per-vertex output is the invocation's own.
    OwnIndex { index: ExprId },
    /// That an output which one of these expressions has set was set again since the last vertex.
    Fresh { writes: Vec<ExprId> },
    /// That an output is finite, if the position is.
    Finite { code: String },
}

#[derive(Clone, Debug)]
pub struct Site {
    pub kind: SiteKind,
    pub span: Span,
    /// The name, cut where each index goes. There is one more piece than there are indices.
    pub name: Vec<String>,
    /// The code as it is written, with its indices not evaluated.
    pub text: String,
    /// An operation's are its operands and then its result. It is empty if the value is too large, or
    /// of a type that is not known.
    pub leaves: Vec<Leaf>,
    pub(crate) source: SiteSource,
}

impl Site {
    /// A site that records no value, at the name of a variable.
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

    /// The recording that finds the operation which made this site's value NaN or infinite.
    pub fn recording_of_cause(&self) -> Recording {
        let assignment = match self.source {
            SiteSource::Assignment(assignment) => Some(assignment),
            _ => None,
        };
        Recording::FirstNonFinite { assignment }
    }

    pub fn indices(&self) -> usize {
        self.name.len() - 1
    }

    /// How many `uvec4`s one record takes.
    pub fn slots(&self) -> usize {
        let value: u32 = self.leaves.iter().map(|leaf| leaf.ty.words()).sum();
        (1 + self.indices() + value as usize).div_ceil(4)
    }
}
