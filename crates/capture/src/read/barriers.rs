//! Follows what shaders store, to find the reads that have no memory barrier before them.

use std::ops::Range;

use diagnostics::finding::HostMistake;
use recorder::constants::*;

use super::Reader;

/// A way of reading what a shader stored, as the bit of `glMemoryBarrier` for it, with that bit's name.
#[derive(Clone, Copy)]
pub struct Use(u32, &'static str);

pub const AS_VERTICES: Use = Use(
    VERTEX_ATTRIB_ARRAY_BARRIER_BIT,
    "GL_VERTEX_ATTRIB_ARRAY_BARRIER_BIT",
);
pub const AS_INDICES: Use = Use(ELEMENT_ARRAY_BARRIER_BIT, "GL_ELEMENT_ARRAY_BARRIER_BIT");
pub const AS_UNIFORMS: Use = Use(UNIFORM_BARRIER_BIT, "GL_UNIFORM_BARRIER_BIT");
pub const AS_TEXTURE: Use = Use(TEXTURE_FETCH_BARRIER_BIT, "GL_TEXTURE_FETCH_BARRIER_BIT");
pub const AS_IMAGE: Use = Use(
    SHADER_IMAGE_ACCESS_BARRIER_BIT,
    "GL_SHADER_IMAGE_ACCESS_BARRIER_BIT",
);
pub const AS_COMMANDS: Use = Use(COMMAND_BARRIER_BIT, "GL_COMMAND_BARRIER_BIT");
pub const AS_STORAGE: Use = Use(SHADER_STORAGE_BARRIER_BIT, "GL_SHADER_STORAGE_BARRIER_BIT");

/// Some bytes of a buffer, or some levels of a texture.
#[derive(Clone, PartialEq)]
pub enum Memory {
    Buffer(u32, Range<usize>),
    Texture(u32, Range<usize>),
}

impl Memory {
    fn overlaps(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Buffer(name, range), Self::Buffer(other_name, other))
            | (Self::Texture(name, range), Self::Texture(other_name, other)) => {
                name == other_name && range.start < other.end && other.start < range.end
            }
            _ => false,
        }
    }
}

#[derive(Default)]
pub struct Stores {
    /// What has been stored to, with the barrier bits since.
    made: Vec<(Memory, u32)>,
    /// What the call that is being read may store to.
    upcoming: Vec<Memory>,
}

impl Stores {
    pub fn expect(&mut self, memory: Memory) {
        self.upcoming.push(memory);
    }

    /// Ends a draw or a dispatch. One that OpenGL refused has stored nothing.
    pub fn end_call(&mut self, has_run: bool) {
        for memory in self.upcoming.drain(..).filter(|_| has_run) {
            self.made.retain(|(earlier, _)| *earlier != memory);
            self.made.push((memory, 0));
        }
    }

    pub fn barrier(&mut self, bits: u32) {
        self.made.iter_mut().for_each(|(_, seen)| *seen |= bits);
    }

    /// Forgets the stores to a buffer that has new contents.
    pub fn forget_buffer(&mut self, name: u32) {
        self.made
            .retain(|(memory, _)| !matches!(memory, Memory::Buffer(own, _) if *own == name));
    }
}

/// Reports a read that needs a barrier. `what` names what is read.
pub fn check(
    reader: &mut Reader<'_, '_>,
    memory: &Memory,
    Use(mask, bit): Use,
    what: impl FnOnce() -> String,
) {
    if reader
        .recording
        .stores
        .made
        .iter()
        .any(|(stored, seen)| seen & mask == 0 && stored.overlaps(memory))
    {
        reader.mistake(HostMistake::MissingMemoryBarrier {
            function: reader.function,
            what: what(),
            bit,
        });
    }
}
