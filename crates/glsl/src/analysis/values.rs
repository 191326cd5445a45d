//! Constant propagation and range analysis: what is known about each expression's value at compile time.
//!
//! The analysis looks through parentheses, constructors that preserve the value, and variables with a single reaching
//! assignment, so its results do not depend on how the code is written.
//!
//! It is one pass over the expressions, operands first. An expression that only copies another shares what is known of
//! it, and has the same *origin*: after `int i = gl_InvocationID;`, the origin of a read of `i` is that initialiser.
//! Any other expression is computed from its operands. Ranges come from loops like `for (int i = 0; i < 4; i++)`.

use la_arena::ArenaMap;
use rustc_hash::FxHashMap;

use super::accesses::{Accesses, AssignmentKind};
use super::bounds::Bounds;
use super::dataflow::{Dataflow, DefinitionId, DefinitionKind};
use super::inference::Types;
use super::names::Names;
use crate::lexer;
use crate::operators::BinaryOperator;
use crate::options::Options;
use crate::syntax::*;
use crate::types::{BaseType, Type};
use crate::words;

/// What is known about one expression's value. The default is nothing.
#[derive(Clone, Copy, Default)]
struct Known {
    bounds: Option<Bounds>,
    number: Option<f64>,
    is_non_negative: bool,
}

impl Known {
    fn number(number: f64) -> Self {
        Self {
            bounds: None,
            number: Some(number),
            is_non_negative: number >= 0.0,
        }
    }

    fn integer(bounds: Option<Bounds>) -> Self {
        Self {
            bounds,
            number: bounds
                .and_then(Bounds::only_value)
                .map(|value| value as f64),
            is_non_negative: bounds.is_some_and(|bounds| bounds.min >= 0),
        }
    }
}

/// The constant values and integer ranges that are known for the expressions of one stage.
#[derive(Default)]
pub struct Values {
    known: ArenaMap<ExprId, Known>,
    origins: ArenaMap<ExprId, ExprId>,
    /// For each loop that counts up by one between known bounds, the counter's definition and range.
    counters: FxHashMap<StmtId, (DefinitionId, Bounds)>,
    /// The value that the scene gives each Vulkan specialisation constant, as text, keyed by its initialiser.
    pub specializations: FxHashMap<ExprId, String>,
}

/// The results of the earlier passes, from which [`Values`] is computed.
#[derive(Clone, Copy)]
pub struct ValueInputs<'a> {
    pub tree: &'a Tree,
    pub names: &'a Names,
    pub types: &'a Types,
    pub accesses: &'a Accesses,
    pub dataflow: &'a Dataflow,
    pub options: &'a Options,
}

impl Values {
    pub fn evaluate(inputs: ValueInputs<'_>) -> Self {
        let mut values = Self::default();
        for (id, expr) in inputs.tree.exprs.iter() {
            let copied = inputs.copied_from(id);
            values
                .origins
                .insert(id, copied.map_or(id, |source| values.origin(source)));

            let mut known = match copied {
                Some(source) => values.known(source),
                None => inputs.compute(&values, id),
            };
            // The scene overrides this Vulkan specialisation constant, so the initialiser as written is ignored.
            if let Some(text) = inputs.specialization(&values, id) {
                known = Known::integer(lexer::integer(text).map(Bounds::exactly));
                values.origins.insert(id, id);
                values.specializations.insert(id, text.to_owned());
            }
            if !inputs.types.of(id).base.is_integer() {
                // `float(3)` copies an integer, but must not take part in integer arithmetic: `float(3) / 2` is not 1.
                known.bounds = None;
            }
            values.known.insert(id, known);

            // A loop's step is the last part of its header. At this point the counter's start and limit are known, and
            // the body, which needs the counter's range, comes next.
            if let StmtKind::Loop(repeated) = &inputs.tree[expr.stmt].kind
                && repeated.step == Some(id)
                && let Some(counter) = inputs.counter(&values, expr.stmt, repeated)
            {
                values.counters.insert(expr.stmt, counter);
            }
        }
        values
    }

    /// Follows copies back from `expr` to the expression that originally computed its value.
    pub fn origin(&self, expr: ExprId) -> ExprId {
        self.origins.get(expr).copied().unwrap_or(expr)
    }

    /// Returns the range of an integer expression.
    pub fn bounds(&self, expr: ExprId) -> Option<Bounds> {
        self.known(expr).bounds
    }

    /// Returns the value of an integer expression, if it is a known constant.
    pub fn integer(&self, expr: ExprId) -> Option<i64> {
        self.bounds(expr)?.only_value()
    }

    /// Returns the value of a constant scalar, or of a constant vector whose components are all equal.
    pub fn number(&self, expr: ExprId) -> Option<f64> {
        self.known(expr).number
    }

    /// Whether no component can be less than 0.
    pub fn is_non_negative(&self, expr: ExprId) -> bool {
        self.known(expr).is_non_negative
    }

    /// Returns the most iterations that a loop makes, if it counts up by one between known bounds.
    pub fn iterations(&self, stmt: StmtId) -> Option<u64> {
        let (_, counter) = self.counters.get(&stmt)?;
        Some(
            counter
                .max
                .abs_diff(counter.min)
                .saturating_add(1)
                .min(u32::MAX.into()),
        )
    }

    /// Whether a loop counts between known values, and so runs its body at least once.
    pub fn is_counted_loop(&self, stmt: StmtId) -> bool {
        self.counters.contains_key(&stmt)
    }

    fn known(&self, expr: ExprId) -> Known {
        self.known.get(expr).copied().unwrap_or_default()
    }
}

impl<'a> ValueInputs<'a> {
    /// Returns the expression whose value `expr` passes on unchanged, if there is one.
    fn copied_from(self, expr: ExprId) -> Option<ExprId> {
        let source = match &self.tree[expr].kind {
            ExprKind::Parenthesized(inner)
            | ExprKind::Unary {
                operator: UnaryOperator::Plus,
                operand: inner,
            } => *inner,
            ExprKind::Name(_) => self.assigned_value(self.dataflow.reaching_definition(expr)?)?,
            ExprKind::Call { arguments, .. }
                if arguments.len() == 1 && self.names.constructed.get(expr).is_some() =>
            {
                arguments[0]
            }
            _ => return None,
        };

        // A conversion that may lose something, such as `int(1.5)` or `vec2(v4)`, is not a copy.
        let (from, to) = (self.types.of(source), self.types.of(expr));
        let are_integers =
            from.is_scalar() && to.is_scalar() && from.base.is_integer() && to.base.is_integer();
        (from == to || are_integers || from.converts_to(to)).then_some(source)
    }

    /// Returns the expression that a definition assigns to its variable, if it replaces the whole value.
    fn assigned_value(self, definition: DefinitionId) -> Option<ExprId> {
        let DefinitionKind::Assigned {
            assignment,
            previous: None,
        } = self.dataflow[definition].kind
        else {
            return None;
        };
        let assignment = &self.accesses[assignment];
        match (assignment.kind, &self.tree[assignment.expr].kind) {
            // The scene may set a uniform to something other than its initialiser.
            (AssignmentKind::Initializer(declarator), _) => {
                let is_uniform = self
                    .tree
                    .declaration_of(declarator)
                    .qualifiers
                    .has(Keyword::Uniform);
                (!is_uniform).then_some(assignment.expr)
            }
            (
                AssignmentKind::Operator(_),
                ExprKind::Assign {
                    operator: None,
                    value,
                    ..
                },
            ) => Some(*value),
            _ => None,
        }
    }

    /// Returns what is known about an expression that is not a copy, from what is known about its operands.
    fn compute(self, values: &Values, expr: ExprId) -> Known {
        match &self.tree[expr].kind {
            ExprKind::Literal(Literal::Int(value) | Literal::Uint(value)) => {
                Known::integer(Some(Bounds::exactly(*value)))
            }
            ExprKind::Literal(Literal::Float(value) | Literal::Double(value)) => {
                Known::number(*value)
            }
            ExprKind::Name(name) if words::is_always_zero(&name.text) => {
                Known::integer(Some(Bounds::exactly(0)))
            }
            ExprKind::Name(_) => Known::integer(self.range_of_counter(values, expr)),
            ExprKind::Unary {
                operator: UnaryOperator::Negate,
                operand,
            } => match (values.bounds(*operand), values.number(*operand)) {
                (Some(bounds), _) => Known::integer(Some(bounds.negated())),
                (None, Some(number)) => Known::number(-number),
                (None, None) => Known::default(),
            },
            ExprKind::Binary {
                operator,
                left,
                right,
            } => {
                let operands = values.bounds(*left).zip(values.bounds(*right));
                Known::integer(operands.and_then(|(left, right)| left.combined(*operator, right)))
            }
            ExprKind::Call { arguments, .. } => self.of_call(values, expr, arguments),
            _ => Known::default(),
        }
    }

    fn of_call(self, values: &Values, call: ExprId, arguments: &[ExprId]) -> Known {
        // `vec3(0.0)` has its argument in every component.
        if let (Some(ty), &[only]) = (self.names.constructed.get(call), arguments)
            && ty.is_scalar_or_vector()
            && ty.base >= BaseType::Float
            && self.types.of(only).is_scalar_or_vector()
        {
            return values.known(only);
        }

        let is_non_negative = match (self.types.built_in_called(call), arguments) {
            (Some("abs" | "length" | "distance"), _) => true,
            (Some("max"), &[one, other]) => {
                values.is_non_negative(one) || values.is_non_negative(other)
            }
            (Some("clamp"), &[_, low, high]) => {
                values.is_non_negative(low) && values.is_non_negative(high)
            }
            _ => false,
        };
        Known {
            is_non_negative,
            ..Known::default()
        }
    }

    /// Returns the range of a loop's counter, where it is read in the loop's body. In the condition and after the loop,
    /// the counter also takes the value one past that range.
    fn range_of_counter(self, values: &Values, variable: ExprId) -> Option<Bounds> {
        let seen = self.dataflow.reaching_definition(variable)?;
        let DefinitionKind::LoopPhi { stmt, .. } = self.dataflow[seen].kind else {
            return None;
        };
        let StmtKind::Loop(repeated) = &self.tree[stmt].kind else {
            return None;
        };
        let &(counter, bounds) = values.counters.get(&stmt)?;
        (counter == seen
            && self.tree[repeated.body]
                .tokens
                .contains(self.tree[variable].tokens.start))
        .then_some(bounds)
    }

    /// Recognises a loop equivalent to `for (int i = a; i < b; i++)`, and returns its counter's definition and range.
    fn counter(
        self,
        values: &Values,
        stmt: StmtId,
        repeated: &Loop,
    ) -> Option<(DefinitionId, Bounds)> {
        let counter = self.incremented_by_one(values, repeated.step?)?;

        // The step must be the only write in the loop, so the phi node has two inputs: the start and the step.
        let DefinitionKind::LoopPhi {
            stmt: owner,
            inputs,
        } = &self.dataflow[counter].kind
        else {
            return None;
        };
        let &[before, _step] = &inputs[..] else {
            return None;
        };
        let min = values.integer(self.assigned_value(before)?)?;

        let LoopCondition::Expr(condition) = repeated.condition? else {
            return None;
        };
        let ExprKind::Binary {
            operator,
            left,
            right,
        } = self.tree[self.tree.unparenthesized(condition)].kind
        else {
            return None;
        };
        let (comparison, limit) = if self.sees(left) == Some(counter) {
            (operator, right)
        } else if self.sees(right) == Some(counter) {
            (operator.mirrored(), left)
        } else {
            return None;
        };
        let max = match comparison {
            BinaryOperator::Less | BinaryOperator::NotEqual => {
                values.integer(limit)?.checked_sub(1)?
            }
            BinaryOperator::LessOrEqual => values.integer(limit)?,
            _ => return None,
        };

        // A loop that never runs its body has no range.
        (*owner == stmt && min <= max).then_some((counter, Bounds::of_counter(min, max)))
    }

    /// Returns the definition that `step` increments, if `step` is `i++`, `i += 1` or `i = i + 1`.
    fn incremented_by_one(self, values: &Values, step: ExprId) -> Option<DefinitionId> {
        let is_one = |expr: ExprId| values.integer(expr) == Some(1);
        match self.tree[self.tree.unparenthesized(step)].kind {
            ExprKind::Increment { target, by: 1 } => self.sees(target),
            ExprKind::Assign {
                operator: Some(BinaryOperator::Add),
                target,
                value,
            } if is_one(value) => self.sees(target),
            ExprKind::Assign {
                operator: None,
                target,
                value,
            } => {
                let ExprKind::Binary {
                    operator: BinaryOperator::Add,
                    left,
                    right,
                } = self.tree[self.tree.unparenthesized(value)].kind
                else {
                    return None;
                };
                let counter = self.sees(target)?;
                let adds_one = |(variable, added): (ExprId, ExprId)| {
                    self.sees(variable) == Some(counter) && is_one(added)
                };
                [(left, right), (right, left)]
                    .into_iter()
                    .any(adds_one)
                    .then_some(counter)
            }
            _ => None,
        }
    }

    /// Returns the definition that reaches `expr`, if `expr` is just the name of an integer variable.
    fn sees(self, expr: ExprId) -> Option<DefinitionId> {
        let ty = self.types.of(expr);
        if ty != Type::INT && ty != Type::scalar(BaseType::Uint) {
            return None;
        }
        self.dataflow
            .reaching_definition(self.tree.unparenthesized(expr))
    }

    /// Returns the value that the scene's macro `CONSTANT_ID_n` gives to the constant that `expr` initialises.
    fn specialization(self, values: &Values, expr: ExprId) -> Option<&'a str> {
        let ExprRole::InitializerOf(declarator) = self.tree[expr].role else {
            return None;
        };
        let mut items = self
            .tree
            .declaration_of(declarator)
            .qualifiers
            .layout_items();
        let id = values.integer(items.find(|item| item.name == "constant_id")?.value?)?;

        self.options.specialization(id)
    }
}
