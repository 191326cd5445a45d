//! Infers from a shader's code what geometry it was written for. These hints are used to guess a scene.

use rustc_hash::FxHashSet;

use super::patch_reads;
use crate::analysis::accesses::StepKind;
use crate::operators::BinaryOperator;
use crate::syntax::ExprKind;
use crate::translate::TranslatedShader;

/// Returns the patch size that a tessellation stage appears to need, if its code implies one.
pub fn vertices_read(shader: &TranslatedShader) -> Option<u32> {
    let reads = patch_reads::find(shader);
    let max_index = reads
        .iter()
        .filter_map(|read| read.certain_max.or(Some(read.bounds?.max)))
        .max();
    let needed = max_index.and_then(|index| u32::try_from(index.checked_add(1)?).ok());
    let has_unknown_index = reads.iter().any(|read| read.bounds.is_none());

    match (needed, shader.module.globals.output_vertices()) {
        // Constant indices of only 0 or 1, alongside unknown ones, are weak evidence of the size. A control shader's
        // output patch size is then the better guess.
        (Some(needed), Some(output_size)) if needed < 3 && has_unknown_index => {
            Some(needed.max(output_size))
        }
        (None, output_size) => output_size,
        (needed, _) => needed,
    }
}

/// Returns the number of distinct patch vertices that a stage reads, if every index is a constant.
pub fn vertices_named(shader: &TranslatedShader) -> Option<usize> {
    let indices: Option<FxHashSet<i64>> = patch_reads::find(shader)
        .iter()
        .map(|read| read.bounds?.only_value())
        .collect();
    indices.map(|indices| indices.len())
}

/// Whether a shader assigns to `component` of any variable, as `p.y += height` does to `y`.
pub fn assigns_component(shader: &TranslatedShader, component: &str) -> bool {
    let writes = shader
        .module
        .accesses
        .all
        .values()
        .filter(|access| access.writes());
    writes.filter_map(|access| access.steps.last()).any(|step| matches!(&step.kind, StepKind::Swizzle(name) | StepKind::Member(name) if name.is(component)))
}

/// Whether a shader uses a member or a swizzle named `field` anywhere.
pub fn has_field(shader: &TranslatedShader, field: &str) -> bool {
    shader
        .module
        .tree
        .exprs
        .values()
        .any(|expr| matches!(&expr.kind, ExprKind::Field { name, .. } if name.is(field)))
}

/// Returns the row length with which a shader turns a built-in ID into grid coordinates: 64 for `gl_InstanceID % 64` or
/// `gl_InstanceID & 63`.
pub fn row_length(shader: &TranslatedShader, counter: &str) -> Option<u32> {
    let module = &shader.module;
    let lengths = module.tree.exprs.values().filter_map(|expr| {
        let ExprKind::Binary {
            operator,
            left,
            right,
        } = expr.kind
        else {
            return None;
        };
        if !module.is_value_of(left, counter) {
            return None;
        }
        match operator {
            BinaryOperator::Remainder | BinaryOperator::Divide => module.values.integer(right),
            BinaryOperator::BitAnd => module.values.integer(right)?.checked_add(1),
            _ => None,
        }
    });
    u32::try_from(lengths.max()?).ok()
}

/// Returns the length of an array that is indexed by the built-in variable `counter`, such as `gl_VertexID`.
pub fn length_indexed_by(shader: &TranslatedShader, counter: &str) -> Option<u32> {
    let module = &shader.module;
    let mut by_counter = module.accesses.all.values().filter(|access| {
        access
            .first_index()
            .is_some_and(|index| module.is_value_of(index, counter))
    });
    by_counter.find_map(|access| module.length_of_variable(access.symbol))
}
