//! Integer arithmetic, as `#if` and constant indices use it.

use super::lexer::{self, Token, TokenKind};
use crate::limits;

/// How tightly a binary operator binds.
pub fn precedence(operator: &str) -> Option<u8> {
    Some(match operator {
        "||" => 1,
        "^^" => 2,
        "&&" => 3,
        "|" => 4,
        "^" => 5,
        "&" => 6,
        "==" | "!=" => 7,
        "<" | ">" | "<=" | ">=" => 8,
        "<<" | ">>" => 9,
        "+" | "-" => 10,
        "*" | "/" | "%" => 11,
        _ => return None,
    })
}

/// `None` where the result is undefined.
pub fn apply(operator: &str, a: i64, b: i64) -> Option<i64> {
    Some(match operator {
        "||" => (a != 0 || b != 0).into(),
        "^^" => ((a != 0) != (b != 0)).into(),
        "&&" => (a != 0 && b != 0).into(),
        "|" => a | b,
        "^" => a ^ b,
        "&" => a & b,
        "==" => (a == b).into(),
        "!=" => (a != b).into(),
        "<" => (a < b).into(),
        ">" => (a > b).into(),
        "<=" => (a <= b).into(),
        ">=" => (a >= b).into(),
        "<<" => a.checked_shl(b.try_into().ok()?)?,
        ">>" => a.checked_shr(b.try_into().ok()?)?,
        "+" => a.wrapping_add(b),
        "-" => a.wrapping_sub(b),
        "*" => a.wrapping_mul(b),
        "/" => a.checked_div(b)?,
        _ => a.checked_rem(b)?,
    })
}

/// A value, or `None` after a division by zero, which only matters if `&&` or `||` gets as far as
/// it.
type Value = Option<i64>;

fn operand(tokens: &mut &[Token], depth: u64) -> Option<Value> {
    let token = tokens
        .split_off_first()
        .filter(|_| depth < limits::NESTING.most)?;
    Some(match &*token.text {
        "(" => {
            let value = expression(tokens, 0, depth + 1)?;
            tokens
                .split_off_first()
                .filter(|closer| closer.is(")"))
                .map(|_| value)?
        }
        "+" => operand(tokens, depth + 1)?,
        "-" => operand(tokens, depth + 1)?.map(i64::wrapping_neg),
        "~" => operand(tokens, depth + 1)?.map(|value| !value),
        "!" => operand(tokens, depth + 1)?.map(|value| (value == 0).into()),
        _ if token.kind == TokenKind::Name => Some(0),
        text => Some(lexer::integer(text)?),
    })
}

fn expression(tokens: &mut &[Token], above: u8, depth: u64) -> Option<Value> {
    let mut left = operand(tokens, depth)?;
    while let Some(binding) = tokens
        .first()
        .and_then(|next| precedence(&next.text))
        .filter(|&binding| binding > above)
    {
        let operator = &*tokens.split_off_first()?.text;
        let right = expression(tokens, binding, depth + 1)?;
        left = match (operator, left) {
            ("&&", Some(0)) => Some(0),
            ("||", Some(value)) if value != 0 => Some(1),
            _ => left
                .zip(right)
                .and_then(|(left, right)| apply(operator, left, right)),
        };
    }
    Some(left)
}

/// The value of a condition whose macros have been expanded. A name that is left counts as 0.
pub fn evaluate(mut tokens: &[Token]) -> Option<i64> {
    expression(&mut tokens, 0, 0)?.filter(|_| tokens.is_empty())
}
