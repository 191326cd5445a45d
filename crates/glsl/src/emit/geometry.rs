//! A geometry shader's calls that emit, and the room that it has for outputs.

use gl_types::Primitive;

use super::Emitter;

impl Emitter<'_> {
    /// Whether a shader that writes no position can be given one. Where its outputs fill the
    /// driver's limit already, an instrumented copy has fewer vertices instead: with no position,
    /// none of them could be seen.
    pub(super) fn make_room_for_position(&mut self) -> bool {
        let Some(budget) = self
            .translation
            .geometry_budget
            .filter(|budget| !budget.has_room_for_position())
        else {
            return true;
        };
        if !self.additions.is_instrumented {
            return false;
        }

        for item in self
            .shader
            .outline
            .output_layout
            .iter()
            .filter(|item| item.name == "max_vertices")
        {
            self.edits.remove(item.tokens.clone());
            self.edits.replace(
                item.tokens.start,
                format!("max_vertices = {}", budget.vertices_with_position),
            );
        }
        true
    }

    /// The most strips that llvmpipe has room for, if the shader could end more. It expects each
    /// strip to make at least one primitive, and overruns a buffer when too many are shorter.
    fn most_strips(&self) -> Option<u32> {
        let output = self.translation.geometry?.output;
        let vertices = self.translation.geometry_budget?.vertices?;
        let may_be_short =
            vertices < output.vertices() || self.shader.span_of_word("EndPrimitive").is_some();

        let is_at_risk = self.translation.quirks.overruns_on_short_strips
            && output != Primitive::Points
            && may_be_short;
        is_at_risk.then(|| (vertices + 1).saturating_sub(output.vertices()))
    }

    pub(super) fn run_before_each_vertex(&mut self, statements: &str) {
        let shader = self.shader;
        let mut emitting = String::new();

        // Nothing is lost: a strip past the most starts with too few vertices left to make a
        // primitive.
        if let Some(most) = self.most_strips() {
            self.helpers += "int $strips = 0;\nbool $isInStrip = false;\n";
            emitting +=
                &format!("if (!$isInStrip && $strips++ >= {most}) return;\n$isInStrip = true;\n");
            self.edits
                .replace_all(&shader.tokens_of("EndPrimitive"), "$EndPrimitive");
            self.define_later("$EndPrimitive", "$isInStrip = false;\nEndPrimitive();");
        }

        if !statements.is_empty() {
            self.define_later("$finishVertex", statements);
            emitting += "$finishVertex();\n";
            // A stream's number must be a constant, so this call cannot be wrapped in a function.
            self.edits.replace_all(
                &shader.tokens_of("EmitStreamVertex"),
                "$finishVertex(), EmitStreamVertex",
            );
        }

        if !emitting.is_empty() {
            self.edits
                .replace_all(&shader.tokens_of("EmitVertex"), "$EmitVertex");
            self.define_later("$EmitVertex", &(emitting + "EmitVertex();"));
        }
    }
}
