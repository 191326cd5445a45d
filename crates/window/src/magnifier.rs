//! Where the picture lies in the viewport: scaled to fit, or magnified and panned. Neither changes what is drawn.

use egui::{Pos2, Rect, Vec2};

/// The most points of the screen that one pixel of the picture can take.
const MAX_SCALE: f32 = 64.0;

#[derive(Clone, Copy, Default)]
pub struct Magnifier {
    /// `None` while the whole picture is fitted into the viewport.
    zoom: Option<Zoom>,
}

#[derive(Clone, Copy)]
struct Zoom {
    /// Points of the screen per pixel of the picture.
    scale: f32,
    /// The place in the picture that is at the middle of the viewport, from 0 to 1 along each side.
    middle: Vec2,
}

fn scale_to_fit(viewport: Rect, size: Vec2) -> f32 {
    (viewport.size() / size).min_elem()
}

impl Magnifier {
    pub fn is_fitted(&self) -> bool {
        self.zoom.is_none()
    }

    /// Returns the rectangle of a picture of `size` pixels. That of a magnified picture is larger than the viewport.
    pub fn place(&self, viewport: Rect, size: Vec2) -> Rect {
        let Some(Zoom { scale, middle }) = self.zoom else {
            return Rect::from_center_size(viewport.center(), size * scale_to_fit(viewport, size));
        };
        let shown = size * scale;
        // Along each side, the picture leaves no gap if it is long enough, and is centred otherwise.
        let reach = (viewport.size() / shown / 2.0).min(Vec2::splat(0.5));
        let middle = middle.clamp(reach, Vec2::splat(1.0) - reach);
        Rect::from_min_size(viewport.center() - middle * shown, shown)
    }

    /// Multiplies the scale by `factor`, and keeps what is at `pivot` there. The picture gets no smaller than fits.
    pub fn magnify(&mut self, factor: f32, pivot: Pos2, viewport: Rect, size: Vec2) {
        let before = self.place(viewport, size);
        let scale = (before.width() / size.x * factor).min(MAX_SCALE);
        let at_pivot = (pivot - before.min) / before.size();
        let middle = at_pivot + (viewport.center() - pivot) / (size * scale);
        // The margin keeps rounding error from leaving the picture a hair larger than fits.
        self.zoom =
            (scale > 1.001 * scale_to_fit(viewport, size)).then_some(Zoom { scale, middle });
    }

    pub fn pan(&mut self, shift: Vec2, viewport: Rect, size: Vec2) {
        let place = self.place(viewport, size).translate(shift);
        if let Some(zoom) = &mut self.zoom {
            zoom.middle = (viewport.center() - place.min) / place.size();
        }
    }
}

#[cfg(test)]
mod tests {
    use egui::{pos2, vec2};

    use super::*;

    #[test]
    fn what_is_under_the_pointer_stays_there_and_zooming_out_ends_at_a_fit() {
        let (viewport, size) = (
            Rect::from_min_size(pos2(100.0, 0.0), vec2(400.0, 200.0)),
            vec2(100.0, 50.0),
        );
        let mut magnifier = Magnifier::default();
        assert_eq!(magnifier.place(viewport, size), viewport);

        magnifier.magnify(2.0, pos2(200.0, 50.0), viewport, size);
        assert_eq!(
            magnifier.place(viewport, size),
            Rect::from_min_size(pos2(0.0, -50.0), vec2(800.0, 400.0))
        );

        magnifier.pan(vec2(1000.0, 0.0), viewport, size);
        assert_eq!(magnifier.place(viewport, size).left(), viewport.left());

        magnifier.magnify(0.25, pos2(0.0, 0.0), viewport, size);
        assert!(magnifier.is_fitted());
    }
}
