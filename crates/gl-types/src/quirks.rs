//! Driver bugs, and the ways round them.

/// With 15 patches at level 64, a draw generates 63,375 vertices: just short of where llvmpipe's
/// indices wrap.
const PATCHES_PER_CALL: u32 = 15;

/// Which workarounds are on.
#[derive(Clone, Copy, Debug, Default)]
pub struct Quirks {
    /// Tessellated draws are split, so `gl_PrimitiveID` and `gl_InstanceID` need the offset of each
    /// part.
    pub splits_draws: bool,
    /// A level written at an index known only at run time would be lost.
    pub loses_indexed_levels: bool,
    /// A geometry shader that ends many strips too short to draw would overrun the driver's memory.
    pub overruns_on_short_strips: bool,
}

/// A known bug, as `tesslab info` lists it.
pub struct Workaround {
    pub name: &'static str,
    pub is_on: bool,
    /// The bug, and what is done about it.
    pub why: &'static str,
}

impl Quirks {
    /// From the driver's `GL_RENDERER` and `GL_VERSION`.
    pub fn of(renderer: &str, version: &str) -> Self {
        let are_allowed =
            std::env::var_os("TESSLAB_WORKAROUNDS").is_none_or(|value| value != "off");
        // zink names the Vulkan device under it, and has that one's bugs when it is llvmpipe.
        let is_affected = are_allowed && renderer.contains("llvmpipe");

        // Mesa 22.3 loses indexed levels and 25.0 does not. Those between are untried, so they keep
        // the workaround.
        let mesa_version = version.split_once("Mesa ").map(|(_, number)| number);
        let mesa_major: Option<u32> =
            mesa_version.and_then(|number| number.split('.').next()?.parse().ok());

        Self {
            splits_draws: is_affected,
            loses_indexed_levels: is_affected && mesa_major.is_none_or(|major| major < 25),
            overruns_on_short_strips: is_affected,
        }
    }

    /// The most patches for a call that starts at patch `first`. Never more than `first` itself,
    /// unless that is 0, so that a shader can tell whether the driver counts from the start of the
    /// call or of the array: versions differ.
    pub fn patches_in_call(self, first: u32) -> u32 {
        match first {
            _ if !self.splits_draws => u32::MAX,
            0 => PATCHES_PER_CALL,
            _ => first.min(PATCHES_PER_CALL),
        }
    }

    pub fn list(self) -> [Workaround; 4] {
        [
            Workaround {
                name: "index-wrap",
                is_on: self.splits_draws,
                why: "indices wrap past 65,536 generated vertices, so each call draws at most 15 \
                      patches",
            },
            Workaround {
                name: "primitive-id",
                is_on: self.splits_draws,
                why: "gl_PrimitiveID restarts in long draws and is lost after evaluation, so it \
                      is offset and passed on",
            },
            Workaround {
                name: "indexed-levels",
                is_on: self.loses_indexed_levels,
                why: "a level written at a run-time index is lost, so the write is rewritten",
            },
            Workaround {
                name: "short-strips",
                is_on: self.overruns_on_short_strips,
                why: "strips too short to draw overrun a buffer, so none is begun that has no \
                      room to draw",
            },
        ]
    }
}
