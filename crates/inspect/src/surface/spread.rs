//! A weighted distribution of distances, in constant memory.

/// The bins are logarithmic, so that a quantile is within about 1%.
const BINS_PER_DOUBLING: f32 = 32.0;
/// The distance that the first bin stands for. Smaller ones are rounding error, and count as 0.
const LEAST: f32 = 1.0 / 8192.0;
const BINS: usize = 1024;

#[derive(Clone)]
pub struct Spread {
    weights: Vec<f64>,
    pub max: f32,
    pub samples: u64,
}

impl Default for Spread {
    fn default() -> Self {
        Self {
            weights: vec![0.0; BINS],
            max: 0.0,
            samples: 0,
        }
    }
}

impl Spread {
    pub fn add(&mut self, distance: f32, weight: f32) {
        if weight > 0.0 {
            let bin = ((distance / LEAST).log2() * BINS_PER_DOUBLING).round() as usize;
            self.weights[bin.min(BINS - 1)] += f64::from(weight);
        }
        self.max = self.max.max(distance);
        self.samples += 1;
    }

    pub fn merge(&mut self, other: &Self) {
        self.weights
            .iter_mut()
            .zip(&other.weights)
            .for_each(|(own, other)| *own += other);
        self.max = self.max.max(other.max);
        self.samples += other.samples;
    }

    pub fn total_weight(&self) -> f64 {
        self.weights.iter().sum()
    }

    /// Returns the distance below which this share of the weight lies.
    pub fn quantile(&self, share: f64) -> f32 {
        let mut left = share * self.total_weight();
        let bin = self.weights.iter().position(|weight| {
            left -= weight;
            left <= 0.0
        });
        match bin {
            Some(0) => 0.0,
            Some(bin) => (LEAST * (bin as f32 / BINS_PER_DOUBLING).exp2()).min(self.max),
            None => self.max,
        }
    }
}
