//! Builds the GLSL fragments that write records.
//!
//! A *recording copy* is a variant of the user's shader that logs values as it runs. Each *record* holds the number of
//! a *site*, which is a place in the code, and the value there. The copy declares these functions, in which `$` stands
//! for tesslab's reserved prefix:
//!
//! - `$put(uvec4)` appends to the record;
//! - `$keepIf(bool)` ends the recording if its argument is true, and otherwise discards what was appended;
//! - `$watch(value)` receives the watched expression.
//!
//! Each call is joined to the user's expression with the comma operator, so that nothing is evaluated twice or out of
//! order.

use super::emitter::Emitter;
use crate::analysis::accesses::{Access, Assignment, AssignmentKind, StepKind};
use crate::syntax::{ExprId, ExprRole};
use crate::types::{BaseType, Type};

/// Returns a GLSL `uint` expression for each 32-bit word of a scalar, vector or matrix.
pub fn words_of(value: &str, ty: Type) -> Vec<String> {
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

/// Returns a GLSL expression that appends one record: the site number and then `rest`, padded to whole `uvec4`s.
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

/// Returns a GLSL condition that is true if any of `words`, the bit patterns of floats, is NaN or infinite.
/// Those are the floats with all 8 exponent bits set.
pub fn non_finite(words: &[String]) -> String {
    let tests: Vec<String> = words
        .iter()
        .map(|word| format!("({word} & 0x7f800000u) == 0x7f800000u"))
        .collect();
    tests.join(" || ")
}

/// Saves an operand's value so that it can be reused without evaluating it again. Returns code that reads the value as
/// type `ty`.
pub fn save_value(emitter: &mut Emitter<'_>, operand: ExprId, ty: Type) -> String {
    let module = emitter.module;
    // A control shader's outputs may be indexed only by `gl_InvocationID` itself, not by a copy.
    if ty == Type::INT && module.is_value_of(operand, "gl_InvocationID") {
        return "gl_InvocationID".into();
    }

    if module.types.is_constant(operand) {
        // A constant can simply be repeated. It may need a constructor, since old shaders can give a scalar where a
        // vector is needed.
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
pub struct ReadBack {
    pub code: String,
    /// Code that reads each index used in `code`.
    pub indices: Vec<String>,
}

/// Returns code that reads back the target of a write, without any swizzle. Also edits the target to save its indices
/// in temporaries, so that reading back `a[i++]` does not increment `i` again.
pub fn prepare_read_back(emitter: &mut Emitter<'_>, target: &Access) -> ReadBack {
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
                let saved = save_value(emitter, *index, Type::INT);
                code += &format!(
                    "[{saved}{}",
                    emitter.token_text(module.tree[step.expr].tokens.last())
                );
                indices.push(saved);
            }
        }
    }

    // Some drivers return the wrong value when a tessellation level is read at a non-constant index.
    if let (Some(count), [index]) = (
        crate::words::built_in_elements(&module.names.symbols[target.symbol].name),
        &indices[..],
    ) {
        let levels: Vec<String> = (0..count)
            .map(|level| format!("{variable}[{level}]"))
            .collect();
        code = format!("vec{count}({})[{index}]", levels.join(", "));
    }
    ReadBack { code, indices }
}

/// Makes `code` run after an assignment or a call, while preserving that expression's value.
pub fn run_after(emitter: &mut Emitter<'_>, assignment: &Assignment, code: &str, part: &ReadBack) {
    let expr = assignment.expr;
    let is_used = emitter.module.tree[expr].role != ExprRole::Discarded;
    match if is_used {
        type_name_of(emitter, expr)
    } else {
        None
    } {
        Some(ty) => {
            let result = emitter.temporary(&ty, expr);
            emitter.wrap(
                expr,
                format!("({result} = ("),
                format!("), {code}, {result})"),
            );
        }
        // With no temporary, an assignment's value is read back from its target.
        None if matches!(assignment.kind, AssignmentKind::Operator(_)) => {
            emitter.wrap(expr, "(", format!(", {code}, {})", part.code))
        }
        None => emitter.wrap(expr, "(", format!(", {code})")),
    }
}

/// Returns the type of a temporary that can hold an expression's value, or `None` if it is `void` or unknown.
pub fn type_name_of(emitter: &Emitter<'_>, expr: ExprId) -> Option<String> {
    let module = emitter.module;
    let ty = module.types.converted(expr);
    if ty.base == BaseType::Void {
        return None;
    }
    if ty.is_numeric() {
        return Some(ty.name());
    }

    let function = module.types.signature(expr)?;
    Some(emitter.text(module.tree[function].returns.tokens))
}
