//! The sites that show a trace's calls of the user's own functions.
//!
//! A function records its arguments as it starts, and its caller records the result. GLSL has no recursion, so the
//! two kinds of record nest like brackets, and say which call each step between them belongs to.

use rustc_hash::FxHashSet;

use super::site::{Leaf, Site, SiteKind, SiteSource};
use super::traced::leaves;
use crate::analysis::Module;
use crate::analysis::inference::Callee;
use crate::syntax::{ExprId, ExprKind, FunctionId, Keyword};
use crate::translate::TranslatedShader;
use crate::types::BaseType;

/// The maximum number of scalars, vectors and matrices in one argument or result. A larger one is not recorded.
const MAX_LEAVES: usize = 16;

/// Returns the sites of every function that may run, and of every call of one.
pub fn sites(shader: &TranslatedShader) -> Vec<Site> {
    let module = &*shader.module;
    let is_subroutine =
        |function: FunctionId| module.tree[function].qualifiers.has(Keyword::Subroutine);
    let calls: Vec<ExprId> = module
        .tree
        .calls()
        .map(|(call, _)| call)
        .filter(|&call| !module.reachability.is_dead(&module.tree, call))
        .collect();

    // A start with no end would unbalance the record. So if one call of a function cannot record, none does.
    let mut left_out = FxHashSet::default();
    let mut leaves_out_subroutines = false;
    for &call in calls.iter().filter(|&&call| !can_record(module, call)) {
        left_out.extend(module.types.functions_called(call));
        leaves_out_subroutines |= matches!(module.types.callee(call), Some(Callee::Subroutine(_)));
    }
    leaves_out_subroutines |= left_out.iter().copied().any(is_subroutine);
    let is_recorded = |function: FunctionId| {
        !(left_out.contains(&function) || (leaves_out_subroutines && is_subroutine(function)))
    };

    let is_called = |function: FunctionId| {
        module.reachability.may_run(function) && module.main() != Some(function)
    };
    let functions = module
        .tree
        .functions
        .iter()
        .filter(|(_, function)| function.body.is_some());
    let entries = functions
        .map(|(id, _)| id)
        .filter(|&id| is_called(id) && is_recorded(id))
        .map(|id| entry(shader, id));
    let ends = calls
        .iter()
        .filter(|&&call| module.types.signature(call).is_some_and(is_recorded));
    entries
        .chain(ends.map(|&call| end_of_call(shader, call)))
        .collect()
}

/// Whether code can be added after a call, which needs a variable of the result's type.
fn can_record(module: &Module, call: ExprId) -> bool {
    let Some(function) = module.types.signature(call) else {
        return false;
    };
    let ty = module.types.converted(call);
    let is_defined = module.tree[function].body.is_some()
        || module.tree[function].qualifiers.has(Keyword::Subroutine);
    // Outside a function, the variable would be declared before the user's own types are.
    let is_named_struct = matches!(ty.base, BaseType::Struct(_))
        && module.tree[function].returns.name().is_some()
        && module.tree.function_of(call).is_some();

    is_defined
        && ty.arrays == 0
        && (ty.is_numeric() || ty.base == BaseType::Void || is_named_struct)
}

fn entry(shader: &TranslatedShader, id: FunctionId) -> Site {
    let module = &*shader.module;
    let function = &module.tree[id];

    let mut arguments = Vec::new();
    for declaration in function
        .parameters
        .iter()
        .map(|&parameter| &module.tree[parameter])
    {
        // An `out` parameter has no value yet.
        let (false, Some(&declarator)) = (
            declaration.qualifiers.has(Keyword::Out),
            declaration.declarators.first(),
        ) else {
            continue;
        };
        let name = &module.tree[declarator].name;
        let parts = leaves(
            shader,
            module.names.declarator_types[declarator],
            module.length_of(declarator),
            MAX_LEAVES,
        );
        arguments.extend(parts.into_iter().flatten().map(|part| Leaf {
            path: format!("{}{}", name.text, part.path),
            emitted_path: format!("{}{}", shader.emitted_token(name.token), part.emitted_path),
            ..part
        }));
    }

    Site {
        kind: SiteKind::Entry,
        span: module.span(function.name.token),
        name: vec![function.name.text.to_string()],
        text: function.name.text.to_string(),
        leaves: arguments,
        source: SiteSource::Entry(id),
    }
}

fn end_of_call(shader: &TranslatedShader, call: ExprId) -> Site {
    let module = &*shader.module;
    let ty = module.types.converted(call);
    let name = match &module.tree[call].kind {
        ExprKind::Call { callee, .. } => callee.text.to_string(),
        _ => String::new(),
    };

    Site {
        kind: SiteKind::Call {
            is_void: ty.base == BaseType::Void,
        },
        span: module.span_of(call),
        name: vec![name],
        text: module.display(module.tree[call].tokens),
        leaves: leaves(shader, ty, Some(1), MAX_LEAVES).unwrap_or_default(),
        source: SiteSource::Call(call),
    }
}
