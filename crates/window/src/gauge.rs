//! Measures the shown frame on a thread with an OpenGL context of its own, so that a drag never waits for it.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};

use diagnostics::{Diagnostic, Report, Result};
use measure::{DrawFigures, Figures};
use render::{HomeCamera, LoadedScene};
use scene::Values;
use session::{Headless, Request, Session};

/// All that decides a frame.
#[derive(Clone)]
struct Job {
    loaded: Arc<LoadedScene>,
    values: Values,
    size: [u32; 2],
    home: HomeCamera,
}

impl Job {
    fn of(session: &Session) -> Self {
        Self {
            loaded: session.renderer.loaded().clone(),
            values: session.values_from_start(),
            size: session.size,
            home: session.renderer.home,
        }
    }

    fn is_same_frame(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.loaded, &other.loaded)
            && self.values == other.values
            && self.size == other.size
            && self.home == other.home
    }

    /// Measures the frame. `kept` is the session of the job before, which serves again if the scene is the same.
    fn run(
        &self,
        headless: &mut Headless,
        kept: &mut Option<Session>,
    ) -> Result<(Figures, Vec<DrawFigures>)> {
        let mut report = Report::default();
        let session = kept
            .take()
            .filter(|session| Arc::ptr_eq(session.renderer.loaded(), &self.loaded));
        *kept = session.or_else(|| {
            headless
                .open_loaded(&self.loaded, &Request::default(), &mut report)
                .ok()
        });
        if let Some(session) = kept {
            (session.size, session.renderer.home) = (self.size, self.home);
            if headless
                .set_values(session, self.values.clone(), &mut report)
                .is_ok()
            {
                return measure::figures_of(&session.probe());
            }
        }
        Err(report.first_error().cloned().unwrap_or_else(|| {
            Diagnostic::error(
                diagnostics::Code::Driver,
                "the scene cannot be opened a second time",
            )
        }))
    }
}

pub struct Reading {
    job: Job,
    pub figures: Result<(Figures, Vec<DrawFigures>)>,
}

impl Reading {
    /// Returns the scene that was measured, which may be older than the shown one.
    pub fn scene(&self) -> &scene::Scene {
        &self.job.loaded.scene
    }
}

pub struct Gauge {
    /// The way to the thread, and the thread. They are `None` only while the gauge is dropped.
    worker: Option<(Sender<Job>, JoinHandle<()>)>,
    readings: Receiver<Reading>,
    is_busy: bool,
    pub latest: Option<Reading>,
}

impl Gauge {
    pub fn start() -> Self {
        let ((jobs, waiting), (finished, readings)) = (mpsc::channel::<Job>(), mpsc::channel());
        let thread = thread::spawn(move || {
            let (mut headless, mut session) = (Headless::default(), None);
            for job in waiting {
                let _ = finished.send(Reading {
                    figures: job.run(&mut headless, &mut session),
                    job,
                });
            }
        });
        Self {
            worker: Some((jobs, thread)),
            readings,
            is_busy: false,
            latest: None,
        }
    }

    /// Takes a finished reading, and asks for the session's frame if the thread is free. Returns whether `latest` is of that frame.
    pub fn follow(&mut self, session: &Session) -> bool {
        if let Ok(reading) = self.readings.try_recv() {
            (self.latest, self.is_busy) = (Some(reading), false);
        }
        let job = Job::of(session);
        let is_current = self
            .latest
            .as_ref()
            .is_some_and(|reading| reading.job.is_same_frame(&job));
        if let Some((jobs, _)) = self
            .worker
            .as_ref()
            .filter(|_| !is_current && !self.is_busy)
        {
            self.is_busy = jobs.send(job).is_ok();
        }
        is_current
    }
}

impl Drop for Gauge {
    /// Waits for the thread, since a process must not end while a driver is at work.
    fn drop(&mut self) {
        if let Some((jobs, thread)) = self.worker.take() {
            drop(jobs);
            let _ = thread.join();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reading_is_stale_from_a_change_until_that_has_been_measured() {
        let folder = testing::sheet();
        let mut session = Headless::default()
            .open(
                &folder.path("s.glib"),
                &Request::default(),
                &mut Report::default(),
            )
            .ok()
            .unwrap();
        let mut gauge = Gauge::start();
        let mut primitives_at = |level: &str| {
            let scene = &session.renderer.loaded().clone().scene;
            session
                .values
                .assign(scene, &scene::Assignment::new("uLevel", level))
                .unwrap();
            assert!(!gauge.follow(&session));
            while !gauge.follow(&session) {
                thread::yield_now();
            }
            gauge
                .latest
                .as_ref()
                .unwrap()
                .figures
                .as_ref()
                .unwrap()
                .0
                .primitives
        };
        assert_eq!(4 * primitives_at("2"), primitives_at("4"));
    }
}
