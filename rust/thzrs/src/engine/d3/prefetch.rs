//! Fetching the rows that a time tile needs next, a little with each block that is stepped.
//!
//! A tile takes its first step on values from main memory, and the rest on values in cache. Left
//! to itself the processor would wait during the one, and leave the memory idle during the others.

use pulp::Simd;

use crate::engine::simd::{Block, Real, prefetch};

/// Where to fetch next. Nothing is ever read through the address.
#[derive(Clone, Copy)]
pub(super) struct Prefetch {
    address: *const u8,
    stride: usize,
}

impl Prefetch {
    /// Spreads some storage over a number of blocks that are stepped.
    pub fn new<T: Real>(storage: &[Block<T>], blocks: usize) -> Self {
        const CACHE_LINE: usize = 64;
        static NOTHING: u8 = 0;
        let stride = size_of_val(storage).div_ceil(blocks * lines::<T>()).min(CACHE_LINE);
        Self { address: if stride == 0 { &NOTHING } else { storage.as_ptr().cast() }, stride }
    }

    /// The part that goes with some blocks, which this one then leaves out.
    #[inline(always)]
    pub fn take<T: Real>(&mut self, blocks: usize) -> Self {
        let address = self.address.wrapping_add(blocks * lines::<T>() * self.stride);
        std::mem::replace(self, Self { address, ..*self })
    }

    /// Fetches the part that goes with one block.
    #[inline(always)]
    pub fn next<T: Real, S: Simd>(&mut self, simd: S) {
        for _ in 0..lines::<T>() {
            prefetch(simd, self.address);
            self.address = self.address.wrapping_add(self.stride);
        }
    }
}

/// The most cache lines that are fetched with one block.
#[inline(always)]
const fn lines<T: Real>() -> usize {
    size_of::<T>() / 2
}
