//! The fragment shader for texture environments, the colour sum, fog and the alpha test.

use gl_types::TextureTarget;
use recorder::constants::*;
use recorder::functions::glGetTexEnvfv;

use super::{FixedFunction, Text, Unit};
use crate::read::formats::BaseFormat;
use crate::remote::Gl;

/// Returns the qualifier that the shade model gives to a colour.
pub fn interpolation(gl: &mut Gl<'_>) -> &'static str {
    if gl.uint(SHADE_MODEL) == FLAT {
        "flat "
    } else {
        ""
    }
}

fn environment(gl: &mut Gl<'_>, unit: u32, name: u32) -> u32 {
    gl.query_unit(unit, glGetTexEnvfv, &[TEXTURE_ENV, name])
        .value::<f32>() as u32
}

fn add_lookup(gl: &mut Gl<'_>, text: &mut Text, Unit { target, sampled }: &Unit) {
    let unit = sampled.bound.unit;
    let is_sprite = gl.is_enabled(POINT_SPRITE)
        && gl
            .query_unit(unit, glGetTexEnvfv, &[POINT_SPRITE, COORD_REPLACE])
            .value::<f32>()
            != 0.0;
    let coordinates = if is_sprite {
        "vec4(gl_PointCoord, 0.0, 1.0)".into()
    } else {
        format!("gl_TexCoord[{unit}]")
    };
    let (kind, lookup) = match target {
        TextureTarget::Cube => (
            "Cube",
            format!("texture(uTexture{unit}, {coordinates}.xyz)"),
        ),
        TextureTarget::D3 => ("3D", format!("textureProj(uTexture{unit}, {coordinates})")),
        TextureTarget::Rectangle => (
            "2DRect",
            format!("textureProj(uTexture{unit}, {coordinates})"),
        ),
        TextureTarget::D1 => ("1D", format!("textureProj(uTexture{unit}, {coordinates})")),
        _ => ("2D", format!("textureProj(uTexture{unit}, {coordinates})")),
    };
    if sampled.compares && *target != TextureTarget::Cube {
        text.declare(format!("uniform sampler{kind}Shadow uTexture{unit};"));
        text.add(format!("vec4 texel{unit} = vec4({lookup});"));
    } else {
        text.declare(format!("uniform sampler{kind} uTexture{unit};"));
        text.add(format!("vec4 texel{unit} = {lookup};"));
    }
}

/// Returns the expression for `GL_COMBINE`, for the colour or for the alpha.
fn combined(gl: &mut Gl<'_>, fixed: &FixedFunction, unit: u32, is_alpha: bool) -> String {
    let [function, source, operand, scale] = if is_alpha {
        [COMBINE_ALPHA, SRC0_ALPHA, OPERAND0_ALPHA, ALPHA_SCALE]
    } else {
        [COMBINE_RGB, SRC0_RGB, OPERAND0_RGB, RGB_SCALE]
    };
    let [first, second, third] = [0, 1, 2].map(|index| {
        let value = match environment(gl, unit, source + index) {
            TEXTURE => format!("texel{unit}"),
            CONSTANT => format!("gl_TextureEnvColor[{unit}]"),
            PRIMARY_COLOR => "primary".into(),
            other
                if fixed
                    .units
                    .iter()
                    .any(|own| TEXTURE0 + own.sampled.bound.unit == other) =>
            {
                format!("texel{}", other - TEXTURE0)
            }
            _ => "color".into(),
        };
        match environment(gl, unit, operand + index) {
            SRC_COLOR => value,
            ONE_MINUS_SRC_COLOR => format!("(1.0 - {value})"),
            SRC_ALPHA => format!("{value}.aaaa"),
            _ => format!("(1.0 - {value}.aaaa)"),
        }
    });
    let value = match environment(gl, unit, function) {
        REPLACE => first,
        MODULATE => format!("{first} * {second}"),
        ADD => format!("{first} + {second}"),
        ADD_SIGNED => format!("{first} + {second} - 0.5"),
        SUBTRACT => format!("{first} - {second}"),
        INTERPOLATE => format!("mix({second}, {first}, {third})"),
        _ => format!("vec4(4.0 * dot({first}.rgb - 0.5, {second}.rgb - 0.5))"),
    };
    format!("{}.0 * ({value})", environment(gl, unit, scale))
}

fn add_environment(gl: &mut Gl<'_>, text: &mut Text, fixed: &FixedFunction, own: &Unit) {
    let unit = own.sampled.bound.unit;
    let mode = environment(gl, unit, TEXTURE_ENV_MODE);
    if mode == COMBINE {
        let color = combined(gl, fixed, unit, false);
        let alpha = if environment(gl, unit, COMBINE_RGB) == DOT3_RGBA {
            color.clone()
        } else {
            combined(gl, fixed, unit, true)
        };
        return text.add(format!(
            "color = clamp(vec4(({color}).rgb, ({alpha}).a), 0.0, 1.0);"
        ));
    }

    let base = own
        .sampled
        .description
        .map_or(BaseFormat::Color { has_alpha: true }, |description| {
            description.format.base
        });
    let has_alpha = !matches!(
        base,
        BaseFormat::Color { has_alpha: false } | BaseFormat::Luminance { has_alpha: false }
    );
    let apply = |part: &str, mode: u32| match mode {
        REPLACE => format!("color.{part} = texel{unit}.{part};"),
        DECAL => format!("color.{part} = mix(color.{part}, texel{unit}.{part}, texel{unit}.a);"),
        BLEND => format!(
            "color.{part} = mix(color.{part}, gl_TextureEnvColor[{unit}].{part}, texel{unit}.{part});"
        ),
        ADD => format!("color.{part} = min(color.{part} + texel{unit}.{part}, 1.0);"),
        _ => format!("color.{part} *= texel{unit}.{part};"),
    };
    if base != BaseFormat::Alpha {
        text.add(apply("rgb", mode));
    }
    if has_alpha && mode != DECAL {
        text.add(apply(
            "a",
            if mode == REPLACE || base == BaseFormat::Intensity {
                mode
            } else {
                MODULATE
            },
        ));
    }
}

pub fn text(gl: &mut Gl<'_>, fixed: &FixedFunction, is_two_sided: bool) -> String {
    let mut text = Text::default();
    let (primary, secondary) = if is_two_sided {
        text.declare(format!(
            "{}in vec4 vBackColor, vBackSecondaryColor;",
            interpolation(gl)
        ));
        (
            "gl_FrontFacing ? gl_Color : vBackColor",
            "(gl_FrontFacing ? gl_SecondaryColor : vBackSecondaryColor)",
        )
    } else {
        ("gl_Color", "gl_SecondaryColor")
    };
    text.add(format!("vec4 primary = {primary}, color = primary;"));
    fixed
        .units
        .iter()
        .for_each(|unit| add_lookup(gl, &mut text, unit));
    fixed
        .units
        .iter()
        .for_each(|unit| add_environment(gl, &mut text, fixed, unit));

    let is_lit = fixed.has_vertex && gl.is_enabled(LIGHTING);
    let adds_secondary = if is_lit {
        gl.uint(LIGHT_MODEL_COLOR_CONTROL) == SEPARATE_SPECULAR_COLOR
    } else {
        gl.is_enabled(COLOR_SUM)
    };
    if adds_secondary {
        text.add(format!(
            "color.rgb = min(color.rgb + {secondary}.rgb, 1.0);"
        ));
    }
    if gl.is_enabled(FOG) {
        let clearness = match gl.uint(FOG_MODE) {
            LINEAR => "(gl_Fog.end - gl_FogFragCoord) * gl_Fog.scale",
            EXP => "exp(-gl_Fog.density * gl_FogFragCoord)",
            _ => "exp(-gl_Fog.density * gl_Fog.density * gl_FogFragCoord * gl_FogFragCoord)",
        };
        text.add(format!(
            "color.rgb = mix(gl_Fog.color.rgb, color.rgb, clamp({clearness}, 0.0, 1.0));"
        ));
    }
    if let Some(test) = fixed.alpha_test_of("color") {
        text.declare("uniform float uAlphaReference;");
        text.add(test);
    }
    text.add("gl_FragColor = color;");
    text.finish()
}
