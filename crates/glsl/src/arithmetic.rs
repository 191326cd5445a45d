//! Integer arithmetic, as `#if` and constant indices use it.

/// How tightly a binary operator binds. `None` for anything else.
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

/// The least and the greatest value that an integer expression takes. It does take both.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub least: i64,
    pub greatest: i64,
}

impl Bounds {
    pub fn exactly(value: i64) -> Self {
        Self {
            least: value,
            greatest: value,
        }
    }

    /// The value, if there is only one.
    pub fn only_value(self) -> Option<i64> {
        (self.least == self.greatest).then_some(self.least)
    }

    pub fn contains(self, value: i64) -> bool {
        (self.least..=self.greatest).contains(&value)
    }

    pub fn negated(self) -> Self {
        Self {
            least: self.greatest.wrapping_neg(),
            greatest: self.least.wrapping_neg(),
        }
    }

    /// The bounds of `self operator right`, where they follow from those of the operands.
    pub fn combined(self, operator: &str, right: Self) -> Option<Self> {
        let is_left_fixed = self.only_value().is_some();
        let is_right_fixed = right.only_value().is_some();
        let ends_give_ends = match operator {
            "+" => true,
            "*" => is_left_fixed || is_right_fixed,
            "-" | "/" => is_right_fixed,
            _ => is_left_fixed && is_right_fixed,
        };
        if !ends_give_ends {
            return None;
        }

        let one_end = apply(operator, self.least, right.least)?;
        let other_end = apply(operator, self.greatest, right.greatest)?;
        Some(Self {
            least: one_end.min(other_end),
            greatest: one_end.max(other_end),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const COUNTER: Bounds = Bounds {
        least: 1,
        greatest: 3,
    };

    #[test]
    fn a_counter_and_a_constant_give_bounds_where_the_result_is_monotonic() {
        let with =
            |operator: &str, constant: i64| COUNTER.combined(operator, Bounds::exactly(constant));
        assert_eq!(
            with("+", 2),
            Some(Bounds {
                least: 3,
                greatest: 5
            })
        );
        assert_eq!(
            with("*", -2),
            Some(Bounds {
                least: -6,
                greatest: -2
            })
        );
        assert_eq!(with("%", 2), None);
        assert_eq!(with("/", 0), None);
    }

    #[test]
    fn one_counter_less_another_has_no_known_bounds() {
        assert_eq!(COUNTER.combined("-", COUNTER), None);
    }
}
