//! The threads that inspect frames.

use std::cell::OnceCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};

use gpu::ContextFactory;

use super::frame_copy::Replica;

type Task = Box<dyn FnOnce(&mut Replica) + Send>;

/// The window's two workers. There are two so that a click is never answered after a search of the whole frame.
pub struct Workers {
    /// For questions about one pixel or one patch.
    pub quick: Worker,
    /// For questions about the whole frame.
    pub thorough: Worker,
}

impl Workers {
    /// Each answer makes `context` repaint.
    pub fn new(context: &egui::Context, gl_contexts: &ContextFactory) -> Self {
        let worker = || Worker {
            context: context.clone(),
            gl_contexts: gl_contexts.clone(),
            unfinished: Arc::default(),
            thread: OnceCell::new(),
        };
        Self {
            quick: worker(),
            thorough: worker(),
        }
    }

    pub fn are_busy(&self) -> bool {
        [&self.quick, &self.thorough]
            .iter()
            .any(|worker| worker.unfinished.load(Ordering::Acquire) > 0)
    }
}

/// A thread that runs tasks in order. It starts with its first task.
pub struct Worker {
    context: egui::Context,
    gl_contexts: ContextFactory,
    unfinished: Arc<AtomicUsize>,
    thread: OnceCell<(Sender<Task>, JoinHandle<()>)>,
}

impl Worker {
    /// Queues `work`, and returns the channel on which its result will come.
    pub(super) fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Replica) -> T + Send + 'static,
    ) -> Receiver<T> {
        let (tasks, _) = self.thread.get_or_init(|| {
            let (tasks, waiting) = mpsc::channel::<Task>();
            let gl_contexts = self.gl_contexts.clone();
            let thread = thread::spawn(move || {
                let mut replica = Replica::new(gl_contexts);
                for task in waiting {
                    task(&mut replica);
                }
            });
            (tasks, thread)
        });

        let (sender, receiver) = mpsc::channel();
        let (context, unfinished) = (self.context.clone(), self.unfinished.clone());
        unfinished.fetch_add(1, Ordering::AcqRel);
        // If the thread has died, the task is dropped, and the receiver learns of that.
        let _ = tasks.send(Box::new(move |replica| {
            let is_awaited = sender.send(work(replica)).is_ok();
            unfinished.fetch_sub(1, Ordering::AcqRel);
            if is_awaited {
                context.request_repaint();
            }
        }));
        receiver
    }

    /// Frees the worker's copy of the scene, once it has finished what it was asked.
    pub fn release(&self) {
        if self.thread.get().is_some() {
            self.run(Replica::release);
        }
    }
}

impl Drop for Worker {
    /// Waits for the thread, since a process must not end while a driver is at work.
    fn drop(&mut self) {
        if let Some((tasks, thread)) = self.thread.take() {
            drop(tasks);
            let _ = thread.join();
        }
    }
}
