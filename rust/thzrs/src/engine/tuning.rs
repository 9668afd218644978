//! Sizing the schedule from the grid and the cache.

use super::simd::{BLOCK, Isa};
use super::time_tiling::TimeTiling;

/// Every choice that affects speed and no result.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Tuning {
    pub isa: Isa,
    /// `None` is the reference: the plain schedule, and the general update for every block.
    pub tiling: Option<TimeTiling>,
    /// The most steps that the sources are tabulated ahead.
    pub segment: usize,
    /// Whether blocks that the wave has not reached are skipped.
    pub skip: bool,
}

/// Below this many cells to a thread, handing rows over costs more than it saves.
const CELLS_PER_THREAD: usize = 20_000;

/// The size of a cache level, where the system tells it.
fn cache_bytes(level: usize) -> Option<usize> {
    let path = format!("/sys/devices/system/cpu/cpu0/cache/index{level}/size");
    let kilobytes: usize =
        std::fs::read_to_string(path).ok()?.trim().strip_suffix('K')?.parse().ok()?;
    kilobytes.checked_mul(1024)
}

/// The bytes that one thread's tile may span. Short spans cost more than a trip to the shared
/// cache does, so only a large private cache is worth staying within.
fn tile_bytes(threads: usize) -> usize {
    const MB: usize = 1 << 20;
    match (cache_bytes(2), cache_bytes(3)) {
        (Some(private), _) if private >= MB => private * 3 / 4,
        (_, Some(shared)) => (shared / (2 * threads)).clamp(MB / 2, 8 * MB),
        _ => 2 * MB,
    }
}

impl Tuning {
    /// For a grid of `rows` by `blocks`, whose costliest rows hold `cell_bytes` for each cell.
    pub fn choose(rows: usize, blocks: usize, cell_bytes: usize, threads: usize) -> Self {
        let threads = threads.min(rows * blocks * BLOCK / CELLS_PER_THREAD).min(rows / 32).max(1);
        let segment = if threads <= 8 { 128 } else { 256 };
        // The threads follow each other a pass's depth and a tile's height apart.
        let spacing = if threads == 1 { usize::MAX } else { rows / (4 * threads) };
        let depth = (spacing / 2).clamp(4, 16).min(segment / threads).max(1);
        let room = if rows == 1 { 24 * 1024 } else { tile_bytes(threads) / (depth + 2) };
        let width = (room / (cell_bytes * BLOCK)).max(64);
        // Where a tile is a whole row, its height only makes the next thread wait.
        let height = (spacing / if blocks <= width { 8 } else { 2 }).clamp(4, 32);
        let tiling = TimeTiling { threads, depth, height, width };
        Self { isa: Isa::best(), tiling: Some(tiling), segment, skip: true }
    }

    /// For a 3-D grid of so many planes of constant y, whose costliest rows hold `row_bytes` each.
    pub fn choose_3d(planes: usize, row_bytes: usize, threads: usize) -> Self {
        let threads = threads.min(planes / 12).max(1);
        let spacing = if threads == 1 { usize::MAX } else { planes / (2 * threads) };
        let (depth, height) = ((spacing / 3).clamp(2, 8), (spacing / 3).clamp(2, 16));
        // Each step of a tile has `width` rows under way, and all should fit the private cache.
        let width = (cache_bytes(2).unwrap_or(1 << 20) / (depth * row_bytes)).clamp(4, 64);
        let tiling = TimeTiling { threads, depth, height, width };
        let segment = (4 * threads * depth).next_power_of_two().clamp(64, 256);
        Self { isa: Isa::best(), tiling: Some(tiling), segment, skip: true }
    }
}
