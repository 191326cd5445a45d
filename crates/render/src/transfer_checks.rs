//! OpenGL's rules for blits, copies and uploads, checked before the driver sees them.

use std::ops::Range;

use diagnostics::{Code, Diagnostic, Result};
use gl_types::{Blit, ScalarType, TexelFormat, TextureRegion, TextureStorage, TextureTarget};
use gpu::Framebuffer;

use crate::targets::check_image;

fn refusal(message: impl Into<String>, help: &str) -> Result<()> {
    Err(Diagnostic::error(Code::BadArgument, message).help(help))
}

pub fn check_blit(source: &Framebuffer, destination: &Framebuffer, blit: &Blit) -> Result<()> {
    if let Some(index) = blit.color {
        check_color_blit(source, destination, index, blit.is_linear)?;
    }
    if blit.depth {
        check_same_format("depth", source.depth_format(), destination.depth_format())?;
    }
    if blit.stencil {
        check_same_format(
            "stencil",
            source.stencil_format(),
            destination.stencil_format(),
        )?;
    }

    if source.samples > 0 && destination.samples > 0 && source.samples != destination.samples {
        return refusal(
            format!(
                "a blit cannot go from {} samples per pixel to {}",
                source.samples, destination.samples
            ),
            "give both the same number, or resolve into a texture with one",
        );
    }
    let [from, to] = blit
        .rectangles_in(source.size, destination.size)
        .map(|[x0, y0, x1, y1]| [(x1 - x0).abs(), (y1 - y0).abs()]);
    if source.samples + destination.samples > 0 && from != to {
        return refusal(
            format!(
                "a multisampled blit cannot scale {}x{} pixels to {}x{}",
                from[0], from[1], to[0], to[1]
            ),
            "make the two sizes equal; `frame` as a texture's size follows the frame's",
        );
    }
    Ok(())
}

fn check_color_blit(
    source: &Framebuffer,
    destination: &Framebuffer,
    index: u32,
    is_linear: bool,
) -> Result<()> {
    let Some((_, read)) = source.colors().find(|&(own, _)| own == index) else {
        return refusal(
            format!("the blit's source has no colour attachment {index}"),
            "name one that it has, or `depth`",
        );
    };
    if destination.colors().next().is_none() {
        return refusal(
            "the blit's destination has no colour attachment",
            "attach one, or blit `depth`",
        );
    }
    if let Some((_, written)) = destination
        .colors()
        .find(|(_, format)| format.base() != read.base())
    {
        return refusal(
            format!(
                "a blit cannot convert `{}` to `{}`",
                read.name(),
                written.name()
            ),
            "convert them in a shader",
        );
    }
    if is_linear && read.base() != ScalarType::Float {
        return refusal(
            format!("`{}` cannot be filtered", read.name()),
            "use `nearest`",
        );
    }
    Ok(())
}

fn check_same_format(
    kind: &str,
    source: Option<TexelFormat>,
    destination: Option<TexelFormat>,
) -> Result<()> {
    match (source, destination) {
        (Some(read), Some(written)) if read == written => Ok(()),
        (Some(read), Some(written)) => refusal(
            format!(
                "a {kind} blit cannot convert `{}` to `{}`",
                read.name(),
                written.name()
            ),
            "give both the same format",
        ),
        _ => refusal(
            format!("one of the blit's framebuffers has no {kind} buffer"),
            &format!("attach one, or leave out `{kind}`"),
        ),
    }
}

pub fn check_mipmaps(storage: &TextureStorage) -> Result<()> {
    let format = storage.format;
    if format.base() != ScalarType::Float || format.is_depth() {
        return refusal(
            format!("OpenGL generates no mipmaps of `{}`", format.name()),
            "draw each level yourself",
        );
    }
    if storage.levels < storage.full_levels().min(2) || !storage.target.can_have_mipmaps() {
        return refusal(
            "this texture has only one level",
            "give its `TexStorage` line `levels=all`, or put `Mipmap` after its file's line",
        );
    }
    Ok(())
}

pub fn check_region(storage: &TextureStorage, region: TextureRegion) -> Result<()> {
    if storage.target == TextureTarget::Buffer {
        return refusal(
            "a buffer texture has no texels of its own",
            "use `BufferSubData` or `CopyBufferSubData`",
        );
    }
    check_image(storage, region.level, None)?;
    if storage.contains(region) {
        return Ok(());
    }
    let [width, height, depth] = storage.level_size(region.level);
    refusal(
        format!(
            "this region goes past level {} of its texture, which is {width}x{height}x{depth}",
            region.level
        ),
        "correct the offsets or the size",
    )
}

pub fn check_upload(storage: &TextureStorage, region: TextureRegion) -> Result<()> {
    if storage.samples > 0 {
        return refusal(
            "OpenGL cannot upload to a multisample texture",
            "draw or blit into it",
        );
    }
    check_region(storage, region)
}

pub fn check_copy(source: &TextureStorage, destination: &TextureStorage) -> Result<()> {
    if !source.format.is_compatible_with(destination.format) {
        return refusal(
            format!(
                "`{}` cannot be copied to `{}`",
                source.format.name(),
                destination.format.name()
            ),
            "use formats with the same number of bytes per texel, or `BlitFramebuffer`",
        );
    }
    if source.samples != destination.samples {
        return refusal(
            "these textures have different numbers of samples",
            "use `BlitFramebuffer`",
        );
    }
    Ok(())
}

/// Fails if two ranges of one buffer overlap.
pub fn check_apart(read: &Range<usize>, written: &Range<usize>) -> Result<()> {
    if read.start < written.end && written.start < read.end {
        return refusal(
            "the two ranges of this copy overlap",
            "copy through a second buffer",
        );
    }
    Ok(())
}
