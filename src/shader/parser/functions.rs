//! Declarations and definitions of functions.

use super::{
    Function, Parser,
    reach::{Body, MAIN},
};
use crate::shader::{
    outline::Indexing,
    types::{BaseType, Type},
    words,
};

/// How many of a function's indexings are checked at each call of it.
const MOST_INDEXINGS: usize = 4;

impl Parser<'_> {
    /// What a function of the user's is called in the translated shader. In the versions that
    /// tesslab raises, one may have the name of a later built-in, and on some drivers would hide
    /// all its overloads.
    pub(super) fn rename_function(&mut self, token: usize) {
        let name = self.text(token);
        let hides_built_in = self.dialect.version < 400 && words::built_in_function(name).is_some();
        let is_hidden_by_variable = name != "main" && self.variable_names.contains(name);
        if self.is_reserved(name) || hides_built_in || is_hidden_by_variable {
            self.outline.edits.replace(token, format!("$f_{name}"));
        }
    }

    /// Those of a body's indexings that always run, and whose index is one of `parameters` as it
    /// was passed.
    fn indexed_by(
        &self,
        parameters: &[Option<usize>],
        body: &[Indexing],
    ) -> Vec<(usize, Indexing)> {
        let parameter = |indexing: &Indexing| {
            let symbols = parameters
                .iter()
                .map(|symbol| symbol.map(|symbol| &self.outline.symbols[symbol]));
            let at = symbols.take(16).position(|symbol| {
                symbol.is_some_and(|symbol| {
                    !symbol.is_written()
                        && symbol
                            .uses
                            .binary_search(&(indexing.tokens.start + 2))
                            .is_ok()
                })
            });
            at.filter(|_| indexing.tokens.len() == 4 && !indexing.guarded)
                .map(|at| (at, indexing.clone()))
        };
        body.iter()
            .filter_map(parameter)
            .take(MOST_INDEXINGS)
            .collect()
    }

    fn function_body(&mut self, name: usize, id: usize, returns: Type) -> Option<()> {
        if id == MAIN && self.is("{") {
            self.outline.main_body = Some(self.at);
        }
        (self.function, self.returns) = (id, returns);
        (self.guarded, self.jumped, self.has_returned) = (false, false, false);
        let opening_brace = self.at;
        let parsed = self.compound();
        self.bodies.push(Body {
            function: id,
            tokens: opening_brace..self.at,
        });
        self.function = MAIN;
        if parsed.is_some() && !self.has_returned && returns.is_numeric() && self.dialect.is_lax() {
            self.outline
                .edits
                .prepend(self.at - 1, &format!("return {}(0); ", returns.name()));
            self.outline.note_leniency(
                name,
                format!("`{}` returns nothing", self.text(name)),
                "return a value, or make it `void`",
            );
        }
        parsed
    }

    /// A prototype inside a function, which begins at `start`. Only GLSL 1.10 allows one, so it
    /// moves out.
    pub(super) fn local_prototype(&mut self, start: usize, returns: Type) -> Option<()> {
        self.function(returns)?;

        if self.dialect.version == 110 && self.text(self.at - 1) == ";" {
            self.hoist(start..self.at);
        }
        Some(())
    }

    pub(super) fn function(&mut self, returns: Type) -> Option<()> {
        let name = self.name()?;
        self.expect("(")?;
        self.note_if_reserved(name);
        self.rename_function(name);
        let is_main = self.text(name) == "main";
        self.outline.main.extend(is_main.then_some(name));
        self.scoped(|parser| {
            let (mut parameters, mut symbols) = (Vec::new(), Vec::new());
            while !parser.eat(")") {
                let qualifiers = parser.qualifiers()?;
                let output = qualifiers.has("out") || qualifiers.has("inout");
                let element = parser.type_specifier()?;
                let token = parser.name();
                let sized = parser.dimensions(element)?;
                symbols.push(token.map(|token| parser.declare(token, sized)));
                parameters.extend((sized.ty.base != BaseType::Void).then_some((sized.ty, output)));
                parser.eat(",");
            }
            let key = parser.tokens[name].text.clone();
            let overloads = parser.functions.entry(key.clone()).or_default();
            let which = overloads
                .iter()
                .position(|other| other.parameters == parameters)
                .unwrap_or_else(|| {
                    overloads.push(Function {
                        returns,
                        parameters,
                        id: if is_main { MAIN } else { name },
                        indexes_with: Vec::new(),
                    });
                    overloads.len() - 1
                });
            let (id, first) = (overloads[which].id, parser.outline.indexings.len());
            if !parser.eat(";") {
                parser.function_body(name, id, returns)?;
                let indexes_with = parser.indexed_by(&symbols, &parser.outline.indexings[first..]);
                parser.functions.get_mut(&key)?[which].indexes_with = indexes_with;
            }
            Some(())
        })
    }
}
