//! Recognises a projection in a matrix, whether it stands alone or is multiplied by a view and a model.

use glam::{DMat3, DMat4, DVec3, DVec4, dvec4};

/// How far two numbers that came through `float` arithmetic may differ, relative to their size.
const TOLERANCE: f64 = 1e-4;

pub fn is_near(one: f64, other: f64) -> bool {
    (one - other).abs() <= TOLERANCE * one.abs().max(other.abs()).max(1e-3)
}

/// Whether two lists are the same but for rounding. Each number is measured against the greatest of the `group` that it is in.
pub fn are_near(one: &[f64], other: &[f64], group: usize) -> bool {
    let is_same = |(one, other): (&[f64], &[f64])| {
        let size = one
            .iter()
            .fold(1e-3, |size: f64, number| size.max(number.abs()));
        one.iter()
            .zip(other)
            .all(|(one, other)| (one - other).abs() <= TOLERANCE * size)
    };
    one.len() == other.len() && one.chunks(group).zip(other.chunks(group)).all(is_same)
}

pub fn is_same(one: DMat4, other: DMat4) -> bool {
    are_near(&one.to_cols_array(), &other.to_cols_array(), 4)
}

pub fn is_affine(matrix: DMat4) -> bool {
    let row = matrix.row(3);
    row.truncate().length() < 1e-5 && is_near(row.w, 1.0) && matrix.determinant() != 0.0
}

/// Whether a matrix only turns and moves.
pub fn is_rigid(matrix: DMat4) -> bool {
    let linear = DMat3::from_mat4(matrix);
    is_affine(matrix)
        && linear.determinant() > 0.0
        && (linear.transpose() * linear).abs_diff_eq(DMat3::IDENTITY, 10.0 * TOLERANCE)
}

/// Returns an affine matrix with its last row made exact.
pub fn exactly_affine(matrix: DMat4) -> DMat4 {
    let mut rows = matrix.transpose();
    rows.w_axis = DVec4::W;
    rows.transpose()
}

fn rows(matrix: DMat4) -> [DVec3; 4] {
    [0, 1, 2, 3].map(|row| matrix.row(row).truncate())
}

/// A projection that has been found in a matrix.
#[derive(Clone, Copy)]
pub struct Lens {
    pub projection: DMat4,
    /// Whether the matrix is the projection alone.
    pub is_alone: bool,
}

impl Lens {
    pub fn is_perspective(&self) -> bool {
        !is_affine(self.projection)
    }

    /// Returns the model-view matrix that `matrix` has after this projection, if it has this projection.
    pub fn model_view_in(&self, matrix: DMat4) -> Option<DMat4> {
        if !self.is_perspective() {
            return Some(self.projection.inverse() * matrix).filter(|&rest| is_affine(rest));
        }
        // The depth row adds nothing but rounding error, which the inverse would magnify. It only has to agree.
        let [x, y, _, w] = [0, 1, 2, 3].map(|row| self.projection.row(row));
        let without_depth = DMat4::from_cols(x, y, w, DVec4::W).transpose().inverse();
        let rest = without_depth
            * DMat4::from_cols(matrix.row(0), matrix.row(1), matrix.row(3), DVec4::W).transpose();
        let depths = [(self.projection * rest).row(2), matrix.row(2)].map(|row| row.to_array());
        (is_affine(rest) && are_near(&depths[0], &depths[1], 4)).then_some(rest)
    }
}

/// Finds a perspective projection. `aspect` is that of the viewport that the matrix is drawn into.
pub fn perspective_in(matrix: DMat4, aspect: f64) -> Option<Lens> {
    let [x, y, z, w] = rows(matrix);
    let depth_scale = -z.dot(w) / w.length_squared();
    let depth_offset = matrix.w_axis.z + depth_scale * matrix.w_axis.w;
    let is_depth_along_w = (z + depth_scale * w).length() <= TOLERANCE * w.length();
    if !(w.length() > 1e-6
        && is_depth_along_w
        && depth_offset != 0.0
        && matrix.determinant() != 0.0)
    {
        return None;
    }
    if x.y == 0.0
        && y.x == 0.0
        && w == DVec3::NEG_Z
        && [matrix.w_axis.x, matrix.w_axis.y, matrix.w_axis.w] == [0.0; 3]
    {
        return Some(Lens {
            projection: matrix,
            is_alone: true,
        });
    }

    let is_square =
        |one: DVec3, other: DVec3| one.normalize().dot(other.normalize()).abs() < TOLERANCE;
    let [x_scale, y_scale] = if is_square(x, y)
        && is_square(x, w)
        && is_square(y, w)
        && is_near(y.length() / x.length(), aspect)
    {
        [x.length() / w.length(), y.length() / w.length()]
    } else {
        // The model is stretched. Its axes are still at right angles in eye space, which gives the focal length.
        let pairs = [(0, 1), (0, 2), (1, 2)]
            .map(|(i, j)| (aspect * aspect * x[i] * x[j] + y[i] * y[j], w[i] * w[j]));
        let squared = -pairs.iter().map(|(across, _)| across * across).sum::<f64>()
            / pairs
                .iter()
                .map(|(across, along)| across * along)
                .sum::<f64>();
        match squared.sqrt() {
            focal_length if (0.05..100.0).contains(&focal_length) => {
                [focal_length / aspect, focal_length]
            }
            _ => [x.length() / w.length(), y.length() / w.length()],
        }
    };
    let projection = DMat4::from_cols(
        DVec4::X * x_scale,
        DVec4::Y * y_scale,
        dvec4(0.0, 0.0, depth_scale, -1.0),
        DVec4::Z * depth_offset,
    );
    Some(Lens {
        projection,
        is_alone: false,
    })
}

/// Finds a parallel projection. Any matrix that scales and moves could be one, so the caller must have other grounds too.
pub fn parallel_in(matrix: DMat4) -> Option<Lens> {
    let [x, y, z, _] = rows(matrix);
    let lengths = DVec3::new(x.length(), y.length(), -z.length());
    let scale = DMat4::from_scale(lengths);
    if !is_affine(matrix) || !is_rigid(scale.inverse() * matrix) {
        return None;
    }
    let is_alone = DMat3::from_mat4(matrix).abs_diff_eq(DMat3::from_mat4(scale), 0.0);
    // With the eye at the near plane, everything in view lies in front of it.
    Some(Lens {
        projection: if is_alone {
            matrix
        } else {
            DMat4::from_translation(DVec3::NEG_Z) * scale
        },
        is_alone,
    })
}

#[cfg(test)]
mod tests {
    use glam::dvec3;

    use super::*;

    #[test]
    fn a_projection_is_recovered_from_its_product_with_a_stretched_model() {
        let projection = DMat4::from_cols(
            DVec4::X * 1.5,
            DVec4::Y * 2.0,
            dvec4(0.0, 0.0, -1.25, -1.0),
            DVec4::Z * -2.25,
        );
        let model_view = DMat4::from_translation(dvec3(0.3, -0.2, -4.0))
            * DMat4::from_rotation_x(0.5)
            * DMat4::from_rotation_y(0.7)
            * DMat4::from_scale(dvec3(0.5, 2.0, 3.0));
        let lens = perspective_in(projection * model_view, 4.0 / 3.0).unwrap();
        assert!(is_same(lens.projection, projection) && !lens.is_alone);
        assert!(is_same(
            lens.model_view_in(projection * model_view).unwrap(),
            model_view
        ));
        assert!(perspective_in(model_view, 4.0 / 3.0).is_none());
    }
}
