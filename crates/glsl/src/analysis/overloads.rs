//! Overload resolution: determines which user-defined function a call refers to.
//!
//! The candidates are the overloads declared before the call. The first of these rules that matches any of them wins:
//! exact types, implicit conversions, a built-in function of the same name, and the number of arguments alone.

use super::names::Names;
use crate::syntax::{FunctionId, Keyword, Name, Tree};
use crate::types::{BaseType, Type};
use crate::words;

/// One parameter of a function.
#[derive(Clone, Copy, PartialEq)]
pub struct Parameter {
    pub ty: Type,
    /// Whether the parameter is `out` or `inout`.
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

/// Returns the overloads that a call may refer to: one, unless some types are unknown. A function's definition is
/// returned in preference to its prototype.
///
/// Returns `None` if the call is not of a user-defined function, which includes a built-in whose user-defined overloads
/// do not fit. Returns an empty list if the name is only the user's, but no overload matches.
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
        // Fall back to matching the argument count, since NVIDIA's compiler allows more conversions in old shaders than
        // GLSL does, such as `vec4` to `vec3`.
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
