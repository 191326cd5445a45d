//! Inserts the code with which a shader records the values at its sites as it runs.
//!
//! A *site* is a numbered place whose value is wanted: an input, an assignment, an operation or a guard against
//! undefined behaviour. A *recording* says which sites a copy of the shader has. At each, the copy appends a *record*:
//! the site's number, any array indices, and the value as 32-bit words. A value is split into *leaves*, which are its
//! scalars, vectors and matrices.
//!
//! Recording code is joined to the user's expression with the comma operator, so `x = f()` becomes roughly
//! `(x = f(), $put(site, x), x)`. `$` stands for tesslab's reserved prefix.

use super::emitter::{Emitter, Wrap};
use super::guards;
use super::records::{assigned_part, keep_value, non_finite, put, run_after, words};
use crate::analysis::Module;
use crate::analysis::accesses::{Assignment, AssignmentKind};
use crate::instrument::watch::{InsertionPoint, Watch};
use crate::instrument::{self, Recording, Site, SiteKind, SiteSource, UNDEFINED};
use crate::syntax::{DeclaratorId, ExprId, Keyword, LoopCondition, StmtId, StmtKind, StmtRole};
use crate::types::{BaseType, Type};

/// Inserts the code for every site of the requested recording, if there is one, and for any watch expression.
pub fn record_sites(emitter: &mut Emitter<'_>) {
    let Some(recording) = emitter.additions.recording else {
        return;
    };
    make_buffers_readable(emitter);

    let sites = instrument::sites(emitter.shader, recording);
    let mut at_start = String::new();
    for (number, site) in sites.iter().enumerate() {
        match site.source {
            SiteSource::AtStart(ref code) => {
                at_start += &format!(
                    "{};\n",
                    put(number, value_words(site, &with_offset(emitter, code)))
                )
            }
            SiteSource::Assignment(assignment) => {
                record_assignment(emitter, number, site, &emitter.module.accesses[assignment])
            }
            SiteSource::Operation(expr) => record_operation(emitter, number, site, expr, recording),
            // `guards::add` handles these together, below.
            SiteSource::Guard(_) => {}
        }
    }
    emitter.define_later("$recordInputs", &at_start);

    if let Recording::FirstFault { .. } = recording {
        guards::add(emitter, &sites);
    }
    match &emitter.additions.watch {
        Some(Watch::Expression {
            insertion_point,
            code,
        }) => insert_watch(emitter, *insertion_point, code),
        Some(Watch::Reads(reads)) => {
            for (read, condition) in reads {
                emitter.wrap(*read, format!("($watch({condition}), "), ")");
            }
        }
        None => {}
    }
}

/// Returns a GLSL expression for each 32-bit word of the site's value, which the expression `value` reads.
fn value_words(site: &Site, value: &str) -> Vec<String> {
    site.leaves
        .iter()
        .flat_map(|leaf| words(&format!("{value}{}", leaf.emitted), leaf.ty))
        .collect()
}

/// Returns the code that has replaced the shader's uses of `name`. For a built-in instance or primitive ID, this
/// includes the offset of a split draw.
fn with_offset(emitter: &Emitter<'_>, name: &str) -> String {
    emitter
        .module
        .mentions_of(name)
        .first()
        .map_or(name, |&token| emitter.token_text(token))
        .to_owned()
}

/// Removes `writeonly` from buffers, because recording reads stored values back. Images keep the qualifier, since they
/// may require it.
fn make_buffers_readable(emitter: &mut Emitter<'_>) {
    for declaration in emitter.module.tree.declarations.values() {
        let is_image = declaration
            .ty
            .name()
            .is_some_and(|name| crate::words::is_image_type(&name.text));
        if !is_image && let Some(keyword) = declaration.qualifiers.token_of(Keyword::WriteOnly) {
            emitter.edits.remove(keyword);
        }
    }
}

/// Records an assignment's indices and new value, usually by reading the target back afterwards.
fn record_assignment(
    emitter: &mut Emitter<'_>,
    number: usize,
    site: &Site,
    assignment: &Assignment,
) {
    let module = emitter.module;
    let target = match assignment.kind {
        AssignmentKind::Operator(target) | AssignmentKind::Argument(target) => {
            &module.accesses[target]
        }
        // No code can follow a variable that is declared in a loop's condition.
        AssignmentKind::Initializer(_)
            if is_loop_condition(module, module.tree[assignment.expr].stmt) =>
        {
            return record_value_of(emitter, number, site, assignment.expr, Vec::new());
        }
        AssignmentKind::Initializer(declarator) => {
            return record_initializer(emitter, number, site, declarator, assignment);
        }
    };

    let part = assigned_part(emitter, target);
    let mut record: Vec<String> = part
        .indices
        .iter()
        .map(|index| format!("uint({index})"))
        .collect();
    // Reading a shared output back could return another invocation's value.
    if matches!(site.kind, SiteKind::SharedWrite { .. }) {
        return record_value_of(emitter, number, site, assignment.expr, record);
    }

    record.extend(value_words(site, &part.code));
    run_after(emitter, assignment, &put(number, record), &part);
}

fn is_loop_condition(module: &Module, stmt: StmtId) -> bool {
    let Some(StmtKind::Loop(repeated)) = module.tree[stmt]
        .parent
        .map(|parent| &module.tree[parent].kind)
    else {
        return false;
    };
    matches!(repeated.condition, Some(LoopCondition::Declaration(condition)) if condition == stmt)
}

/// Records an expression's own value, after the words in `record`.
fn record_value_of(
    emitter: &mut Emitter<'_>,
    number: usize,
    site: &Site,
    expr: ExprId,
    mut record: Vec<String>,
) {
    let ty = site.leaves.first().map_or(Type::BOOL, |leaf| leaf.ty);
    let kept = emitter.temporary(&ty.name(), expr);
    record.extend(value_words(site, &kept));
    emitter.wrap(
        expr,
        format!("({kept} = ("),
        format!("), {}, {kept})", put(number, record)),
    );
}

/// Records the value of an initialiser. No statement can be inserted between declarators or in a `for` header, so the
/// declaration gets an extra variable whose initialiser does the recording.
fn record_initializer(
    emitter: &mut Emitter<'_>,
    number: usize,
    site: &Site,
    id: DeclaratorId,
    assignment: &Assignment,
) {
    let tree = &emitter.module.tree;
    let declarator = &tree[id];
    let declaration = &tree[declarator.declaration];
    let variable = emitter.shader.emitted_name(assignment.symbol);
    let record = put(number, value_words(site, variable));

    // The extra initialiser is not constant, so it cannot be part of a `const` declaration. A statement after the
    // declaration records the value instead or, in a `for` header, the `const` is dropped.
    if let Some(keyword) = declaration.qualifiers.token_of(Keyword::Const) {
        if tree[tree[assignment.expr].stmt].role != StmtRole::LoopHeader {
            return emitter
                .edits
                .append(declaration.tokens.last(), &format!(" {record};"));
        }
        emitter.edits.replace(keyword, "");
    }

    // The extra variable has the declaration's type without the brackets: in `float a[2] = …` it needs `a[0]`.
    let value_of_its_type = format!("{variable}{}", "[0]".repeat(declarator.dimensions.len()));
    emitter.edits.prepend(
        declarator.end,
        &format!(", $after{number} = ({record}, {value_of_its_type})"),
    );
}

/// Records an operation's operands and result, and keeps the record only if the result is undefined or not finite.
fn record_operation(
    emitter: &mut Emitter<'_>,
    number: usize,
    site: &Site,
    expr: ExprId,
    recording: Recording,
) {
    let module = emitter.module;
    let keep_operand = |operand: ExprId| {
        let ty = module.types.converted(operand);
        (keep_value(emitter, operand, ty), ty)
    };
    let operands: Vec<(String, Type)> = module.tree[expr]
        .kind
        .operands()
        .into_iter()
        .map(keep_operand)
        .collect();

    let ty = module.types.converted(expr);
    let result = emitter.temporary(&ty.name(), expr);
    let result_words = words(&result, ty);
    // A search for undefined behaviour tests the arguments, since a driver may return a finite value for `sqrt(-1.0)`.
    // Otherwise the result is tested for NaN or infinity.
    let went_wrong = match UNDEFINED
        .iter()
        .find(|(function, _)| *function == site.name[0])
    {
        Some((_, test)) if matches!(recording, Recording::FirstFault { .. }) => {
            for_any_component(test, &operands)
        }
        _ if ty.base == BaseType::Double => {
            // A double is NaN or infinite if all 11 exponent bits, which are in its second word, are set.
            let high_words = result_words.iter().skip(1).step_by(2);
            high_words
                .map(|word| format!("({word} & 0x7ff00000u) == 0x7ff00000u"))
                .collect::<Vec<_>>()
                .join(" || ")
        }
        _ => non_finite(&result_words),
    };

    let operand_words = operands.iter().flat_map(|(code, ty)| words(code, *ty));
    let record = put(number, operand_words.chain(result_words));
    emitter.wrap(
        expr,
        format!("({result} = ("),
        format!("), {record}, $keepIf({went_wrong}), {result})"),
    );
}

/// Returns a GLSL condition that is true if `test` holds for any component. In `test`, `A` and `B` stand for a
/// component of the first and the second operand.
fn for_any_component(test: &str, operands: &[(String, Type)]) -> String {
    let in_row = |row: u8| -> String {
        let component = |letter: char| {
            let (code, ty) = operands.get("AB".find(letter)?)?;
            Some(if ty.rows > 1 {
                format!("{code}[{row}]")
            } else {
                code.clone()
            })
        };
        test.chars()
            .map(|letter| component(letter).unwrap_or(letter.to_string()))
            .collect()
    };
    let rows = operands.first().map_or(1, |(_, ty)| ty.rows);
    (0..rows).map(in_row).collect::<Vec<_>>().join(" || ")
}

/// Inserts a statement that passes the user's watch expression to `$watch`. The body of a branch or a loop gets braces,
/// so that the new statement stays inside it.
fn insert_watch(emitter: &mut Emitter<'_>, insertion_point: InsertionPoint, code: &[String]) {
    let code: Vec<String> = code
        .iter()
        .map(|token| with_offset(emitter, token))
        .collect();
    let call = format!(" $watch(({})); ", code.join(" "));
    let (before, after) = if insertion_point.is_before {
        (call, String::new())
    } else {
        (String::new(), call)
    };

    match insertion_point.braced {
        Some(stmt) => emitter.wraps.push(Wrap {
            tokens: emitter.module.tree[stmt].tokens,
            before: format!("{{{before}"),
            after: format!("{after}}}"),
        }),
        None => emitter.statement_wraps.push(Wrap {
            tokens: insertion_point.token.into(),
            before,
            after,
        }),
    }
}
