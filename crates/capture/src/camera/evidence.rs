//! The matrices that one draw is given, and what their names and their places in the shaders say of them.

use gl_types::{AttachmentPoint, Rect};
use glam::DMat4;
use glsl::stage_detection::words_of;

use super::lens::{self, Lens};
use crate::frame::{Counts, Draw, Frame, Shape, Value};

pub struct Matrix<'a> {
    /// The name as the shaders' expressions end in it, without any struct or stage.
    pub name: &'a str,
    lower_name: String,
    /// The value as it multiplies a column vector. A program that uses row vectors gives the transpose.
    pub value: DMat4,
    pub block: Option<&'a str>,
}

impl Matrix<'_> {
    pub fn is_named(&self, words: &[&str]) -> bool {
        words.iter().any(|word| self.lower_name.contains(word))
    }

    pub fn is_named_model(&self) -> bool {
        self.is_named(&["model", "world", "object"])
            && !self.is_named(&["view", "eye", "proj", "clip", "inv"])
    }

    pub fn is_named_projection(&self) -> bool {
        self.is_named(&["proj", "mvp", "clip", "ortho"])
    }

    /// Whether it plainly has another job than to place vertices.
    fn is_for_shading(&self) -> bool {
        // As part of a word, "uv" is more often the start of `uView` or `uVP`.
        self.is_named(&[
            "normal", "texture", "color", "colour", "prev", "bone", "joint",
        ]) || words_of(self.name).iter().any(|word| word == "uv")
    }
}

pub struct Evidence<'a> {
    /// The draw's place among the frame's steps.
    pub step: usize,
    pub draw: &'a Draw,
    pub viewport: Rect,
    pub matrices: Vec<Matrix<'a>>,
    pub writes_color: bool,
    products: &'a [Vec<String>],
}

/// Returns a matrix or its transpose, whichever acts on column vectors as a projection or an affine transform would.
fn for_column_vectors(matrix: DMat4) -> DMat4 {
    let is_meaningful =
        |matrix: DMat4| lens::is_affine(matrix) || lens::perspective_in(matrix, 1.0).is_some();
    let is_alone =
        |matrix: DMat4| lens::perspective_in(matrix, 1.0).is_some_and(|lens| lens.is_alone);
    let is_transposed = !is_alone(matrix)
        && !lens::is_affine(matrix)
        && (is_alone(matrix.transpose())
            || lens::is_affine(matrix.transpose())
            || (!is_meaningful(matrix) && is_meaningful(matrix.transpose())));
    if is_transposed {
        matrix.transpose()
    } else {
        matrix
    }
}

impl<'a> Evidence<'a> {
    pub fn of(frame: &'a Frame, step: usize, draw: &'a Draw) -> Self {
        let setup = &draw.setup;
        let plain = setup
            .bindings
            .uniforms
            .iter()
            .map(|uniform| (None, uniform));
        let members = setup.bindings.blocks.iter().flat_map(|block| {
            block
                .members
                .iter()
                .flatten()
                .map(|member| (Some(block.name.as_str()), member))
        });
        let matrices = plain
            .chain(members)
            .filter_map(|(block, uniform)| match &uniform.value {
                Value::Numbers(
                    Shape {
                        columns: 4,
                        rows: 4,
                        ..
                    },
                    numbers,
                ) if numbers.len() == 16 && !uniform.is_initial => {
                    let name = uniform.name.rsplit(['.', ':']).next()?;
                    Some(Matrix {
                        name,
                        lower_name: name.to_lowercase(),
                        value: for_column_vectors(DMat4::from_cols_slice(numbers)),
                        block,
                    })
                }
                _ => None,
            });

        let target = &frame.framebuffers[setup.target];
        let pipeline = &setup.state.pipeline;
        Self {
            step,
            draw,
            viewport: pipeline.viewports[0].unwrap_or(Rect::of_size(target.size)),
            matrices: matrices
                .filter(|matrix| !matrix.is_for_shading() && matrix.value.is_finite())
                .collect(),
            writes_color: pipeline.writes_color()
                && target
                    .attachments
                    .iter()
                    .any(|attachment| matches!(attachment.point, AttachmentPoint::Color(_))),
            products: &frame.programs[setup.bindings.program].products,
        }
    }

    pub fn aspect(&self) -> f64 {
        f64::from(self.viewport.size[0].max(1)) / f64::from(self.viewport.size[1].max(1))
    }

    /// Returns how much the draw counts in a choice between cameras.
    pub fn weight(&self) -> f64 {
        let vertices: u32 = match &self.draw.geometry.counts {
            Counts::Direct { parts, .. } => parts
                .iter()
                .fold(0, |sum: u32, part| sum.saturating_add(part.count)),
            Counts::Indirect { .. } => 1000,
        };
        f64::from(vertices).sqrt()
    }

    /// Whether some product in the shaders has the two matrices side by side.
    pub fn are_multiplied(&self, one: &Matrix<'_>, other: &Matrix<'_>) -> bool {
        self.products
            .iter()
            .flat_map(|product| product.array_windows())
            .any(|[left, right]| {
                [left, right] == [one.name, other.name] || [right, left] == [one.name, other.name]
            })
    }

    /// Returns each perspective projection among the matrices, with those that stand alone first.
    pub fn perspectives(&self) -> Vec<(Lens, &Matrix<'a>)> {
        let inverted = |matrix: &Matrix<'_>| {
            [matrix.value.inverse(), matrix.value.transpose().inverse()]
                .into_iter()
                .find_map(|inverse| {
                    lens::perspective_in(inverse, self.aspect()).filter(|lens| lens.is_alone)
                })
        };
        let mut found: Vec<(Lens, &Matrix<'a>)> = self
            .matrices
            .iter()
            .filter_map(|matrix| {
                Some((
                    if matrix.is_named(&["inv"]) {
                        inverted(matrix)
                    } else {
                        lens::perspective_in(matrix.value, self.aspect())
                    }?,
                    matrix,
                ))
            })
            .collect();
        found.sort_by_key(|(lens, matrix)| (matrix.is_named(&["inv"]), !lens.is_alone));
        found
    }

    /// Returns the parallel projection among the matrices, if a name says that it is one. In a pass that writes only depth,
    /// nothing else would have that shape.
    pub fn parallel(&self) -> Option<(Lens, &Matrix<'a>)> {
        let candidates = self.matrices.iter().filter(|matrix| {
            !matrix.is_named(&["inv"]) && (matrix.is_named_projection() || !self.writes_color)
        });
        candidates
            .filter_map(|matrix| Some((lens::parallel_in(matrix.value)?, matrix)))
            .min_by_key(|(lens, _)| !lens.is_alone)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_view_matrix_is_not_taken_for_one_of_texture_coordinates() {
        let is_for_shading = |name: &str| {
            Matrix {
                name,
                lower_name: name.to_lowercase(),
                value: DMat4::IDENTITY,
                block: None,
            }
            .is_for_shading()
        };
        assert_eq!(
            ["uView", "uVP", "u_viewProj"].map(is_for_shading),
            [false; 3]
        );
        assert_eq!(
            ["uvTransform", "u_uv_matrix", "uUVMatrix"].map(is_for_shading),
            [true; 3]
        );
    }
}
