//! A scene's textures, and their bindings to texture units.

use std::ops::Range;

use diagnostics::Span;
use gl_types::{
    Sampling, TexelFormat, TextureKind, TextureParameters, TextureStorage, TextureTarget,
};
use la_arena::Idx;
use texture::{RowOrder, StandIn};

use super::{BufferId, FileName, Scene};

pub type TextureId = Idx<Texture>;

/// A texture that a scene command creates.
pub struct Texture {
    pub span: Span,
    /// The texture's name, or `None` for one that is created on a unit.
    pub name: Option<String>,
    pub kind: TextureKind,
    pub contents: TextureContents,
    pub sampling: Sampling,
}

/// A texture's initial contents.
pub enum TextureContents {
    /// One or more files, which together supply all the faces or layers.
    Files(Vec<FileName>, RowOrder),
    /// A generated placeholder, such as `@Heights`.
    StandIn(StandIn),
    Empty {
        size: [u32; 2],
        format: TexelFormat,
    },
    /// A copy of a buffer's initial contents.
    Data {
        buffer: BufferId,
        size: [u32; 2],
        format: TexelFormat,
    },
    /// A buffer texture, which reads the buffer directly.
    Buffer {
        buffer: BufferId,
        format: TexelFormat,
        /// The bytes that it reads, or `None` for all.
        range: Option<Range<usize>>,
    },
    /// The storage of a `TexStorage` line, with zeros or a buffer's initial contents.
    Storage {
        storage: TextureStorage,
        /// If set, the width and height are the frame's divided by this, and `storage` has only placeholders for them.
        frame_divisor: Option<u32>,
        data: Option<BufferId>,
        /// A KTX file with exactly this storage, whose texels are taken as they are.
        file: Option<FileName>,
    },
    /// A view, of the shape `storage`, that starts at this level and layer of `original`.
    View {
        original: TextureId,
        storage: TextureStorage,
        min_level: u32,
        min_layer: u32,
    },
}

impl Texture {
    pub fn files(&self) -> &[FileName] {
        match &self.contents {
            TextureContents::Files(files, _) => files,
            TextureContents::Storage { file, .. } => file.as_slice(),
            _ => &[],
        }
    }

    /// Returns the format that the scene gives the texture, or `None` if its files decide that.
    pub fn format(&self) -> Option<TexelFormat> {
        match self.contents {
            TextureContents::Files(..) | TextureContents::StandIn(_) => None,
            TextureContents::Empty { format, .. }
            | TextureContents::Data { format, .. }
            | TextureContents::Buffer { format, .. } => Some(format),
            TextureContents::Storage { storage, .. } | TextureContents::View { storage, .. } => {
                Some(storage.format)
            }
        }
    }

    pub fn follows_frame_size(&self) -> bool {
        matches!(
            self.contents,
            TextureContents::Storage {
                frame_divisor: Some(_),
                ..
            }
        )
    }

    /// Returns the target that the scene gives the texture. One with none serves every target of its kind.
    pub fn target(&self) -> Option<TextureTarget> {
        match self.contents {
            TextureContents::Storage { storage, .. } | TextureContents::View { storage, .. } => {
                Some(storage.target)
            }
            _ => None,
        }
    }
    /// Returns whether a sampler for `target` can read the texture.
    pub fn serves(&self, target: TextureTarget) -> bool {
        self.target()
            .map_or(self.kind == target.kind(), |own| own == target)
    }

    /// Returns whether some sampler could read either texture, so that they cannot be on one unit.
    pub fn competes_with(&self, other: &Self) -> bool {
        other
            .target()
            .map_or(self.kind == other.kind, |target| self.serves(target))
    }
}

/// The number of texels per side of the built-in noise textures.
#[derive(Clone, Copy)]
pub struct NoiseSides {
    pub in_2d: u32,
    pub in_3d: u32,
}

/// A texture on a unit, with the parameters that a draw reads it with.
#[derive(Clone, PartialEq)]
pub struct TextureBinding {
    /// The unit as the scene numbers it. The renderer chooses the actual OpenGL unit.
    pub unit: u32,
    pub texture: TextureId,
    pub parameters: TextureParameters,
    /// Set if the unit is an image unit, from `BindImageTexture`.
    pub image: Option<ImageBinding>,
}

/// The part of a texture that is bound to an image unit.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct ImageBinding {
    pub level: u32,
    /// The only layer, or `None` for all.
    pub layer: Option<u32>,
}

impl Scene {
    /// Returns the name by which the user knows a texture: its own, or else the number of the unit that it was created
    /// on. Later textures on the same unit are called `0~2` and so on.
    pub fn texture_name(&self, id: TextureId) -> String {
        let texture = &self.textures[id];
        if let Some(name) = &texture.name {
            return name.clone();
        }
        let Some(position) = self
            .texture_units
            .iter()
            .position(|(_, span)| span.line() == texture.span.line())
        else {
            return format!("line{}", texture.span.line());
        };
        let (unit, _) = self.texture_units[position];
        match self.texture_units[..position]
            .iter()
            .filter(|(other, _)| *other == unit)
            .count()
        {
            0 => unit.to_string(),
            earlier => format!("{unit}~{}", earlier + 1),
        }
    }
}
