//! Expressions, with their types and what they read and write.

use super::{Parser, Value};
use crate::limits;
use crate::shader::{
    Stage, condition,
    lexer::{self, TokenKind},
    outline::{Indexing, LevelWrite, ThirdCoordinate},
    qualifiers::Storage,
    types::{BaseType, Type},
    words,
};

const ASSIGNMENTS: [&str; 11] = [
    "=", "+=", "-=", "*=", "/=", "%=", "<<=", ">>=", "&=", "|=", "^=",
];

/// The least and greatest result, where they follow from those of the operands.
fn combined_range(operator: &str, (a, b): (i64, i64), (c, d): (i64, i64)) -> Option<(i64, i64)> {
    let monotonic = operator == "+"
        || (c == d && matches!(operator, "-" | "*" | "/"))
        || (a == b && operator == "*");
    let (low, high) = (
        condition::apply(operator, a, c)?,
        condition::apply(operator, b, d)?,
    );
    (monotonic || (a == b && c == d)).then_some((low.min(high), low.max(high)))
}

impl Parser<'_> {
    /// A value of the tokens from `start` to here, of which only the type is known.
    pub(super) fn value(&self, start: usize, ty: Type, constant: bool) -> Value {
        Value {
            ty,
            tokens: start..self.at,
            constant,
            range: None,
            root: None,
            dynamic: false,
        }
    }

    pub(super) fn expression(&mut self) -> Option<Value> {
        let mut value = self.assignment()?;
        while self.eat(",") {
            let ty = self.assignment()?.ty;
            value = self.value(value.tokens.start, ty, false);
        }
        Some(value)
    }

    /// Records that the expression from `start` to here writes `target`.
    pub(super) fn write(&mut self, target: &Value, start: usize, has_value: bool) {
        let Some((symbol, token)) = target.root else {
            return;
        };
        let symbol = &mut self.outline.symbols[symbol];
        symbol.writes.push(token);
        symbol.range = None;
        if target.dynamic && symbol.name.starts_with("gl_TessLevel") {
            let close = (token..target.tokens.end)
                .rfind(|&at| self.tokens[at].is("]"))
                .unwrap_or(token);
            self.outline.level_writes.push(LevelWrite {
                target: token..close + 1,
                expression: start..self.at,
                has_value,
            });
        }
    }

    pub(super) fn assignment(&mut self) -> Option<Value> {
        self.nested(|parser| {
            let mut left = parser.binary(0)?;
            let (start, operator) = (left.tokens.start, parser.text(parser.at));
            if parser.eat("?") {
                if left.ty.is_scalar() {
                    parser.coerce(&mut left, Type::BOOL);
                }
                let yes = parser.under_condition(Self::expression)?;
                parser.expect(":")?;
                let no = parser.under_condition(Self::assignment)?;
                let ty = if yes.ty.converts_to(no.ty) {
                    no.ty
                } else if no.ty.converts_to(yes.ty) {
                    yes.ty
                } else {
                    Type::UNKNOWN
                };
                return Some(parser.value(start, ty, left.constant && yes.constant && no.constant));
            }
            if !ASSIGNMENTS.contains(&operator) {
                return Some(left);
            }
            parser.at += 1;
            let mut right = parser.assignment()?;
            let is_too_much = right.ty.rows > left.ty.rows || right.ty.base == BaseType::Bool;
            if operator == "=" || (left.ty.is_simple() && right.ty.is_simple() && is_too_much) {
                parser.coerce(&mut right, left.ty);
            } else if left.ty.base == BaseType::Int && right.ty.base == BaseType::Float {
                parser.truncate_result(&left, operator, &right);
            }
            parser.write(&left, start, true);
            Some(parser.value(start, left.ty, false))
        })
    }

    /// In a lax dialect, makes `i *= 1.5` into `i = int(i * (1.5))`, for a variable of the shader's
    /// own.
    fn truncate_result(&mut self, left: &Value, assignment: &str, right: &Value) {
        let Some((symbol, _)) = left
            .root
            .filter(|_| self.dialect.is_lax() && left.tokens.len() == 1)
        else {
            return;
        };
        let declared = self
            .outline
            .variables
            .iter()
            .find(|variable| variable.symbol == symbol);
        if declared.is_some_and(|variable| variable.qualifiers.storage != Storage::Private) {
            return;
        }
        let (name, ty) = (&self.outline.symbols[symbol].emitted, left.ty.name());
        let start = format!("= {ty}({name} {}", assignment.trim_end_matches('='));
        self.outline.edits.replace(left.tokens.end, start);
        self.outline.edits.wrap(&right.tokens, "(", "))");
        self.outline.note_leniency(
            left.tokens.end,
            format!("a float is put in an `{ty}`"),
            format!("convert it with `{ty}(…)`"),
        );
    }

    /// In a lax dialect, cuts the longer of two vectors down, and makes truth values and numbers of
    /// each other.
    fn reconcile(&mut self, operator: &str, operands: [&mut Value; 2]) {
        if !operands.iter().all(|operand| operand.ty.is_simple()) {
            return;
        }
        let shortest = operands
            .iter()
            .map(|operand| operand.ty.rows)
            .filter(|&rows| rows > 1)
            .min()
            .unwrap_or(1);
        let widest = operands[0].ty.base.max(operands[1].ty.base);
        for operand in operands {
            let base = match operand.ty.base {
                _ if matches!(operator, "&&" | "||" | "^^") => BaseType::Bool,
                BaseType::Bool => widest,
                base => base,
            };
            let rows = if matches!(operator, "==" | "!=") {
                shortest
            } else {
                operand.ty.rows.min(shortest)
            };
            self.coerce(operand, Type::vector(base, rows));
        }
    }

    fn binary(&mut self, above: u8) -> Option<Value> {
        let (mut left, mut operators) = (self.unary()?, 0);
        while let Some(binding) =
            condition::precedence(self.text(self.at)).filter(|&binding| binding > above)
        {
            let operator = self.text(self.at);
            self.at += 1;
            operators += 1;
            self.within(limits::OPERATORS, operators)?;
            let short_circuits = matches!(operator, "&&" | "||");
            let mut right = if short_circuits {
                self.under_condition(|parser| parser.binary(binding))?
            } else {
                self.binary(binding)?
            };
            self.reconcile(operator, [&mut left, &mut right]);
            if operator == "%"
                && self.dialect.is_lax()
                && left.ty.combined("+", right.ty).base == BaseType::Float
            {
                self.outline
                    .edits
                    .wrap(&(left.tokens.start..self.at), "mod(", ")");
                self.outline.edits.replace(left.tokens.end, ",");
                self.outline.note_leniency(
                    left.tokens.end,
                    "`%` is given a float",
                    "write `mod(a, b)`",
                );
            }
            let range = left
                .range
                .zip(right.range)
                .and_then(|(left, right)| combined_range(operator, left, right));
            let ty = left.ty.combined(operator, right.ty);
            left = Value {
                range,
                ..self.value(left.tokens.start, ty, left.constant && right.constant)
            };
        }
        Some(left)
    }

    fn unary(&mut self) -> Option<Value> {
        let (start, operator) = (self.at, self.text(self.at));
        if !matches!(operator, "+" | "-" | "!" | "~" | "++" | "--") {
            return self.postfix();
        }
        self.at += 1;
        let mut operand = self.nested(Self::unary)?;
        match operator {
            "++" | "--" => self.write(&operand, start, true),
            "!" if operand.ty.is_scalar() => self.coerce(&mut operand, Type::BOOL),
            _ => {}
        }
        let range = operand
            .range
            .filter(|_| operator == "-")
            .map(|(a, b)| (b.wrapping_neg(), a.wrapping_neg()));
        Some(Value {
            range,
            ..self.value(start, operand.ty, operand.constant)
        })
    }

    fn postfix(&mut self) -> Option<Value> {
        let (mut value, mut operators) = (self.primary()?, 0);
        loop {
            self.within(limits::OPERATORS, operators)?;
            operators += 1;
            let start = value.tokens.start;
            if self.eat("[") {
                value = self.index(value)?;
            } else if self.eat(".") {
                value = self.member(value)?;
            } else if self.eat("++") || self.eat("--") {
                self.write(&value, start, true);
                value = self.value(start, value.ty, false);
            } else {
                return Some(value);
            }
        }
    }

    /// Whether a value is just the variable of that name.
    fn is_variable(&self, value: &Value, name: &str) -> bool {
        value.tokens.len() == 1 && self.text(value.tokens.start) == name
    }

    /// Mesa lets a control shader index its outputs only with `gl_InvocationID` itself, and not
    /// with a copy of it.
    pub(super) fn name_invocations(&mut self) {
        let outline = &mut self.outline;
        let copies = self
            .invocations
            .iter()
            .map(|&copy| &outline.symbols[copy])
            .filter(|copy| !copy.is_written());
        let uses: rustc_hash::FxHashSet<usize> =
            copies.flat_map(|copy| copy.uses.iter().copied()).collect();
        let writes: rustc_hash::FxHashSet<usize> = outline
            .symbols
            .iter()
            .flat_map(|symbol| symbol.writes.iter().copied())
            .collect();
        let outputs = outline.variables.iter().filter(|variable| {
            variable.qualifiers.storage == Storage::Out && !variable.qualifiers.patch
        });
        let outputs: rustc_hash::FxHashSet<usize> = outputs
            .map(|variable| variable.symbol)
            .chain(self.built_ins.get("gl_out").copied())
            .collect();
        let indices = outline.indexings.iter().filter(|at| {
            at.tokens.len() == 4
                && outputs.contains(&at.symbol)
                && writes.contains(&at.tokens.start)
        });
        for index in indices
            .map(|at| at.tokens.start + 2)
            .filter(|index| uses.contains(index) && self.dialect.stage == Stage::Control)
            .collect::<Vec<_>>()
        {
            outline.edits.replace(index, "gl_InvocationID");
            outline.note_leniency(
                index,
                "an output is indexed with a copy of `gl_InvocationID`",
                "write `gl_InvocationID` itself",
            );
        }
    }

    fn read_z(&mut self, vector: &Value) {
        let is_copy = vector.tokens.len() == 1
            && vector
                .root
                .is_some_and(|(symbol, _)| self.tess_coords.last() == Some(&symbol));
        if is_copy || self.is_variable(vector, "gl_TessCoord") {
            self.outline.tess_coord_z.push(ThirdCoordinate {
                token: vector.tokens.start,
                function: self.function,
                variable: None,
            });
        }
    }

    fn index(&mut self, array: Value) -> Option<Value> {
        let mut index = self.expression()?;
        self.expect("]")?;
        if index.ty == Type::FLOAT {
            self.coerce(&mut index, Type::INT);
        }
        let start = array.tokens.start;
        if let Some((symbol, _)) = array.root.filter(|_| array.tokens.len() == 1) {
            let (by_invocation, guarded) = (
                self.is_variable(&index, "gl_InvocationID"),
                self.guarded || self.jumped,
            );
            let (tokens, range, constant) = (start..self.at, index.range, index.constant);
            self.outline.indexings.push(Indexing {
                symbol,
                tokens,
                range,
                constant,
                by_invocation,
                guarded,
                function: self.function,
            });
        }
        if index.range == Some((2, 2)) {
            self.read_z(&array);
        }
        let element = self.value(start, array.ty.element(), array.constant && index.constant);
        Some(Value {
            root: array.root,
            dynamic: !index.constant,
            ..element
        })
    }

    fn member(&mut self, owner: Value) -> Option<Value> {
        let (start, token) = (owner.tokens.start, self.name()?);
        let name = self.text(token);
        if self.eat("(") {
            self.expect(")")?;
            return Some(self.value(start, Type::INT, true));
        }
        self.rename_if_reserved(token);
        if name.len() < 3 && name.contains(['z', 'b', 'p']) {
            self.read_z(&owner);
        }
        let ty = match (owner.ty.base, name.strip_prefix("gl_")) {
            (_, Some(built_in)) => words::built_in_variable(built_in),
            (BaseType::Unknown, _)
                if owner.root.is_some_and(|(symbol, _)| {
                    self.outline.symbols[symbol].name.starts_with("gl_")
                }) =>
            {
                words::state_member(name)
            }
            (BaseType::Struct(index), _) => self.outline.structs[index]
                .members
                .iter()
                .find(|member| &*member.name == name)
                .map_or(Type::UNKNOWN, |member| member.ty),
            (base, _) if owner.ty.is_simple() && name.len() <= 4 => {
                Type::vector(base, name.len() as u8)
            }
            _ => Type::UNKNOWN,
        };
        Some(Value {
            root: owner.root,
            ..self.value(start, ty, owner.constant)
        })
    }

    fn primary(&mut self) -> Option<Value> {
        if self.skip_unsigned() {
            let value = self.nested(Self::primary)?;
            return Some(Value {
                ty: Type::scalar(BaseType::Uint),
                ..value
            });
        }
        let (start, token) = (self.at, self.tokens.get(self.at)?);
        if token.kind == TokenKind::Symbol && !token.is("(") {
            return None;
        }
        self.at += 1;
        match &*token.text {
            "(" => self.bracketed(start),
            "true" | "false" => Some(self.value(start, Type::BOOL, true)),
            "const" if self.is_name(self.at) => {
                self.outline.edits.remove(start..self.at);
                self.outline
                    .note_leniency(start, "`const` stands before a value", "remove it");
                self.nested(Self::primary)
            }
            text if token.kind == TokenKind::Number => Some(self.number(start, text)),
            _ if self.is("(") || (self.is("[") && self.type_named(start).is_some()) => {
                self.call(start)
            }
            _ => {
                let Some(symbol) = self.mention(start) else {
                    return Some(self.value(start, Type::UNKNOWN, true));
                };
                let found = &self.outline.symbols[symbol];
                Some(Value {
                    root: Some((symbol, start)),
                    range: found.range,
                    ..self.value(start, found.ty, found.constant)
                })
            }
        }
    }

    /// After a `(`: an expression, or in a lax dialect a cast as C writes it.
    fn bracketed(&mut self, start: usize) -> Option<Value> {
        if let Some(ty) = Type::named(self.text(self.at))
            .filter(|_| self.dialect.is_lax() && self.text(self.at + 1) == ")")
        {
            self.at += 2;
            self.outline.edits.remove(start..self.at);
            let mut operand = self.nested(Self::unary)?;
            self.cast(&mut operand, ty, "this is a cast as C writes it".into());
            return Some(self.value(start, ty, operand.constant));
        }
        let inside = self.expression()?;
        self.expect(")")?;
        Some(Value {
            tokens: start..self.at,
            ..inside
        })
    }

    fn number(&mut self, token: usize, text: &str) -> Value {
        if let Some(whole) = lexer::integer(text) {
            let base = if text.ends_with(['u', 'U']) {
                BaseType::Uint
            } else {
                BaseType::Int
            };
            return Value {
                range: Some((whole, whole)),
                ..self.value(token, Type::scalar(base), true)
            };
        }
        if let Some(digits) = text
            .strip_suffix(['f', 'F'])
            .filter(|digits| digits.bytes().all(|byte| byte.is_ascii_digit()))
        {
            self.outline.edits.replace(token, format!("{digits}.0"));
            self.outline.note_leniency(
                token,
                format!("`{text}` has no decimal point"),
                format!("write `{digits}.0`"),
            );
        }
        self.value(
            token,
            Type::scalar(if text.to_lowercase().ends_with("lf") {
                BaseType::Double
            } else {
                BaseType::Float
            }),
            true,
        )
    }
}
