//! Runs cases in worker processes. One that crashes or hangs costs its own case, and is replaced.

use std::{
    io::{self, BufRead, BufReader, Write},
    process::{Child, ChildStdin, Command, Stdio},
    sync::{
        Mutex, MutexGuard, PoisonError,
        atomic::{AtomicUsize, Ordering},
        mpsc::{self, Receiver, RecvTimeoutError},
    },
    time::{Duration, Instant},
};

use base64::{Engine, prelude::BASE64_STANDARD};

use super::{
    Outcome, Status,
    suite::Case,
    worker::{Job, Orders, REPLY},
};
use crate::files;

static CHILDREN: Mutex<Vec<Child>> = Mutex::new(Vec::new());

fn children() -> MutexGuard<'static, Vec<Child>> {
    CHILDREN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Kills a process, if it still runs, and says how it ended.
fn end(child: &mut Child) -> String {
    let _ = child.kill();
    child.wait().map_or_else(|error| error.to_string(), |status| status.to_string())
}

/// Ends every worker, for a process about to exit. No new one starts while the guard lives.
pub fn end_workers() -> impl Sized {
    let mut all = children();
    all.iter_mut().for_each(|child| drop(end(child)));
    all
}

struct Worker {
    id: u32,
    jobs: ChildStdin,
    replies: Receiver<String>,
}

impl Worker {
    fn start() -> io::Result<Self> {
        let mut all = children();
        let mut child = Command::new(std::env::current_exe()?)
            .arg("worker")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let (jobs, output) = child.stdin.take().zip(child.stdout.take()).ok_or(io::ErrorKind::BrokenPipe)?;
        let (sender, replies) = mpsc::channel();
        std::thread::spawn(move || {
            let lines = BufReader::new(output).lines().map_while(Result::ok);
            lines
                .filter_map(|line| Some(line.strip_prefix(REPLY)?.to_owned()))
                .for_each(|reply| drop(sender.send(reply)));
        });
        let id = child.id();
        all.push(child);
        Ok(Self { id, jobs, replies })
    }

    fn end(&self) -> String {
        children().extract_if(.., |child| child.id() == self.id).map(|mut child| end(&mut child)).collect()
    }

    fn ask(&mut self, job: &Job, timeout: Duration) -> io::Result<Outcome> {
        // If the worker has died, the wait below says so.
        let _ = self.jobs.write_all((serde_json::to_string(job)? + "\n").as_bytes());
        Ok(match self.replies.recv_timeout(timeout) {
            Ok(reply) => serde_json::from_str(&reply)?,
            Err(RecvTimeoutError::Timeout) => Outcome::of(
                Status::Timeout,
                format!("no picture after {} s; look for an endless loop, or raise `--timeout`", timeout.as_secs_f64()),
            ),
            Err(RecvTimeoutError::Disconnected) => {
                Outcome::of(Status::Crashed, format!("the process that was drawing it ended: {}", self.end()))
            }
        })
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.end();
    }
}

fn run_case(kept: &mut Option<Worker>, case: &Case, orders: &Orders, timeout: Duration) -> io::Result<Outcome> {
    let mut worker = kept.take().map_or_else(Worker::start, Ok)?;
    let mut outcome = worker
        .ask(&Job { scene: case.scene.clone().into(), case: case.name.clone(), orders: orders.clone() }, timeout)?;
    *kept = Some(worker).filter(|_| !matches!(outcome.status, Status::Timeout | Status::Crashed));
    if outcome.status == Status::Blessed {
        let bytes =
            BASE64_STANDARD.decode(outcome.pictures[1].as_deref().unwrap_or_default()).map_err(io::Error::other)?;
        outcome.pictures[1].take_if(|_| !orders.with_pictures);
        let golden = case.golden();
        let written = outcome.inputs.protect_from(&golden).and_then(|()| files::write(&golden, &bytes));
        if let Err(problem) = written {
            return Ok(Outcome { inputs: outcome.inputs, ..Outcome::of(Status::Error, problem.to_text(false)) });
        }
    }
    Ok(outcome)
}

/// Calls `finished` with each case's index and outcome as it comes, until that returns false.
pub fn run(
    cases: &[Case],
    orders: &Orders,
    jobs: usize,
    timeout: Duration,
    mut finished: impl FnMut(usize, Outcome) -> bool,
) {
    let (next, (sender, outcomes)) = (&AtomicUsize::new(0), mpsc::channel());
    std::thread::scope(|scope| {
        for sender in vec![sender; jobs.min(cases.len())] {
            scope.spawn(move || {
                let mut worker = None;
                for (index, case) in std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed))
                    .map_while(|at| Some((at, cases.get(at)?)))
                {
                    let started = Instant::now();
                    let result = case.refusal.clone().map_or_else(|| run_case(&mut worker, case, orders, timeout), Ok);
                    let outcome = result.unwrap_or_else(|error| {
                        Outcome::of(Status::Error, format!("cannot run a worker process: {error}"))
                    });
                    if sender.send((index, Outcome { seconds: started.elapsed().as_secs_f64(), ..outcome })).is_err() {
                        return;
                    }
                }
            });
        }
        outcomes.into_iter().all(|(index, outcome)| finished(index, outcome));
    });
}
