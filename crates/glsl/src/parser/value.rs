//! What the parser knows of an expression.

use std::ops::Range;

use crate::arithmetic::Bounds;
use crate::outline::{Operand, Part};
use crate::types::Type;

/// The variable that an expression is, or is an element or member of.
#[derive(Clone, Copy)]
pub struct Root {
    /// An index into `Outline::symbols`.
    pub symbol: usize,
    /// Where the expression names it.
    pub token: usize,
}

#[derive(Clone)]
pub struct Value {
    pub tokens: Range<usize>,
    pub ty: Type,
    /// Whether it is a constant expression.
    pub is_constant: bool,
    /// For an integer, where they are known.
    pub bounds: Option<Bounds>,
    /// What assigning to it would write.
    pub root: Option<Root>,
    /// Which part of that.
    pub part: Option<Part>,
    /// Whether it is an element picked by an index that is not constant.
    pub has_dynamic_index: bool,
}

impl Value {
    /// One of which only the type is known.
    pub fn new(tokens: Range<usize>, ty: Type) -> Self {
        Self {
            tokens,
            ty,
            is_constant: false,
            bounds: None,
            root: None,
            part: None,
            has_dynamic_index: false,
        }
    }

    pub fn constant(tokens: Range<usize>, ty: Type) -> Self {
        Self {
            is_constant: true,
            ..Self::new(tokens, ty)
        }
    }

    pub fn as_operand(&self) -> Operand {
        Operand {
            tokens: self.tokens.clone(),
            ty: self.ty,
            is_constant: self.is_constant,
        }
    }

    /// The symbol, if the expression is nothing but a variable's name.
    pub fn as_variable(&self) -> Option<usize> {
        let root = self.root?;
        (self.tokens.len() == 1).then_some(root.symbol)
    }
}
