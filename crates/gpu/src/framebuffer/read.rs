//! Reads a framebuffer's pixels back.

use diagnostics::Result;
use gl_types::TexelFormat;
use gl_types::{Blit, PipelineState, ScalarType};
use glow::{HasContext, PixelPackData};
use image::RgbImage;

use super::Framebuffer;

/// What a framebuffer holds at one pixel.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PixelValue {
    /// The colour in each colour attachment.
    pub colors: Vec<[f32; 4]>,
    pub depth: Option<f32>,
}

impl Framebuffer {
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

    /// Returns each attachment's value at one pixel of a framebuffer whose `targets` attachments are RGBA32UI. The pixel is counted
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

    /// Returns what one pixel holds, which is counted from the bottom left. Several samples are resolved.
    pub fn read_pixel(&self, pixel: [u32; 2]) -> Result<PixelValue> {
        let [x, y] = pixel.map(|place| place as i32);
        let copy = |format: TexelFormat, blit: Blit| -> Result<Self> {
            let single = Self::of_renderbuffers(&self.device, [1, 1], 0, &[format])?;
            let rectangles = Some([[x, y, x + 1, y + 1], [0, 0, 1, 1]]);
            self.blit_to(
                &single,
                &Blit { rectangles, ..blit },
                &PipelineState::DEFAULT,
            );
            Ok(single)
        };

        let mut value = PixelValue::default();
        for (index, format) in self.colors() {
            value.colors.extend(
                copy(
                    format,
                    Blit {
                        color: Some(index),
                        ..Blit::default()
                    },
                )?
                .read_colors(0)?,
            );
        }
        if let Some(format) = self.depth_format() {
            value.depth = copy(
                format,
                Blit {
                    depth: true,
                    ..Blit::default()
                },
            )?
            .read_depths()?
            .pop();
        }
        Ok(value)
    }

    /// Returns every pixel of a colour attachment as numbers, bottom row first. Of a layered one, it reads layer 0.
    pub fn read_colors(&self, index: u32) -> Result<Vec<[f32; 4]>> {
        let Some((_, format)) = self.colors().find(|&(own, _)| own == index) else {
            return Ok(Vec::new());
        };
        if self.samples > 0 {
            let single = Self::of_renderbuffers(&self.device, self.size, 0, &[format])?;
            self.blit_to(
                &single,
                &Blit {
                    color: Some(index),
                    ..Blit::default()
                },
                &PipelineState::DEFAULT,
            );
            return single.read_colors(0);
        }

        let _saved = self.device.override_state(&PipelineState::DEFAULT);
        self.bind();
        unsafe { self.device.gl.read_buffer(glow::COLOR_ATTACHMENT0 + index) }
        let (channels, ty, decode): (u32, u32, fn(u32) -> f32) = match format.base() {
            ScalarType::Int => (glow::RGBA_INTEGER, glow::INT, |word| word as i32 as f32),
            ScalarType::Uint => (glow::RGBA_INTEGER, glow::UNSIGNED_INT, |word| word as f32),
            _ => (glow::RGBA, glow::FLOAT, f32::from_bits),
        };
        // SAFETY: each of these formats has four words per pixel.
        let pixels = unsafe { self.read_words::<4>(channels, ty) };
        Ok(pixels.into_iter().map(|pixel| pixel.map(decode)).collect())
    }

    /// Returns every depth, bottom row first, or none if there is no depth buffer. Of a layered one, it reads layer 0.
    pub fn read_depths(&self) -> Result<Vec<f32>> {
        let Some(format) = self.depth_format() else {
            return Ok(Vec::new());
        };
        if self.samples > 0 {
            let single = Self::of_renderbuffers(&self.device, self.size, 0, &[format])?;
            self.blit_to(
                &single,
                &Blit {
                    depth: true,
                    ..Blit::default()
                },
                &PipelineState::DEFAULT,
            );
            return single.read_depths();
        }

        self.bind();
        // SAFETY: a depth is one word.
        let pixels = unsafe { self.read_words::<1>(glow::DEPTH_COMPONENT, glow::FLOAT) };
        Ok(pixels
            .into_iter()
            .map(|[word]| f32::from_bits(word))
            .collect())
    }

    /// Reads all of the bound framebuffer, which must be this one.
    ///
    /// # Safety
    /// A pixel of `channels` and `ty` must be `N` 32-bit words.
    unsafe fn read_words<const N: usize>(&self, channels: u32, ty: u32) -> Vec<[u32; N]> {
        let [width, height] = self.signed_size();
        let mut pixels = vec![[0; N]; width as usize * height as usize];
        let bytes = PixelPackData::Slice(Some(bytemuck::cast_slice_mut(pixels.as_flattened_mut())));
        unsafe {
            self.device
                .gl
                .read_pixels(0, 0, width, height, channels, ty, bytes)
        }
        pixels
    }
}
