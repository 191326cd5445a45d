//! Determines which components of a vector an access actually reads or writes.

use crate::analysis::Module;
use crate::analysis::accesses::{Access, StepKind};
use crate::analysis::names::SymbolKind;
use crate::syntax::{ExprId, ExprKind, ExprRole};
use crate::words;

/// The longest chain of copies from variable to variable that is followed.
const MAX_COPIES: u32 = 16;

/// Returns a bit mask of the components of a scalar or vector that an access uses. For a variable of any other type,
/// every bit is set.
///
/// For example, `k.xyz.x` and `float(k)` use only the first component of `k`.
pub fn mask(module: &Module, access: &Access) -> u32 {
    mask_through_copies(module, access, MAX_COPIES)
}

/// Computes [`mask`], following the value through at most `copies_left` variables.
fn mask_through_copies(module: &Module, access: &Access, copies_left: u32) -> u32 {
    let ty = module.names.symbols[access.symbol].ty;
    if !ty.is_scalar_or_vector() {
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

    let value = module.tree.outermost_parentheses(access.expr());
    if let Some(kept) = components_kept(module, value) {
        components.truncate(kept);
    }
    let used = used_of_copy(module, value, copies_left).unwrap_or(u32::MAX);
    let used_components = (0..)
        .zip(components)
        .filter(|(position, _)| used >> position & 1 == 1);
    used_components.fold(0, |mask, (_, component)| mask | 1 << component)
}

/// If a value initialises a local variable that is later read, returns a mask of the components that those reads use.
/// Copying a component that is never used does no harm.
fn used_of_copy(module: &Module, value: ExprId, copies_left: u32) -> Option<u32> {
    let ExprRole::InitializerOf(declarator) = module.tree[value].role else {
        return None;
    };
    let copy = *module.names.declared.get(declarator)?;
    if copies_left == 0 || module.names.symbols[copy].kind != SymbolKind::Local {
        return None;
    }

    let reads = module.accesses.of(copy).filter(|access| access.reads());
    let masks = reads.map(|read| mask_through_copies(module, read, copies_left - 1));
    masks.reduce(|all, mask| all | mask)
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
        .filter(|made| made.is_scalar_or_vector())?;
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
