//! The search over flips for small whole sizes: a vectorised table over the change in size.

use std::cell::Cell;
use std::ops::Range;

use fearless_simd::{f64x8, prelude::*};

use super::lanes::{LANES, bits, lowered};
use super::{Knapsack, MOST_VISITS, Sack, Search, unqueue};
use crate::model::numeric::{greater, lesser};
use crate::structures::packing::tuning::TUNING;

/// How far the table reaches to either side of the greedy packing. Wider tables fall out of the cache, and
/// are so sparse that the lists are quicker.
const WIDEST: usize = 1 << 15;

/// One flip's pass over the table.
#[derive(Clone, Copy, Debug)]
struct Pass {
    item: u32,
    shift: isize,
    first_cell: usize,
    /// Where its part of the log starts, and its length in chunks.
    log_start: usize,
    chunks: usize,
}

/// The cells from `first` to `last`, both included.
#[derive(Clone, Copy, Debug, Default)]
struct Window {
    first: usize,
    last: usize,
}

/// Where one knapsack lies in the table.
#[derive(Clone, Copy)]
struct Frame {
    /// The cell of the greedy packing.
    origin: usize,
    /// How far the table reaches to either side of it.
    span: usize,
    /// The cell of a full knapsack.
    goal: usize,
}

#[derive(Debug, Default)]
pub(super) struct Table {
    /// The least loss with a given change in size used or left empty. All infinite between calls.
    cells: Vec<f64>,
    /// One bit per cell and pass: whether the flip improved the cell.
    log: Vec<u8>,
    logged: usize,
    passes: Vec<Pass>,
    /// The cells from which a better packing may still be reached.
    live: Window,
    /// The cells written in this call.
    touched: Range<usize>,
}

type Chunk = [Cell<f64>; LANES];

/// Lowers `target` to `source` plus `cost`, and returns a bit for each cell that fell.
#[inline(always)]
fn lower<S: Simd>(simd: S, source: &Chunk, target: &Chunk, cost: f64) -> u8 {
    let old = f64x8::load_array(simd, target.each_ref().map(Cell::get));
    let offer = f64x8::load_array(simd, source.each_ref().map(Cell::get)) + cost;
    let fell = offer.simd_lt(old);
    for (cell, &value) in target.iter().zip(lowered(old, offer, fell).as_slice()) {
        cell.set(value);
    }
    bits(fell)
}

impl Table {
    /// Lowers each cell from `first` to `last` to the cell `shift` before it plus `cost`.
    #[inline(always)]
    fn pass<S: Simd>(
        &mut self,
        simd: S,
        item: usize,
        shift: isize,
        cost: f64,
        Window { first, last }: Window,
    ) -> usize {
        let chunks = (last - first) / LANES + 1;
        let start = self.logged;
        self.logged += chunks;
        // Clearing a few bytes is a call out of WebAssembly, so the log only grows.
        if self.log.len() < self.logged {
            self.log.resize(2 * self.logged, 0);
        }
        // The two ranges overlap. As cells they can still be walked together, with no checks of bounds.
        let cells = Cell::from_mut(&mut self.cells[..]).as_slice_of_cells();
        let from = |first: usize| {
            let (whole, _) = cells[first..].as_chunks::<LANES>();
            &whole[..chunks]
        };
        let all = from(first.wrapping_add_signed(-shift))
            .iter()
            .zip(from(first))
            .zip(&mut self.log[start..][..chunks]);
        // Running against the shift reads every cell before it is overwritten.
        if shift > 0 {
            for ((source, target), log) in all.rev() {
                *log = lower(simd, source, target, cost);
            }
        } else {
            for ((source, target), log) in all {
                *log = lower(simd, source, target, cost);
            }
        }
        self.passes.push(Pass { item: item as u32, shift, first_cell: first, log_start: start, chunks });
        self.live = Window { first: self.live.first.min(first), last: self.live.last.max(last) };
        self.touched = self.touched.start.min(first)..self.touched.end.max(first + chunks * LANES);
        chunks
    }

    /// Drops cells that lose `limit` or more from both ends of the live range.
    #[inline(always)]
    fn trim<S: Simd>(&mut self, simd: S, limit: f64) {
        let Window { mut first, mut last } = self.live;
        while first + LANES <= last
            && f64x8::from_slice(simd, &self.cells[first..][..LANES]).simd_ge(limit).all_true()
        {
            first += LANES;
        }
        while first + LANES <= last
            && f64x8::from_slice(simd, &self.cells[last + 1 - LANES..][..LANES]).simd_ge(limit).all_true()
        {
            last -= LANES;
        }
        self.live = Window { first, last };
    }

    /// Lists the flips that led to `cell`.
    fn retrace(&self, mut cell: usize, flipped: &mut Vec<u32>) {
        for pass in self.passes.iter().rev() {
            let offset = cell.wrapping_sub(pass.first_cell);
            if offset / LANES < pass.chunks
                && self.log[pass.log_start + offset / LANES] >> (offset % LANES) & 1 == 1
            {
                flipped.push(pass.item);
                cell = cell.wrapping_add_signed(-pass.shift);
            }
        }
    }
}

impl Knapsack {
    /// Lowers `search.loss` to the least there is, and lists the flips if that is a gain.
    /// Returns false if the table is too small for this knapsack.
    #[inline(always)]
    pub(super) fn search_table<S: Simd>(
        &mut self,
        simd: S,
        sack: Sack<'_>,
        largest: f64,
        reach: f64,
        search: &mut Search,
    ) -> bool {
        if 4.0 * largest > WIDEST as f64 {
            return false;
        }
        let span = (sack.capacity as usize).min(WIDEST);
        let origin = span + 2 * LANES;
        if self.table.cells.len() < 2 * origin {
            self.table.cells.resize(2 * origin, f64::INFINITY);
        }
        let ratio = self.greedy.ratio;
        let goal = origin + self.greedy.room as usize;
        let empty = ((search.loss / ratio) as usize + 1).min(self.greedy.room as usize);
        if goal > origin + span {
            return false;
        }
        for (units, cell) in self.table.cells[origin..=origin + empty].iter_mut().enumerate() {
            *cell = ratio * f64::from(units as i32);
        }
        self.table.live = Window { first: origin, last: origin + empty };
        self.table.touched = origin..origin + empty + 1;
        self.table.logged = 0;
        self.table.passes.clear();

        let start_loss = search.loss;
        let complete = self.run_passes(simd, sack, Frame { origin, span, goal }, largest, reach, search);
        if complete && search.loss < start_loss {
            self.table.retrace(goal, &mut self.flipped);
        }
        self.table.cells[self.table.touched.clone()].fill(f64::INFINITY);
        complete
    }

    /// Tries flips from the cheapest up, until no more can pay. Returns false if the table proves too small.
    #[inline(always)]
    fn run_passes<S: Simd>(
        &mut self,
        simd: S,
        sack: Sack<'_>,
        Frame { origin, span, goal }: Frame,
        largest: f64,
        reach: f64,
        search: &mut Search,
    ) -> bool {
        // Flips are queued in widening bands, since sorting all of them would cost more than the search.
        let mut from = 0.0;
        let mut to = greater(reach, search.loss / 64.0);
        while from < search.loss - search.noise {
            self.queue_flips(simd, from, lesser(to, search.loss));
            let mut sorted = 0;
            for position in 0..self.queue.len() {
                if position == sorted {
                    sorted = self.sort_queue(position);
                }
                let (item, least_cost) = unqueue(self.queue[position]);
                if least_cost >= search.loss - search.noise {
                    return true;
                }
                if self.table.passes.len() >= sack.most_flips
                    && search.loss < TUNING.negligible_gain * self.greedy.lp_bound
                {
                    search.untried = least_cost;
                    return true;
                }
                if sack.sizes[item] == 0.0 || sack.sizes[item] > sack.capacity {
                    continue;
                }
                self.table.trim(simd, search.loss - least_cost);
                // Only so many more flips can pay, and each moves at most the largest size.
                let flips_left = (lesser(search.loss / least_cost, WIDEST as f64) as isize - 1).max(0);
                let radius = flips_left * largest as isize;
                let shift = self.shift(sack, item) as isize;
                let mut first = (self.table.live.first as isize + shift).max(goal as isize - radius);
                let mut last = (self.table.live.last as isize + shift).min(goal as isize + radius);
                let lowest = (origin - span) as isize;
                let highest = (origin + span) as isize;
                if first < lowest || last > highest {
                    // No packing differs from the greedy one by more than the capacity.
                    if (span as f64) < sack.capacity {
                        return false;
                    }
                    first = first.max(lowest);
                    last = last.min(highest);
                }
                if first <= last {
                    let window = Window { first: first as usize, last: last as usize };
                    let chunks = self.table.pass(simd, item, shift, self.flip_cost(item), window);
                    self.work += 25 + chunks as u64;
                    search.loss = lesser(search.loss, self.table.cells[goal]);
                }
                if LANES * self.table.logged > MOST_VISITS {
                    return false;
                }
            }
            from = to;
            to *= 3.0;
        }
        true
    }
}
