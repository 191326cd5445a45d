//! The OpenGL contexts that a test program's tests share.
//!
//! A context belongs to one thread, and the test harness starts a new thread for every test. So the
//! contexts live on worker threads, one per core, and a test sends its work to whichever is free.

use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, LazyLock, Mutex};
use std::thread;

use session::Headless;

type Job = Box<dyn FnOnce(&mut Headless) + Send>;

/// The size of a main thread's stack on Linux, which is where the commands normally run.
const STACK_BYTES: usize = 8 << 20;

static JOBS: LazyLock<Sender<Job>> = LazyLock::new(start_workers);

fn start_workers() -> Sender<Job> {
    crate::install_gallery();
    gpu::prepare_heap();

    let (sender, receiver) = mpsc::channel();
    let receiver = Arc::new(Mutex::new(receiver));
    for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
        let receiver = receiver.clone();
        let worker = thread::Builder::new()
            .name("OpenGL".into())
            .stack_size(STACK_BYTES);
        worker.spawn(move || serve(&receiver)).unwrap();
    }
    sender
}

fn serve(jobs: &Mutex<Receiver<Job>>) {
    let mut headless = Headless::default();
    loop {
        let job = jobs.lock().unwrap().recv().unwrap();
        job(&mut headless);
    }
}

/// Runs `work` on a shared context, and waits for its result. A panic in it fails the calling test.
pub fn on_shared_context<T: Send + 'static>(
    work: impl FnOnce(&mut Headless) -> T + Send + 'static,
) -> T {
    let (sender, receiver) = mpsc::channel();
    let job = move |headless: &mut Headless| {
        let result = panic::catch_unwind(AssertUnwindSafe(|| work(headless)));
        if result.is_err() {
            // The panic may have left OpenGL in any state.
            *headless = Headless::default();
        }
        sender.send(result).unwrap();
    };
    JOBS.send(Box::new(job)).unwrap();

    // The harness credits a worker's output to the test that started it, so say the message again.
    receiver.recv().unwrap().unwrap_or_else(|payload| {
        let owned = payload.downcast_ref::<String>().map(String::as_str);
        let message = owned.or(payload.downcast_ref::<&str>().copied());
        panic!("on the shared context: {}", message.unwrap_or("a panic"))
    })
}
