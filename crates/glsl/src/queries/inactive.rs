//! Finds the values that a driver's optimiser has shown to be unused.

use crate::analysis::propagation::{self, AtJoins, Node};
use crate::analysis::qualifiers::Storage;
use crate::syntax::ExprId;
use crate::translate::TranslatedShader;

/// Whether an expression is always computed from a uniform that `is_active` rejects. A driver drops a uniform only if
/// it cannot change the result, so neither can that expression.
pub fn depends_on_inactive_uniform(
    shader: &TranslatedShader,
    expr: ExprId,
    is_active: impl Fn(&str) -> bool,
) -> bool {
    let module = &*shader.module;
    // The members of a block are active whether or not they are used.
    let inactive = shader
        .declared(Storage::Uniform)
        .filter(|uniform| uniform.block.is_none() && !is_active(uniform.name));
    let reads = inactive
        .flat_map(|uniform| module.accesses.of(uniform.symbol))
        .map(|read| Node::Expr(read.variable));

    // A function may also be called with other arguments, so its parameters and result are not followed.
    let stays_in_function = |_, next: Node| match next {
        Node::Result(_) => false,
        Node::Definition(id) => module.dataflow.initial(module.dataflow[id].symbol) != id,
        Node::Expr(_) => true,
    };
    propagation::reach(module, reads, AtJoins::EveryPath, stays_in_function)
        .contains(&Node::Expr(expr))
}
