//! Statements.

use std::ops::Range;

use super::Parser;
use super::declarations::Scope;
use super::names::Meaning;
use crate::arithmetic::Bounds;
use crate::lexer;
use crate::outline::{Assignment, AssignmentKind, Part, Statement};
use crate::types::Type;

/// No part of a loop that counts has more tokens than this.
const LONGEST_COUNTING_PART: usize = 8;

/// The three parts between the brackets of a `for`, each with the `;` or `)` that ends it.
struct LoopHeader {
    start: Range<usize>,
    test: Range<usize>,
    step: Range<usize>,
}

/// The variable of a loop that counts up by one between constants, and runs at least once.
struct Counter {
    symbol: usize,
    bounds: Bounds,
}

impl<'a> Parser<'a> {
    /// `{ … }`. A statement in it that cannot be read is skipped.
    pub(super) fn compound(&mut self) -> Option<()> {
        self.expect("{")?;
        self.scoped(|parser| {
            while !parser.eat("}") {
                if parser.at >= parser.tokens.len() {
                    return None;
                }
                if parser.noted_statement(false).is_none() {
                    parser.recover();
                }
            }
            Some(())
        })
    }

    fn condition(&mut self) -> Option<()> {
        if self.is("bool") && self.text(self.at + 2) == "=" {
            return self.declared_condition();
        }
        let mut value = self.expression()?;
        self.coerce_to_condition(&mut value);
        Some(())
    }

    /// `bool name = value`.
    fn declared_condition(&mut self) -> Option<()> {
        self.at += 1;
        let name = self.name()?;
        self.expect("=")?;
        let value = self.assignment()?;

        let symbol = self.declare(name, Type::BOOL.into());
        self.outline.assignments.push(Assignment {
            kind: AssignmentKind::Condition,
            symbol,
            target: name..name + 1,
            part: Part {
                end: name + 1,
                ty: Type::BOOL,
                elements: Some(1),
                indices: Vec::new(),
            },
            expression: value.tokens,
            result: Type::BOOL,
        });
        Some(())
    }

    fn bracketed_condition(&mut self) -> Option<()> {
        self.expect("(")?;
        self.condition()?;
        self.expect(")")
    }

    /// The statement that a branch or a loop governs.
    fn body(&mut self) -> Option<()> {
        self.scoped(|parser| parser.noted_statement(true))
    }

    fn noted_statement(&mut self, is_governed: bool) -> Option<()> {
        let start = self.at;
        self.nested(Self::statement)?;
        self.outline.statements.push(Statement {
            tokens: start..self.at,
            is_governed,
        });
        Some(())
    }

    fn statement(&mut self) -> Option<()> {
        match self.text(self.at) {
            "{" => self.compound(),
            ";" => self.expect(";"),
            "if" => self.if_chain(),
            "while" => self.scoped(Self::while_loop),
            "do" => self.do_loop(),
            "for" => self.scoped(Self::for_loop),
            "switch" => self.switch(),
            "case" | "default" => self.label(),
            "return" | "break" | "continue" | "discard" => self.jump(),
            _ if self.at_declaration() => self.declaration(Scope::Local),
            _ => {
                self.expression()?;
                self.expect(";")
            }
        }
    }

    /// A chain of `else if` is read in a loop, so that it may be as long as it likes without
    /// nesting.
    fn if_chain(&mut self) -> Option<()> {
        while self.eat("if") {
            self.bracketed_condition()?;
            self.under_condition(Self::body)?;
            if !self.eat("else") {
                return Some(());
            }
        }
        self.under_condition(Self::body)
    }

    fn while_loop(&mut self) -> Option<()> {
        self.expect("while")?;
        self.bracketed_condition()?;
        self.under_condition(Self::body)
    }

    fn do_loop(&mut self) -> Option<()> {
        self.expect("do")?;
        self.body()?;
        self.expect("while")?;
        self.bracketed_condition()
    }

    fn switch(&mut self) -> Option<()> {
        self.expect("switch")?;
        self.expression()?;
        self.under_condition(Self::compound)
    }

    fn label(&mut self) -> Option<()> {
        if !self.eat("default") {
            self.expect("case")?;
            self.expression()?;
        }
        self.expect(":")
    }

    fn jump(&mut self) -> Option<()> {
        let is_return = self.is("return");
        self.at += 1;
        if is_return && !self.is(";") {
            self.returned_value()?;
        }

        self.current.has_returned |= is_return;
        self.current.has_jumped = true;
        self.expect(";")
    }

    fn returned_value(&mut self) -> Option<()> {
        let mut value = self.expression()?;
        self.outline.returns.push(value.tokens.clone());
        let wanted = self.current.returns;

        // Before GLSL 4.20, `return` converts nothing.
        let needs_conversion = value.ty != wanted && value.ty.converts_to(wanted);
        if needs_conversion && !self.dialect.has_420_syntax {
            let fault = format!(
                "a function of type `{}` returns `{}`",
                wanted.name(),
                value.ty.name()
            );
            self.cast(&mut value, wanted, fault);
        }
        self.coerce(&mut value, wanted);
        Some(())
    }

    fn for_loop(&mut self) -> Option<()> {
        self.expect("for")?;
        let header = self.loop_header()?;

        let Some(Counter { symbol, bounds }) = self.counter(&header) else {
            return self.under_condition(Self::body);
        };
        self.outline.symbols[symbol].bounds = Some(bounds);
        self.body()
    }

    fn loop_header(&mut self) -> Option<LoopHeader> {
        self.expect("(")?;
        let start = self.at;
        self.nested(Self::statement)?;

        let test = self.at;
        if !self.is(";") {
            self.condition()?;
        }
        self.expect(";")?;

        let step = self.at;
        if !self.is(")") {
            self.expression()?;
        }
        self.expect(")")?;

        Some(LoopHeader {
            start: start..test,
            test: test..step,
            step: step..self.at,
        })
    }

    fn words(&self, tokens: &Range<usize>) -> Vec<&'a str> {
        tokens
            .clone()
            .take(LONGEST_COUNTING_PART)
            .map(|token| self.text(token))
            .collect()
    }

    /// The value of an integer literal, or of a constant's name.
    fn integer_constant(&self, word: &str) -> Option<i64> {
        match self.meaning(word) {
            Some(Meaning::Variable(symbol)) => self.outline.symbols[symbol].bounds?.only_value(),
            _ => lexer::integer(word),
        }
    }

    /// For `for (int i = a; i < b; i++)` and its other spellings.
    fn counter(&self, header: &LoopHeader) -> Option<Counter> {
        let ["int", name, "=", first, ";"] = self.words(&header.start)[..] else {
            return None;
        };
        let [tested, comparison @ ("<" | "<="), limit, ";"] = self.words(&header.test)[..] else {
            return None;
        };
        let ([stepped, "++", ")"] | ["++", stepped, ")"] | [stepped, "+=", "1", ")"]) =
            self.words(&header.step)[..]
        else {
            return None;
        };
        if tested != name || stepped != name {
            return None;
        }

        let Meaning::Variable(symbol) = self.meaning(name)? else {
            return None;
        };
        let least = self.integer_constant(first)?;
        let limit = self.integer_constant(limit)?;
        let greatest = if comparison == "<" {
            limit.checked_sub(1)?
        } else {
            limit
        };
        (least <= greatest).then_some(Counter {
            symbol,
            bounds: Bounds { least, greatest },
        })
    }
}
