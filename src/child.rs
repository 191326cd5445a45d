//! Child processes that run this same executable and answer requests, one line of JSON each. A
//! driver that crashes or hangs then takes down only one child.

use std::io::{self, BufRead, BufReader, Write};
use std::process::{self, ChildStdin, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;

/// The prefix of every reply line. It separates replies from anything the driver prints to stdout.
const REPLY_MARK: &str = "tesslab-reply ";

/// Every child that may still be running.
static PROCESSES: Mutex<Vec<process::Child>> = Mutex::new(Vec::new());

fn processes() -> MutexGuard<'static, Vec<process::Child>> {
    PROCESSES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Kills a process if it is still running, and returns its exit status as text.
fn end(process: &mut process::Child) -> String {
    let _ = process.kill();
    process
        .wait()
        .map_or_else(|error| error.to_string(), |status| status.to_string())
}

/// Kills every child process; call it just before exiting. No new child can start while the
/// returned guard is alive.
pub fn end_all() -> impl Sized {
    let mut guard = processes();
    for process in guard.iter_mut() {
        end(process);
    }
    guard
}

/// Why a child process did not reply. The child cannot be used again.
pub enum ChildFailure {
    TimedOut,
    /// The process exited. Holds the operating system's description of its exit status.
    Ended(String),
}

/// A child process that runs `serve`. Dropping this value kills the process.
pub struct Process {
    id: u32,
    requests: ChildStdin,
}

/// Returns the command that runs this executable with one of its hidden subcommands.
pub fn own_command(subcommand: &str) -> io::Result<Command> {
    let mut command = Command::new(std::env::current_exe()?);
    command.arg(subcommand);
    Ok(command)
}

impl Process {
    /// Starts a child. Another thread calls `listener` with the JSON of each reply, and with `None` once the child has ended.
    pub fn spawn(
        program: &mut Command,
        listener: impl Fn(Option<&str>) + Send + 'static,
    ) -> io::Result<Self> {
        let mut all = processes();
        let mut process = program
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let requests = process.stdin.take().ok_or(io::ErrorKind::BrokenPipe)?;
        let output = process.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?;

        thread::spawn(move || {
            for line in BufReader::new(output).lines().map_while(Result::ok) {
                if let Some(reply) = line.strip_prefix(REPLY_MARK) {
                    listener(Some(reply));
                }
            }
            listener(None);
        });

        let id = process.id();
        all.push(process);
        Ok(Self { id, requests })
    }

    /// Sends a request. It fails only if the request cannot be encoded: a child that has died is reported to the listener.
    pub fn send(&mut self, request: &impl Serialize) -> io::Result<()> {
        let line = serde_json::to_string(request)? + "\n";
        let _ = self.requests.write_all(line.as_bytes());
        Ok(())
    }

    /// Kills the child if it is still running, and returns its exit status as text.
    pub fn end(&self) -> String {
        let own = processes()
            .extract_if(.., |process| process.id() == self.id)
            .next();
        own.map(|mut process| end(&mut process)).unwrap_or_default()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.end();
    }
}

/// A child process whose replies are waited for.
pub struct Child {
    process: Process,
    replies: Receiver<String>,
}

impl Child {
    /// Starts this executable with one of its hidden subcommands.
    pub fn start(subcommand: &str) -> io::Result<Self> {
        Self::spawn(&mut own_command(subcommand)?)
    }

    /// Starts this executable with a hidden subcommand and extra environment variables. The child's
    /// stderr is discarded, so a crash prints nothing.
    pub fn start_quietly(subcommand: &str, environment: &[(&str, &str)]) -> io::Result<Self> {
        Self::spawn(
            own_command(subcommand)?
                .envs(environment.iter().copied())
                .stderr(Stdio::null()),
        )
    }

    fn spawn(program: &mut Command) -> io::Result<Self> {
        // The channel closes when the child ends, and the listener is dropped.
        let (sender, replies) = mpsc::channel();
        let process = Process::spawn(program, move |reply| {
            if let Some(reply) = reply {
                let _ = sender.send(reply.to_owned());
            }
        })?;
        Ok(Self { process, replies })
    }

    /// Sends a request and waits for the reply, up to the timeout. The outer error is a failure to
    /// encode or decode JSON; the inner one means that the child hung or exited.
    pub fn request<R: DeserializeOwned>(
        &mut self,
        question: &impl Serialize,
        timeout: Duration,
    ) -> io::Result<Result<R, ChildFailure>> {
        self.process.send(question)?;

        Ok(match self.replies.recv_timeout(timeout) {
            Ok(reply) => Ok(serde_json::from_str(&reply)?),
            Err(RecvTimeoutError::Timeout) => Err(ChildFailure::TimedOut),
            Err(RecvTimeoutError::Disconnected) => Err(ChildFailure::Ended(self.process.end())),
        })
    }
}

/// Sends a reply to the parent. A child may send some of its own before the one that `serve` sends.
pub fn reply(reply: &impl Serialize) -> io::Result<()> {
    writeln!(
        io::stdout(),
        "\n{REPLY_MARK}{}",
        serde_json::to_string(reply)?
    )
}

/// Runs the child's side of the protocol: answers each request on stdin until the parent closes it.
pub fn serve<Q: DeserializeOwned, R: Serialize>(mut answer: impl FnMut(Q) -> R) -> io::Result<()> {
    static IS_BUSY: AtomicBool = AtomicBool::new(false);

    let (sender, requests) = mpsc::channel();
    thread::spawn(move || {
        for line in io::stdin().lock().lines().map_while(Result::ok) {
            let _ = sender.send(line);
        }
        // The parent has gone. If a request is still running, abort: a hung driver would keep this
        // process alive forever and would block a normal exit.
        if IS_BUSY.load(Ordering::SeqCst) {
            process::abort();
        }
    });

    for line in requests {
        IS_BUSY.store(true, Ordering::SeqCst);
        let result = answer(serde_json::from_str(&line)?);
        IS_BUSY.store(false, Ordering::SeqCst);
        reply(&result)?;
    }
    Ok(())
}
