//! Copying the halos of many rows into a message, and out of it.
//!
//! A sender and a receiver lay a row out differently, since their blocks begin at different nodes.
//! So the sender says once what its message holds, and the receiver works out where that goes.

use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};
use rayon::prelude::*;

use crate::engine::{Real, Slot, hull, overlap};

/// Values below which a second thread is not worth waking.
const GRAIN: usize = 1 << 14;

/// One variable of neighbouring cells, as a message holds it.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) struct Piece {
    pub variable: usize,
    /// In the receiver's box.
    pub cells: Range<usize>,
}

/// What one kind of row sends. Both lists are in the order of the message.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) struct Packing {
    pub pieces: Vec<Piece>,
    /// Where they lie in the sender's row.
    takes: Vec<Range<usize>>,
    pub length: usize,
}

impl Packing {
    /// From each piece, and the index of its first value. They are sent in the order of the
    /// storage, so that a whole row is a few long copies.
    pub fn new(mut parts: Vec<(Piece, usize)>) -> Self {
        parts.sort_by_key(|(_, first)| *first);
        let mut packing = Self { pieces: Vec::new(), takes: Vec::new(), length: 0 };
        for (piece, first) in parts {
            let count = piece.cells.len();
            packing.length += count;
            packing.pieces.push(piece);
            match packing.takes.last_mut() {
                Some(last) if last.end == first => last.end += count,
                _ => packing.takes.push(first..first + count),
            }
        }
        packing
    }

    fn pack<T: Real>(&self, row: &[T], mut message: &mut [u8]) {
        for stored in &self.takes {
            let values = &row[stored.clone()];
            let (own, rest) = message.split_at_mut(size_of_val(values));
            own.copy_from_slice(cast_slice(values));
            message = rest;
        }
    }
}

/// Where one kind of row keeps what one kind of row sends.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) struct Unpacking {
    /// A place in the message, and the values of the row that are filled from there on.
    puts: Vec<(usize, Range<usize>)>,
    pub length: usize,
    /// The cells that it fills lie within these.
    pub cells: Range<usize>,
}

impl Unpacking {
    /// A variable that only one of the two rows has is one that stays zero in those cells.
    pub fn new(pieces: &[Piece], mut slots: Vec<Slot>) -> Self {
        slots.sort_by_key(|slot| (slot.variable.number(), slot.cells.start));
        let mut unpacking = Self { puts: Vec::new(), length: 0, cells: 0..0 };
        for Piece { variable, cells } in pieces {
            let before =
                |slot: &Slot| (slot.variable.number(), slot.cells.end) <= (*variable, cells.start);
            for slot in &slots[slots.partition_point(before)..] {
                let both =
                    overlap(&slot.cells, cells).filter(|_| slot.variable.number() == *variable);
                let Some(both) = both else { break };
                let from = unpacking.length + both.start - cells.start;
                let first = slot.first + both.start - slot.cells.start;
                match unpacking.puts.last_mut() {
                    Some((start, last)) if (*start + last.len(), last.end) == (from, first) => {
                        last.end += both.len();
                    }
                    _ => unpacking.puts.push((from, first..first + both.len())),
                }
            }
            unpacking.length += cells.len();
            unpacking.cells = hull(unpacking.cells, cells.clone());
        }
        unpacking
    }

    /// Tells whether the row got anything but zeros.
    fn unpack<T: Real>(&self, message: &[u8], row: &mut [T]) -> bool {
        let mut stirred = false;
        for (from, stored) in &self.puts {
            let values = &mut row[stored.clone()];
            let bytes = &message[from * size_of::<T>()..][..size_of_val(values)];
            cast_slice_mut(values).copy_from_slice(bytes);
            stirred = stirred || values.iter().any(|&value| value != T::zeroed());
        }
        stirred
    }
}

/// One row's part of a message.
#[derive(Debug, Clone, Copy)]
pub(super) struct Line {
    /// Where it begins in the engine's storage, and in the message.
    pub start: usize,
    pub offset: usize,
    /// The number of its [`Packing`] or [`Unpacking`].
    pub way: u32,
    /// Its row and its plane.
    pub row: [u32; 2],
}

/// Fills a message from lines that are in its order.
pub(super) fn pack<T: Real>(lines: &[Line], ways: &[Packing], storage: &[T], message: &mut [u8]) {
    let Some(first) = lines.first() else { return };
    let at = |line: &Line| (line.offset - first.offset) * size_of::<T>();
    if lines.len() > 1 && message.len() > GRAIN * size_of::<T>() {
        let (near, far) = lines.split_at(lines.len() / 2);
        let (head, tail) = message.split_at_mut(at(&far[0]));
        rayon::join(|| pack(near, ways, storage, head), || pack(far, ways, storage, tail));
        return;
    }
    for line in lines {
        ways[line.way as usize].pack(&storage[line.start..], &mut message[at(line)..]);
    }
}

/// Fills lines that are in the order of the storage, and gives those that got anything but zeros.
pub(super) fn unpack<T: Real>(
    lines: &[Line],
    ways: &[Unpacking],
    message: &[u8],
    mut storage: &mut [T],
) -> Vec<Line> {
    let batch = lines.len().div_ceil((message.len() / (GRAIN * size_of::<T>())).max(1));
    let (mut batches, mut rest, mut base) = (Vec::new(), lines, 0);
    while !rest.is_empty() {
        let (own, later) = rest.split_at(batch.min(rest.len()));
        let end = later.first().map_or(base + storage.len(), |line| line.start);
        let (values, beyond) = storage.split_at_mut(end - base);
        batches.push((own, values, base));
        (rest, storage, base) = (later, beyond, end);
    }
    let fill = |(lines, values, base): (&[Line], &mut [T], usize)| {
        let stirs = |line: &&Line| {
            let (from, row) = (line.offset * size_of::<T>(), &mut values[line.start - base..]);
            ways[line.way as usize].unpack(&message[from..], row)
        };
        lines.iter().filter(stirs).copied().collect::<Vec<_>>()
    };
    batches.into_par_iter().flat_map_iter(fill).collect()
}
