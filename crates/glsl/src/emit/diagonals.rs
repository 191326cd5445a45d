//! Hides the diagonals of quads and polygons that are drawn in wireframe. The core profile has only triangles, and no
//! edge flags. Drawing lines instead would lose culling, `gl_FrontFacing` and flat shading, so the triangles are kept
//! and the fragments on their diagonals are discarded.
//!
//! Each vertex sets one component of a `vec4` of weights to 1, and the weights are interpolated. On an edge, the
//! product of the weights of its two end points is the largest of all the pairwise products.
//!
//! In generated GLSL, `$` stands for tesslab's reserved prefix.

use gl_types::Stage;

use super::emitter::Emitter;
use crate::analysis::qualifiers::Storage;
use crate::options::Diagonals;
use crate::translate::generated::GeneratedVariable;
use crate::types::Type;

impl Diagonals {
    /// Returns GLSL for the index, from 0 to 3, of the weight that the current vertex sets.
    fn weight_of_vertex(self) -> String {
        match self {
            // The weights go in order around the quad, so that x is opposite z, and y is opposite w.
            Self::Quads => "gl_VertexID % 4".into(),
            Self::QuadStrip => "ivec4(0, 1, 3, 2)[gl_VertexID % 4]".into(),
            // The fan's first vertex sets x, its two neighbours set y, and the rest alternate between z and w.
            Self::Polygon { corners } => {
                let last = corners.saturating_sub(1);
                format!(
                    "gl_VertexID == 0 ? 0 : gl_VertexID == 1 || gl_VertexID == {last} ? 1 : 2 + gl_VertexID % 2"
                )
            }
        }
    }

    /// Returns a GLSL condition that is true if a fragment with the weights `$w` is on a diagonal.
    /// It compares the products for the diagonals, on the left, with the products for the face's real edges.
    fn test(self) -> &'static str {
        match self {
            Self::Quads | Self::QuadStrip => {
                "$w.x * $w.z + $w.y * $w.w > ($w.x + $w.z) * ($w.y + $w.w)"
            }
            Self::Polygon { .. } => {
                "$w.x * ($w.z + $w.w) > $w.y * ($w.x + $w.z + $w.w) + $w.z * $w.w"
            }
        }
    }
}

pub fn hide_diagonals(emitter: &mut Emitter<'_>) {
    let Some(diagonals) = emitter.translation.hidden_diagonals else {
        return;
    };
    let weights = |storage: Storage| GeneratedVariable::new(storage, Type::VEC4, "$CornerWeights");

    match emitter.shader.stage {
        Stage::Vertex => {
            let weight = diagonals.weight_of_vertex();
            emitter.generated.declare(weights(Storage::Out));
            emitter
                .generated
                .at_start
                .push(format!("$CornerWeights = mat4(1)[{weight}];"));
        }
        Stage::Fragment => {
            // A line's fragments lie a little outside its triangle, where weights are negative.
            let test = diagonals.test();
            emitter.generated.declare(weights(Storage::In));
            emitter.generated.at_start.push(format!(
                "vec4 $w = abs($CornerWeights); if ({test}) discard;"
            ));
        }
        _ => {}
    }
}
