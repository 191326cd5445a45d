//! Runs cases in worker processes. A worker that crashes or hangs fails only its current case, and
//! is then replaced.
//!
//! A *case* is a scene with one set of values, and its *golden* is its reference image. To *bless* it is to save its
//! current image as the golden. Each of the pool's threads owns one worker, and takes the next case that has not been
//! started.

use std::io;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;

use super::suite::Case;
use super::worker::{Job, RunOptions};
use super::{Outcome, Status};
use crate::child::{Child, ChildFailure};

/// One of the pool's parallel slots. Its worker process is started when a case first needs it.
struct WorkerSlot<'a> {
    worker: Option<Child>,
    options: &'a RunOptions,
    timeout: Duration,
}

impl WorkerSlot<'_> {
    fn run(&mut self, case: &Case) -> Outcome {
        if let Some(early_outcome) = &case.early_outcome {
            return early_outcome.clone();
        }

        let started = Instant::now();
        let drawn = self
            .draw(case)
            .and_then(|outcome| self.write_if_blessed(case, outcome));
        let mut outcome = match drawn {
            Ok(outcome) => outcome,
            Err(error) => Outcome::of(
                Status::Error,
                format!("cannot run a worker process: {error}"),
            ),
        };
        outcome.seconds = started.elapsed().as_secs_f64();
        outcome
    }

    fn draw(&mut self, case: &Case) -> io::Result<Outcome> {
        // The worker is put back only if it answers. Otherwise dropping it kills the process.
        let mut worker = match self.worker.take() {
            Some(worker) => worker,
            None => Child::start("worker")?,
        };

        let job = Job {
            scene: case.scene.clone().into(),
            case: case.name.clone(),
            options: self.options.clone(),
        };
        Ok(match worker.request(&job, self.timeout)? {
            Ok(outcome) => {
                self.worker = Some(worker);
                outcome
            }
            Err(ChildFailure::TimedOut) => {
                let seconds = self.timeout.as_secs_f64();
                let message = format!(
                    "no picture after {seconds} s; look for an endless loop, or raise `--timeout`"
                );
                Outcome::of(Status::Timeout, message)
            }
            Err(ChildFailure::Ended(how)) => Outcome::of(
                Status::Crashed,
                format!("the process that was drawing it ended: {how}"),
            ),
        })
    }

    /// Writes the new golden of a blessed case. Workers never write files, so the image comes back
    /// in the outcome.
    fn write_if_blessed(&self, case: &Case, mut outcome: Outcome) -> io::Result<Outcome> {
        if outcome.status != Status::Blessed {
            return Ok(outcome);
        }

        let encoded = outcome.pictures.new.as_deref().unwrap_or_default();
        let bytes = BASE64_STANDARD.decode(encoded).map_err(io::Error::other)?;
        if !self.options.with_pictures {
            outcome.pictures.new = None;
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
                ..problem.into()
            },
        })
    }
}

/// Runs the cases, `jobs` at a time. Calls `finished` with each case's index and outcome as it
/// completes, and stops early if `finished` returns `Break`.
pub fn run(
    cases: &[Case],
    options: &RunOptions,
    jobs: usize,
    timeout: Duration,
    mut finished: impl FnMut(usize, Outcome) -> ControlFlow<()>,
) {
    let next_case = &AtomicUsize::new(0);
    let (sender, outcomes) = mpsc::channel();

    std::thread::scope(|scope| {
        for sender in vec![sender; jobs.min(cases.len())] {
            scope.spawn(move || {
                let mut lane = WorkerSlot {
                    worker: None,
                    options,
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
            if finished(index, outcome).is_break() {
                break;
            }
        }
    });
}
