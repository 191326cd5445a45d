//! Says which draw is taking so long, for the commands with no window; and gives up, if asked to. A
//! driver cannot be interrupted, so this is a thread that watches from outside.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use diagnostics::{Code, Diagnostic, Span};

/// With no new draw for so long, the user is told.
const WARNING_DELAY: Duration = Duration::from_secs(10);
const POLL: Duration = Duration::from_millis(50);

/// The draws and dispatches that have gone to the driver.
#[derive(Clone)]
pub struct Work {
    /// Of the last.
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

/// To be called as work goes to the driver.
pub fn note_work(line: &Span) {
    let mut work = work();
    work.line = Some(line.clone());
    work.count += 1;
}

/// `tell` gets a line for the user. `give_up` gets the error, and ends the process.
pub fn start(
    timeout: Option<Duration>,
    tell: fn(String),
    give_up: impl FnOnce(Diagnostic) + Send + 'static,
) {
    let started = Instant::now();
    thread::spawn(move || {
        let mut seen = 0;
        let mut due = Some(started + WARNING_DELAY);
        while timeout.is_none_or(|timeout| started.elapsed() < timeout) {
            thread::sleep(POLL);
            let Work { line, count } = latest_work();
            if std::mem::replace(&mut seen, count) != count {
                due = Some(Instant::now() + WARNING_DELAY);
            }
            if let Some(line) = line
                && due.take_if(|due| *due <= Instant::now()).is_some()
            {
                tell(format!(
                    "after 10 s, the draw at {} or one before it is still running; `--timeout S` gives up",
                    line.brief()
                ));
            }
        }

        let message = format!(
            "gave up after {} s",
            timeout.unwrap_or_default().as_secs_f64()
        );
        let help = "look in this draw, or one before it, for a loop that does not end or for very high levels; or allow longer";
        let mut error = Diagnostic::error(Code::Timeout, message).help(help);
        error.span = latest_work().line;
        give_up(error);
    });
}
