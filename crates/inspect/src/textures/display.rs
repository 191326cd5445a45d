//! Turns an image's numbers into colours that a screen can show.

use gl_types::{ElementType, ScalarType, TexelFormat};

use super::Image;

/// The colour of a texel that has a NaN.
pub const NAN_COLOR: [u8; 3] = [255, 0, 255];
/// The colour of a texel that has an infinity.
pub const INFINITY_COLOR: [u8; 3] = [0, 255, 255];

/// How an image is shown.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Display {
    /// The only channel to show, in grey. With `None`, red, green and blue are shown together, or else the first channel.
    pub channel: Option<usize>,
    /// The numbers that become black and white. With `None`, they are chosen from the image.
    pub range: Option<[f64; 2]>,
}

impl Image {
    /// Returns the channel that gives each of red, green and blue.
    fn shown_channels(&self, display: Display) -> [Option<usize>; 3] {
        let count = self.format.channels().len();
        match display.channel {
            Some(channel) => [Some(channel.min(count - 1)); 3],
            None if count == 1 || self.format.is_depth() => [Some(0); 3],
            None => [0, 1, 2].map(|channel| (channel < count).then_some(channel)),
        }
    }

    /// Returns the numbers that become black and white. Unless `display` gives them, they are 0 and 1 for a normalised colour
    /// format. Any other format is spread over the values that it has, apart from the depths of 0 and 1 that a clear leaves.
    pub fn range(&self, display: Display) -> [f64; 2] {
        const UNIT: [f64; 2] = [0.0, 1.0];
        /// How much of the way to white the farthest drawn depth gets, so that it differs from a cleared one.
        const FARTHEST_GREY: f64 = 0.85;

        let is_unsigned_normalized = match self.format {
            TexelFormat::Plain { element, .. } => {
                matches!(element, ElementType::Unorm8 | ElementType::Unorm16)
            }
            TexelFormat::Rg11B10Float | TexelFormat::Rgb9E5 => false,
            format => !format.is_depth() && format.base() == ScalarType::Float,
        };
        if let Some(range) = display.range.or(is_unsigned_normalized.then_some(UNIT)) {
            return range;
        }

        let mut channels: Vec<usize> = self.shown_channels(display).into_iter().flatten().collect();
        channels.dedup();
        let is_depth = self.format.channels()[channels[0]] == "depth";
        let [mut least, mut greatest] = [f64::INFINITY, f64::NEG_INFINITY];
        for channel in channels {
            for number in (0..self.texels()).map(|texel| self.number(texel, channel)) {
                if number.is_finite() && !(is_depth && UNIT.contains(&number)) {
                    [least, greatest] = [least.min(number), greatest.max(number)];
                }
            }
        }
        match (is_depth, least < greatest) {
            (true, true) => [least, (least + (greatest - least) / FARTHEST_GREY).min(1.0)],
            (true, false) => UNIT,
            (false, _) => [least.min(0.0), greatest.max(1.0)],
        }
    }

    /// Returns an opaque RGBA8 colour for each texel, bottom row first.
    pub fn colors(&self, display: Display) -> Vec<[u8; 4]> {
        let [black, white] = self.range(display);
        let channels = self.shown_channels(display);
        let color = |texel: usize| {
            let numbers = channels
                .map(|channel| channel.map_or(black, |channel| self.number(texel, channel)));
            let [red, green, blue] = if numbers.iter().any(|number| number.is_nan()) {
                NAN_COLOR
            } else if numbers.iter().any(|number| number.is_infinite()) {
                INFINITY_COLOR
            } else {
                numbers.map(|number| (255.0 * (number - black) / (white - black) + 0.5) as u8)
            };
            [red, green, blue, 255]
        };
        (0..self.texels()).map(color).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(format: TexelFormat, numbers: &[f32], display: Display) -> Vec<[u8; 3]> {
        let image = Image {
            size: [numbers.len() as u32, 1],
            format,
            words: numbers.iter().map(|number| number.to_bits()).collect(),
        };
        image
            .colors(display)
            .into_iter()
            .map(|[red, green, blue, _]| [red, green, blue])
            .collect()
    }

    #[test]
    fn a_float_image_is_spread_over_its_finite_values() {
        let format = TexelFormat::Plain {
            channels: 1,
            element: ElementType::F32,
        };
        let colors = shown(
            format,
            &[0.0, 1.0, 5.0, f32::NAN, f32::INFINITY],
            Display::default(),
        );
        assert_eq!(
            colors,
            [[0; 3], [51; 3], [255; 3], NAN_COLOR, INFINITY_COLOR]
        );
    }

    #[test]
    fn cleared_depths_stay_out_of_the_range_and_a_given_range_wins() {
        let depths = [0.25, 0.5, 1.0];
        assert_eq!(
            shown(TexelFormat::Depth24, &depths, Display::default()),
            [[0; 3], [217; 3], [255; 3]]
        );

        let given = Display {
            range: Some([0.0, 0.5]),
            ..Display::default()
        };
        assert_eq!(
            shown(TexelFormat::Depth24, &depths, given),
            [[128; 3], [255; 3], [255; 3]]
        );
    }
}
