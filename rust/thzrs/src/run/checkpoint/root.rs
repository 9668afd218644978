//! Only the root reads and writes a checkpoint, so the ranks need not share a disk.

use std::io::{self, Cursor, Read, Write};

use crate::domain::Ranks;

/// The bytes in one message.
const PIECE: usize = 1 << 22;

/// On any other rank, sends what is written to the root. An empty message ends it.
pub(super) struct ToRoot<'a> {
    ranks: &'a Ranks,
    held: Vec<u8>,
}

impl<'a> ToRoot<'a> {
    pub fn new(ranks: &'a Ranks) -> Self {
        Self { ranks, held: Vec::new() }
    }

    fn send(&mut self) -> io::Result<()> {
        self.ranks.send(0, std::mem::take(&mut self.held)).map_err(io::Error::other)
    }

    /// Ends the stream, which held so many chunks.
    pub fn end(mut self, chunks: u64) -> io::Result<()> {
        self.flush()?;
        self.send()?;
        self.held = chunks.to_le_bytes().into();
        self.send()
    }

    /// On the root, copies another rank's stream, and gives the number of its chunks.
    pub fn copy(ranks: &Ranks, rank: usize, out: &mut impl Write) -> io::Result<u64> {
        let next = || ranks.receive(rank).map_err(io::Error::other);
        loop {
            match &next()?[..] {
                [] => return Ok(next()?.try_into().map_or(0, u64::from_le_bytes)),
                piece => out.write_all(piece)?,
            }
        }
    }
}

impl Write for ToRoot<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.held.extend(bytes);
        if self.held.len() >= PIECE {
            self.send()?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        if self.held.is_empty() { Ok(()) } else { self.send() }
    }
}

/// Keeps its first error for later. The root must take all that the others send even when its disk
/// is full, so that the run can go on.
pub(super) struct Patient<W> {
    pub out: W,
    pub error: Option<io::Error>,
}

impl<W: Write> Write for Patient<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.error.is_none() {
            self.error = self.out.write_all(bytes).err();
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// Gives every rank the bytes of the root's input.
pub(super) struct FromRoot<R> {
    ranks: Ranks,
    input: R,
    held: Cursor<Vec<u8>>,
}

impl<R> FromRoot<R> {
    pub fn new(ranks: Ranks, input: R) -> Self {
        Self { ranks, input, held: Cursor::default() }
    }
}

impl<R: Read> Read for FromRoot<R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        if self.ranks.count() == 1 {
            return self.input.read(bytes);
        }
        if self.held.position() == self.held.get_ref().len() as u64 {
            let mut piece = Vec::new();
            if self.ranks.is_root() {
                self.input.by_ref().take(PIECE as u64).read_to_end(&mut piece)?;
            }
            self.held = Cursor::new(self.ranks.broadcast(piece).map_err(io::Error::other)?);
        }
        self.held.read(bytes)
    }
}
