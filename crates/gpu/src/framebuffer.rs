//! Framebuffer objects, for the frame itself and for rendering to textures.

use std::rc::Rc;

use diagnostics::{Result, limits};
use gl_types::ScalarType;
use glow::{HasContext, PixelPackData};
use image::RgbImage;

use super::device::driver_error;
use super::{Device, Texture};

/// A framebuffer object, which owns its renderbuffers and keeps its textures alive. Every one that a constructor returns
/// is complete and has a depth buffer.
pub struct Framebuffer {
    device: Rc<Device>,
    id: glow::Framebuffer,
    renderbuffers: Vec<glow::Renderbuffer>,
    textures: Vec<Rc<Texture>>,
    /// The single-sampled framebuffer that this one is resolved into, if this one is multisampled.
    resolved: Option<Box<Framebuffer>>,
    /// Width and height in pixels.
    pub size: [u32; 2],
}

impl Framebuffer {
    /// Creates an RGBA8 framebuffer, multisampled if `samples` is greater than 1.
    pub fn frame(device: &Rc<Device>, size: [u32; 2], samples: u32) -> Result<Self> {
        // OpenGL takes 1 as a request for its lowest level of multisampling; only 0 turns it off.
        let samples = if samples > 1 { samples } else { 0 };

        let [width, height] = size.map(f64::from);
        limits::check_picture(width, height)?;
        device.limits.frame_side.check(width.max(height))?;
        device.limits.samples.check(samples.into())?;
        limits::PIXELS.check(width * height * f64::from(samples))?;

        let mut resolved = None;
        if samples > 0 {
            let mut single = Self::unattached(device, size)?;
            single.attach(glow::COLOR_ATTACHMENT0, glow::RGBA8, 0)?;
            resolved = Some(Box::new(single));
        }

        let mut frame = Self::unattached(device, size)?;
        frame.resolved = resolved;
        frame.attach(glow::COLOR_ATTACHMENT0, glow::RGBA8, samples)?;
        frame.finish_with_depth(samples)
    }

    /// Creates a framebuffer with one RGBA32F colour attachment.
    pub fn new_rgba32f(device: &Rc<Device>, size: [u32; 2]) -> Result<Self> {
        let mut frame = Self::unattached(device, size)?;
        frame.attach(glow::COLOR_ATTACHMENT0, glow::RGBA32F, 0)?;
        frame.finish_with_depth(0)
    }

    /// Creates a framebuffer with `targets` RGBA32UI colour attachments, each holding one `uvec4` per pixel.
    pub fn new_rgba32ui(device: &Rc<Device>, size: [u32; 2], targets: u32) -> Result<Self> {
        let mut frame = Self::unattached(device, size)?;
        let attachments: Vec<u32> = (glow::COLOR_ATTACHMENT0..).take(targets as usize).collect();
        for &attachment in &attachments {
            frame.attach(attachment, glow::RGBA32UI, 0)?;
        }
        unsafe { device.gl.draw_buffers(&attachments) };
        frame.finish_with_depth(0)
    }

    /// Binds the framebuffer with a viewport of size `viewport`, which may be larger than the framebuffer,
    /// and scissors drawing to one pixel, counted from the bottom left. The scissor test stays enabled until
    /// `reset_state`.
    pub fn scissor_to_pixel(&self, pixel: [u32; 2], viewport: [u32; 2]) {
        self.bind();
        self.device.set_enabled(glow::SCISSOR_TEST, true);
        unsafe {
            self.device
                .gl
                .viewport(0, 0, viewport[0] as i32, viewport[1] as i32);
            self.device
                .gl
                .scissor(pixel[0] as i32, pixel[1] as i32, 1, 1);
        }
    }

    /// Clears the depth and the `targets` colour attachments at one pixel of a framebuffer made by `new_rgba32ui`.
    pub fn clear_uvec4(&self, pixel: [u32; 2], targets: u32) {
        self.scissor_to_pixel(pixel, self.size);
        unsafe { self.device.gl.clear(glow::DEPTH_BUFFER_BIT) };
        for target in 0..targets {
            unsafe {
                self.device
                    .gl
                    .clear_buffer_u32_slice(glow::COLOR, target, &[0; 4])
            };
        }
        self.device.set_enabled(glow::SCISSOR_TEST, false);
    }

    /// Returns each attachment's value at one pixel of a framebuffer made by `new_rgba32ui`. The pixel is counted
    /// from the bottom left.
    pub fn read_uvec4(&self, [x, y]: [u32; 2], targets: u32) -> Vec<[u32; 4]> {
        let gl = &self.device.gl;
        self.bind();
        let read = |target: u32| {
            let mut words = [0; 4];
            let bytes = PixelPackData::Slice(Some(bytemuck::cast_slice_mut(&mut words)));
            // SAFETY: one pixel is four words.
            unsafe {
                gl.read_buffer(glow::COLOR_ATTACHMENT0 + target);
                gl.read_pixels(
                    x as i32,
                    y as i32,
                    1,
                    1,
                    glow::RGBA_INTEGER,
                    glow::UNSIGNED_INT,
                    bytes,
                );
            }
            words
        };
        (0..targets).map(read).collect()
    }

    /// Returns every pixel of a framebuffer made by `new_rgba32f`, bottom row first.
    pub fn read_all_floats(&self) -> Vec<[f32; 4]> {
        let [width, height] = self.signed_size();
        let mut pixels = vec![[0.0; 4]; width as usize * height as usize];
        let bytes = PixelPackData::Slice(Some(bytemuck::cast_slice_mut(&mut pixels)));
        self.bind();
        // SAFETY: there are four floats for each pixel.
        unsafe {
            self.device
                .gl
                .read_pixels(0, 0, width, height, glow::RGBA, glow::FLOAT, bytes)
        };
        pixels
    }

    /// Creates a framebuffer that renders to 2D textures. A texture with a depth format becomes the depth
    /// attachment. The size is the smallest width and the smallest height among the textures.
    pub fn of_textures(device: &Rc<Device>, textures: Vec<Rc<Texture>>) -> Result<Self> {
        let colors: Vec<&Rc<Texture>> = textures
            .iter()
            .filter(|texture| !texture.format.is_depth())
            .collect();
        let depth = textures.iter().find(|texture| texture.format.is_depth());
        device.limits.targets.check(colors.len() as f64)?;

        let least_side = |axis: usize| {
            let sides = textures.iter().map(|texture| texture.size[axis]);
            sides.min().unwrap_or(1)
        };
        let mut target = Self::unattached(device, [least_side(0), least_side(1)])?;

        let attachments: Vec<u32> = (glow::COLOR_ATTACHMENT0..).take(colors.len()).collect();
        let colors = colors.into_iter().zip(attachments.iter().copied());
        for (texture, attachment) in colors.chain(depth.zip(Some(glow::DEPTH_ATTACHMENT))) {
            unsafe {
                device.gl.framebuffer_texture_2d(
                    glow::FRAMEBUFFER,
                    attachment,
                    glow::TEXTURE_2D,
                    Some(texture.id),
                    0,
                );
            }
        }
        if attachments.is_empty() {
            unsafe {
                device.gl.draw_buffer(glow::NONE);
                device.gl.read_buffer(glow::NONE);
            }
        } else {
            unsafe { device.gl.draw_buffers(&attachments) }
        }

        target.textures = textures;
        target.finish_with_depth(0)
    }

    /// Creates and binds a framebuffer with no attachments.
    fn unattached(device: &Rc<Device>, size: [u32; 2]) -> Result<Self> {
        let id = unsafe { device.gl.create_framebuffer() }.map_err(driver_error)?;
        let framebuffer = Self {
            device: device.clone(),
            id,
            renderbuffers: Vec::new(),
            textures: Vec::new(),
            resolved: None,
            size,
        };
        framebuffer.bind();
        Ok(framebuffer)
    }

    /// Attaches a new renderbuffer. The framebuffer must be bound.
    fn attach(&mut self, attachment: u32, format: u32, samples: u32) -> Result<()> {
        let gl = &self.device.gl;
        let id = unsafe { gl.create_renderbuffer() }.map_err(driver_error)?;
        self.renderbuffers.push(id);

        let [width, height] = self.signed_size();
        unsafe {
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
        Ok(())
    }

    /// Adds a depth renderbuffer unless there is a depth texture, and checks framebuffer completeness.
    fn finish_with_depth(mut self, samples: u32) -> Result<Self> {
        if !self
            .textures
            .iter()
            .any(|texture| texture.format.is_depth())
        {
            self.attach(glow::DEPTH_ATTACHMENT, glow::DEPTH_COMPONENT24, samples)?;
        }
        self.device.check("making a frame")?;

        let status = unsafe { self.device.gl.check_framebuffer_status(glow::FRAMEBUFFER) };
        if status != glow::FRAMEBUFFER_COMPLETE {
            let [width, height] = self.size;
            return Err(driver_error(format!(
                "the driver cannot draw into a frame of {width}x{height} (status {status:#06x})"
            )));
        }
        Ok(self)
    }

    fn signed_size(&self) -> [i32; 2] {
        self.size.map(|side| side as i32)
    }

    /// Binds the framebuffer and sets the viewport to cover all of it.
    pub fn bind(&self) {
        let gl = &self.device.gl;
        let [width, height] = self.signed_size();
        unsafe {
            gl.bind_framebuffer(glow::FRAMEBUFFER, Some(self.id));
            gl.viewport(0, 0, width, height);
        }
    }

    /// Binds the framebuffer and clears its colour and depth attachments.
    pub fn clear(&self, [red, green, blue]: [f32; 3]) {
        self.bind();
        unsafe {
            self.device.gl.clear_color(red, green, blue, 1.0);
            self.device
                .gl
                .clear(glow::COLOR_BUFFER_BIT | glow::DEPTH_BUFFER_BIT);
        }

        // `glClear` leaves integer attachments undefined, so clear those separately.
        let colors = self
            .textures
            .iter()
            .filter(|texture| !texture.format.is_depth());
        for (index, texture) in (0..).zip(colors) {
            match texture.format.base() {
                ScalarType::Int => unsafe {
                    self.device
                        .gl
                        .clear_buffer_i32_slice(glow::COLOR, index, &[0; 4])
                },
                ScalarType::Uint => unsafe {
                    self.device
                        .gl
                        .clear_buffer_u32_slice(glow::COLOR, index, &[0; 4])
                },
                _ => {}
            }
        }
    }

    /// Binds the framebuffer and clears only its depth attachment.
    pub fn clear_depth(&self) {
        self.bind();
        unsafe { self.device.gl.clear(glow::DEPTH_BUFFER_BIT) }
    }

    /// Regenerates the mipmaps of the attached textures.
    pub fn refresh_mipmaps(&self) {
        for texture in &self.textures {
            texture.refresh_mipmaps();
        }
    }

    /// Blits the colour buffer to `other`, or to the window if `other` is `None`. The destination rectangle
    /// has its bottom-left corner at `[x, y]` and the given `size`.
    fn blit_to(&self, other: Option<glow::Framebuffer>, [x, y]: [i32; 2], size: [u32; 2]) {
        let gl = &self.device.gl;
        let [width, height] = self.signed_size();
        let filter = if size == self.size {
            glow::NEAREST
        } else {
            glow::LINEAR
        };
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
                x + size[0] as i32,
                y + size[1] as i32,
                glow::COLOR_BUFFER_BIT,
                filter,
            );
        }
    }

    /// Resolves a multisampled framebuffer, ready for `show`. Does nothing to a single-sampled one.
    pub fn resolve(&self) {
        if let Some(resolved) = &self.resolved {
            self.blit_to(Some(resolved.id), [0, 0], self.size);
        }
    }

    fn single_sampled(&self) -> &Self {
        self.resolved.as_deref().unwrap_or(self)
    }

    /// Resolves the framebuffer and returns its image, without alpha and with the top row first.
    pub fn read(&self) -> RgbImage {
        self.resolve();
        self.single_sampled().bind();

        let [width, height] = self.size;
        let mut pixels = vec![[0u8; 4]; width as usize * height as usize];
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
        let picture_rows = picture.chunks_exact_mut(3 * width as usize);
        let rows_from_top = pixels.chunks_exact(width as usize).rev();
        for (picture_row, row) in picture_rows.zip(rows_from_top) {
            let (picture_row, _) = picture_row.as_chunks_mut();
            for (rgb, &[red, green, blue, _]) in picture_row.iter_mut().zip(row) {
                *rgb = [red, green, blue];
            }
        }
        picture
    }
}

/// Methods that only the interactive window uses.
impl Framebuffer {
    /// Blits the resolved frame to a rectangle of the window, scaling it to fit. `corner` is the rectangle's
    /// bottom-left corner, measured from the bottom left of the window.
    pub fn show(&self, corner: [i32; 2], size: [u32; 2]) {
        self.single_sampled().blit_to(None, corner, size);

        // Make the window opaque: a compositor would treat the scene's alpha as transparency.
        unsafe {
            self.device.gl.color_mask(false, false, false, true);
            self.device.gl.clear(glow::COLOR_BUFFER_BIT);
            self.device.gl.color_mask(true, true, true, true);
        }
    }

    /// Returns one pixel of a framebuffer made by `new_rgba32f`. The pixel is counted from the top left.
    pub fn read_floats(&self, [x, y]: [u32; 2]) -> [f32; 4] {
        self.bind();

        let row_from_bottom = self.size[1] as i32 - 1 - y as i32;
        let mut pixel = [0.0; 4];
        let bytes = PixelPackData::Slice(Some(bytemuck::cast_slice_mut(&mut pixel)));
        // SAFETY: one pixel is four floats.
        unsafe {
            self.device.gl.read_pixels(
                x as i32,
                row_from_bottom,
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
        unsafe { self.device.gl.delete_framebuffer(self.id) }
        for &renderbuffer in &self.renderbuffers {
            unsafe { self.device.gl.delete_renderbuffer(renderbuffer) }
        }
    }
}

impl Device {
    /// Runs `work`, then restores the previous framebuffer binding and viewport.
    pub fn preserving_framebuffer_binding(&self, work: impl FnOnce()) {
        let mut viewport = [0; 4];
        let bound = unsafe {
            self.gl
                .get_parameter_framebuffer(glow::DRAW_FRAMEBUFFER_BINDING)
        };
        // SAFETY: a viewport is four integers.
        unsafe {
            self.gl
                .get_parameter_i32_slice(glow::VIEWPORT, &mut viewport)
        };

        work();

        let [x, y, width, height] = viewport;
        unsafe {
            self.gl.bind_framebuffer(glow::FRAMEBUFFER, bound);
            self.gl.viewport(x, y, width, height);
        }
    }

    /// Binds the default framebuffer and clears its colour.
    pub fn clear_window(&self, [red, green, blue]: [f32; 3]) {
        unsafe {
            self.gl.bind_framebuffer(glow::FRAMEBUFFER, None);
            self.gl.clear_color(red, green, blue, 1.0);
            self.gl.clear(glow::COLOR_BUFFER_BIT);
        }
    }
}
