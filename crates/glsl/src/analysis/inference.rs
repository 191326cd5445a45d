//! Type inference: computes each expression's type and whether it is constant, and resolves each call.
//!
//! Expressions are stored operands first, so one loop over them is enough. A type that cannot be worked out is
//! `Type::UNKNOWN`, and causes no error: the driver is the judge of what is valid.
//!
//! The same loop finds the places where a type is wrong in a way that some drivers forgive. Mostly these are old shaders
//! written on NVIDIA, whose compiler follows the looser rules of its Cg language: `vec3 v = vec4(…)`, or `if (count)`.
//! Each such place gets a [`Conversion`], which a later repair turns into an explicit constructor. GLSL's own implicit
//! conversions, such as from `int` to `float`, need no repair and are not recorded, except in a `return` before GLSL
//! 4.20, which does not allow them.

use la_arena::ArenaMap;
use rustc_hash::FxHashMap;

use super::conversions::{self, Conversion, ConversionReason};
use super::dialect::Dialect;
use super::names::{Names, SymbolId, SymbolKind};
use super::overloads;
use crate::operators::BinaryOperator;
use crate::syntax::*;
use crate::types::{BaseType, Type};
use crate::words::{self, Returns};

/// The target of a call expression.
#[derive(Clone, Debug, PartialEq)]
pub enum Callee {
    Constructor,
    /// A built-in function, identified by its core GLSL name even if the call uses a legacy or Cg name.
    BuiltIn(String),
    /// A user-defined function, given as its candidate overloads. There is one, unless some types are unknown.
    User(Vec<FunctionId>),
    /// A subroutine uniform, with the prototype that declares its subroutine type.
    Subroutine(FunctionId),
    /// A function that tesslab does not know. It may write any of its arguments.
    Unknown,
}

#[derive(Clone, Copy)]
struct Inferred {
    ty: Type,
    is_constant: bool,
}

/// The results of type inference for one stage.
#[derive(Default)]
pub struct Types {
    inferred: ArenaMap<ExprId, Inferred>,
    /// The constructors to wrap round each expression that needs any, innermost first.
    conversions: FxHashMap<ExprId, Vec<Conversion>>,
    callees: FxHashMap<ExprId, Callee>,
    /// The member that each field expression names, if its base is a struct or a block.
    members: FxHashMap<ExprId, DeclaratorId>,
}

impl Types {
    pub fn infer(tree: &Tree, names: &Names, dialect: Dialect) -> Self {
        let mut inference = Inference {
            tree,
            names,
            dialect,
            types: Self::default(),
            members_by_name: FxHashMap::default(),
        };
        for (owner, _) in tree.structs.iter() {
            for member in tree.members(owner) {
                inference
                    .members_by_name
                    .entry((owner, &*tree[member].name.text))
                    .or_insert(member);
            }
        }

        for (expr, _) in tree.exprs.iter() {
            let inferred = inference.expression(expr);
            inference.types.inferred.insert(expr, inferred);
            inference.convert_for_role(expr);
        }
        inference.types
    }

    /// Returns the type of an expression as it is written, before any conversion.
    pub fn of(&self, expr: ExprId) -> Type {
        self.inferred[expr].ty
    }

    /// Returns the type of an expression after any conversions that it needs.
    pub fn converted(&self, expr: ExprId) -> Type {
        self.conversions(expr)
            .last()
            .map_or(self.of(expr), |conversion| conversion.to)
    }

    pub fn conversions(&self, expr: ExprId) -> &[Conversion] {
        self.conversions.get(&expr).map_or(&[], Vec::as_slice)
    }

    /// Whether `expr` may be a constant expression. In doubt the answer is yes, so that a valid `const` is never
    /// removed.
    pub fn is_constant(&self, expr: ExprId) -> bool {
        self.inferred
            .get(expr)
            .is_some_and(|inferred| inferred.is_constant)
    }

    pub fn callee(&self, expr: ExprId) -> Option<&Callee> {
        self.callees.get(&expr)
    }

    /// Returns the name of the built-in function that an expression calls, if it calls one.
    pub fn built_in_called(&self, expr: ExprId) -> Option<&str> {
        match self.callee(expr)? {
            Callee::BuiltIn(name) => Some(name),
            _ => None,
        }
    }

    /// Returns the user-defined functions that an expression may call.
    pub fn functions_called(&self, expr: ExprId) -> &[FunctionId] {
        match self.callee(expr) {
            Some(Callee::User(functions)) => functions,
            _ => &[],
        }
    }

    /// Returns the function that declares the parameters and the result of a call of the user's own code, if only one
    /// can.
    pub fn signature(&self, call: ExprId) -> Option<FunctionId> {
        match self.callee(call)? {
            Callee::User(functions) if functions.len() == 1 => Some(functions[0]),
            Callee::Subroutine(prototype) => Some(*prototype),
            _ => None,
        }
    }

    pub fn member(&self, field: ExprId) -> Option<DeclaratorId> {
        self.members.get(&field).copied()
    }
}

struct Inference<'a> {
    tree: &'a Tree,
    names: &'a Names,
    dialect: Dialect,
    types: Types,
    members_by_name: FxHashMap<(StructId, &'a str), DeclaratorId>,
}

impl Inference<'_> {
    /// Infers the type of one expression. Its operands must have been inferred already.
    fn expression(&mut self, expr: ExprId) -> Inferred {
        let kind = &self.tree[expr].kind;
        let ty = self.infer_type(expr);
        let has_constant_operands = || {
            kind.operands()
                .into_iter()
                .all(|operand| self.types.is_constant(operand))
        };

        let is_constant = match kind {
            // An unknown name may be a constant that an extension defines.
            ExprKind::Name(_) => self
                .names
                .variables
                .get(expr)
                .is_none_or(|&symbol| self.is_constant_variable(symbol)),
            ExprKind::Length { .. } => true,
            ExprKind::Error
            | ExprKind::Assign { .. }
            | ExprKind::Increment { .. }
            | ExprKind::Sequence(_) => false,
            ExprKind::Call {
                callee, arguments, ..
            } => match self.types.callees[&expr] {
                Callee::Constructor => has_constant_operands(),
                Callee::User(_) | Callee::Subroutine(_) => false,
                // A built-in function of constants is constant, except for the noise functions (GLSL 4.00, section 4.3.3).
                _ => {
                    !arguments.is_empty()
                        && !callee.text.starts_with("noise")
                        && has_constant_operands()
                }
            },
            _ => has_constant_operands(),
        };
        Inferred { ty, is_constant }
    }

    fn is_constant_variable(&self, id: SymbolId) -> bool {
        let symbol = &self.names.symbols[id];
        let Some(declarator) = symbol.declarator else {
            // The built-in constants are the limits, and the vertex count of EXT_geometry_shader4.
            return symbol.name.starts_with("gl_Max") || &*symbol.name == "gl_VerticesIn";
        };
        let is_declared_const = self
            .tree
            .declaration_of(declarator)
            .qualifiers
            .has(Keyword::Const);
        is_declared_const
            && self.tree[declarator]
                .initializer
                .is_some_and(|value| self.types.is_constant(value))
    }

    /// Returns an expression's type. On the way it records the callee or the member that the expression names, and any
    /// conversions that its operands need.
    fn infer_type(&mut self, expr: ExprId) -> Type {
        match self.tree[expr].kind {
            ExprKind::Error | ExprKind::List(_) => Type::UNKNOWN,
            ExprKind::Literal(literal) => Type::scalar(match literal {
                Literal::Bool(_) => BaseType::Bool,
                Literal::Int(_) => BaseType::Int,
                Literal::Uint(_) => BaseType::Uint,
                Literal::Float(_) => BaseType::Float,
                Literal::Double(_) => BaseType::Double,
            }),
            ExprKind::Name(ref name) => match self.names.variables.get(expr) {
                Some(&symbol) => self.names.symbols[symbol].ty,
                // `gl_DrawID` and a few others are not variables here: translation replaces each with an `int`.
                None if words::is_draw_parameter(&name.text) => Type::INT,
                None => Type::UNKNOWN,
            },
            ExprKind::Parenthesized(inner) | ExprKind::Increment { target: inner, .. } => {
                self.types.of(inner)
            }
            ExprKind::Unary { operator, operand } => {
                if operator == UnaryOperator::LogicalNot {
                    self.convert_to_condition(operand);
                }
                self.types.converted(operand)
            }
            ExprKind::Binary {
                operator,
                left,
                right,
            } => self.binary(operator, left, right),
            ExprKind::Assign {
                operator,
                target,
                value,
            } => self.assignment(operator, target, value),
            ExprKind::Conditional {
                condition,
                if_true,
                if_false,
            } => {
                self.convert_to_condition(condition);
                common_type(self.types.of(if_true), self.types.of(if_false))
            }
            ExprKind::Sequence(ref items) => items
                .last()
                .map_or(Type::UNKNOWN, |&last| self.types.of(last)),
            ExprKind::Index { base, index } => {
                if self.types.of(index) == Type::FLOAT {
                    self.convert_as_cg_does(index, Type::INT);
                }
                self.types.of(base).element()
            }
            ExprKind::Field { base, ref name } => self.field(expr, base, &name.text),
            ExprKind::Length { .. } => Type::INT,
            ExprKind::Cast { .. } => self
                .names
                .constructed
                .get(expr)
                .copied()
                .unwrap_or(Type::UNKNOWN),
            ExprKind::Call {
                ref callee,
                ref arguments,
                ..
            } => {
                let (callee, ty) = self.call(expr, callee, arguments);
                self.types.callees.insert(expr, callee);
                ty
            }
        }
    }

    /// Returns the type of a binary operation, after converting operands that do not match, as in `vec2 + vec3`.
    fn binary(&mut self, operator: BinaryOperator, left: ExprId, right: ExprId) -> Type {
        for (scalar, vector) in [(left, right), (right, left)] {
            let (own, other) = (self.types.of(scalar), self.types.of(vector));
            if operator.is_equality()
                && own.is_scalar()
                && other.is_scalar_or_vector()
                && other.rows > 1
            {
                self.convert(
                    scalar,
                    Type::vector(own.base.max(other.base), other.rows),
                    ConversionReason::ScalarComparison,
                );
            }
        }

        let [left_type, right_type] =
            conversions::of_operands(operator, [self.types.of(left), self.types.of(right)]);
        self.convert_as_cg_does(left, left_type);
        self.convert_as_cg_does(right, right_type);
        self.types
            .converted(left)
            .combined(operator, self.types.converted(right))
    }

    /// Returns the type of an assignment, which is its target's, and converts the value to suit.
    fn assignment(
        &mut self,
        operator: Option<BinaryOperator>,
        target: ExprId,
        value: ExprId,
    ) -> Type {
        let (to, from) = (self.types.of(target), self.types.of(value));
        // `vec3 *= float` and `vec3 *= mat3` are valid as they are, but `vec2 += vec3` and `float += bool` are not.
        let cannot_combine = to.is_scalar_or_vector()
            && from.is_scalar_or_vector()
            && (from.rows > to.rows || from.base == BaseType::Bool);
        if operator.is_none() || cannot_combine {
            self.convert_as_cg_does(value, to);
        }
        to
    }

    /// Returns the type of `base.name`, which is a member of a struct or a block, or a swizzle.
    fn field(&mut self, expr: ExprId, base: ExprId, name: &str) -> Type {
        if let Some(built_in) = name.strip_prefix("gl_") {
            return words::built_in_variable(built_in);
        }

        let owner = self.types.of(base);
        match owner.base {
            BaseType::Struct(id) => {
                let Some(&member) = self.members_by_name.get(&(id, name)) else {
                    return Type::UNKNOWN;
                };
                self.types.members.insert(expr, member);
                self.names.declarator_types[member]
            }
            // The fixed-function state, such as `gl_LightSource[0].diffuse`, has no declared struct.
            BaseType::Unknown if self.is_part_of_built_in(base) => words::state_member(name),
            base if owner.is_scalar_or_vector() && name.len() <= 4 => {
                Type::vector(base, name.len() as u8)
            }
            _ => Type::UNKNOWN,
        }
    }

    /// Whether an expression is a built-in variable such as `gl_Fog`, or an element of one.
    fn is_part_of_built_in(&self, expr: ExprId) -> bool {
        let mut whole = self.tree.unparenthesized(expr);
        if let ExprKind::Index { base, .. } = self.tree[whole].kind {
            whole = self.tree.unparenthesized(base);
        }
        self.names
            .variables
            .get(whole)
            .is_some_and(|&symbol| self.names.symbols[symbol].kind == SymbolKind::BuiltIn)
    }

    /// Resolves a call to a constructor, a user's function or a built-in one, and converts its arguments to suit.
    fn call(&mut self, expr: ExprId, callee: &Name, arguments: &[ExprId]) -> (Callee, Type) {
        if let Some(&ty) = self.names.constructed.get(expr) {
            return (Callee::Constructor, ty);
        }

        if let Some(&prototype) = self.names.subroutine_uniforms.get(&callee.text) {
            return (
                Callee::Subroutine(prototype),
                self.names.return_types[prototype],
            );
        }

        let argument_types: Vec<Type> = arguments
            .iter()
            .map(|&argument| self.types.of(argument))
            .collect();
        let Some(functions) = overloads::resolve(self.tree, self.names, callee, &argument_types)
        else {
            return self.built_in_call(&callee.text, arguments);
        };
        let [function] = functions[..] else {
            return (Callee::User(functions), Type::UNKNOWN);
        };

        for (&argument, parameter) in arguments
            .iter()
            .zip(overloads::parameters(self.tree, self.names, function))
        {
            if !parameter.is_output {
                self.convert_as_cg_does(argument, parameter.ty);
            }
        }
        (Callee::User(functions), self.names.return_types[function])
    }

    /// Resolves a call of a function that the user has not declared. `written` is its name in the source.
    fn built_in_call(&mut self, written: &str, arguments: &[ExprId]) -> (Callee, Type) {
        if let (Some(ty), [_sampler, coordinate, ..]) =
            (conversions::of_texture_coordinate(written), arguments)
        {
            self.convert_as_cg_does(*coordinate, ty);
        }

        let name = self.core_function_name(written);
        let converted = |this: &Self| -> Vec<Type> {
            arguments
                .iter()
                .map(|&argument| this.types.converted(argument))
                .collect()
        };
        let argument_types = converted(self);
        let needed = conversions::of_arguments(&name, &argument_types).unwrap_or_default();
        for ((&argument, from), to) in arguments.iter().zip(argument_types).zip(needed) {
            // NVIDIA accepts a scalar for a vector, as in `pow(color, 2.2)`, in every version of GLSL.
            if from.rows == 1 && to.rows > 1 {
                self.convert(argument, to, ConversionReason::ScalarArgument);
            } else {
                self.convert_as_cg_does(argument, to);
            }
        }

        let ty = built_in_result(&name, &converted(self));
        let is_known = words::built_in_function(&name).is_some()
            || !words::output_arguments(&name).is_empty()
            || matches!(name.as_str(), "ftransform" | "nonuniformEXT");
        (
            if is_known {
                Callee::BuiltIn(name)
            } else {
                Callee::Unknown
            },
            ty,
        )
    }

    /// Returns the core GLSL name for a legacy texture function or a Cg function. Other names are unchanged.
    fn core_function_name(&self, written: &str) -> String {
        let of_cg = match written {
            _ if !self.dialect.has_cg_conversions() => None,
            "saturate" => Some("clamp"),
            _ => words::from_cg(written),
        };
        words::modern_lookup(written).unwrap_or_else(|| of_cg.unwrap_or(written).to_owned())
    }

    /// Converts a condition, initialiser or return value to the type that its statement needs.
    fn convert_for_role(&mut self, expr: ExprId) {
        match self.tree[expr].role {
            ExprRole::Condition => self.convert_to_condition(expr),
            ExprRole::InitializerOf(declarator) => {
                self.convert_as_cg_does(expr, self.names.declarator_types[declarator])
            }
            ExprRole::Returned => {
                let Some(function) = self.tree.function_of(expr) else {
                    return;
                };
                let (from, to) = (self.types.of(expr), self.names.return_types[function]);
                // `return 1;` from a `float` function is valid only from GLSL 4.20, or with its 420pack extension.
                if from != to && from.converts_to(to) && !self.dialect.has_420_syntax {
                    self.convert(expr, to, ConversionReason::Return);
                }
                self.convert_as_cg_does(expr, to);
            }
            _ => {}
        }
    }

    /// Converts a number that is used as a condition to `bool`.
    fn convert_to_condition(&mut self, expr: ExprId) {
        if self.types.of(expr).is_scalar() {
            self.convert_as_cg_does(expr, Type::BOOL);
        }
    }

    /// Records a conversion that Cg's rules allow and GLSL's do not, if the shader is old enough to rely on them.
    fn convert_as_cg_does(&mut self, expr: ExprId, to: Type) {
        if self.dialect.has_cg_conversions()
            && conversions::needs_constructor(self.types.converted(expr), to)
        {
            self.convert(expr, to, ConversionReason::Cg);
        }
    }

    /// Records a conversion, unless the statement has a syntax error and so may have been misread.
    fn convert(&mut self, expr: ExprId, to: Type, reason: ConversionReason) {
        if self.tree.is_malformed(expr) {
            return;
        }
        let from = self.types.converted(expr);
        self.types
            .conversions
            .entry(expr)
            .or_default()
            .push(Conversion { from, to, reason });
    }
}

/// Returns the type that both branches of `?:` convert to.
fn common_type(one: Type, other: Type) -> Type {
    if one.converts_to(other) {
        other
    } else if other.converts_to(one) {
        one
    } else {
        Type::UNKNOWN
    }
}

/// Returns the result type of a built-in function, or `Type::UNKNOWN`.
fn built_in_result(name: &str, arguments: &[Type]) -> Type {
    let first = arguments.first().copied().unwrap_or(Type::UNKNOWN);
    match name {
        "ftransform" => return Type::VEC4,
        "nonuniformEXT" => return first,
        "inverse" | "transpose" if first.is_numeric() && first.columns > 1 => {
            return Type {
                rows: first.columns,
                columns: first.rows,
                ..first
            };
        }
        _ => {}
    }

    let are_scalars_or_vectors =
        !arguments.is_empty() && arguments.iter().all(|ty| ty.is_scalar_or_vector());
    let rows = arguments.iter().map(|ty| ty.rows).max().unwrap_or(1);
    // `BaseType` is ordered as implicit conversions go: int, uint, float, double.
    let widest_base = arguments
        .iter()
        .map(|ty| ty.base)
        .max()
        .unwrap_or(BaseType::Unknown);
    match words::built_in_function(name) {
        Some(Returns::Floats) if are_scalars_or_vectors => {
            Type::vector(widest_base.max(BaseType::Float), rows)
        }
        Some(Returns::SameAsArguments) if are_scalars_or_vectors => Type::vector(widest_base, rows),
        Some(Returns::Bools) if are_scalars_or_vectors => Type::vector(BaseType::Bool, rows),
        // The table gives the `float` overload, so with doubles, as in `length(dvec3)`, the type is left unknown.
        Some(Returns::Fixed(ty)) if widest_base != BaseType::Double => ty,
        // `BaseType::Sampler` is only for samplers whose texels are four floats.
        Some(Returns::Texel) if first.base == BaseType::Sampler => Type::VEC4,
        _ => Type::UNKNOWN,
    }
}
