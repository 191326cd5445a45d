//! Determines which part of a variable each use refers to, and whether that part is read or written.

use std::ops::Index;

use la_arena::{Arena, ArenaMap, Idx};

use super::inference::{Callee, Types};
use super::names::{Names, SymbolId};
use super::overloads;
use crate::syntax::*;
use crate::words;

pub type AccessId = Idx<Access>;
pub type AssignmentId = Idx<Assignment>;

/// One use of a variable, with the indices, members and swizzles that follow it. Parentheses among them are ignored.
pub struct Access {
    pub symbol: SymbolId,
    pub name: Name,
    /// The expression that consists of the variable's name alone.
    pub variable: ExprId,
    pub steps: Vec<Step>,
    pub mode: Mode,
    /// The assignment that writes through this access, if any.
    pub assignment: Option<AssignmentId>,
}

/// One index, member selection or swizzle in an [`Access`], with the expression that applies it.
pub struct Step {
    pub expr: ExprId,
    pub kind: StepKind,
}

pub enum StepKind {
    Index(ExprId),
    Member(Name),
    Swizzle(Name),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mode {
    Read,
    /// The target of `=`, or an `out` or `inout` argument.
    Write,
    /// The target of a compound assignment such as `+=`, or of `++` or `--`.
    ReadWrite,
    /// An argument of an unknown function, which may read it, write it or both.
    PassedToUnknown,
    /// The operand of `.length()`, whose value is neither read nor written.
    Length,
}

/// One place where a variable, or a part of one, is given a value.
pub struct Assignment {
    pub symbol: SymbolId,
    pub kind: AssignmentKind,
    /// The expression after which the variable has its new value: the initialiser, the whole
    /// assignment, or the call.
    pub expr: ExprId,
}

#[derive(Clone, Copy, PartialEq)]
pub enum AssignmentKind {
    Initializer(DeclaratorId),
    /// An assignment by an operator such as `=`, `+=` or `++`.
    Operator(AccessId),
    /// An assignment through an `out` or `inout` argument.
    Argument(AccessId),
}

impl Access {
    /// Returns the expression for the whole access, including all its steps.
    pub fn expr(&self) -> ExprId {
        self.steps.last().map_or(self.variable, |step| step.expr)
    }

    pub fn reads(&self) -> bool {
        matches!(
            self.mode,
            Mode::Read | Mode::ReadWrite | Mode::PassedToUnknown
        )
    }

    pub fn writes(&self) -> bool {
        self.assignment.is_some()
    }

    /// Returns the steps before any swizzle, which select an element or a member of the variable.
    pub fn part(&self) -> &[Step] {
        let swizzle = self
            .steps
            .iter()
            .position(|step| matches!(step.kind, StepKind::Swizzle(_)));
        &self.steps[..swizzle.unwrap_or(self.steps.len())]
    }

    /// Returns the expression that [`Self::part`] selects.
    pub fn part_expr(&self) -> ExprId {
        self.part().last().map_or(self.variable, |step| step.expr)
    }

    /// Returns the index expression of step number `position`, if that step is an index.
    pub fn index_at(&self, position: usize) -> Option<ExprId> {
        match self.steps.get(position)?.kind {
            StepKind::Index(index) => Some(index),
            _ => None,
        }
    }

    /// Returns the index that directly follows the name.
    pub fn first_index(&self) -> Option<ExprId> {
        self.index_at(0)
    }

    /// Returns the first member that the access selects, such as `gl_Position` in `gl_in[i].gl_Position`.
    pub fn member(&self) -> Option<&Name> {
        self.steps.iter().find_map(|step| match &step.kind {
            StepKind::Member(name) => Some(name),
            _ => None,
        })
    }

    /// Returns the index that directly follows the first member.
    pub fn index_after_member(&self) -> Option<ExprId> {
        self.index_at(
            self.steps
                .iter()
                .position(|step| matches!(step.kind, StepKind::Member(_)))?
                + 1,
        )
    }

    pub fn has_member(&self, name: &str) -> bool {
        self.member().is_some_and(|member| member.is(name))
    }

    /// Whether the access includes the member `name`, either by selecting it or by referring to the whole struct.
    pub fn covers_member(&self, name: &str) -> bool {
        self.member().is_none_or(|member| member.is(name))
    }
}

impl Assignment {
    /// Returns the access that is written, or `None` for an initialiser.
    pub fn target(&self) -> Option<AccessId> {
        match self.kind {
            AssignmentKind::Initializer(_) => None,
            AssignmentKind::Operator(access) | AssignmentKind::Argument(access) => Some(access),
        }
    }
}

/// Every access and assignment in a stage, indexed by expression and by variable.
#[derive(Default)]
pub struct Accesses {
    /// Every access, in source order.
    pub all: Arena<Access>,
    /// Every assignment, in the order that they take effect.
    pub assignments: Arena<Assignment>,
    by_variable: ArenaMap<ExprId, AccessId>,
    by_symbol: ArenaMap<SymbolId, Vec<AccessId>>,
    by_writer: ArenaMap<ExprId, Vec<AssignmentId>>,
}

impl Accesses {
    /// Collects a stage's accesses and assignments in one pass. Operands come before their operator, so a write's
    /// target waits until the pass reaches the assignment or call that writes it.
    pub fn find(tree: &Tree, names: &Names, types: &Types) -> Self {
        let mut accesses = Self::default();
        // The write targets of each assignment or call that the loop has not reached yet.
        let mut targets: ArenaMap<ExprId, Vec<AccessId>> = ArenaMap::new();

        for (id, expr) in tree.exprs.iter() {
            if let (ExprKind::Name(name), Some(&symbol)) = (&expr.kind, names.variables.get(id)) {
                let mut access = Access {
                    symbol,
                    name: name.clone(),
                    variable: id,
                    steps: steps_after(tree, types, id),
                    mode: Mode::Read,
                    assignment: None,
                };
                let whole = tree.outermost_parentheses(access.expr());
                access.mode = mode_of(tree, names, types, whole);
                // A statement with a syntax error makes no assignment. `has_unknown_writes` covers it instead.
                let writer = tree.parent(whole).filter(|&parent| {
                    matches!(access.mode, Mode::Write | Mode::ReadWrite)
                        && !tree.is_malformed(parent)
                });

                let access = accesses.all.alloc(access);
                accesses.by_variable.insert(id, access);
                accesses.by_symbol.entry(symbol).or_default().push(access);
                if let Some(writer) = writer {
                    targets.entry(writer).or_default().push(access);
                }
            }

            for target in targets.remove(id).unwrap_or_default() {
                let is_call = matches!(expr.kind, ExprKind::Call { .. });
                let kind = if is_call {
                    AssignmentKind::Argument(target)
                } else {
                    AssignmentKind::Operator(target)
                };
                accesses.all[target].assignment =
                    Some(accesses.add_assignment(accesses.all[target].symbol, kind, id));
            }

            if let ExprRole::InitializerOf(declarator) = expr.role
                && let Some(&symbol) = names.declared.get(declarator)
            {
                accesses.add_assignment(symbol, AssignmentKind::Initializer(declarator), id);
            }
        }
        accesses
    }

    fn add_assignment(
        &mut self,
        symbol: SymbolId,
        kind: AssignmentKind,
        expr: ExprId,
    ) -> AssignmentId {
        let id = self.assignments.alloc(Assignment { symbol, kind, expr });
        self.by_writer.entry(expr).or_default().push(id);
        id
    }

    /// Returns the access that starts with a name expression.
    pub fn at(&self, variable: ExprId) -> Option<&Access> {
        Some(&self.all[*self.by_variable.get(variable)?])
    }

    pub fn of(&self, symbol: SymbolId) -> impl DoubleEndedIterator<Item = &Access> + Clone {
        self.by_symbol
            .get(symbol)
            .into_iter()
            .flatten()
            .map(|&access| &self.all[access])
    }

    pub fn writes_of(&self, symbol: SymbolId) -> impl DoubleEndedIterator<Item = &Access> + Clone {
        self.of(symbol).filter(|access| access.writes())
    }

    /// Returns the assignments that take effect once an expression has been evaluated.
    pub fn assignments_made_by(&self, expr: ExprId) -> &[AssignmentId] {
        self.by_writer.get(expr).map_or(&[], Vec::as_slice)
    }

    /// Whether a variable may be written by code with a syntax error, or by an unknown function.
    pub fn has_unknown_writes(&self, names: &Names, symbol: SymbolId) -> bool {
        names.symbols[symbol].is_in_malformed_code
            || self
                .of(symbol)
                .any(|access| access.mode == Mode::PassedToUnknown)
    }
}

impl Index<AccessId> for Accesses {
    type Output = Access;
    fn index(&self, id: AccessId) -> &Access {
        &self.all[id]
    }
}

impl Index<AssignmentId> for Accesses {
    type Output = Assignment;
    fn index(&self, id: AssignmentId) -> &Assignment {
        &self.assignments[id]
    }
}

/// Returns the indices, members and swizzles that are applied to a name.
fn steps_after(tree: &Tree, types: &Types, variable: ExprId) -> Vec<Step> {
    let mut steps = Vec::new();
    let mut selected = tree.outermost_parentheses(variable);
    while let Some(expr) = tree.parent(selected) {
        let kind = match &tree[expr].kind {
            ExprKind::Index { base, index } if *base == selected => StepKind::Index(*index),
            ExprKind::Field { base, name } if types.of(*base).is_scalar_or_vector() => {
                StepKind::Swizzle(name.clone())
            }
            ExprKind::Field { name, .. } => StepKind::Member(name.clone()),
            _ => break,
        };
        steps.push(Step { expr, kind });
        selected = tree.outermost_parentheses(expr);
    }
    steps
}

/// Determines whether `operand`, which is a variable or a part of one, is read or written.
fn mode_of(tree: &Tree, names: &Names, types: &Types, operand: ExprId) -> Mode {
    let Some(parent) = tree.parent(operand) else {
        return Mode::Read;
    };
    match &tree[parent].kind {
        ExprKind::Assign {
            operator: None,
            target,
            ..
        } if *target == operand => Mode::Write,
        ExprKind::Assign { target, .. } | ExprKind::Increment { target, .. }
            if *target == operand =>
        {
            Mode::ReadWrite
        }
        ExprKind::Length { .. } => Mode::Length,
        ExprKind::Call { arguments, .. } => {
            // Handles increase in source order. An operand that is no argument is a size, as in `float[n](…)`.
            let Ok(position) = arguments.binary_search(&operand) else {
                return Mode::Read;
            };
            let writes_it = |&function: &FunctionId| {
                overloads::parameters(tree, names, function)
                    .nth(position)
                    .is_some_and(|parameter| parameter.is_output)
            };
            match types.callee(parent) {
                Some(Callee::User(functions)) if functions.iter().any(writes_it) => Mode::Write,
                Some(Callee::Subroutine(prototype)) if writes_it(prototype) => Mode::Write,
                Some(Callee::BuiltIn(name))
                    if words::output_arguments(name).contains(&position) =>
                {
                    Mode::Write
                }
                Some(Callee::Unknown) => Mode::PassedToUnknown,
                _ => Mode::Read,
            }
        }
        _ => Mode::Read,
    }
}
