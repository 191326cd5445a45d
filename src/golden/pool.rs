//! Runs cases in worker processes. One that crashes or hangs costs its own case, and is replaced.

use std::{
    io,
    sync::{
        atomic::{AtomicUsize, Ordering},
        mpsc,
    },
    time::{Duration, Instant},
};

use base64::{Engine, prelude::BASE64_STANDARD};

use super::{
    Outcome, Status,
    suite::Case,
    worker::{Job, Orders},
};
use crate::{
    child::{Child, Silence},
    files,
};

/// One of the places in which cases run side by side. Its process is started when a case needs it.
struct Lane<'a> {
    worker: Option<Child>,
    orders: &'a Orders,
    timeout: Duration,
}

impl Lane<'_> {
    fn run(&mut self, case: &Case) -> Outcome {
        if let Some(refusal) = &case.refusal {
            return refusal.clone();
        }

        let started = Instant::now();
        let outcome = self
            .draw(case)
            .and_then(|outcome| self.write_if_blessed(case, outcome));
        let outcome = outcome.unwrap_or_else(|error| {
            Outcome::of(
                Status::Error,
                format!("cannot run a worker process: {error}"),
            )
        });
        Outcome {
            seconds: started.elapsed().as_secs_f64(),
            ..outcome
        }
    }

    fn draw(&mut self, case: &Case) -> io::Result<Outcome> {
        let mut worker = match self.worker.take() {
            Some(worker) => worker,
            None => Child::start("worker")?,
        };

        let job = Job {
            scene: case.scene.clone().into(),
            case: case.name.clone(),
            orders: self.orders.clone(),
        };
        Ok(match worker.ask(&job, self.timeout)? {
            Ok(outcome) => {
                self.worker = Some(worker);
                outcome
            }
            Err(Silence::TimedOut) => {
                let seconds = self.timeout.as_secs_f64();
                let message = format!(
                    "no picture after {seconds} s; look for an endless loop, or raise `--timeout`"
                );
                Outcome::of(Status::Timeout, message)
            }
            Err(Silence::Ended(how)) => Outcome::of(
                Status::Crashed,
                format!("the process that was drawing it ended: {how}"),
            ),
        })
    }

    /// A worker writes no file, so a new golden comes back in its outcome.
    fn write_if_blessed(&self, case: &Case, mut outcome: Outcome) -> io::Result<Outcome> {
        if outcome.status != Status::Blessed {
            return Ok(outcome);
        }

        let encoded = outcome.pictures[1].as_deref().unwrap_or_default();
        let bytes = BASE64_STANDARD.decode(encoded).map_err(io::Error::other)?;
        if !self.orders.with_pictures {
            outcome.pictures[1] = None;
        }

        let golden = case.golden();
        let written = outcome
            .inputs
            .protect_from(&golden)
            .and_then(|()| files::write(&golden, &bytes));
        Ok(match written {
            Ok(()) => outcome,
            Err(problem) => Outcome {
                inputs: outcome.inputs,
                ..Outcome::of(
                    Status::Error,
                    problem.to_text(crate::diagnostic::Coloring::Plain),
                )
            },
        })
    }
}

/// Runs `jobs` cases at a time. Calls `finished` with each one's index and outcome as it comes,
/// until that returns false.
pub fn run(
    cases: &[Case],
    orders: &Orders,
    jobs: usize,
    timeout: Duration,
    mut finished: impl FnMut(usize, Outcome) -> bool,
) {
    let next_case = &AtomicUsize::new(0);
    let (sender, outcomes) = mpsc::channel();

    std::thread::scope(|scope| {
        for sender in vec![sender; jobs.min(cases.len())] {
            scope.spawn(move || {
                let mut lane = Lane {
                    worker: None,
                    orders,
                    timeout,
                };
                loop {
                    let index = next_case.fetch_add(1, Ordering::Relaxed);
                    let Some(case) = cases.get(index) else { break };
                    if sender.send((index, lane.run(case))).is_err() {
                        break;
                    }
                }
            });
        }

        for (index, outcome) in outcomes {
            if !finished(index, outcome) {
                break;
            }
        }
    });
}
