//! Evaluates the expression of an `#if` or `#elif`.

use diagnostics::limits;

use crate::lexer::{self, Token, TokenKind};
use crate::operators::BinaryOperator;

/// An integer, or `None` after an undefined operation such as division by zero. That is an error only if `&&` or `||`
/// does not short-circuit it.
type Value = Option<i64>;

/// The error for tokens that do not form an expression.
struct Malformed;

struct Reader<'a> {
    rest: &'a [Token],
}

impl<'a> Reader<'a> {
    fn next_token(&mut self) -> Result<&'a Token, Malformed> {
        self.rest.split_off_first().ok_or(Malformed)
    }

    fn operand(&mut self, depth: u64) -> Result<Value, Malformed> {
        if depth >= limits::NESTING.max {
            return Err(Malformed);
        }

        let token = self.next_token()?;
        match &*token.text {
            "(" => {
                let value = self.expression(0, depth + 1)?;
                if self.next_token()?.is(")") {
                    Ok(value)
                } else {
                    Err(Malformed)
                }
            }
            "+" => self.operand(depth + 1),
            "-" => Ok(self.operand(depth + 1)?.map(i64::wrapping_neg)),
            "~" => Ok(self.operand(depth + 1)?.map(|value| !value)),
            "!" => Ok(self.operand(depth + 1)?.map(|value| (value == 0).into())),
            _ if token.kind == TokenKind::Name => Ok(Some(0)),
            literal => lexer::integer(literal).map(Some).ok_or(Malformed),
        }
    }

    /// Evaluates by precedence climbing, consuming operators that bind more tightly than `outer_precedence`.
    fn expression(&mut self, outer_precedence: u8, depth: u64) -> Result<Value, Malformed> {
        let mut left = self.operand(depth)?;
        while let Some(next) = self.rest.first()
            && let Some(operator) = BinaryOperator::from_symbol(&next.text)
            && operator.precedence() > outer_precedence
        {
            self.next_token()?;
            let right = self.expression(operator.precedence(), depth + 1)?;
            left = match (operator, left, right) {
                (BinaryOperator::LogicalAnd, Some(0), _) => Some(0),
                (BinaryOperator::LogicalOr, Some(left), _) if left != 0 => Some(1),
                (_, Some(left), Some(right)) => operator.apply(left, right),
                _ => None,
            };
        }
        Ok(left)
    }
}

/// Evaluates a condition whose macros have been expanded, or returns `None` if it is invalid. Any remaining identifier
/// counts as 0.
pub fn evaluate(tokens: &[Token]) -> Option<i64> {
    let mut reader = Reader { rest: tokens };
    let value = reader.expression(0, 0).ok()?;
    if reader.rest.is_empty() { value } else { None }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn value_of(condition: &str) -> Option<i64> {
        evaluate(&lexer::tokens(condition))
    }

    #[test]
    fn operators_bind_as_in_c() {
        assert_eq!(value_of("1 + 2 * 3"), Some(7));
        assert_eq!(value_of("(1 + 2) * -3"), Some(-9));
        assert_eq!(value_of("10 - 4 - 3"), Some(3));
        assert_eq!(value_of("1 << 2 + 1"), Some(8));
        assert_eq!(value_of("6 & 3 | 8 ^ 1"), Some(11));
        assert_eq!(value_of("!UNDEFINED && ~0 < 0 && 0x10 == 020"), Some(1));
    }

    #[test]
    fn a_division_by_zero_matters_only_if_it_is_reached() {
        assert_eq!(value_of("1 / 0"), None);
        assert_eq!(value_of("0 && 1 / 0"), Some(0));
        assert_eq!(value_of("2 || 1 % 0"), Some(1));
    }

    #[test]
    fn what_is_no_expression_has_no_value() {
        for condition in ["", "1 2", "(1", "1 +", "1.5"] {
            assert_eq!(value_of(condition), None, "{condition}");
        }
    }
}
