//! Inserts the code with which a shader records the values at its sites as it runs.
//!
//! A *site* is a numbered place whose value is wanted: an input, an assignment, an operation or a guard against
//! undefined behaviour. A *recording* says which sites a copy of the shader has. At each, the copy appends a *record*:
//! the site's number, any array indices, and the value as 32-bit words. A value is split into *leaves*, which are its
//! scalars, vectors and matrices.
//!
//! Recording code is joined to the user's expression with the comma operator, so `x = f()` becomes roughly
//! `(x = f(), $put(site, x), x)`. `$` stands for tesslab's reserved prefix. The caller declares the GLSL functions:
//! `$put` appends a record, and `$keepIf` takes the last one back unless its argument is true.
//!
//! A *watch* is one more value that the caller wants to see, which is passed to its function `$watch`. It is either an
//! expression of the user's, evaluated after a given line, or a condition that is evaluated before each read of a
//! uniform, to learn whether the read really happens.

use gl_types::Stage;

use super::emitter::{Emitter, Wrap};
use super::guards;
use super::records::{
    non_finite, prepare_read_back, put, run_after, save_value, type_name_of, words_of,
};
use crate::analysis::Module;
use crate::analysis::accesses::{Access, Assignment, AssignmentKind};
use crate::analysis::qualifiers::Storage;
use crate::instrument::watch::{InsertionPoint, Watch};
use crate::instrument::{self, Recording, Site, SiteKind, SiteSource, UNDEFINED};
use crate::syntax::{
    DeclaratorId, ExprId, ExprKind, Keyword, LoopCondition, StmtId, StmtKind, StmtRole,
};
use crate::types::{BaseType, Type};

/// Inserts the code for every site of the requested recording, and for the watch. With no recording it does nothing, so
/// a watch needs at least `Recording::Nothing`.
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
                    put(number, value_words(site, &emitted_spelling(emitter, code)))
                )
            }
            SiteSource::Assignment(assignment) => {
                record_assignment(emitter, number, site, &emitter.module.accesses[assignment])
            }
            SiteSource::Operation(expr) => record_operation(emitter, number, site, expr, recording),
            SiteSource::GlobalInitializer(value) => {
                record_value_of(emitter, number, site, value, Vec::new())
            }
            SiteSource::Entry(function) => {
                if let Some(body) = emitter.module.body_of(function) {
                    emitter.edits.append(
                        body.start,
                        &format!(" {};", put(number, value_words(site, ""))),
                    );
                }
            }
            SiteSource::Call(call) => record_call(emitter, number, site, call),
            // `guards::add` handles these together, below.
            SiteSource::Guard(_) => {}
        }
    }
    emitter.define_function("$recordInputs", &at_start);

    if let Recording::FirstFault { .. } = recording {
        guards::add(emitter, &sites);
    }
    match &emitter.additions.watch {
        Some(Watch::Expression {
            insertion_point,
            code,
        }) => insert_watch(emitter, *insertion_point, code),
        // `lamps[i].power` becomes `($watch(condition), lamps[i].power)`. The condition tests the index.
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
        .flat_map(|leaf| words_of(&format!("{value}{}", leaf.emitted_path), leaf.ty))
        .collect()
}

/// Returns the code that stands for `name` in the emitted shader. For most names that is the name itself. But one draw
/// may be sent as several OpenGL calls, so `gl_InstanceID` and `gl_PrimitiveID` have an offset added.
fn emitted_spelling(emitter: &Emitter<'_>, name: &str) -> String {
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

/// Records an assignment's indices and new value, usually by reading the target back afterwards. Indices are saved in
/// temporaries first, so that their side effects happen once:
///
/// - `a[i++] = x` becomes `(a[$t = i++] = x, $put(site, $t, a[$t]), a[$t])`;
/// - `set(a[i])`, with an `out` parameter, becomes `(set(a[$t = i]), $put(site, $t, a[$t]))`.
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

    // This edits the target so that it saves its indices. `read_back.code` is then `a[$t]`.
    let read_back = prepare_read_back(emitter, target);
    let index_words: Vec<String> = read_back
        .indices
        .iter()
        .map(|index| format!("uint({index})"))
        .collect();
    if let Some(value) = value_for_control_output(module, site, assignment, target) {
        let saved = save_value(emitter, value, site.leaves[0].ty);
        let put_record = put(number, [index_words, value_words(site, &saved)].concat());
        return emitter.wrap(assignment.expr, "(", format!(", {put_record}, {saved})"));
    }
    // Reading a shared output back could return another invocation's value.
    if matches!(site.kind, SiteKind::SharedWrite { .. }) {
        return record_value_of(emitter, number, site, assignment.expr, index_words);
    }

    let put_record = put(
        number,
        [index_words, value_words(site, &read_back.code)].concat(),
    );
    run_after(emitter, assignment, &put_record, &read_back);
}

/// Returns the `x` of `output = x` in a control shader, if `x` is all that the site records.
///
/// That value is recorded on its way to the output. A GPU runs a patch's invocations together, so the output may hold
/// another invocation's value as soon as it is written, and NVIDIA's compiler reads it even for the assignment's own value.
fn value_for_control_output(
    module: &Module,
    site: &Site,
    assignment: &Assignment,
    target: &Access,
) -> Option<ExprId> {
    let (
        ExprKind::Assign {
            operator: None,
            value,
            ..
        },
        [leaf],
    ) = (&module.tree[assignment.expr].kind, &site.leaves[..])
    else {
        return None;
    };
    let is_output = module.is_built_in(target.symbol)
        || module
            .globals
            .of_symbol(target.symbol)
            .is_some_and(|global| {
                module.globals.variables[global].qualifiers.storage == Storage::Out
            });
    let is_whole_value = leaf.path.is_empty()
        && leaf.ty == module.types.of(target.expr())
        && (target.part_expr() == target.expr()
            || matches!(site.kind, SiteKind::SharedWrite { .. }));
    (module.dialect.stage == Stage::Control && is_output && is_whole_value).then_some(*value)
}

/// Records the end of a call, with its result: `f(x)` becomes `($t = (f(x)), $put(site, $t), $t)`.
fn record_call(emitter: &mut Emitter<'_>, number: usize, site: &Site, call: ExprId) {
    let Some(ty) = type_name_of(emitter, call) else {
        return emitter.wrap(call, "(", format!(", {})", put(number, [])));
    };
    let result = emitter.temporary(&ty, call);
    let put_record = put(number, value_words(site, &result));
    emitter.wrap(
        call,
        format!("({result} = ("),
        format!("), {put_record}, {result})"),
    );
}

fn is_loop_condition(module: &Module, stmt: StmtId) -> bool {
    let Some(StmtKind::Loop(looping)) = module.tree[stmt]
        .parent
        .map(|parent| &module.tree[parent].kind)
    else {
        return false;
    };
    matches!(looping.condition, Some(LoopCondition::Declaration(condition)) if condition == stmt)
}

/// Records an expression's own value, after `index_words`: `e` becomes `($t = (e), $put(site, $t), $t)`.
fn record_value_of(
    emitter: &mut Emitter<'_>,
    number: usize,
    site: &Site,
    expr: ExprId,
    index_words: Vec<String>,
) {
    // A value here is one scalar or vector. If its type is not known it has no leaf, and is a loop's condition.
    let ty = site.leaves.first().map_or(Type::BOOL, |leaf| leaf.ty);
    let saved = emitter.temporary(&ty.name(), expr);
    let put_record = put(number, [index_words, value_words(site, &saved)].concat());
    emitter.wrap(
        expr,
        format!("({saved} = ("),
        format!("), {put_record}, {saved})"),
    );
}

/// Records the value of an initialiser. No statement can be inserted between declarators or in a `for` header, so the
/// declaration gets an extra variable whose initialiser does the recording: `float a = f(), $after = ($put(site, a), a)`.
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
    let put_record = put(number, value_words(site, variable));

    // The extra initialiser is not constant, so it cannot be part of a `const` declaration. A statement after the
    // declaration records the value instead or, in a `for` header, the `const` is dropped.
    if let Some(keyword) = declaration.qualifiers.token_of(Keyword::Const) {
        if tree[tree[assignment.expr].stmt].role != StmtRole::LoopHeader {
            return emitter
                .edits
                .append(declaration.tokens.last(), &format!(" {put_record};"));
        }
        emitter.edits.replace(keyword, "");
    }

    // The extra variable has the declaration's type without the brackets: in `float a[2] = …` it needs `a[0]`.
    let value_of_its_type = format!("{variable}{}", "[0]".repeat(declarator.dimensions.len()));
    emitter.edits.prepend(
        declarator.end,
        &format!(", $after{number} = ({put_record}, {value_of_its_type})"),
    );
}

/// Records an operation's operands and result, and keeps the record only if the result is undefined or not finite:
/// `sqrt(x)` becomes `($r = sqrt($t = x), $put(site, $t, $r), $keepIf($t < 0.0), $r)`.
fn record_operation(
    emitter: &mut Emitter<'_>,
    number: usize,
    site: &Site,
    expr: ExprId,
    recording: Recording,
) {
    let module = emitter.module;
    let save_operand = |operand: ExprId| {
        let ty = module.types.converted(operand);
        (save_value(emitter, operand, ty), ty)
    };
    let operands: Vec<(String, Type)> = module.tree[expr]
        .kind
        .operands()
        .into_iter()
        .map(save_operand)
        .collect();

    let ty = module.types.converted(expr);
    let result = emitter.temporary(&ty.name(), expr);
    let result_words = words_of(&result, ty);
    // A search for undefined behaviour tests the arguments, since a driver may return a finite value for `sqrt(-1.0)`.
    // Otherwise the result is tested for NaN or infinity.
    let operation_name = &site.name[0];
    let went_wrong = match UNDEFINED
        .iter()
        .find(|(function, _)| function == operation_name)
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

    let operand_words = operands.iter().flat_map(|(code, ty)| words_of(code, *ty));
    let put_record = put(number, operand_words.chain(result_words));
    emitter.wrap(
        expr,
        format!("({result} = ("),
        format!("), {put_record}, $keepIf({went_wrong}), {result})"),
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
        .map(|token| emitted_spelling(emitter, token))
        .collect();
    let call = format!(" $watch(({})); ", code.join(" "));
    let (before, after) = if insertion_point.is_before {
        (call, String::new())
    } else {
        (String::new(), call)
    };

    match insertion_point.needs_braces {
        // `if (c) x = 1;` becomes `if (c) { x = 1; $watch(…); }`.
        Some(stmt) => emitter.wraps.push(Wrap {
            tokens: emitter.module.tree[stmt].tokens,
            before: format!("{{{before}"),
            after: format!("{after}}}"),
        }),
        // These are applied last, so the call lands outside any code that wraps an expression at the same token.
        None => emitter.statement_wraps.push(Wrap {
            tokens: insertion_point.token.into(),
            before,
            after,
        }),
    }
}
