//! Builds a render target's framebuffer, after checking OpenGL's rules of completeness in our own words.

use std::rc::Rc;

use diagnostics::{Code, Diagnostic, Locate, Result, counted};
use gl_types::{AttachmentPoint, TextureStorage, TextureTarget};
use gpu::{Attachment, Device, Framebuffer, Texture};
use la_arena::ArenaMap;
use scene::{Target, TextureId};

fn incomplete(reason: String, help: &str) -> Result<()> {
    Err(Diagnostic::error(
        Code::BadArgument,
        format!("this framebuffer is incomplete: {reason}"),
    )
    .help(help))
}

pub fn framebuffer(
    device: &Rc<Device>,
    target: &Target,
    textures: &ArenaMap<TextureId, Rc<Texture>>,
) -> Result<Framebuffer> {
    let attach = |attachment: &scene::Attachment| Attachment {
        point: attachment.point,
        texture: textures[attachment.texture].clone(),
        level: attachment.level,
        layer: attachment.layer,
    };
    let attachments: Vec<Attachment> = target.attachments.iter().map(attach).collect();
    for attachment in &attachments {
        check_attachment(attachment, &attachments[0]).at(&target.span)?;
    }
    Framebuffer::of_textures(device, &attachments, target.own_depth_stencil).at(&target.span)
}

/// Checks one attachment by itself, and then against the framebuffer's first.
fn check_attachment(attachment: &Attachment, first: &Attachment) -> Result<()> {
    let storage = &attachment.texture.storage;
    if storage.target == TextureTarget::Buffer {
        return incomplete(
            "a buffer texture cannot be attached".into(),
            "attach a texture from `TexStorage`",
        );
    }
    check_image(storage, attachment.level, attachment.layer)?;
    if !attachment.point.accepts(storage.format) {
        let (kind, example) = match attachment.point {
            AttachmentPoint::Color(_) => ("colour", "rgba8"),
            AttachmentPoint::Depth => ("depth", "depth24"),
            AttachmentPoint::Stencil => ("stencil", "depth24_stencil8"),
            AttachmentPoint::DepthStencil => ("depth and stencil", "depth24_stencil8"),
        };
        return incomplete(
            format!(
                "its {kind} attachment has the format `{}`",
                storage.format.name()
            ),
            &format!("give that texture a format such as {example}"),
        );
    }

    let first_samples = first.texture.storage.samples;
    if storage.samples != first_samples {
        let [one, other] = [first_samples, storage.samples]
            .map(|samples| counted(samples.max(1).into(), "sample"));
        return incomplete(
            format!("one attachment has {one} per texel, and another {other}"),
            "give them all the same target and the same `samples=`",
        );
    }
    let is_layered = |attachment: &Attachment| {
        attachment.layer.is_none() && attachment.texture.storage.target.is_layered()
    };
    if is_layered(attachment) != is_layered(first) {
        return incomplete(
            "only some of its attachments are layered".into(),
            "choose one layer of each array with `layer=`, or attach only arrays",
        );
    }
    Ok(())
}

/// Fails if a texture lacks this level, or this layer of it.
pub fn check_image(storage: &TextureStorage, level: u32, layer: Option<u32>) -> Result<()> {
    let (noun, wanted, count) = match layer {
        _ if level >= storage.levels => ("level", level, storage.levels),
        Some(layer) if layer >= storage.layers(level) => ("layer", layer, storage.layers(level)),
        _ => return Ok(()),
    };
    Err(Diagnostic::error(
        Code::BadArgument,
        format!("the texture has no {noun} {wanted}"),
    )
    .help(format!(
        "it has {}, counted from 0",
        counted(count.into(), noun)
    )))
}
