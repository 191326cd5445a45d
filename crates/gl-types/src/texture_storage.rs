//! The shape of a texture's storage, and parts of it.

use crate::enumerants::TextureTarget;
use crate::texel_format::TexelFormat;
use crate::texture::TextureKind;

impl TextureTarget {
    /// Returns the kind of scene texture that can be read through this target.
    pub fn kind(self) -> TextureKind {
        match self {
            Self::D1 | Self::D1Array | Self::D2 | Self::Rectangle => TextureKind::Texture2D,
            Self::D2Array => TextureKind::Array,
            Self::D3 => TextureKind::Texture3D,
            Self::Cube | Self::CubeArray => TextureKind::CubeMap,
            Self::Buffer => TextureKind::Buffer,
            Self::D2Multisample | Self::D2MultisampleArray => TextureKind::Multisample,
        }
    }

    pub fn is_multisample(self) -> bool {
        self.kind() == TextureKind::Multisample
    }

    /// Whether a level has several images: layers, faces or slices.
    pub fn is_layered(self) -> bool {
        !matches!(
            self,
            Self::D1 | Self::D2 | Self::Rectangle | Self::Buffer | Self::D2Multisample
        )
    }

    pub fn can_have_mipmaps(self) -> bool {
        !self.is_multisample() && !matches!(self, Self::Rectangle | Self::Buffer)
    }
}

/// The arguments of `glTexStorage*`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TextureStorage {
    pub target: TextureTarget,
    pub format: TexelFormat,
    /// The size of level 0. A 1D array's layers are its height. All other layers and faces are the depth.
    pub size: [u32; 3],
    pub levels: u32,
    /// The samples per texel, or 0 if the target is not multisampled.
    pub samples: u32,
}

impl TextureStorage {
    /// Returns how many of the size's three numbers halve from one level to the next.
    fn shrinking_axes(&self) -> usize {
        match self.target {
            TextureTarget::D1 | TextureTarget::D1Array => 1,
            TextureTarget::D3 => 3,
            _ => 2,
        }
    }

    pub fn level_size(&self, level: u32) -> [u32; 3] {
        let mut size = self.size;
        for side in &mut size[..self.shrinking_axes()] {
            *side = side.checked_shr(level).unwrap_or(0).max(1);
        }
        size
    }

    /// Returns a size for level 0 that gives level `level` this storage's size.
    pub fn size_before(&self, level: u32) -> [u32; 3] {
        let mut size = self.size;
        for side in &mut size[..self.shrinking_axes()] {
            *side = side.saturating_mul(2u32.saturating_pow(level));
        }
        size
    }

    /// Returns the number of layers, faces or slices in a level.
    pub fn layers(&self, level: u32) -> u32 {
        let [_, height, depth] = self.level_size(level);
        if self.target == TextureTarget::D1Array {
            height
        } else {
            depth
        }
    }

    /// Returns the width and height of one image of a level.
    pub fn image_size(&self, level: u32) -> [u32; 2] {
        let [width, height, _] = self.level_size(level);
        if self.target == TextureTarget::D1Array {
            [width, 1]
        } else {
            [width, height]
        }
    }

    /// Returns the number of levels in a complete mipmap chain.
    pub fn full_levels(&self) -> u32 {
        if !self.target.can_have_mipmaps() {
            return 1;
        }
        let longest = self.size[..self.shrinking_axes()]
            .iter()
            .fold(1, |longest, &side| side.max(longest));
        longest.ilog2() + 1
    }

    pub fn whole_level(&self, level: u32) -> TextureRegion {
        TextureRegion {
            level,
            offset: [0; 3],
            size: self.level_size(level),
        }
    }

    /// Returns the size in bytes of all the levels, with one sample per texel.
    pub fn bytes(&self) -> usize {
        (0..self.levels)
            .map(|level| self.whole_level(level).bytes(self.format))
            .fold(0, usize::saturating_add)
    }

    pub fn contains(&self, region: TextureRegion) -> bool {
        let size = self.level_size(region.level);
        let fits =
            |axis: usize| region.offset[axis].saturating_add(region.size[axis]) <= size[axis];
        region.level < self.levels && (0..3).all(fits)
    }
}

/// A box of texels in one mipmap level.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TextureRegion {
    pub level: u32,
    pub offset: [u32; 3],
    pub size: [u32; 3],
}

impl TextureRegion {
    /// Returns the size in bytes of the region's texels, with no padding.
    pub fn bytes(&self, format: TexelFormat) -> usize {
        self.size.iter().fold(format.bytes(), |bytes, &side| {
            bytes.saturating_mul(side as usize)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn layers_do_not_shrink_from_level_to_level_but_slices_do() {
        let storage = |target| TextureStorage {
            target,
            format: TexelFormat::RGBA8,
            size: [8, 4, 32],
            levels: 1,
            samples: 0,
        };
        assert_eq!(storage(TextureTarget::D2Array).level_size(3), [1, 1, 32]);
        assert_eq!(storage(TextureTarget::D2Array).full_levels(), 4);
        assert_eq!(storage(TextureTarget::D3).level_size(3), [1, 1, 4]);
        assert_eq!(storage(TextureTarget::D3).full_levels(), 6);
    }
}
