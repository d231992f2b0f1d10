//! Running work without the interpreter's lock, so that Ctrl-C stops it and no panic reaches Python.

use std::any::Any;
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use gscioc_runtime::__dynamic::stop_when;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::errors::{Failure, Result, exceptions};

/// How often Python's signal handlers get to run.
const POLL: Duration = Duration::from_millis(50);
/// As much as Python's main thread has.
const STACK: usize = 8 << 20;

/// Runs work that takes one core on this thread. Waking another would take as long as a small solve.
pub fn here<T: Send>(py: Python<'_>, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    py.detach(|| {
        let raised = Rc::new(Cell::new(None));
        let (signal, polled) = (Rc::clone(&raised), Cell::new(Instant::now()));
        let outer = stop_when(Some(Rc::new(move || {
            if polled.get().elapsed() < POLL {
                return false;
            }
            let handled = Python::attach(|py| py.check_signals());
            polled.set(Instant::now());
            handled.map_err(|error| signal.set(Some(error))).is_err()
        })));
        let outcome = catch_unwind(AssertUnwindSafe(work));
        stop_when(outer);
        outcome.unwrap_or_else(|panic| Err(raised.take().map_or_else(|| bug(&*panic), Failure::from)))
    })
}

/// Says where work stands: its stage, how many parts are done, and how many there are if that is known.
pub type Progress<'a> = &'a (dyn Fn(&str, usize, Option<usize>) + Sync);

enum Message<T> {
    Progress(String, usize, Option<usize>),
    End(std::thread::Result<Result<T>>),
}

/// Runs work on all cores.
pub fn in_pool<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    with_progress(py, None, |_| work())
}

/// Runs work on all cores, while this thread passes its progress to a Python function.
///
/// An exception from that function or from a signal handler returns at once. The work then unwinds at its next
/// pass, which is why it must own its inputs.
pub fn with_progress<T: Send + 'static>(
    py: Python<'_>,
    observer: Option<Bound<'_, PyAny>>,
    work: impl FnOnce(Progress<'_>) -> Result<T> + Send + 'static,
) -> Result<T> {
    let (pool, (sender, mut receiver)) = (Pool::take()?, channel());
    pool.spawn(move || {
        // Nobody listens after an interruption.
        let progress =
            |stage: &str, done, total| drop(sender.send(Message::Progress(stage.to_owned(), done, total)));
        let outcome = catch_unwind(AssertUnwindSafe(|| work(&progress)));
        drop(sender.send(Message::End(outcome)));
    });
    loop {
        let receiver = &mut receiver;
        match py.detach(move || receiver.recv_timeout(POLL)) {
            Ok(Message::End(outcome)) => {
                IDLE.set(Some(pool));
                return outcome.unwrap_or_else(|panic| Err(bug(&*panic)));
            }
            Ok(Message::Progress(stage, done, total)) => {
                observer.as_ref().map(|observer| observer.call1((stage, done, total))).transpose()?;
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Err(bug(&"the work ended without a result")),
        }
        py.check_signals()?;
    }
}

/// Threads whose work stops when this is dropped. Each Python thread has its own, so stopping one call stops no other.
struct Pool {
    threads: Option<ThreadPool>,
    is_stopped: Arc<AtomicBool>,
    process: u32,
}

thread_local! {
    static IDLE: Cell<Option<Pool>> = const { Cell::new(None) };
}

impl Pool {
    fn take() -> Result<Self> {
        if let Some(pool) = IDLE.take().filter(|pool| pool.process == std::process::id()) {
            return Ok(pool);
        }
        let is_stopped = Arc::new(AtomicBool::new(false));
        let shared = Arc::clone(&is_stopped);
        let threads = ThreadPoolBuilder::new().stack_size(STACK).start_handler(move |_| {
            let is_stopped = Arc::clone(&shared);
            stop_when(Some(Rc::new(move || is_stopped.load(Ordering::Relaxed))));
        });
        let threads = threads.build().map_err(|error| exceptions::Error::new_err(error.to_string()))?;
        Ok(Self { threads: Some(threads), is_stopped, process: std::process::id() })
    }

    fn spawn(&self, work: impl FnOnce() + Send + 'static) {
        self.threads.as_ref().expect("only dropping takes them").spawn(work);
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.is_stopped.store(true, Ordering::Relaxed);
        // A forked process has none of the threads, and one of them may have held a lock.
        if self.process != std::process::id() {
            std::mem::forget(self.threads.take());
        }
    }
}

fn bug(panic: &dyn Any) -> Failure {
    let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    let message = format!("this is a bug in gscioc: {}", text.unwrap_or("it has no message"));
    exceptions::Error::new_err(message).into()
}
