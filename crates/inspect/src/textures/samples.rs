//! Reads one sample of each texel of a multisample image. OpenGL can do that only in a shader.

use std::rc::Rc;

use diagnostics::{Code, Diagnostic, Result};
use gl_types::{
    AttachmentPoint, Blit, ElementType, PipelineState, Sampling, ScalarType, ShaderSource, Stage,
    TexelFormat, TextureParameters, TextureStorage, TextureTarget, Topology,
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

/// Copies the frame's colour buffer or its depth buffer, whichever has the format of `storage`, with all its samples.
pub fn copy_to_texture(
    probe: &Probe<'_>,
    frame: &Framebuffer,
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
    frame.blit_to(&copy, &blit, &PipelineState::DEFAULT);
    Ok(texture)
}

/// Returns a fragment shader that outputs the bits of one sample.
fn fragment_shader(storage: &TextureStorage, part: ImagePart) -> String {
    let (prefix, to_bits) = match storage.format.base() {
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

pub fn read(probe: &Probe<'_>, texture: &Texture, part: ImagePart) -> Result<Image> {
    let device = probe.device();
    let stages = [
        ShaderSource::generated(Stage::Vertex, VERTEX_SHADER),
        ShaderSource::generated(Stage::Fragment, &fragment_shader(&texture.storage, part)),
    ];
    let program = Program::new(device, &stages, &[]).map_err(|_| {
        Diagnostic::error(
            Code::Driver,
            "the driver cannot compile the shader that reads a multisample texture",
        )
    })?;

    let size @ [width, height] = texture.storage.image_size(0);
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
    texture.bind(0, &TextureParameters::default(), false);
    VertexArray::new(device, None)?.draw(Topology::Triangles, 0..3, 0..1, Base::default());

    // A sampler reads only the depth of a depth and stencil texture.
    let format = match texture.storage.format {
        format if format.is_depth() => TexelFormat::Depth32Float,
        format => format,
    };
    let channels = format.channels().len();
    let words = bits
        .read_channels(0)
        .chunks_exact(4)
        .flat_map(|texel| &texel[..channels])
        .copied()
        .collect();
    Ok(Image {
        size,
        format,
        words,
    })
}
