//! Other processes of this same program, which answer questions in lines of JSON. A driver that
//! crashes or hangs then takes only one of them with it.

use std::io::{self, BufRead, BufReader, Write};
use std::process::{self, ChildStdin, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;

/// Starts each reply, since a driver may print to stdout too.
const REPLY_MARK: &str = "tesslab-reply ";

/// Every child that may still be running.
static PROCESSES: Mutex<Vec<process::Child>> = Mutex::new(Vec::new());

fn processes() -> MutexGuard<'static, Vec<process::Child>> {
    PROCESSES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Kills a process, if it still runs, and says how it ended.
fn end(process: &mut process::Child) -> String {
    let _ = process.kill();
    process
        .wait()
        .map_or_else(|error| error.to_string(), |status| status.to_string())
}

/// Ends every child, for a process about to exit. No new one starts while the guard lives.
pub fn end_all() -> impl Sized {
    let mut guard = processes();
    for process in guard.iter_mut() {
        end(process);
    }
    guard
}

/// Why a child gave no answer. It is of no more use.
pub enum ChildFailure {
    TimedOut,
    /// With the system's words for how it ended.
    Ended(String),
}

/// A process that runs `serve`. It is killed when this is dropped.
pub struct Child {
    id: u32,
    questions: ChildStdin,
    replies: Receiver<String>,
}

impl Child {
    /// Runs one of this program's hidden commands.
    pub fn start(command: &str) -> io::Result<Self> {
        Self::spawn(Command::new(std::env::current_exe()?).arg(command))
    }

    /// The same with more environment variables, and without what a crash prints.
    pub fn start_quietly(command: &str, environment: &[(&str, &str)]) -> io::Result<Self> {
        let mut program = Command::new(std::env::current_exe()?);
        Self::spawn(
            program
                .arg(command)
                .envs(environment.iter().copied())
                .stderr(Stdio::null()),
        )
    }

    fn spawn(program: &mut Command) -> io::Result<Self> {
        let mut all = processes();
        let mut process = program
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let questions = process.stdin.take().ok_or(io::ErrorKind::BrokenPipe)?;
        let output = process.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?;

        let (sender, replies) = mpsc::channel();
        thread::spawn(move || {
            for line in BufReader::new(output).lines().map_while(Result::ok) {
                if let Some(reply) = line.strip_prefix(REPLY_MARK) {
                    let _ = sender.send(reply.to_owned());
                }
            }
        });

        let id = process.id();
        all.push(process);
        Ok(Self {
            id,
            questions,
            replies,
        })
    }

    fn end(&self) -> String {
        let own = processes()
            .extract_if(.., |process| process.id() == self.id)
            .next();
        own.map(|mut process| end(&mut process)).unwrap_or_default()
    }

    pub fn ask<R: DeserializeOwned>(
        &mut self,
        question: &impl Serialize,
        timeout_option: Duration,
    ) -> io::Result<Result<R, ChildFailure>> {
        // If the child has died, the wait below says so.
        let line = serde_json::to_string(question)? + "\n";
        let _ = self.questions.write_all(line.as_bytes());

        Ok(match self.replies.recv_timeout(timeout_option) {
            Ok(reply) => Ok(serde_json::from_str(&reply)?),
            Err(RecvTimeoutError::Timeout) => Err(ChildFailure::TimedOut),
            Err(RecvTimeoutError::Disconnected) => Err(ChildFailure::Ended(self.end())),
        })
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        self.end();
    }
}

/// A child's side: answers each question on stdin, until the parent goes.
pub fn serve<Q: DeserializeOwned, R: Serialize>(mut answer: impl FnMut(Q) -> R) -> io::Result<()> {
    static IS_BUSY: AtomicBool = AtomicBool::new(false);

    let (sender, questions) = mpsc::channel();
    thread::spawn(move || {
        for line in io::stdin().lock().lines().map_while(Result::ok) {
            let _ = sender.send(line);
        }
        // The parent is gone. A driver that hangs would keep this process for ever, and would block
        // an orderly exit.
        if IS_BUSY.load(Ordering::SeqCst) {
            process::abort();
        }
    });

    for line in questions {
        IS_BUSY.store(true, Ordering::SeqCst);
        let reply = answer(serde_json::from_str(&line)?);
        IS_BUSY.store(false, Ordering::SeqCst);
        writeln!(
            io::stdout(),
            "\n{REPLY_MARK}{}",
            serde_json::to_string(&reply)?
        )?;
    }
    Ok(())
}
