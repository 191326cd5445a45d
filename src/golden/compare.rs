//! Whether two pictures are the same.

use image::{ImageBuffer, Pixel, Rgb, RgbImage};
use serde::{Deserialize, Serialize};

type Picture<P> = ImageBuffer<P, Vec<u8>>;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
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

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Comparison {
    pub same: bool,
    /// How many differ by more than the rule allows; all of them, if the sizes differ.
    pub pixels: u64,
    pub max_delta: u8,
    pub sizes: [[u32; 2]; 2],
    /// The least and greatest x and y of the pixels that differ.
    pub bounds: Option<[u32; 4]>,
}

impl Comparison {
    pub fn describe(&self) -> String {
        let [[width, height], [other_width, other_height]] = self.sizes;
        match self.bounds {
            _ if self.sizes[0] != self.sizes[1] => {
                format!("the sizes differ: {width}x{height} and {other_width}x{other_height}")
            }
            Some([left, top, right, bottom]) => format!(
                "{} of {} pixels differ, by up to {} levels, between ({left}, {top}) and \
                 ({right}, {bottom})",
                self.pixels,
                u64::from(width) * u64::from(height),
                self.max_delta
            ),
            None => format!(
                "no pixel breaks the rule, and the most that any differs by is {} levels",
                self.max_delta
            ),
        }
    }
}

/// Whether each channel of `pixel` lies within what `other` has round that place. A moved edge,
/// sharp or smoothed, passes; a crack inside a surface shows a colour that its surroundings lack.
fn is_nearby<P: Pixel<Subpixel = u8>>(
    pixel: &[u8],
    other: &Picture<P>,
    [x, y]: [u32; 2],
    tolerance: u8,
) -> bool {
    let around = (y.saturating_sub(1)..=y + 1).flat_map(|y| {
        (x.saturating_sub(1)..=x + 1).filter_map(move |x| other.get_pixel_checked(x, y))
    });
    pixel.iter().enumerate().all(|(channel, &value)| {
        let mut values = around.clone().map(|near| near.channels()[channel]);
        values
            .clone()
            .any(|near| near <= value.saturating_add(tolerance))
            && values.any(|near| near >= value.saturating_sub(tolerance))
    })
}

/// Calls `visit` with each pixel that breaks the rule, and gives the greatest difference of any.
fn scan<P: Pixel<Subpixel = u8>>(
    a: &Picture<P>,
    b: &Picture<P>,
    rule: Rule,
    mut visit: impl FnMut(u32, u32),
) -> u8 {
    let channels = usize::from(P::CHANNEL_COUNT);
    let delta = |a: &[u8], b: &[u8]| {
        a.iter()
            .zip(b)
            .fold(0, |most, (a, b)| a.abs_diff(*b).max(most))
    };
    let (mut max_delta, row) = (0, (a.width() as usize * channels).max(1));
    for (y, (row_a, row_b)) in (0..).zip(a.chunks(row).zip(b.chunks(row))) {
        let in_row = delta(row_a, row_b);
        max_delta = max_delta.max(in_row);
        if in_row <= rule.tolerance {
            continue;
        }
        for (x, (from, to)) in (0..).zip(row_a.chunks(channels).zip(row_b.chunks(channels))) {
            let forgiven = || {
                rule.forgive_edges
                    && is_nearby(from, b, [x, y], rule.tolerance)
                    && is_nearby(to, a, [x, y], rule.tolerance)
            };
            if delta(from, to) > rule.tolerance && !forgiven() {
                visit(x, y);
            }
        }
    }
    max_delta
}

pub fn compare<P: Pixel<Subpixel = u8>>(a: &Picture<P>, b: &Picture<P>, rule: Rule) -> Comparison {
    let sizes = [a, b].map(|picture| [picture.width(), picture.height()]);
    if sizes[0] != sizes[1] {
        let pixels = u64::from(a.width().max(b.width())) * u64::from(a.height().max(b.height()));
        return Comparison {
            same: false,
            pixels,
            max_delta: u8::MAX,
            sizes,
            bounds: None,
        };
    }
    let (mut pixels, mut bounds) = (0, None);
    let max_delta = scan(a, b, rule, |x, y| {
        let [left, top, right, _] = bounds.unwrap_or([x, y, x, y]);
        (pixels, bounds) = (pixels + 1, Some([x.min(left), top, x.max(right), y]));
    });
    Comparison {
        same: pixels <= rule.max_pixels,
        pixels,
        max_delta,
        sizes,
        bounds,
    }
}

/// The first picture, dim and grey, with the pixels that differ in red. A few are given a halo, to
/// be found by.
pub fn difference_picture<P: Pixel<Subpixel = u8>>(
    a: &Picture<P>,
    b: &Picture<P>,
    rule: Rule,
) -> RgbImage {
    const RED: Rgb<u8> = Rgb([255, 0, 0]);
    let mut shown = RgbImage::from_fn(
        a.width().max(b.width()),
        a.height().max(b.height()),
        |x, y| {
            a.get_pixel_checked(x, y)
                .zip(b.get_pixel_checked(x, y))
                .map_or(RED, |(pixel, _)| Rgb([20 + pixel.to_luma()[0] / 3; 3]))
        },
    );
    let shared = |picture: &Picture<P>| {
        Picture::from_fn(
            a.width().min(b.width()),
            a.height().min(b.height()),
            |x, y| *picture.get_pixel(x, y),
        )
    };
    let mut places = Vec::new();
    scan(&shared(a), &shared(b), rule, |x, y| places.push((x, y)));
    for &(x, y) in places.iter().filter(|_| places.len() < 2000) {
        for (x, y) in (y.saturating_sub(3)..=y + 3)
            .flat_map(|y| (x.saturating_sub(3)..=x + 3).map(move |x| (x, y)))
        {
            shown
                .get_pixel_mut_checked(x, y)
                .into_iter()
                .for_each(|pixel| *pixel = Rgb([110, 96, 30]));
        }
    }
    places
        .into_iter()
        .for_each(|(x, y)| shown.put_pixel(x, y, RED));
    shown
}
