//! Reads the texture and the sampler on a unit, as a shader sees them.

use diagnostics::finding::Incompleteness;
use gl_types::{
    AttachmentPoint, CompareFunc, DepthStencilMode, ElementType, Filter, SamplerState, ScalarType,
    Swizzle, TexelFormat, TexelSelection, TextureParameters, TextureStorage, TextureTarget, Wrap,
};
use gpu::SamplerType;
use recorder::constants::*;
use recorder::functions::{glGetIntegerv, glGetSamplerParameterfv, glGetTexParameterfv};

use super::barriers::{self, Memory};
use super::texels::{self, Description};
use super::textures::{self, Access};
use super::{Reader, Result, buffers, formats, unsupported};
use crate::frame::{BoundTexture, Contents, TextureId};
use crate::remote::{Gl, Out, Reply, call};

/// Gives a texture's or a sampler object's parameter.
type Parameters<'a> = &'a mut dyn FnMut(u32) -> Reply;

fn enumerant(get: Parameters<'_>, name: u32) -> u32 {
    get(name).value::<f32>() as u32
}

fn sampler_state(get: Parameters<'_>) -> SamplerState {
    let mut number = |name: u32, usual: f32| get(name).ok().map_or(usual, |reply| reply.value());
    let (min_lod, max_lod, lod_bias, max_anisotropy) = (
        number(TEXTURE_MIN_LOD, -1000.0),
        number(TEXTURE_MAX_LOD, 1000.0),
        number(TEXTURE_LOD_BIAS, 0.0),
        number(TEXTURE_MAX_ANISOTROPY, 1.0).max(1.0),
    );
    SamplerState {
        min_filter: Filter::from_gl(enumerant(get, TEXTURE_MIN_FILTER)),
        mag_filter: Filter::from_gl(enumerant(get, TEXTURE_MAG_FILTER)),
        wrap: [TEXTURE_WRAP_S, TEXTURE_WRAP_T, TEXTURE_WRAP_R]
            .map(|name| Wrap::from_gl(enumerant(get, name)).or(Some(Wrap::ClampToEdge))),
        border_color: get(TEXTURE_BORDER_COLOR).values(),
        compare_func: CompareFunc::from_gl(enumerant(get, TEXTURE_COMPARE_FUNC))
            .unwrap_or(CompareFunc::LessOrEqual),
        min_lod,
        max_lod,
        lod_bias,
        max_anisotropy,
    }
}

fn selection(get: Parameters<'_>) -> TexelSelection {
    let usual = TexelSelection::default();
    let mut swizzle = usual.swizzle;
    for (source, name) in swizzle.iter_mut().zip(TEXTURE_SWIZZLE_R..) {
        *source = get(name)
            .ok()
            .and_then(|reply| Swizzle::from_gl(reply.value::<f32>() as u32))
            .unwrap_or(*source);
    }
    TexelSelection {
        base_level: enumerant(get, TEXTURE_BASE_LEVEL),
        max_level: get(TEXTURE_MAX_LEVEL)
            .ok()
            .map_or(usual.max_level, |reply| reply.value::<f32>() as u32)
            .min(usual.max_level),
        swizzle,
        depth_stencil_mode: DepthStencilMode::from_gl(enumerant(get, DEPTH_STENCIL_TEXTURE_MODE))
            .unwrap_or(usual.depth_stencil_mode),
    }
}

/// Reads the parameters of the texture that is bound to the active unit.
pub fn of_bound_texture(gl: &mut Gl<'_>, target: TextureTarget) -> TextureParameters {
    let get = &mut |name: u32| gl.ask(call!(glGetTexParameterfv(target as u32, name, Out(16))));
    TextureParameters {
        sampler: sampler_state(get),
        selection: selection(get),
    }
}

/// Why a unit gives a shader nothing to sample.
#[derive(Clone, Copy, PartialEq)]
pub enum Lack {
    NoTexture,
    Incomplete(Incompleteness),
}

/// What a sampler finds on its unit.
pub struct Sampled {
    pub bound: BoundTexture,
    pub description: Option<Description>,
    pub compares: bool,
}

fn lack_of(
    description: &Description,
    selection: &TexelSelection,
    sampler: &SamplerState,
) -> Option<Lack> {
    let storage = description.storage;
    let is_nearest = |filter: Option<Filter>| {
        matches!(filter, Some(Filter::Nearest | Filter::NearestMipmapNearest))
    };
    let reads_integers = storage.format.base() != ScalarType::Float
        || (storage.format.has_stencil()
            && selection.depth_stencil_mode == DepthStencilMode::Stencil);
    let needs_mipmaps = !matches!(sampler.min_filter, Some(Filter::Nearest | Filter::Linear))
        && !description.is_immutable;
    if storage.samples > 0 {
        None
    } else if needs_mipmaps && storage.levels < storage.full_levels().min(selection.max_level + 1) {
        Some(Lack::Incomplete(Incompleteness::LacksMipmaps))
    } else if reads_integers && !(is_nearest(sampler.min_filter) && is_nearest(sampler.mag_filter))
    {
        Some(Lack::Incomplete(Incompleteness::FiltersIntegers))
    } else {
        None
    }
}

/// Returns the scene's buffer texture for one of the program's, with the name of its buffer.
pub fn buffer_texture(
    reader: &mut Reader<'_, '_>,
    name: u32,
    usage: &str,
) -> Result<Option<(TextureId, u32)>> {
    let names = [
        TEXTURE_BUFFER_DATA_STORE_BINDING,
        TEXTURE_INTERNAL_FORMAT,
        TEXTURE_BUFFER_OFFSET,
        TEXTURE_BUFFER_SIZE,
    ];
    let parameters = texels::with_bound(reader.gl, TextureTarget::Buffer, name, |gl| {
        texels::level_parameters(gl, TEXTURE_BUFFER, 0, names)
    });
    let Some([store, internal_format, offset, size]) = parameters.filter(|&[store, ..]| store != 0)
    else {
        return Ok(None);
    };
    let Some(format) = formats::sized(internal_format) else {
        return unsupported("a scene lacks the format of one of its buffer textures");
    };

    let whole = buffers::size(reader.gl, store);
    let part = (offset as usize).min(whole)..if size == 0 {
        whole
    } else {
        whole.min(offset as usize + size as usize)
    };
    if part.len() < format.bytes() {
        return Ok(None);
    }
    let buffer = buffers::mirror(reader, store, part.clone(), usage)?;
    let range = (part != (0..whole)).then_some(part);
    let is_same = |contents: &Contents| matches!(contents, Contents::Buffer { format: own_format, buffer: own_buffer, range: own_range } if (*own_format, *own_buffer, own_range) == (format, buffer, &range));
    let known = reader
        .recording
        .frame
        .textures
        .iter()
        .find(|(_, texture)| is_same(&texture.contents))
        .map(|(id, _)| id);
    Ok(Some((
        known.unwrap_or_else(|| {
            textures::add(
                reader.recording,
                usage,
                Contents::Buffer {
                    format,
                    buffer,
                    range,
                },
            )
        }),
        store,
    )))
}

/// Returns a copy of an sRGB texture whose colours are not decoded, for `GL_SKIP_DECODE_EXT`.
fn undecoded(reader: &mut Reader<'_, '_>, id: TextureId) -> TextureId {
    let texture = &reader.recording.frame.textures[id];
    let Contents::Images { storage, texels } = &texture.contents else {
        return id;
    };
    if texture.is_written {
        reader.recording.doubt(
            "glTexParameteri",
            "a scene has no `GL_SKIP_DECODE_EXT` for a texture that it draws into",
        );
        return id;
    }
    if let Some(&known) = reader.recording.undecoded.get(&id) {
        return known;
    }
    let format = TexelFormat::Plain {
        channels: storage.format.bytes() as u8,
        element: ElementType::Unorm8,
    };
    let (label, contents) = (
        texture.label.clone(),
        Contents::Images {
            storage: TextureStorage { format, ..*storage },
            texels: texels.clone(),
        },
    );
    let copy = textures::add(reader.recording, &label, contents);
    reader.recording.undecoded.insert(id, copy);
    copy
}

/// Applies old OpenGL's `GL_DEPTH_TEXTURE_MODE`, which comes before the swizzle.
fn apply_depth_mode(swizzle: &mut [Swizzle; 4], mode: u32) {
    use Swizzle::{One, Red, Zero};

    let spread = match mode {
        LUMINANCE => [Red, Red, Red, One],
        INTENSITY => [Red; 4],
        ALPHA => [Zero, Zero, Zero, Red],
        _ => return,
    };
    for source in swizzle {
        *source = spread
            .get((*source as u32).wrapping_sub(RED) as usize)
            .copied()
            .unwrap_or(*source);
    }
}

/// Reads what a sampler of `target` finds on a unit. `usage` names a texture that has no label.
pub fn read_unit(
    reader: &mut Reader<'_, '_>,
    unit: u32,
    target: TextureTarget,
    usage: &str,
) -> Result<std::result::Result<Sampled, Lack>> {
    let name = reader
        .gl
        .query_unit(unit, glGetIntegerv, &[texels::binding_of(target)])
        .uint();
    let absent = if name == 0 {
        Lack::NoTexture
    } else {
        Lack::Incomplete(Incompleteness::NoImage)
    };
    let plain = |texture: TextureId| BoundTexture {
        unit,
        texture,
        parameters: TextureParameters::default(),
        sampler: None,
    };
    if target == TextureTarget::Buffer {
        let texture = buffer_texture(reader, name, usage)?.ok_or(absent);
        if let Ok((_, store)) = texture {
            barriers::check(
                reader,
                &Memory::Buffer(store, 0..usize::MAX),
                barriers::AS_TEXTURE,
                || format!("the texture of `{usage}`"),
            );
        }
        return Ok(texture.map(|(texture, _)| Sampled {
            bound: plain(texture),
            description: None,
            compares: false,
        }));
    }
    let Some(mirror) = textures::mirror_texture(reader, Some(target), name, usage)? else {
        return Ok(Err(absent));
    };
    let format = mirror.description.storage.format;
    if target.is_multisample() {
        textures::note_access(
            reader.recording,
            mirror.id,
            AttachmentPoint::natural_for(format),
            Access::Read,
        );
        return Ok(Ok(Sampled {
            bound: plain(mirror.id),
            description: Some(mirror.description),
            compares: false,
        }));
    }

    let gl = &mut *reader.gl;
    let sampler = gl
        .query_unit(unit, glGetIntegerv, &[SAMPLER_BINDING])
        .uint();
    let of_texture = &mut |name: u32| {
        gl.query_unit(unit, glGetTexParameterfv, &[target as u32, name])
            .clone()
    };
    let mut parameters = TextureParameters {
        sampler: sampler_state(of_texture),
        selection: selection(of_texture),
    };
    if format.is_depth() {
        apply_depth_mode(
            &mut parameters.selection.swizzle,
            enumerant(of_texture, DEPTH_TEXTURE_MODE),
        );
    }
    let in_force = &mut |name: u32| {
        if sampler == 0 {
            gl.query_unit(unit, glGetTexParameterfv, &[target as u32, name])
                .clone()
        } else {
            gl.query(glGetSamplerParameterfv, &[sampler, name]).clone()
        }
    };
    let state = sampler_state(in_force);
    if let Some(lack) = lack_of(&mirror.description, &parameters.selection, &state) {
        return Ok(Err(lack));
    }

    let levels =
        parameters.selection.base_level as usize..parameters.selection.max_level as usize + 1;
    let compares = format.is_depth() && enumerant(in_force, TEXTURE_COMPARE_MODE) != NONE;
    let skips_decoding =
        format.is_srgb() && enumerant(in_force, TEXTURE_SRGB_DECODE_EXT) == SKIP_DECODE_EXT;
    if state.mag_filter == Some(Filter::Linear)
        && [TEXTURE_WRAP_S, TEXTURE_WRAP_T]
            .into_iter()
            .any(|name| enumerant(in_force, name) == CLAMP)
    {
        reader.recording.doubt(
            "glTexParameteri",
            "a scene has no `GL_CLAMP`, and uses `GL_CLAMP_TO_EDGE`",
        );
    }
    barriers::check(
        reader,
        &Memory::Texture(name, levels),
        barriers::AS_TEXTURE,
        || format!("the texture of `{usage}`"),
    );
    let texture = if skips_decoding {
        undecoded(reader, mirror.id)
    } else {
        mirror.id
    };
    let point = if parameters.selection.depth_stencil_mode == DepthStencilMode::Stencil
        && format.has_stencil()
    {
        AttachmentPoint::Stencil
    } else if format.is_depth() {
        AttachmentPoint::Depth
    } else {
        AttachmentPoint::natural_for(format)
    };
    textures::note_access(reader.recording, texture, point, Access::Read);
    let bound = BoundTexture {
        unit,
        texture,
        parameters,
        sampler: (sampler != 0).then_some(state),
    };
    Ok(Ok(Sampled {
        bound,
        description: Some(mirror.description),
        compares,
    }))
}

/// Returns a texture that samples as an incomplete one does: black, with an alpha of 1.
pub fn black(reader: &mut Reader<'_, '_>, unit: u32, ty: SamplerType) -> Result<BoundTexture> {
    let (format, texel) = match ty.base {
        _ if ty.is_shadow => (TexelFormat::Depth32Float, [0; 4]),
        ScalarType::Int => (TexelFormat::rgba(ElementType::I8), [0, 0, 0, 1]),
        ScalarType::Uint => (TexelFormat::rgba(ElementType::U8), [0, 0, 0, 1]),
        _ => (TexelFormat::RGBA8, [0, 0, 0, u8::MAX]),
    };
    let texture = match reader.recording.black_textures.get(&(ty.target, format)) {
        Some(&known) => known,
        None => {
            let layers = if matches!(ty.target, TextureTarget::Cube | TextureTarget::CubeArray) {
                6
            } else {
                1
            };
            let storage = TextureStorage {
                target: ty.target,
                format,
                size: [1, 1, layers],
                levels: 1,
                samples: ty.target.is_multisample().into(),
            };
            let contents = match ty.target {
                TextureTarget::Buffer => Contents::Buffer {
                    format,
                    buffer: buffers::add(reader.recording, "zeros", vec![0; 4])?,
                    range: None,
                },
                _ => Contents::Images {
                    storage,
                    texels: if storage.samples > 0 || ty.is_shadow {
                        Vec::new()
                    } else {
                        texel.repeat(layers as usize)
                    },
                },
            };
            let texture = textures::add(reader.recording, "black", contents);
            *reader
                .recording
                .black_textures
                .entry((ty.target, format))
                .or_insert(texture)
        }
    };
    Ok(BoundTexture {
        unit,
        texture,
        parameters: TextureParameters::default(),
        sampler: None,
    })
}
