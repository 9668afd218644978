//! Moving bytes between the ranks of one run.

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use bytemuck::Pod;

use crate::error::{Error, Result};

/// What carries messages between the processes, or ranks, that share one grid. MPI is the usual
/// choice, and the crate itself needs none.
///
/// Every rank gives its own to [`Options::transport`](crate::Options::transport), and then makes
/// the same calls on its [`Run`](crate::Run). If one of them fails on some rank, the transport's
/// owner must see to it that the other ranks' exchanges fail too, and do not wait for ever.
pub trait Transport: Debug + Send + Sync {
    /// This rank's number, from 0.
    fn rank(&self) -> usize;

    /// How many ranks there are.
    fn ranks(&self) -> usize;

    /// Sends each message to its rank, and returns one message from each of `sources`, in that
    /// order. Sending and receiving must go on side by side. Messages from one rank to another
    /// must arrive in the order in which they were sent. No rank sends to itself.
    ///
    /// It is called from any of the run's threads, but from one at a time.
    fn exchange(&self, messages: Vec<(usize, Vec<u8>)>, sources: &[usize]) -> Result<Vec<Vec<u8>>>;
}

/// The ranks of a run, which may be one alone. Rank 0 is the root, and gets the results.
#[derive(Debug, Clone, Default)]
pub(crate) struct Ranks(pub Option<Arc<dyn Transport>>);

// `Options` may cross a `catch_unwind`. A panic leaves nothing of ours half done in a transport.
impl UnwindSafe for Ranks {}
impl RefUnwindSafe for Ranks {}

/// The error for a message that is not what its sender should have sent.
pub(super) fn out_of_step<T>() -> Result<T> {
    Err(Error::Invalid(
        "The ranks do not agree on the run. Give each the same simulation and options, and the \
         same version of thzrs."
            .into(),
    ))
}

pub(super) fn to_bytes<T: Pod>(values: &[T]) -> Vec<u8> {
    bytemuck::cast_slice(values).to_vec()
}

pub(super) fn from_bytes<T: Pod>(bytes: &[u8]) -> Vec<T> {
    bytemuck::pod_collect_to_vec(bytes)
}

impl Ranks {
    pub fn rank(&self) -> usize {
        self.0.as_ref().map_or(0, |transport| transport.rank())
    }

    pub fn count(&self) -> usize {
        self.0.as_ref().map_or(1, |transport| transport.ranks())
    }

    pub fn is_root(&self) -> bool {
        self.rank() == 0
    }

    pub fn exchange(
        &self,
        messages: Vec<(usize, Vec<u8>)>,
        from: &[usize],
    ) -> Result<Vec<Vec<u8>>> {
        match &self.0 {
            Some(transport) if !(messages.is_empty() && from.is_empty()) => {
                let received = transport.exchange(messages, from)?;
                if received.len() == from.len() { Ok(received) } else { out_of_step() }
            }
            _ => Ok(Vec::new()),
        }
    }

    pub fn send(&self, rank: usize, message: Vec<u8>) -> Result<()> {
        self.exchange(vec![(rank, message)], &[]).map(drop)
    }

    pub fn receive(&self, rank: usize) -> Result<Vec<u8>> {
        Ok(self.exchange(Vec::new(), &[rank])?.remove(0))
    }

    /// The ranks that this one passes a broadcast on to, down a binary tree.
    fn children(&self) -> Vec<usize> {
        let first = 2 * self.rank() + 1;
        (first..self.count().min(first + 2)).collect()
    }

    /// The root's values, on every rank.
    pub fn broadcast<T: Pod>(&self, own: Vec<T>) -> Result<Vec<T>> {
        let values =
            if self.is_root() { own } else { from_bytes(&self.receive((self.rank() - 1) / 2)?) };
        let copies = self.children().into_iter().map(|child| (child, to_bytes(&values)));
        self.exchange(copies.collect(), &[])?;
        Ok(values)
    }

    /// All ranks' values, combined place by place, on every rank. No order may change the result.
    pub fn combine<T: Pod>(&self, mut own: Vec<T>, both: impl Fn(T, T) -> T) -> Result<Vec<T>> {
        for message in self.exchange(Vec::new(), &self.children())? {
            own.iter_mut().zip(from_bytes(&message)).for_each(|(a, b)| *a = both(*a, b));
        }
        if !self.is_root() {
            self.send((self.rank() - 1) / 2, to_bytes(&own))?;
        }
        self.broadcast(own)
    }
}
