//! Tileable gradient noise with one octave per channel, matching the frequencies and amplitudes of glman's
//! noise textures.
//!
//! glman is the program whose `.glib` scenes tesslab reads.

use std::f32::consts::TAU;

use geometry::random_fraction;
use gl_types::{TexelFormat, Texels};
use glam::{UVec3, Vec2, Vec3, uvec3};

/// The number of lattice cells across the texture in the first channel. It doubles with each channel.
const FIRST_PERIOD: u32 = 4;

/// The standard deviation of the first channel, on a scale of 0 to 255.
const FIRST_DEVIATION: f32 = 16.7;

/// Returns a unit vector that is uniformly distributed over the sphere.
fn random_direction(seed: u32) -> Vec3 {
    let z = 2.0 * random_fraction(seed) - 1.0;
    let around_z = Vec2::from_angle(TAU * random_fraction(seed + 1));
    (around_z * (1.0 - z * z).sqrt()).extend(z)
}

/// One octave of Perlin noise, on a lattice that wraps around the unit cube.
struct Octave {
    /// The number of cells per side, a power of two.
    period: u32,
    /// The gradient at each lattice point, with x varying fastest.
    gradients: Vec<Vec3>,
}

impl Octave {
    fn new(period: u32) -> Self {
        // `random_direction` uses two consecutive seeds, so they are even. The period in the high bits makes each
        // octave's differ.
        let seeds = (0..period.pow(3)).map(|point| period << 20 | point << 1);
        Self {
            period,
            gradients: seeds.map(random_direction).collect(),
        }
    }

    fn gradient(&self, lattice_point: UVec3) -> Vec3 {
        let UVec3 { x, y, z } = lattice_point & (self.period - 1);
        self.gradients[((z * self.period + y) * self.period + x) as usize]
    }

    fn value_at(&self, point: Vec3) -> f32 {
        let in_cells = point * self.period as f32;
        let cell = in_cells.as_uvec3();
        let in_cell = in_cells.fract();
        let eased = in_cell * in_cell * (3.0 - 2.0 * in_cell);

        let mut value = 0.0;
        for bits in 0..8 {
            let corner = uvec3(bits & 1, bits >> 1 & 1, bits >> 2);
            let weights = Vec3::select(corner.cmpeq(UVec3::ONE), eased, 1.0 - eased);
            let slope = self.gradient(cell + corner).dot(in_cell - corner.as_vec3());
            value += weights.element_product() * slope;
        }
        value
    }
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f32 {
    let count = values.len() as f64;
    (values.sum::<f64>() / count) as f32
}

/// Generates a 2D or 3D noise texture, according to `dimensions`, with `side` texels per side.
pub fn noise(side: u32, dimensions: usize) -> Texels {
    let size = [side, side, if dimensions == 3 { side } else { 1 }];
    let count: u32 = size.iter().product();
    let center_of = |texel: u32| {
        let corner = uvec3(texel % side, texel / side % side, texel / (side * side));
        (corner.as_vec3() + 0.5) / side as f32
    };

    let mut bytes = vec![0; count as usize * 4];
    for channel in 0..4 {
        let octave = Octave::new(FIRST_PERIOD << channel);
        let values: Vec<f32> = (0..count)
            .map(|texel| octave.value_at(center_of(texel)))
            .collect();

        // Centre each channel on 0.5, with half the standard deviation of the previous channel.
        let middle = mean(values.iter().map(|&value| f64::from(value)));
        let deviation = mean(
            values
                .iter()
                .map(|&value| f64::from(value) * f64::from(value)),
        )
        .sqrt();
        let gain = FIRST_DEVIATION / (1 << channel) as f32 / deviation.max(1e-3);

        for (texel, value) in bytes.chunks_exact_mut(4).zip(values) {
            texel[channel] = (127.5 + gain * (value - middle)) as u8;
        }
    }
    Texels::new(size, TexelFormat::RGBA8, bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn channel_of(texels: &Texels, channel: usize) -> Vec<i32> {
        texels.levels[0]
            .chunks(4)
            .map(|texel| texel[channel].into())
            .collect()
    }

    #[test]
    fn channels_have_glmans_ranges() {
        let texels = noise(64, 3);
        let ranges = [(74, 171), (102, 154), (113, 141), (119, 134)];

        for (channel, (least, greatest)) in ranges.into_iter().enumerate() {
            let values = channel_of(&texels, channel);
            let slack = (greatest - least) / 5;
            assert!(
                (values.iter().min().unwrap() - least).abs() <= slack,
                "channel {channel}"
            );
            assert!(
                (values.iter().max().unwrap() - greatest).abs() <= slack,
                "channel {channel}"
            );
        }
    }

    #[test]
    fn the_step_across_the_border_is_like_those_inside() {
        let texels = noise(64, 3);
        for channel in 0..4 {
            let values = channel_of(&texels, channel);
            let step = |from: usize, to: usize| -> i32 {
                values
                    .chunks(64)
                    .map(|row| (row[from] - row[to]).abs())
                    .sum()
            };

            let largest_inside = (0..63).map(|x| step(x, x + 1)).max().unwrap();
            assert!(
                step(63, 0) <= largest_inside * 5 / 4,
                "channel {channel} has a seam"
            );
        }
    }
}
