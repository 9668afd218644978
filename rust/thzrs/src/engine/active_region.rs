//! The active region: the spans that can change during a segment. The rest is zero and stays so,
//! and is skipped.

use std::ops::Range;

use super::level::LevelState;
use super::ranges::hull;
use super::simd::Real;
use super::source_table::SourceTable;

/// The part of a level's active span from the first unit to the last that is not zero.
pub(crate) fn nonzero_span<T: Real>(level: &impl LevelState<T>) -> Range<usize> {
    let moves = |unit: &usize| !level.is_at_rest(*unit);
    let first = level.active().clone().find(moves);
    first.map_or(0..0, |first| first..level.active().clone().rfind(moves).unwrap_or(first) + 1)
}

/// Widens each level's active span to all that `steps` steps can reach. A step reaches one cell
/// along the span or one level further, and in some grids both at once.
pub(crate) fn widen<T: Real, L: LevelState<T>>(
    levels: &mut [L],
    tables: &[SourceTable<T>],
    steps: usize,
) {
    if levels.iter().all(|level| *level.active() == level.whole()) {
        return;
    }
    // The cells from which a wave can spread: those that are not zero, or will be driven.
    let seed = |level: &L| {
        let span = nonzero_span(level);
        hull(span.start * L::CELLS..span.end * L::CELLS, level.driven(tables))
    };
    let seeds: Vec<_> = levels.iter().map(seed).collect();
    let radius = steps + 2;
    let diagonal = levels.iter().any(L::reaches_diagonally);
    for (index, level) in levels.iter_mut().enumerate() {
        let (whole, mut active) = (level.whole(), level.active().clone());
        let near =
            seeds.iter().enumerate().take(index + radius + 1).skip(index.saturating_sub(radius));
        for (other, seed) in near {
            if active == whole {
                break;
            }
            let sideways = radius - if diagonal { 0 } else { index.abs_diff(other) };
            if !seed.is_empty() {
                let start = seed.start.saturating_sub(sideways) / L::CELLS;
                let end = (seed.end + sideways).div_ceil(L::CELLS).min(whole.end);
                active = hull(active, start..end);
            }
        }
        level.set_active(active);
    }
}
