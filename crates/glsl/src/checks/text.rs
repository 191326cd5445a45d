//! The checks that need only a program's translated stages.

use diagnostics::finding::{Leniency, ShaderText};
use diagnostics::{Code, Diagnostic, Report};
use gl_types::{Compiler, Domain, Stage};

use crate::analysis::Module;
use crate::syntax::{ExprId, ExprKind, ExprRole, Keyword};
use crate::translate::TranslatedShader;
use crate::words;

/// Reports each stage's repairs and version problems, and checks the evaluation shader's domain.
pub fn check(shaders: &[TranslatedShader], compiler: &Compiler, report: &mut Report) {
    for shader in shaders {
        note_repairs(shader, report);
        report.extend(note_version(&shader.module, compiler));
    }

    let Some(evaluation) = shaders
        .iter()
        .find(|shader| shader.stage == Stage::Evaluation)
    else {
        return;
    };
    match evaluation.module.globals.tessellation() {
        Some(tessellation) => {
            check_third_coordinate(&evaluation.module, tessellation.domain, report)
        }
        None => report.push(no_domain(evaluation)),
    }
}

/// Reports each *leniency*: non-standard code that translation accepted and repaired, but other drivers may reject.
fn note_repairs(shader: &TranslatedShader, report: &mut Report) {
    let module = &shader.module;
    for (token, leniency) in &shader.leniencies {
        report.push(Diagnostic::new(leniency.clone(), &module.span(*token)));
    }
    for &place in &module.code.repeated {
        report.push(Diagnostic::new(
            Leniency::IncludedTwice,
            &module.code.span(place),
        ));
    }
    for late in &module.code.late_directives {
        report.push(Diagnostic::new(
            Leniency::LateDirective {
                directive: late.text.clone(),
            },
            &module.code.span(late.place),
        ));
    }
}

/// Reports a `#version` that is newer than the driver's, or a missing one where the code is not valid GLSL 1.10.
fn note_version(module: &Module, compiler: &Compiler) -> Option<Diagnostic> {
    if let Some(version) = module.code.version {
        let finding = Leniency::VersionTooNew {
            version: version.number,
            latest: compiler.version,
        };
        // GLSL 4.60 adds only what were extensions before, and the driver names any that is missing.
        return (version.number.min(450) > compiler.version)
            .then(|| Diagnostic::new(finding, &module.code.span(version.place)));
    }

    let mut qualifiers = module
        .globals
        .variables
        .values()
        .map(|global| &global.qualifiers);
    let needs_version = module.dialect.stage.tessellates()
        || qualifiers.any(|qualifiers| qualifiers.has(Keyword::In) || qualifiers.has(Keyword::Out));
    needs_version.then(|| Diagnostic::new(Leniency::NoVersion, &module.first_line()))
}

fn no_domain(evaluation: &TranslatedShader) -> Diagnostic {
    let module = &evaluation.module;
    let layout = module
        .globals
        .input_layout
        .layout
        .first()
        .and_then(|item| item.tokens);
    let place = layout.map_or_else(
        || evaluation.main_span(),
        |tokens| module.span(tokens).whole_line(),
    );
    Diagnostic::error(
        Code::NoDomain,
        "the evaluation shader does not say what to tessellate",
    )
    .at(&place)
    .help("name `triangles`, `quads` or `isolines`, as in `layout(quads, equal_spacing, ccw) in;`")
}

/// Reports reads of `gl_TessCoord.z` in a domain that has only two coordinates.
fn check_third_coordinate(module: &Module, domain: Domain, report: &mut Report) {
    if domain == Domain::Triangles {
        return;
    }
    for (expr, _) in module.tree.exprs.iter() {
        if reads_third_coordinate(module, expr)
            && !module.reachability.is_ruled_out(&module.tree, expr)
            && !initializes_unused_variable(module, expr)
        {
            report.push(Diagnostic::new(
                ShaderText::TessCoordZ { domain },
                &module.span_of(expr),
            ));
        }
    }
}

fn reads_third_coordinate(module: &Module, expr: ExprId) -> bool {
    let vector = match &module.tree[expr].kind {
        // `.xyz` is often written for the whole vector, whatever the domain.
        ExprKind::Field { base, name }
            if name.text.len() < 3
                && words::swizzle_components(&name.text).any(|component| component == 2) =>
        {
            *base
        }
        ExprKind::Index { base, index } if module.values.integer(*index) == Some(2) => *base,
        _ => return false,
    };

    let is_written = module
        .accesses
        .at(module.tree.unparenthesized(vector))
        .is_some_and(|access| !access.reads());
    !is_written && is_tess_coord(module, vector)
}

/// Whether a value is `gl_TessCoord`, or `gl_TessCoord.xyz`.
fn is_tess_coord(module: &Module, expr: ExprId) -> bool {
    match &module.tree[module.values.origin(expr)].kind {
        ExprKind::Field { base, name } => {
            words::swizzle_components(&name.text).eq(0..3)
                && module.is_value_of(*base, "gl_TessCoord")
        }
        _ => module.is_value_of(expr, "gl_TessCoord"),
    }
}

/// Whether an expression is in the initialiser of a variable that nothing uses.
fn initializes_unused_variable(module: &Module, expr: ExprId) -> bool {
    let whole = std::iter::successors(Some(expr), |&inner| module.tree.parent(inner))
        .last()
        .unwrap_or(expr);
    let ExprRole::InitializerOf(declarator) = module.tree[whole].role else {
        return false;
    };
    module
        .names
        .declared
        .get(declarator)
        .is_some_and(|&symbol| module.names.symbols[symbol].mentions.is_empty())
}
