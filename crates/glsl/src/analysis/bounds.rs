//! The range of values that an integer expression takes.

use crate::operators::BinaryOperator::{self, Add, Divide, Multiply, Subtract};

/// The minimum and maximum of an integer expression. The bounds are tight: both values actually occur.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub min: i64,
    pub max: i64,
    /// Whether the value falls as the loop counters that it depends on rise.
    is_falling: bool,
}

impl Bounds {
    pub fn exactly(value: i64) -> Self {
        Self::of_counter(value, value)
    }

    /// Returns the bounds of a counter that rises from `min` to `max`.
    pub fn of_counter(min: i64, max: i64) -> Self {
        Self {
            min,
            max,
            is_falling: false,
        }
    }

    /// Returns the expression's value, if the bounds allow only one.
    pub fn only_value(self) -> Option<i64> {
        (self.min == self.max).then_some(self.min)
    }

    pub fn contains(self, value: i64) -> bool {
        (self.min..=self.max).contains(&value)
    }

    pub fn negated(self) -> Self {
        Self {
            min: self.max.wrapping_neg(),
            max: self.min.wrapping_neg(),
            is_falling: !self.is_falling,
        }
    }

    /// Returns the bounds of `self operator right`, where they follow from those of the operands.
    pub fn combined(self, operator: BinaryOperator, right: Self) -> Option<Self> {
        let is_left_fixed = self.only_value().is_some();
        let is_right_fixed = right.only_value().is_some();
        let ends_give_ends = match operator {
            // The operands may share a counter, so they must reach their ends together: `i + -i` is always 0.
            Add => is_left_fixed || is_right_fixed || self.is_falling == right.is_falling,
            Multiply => is_left_fixed || is_right_fixed,
            Subtract | Divide => is_right_fixed,
            _ => is_left_fixed && is_right_fixed,
        };
        if !ends_give_ends {
            return None;
        }

        let varying = if is_left_fixed { right } else { self };
        let one_end = operator.apply(self.min, right.min)?;
        let other_end = operator.apply(self.max, right.max)?;
        Some(Self {
            min: one_end.min(other_end),
            max: one_end.max(other_end),
            is_falling: varying.is_falling != (one_end > other_end),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::operators::BinaryOperator::Remainder;

    const COUNTER: Bounds = Bounds {
        min: 1,
        max: 3,
        is_falling: false,
    };

    #[test]
    fn a_counter_and_a_constant_give_bounds_where_the_result_is_monotonic() {
        let with = |operator: BinaryOperator, constant: i64| {
            COUNTER.combined(operator, Bounds::exactly(constant))
        };
        assert_eq!(with(Add, 2), Some(Bounds::of_counter(3, 5)));
        assert_eq!(with(Multiply, -2), Some(Bounds::of_counter(2, 6).negated()));
        assert_eq!(with(Remainder, 2), None);
        assert_eq!(with(Divide, 0), None);
    }

    #[test]
    fn one_counter_less_another_has_no_known_bounds() {
        assert_eq!(COUNTER.combined(Subtract, COUNTER), None);
        assert_eq!(COUNTER.combined(Add, COUNTER.negated()), None);
    }
}
