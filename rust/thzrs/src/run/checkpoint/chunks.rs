//! The bytes of version 2.
//!
//! After [`MAGIC`] and the version come chunks, the last of which is named "end" and holds the
//! number of those before it. Everything is little-endian. A chunk is:
//!
//! | Bytes | What |
//! |---|---|
//! | 1, 1, 1 | The length of the name, the number of axes, and the bytes to a value: 4 or 8 |
//! | 4 | The number of values |
//! | | The array's name, in UTF-8 |
//! | 8 for each axis | The index of the first value. The others follow it along the last axis |
//! | | The values, as IEEE 754 numbers |
//! | 4 | The CRC-32 of all of the above |

use std::io::{self, Read, Write};

use crate::engine::Real;
use crate::error::{Error, Result};

pub(super) const MAGIC: &[u8; 8] = b"THZRSRUN";
pub(super) const VERSION: u64 = 2;
const END: &str = "end";
/// Values to a chunk at most, so that neither side ever holds much of the state twice.
const MOST_VALUES: usize = 1 << 16;

/// Consecutive values of a named array.
pub(super) struct Chunk {
    pub name: String,
    pub start: Vec<usize>,
    pub values: Vec<f64>,
}

pub(super) fn refuse<T>(cause: &str) -> Result<T> {
    Err(Error::Checkpoint(cause.into()))
}

pub(super) fn damaged<T>() -> Result<T> {
    refuse("it is damaged")
}

pub(super) fn foreign<T>() -> Result<T> {
    refuse("it is from another simulation, grid or precision")
}

pub(super) fn fill(input: &mut impl Read, bytes: &mut [u8]) -> Result<()> {
    input.read_exact(bytes).or_else(|error| match error.kind() {
        io::ErrorKind::UnexpectedEof => refuse("it is cut short"),
        _ => refuse(&error.to_string()),
    })
}

/// Little-endian numbers of 4 or 8 bytes each.
pub(super) fn decode(bytes: &[u8], width: usize) -> Vec<f64> {
    if width == 4 {
        bytes.as_chunks().0.iter().map(|&value| f32::from_le_bytes(value).into()).collect()
    } else {
        bytes.as_chunks().0.iter().map(|&value| f64::from_le_bytes(value)).collect()
    }
}

pub(super) struct ChunkWriter<W> {
    pub out: W,
    bytes: Vec<u8>,
    pub written: u64,
}

impl<W: Write> ChunkWriter<W> {
    pub fn new(mut out: W) -> io::Result<Self> {
        out.write_all(&[*MAGIC, VERSION.to_le_bytes()].concat())?;
        Ok(Self::continuing(out))
    }

    /// For chunks that will be put among another writer's.
    pub fn continuing(out: W) -> Self {
        Self { out, bytes: Vec::new(), written: 0 }
    }

    /// Writes values from the index `start` on, in as many chunks as it takes.
    pub fn put<T: Real>(&mut self, name: &str, start: &[usize], values: &[T]) -> io::Result<()> {
        let (last, leading) = start.split_last().expect("an array has an axis");
        let short = |length: usize| u8::try_from(length).expect("names are short, and axes few");
        for (k, values) in values.chunks(MOST_VALUES).enumerate() {
            let bytes = &mut self.bytes;
            bytes.clear();
            bytes.extend([name.len(), start.len(), size_of::<T>()].map(short));
            bytes.extend((values.len() as u32).to_le_bytes());
            bytes.extend(name.as_bytes());
            for &index in leading.iter().chain([&(last + k * MOST_VALUES)]) {
                bytes.extend((index as u64).to_le_bytes());
            }
            let values = values.iter().map(|&value| Into::<f64>::into(value));
            if size_of::<T>() == 4 {
                bytes.extend(values.flat_map(|value| (value as f32).to_le_bytes()));
            } else {
                bytes.extend(values.flat_map(f64::to_le_bytes));
            }
            bytes.extend(crc32fast::hash(bytes).to_le_bytes());
            self.out.write_all(bytes)?;
            self.written += 1;
        }
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.put(END, &[0], &[self.written as f64])
    }
}

/// Reads the chunks that follow the version.
pub(super) struct ChunkReader<R> {
    input: R,
    read: u64,
}

impl<R: Read> ChunkReader<R> {
    pub fn new(input: R) -> Self {
        Self { input, read: 0 }
    }

    /// The next chunk, or `None` at the end.
    pub fn next(&mut self) -> Result<Option<Chunk>> {
        let mut head = [0; 7];
        fill(&mut self.input, &mut head)?;
        let [name, axes, width, count @ ..] = head;
        let [name, axes, width] = [name, axes, width].map(usize::from);
        let count = u32::from_le_bytes(count) as usize;
        if axes == 0 || ![4, 8].contains(&width) || count > MOST_VALUES {
            return damaged();
        }
        let mut bytes = head.to_vec();
        bytes.resize(head.len() + name + 8 * axes + width * count + 4, 0);
        fill(&mut self.input, &mut bytes[head.len()..])?;
        let (checked, checksum) = bytes.split_at(bytes.len() - 4);
        if crc32fast::hash(checked).to_le_bytes() != checksum {
            return damaged();
        }
        let (name, rest) = checked[head.len()..].split_at(name);
        let (start, values) = rest.split_at(8 * axes);
        let index = |&bytes: &[u8; 8]| u64::from_le_bytes(bytes).min(1 << 60) as usize;
        let chunk = Chunk {
            name: String::from_utf8_lossy(name).into(),
            start: start.as_chunks().0.iter().map(index).collect(),
            values: decode(values, width),
        };
        if chunk.name == END {
            return if chunk.values == [self.read as f64] { Ok(None) } else { damaged() };
        }
        self.read += 1;
        Ok(Some(chunk))
    }
}

impl Chunk {
    /// Adds its values to a list, whose chunks must come in order.
    pub fn append_to(self, list: &mut Vec<f64>) -> Result<()> {
        if self.start != [list.len()] {
            return damaged();
        }
        list.extend(self.values);
        Ok(())
    }
}
