//! For commands with no window: reports which draw is taking a long time, and optionally gives up after a
//! timeout. A driver call cannot be interrupted, so a separate thread does the watching.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use diagnostics::{Code, Diagnostic, Span};

/// How long to wait without a new draw before warning the user.
const WARNING_DELAY: Duration = Duration::from_secs(10);
const POLL: Duration = Duration::from_millis(50);

/// A record of the draws and dispatches submitted to the driver.
#[derive(Clone)]
pub struct Work {
    /// The scene line of the most recent draw or dispatch.
    pub line: Option<Span>,
    pub count: u64,
}

static WORK: Mutex<Work> = Mutex::new(Work {
    line: None,
    count: 0,
});

fn work() -> MutexGuard<'static, Work> {
    WORK.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn latest_work() -> Work {
    work().clone()
}

/// Records that the draw or dispatch at `line` is being submitted to the driver.
pub fn note_work(line: &Span) {
    let mut work = work();
    work.line = Some(line.clone());
    work.count += 1;
}

/// Starts the watchdog thread. `warn` receives each warning for the user. After `timeout`, `give_up` receives
/// the error and must end the process.
pub fn start(
    timeout: Option<Duration>,
    warn: fn(String),
    give_up: impl FnOnce(Diagnostic) + Send + 'static,
) {
    let started = Instant::now();
    thread::spawn(move || {
        let mut seen = 0;
        let mut due = Some(started + WARNING_DELAY);
        while timeout.is_none_or(|timeout| started.elapsed() < timeout) {
            thread::sleep(POLL);
            let Work { line, count } = latest_work();
            // Each new draw restarts the wait. The warning is given once per wait.
            if std::mem::replace(&mut seen, count) != count {
                due = Some(Instant::now() + WARNING_DELAY);
            }
            if let Some(line) = line
                && due.take_if(|due| *due <= Instant::now()).is_some()
            {
                warn(format!(
                    "after 10 s, the draw at {} or one before it is still running; `--timeout S` gives up",
                    line.brief()
                ));
            }
        }

        let message = format!(
            "gave up after {} s",
            timeout.unwrap_or_default().as_secs_f64()
        );
        let help = "look in this draw, or one before it, for a loop that does not end or for very high levels; or raise `--timeout`";
        let mut error = Diagnostic::error(Code::Timeout, message).help(help);
        error.span = latest_work().line;
        give_up(error);
    });
}
