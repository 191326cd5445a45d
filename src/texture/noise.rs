//! Tiling gradient noise in four octaves, one a channel, with the frequencies and amplitudes of
//! glman's.

use std::f32::consts::TAU;

use glam::{UVec3, Vec2, Vec3, uvec3};

use super::{Depth, Texels};
use crate::geometry::random_fraction;

/// Lattice cells across the first channel.
const FIRST_PERIOD: u32 = 4;
/// The standard deviation of the first channel, in bytes.
const FIRST_SPREAD: f32 = 16.7;

struct Octave {
    period: u32,
    gradients: Vec<Vec3>,
}

impl Octave {
    fn new(period: u32) -> Self {
        let gradient = |cell: u32| {
            let seed = period << 20 | cell << 1;
            let z = 2.0 * random_fraction(seed) - 1.0;
            (Vec2::from_angle(TAU * random_fraction(seed + 1)) * (1.0 - z * z).sqrt()).extend(z)
        };
        Self {
            period,
            gradients: (0..period.pow(3)).map(gradient).collect(),
        }
    }

    fn at(&self, point: Vec3) -> f32 {
        let scaled = point * self.period as f32;
        let (cell, inside) = (scaled.as_uvec3(), scaled.fract());
        let ease = inside * inside * (3.0 - 2.0 * inside);
        let corner = |bits: u32| {
            let step = uvec3(bits & 1, bits >> 1 & 1, bits >> 2);
            let UVec3 { x, y, z } = (cell + step) & (self.period - 1);
            let weight = Vec3::select(step.cmpeq(UVec3::ONE), ease, 1.0 - ease).element_product();
            weight
                * self.gradients[((z * self.period + y) * self.period + x) as usize]
                    .dot(inside - step.as_vec3())
        };
        (0..8).map(corner).sum()
    }
}

/// Noise of two or three `dimensions`, with `side` texels along each.
pub fn noise(side: u32, dimensions: usize) -> Texels {
    let size = [side, side, if dimensions == 3 { side } else { 1 }];
    let count = size.iter().product::<u32>();
    let centre = |texel: u32| {
        (uvec3(texel % side, texel / side % side, texel / (side * side)).as_vec3() + 0.5)
            / side as f32
    };
    let mut bytes = vec![0; count as usize * 4];
    for channel in 0..4 {
        let octave = Octave::new(FIRST_PERIOD << channel);
        let values: Vec<f32> = (0..count).map(|texel| octave.at(centre(texel))).collect();
        let mean = |of: fn(f64) -> f64| {
            (values.iter().map(|&value| of(value.into())).sum::<f64>() / f64::from(count)) as f32
        };
        let (middle, spread) = (mean(|value| value), mean(|value| value * value).sqrt());
        let gain = FIRST_SPREAD / (1 << channel) as f32 / spread.max(1e-3);
        for (texel, value) in bytes.chunks_exact_mut(4).zip(values) {
            texel[channel] = (127.5 + gain * (value - middle)) as u8;
        }
    }
    Texels {
        size,
        depth: Depth::Byte,
        bytes,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn channels_have_glmans_ranges_and_tile() {
        let texels = noise(64, 3);
        for (channel, (least, greatest)) in [(74, 171), (102, 154), (113, 141), (119, 134)]
            .into_iter()
            .enumerate()
        {
            let values: Vec<i32> = texels
                .bytes
                .iter()
                .skip(channel)
                .step_by(4)
                .map(|&byte| byte.into())
                .collect();
            let slack = (greatest - least) / 5;
            assert!(
                (values.iter().min().unwrap() - least).abs() <= slack,
                "channel {channel}"
            );
            assert!(
                (values.iter().max().unwrap() - greatest).abs() <= slack,
                "channel {channel}"
            );
            let step = |from: usize, to: usize| {
                values
                    .chunks(64)
                    .map(|row| (row[from] - row[to]).abs())
                    .sum::<i32>()
            };
            assert!(
                step(63, 0) <= (0..63).map(|x| step(x, x + 1)).max().unwrap() * 5 / 4,
                "channel {channel} has a seam"
            );
        }
    }
}
