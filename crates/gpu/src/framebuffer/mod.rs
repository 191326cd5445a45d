//! Framebuffer objects, for the frame itself and for rendering to textures.

mod blit;
mod clear;
mod read;

use std::rc::Rc;

use diagnostics::{Code, Diagnostic, Result, limits};
use gl_types::{AttachmentPoint, ElementType, Feature, FrameFormat, TexelFormat, TextureTarget};
use glow::HasContext;

pub use self::read::PixelValue;
use crate::device::{Device, driver_error};
use crate::formats::GlFormat;
use crate::texture::Texture;

/// One level of a texture, or one layer of that level, at an attachment point.
#[derive(Clone)]
pub struct Attachment {
    pub point: AttachmentPoint,
    pub texture: Rc<Texture>,
    pub level: u32,
    /// The layer, face or slice. With `None`, a texture that has several is attached layered.
    pub layer: Option<u32>,
}

/// A framebuffer object, which owns its renderbuffers and keeps its textures alive. Every one that a constructor returns
/// is complete.
pub struct Framebuffer {
    device: Rc<Device>,
    id: glow::Framebuffer,
    renderbuffers: Vec<glow::Renderbuffer>,
    textures: Vec<Rc<Texture>>,
    /// The format of each attached image.
    formats: Vec<(AttachmentPoint, TexelFormat)>,
    /// The single-sampled framebuffer that a multisampled frame is resolved into.
    resolved: Option<Box<Framebuffer>>,
    /// Width and height in pixels.
    pub size: [u32; 2],
    /// The samples per pixel, or 0 without multisampling.
    pub samples: u32,
}

fn enumerant(point: AttachmentPoint) -> u32 {
    match point {
        AttachmentPoint::Color(index) => glow::COLOR_ATTACHMENT0 + index,
        AttachmentPoint::Depth => glow::DEPTH_ATTACHMENT,
        AttachmentPoint::Stencil => glow::STENCIL_ATTACHMENT,
        AttachmentPoint::DepthStencil => glow::DEPTH_STENCIL_ATTACHMENT,
    }
}

impl Framebuffer {
    /// Creates an RGBA8 framebuffer with a depth buffer, multisampled if `samples` is greater than 1.
    pub fn frame(device: &Rc<Device>, size: [u32; 2], samples: u32) -> Result<Self> {
        Self::with_format(
            device,
            size,
            FrameFormat {
                samples,
                ..FrameFormat::default()
            },
        )
    }

    /// Creates a framebuffer with one colour buffer and a depth buffer.
    pub fn with_format(device: &Rc<Device>, size: [u32; 2], format: FrameFormat) -> Result<Self> {
        // OpenGL takes 1 as a request for its lowest level of multisampling; only 0 turns it off.
        let samples = if format.samples > 1 {
            format.samples
        } else {
            0
        };
        let [width, height] = size.map(f64::from);
        limits::check_picture(width, height)?;
        device.limits.frame_side.check(width.max(height))?;
        device.limits.samples.check(samples.into())?;
        limits::PIXELS.check(width * height * f64::from(samples))?;

        let mut resolved = None;
        if samples > 0 {
            resolved = Some(Box::new(Self::of_renderbuffers(
                device,
                size,
                0,
                &[format.color],
            )?));
        }
        let mut frame =
            Self::of_renderbuffers(device, size, samples, &[format.color, format.depth_stencil])?;
        frame.resolved = resolved;
        if format.is_flipped
            && device
                .compiler
                .extensions
                .contains("GL_MESA_framebuffer_flip_y")
            && device.has(Feature::FRAMEBUFFER_PARAMETERS)
            && let Some(set_parameter) = device.functions.framebuffer_parameter
        {
            const FRAMEBUFFER_FLIP_Y_MESA: u32 = 0x8BBB;
            unsafe { set_parameter(glow::FRAMEBUFFER, FRAMEBUFFER_FLIP_Y_MESA, 1) }
        }
        Ok(frame)
    }

    /// Creates a framebuffer with one RGBA32F colour attachment and a depth buffer.
    pub fn new_rgba32f(device: &Rc<Device>, size: [u32; 2]) -> Result<Self> {
        Self::of_renderbuffers(
            device,
            size,
            0,
            &[TexelFormat::rgba(ElementType::F32), TexelFormat::Depth24],
        )
    }

    /// Creates a framebuffer with a renderbuffer of each format. Those of colours are attached in order.
    pub fn of_renderbuffers(
        device: &Rc<Device>,
        size: [u32; 2],
        samples: u32,
        formats: &[TexelFormat],
    ) -> Result<Self> {
        let mut frame = Self::unattached(device, size, samples)?;
        for &format in formats {
            let point = match AttachmentPoint::natural_for(format) {
                AttachmentPoint::Color(_) => AttachmentPoint::Color(frame.colors().count() as u32),
                other => other,
            };
            frame.attach_renderbuffer(point, format)?;
        }
        frame.finish()?.map_err(|status| {
            let [width, height] = size;
            driver_error(format!(
                "the driver cannot draw into a frame of {width}x{height} (status {status:#06x})"
            ))
        })
    }

    /// Creates a framebuffer that renders to textures, and also to a renderbuffer of the format `own_depth_stencil`.
    /// Its size is the smallest width and the smallest height among the textures' images.
    pub fn of_textures(
        device: &Rc<Device>,
        attachments: &[Attachment],
        own_depth_stencil: Option<TexelFormat>,
    ) -> Result<Self> {
        let least_side = |axis: usize| {
            let sides = attachments
                .iter()
                .map(|attachment| attachment.texture.storage.image_size(attachment.level)[axis]);
            sides.min().unwrap_or(1)
        };
        let samples = attachments
            .first()
            .map_or(0, |first| first.texture.storage.samples);
        let mut target = Self::unattached(device, [least_side(0), least_side(1)], samples)?;

        for attachment in attachments {
            if let AttachmentPoint::Color(index) = attachment.point {
                device.limits.targets.check(f64::from(index) + 1.0)?;
            }
            target.attach_texture(attachment);
        }
        if let Some(format) = own_depth_stencil {
            target.attach_renderbuffer(AttachmentPoint::natural_for(format), format)?;
        }

        target.finish()?.map_err(|status| {
            let formats: Vec<String> = attachments.iter().map(|attachment| attachment.texture.storage.format.name()).collect();
            let message = format!("this driver cannot draw into {} (framebuffer status {status:#06x})", formats.join(" with "));
            Diagnostic::error(Code::BadArgument, message).help("use formats with one, two or four channels, and one texture for both depth and stencil")
        })
    }

    /// Creates and binds a framebuffer with no attachments.
    fn unattached(device: &Rc<Device>, size: [u32; 2], samples: u32) -> Result<Self> {
        let id = unsafe { device.gl.create_framebuffer() }.map_err(driver_error)?;
        let framebuffer = Self {
            device: device.clone(),
            id,
            renderbuffers: Vec::new(),
            textures: Vec::new(),
            formats: Vec::new(),
            resolved: None,
            size,
            samples,
        };
        framebuffer.bind();
        Ok(framebuffer)
    }

    /// Attaches a new renderbuffer. The framebuffer must be bound.
    fn attach_renderbuffer(&mut self, point: AttachmentPoint, format: TexelFormat) -> Result<()> {
        let gl = &self.device.gl;
        let id = unsafe { gl.create_renderbuffer() }.map_err(driver_error)?;
        self.renderbuffers.push(id);
        self.formats.push((point, format));

        let [width, height] = self.signed_size();
        unsafe {
            gl.bind_renderbuffer(glow::RENDERBUFFER, Some(id));
            gl.renderbuffer_storage_multisample(
                glow::RENDERBUFFER,
                self.samples as i32,
                GlFormat::from(format).internal,
                width,
                height,
            );
            gl.framebuffer_renderbuffer(
                glow::FRAMEBUFFER,
                enumerant(point),
                glow::RENDERBUFFER,
                Some(id),
            );
        }
        Ok(())
    }

    /// Attaches a texture's image. The framebuffer must be bound.
    fn attach_texture(&mut self, attachment: &Attachment) {
        let gl = &self.device.gl;
        let texture = &attachment.texture;
        let (point, id, level) = (
            enumerant(attachment.point),
            Some(texture.id),
            attachment.level as i32,
        );
        unsafe {
            match (attachment.layer, texture.storage.target) {
                (Some(face), TextureTarget::Cube) => gl.framebuffer_texture_2d(
                    glow::FRAMEBUFFER,
                    point,
                    glow::TEXTURE_CUBE_MAP_POSITIVE_X + face,
                    id,
                    level,
                ),
                (Some(layer), target) if target.is_layered() => {
                    gl.framebuffer_texture_layer(glow::FRAMEBUFFER, point, id, level, layer as i32)
                }
                _ => gl.framebuffer_texture(glow::FRAMEBUFFER, point, id, level),
            }
        }
        self.formats
            .push((attachment.point, texture.storage.format));
        self.textures.push(texture.clone());
    }

    /// Sends each fragment output to the colour attachment of its number. The inner error is the status of a
    /// framebuffer that is not complete.
    fn finish(self) -> Result<Result<Self, u32>> {
        let gl = &self.device.gl;
        let mut draw_buffers = vec![glow::NONE];
        for (index, _) in self.colors() {
            draw_buffers.resize(draw_buffers.len().max(index as usize + 1), glow::NONE);
            draw_buffers[index as usize] = glow::COLOR_ATTACHMENT0 + index;
        }
        unsafe {
            gl.draw_buffers(&draw_buffers);
            gl.read_buffer(draw_buffers[0]);
        }

        self.device.check("making a frame")?;
        let status = unsafe { gl.check_framebuffer_status(glow::FRAMEBUFFER) };
        Ok(if status == glow::FRAMEBUFFER_COMPLETE {
            Ok(self)
        } else {
            Err(status)
        })
    }

    /// Returns the number and the format of each colour attachment.
    pub fn colors(&self) -> impl Iterator<Item = (u32, TexelFormat)> {
        self.formats
            .iter()
            .filter_map(|&(point, format)| match point {
                AttachmentPoint::Color(index) => Some((index, format)),
                _ => None,
            })
    }

    pub fn depth_format(&self) -> Option<TexelFormat> {
        self.formats
            .iter()
            .find(|(point, _)| point.has_depth())
            .map(|&(_, format)| format)
    }

    pub fn stencil_format(&self) -> Option<TexelFormat> {
        self.formats
            .iter()
            .find(|(point, _)| point.has_stencil())
            .map(|&(_, format)| format)
    }

    fn signed_size(&self) -> [i32; 2] {
        self.size.map(|side| side as i32)
    }

    /// Binds the framebuffer. The default viewport then covers all of it.
    pub fn bind(&self) {
        unsafe {
            self.device
                .gl
                .bind_framebuffer(glow::FRAMEBUFFER, Some(self.id))
        }
        self.device.set_framebuffer_size(self.size);
    }
}

impl Drop for Framebuffer {
    fn drop(&mut self) {
        unsafe { self.device.gl.delete_framebuffer(self.id) }
        for &renderbuffer in &self.renderbuffers {
            unsafe { self.device.gl.delete_renderbuffer(renderbuffer) }
        }
    }
}

impl Device {
    /// Runs `work`, then binds the framebuffer that was bound before, unless `work` has deleted it.
    pub fn preserving_framebuffer_binding<T>(&self, work: impl FnOnce() -> T) -> T {
        let size = self.framebuffer_size.get();
        let bound = unsafe {
            self.gl
                .get_parameter_framebuffer(glow::DRAW_FRAMEBUFFER_BINDING)
        };
        let result = work();

        if bound.is_none_or(|id| unsafe { self.gl.is_framebuffer(id) }) {
            unsafe { self.gl.bind_framebuffer(glow::FRAMEBUFFER, bound) }
            self.set_framebuffer_size(size);
        }
        result
    }
}
