//! Finds the errors that stop a stage from being sent to the driver at all.

use diagnostics::{Code, Diagnostic, Locate, Result, limits};

use super::wrong_stage;
use crate::analysis::Module;
use crate::syntax::{Dimension, ExprKind};

/// Returns the preprocessor's errors or, if there are none, the first exceeded limit, missing `main` or wrong stage. Syntax errors
/// are not fatal: the code may use an extension, so the driver decides.
pub fn errors(module: &Module) -> Vec<Diagnostic> {
    if !module.code.errors.is_empty() {
        return module.code.errors.clone();
    }
    if let Some((error, token)) = &module.tree.exceeded_limit {
        return vec![error.clone().at(&module.span(*token))];
    }
    Vec::from_iter(
        check_array_sizes(module)
            .and_then(|()| check_main(module))
            .err()
            .or_else(|| wrong_stage::find(module)),
    )
}

/// Rejects arrays above the size limit: a driver may take gigabytes, or minutes, to compile a huge array.
fn check_array_sizes(module: &Module) -> Result<()> {
    let tree = &module.tree;
    let check = |element: &[Dimension], own: &[Dimension]| {
        let mut elements = 1.0;
        for dimension in element.iter().chain(own) {
            elements *= dimension
                .size
                .and_then(|size| module.values.bounds(size))
                .map_or(1.0, |bounds| bounds.max.max(1) as f64);
            let checked = limits::ARRAY_ELEMENTS.check(elements);
            if checked.is_err() {
                return checked.at(&module.span(dimension.tokens.last()));
            }
        }
        Ok(())
    };

    for declaration in tree.declarations.values() {
        check(&declaration.ty.dimensions, &[])?;
    }
    for declarator in tree.declarators.values() {
        check(
            &tree[declarator.declaration].ty.dimensions,
            &declarator.dimensions,
        )?;
    }
    for function in tree.functions.values() {
        check(&function.returns.dimensions, &[])?;
    }
    for expr in tree.exprs.values() {
        if let ExprKind::Call { dimensions, .. } = &expr.kind {
            check(dimensions, &[])?;
        }
    }
    Ok(())
}

fn check_main(module: &Module) -> Result<()> {
    if module.tree.mentions_main {
        return Ok(());
    }
    let message = format!("the {} has no `main`", module.dialect.stage.noun());
    Err(Diagnostic::error(Code::GlslCompile, message)
        .at(&module.first_line())
        .help("add `void main() { … }`"))
}
