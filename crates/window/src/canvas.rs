//! Where a scene's frames are drawn, and how finely. On a slow driver, the frames of a drag are drafts:
//! they have fewer pixels and one sample each. The shaders are still told the full size, so that
//! they tessellate as they would.

use std::rc::Rc;
use std::time::Duration;

use diagnostics::Result;
use gl_types::Primitive;
use gpu::{Device, Framebuffer};
use render::Renderer;

/// A driver that draws a full frame in this time gets no drafts.
const FAST_ENOUGH: Duration = Duration::from_millis(50);
/// What a draft aims at.
const DRAFT_TIME: Duration = Duration::from_millis(20);
const GREATEST_DIVISOR: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quality {
    Full,
    /// With each side divided by this.
    Draft {
        divisor: u32,
    },
}

/// It outlives reloads, so that a drag that rebuilds the scene at each step stays in drafts.
pub struct Canvas {
    pub samples: u32,
    current: Option<(Framebuffer, Quality)>,
    /// Of the last two full frames. One alone says little: a driver compiles as it first draws.
    full_times: [Duration; 2],
}

impl Canvas {
    pub fn new(samples: u32) -> Self {
        Self {
            samples,
            current: None,
            full_times: [Duration::ZERO; 2],
        }
    }

    pub fn framebuffer(&self) -> Option<&Framebuffer> {
        self.current.as_ref().map(|(framebuffer, _)| framebuffer)
    }

    /// What to draw while the user drags.
    pub fn interactive_quality(&self, renderer: &Renderer) -> Quality {
        let [earlier, later] = self.full_times;
        let greatest_divisor = if depends_on_pixels(renderer) {
            1
        } else {
            GREATEST_DIVISOR
        };
        draft_for(earlier.min(later), self.samples, greatest_divisor)
    }

    /// A framebuffer for a picture of this size, which `show_loaded` takes back.
    pub fn take(
        &mut self,
        device: &Rc<Device>,
        size: [u32; 2],
        quality: Quality,
    ) -> Result<Framebuffer> {
        let (size, samples) = match quality {
            Quality::Full => (size, self.samples),
            Quality::Draft { divisor } => (size.map(|side| side.div_ceil(divisor)), 0),
        };

        match self.current.take() {
            Some((earlier, its_quality)) if earlier.size == size && its_quality == quality => {
                Ok(earlier)
            }
            _ => Framebuffer::frame(device, size, samples),
        }
    }

    pub fn show_loaded(&mut self, framebuffer: Framebuffer, quality: Quality, took: Duration) {
        if quality == Quality::Full {
            self.full_times = [self.full_times[1], took];
        }
        self.current = Some((framebuffer, quality));
    }
}

/// Whether fewer pixels would give another picture, and not just a coarser one.
fn depends_on_pixels(renderer: &Renderer) -> bool {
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

/// The finest quality that is expected to be quick.
fn draft_for(full_time: Duration, samples: u32, greatest_divisor: u32) -> Quality {
    if full_time <= FAST_ENOUGH {
        return Quality::Full;
    }

    // Multisampling about doubles a software renderer's time.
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
