//! The framebuffer that a scene is drawn into, and the quality at which it is drawn.
//!
//! On a slow driver, the frames during a drag are drafts: they have a lower resolution and no multisampling.
//! The shaders still receive the full viewport size, so the tessellation does not change.

use std::time::Duration;

use diagnostics::Result;
use gl_types::{FrameFormat, Primitive};
use gpu::Framebuffer;
use render::Renderer;
use scene::Operation;

/// No drafts are used if a full-quality frame takes at most this long.
const FAST_ENOUGH: Duration = Duration::from_millis(50);
/// The target frame time for a draft.
const DRAFT_TIME: Duration = Duration::from_millis(20);
const MAX_DIVISOR: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quality {
    Full,
    /// A draft whose width and height are divided by `divisor`.
    Draft {
        divisor: u32,
    },
}

/// The scene's framebuffer and its recent frame times. It outlives reloads, so that a drag that rebuilds the
/// scene at each step keeps using drafts.
pub struct Canvas {
    pub samples: u32,
    current: Option<(Framebuffer, Quality)>,
    /// The current picture at half its size, a quarter and so on, as far as those have been needed.
    mipmaps: Vec<Framebuffer>,
    /// What the scene of `current` asked of its frame, and whether it blits there.
    format: Option<(FrameFormat, bool)>,
    /// The times of the last two full-quality frames. One alone is unreliable, because a driver may compile
    /// shaders on the first draw.
    full_times: [Duration; 2],
}

impl Canvas {
    pub fn new(samples: u32) -> Self {
        Self {
            samples,
            current: None,
            mipmaps: Vec::new(),
            format: None,
            full_times: [Duration::ZERO; 2],
        }
    }

    pub fn framebuffer(&self) -> Option<&Framebuffer> {
        self.current.as_ref().map(|(framebuffer, _)| framebuffer)
    }

    /// Returns the current picture at a size from which one blit can scale it to `width` without skipping any pixels.
    pub fn reduced_for(&mut self, width: u32) -> Option<&Framebuffer> {
        let (whole, _) = self.current.as_ref()?;
        let level = (whole.size[0] / width.max(1)).checked_ilog2().unwrap_or(0) as usize;
        while self.mipmaps.len() < level {
            let half = self.mipmaps.last().unwrap_or(whole).halved().ok()?;
            self.mipmaps.push(half);
        }
        Some(
            level
                .checked_sub(1)
                .map_or(whole, |index| &self.mipmaps[index]),
        )
    }

    /// Returns the quality at which to draw while the user drags.
    pub fn interactive_quality(&self, renderer: &Renderer) -> Quality {
        let [earlier, later] = self.full_times;
        let greatest_divisor = if depends_on_pixels(renderer) {
            1
        } else {
            MAX_DIVISOR
        };
        draft_for(earlier.min(later), self.samples, greatest_divisor)
    }

    /// Returns a framebuffer for this size and quality, reusing the current one if it matches. Hand it back
    /// with `put_back`.
    pub fn take(
        &mut self,
        renderer: &Renderer,
        size: [u32; 2],
        quality: Quality,
    ) -> Result<Framebuffer> {
        let scene = renderer.scene();
        let (size, samples) = match quality {
            Quality::Full => (size, self.samples_for(renderer)),
            Quality::Draft { divisor } => (
                size.map(|side| side.div_ceil(divisor)),
                scene.samples_line.is_none().then_some(0),
            ),
        };
        let earlier_format = self
            .format
            .replace((scene.frame_format, scene.blits_frame()));
        match self.current.take() {
            Some((earlier, its_quality))
                if earlier.size == size
                    && its_quality == quality
                    && earlier_format == self.format =>
            {
                Ok(earlier)
            }
            _ => renderer.new_frame(size, samples),
        }
    }

    /// Returns the samples per pixel of a full-quality frame, or `None` if the scene sets its own.
    pub fn samples_for(&self, renderer: &Renderer) -> Option<u32> {
        renderer
            .scene()
            .samples_line
            .is_none()
            .then_some(self.samples)
    }

    /// Stores a drawn frame as the current picture.
    pub fn put_back(&mut self, framebuffer: Framebuffer, quality: Quality) {
        self.current = Some((framebuffer, quality));
        self.mipmaps.clear();
    }

    /// Stores a picture of something other than the frame. `take` never reuses its framebuffer.
    pub fn replace(&mut self, picture: Framebuffer) {
        self.format = None;
        self.put_back(picture, Quality::Full);
    }

    /// Records how long the current picture took to draw.
    pub fn note_time(&mut self, took: Duration) {
        if matches!(self.current, Some((_, Quality::Full))) {
            self.full_times = [self.full_times[1], took];
        }
    }
}

/// Whether a lower resolution would change what the scene shows, instead of only making it coarser.
fn depends_on_pixels(renderer: &Renderer) -> bool {
    let scene = renderer.scene();
    let mut states = scene
        .transfers
        .values()
        .filter_map(|transfer| match &transfer.operation {
            Operation::Clear { state, .. } => Some(state),
            _ => None,
        })
        .chain(scene.draws.values().map(|draw| &draw.state.pipeline));
    if scene.blits_frame() || states.any(|state| state.has_rectangles()) {
        return true;
    }

    renderer
        .calls()
        .filter(|call| call.draw.is_in_frame())
        .any(|call| {
            let reads_its_pixel = call
                .translation()
                .fragment_shader()
                .mentions("gl_FragCoord");
            reads_its_pixel || call.pipeline().stores || call.last_primitive() == Primitive::Points
        })
}

/// Returns the highest quality that is expected to draw fast enough, given the time of a full-quality frame.
fn draft_for(full_time: Duration, samples: u32, greatest_divisor: u32) -> Quality {
    if full_time <= FAST_ENOUGH {
        return Quality::Full;
    }

    // Multisampling roughly doubles a software renderer's frame time.
    let single_sampled = if samples > 1 {
        full_time / 2
    } else {
        full_time
    };
    let is_quick = |divisor: &u32| single_sampled / divisor.pow(2) <= DRAFT_TIME;
    let divisor = (1..greatest_divisor)
        .find(is_quick)
        .unwrap_or(greatest_divisor);
    Quality::Draft { divisor }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fast_driver_gets_no_draft_and_a_slower_one_a_coarser_draft() {
        let after =
            |milliseconds, samples| draft_for(Duration::from_millis(milliseconds), samples, 4);

        assert_eq!(after(16, 4), Quality::Full);
        assert_eq!(after(80, 1), Quality::Draft { divisor: 2 });
        assert_eq!(after(300, 4), Quality::Draft { divisor: 3 });
        assert_eq!(after(9000, 4), Quality::Draft { divisor: 4 });
    }
}
