//! Time tiling: the order in which spans are advanced, and by which thread. No order changes a
//! result.
//!
//! One pass from top to bottom takes the grid through `depth` steps. Its wavefront is the level that
//! takes the first of them, and each later step follows one level behind. Along the levels it works in
//! skewed tiles, each step one unit behind the last, so that a tile stays in cache for all of
//! those steps (time skewing; Wonnacott 2000).
//!
//! Threads take turns at whole passes, and follow each other down the grid: a finished level is
//! handed to the next thread through a channel. Every thread meets every level, so the load is even
//! wherever the costly levels lie, and no level is ever shared.

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};

use super::level::LevelState;
use super::ranges::overlap;
use super::segment::{LevelStep, Segment};
use super::simd::Real;
use super::subnormal::flushed;

/// The shape of the time tiles, and the threads that share them.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct TimeTiling {
    pub threads: usize,
    /// Steps to a pass.
    pub depth: usize,
    /// Levels that a tile moves down before the next one along starts.
    pub height: usize,
    /// The span of a tile.
    pub width: usize,
}

#[inline(always)]
fn advance<T: Real>(levels: &mut [impl LevelState<T>], index: usize, at: &LevelStep<T>) {
    let [above, level, below] = &mut levels[index - 1..=index + 1] else { unreachable!() };
    level.step(at, above, below);
}

/// One step at a time over whole levels, on one thread: what time tiling is tested against.
pub(crate) fn reference<T: Real>(
    mut levels: Vec<impl LevelState<T>>,
    segment: &Segment<T>,
    steps: usize,
) {
    flushed(|| {
        for step in 0..steps {
            for index in 1..levels.len() - 1 {
                let span = levels[index].whole();
                advance(&mut levels, index, &LevelStep { segment, span, step, next: &[] });
            }
        }
    });
}

impl TimeTiling {
    /// Advances `levels` by `steps` on the current rayon pool, unless `cancel` is raised first.
    pub fn run<T: Real, L: LevelState<T>>(
        mut self,
        levels: Vec<L>,
        segment: &Segment<T>,
        steps: usize,
        cancel: &AtomicBool,
    ) {
        self.threads = self.threads.min(rayon::current_num_threads()).min(steps);
        let passes = steps.div_ceil(self.depth).next_multiple_of(self.threads).min(steps);
        let total = levels.len();
        let (mut senders, receivers): (Vec<_>, Vec<_>) =
            (0..self.threads).map(|_| channel::<Vec<L>>()).unzip();
        senders[0].send(levels).expect("its receiver is at hand");
        senders.rotate_left(1);
        // Each thread takes its own two ends, so that one that stops also stops the next.
        let links: Vec<_> = receivers.into_iter().zip(senders).map(Some).map(Mutex::new).collect();
        let work = |thread: usize| {
            // The pool may have more threads than the tiling uses.
            let Some(link) = links.get(thread) else { return };
            let ends = link.lock().ok().and_then(|mut link| link.take());
            let (input, output) = ends.expect("each thread has a link of its own");
            let worker = Worker { tiling: self, segment, total, input, output, cancel };
            let mut turns = (thread..passes).step_by(self.threads);
            let finished = flushed(|| {
                turns.try_for_each(|k| worker.pass(steps * k / passes..steps * (k + 1) / passes))
            });
            assert!(finished.is_some() || cancel.load(Ordering::Relaxed), "a pass lost its levels");
        };
        if self.threads == 1 {
            work(0);
        } else {
            rayon::broadcast(|context| work(context.index()));
        }
    }
}

/// One thread's place in the ring. Its methods give `None` once the run is cancelled.
struct Worker<'a, T, L> {
    tiling: TimeTiling,
    segment: &'a Segment<'a, T>,
    /// The levels of the grid, with its two walls.
    total: usize,
    input: Receiver<Vec<L>>,
    output: Sender<Vec<L>>,
    cancel: &'a AtomicBool,
}

impl<T: Real, L: LevelState<T>> Worker<'_, T, L> {
    /// Takes every level through `steps`, and hands each on when it is done with.
    fn pass(&self, steps: Range<usize>) -> Option<()> {
        let (total, depth, height) = (self.total, steps.len(), self.tiling.height);
        let mut waiting = Vec::new().into_iter();
        // The levels that this thread holds, and the number of the first.
        let (mut held, mut top) = (Vec::new(), 0);
        // The wavefront moves on past the bottom, until the last step has reached it too.
        let last = total - 2 + depth;
        for wavefront in (1..last).step_by(height) {
            let wavefronts = wavefront..(wavefront + height).min(last);
            while top + held.len() < (wavefronts.end + 1).min(total) {
                match waiting.next() {
                    Some(level) => held.push(level),
                    None => waiting = self.input.recv().ok()?.into_iter(),
                }
            }
            self.time_tiles(&mut held, top, &wavefronts, &steps)?;
            let done =
                if wavefronts.end == last { total } else { wavefronts.end.saturating_sub(depth) };
            if done > top {
                // After the last pass nobody is left to receive.
                let _ = self.output.send(held.drain(..done - top).collect());
                top = done;
            }
        }
        Some(())
    }

    /// Moves the wavefront over some levels, a tile at a time. `held` has the levels from `top` on.
    fn time_tiles(
        &self,
        held: &mut [L],
        top: usize,
        wavefronts: &Range<usize>,
        steps: &Range<usize>,
    ) -> Option<()> {
        let active = held.iter().map(L::active).filter(|active| !active.is_empty());
        let Some(start) = active.clone().map(|active| active.start).min() else { return Some(()) };
        let end = active.map(|active| active.end).fold(0, usize::max) + steps.len() - 1;
        let width = (end - start).div_ceil((end - start).div_ceil(self.tiling.width));
        for left in (start..end).step_by(width) {
            if self.cancel.load(Ordering::Relaxed) {
                return None;
            }
            for wavefront in wavefronts.clone() {
                // The level that the next wavefront will be the first to read.
                let (near, far) = held.split_at_mut((wavefront + 2).min(self.total) - top);
                let next = far.first().and_then(|level| {
                    Some(level.storage(overlap(&(left..left + width + 1), level.active())?))
                });
                let next = next.unwrap_or_default();
                let mut shares = next.chunks(next.len().div_ceil(steps.len()).max(1));
                for lag in wavefront.saturating_sub(self.total - 2)..steps.len().min(wavefront) {
                    let index = wavefront - lag - top;
                    let tile = left.saturating_sub(lag)..(left + width).saturating_sub(lag);
                    if let Some(span) = overlap(&tile, near[index].active()) {
                        let (step, next) = (steps.start + lag, shares.next().unwrap_or_default());

                        advance(
                            near,
                            index,
                            &LevelStep { segment: self.segment, span, step, next },
                        );
                    }
                }
            }
        }
        Some(())
    }
}
