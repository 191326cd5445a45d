//! The conversions that NVIDIA's compiler makes unasked in old shaders, written out so that every
//! driver makes them.

use super::Parser;
use super::value::Value;
use crate::qualifiers::Storage;
use crate::types::{BaseType, Type};

/// Whether a constructor makes a `to` of a `from`, by dropping components, repeating a scalar or
/// changing the base type.
fn can_construct(from: Type, to: Type) -> bool {
    if from.is_simple() && to.is_simple() {
        return from.rows >= to.rows || from.rows == 1;
    }
    let is_smaller_matrix = to.columns > 1 && from.columns > to.columns;
    from.is_numeric() && to.is_numeric() && is_smaller_matrix
}

impl Parser<'_> {
    /// Puts a constructor round a value. `fault` says why, for the note.
    pub(super) fn cast(&mut self, value: &mut Value, to: Type, fault: String) {
        let constructor = to.name();
        self.outline
            .edits
            .wrap(&value.tokens, &format!("{constructor}("), ")");
        self.outline.note_leniency(
            value.tokens.start,
            fault,
            format!("write `{constructor}(…)` round it"),
        );
        value.ty = to;
    }

    /// In a lax dialect, makes a value the type that it is used as.
    pub(super) fn coerce(&mut self, value: &mut Value, to: Type) {
        let from = value.ty;
        if self.dialect.is_lax() && can_construct(from, to) && !from.converts_to(to) {
            self.cast(
                value,
                to,
                format!("`{}` is used as `{}`", from.name(), to.name()),
            );
        }
    }

    /// In a lax dialect, makes a truth value of a number.
    pub(super) fn coerce_to_condition(&mut self, value: &mut Value) {
        if value.ty.is_scalar() {
            self.coerce(value, Type::BOOL);
        }
    }

    /// In a lax dialect, cuts the longer of two vectors down, and makes truth values and numbers of
    /// each other.
    pub(super) fn coerce_operands(&mut self, operator: &str, left: &mut Value, right: &mut Value) {
        if !left.ty.is_simple() || !right.ty.is_simple() {
            return;
        }

        let vector_lengths = [left.ty.rows, right.ty.rows]
            .into_iter()
            .filter(|&rows| rows > 1);
        let shorter = vector_lengths.min().unwrap_or(1);
        let wider_base = left.ty.base.max(right.ty.base);

        for operand in [left, right] {
            let base = match operand.ty.base {
                _ if matches!(operator, "&&" | "||" | "^^") => BaseType::Bool,
                BaseType::Bool => wider_base,
                own => own,
            };
            // Arithmetic takes a scalar beside a vector, but a test of equality does not.
            let rows = match operator {
                "==" | "!=" => shorter,
                _ => operand.ty.rows.min(shorter),
            };
            self.coerce(operand, Type::vector(base, rows));
        }
    }

    /// In a lax dialect, makes `x % 2.` into `mod(x, 2.)`.
    pub(super) fn coerce_remainder(&mut self, left: &Value, right: &Value) {
        let is_of_floats = left.ty.combined("%", right.ty).base == BaseType::Float;
        if !self.dialect.is_lax() || !is_of_floats {
            return;
        }

        let operator = left.tokens.end;
        self.outline
            .edits
            .wrap(&(left.tokens.start..right.tokens.end), "mod(", ")");
        self.outline.edits.replace(operator, ",");
        self.outline
            .note_leniency(operator, "`%` is given a float", "write `mod(a, b)`");
    }

    /// In a lax dialect, makes the right side of `=`, `+=` and their kin fit the left.
    pub(super) fn coerce_assignment(&mut self, left: &Value, operator: &str, right: &mut Value) {
        let are_simple = left.ty.is_simple() && right.ty.is_simple();
        let cannot_combine =
            are_simple && (right.ty.rows > left.ty.rows || right.ty.base == BaseType::Bool);

        if operator == "=" || cannot_combine {
            self.coerce(right, left.ty);
        } else if left.ty.base == BaseType::Int && right.ty.base == BaseType::Float {
            self.truncate_result(left, operator, right);
        }
    }

    /// Makes `i *= 1.5` into `i = int(i * (1.5))`, for a variable of the shader's own.
    fn truncate_result(&mut self, left: &Value, assignment: &str, right: &Value) {
        let Some(symbol) = left.as_variable() else {
            return;
        };
        let global = self
            .outline
            .variables
            .iter()
            .find(|variable| variable.symbol == symbol);
        let is_own = global.is_none_or(|variable| variable.qualifiers.storage == Storage::Private);
        if !self.dialect.is_lax() || !is_own {
            return;
        }

        let name = &self.outline.symbols[symbol].emitted;
        let ty = left.ty.name();
        let operator = assignment.trim_end_matches('=');
        let token = left.tokens.end;

        self.outline
            .edits
            .replace(token, format!("= {ty}({name} {operator}"));
        self.outline.edits.wrap(&right.tokens, "(", "))");
        self.outline.note_leniency(
            token,
            format!("a float is put in an `{ty}`"),
            format!("convert it with `{ty}(…)`"),
        );
    }
}
