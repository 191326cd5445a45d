//! Playback: advancing a document's time.

use std::time::Instant;

use scene::FRAME_SECONDS;

use super::Document;

impl Document {
    pub fn is_playing(&self) -> bool {
        !self.is_paused
            && self.stall.is_none()
            && self
                .shown
                .as_ref()
                .is_some_and(|shown| shown.is_animated || shown.state_is_changing)
    }

    /// Advances the scene's time to `now`, if it is playing.
    pub fn play_until(&mut self, now: Instant) {
        if !self.is_playing() {
            self.hold_time();
            return;
        }

        if let (Some(last), Some(shown)) = (self.last_tick.replace(now), &mut self.shown) {
            shown.next_frame(&self.view, (now - last).as_secs_f64());
        }
    }

    /// Stops the clock, so that the time until the next `play_until` is not counted.
    pub fn hold_time(&mut self) {
        self.last_tick = None;
    }

    pub fn step_frame(&mut self) {
        self.is_paused = true;
        if let Some(shown) = &mut self.shown {
            shown.next_frame(&self.view, FRAME_SECONDS);
        }
    }

    /// Resets the time to 0, and the buffers and textures to their initial contents.
    pub fn restart(&mut self) {
        self.hold_time();
        if let Some(shown) = &mut self.shown {
            let values = &mut shown.session.values;
            values.time = 0.0;
            values.frame = 0;
            values.steps = 0;
            shown.restart();
        }
    }
}
