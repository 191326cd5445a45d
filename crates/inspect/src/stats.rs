//! Per-draw statistics: tessellation levels, discarded patches and triangle sizes.

use diagnostics::Result;
use serde::Serialize;

use super::analysis::levels;
use super::analysis::survey::{Areas, PrimitiveStats};
use super::probe::DrawProbe;

/// The minimum, median and maximum of a set of values.
#[derive(Clone, Copy, Serialize)]
pub struct Distribution {
    pub min: f32,
    pub median: f32,
    pub max: f32,
}

impl Distribution {
    /// Summarises `values`. Returns `None` if there are none.
    fn of(mut values: Vec<f32>) -> Option<Self> {
        values.sort_unstable_by(f32::total_cmp);
        let min = *values.first()?;
        let max = *values.last()?;
        let below_middle = values[(values.len() - 1) / 2];
        let above_middle = values[values.len() / 2];
        Some(Self {
            min,
            median: (below_middle + above_middle) / 2.0,
            max,
        })
    }
}

/// Statistics of a draw's tessellation levels. Discarded patches, and levels that the domain does
/// not use, are left out.
#[derive(Serialize)]
pub struct LevelStats {
    /// The levels as the control shader or the scene set them, except for unwritten and NaN ones.
    pub asked: Distribution,
    /// The levels after clamping and rounding, which are the numbers of segments.
    pub effective: Distribution,
}

/// Size statistics of the triangles that are at least partly inside the view volume.
#[derive(Serialize)]
pub struct TriangleStats {
    /// The triangles' areas, in pixels.
    #[serde(flatten)]
    pub area: Distribution,
    pub in_view: u64,
    /// The fraction of the triangles in view that are smaller than one pixel.
    pub share_below_one: f64,
}

impl TriangleStats {
    fn of(areas: &Areas) -> Option<Self> {
        (areas.count > 0).then(|| Self {
            area: Distribution {
                min: areas.least,
                median: areas.median(),
                max: areas.greatest,
            },
            in_view: areas.count,
            share_below_one: areas.below_one as f64 / areas.count as f64,
        })
    }
}

/// The tessellation statistics of one draw.
pub struct DrawStats {
    /// The number of patches discarded because of an outer tessellation level.
    pub discarded: u64,
    pub levels: Option<LevelStats>,
    pub triangle_pixels: Option<TriangleStats>,
}

impl DrawStats {
    pub fn of(draw: &DrawProbe<'_>) -> Result<Self> {
        // Levels are clamped to this magnitude because JSON cannot represent infinity.
        const HUGE: f32 = 1e30;

        let triangle_pixels = TriangleStats::of(&PrimitiveStats::of(draw)?.areas);
        let mut stats = Self {
            discarded: 0,
            levels: None,
            triangle_pixels,
        };
        let Some(tessellation) = draw.tessellation() else {
            return Ok(stats);
        };

        let highest = draw.call.device().limits.max_tess_level;
        let mut asked = Vec::new();
        let mut effective = Vec::new();
        for patch in levels::of_draw(draw)?.iter() {
            if patch.is_discarded(tessellation.domain) {
                stats.discarded += 1;
                continue;
            }
            for &slot in tessellation.domain.levels() {
                if let Some(level) = patch.asked(slot).filter(|level| !level.is_nan()) {
                    asked.push(level.clamp(-HUGE, HUGE));
                }
                effective.push(patch.effective(slot, tessellation, highest) as f32);
            }
        }

        if let (Some(asked), Some(effective)) =
            (Distribution::of(asked), Distribution::of(effective))
        {
            stats.levels = Some(LevelStats { asked, effective });
        }
        Ok(stats)
    }
}
