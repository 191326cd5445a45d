//! One stage's code, together with the results of every analysis pass.

use std::sync::Arc;

use diagnostics::finding::SyntaxError;
use diagnostics::{Source, Span};
use files::Files;
use gl_types::{Compiler, Stage};

use super::accesses::{Access, Accesses};
use super::dataflow::Dataflow;
use super::dialect::Dialect;
use super::globals::Globals;
use super::inference::Types;
use super::names::{Names, SymbolId, SymbolKind};
use super::qualifiers::Qualifiers;
use super::reachability::Reachability;
use super::repeats;
use super::values::{ValueInputs, Values};
use crate::lexer::Token;
use crate::options::Options;
use crate::preprocess::{Preprocessed, preprocess};
use crate::syntax::{
    self, DeclaratorId, ExprId, ExprKind, FunctionId, ParseError, TokenId, TokenRange, Tree,
};
use crate::words;

/// A parsed and analysed stage. A module is immutable, and can be sent to another thread.
pub struct Module {
    pub code: Preprocessed,
    pub tree: Tree,
    pub dialect: Dialect,
    pub names: Names,
    pub types: Types,
    pub accesses: Accesses,
    pub dataflow: Dataflow,
    pub values: Values,
    pub reachability: Reachability,
    pub globals: Globals,
}

impl Module {
    /// Preprocesses, parses and analyses one stage. This never fails: errors are collected in `code.errors` and
    /// `tree.errors`, and the rest of the stage is still analysed.
    pub fn new(
        stage: Stage,
        source: Arc<Source>,
        options: &Options,
        compiler: &Compiler,
        files: &mut Files,
    ) -> Self {
        let mut code = preprocess(source, stage, options, compiler, files);
        let mut tree = syntax::parse(&code.tokens);
        if repeats::remove(&mut code, &tree) {
            tree = syntax::parse(&code.tokens);
        }
        let dialect = Dialect::of(stage, &code, &tree, options, compiler);
        let names = Names::resolve(&tree, dialect);
        let types = Types::infer(&tree, &names, dialect);
        let accesses = Accesses::find(&tree, &names, &types);
        let dataflow = Dataflow::build(&tree, &names, &accesses);
        let values = Values::evaluate(ValueInputs {
            tree: &tree,
            names: &names,
            types: &types,
            accesses: &accesses,
            dataflow: &dataflow,
            options,
        });
        let reachability = Reachability::find(&tree, &names, &types, &values);
        let globals = Globals::find(&tree, &names, &values, stage);

        Self {
            code,
            tree,
            dialect,
            names,
            types,
            accesses,
            dataflow,
            values,
            reachability,
            globals,
        }
    }

    pub fn token(&self, token: TokenId) -> &Token {
        &self.code.tokens[token.index()]
    }

    /// Returns all the stage's tokens.
    pub fn tokens(&self) -> TokenRange {
        TokenId::default().until(TokenId::from_index(self.code.tokens.len()))
    }

    /// Returns the place of a syntax error. That of a missing token is just after the token before, which may be on an
    /// earlier line than where the parser stopped.
    pub fn place_of(&self, error: &ParseError) -> Span {
        let before = self.span(error.found.previous());
        match error.error {
            SyntaxError::Missing { .. } => before.source.span(before.range.end..before.range.end),
            SyntaxError::Unexpected { .. } if self.tokens().contains(error.found) => {
                self.span(error.found)
            }
            SyntaxError::Unexpected { .. } => before,
        }
    }

    /// Returns the source span of a token range. If the range ends in another file, only its first token is covered.
    pub fn span(&self, tokens: impl Into<TokenRange>) -> Span {
        let tokens = tokens.into();
        let Some(first) = self.code.tokens.get(tokens.start.index()) else {
            return self.first_line();
        };
        let mut place = first.place;
        if !tokens.is_empty()
            && let last = self.token(tokens.last()).place
            && last.file == place.file
        {
            place.end = place.end.max(last.end);
        }
        self.code.span(place)
    }

    pub fn span_of(&self, expr: ExprId) -> Span {
        self.span(self.tree[expr].tokens)
    }

    /// Returns the first line of the stage's own file.
    pub fn first_line(&self) -> Span {
        self.code.sources[0].span(0..0).whole_line()
    }

    /// Formats tokens for display to the user: as written, but with macros expanded and white space collapsed.
    pub fn display(&self, tokens: TokenRange) -> String {
        let mut text = String::new();
        for id in tokens.iter() {
            let token = self.token(id);
            if id != tokens.start && self.token(id.previous()).place.end < token.place.start {
                text.push(' ');
            }
            text += &token.text;
        }
        text
    }

    /// Returns the prototypes and the definition of `main`.
    pub fn mains(&self) -> &[FunctionId] {
        self.names.functions.get("main").map_or(&[], Vec::as_slice)
    }

    /// Returns the definition of `main`.
    pub fn main(&self) -> Option<FunctionId> {
        self.mains()
            .iter()
            .copied()
            .rfind(|&main| self.tree[main].body.is_some())
    }

    /// Returns the tokens of a function's body, including its braces.
    pub fn body_of(&self, function: FunctionId) -> Option<TokenRange> {
        Some(self.tree[self.tree[function].body?].tokens)
    }

    /// Whether an expression is in a function that may run.
    pub fn is_live(&self, expr: ExprId) -> bool {
        self.reachability.is_live(&self.tree, expr)
    }

    pub fn is_built_in(&self, symbol: SymbolId) -> bool {
        self.names.symbols[symbol].kind == SymbolKind::BuiltIn
    }

    /// Whether any code other than a variable's initialiser may write it.
    pub fn is_written(&self, symbol: SymbolId) -> bool {
        self.accesses.writes_of(symbol).next().is_some()
            || self.accesses.has_unknown_writes(&self.names, symbol)
    }

    /// Returns every access to the built-in variable named `built_in`.
    pub fn accesses_to(
        &self,
        built_in: &str,
    ) -> impl DoubleEndedIterator<Item = &Access> + Clone + use<'_> {
        self.names
            .built_in(built_in)
            .into_iter()
            .flat_map(|symbol| self.accesses.of(symbol))
    }

    /// Returns every token that refers to the built-in variable named `built_in`.
    pub fn mentions_of(&self, built_in: &str) -> &[TokenId] {
        self.names
            .built_in(built_in)
            .map_or(&[], |symbol| &self.names.symbols[symbol].mentions)
    }

    /// Whether an expression's value is that of a built-in variable which the shader has not changed.
    pub fn is_value_of(&self, expr: ExprId, built_in: &str) -> bool {
        let seen = self.dataflow.reaching_definition(self.values.origin(expr));
        seen.is_some()
            && seen
                == self
                    .names
                    .built_in(built_in)
                    .map(|symbol| self.dataflow.initial(symbol))
    }

    /// Returns each call of a function in `names`, with its name token. Calls of user-defined functions are excluded.
    pub fn calls_of<'a>(&'a self, names: &'a [&str]) -> impl Iterator<Item = (ExprId, TokenId)> {
        let calls = self.tree.calls().filter(|(call, callee)| {
            names.contains(&&*callee.text) && self.types.functions_called(*call).is_empty()
        });
        calls.map(|(call, callee)| (call, callee.token))
    }

    pub fn qualifiers_of(&self, declarator: DeclaratorId) -> Qualifiers {
        Qualifiers::evaluate(
            &self.tree.declaration_of(declarator).qualifiers,
            self.dialect.stage,
            &self.values,
        )
    }

    /// Returns a declarator's total number of elements over all dimensions: 1 if it is not an array, and `None` if a
    /// size is unknown.
    pub fn length_of(&self, id: DeclaratorId) -> Option<u32> {
        let declarator = &self.tree[id];
        let mut dimensions = self
            .tree
            .declaration_of(id)
            .ty
            .dimensions
            .iter()
            .chain(&declarator.dimensions);
        let declared = dimensions.try_fold(1u32, |product, dimension| {
            Some(
                product.saturating_mul(
                    self.values
                        .integer(dimension.size?)?
                        .clamp(1, u32::MAX.into()) as u32,
                ),
            )
        });

        // An unsized array takes its length from its initialiser: `{a, b}` or `float[](a, b)`.
        declared.or_else(|| {
            match &self.tree[self.tree.unparenthesized(declarator.initializer?)].kind {
                ExprKind::List(items) => Some(items.len() as u32),
                ExprKind::Call {
                    dimensions,
                    arguments,
                    ..
                } if !dimensions.is_empty() => Some(arguments.len() as u32),
                _ => None,
            }
        })
    }

    /// Returns how many elements a variable has, as [`Self::length_of`] counts them.
    pub fn length_of_variable(&self, id: SymbolId) -> Option<u32> {
        let symbol = &self.names.symbols[id];
        match symbol.declarator {
            Some(declarator) => self.length_of(declarator),
            None => words::built_in_elements(&symbol.name),
        }
    }
}
