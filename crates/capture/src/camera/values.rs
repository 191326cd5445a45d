//! Recognises a uniform as one of a camera's values, such as `@ModelView` or `@Eye`.

use gl_types::{Rect, ScalarType};
use glam::{DMat3, DMat4};

use super::lens::{are_near, is_near, is_same};
use super::{Camera, Cameras, Placement};
use crate::frame::{Shape, Uniform, Value};

/// Returns a camera's matrices with their names. Where several are equal, the one that the uniform's name suggests comes first.
fn matrices(camera: &Camera, model: DMat4, name: &str) -> Vec<(&'static str, DMat4)> {
    let Camera {
        projection, view, ..
    } = *camera;
    let model_view = view * model;
    let normal = (
        "NormalMatrix",
        DMat4::from_mat3(DMat3::from_mat4(model_view).inverse().transpose()),
    );
    let of_camera = [
        ("Projection", projection),
        ("View", view),
        ("ViewProjection", projection * view),
    ];
    let of_model = [
        ("ModelView", model_view),
        ("ModelViewProjection", projection * model_view),
    ];
    match name {
        _ if name.contains("normal") => [&[normal][..], &of_model, &of_camera].concat(),
        _ if name.contains("model") || name.contains("mv") => {
            [&of_model[..], &of_camera, &[normal]].concat()
        }
        _ => [&of_camera[..], &of_model, &[normal]].concat(),
    }
}

/// Returns the name of the first matrix that equals `numbers` as it is, transposed or inverted.
fn matrix_name(
    candidates: &[(&'static str, DMat4)],
    side: usize,
    numbers: &[f64],
) -> Option<String> {
    type Operation = fn(DMat4) -> DMat4;
    let variants: [(&str, Operation); 4] = [
        ("", |matrix| matrix),
        ("Transpose", |matrix| matrix.transpose()),
        ("Inverse", |matrix| matrix.inverse()),
        ("InverseTranspose", |matrix| matrix.inverse().transpose()),
    ];
    let equals = |matrix: DMat4| {
        if side == 4 {
            are_near(&matrix.to_cols_array(), numbers, 4)
        } else {
            are_near(&DMat3::from_mat4(matrix).to_cols_array(), numbers, 3)
        }
    };
    variants.iter().find_map(|(suffix, vary)| {
        candidates
            .iter()
            .find(|&&(_, matrix)| equals(vary(matrix)))
            .map(|(name, _)| format!("{name}{suffix}"))
    })
}

fn frustum_planes(camera: &Camera) -> Vec<f64> {
    let to_clip = camera.projection * camera.view;
    let [x, y, z, w] = [0, 1, 2, 3].map(|row| to_clip.row(row));
    [w + x, w - x, w + y, w - y, w + z, w - z]
        .iter()
        .flat_map(|&plane| (plane / plane.truncate().length()).to_array())
        .collect()
}

fn value_of_camera(
    camera: &Camera,
    model: DMat4,
    name: &str,
    shape: Shape,
    numbers: &[f64],
) -> Option<String> {
    let eye = camera.view.inverse().w_axis;
    let name = match (shape.columns, shape.rows, numbers.len()) {
        (3, 3, 9) | (4, 4, 16) => {
            return matrix_name(&matrices(camera, model, name), shape.rows, numbers);
        }
        // A light is often put at the eye, and then it too should follow. But any vector may be zero.
        (1, 3 | 4, 3 | 4)
            if eye.truncate().length() > 1e-3
                && are_near(&eye.to_array()[..numbers.len()], numbers, 4) =>
        {
            "Eye"
        }
        (1, 4, 24)
            if frustum_planes(camera)
                .chunks(4)
                .zip(numbers.chunks(4))
                .all(|(own, given)| {
                    own.iter()
                        .zip(given)
                        .all(|(own, given)| (own - given).abs() < 1e-3 * own.abs().max(1.0))
                }) =>
        {
            "FrustumPlanes"
        }
        _ => return None,
    };
    Some(name.into())
}

fn value_of_viewport(
    Rect { corner, size }: Rect,
    name: &str,
    numbers: &[f64],
) -> Option<&'static str> {
    let [[x, y], [width, height]] = [corner.map(f64::from), size.map(f64::from)];
    let is_of_screen = ["viewport", "screen", "window", "resolution"]
        .iter()
        .any(|word| name.contains(word));
    match *numbers {
        [_, _] if numbers == [width, height] && (is_of_screen || width != height) => {
            Some("Viewport")
        }
        [_, _, _, _] if numbers == [x, y, width, height] => Some("Viewport"),
        [number] if is_of_screen && name.contains("width") && is_near(number, width) => {
            Some("ViewportWidth")
        }
        [number] if is_of_screen && name.contains("height") && is_near(number, height) => {
            Some("ViewportHeight")
        }
        _ => None,
    }
}

/// Returns the `@` value that a uniform equals, in a step with this placement and viewport. A dispatch has neither.
pub fn name_for(
    cameras: &Cameras,
    placement: Option<Placement>,
    viewport: Option<Rect>,
    uniform: &Uniform,
) -> Option<String> {
    let Value::Numbers(
        shape @ Shape {
            scalar: ScalarType::Float | ScalarType::Double,
            ..
        },
        numbers,
    ) = &uniform.value
    else {
        return None;
    };
    let name = uniform.name.to_lowercase();
    let model = placement.map_or(DMat4::IDENTITY, |placement| placement.model);
    if let Some(value) = viewport
        .filter(|_| numbers.len() == shape.rows)
        .and_then(|viewport| value_of_viewport(viewport, &name, numbers))
    {
        return Some(format!("@{value}"));
    }

    // A matrix with no turn in it equals many others by chance, so the identity follows no camera unless its name says so.
    let is_square =
        shape.columns == shape.rows && shape.rows >= 3 && numbers.len() == shape.components();
    let is_identity =
        is_square && matrix_name(&[("", DMat4::IDENTITY)], shape.rows, numbers).is_some();
    let own = placement.map(|placement| &cameras.all[placement.camera]);
    if is_identity && !name.contains("normal") {
        let is_model = own.is_some()
            && is_same(model, DMat4::IDENTITY)
            && (name.contains("model") || name.contains("world"))
            && !name.contains("view");
        return is_model.then(|| "@Model".into());
    }
    let of_own = own.and_then(|camera| value_of_camera(camera, model, &name, *shape, numbers));
    let of_model = || {
        matrix_name(&[("Model", model)], shape.rows, numbers).filter(|_| is_square && own.is_some())
    };
    let of_other = || {
        cameras.all.iter().find_map(|camera| {
            Some(format!(
                "{}.{}",
                camera.name,
                value_of_camera(camera, model, &name, *shape, numbers).filter(|_| !is_identity)?
            ))
        })
    };
    of_own
        .or_else(of_model)
        .or_else(of_other)
        .map(|value| format!("@{value}"))
}
