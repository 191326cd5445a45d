//! How far apart two pictures may be and still count as the same.

use scene::Scene;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug)]
pub struct Rule {
    /// How many levels a channel may be off by.
    pub tolerance: u8,
    /// How many pixels may be off by more.
    pub max_pixels: u64,
    /// Forgives a pixel that each picture has within a pixel of the same place.
    pub forgive_edges: bool,
}

impl Default for Rule {
    fn default() -> Self {
        Self {
            tolerance: 2,
            max_pixels: 0,
            forgive_edges: false,
        }
    }
}

impl Rule {
    /// The one that a scene asks for.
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

// What the command line changes of a rule. The fields' comments are the flags' help.
#[derive(Clone, Copy, clap::Args, Serialize, Deserialize)]
pub struct ToleranceFlags {
    /// How many levels of 255 a channel may be off by [default: 2]
    #[arg(long, value_name = "LEVELS")]
    pub tolerance: Option<u8>,
    /// How many pixels may be off by more [default: 0]
    #[arg(long, value_name = "N")]
    pub max_pixels: Option<u64>,
    /// Forgive edges that moved by a pixel, as between drivers. A crack inside a surface still
    /// counts
    #[arg(long)]
    pub forgive_edges: bool,
}

impl ToleranceFlags {
    pub fn over(self, rule: Rule) -> Rule {
        Rule {
            tolerance: self.tolerance.unwrap_or(rule.tolerance),
            max_pixels: self.max_pixels.unwrap_or(rule.max_pixels),
            forgive_edges: self.forgive_edges || rule.forgive_edges,
        }
    }
}
