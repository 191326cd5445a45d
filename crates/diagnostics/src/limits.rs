//! Limits on the size of input. Each is checked before the memory that it guards is allocated.

use crate::{Code, Diagnostic, Result};

/// The maximum amount of something that tesslab accepts, with the unit that its error message prints.
#[derive(Clone, Copy)]
pub struct Limit {
    pub max: u64,
    unit: &'static str,
}

pub const TEXT_BYTES: Limit = Limit {
    max: 32 << 20,
    unit: "bytes in a scene or shader",
};
pub const ASSET_BYTES: Limit = Limit {
    max: 1 << 30,
    unit: "bytes in a mesh or picture file",
};
pub const INCLUDE_DEPTH: Limit = Limit {
    max: 64,
    unit: "nested includes",
};
pub const INCLUDES: Limit = Limit {
    max: 10_000,
    unit: "includes in one shader",
};
pub const SHADER_TOKENS: Limit = Limit {
    max: 1_000_000,
    unit: "tokens in a shader, includes and macros expanded",
};
pub const NESTING: Limit = Limit {
    max: 200,
    unit: "levels of nesting in a shader",
};
pub const OPERATORS: Limit = Limit {
    max: 2000,
    unit: "operators in a row in a shader",
};
pub const ARRAY_ELEMENTS: Limit = Limit {
    max: 65_536,
    unit: "elements in a shader's array",
};
pub const SHAPE_VERTICES: Limit = Limit {
    max: 100_000_000,
    unit: "vertices in all of a scene's different shapes",
};
pub const EMPTY_TEXELS: Limit = Limit {
    max: 1 << 28,
    unit: "texels in all of a scene's empty textures",
};
pub const VERTICES: Limit = Limit {
    max: 50_000_000,
    unit: "vertices in a draw, instances counted",
};
pub const INDIRECT_DRAWS: Limit = Limit {
    max: 100_000,
    unit: "draws in one indirect command",
};
pub const TEXELS: Limit = Limit {
    max: 1 << 27,
    unit: "texels in a texture",
};
pub const NOISE_SIDE: Limit = Limit {
    max: 256,
    unit: "texels along a side of 3D noise",
};
pub const SIDE: Limit = Limit {
    max: 16_384,
    unit: "pixels along a side",
};
pub const PIXELS: Limit = Limit {
    max: 1 << 27,
    unit: "pixels in a picture, samples counted",
};
pub const ATTRIBUTES: Limit = Limit {
    max: 32,
    unit: "vertex attributes",
};
pub const FRAMES: Limit = Limit {
    max: 100_000,
    unit: "frames in a run",
};
pub const SUBDIVIDED_FACES: Limit = Limit {
    max: 500_000,
    unit: "subdivision patches",
};

pub const BUFFER_BYTES: Limit = Limit {
    max: 1 << 30,
    unit: "bytes in all of a scene's buffers",
};
/// The minimum value that OpenGL 4.4 allows for `GL_MAX_VERTEX_ATTRIB_STRIDE`.
pub const STRIDE: Limit = Limit {
    max: 2048,
    unit: "bytes in a stride",
};
pub const TABLE_COLUMNS: Limit = Limit {
    max: 1024,
    unit: "columns in a table",
};
pub const TABLE_CELLS: Limit = Limit {
    max: 100_000_000,
    unit: "cells in a table",
};

/// Returns the limit on the vertex data that a mesh file of `file_bytes` may describe. A file can name one mesh many
/// times, or vertices that it does not store, so without this a few lines could ask for gigabytes.
pub fn decoded_mesh_bytes(file_bytes: usize) -> Limit {
    Limit {
        max: (64 << 20) + 256 * file_bytes as u64,
        unit: "bytes of vertices from a file of this size",
    }
}

/// Returns the limit on the texels that a compressed file of `file_bytes` may hold. Even the smallest file may be a
/// picture of 8192x8192 in one colour.
pub fn decoded_texture_bytes(file_bytes: usize) -> Limit {
    Limit {
        max: (320 << 20) + 512 * file_bytes as u64,
        unit: "bytes of texels from a file of this size",
    }
}

impl Limit {
    /// Creates a limit whose value comes from the OpenGL driver.
    pub const fn of_driver(max: u64, unit: &'static str) -> Self {
        Self { max, unit }
    }

    /// Fails if `amount` exceeds the limit. `amount` is a float so that products of sizes cannot overflow.
    pub fn check(self, amount: f64) -> Result<()> {
        if amount <= self.max as f64 {
            return Ok(());
        }
        let Self { max, unit } = self;
        let amount = if amount < 1e12 {
            format!("{amount:.0}")
        } else {
            format!("{amount:.2e}")
        };
        let message = format!("{amount} {unit}: the limit is {max}");
        Err(Diagnostic::error(Code::TooLarge, message).help(format!("stay at or below {max}")))
    }
}

/// Fails if a picture of this size is empty or too large.
pub fn check_picture(width: f64, height: f64) -> Result<()> {
    if width < 1.0 || height < 1.0 {
        let message = format!("a picture of {width}x{height} has no pixels");
        let help = "give a width and a height of at least 1";
        return Err(Diagnostic::error(Code::BadArgument, message).help(help));
    }
    SIDE.check(width.max(height))?;
    PIXELS.check(width * height)
}
