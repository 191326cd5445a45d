//! Operators, from the loosest to the tightest, with the types that they give and the variables
//! that they write.

use diagnostics::limits;

use super::Parser;
use super::value::Value;
use crate::arithmetic;
use crate::outline::{Assignment, AssignmentKind, LevelWrite, Operation};
use crate::types::Type;

const ASSIGNMENTS: [&str; 11] = [
    "=", "+=", "-=", "*=", "/=", "%=", "<<=", ">>=", "&=", "|=", "^=",
];

/// An expression that writes a variable, and has just been read.
#[derive(Clone, Copy)]
pub struct Writer {
    /// Its first token.
    pub start: usize,
    /// What a call gives. An operator gives what its target holds.
    pub result: Option<Type>,
    pub kind: AssignmentKind,
}

impl Writer {
    pub fn operator(start: usize) -> Self {
        Self {
            start,
            result: None,
            kind: AssignmentKind::Operator,
        }
    }

    pub fn call(name: usize, returns: Type) -> Self {
        Self {
            start: name,
            result: Some(returns),
            kind: AssignmentKind::Argument,
        }
    }
}

impl Parser<'_> {
    pub(super) fn record_write(&mut self, target: &Value, writer: Writer) {
        let (Some(root), Some(part)) = (target.root, &target.part) else {
            return;
        };
        // The target may stand in round brackets, which are left out.
        let brackets = root.token - target.tokens.start;
        let closed = self.tokens[..target.tokens.end]
            .iter()
            .rev()
            .take(brackets)
            .take_while(|token| token.is(")"))
            .count();
        self.outline.assignments.push(Assignment {
            kind: writer.kind,
            symbol: root.symbol,
            target: root.token..target.tokens.end - closed,
            part: part.clone(),
            result: writer.result.unwrap_or(target.ty),
            expression: writer.start..self.at,
        });

        let symbol = &mut self.outline.symbols[root.symbol];
        symbol.writes.push(root.token);
        symbol.bounds = None;

        if target.has_dynamic_index && symbol.name.starts_with("gl_TessLevel") {
            // The target may stand in round brackets, which are left out.
            let mut after_name = root.token..target.tokens.end;
            let closing_bracket = after_name.rfind(|&token| self.tokens[token].is("]"));
            self.outline.level_writes.push(LevelWrite {
                target: root.token..closing_bracket.unwrap_or(root.token) + 1,
                expression: writer.start..self.at,
                has_value: writer.result.is_none_or(|result| result == Type::FLOAT),
            });
        }
    }

    /// A whole expression, commas included.
    pub(super) fn expression(&mut self) -> Option<Value> {
        let start = self.at;
        let mut value = self.assignment()?;
        while self.eat(",") {
            let last = self.assignment()?;
            value = Value::new(start..self.at, last.ty);
        }
        Some(value)
    }

    /// An expression with no comma outside brackets.
    pub(super) fn assignment(&mut self) -> Option<Value> {
        self.nested(|parser| {
            let left = parser.binary(0)?;
            if parser.eat("?") {
                parser.rest_of_conditional(left)
            } else if ASSIGNMENTS.contains(&parser.text(parser.at)) {
                parser.rest_of_assignment(left)
            } else {
                Some(left)
            }
        })
    }

    /// From its operator on.
    fn rest_of_assignment(&mut self, left: Value) -> Option<Value> {
        let operator = self.text(self.at);
        self.at += 1;
        let mut right = self.assignment()?;

        self.coerce_assignment(&left, operator, &mut right);
        self.record_write(&left, Writer::operator(left.tokens.start));
        Some(Value::new(left.tokens.start..self.at, left.ty))
    }

    /// After the `?`.
    fn rest_of_conditional(&mut self, mut condition: Value) -> Option<Value> {
        self.coerce_to_condition(&mut condition);
        let if_true = self.under_condition(Self::expression)?;
        self.expect(":")?;
        let if_false = self.under_condition(Self::assignment)?;

        let ty = if if_true.ty.converts_to(if_false.ty) {
            if_false.ty
        } else if if_false.ty.converts_to(if_true.ty) {
            if_true.ty
        } else {
            Type::UNKNOWN
        };
        let is_constant = condition.is_constant && if_true.is_constant && if_false.is_constant;
        Some(Value {
            is_constant,
            ..Value::new(condition.tokens.start..self.at, ty)
        })
    }

    /// Reads on for as long as the operators bind more tightly than `outer_precedence`.
    fn binary(&mut self, outer_precedence: u8) -> Option<Value> {
        let mut left = self.unary()?;
        let mut operators = 0;

        while let Some(precedence) = arithmetic::precedence(self.text(self.at))
            && precedence > outer_precedence
        {
            let operator = self.text(self.at);
            self.at += 1;
            operators += 1;
            self.within(limits::OPERATORS, operators)?;

            let right = match operator {
                "&&" | "||" => self.under_condition(|parser| parser.binary(precedence))?,
                _ => self.binary(precedence)?,
            };
            left = self.combine(left, operator, right);
        }
        Some(left)
    }

    fn combine(&mut self, mut left: Value, operator: &str, mut right: Value) -> Value {
        self.coerce_operands(operator, &mut left, &mut right);

        if operator == "%" {
            self.coerce_remainder(&left, &right);
        }

        let bounds = match (left.bounds, right.bounds) {
            (Some(left), Some(right)) => left.combined(operator, right),
            _ => None,
        };
        let ty = left.ty.combined(operator, right.ty);
        let result = Value {
            bounds,
            is_constant: left.is_constant && right.is_constant,
            ..Value::new(left.tokens.start..self.at, ty)
        };

        self.outline.operations.push(Operation {
            token: left.tokens.end,
            operands: vec![left.as_operand(), right.as_operand()],
            result: result.as_operand(),
        });
        result
    }

    pub(super) fn unary(&mut self) -> Option<Value> {
        let start = self.at;
        let operator = self.text(start);
        if !matches!(operator, "+" | "-" | "!" | "~" | "++" | "--") {
            return self.postfix();
        }

        self.at += 1;
        let mut operand = self.nested(Self::unary)?;
        let mut bounds = None;
        match operator {
            "++" | "--" => self.record_write(&operand, Writer::operator(start)),
            "!" => self.coerce_to_condition(&mut operand),
            "-" => bounds = operand.bounds.map(arithmetic::Bounds::negated),
            _ => {}
        }
        Some(Value {
            bounds,
            is_constant: operand.is_constant,
            ..Value::new(start..self.at, operand.ty)
        })
    }

    fn postfix(&mut self) -> Option<Value> {
        let mut value = self.primary()?;
        let start = value.tokens.start;

        for operators in 0.. {
            self.within(limits::OPERATORS, operators)?;
            if self.eat("[") {
                value = self.element_of(value)?;
            } else if self.eat(".") {
                value = self.member_of(value)?;
            } else if self.eat("++") || self.eat("--") {
                self.record_write(&value, Writer::operator(start));
                value = Value::new(start..self.at, value.ty);
            } else {
                break;
            }
        }
        Some(value)
    }
}
