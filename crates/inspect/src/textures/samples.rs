//! Reads one sample of each texel of a multisample image. OpenGL can do that only in a shader.

use std::rc::Rc;

use diagnostics::{Code, Diagnostic, Result};
use gl_types::{
    AttachmentPoint, Blit, DepthStencilMode, ElementType, Feature, PipelineState, Sampling,
    ScalarType, ShaderSource, Stage, TexelFormat, TextureParameters, TextureStorage, TextureTarget,
    Topology, encode_srgb,
};
use gpu::{Attachment, Base, Framebuffer, Program, Texture, VertexArray};

use super::{Image, ImagePart};
use crate::probe::Probe;

/// One triangle that covers the viewport.
const VERTEX_SHADER: &str =
    "void main() { gl_Position = vec4(gl_VertexID % 2 * 4 - 1, gl_VertexID / 2 * 4 - 1, 0, 1); }";

/// Returns a new texture, and a framebuffer that has it as its only attachment.
fn attached(probe: &Probe<'_>, storage: TextureStorage) -> Result<(Rc<Texture>, Framebuffer)> {
    let texture = Rc::new(Texture::with_storage(
        probe.device(),
        storage,
        Sampling::default(),
    )?);
    let attachment = Attachment {
        point: AttachmentPoint::natural_for(storage.format),
        texture: texture.clone(),
        level: 0,
        layer: None,
    };
    Ok((
        texture,
        Framebuffer::of_textures(probe.device(), &[attachment], None)?,
    ))
}

/// Copies a framebuffer's colour buffer or its depth and stencil buffer, whichever has the format of `storage`, with all its samples.
pub fn copy_to_texture(
    probe: &Probe<'_>,
    source: &Framebuffer,
    storage: TextureStorage,
) -> Result<Rc<Texture>> {
    let (texture, copy) = attached(probe, storage)?;
    let (depth, stencil) = (storage.format.is_depth(), storage.format.has_stencil());
    let blit = Blit {
        color: (!depth && !stencil).then_some(0),
        depth,
        stencil,
        ..Blit::default()
    };
    source.blit_to(&copy, &blit, &PipelineState::DEFAULT);
    Ok(texture)
}

/// Returns a fragment shader that outputs the bits of one sample.
fn fragment_shader(storage: &TextureStorage, part: ImagePart, mode: DepthStencilMode) -> String {
    let sampled_type = match mode {
        DepthStencilMode::Depth => storage.format.base(),
        DepthStencilMode::Stencil => ScalarType::Uint,
    };
    let (prefix, to_bits) = match sampled_type {
        ScalarType::Int => ("i", "uvec4"),
        ScalarType::Uint => ("u", "uvec4"),
        _ => ("", "floatBitsToUint"),
    };
    let (suffix, place) = match storage.target {
        TextureTarget::D2MultisampleArray => {
            ("Array", format!("ivec3(gl_FragCoord.xy, {})", part.layer))
        }
        _ => ("", "ivec2(gl_FragCoord.xy)".into()),
    };
    let sample = part.sample;
    format!(
        "uniform {prefix}sampler2DMS{suffix} image;
        out uvec4 bits;
        void main() {{ bits = {to_bits}(texelFetch(image, {place}, {sample})); }}"
    )
}

/// Returns the four words that `texelFetch` gives for each texel. `mode` matters only to a texture with both depth and stencil.
fn fetch(
    probe: &Probe<'_>,
    texture: &Texture,
    part: ImagePart,
    mode: DepthStencilMode,
) -> Result<Vec<u32>> {
    let device = probe.device();
    let stages = [
        ShaderSource::generated(Stage::Vertex, VERTEX_SHADER),
        ShaderSource::generated(
            Stage::Fragment,
            &fragment_shader(&texture.storage, part, mode),
        ),
    ];
    let program = Program::new(device, &stages, &[]).map_err(|_| {
        Diagnostic::error(
            Code::Driver,
            "the driver cannot compile the shader that reads a multisample texture",
        )
    })?;

    let [width, height] = texture.storage.image_size(0);
    let storage = TextureStorage {
        target: TextureTarget::D2,
        format: TexelFormat::rgba(ElementType::U32),
        size: [width, height, 1],
        levels: 1,
        samples: 0,
    };
    let (bits, framebuffer) = attached(probe, storage)?;
    framebuffer.bind();
    device.set_state(&PipelineState::DEFAULT.writing_raw_colors());
    program.bind();
    let mut parameters = TextureParameters::default();
    parameters.selection.depth_stencil_mode = mode;
    texture.bind(0, &parameters, false);
    VertexArray::new(device, None)?.draw(Topology::Triangles, 0..3, 0..1, Base::default());
    Ok(bits.read_channels(0))
}

/// Returns the value that an sRGB texture stores for a colour channel that a sampler has decoded. Both are the bits of floats.
fn as_stored_in_srgb(decoded: u32) -> u32 {
    let byte = (255.0 * encode_srgb(f32::from_bits(decoded).into())).round();
    (byte as f32 / 255.0).to_bits()
}

/// Reads the sample that `part` selects. On a driver that cannot sample stencil values, the image has only the depths.
pub fn read(probe: &Probe<'_>, texture: &Texture, part: ImagePart) -> Result<Image> {
    let can_sample_stencil = probe.device().has(Feature::STENCIL_TEXTURING);
    let format = match texture.storage.format {
        TexelFormat::Depth24Stencil8 if !can_sample_stencil => TexelFormat::Depth24,
        TexelFormat::Depth32FloatStencil8 if !can_sample_stencil => TexelFormat::Depth32Float,
        format => format,
    };

    let mut fetched = fetch(probe, texture, part, DepthStencilMode::Depth)?;
    let texels = fetched.chunks_exact_mut(4);
    if format.is_depth() && format.has_stencil() {
        let stencils = fetch(probe, texture, part, DepthStencilMode::Stencil)?;
        for (texel, stencil) in texels.zip(stencils.chunks_exact(4)) {
            texel[1] = stencil[0];
        }
    } else if format.is_srgb() {
        for channel in texels.flat_map(|texel| &mut texel[..3]) {
            *channel = as_stored_in_srgb(*channel);
        }
    }

    let channels = format.channels().len();
    let words = fetched
        .chunks_exact(4)
        .flat_map(|texel| &texel[..channels])
        .copied()
        .collect();
    Ok(Image {
        size: texture.storage.image_size(0),
        format,
        words,
    })
}
