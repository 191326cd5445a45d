//! The figures of a draw or of a frame. The field names are keys in the JSON output.

use std::ops::AddAssign;

use inspect::surface::Spread;
use serde::Serialize;

/// The distance in pixels from where a point is drawn to where the evaluation shader puts it.
#[derive(Clone, Copy, Serialize)]
pub struct Error {
    pub max: f32,
    pub p99: f32,
    pub median: f32,
    pub samples: u64,
    /// The area that the primitives cover, or the length of segments, for each sample.
    pub pixels_per_sample: f32,
}

impl Error {
    /// Returns `None` if nothing was in view.
    pub(crate) fn of(spread: &Spread) -> Option<Self> {
        (spread.samples > 0).then(|| Self {
            max: spread.max,
            p99: spread.quantile(0.99),
            median: spread.quantile(0.5),
            samples: spread.samples,
            pixels_per_sample: (spread.total_weight() / spread.samples as f64) as f32,
        })
    }
}

/// Counts of primitives. The last three are of those in view, and one primitive may be in several of them.
#[derive(Clone, Copy, Default, Serialize)]
pub struct Waste {
    pub off_screen: u64,
    pub back_facing: u64,
    pub hidden: u64,
    pub below_a_pixel: u64,
}

impl AddAssign for Waste {
    fn add_assign(&mut self, other: Self) {
        self.off_screen += other.off_screen;
        self.back_facing += other.back_facing;
        self.hidden += other.hidden;
        self.below_a_pixel += other.below_a_pixel;
    }
}

#[derive(Clone, Copy, Default, Serialize)]
pub struct Figures {
    /// Whether any primitives could be captured. If not, the counts mean nothing.
    #[serde(skip)]
    pub is_counted: bool,
    /// The primitives that the tessellator generates.
    pub primitives: u64,
    pub error: Option<Error>,
    /// An estimate of the fewest primitives with the same greatest error.
    pub enough: Option<u64>,
    pub waste: Waste,
}

impl Figures {
    pub fn max_error(&self) -> Option<f32> {
        self.error.map(|error| error.max)
    }
}
