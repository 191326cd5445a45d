//! Watch expressions: user-supplied GLSL that is evaluated just after a given line of a shader.
//!
//! [`expression`] lists the places where a statement could go for that line, and picks the first at which all the
//! expression's names are in scope. [`reads_of_uniform`] builds a second kind of watch, which detects whether a uniform
//! is read. Both pass their value to `$watch`, a function that the caller adds to a copy of the shader. `$` stands for
//! tesslab's reserved prefix.

use std::path::Path;

use diagnostics::{Code, Diagnostic, Result};

use crate::analysis::Module;
use crate::analysis::accesses::{Access, StepKind};
use crate::analysis::names::SymbolId;
use crate::syntax::{self, ExprId, ExprKind, Stmt, StmtId, StmtKind, StmtRole, TokenId};
use crate::translate::TranslatedShader;
use crate::types::{BaseType, Type};
use crate::words;

/// Code to insert into one shader, which passes a value to `$watch`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Watch {
    Expression {
        insertion_point: InsertionPoint,
        /// The expression's tokens, with macros expanded and names translated.
        code: Vec<String>,
    },
    /// Pairs of an expression and a GLSL condition. The condition is passed to `$watch` just before the expression is
    /// evaluated.
    Reads(Vec<(ExprId, String)>),
}

/// An insertion point for a statement in a shader.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct InsertionPoint {
    pub token: TokenId,
    /// Whether the statement is inserted before `token` rather than after it.
    pub is_before: bool,
    /// The body of a branch or a loop that must be wrapped in braces to make room for the new statement.
    pub needs_braces: Option<StmtId>,
}

/// Returns the tokens of a line that are in a function that may run.
fn live_tokens_on(module: &Module, path: &Path, line: usize) -> Vec<TokenId> {
    let live = module
        .tree
        .functions
        .iter()
        .filter(|&(function, _)| module.reachability.may_run(function));
    let tokens = live
        .filter_map(|(function, _)| module.body_of(function))
        .flat_map(|body| body.iter());
    tokens
        .filter(|&token| {
            let span = module.span(token);
            span.source.path == path && span.line() == line
        })
        .collect()
}

/// Whether a line has code that may run.
pub fn has_code_on(shader: &TranslatedShader, path: &Path, line: usize) -> bool {
    !live_tokens_on(&shader.module, path, line).is_empty()
}

/// Returns the insertion point just after a statement. For a jump or `EmitVertex()` it is just before instead: nothing
/// runs after a jump, and a geometry shader's outputs are undefined after `EmitVertex()`.
fn insertion_point_after(module: &Module, id: StmtId) -> InsertionPoint {
    let stmt = &module.tree[id];
    let is_before = match stmt.kind {
        StmtKind::Return(_) | StmtKind::Break | StmtKind::Continue | StmtKind::Discard => true,
        StmtKind::Expr(expr) => {
            matches!(&module.tree[expr].kind, ExprKind::Call { callee, .. } if callee.is("EmitVertex"))
        }
        _ => false,
    };
    InsertionPoint {
        token: if is_before {
            stmt.tokens.start
        } else {
            stmt.tokens.last()
        },
        is_before,
        needs_braces: (stmt.role == StmtRole::BranchOrLoopBody).then_some(id),
    }
}

/// Returns the candidate insertion points for "just after" a line, best first. `on_line` holds the line's tokens.
fn insertion_points(module: &Module, on_line: &[TokenId]) -> Vec<InsertionPoint> {
    let Some(&last) = on_line.last() else {
        return Vec::new();
    };
    let is_on_line = |token: TokenId| on_line.binary_search(&token).is_ok();

    // After each statement that ends on the line, from the last.
    let ending = executable_statements(module)
        .rev()
        .filter(|(_, stmt)| is_on_line(stmt.tokens.last()));
    let mut points: Vec<InsertionPoint> = ending
        .map(|(id, _)| insertion_point_after(module, id))
        .collect();

    // Inside the last block that the line opens. That is the best place if the line ends with its `{`.
    if let Some(brace) = opening_braces(module)
        .filter(|&brace| is_on_line(brace))
        .max()
    {
        let position = if brace == last { 0 } else { points.len() };
        points.insert(
            position,
            InsertionPoint {
                token: brace,
                is_before: false,
                needs_braces: None,
            },
        );
    }

    points.extend(before_body_that_follows(module, last));
    points.extend(after_statement_that_holds(module, last));
    points
}

/// Returns the statements beside which another may be inserted, innermost first.
fn executable_statements(module: &Module) -> impl DoubleEndedIterator<Item = (StmtId, &Stmt)> {
    module
        .tree
        .stmts
        .iter()
        .filter(|(_, stmt)| matches!(stmt.role, StmtRole::InBlock | StmtRole::BranchOrLoopBody))
}

/// Returns the `{` of each block. That of a `switch` is left out, since no statement may come before the first `case`.
fn opening_braces(module: &Module) -> impl Iterator<Item = TokenId> {
    let is_block =
        |stmt: &&Stmt| matches!(stmt.kind, StmtKind::Block(_)) && stmt.role != StmtRole::SwitchBody;
    module
        .tree
        .stmts
        .values()
        .filter(is_block)
        .map(|block| block.tokens.start)
}

/// If `token` ends the header of a branch or a loop, returns the point just before its body.
fn before_body_that_follows(module: &Module, token: TokenId) -> Option<InsertionPoint> {
    let mut stmts = module.tree.stmts.iter();
    let (body, _) = stmts.find(|(_, stmt)| {
        stmt.role == StmtRole::BranchOrLoopBody && stmt.tokens.start == token.next()
    })?;
    Some(InsertionPoint {
        token: token.next(),
        is_before: true,
        needs_braces: Some(body),
    })
}

/// Returns the point after the innermost statement that holds `token`; or if `token` ends a function, just before it.
fn after_statement_that_holds(module: &Module, token: TokenId) -> Option<InsertionPoint> {
    if let Some((enclosing, _)) =
        executable_statements(module).find(|(_, stmt)| stmt.tokens.contains(token))
    {
        return Some(insertion_point_after(module, enclosing));
    }
    let mut stmts = module.tree.stmts.values();
    let ends_function =
        stmts.any(|stmt| stmt.role == StmtRole::FunctionBody && stmt.tokens.last() == token);
    ends_function.then_some(InsertionPoint {
        token,
        is_before: true,
        needs_braces: None,
    })
}

/// Returns the variables that are in scope just after a token, the innermost first.
fn in_scope_after(module: &Module, token: TokenId) -> impl Iterator<Item = (SymbolId, &str)> {
    let in_scope = module
        .names
        .symbols
        .iter()
        .rev()
        .filter(move |(_, symbol)| symbol.scope.start <= token.next() && token < symbol.scope.end);
    in_scope.map(|(id, symbol)| (id, &*symbol.name))
}

/// Translates an expression for insertion at `insertion_point`. The error is the first name that is not in scope there.
fn code_at(
    shader: &TranslatedShader,
    expression: &str,
    insertion_point: InsertionPoint,
) -> Result<Vec<String>, String> {
    let module = &*shader.module;
    let tokens = module.code.expand(expression).ok_or(expression)?;
    let mut code: Vec<String> = tokens.iter().map(|token| token.text.to_string()).collect();

    for expr in syntax::parse_expression(&tokens).exprs.values() {
        match &expr.kind {
            ExprKind::Name(name) => {
                let variable =
                    in_scope_after(module, insertion_point.token).find(|&(_, own)| name.is(own));
                // An input that the shader assigns to has been replaced by a writable copy, which holds its current
                // value.
                code[name.token.index()] = match variable {
                    Some((symbol, _)) => shader
                        .copies
                        .get(symbol)
                        .map_or(shader.emitted_name(symbol), String::as_str)
                        .to_owned(),
                    None if name.text.starts_with("gl_") || Type::named(&name.text).is_some() => {
                        continue;
                    }
                    None => return Err(name.text.to_string()),
                };
            }
            ExprKind::Call { callee, .. } => {
                let own = module
                    .names
                    .functions
                    .get(&callee.text)
                    .and_then(|overloads| overloads.first());
                let emitted = own.map(|&function| {
                    shader
                        .emitted_token(module.tree[function].name.token)
                        .to_owned()
                });
                if let Some(emitted) = emitted.or_else(|| words::modern_lookup(&callee.text)) {
                    code[callee.token.index()] = emitted;
                }
            }
            _ => {}
        }
    }
    Ok(code)
}

/// Creates a watch that evaluates `expression` just after a line.
pub fn expression(
    shader: &TranslatedShader,
    path: &Path,
    line: usize,
    expression: &str,
) -> Result<Watch> {
    let mut why = "no expression can be evaluated on this line".to_owned();
    for insertion_point in
        insertion_points(&shader.module, &live_tokens_on(&shader.module, path, line))
    {
        match code_at(shader, expression, insertion_point) {
            Ok(code) => {
                return Ok(Watch::Expression {
                    insertion_point,
                    code,
                });
            }
            Err(name) => why = format!("`{name}` is not in scope after this line"),
        }
    }
    Err(bad_expression(shader, path, line, expression, &why))
}

/// Builds the error for an invalid watch expression, with a list of the names that are in scope.
pub fn bad_expression(
    shader: &TranslatedShader,
    path: &Path,
    line: usize,
    expression: &str,
    why: &str,
) -> Diagnostic {
    let module = &*shader.module;
    let on_line = live_tokens_on(module, path, line);

    let mut names = Vec::new();
    for (_, name) in on_line
        .last()
        .into_iter()
        .flat_map(|&token| in_scope_after(module, token))
    {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    names.sort_by_key(|name| name.starts_with("gl_"));

    let mut error = Diagnostic::error(
        Code::Usage,
        format!("in your expression `{expression}`: {why}"),
    )
    .help(format!("in scope: {}", names.join(", ")));
    error.span = on_line
        .first()
        .map(|&token| module.span(token).whole_line());
    error
}

/// Creates a watch that becomes true when an invocation reads any of `parts` of a uniform, which are named as in
/// `lights[1].color`. Returns `None` if every invocation reads one, or if the reads cannot be watched.
pub fn reads_of_uniform(
    shader: &TranslatedShader,
    uniform: SymbolId,
    parts: &[&str],
) -> Option<Watch> {
    let module = &*shader.module;
    let symbol = &module.names.symbols[uniform];
    if symbol.is_in_malformed_code {
        return None;
    }

    let mut reads = Vec::new();
    for access in module
        .accesses
        .of(uniform)
        .filter(|access| module.is_live(access.variable))
    {
        // `lights[i].color` cannot read the part `lights[1].position`.
        let has_its_member = |part: &&str| {
            access
                .member()
                .is_none_or(|member| part.split(['.', '[']).any(|piece| member.is(piece)))
        };
        let wanted: Vec<&str> = parts.iter().copied().filter(has_its_member).collect();
        if wanted.is_empty() {
            continue;
        }

        let member = access
            .steps
            .iter()
            .find(|step| matches!(step.kind, StepKind::Member(_)));
        let element = access.first_index().map(|_| &access.steps[0]);
        // A read with an index is still worth watching, since it may never reach the wanted element.
        let is_always_read =
            element.is_none() && module.reachability.must_run(&module.tree, access.variable);
        if is_always_read || (member.is_none() && !holds_only_numbers(module, symbol.ty.base)) {
            return None;
        }

        // The watch wraps the selected member or element, rather than the whole array or struct.
        let read = member.or(element).map_or(access.variable, |step| step.expr);
        reads.push((
            read,
            reads_one_of(shader, access, &wanted).unwrap_or("true".into()),
        ));
    }
    Some(Watch::Reads(reads))
}

/// Returns a GLSL condition that is true if an access indexes the array element of any of `parts`. Returns `None` if
/// there is no index, or if evaluating it a second time could have side effects.
fn reads_one_of(shader: &TranslatedShader, access: &Access, parts: &[&str]) -> Option<String> {
    let module = &shader.module;
    let index = access.first_index()?;
    if module.tree.subtree(index).any(|expr| {
        !module.accesses.assignments_made_by(expr).is_empty()
            || !module.types.functions_called(expr).is_empty()
    }) {
        return None;
    }

    let index = shader.emitted_text(module.tree[index].tokens);
    let test = |part: &&str| {
        let element = part
            .strip_prefix(&*access.name.text)?
            .strip_prefix('[')?
            .split(']')
            .next()?;
        Some(format!("int({index}) == {element}"))
    };
    Some(
        parts
            .iter()
            .map(test)
            .collect::<Option<Vec<_>>>()?
            .join(" || "),
    )
}

/// Whether a type contains no opaque type, such as a sampler, which cannot be an operand of the comma operator.
fn holds_only_numbers(module: &Module, base: BaseType) -> bool {
    let mut pending = vec![base];
    let mut seen = rustc_hash::FxHashSet::default();
    while let Some(base) = pending.pop() {
        match base {
            BaseType::Struct(owner) if seen.insert(owner) => pending.extend(
                module
                    .tree
                    .members(owner)
                    .map(|member| module.names.declarator_types[member].base),
            ),
            BaseType::Struct(_) => {}
            _ if base.scalar_type().is_none() => return false,
            _ => {}
        }
    }
    true
}
