//! Commands that set the parameters of textures and samplers, for later draws.

use std::sync::Arc;

use diagnostics::Result;
use gl_types::{
    CompareFunc, DepthStencilMode, Feature, Filter, SamplerState, Swizzle, TextureParameters, Wrap,
};

use super::line::Line;
use super::state::Parser;
use super::textures;
use super::words::bad_argument;

#[derive(Clone, Copy)]
enum Parameter {
    Sampler(SamplerParameter),
    BaseLevel,
    MaxLevel,
    Swizzle(usize),
    SwizzleRgba,
    DepthStencilMode,
}

#[derive(Clone, Copy)]
enum SamplerParameter {
    MinFilter,
    MagFilter,
    Wrap(usize),
    BorderColor,
    MinLod,
    MaxLod,
    LodBias,
    CompareMode,
    CompareFunc,
    MaxAnisotropy,
}

const SAMPLER_PARAMETERS: [(&str, SamplerParameter); 12] = [
    ("min_filter", SamplerParameter::MinFilter),
    ("mag_filter", SamplerParameter::MagFilter),
    ("wrap_s", SamplerParameter::Wrap(0)),
    ("wrap_t", SamplerParameter::Wrap(1)),
    ("wrap_r", SamplerParameter::Wrap(2)),
    ("border_color", SamplerParameter::BorderColor),
    ("min_lod", SamplerParameter::MinLod),
    ("max_lod", SamplerParameter::MaxLod),
    ("lod_bias", SamplerParameter::LodBias),
    ("compare_mode", SamplerParameter::CompareMode),
    ("compare_func", SamplerParameter::CompareFunc),
    ("max_anisotropy", SamplerParameter::MaxAnisotropy),
];

/// The parameters that a texture has and a sampler lacks.
const TEXTURE_PARAMETERS: [(&str, Parameter); 8] = [
    ("base_level", Parameter::BaseLevel),
    ("max_level", Parameter::MaxLevel),
    ("swizzle_r", Parameter::Swizzle(0)),
    ("swizzle_g", Parameter::Swizzle(1)),
    ("swizzle_b", Parameter::Swizzle(2)),
    ("swizzle_a", Parameter::Swizzle(3)),
    ("swizzle_rgba", Parameter::SwizzleRgba),
    ("depth_stencil_mode", Parameter::DepthStencilMode),
];

/// Consumes a sampler parameter's value into `sampler`.
fn read_value(
    parser: &mut Parser,
    line: &mut Line<'_>,
    parameter: SamplerParameter,
    sampler: &mut SamplerState,
) -> Result<()> {
    match parameter {
        SamplerParameter::MinFilter => {
            sampler.min_filter = Some(line.required_keyword("the filter", Filter::NAMED)?)
        }
        SamplerParameter::MagFilter => {
            sampler.mag_filter = Some(line.required_keyword(
                "the filter",
                &[("nearest", Filter::Nearest), ("linear", Filter::Linear)],
            )?)
        }
        SamplerParameter::Wrap(axis) => {
            let mode = line.required_keyword("the wrap mode", Wrap::NAMED)?;
            if mode == Wrap::MirrorClampToEdge {
                parser.require(Feature::MIRROR_CLAMP, &line.span);
            }
            sampler.wrap[axis] = Some(mode);
        }
        SamplerParameter::BorderColor => {
            sampler.border_color = line.required_floats(["red", "green", "blue", "alpha"])?
        }
        SamplerParameter::MinLod => {
            sampler.min_lod = line.required_float("level of detail")? as f32
        }
        SamplerParameter::MaxLod => {
            sampler.max_lod = line.required_float("level of detail")? as f32
        }
        SamplerParameter::LodBias => sampler.lod_bias = line.required_float("bias")? as f32,
        // A lookup is undefined unless the mode suits the sampler's type, so that type decides it.
        SamplerParameter::CompareMode => {
            line.required_keyword("the mode", &[("compare_ref_to_texture", ()), ("none", ())])?
        }
        SamplerParameter::CompareFunc => {
            sampler.compare_func = line.required_keyword("the comparison", CompareFunc::NAMED)?
        }
        SamplerParameter::MaxAnisotropy => {
            sampler.max_anisotropy = line.required_float("anisotropy")? as f32;
            if sampler.max_anisotropy < 1.0 {
                return Err(bad_argument(
                    "the anisotropy cannot be below 1",
                    "give 1 to switch it off",
                ));
            }
            if sampler.max_anisotropy > 1.0 {
                parser.require(Feature::ANISOTROPY, &line.span);
            }
        }
    }
    Ok(())
}

pub fn tex_parameter(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let texture = textures::take_texture(parser, line)?;
    let of_samplers =
        SAMPLER_PARAMETERS.map(|(name, parameter)| (name, Parameter::Sampler(parameter)));
    let all = [&of_samplers[..], &TEXTURE_PARAMETERS].concat();
    let TextureParameters {
        mut sampler,
        mut selection,
    } = parser
        .texture_state
        .parameters
        .get(&texture)
        .copied()
        .unwrap_or_default();

    loop {
        match line.required_keyword("the parameter", &all)? {
            Parameter::Sampler(parameter) => read_value(parser, line, parameter, &mut sampler)?,
            Parameter::BaseLevel => selection.base_level = line.required_number("level")? as u32,
            Parameter::MaxLevel => selection.max_level = line.required_number("level")? as u32,
            Parameter::Swizzle(component) => {
                selection.swizzle[component] =
                    line.required_keyword("the component", Swizzle::NAMED)?
            }
            Parameter::SwizzleRgba => {
                for source in &mut selection.swizzle {
                    *source = line.required_keyword("a component", Swizzle::NAMED)?;
                }
            }
            Parameter::DepthStencilMode => {
                selection.depth_stencil_mode =
                    line.required_keyword("the mode", DepthStencilMode::NAMED)?;
                parser.require(Feature::STENCIL_TEXTURING, &line.span);
            }
        }
        if line.words.is_empty() {
            break;
        }
    }
    parser
        .texture_state
        .parameters
        .insert(texture, TextureParameters { sampler, selection });
    update_bindings(parser);
    Ok(())
}

/// Parses `SamplerParameter`, which creates the sampler if its name is new.
pub fn sampler_parameter(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let name = line.required_name("sampler")?;
    let mut sampler = parser
        .texture_state
        .samplers
        .get(name)
        .copied()
        .unwrap_or_default();
    loop {
        let parameter = line.required_keyword("the parameter", &SAMPLER_PARAMETERS)?;
        read_value(parser, line, parameter, &mut sampler)?;
        if line.words.is_empty() {
            break;
        }
    }
    parser
        .texture_state
        .samplers
        .insert(name.to_owned(), sampler);
    update_bindings(parser);
    Ok(())
}

/// Parses `BindSampler`. With no sampler, the unit's textures are read with their own parameters again.
pub fn bind_sampler(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let unit = textures::unit(line.take_word())?;
    let state = &mut parser.texture_state;
    match line.unless_bare(|line| line.required_name("sampler"))? {
        None => state.unit_samplers.remove(&unit),
        Some(name) if state.samplers.contains_key(name) => {
            state.unit_samplers.insert(unit, name.to_owned())
        }
        Some(name) => {
            return Err(line.unknown_name(
                "sampler",
                name,
                &format!("SamplerParameter {name} min_filter linear"),
                state.samplers.keys().map(String::as_str),
            ));
        }
    };
    update_bindings(parser);
    Ok(())
}

fn update_bindings(parser: &mut Parser) {
    for bound in Arc::make_mut(&mut parser.state.textures) {
        bound.parameters = parser
            .texture_state
            .parameters_at(bound.unit, bound.texture);
    }
}
