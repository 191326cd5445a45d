//! How much two images may differ and still count as the same.

use scene::Scene;
use serde::{Deserialize, Serialize};

/// The tolerances for comparing two images.
#[derive(Clone, Copy, Debug)]
pub struct ComparisonRule {
    /// The largest difference allowed in a channel, in levels out of 255.
    pub tolerance: u8,
    /// How many pixels may exceed `tolerance`.
    pub max_pixels: u64,
    /// Whether to ignore a differing pixel when each image has the other's colour within one pixel
    /// of it, as happens when an edge moves.
    pub forgive_edges: bool,
}

impl Default for ComparisonRule {
    fn default() -> Self {
        Self {
            tolerance: 2,
            max_pixels: 0,
            forgive_edges: false,
        }
    }
}

impl ComparisonRule {
    /// Returns the rule set by the scene's `Tolerance` command, or the default rule.
    pub fn of(scene: &Scene) -> Self {
        match scene.tolerance {
            Some(asked) => Self {
                tolerance: asked.levels,
                max_pixels: asked.pixels,
                ..Self::default()
            },
            None => Self::default(),
        }
    }
}

// Command-line overrides for a `ComparisonRule`. The fields' doc comments are the flags' help text.
#[derive(Clone, Copy, clap::Args, Serialize, Deserialize)]
pub struct ToleranceFlags {
    /// The largest difference allowed in a colour channel, out of 255 [default: 2]
    #[arg(long, value_name = "LEVELS")]
    pub tolerance: Option<u8>,
    /// How many pixels may exceed the tolerance [default: 0]
    #[arg(long, value_name = "N")]
    pub max_pixels: Option<u64>,
    /// Allow edges to move by one pixel, as they do between drivers. A crack inside a surface still
    /// counts as a difference
    #[arg(long)]
    pub forgive_edges: bool,
}

impl ToleranceFlags {
    /// Returns `rule` with the values that were given on the command line overriding its own.
    pub fn over(self, rule: ComparisonRule) -> ComparisonRule {
        ComparisonRule {
            tolerance: self.tolerance.unwrap_or(rule.tolerance),
            max_pixels: self.max_pixels.unwrap_or(rule.max_pixels),
            forgive_edges: self.forgive_edges || rule.forgive_edges,
        }
    }
}
