//! GLSL's binary operators, and their results on integers.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOperator {
    LogicalOr,
    LogicalXor,
    LogicalAnd,
    BitOr,
    BitXor,
    BitAnd,
    Equal,
    NotEqual,
    Less,
    Greater,
    LessOrEqual,
    GreaterOrEqual,
    ShiftLeft,
    ShiftRight,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

use BinaryOperator::*;

/// Each operator with its symbol and its precedence, in the order of the enum.
const TABLE: [(BinaryOperator, &str, u8); 19] = [
    (LogicalOr, "||", 1),
    (LogicalXor, "^^", 2),
    (LogicalAnd, "&&", 3),
    (BitOr, "|", 4),
    (BitXor, "^", 5),
    (BitAnd, "&", 6),
    (Equal, "==", 7),
    (NotEqual, "!=", 7),
    (Less, "<", 8),
    (Greater, ">", 8),
    (LessOrEqual, "<=", 8),
    (GreaterOrEqual, ">=", 8),
    (ShiftLeft, "<<", 9),
    (ShiftRight, ">>", 9),
    (Add, "+", 10),
    (Subtract, "-", 10),
    (Multiply, "*", 11),
    (Divide, "/", 11),
    (Remainder, "%", 11),
];

impl BinaryOperator {
    pub fn from_symbol(symbol: &str) -> Option<Self> {
        let &(operator, ..) = TABLE.iter().find(|(_, own, _)| *own == symbol)?;
        Some(operator)
    }

    pub fn symbol(self) -> &'static str {
        TABLE[self as usize].1
    }

    /// Returns the operator's precedence. A higher precedence binds more tightly.
    pub fn precedence(self) -> u8 {
        TABLE[self as usize].2
    }

    pub fn is_logical(self) -> bool {
        matches!(self, LogicalOr | LogicalXor | LogicalAnd)
    }

    /// Whether the operator is `<`, `>`, `<=` or `>=`.
    pub fn is_relational(self) -> bool {
        matches!(self, Less | Greater | LessOrEqual | GreaterOrEqual)
    }

    pub fn is_equality(self) -> bool {
        matches!(self, Equal | NotEqual)
    }

    /// Returns the comparison that means the same with its operands swapped.
    pub fn mirrored(self) -> Self {
        match self {
            Less => Greater,
            Greater => Less,
            LessOrEqual => GreaterOrEqual,
            GreaterOrEqual => LessOrEqual,
            other => other,
        }
    }

    /// Applies the operator to two integers. Returns `None` if the result is undefined.
    pub fn apply(self, a: i64, b: i64) -> Option<i64> {
        Some(match self {
            LogicalOr => (a != 0 || b != 0).into(),
            LogicalXor => ((a != 0) != (b != 0)).into(),
            LogicalAnd => (a != 0 && b != 0).into(),
            BitOr => a | b,
            BitXor => a ^ b,
            BitAnd => a & b,
            Equal => (a == b).into(),
            NotEqual => (a != b).into(),
            Less => (a < b).into(),
            Greater => (a > b).into(),
            LessOrEqual => (a <= b).into(),
            GreaterOrEqual => (a >= b).into(),
            ShiftLeft => a.checked_shl(b.try_into().ok()?)?,
            ShiftRight => a.checked_shr(b.try_into().ok()?)?,
            Add => a.wrapping_add(b),
            Subtract => a.wrapping_sub(b),
            Multiply => a.wrapping_mul(b),
            Divide => a.checked_div(b)?,
            Remainder => a.checked_rem(b)?,
        })
    }
}
