//! Writes the cameras, and each draw's model matrix, in the words that a person would use.

use gl_types::ClipDepth;
use glam::{DMat4, DVec3, DVec4, dvec4};

use super::Writer;
use super::text::{float, joined};
use crate::camera::{Camera, is_near};

/// The camera of the draws that have none, such as those of an interface.
const SCREEN: &str = "screen";

/// Returns the shortest decimal that differs from a number only by the rounding of values as large as `size`.
fn short(number: f64, size: f64) -> String {
    let mut roundings =
        (0..12).map(|decimals| (number * 10f64.powi(decimals)).round() / 10f64.powi(decimals));
    float(
        roundings
            .find(|rounded| (rounded - number).abs() <= 5e-7 * size)
            .unwrap_or(number) as f32,
    )
}

fn vector(vector: DVec3) -> String {
    joined(vector.to_array(), |number| {
        short(number, vector.length().max(1.0))
    })
}

fn columns(matrix: DMat4) -> String {
    format!(
        "[{}]",
        matrix
            .to_cols_array_2d()
            .map(|column| joined(column, |number| float(number as f32)))
            .join("  ")
    )
}

/// Returns the distances from the eye to the near and the far plane. The far one may be infinite, or come first.
fn clip_distances(projection: DMat4, depth: ClipDepth) -> [f64; 2] {
    let inverse = projection.inverse();
    [
        if depth == ClipDepth::ZeroToOne {
            0.0
        } else {
            -1.0
        },
        1.0,
    ]
    .map(|depth| inverse * dvec4(0.0, 0.0, depth, 1.0))
    .map(|point| -point.z / point.w)
}

fn projection_line(camera: &Camera, depth: ClipDepth) -> String {
    let matrix = camera.projection;
    let [near, far] = clip_distances(matrix, depth);
    let is_centred = [
        matrix.z_axis.x,
        matrix.z_axis.y,
        matrix.w_axis.x,
        matrix.w_axis.y,
    ] == [0.0; 4]
        && matrix.x_axis.x > 0.0
        && matrix.y_axis.y > 0.0;
    let is_usual = is_centred
        && near < far
        && far < 1e9
        && camera
            .aspect
            .is_some_and(|aspect| is_near(matrix.y_axis.y / matrix.x_axis.x, aspect));
    if is_usual && matrix.row(3) == DVec4::NEG_Z && near > 0.0 {
        let degrees = 2.0 * matrix.y_axis.y.recip().atan().to_degrees();
        // The far plane comes from a small difference between large numbers.
        format!(
            "Perspective {} {} {}",
            short(degrees, degrees),
            short(near, 4.0 * near),
            short(far, far * far / near)
        )
    } else if is_usual && matrix.row(3) == DVec4::W {
        let half = matrix.x_axis.x.max(matrix.y_axis.y).recip();
        let half = short(half, half);
        format!(
            "Ortho -{half} {half} -{half} {half} {} {}",
            short(near, far - near),
            short(far, far - near)
        )
    } else {
        format!("Projection {}", columns(matrix))
    }
}

fn look_at_line(camera: &Camera, depth: ClipDepth) -> String {
    let to_world = camera.view.inverse();
    let [right, own_up, back, eye] = [
        to_world.x_axis,
        to_world.y_axis,
        to_world.z_axis,
        to_world.w_axis,
    ]
    .map(DVec4::truncate);

    // The mouse turns about the centre. That is level with the world's origin if the origin is in view.
    let [one, other] =
        clip_distances(camera.projection, depth).map(|distance| distance.abs().min(1e6));
    let origin = camera.projection * camera.view.w_axis;
    let is_origin_in_view =
        origin.x.abs().max(origin.y.abs()) < origin.w && -camera.view.w_axis.z > 1e-3;
    let distance = if is_origin_in_view {
        -camera.view.w_axis.z
    } else {
        (one.min(other).max(1e-2) * one.max(other))
            .sqrt()
            .clamp(eye.length() / 4.0, eye.length().max(10.0))
    };

    let is_upright = |axis: &DVec3| axis.dot(right).abs() < 1e-5 && axis.dot(own_up) > 1e-2;
    let up = [DVec3::Y, DVec3::Z]
        .into_iter()
        .filter(is_upright)
        .max_by(|one, other| one.dot(own_up).total_cmp(&other.dot(own_up)))
        .unwrap_or(own_up);
    let center = joined((eye - back * distance).to_array(), |number| {
        short(number, distance)
    });
    format!("LookAt {}  {center}  {}", vector(eye), vector(up))
}

/// Returns the lines that turn the identity into a model matrix.
fn transform_lines(model: DMat4) -> Vec<String> {
    let (scale, rotation, translation) = model.to_scale_rotation_translation();
    let rebuilt = DMat4::from_scale_rotation_translation(scale, rotation, translation);
    if !rebuilt.is_finite() || !rebuilt.abs_diff_eq(model, 1e-5 * scale.abs().min_element()) {
        return vec![format!("MultMatrix {}", columns(model))];
    }
    let (axis, angle) = if rotation.w < 0.0 {
        -rotation
    } else {
        rotation
    }
    .normalize()
    .to_axis_angle();
    let is_uniform = is_near(scale.x, scale.y)
        && is_near(scale.x, scale.z)
        && (scale.max_element() - scale.min_element()) < 2e-6 * scale.x;
    let lines = [
        format!("Translate {}", vector(translation)),
        format!(
            "Rotate {} {}",
            short(angle.to_degrees(), 60.0),
            vector(axis)
        ),
        format!(
            "Scale {}",
            if is_uniform {
                short(scale.y, 2.0 * scale.y)
            } else {
                joined(scale.to_array(), |factor| short(factor, 2.0 * factor.abs()))
            }
        ),
    ];
    lines
        .into_iter()
        .filter(|line| {
            !(line == "Translate 0 0 0" || line.starts_with("Rotate 0 ") || line == "Scale 1")
        })
        .collect()
}

/// Sets up a camera, unless that has been done, and makes it current.
pub fn select(writer: &mut Writer<'_>, camera: &Camera, depth: ClipDepth) {
    writer
        .text
        .change("Camera", "Camera main", &format!("Camera {}", camera.name));
    writer.text.set(
        &format!("Camera {}", camera.name),
        &format!(
            "{}\n{}",
            projection_line(camera, depth),
            look_at_line(camera, depth)
        ),
    );
}

/// Writes the camera and the model matrix of the step at `index`.
pub fn for_draw(writer: &mut Writer<'_>, index: usize, depth: ClipDepth) {
    let Some(cameras) = &writer.rewrites.cameras else {
        return;
    };
    let placement = cameras.placements.get(&index);
    match placement {
        Some(placement) => select(writer, &cameras.all[placement.camera], depth),
        None => {
            writer
                .text
                .change("Camera", "Camera main", &format!("Camera {SCREEN}"));
        }
    }
    let model = placement.map_or(DMat4::IDENTITY, |placement| placement.model);
    if model != writer.model {
        if writer.model != DMat4::IDENTITY {
            writer.text.line("LoadIdentity");
        }
        transform_lines(model)
            .into_iter()
            .for_each(|line| writer.text.line(line));
        writer.model = model;
    }
}
