//! Driver bugs and their workarounds.
//!
//! A *quirk* is a known bug. All of these are in llvmpipe, Mesa's software renderer.

/// The maximum number of patches per draw call on llvmpipe. 15 patches at level 64 generate 63,375 vertices,
/// just below the 65,536 at which its indices wrap.
const PATCHES_PER_CALL: u32 = 15;

/// Which driver workarounds are enabled.
#[derive(Clone, Copy, Debug, Default)]
pub struct Quirks {
    /// Tessellated draws are split into several calls, so `gl_PrimitiveID` and `gl_InstanceID` must be offset
    /// in each call.
    pub splits_draws: bool,
    /// The driver gives geometry and fragment shaders a wrong primitive ID after tessellation.
    pub loses_primitive_id: bool,
    /// The driver loses a write to a tessellation level whose index is known only at run time.
    pub loses_indexed_levels: bool,
    /// The driver overruns a buffer when a geometry shader ends many strips that are too short to draw.
    pub overruns_on_short_strips: bool,
}

/// A known bug, as `tesslab info` lists it.
pub struct Workaround {
    pub name: &'static str,
    pub is_on: bool,
    /// A description of the bug and its workaround.
    pub why: &'static str,
}

impl Quirks {
    /// Selects the workarounds from the driver's `GL_RENDERER` and `GL_VERSION` strings.
    /// `TESSLAB_WORKAROUNDS=off` disables them all.
    pub fn of(renderer: &str, version: &str) -> Self {
        let are_allowed =
            std::env::var_os("TESSLAB_WORKAROUNDS").is_none_or(|value| value != "off");
        // zink's renderer string names the underlying Vulkan device. If that is llvmpipe, zink has its bugs.
        let is_affected = are_allowed && renderer.contains("llvmpipe");

        let mesa_version = version.split_once("Mesa ").map(|(_, number)| number);
        let mesa_major: Option<u32> =
            mesa_version.and_then(|number| number.split('.').next()?.parse().ok());

        // A workaround stays on up to the first version that was seen to lack its bug.
        let is_affected_before =
            |fixed_in: u32| is_affected && mesa_major.is_none_or(|major| major < fixed_in);

        Self {
            splits_draws: is_affected,
            loses_primitive_id: is_affected_before(26),
            loses_indexed_levels: is_affected_before(25),
            overruns_on_short_strips: is_affected,
        }
    }

    /// Returns the maximum number of patches for a draw call that starts at patch `first`. Unless `first` is
    /// 0, the result never exceeds `first`. That lets a shader detect whether the driver numbers patches from
    /// the start of the call or of the array, which differs between versions.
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
                is_on: self.loses_primitive_id,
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
                why: "strips too short to draw overrun a buffer, so a strip is begun only if there is room to complete a primitive",
            },
        ]
    }
}
