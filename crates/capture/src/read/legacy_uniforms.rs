//! Reads the state behind the compatibility profile's built-in uniforms: the matrices, lights, materials and fog.

use glam::{Mat3, Mat4, Vec3, Vec4};
use recorder::constants::*;
use recorder::functions::{
    glGetClipPlane, glGetFloatv, glGetLightfv, glGetMaterialfv, glGetTexEnvfv, glGetTexGenfv,
};

use crate::frame::{Shape, Uniform, Value};
use crate::remote::Gl;

/// The number of lights, clip planes and texture coordinate sets that a scene's shaders have.
const COUNT: u32 = 8;

const BLACK: [f32; 4] = [0.0, 0.0, 0.0, 1.0];
const DIM: [f32; 4] = [0.2, 0.2, 0.2, 1.0];
const MATTE: [f32; 4] = [0.8, 0.8, 0.8, 1.0];
const AHEAD: [f32; 4] = [0.0, 0.0, 1.0, 0.0];

/// Makes a vector or a scalar, which is as long as `initial`.
fn vector(name: String, values: &[f32], initial: &[f32]) -> Uniform {
    let values = &values[..initial.len()];
    Uniform {
        name,
        value: Value::Numbers(
            Shape::floats(1, values.len()),
            values.iter().map(|&value| value.into()).collect(),
        ),
        is_initial: values == initial,
    }
}

fn matrix(name: String, columns: &[f32], is_initial: bool) -> Uniform {
    let side = columns.len().isqrt();
    Uniform {
        name,
        value: Value::Numbers(
            Shape::floats(side, side),
            columns.iter().map(|&value| value.into()).collect(),
        ),
        is_initial,
    }
}

fn of_light(gl: &mut Gl<'_>, light: u32, name: u32) -> [f32; 4] {
    gl.query(glGetLightfv, &[LIGHT0 + light, name]).values()
}

fn of_material(gl: &mut Gl<'_>, face: u32, name: u32) -> [f32; 4] {
    gl.query(glGetMaterialfv, &[face, name]).values()
}

/// Returns the diffuse and specular colour that a light starts with.
fn initial_color(light: u32) -> [f32; 4] {
    if light == 0 { [1.0; 4] } else { BLACK }
}

fn light_source(gl: &mut Gl<'_>, light: u32) -> Vec<Uniform> {
    let member = |name: &str| format!("gl_LightSource[{light}].{name}");
    let members: [(&str, u32, &[f32]); 10] = [
        ("ambient", AMBIENT, &BLACK),
        ("diffuse", DIFFUSE, &initial_color(light)),
        ("specular", SPECULAR, &initial_color(light)),
        ("position", POSITION, &AHEAD),
        ("spotDirection", SPOT_DIRECTION, &[0.0, 0.0, -1.0]),
        ("spotExponent", SPOT_EXPONENT, &[0.0]),
        ("spotCutoff", SPOT_CUTOFF, &[180.0]),
        ("constantAttenuation", CONSTANT_ATTENUATION, &[1.0]),
        ("linearAttenuation", LINEAR_ATTENUATION, &[0.0]),
        ("quadraticAttenuation", QUADRATIC_ATTENUATION, &[0.0]),
    ];
    let mut uniforms: Vec<Uniform> = members
        .into_iter()
        .map(|(name, parameter, initial)| {
            vector(member(name), &of_light(gl, light, parameter), initial)
        })
        .collect();
    let half_vector = (Vec4::from(of_light(gl, light, POSITION))
        .truncate()
        .normalize_or_zero()
        + Vec3::Z)
        .normalize_or_zero();
    uniforms.push(vector(
        member("halfVector"),
        &half_vector.extend(0.0).to_array(),
        &AHEAD,
    ));
    uniforms.push(vector(
        member("spotCosCutoff"),
        &[of_light(gl, light, SPOT_CUTOFF)[0].to_radians().cos()],
        &[-1.0],
    ));
    uniforms
}

fn product(one: [f32; 4], other: [f32; 4]) -> [f32; 4] {
    (Vec4::from(one) * Vec4::from(other)).to_array()
}

fn light_product(gl: &mut Gl<'_>, name: &str, face: u32, light: u32) -> [Uniform; 3] {
    let members = [
        ("ambient", AMBIENT, BLACK),
        ("diffuse", DIFFUSE, product(initial_color(light), MATTE)),
        ("specular", SPECULAR, BLACK),
    ];
    members.map(|(member, parameter, initial)| {
        vector(
            format!("{name}[{light}].{member}"),
            &product(
                of_light(gl, light, parameter),
                of_material(gl, face, parameter),
            ),
            &initial,
        )
    })
}

/// Reads a matrix such as `gl_ModelViewMatrixInverse`, or the array of one for each texture unit.
fn matrices(gl: &mut Gl<'_>, name: &str) -> Vec<Uniform> {
    let [model_view, projection] =
        [MODELVIEW_MATRIX, PROJECTION_MATRIX].map(|name| Mat4::from_cols_array(&gl.floats(name)));
    let (kind, variant) = name.split_once("Matrix").unwrap_or_default();
    let columns = |matrix: Mat4| {
        let matrix = if variant.starts_with("Inverse") {
            matrix.as_dmat4().inverse().as_mat4()
        } else {
            matrix
        };
        if variant.ends_with("Transpose") {
            matrix.transpose()
        } else {
            matrix
        }
        .to_cols_array()
    };
    match kind {
        "gl_Normal" => vec![matrix(
            name.into(),
            &Mat3::from_mat4(model_view.as_dmat4().inverse().as_mat4())
                .transpose()
                .to_cols_array(),
            false,
        )],
        "gl_ModelView" => vec![matrix(name.into(), &columns(model_view), false)],
        "gl_Projection" => vec![matrix(name.into(), &columns(projection), false)],
        "gl_ModelViewProjection" => vec![matrix(
            name.into(),
            &columns(projection * model_view),
            false,
        )],
        _ => (0..COUNT)
            .map(|unit| {
                let own = Mat4::from_cols_array(
                    &gl.query_unit(unit, glGetFloatv, &[TEXTURE_MATRIX]).values(),
                );
                matrix(
                    format!("{name}[{unit}]"),
                    &columns(own),
                    own == Mat4::IDENTITY,
                )
            })
            .collect(),
    }
}

/// Returns the value of a built-in uniform, or of each of its members and elements.
pub fn read(gl: &mut Gl<'_>, name: &str) -> Vec<Uniform> {
    let member = |member: &str| format!("{name}.{member}");
    let face = if name.starts_with("gl_Back") {
        BACK
    } else {
        FRONT
    };
    match name
        .trim_start_matches("gl_")
        .trim_start_matches("Front")
        .trim_start_matches("Back")
    {
        "LightSource" => (0..COUNT)
            .flat_map(|light| light_source(gl, light))
            .collect(),
        "LightProduct" => (0..COUNT)
            .flat_map(|light| light_product(gl, name, face, light))
            .collect(),
        "Material" => {
            let members: [(&str, u32, &[f32]); 5] = [
                ("emission", EMISSION, &BLACK),
                ("ambient", AMBIENT, &DIM),
                ("diffuse", DIFFUSE, &MATTE),
                ("specular", SPECULAR, &BLACK),
                ("shininess", SHININESS, &[0.0]),
            ];
            members
                .map(|(own, parameter, initial)| {
                    vector(member(own), &of_material(gl, face, parameter), initial)
                })
                .into()
        }
        "LightModel" => vec![vector(
            member("ambient"),
            &gl.floats::<4>(LIGHT_MODEL_AMBIENT),
            &DIM,
        )],
        "LightModelProduct" => {
            let color = Vec4::from(of_material(gl, face, EMISSION))
                + Vec4::from(product(
                    of_material(gl, face, AMBIENT),
                    gl.floats(LIGHT_MODEL_AMBIENT),
                ));
            vec![vector(
                member("sceneColor"),
                &color.with_w(of_material(gl, face, DIFFUSE)[3]).to_array(),
                &product(DIM, DIM),
            )]
        }
        "Fog" => {
            let members: [(&str, u32, &[f32]); 4] = [
                ("color", FOG_COLOR, &[0.0; 4]),
                ("density", FOG_DENSITY, &[1.0]),
                ("start", FOG_START, &[0.0]),
                ("end", FOG_END, &[1.0]),
            ];
            let scale = vector(
                member("scale"),
                &[1.0 / (gl.float(FOG_END) - gl.float(FOG_START))],
                &[1.0],
            );
            members
                .map(|(own, parameter, initial)| {
                    vector(member(own), &gl.floats::<4>(parameter), initial)
                })
                .into_iter()
                .chain([scale])
                .collect()
        }
        "Point" => {
            let [constant, linear, quadratic] = gl.floats(POINT_DISTANCE_ATTENUATION);
            let members = [
                ("size", gl.float(POINT_SIZE), 1.0),
                ("sizeMin", gl.float(POINT_SIZE_MIN), 0.0),
                ("sizeMax", gl.float(POINT_SIZE_MAX), 64.0),
                (
                    "fadeThresholdSize",
                    gl.float(POINT_FADE_THRESHOLD_SIZE),
                    1.0,
                ),
                ("distanceConstantAttenuation", constant, 1.0),
                ("distanceLinearAttenuation", linear, 0.0),
                ("distanceQuadraticAttenuation", quadratic, 0.0),
            ];
            members
                .map(|(own, value, initial)| vector(member(own), &[value], &[initial]))
                .into()
        }
        "NormalScale" => vec![vector(
            name.into(),
            &[Mat4::from_cols_array(&gl.floats(MODELVIEW_MATRIX))
                .inverse()
                .row(2)
                .truncate()
                .length_recip()],
            &[1.0],
        )],
        "ClipPlane" => (0..COUNT)
            .map(|plane| {
                vector(
                    format!("{name}[{plane}]"),
                    &gl.query(glGetClipPlane, &[CLIP_PLANE0 + plane])
                        .values::<f64, 4>()
                        .map(|value| value as f32),
                    &[0.0; 4],
                )
            })
            .collect(),
        "TextureEnvColor" => (0..COUNT)
            .map(|unit| {
                vector(
                    format!("{name}[{unit}]"),
                    &gl.query_unit(unit, glGetTexEnvfv, &[TEXTURE_ENV, TEXTURE_ENV_COLOR])
                        .values::<f32, 4>(),
                    &[0.0; 4],
                )
            })
            .collect(),
        plane if plane.contains("Plane") && !plane.starts_with("Max") => {
            let (coordinate, initial) = match plane.chars().last() {
                Some('S') => (S, Vec4::X),
                Some('T') => (T, Vec4::Y),
                Some('R') => (R, Vec4::ZERO),
                _ => (Q, Vec4::ZERO),
            };
            let parameter = if plane.starts_with("Eye") {
                EYE_PLANE
            } else {
                OBJECT_PLANE
            };
            (0..COUNT)
                .map(|unit| {
                    vector(
                        format!("{name}[{unit}]"),
                        &gl.query_unit(unit, glGetTexGenfv, &[coordinate, parameter])
                            .values::<f32, 4>(),
                        &initial.to_array(),
                    )
                })
                .collect()
        }
        other if other.contains("Matrix") => matrices(gl, name),
        _ => Vec::new(),
    }
}
