//! The pieces of code that records are made of.
//!
//! A copy that records declares these functions:
//!
//! - `$put(uvec4)` appends to the record;
//! - `$keepIf(bool)` ends the recording if it is given true, and otherwise forgets what was put;
//! - `$watch(value)` takes the watched expression.
//!
//! Each call is joined to the user's expression with the comma operator, so that nothing runs twice
//! or in another order.

use super::emitter::Emitter;
use crate::analysis::accesses::{Access, Assignment, AssignmentKind, StepKind};
use crate::syntax::{ExprId, ExprRole};
use crate::types::{BaseType, Type};

/// Code for each 32-bit word of a number, vector or matrix.
pub fn words(value: &str, ty: Type) -> Vec<String> {
    let mut words = Vec::new();
    for column in 0..ty.columns {
        for row in 0..ty.rows {
            let number = match (ty.columns, ty.rows) {
                (1, 1) => value.to_owned(),
                (1, _) => format!("{value}[{row}]"),
                _ => format!("{value}[{column}][{row}]"),
            };
            match ty.base {
                BaseType::Float => words.push(format!("floatBitsToUint({number})")),
                BaseType::Double => words
                    .extend(["x", "y"].map(|half| format!("unpackDouble2x32({number}).{half}"))),
                _ => words.push(format!("uint({number})")),
            }
        }
    }
    words
}

/// An expression that appends one record.
pub fn put(site: usize, rest: impl IntoIterator<Item = String>) -> String {
    let mut words = vec![format!("{site}u")];
    words.extend(rest);
    words.resize(words.len().next_multiple_of(4), "0u".into());

    let calls: Vec<String> = words
        .chunks(4)
        .map(|slot| format!("$put(uvec4({}))", slot.join(", ")))
        .collect();
    calls.join(", ")
}

/// A test of whether any of some floats, given as their bits, is NaN or infinite.
pub fn non_finite(words: &[String]) -> String {
    let tests: Vec<String> = words
        .iter()
        .map(|word| format!("({word} & 0x7f800000u) == 0x7f800000u"))
        .collect();
    tests.join(" || ")
}

/// Makes an operand's value available again after it has been evaluated once, and returns code that
/// reads it as type `ty`.
pub fn keep_value(emitter: &mut Emitter<'_>, operand: ExprId, ty: Type) -> String {
    let module = emitter.module;
    // A control shader's outputs accept no other index than this very name.
    if ty == Type::INT && module.is_value_of(operand, "gl_InvocationID") {
        return "gl_InvocationID".into();
    }

    if module.types.is_constant(operand) {
        // A lax dialect may give one number for a vector.
        let constructor = if ty.rows > 1 {
            ty.name()
        } else {
            String::new()
        };
        return format!(
            "{constructor}({})",
            emitter.text(module.tree[operand].tokens)
        );
    }

    let name = emitter.temporary(&ty.name(), operand);
    emitter.wrap(operand, format!("({name} = {}(", ty.name()), "))");
    name
}

/// Code that reads the part of a variable that was just assigned to.
pub struct AssignedPart {
    pub code: String,
    /// Code for each of its indices.
    pub indices: Vec<String>,
}

pub fn assigned_part(emitter: &mut Emitter<'_>, target: &Access) -> AssignedPart {
    let module = emitter.module;
    let variable = emitter.token_text(target.name.token).to_owned();
    let mut code = variable.clone();
    let mut indices = Vec::new();

    for step in target.part() {
        match &step.kind {
            StepKind::Member(name) | StepKind::Swizzle(name) => {
                code += &emitter.text(name.token.previous().through(name.token))
            }
            StepKind::Index(index) => {
                let kept = keep_value(emitter, *index, Type::INT);
                code += &format!(
                    "[{kept}{}",
                    emitter.token_text(module.tree[step.expr].tokens.last())
                );
                indices.push(kept);
            }
        }
    }

    // Some drivers lose a tessellation level that is read at an index that is not constant.
    if let (Some(count), [index]) = (
        crate::words::built_in_elements(&module.names.symbols[target.symbol].name),
        &indices[..],
    ) {
        let levels: Vec<String> = (0..count)
            .map(|level| format!("{variable}[{level}]"))
            .collect();
        code = format!("vec{count}({})[{index}]", levels.join(", "));
    }
    AssignedPart { code, indices }
}

/// Has `code` follow an assignment or a call, whose own value is kept.
pub fn run_after(
    emitter: &mut Emitter<'_>,
    assignment: &Assignment,
    code: &str,
    part: &AssignedPart,
) {
    let expr = assignment.expr;
    match type_to_keep(emitter, expr) {
        Some(ty) => {
            let result = emitter.temporary(&ty, expr);
            emitter.wrap(
                expr,
                format!("({result} = ("),
                format!("), {code}, {result})"),
            );
        }
        None if matches!(assignment.kind, AssignmentKind::Operator(_)) => {
            emitter.wrap(expr, "(", format!(", {code}, {})", part.code))
        }
        None => emitter.wrap(expr, "(", format!(", {code})")),
    }
}

/// The type of a variable that can hold an expression's value, if the value is needed.
fn type_to_keep(emitter: &Emitter<'_>, expr: ExprId) -> Option<String> {
    let module = emitter.module;
    let ty = module.types.converted(expr);
    if module.tree[expr].role == ExprRole::Discarded || ty.base == BaseType::Void {
        return None;
    }
    if ty.is_numeric() {
        return Some(ty.name());
    }

    let &[function] = module.types.functions_called(expr) else {
        return None;
    };
    Some(emitter.text(module.tree[function].returns.tokens))
}
