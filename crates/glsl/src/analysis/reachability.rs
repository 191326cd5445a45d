//! Determines which code may run, and which always runs. No finding is reported in a function that is never called.
//!
//! It builds the call graph and searches it twice from `main`: along every call, and along only the calls that nothing
//! can skip. Any code in a branch, or after a jump, counts as skippable.

use la_arena::ArenaMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::inference::Types;
use super::names::Names;
use super::values::Values;
use crate::operators::BinaryOperator;
use crate::syntax::{ExprKind, *};

/// The functions and statements of one stage that may run, and those that always run.
#[derive(Default)]
pub struct Reachability {
    /// The functions reachable from `main`, including `main` itself.
    may_run: FxHashSet<FunctionId>,
    /// The functions that every invocation calls.
    must_run: FxHashSet<FunctionId>,
    /// For each statement, whether a branch or a loop in its own function may skip it.
    is_in_branch: ArenaMap<StmtId, bool>,
    /// The end of each function's first `return`, `break`, `continue` or `discard`.
    first_jumps: ArenaMap<FunctionId, TokenId>,
    call_sites: FxHashMap<FunctionId, Vec<ExprId>>,
    /// The statements in a branch that a comparison of constants rules out, such as `if (4 == 3)` from a template.
    ruled_out: FxHashSet<StmtId>,
    /// The functions that `main` reaches without passing through such a statement.
    reached: FxHashSet<FunctionId>,
}

/// An edge of the call graph. A global's initialiser has no caller.
struct Call {
    is_ruled_out: bool,
    caller: Option<FunctionId>,
    callee: FunctionId,
    may_be_skipped: bool,
}

impl Reachability {
    pub fn find(tree: &Tree, names: &Names, types: &Types, values: &Values) -> Self {
        let mut found = Self::default();
        found.mark_branches_and_jumps(tree, values);

        let mut calls = Vec::new();
        for (expr, _) in tree.calls() {
            for &callee in types.functions_called(expr) {
                found.call_sites.entry(callee).or_default().push(expr);
                calls.push(Call {
                    caller: tree.function_of(expr),
                    callee,
                    is_ruled_out: found.ruled_out.contains(&tree[expr].stmt),
                    // If the overload is ambiguous, none of the candidates is certain to run.
                    may_be_skipped: found.may_be_skipped(tree, expr)
                        || types.functions_called(expr).len() > 1,
                });
            }
        }

        for (callee, function) in tree.functions.iter() {
            // A subroutine may be called through any subroutine uniform, so it counts as a root.
            let is_main = function.name.is("main");
            if is_main || function.qualifiers.has(Keyword::Subroutine) {
                calls.push(Call {
                    caller: None,
                    callee,
                    is_ruled_out: false,
                    may_be_skipped: !is_main,
                });
            }
        }

        // Code that failed to parse may call any function that it names.
        for stmt in tree.stmts.values() {
            for name in &stmt.skipped_names {
                let named = names.functions.get(&name.text).into_iter().flatten();
                calls.extend(named.map(|&callee| Call {
                    caller: stmt.function,
                    callee,
                    is_ruled_out: false,
                    may_be_skipped: true,
                }));
            }
        }

        found.may_run = reached_through(calls.iter());
        found.reached = reached_through(calls.iter().filter(|call| !call.is_ruled_out));
        found.must_run = reached_through(calls.iter().filter(|call| !call.may_be_skipped));
        found
    }

    /// Fills in `is_in_branch` and `first_jumps`. Statements are visited in reverse, so that parents come before their
    /// children, and a function's first jump is recorded last.
    fn mark_branches_and_jumps(&mut self, tree: &Tree, values: &Values) {
        for (id, stmt) in tree.stmts.iter().rev() {
            let is_in_branch = stmt.parent.is_some_and(|parent| {
                let always_runs = match &tree[parent].kind {
                    StmtKind::Loop(repeated) => {
                        repeated.tests_last || values.is_counted_loop(parent)
                    }
                    _ => false,
                };
                let is_choice =
                    matches!(stmt.role, StmtRole::BranchOrLoopBody | StmtRole::SwitchBody)
                        && !always_runs;
                is_choice || self.is_in_branch[parent]
            });
            self.is_in_branch.insert(id, is_in_branch);
            if stmt.parent.is_some_and(|parent| {
                self.ruled_out.contains(&parent) || is_never_chosen(tree, values, parent, id)
            }) {
                self.ruled_out.insert(id);
            }

            let is_jump = matches!(
                stmt.kind,
                StmtKind::Return(_) | StmtKind::Break | StmtKind::Continue | StmtKind::Discard
            );
            if is_jump && let Some(function) = stmt.function {
                self.first_jumps.insert(function, stmt.tokens.end);
            }
        }
    }

    pub fn may_run(&self, function: FunctionId) -> bool {
        self.may_run.contains(&function)
    }

    /// Whether an expression is in a function that may run.
    pub fn is_live(&self, tree: &Tree, expr: ExprId) -> bool {
        tree.function_of(expr)
            .is_some_and(|function| self.may_run(function))
    }

    /// Whether an expression is in a function that nothing calls.
    pub fn is_dead(&self, tree: &Tree, expr: ExprId) -> bool {
        tree.function_of(expr)
            .is_some_and(|function| !self.may_run(function))
    }

    /// Whether an expression is dead, or runs only in a branch that a comparison of constants rules out.
    pub fn is_ruled_out(&self, tree: &Tree, expr: ExprId) -> bool {
        self.ruled_out.contains(&tree[expr].stmt)
            || tree
                .function_of(expr)
                .is_some_and(|function| !self.reached.contains(&function))
    }

    /// Whether an expression may be skipped when the function that contains it is called.
    pub fn may_be_skipped(&self, tree: &Tree, id: ExprId) -> bool {
        let expr = &tree[id];
        let stmt = &tree[expr.stmt];
        let first_jump = stmt
            .function
            .and_then(|function| self.first_jumps.get(function));
        let is_after_jump = first_jump.is_some_and(|&jump| expr.tokens.start >= jump);
        let is_in_else_if =
            matches!(&stmt.kind, StmtKind::If { branches, .. } if id > branches[0].condition);

        expr.is_short_circuited || self.is_in_branch[expr.stmt] || is_after_jump || is_in_else_if
    }

    /// Whether every invocation evaluates an expression.
    pub fn must_run(&self, tree: &Tree, expr: ExprId) -> bool {
        !self.may_be_skipped(tree, expr)
            && tree
                .function_of(expr)
                .is_none_or(|function| self.must_run.contains(&function))
    }

    /// Returns the expressions that call a function.
    pub fn call_sites(&self, function: FunctionId) -> &[ExprId] {
        self.call_sites.get(&function).map_or(&[], Vec::as_slice)
    }
}

/// Returns the functions reachable through `calls`, starting from the calls that have no caller.
fn reached_through<'a>(calls: impl Iterator<Item = &'a Call>) -> FxHashSet<FunctionId> {
    let mut callees: FxHashMap<Option<FunctionId>, Vec<FunctionId>> = FxHashMap::default();
    for call in calls {
        callees.entry(call.caller).or_default().push(call.callee);
    }

    let mut reached = FxHashSet::default();
    let mut pending = callees.remove(&None).unwrap_or_default();
    while let Some(function) = pending.pop() {
        reached.insert(function);
        pending.extend(callees.remove(&Some(function)).unwrap_or_default());
    }
    reached
}

/// Returns the result of a comparison for equality between two integer constants.
fn constant_condition(tree: &Tree, values: &Values, condition: ExprId) -> Option<bool> {
    let ExprKind::Binary {
        operator,
        left,
        right,
    } = tree[values.origin(condition)].kind
    else {
        return None;
    };
    let is_equal = values.integer(left)? == values.integer(right)?;
    match operator {
        BinaryOperator::Equal => Some(is_equal),
        BinaryOperator::NotEqual => Some(!is_equal),
        _ => None,
    }
}

/// Whether `parent` is an `if` whose constant conditions never lead to its branch `body`.
fn is_never_chosen(tree: &Tree, values: &Values, parent: StmtId, body: StmtId) -> bool {
    let StmtKind::If { branches, .. } = &tree[parent].kind else {
        return false;
    };
    for branch in branches {
        match constant_condition(tree, values, branch.condition) {
            result if branch.body == body => return result == Some(false),
            Some(true) => return true,
            _ => {}
        }
    }
    false
}
