//! What operators work on: literals, variables, and their elements and members.

use super::Parser;
use super::value::{Root, Value};
use crate::arithmetic::Bounds;
use crate::lexer::{self, TokenKind};
use crate::outline::{Indexing, Part, ThirdCoordinate};
use crate::types::{BaseType, Type};
use crate::words;

impl Parser<'_> {
    pub(super) fn primary(&mut self) -> Option<Value> {
        if self.skip_unsigned() {
            let value = self.nested(Self::primary)?;
            return Some(Value {
                ty: Type::scalar(BaseType::Uint),
                ..value
            });
        }

        let start = self.at;
        let token = self.tokens.get(start)?;
        if token.kind == TokenKind::Symbol && !token.is("(") {
            return None;
        }
        self.at += 1;

        match &*token.text {
            "(" => self.bracketed(start),
            "true" | "false" => Some(Value::constant(start..self.at, Type::BOOL)),
            "const" if self.is_name(self.at) => {
                self.outline.edits.remove(start..self.at);
                self.outline
                    .note_leniency(start, "`const` stands before a value", "remove it");
                self.nested(Self::primary)
            }
            _ if token.kind == TokenKind::Number => Some(self.number(start)),
            _ if self.is("(") => self.call(start),
            // The constructor of an array.
            _ if self.is("[") && self.type_named(start).is_some() => self.call(start),
            _ => Some(self.variable(start)),
        }
    }

    fn variable(&mut self, token: usize) -> Value {
        // A name that is not known may be an extension's constant.
        let Some(index) = self.mention(token) else {
            return Value::constant(token..token + 1, Type::UNKNOWN);
        };

        let symbol = &self.outline.symbols[index];
        Value {
            is_constant: symbol.is_constant,
            bounds: symbol.bounds,
            part: Some(Part {
                end: token + 1,
                ty: symbol.ty,
                elements: if symbol.is_built_in() {
                    words::built_in_elements(&symbol.name)
                } else {
                    symbol.elements
                },
                indices: Vec::new(),
            }),
            root: Some(Root {
                symbol: index,
                token,
            }),
            ..Value::new(token..token + 1, symbol.ty)
        }
    }

    fn number(&mut self, token: usize) -> Value {
        let text = self.text(token);
        let literal = |base: BaseType| Value::constant(token..token + 1, Type::scalar(base));

        if let Some(integer) = lexer::integer(text) {
            let base = if text.ends_with(['u', 'U']) {
                BaseType::Uint
            } else {
                BaseType::Int
            };
            return Value {
                bounds: Some(Bounds::exactly(integer)),
                ..literal(base)
            };
        }

        if let Some(digits) = text.strip_suffix(['f', 'F'])
            && digits.bytes().all(|byte| byte.is_ascii_digit())
        {
            self.outline.edits.replace(token, format!("{digits}.0"));
            self.outline.note_leniency(
                token,
                format!("`{text}` has no decimal point"),
                format!("write `{digits}.0`"),
            );
        }

        let is_double = text.to_lowercase().ends_with("lf");
        literal(if is_double {
            BaseType::Double
        } else {
            BaseType::Float
        })
    }

    /// After the `(` at `start`: an expression, or in a lax dialect a cast as C writes it.
    fn bracketed(&mut self, start: usize) -> Option<Value> {
        if self.dialect.is_lax()
            && self.text(self.at + 1) == ")"
            && let Some(ty) = Type::named(self.text(self.at))
        {
            self.at += 2;
            self.outline.edits.remove(start..self.at);
            let mut operand = self.nested(Self::unary)?;
            self.cast(&mut operand, ty, "this is a cast as C writes it".into());
            return Some(Value {
                is_constant: operand.is_constant,
                ..Value::new(start..self.at, ty)
            });
        }

        let inside = self.expression()?;
        self.expect(")")?;
        Some(Value {
            tokens: start..self.at,
            ..inside
        })
    }

    /// Whether a value is just the variable of that name.
    fn is_variable_named(&self, value: &Value, name: &str) -> bool {
        value.tokens.len() == 1 && self.text(value.tokens.start) == name
    }

    /// Notes a read of a vector's third component, if the vector is `gl_TessCoord` or the latest
    /// copy of it.
    fn note_third_component(&mut self, vector: &Value) {
        let is_copy = vector
            .as_variable()
            .is_some_and(|symbol| self.tess_coord_copies.last() == Some(&symbol));
        if is_copy || self.is_variable_named(vector, "gl_TessCoord") {
            self.outline.tess_coord_z.push(ThirdCoordinate {
                token: vector.tokens.start,
                function: self.current.id,
                variable: None,
            });
        }
    }

    /// After the `[`.
    pub(super) fn element_of(&mut self, array: Value) -> Option<Value> {
        let mut index = self.expression()?;
        self.expect("]")?;
        if index.ty == Type::FLOAT {
            self.coerce(&mut index, Type::INT);
        }

        let tokens = array.tokens.start..self.at;
        if let Some(symbol) = array.as_variable() {
            self.outline.indexings.push(Indexing {
                symbol,
                tokens: tokens.clone(),
                bounds: index.bounds,
                is_constant: index.is_constant,
                is_by_invocation: self.is_variable_named(&index, "gl_InvocationID"),
                is_conditional: self.current.may_be_skipped(),
                function: self.current.id,
            });
        }
        if index.bounds == Some(Bounds::exactly(2)) {
            self.note_third_component(&array);
        }

        let mut part = array.part;
        if let Some(part) = part.as_mut().filter(|part| part.end == array.tokens.end) {
            part.end = self.at;
            part.ty = part.ty.element();
            part.elements = (part.ty.arrays == 0).then_some(1);
            part.indices.push(index.as_operand());
        }

        Some(Value {
            is_constant: array.is_constant && index.is_constant,
            part,
            root: array.root,
            has_dynamic_index: !index.is_constant,
            ..Value::new(tokens, array.ty.element())
        })
    }

    /// After the `.`: a member, a swizzle or `length()`.
    pub(super) fn member_of(&mut self, owner: Value) -> Option<Value> {
        let start = owner.tokens.start;
        let token = self.name()?;
        if self.eat("(") {
            self.expect(")")?;
            return Some(Value::constant(start..self.at, Type::INT));
        }

        self.rename_if_reserved(token);
        let name = self.text(token);
        // `.xyz` is often written for the whole vector, whatever the domain.
        if name.len() < 3 && name.contains(['z', 'b', 'p']) {
            self.note_third_component(&owner);
        }

        let ty = self.type_of_member(&owner, name);
        let mut part = owner.part.clone();
        if let Some(part) = part
            .as_mut()
            .filter(|part| part.end == owner.tokens.end && !owner.ty.is_simple())
        {
            part.end = self.at;
            part.ty = ty;
            part.elements = self.elements_of_member(&owner, name);
        }

        Some(Value {
            part,
            is_constant: owner.is_constant,
            root: owner.root,
            ..Value::new(start..self.at, ty)
        })
    }

    fn elements_of_member(&self, owner: &Value, name: &str) -> Option<u32> {
        let BaseType::Struct(index) = owner.ty.base else {
            return None;
        };
        self.outline.structs[index]
            .members
            .iter()
            .find(|member| &*member.name == name)?
            .elements
    }

    fn type_of_member(&self, owner: &Value, name: &str) -> Type {
        if let Some(built_in) = name.strip_prefix("gl_") {
            return words::built_in_variable(built_in);
        }

        let is_of_built_in = owner
            .root
            .is_some_and(|root| self.outline.symbols[root.symbol].is_built_in());
        let is_swizzle = owner.ty.is_simple() && name.len() <= 4;
        match owner.ty.base {
            BaseType::Unknown if is_of_built_in => words::state_member(name),
            BaseType::Struct(index) => {
                let mut members = self.outline.structs[index].members.iter();
                members
                    .find(|member| &*member.name == name)
                    .map_or(Type::UNKNOWN, |member| member.ty)
            }
            base if is_swizzle => Type::vector(base, name.len() as u8),
            _ => Type::UNKNOWN,
        }
    }
}
