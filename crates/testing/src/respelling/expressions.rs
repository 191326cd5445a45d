//! Rewrites a shader's expressions: adds parentheses, changes the suffixes of numbers, swaps operands,
//! and moves values into variables.

use std::collections::BTreeMap;
use std::ops::Range;

use diagnostics::Source;
use fastrand::Rng;
use files::Files;
use gl_types::{Compiler, Stage};
use glsl::operators::BinaryOperator;
use glsl::syntax::{ExprId, ExprKind, ExprRole, Keyword, Literal, StmtId, StmtKind, StmtRole};
use glsl::{Module, Options};

/// The built-in functions of two arguments that give the same result with them swapped.
const SYMMETRIC_FUNCTIONS: [&str; 4] = ["distance", "dot", "max", "min"];

/// Returns `None` for a shader with errors, macros or includes, whose tree is not a map of its text.
pub fn respell(text: &str, stage: Stage, random: &mut Rng) -> Option<String> {
    let compiler = Compiler {
        version: 460,
        ..Compiler::default()
    };
    let source = Source::new("shader", text);
    let module = Module::new(
        stage,
        source,
        &Options::default(),
        &compiler,
        &mut Files::default(),
    );
    let is_plain = module.code.errors.is_empty()
        && module.tree.errors.is_empty()
        && module.code.macro_uses().is_empty()
        && module.code.sources.len() == 1;
    if !is_plain {
        return None;
    }

    let mut respeller = Respeller {
        module: &module,
        text,
        random,
        declarations: BTreeMap::new(),
        variables: 0,
    };
    let mut edits = Vec::new();
    for (id, expr) in module.tree.exprs.iter() {
        let is_outermost = !matches!(expr.role, ExprRole::OperandOf(_) | ExprRole::Other);
        if is_outermost && module.tree.function_of(id).is_some() {
            edits.push((respeller.bytes_of(id), respeller.expression(id)));
        }
    }
    for (stmt, declarations) in respeller.declarations {
        let start = module.token(module.tree[stmt].tokens.start).place.start;
        edits.push((start..start, declarations));
    }
    Some(splice(text, 0..text.len(), edits))
}

/// The bytes `whole` of `text`, with some ranges among them replaced.
fn splice(text: &str, whole: Range<usize>, mut edits: Vec<(Range<usize>, String)>) -> String {
    edits.sort_by_key(|(range, _)| (range.start, range.end));
    let mut spliced = String::new();
    let mut copied_to = whole.start;
    for (range, replacement) in edits {
        spliced += &text[copied_to..range.start];
        spliced += &replacement;
        copied_to = range.end;
    }
    spliced + &text[copied_to..whole.end]
}

/// The operator that gives the same result with its operands swapped.
fn mirrored(operator: BinaryOperator) -> Option<BinaryOperator> {
    use BinaryOperator::*;
    Some(match operator {
        Add | Multiply | Equal | NotEqual | BitAnd | BitOr | BitXor | LogicalAnd | LogicalOr => {
            operator
        }
        Less => Greater,
        Greater => Less,
        LessOrEqual => GreaterOrEqual,
        GreaterOrEqual => LessOrEqual,
        _ => return None,
    })
}

struct Respeller<'a> {
    module: &'a Module,
    text: &'a str,
    random: &'a mut Rng,
    /// The declarations of new variables, by the statement that they go before.
    declarations: BTreeMap<StmtId, String>,
    /// How many variables have been made.
    variables: u32,
}

impl Respeller<'_> {
    fn bytes_of(&self, expr: ExprId) -> Range<usize> {
        self.module.span_of(expr).range
    }

    fn one_time_in(&mut self, times: u32) -> bool {
        self.random.u32(0..times) == 0
    }

    /// The new text of an expression.
    fn expression(&mut self, expr: ExprId) -> String {
        let mut text = self.with_new_operands(expr);
        if self.can_move_to_variable(expr) && self.one_time_in(5) {
            text = self.move_to_variable(expr, &text);
        }
        if !matches!(self.module.tree[expr].kind, ExprKind::List(_)) && self.one_time_in(6) {
            text = format!("({text})");
        }
        text
    }

    fn with_new_operands(&mut self, expr: ExprId) -> String {
        let kind = &self.module.tree[expr].kind;
        if let ExprKind::Literal(Literal::Float(value)) = kind {
            return self.float(*value);
        }

        let operands = kind.operands();
        let mut texts: Vec<String> = operands
            .iter()
            .map(|&operand| self.expression(operand))
            .collect();
        if self.can_swap_operands(expr) && self.one_time_in(2) {
            texts.reverse();
            if let ExprKind::Binary { operator, .. } = kind {
                let symbol = mirrored(*operator).unwrap().symbol();
                return format!("({}) {symbol} ({})", texts[0], texts[1]);
            }
        }
        let ranges = operands.iter().map(|&operand| self.bytes_of(operand));
        splice(self.text, self.bytes_of(expr), ranges.zip(texts).collect())
    }

    fn float(&mut self, value: f64) -> String {
        match self.random.u8(0..4) {
            0 => format!("{value:?}f"),
            1 => format!("{value:e}"),
            2 => format!("{value:E}F"),
            _ => format!("{value:?}"),
        }
    }

    /// Whether an expression may change a variable, so that the order of evaluation matters.
    fn has_effects(&self, expr: ExprId) -> bool {
        let Module { tree, types, .. } = self.module;
        tree.subtree(expr).any(|inner| {
            matches!(
                tree[inner].kind,
                ExprKind::Assign { .. } | ExprKind::Increment { .. }
            ) || !types.functions_called(inner).is_empty()
        })
    }

    fn can_swap_operands(&self, expr: ExprId) -> bool {
        let Module { tree, types, .. } = self.module;
        let is_symmetric = match &tree[expr].kind {
            ExprKind::Binary {
                operator: BinaryOperator::Multiply,
                left,
                right,
            } => {
                let [left, right] = [*left, *right].map(|operand| types.of(operand));
                left.is_scalar() || right.is_scalar()
            }
            // The left operand may guard the right one.
            ExprKind::Binary {
                operator: BinaryOperator::LogicalAnd | BinaryOperator::LogicalOr,
                right,
                ..
            } => !tree.subtree(*right).any(|inner| {
                matches!(
                    tree[inner].kind,
                    ExprKind::Index { .. } | ExprKind::Call { .. }
                )
            }),
            ExprKind::Binary { operator, .. } => mirrored(*operator).is_some(),
            ExprKind::Call { arguments, .. } => {
                types
                    .built_in_called(expr)
                    .is_some_and(|name| SYMMETRIC_FUNCTIONS.contains(&name))
                    && matches!(arguments[..], [first, second] if types.of(first) == types.of(second))
            }
            _ => false,
        };
        is_symmetric && !self.has_effects(expr) && !self.text[self.bytes_of(expr)].contains('\n')
    }

    /// Whether an expression has the same value if it is evaluated just before its statement.
    fn can_move_to_variable(&self, expr: ExprId) -> bool {
        let Module { tree, types, .. } = self.module;
        let stmt = &tree[tree[expr].stmt];
        let is_evaluated_once = match &stmt.kind {
            StmtKind::Expr(_) | StmtKind::Return(_) => true,
            StmtKind::If { branches, .. } => tree
                .subtree(branches[0].condition)
                .any(|inner| inner == expr),
            StmtKind::Declaration(declaration) => {
                let declaration = &tree[*declaration];
                declaration.declarators.len() == 1 && !declaration.qualifiers.has(Keyword::Const)
            }
            _ => false,
        };
        let stmt_start = self.module.token(stmt.tokens.start).place.start;
        let is_on_first_line = !self.text[stmt_start..self.bytes_of(expr).end].contains('\n');

        is_evaluated_once
            && stmt.role == StmtRole::InBlock
            && is_on_first_line
            && !tree[expr].is_short_circuited
            && tree[expr].role != ExprRole::Discarded
            && types.of(expr).is_scalar_or_vector()
            && !self.has_effects(expr)
            && self.is_used_as_a_value(expr)
    }

    /// Whether all of an expression is read, and nothing requires it to be a variable or a constant.
    fn is_used_as_a_value(&self, expr: ExprId) -> bool {
        let tree = &self.module.tree;
        let mut inner = tree.outermost_parentheses(expr);
        if let Some(parent) = tree.parent(inner)
            && let ExprKind::Field { base, .. }
            | ExprKind::Index { base, .. }
            | ExprKind::Length { base } = tree[parent].kind
            && base == inner
        {
            return false;
        }

        while let Some(outer) = tree.parent(inner) {
            match &tree[outer].kind {
                ExprKind::Assign { target, .. } | ExprKind::Increment { target, .. }
                    if *target == inner =>
                {
                    return false;
                }
                ExprKind::Call { dimensions, .. } if !dimensions.is_empty() => return false,
                _ => inner = outer,
            }
        }
        let may_be_written = |access: &glsl::analysis::accesses::Access| access.writes();
        !tree
            .subtree(expr)
            .any(|inner| self.module.accesses.at(inner).is_some_and(may_be_written))
    }

    /// Declares a variable with the value `text` before the expression's statement, and returns its name.
    fn move_to_variable(&mut self, expr: ExprId, text: &str) -> String {
        self.variables += 1;
        let name = format!("moved{}", self.variables);
        let ty = self.module.types.of(expr).name();
        let declarations = self
            .declarations
            .entry(self.module.tree[expr].stmt)
            .or_default();
        *declarations += &format!("{ty} {name} = {text}; ");
        name
    }
}
