//! Determines which components of a vector an access actually reads or writes.

use crate::analysis::{
    Module,
    accesses::{Access, StepKind},
};
use crate::syntax::{ExprId, ExprKind};
use crate::words;

/// Returns a bit mask of the components of a scalar or vector that an access uses. For a variable of any other type,
/// every bit is set.
///
/// For example, `k.xyz.x` and `float(k)` use only the first component of `k`.
pub fn mask(module: &Module, access: &Access) -> u32 {
    let ty = module.names.symbols[access.symbol].ty;
    if !ty.is_simple() {
        return u32::MAX;
    }

    // Maps each component of the expression so far to a component of the variable.
    let mut components: Vec<usize> = (0..ty.rows.into()).collect();
    for step in &access.steps {
        let picked: Vec<usize> = match &step.kind {
            StepKind::Swizzle(swizzle) => words::swizzle_components(&swizzle.text).collect(),
            StepKind::Index(index) => match module.values.integer(*index) {
                Some(index) => vec![index as usize],
                None => break,
            },
            StepKind::Member(_) => break,
        };
        components = picked
            .into_iter()
            .filter_map(|index| components.get(index).copied())
            .collect();
    }

    if let Some(kept) = components_kept(module, module.tree.with_parentheses(access.expr())) {
        components.truncate(kept);
    }
    components
        .into_iter()
        .fold(0, |mask, component| mask | 1 << component)
}

/// Returns how many components of a value are kept, if a conversion or a constructor may drop the rest.
fn components_kept(module: &Module, value: ExprId) -> Option<usize> {
    if let Some(conversion) = module.types.conversions(value).first() {
        return Some(conversion.to.rows.into());
    }

    let constructor = module.tree.parent(value)?;
    let made = module
        .names
        .constructed
        .get(constructor)
        .filter(|made| made.is_simple())?;
    let earlier = match &module.tree[constructor].kind {
        ExprKind::Call { arguments, .. } => {
            &arguments[..arguments.partition_point(|&argument| argument < value)]
        }
        _ => &[],
    };
    let filled: usize = earlier
        .iter()
        .map(|&argument| {
            let ty = module.types.of(argument);
            usize::from(ty.rows * ty.columns)
        })
        .sum();
    Some(usize::from(made.rows).saturating_sub(filled))
}
