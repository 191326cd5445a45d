//! Reads one image of a texture or a render target, as any step of the frame finds it.

mod display;
mod samples;
mod saving;

use diagnostics::{Code, Diagnostic, Result, counted};
use gl_types::{ScalarType, TexelFormat, TextureStorage, TextureTarget};
use scene::{Scene, TargetId, TextureId};

pub use self::display::{Display, INFINITY_COLOR, NAN_COLOR};
pub use self::saving::check_extension;
use crate::probe::Probe;

/// The number of texels per row in which a buffer texture is laid out.
const BUFFER_ROW: u32 = 1024;

/// Something that holds images.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ImageSource {
    FrameColor,
    /// The depth buffer of the frame, or the one that a `RenderToTexture` line adds to its target.
    Depth(Option<TargetId>),
    Texture(TextureId),
}

impl ImageSource {
    /// Returns everything in a scene that holds images.
    pub fn all(scene: &Scene) -> Vec<Self> {
        let textures = scene.textures.iter().map(|(id, _)| Self::Texture(id));
        let with_own_depth = scene
            .targets
            .iter()
            .filter(|(_, target)| target.own_depth_stencil.is_some());
        let depths = with_own_depth.map(|(id, _)| Self::Depth(Some(id)));
        [Self::FrameColor, Self::Depth(None)]
            .into_iter()
            .chain(textures)
            .chain(depths)
            .collect()
    }

    pub fn name(self, scene: &Scene) -> String {
        match self {
            Self::FrameColor => "frame".into(),
            Self::Depth(None) => "frame.depth".into(),
            Self::Depth(Some(target)) => format!("line{}.depth", scene.targets[target].span.line()),
            Self::Texture(texture) => scene.texture_name(texture),
        }
    }

    /// Finds the source called `name`. The name of a framebuffer stands for its first attachment.
    pub fn named(scene: &Scene, name: &str) -> Result<Self> {
        let all = Self::all(scene);
        let names: Vec<String> = all.iter().map(|source| source.name(scene)).collect();
        let of_framebuffer = || {
            let target = scene
                .targets
                .values()
                .rfind(|target| target.name.as_deref() == Some(name))?;
            Some(Self::Texture(target.attachments.first()?.texture))
        };
        let found = names
            .iter()
            .rposition(|own| own == name)
            .map(|index| all[index]);
        found.or_else(of_framebuffer).ok_or_else(|| {
            Diagnostic::error(
                Code::Usage,
                format!("the scene has no texture called `{name}`"),
            )
            .help(format!("its textures: {}", names.join(", ")))
            .suggest(name, names.iter().map(String::as_str))
        })
    }

    pub fn storage(self, probe: &Probe<'_>) -> TextureStorage {
        let frame_format = probe.scene().frame_format;
        let (target, format, samples) = match self {
            Self::Texture(texture) => return probe.renderer.storage_of(texture, probe.inputs),
            Self::FrameColor => (None, frame_format.color, frame_format.samples),
            Self::Depth(None) => (None, frame_format.depth_stencil, frame_format.samples),
            Self::Depth(Some(target)) => {
                let format = probe.scene().targets[target].own_depth_stencil;
                (Some(target), format.unwrap_or(TexelFormat::Depth24), 0)
            }
        };
        let [width, height] = probe.renderer.size_of(target, probe.inputs);
        let (target, samples) = if samples > 1 {
            (TextureTarget::D2Multisample, samples)
        } else {
            (TextureTarget::D2, 0)
        };
        TextureStorage {
            target,
            format,
            size: [width, height, 1],
            levels: 1,
            samples,
        }
    }

    /// Returns the index of the last step before `end` that draws, clears or blits into this image of the source.
    pub fn last_writer(self, scene: &Scene, part: ImagePart, end: usize) -> Option<usize> {
        scene.steps[..end]
            .iter()
            .rposition(|&step| match (self, scene.target_of(step)) {
                (Self::Texture(texture), Some(target)) => {
                    scene.targets[target].attachments.iter().any(|attachment| {
                        attachment.texture == texture
                            && attachment.level == part.level
                            && attachment.layer.unwrap_or(0) == part.layer
                    })
                }
                (Self::Texture(_), None) => false,
                (Self::Depth(Some(own)), target) => target == Some(own),
                (Self::FrameColor | Self::Depth(None), _) => render::writes_only_frame(scene, step),
            })
    }
}

/// Selects one image of a texture.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ImagePart {
    pub level: u32,
    /// The layer, the cube map face, or the slice of a 3D texture.
    pub layer: u32,
    pub sample: u32,
}

impl ImagePart {
    fn check(self, storage: &TextureStorage) -> Result<()> {
        let parts = [
            ("level", self.level, storage.levels),
            ("layer", self.layer, storage.layers(self.level)),
            ("sample", self.sample, storage.samples.max(1)),
        ];
        match parts.into_iter().find(|(_, wanted, count)| wanted >= count) {
            Some((noun, wanted, count)) => Err(Diagnostic::error(
                Code::Usage,
                format!("the texture has no {noun} {wanted}"),
            )
            .help(format!(
                "it has {}, counted from 0",
                counted(count.into(), noun)
            ))),
            None => Ok(()),
        }
    }
}

/// The texels of one image, as a shader would read them, except that sRGB is not decoded.
pub struct Image {
    pub size: [u32; 2],
    pub format: TexelFormat,
    /// One word for each channel of each texel, bottom row first.
    words: Vec<u32>,
}

impl Image {
    /// Reads an image as it is just before the step with index `step`.
    pub fn read(
        probe: &Probe<'_>,
        source: ImageSource,
        part: ImagePart,
        step: usize,
    ) -> Result<Self> {
        let storage = source.storage(probe);
        part.check(&storage)?;
        let texture = match source {
            ImageSource::Texture(texture) => probe.cursor.texture_before(step, texture),
            ImageSource::Depth(Some(target)) => {
                let framebuffer = probe.cursor.target_before(step, target);
                samples::copy_to_texture(probe, &framebuffer, storage)?
            }
            ImageSource::FrameColor | ImageSource::Depth(None) => {
                let frame = probe.renderer.new_frame(probe.inputs.size, None)?;
                probe.cursor.redraw(&frame, 0..step, |call| {
                    call.draw_with(probe.inputs, call.pipeline_state());
                    Ok(())
                })?;
                samples::copy_to_texture(probe, &frame, storage)?
            }
        };
        let image = Self::of_texture(probe, &texture, part)?;
        probe.device().check("reading a texture")?;
        Ok(image)
    }

    fn of_texture(probe: &Probe<'_>, texture: &gpu::Texture, part: ImagePart) -> Result<Self> {
        let storage = texture.storage;
        if storage.samples > 0 {
            return samples::read(probe, texture, part);
        }

        let mut size = storage.image_size(part.level);
        if storage.target == TextureTarget::Buffer {
            size = [
                size[0].clamp(1, BUFFER_ROW),
                size[0].div_ceil(BUFFER_ROW).max(1),
            ];
        }
        let length = size[0] as usize * size[1] as usize * storage.format.channels().len();
        let mut words = texture.read_channels(part.level);
        words.drain(..length * part.layer as usize);
        words.resize(length, 0);
        words.shrink_to_fit();
        Ok(Self {
            size,
            format: storage.format,
            words,
        })
    }

    fn is_integer(&self, channel: usize) -> bool {
        self.format.base() != ScalarType::Float || self.format.channels()[channel] == "stencil"
    }

    /// Returns one channel of the texel with this index, counting along the rows from the bottom left.
    fn number(&self, texel: usize, channel: usize) -> f64 {
        let word = self.words[texel * self.format.channels().len() + channel];
        match self.format.base() {
            ScalarType::Int => (word as i32).into(),
            _ if self.is_integer(channel) => word.into(),
            _ => f32::from_bits(word).into(),
        }
    }

    fn texels(&self) -> usize {
        self.size[0] as usize * self.size[1] as usize
    }

    /// Formats each channel of the texel at `x` and `y`, counted from the bottom left, with every digit that it has.
    pub fn texel_text(&self, [x, y]: [u32; 2]) -> Vec<String> {
        let texel = y as usize * self.size[0] as usize + x as usize;
        let text = |channel: usize| match self.number(texel, channel) {
            number if self.is_integer(channel) => number.to_string(),
            number => (number as f32).to_string(),
        };
        (0..self.format.channels().len()).map(text).collect()
    }
}
