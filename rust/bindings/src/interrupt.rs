//! Long work with the GIL released and Ctrl-C heard.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, mpsc};
use std::thread;
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

const POLL: Duration = Duration::from_millis(40);

/// Handles signals until the sender of `errands` is dropped. `attend` gets each errand, and `None`
/// whenever none has come for a while. If it or a handler raises, sets `cancel`.
pub fn serve<E: Send>(
    py: Python,
    errands: mpsc::Receiver<E>,
    cancel: &AtomicBool,
    mut attend: impl FnMut(Option<E>) -> PyResult<()>,
) -> PyResult<()> {
    let errands = Mutex::new(errands);
    let next = || match errands.lock().ok()?.recv_timeout(POLL) {
        Err(mpsc::RecvTimeoutError::Disconnected) => None,
        errand => Some(errand.ok()),
    };
    while let Some(errand) = py.detach(next) {
        let attended = py.check_signals().and_then(|()| attend(errand));
        attended.inspect_err(|_| cancel.store(true, Ordering::Relaxed))?;
    }
    Ok(())
}

fn wait(py: Python, finished: mpsc::Receiver<()>, cancel: &AtomicBool) -> PyResult<()> {
    serve(py, finished, cancel, |_| Ok(()))
}

fn announcing<T>(work: impl FnOnce() -> T) -> (impl FnOnce() -> T, mpsc::Receiver<()>) {
    let (alive, finished) = mpsc::channel();
    let work = move || {
        let _alive = alive;
        work()
    };
    (work, finished)
}

pub fn unless_panicked<T>(outcome: thread::Result<T>) -> PyResult<T> {
    let message = "thzrs failed internally. Please report it, with the call that caused it.";
    outcome.map_err(|_| PyRuntimeError::new_err(message))
}

/// Runs `work` on a thread of its own. Ctrl-C sets `cancel`, which `work` must heed promptly.
pub fn interruptible<T: Send>(
    py: Python,
    cancel: &AtomicBool,
    work: impl FnOnce() -> T + Send,
) -> PyResult<T> {
    let (work, finished) = announcing(work);
    thread::scope(|scope| {
        let worker = thread::Builder::new().spawn_scoped(scope, work)?;
        let waited = wait(py, finished, cancel);
        let outcome = py.detach(|| worker.join());
        waited.and_then(|()| unless_panicked(outcome))
    })
}

/// The same for work that borrows nothing: after Ctrl-C it is left to wind down by itself.
pub fn abandonable<T: Send + 'static>(
    py: Python,
    cancel: &AtomicBool,
    work: impl FnOnce() -> T + Send + 'static,
) -> PyResult<T> {
    let (work, finished) = announcing(work);
    let worker = thread::Builder::new().spawn(work)?;
    wait(py, finished, cancel)?;
    unless_panicked(py.detach(|| worker.join()))
}

/// A file that is read or written in pieces, and fails once a flag is raised.
pub struct Stoppable<'a, F>(pub F, pub &'a AtomicBool);

impl<F> Stoppable<'_, F> {
    fn piece(&self, length: usize) -> io::Result<usize> {
        if self.1.load(Ordering::Relaxed) {
            Err(io::Error::other("cancelled"))
        } else {
            Ok(length.min(1 << 24))
        }
    }
}

impl<F: io::Read> io::Read for Stoppable<'_, F> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let piece = self.piece(bytes.len())?;
        self.0.read(&mut bytes[..piece])
    }
}

impl<F: io::Write> io::Write for Stoppable<'_, F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let piece = self.piece(bytes.len())?;
        self.0.write(&bytes[..piece])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
