//! The vertex shader for transformation, lighting, texture coordinate generation and clip planes.

use recorder::constants::*;
use recorder::functions::{glGetFloatv, glGetTexGeniv, glIsEnabled};

use super::{FixedFunction, Text, UNITS};
use crate::remote::Gl;

/// Adds the statements that light one face, and leave its two colours in `primary` and `secondary`.
fn light_face(gl: &mut Gl<'_>, text: &mut Text, face: u32, [primary, secondary]: [&str; 2]) {
    let (material, normal) = if face == FRONT {
        ("gl_FrontMaterial", "normal")
    } else {
        ("gl_BackMaterial", "-normal")
    };
    let is_tracked_face = gl.is_enabled(COLOR_MATERIAL)
        && [face, FRONT_AND_BACK].contains(&gl.uint(COLOR_MATERIAL_FACE));
    let tracked = if is_tracked_face {
        gl.uint(COLOR_MATERIAL_PARAMETER)
    } else {
        NONE
    };
    let [emission, ambient, diffuse, specular] = [
        (EMISSION, "emission"),
        (AMBIENT, "ambient"),
        (DIFFUSE, "diffuse"),
        (SPECULAR, "specular"),
    ]
    .map(|(parameter, member)| {
        let is_tracked = tracked == parameter
            || (tracked == AMBIENT_AND_DIFFUSE && matches!(parameter, AMBIENT | DIFFUSE));
        if is_tracked {
            "gl_Color".into()
        } else {
            format!("{material}.{member}")
        }
    });

    let to_eye = if gl.uint(LIGHT_MODEL_LOCAL_VIEWER) != 0 {
        "-normalize(eye.xyz)"
    } else {
        "vec3(0.0, 0.0, 1.0)"
    };
    text.add("ambient = gl_LightModel.ambient.rgb;");
    text.add("diffuse = specular = vec3(0.0);");
    for light in (0..8).filter(|light| gl.is_enabled(LIGHT0 + light)) {
        text.add(format!("addLight(gl_LightSource[{light}], eye.xyz / eye.w, {normal}, {to_eye}, {material}.shininess);"));
    }
    let color = format!("{emission}.rgb + ambient * {ambient}.rgb + diffuse * {diffuse}.rgb");
    if gl.uint(LIGHT_MODEL_COLOR_CONTROL) == SEPARATE_SPECULAR_COLOR {
        text.add(format!("{primary} = vec4({color}, {diffuse}.a);"));
        text.add(format!(
            "{secondary} = vec4(specular * {specular}.rgb, 0.0);"
        ));
    } else {
        text.add(format!(
            "{primary} = vec4({color} + specular * {specular}.rgb, {diffuse}.a);"
        ));
    }
}

/// Returns each generated component of a unit's coordinates, with its expression.
fn generated_coordinates(gl: &mut Gl<'_>, unit: u32) -> Vec<(char, String)> {
    let mut components = Vec::new();
    for (index, (swizzle, letter)) in (0..).zip("xyzw".chars().zip("STRQ".chars())) {
        if gl
            .query_unit(unit, glIsEnabled, &[TEXTURE_GEN_S + index])
            .is_true()
        {
            components.push((swizzle, match gl.query_unit(unit, glGetTexGeniv, &[S + index, TEXTURE_GEN_MODE]).uint() {
                OBJECT_LINEAR => format!("dot(gl_ObjectPlane{letter}[{unit}], gl_Vertex)"),
                EYE_LINEAR => format!("dot(gl_EyePlane{letter}[{unit}], eye)"),
                NORMAL_MAP => format!("normal.{swizzle}"),
                REFLECTION_MAP => format!("reflect(normalize(eye.xyz), normal).{swizzle}"),
                _ => format!("0.5 + 0.5 * normalize(reflect(normalize(eye.xyz), normal) + vec3(0.0, 0.0, 1.0)).{swizzle}"),
            }));
        }
    }
    components
}

pub fn text(gl: &mut Gl<'_>, fixed: &FixedFunction, is_two_sided: bool) -> String {
    let units: Vec<u32> = if fixed.passes_all_coordinates {
        (0..UNITS).collect()
    } else {
        fixed
            .units
            .iter()
            .map(|unit| unit.sampled.bound.unit)
            .collect()
    };
    let generated: Vec<Vec<(char, String)>> = units
        .iter()
        .map(|&unit| generated_coordinates(gl, unit))
        .collect();
    let planes: Vec<u32> = (0..8)
        .filter(|plane| gl.is_enabled(CLIP_PLANE0 + plane))
        .collect();
    let is_lit = gl.is_enabled(LIGHTING);
    let has_fog = gl.is_enabled(FOG);

    let mut text = Text::default();
    text.add("gl_Position = gl_ModelViewProjectionMatrix * gl_Vertex;");
    let needs_normal = is_lit || generated.iter().any(|components| !components.is_empty());
    if needs_normal || has_fog || !planes.is_empty() {
        text.add("vec4 eye = gl_ModelViewMatrix * gl_Vertex;");
    }
    if needs_normal {
        text.add(
            match (gl.is_enabled(NORMALIZE), gl.is_enabled(RESCALE_NORMAL)) {
                (true, _) => "vec3 normal = normalize(gl_NormalMatrix * gl_Normal);",
                (false, true) => "vec3 normal = gl_NormalScale * (gl_NormalMatrix * gl_Normal);",
                (false, false) => "vec3 normal = gl_NormalMatrix * gl_Normal;",
            },
        );
    }

    if is_lit {
        text.declare(include_str!("light.glsl"));
        light_face(
            gl,
            &mut text,
            FRONT,
            ["gl_FrontColor", "gl_FrontSecondaryColor"],
        );
    } else {
        text.add("gl_FrontColor = gl_Color;");
        if gl.is_enabled(COLOR_SUM) {
            text.add("gl_FrontSecondaryColor = gl_SecondaryColor;");
        }
    }
    if is_two_sided {
        text.declare(format!(
            "{}out vec4 vBackColor, vBackSecondaryColor;",
            super::fragment::interpolation(gl)
        ));
        text.add("vBackSecondaryColor = vec4(0.0);");
        light_face(gl, &mut text, BACK, ["vBackColor", "vBackSecondaryColor"]);
        text.add("vBackColor = clamp(vBackColor, 0.0, 1.0);");
    }

    for (unit, components) in units.into_iter().zip(generated) {
        text.add(format!("gl_TexCoord[{unit}] = gl_MultiTexCoord{unit};"));
        components.into_iter().for_each(|(swizzle, value)| {
            text.add(format!("gl_TexCoord[{unit}].{swizzle} = {value};"))
        });
        if gl
            .query_unit(unit, glGetFloatv, &[TEXTURE_MATRIX])
            .values::<f32, 16>()
            != glam::Mat4::IDENTITY.to_cols_array()
        {
            text.add(format!(
                "gl_TexCoord[{unit}] = gl_TextureMatrix[{unit}] * gl_TexCoord[{unit}];"
            ));
        }
    }
    if has_fog {
        text.add(if gl.uint(FOG_COORD_SRC) == FOG_COORD {
            "gl_FogFragCoord = gl_FogCoord;"
        } else {
            "gl_FogFragCoord = abs(eye.z);"
        });
    }
    for plane in planes {
        text.add(format!(
            "gl_ClipDistance[{plane}] = dot(gl_ClipPlane[{plane}], eye);"
        ));
    }
    text.finish()
}
