//! Finds where a tessellation stage reads the vertices of its input patch, and which vertices it reads.

use rustc_hash::FxHashSet;

use crate::analysis::Module;
use crate::analysis::bounds::Bounds;
use crate::analysis::dataflow::DefinitionKind;
use crate::analysis::qualifiers::Storage;
use crate::syntax::{ExprId, ExprKind, FunctionId};
use crate::translate::TranslatedShader;

/// One indexed read of a per-vertex input, such as `gl_in[2]`.
pub struct PatchRead {
    pub expr: ExprId,
    /// The range of the index, if that is known.
    pub bounds: Option<Bounds>,
    /// The highest index that this read is certainly intended to reach. `None` if the index is unknown, or if a
    /// condition may guard against it.
    pub certain_max: Option<i64>,
}

/// Returns a stage's reads of its per-vertex inputs, in source order.
pub fn find(shader: &TranslatedShader) -> Vec<PatchRead> {
    let module = &*shader.module;
    let own = shader
        .declared(Storage::In)
        .filter(|input| !input.qualifiers.is_patch());
    let inputs = own
        .map(|input| input.symbol)
        .chain(module.names.built_in("gl_in"));

    let mut reads = Vec::new();
    let mut followed = FxHashSet::default();
    for access in inputs.flat_map(|input| module.accesses.of(input)) {
        let Some(index) = access.first_index() else {
            continue;
        };
        let expr = access.steps[0].expr;
        reads.push(read_at(module, expr, index));

        // In `vec4 corner(int i) { return gl_in[i].gl_Position; }`, each call reads with its argument.
        if let Some((function, position)) = unchanged_parameter(module, index)
            && !module.reachability.may_be_skipped(&module.tree, expr)
            && followed.insert((function, position))
        {
            for &call in module.reachability.call_sites(function) {
                if let ExprKind::Call { arguments, .. } = &module.tree[call].kind
                    && module.values.bounds(arguments[position]).is_some()
                {
                    reads.push(read_at(module, expr, arguments[position]));
                }
            }
        }
    }

    reads.sort_by_key(|read| read.expr);
    reads
}

/// Describes the read that `expr` performs when its index has the value of `index`.
fn read_at(module: &Module, expr: ExprId, index: ExprId) -> PatchRead {
    let bounds = module.values.bounds(index);
    let max = match bounds {
        Some(bounds) => Some(bounds.max),
        // A control shader has one invocation per output vertex.
        None if module.is_value_of(index, "gl_InvocationID") => module
            .globals
            .output_vertices()
            .map(|count| i64::from(count) - 1),
        None => None,
    };

    // A constant index counts even inside a branch, unless the shader reads `gl_PatchVerticesIn`: then it may support
    // several patch sizes, with a branch for each.
    let adapts_to_size = module.names.built_in("gl_PatchVerticesIn").is_some();
    let is_constant = module.values.integer(index).is_some()
        && !module.reachability.is_ruled_out(&module.tree, index);
    let is_meant_to_run =
        module.reachability.must_run(&module.tree, index) || (is_constant && !adapts_to_size);

    PatchRead {
        expr,
        bounds,
        certain_max: if is_meant_to_run { max } else { None },
    }
}

/// If `expr` holds the unmodified value of a parameter, returns the function and the parameter's position.
fn unchanged_parameter(module: &Module, expr: ExprId) -> Option<(FunctionId, usize)> {
    let definition = &module.dataflow[module
        .dataflow
        .reaching_definition(module.values.origin(expr))?];
    if !matches!(definition.kind, DefinitionKind::Initial) {
        return None;
    }

    let declaration = module.tree[module.names.symbols[definition.symbol].declarator?].declaration;
    let function = module.tree.function_of(expr)?;
    Some((
        function,
        module.tree[function]
            .parameters
            .binary_search(&declaration)
            .ok()?,
    ))
}
