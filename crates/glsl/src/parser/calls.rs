//! Calls of constructors and of the user's functions.

use super::Parser;
use super::expressions::Writer;
use super::functions::{Function, Parameter};
use super::reach::Call;
use super::value::Value;
use crate::outline::{Indexing, Operation};
use crate::types::{BaseType, Type};
use crate::words;

/// Those of `overloads` that take as many arguments as there are, each of a type that `fits` its
/// parameter's.
fn matching<'a>(
    overloads: &'a [Function],
    arguments: &[Value],
    fits: impl Fn(Type, Type) -> bool,
) -> Vec<&'a Function> {
    let takes_them = |function: &&Function| {
        let mut pairs = arguments.iter().zip(&function.parameters);
        function.parameters.len() == arguments.len()
            && pairs.all(|(given, parameter)| fits(given.ty, parameter.ty))
    };
    overloads.iter().filter(takes_them).collect()
}

/// Stands for whichever of `candidates` is called. Its types are unknown, and it writes whatever
/// any of them does.
fn any_of(candidates: &[&Function], id: usize, parameter_count: usize) -> Function {
    let parameter = |index: usize| Parameter {
        ty: Type::UNKNOWN,
        is_output: candidates
            .iter()
            .any(|function| function.parameters[index].is_output),
    };
    Function {
        returns: Type::UNKNOWN,
        parameters: (0..parameter_count).map(parameter).collect(),
        id,
        indexings: Vec::new(),
    }
}

impl Parser<'_> {
    fn arguments(&mut self) -> Option<Vec<Value>> {
        self.expect("(")?;
        if self.text(self.at + 1) == ")" {
            self.eat("void");
        }

        let mut arguments = Vec::new();
        while !self.eat(")") {
            arguments.push(self.assignment()?);
            if !self.is(")") {
                self.expect(",")?;
            }
        }
        Some(arguments)
    }

    /// After the name, which is the token `name`.
    pub(super) fn call(&mut self, name: usize) -> Option<Value> {
        let constructed = self.type_named(name);
        let dimensions = self.dimensions(Type::UNKNOWN.into())?.ty.arrays;
        let mut arguments = self.arguments()?;

        if let Some(ty) = constructed {
            let is_constant = arguments.iter().all(|argument| argument.is_constant);
            let bounds = if ty == Type::INT {
                arguments.first().and_then(|only| only.bounds)
            } else {
                None
            };
            return Some(Value {
                is_constant,
                bounds,
                ..Value::new(name..self.at, ty.with_arrays(dimensions))
            });
        }

        let result = match self.resolve_overload(name, &arguments) {
            Some(function) => self.user_call(name, &function, &mut arguments),
            None => self.built_in_call(name, &mut arguments),
        };
        self.outline.operations.push(Operation {
            token: name,
            operands: arguments.iter().map(Value::as_operand).collect(),
            result: result.as_operand(),
        });
        Some(result)
    }

    /// The user's function that a call means, if it means one.
    fn resolve_overload(&self, name: usize, arguments: &[Value]) -> Option<Function> {
        let text = self.text(name);
        let overloads = self.functions.get(text)?;
        let is_also_built_in =
            words::built_in_function(text).is_some() || words::modern_lookup(text).is_some();

        let mut candidates = matching(overloads, arguments, |given, wanted| given == wanted);
        if candidates.is_empty() {
            candidates = matching(overloads, arguments, |given, wanted| {
                given.base == BaseType::Unknown || given.converts_to(wanted)
            });
        }
        if candidates.is_empty() {
            if is_also_built_in {
                return None;
            }
            // The arguments may yet be coerced.
            candidates = matching(overloads, arguments, |_, _| true);
        }

        Some(match candidates[..] {
            [only] => only.clone(),
            _ => any_of(&candidates, name, arguments.len()),
        })
    }

    fn user_call(&mut self, name: usize, function: &Function, arguments: &mut [Value]) -> Value {
        self.rename_function(name);
        self.note_call(function, arguments);

        let writer = Writer::call(name, function.returns);
        for (argument, parameter) in arguments.iter_mut().zip(&function.parameters) {
            if parameter.is_output {
                self.record_write(argument, writer);
            } else {
                self.coerce(argument, parameter.ty);
            }
        }
        Value::new(name..self.at, function.returns)
    }

    /// Adds the call to the graph. Where the function indexes an array with a parameter, this call
    /// does so with the argument.
    fn note_call(&mut self, function: &Function, arguments: &[Value]) {
        let caller = self.current.id;
        let is_conditional = self.current.may_be_skipped();
        self.call_graph.calls.push(Call {
            caller,
            callee: function.id,
            is_conditional,
        });

        for by_parameter in &function.indexings {
            let Some(argument) = arguments.get(by_parameter.parameter) else {
                continue;
            };
            if argument.bounds.is_some() {
                self.outline.indexings.push(Indexing {
                    bounds: argument.bounds,
                    is_constant: argument.is_constant,
                    is_conditional,
                    function: caller,
                    ..by_parameter.indexing.clone()
                });
            }
        }
    }
}
