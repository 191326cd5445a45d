//! Statements.

use super::{Meaning, Parser, declarations::Scope};
use crate::shader::{lexer, types::Type};

impl Parser<'_> {
    pub(super) fn compound(&mut self) -> Option<()> {
        self.expect("{")?;
        self.scoped(|parser| {
            while !parser.eat("}") {
                parser.tokens.get(parser.at)?;
                if parser.nested(Self::statement).is_none() {
                    parser.recover();
                }
            }
            Some(())
        })
    }

    fn condition(&mut self) -> Option<()> {
        let mut value = self.expression()?;
        if value.ty.is_scalar() {
            self.coerce(&mut value, Type::BOOL);
        }
        Some(())
    }

    fn bracketed_condition(&mut self) -> Option<()> {
        self.expect("(")?;
        self.condition()?;
        self.expect(")")
    }

    fn body(&mut self) -> Option<()> {
        self.scoped(|parser| parser.nested(Self::statement))
    }

    fn statement(&mut self) -> Option<()> {
        let keyword = self.text(self.at);
        let keywords = [
            "if", "while", "do", "for", "switch", "case", "default", "return", "break", "continue",
            "discard", ";",
        ];
        self.at += usize::from(keywords.contains(&keyword));
        match keyword {
            "{" => self.compound(),
            ";" => Some(()),
            "if" => loop {
                self.bracketed_condition()?;
                self.under_condition(Self::body)?;
                if !self.eat("else") {
                    break Some(());
                }
                // A chain of `else if` is as long as it likes without nesting.
                if !self.eat("if") {
                    break self.under_condition(Self::body);
                }
            },
            "while" => self
                .bracketed_condition()
                .and_then(|()| self.under_condition(Self::body)),
            "do" => self
                .body()
                .and_then(|()| self.expect("while"))
                .and_then(|()| self.bracketed_condition()),
            "for" => self.scoped(Self::for_loop),
            "switch" => self
                .expression()
                .and_then(|_| self.under_condition(Self::compound)),
            "case" => self.expression().and_then(|_| self.expect(":")),
            "default" => self.expect(":"),
            "return" | "break" | "continue" | "discard" => {
                if keyword == "return" && !self.is(";") {
                    let (mut value, wanted) = (self.expression()?, self.returns);
                    if !self.dialect.has_420_syntax
                        && value.ty != wanted
                        && value.ty.converts_to(wanted)
                    {
                        let what = format!(
                            "a function of type `{}` returns `{}`",
                            wanted.name(),
                            value.ty.name()
                        );
                        self.cast(&mut value, wanted, what);
                    }
                    self.coerce(&mut value, wanted);
                }
                self.has_returned |= keyword == "return";
                self.jumped = true;
                self.expect(";")
            }
            _ if self.at_declaration() => self.declaration(Scope::Local),
            _ => self.expression().and_then(|_| self.expect(";")),
        }
    }

    /// The counter of `for (int i = a; i < b; i++)` and its range, given where the three parts
    /// start.
    fn counter(&self, [first, test, step]: [usize; 3]) -> Option<(usize, (i64, i64))> {
        let words = |from: usize, to: usize| {
            (from..to)
                .take(8)
                .map(|token| self.text(token))
                .collect::<Vec<_>>()
        };
        let constant = |word: &str| match self.meaning(word) {
            Some(Meaning::Variable(symbol)) => self.outline.symbols[symbol]
                .range
                .filter(|(a, b)| a == b)
                .map(|range| range.0),
            _ => lexer::integer(word),
        };
        let (["int", name, "=", from, ";"], [tested, compare @ ("<" | "<="), to, ";"]) =
            (&words(first, test)[..], &words(test, step)[..])
        else {
            return None;
        };
        let counts = matches!(words(step, self.at)[..], [n, "++", ")"] | ["++", n, ")"] | [n, "+=", "1", ")"] if n == *name);
        let Meaning::Variable(symbol) = self.meaning(name).filter(|_| counts && tested == name)?
        else {
            return None;
        };
        Some((
            symbol,
            (
                constant(from)?,
                constant(to)?.checked_sub(i64::from(*compare == "<"))?,
            ),
        ))
        .filter(|(_, (a, b))| a <= b)
    }

    fn for_loop(&mut self) -> Option<()> {
        self.expect("(")?;
        let first = self.at;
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
        let Some((symbol, range)) = self.counter([first, test, step]) else {
            return self.under_condition(Self::body);
        };
        self.outline.symbols[symbol].range = Some(range);
        self.body()
    }
}
