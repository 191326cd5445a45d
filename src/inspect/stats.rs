//! What the tessellator did, draw by draw.

use serde::Serialize;

use super::{Probe, survey::Areas};
use crate::diagnostic::Result;

#[derive(Clone, Copy, Serialize)]
pub struct Spread {
    pub min: f32,
    pub median: f32,
    pub max: f32,
}

impl Spread {
    fn of(mut values: Vec<f32>) -> Option<Self> {
        values.sort_unstable_by(f32::total_cmp);
        let (&min, &max) = values.first().zip(values.last())?;
        Some(Self {
            min,
            median: (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0,
            max,
        })
    }
}

/// The levels that the domain uses, over the patches that were kept.
#[derive(Serialize)]
pub struct LevelStats {
    pub asked: Spread,
    pub effective: Spread,
}

/// Of the triangles in view.
#[derive(Serialize)]
pub struct TriangleStats {
    #[serde(flatten)]
    pub area: Spread,
    pub in_view: u64,
    pub share_below_one: f64,
}

#[derive(Serialize)]
pub struct DrawStats {
    pub discarded: u64,
    pub levels: Option<LevelStats>,
    pub triangle_pixels: Option<TriangleStats>,
}

fn triangles(areas: &Areas) -> Option<TriangleStats> {
    (areas.count > 0).then(|| TriangleStats {
        area: Spread {
            min: areas.least,
            median: areas.median(),
            max: areas.greatest,
        },
        in_view: areas.count,
        share_below_one: areas.below_one as f64 / areas.count as f64,
    })
}

impl Probe<'_> {
    pub fn stats(&self, draw: usize) -> Result<DrawStats> {
        let mut stats = DrawStats {
            discarded: 0,
            levels: None,
            triangle_pixels: triangles(&self.survey(draw)?.areas),
        };
        let Some(tessellation) = self.translation(draw).tessellation else {
            return Ok(stats);
        };
        let (mut asked, mut effective) = (Vec::new(), Vec::new());
        for patch in self.levels(draw)? {
            if patch.discarded_by(tessellation.domain).is_some() {
                stats.discarded += 1;
                continue;
            }
            for &slot in tessellation.domain.levels() {
                asked.extend(
                    patch
                        .asked(slot)
                        .filter(|level| !level.is_nan())
                        .map(|level| level.clamp(-1e30, 1e30)),
                );
                effective.push(patch.in_effect(
                    slot,
                    tessellation,
                    self.renderer.device.limits.level,
                ) as f32);
            }
        }
        stats.levels = Spread::of(asked)
            .zip(Spread::of(effective))
            .map(|(asked, effective)| LevelStats { asked, effective });
        Ok(stats)
    }
}
