//! Gives the worker one task at a time, and replaces a worker that is stuck, has crashed, or is busy with an old edit.

use std::collections::VecDeque;
use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

use diagnostics::{Code, Diagnostic};
use session::Subject;

use super::Event;
use super::protocol::{Job, Place, Reply};
use crate::child::{self, Process};

/// How long after an edit its task starts, so that a burst of edits makes one task.
const SETTLING_TIME: Duration = Duration::from_millis(15);
/// How long a cancelled task may go on before its worker is killed. A new worker takes about as long to start.
const GRACE: Duration = Duration::from_millis(100);

#[derive(Clone, PartialEq)]
pub enum Task {
    Check(Subject),
    Trace,
}

/// A line from a worker, or `None` when it has ended.
pub struct WorkerEvent {
    /// Which of the server's workers it is from, counted from the first.
    worker: u64,
    line: Option<String>,
}

/// Why a task has no result.
pub struct Failure {
    pub problem: Diagnostic,
    /// The scene's line that the driver was last given.
    pub draw: Option<Place>,
}

pub type Outcome = (Task, Result<Reply, Failure>);

struct Running {
    /// `None` once the task is cancelled.
    task: Option<Task>,
    /// When the worker is killed, unless it shows progress first.
    deadline: Instant,
    draw: Option<Place>,
}

pub struct Jobs {
    waiting: VecDeque<Task>,
    earliest_start: Instant,
    running: Option<Running>,
    worker: Option<Process>,
    workers_started: u64,
    /// How long the driver may take over one draw, or over compiling.
    timeout: Duration,
    events: Sender<Event>,
}

impl Jobs {
    pub fn new(timeout: Duration, events: Sender<Event>) -> Self {
        Self {
            waiting: VecDeque::new(),
            earliest_start: Instant::now(),
            running: None,
            worker: None,
            workers_started: 0,
            timeout,
            events,
        }
    }

    fn running_task(&self) -> Option<&Task> {
        self.running.as_ref()?.task.as_ref()
    }

    pub fn is_busy(&self) -> bool {
        !self.waiting.is_empty() || self.running_task().is_some()
    }

    pub fn is_pending(&self, task: &Task) -> bool {
        self.waiting.contains(task) || self.running_task() == Some(task)
    }

    pub fn cancel(&mut self, task: &Task) {
        self.waiting.retain(|other| other != task);
        if let Some(running) = &mut self.running
            && running.task.take_if(|own| own == task).is_some()
        {
            running.deadline = Instant::now() + GRACE;
        }
    }

    /// Makes a task the next to start, in place of any earlier run of it.
    pub fn schedule(&mut self, task: Task) {
        self.cancel(&task);
        self.waiting.push_front(task);
    }

    /// Makes way for the tasks of a new edit: whatever is running goes to the back of the queue.
    pub fn interrupt(&mut self) {
        self.earliest_start = Instant::now() + SETTLING_TIME;
        if let Some(task) = self.running_task().cloned() {
            self.cancel(&task);
            self.waiting.push_back(task);
        }
    }

    /// Returns when `expire` or `take_next` will next have something to do.
    pub fn next_deadline(&self) -> Option<Instant> {
        match &self.running {
            Some(running) => Some(running.deadline),
            None => (!self.waiting.is_empty()).then_some(self.earliest_start),
        }
    }

    /// Returns the task to start, if the worker is free for one.
    pub fn take_next(&mut self) -> Option<Task> {
        let can_start = self.running.is_none() && Instant::now() >= self.earliest_start;
        self.waiting.pop_front_if(|_| can_start)
    }

    /// Starts a task. It has an outcome at once only if that fails.
    pub fn start(&mut self, task: Task, job: &Job) -> Option<Outcome> {
        self.running = Some(Running {
            task: Some(task),
            deadline: Instant::now() + self.timeout,
            draw: None,
        });
        let error = self.worker().and_then(|worker| worker.send(job)).err()?;
        self.fail(
            Diagnostic::error(
                Code::Driver,
                format!("the worker process cannot be started: {error}"),
            )
            .help("restart the language server"),
        )
    }

    fn worker(&mut self) -> std::io::Result<&mut Process> {
        match &mut self.worker {
            Some(process) => Ok(process),
            none => {
                self.workers_started += 1;
                let (worker, events) = (self.workers_started, self.events.clone());
                let listener = move |line: Option<&str>| {
                    drop(events.send(Event::FromWorker(WorkerEvent {
                        worker,
                        line: line.map(String::from),
                    })))
                };
                Ok(none.insert(Process::spawn(
                    &mut child::own_command("lsp-worker")?,
                    listener,
                )?))
            }
        }
    }

    /// Kills the worker if it is past its deadline.
    pub fn expire(&mut self) -> Option<Outcome> {
        self.running
            .as_ref()
            .filter(|running| running.deadline <= Instant::now())?;
        let message = format!(
            "the driver took more than {} s over one draw, or over compiling",
            self.timeout.as_secs_f64()
        );
        self.fail(Diagnostic::error(Code::Timeout, message).help("look for a loop that does not end, or for very high levels; or raise the language server's `timeout`"))
    }

    /// Takes in what a worker said, and returns the outcome of the running task if it now has one.
    pub fn receive(&mut self, event: WorkerEvent) -> Option<Outcome> {
        let worker = self
            .worker
            .as_ref()
            .filter(|_| event.worker == self.workers_started)?;
        let Some(Ok(reply)) = event.line.map(|line| serde_json::from_str(&line)) else {
            let message = format!(
                "the process that runs the driver crashed ({})",
                worker.end()
            );
            return self.fail(
                Diagnostic::error(Code::Driver, message)
                    .help("the next edit starts a new one; `tesslab check` may show more"),
            );
        };

        let running = self.running.as_mut()?;
        if let Reply::Progress(draw) = reply {
            if running.task.is_some() {
                (running.deadline, running.draw) = (Instant::now() + self.timeout, draw);
            }
            return None;
        }
        Some((self.running.take()?.task?, Ok(reply)))
    }

    fn fail(&mut self, problem: Diagnostic) -> Option<Outcome> {
        self.worker = None;
        let running = self.running.take()?;
        Some((
            running.task?,
            Err(Failure {
                problem,
                draw: running.draw,
            }),
        ))
    }
}
