//! A control shader's writes to its levels.

use super::Emitter;

/// Stands in for the level arrays at indices that are not constant. `$level` loads an element into
/// an array of the invocation's own, and `$store` writes it back through constant indices; a stack
/// pairs them when assignments nest. Slots 0 to 3 are the outer levels, 4 and 5 the inner, and 6
/// takes what is out of range.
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

impl Emitter<'_> {
    /// Sends the levels elsewhere, if asked.
    pub(super) fn redirect_levels(&mut self) {
        let outline = &self.shader.outline;
        if self.additions.redirect_levels {
            self.edits
                .replace_all(outline.uses_of("gl_TessLevelOuter"), "$TessLevelOuter");
            self.edits
                .replace_all(outline.uses_of("gl_TessLevelInner"), "$TessLevelInner");
        }
    }

    /// Avoids run-time indices into the levels, on a driver that loses those.
    pub(super) fn edit_levels(&mut self) {
        let outline = &self.shader.outline;
        if !self.translation.quirks.loses_indexed_levels || outline.level_writes.is_empty() {
            return;
        }

        for write in &outline.level_writes {
            let is_outer = self.shader.code.tokens[write.target.start].is("gl_TessLevelOuter");
            let first_and_count = if is_outer { "0, 4" } else { "4, 2" };
            self.edits.replace(write.target.start, "$levels");
            self.edits.replace(
                write.target.start + 1,
                format!("[$level({first_and_count}, int("),
            );
            self.edits.replace(write.target.end - 1, "))]");

            if write.has_value {
                self.wraps
                    .insert(0, (write.expression.clone(), "$store(".into(), ")".into()));
            } else {
                self.wraps.insert(
                    0,
                    (
                        write.expression.clone(),
                        "(".into(),
                        ", $store(0.0))".into(),
                    ),
                );
            }
        }
        self.helpers += &indexed_level_helpers(if self.additions.redirect_levels {
            "$"
        } else {
            "gl_"
        });
    }
}
