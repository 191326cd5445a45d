//! Bounds the number of vertices that one invocation of a geometry shader emits.

use gl_types::Stage;
use rustc_hash::FxHashMap;

use crate::analysis::Module;
use crate::analysis::qualifiers::Storage;
use crate::syntax::ExprKind;
use crate::syntax::{ExprId, FunctionId, Keyword, StmtKind};
use crate::translate::Translation;

/// Returns an upper bound on the calls of `EmitVertex` and `EmitStreamVertex`, or `None` if one is in a loop whose
/// number of iterations is unknown.
pub fn max_vertices_emitted(module: &Module) -> Option<u64> {
    if !module.tree.errors.is_empty() {
        return None;
    }
    let emits: Vec<ExprId> = module
        .calls_of(&["EmitVertex", "EmitStreamVertex"])
        .map(|(call, _)| call)
        .collect();
    Counter {
        module,
        calls: FxHashMap::default(),
    }
    .total_runs(&emits)
}

struct Counter<'a> {
    module: &'a Module,
    /// The most times that each function is called. `None` while it is being counted, which ends any recursion.
    calls: FxHashMap<FunctionId, Option<u64>>,
}

impl Counter<'_> {
    fn total_runs(&mut self, exprs: &[ExprId]) -> Option<u64> {
        exprs
            .iter()
            .try_fold(0u64, |total, &expr| total.checked_add(self.runs(expr)?))
    }

    /// Returns the most times that one invocation evaluates an expression.
    fn runs(&mut self, expr: ExprId) -> Option<u64> {
        let Module { tree, values, .. } = self.module;
        let mut runs = self.calls_of(tree.function_of(expr)?)?;
        for stmt in tree.enclosing(tree[expr].stmt) {
            if matches!(tree[stmt].kind, StmtKind::Loop(_)) {
                // A loop's own condition runs once more than its body.
                let is_in_header = stmt == tree[expr].stmt;
                runs = runs.checked_mul(values.iterations(stmt)? + u64::from(is_in_header))?;
            }
        }
        Some(runs)
    }

    fn calls_of(&mut self, function: FunctionId) -> Option<u64> {
        /// Deeper chains of calls are not followed, which bounds the recursion.
        const MAX_FUNCTIONS: usize = 200;

        let module = self.module;
        if module.main() == Some(function) {
            return Some(1);
        }
        if module.tree[function].qualifiers.has(Keyword::Subroutine)
            || self.calls.len() > MAX_FUNCTIONS
        {
            return None;
        }
        if let Some(&known) = self.calls.get(&function) {
            return known;
        }

        self.calls.insert(function, None);
        let calls = self.total_runs(module.reachability.call_sites(function));
        self.calls.insert(function, calls);
        calls
    }
}

/// Whether a geometry shader emits each primitive just as it came, and sets its outputs only to that vertex's inputs.
pub fn only_copies(translation: &Translation) -> bool {
    let (Some(shader), Some(layout)) = (translation.shader(Stage::Geometry), translation.geometry)
    else {
        return false;
    };
    let module = &shader.module;
    let decides = module.tree.stmts.values().any(|stmt| {
        matches!(
            stmt.kind,
            StmtKind::If { .. }
                | StmtKind::Switch { .. }
                | StmtKind::Break
                | StmtKind::Continue
                | StmtKind::Return(_)
        )
    });
    let calls_only_to_emit = module.tree.exprs.values().all(|expr| !matches!(&expr.kind, ExprKind::Call { callee, .. } if !callee.is("EmitVertex") && !callee.is("EndPrimitive") && !callee.is("vec4")));
    let is_invoked_once = module
        .globals
        .input_layout
        .layout_item("invocations")
        .is_none();
    if decides
        || !calls_only_to_emit
        || !is_invoked_once
        || layout.input != layout.output
        || max_vertices_emitted(module) != Some(layout.input.vertices().into())
        || shader.writes("gl_Layer")
        || shader.writes("gl_ViewportIndex")
    {
        return false;
    }

    let inputs: Vec<_> = shader
        .declared(Storage::In)
        .map(|input| input.symbol)
        .collect();
    let outputs = shader
        .declared(Storage::Out)
        .map(|output| output.symbol)
        .chain(module.names.built_in("gl_Position"));
    let mut writes = outputs
        .flat_map(|output| module.accesses.writes_of(output))
        .collect::<Vec<_>>();
    writes.sort_by_key(|write| write.name.token);
    shader.writes("gl_Position")
        && writes.into_iter().all(|write| {
            let Some(ExprKind::Assign {
                operator: None,
                value,
                ..
            }) = write
                .assignment
                .map(|assignment| &module.tree[module.accesses[assignment].expr].kind)
            else {
                return false;
            };
            let mut variable = module.values.origin(*value);
            while let ExprKind::Index { base, .. } | ExprKind::Field { base, .. } =
                module.tree[variable].kind
            {
                variable = base;
            }
            let Some(read) = module
                .accesses
                .at(variable)
                .filter(|read| module.is_built_in(read.symbol) || inputs.contains(&read.symbol))
            else {
                return false;
            };
            // The index is a loop's counter, or else the number of the vertex that is being made.
            let emitted_before = module
                .calls_of(&["EmitVertex"])
                .filter(|&(_, token)| token < write.name.token)
                .count();
            read.part().len() == read.steps.len()
                && read
                    .first_index()
                    .is_some_and(|index| match module.values.integer(index) {
                        Some(vertex) => {
                            vertex == emitted_before as i64
                                && module.calls_of(&["EmitVertex"]).count()
                                    == layout.input.vertices() as usize
                        }
                        None => matches!(module.tree[index].kind, ExprKind::Name(_)),
                    })
        })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tests::support::module;

    #[test]
    fn loops_multiply_and_calls_add() {
        let emitted = |main: &str| {
            let put = "uniform int n; void put() { for (int i = 0; i < 3; i++) EmitVertex(); }";
            max_vertices_emitted(&module(&format!("{put} void main() {{ {main} }}")))
        };
        assert_eq!(
            emitted("for (int j = 1; j <= 4; j++) { put(); put(); } EmitVertex();"),
            Some(25)
        );
        assert_eq!(emitted("for (int j = 0; j < n; j++) put();"), None);
    }
}
