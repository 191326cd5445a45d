//! A forgiving GLSL parser. It resolves names and infers types, and mends what it meets on the way;
//! a statement that it cannot read goes to the driver as it is, to be accepted or refused there.
//!
//! It descends recursively, with a file for each part of the grammar. A method that reads something
//! gives `None` if it cannot, and then `recover` skips to the end of the statement. Every position
//! is the index of a token.

mod blocks;
mod built_in_calls;
mod calls;
mod coercion;
mod declarations;
mod expressions;
mod functions;
mod invocations;
mod names;
mod operands;
mod qualifiers;
mod reach;
mod statements;
mod value;

use std::ops::Range;
use std::rc::Rc;

use diagnostics::limits::{self, Limit};
use gl_types::Stage;
use rustc_hash::{FxHashMap, FxHashSet};

use super::lexer::{Token, TokenKind};
use super::outline::{Excess, Outline};
use declarations::Scope;
use functions::{CurrentFunction, Function};
use names::Meaning;
use reach::CallGraph;

/// Which GLSL a shader is written in.
#[derive(Clone, Copy)]
pub struct Dialect {
    pub stage: Stage,
    /// What `#version` said, or 110.
    pub version: u32,
    /// Whether its version, or ARB_shading_language_420pack, allows what GLSL 4.20 added to the
    /// syntax.
    pub has_420_syntax: bool,
    /// Whether glman's `aVertex`, `uModelViewMatrix` and their kin need no declaration.
    pub gstap: bool,
}

impl Dialect {
    /// In these versions NVIDIA's compiler converts between types as Cg does.
    fn is_lax(self) -> bool {
        self.version <= 120
    }
}

struct Parser<'a> {
    tokens: &'a [Token],
    /// The next token to read.
    at: usize,
    dialect: Dialect,
    outline: Outline,
    /// How many constructs enclose the one being read.
    depth: u64,

    /// The meanings of each name, innermost last.
    meanings: FxHashMap<Rc<str>, Vec<Meaning>>,
    /// The names that are in scope, in the order that they were declared.
    declared: Vec<Rc<str>>,
    /// The symbols of the built-in variables that have been met.
    built_ins: FxHashMap<String, usize>,
    /// In GLSL 1.10, where a function may share its name with a variable: every name that is used
    /// as a variable's.
    variable_names: FxHashSet<&'a str>,

    /// The overloads of each of the user's functions.
    functions: FxHashMap<Rc<str>, Vec<Function>>,
    current: CurrentFunction,
    call_graph: CallGraph,

    /// Declarations that move out of the global one being read, to stand before it.
    hoisted: String,
    /// The symbols of variables that start as copies of `gl_TessCoord`.
    tess_coord_copies: Vec<usize>,
    /// And of `gl_InvocationID`.
    invocation_copies: Vec<usize>,
}

pub fn parse(tokens: &[Token], dialect: Dialect) -> Outline {
    let mut parser = Parser::new(tokens, dialect);
    while parser.at < tokens.len() {
        parser.global_declaration();
    }

    let mut outline = parser.outline;
    parser.call_graph.discount_unreached_code(&mut outline);
    reach::discount_changed_copies(&parser.tess_coord_copies, &mut outline);
    if dialect.stage == Stage::Control {
        invocations::replace_copies_in_outputs(&parser.invocation_copies, &mut outline);
    }
    outline
}

impl<'a> Parser<'a> {
    fn new(tokens: &'a [Token], dialect: Dialect) -> Self {
        let variable_names = match dialect.version {
            110 => names::never_called(tokens),
            _ => FxHashSet::default(),
        };
        Self {
            tokens,
            at: 0,
            dialect,
            outline: Outline::default(),
            depth: 0,
            meanings: FxHashMap::default(),
            declared: Vec::new(),
            built_ins: FxHashMap::default(),
            variable_names,
            functions: FxHashMap::default(),
            current: CurrentFunction::outside_any(),
            call_graph: CallGraph::default(),
            hoisted: String::new(),
            tess_coord_copies: Vec::new(),
            invocation_copies: Vec::new(),
        }
    }

    fn global_declaration(&mut self) {
        let start = self.at;
        if self.eat(";") {
            // Only GLSL 4.60 allows a stray one.
            self.outline.edits.remove(start..self.at);
        } else if self.declaration(Scope::Global).is_none() {
            self.recover();
            self.eat("}");
        }

        if !self.hoisted.is_empty() {
            self.outline
                .edits
                .prepend(start, &std::mem::take(&mut self.hoisted));
        }
    }

    /// Empty past the end.
    fn text(&self, token: usize) -> &'a str {
        self.tokens.get(token).map_or("", |token| &token.text)
    }

    /// A token as the repairs so far have left it.
    fn edited_text(&self, token: usize) -> &str {
        let edited = self
            .outline
            .edits
            .get(token)
            .and_then(|edit| edit.text.as_deref());
        edited.unwrap_or(self.text(token))
    }

    /// Moves tokens to just before the global declaration that they are in.
    fn hoist(&mut self, tokens: Range<usize>) {
        let text: String = tokens
            .clone()
            .flat_map(|token| [self.edited_text(token), " "])
            .collect();
        self.hoisted += &text;
        self.outline.edits.remove(tokens);
    }

    /// Whether the next token is `text`.
    fn is(&self, text: &str) -> bool {
        self.text(self.at) == text
    }

    fn is_name(&self, token: usize) -> bool {
        self.tokens
            .get(token)
            .is_some_and(|token| token.kind == TokenKind::Name)
    }

    /// Steps over the next token if it is `text`, and says whether it was.
    fn eat(&mut self, text: &str) -> bool {
        let is_there = self.is(text);
        if is_there {
            self.at += 1;
        }
        is_there
    }

    fn expect(&mut self, text: &str) -> Option<()> {
        self.eat(text).then_some(())
    }

    /// Steps over a name, and gives its token.
    fn name(&mut self) -> Option<usize> {
        if !self.is_name(self.at) {
            return None;
        }
        self.at += 1;
        Some(self.at - 1)
    }

    /// Fails if `amount` is over the limit, and notes the first place where one is.
    fn within(&mut self, limit: Limit, amount: u64) -> Option<()> {
        let Err(problem) = limit.check(amount as f64) else {
            return Some(());
        };
        let token = self.at.min(self.tokens.len() - 1);
        self.outline.excess.get_or_insert(Excess { token, problem });
        None
    }

    /// Runs `parse` one level down, unless that is too deep for the stack.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        self.within(limits::NESTING, self.depth + 1)?;
        self.depth += 1;
        let result = parse(self);
        self.depth -= 1;
        result
    }

    /// Runs `parse` on code that may be skipped at run time.
    fn under_condition<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.current.is_in_branch, true);
        let result = parse(self);
        self.current.is_in_branch = outer;
        result
    }

    /// Skips to the end of the statement. Its names still count as read and written, since they may
    /// be.
    fn recover(&mut self) {
        let mut open_braces = 0;
        while self.at < self.tokens.len() {
            let token = self.at;
            let text = self.text(token);
            if text == "}" && open_braces == 0 {
                return;
            }

            let is_member = token > 0 && self.text(token - 1) == ".";
            if self.is_name(token)
                && !is_member
                && let Some(symbol) = self.mention(token)
            {
                self.outline.symbols[symbol].maybe_written = true;
            }

            self.at += 1;
            open_braces += i32::from(text == "{") - i32::from(text == "}");
            if open_braces == 0 && matches!(text, ";" | "}") {
                self.eat(";");
                return;
            }
        }
    }
}
