//! The exact 0-1 knapsack solver.
//!
//! At the *break ratio* r, the greedy packing takes the items whose profit per size exceeds r. Measured
//! against the LP bound, any other packing loses |profit − r·size| for each item it flips, plus r for each
//! unit of room it leaves. So the solver tries flips from the cheapest up, and is done when one more flip
//! would cost more than the best packing loses. Small whole sizes go through a table, all others through
//! lists of undominated states.

mod flips;
mod lanes;
mod lists;
mod nested;
mod ratio;
mod table;
#[cfg(all(test, not(target_arch = "wasm32")))]
mod tests;

use std::cell::RefCell;

use fearless_simd::{Level, dispatch, f64x8, prelude::*};

use self::lanes::{LANES, bits, lanes_of};
use super::tuning::TUNING;
use crate::model::numeric::{common_step, greater};

/// Improvements below this share of the LP bound are rounding noise, and are not chased.
const NOISE: f64 = 1e-13;
/// The most that one call keeps in a table or a trail of flips. Past it, the call settles for a weaker bound.
const MOST_BYTES: usize = 1 << 24;
/// The most cells or states that one search over flips visits.
const MOST_VISITS: usize = 1 << 25;

/// Maximise the profit of the items taken, within the capacity. No size or capacity is negative.
#[derive(Clone, Copy, Debug)]
pub struct Sack<'a> {
    pub profits: &'a [f64],
    pub sizes: &'a [f64],
    pub capacity: f64,
    /// Empty, or for each item the most that it and the earlier ones may add up to.
    pub rooms: &'a [f64],
    /// Whether all sizes and the capacity are whole numbers.
    pub whole: bool,
    /// How many flips to try once little is left to gain, for callers that want a good packing quickly.
    /// `usize::MAX` gives the best.
    pub most_flips: usize,
}

/// Divides sizes and capacity by the sizes' common step if they have one, and says whether they had.
/// Otherwise the capacity gains a hair, so that rounding cannot cut off a packing that fits exactly.
pub fn normalise(sizes: &mut [f64], capacity: &mut f64) -> bool {
    let Some(step) = common_step(sizes.iter().copied()) else {
        *capacity += 1e-12 * capacity.abs();
        return false;
    };
    for size in sizes.iter_mut() {
        *size = (*size / step).round();
    }
    let units = *capacity / step;
    *capacity = (units + (4.0 * f64::EPSILON * units.abs()).min(0.25)).floor();
    true
}

/// What one call leaves for the next on the same knapsack. It changes the speed, never the profit.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hint {
    ratio: f64,
    /// How costly the flips were that had to be tried.
    reach: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Packed {
    /// A profit that no packing exceeds. It is the returned packing's, up to rounding, unless the search
    /// was cut short.
    pub ceiling: f64,
    /// Whether the packing differs from the one passed in.
    pub changed: bool,
}

/// The greedy packing, from which flips are counted.
#[derive(Clone, Copy, Debug, Default)]
struct Greedy {
    ratio: f64,
    room: f64,
    lp_bound: f64,
}

/// Eight items, laid out for vector instructions. The last group is padded with items that nobody wants.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
struct Group {
    profit: [f64; LANES],
    size: [f64; LANES],
    ratio: [f64; LANES],
    /// What flipping each item loses.
    flip_cost: [f64; LANES],
}

/// The search's state, as the table and the lists share it.
#[derive(Clone, Copy, Debug)]
struct Search {
    /// The least loss of any packing seen.
    loss: f64,
    noise: f64,
    /// The cost of the cheapest flip that was not tried although it might pay.
    untried: f64,
}

/// Working memory for any number of knapsacks. Once it has grown to fit them, a call allocates nothing.
#[derive(Debug, Default)]
pub struct Knapsack {
    /// The vector instructions to use. By default they are detected at run time.
    level: Option<Level>,
    greedy: Greedy,
    groups: Vec<Group>,
    /// One bit per item.
    in_greedy: Vec<u8>,
    /// Flips waiting their turn: the top half of the cost's bits, then the scrambled item.
    queue: Vec<u64>,
    flipped: Vec<u32>,
    by_ratio: Vec<ratio::RatedItem>,
    table: table::Table,
    lists: lists::Lists,
    layers: flips::Layers,
    nested: nested::Tables,
    /// Effort spent so far, in units of about a nanosecond. It paces work without a clock.
    pub work: u64,
}

/// Tied flips are tried in scrambled order, which mixes additions with removals.
const SCRAMBLE: u32 = 0x9e37_79b1;

/// Lends this thread's solver. All blocks share it, so that its tables stay in the cache.
pub fn with_shared<R>(work: impl FnOnce(&mut Knapsack) -> R) -> R {
    thread_local! {
        static SHARED: RefCell<Knapsack> = RefCell::default();
    }
    SHARED.with_borrow_mut(work)
}

impl Knapsack {
    /// A solver that uses no vector instructions of its own, to compare with one that does.
    #[cfg(all(test, not(target_arch = "wasm32")))]
    pub fn scalar() -> Self {
        Self { level: Some(Level::fallback()), ..Self::default() }
    }

    /// Replaces `taken` by a best packing. If it already is one, it stays as it is.
    pub fn solve(&mut self, sack: Sack<'_>, hint: &mut Hint, taken: &mut [bool]) -> Packed {
        dispatch!(self.level.unwrap_or_else(crate::work::simd), simd => self.solve_with(simd, sack, hint, taken))
    }

    #[inline(always)]
    fn solve_with<S: Simd>(
        &mut self,
        simd: S,
        sack: Sack<'_>,
        hint: &mut Hint,
        taken: &mut [bool],
    ) -> Packed {
        if !sack.rooms.is_empty() {
            return self.solve_nested(simd, sack, taken);
        }
        self.work += 100 + 2 * taken.len() as u64;
        let (old_profit, largest) = self.load(simd, sack, taken);
        self.pack_greedily(simd, sack, &mut hint.ratio);
        let Greedy { ratio, room, lp_bound } = self.greedy;
        let noise = NOISE * lp_bound;
        let mut search =
            Search { loss: (ratio * room).min(lp_bound - old_profit), noise, untried: f64::INFINITY };

        self.flipped.clear();
        if search.loss > noise {
            let start = search;
            let solved_by_table = sack.whole
                && self.search_table(simd, sack, largest.min(sack.capacity), hint.reach, &mut search);
            if !solved_by_table {
                search = start;
                self.queue_flips(simd, 0.0, search.loss);
                self.queue.sort_unstable();
                self.search_lists(sack, &mut search);
            }
            hint.reach = 0.5 * hint.reach + search.loss.min(search.untried);
        }

        let changed = lp_bound - search.loss > old_profit + noise;
        if changed {
            for (taken, &greedy) in taken.chunks_mut(LANES).zip(&self.in_greedy) {
                for (lane, taken) in taken.iter_mut().enumerate() {
                    *taken = greedy >> lane & 1 == 1;
                }
            }
            for &item in &self.flipped {
                taken[item as usize] ^= true;
            }
        }
        Packed { ceiling: greater(old_profit, lp_bound - search.loss.min(search.untried)) + noise, changed }
    }

    /// For the knapsack that was just solved: what adding each item to the greedy packing loses, or 0 if it is there.
    pub fn copy_flip_costs(&self, sack: Sack<'_>, out: &mut Vec<f64>) {
        out.clear();
        out.extend(
            sack.profits
                .iter()
                .zip(sack.sizes)
                .map(|(profit, size)| greater(0.0, self.greedy.ratio * size - profit)),
        );
    }

    /// Queues the flips that cost at least `from` and less than `to`.
    #[inline(always)]
    fn queue_flips<S: Simd>(&mut self, simd: S, from: f64, to: f64) {
        self.queue.clear();
        for (number, group) in self.groups.iter().enumerate() {
            let costs = f64x8::load_array_ref(simd, &group.flip_cost);
            for lane in lanes_of(bits(costs.simd_ge(from) & costs.simd_lt(to))) {
                let item = ((LANES * number + lane) as u32).wrapping_mul(SCRAMBLE);
                self.queue.push((group.flip_cost[lane].to_bits() >> 32 << 32) | u64::from(item));
            }
        }
        self.work += 10 * self.queue.len() as u64;
    }

    /// Sorts the queue from `start` on, or of a long one just the cheapest flips. Returns where those end.
    fn sort_queue(&mut self, start: usize) -> usize {
        let rest = &mut self.queue[start..];
        let wanted = TUNING.usual_flips.max(3 * start);
        let part = if rest.len() > 2 * wanted {
            let (cheapest, _, _) = rest.select_nth_unstable(wanted);
            cheapest
        } else {
            rest
        };
        part.sort_unstable();
        start + part.len()
    }

    #[inline(always)]
    fn is_greedy(&self, item: usize) -> bool {
        self.in_greedy[item / LANES] >> (item % LANES) & 1 == 1
    }

    #[inline(always)]
    fn flip_cost(&self, item: usize) -> f64 {
        self.groups[item / LANES].flip_cost[item % LANES]
    }

    /// How flipping `item` changes the size taken.
    #[inline(always)]
    fn shift(&self, sack: Sack<'_>, item: usize) -> f64 {
        if self.is_greedy(item) { -sack.sizes[item] } else { sack.sizes[item] }
    }
}

/// The item of a queue entry, and a cost that neither it nor any later entry is below.
#[inline(always)]
fn unqueue(entry: u64) -> (usize, f64) {
    // By Euler's theorem, this power of an odd number is its inverse modulo 2³².
    let unscramble = const { SCRAMBLE.wrapping_pow(u32::MAX) };
    ((entry as u32).wrapping_mul(unscramble) as usize, f64::from_bits(entry >> 32 << 32))
}
