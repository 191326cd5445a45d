//! Framebuffers: the frame, and textures that a scene draws into.

use std::rc::Rc;

use glow::{HasContext, PixelPackData};
use image::RgbImage;

use super::{Device, Texture, device::driver_error};
use crate::{diagnostic::Result, limits};

pub struct Framebuffer {
    device: Rc<Device>,
    id: glow::Framebuffer,
    renderbuffers: Vec<glow::Renderbuffer>,
    pub textures: Vec<Rc<Texture>>,
    /// Where a multisampled frame is averaged to.
    resolved: Option<Box<Framebuffer>>,
    pub size: [u32; 2],
}

impl Framebuffer {
    fn bare(device: &Rc<Device>, size: [u32; 2]) -> Result<Self> {
        let id = unsafe { device.gl.create_framebuffer() }.map_err(driver_error)?;
        let target = Self {
            device: device.clone(),
            id,
            renderbuffers: Vec::new(),
            textures: Vec::new(),
            resolved: None,
            size,
        };
        target.bind();
        Ok(target)
    }

    fn with(mut self, attachment: u32, format: u32, samples: u32) -> Result<Self> {
        let (gl, [width, height]) = (&self.device.gl, self.size.map(|side| side as i32));
        unsafe {
            let id = gl.create_renderbuffer().map_err(driver_error)?;
            self.renderbuffers.push(id);
            gl.bind_renderbuffer(glow::RENDERBUFFER, Some(id));
            gl.renderbuffer_storage_multisample(
                glow::RENDERBUFFER,
                samples as i32,
                format,
                width,
                height,
            );
            gl.framebuffer_renderbuffer(
                glow::FRAMEBUFFER,
                attachment,
                glow::RENDERBUFFER,
                Some(id),
            );
        }
        Ok(self)
    }

    fn with_depth(self, samples: u32) -> Result<Self> {
        let target = self.with(glow::DEPTH_ATTACHMENT, glow::DEPTH_COMPONENT24, samples)?;
        target.device.check("making a frame")?;
        match unsafe { target.device.gl.check_framebuffer_status(glow::FRAMEBUFFER) } {
            glow::FRAMEBUFFER_COMPLETE => Ok(target),
            status => Err(driver_error(format!(
                "the driver cannot draw into a frame of {}x{} (status {status:#06x})",
                target.size[0], target.size[1]
            ))),
        }
    }

    /// A frame of 8-bit colour, multisampled if `samples` is above 1.
    pub fn frame(device: &Rc<Device>, size: [u32; 2], samples: u32) -> Result<Self> {
        let (samples, [width, height]) =
            (if samples > 1 { samples } else { 0 }, size.map(f64::from));
        limits::check_picture(width, height)?;
        device.limits.frame_side.check(width.max(height))?;
        device.limits.samples.check(samples.into())?;
        limits::PIXELS.check(width * height * f64::from(samples))?;
        let color = |samples: u32| {
            Self::bare(device, size)?.with(glow::COLOR_ATTACHMENT0, glow::RGBA8, samples)
        };
        let resolved = (samples > 0).then(|| color(0).map(Box::new)).transpose()?;
        let mut frame = color(samples)?.with_depth(samples)?;
        frame.resolved = resolved;
        Ok(frame)
    }

    /// A frame that holds four floats a pixel.
    pub fn floats(device: &Rc<Device>, size: [u32; 2]) -> Result<Self> {
        Self::bare(device, size)?
            .with(glow::COLOR_ATTACHMENT0, glow::RGBA32F, 0)?
            .with_depth(0)
    }

    /// Draws into 2D textures, over the area that they all have.
    pub fn of_textures(device: &Rc<Device>, textures: Vec<Rc<Texture>>) -> Result<Self> {
        device.limits.targets.check(textures.len() as f64)?;
        let mut target = Self::bare(
            device,
            [0, 1].map(|axis| {
                textures
                    .iter()
                    .map(|texture| texture.size[axis])
                    .min()
                    .unwrap_or(1)
            }),
        )?;
        let attachments: Vec<u32> = (glow::COLOR_ATTACHMENT0..).take(textures.len()).collect();
        unsafe {
            for (texture, &attachment) in textures.iter().zip(&attachments) {
                device.gl.framebuffer_texture_2d(
                    glow::FRAMEBUFFER,
                    attachment,
                    glow::TEXTURE_2D,
                    Some(texture.id),
                    0,
                );
            }
            device.gl.draw_buffers(&attachments);
        }
        target.textures = textures;
        target.with_depth(0)
    }

    pub fn bind(&self) {
        unsafe {
            self.device
                .gl
                .bind_framebuffer(glow::FRAMEBUFFER, Some(self.id));
            self.device
                .gl
                .viewport(0, 0, self.size[0] as i32, self.size[1] as i32);
        }
    }

    /// Binds it and clears its depth, and its colour if one is given.
    pub fn clear(&self, color: Option<[f32; 3]>) {
        self.bind();
        let [red, green, blue] = color.unwrap_or_default();
        unsafe {
            self.device.gl.clear_color(red, green, blue, 1.0);
            self.device.gl.clear(
                glow::DEPTH_BUFFER_BIT
                    | if color.is_some() {
                        glow::COLOR_BUFFER_BIT
                    } else {
                        0
                    },
            );
        }
    }

    fn copy_to(&self, other: Option<glow::Framebuffer>, [x, y]: [i32; 2]) {
        let (gl, [width, height]) = (&self.device.gl, self.size.map(|side| side as i32));
        unsafe {
            gl.bind_framebuffer(glow::READ_FRAMEBUFFER, Some(self.id));
            gl.bind_framebuffer(glow::DRAW_FRAMEBUFFER, other);
            gl.blit_framebuffer(
                0,
                0,
                width,
                height,
                x,
                y,
                x + width,
                y + height,
                glow::COLOR_BUFFER_BIT,
                glow::NEAREST,
            );
        }
    }

    /// Averages the samples of what has been drawn, ready for `show`.
    pub fn resolve(&self) {
        self.resolved
            .iter()
            .for_each(|resolved| self.copy_to(Some(resolved.id), [0, 0]));
    }

    /// Copies the resolved frame to the window, whose bottom left is the origin.
    pub fn show(&self, corner: [i32; 2]) {
        self.resolved
            .as_deref()
            .unwrap_or(self)
            .copy_to(None, corner);
        // A compositor would take the scene's alpha for transparency.
        unsafe {
            self.device.gl.color_mask(false, false, false, true);
            self.device.gl.clear(glow::COLOR_BUFFER_BIT);
            self.device.gl.color_mask(true, true, true, true);
        }
    }

    /// The picture, opaque and top row first.
    pub fn read(&self) -> RgbImage {
        self.resolve();
        self.resolved.as_deref().unwrap_or(self).bind();
        let [width, height] = self.size;
        let mut pixels = vec![[0; 4]; width as usize * height as usize];
        let bytes = PixelPackData::Slice(Some(pixels.as_flattened_mut()));
        // SAFETY: there are four bytes for each pixel, and rows of RGBA need no padding.
        unsafe {
            self.device.gl.read_pixels(
                0,
                0,
                width as i32,
                height as i32,
                glow::RGBA,
                glow::UNSIGNED_BYTE,
                bytes,
            )
        }
        let mut picture = RgbImage::new(width, height);
        for (to, from) in picture
            .chunks_exact_mut(3 * width as usize)
            .zip(pixels.chunks_exact(width as usize).rev())
        {
            to.as_chunks_mut()
                .0
                .iter_mut()
                .zip(from)
                .for_each(|(to, &[red, green, blue, _])| *to = [red, green, blue]);
        }
        picture
    }

    /// One pixel of a frame of floats, counted from the top left.
    pub fn read_floats(&self, [x, y]: [u32; 2]) -> [f32; 4] {
        self.bind();
        let mut pixel = [0.0; 4];
        let bytes = PixelPackData::Slice(Some(bytemuck::cast_slice_mut(&mut pixel)));
        // SAFETY: one pixel is four floats.
        unsafe {
            self.device.gl.read_pixels(
                x as i32,
                self.size[1] as i32 - 1 - y as i32,
                1,
                1,
                glow::RGBA,
                glow::FLOAT,
                bytes,
            )
        }
        pixel
    }
}

impl Drop for Framebuffer {
    fn drop(&mut self) {
        unsafe {
            self.device.gl.delete_framebuffer(self.id);
            self.renderbuffers
                .iter()
                .for_each(|&id| self.device.gl.delete_renderbuffer(id));
        }
    }
}

impl Device {
    /// Binds the window's own framebuffer and clears it.
    pub fn clear_window(&self, [red, green, blue]: [f32; 3]) {
        unsafe {
            self.gl.bind_framebuffer(glow::FRAMEBUFFER, None);
            self.gl.clear_color(red, green, blue, 1.0);
            self.gl.clear(glow::COLOR_BUFFER_BIT);
        }
    }
}
