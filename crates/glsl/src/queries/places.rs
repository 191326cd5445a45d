//! Finds the source locations in a shader that findings point at.

use diagnostics::Span;

use super::outputs;
use crate::analysis::qualifiers::Storage;
use crate::syntax::{ExprKind, StmtKind, TokenId};
use crate::translate::TranslatedShader;

fn or_main(shader: &TranslatedShader, token: Option<TokenId>) -> Span {
    token.map_or_else(|| shader.main_span(), |token| shader.module.span(token))
}

/// Returns the last write to a built-in variable, preferring a write to `element`. Falls back to the variable's last
/// use, and then to `main`.
pub fn built_in(shader: &TranslatedShader, name: &str, element: Option<usize>) -> Span {
    let module = &shader.module;
    let mut writes = module.accesses_to(name).filter(|access| access.writes());

    let of_element = element.and_then(|element| {
        writes.clone().rfind(|write| {
            let bounds = write
                .first_index()
                .and_then(|index| module.values.bounds(index));
            bounds.is_some_and(|bounds| bounds.contains(element as i64))
        })
    });
    if let Some(write) = of_element {
        return module.span_of(write.steps[0].expr);
    }

    let last_write = writes.next_back().map(|write| write.name.token);
    or_main(
        shader,
        last_write.or(module.mentions_of(name).last().copied()),
    )
}

/// Returns the location of the first use of a built-in variable.
pub fn first_mention(shader: &TranslatedShader, built_in: &str) -> Option<Span> {
    Some(
        shader
            .module
            .span(*shader.module.mentions_of(built_in).first()?),
    )
}

/// Returns the location of the last write to an output, or else of `main`. `name` is in the form of `Output::name`.
pub fn output(shader: &TranslatedShader, name: &str) -> Span {
    or_main(
        shader,
        outputs::last_write(shader, name).map(|write| write.name.token),
    )
}

/// Returns the location of a fragment shader's last write to its colour output, or else of `main`.
pub fn color(shader: &TranslatedShader) -> Span {
    let module = &shader.module;
    let own = shader.declared(Storage::Out).map(|output| output.symbol);
    let mut colors = module.names.built_in("gl_FragColor").into_iter().chain(own);
    let write = colors.find_map(|color| module.accesses.writes_of(color).next_back());
    or_main(shader, write.map(|write| write.name.token))
}

/// Returns the first mention of a uniform in reachable code. A block member is matched by its own name alone, since the
/// instance name may differ between stages.
pub fn uniform(shader: &TranslatedShader, name: &str) -> Option<Span> {
    let module = &shader.module;
    let is_member = name.contains('.');
    let own_name = name.rsplit('.').next().unwrap_or(name);
    let token = module.tree.exprs.iter().find_map(|(id, expr)| {
        let name = match &expr.kind {
            ExprKind::Field { name, .. } if is_member => name,
            ExprKind::Name(name)
                if module.names.variables.get(id).is_some_and(|&symbol| {
                    module.is_built_in(symbol) || module.globals.of_symbol(symbol).is_some()
                }) =>
            {
                name
            }
            _ => return None,
        };
        (name.is(own_name) && module.is_live(id)).then_some(name.token)
    })?;
    Some(module.span(token))
}

/// Returns the first call in reachable code of any of the built-in functions in `names`.
pub fn call(shader: &TranslatedShader, names: &[&str]) -> Option<Span> {
    let module = &shader.module;
    let (call, _) = module
        .calls_of(names)
        .find(|&(call, _)| module.is_live(call))?;
    Some(module.span_of(call))
}

/// Returns the location of the first `discard`.
pub fn discard(shader: &TranslatedShader) -> Option<Span> {
    let mut stmts = shader.module.tree.stmts.values();
    let stmt = stmts.find(|stmt| matches!(stmt.kind, StmtKind::Discard))?;
    Some(shader.module.span(stmt.tokens.start))
}

/// Returns the location of an evaluation shader's `cw` or `ccw`, or else of its first `layout`.
pub fn winding(shader: &TranslatedShader) -> Option<Span> {
    let module = &shader.module;
    let written = ["cw", "ccw"]
        .into_iter()
        .find_map(|name| module.globals.input_layout.layout_item(name)?.tokens);
    let layout = || {
        Some(
            module
                .tree
                .qualifier_lists()
                .find_map(|list| list.layouts.first())?
                .tokens,
        )
    };
    Some(module.span(written.or_else(layout)?.start))
}

/// Returns the location of an evaluation shader's spacing, or else of its domain.
pub fn spacing(shader: &TranslatedShader) -> Span {
    let layout = &shader.module.globals.input_layout.layout;
    let spacing = layout.iter().find(|item| item.name.ends_with("_spacing"));
    or_main(
        shader,
        spacing
            .or(layout.first())
            .and_then(|item| item.tokens)
            .map(|tokens| tokens.start),
    )
}
