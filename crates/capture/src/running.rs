//! A program that runs under the recorder, and the frames that come from it.

use std::ffi::OsString;
use std::io::BufRead;
use std::process::ExitStatus;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;

use diagnostics::{Code, Diagnostic, Result, counted};

use crate::follow::{FrameEnd, Plan, Schedule, Trigger, follow};
use crate::frame::Frame;
use crate::launch::{self, Launched};
use crate::scratch;

enum News {
    Frame(Box<Result<Frame>>),
    /// The program and all its children have ended.
    Ended(ExitStatus),
}

/// A running program. Dropping this stops it.
pub struct Running {
    launched: Launched,
    name: String,
    schedule: Arc<Schedule>,
    news: Receiver<News>,
    frames_taken: u64,
    status: Option<ExitStatus>,
}

/// Set when tesslab itself stops the program on its way out, which is then no news to report.
static IS_ABANDONED: AtomicBool = AtomicBool::new(false);

/// Stops the program, if one is running, and removes the temporary files. Call it just before an early exit, and keep what it
/// returns until then.
pub fn abandon() -> impl Sized {
    IS_ABANDONED.store(true, SeqCst);
    launch::stop_all();
    scratch::remove_all()
}

fn deliver(schedule: &Schedule, news: &Sender<News>, frame: Result<Frame>) {
    let _ = news.send(News::Frame(Box::new(frame)));
    if !schedule.plan.keeps_running {
        launch::stop_all();
    }
}

impl Running {
    /// Starts `command`, which is a program and its arguments. With `keeps_stdout_clear`, what it prints there goes to stderr.
    pub fn start(command: &[OsString], plan: Plan, keeps_stdout_clear: bool) -> Result<Self> {
        let schedule = Arc::new(Schedule::new(plan));
        let (sender, news) = mpsc::channel();

        let (shared, frames) = (schedule.clone(), sender.clone());
        let on_connection = move |link| {
            let (schedule, news) = (shared.clone(), frames.clone());
            thread::spawn(move || {
                follow(link, &schedule, &|frame| deliver(&schedule, &news, frame))
            });
        };
        let on_end = move |status| {
            if !IS_ABANDONED.load(SeqCst) {
                let _ = sender.send(News::Ended(status));
            }
        };
        let takes_keys = plan.trigger == Trigger::Key;
        let options = launch::Options {
            keeps_stdout_clear,
            keeps_stdin: takes_keys,
        };
        let launched = Launched::start(command, options, on_connection, on_end)?;

        if takes_keys {
            let (on_enter, on_f12) = (schedule.clone(), schedule.clone());
            thread::spawn(move || {
                std::io::stdin()
                    .lock()
                    .split(b'\n')
                    .map_while(|line| line.ok())
                    .for_each(|_| on_enter.request())
            });
            thread::spawn(move || launch::watch_f12(|| on_f12.request()));
        }
        Ok(Self {
            launched,
            name: command[0].to_string_lossy().into_owned(),
            schedule,
            news,
            frames_taken: 0,
            status: None,
        })
    }

    /// Waits for the next captured frame. Returns `None` once the program has ended, or fails if it gave no frame at all.
    pub fn next_frame(&mut self) -> Result<Option<Frame>> {
        match self.news.recv() {
            Ok(News::Frame(frame)) => {
                self.frames_taken += 1;
                frame.map(Some)
            }
            Ok(News::Ended(status)) if self.frames_taken == 0 => Err(self.why_no_frame(status)),
            Ok(News::Ended(status)) => {
                self.status = Some(status);
                Ok(None)
            }
            Err(_) => Ok(None),
        }
    }

    /// Returns how the program ended, if it was left to end by itself and did not succeed.
    pub fn failure(&self) -> Option<String> {
        self.status
            .filter(|status| self.schedule.plan.keeps_running && !status.success())
            .map(|status| format!("`{}` {}", self.name, launch::describe(status)))
    }

    fn why_no_frame(&self, status: ExitStatus) -> Diagnostic {
        let Plan {
            trigger,
            needs_patches,
            frame_end,
            ..
        } = self.schedule.plan;
        let frames = self.schedule.frames.load(SeqCst);
        let after_frames = format!("after {}", counted(frames, "frame"));
        let (when, help) = if !self.schedule.has_connected.load(SeqCst) {
            (
                "and the recorder saw no call to make a context".into(),
                self.launched.why_not_entered().into(),
            )
        } else if !self.schedule.has_made_context.load(SeqCst) {
            ("having made no OpenGL context".into(), "see that it runs by itself here; it may need a display, or another version of OpenGL".into())
        } else if launch::has_crashed(status) {
            (
                after_frames,
                "see whether it also crashes by itself; `--frame N` takes an earlier frame".into(),
            )
        } else if frames == 0 && frame_end == FrameEnd::Swap {
            (
                "before it swapped a frame that it had drawn".into(),
                "for a program with no window, add `--frame-end read`".into(),
            )
        } else if frames == 0 {
            (
                "before it read back a frame that it had drawn".into(),
                "for a program with a window, leave out `--frame-end read`".into(),
            )
        } else if needs_patches && self.schedule.wants(frames - 1) {
            (
                format!("{after_frames}, and none that was asked for drew patches"),
                "leave out `--patches`, or make the program draw with `GL_PATCHES`".into(),
            )
        } else if trigger == Trigger::Key {
            (
                format!("{after_frames}, before one was asked for"),
                "press F12 in its window or Enter here while it runs, or give `--frame N`".into(),
            )
        } else {
            (
                format!("{after_frames}, before the one that was asked for"),
                format!(
                    "ask for an earlier one: its last is `--frame {}`",
                    frames - 1
                ),
            )
        };
        let help: String = help;
        Diagnostic::error(
            Code::Capture,
            format!("`{}` {} {when}", self.name, launch::describe(status)),
        )
        .help(help)
    }
}
