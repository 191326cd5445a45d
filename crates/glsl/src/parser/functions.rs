//! Declarations and definitions of functions.

use super::Parser;
use super::reach::{Body, Call, MAIN};
use crate::outline::{Definition, Indexing};
use crate::types::{BaseType, Type};
use crate::words;

/// How many of a function's indexings are checked at each call of it.
const MOST_INDEXINGS: usize = 4;

/// How many of its parameters are looked at for them.
const MOST_PARAMETERS: usize = 16;

#[derive(Clone, Copy, PartialEq)]
pub struct Parameter {
    pub ty: Type,
    /// Whether it is `out` or `inout`.
    pub is_output: bool,
}

/// An indexing that a function always makes, and whose index is one of its parameters as that was
/// passed.
#[derive(Clone)]
pub struct IndexingByParameter {
    pub parameter: usize,
    pub indexing: Indexing,
}

/// One overload of one of the user's functions.
#[derive(Clone)]
pub struct Function {
    pub returns: Type,
    pub parameters: Vec<Parameter>,
    /// What stands for it in the call graph: the token of its first declaration's name, or `MAIN`.
    pub id: usize,
    pub indexings: Vec<IndexingByParameter>,
}

/// The function whose body is being read, and what has been seen of it so far.
pub struct CurrentFunction {
    pub id: usize,
    pub returns: Type,
    /// Whether the code being read is under a condition.
    pub is_in_branch: bool,
    /// Whether there has been a `return`, `break`, `continue` or `discard`.
    pub has_jumped: bool,
    pub has_returned: bool,
}

impl CurrentFunction {
    fn new(id: usize, returns: Type) -> Self {
        Self {
            id,
            returns,
            is_in_branch: false,
            has_jumped: false,
            has_returned: false,
        }
    }

    /// Global initialisers run as a part of `main`.
    pub fn outside_any() -> Self {
        Self::new(MAIN, Type::UNKNOWN)
    }

    /// Whether a call of the function may not run the code being read.
    pub fn may_be_skipped(&self) -> bool {
        self.is_in_branch || self.has_jumped
    }
}

/// A function's parameters as they are declared.
#[derive(Default)]
struct ParameterList {
    parameters: Vec<Parameter>,
    /// For each, its symbol if it has a name.
    symbols: Vec<Option<usize>>,
}

impl Parser<'_> {
    /// Renames a function of the user's where the driver would misread its name. In the versions
    /// that tesslab raises, one may have the name of a later built-in, and on some drivers would
    /// hide all its overloads.
    pub(super) fn rename_function(&mut self, token: usize) {
        let name = self.text(token);
        let hides_built_in = self.dialect.version < 400 && words::built_in_function(name).is_some();
        let is_hidden_by_variable = name != "main" && self.variable_names.contains(name);
        if self.is_reserved(name) || hides_built_in || is_hidden_by_variable {
            self.outline.edits.replace(token, format!("$f_{name}"));
        }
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

    /// The same for one that a subroutine uniform may stand for, and so any call of that may run.
    pub(super) fn subroutine(&mut self, returns: Type) -> Option<()> {
        self.call_graph.calls.push(Call {
            caller: MAIN,
            callee: self.at,
            is_conditional: true,
        });
        self.function(returns)
    }

    /// A prototype or a definition, from its name on.
    pub(super) fn function(&mut self, returns: Type) -> Option<()> {
        let name = self.name()?;
        self.expect("(")?;
        self.note_if_reserved(name);
        self.rename_function(name);
        if self.text(name) == "main" {
            self.outline.main.push(name);
        }

        self.scoped(|parser| {
            let ParameterList {
                parameters,
                symbols,
            } = parser.parameter_list()?;
            let overload = parser.declare_overload(name, returns, parameters);
            if parser.eat(";") {
                return Some(());
            }

            let key = parser.text(name);
            let opening_brace = parser.at;
            let first_indexing = parser.outline.indexings.len();
            parser.function_body(
                name,
                CurrentFunction::new(parser.functions[key][overload].id, returns),
            )?;

            parser.outline.definitions.push(Definition {
                name,
                returns,
                parameters: symbols.iter().flatten().copied().collect(),
                body: opening_brace..parser.at,
            });

            let indexings = parser.indexings_by_parameter(&symbols, first_indexing);
            parser.functions.get_mut(key)?[overload].indexings = indexings;
            Some(())
        })
    }

    /// After the `(`. Declares each parameter in the current scope.
    fn parameter_list(&mut self) -> Option<ParameterList> {
        let mut list = ParameterList::default();
        while !self.eat(")") {
            let qualifiers = self.qualifiers()?;
            let element = self.type_specifier()?;
            let name = self.name();
            let sized = self.dimensions(element)?;
            self.eat(",");

            let symbol = name.map(|name| self.declare(name, sized));
            if sized.ty.base != BaseType::Void {
                let is_output = qualifiers.has("out") || qualifiers.has("inout");
                list.parameters.push(Parameter {
                    ty: sized.ty,
                    is_output,
                });
                list.symbols.push(symbol);
            }
        }
        Some(list)
    }

    /// Gives its index among the overloads of its name. A prototype may have declared it already.
    fn declare_overload(
        &mut self,
        name: usize,
        returns: Type,
        parameters: Vec<Parameter>,
    ) -> usize {
        let id = if self.text(name) == "main" {
            MAIN
        } else {
            name
        };
        let overloads = self
            .functions
            .entry(self.tokens[name].text.clone())
            .or_default();
        if let Some(earlier) = overloads
            .iter()
            .position(|other| other.parameters == parameters)
        {
            return earlier;
        }

        overloads.push(Function {
            returns,
            parameters,
            id,
            indexings: Vec::new(),
        });
        overloads.len() - 1
    }

    fn function_body(&mut self, name: usize, function: CurrentFunction) -> Option<()> {
        let opening_brace = self.at;
        if function.id == MAIN && self.is("{") {
            self.outline.main_body = Some(opening_brace);
        }

        let outer = std::mem::replace(&mut self.current, function);
        let parsed = self.compound();
        let function = std::mem::replace(&mut self.current, outer);
        self.call_graph.bodies.push(Body {
            function: function.id,
            tokens: opening_brace..self.at,
        });
        parsed?;

        let lacks_return = function.returns.is_numeric() && !function.has_returned;
        if lacks_return && self.dialect.is_lax() {
            let closing_brace = self.at - 1;
            self.outline.edits.prepend(
                closing_brace,
                &format!("return {}(0); ", function.returns.name()),
            );
            let what = format!("`{}` returns nothing", self.text(name));
            self.outline
                .note_leniency(name, what, "return a value, or make it `void`");
        }
        Some(())
    }

    /// Among the outline's indexings from `first` on, which are those of a body that has just been
    /// read.
    fn indexings_by_parameter(
        &self,
        parameters: &[Option<usize>],
        first: usize,
    ) -> Vec<IndexingByParameter> {
        let is_unchanged_at = |parameter: usize, token: usize| {
            let symbol = &self.outline.symbols[parameter];
            !symbol.is_written() && symbol.uses.binary_search(&token).is_ok()
        };

        let mut found = Vec::new();
        for indexing in &self.outline.indexings[first..] {
            let Some(index) = indexing.lone_index() else {
                continue;
            };
            if indexing.is_conditional || found.len() == MOST_INDEXINGS {
                continue;
            }

            let mut symbols = parameters.iter().take(MOST_PARAMETERS);
            if let Some(parameter) = symbols
                .position(|symbol| symbol.is_some_and(|symbol| is_unchanged_at(symbol, index)))
            {
                found.push(IndexingByParameter {
                    parameter,
                    indexing: indexing.clone(),
                });
            }
        }
        found
    }
}
