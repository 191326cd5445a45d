//! A draw's view volume and viewport.

use gl_types::ClipDepth;
use glam::{Vec2, Vec4, Vec4Swizzles, vec4};

use super::Corner;
use crate::probe::DrawProbe;

pub struct View {
    /// Half the size of the viewport, in pixels.
    pub half_size: Vec2,
    /// The clip planes. A position is inside one if their dot product is not negative.
    planes: [Vec4; 6],
}

impl View {
    pub fn of(draw: &DrawProbe<'_>) -> Self {
        let state = &draw.call.draw.state.pipeline;
        let [near, far] = match state.clip_depth {
            _ if state.depth_clamp => [Vec4::W; 2],
            ClipDepth::ZeroToOne => [Vec4::Z, Vec4::W - Vec4::Z],
            ClipDepth::NegativeOneToOne => [Vec4::W + Vec4::Z, Vec4::W - Vec4::Z],
        };
        Self {
            half_size: Vec2::from(
                draw.call
                    .viewport(draw.probe.inputs)
                    .size
                    .map(|side| side as f32 / 2.0),
            ),
            planes: [
                vec4(1.0, 0.0, 0.0, 1.0),
                vec4(-1.0, 0.0, 0.0, 1.0),
                vec4(0.0, 1.0, 0.0, 1.0),
                vec4(0.0, -1.0, 0.0, 1.0),
                near,
                far,
            ],
        }
    }

    pub fn contains(&self, clip: Vec4) -> bool {
        clip.w > 0.0 && self.planes.iter().all(|plane| plane.dot(clip) >= 0.0)
    }

    /// Returns a position's place in pixels, from the middle of the viewport.
    pub fn pixels(&self, clip: Vec4) -> Vec2 {
        clip.xy() / clip.w * self.half_size
    }

    /// Returns the way on screen from one position to another, unless either is behind the eye or not finite.
    pub fn offset(&self, from: Vec4, to: Vec4) -> Option<Vec2> {
        Some(self.pixels(to) - self.pixels(from))
            .filter(|offset| from.w > 0.0 && to.w > 0.0 && offset.is_finite())
    }

    /// Returns the area in pixels of a triangle that is in front of the eye, or the length of a segment.
    pub fn size(&self, corners: &[Corner]) -> f32 {
        let edge = |to: usize| self.pixels(corners[to].clip) - self.pixels(corners[0].clip);
        if corners.len() == 2 {
            edge(1).length()
        } else {
            edge(1).perp_dot(edge(2)).abs() / 2.0
        }
    }

    /// Passes the part of a triangle or a segment that is in view to `visit`, as primitives of the same kind.
    pub fn clip(&self, corners: &[Corner], mut visit: impl FnMut(&[Corner])) {
        if corners.iter().all(|corner| self.contains(corner.clip)) {
            return visit(corners);
        }
        let is_outside = |plane: &Vec4| corners.iter().all(|corner| plane.dot(corner.clip) < 0.0);
        if self.planes.iter().any(is_outside)
            || !corners.iter().all(|corner| corner.clip.is_finite())
        {
            return;
        }

        let is_segment = corners.len() == 2;
        let mut part = corners.to_vec();
        for plane in self.planes {
            let whole = std::mem::take(&mut part);
            for (index, &from) in whole.iter().enumerate() {
                let to = whole[(index + 1) % whole.len()];
                let [here, there] = [from, to].map(|corner| plane.dot(corner.clip));
                if here >= 0.0 {
                    part.push(from);
                }
                if (here >= 0.0) != (there >= 0.0) && !(is_segment && index == 1) {
                    part.push(from.lerp(to, here / (here - there)));
                }
            }
        }
        if part.len() < corners.len() || part.iter().any(|corner| corner.clip.w <= 0.0) {
            return;
        }
        if is_segment {
            return visit(&part);
        }
        for edge in part[1..].windows(2) {
            visit(&[part[0], edge[0], edge[1]]);
        }
    }
}
