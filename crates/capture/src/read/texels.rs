//! Reads the sizes, formats and texels of the program's textures and renderbuffers.

use gl_types::{AttachmentPoint, TexelFormat, TextureStorage, TextureTarget};
use gpu::GlFormat;
use recorder::constants::*;
use recorder::functions;
use recorder::protocol::{Call, MAX_BYTES};

use super::formats::{Components, Format};
use super::texel_shader;
use crate::remote::{Gl, Out, Reply, call};

/// More levels than any texture has.
const MAX_LEVELS: u32 = 17;

/// Returns the name of a target's binding.
pub fn binding_of(target: TextureTarget) -> u32 {
    match target {
        TextureTarget::D1 => TEXTURE_BINDING_1D,
        TextureTarget::D1Array => TEXTURE_BINDING_1D_ARRAY,
        TextureTarget::D2 => TEXTURE_BINDING_2D,
        TextureTarget::Rectangle => TEXTURE_BINDING_RECTANGLE,
        TextureTarget::D2Array => TEXTURE_BINDING_2D_ARRAY,
        TextureTarget::D3 => TEXTURE_BINDING_3D,
        TextureTarget::Cube => TEXTURE_BINDING_CUBE_MAP,
        TextureTarget::CubeArray => TEXTURE_BINDING_CUBE_MAP_ARRAY,
        TextureTarget::Buffer => TEXTURE_BINDING_BUFFER,
        TextureTarget::D2Multisample => TEXTURE_BINDING_2D_MULTISAMPLE,
        TextureTarget::D2MultisampleArray => TEXTURE_BINDING_2D_MULTISAMPLE_ARRAY,
    }
}

/// Runs `work` while a texture is bound to the active unit. Returns `None` if the texture has another target.
pub fn with_bound<T>(
    gl: &mut Gl<'_>,
    target: TextureTarget,
    name: u32,
    work: impl FnOnce(&mut Gl<'_>) -> T,
) -> Option<T> {
    let earlier = gl.try_uint(binding_of(target))?;
    gl.ask(call!(glBindTexture(target as u32, name))).ok()?;
    let result = work(gl);
    gl.run(call!(glBindTexture(target as u32, earlier)));
    Some(result)
}

/// Finds a texture's target. Before OpenGL 4.5, the only way is to see which it can be bound to.
pub fn target_of(gl: &mut Gl<'_>, name: u32) -> Option<TextureTarget> {
    // Binding a name that is not yet a texture would make it one.
    if !gl.ask(call!(glIsTexture(name))).is_true() {
        return None;
    }
    TextureTarget::NAMED
        .iter()
        .map(|&(_, target)| target)
        .find(|&target| with_bound(gl, target, name, |_| ()).is_some())
}

/// Returns the targets through which a texture's images are reached: a cube map's faces, or else its own.
fn image_targets(target: TextureTarget) -> std::ops::RangeInclusive<u32> {
    match target {
        TextureTarget::Cube => TEXTURE_CUBE_MAP_POSITIVE_X..=TEXTURE_CUBE_MAP_NEGATIVE_Z,
        _ => target as u32..=target as u32,
    }
}

pub fn level_parameters<const N: usize>(
    gl: &mut Gl<'_>,
    target: u32,
    level: u32,
    names: [u32; N],
) -> [u32; N] {
    let replies =
        gl.ask_all(names.map(|name| call!(glGetTexLevelParameteriv(target, level, name, Out(4)))));
    std::array::from_fn(|index| replies[index].uint())
}

/// The shape of a texture or a renderbuffer.
#[derive(Clone, Copy, PartialEq)]
pub struct Description {
    /// Its levels reach as far as they are consistent with the base level.
    pub storage: TextureStorage,
    pub format: Format,
    pub is_immutable: bool,
}

/// Describes the bound texture. Returns `None` if it has no base level, or is a cube map whose faces differ.
pub fn describe_texture(gl: &mut Gl<'_>, target: TextureTarget) -> Option<Description> {
    let [base, is_immutable] = [TEXTURE_BASE_LEVEL, TEXTURE_IMMUTABLE_FORMAT].map(|name| {
        gl.ask(call!(glGetTexParameteriv(target as u32, name, Out(4))))
            .uint()
    });
    let base = if is_immutable != 0 {
        0
    } else {
        base.min(MAX_LEVELS)
    };
    let shape_at = |gl: &mut Gl<'_>, level: u32| {
        let mut faces = image_targets(target).map(|face| {
            level_parameters(
                gl,
                face,
                level,
                [
                    TEXTURE_WIDTH,
                    TEXTURE_HEIGHT,
                    TEXTURE_DEPTH,
                    TEXTURE_INTERNAL_FORMAT,
                ],
            )
        });
        let first @ [width, height, depth, internal_format] = faces.next()?;
        let depth = if target == TextureTarget::Cube {
            6
        } else {
            depth
        };
        (width > 0 && height > 0 && depth > 0 && faces.all(|face| face == first))
            .then_some(([width, height, depth], internal_format))
    };
    let (base_size, internal_format) = shape_at(gl, base)?;

    let face = *image_targets(target).start();
    let [
        red,
        green,
        blue,
        alpha,
        luminance,
        intensity,
        depth,
        stencil,
        samples,
    ] = level_parameters(
        gl,
        face,
        base,
        [
            TEXTURE_RED_SIZE,
            TEXTURE_GREEN_SIZE,
            TEXTURE_BLUE_SIZE,
            TEXTURE_ALPHA_SIZE,
            TEXTURE_LUMINANCE_SIZE,
            TEXTURE_INTENSITY_SIZE,
            TEXTURE_DEPTH_SIZE,
            TEXTURE_STENCIL_SIZE,
            TEXTURE_SAMPLES,
        ],
    );
    let types = level_parameters(
        gl,
        face,
        base,
        [
            TEXTURE_RED_TYPE,
            TEXTURE_LUMINANCE_TYPE,
            TEXTURE_INTENSITY_TYPE,
            TEXTURE_ALPHA_TYPE,
            TEXTURE_DEPTH_TYPE,
        ],
    );
    let ty = types.into_iter().find(|&ty| ty != NONE).unwrap_or(NONE);
    let format = Components {
        internal_format,
        rgba: [red, green, blue, alpha],
        luminance,
        intensity,
        depth,
        stencil,
        ty,
    }
    .format();

    let samples = if target.is_multisample() {
        samples.max(1)
    } else {
        0
    };
    let mut storage = TextureStorage {
        target,
        format: format.texel,
        size: base_size,
        levels: base + 1,
        samples,
    };
    storage.size = match shape_at(gl, 0) {
        Some((size, _)) if (TextureStorage { size, ..storage }).level_size(base) == base_size => {
            size
        }
        _ => storage.size_before(base),
    };
    while storage.levels < storage.full_levels()
        && shape_at(gl, storage.levels)
            == Some((storage.level_size(storage.levels), internal_format))
    {
        storage.levels += 1;
    }
    Some(Description {
        storage,
        format,
        is_immutable: is_immutable != 0,
    })
}

/// Returns the description of a single image that can only be drawn into.
pub fn describe_image(format: Format, [width, height]: [u32; 2], samples: u32) -> Description {
    let target = if samples > 0 {
        TextureTarget::D2Multisample
    } else {
        TextureTarget::D2
    };
    Description {
        storage: TextureStorage {
            target,
            format: format.texel,
            size: [width, height, 1],
            levels: 1,
            samples,
        },
        format,
        is_immutable: true,
    }
}

pub fn describe_renderbuffer(gl: &mut Gl<'_>, name: u32) -> Option<Description> {
    let earlier = gl.uint(RENDERBUFFER_BINDING);
    gl.run(call!(glBindRenderbuffer(RENDERBUFFER, name)));
    let names = [
        RENDERBUFFER_WIDTH,
        RENDERBUFFER_HEIGHT,
        RENDERBUFFER_SAMPLES,
        RENDERBUFFER_INTERNAL_FORMAT,
        RENDERBUFFER_RED_SIZE,
        RENDERBUFFER_GREEN_SIZE,
        RENDERBUFFER_BLUE_SIZE,
        RENDERBUFFER_ALPHA_SIZE,
        RENDERBUFFER_DEPTH_SIZE,
        RENDERBUFFER_STENCIL_SIZE,
    ];
    let [
        width,
        height,
        samples,
        internal_format,
        red,
        green,
        blue,
        alpha,
        depth,
        stencil,
    ] = names.map(|name| {
        gl.ask(call!(glGetRenderbufferParameteriv(
            RENDERBUFFER,
            name,
            Out(4)
        )))
        .uint()
    });
    gl.run(call!(glBindRenderbuffer(RENDERBUFFER, earlier)));

    let format = Components {
        internal_format,
        rgba: [red, green, blue, alpha],
        depth,
        stencil,
        ..Components::default()
    }
    .format();
    (width > 0 && height > 0).then(|| describe_image(format, [width, height], samples))
}

/// Makes a call that reads pixels, with no padding and no pack buffer.
fn read_packed(gl: &mut Gl<'_>, read: Call) -> Option<Vec<u8>> {
    const TIGHT: [(u32, u32); 7] = [
        (PACK_ALIGNMENT, 1),
        (PACK_ROW_LENGTH, 0),
        (PACK_IMAGE_HEIGHT, 0),
        (PACK_SKIP_PIXELS, 0),
        (PACK_SKIP_ROWS, 0),
        (PACK_SKIP_IMAGES, 0),
        (PACK_SWAP_BYTES, 0),
    ];

    let buffer = gl.uint(PIXEL_PACK_BUFFER_BINDING);
    let earlier = TIGHT.map(|(name, _)| (name, gl.uint(name)));
    let set = |gl: &mut Gl<'_>, buffer: u32, modes: [(u32, u32); 7]| {
        gl.run(call!(glBindBuffer(PIXEL_PACK_BUFFER, buffer)));
        modes
            .into_iter()
            .for_each(|(name, value)| gl.run(call!(glPixelStorei(name, value))));
    };
    set(gl, 0, TIGHT);
    let reply = gl.ask(read);
    set(gl, buffer, earlier);
    reply.ok().map(|Reply { bytes, .. }| bytes)
}

/// Reads all of the read framebuffer's read buffer, or of its depth and stencil.
pub fn read_pixels(
    gl: &mut Gl<'_>,
    [width, height]: [u32; 2],
    format: TexelFormat,
) -> Option<Vec<u8>> {
    let GlFormat { channels, ty, .. } = format.into();
    let length = Some(width as usize * height as usize * format.bytes())
        .filter(|&length| length <= MAX_BYTES)?;
    read_packed(
        gl,
        call!(glReadPixels(0, 0, width, height, channels, ty, Out(length))),
    )
}

/// Runs `work` while a new framebuffer is bound to `GL_READ_FRAMEBUFFER` or `GL_DRAW_FRAMEBUFFER`.
pub fn with_new_framebuffer<T>(
    gl: &mut Gl<'_>,
    target: u32,
    work: impl FnOnce(&mut Gl<'_>) -> T,
) -> T {
    let earlier = gl.uint(if target == READ_FRAMEBUFFER {
        READ_FRAMEBUFFER_BINDING
    } else {
        DRAW_FRAMEBUFFER_BINDING
    });
    let framebuffer = gl.generate(functions::glGenFramebuffers);
    gl.run(call!(glBindFramebuffer(target, framebuffer)));
    let result = work(gl);
    gl.run(call!(glBindFramebuffer(target, earlier)));
    gl.delete(functions::glDeleteFramebuffers, framebuffer);
    result
}

/// Runs `work` while the window's back buffer, or its only one, is the read buffer.
pub fn with_window_to_read<T>(gl: &mut Gl<'_>, work: impl FnOnce(&mut Gl<'_>) -> T) -> T {
    let earlier = gl.uint(READ_FRAMEBUFFER_BINDING);
    gl.run(call!(glBindFramebuffer(READ_FRAMEBUFFER, 0)));
    let read_buffer = gl.ask(call!(glGetIntegerv(READ_BUFFER, Out(4)))).uint();
    gl.run(call!(glReadBuffer(BACK)));
    let result = work(gl);
    gl.run(call!(glReadBuffer(read_buffer)));
    gl.run(call!(glBindFramebuffer(READ_FRAMEBUFFER, earlier)));
    result
}

fn attachment_for(format: TexelFormat) -> u32 {
    match AttachmentPoint::natural_for(format) {
        AttachmentPoint::Color(_) => COLOR_ATTACHMENT0,
        AttachmentPoint::Depth => DEPTH_ATTACHMENT,
        AttachmentPoint::Stencil => STENCIL_ATTACHMENT,
        AttachmentPoint::DepthStencil => DEPTH_STENCIL_ATTACHMENT,
    }
}

/// Reads a renderbuffer's pixels in the given format.
pub fn read_renderbuffer(
    gl: &mut Gl<'_>,
    name: u32,
    size: [u32; 2],
    format: TexelFormat,
) -> Option<Vec<u8>> {
    with_new_framebuffer(gl, READ_FRAMEBUFFER, |gl| {
        gl.run(call!(glFramebufferRenderbuffer(
            READ_FRAMEBUFFER,
            attachment_for(format),
            RENDERBUFFER,
            name
        )));
        read_pixels(gl, size, format)
    })
}

/// Reads one image of a texture through a framebuffer, in the format of `storage`.
pub fn read_attached(
    gl: &mut Gl<'_>,
    name: u32,
    storage: &TextureStorage,
    level: u32,
    layer: u32,
) -> Option<Vec<u8>> {
    let point = attachment_for(storage.format);
    with_new_framebuffer(gl, READ_FRAMEBUFFER, |gl| {
        gl.run(match storage.target {
            TextureTarget::D2 | TextureTarget::Rectangle | TextureTarget::Cube => {
                call!(glFramebufferTexture2D(
                    READ_FRAMEBUFFER,
                    point,
                    image_targets(storage.target).start() + layer,
                    name,
                    level
                ))
            }
            _ => call!(glFramebufferTextureLayer(
                READ_FRAMEBUFFER,
                point,
                name,
                level,
                layer
            )),
        });
        read_pixels(gl, storage.image_size(level), storage.format)
    })
}

/// Reads all the images of one level of a texture that is not multisampled.
pub fn read_level(
    gl: &mut Gl<'_>,
    name: u32,
    description: &Description,
    level: u32,
) -> Option<Vec<u8>> {
    let Description {
        storage, format, ..
    } = description;
    let length = Some(storage.whole_level(level).bytes(storage.format))
        .filter(|&length| length <= MAX_BYTES)?;
    let texels = with_bound(gl, storage.target, name, |gl| {
        // A level below the base level may be missing, or of any size.
        let [width, height, _] = storage.level_size(level);
        let [own_width, own_height, own_depth] = level_parameters(
            gl,
            *image_targets(storage.target).start(),
            level,
            [TEXTURE_WIDTH, TEXTURE_HEIGHT, TEXTURE_DEPTH],
        );
        let faces = image_targets(storage.target).count();
        if [own_width, own_height, own_depth * faces as u32]
            != [width, height, storage.level_size(level)[2]]
        {
            return Some(vec![0; length]);
        }
        if gl.is_es() {
            let attached: Option<Vec<Vec<u8>>> = (0..storage.layers(level))
                .map(|layer| {
                    read_attached(gl, name, storage, level, layer).filter(|_| format.is_own)
                })
                .collect();
            return attached
                .map(|layers| layers.concat())
                .or_else(|| texel_shader::read_level(gl, storage, level));
        }
        let GlFormat { channels, ty, .. } = storage.format.into();
        let images: Option<Vec<Vec<u8>>> = image_targets(storage.target)
            .map(|face| {
                read_packed(
                    gl,
                    call!(glGetTexImage(
                        face,
                        level,
                        channels,
                        ty,
                        Out(length / faces)
                    )),
                )
            })
            .collect();
        let mut texels = images?.concat();
        format.spread_luminance(&mut texels);
        Some(texels)
    });
    texels.flatten().filter(|texels| texels.len() == length)
}
