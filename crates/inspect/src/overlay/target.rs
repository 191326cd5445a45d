//! Turns a render target into a picture: its first colour attachment, or else its depth.

use std::rc::Rc;

use diagnostics::Result;
use gl_types::{
    AttachmentPoint, Blit, PipelineState, Sampling, ScalarType, TexelFormat, Texels, TextureKind,
};
use gpu::{Attachment, Framebuffer, Texture};

use crate::probe::Probe;

/// Returns a framebuffer with a picture of `target`.
pub fn picture(probe: &Probe<'_>, target: &Framebuffer) -> Result<Framebuffer> {
    let colors = match target.colors().min_by_key(|&(index, _)| index) {
        Some((index, format)) if format.base() == ScalarType::Float => target.read_colors(index)?,
        Some((index, _)) => scaled_to_greatest(target.read_colors(index)?),
        None => greys(&target.read_depths()?),
    };
    let [width, height] = target.size;
    let mut bytes: Vec<u8> = colors
        .as_flattened()
        .iter()
        .map(|channel| (channel * 255.0).round() as u8)
        .collect();
    // A target with only a stencil buffer is black.
    bytes.resize(4 * width as usize * height as usize, 0);
    upload(probe, target.size, bytes)
}

/// Returns a framebuffer that holds these RGBA8 pixels, which start with the bottom row.
pub fn upload(probe: &Probe<'_>, [width, height]: [u32; 2], bytes: Vec<u8>) -> Result<Framebuffer> {
    let texels = Texels::new([width, height, 1], TexelFormat::RGBA8, bytes);
    let texture = Rc::new(Texture::new(
        probe.device(),
        TextureKind::Texture2D,
        &[&texels],
        Sampling::default(),
    )?);
    let attachment = Attachment {
        point: AttachmentPoint::Color(0),
        texture,
        level: 0,
        layer: None,
    };
    Framebuffer::of_textures(probe.device(), &[attachment], None)
}

/// Clears `frame`, copies `picture` to it, and leaves it bound.
pub fn copy(picture: &Framebuffer, frame: &Framebuffer) {
    frame.clear([0.0; 3]);
    picture.blit_to(
        frame,
        &Blit {
            color: Some(0),
            ..Blit::default()
        },
        &PipelineState::DEFAULT,
    );
}

/// Scales integer colours so that the greatest red, green or blue is 1.
fn scaled_to_greatest(colors: Vec<[f32; 4]>) -> Vec<[f32; 4]> {
    let greatest = colors
        .iter()
        .flat_map(|color| &color[..3])
        .fold(1.0, |greatest, channel| channel.abs().max(greatest));
    colors
        .into_iter()
        .map(|color| color.map(|channel| channel.abs() / greatest))
        .collect()
}

/// Spreads the depths that were drawn from black to light grey. The two that a clear leaves, 0 and 1, stay black and
/// white.
fn greys(depths: &[f32]) -> Vec<[f32; 4]> {
    const LIGHTEST: f32 = 0.85;

    let is_drawn = |depth: f32| depth > 0.0 && depth < 1.0;
    let drawn = || depths.iter().copied().filter(|&depth| is_drawn(depth));
    let (least, greatest) = (drawn().fold(1.0, f32::min), drawn().fold(0.0, f32::max));
    let grey = |depth: f32| {
        if is_drawn(depth) && least < greatest {
            LIGHTEST * (depth - least) / (greatest - least)
        } else {
            depth
        }
    };
    depths.iter().map(|&depth| [grey(depth); 4]).collect()
}
