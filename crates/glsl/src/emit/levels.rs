//! Rewrites a control shader's writes to the tessellation levels.
//!
//! In generated GLSL, `$` stands for tesslab's reserved prefix.

use super::emitter::{Emitter, Wrap};
use crate::types::Type;

/// Returns the GLSL helpers that replace dynamic indexing of the level arrays.
///
/// `$level` loads an element into an array private to the invocation, and `$store` writes it back using constant
/// indices. A stack pairs the two calls when assignments nest. Slots 0 to 3 are the outer levels, 4 and 5 are the inner
/// levels, and 6 absorbs out-of-range indices.
fn indexed_level_helpers(prefix: &str) -> String {
    let mut loads = String::new();
    let mut stores = String::new();
    for slot in 0..6 {
        let level = match slot {
            0..4 => format!("{prefix}TessLevelOuter[{slot}]"),
            _ => format!("{prefix}TessLevelInner[{}]", slot - 4),
        };
        loads += &format!("if (slot == {slot}) $levels[{slot}] = {level};\n");
        stores += &format!("if (slot == {slot}) {level} = $levels[{slot}];\n");
    }

    format!(
        "float $levels[7];
        int $slots[8];
        int $depth = 0;
        int $level(int first, int count, int index) {{
            int slot = index >= 0 && index < count ? first + index : 6;
            {loads}
            $slots[$depth++ & 7] = slot;
            return slot;
        }}
        float $store(float result) {{
            int slot = $slots[--$depth & 7];
            {stores}
            return result;
        }}\n"
    )
}

/// Redirects the levels to `$TessLevelOuter` and `$TessLevelInner`, if `Additions::redirect_levels` is set.
pub fn redirect_to_variables(emitter: &mut Emitter<'_>) {
    if emitter.additions.redirect_levels {
        emitter.edits.replace_all(
            emitter.module.mentions_of("gl_TessLevelOuter"),
            "$TessLevelOuter",
        );
        emitter.edits.replace_all(
            emitter.module.mentions_of("gl_TessLevelInner"),
            "$TessLevelInner",
        );
    }
}

/// Rewrites dynamically indexed writes to the levels, where a driver would lose or refuse them.
/// `gl_TessLevelOuter[i] = x` becomes `$store($levels[$level(0, 4, int(i))] = x)`.
pub fn avoid_dynamic_indices(emitter: &mut Emitter<'_>) {
    let module = emitter.module;
    let mut needs_helpers = false;
    for (array, first_and_count) in [("gl_TessLevelOuter", "0, 4"), ("gl_TessLevelInner", "4, 2")] {
        for write in module.accesses_to(array) {
            let (Some(assignment), Some(index)) = (write.assignment, write.first_index()) else {
                continue;
            };
            // NVIDIA's compiler fails on an array of `patch` outputs that is both read and written at run-time indices.
            let is_at_risk = emitter.translation.quirks.loses_indexed_levels
                || (emitter.additions.redirect_levels && write.reads());
            if !is_at_risk || module.types.is_constant(index) {
                continue;
            }

            let index = module.tree[index].tokens;
            emitter.edits.replace(write.name.token, "$levels");
            emitter.edits.replace(
                index.start.previous(),
                format!("[$level({first_and_count}, int("),
            );
            emitter.edits.replace(index.end, "))]");

            // The store must come before anything that records the level, so its wrap goes innermost.
            let writer = module.accesses[assignment].expr;
            // An assignment passes its value through `$store`. A call with the level as an `out` argument may return no
            // float, so there the store follows it.
            let (before, after) = if module.types.of(writer) == Type::FLOAT {
                ("$store(", ")")
            } else {
                ("(", ", $store(0.0))")
            };
            emitter.wraps.insert(
                0,
                Wrap {
                    tokens: module.tree[writer].tokens,
                    before: before.into(),
                    after: after.into(),
                },
            );
            needs_helpers = true;
        }
    }

    if needs_helpers {
        emitter.helpers += &indexed_level_helpers(if emitter.additions.redirect_levels {
            "$"
        } else {
            "gl_"
        });
    }
}
