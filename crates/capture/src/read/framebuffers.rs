//! Reads what the bound framebuffers have attached. A window is read as a framebuffer with two images.

use gl_types::{
    AttachmentPoint, DRAW_BUFFERS, ElementType, TexelFormat, TextureStorage, TextureTarget,
};
use recorder::constants::*;
use recorder::functions::{glGetFramebufferAttachmentParameteriv, glGetFramebufferParameteriv};

use super::formats::{BaseFormat, Components, Format};
use super::textures::{self, Access, Mirror, Object};
use super::{Lost, Reader, Recording, Result, texels, unsupported};
use crate::follow::contexts::Api;
use crate::frame::{Attachment, Contents, Framebuffer, FramebufferId};
use crate::remote::{Gl, call};

/// A bound framebuffer.
pub struct Target {
    pub id: FramebufferId,
    pub size: [u32; 2],
    pub samples: u32,
    pub attachments: Vec<Attachment>,
    /// Whether it is a window that has no alpha, as the scene's frame always does.
    pub lacks_alpha: bool,
    /// Whether a draw writes none of the scene's colour attachments.
    pub lacks_color: bool,
    pub is_srgb: bool,
}

impl Target {
    pub fn has_depth(&self) -> bool {
        self.attachments
            .iter()
            .any(|attachment| attachment.point.has_depth())
    }

    pub fn has_stencil(&self) -> bool {
        self.attachments
            .iter()
            .any(|attachment| attachment.point.has_stencil())
    }

    /// Records what the next step does to the images at one attachment point.
    pub fn note_access(&self, recording: &mut Recording, point: AttachmentPoint, access: Access) {
        let is_there = |own: AttachmentPoint| {
            own == point || (own == AttachmentPoint::DepthStencil && !point.is_color())
        };
        for attachment in self
            .attachments
            .iter()
            .filter(|attachment| is_there(attachment.point))
        {
            let is_covered = recording.frame.textures[attachment.texture]
                .storage()
                .is_some_and(|storage| storage.image_size(attachment.level) == self.size);
            textures::note_access(
                recording,
                attachment.texture,
                point,
                if access == Access::Overwrite && !is_covered {
                    Access::Write
                } else {
                    access
                },
            );
        }
    }

    pub fn color_points(&self) -> impl Iterator<Item = AttachmentPoint> + use<'_> {
        self.attachments
            .iter()
            .map(|attachment| attachment.point)
            .filter(|point| point.is_color())
    }

    pub fn color_indices(&self) -> impl Iterator<Item = u32> + use<'_> {
        self.attachments
            .iter()
            .filter_map(|attachment| match attachment.point {
                AttachmentPoint::Color(index) => Some(index),
                _ => None,
            })
    }
}

fn attachment_parameter(gl: &mut Gl<'_>, target: u32, attachment: u32, name: u32) -> u32 {
    gl.query(
        glGetFramebufferAttachmentParameteriv,
        &[target, attachment, name],
    )
    .uint()
}

/// Returns the scene's framebuffer with these attachments, which is made if there is none.
pub fn intern(
    recording: &mut Recording,
    attachments: Vec<Attachment>,
    label: impl FnOnce() -> String,
) -> Target {
    let frame = &mut recording.frame;
    let images: Vec<(TextureStorage, u32)> = attachments
        .iter()
        .filter_map(|attachment| {
            Some((
                frame.textures[attachment.texture].storage()?,
                attachment.level,
            ))
        })
        .collect();
    let size = [0, 1].map(|axis| {
        images
            .iter()
            .map(|(storage, level)| storage.image_size(*level)[axis])
            .min()
            .unwrap_or(1)
    });
    let known = frame
        .framebuffers
        .iter()
        .find(|(_, framebuffer)| framebuffer.attachments == attachments)
        .map(|(id, _)| id);
    let id = known.unwrap_or_else(|| {
        frame.framebuffers.alloc(Framebuffer {
            label: label(),
            attachments: attachments.clone(),
            size,
        })
    });
    Target {
        id,
        size,
        samples: images.first().map_or(0, |(storage, _)| storage.samples),
        attachments,
        lacks_alpha: false,
        lacks_color: false,
        is_srgb: images.iter().any(|(storage, _)| storage.format.is_srgb()),
    }
}

/// Runs `work` while a framebuffer is bound for reading or drawing, if one is given.
pub fn with_bound<T>(
    reader: &mut Reader<'_, '_>,
    target: u32,
    name: Option<u32>,
    work: impl FnOnce(&mut Reader<'_, '_>) -> T,
) -> T {
    let earlier = reader.gl.uint(binding_of(target));
    // Binding a name that is not yet a framebuffer would make it one.
    let Some(name) = name.filter(|&name| {
        name != earlier && (name == 0 || reader.gl.ask(call!(glIsFramebuffer(name))).is_true())
    }) else {
        return work(reader);
    };
    reader.gl.run(call!(glBindFramebuffer(target, name)));
    reader.gl.forget();
    let result = work(reader);
    reader.gl.run(call!(glBindFramebuffer(target, earlier)));
    reader.gl.forget();
    result
}

fn binding_of(target: u32) -> u32 {
    if target == READ_FRAMEBUFFER {
        READ_FRAMEBUFFER_BINDING
    } else {
        DRAW_FRAMEBUFFER_BINDING
    }
}

/// Reads the window of the current context.
pub fn window(reader: &mut Reader<'_, '_>) -> Result<Target> {
    let Some(surface) = reader.surface else {
        return Err(Lost::Idle("the context has no window"));
    };
    let size = *reader
        .recording
        .window_sizes
        .entry(surface)
        .or_insert_with(|| surface.size(reader.gl));
    if diagnostics::limits::check_picture(size[0].into(), size[1].into()).is_err() {
        return unsupported("its window is empty or too large");
    }

    let api = reader.api;
    let (components, samples, is_srgb) = with_bound(reader, DRAW_FRAMEBUFFER, Some(0), |reader| {
        let gl = &mut *reader.gl;
        let color = if api == Api::Es {
            BACK
        } else if gl.uint(DOUBLEBUFFER) != 0 {
            BACK_LEFT
        } else {
            FRONT_LEFT
        };
        let mut parameter = |attachment: u32, name: u32| {
            attachment_parameter(gl, DRAW_FRAMEBUFFER, attachment, name)
        };
        let is_srgb = parameter(color, FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING) == SRGB;
        let components = Components {
            rgba: [8, 8, 8, parameter(color, FRAMEBUFFER_ATTACHMENT_ALPHA_SIZE)],
            depth: parameter(DEPTH, FRAMEBUFFER_ATTACHMENT_DEPTH_SIZE),
            stencil: parameter(STENCIL, FRAMEBUFFER_ATTACHMENT_STENCIL_SIZE),
            ..Components::default()
        };
        (components, gl.uint(SAMPLES), is_srgb)
    });

    let mut attachments = Vec::new();
    for texel in [Some(TexelFormat::RGBA8), components.depth_stencil_format()]
        .into_iter()
        .flatten()
    {
        let point = AttachmentPoint::natural_for(texel);
        let format = Format {
            texel,
            base: BaseFormat::Color { has_alpha: true },
            is_own: true,
        };
        let object = Object::Window {
            surface: surface.handle,
            is_color: point.is_color(),
        };
        let mirror = textures::mirror(
            reader,
            object,
            if point.is_color() {
                "windowColor"
            } else {
                "windowDepth"
            },
            |_| Some(texels::describe_image(format, size, samples)),
        )?;
        attachments.extend(mirror.map(|mirror| Attachment {
            point,
            texture: mirror.id,
            level: 0,
            layer: None,
        }));
    }
    Ok(Target {
        lacks_alpha: components.rgba[3] == 0,
        is_srgb,
        ..intern(reader.recording, attachments, || "window".into())
    })
}

/// Reads one attachment of a framebuffer object. It becomes the scene's attachment at `point`.
fn attachment(
    reader: &mut Reader<'_, '_>,
    target: u32,
    attachment: u32,
    point: AttachmentPoint,
) -> Result<Option<Attachment>> {
    let parameter = |gl: &mut Gl<'_>, name: u32| attachment_parameter(gl, target, attachment, name);
    let usage = if point.is_color() { "color" } else { "depth" };
    let ty = parameter(reader.gl, FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE);
    if ty == NONE {
        return Ok(None);
    }
    let name = parameter(reader.gl, FRAMEBUFFER_ATTACHMENT_OBJECT_NAME);
    if ty == RENDERBUFFER {
        let mirror = textures::mirror(reader, Object::Renderbuffer(name), usage, |gl| {
            texels::describe_renderbuffer(gl, name)
        })?;
        return Ok(mirror.map(|mirror| Attachment {
            point,
            texture: mirror.id,
            level: 0,
            layer: None,
        }));
    }

    let [level, face, layer, is_layered] = [
        FRAMEBUFFER_ATTACHMENT_TEXTURE_LEVEL,
        FRAMEBUFFER_ATTACHMENT_TEXTURE_CUBE_MAP_FACE,
        FRAMEBUFFER_ATTACHMENT_TEXTURE_LAYER,
        FRAMEBUFFER_ATTACHMENT_LAYERED,
    ]
    .map(|name| parameter(reader.gl, name));
    let Some(Mirror { id, description }) = textures::mirror_texture(reader, None, name, usage)?
        .filter(|mirror| level < mirror.description.storage.levels)
    else {
        return unsupported(
            "it draws into a texture that has been deleted, or into a level outside its mipmap chain",
        );
    };
    if target == DRAW_FRAMEBUFFER {
        textures::forget_other_views(reader, name);
    }
    let layer = layer + face.saturating_sub(TEXTURE_CUBE_MAP_POSITIVE_X);
    Ok(Some(Attachment {
        point,
        texture: id,
        level,
        layer: (description.storage.target.is_layered() && is_layered == 0).then_some(layer),
    }))
}

/// Returns an image that stands in for those of a framebuffer that has none, as a scene's cannot.
fn stand_in(reader: &mut Reader<'_, '_>) -> Attachment {
    let [width, height] = [FRAMEBUFFER_DEFAULT_WIDTH, FRAMEBUFFER_DEFAULT_HEIGHT].map(|name| {
        reader
            .gl
            .query(glGetFramebufferParameteriv, &[DRAW_FRAMEBUFFER, name])
            .uint()
            .max(1)
    });
    let format = TexelFormat::Plain {
        channels: 1,
        element: ElementType::Unorm8,
    };
    let storage = TextureStorage {
        target: TextureTarget::D2,
        format,
        size: [width, height, 1],
        levels: 1,
        samples: 0,
    };
    let texture = textures::add(
        reader.recording,
        "unwritten",
        Contents::Images {
            storage,
            texels: Vec::new(),
        },
    );
    reader.recording.frame.textures[texture].is_written = true;
    Attachment {
        point: AttachmentPoint::Color(0),
        texture,
        level: 0,
        layer: None,
    }
}

/// Reads the framebuffer that is bound to `GL_DRAW_FRAMEBUFFER` or `GL_READ_FRAMEBUFFER`. The latter's only colour
/// attachment is its read buffer.
pub fn bound(reader: &mut Reader<'_, '_>, target: u32) -> Result<Target> {
    let name = reader.gl.uint(binding_of(target));
    if name == 0 {
        let lacks_color = target == DRAW_FRAMEBUFFER && reader.gl.uint(DRAW_BUFFER0) == NONE;
        return Ok(Target {
            lacks_color,
            ..window(reader)?
        });
    }

    let selectors: Vec<u32> = if target == READ_FRAMEBUFFER {
        vec![READ_BUFFER]
    } else {
        (DRAW_BUFFER0..).take(DRAW_BUFFERS).collect()
    };
    let mut attachments = Vec::new();
    for (index, selector) in (0..).zip(selectors) {
        if let chosen @ 1.. = reader.gl.uint(selector) {
            attachments.extend(attachment(
                reader,
                target,
                chosen,
                AttachmentPoint::Color(index),
            )?);
        }
    }
    let depth = attachment(reader, target, DEPTH_ATTACHMENT, AttachmentPoint::Depth)?;
    let stencil = attachment(reader, target, STENCIL_ATTACHMENT, AttachmentPoint::Stencil)?;
    match (depth, stencil) {
        (Some(depth), Some(stencil)) if depth.texture == stencil.texture => {
            attachments.push(Attachment {
                point: AttachmentPoint::DepthStencil,
                ..depth
            })
        }
        _ => attachments.extend(depth.into_iter().chain(stencil)),
    }

    let lacks_color = attachments.is_empty();
    if lacks_color {
        attachments.push(stand_in(reader));
    }
    Ok(Target {
        lacks_color,
        ..intern(reader.recording, attachments, || {
            reader.gl.label(FRAMEBUFFER, name)
        })
    })
}
