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
    pub(super) fn of(renderer: &str) -> Self {
        let affected =
            renderer.contains("llvmpipe") && std::env::var_os("TESSLAB_WORKAROUNDS").is_none_or(|value| value != "off");
        Self { splits_draws: affected, loses_indexed_levels: affected, overruns_on_short_strips: affected }
    }

    pub fn patches_per_call(self) -> u32 {
        if self.splits_draws { PATCHES_PER_CALL } else { u32::MAX }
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
                "gl_PrimitiveID restarts in long draws, so each call's first patch is added to it",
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
