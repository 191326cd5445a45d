//! Line plots, as SVG.

use std::fmt::Write;

use diagnostics::rounded;

use super::escaped;

const SIZE: [f64; 2] = [520.0, 300.0];
/// The corners of the area that holds the lines: bottom left, and top right.
const AREA: [[f64; 2]; 2] = [[64.0, 256.0], [488.0, 16.0]];
const COLORS: [&str; 6] = [
    "#1f77b4", "#d9541e", "#2a9d5c", "#8e5bb5", "#b8860b", "#17a2b8",
];

pub struct Line {
    pub name: String,
    /// Each point, with the text that hovering over it shows.
    pub points: Vec<([f64; 2], String)>,
}

#[derive(Clone, Copy)]
pub struct Axis {
    pub title: &'static str,
    pub is_logarithmic: bool,
}

/// An axis, with the values at which it has a tick. The first and the last are its ends.
struct Scale {
    axis: Axis,
    ticks: Vec<f64>,
}

impl Scale {
    fn new(axis: Axis, values: impl Iterator<Item = f64> + Clone) -> Self {
        const SMALLEST: f64 = 1e-3;

        let greatest = values.clone().fold(SMALLEST, f64::max);
        let round_numbers =
            || (-3..12).flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10f64.powi(power)));
        if !axis.is_logarithmic {
            let step = round_numbers()
                .find(|step| 5.0 * step >= greatest)
                .unwrap_or(greatest);
            return Self {
                axis,
                ticks: (0..=(greatest / step).ceil() as u32)
                    .map(|tick| f64::from(tick) * step)
                    .collect(),
            };
        }
        let least = values.fold(greatest, f64::min).max(SMALLEST);
        let stride = if greatest / least > 200.0 { 3 } else { 1 };
        let all: Vec<f64> = round_numbers().step_by(stride).collect();
        let first = all
            .partition_point(|&tick| tick <= least)
            .saturating_sub(1)
            .min(all.len() - 2);
        Self {
            axis,
            ticks: all[first
                ..=all
                    .partition_point(|&tick| tick < greatest)
                    .clamp(first + 1, all.len() - 1)]
                .to_vec(),
        }
    }

    /// Returns a value's place on the plot, in x for dimension 0 and in y for 1.
    fn place(&self, dimension: usize, value: f64) -> f64 {
        let [low, high, own] = [
            self.ticks[0],
            self.ticks[self.ticks.len() - 1],
            value.max(self.ticks[0]),
        ]
        .map(|value| {
            if self.axis.is_logarithmic {
                value.ln()
            } else {
                value
            }
        });
        AREA[0][dimension] + (AREA[1][dimension] - AREA[0][dimension]) * (own - low) / (high - low)
    }
}

pub fn plot(title: &str, axes: [Axis; 2], lines: &[Line]) -> String {
    let points = lines.iter().flat_map(|line| &line.points);
    let [x, y] = [0, 1].map(|dimension| {
        Scale::new(
            axes[dimension],
            points.clone().map(move |(point, _)| point[dimension]),
        )
    });
    let ([width, height], [[left, bottom], [right, top]]) = (SIZE, AREA);

    let mut svg = format!(r#"<figure><svg viewBox="0 0 {width} {height}" role="img">"#);
    for &tick in &x.ticks {
        let at = x.place(0, tick);
        let _ = write!(
            svg,
            r#"<path class="grid" d="M{at:.1} {top}V{bottom}"/><text x="{at:.1}" y="{}" text-anchor="middle">{}</text>"#,
            bottom + 16.0,
            rounded(tick)
        );
    }
    for &tick in &y.ticks {
        let at = y.place(1, tick);
        let _ = write!(
            svg,
            r#"<path class="grid" d="M{left} {at:.1}H{right}"/><text x="{}" y="{:.1}" text-anchor="end">{}</text>"#,
            left - 6.0,
            at + 4.0,
            rounded(tick)
        );
    }
    let _ = write!(
        svg,
        r#"<text x="{}" y="{}" text-anchor="middle">{}</text><text transform="translate(12 {}) rotate(-90)" text-anchor="middle">{}</text>"#,
        left.midpoint(right),
        height - 6.0,
        x.axis.title,
        top.midpoint(bottom),
        y.axis.title
    );

    let mut key = String::new();
    for (line, color) in lines.iter().zip(COLORS.iter().cycle()) {
        let places: Vec<[f64; 2]> = line
            .points
            .iter()
            .map(|([across, up], _)| [x.place(0, *across), y.place(1, *up)])
            .collect();
        let path: Vec<String> = places
            .iter()
            .map(|[x, y]| format!("{x:.1},{y:.1}"))
            .collect();
        let _ = write!(
            svg,
            r#"<polyline points="{}" fill="none" stroke="{color}" stroke-width="2"/>"#,
            path.join(" ")
        );
        for ([x, y], (_, text)) in places.iter().zip(&line.points) {
            let _ = write!(
                svg,
                r#"<circle cx="{x:.1}" cy="{y:.1}" r="3.5" fill="{color}"><title>{}</title></circle>"#,
                escaped(text)
            );
        }
        let _ = write!(
            key,
            r#" <span style="color:{color}">● {}</span>"#,
            escaped(&line.name)
        );
    }
    format!("{svg}</svg><figcaption>{title}{key}</figcaption></figure>")
}
