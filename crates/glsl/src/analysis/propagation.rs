//! Traces a value forwards through the dataflow graph, to everything that is computed from it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Module;
use super::accesses::AssignmentKind;
use super::dataflow::{DefinitionId, DefinitionKind};
use super::names::SymbolKind;
use crate::syntax::{ExprId, ExprKind, ExprRole, FunctionId};

/// A node of the dataflow graph.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Node {
    Expr(ExprId),
    Definition(DefinitionId),
    /// The return value of a function, shared by all its call sites.
    Result(FunctionId),
}

/// Returns the nodes that use a node's value directly.
pub fn successors(module: &Module, node: Node) -> Vec<Node> {
    match node {
        Node::Expr(expr) => users_of(module, expr),
        Node::Result(function) => module
            .reachability
            .call_sites(function)
            .iter()
            .copied()
            .map(Node::Expr)
            .collect(),
        Node::Definition(id) => {
            let definition = &module.dataflow[id];
            let reads = definition.reads.iter().copied().map(Node::Expr);
            reads
                .chain(definition.successors.iter().copied().map(Node::Definition))
                .collect()
        }
    }
}

/// Returns the operator, the variables, the parameters and the function result that an expression feeds.
fn users_of(module: &Module, expr: ExprId) -> Vec<Node> {
    let tree = &module.tree;
    let written = module
        .accesses
        .assignments_made_by(expr)
        .iter()
        .filter_map(|&assignment| module.dataflow.of_assignment(assignment));
    let mut users: Vec<Node> = written.map(Node::Definition).collect();

    match tree[expr].role {
        ExprRole::Returned => users.extend(tree.function_of(expr).map(Node::Result)),
        ExprRole::OperandOf(parent) => {
            users.push(Node::Expr(parent));
            users.extend(parameters_given(module, parent, expr));
        }
        _ => {}
    }
    users
}

/// Returns the parameters that receive `argument` in `call`: one per candidate overload.
fn parameters_given(module: &Module, call: ExprId, argument: ExprId) -> impl Iterator<Item = Node> {
    module
        .types
        .functions_called(call)
        .iter()
        .filter_map(move |&function| {
            let ExprKind::Call { arguments, .. } = &module.tree[call].kind else {
                return None;
            };
            let parameter = *module.tree[function]
                .parameters
                .get(arguments.binary_search(&argument).ok()?)?;
            let symbol = *module
                .names
                .declared
                .get(*module.tree[parameter].declarators.first()?)?;
            Some(Node::Definition(module.dataflow.initial(symbol)))
        })
}

/// Whether a value must arrive on any path, or on every path, to propagate through a control-flow join.
#[derive(Clone, Copy, PartialEq)]
pub enum AtJoins {
    AnyPath,
    EveryPath,
}

/// Returns every node reachable from `starts` along the edges that `follows` accepts, including `starts` themselves.
pub fn reach(
    module: &Module,
    starts: impl IntoIterator<Item = Node>,
    at_joins: AtJoins,
    follows: impl Fn(Node, Node) -> bool,
) -> FxHashSet<Node> {
    let mut reached = FxHashSet::default();
    let mut paths_arrived: FxHashMap<DefinitionId, usize> = FxHashMap::default();
    let mut pending = Vec::from_iter(starts);

    while let Some(node) = pending.pop() {
        if !reached.insert(node) {
            continue;
        }
        for next in successors(module, node)
            .into_iter()
            .filter(|&next| follows(node, next))
        {
            // Pass through a phi node only once the value has arrived on all of its inputs.
            if let (AtJoins::EveryPath, Node::Definition(id)) = (at_joins, next)
                && let DefinitionKind::Merge(inputs) | DefinitionKind::LoopPhi { inputs, .. } =
                    &module.dataflow[id].kind
            {
                let arrived = paths_arrived.entry(id).or_default();
                *arrived += 1;
                if *arrived < inputs.len() {
                    continue;
                }
            }
            pending.push(next);
        }
    }
    reached
}

/// A verdict on one use of a value, for [`is_only_consumed_by`].
pub enum Consumption {
    Accepted,
    /// The use passes the value on, so the consumer's result must be traced instead.
    PassedOn,
    Rejected,
}

/// Whether every use of an expression's value, traced through parentheses and local variables, ends in an operator that
/// `judge` accepts. `judge` receives the consuming expression and the operand that holds the value. A value that is
/// never used gives false.
pub fn is_only_consumed_by(
    module: &Module,
    start: ExprId,
    judge: impl Fn(ExprId, ExprId) -> Consumption,
) -> bool {
    /// The search gives up after visiting this many nodes, which bounds the cost of each query.
    const MAX_NODES: usize = 256;

    let tree = &module.tree;
    let mut seen = FxHashSet::default();
    let mut pending = vec![Node::Expr(start)];
    let mut is_consumed = false;

    while let Some(node) = pending.pop() {
        if !seen.insert(node) {
            continue;
        }
        if seen.len() > MAX_NODES {
            return false;
        }

        match node {
            Node::Definition(id)
                if module.names.symbols[module.dataflow[id].symbol].kind == SymbolKind::Local =>
            {
                pending.extend(successors(module, node))
            }
            // The value escapes into a global, a parameter or a return value, whose uses are not traced.
            Node::Definition(_) | Node::Result(_) => return false,
            Node::Expr(expr) => {
                for &assignment in module.accesses.assignments_made_by(expr) {
                    if matches!(
                        module.accesses[assignment].kind,
                        AssignmentKind::Argument(_)
                    ) {
                        return false;
                    }
                    pending.extend(
                        module
                            .dataflow
                            .of_assignment(assignment)
                            .map(Node::Definition),
                    );
                }

                let parent = match tree[expr].role {
                    ExprRole::OperandOf(parent) => parent,
                    ExprRole::InitializerOf(_) | ExprRole::Discarded => continue,
                    _ => return false,
                };
                let is_copy = matches!(
                    tree[parent].kind,
                    ExprKind::Parenthesized(_) | ExprKind::Assign { operator: None, .. }
                );
                match if is_copy {
                    Consumption::PassedOn
                } else {
                    judge(parent, expr)
                } {
                    Consumption::Accepted => is_consumed = true,
                    Consumption::PassedOn => pending.push(Node::Expr(parent)),
                    Consumption::Rejected => return false,
                }
            }
        }
    }
    is_consumed
}
