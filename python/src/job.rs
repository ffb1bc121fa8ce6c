//! Runs a computation on other threads, without the GIL, while the calling thread watches for Ctrl-C.
//!
//! Only the calling thread ever runs Python code. The others send it requests.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use powercell::{Error, Result};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// How long a signal may wait to be noticed.
const PATIENCE: Duration = Duration::from_millis(50);

type Request = Box<dyn FnOnce(Python<'_>) -> PyResult<()> + Send>;

/// A computation's line to the thread that called it.
#[derive(Clone)]
pub struct Job {
    requests: Sender<Request>,
    abandoned: Arc<AtomicBool>,
}

impl Job {
    /// An error once nobody waits for the result.
    pub fn check(&self) -> Result<()> {
        if self.abandoned.load(Relaxed) { Err(Error::Stopped) } else { Ok(()) }
    }

    /// Has the calling thread run `call`. If that raises, so does [`run`], and this is an error.
    pub fn ask<T: Send + 'static>(
        &self,
        call: impl FnOnce(Python<'_>) -> PyResult<T> + Send + 'static,
    ) -> Result<T> {
        let (sender, answer) = mpsc::sync_channel(1);
        _ = self.requests.send(Box::new(move |py| call(py).map(|value| _ = sender.send(value))));
        answer.recv().map_err(|_| Error::Stopped)
    }
}

/// The result of `work`. An exception ends the wait at once, and the work at its next [`Job::check`].
///
/// The work must not return a clone of its job, since the wait ends when the last one is dropped.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(&Job) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    let ((requests, inbox), (sender, outcome)) = (mpsc::channel(), mpsc::sync_channel(1));
    let (pool, abandoned) = (Pool::take(py)?, Arc::<AtomicBool>::default());
    let job = Job { requests, abandoned: abandoned.clone() };
    pool.threads.spawn(move || _ = sender.send(catch_unwind(AssertUnwindSafe(|| work(&job)))));
    py.detach(|| serve(inbox)).inspect_err(|_| abandoned.store(true, Relaxed))?;
    pool.give_back(py);
    let outcome = outcome.recv().expect("the work sends its outcome before it drops its job");
    outcome.unwrap_or_else(|panic| resume_unwind(panic)).map_err(refusal)
}

/// The library's error as Python's.
pub fn refusal(error: Error) -> PyErr {
    PyValueError::new_err(error.to_string())
}

fn serve(inbox: Receiver<Request>) -> PyResult<()> {
    loop {
        match inbox.recv_timeout(PATIENCE) {
            Ok(request) => Python::attach(|py| py.check_signals().and_then(|()| request(py)))?,
            Err(RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals())?,
            Err(RecvTimeoutError::Disconnected) => return Ok(()),
        }
    }
}

/// Threads that serve one call at a time, so that no call waits for one that is concurrent, outer or abandoned.
struct Pool {
    threads: ThreadPool,
    count: usize,
    process: u32,
}

/// The pool of the last call. It is locked only under the GIL, so a fork never finds it locked.
static IDLE: Mutex<Option<Pool>> = Mutex::new(None);

thread_local! {
    static THREADS: Cell<usize> = const { Cell::new(0) };
}

/// Sets the number of threads for calls from this one, where 0 is all cores, and returns the old number.
#[pyfunction]
pub fn swap_threads(count: usize) -> usize {
    THREADS.replace(count)
}

impl Pool {
    fn take(py: Python<'_>) -> PyResult<Self> {
        let count = THREADS.get();
        if let Some(pool) = Self::swap(py, None).filter(|pool| pool.count == count) {
            return Ok(pool);
        }
        let threads = ThreadPoolBuilder::new().num_threads(count).build();
        let threads = threads.map_err(|error| PyRuntimeError::new_err(error.to_string()))?;
        Ok(Self { threads, count, process: std::process::id() })
    }

    fn give_back(self, py: Python<'_>) {
        Self::swap(py, Some(self));
    }

    fn swap(_: Python<'_>, new: Option<Self>) -> Option<Self> {
        let old = std::mem::replace(&mut *IDLE.lock().unwrap_or_else(PoisonError::into_inner), new)?;
        if old.process != std::process::id() {
            // A fork leaves the threads behind, perhaps with locks that dropping the pool would wait for.
            std::mem::forget(old);
            return None;
        }
        Some(old)
    }
}
