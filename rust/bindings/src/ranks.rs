//! The crate's transport on mpi4py.
//!
//! MPI may be called only from the thread that called the run. So the run's threads hand each
//! exchange to that one, which is waiting for them in any case.

use std::sync::atomic::AtomicBool;
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;

use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;
use thzrs::{Error, Transport};

use crate::interrupt::{serve, unless_panicked};

struct Exchange {
    messages: Vec<(usize, Vec<u8>)>,
    sources: Vec<usize>,
    reply: Sender<Vec<Vec<u8>>>,
}

/// The end that the run holds.
#[derive(Debug)]
pub struct Relay {
    rank: usize,
    ranks: usize,
    /// To the calling thread, while a call lasts.
    caller: Mutex<Option<Sender<Exchange>>>,
}

impl Relay {
    fn connect(&self, caller: Option<Sender<Exchange>>) {
        *self.caller.lock().unwrap_or_else(PoisonError::into_inner) = caller;
    }
}

impl Transport for Relay {
    fn rank(&self) -> usize {
        self.rank
    }

    fn ranks(&self) -> usize {
        self.ranks
    }

    fn exchange(
        &self,
        messages: Vec<(usize, Vec<u8>)>,
        sources: &[usize],
    ) -> thzrs::Result<Vec<Vec<u8>>> {
        let (reply, replied) = channel();
        let exchange = Exchange { messages, sources: sources.to_vec(), reply };
        // If the caller has given up, it drops the exchange, and has an error of its own to raise.
        let caller = self.caller.lock().ok().and_then(|caller| caller.clone());
        drop(caller.map(|caller| caller.send(exchange)));
        replied.recv().map_err(|_| Error::Cancelled)
    }
}

/// Ends the caller's wait when the work ends, even in a panic.
struct Connected<'a>(&'a Relay);

impl Drop for Connected<'_> {
    fn drop(&mut self) {
        self.0.connect(None);
    }
}

/// A Python `Ranks`, and the transport that leads to it.
pub struct Ranks {
    object: Py<PyAny>,
    pub relay: Arc<Relay>,
}

impl Ranks {
    pub fn new(object: Bound<PyAny>) -> PyResult<Self> {
        let number = |name: &str| object.getattr(name)?.extract::<usize>();
        let relay =
            Relay { rank: number("rank")?, ranks: number("size")?, caller: Mutex::default() };
        Ok(Self { object: object.unbind(), relay: Arc::new(relay) })
    }

    /// Runs `work` on a thread of its own, and makes its exchanges. Ctrl-C or a failure on any rank
    /// sets `cancel`, which `work` must heed.
    pub fn run<T: Send>(
        &self,
        py: Python,
        cancel: &AtomicBool,
        work: impl FnOnce() -> T + Send,
    ) -> PyResult<T> {
        let (caller, exchanges) = channel();
        self.relay.connect(Some(caller));
        let (connected, object) = (Connected(&self.relay), self.object.bind(py));
        let work = move || {
            let _connected = connected;
            work()
        };
        let attend = |exchange: Option<Exchange>| {
            let Some(Exchange { messages, sources, reply }) = exchange else {
                return object.call_method0("check").map(drop);
            };
            let messages = messages.into_iter().map(|(rank, bytes)| (rank, bytes.into_pyarray(py)));
            let received =
                object.call_method1("exchange", (messages.collect::<Vec<_>>(), sources))?;
            let received: Vec<PyReadonlyArray1<u8>> = received.extract()?;
            let received = received.iter().map(|message| Ok(message.as_slice()?.to_vec()));
            drop(reply.send(received.collect::<PyResult<_>>()?));
            Ok(())
        };
        thread::scope(|scope| {
            let worker = thread::Builder::new().spawn_scoped(scope, work)?;
            let served = serve(py, exchanges, cancel, attend);
            let outcome = py.detach(|| worker.join());
            served.and_then(|()| unless_panicked(outcome))
        })
    }
}
