//! The user's global declarations. Each stays as it was written, unless the driver could not take
//! it so.

use gl_types::Stage;

use super::Emitter;
use crate::Storage;
use crate::Variable;
use crate::outline::{Layout, UniformBlock};
use crate::qualifiers::LayoutItem;

impl Emitter<'_> {
    pub(super) fn rewrite_declarations(&mut self) {
        let outline = &self.shader.outline;
        for layout in &outline.layouts {
            self.remove_layout_items(layout);
        }

        for declaration in outline
            .variables
            .chunk_by(|first, second| first.type_tokens == second.type_tokens)
        {
            if declaration
                .iter()
                .any(|variable| self.needs_rewriting(variable))
            {
                for variable in declaration {
                    self.rewrite(variable);
                }
            }
        }

        if self.additions.fallbacks.flat_blocks {
            for block in &outline.uniform_blocks {
                self.flatten(block);
            }
        }
    }

    /// A shader's own transform feedback layouts would override what an instrumented copy captures.
    /// And the host binds uniform blocks itself, so a binding that the shader's version cannot read
    /// is not missed.
    fn is_unwanted(&self, item: &LayoutItem) -> bool {
        let blocks = &self.shader.outline.uniform_blocks;
        let is_of_block = || {
            blocks
                .iter()
                .any(|block| block.qualifier_tokens.contains(&item.tokens.start))
        };
        let is_unreadable =
            item.name == "binding" && !self.shader.has_420_syntax() && is_of_block();
        is_unreadable || (self.additions.is_instrumented && item.name.starts_with("xfb_"))
    }

    fn remove_layout_items(&mut self, layout: &Layout) {
        let kept: Vec<&LayoutItem> = layout
            .items
            .iter()
            .filter(|item| !self.is_unwanted(item))
            .collect();
        if kept.len() == layout.items.len() {
            return;
        }

        let Some(last_kept) = kept.last() else {
            // `layout(xfb_buffer = 0) out;` goes as a whole.
            let after = self
                .shader
                .code
                .tokens
                .get(layout.tokens.end..layout.tokens.end + 2);
            let is_default = after.is_some_and(|after| after[0].is("out") && after[1].is(";"));
            self.edits
                .remove(layout.tokens.start..layout.tokens.end + if is_default { 2 } else { 0 });
            return;
        };

        // Each item goes with the comma after it; what follows the last that is kept goes with the
        // comma before it.
        self.edits
            .remove(last_kept.tokens.end..layout.tokens.end - 1);
        for item in layout.items.iter().take_while(|item| item != last_kept) {
            if self.is_unwanted(item) {
                self.edits.remove(item.tokens.start..item.tokens.end + 1);
            }
        }
    }

    /// Whether variables of a storage become plain ones in this copy.
    pub(super) fn demotes(&self, storage: Storage) -> bool {
        storage == Storage::Out
            && self.shader.stage == Stage::Fragment
            && self.additions.ending.is_some()
    }

    fn needs_rewriting(&self, variable: &Variable) -> bool {
        let qualifiers = &variable.qualifiers;
        if variable.block.is_some() || qualifiers.has("subroutine") {
            return false;
        }

        let is_repaired = *qualifiers != variable.as_written;
        let is_out_of_order = !self.shader.has_420_syntax() && !qualifiers.are_in_order();
        // A deferred initialiser or a copy ends a declaration early, so the next variable needs one
        // of its own.
        let is_cut_off = variable
            .comma
            .is_some_and(|comma| self.shader.outline.edits.get(comma).is_some());
        self.demotes(qualifiers.storage)
            || is_repaired
            || is_out_of_order
            || is_cut_off
            || qualifiers.are_legacy()
    }

    /// Writes a variable's qualifiers afresh, as a declaration of its own.
    fn rewrite(&mut self, variable: &Variable) {
        let mut qualifiers = variable.qualifiers.clone();
        qualifiers.layout.retain(|item| !self.is_unwanted(item));
        let qualifiers = if self.demotes(qualifiers.storage) {
            String::new()
        } else {
            qualifiers.to_glsl()
        };

        let defines_struct = self.shader.code.tokens[variable.type_tokens.start].is("struct");
        match variable.comma {
            None => {
                self.edits.remove(variable.qualifier_tokens.clone());
                self.edits.prepend(variable.type_tokens.start, &qualifiers);
            }
            Some(_) if defines_struct => {}
            Some(comma) => {
                if self.shader.edited_text(comma) == "," {
                    self.edits.replace(comma, ";");
                }
                self.edits.append(
                    comma,
                    &format!(" {qualifiers}{}", self.shader.text(&variable.type_tokens)),
                );
            }
        }
    }

    /// Makes a block's instance a uniform struct; or, if it has none, each of its members a
    /// uniform.
    fn flatten(&mut self, block: &UniformBlock) {
        let members = &self.shader.outline.structs[block.members].members;
        self.edits.remove(block.qualifier_tokens.clone());
        for member in members {
            self.edits.remove(member.qualifier_tokens.clone());
        }

        if block.instance.is_some() {
            self.edits.prepend(block.name, "struct ");
            self.edits.append(
                block.closing_brace,
                &format!("; uniform {}", self.shader.edited_text(block.name)),
            );
            return;
        }

        self.edits.remove(block.name..block.name + 2);
        self.edits.remove(block.closing_brace..block.semicolon + 1);
        for declaration in members.chunk_by(|first, second| first.declaration == second.declaration)
        {
            self.edits
                .prepend(declaration[0].declaration.start, "uniform ");
        }
    }
}
