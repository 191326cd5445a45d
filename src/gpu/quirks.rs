//! Driver bugs, and the ways round them.

/// With 15 patches at level 64, a draw generates 63,375 vertices: just short of where llvmpipe's indices wrap.
const PATCHES_PER_CALL: u32 = 15;

#[derive(Clone, Copy)]
pub struct Quirks {
    pub splits_draws: bool,
    pub loses_indexed_levels: bool,
    pub overruns_on_short_strips: bool,
}

impl Quirks {
    pub(super) fn of(renderer: &str, version: &str) -> Self {
        let affected =
            renderer.contains("llvmpipe") && std::env::var_os("TESSLAB_WORKAROUNDS").is_none_or(|value| value != "off");
        // Mesa 22.3 loses indexed levels and 25.0 does not. Those between are untried, so they keep the workaround.
        let mesa: Option<u32> =
            version.split_once("Mesa ").and_then(|(_, number)| number.split('.').next()?.parse().ok());
        Self {
            splits_draws: affected,
            loses_indexed_levels: affected && mesa.is_none_or(|major| major < 25),
            overruns_on_short_strips: affected,
        }
    }

    /// The most patches for a call that starts at patch `first`. Never more than `first` itself, unless that is 0, so that
    /// a shader can tell whether the driver counts from the start of the call or of the array: versions differ.
    pub fn patches_in_call(self, first: u32) -> u32 {
        match first {
            _ if !self.splits_draws => u32::MAX,
            0 => PATCHES_PER_CALL,
            _ => first.min(PATCHES_PER_CALL),
        }
    }

    /// Each workaround's name, whether it is on, and what it does.
    pub fn list(self) -> [(&'static str, bool, &'static str); 4] {
        [
            (
                "index-wrap",
                self.splits_draws,
                "indices wrap past 65,536 generated vertices, so each call draws at most 15 patches",
            ),
            (
                "primitive-id",
                self.splits_draws,
                "gl_PrimitiveID restarts in long draws and is lost after evaluation, so it is offset and passed on",
            ),
            (
                "indexed-levels",
                self.loses_indexed_levels,
                "a level written at a run-time index is lost, so the write is rewritten",
            ),
            (
                "short-strips",
                self.overruns_on_short_strips,
                "strips too short to draw overrun a buffer, so a geometry shader is given room for two more vertices",
            ),
        ]
    }
}
