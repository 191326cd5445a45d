//! Reaching definitions, in static single assignment (SSA) form: which writes each read of a variable can see.
//!
//! An earlier pass has found the [`Accesses`]: each mention of a variable, with any indices and members after it, and each
//! assignment, with the expression that makes it.
//!
//! Each read has one [`Definition`]. Where control flow joins, a merge (a phi node) represents all the incoming
//! definitions. The result is conservative: a merge may have inputs that can never reach it, but never omits one that
//! can.
//!
//! The builder walks the code once, in execution order, with the current definition of each variable:
//!
//! - To analyse a branch it walks the body, notes what changed, and undoes the changes. A merge then joins the branches.
//! - A loop or a `switch` gets one phi node for each variable that it writes, which merges the value on entry with every
//!   write inside. The phi is thus right at any point of any iteration, and afterwards, so no fixed point is needed.
//! - `return`, `break`, `continue` and `discard` are ignored, as if execution went on past them. That can only add definitions.
//! - Calls are not followed. Instead, a read of a global sees a merge of all the values that it ever has. The exception
//!   is a read in `main` of a global that only `main` writes, which is tracked like a local.

use std::ops::Index;

use la_arena::{Arena, ArenaMap, Idx};
use rustc_hash::{FxHashMap, FxHashSet};

use super::accesses::{Accesses, AssignmentId, AssignmentKind, Mode};
use super::names::{Names, SymbolId, SymbolKind};
use crate::syntax::*;

pub type DefinitionId = Idx<Definition>;

/// One SSA value of a variable.
pub struct Definition {
    pub symbol: SymbolId,
    pub kind: DefinitionKind,
    /// Whether the shader's code has assigned the whole variable on every path to this definition.
    pub is_fully_set: bool,
    /// The name expressions that read this definition.
    pub reads: Vec<ExprId>,
    /// The definitions that have this one as an input.
    pub successors: Vec<DefinitionId>,
}

pub enum DefinitionKind {
    /// The variable's value on entry: an input, a uniform, an argument, or undefined.
    Initial,
    Assigned {
        assignment: AssignmentId,
        /// The earlier definition that may survive, if the assignment is partial or may be skipped.
        previous: Option<DefinitionId>,
    },
    /// A phi node: the value is any one of these definitions.
    Merge(Vec<DefinitionId>),
    /// A phi node for a loop or a `switch`: the value on entry, or any value assigned inside. The first input is the
    /// value on entry.
    LoopPhi {
        stmt: StmtId,
        inputs: Vec<DefinitionId>,
    },
}

impl Definition {
    pub fn inputs(&self) -> &[DefinitionId] {
        match &self.kind {
            DefinitionKind::Initial => &[],
            DefinitionKind::Assigned { previous, .. } => previous.as_slice(),
            DefinitionKind::Merge(inputs) | DefinitionKind::LoopPhi { inputs, .. } => inputs,
        }
    }
}

/// The SSA definitions of a stage, and the definition that reaches each use of a variable.
#[derive(Default)]
pub struct Dataflow {
    definitions: Arena<Definition>,
    reaching_definition: ArenaMap<ExprId, DefinitionId>,
    of_assignment: ArenaMap<AssignmentId, DefinitionId>,
    initial: ArenaMap<SymbolId, DefinitionId>,
}

impl Dataflow {
    pub fn build(tree: &Tree, names: &Names, accesses: &Accesses) -> Self {
        let mut builder = Builder {
            tree,
            names,
            accesses,
            flow: Self::default(),
            current: ArenaMap::new(),
            history: Vec::new(),
            unordered_variables: FxHashMap::default(),
        };
        builder.add_initial_definitions();
        for &stmt in &tree.top_level {
            builder.statement(stmt);
        }
        builder.finish()
    }

    /// Returns the definition that reaches a name expression.
    pub fn reaching_definition(&self, variable: ExprId) -> Option<DefinitionId> {
        self.reaching_definition.get(variable).copied()
    }

    pub fn of_assignment(&self, assignment: AssignmentId) -> Option<DefinitionId> {
        self.of_assignment.get(assignment).copied()
    }

    pub fn initial(&self, symbol: SymbolId) -> DefinitionId {
        self.initial[symbol]
    }
}

impl Index<DefinitionId> for Dataflow {
    type Output = Definition;
    fn index(&self, id: DefinitionId) -> &Definition {
        &self.definitions[id]
    }
}

/// The phi node of each variable that a loop or a `switch` writes.
type LoopPhis = FxHashMap<SymbolId, DefinitionId>;

struct Builder<'a> {
    tree: &'a Tree,
    names: &'a Names,
    accesses: &'a Accesses,
    flow: Dataflow,
    /// The definition of each variable at the current point in the traversal.
    current: ArenaMap<SymbolId, DefinitionId>,
    /// Each change to `current`, with what it replaced, so that a branch can be undone.
    history: Vec<(SymbolId, DefinitionId)>,
    /// The variables that may change outside the walk's order: globals that are written, and variables that unparsed code
    /// or an unknown function may write.
    unordered_variables: FxHashMap<SymbolId, AllValues>,
}

/// The definition that a read falls back on when the order of a variable's writes is not known.
#[derive(Clone, Copy)]
struct AllValues {
    /// The merge of the variable's initial value and every assignment to it.
    any_value: DefinitionId,
    /// Whether only `main` writes the variable, so that reads in `main` can still be tracked in order.
    is_ordered_in_main: bool,
}

impl Builder<'_> {
    /// Gives every variable its value on entry, and fills in `unordered_variables`.
    fn add_initial_definitions(&mut self) {
        for (id, symbol) in self.names.symbols.iter() {
            let initial = self.add(id, DefinitionKind::Initial, false);
            self.flow.initial.insert(id, initial);
            self.current.insert(id, initial);

            let is_global = !matches!(symbol.kind, SymbolKind::Local | SymbolKind::Parameter);
            let has_unknown_writes = self.accesses.has_unknown_writes(self.names, id);
            let mut writes = self.accesses.writes_of(id).peekable();
            if has_unknown_writes || (is_global && writes.peek().is_some()) {
                let is_ordered_in_main =
                    !has_unknown_writes && writes.all(|write| self.is_in_main(write.variable));
                let any_value = self.add(id, DefinitionKind::Merge(vec![initial]), false);
                self.unordered_variables.insert(
                    id,
                    AllValues {
                        any_value,
                        is_ordered_in_main,
                    },
                );
            }
        }
    }

    fn is_in_main(&self, expr: ExprId) -> bool {
        self.tree
            .function_of(expr)
            .is_some_and(|function| self.tree[function].name.is("main"))
    }

    fn statement(&mut self, id: StmtId) {
        let stmt = &self.tree[id];
        match &stmt.kind {
            StmtKind::Block(stmts) => self.block(stmts),
            StmtKind::Function(function) => self.function(id, *function),
            StmtKind::If {
                branches,
                otherwise,
            } => self.if_chain(branches, *otherwise),
            StmtKind::Loop(looping) => self.loop_statement(id, looping),
            StmtKind::Switch { selector, body } => {
                self.expression(*selector);
                self.with_loop_phis(id, |this, _| this.statement(*body));
            }
            _ => {
                for expr in stmt.exprs.clone() {
                    self.evaluate(expr);
                }
            }
        }
    }

    fn block(&mut self, stmts: &[StmtId]) {
        let start = self.history.len();
        for &stmt in stmts {
            // A `switch` may jump to this label or fall through to it. Undoing the earlier cases makes the switch's phi
            // nodes current again, and those cover both.
            if matches!(self.tree[stmt].kind, StmtKind::Label(_)) {
                self.undo(start);
            }
            self.statement(stmt);
        }
    }

    /// Analyses a function's signature, which may hold array sizes, and then its body. The body's writes are undone,
    /// since defining a function does not run it.
    fn function(&mut self, stmt: StmtId, id: FunctionId) {
        let tree = self.tree;
        for in_signature in tree[stmt]
            .exprs
            .clone()
            .take_while(|&expr| tree[expr].stmt == stmt)
        {
            self.evaluate(in_signature);
        }
        if let Some(body) = self.tree[id].body {
            let start = self.history.len();
            self.statement(body);
            self.undo(start);
        }
    }

    /// Analyses each branch from the same starting state, and then merges the variables that any of them changes.
    fn if_chain(&mut self, branches: &[Branch], otherwise: Option<StmtId>) {
        // For each variable, its value at the end of each path that changes it.
        let mut arriving: FxHashMap<SymbolId, Vec<DefinitionId>> = FxHashMap::default();
        let mut analyse_body = |this: &mut Self, body: StmtId| {
            let start = this.history.len();
            this.statement(body);
            for (symbol, last) in this.undo(start) {
                arriving.entry(symbol).or_default().push(last);
            }
        };

        for (index, branch) in branches.iter().enumerate() {
            for expr in self.tree.subtree(branch.condition) {
                // The condition of an `else if` runs only if the earlier ones were false.
                self.evaluate_skippable(expr, index > 0);
            }
            analyse_body(self, branch.body);
        }
        if let Some(body) = otherwise {
            analyse_body(self, body);
        }

        for (symbol, mut inputs) in arriving {
            // There is one path per branch, and one more for the `else`, written or not. If any path left the variable
            // alone, its earlier value arrives too.
            if inputs.len() <= branches.len() {
                inputs.push(self.current[symbol]);
            }
            let is_fully_set = inputs.iter().all(|&input| self.flow[input].is_fully_set);
            let merge = self.add(symbol, DefinitionKind::Merge(inputs), is_fully_set);
            self.set(symbol, merge);
        }
    }

    /// Analyses code that may repeat or exit at any point. Both on entry and afterwards, each variable that the code
    /// writes may hold any value assigned to it there.
    ///
    /// For `x = 1; while (b) { f(x); x = 2; g(x); } h(x);` this makes one phi node of 1 and 2. `f` and `h` see the phi, and
    /// `g` sees 2.
    fn with_loop_phis(&mut self, stmt: StmtId, analyse_body: impl FnOnce(&mut Self, &LoopPhis)) {
        let accesses = self.accesses;
        let exprs = self.tree[stmt].exprs.clone();
        // A `for` loop's initialisation runs only once, so it is left out. It has been analysed already, so its
        // assignments are the only ones here that have a definition.
        let assignments: Vec<AssignmentId> = exprs
            .flat_map(|expr| accesses.assignments_made_by(expr))
            .copied()
            .filter(|&assignment| self.flow.of_assignment(assignment).is_none())
            .collect();

        let mut phis = FxHashMap::default();
        for &assignment in &assignments {
            let symbol = accesses[assignment].symbol;
            phis.entry(symbol).or_insert_with(|| {
                let before = self.current[symbol];
                let phi = self.add(
                    symbol,
                    DefinitionKind::LoopPhi {
                        stmt,
                        inputs: vec![before],
                    },
                    self.flow[before].is_fully_set,
                );
                self.set(symbol, phi);
                phi
            });
        }

        let start = self.history.len();
        analyse_body(self, &phis);
        // The phi nodes are current again, for the code that follows.
        self.undo(start);

        // The definitions made inside exist only now, so the phi nodes get their back edges last.
        for assignment in assignments {
            if let Some(written) = self.flow.of_assignment(assignment) {
                self.add_input(phis[&accesses[assignment].symbol], written);
            }
        }
    }

    /// Analyses a `for`, a `while` or a `do`.
    fn loop_statement(&mut self, id: StmtId, looping: &Loop) {
        if let Some(init) = looping.init {
            self.statement(init);
        }

        self.with_loop_phis(id, |this, phis| {
            let test = |this: &mut Self| match looping.condition {
                Some(LoopCondition::Expr(condition)) => this.expression(condition),
                Some(LoopCondition::Declaration(stmt)) => this.statement(stmt),
                None => {}
            };
            if !looping.tests_last {
                test(this);
            }

            // A `continue` may leave the body at any point. So after the body, a variable that the body writes may hold
            // the value of any of its writes, which is what the variable's phi node stands for. Undoing the body is not
            // enough to get there, since the condition may have written the variable too.
            let start = this.history.len();
            this.statement(looping.body);
            for (symbol, _) in this.undo(start) {
                this.set(symbol, phis[&symbol]);
            }

            if looping.tests_last {
                test(this);
            }
            if let Some(step) = looping.step {
                this.expression(step);
            }
        });
    }

    fn expression(&mut self, root: ExprId) {
        for expr in self.tree.subtree(root) {
            self.evaluate(expr);
        }
    }

    fn evaluate(&mut self, expr: ExprId) {
        self.evaluate_skippable(expr, false);
    }

    /// Records what one expression reads and writes. Its operands have been evaluated already. If it `may_be_skipped`,
    /// its writes do not hide the earlier values.
    fn evaluate_skippable(&mut self, expr: ExprId, may_be_skipped: bool) {
        let accesses = self.accesses;
        if let Some(access) = accesses.at(expr) {
            let seen = match self.unordered_variables.get(&access.symbol) {
                None => self.current[access.symbol],
                Some(all) if all.is_ordered_in_main && self.is_in_main(expr) => {
                    self.current[access.symbol]
                }
                Some(all) => all.any_value,
            };
            self.flow.reaching_definition.insert(expr, seen);

            // An `inout` argument is read too. An `out` argument is counted with it, which is conservative.
            let is_argument = access
                .assignment
                .is_some_and(|write| matches!(accesses[write].kind, AssignmentKind::Argument(_)));
            if access.reads() || is_argument {
                self.flow.definitions[seen].reads.push(expr);
            }
        }

        for &assignment in accesses.assignments_made_by(expr) {
            self.assign(
                assignment,
                may_be_skipped || self.tree[expr].is_short_circuited,
            );
        }
    }

    /// Adds the definition that an assignment makes, and makes it the variable's current one.
    fn assign(&mut self, id: AssignmentId, may_be_skipped: bool) {
        let assignment = &self.accesses[id];
        let symbol = assignment.symbol;
        // An initialiser has no target expression, and always sets the whole variable.
        let target = assignment.target().map(|target| &self.accesses[target]);
        let before = self.current[symbol];

        // `v.x = 1.0` keeps the rest of `v`. `v += w` replaces all of it, but an unset `v` stays unset.
        let replaces_all = !may_be_skipped && target.is_none_or(|target| target.steps.is_empty());
        let needs_old_value = target.is_some_and(|target| target.mode == Mode::ReadWrite);
        let is_fully_set = self.flow[before].is_fully_set || (replaces_all && !needs_old_value);
        let previous = (!replaces_all).then_some(before);

        let definition = self.add(
            symbol,
            DefinitionKind::Assigned {
                assignment: id,
                previous,
            },
            is_fully_set,
        );
        self.flow.of_assignment.insert(id, definition);
        self.set(symbol, definition);
        if let Some(all) = self.unordered_variables.get(&symbol) {
            self.add_input(all.any_value, definition);
        }
    }

    fn add(&mut self, symbol: SymbolId, kind: DefinitionKind, is_fully_set: bool) -> DefinitionId {
        self.flow.definitions.alloc(Definition {
            symbol,
            kind,
            is_fully_set,
            reads: Vec::new(),
            successors: Vec::new(),
        })
    }

    fn add_input(&mut self, merge: DefinitionId, input: DefinitionId) {
        if let DefinitionKind::Merge(inputs) | DefinitionKind::LoopPhi { inputs, .. } =
            &mut self.flow.definitions[merge].kind
        {
            inputs.push(input);
        }
    }

    fn set(&mut self, symbol: SymbolId, definition: DefinitionId) {
        let replaced = std::mem::replace(&mut self.current[symbol], definition);
        self.history.push((symbol, replaced));
    }

    /// Rolls `history` back to `length` entries. Returns each variable that had changed since, with its latest
    /// definition.
    fn undo(&mut self, length: usize) -> Vec<(SymbolId, DefinitionId)> {
        let mut changed = FxHashSet::default();
        let mut latest = Vec::new();
        for (symbol, replaced) in self.history.drain(length.min(self.history.len())..).rev() {
            let undone = std::mem::replace(&mut self.current[symbol], replaced);
            if changed.insert(symbol) {
                latest.push((symbol, undone));
            }
        }
        latest
    }

    /// Fills in each definition's `successors`, by reversing the edges to its inputs.
    fn finish(mut self) -> Dataflow {
        let definitions = &mut self.flow.definitions;
        let edges: Vec<(DefinitionId, DefinitionId)> = definitions
            .iter()
            .flat_map(|(id, definition)| definition.inputs().iter().map(move |&input| (input, id)))
            .collect();
        for (input, successor) in edges {
            definitions[input].successors.push(successor);
        }
        self.flow
    }
}

#[cfg(test)]
mod tests {
    use crate::syntax::ExprKind;
    use crate::tests::support::module;

    /// The value that `seen = x;` is known to assign, when `x` is a variable that some statements write.
    fn known_value(statements: &str) -> Option<i64> {
        let module = module(&format!(
            "uniform bool b; void main() {{ int x = 1, seen; {statements} }}"
        ));
        let read = module.tree.exprs.values().find_map(|expr| match expr.kind {
            ExprKind::Assign { target, value, .. }
                if module.display(module.tree[target].tokens) == "seen" =>
            {
                Some(value)
            }
            _ => None,
        });
        module.values.integer(read.unwrap())
    }

    #[test]
    fn a_read_sees_the_last_write_on_a_straight_path() {
        assert_eq!(known_value("x = 2; seen = x; x = 3;"), Some(2));
        assert_eq!(known_value("if (b) x = 2; else seen = x;"), Some(1));
        assert_eq!(known_value("while (b) { x = 2; seen = x; }"), Some(2));
    }

    #[test]
    fn a_read_that_two_writes_reach_has_no_known_value() {
        for statements in [
            "if (b) x = 2; seen = x;",
            "b && (x = 2) > 0; seen = x;",
            "while (b) { seen = x; x = 2; }",
            "while (b) x = 2; seen = x;",
            "switch (int(b)) { case 0: x = 2; case 1: seen = x; }",
            "for (; (x = 3) > int(b); seen = x) if (b) x = 2;",
        ] {
            assert_eq!(known_value(statements), None, "{statements}");
        }
    }
}
