//! The built-ins that count instances and primitives, where what the driver counts is not what the
//! scene drew.

use gl_types::{SplitFaces, Stage};

use super::Emitter;
use crate::Shader;
use crate::generated::GeneratedVariable;
use crate::qualifiers::Storage;
use crate::types::Type;

impl Shader {
    /// The built-in that counts its instances or primitives.
    fn counter(&self) -> &'static str {
        match self.stage {
            Stage::Vertex => "gl_InstanceID",
            Stage::Geometry => "gl_PrimitiveIDIn",
            _ => "gl_PrimitiveID",
        }
    }
}

impl Emitter<'_> {
    /// Makes the stage's count run on through the calls that a draw is split into.
    pub(super) fn offset_counter(&mut self) {
        let translation = self.translation;
        let is_always_split = translation.quirks.splits_draws && translation.tessellation.is_some();
        // After a geometry shader, a fragment's `gl_PrimitiveID` is whatever that wrote.
        let counts_nothing = self.shader.stage == Stage::Fragment && translation.geometry.is_some();
        if counts_nothing || !(is_always_split || self.additions.is_instrumented) {
            return;
        }

        for offset in ["$FirstInstance", "$FirstPatch"] {
            self.generated
                .declare(GeneratedVariable::new(Storage::Uniform, Type::INT, offset));
        }

        // After the evaluation shader llvmpipe loses the patch's number, so a variable carries it.
        let next = translation
            .shaders
            .iter()
            .find(|shader| shader.stage > Stage::Evaluation);
        let is_carried = is_always_split
            && next.is_some_and(|next| next.outline.built_in(next.counter()).is_some());
        let carrier = |storage: Storage| GeneratedVariable {
            interpolation: Some("flat".into()),
            ..GeneratedVariable::new(storage, Type::INT, "$PatchNumber")
        };

        let name = self.shader.counter();
        let offset_count = format!("({name} + $FirstPatch)");
        let count = match self.shader.stage {
            Stage::Vertex => format!("({name} + $FirstInstance)"),
            // Mesa 25 has added the offset already. No call has more patches than its offset, so
            // that shows.
            Stage::Control if is_always_split => {
                format!("({name} < $FirstPatch ? {offset_count} : {name})")
            }
            Stage::Evaluation if is_carried => {
                self.generated.declare(carrier(Storage::Out));
                self.generated
                    .at_end
                    .push(format!("$PatchNumber = {offset_count};"));
                offset_count
            }
            Stage::Geometry if is_carried => {
                self.generated.declare(carrier(Storage::In).array(""));
                "$PatchNumber[0]".into()
            }
            Stage::Fragment if is_carried => {
                self.generated.declare(carrier(Storage::In));
                "$PatchNumber".into()
            }
            _ => offset_count,
        };
        self.edits
            .replace_all(self.shader.outline.uses_of(name), &count);
    }

    /// A quad or a polygon is drawn as triangles, but is one primitive to a fragment shader.
    pub(super) fn number_split_faces(&mut self) {
        let Some(faces) = self
            .translation
            .split_faces
            .filter(|_| self.translation.geometry.is_none())
        else {
            return;
        };
        let arithmetic = match faces {
            SplitFaces::Quads | SplitFaces::QuadStrip => " / 2)",
            SplitFaces::Polygon => " * 0)",
        };
        for &token in self.shader.outline.uses_of("gl_PrimitiveID") {
            self.edits.wrap(&(token..token + 1), "(", arithmetic);
        }
    }
}
