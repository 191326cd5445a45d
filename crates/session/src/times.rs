//! Times a frame, and each of its draws and dispatches.

use std::time::Instant;

use gpu::Device;
use la_arena::ArenaMap;
use render::Work;
use scene::{DispatchId, DrawId};

use crate::Session;

/// How many times the frame is timed. The fastest time is reported.
const ROUNDS: usize = 3;

/// The fastest times of the frame and of each draw and dispatch, in milliseconds. These are
/// wall-clock times, because llvmpipe's timer queries are unusable.
pub struct Times {
    pub frame: f64,
    pub draws: ArenaMap<DrawId, f64>,
    pub dispatches: ArenaMap<DispatchId, f64>,
}

impl Times {
    pub fn of(session: &Session) -> diagnostics::Result<Self> {
        let device = session.device();
        let framebuffer = session.new_frame(None)?;
        let mut times = Self {
            frame: f64::INFINITY,
            draws: ArenaMap::new(),
            dispatches: ArenaMap::new(),
        };

        // The frame is timed whole, and then again draw by draw, since waiting after each draw adds to its time.
        for _ in 0..ROUNDS {
            let time = milliseconds(device, || {
                session.renderer.draw(&framebuffer, &session.values)
            });
            times.frame = times.frame.min(time);

            session
                .renderer
                .run(&framebuffer, session.frame_inputs(), |work| {
                    let time = milliseconds(device, || work.run(session.frame_inputs()));
                    let fastest = match work {
                        Work::Draw(call) => times.draws.entry(call.id).or_insert(time),
                        Work::Dispatch(call) => times.dispatches.entry(call.id).or_insert(time),
                    };
                    *fastest = fastest.min(time);
                });
        }
        Ok(times)
    }
}

/// Times `draw`, waiting for the driver to finish both before and after it.
fn milliseconds(device: &Device, draw: impl FnOnce()) -> f64 {
    device.finish();
    let started = Instant::now();
    draw();
    device.finish();
    started.elapsed().as_secs_f64() * 1e3
}
