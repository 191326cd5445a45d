//! Compares two images within a tolerance, and draws an image of their differences.

use image::{ImageBuffer, Pixel, Rgb, RgbImage};
use serde::{Deserialize, Serialize};

use super::ComparisonRule;

type Picture<P> = ImageBuffer<P, Vec<u8>>;

/// The result of comparing two images. The field names are keys in the JSON output of
/// `tesslab diff`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Comparison {
    pub same: bool,
    /// The number of pixels that differ by more than the rule allows. If the sizes differ, every
    /// pixel counts.
    pub pixels: u64,
    /// The largest difference in any channel of any pixel.
    pub max_delta: u8,
    pub sizes: [[u32; 2]; 2],
    /// The bounding box of the differing pixels: left, top, right and bottom, inclusive.
    pub bounds: Option<[u32; 4]>,
}

impl Comparison {
    pub fn describe(&self) -> String {
        let [[width, height], [other_width, other_height]] = self.sizes;
        if self.sizes[0] != self.sizes[1] {
            return format!("the sizes differ: {width}x{height} and {other_width}x{other_height}");
        }

        let Self {
            pixels, max_delta, ..
        } = self;
        let Some([left, top, right, bottom]) = self.bounds else {
            return format!(
                "no pixel differs by enough to count; the largest difference is {max_delta}/255"
            );
        };
        let all = u64::from(width) * u64::from(height);
        format!(
            "{pixels} of {all} pixels differ, by up to {max_delta}/255, between ({left}, \
             {top}) and ({right}, {bottom})"
        )
    }
}

pub fn compare<P: Pixel<Subpixel = u8>>(
    a: &Picture<P>,
    b: &Picture<P>,
    rule: ComparisonRule,
) -> Comparison {
    let sizes = [a, b].map(|picture| [picture.width(), picture.height()]);
    if a.dimensions() != b.dimensions() {
        let width = a.width().max(b.width());
        let height = a.height().max(b.height());
        let pixels = u64::from(width) * u64::from(height);
        return Comparison {
            same: false,
            pixels,
            max_delta: u8::MAX,
            sizes,
            bounds: None,
        };
    }

    let mut pixels = 0;
    let mut bounds = None;
    let max_delta = scan(a, b, rule, |x, y| {
        let [left, top, right, bottom] = bounds.unwrap_or([x, y, x, y]);
        bounds = Some([x.min(left), y.min(top), x.max(right), y.max(bottom)]);
        pixels += 1;
    });
    Comparison {
        same: pixels <= rule.max_pixels,
        pixels,
        max_delta,
        sizes,
        bounds,
    }
}

/// Calls `visit` with the coordinates of each pixel that differs by more than `rule` allows, and
/// returns the largest channel difference of any pixel. The images must be the same size.
fn scan<P: Pixel<Subpixel = u8>>(
    a: &Picture<P>,
    b: &Picture<P>,
    rule: ComparisonRule,
    mut visit: impl FnMut(u32, u32),
) -> u8 {
    let pixel_bytes = usize::from(P::CHANNEL_COUNT);
    let row_bytes = (a.width() as usize * pixel_bytes).max(1);
    let rows = a.chunks(row_bytes).zip(b.chunks(row_bytes));

    let mut max_delta = 0;
    for (y, (row_a, row_b)) in (0..).zip(rows) {
        // Most rows pass, and comparing a whole row is much faster than comparing it pixel by
        // pixel.
        let row_delta = max_difference(row_a, row_b);
        max_delta = max_delta.max(row_delta);
        if row_delta <= rule.tolerance {
            continue;
        }

        let pixels = row_a
            .chunks_exact(pixel_bytes)
            .zip(row_b.chunks_exact(pixel_bytes));
        for (x, (in_a, in_b)) in (0..).zip(pixels) {
            if max_difference(in_a, in_b) <= rule.tolerance {
                continue;
            }
            let is_forgiven = rule.forgive_edges && is_moved_edge(a, b, [x, y], rule.tolerance);
            if !is_forgiven {
                visit(x, y);
            }
        }
    }
    max_delta
}

// Inlined because this is also called per pixel, where the call would cost more than the work.
#[inline]
fn max_difference(a: &[u8], b: &[u8]) -> u8 {
    let differences = a.iter().zip(b).map(|(a, b)| a.abs_diff(*b));
    differences.fold(0, u8::max)
}

/// Returns whether the difference at a pixel could be an edge that moved by one pixel: each image's
/// colour there is also found nearby in the other image.
fn is_moved_edge<P: Pixel<Subpixel = u8>>(
    a: &Picture<P>,
    b: &Picture<P>,
    [x, y]: [u32; 2],
    tolerance: u8,
) -> bool {
    let in_a = a[(x, y)].channels();
    let in_b = b[(x, y)].channels();
    is_nearby(in_a, b, [x, y], tolerance) && is_nearby(in_b, a, [x, y], tolerance)
}

/// Returns whether each channel of `pixel` lies, within `tolerance`, in the range of that channel
/// over the 3×3 neighbourhood of `place` in `other`. A moved edge passes, whether sharp or
/// antialiased. A crack inside a surface fails, because it shows a colour that its surroundings
/// lack.
fn is_nearby<P: Pixel<Subpixel = u8>>(
    pixel: &[u8],
    other: &Picture<P>,
    place: [u32; 2],
    tolerance: u8,
) -> bool {
    pixel.iter().enumerate().all(|(channel, &value)| {
        let neighbours = square_around(place, 1).filter_map(|[x, y]| other.get_pixel_checked(x, y));
        let mut values = neighbours.map(|neighbour| neighbour.channels()[channel]);

        let one_is_as_low = values
            .clone()
            .any(|near| near <= value.saturating_add(tolerance));
        let one_is_as_high = values.any(|near| near >= value.saturating_sub(tolerance));
        one_is_as_low && one_is_as_high
    })
}

/// Returns the coordinates at most `reach` pixels from `[x, y]` along each axis. They may lie
/// beyond an image's right and bottom edges.
fn square_around([x, y]: [u32; 2], reach: u32) -> impl Iterator<Item = [u32; 2]> + Clone {
    let span = move |middle: u32| middle.saturating_sub(reach)..=middle + reach;
    span(y).flat_map(move |y| span(x).map(move |x| [x, y]))
}

/// Draws the first image in dim grey, with the differing pixels in red. If there are only a few,
/// they get a halo to make them easy to find.
pub fn difference_picture<P: Pixel<Subpixel = u8>>(
    a: &Picture<P>,
    b: &Picture<P>,
    rule: ComparisonRule,
) -> RgbImage {
    const RED: Rgb<u8> = Rgb([255, 0, 0]);
    const HALO: Rgb<u8> = Rgb([110, 96, 30]);
    /// With this many differing pixels, they are easy to find without halos.
    const MAX_WITH_HALOS: usize = 2000;

    // Any area that the two images do not both cover stays red.
    let mut shown = RgbImage::from_pixel(a.width().max(b.width()), a.height().max(b.height()), RED);
    let shared_width = a.width().min(b.width());
    let shared_height = a.height().min(b.height());
    let [a, b] =
        [a, b].map(|picture| Picture::from_fn(shared_width, shared_height, |x, y| picture[(x, y)]));
    for (x, y, pixel) in a.enumerate_pixels() {
        let grey = 20 + pixel.to_luma()[0] / 3;
        shown.put_pixel(x, y, Rgb([grey; 3]));
    }

    let mut places = Vec::new();
    scan(&a, &b, rule, |x, y| places.push([x, y]));
    if places.len() < MAX_WITH_HALOS {
        for [x, y] in places.iter().flat_map(|&place| square_around(place, 3)) {
            if let Some(pixel) = shown.get_pixel_mut_checked(x, y) {
                *pixel = HALO;
            }
        }
    }
    for [x, y] in places {
        shown.put_pixel(x, y, RED);
    }
    shown
}
