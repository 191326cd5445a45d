//! A pixel's history: every step that touched it, with what the step left there, or the test that rejected it.
//!
//! The history covers the picture's own framebuffer, and those whose pixels reach it through blits and full-screen passes.
//! So a deferred frame's history starts in its G-buffer.

mod output;
mod rejection;

use diagnostics::Result;
use gl_types::{PipelineState, Rect};
use gpu::{Framebuffer, PixelValue};
use scene::{Operation, Step, TargetId};

pub use self::output::{json, pixel_text, text};
pub use self::rejection::Rejection;
use self::rejection::{Fate, fate_of};
use crate::analysis::shown::Shown;
use crate::probe::Probe;

/// What one step did to the pixel.
pub struct Event {
    /// The step's index in the frame.
    pub step: usize,
    pub target: Option<TargetId>,
    pub outcome: Outcome,
}

pub enum Outcome {
    /// The step reached the pixel. A clear or a blit that is the first step into its target has no `before`.
    Written {
        before: Option<PixelValue>,
        after: PixelValue,
    },
    Rejected(Rejection),
}

/// One pixel of the frame or of a target, counted from the bottom left.
#[derive(Clone, Copy)]
struct Watched {
    target: Option<TargetId>,
    place: [u32; 2],
}

/// Returns the history of a pixel, counted from the top left, of the picture just after the step with index `until`, or of
/// the finished frame. A pixel outside the picture has none.
pub fn of(probe: &Probe<'_>, until: Option<usize>, [x, y]: [u32; 2]) -> Result<Vec<Event>> {
    let shown = Shown::of(probe, until)?;
    if x >= shown.size[0] || y >= shown.size[1] {
        return Ok(Vec::new());
    }
    let steps = steps_that_may_touch(probe, &shown, [x, shown.size[1] - 1 - y]);
    let replay = Replay {
        probe,
        frame: probe.renderer.new_frame(probe.inputs.size, None)?,
    };

    let mut events: Vec<Event> = Vec::new();
    for (step, pixel) in steps {
        let Some(mut outcome) = replay.run(step, pixel)? else {
            continue;
        };
        // What a first clear replaces is whatever an earlier frame left there.
        let is_first_clear = probe.scene().steps[step].as_draw().is_none()
            && events.iter().all(|event| event.target != pixel.target);
        if let Outcome::Written { before, .. } = &mut outcome
            && is_first_clear
        {
            *before = None;
        }
        events.push(Event {
            step,
            target: pixel.target,
            outcome,
        });
    }
    probe.renderer.check_frame()?;
    Ok(events)
}

/// Lists, in order, the draws, clears and blits into every framebuffer that the picture's pixel comes from.
fn steps_that_may_touch(
    probe: &Probe<'_>,
    shown: &Shown,
    place: [u32; 2],
) -> Vec<(usize, Watched)> {
    let scene = probe.scene();
    let size_of = |target| probe.renderer.size_of(target, probe.inputs);
    let mut watched = vec![Watched {
        target: shown.target,
        place,
    }];
    let at_same_place = |target| {
        let size = size_of(target);
        let scaled = |axis: usize| {
            (f64::from(place[axis]) + 0.5) * f64::from(size[axis]) / f64::from(shown.size[axis])
        };
        Watched {
            target,
            place: [0, 1].map(|axis| scaled(axis) as u32),
        }
    };
    watched.extend(shown.sources.iter().copied().map(at_same_place));

    let mut steps = Vec::new();
    for (index, &step) in scene.steps[..shown.end].iter().enumerate().rev() {
        let Some(&pixel) = watched
            .iter()
            .find(|pixel| pixel.target == scene.target_of(step))
        else {
            continue;
        };
        let is_inside = |state: &PipelineState| {
            state.scissors[0].is_none_or(|scissor| scissor.contains(Rect::of_pixel(pixel.place)))
        };
        let may_touch = match step {
            Step::Draw(draw) => {
                probe.renderer.call(draw).runs() && scene.draws[draw].feedback.is_none()
            }
            Step::Transfer(transfer)
                if scene.transfers[transfer].is_once && probe.renderer.frames_past() > 0 =>
            {
                false
            }
            Step::Transfer(transfer) => match &scene.transfers[transfer].operation {
                Operation::Clear { state, .. } => is_inside(state),
                Operation::Blit {
                    from,
                    to,
                    blit,
                    state,
                } if is_inside(state) => {
                    let source = blit.source_of(pixel.place, size_of(*from), size_of(*to));
                    watched.extend(source.map(|place| Watched {
                        target: *from,
                        place,
                    }));
                    source.is_some()
                }
                _ => false,
            },
            _ => false,
        };
        if may_touch {
            steps.push((index, pixel));
        }
    }
    steps.reverse();
    steps
}

/// Runs steps one at a time. The renderer's cursor runs those into targets, and those into the frame go to `frame`.
struct Replay<'a> {
    probe: &'a Probe<'a>,
    frame: Framebuffer,
}

impl Replay<'_> {
    /// Calls `work` with the pixel's framebuffer as it is just before the step with index `step`.
    fn before<T>(&self, step: usize, pixel: Watched, work: impl FnOnce(&Framebuffer) -> T) -> T {
        match pixel.target {
            Some(target) => work(&self.probe.cursor.target_before(step, target)),
            None => work(&self.frame),
        }
    }

    /// Runs one step, and returns what it did to the pixel, if it touched it.
    fn run(&self, step: usize, pixel: Watched) -> Result<Option<Outcome>> {
        let probe = self.probe;
        let fate = match probe.scene().steps[step].as_draw() {
            Some(draw) => self.before(step, pixel, |framebuffer| {
                fate_of(&probe.draw(draw), framebuffer, pixel.place)
            })?,
            None => Fate::Passes,
        };
        if fate == Fate::Misses {
            return Ok(None);
        }

        let before = self.before(step, pixel, |framebuffer| {
            framebuffer.read_pixel(pixel.place)
        })?;
        // A rejected draw runs too, since it may change the stencil buffer.
        if pixel.target.is_none() {
            probe.cursor.redraw(&self.frame, step..step + 1, |call| {
                call.draw_with(
                    probe.inputs,
                    call.pipeline_state()
                        .scissored_to(Rect::of_pixel(pixel.place)),
                );
                Ok(())
            })?;
        }
        let after = self.before(step + 1, pixel, |framebuffer| {
            framebuffer.read_pixel(pixel.place)
        })?;

        Ok(Some(match fate {
            // One of a draw's fragments may pass only because an earlier one changed the stencil value.
            Fate::Rejected(rejection) if is_unchanged(&before, &after) => {
                Outcome::Rejected(rejection)
            }
            _ => Outcome::Written {
                before: Some(before),
                after,
            },
        }))
    }
}

/// Compares bit patterns, so that a NaN equals itself.
fn is_unchanged(before: &PixelValue, after: &PixelValue) -> bool {
    let bits = |value: &PixelValue| -> Vec<u32> {
        value
            .colors
            .as_flattened()
            .iter()
            .chain(&value.depth)
            .map(|number| number.to_bits())
            .collect()
    };
    bits(before) == bits(after)
}
