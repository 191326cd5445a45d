//! Finds where an invocation may have undefined behaviour. Each location gets a run-time guard, unless static analysis
//! proves it safe.
//!
//! A *guard* is a check that is added to a copy of the shader, and its location is a *site*. There are guards for
//! arguments outside a function's domain, reads of unset variables, reads that lack a `barrier()`, outputs that are not
//! finite, and outputs that a geometry shader does not set again after `EmitVertex()`.

use gl_types::Stage;

use super::site::{Guard, Leaf, Site, SiteKind};
use super::{barriers, traced};
use crate::analysis::propagation::{self, Consumption};
use crate::analysis::{
    Module,
    accesses::Access,
    names::{SymbolId, SymbolKind},
    qualifiers::Storage,
};
use crate::queries::outputs;
use crate::syntax::{ExprId, ExprKind};
use crate::translate::TranslatedShader;
use crate::types::BaseType;

/// The built-in functions that are undefined for some finite arguments, each with a GLSL condition that detects those
/// arguments. `A` and `B` stand for a component of the first and the second argument.
pub const UNDEFINED: [(&str, &str); 7] = [
    ("pow", "A < 0.0 || A == 0.0 && B <= 0.0"),
    ("sqrt", "A < 0.0"),
    ("inversesqrt", "A <= 0.0"),
    ("log", "A <= 0.0"),
    ("log2", "A <= 0.0"),
    ("asin", "abs(A) > 1.0"),
    ("acos", "abs(A) > 1.0"),
];

/// Returns all of a shader's guard sites. Outputs are checked for NaN and infinity only if `checks_outputs` is set.
pub fn guards(shader: &TranslatedShader, checks_outputs: bool) -> Vec<Site> {
    let module = &*shader.module;
    let mut sites = traced::operations(module, |call, name| {
        UNDEFINED.iter().any(|(function, _)| *function == name)
            && !is_always_defined(module, call, name)
            && !may_be_unselected(module, call)
    });

    sites.extend(reads_before_writes(module));
    if shader.stage == Stage::Control {
        sites.extend(barriers::unordered_reads(shader));
    }
    if checks_outputs {
        sites.extend(non_finite_outputs(shader));
    }
    if shader.stage == Stage::Geometry {
        sites.extend(stale_outputs(shader));
    }
    sites
}

/// Whether a call's arguments are provably in its domain. This covers the usual specular term, `pow(max(x, 0.0),
/// 32.0)`, so most fragment shaders need no instrumented copy.
fn is_always_defined(module: &Module, call: ExprId, function: &str) -> bool {
    match (function, &module.tree[call].kind.operands()[..]) {
        ("sqrt", &[value]) => module.values.is_non_negative(value),
        ("pow", &[base, exponent]) => {
            module.values.is_non_negative(base)
                && module
                    .values
                    .number(exponent)
                    .is_some_and(|exponent| exponent > 0.0)
        }
        _ => false,
    }
}

/// Whether a value is used only by `mix` with a boolean selector. The unselected argument of such a `mix` does not
/// affect the result, so the value may be undefined on purpose.
fn may_be_unselected(module: &Module, value: ExprId) -> bool {
    propagation::is_only_consumed_by(module, value, |consumer, operand| {
        match &module.tree[consumer].kind {
            ExprKind::Call { arguments, .. }
                if module.types.built_in_called(consumer) == Some("mix")
                    && matches!(arguments[..], [_, _, selector] if selector != operand && module.types.of(selector).base == BaseType::Bool) =>
            {
                Consumption::Accepted
            }
            _ => Consumption::PassedOn,
        }
    })
}

/// Whether a variable starts out undefined, and is small enough to track with one bit per element or component.
fn starts_unset(module: &Module, id: SymbolId) -> bool {
    let symbol = &module.names.symbols[id];
    let is_own = match symbol.kind {
        SymbolKind::Local => true,
        SymbolKind::Global => module.globals.of_symbol(id).is_some_and(|global| {
            let global = &module.globals.variables[global];
            global.qualifiers.keywords.is_empty() && !global.is_separate_sampler
        }),
        _ => false,
    };
    let has_initializer = symbol
        .declarator
        .is_some_and(|declarator| module.tree[declarator].initializer.is_some());
    let fits_a_mask = symbol.ty.arrays == 0
        || (symbol.ty.arrays == 1
            && module
                .length_of_variable(id)
                .is_some_and(|length| length <= u32::BITS));

    is_own
        && !has_initializer
        && fits_a_mask
        && !module.accesses.has_unknown_writes(&module.names, id)
}

/// Returns guard sites for the reads of variables that may be uninitialised.
fn reads_before_writes(module: &Module) -> Vec<Site> {
    let may_be_unset = |read: &&Access| {
        read.reads()
            && module.is_live(read.variable)
            && module
                .dataflow
                .reaching_definition(read.variable)
                .is_some_and(|seen| !module.dataflow[seen].is_fully_set)
    };

    let mut sites = Vec::new();
    for (id, symbol) in module
        .names
        .symbols
        .iter()
        .filter(|&(id, _)| starts_unset(module, id))
    {
        let is_per_invocation_copy =
            symbol.kind == SymbolKind::Global && module.dialect.stage == Stage::Control;
        let kind = if is_per_invocation_copy {
            SiteKind::UnsetCopy
        } else {
            SiteKind::Unset
        };
        for read in module.accesses.of(id).filter(may_be_unset) {
            sites.push(Site::guard(
                module,
                kind,
                read,
                &symbol.name,
                Guard::Set {
                    symbol: id,
                    variable: read.variable,
                },
            ));
        }
    }
    sites
}

/// Returns a guard site for each float output, located at its last write. `gl_Position` has a separate check.
fn non_finite_outputs(shader: &TranslatedShader) -> Vec<Site> {
    let mut sites = Vec::new();
    for output in outputs::written(shader) {
        if output.ty.base == BaseType::Float
            && output.name != "gl_Position"
            && let Some(write) = outputs::last_write(shader, &output.name)
        {
            let guard = Guard::Finite {
                code: output.expression,
            };
            sites.push(Site {
                leaves: vec![Leaf::whole(output.ty)],
                ..Site::guard(
                    &shader.module,
                    SiteKind::NonFiniteOutput,
                    write,
                    &output.name,
                    guard,
                )
            });
        }
    }
    sites
}

/// Returns guard sites which check that a geometry shader sets each output again for every vertex. Flat outputs are
/// exempt, since only the provoking vertex's value is used.
fn stale_outputs(shader: &TranslatedShader) -> Vec<Site> {
    let module = &*shader.module;
    let mut sites = Vec::new();
    let mut add = |name: &str, symbol: SymbolId, member: Option<&str>| {
        let writes: Vec<&Access> = module
            .accesses
            .writes_of(symbol)
            .filter(|write| member.is_none_or(|member| write.covers_member(member)))
            .collect();
        let Some(first) = writes.first() else { return };
        let writes = writes
            .iter()
            .filter_map(|write| Some(module.accesses[write.assignment?].expr))
            .collect();
        sites.push(Site::guard(
            module,
            SiteKind::StaleOutput,
            first,
            name,
            Guard::Fresh { writes },
        ));
    };

    for output in shader
        .declared(Storage::Out)
        .filter(|output| !output.qualifiers.is_flat())
    {
        let BaseType::Struct(block) = output.ty.base else {
            add(output.name, output.symbol, None);
            continue;
        };
        for member in module
            .tree
            .members(block)
            .filter(|&member| !module.qualifiers_of(member).is_flat())
        {
            let member = &module.tree[member].name.text;
            add(
                &format!("{}.{member}", output.name),
                output.symbol,
                Some(member),
            );
        }
    }
    for name in ["gl_Position", "gl_FrontColor", "gl_TexCoord"] {
        if let Some(symbol) = module.names.built_in(name) {
            add(name, symbol, None);
        }
    }
    sites
}
