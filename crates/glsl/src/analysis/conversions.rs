//! The implicit conversions that NVIDIA's compiler allows in old shaders, but GLSL does not. They come from NVIDIA's Cg
//! language: for example, `vec3 c = texture2D(…);` drops the fourth component.
//!
//! These functions only compute the type that each operand needs. Type inference records that as a [`Conversion`], and
//! a repair later inserts the constructor.

use crate::operators::BinaryOperator;
use crate::types::{BaseType, Type};
use crate::words;

/// A constructor that must be wrapped around an expression for every driver to accept it.
#[derive(Clone, Copy)]
pub struct Conversion {
    pub from: Type,
    pub to: Type,
    pub reason: ConversionReason,
}

#[derive(Clone, Copy, PartialEq)]
pub enum ConversionReason {
    /// The value is used as another type, in a dialect with Cg's conversion rules (GLSL 1.20 and earlier).
    Cg,
    /// The value is returned from a function of another type. That conversion is implicit only from GLSL 4.20 on.
    Return,
    /// The value is a scalar argument of a built-in function that needs a vector in that position.
    ScalarArgument,
    /// The value is a scalar that `==` or `!=` compares with a vector.
    ScalarComparison,
}

/// Whether `from` has no implicit conversion to `to`, but a constructor can convert it by dropping components,
/// replicating a scalar or changing the base type.
pub fn needs_constructor(from: Type, to: Type) -> bool {
    let can_construct = if from.is_scalar_or_vector() && to.is_scalar_or_vector() {
        from.rows >= to.rows || from.rows == 1
    } else {
        from.is_numeric() && to.is_numeric() && to.columns > 1 && from.columns > to.columns
    };
    can_construct && !from.converts_to(to)
}

/// Returns the number of components of the shortest vector in `types`, or `None` if all are scalars.
fn shortest_vector(types: &[Type]) -> Option<u8> {
    types
        .iter()
        .map(|ty| ty.rows)
        .filter(|&rows| rows > 1)
        .min()
}

/// Returns the operand types that a binary operator needs. The longer of two vectors is truncated, and `bool`s are
/// converted to or from numbers.
pub fn of_operands(operator: BinaryOperator, operands: [Type; 2]) -> [Type; 2] {
    if !operands.iter().all(|ty| ty.is_scalar_or_vector()) {
        return operands;
    }
    let shortest = shortest_vector(&operands).unwrap_or(1);
    let widest_base = operands[0].base.max(operands[1].base);

    operands.map(|ty| {
        let base = match ty.base {
            _ if operator.is_logical() => BaseType::Bool,
            BaseType::Bool => widest_base,
            own => own,
        };
        // Arithmetic operators can mix a scalar with a vector, but `==` and `!=` cannot.
        let rows = if operator.is_equality() {
            shortest
        } else {
            ty.rows.min(shortest)
        };
        Type::vector(base, rows)
    })
}

/// Returns the argument types that a component-wise built-in function needs. Vectors are truncated to the shortest, and
/// scalars are widened unless the function has an overload that takes them.
pub fn of_arguments(function: &str, arguments: &[Type]) -> Option<Vec<Type>> {
    let may_be_scalars = words::scalar_arguments(function)?;
    if !arguments.iter().all(|ty| ty.is_scalar_or_vector()) {
        return None;
    }
    let rows = shortest_vector(arguments)?;
    let widest_base = arguments.iter().map(|ty| ty.base).max()?;
    let scalars = (0..arguments.len()).filter(|&index| arguments[index].rows == 1);
    let has_such_overload = scalars.eq(may_be_scalars.iter().copied());

    let needed = |(index, &ty): (usize, &Type)| {
        // The third argument of `refract` is a scalar in every overload.
        let is_index_of_refraction = function == "refract" && index == 2;
        if ty.rows > 1 {
            Type::vector(ty.base, rows)
        } else if has_such_overload || is_index_of_refraction {
            ty
        } else {
            Type::vector(widest_base, rows)
        }
    };
    Some(arguments.iter().enumerate().map(needed).collect())
}

/// Returns the coordinate type of a legacy texture function such as `texture2D`.
pub fn of_texture_coordinate(function: &str) -> Option<Type> {
    let rows = match function {
        "texture1D" => 1,
        "texture2D" => 2,
        "texture3D" | "textureCube" => 3,
        _ => return None,
    };
    Some(Type::vector(BaseType::Float, rows))
}
