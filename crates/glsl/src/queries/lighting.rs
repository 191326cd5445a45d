//! Finds how a fragment shader uses its input vectors in lighting calculations.
//!
//! Each query traces an input through the dataflow graph. At a control-flow join, the value propagates only if it
//! arrives on every path, so a vector that is normalised in one branch is not reported.

use diagnostics::Span;
use rustc_hash::FxHashSet;

use crate::analysis::Module;
use crate::analysis::accesses::Access;
use crate::analysis::inference::Callee;
use crate::analysis::names::SymbolKind;
use crate::analysis::propagation::{self, AtJoins, Consumption, Node};
use crate::analysis::qualifiers::Storage;
use crate::syntax::{ExprId, ExprKind, ExprRole, UnaryOperator};
use crate::translate::TranslatedShader;

/// The dataflow nodes whose values are derived from one input.
type Derived = FxHashSet<Node>;

/// Returns the accesses in `fragment` to the input that is fed by `output` of the previous stage, `earlier`.
fn reads_of<'a>(
    fragment: &'a TranslatedShader,
    earlier: &TranslatedShader,
    output: &str,
) -> Vec<&'a Access> {
    // A block's member is named `instance.member`. For a plain variable, both halves are its name.
    let (owner, member) = output.split_once('.').unwrap_or((output, output));
    let sent = earlier
        .declared(Storage::Out)
        .find(|sent| sent.name == output);
    let location = sent.and_then(|sent| sent.qualifiers.layout_value("location"));

    let mut reads = Vec::new();
    for input in fragment.declared(Storage::In) {
        let accesses = fragment.module.accesses.of(input.symbol);
        let has_its_location = owner == member
            && location.is_some()
            && input.qualifiers.layout_value("location") == location;
        if input.has_members() {
            reads.extend(accesses.filter(|access| access.has_member(member)));
        } else if input.name == member || has_its_location {
            reads.extend(accesses);
        }
    }
    reads
}

/// Whether `fragment` reads `output` of the previous stage, `earlier`. Built-in outputs always count as read.
pub fn reads_output(fragment: &TranslatedShader, earlier: &TranslatedShader, output: &str) -> bool {
    let whole = output.split('[').next().unwrap_or(output);
    whole.starts_with("gl_") || !reads_of(fragment, earlier, whole).is_empty()
}

/// Returns where `fragment` uses the output `normal` in a `dot` or `reflect` without normalising it first.
pub fn lit_unnormalized(
    fragment: &TranslatedShader,
    earlier: &TranslatedShader,
    normal: &str,
) -> Option<Span> {
    let module = &*fragment.module;
    let raw = vectors_made_from(module, reads_of(fragment, earlier, normal), |expr| {
        module.types.built_in_called(expr) == Some("normalize")
    });

    // A shader that computes the vector's length, or `dot(n, n)`, is probably normalising it by hand.
    let mut measurements = module
        .calls_of(&["length", "inversesqrt", "sqrt"])
        .filter(|&(call, _)| module.is_live(call));
    let measures_it = measurements.any(|(call, _)| {
        module
            .tree
            .subtree(call)
            .any(|expr| raw.contains(&Node::Expr(expr)))
    });
    let squares_it = angle_calls(module).any(|(_, operands)| {
        operands
            .iter()
            .all(|&operand| raw.contains(&Node::Expr(operand)))
            && is_same_vector(module, operands)
    });
    if measures_it || squares_it {
        return None;
    }

    first_angle(module, &raw, |_| true)
}

/// Whether two expressions are copies of the same variable's value.
fn is_same_vector(module: &Module, operands: [ExprId; 2]) -> bool {
    let [one, other] = operands.map(|operand| {
        module
            .dataflow
            .reaching_definition(module.values.origin(operand))
    });
    one.is_some() && one == other
}

/// Returns where `fragment` combines two outputs of `earlier` in a `dot` or `reflect`, with neither multiplied by a
/// matrix first.
pub fn angle_between(
    fragment: &TranslatedShader,
    earlier: &TranslatedShader,
    normal: &str,
    position: &str,
) -> Option<Span> {
    let module = &*fragment.module;
    let has_matrix_operand = |expr: ExprId| {
        module.tree[expr]
            .kind
            .operands()
            .into_iter()
            .any(|operand| module.types.of(operand).columns > 1)
    };
    let [normals, positions] = [normal, position].map(|output| {
        vectors_made_from(
            module,
            reads_of(fragment, earlier, output),
            has_matrix_operand,
        )
    });
    first_angle(module, &normals, |other| {
        positions.contains(&Node::Expr(other))
    })
}

/// Returns the three- and four-component vectors derived from `reads`. Tracing stops at any expression for which
/// `stops_it` is true.
fn vectors_made_from(
    module: &Module,
    reads: Vec<&Access>,
    stops_it: impl Fn(ExprId) -> bool,
) -> Derived {
    // Old shaders may assign to an input, and a read after that no longer sees the input's value.
    let of_input = reads.into_iter().filter(|read| {
        read.reads()
            && module.dataflow.reaching_definition(read.variable)
                == Some(module.dataflow.initial(read.symbol))
    });
    let starts = of_input.map(|read| Node::Expr(read.part_expr()));

    propagation::reach(module, starts, AtJoins::EveryPath, |_, next| match next {
        // A user-defined function may return anything, so stop at its calls.
        Node::Result(_) => false,
        Node::Expr(expr)
            if matches!(
                module.types.callee(expr),
                Some(Callee::User(_) | Callee::Subroutine(_))
            ) =>
        {
            false
        }
        Node::Expr(expr) => module.types.of(expr).rows >= 3 && !stops_it(expr),
        Node::Definition(_) => true,
    })
}

/// Returns each `dot` and `reflect` that may run, with its two operands.
fn angle_calls(module: &Module) -> impl Iterator<Item = (ExprId, [ExprId; 2])> {
    module
        .calls_of(&["dot", "reflect"])
        .filter_map(|(call, _)| {
            let operands = module.tree[call].kind.operands().try_into().ok()?;
            module.is_live(call).then_some((call, operands))
        })
}

/// Returns the first `dot` or `reflect` that has exactly one operand in `vectors`, and whose other operand `is_partner`
/// accepts.
fn first_angle(
    module: &Module,
    vectors: &Derived,
    is_partner: impl Fn(ExprId) -> bool,
) -> Option<Span> {
    let is_derived = |expr: ExprId| vectors.contains(&Node::Expr(expr));
    let pairs_up =
        |one: ExprId, other: ExprId| is_derived(one) && !is_derived(other) && is_partner(other);
    let (call, _) = angle_calls(module).find(|&(call, [first, second])| {
        (pairs_up(first, second) || pairs_up(second, first))
            && !only_sign_matters(module, call)
            && !is_unused(module, call)
    })?;
    Some(module.span_of(call))
}

/// Whether a value ends in local variables that nothing else reads, so that it cannot change the picture.
fn is_unused(module: &Module, value: ExprId) -> bool {
    let has_effect = |node: &Node| match *node {
        Node::Result(_) => true,
        Node::Definition(id) => {
            module.names.symbols[module.dataflow[id].symbol].kind != SymbolKind::Local
        }
        // It decides a branch, a loop or a `switch`, or goes to a function that is not known.
        Node::Expr(expr) => {
            matches!(
                module.tree[expr].role,
                ExprRole::Condition | ExprRole::Other
            ) || matches!(
                module.types.callee(expr),
                Some(Callee::Unknown | Callee::Subroutine(_))
            )
        }
    };
    let reached = propagation::reach(module, [Node::Expr(value)], AtJoins::AnyPath, |_, _| true);
    !reached.iter().any(has_effect)
}

/// Whether only the sign of a value is used, in which case the length of the vector behind it does not matter.
fn only_sign_matters(module: &Module, value: ExprId) -> bool {
    let is_zero = |expr: ExprId| module.values.number(expr) == Some(0.0);
    propagation::is_only_consumed_by(module, value, |consumer, _| {
        match &module.tree[consumer].kind {
            ExprKind::Unary {
                operator: UnaryOperator::Negate,
                ..
            } => Consumption::PassedOn,
            &ExprKind::Binary {
                operator,
                left,
                right,
            } if operator.is_relational() && (is_zero(left) || is_zero(right)) => {
                Consumption::Accepted
            }
            ExprKind::Call { arguments, .. } => match module.types.built_in_called(consumer) {
                Some("sign") => Consumption::Accepted,
                Some("step") if arguments.iter().copied().any(is_zero) => Consumption::Accepted,
                _ => Consumption::Rejected,
            },
            _ => Consumption::Rejected,
        }
    })
}
