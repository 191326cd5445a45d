//! Reads what the program drew, at the end of its frame.

use diagnostics::{Code, Diagnostic};
use gl_types::{AttachmentPoint, Blit, TexelFormat, TextureStorage};
use image::{DynamicImage, RgbaImage};
use recorder::constants::*;
use recorder::functions;

use super::framebuffers::{self, Target};
use super::textures::{self, Access};
use super::{Lost, Reader, Result, state, texels, unsupported};
use crate::follow::observed::Observed;
use crate::follow::roles::Role;
use crate::frame::{Attachment, Contents, Step};
use crate::remote::{Gl, call};

/// Reads the picture of a frame that ends at `call`, and decides which framebuffer is the scene's frame.
pub fn read(reader: &mut Reader<'_, '_>, call: &Observed) -> diagnostics::Result<()> {
    let reads_window = Role::of(call.function) != Role::ReadBack
        || (call.position("level").is_none() && reader.gl.uint(READ_FRAMEBUFFER_BINDING) == 0);
    let outcome = if reads_window {
        of_window(reader)
    } else {
        of_read_back(reader, call)
    };
    let picture = outcome.and_then(|([width, height], pixels)| {
        match pixels.and_then(|pixels| RgbaImage::from_raw(width, height, pixels)) {
            Some(picture) => Ok(picture),
            None => unsupported("the driver does not give its pixels as colours"),
        }
    });
    reader.recording.frame.picture = DynamicImage::from(picture.map_err(|lost| {
        let message = format!(
            "cannot read the picture at `{}`: {}",
            reader.function,
            lost.reason()
        );
        Diagnostic::error(Code::Capture, message)
            .help("try another frame, or the other `--frame-end`")
    })?)
    .flipv()
    .into_rgb8();
    Ok(())
}

/// A size, and the RGBA bytes of that many pixels from the bottom row up.
type Pixels = ([u32; 2], Option<Vec<u8>>);

fn of_window(reader: &mut Reader<'_, '_>) -> Result<Pixels> {
    let window = framebuffers::window(reader)?;
    window.note_access(reader.recording, AttachmentPoint::Color(0), Access::Read);
    reader.recording.frame.window = Some(window.id);
    reader.recording.frame.is_window_real = true;
    let pixels = texels::with_window_to_read(reader.gl, |gl| match window.samples {
        0 => texels::read_pixels(gl, window.size, TexelFormat::RGBA8),
        _ => read_resolved(gl, &window),
    });
    Ok((window.size, pixels))
}

/// Reads the window through a blit, since `glReadPixels` may give only one of each pixel's samples.
fn read_resolved(gl: &mut Gl<'_>, window: &Target) -> Option<Vec<u8>> {
    let [width, height] = window.size;
    let earlier = gl.uint(RENDERBUFFER_BINDING);
    let switches: Vec<u32> = [FRAMEBUFFER_SRGB, RASTERIZER_DISCARD]
        .into_iter()
        .filter(|&capability| gl.is_enabled(capability))
        .collect();
    let has_viewport_arrays = gl.try_uint(MAX_VIEWPORTS).is_some();
    let is_scissored = gl.is_enabled(SCISSOR_TEST);
    // OpenGL ES resolves only between equal formats.
    let format = match (gl.is_es(), window.is_srgb, window.lacks_alpha) {
        (true, true, _) => SRGB8_ALPHA8,
        (true, _, true) => RGB8,
        _ => RGBA8,
    };

    let resolved = gl.generate(functions::glGenRenderbuffers);
    gl.run(call!(glBindRenderbuffer(RENDERBUFFER, resolved)));
    gl.run(call!(glRenderbufferStorage(
        RENDERBUFFER,
        format,
        width,
        height
    )));
    gl.run(call!(glBindRenderbuffer(RENDERBUFFER, earlier)));
    switches
        .iter()
        .for_each(|&capability| gl.run(call!(glDisable(capability))));
    gl.run(if has_viewport_arrays {
        call!(glDisablei(SCISSOR_TEST, 0))
    } else {
        call!(glDisable(SCISSOR_TEST))
    });
    let is_resolved = texels::with_new_framebuffer(gl, DRAW_FRAMEBUFFER, |gl| {
        gl.run(call!(glFramebufferRenderbuffer(
            DRAW_FRAMEBUFFER,
            COLOR_ATTACHMENT0,
            RENDERBUFFER,
            resolved
        )));
        gl.ask(call!(glBlitFramebuffer(
            0,
            0,
            width,
            height,
            0,
            0,
            width,
            height,
            COLOR_BUFFER_BIT,
            NEAREST
        )))
        .is_ok
    });
    switches
        .iter()
        .for_each(|&capability| gl.run(call!(glEnable(capability))));
    if is_scissored {
        gl.run(if has_viewport_arrays {
            call!(glEnablei(SCISSOR_TEST, 0))
        } else {
            call!(glEnable(SCISSOR_TEST))
        });
    }

    let pixels = texels::read_renderbuffer(gl, resolved, window.size, TexelFormat::RGBA8);
    // That has put back the program's read framebuffer, and the caller expects the window.
    gl.run(call!(glBindFramebuffer(READ_FRAMEBUFFER, 0)));
    gl.delete(functions::glDeleteRenderbuffers, resolved);
    pixels.filter(|_| is_resolved)
}

/// Reads the image that the program is about to read, and adds the step that copies it to the scene's frame.
fn of_read_back(reader: &mut Reader<'_, '_>, call: &Observed) -> Result<Pixels> {
    let (source, pixels) = match call.try_uint("level") {
        None => {
            let source = framebuffers::bound(reader, READ_FRAMEBUFFER)?;
            let pixels = texels::read_pixels(reader.gl, source.size, TexelFormat::RGBA8);
            (source, pixels)
        }
        Some(level) => {
            let named = textures::named_by(reader.gl, call);
            let mirror = textures::mirror_texture(reader, named.target, named.name, "picture")?
                .ok_or(Lost::Idle("the texture has no image"))?;
            let storage = TextureStorage {
                format: TexelFormat::RGBA8,
                ..mirror.description.storage
            };
            let layer = named.face.saturating_add(call.uint("zoffset"));
            let attachment = Attachment {
                point: AttachmentPoint::Color(0),
                texture: mirror.id,
                level,
                layer: storage.target.is_layered().then_some(layer),
            };
            (
                framebuffers::intern(reader.recording, vec![attachment], || "picture".into()),
                texels::read_attached(reader.gl, named.name, &storage, level, layer),
            )
        }
    };
    source.note_access(reader.recording, AttachmentPoint::Color(0), Access::Read);

    let [width, height] = source.size;
    let storage = TextureStorage {
        target: gl_types::TextureTarget::D2,
        format: TexelFormat::RGBA8,
        size: [width, height, 1],
        levels: 1,
        samples: 0,
    };
    let texture = textures::add(
        reader.recording,
        "windowColor",
        Contents::Images {
            storage,
            texels: Vec::new(),
        },
    );
    let frame = framebuffers::intern(
        reader.recording,
        vec![Attachment {
            point: AttachmentPoint::Color(0),
            texture,
            level: 0,
            layer: None,
        }],
        String::new,
    )
    .id;
    reader.recording.push(Step::Blit {
        from: source.id,
        to: frame,
        state: state::initial(),
        blit: Blit {
            color: Some(0),
            ..Blit::default()
        },
    });
    reader.recording.frame.window = Some(frame);
    Ok((source.size, pixels))
}
