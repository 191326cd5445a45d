//! Overload resolution: which of the user's functions a call means.

use super::names::Names;
use crate::syntax::{FunctionId, Keyword, Name, Tree};
use crate::types::{BaseType, Type};
use crate::words;

/// One parameter of a function.
#[derive(Clone, Copy, PartialEq)]
pub struct Parameter {
    pub ty: Type,
    /// Whether it is `out` or `inout`.
    pub is_output: bool,
}

pub fn parameters(
    tree: &Tree,
    names: &Names,
    function: FunctionId,
) -> impl Iterator<Item = Parameter> {
    tree[function].parameters.iter().map(|&declaration| {
        let qualifiers = &tree[declaration].qualifiers;
        Parameter {
            ty: names.parameter_types[declaration],
            is_output: qualifiers.has(Keyword::Out) || qualifiers.has(Keyword::InOut),
        }
    })
}

/// The overloads that a call may mean: one, unless some types are unknown. Each is given by its
/// definition if it has one.
///
/// It returns `None` if the call is not of a user's function. The list is empty if the name is a
/// user's function but no overload fits.
pub fn resolve(
    tree: &Tree,
    names: &Names,
    callee: &Name,
    arguments: &[Type],
) -> Option<Vec<FunctionId>> {
    let all = names.functions.get(&callee.text)?;
    let visible = &all[..all.partition_point(|&function| tree[function].name.token < callee.token)];
    if visible.is_empty() {
        return None;
    }

    let matching = |fits: fn(Type, Type) -> bool| -> Vec<FunctionId> {
        let takes_arguments = |&function: &FunctionId| {
            tree[function].parameters.len() == arguments.len()
                && parameters(tree, names, function)
                    .zip(arguments)
                    .all(|(parameter, &given)| fits(given, parameter.ty))
        };
        visible.iter().copied().filter(takes_arguments).collect()
    };

    let mut candidates = matching(|given, wanted| given == wanted);
    if candidates.is_empty() {
        candidates =
            matching(|given, wanted| given.base == BaseType::Unknown || given.converts_to(wanted));
    }
    if candidates.is_empty() {
        if words::built_in_function(&callee.text).is_some()
            || words::modern_lookup(&callee.text).is_some()
        {
            return None;
        }
        // A lax dialect may still convert the arguments.
        candidates = matching(|_, _| true);
    }

    let definition_of = |function: FunctionId| {
        if tree[function].body.is_some() {
            return function;
        }
        let defines_it = |&other: &FunctionId| {
            tree[other].body.is_some()
                && parameters(tree, names, other).eq(parameters(tree, names, function))
        };
        all.iter().copied().find(defines_it).unwrap_or(function)
    };
    let mut definitions: Vec<FunctionId> = candidates.into_iter().map(definition_of).collect();
    definitions.sort();
    definitions.dedup();
    Some(definitions)
}
