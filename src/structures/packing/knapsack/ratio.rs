//! The break ratio and the greedy packing.

use fearless_simd::{f64x8, mask64x8, prelude::*};

use super::lanes::{LANES, bits, lanes_of, least, most, only};
use super::{Greedy, Group, Knapsack, Sack};

/// An item's profit per size, and its size.
#[derive(Clone, Copy, Debug)]
pub(super) struct RatedItem {
    ratio: f64,
    size: f64,
}

/// The ratios from `low` to `high` hold the break ratio.
struct Bracket {
    low: f64,
    high: f64,
    /// What the items above `high` leave of the capacity.
    room: f64,
}

/// The values that follow the last whole group, as a group.
#[inline(always)]
fn padded<T: Copy>(values: &[T], padding: T) -> [T; LANES] {
    let mut group = [padding; LANES];
    let (_, rest) = values.as_chunks::<LANES>();
    for (lane, &value) in group.iter_mut().zip(rest) {
        *lane = value;
    }
    group
}

/// Gathers eight flags into the bits of a byte with one multiplication.
#[inline(always)]
fn to_bits(flags: [bool; LANES]) -> u64 {
    u64::from_le_bytes(flags.map(u8::from)).wrapping_mul(0x0102_0408_1020_4080) >> 56
}

impl Group {
    /// Takes eight items, and adds them to the profit and the size that are taken, and to the largest size.
    #[inline(always)]
    fn fill<S: Simd>(
        &mut self,
        simd: S,
        profit: [f64; LANES],
        size: [f64; LANES],
        taken: [bool; LANES],
        [old_profit, old_size, largest]: &mut [f64x8<S>; 3],
    ) {
        let profit = f64x8::load_array(simd, profit);
        let size = f64x8::load_array(simd, size).abs();
        let inside = mask64x8::from_bitmask(simd, to_bits(taken));
        profit.store_array(&mut self.profit);
        size.store_array(&mut self.size);
        // A profitable item of size zero gets an infinite ratio.
        only(profit.simd_gt(0.0), profit / size).store_array(&mut self.ratio);
        *old_profit += only(inside, profit);
        *old_size += only(inside, size);
        *largest = most(*largest, size);
    }
}

impl Knapsack {
    /// Copies the items into groups. Returns the profit of `taken`, if it fits, and the largest size.
    #[inline(always)]
    pub(super) fn load<S: Simd>(&mut self, simd: S, sack: Sack<'_>, taken: &[bool]) -> (f64, f64) {
        self.groups.resize(taken.len().div_ceil(LANES), Group::default());
        let mut sums = [f64x8::splat(simd, 0.0); 3];
        let (profits, _) = sack.profits.as_chunks();
        let (sizes, _) = sack.sizes.as_chunks();
        let (flags, _) = taken.as_chunks();
        let whole = profits.iter().zip(sizes).zip(flags);
        for (group, ((&profit, &size), &taken)) in self.groups.iter_mut().zip(whole) {
            group.fill(simd, profit, size, taken, &mut sums);
        }
        if let Some(last) = self.groups.get_mut(taken.len() / LANES) {
            let profit = padded(sack.profits, -f64::MAX);
            let size = padded(sack.sizes, 0.0);
            last.fill(simd, profit, size, padded(taken, false), &mut sums);
        }
        let [old_profit, old_size, largest] = sums;
        let fits = old_size.reduce_sum() <= sack.capacity;
        (if fits { old_profit.reduce_sum() } else { f64::NEG_INFINITY }, largest.reduce_max())
    }

    /// Moves `ratio` to the break ratio, and sets the greedy packing and the cost of each flip.
    #[inline(always)]
    pub(super) fn pack_greedily<S: Simd>(&mut self, simd: S, sack: Sack<'_>, ratio: &mut f64) {
        *ratio = match self.walk_to_break(simd, sack, *ratio) {
            Ok(found) => found,
            Err(reached) => {
                let bracket = self.bracket(simd, sack, reached, (reached - *ratio).abs());
                self.select_break(simd, bracket)
            }
        };
        let ratio = *ratio;
        let zero = f64x8::splat(simd, 0.0);
        let mut total_profit = zero;
        let mut total_size = zero;
        let mut ties = 0;
        self.in_greedy.resize(self.groups.len(), 0);
        for (group, taken) in self.groups.iter_mut().zip(&mut self.in_greedy) {
            let profit = f64x8::load_array_ref(simd, &group.profit);
            let size = f64x8::load_array_ref(simd, &group.size);
            let ratios = f64x8::load_array_ref(simd, &group.ratio);
            let inside = ratios.simd_gt(ratio);
            *taken = bits(inside);
            ties += bits(ratios.simd_eq(ratio)).count_ones();
            total_profit += only(inside, profit);
            total_size += only(inside, size);
            (profit - size * ratio).abs().store_array(&mut group.flip_cost);
        }
        let mut profit = total_profit.reduce_sum();
        let mut room = sack.capacity - total_size.reduce_sum();
        if ratio > 0.0 && ties > 1 {
            for (group, taken) in self.groups.iter().zip(&mut self.in_greedy) {
                for lane in 0..LANES {
                    if group.ratio[lane] == ratio && group.size[lane] <= room {
                        *taken |= 1 << lane;
                        profit += group.profit[lane];
                        room -= group.size[lane];
                    }
                }
            }
        }
        let room = room.max(0.0);
        self.greedy = Greedy { ratio, room, lp_bound: profit + ratio * room };
    }

    /// The size of the items whose ratio is above `trial`, and the least such ratio.
    #[inline(always)]
    fn look_up<S: Simd>(&mut self, simd: S, trial: f64) -> (f64, f64) {
        self.work += 10 + self.groups.len() as u64;
        let zero = f64x8::splat(simd, 0.0);
        let infinity = f64x8::splat(simd, f64::INFINITY);
        let mut size = zero;
        let mut next = infinity;
        for group in &self.groups {
            let ratio = f64x8::load_array_ref(simd, &group.ratio);
            let above = ratio.simd_gt(trial);
            size += only(above, f64x8::load_array_ref(simd, &group.size));
            next = least(next, above.select(ratio, infinity));
        }
        (size.reduce_sum(), next.reduce_min())
    }

    /// The size of the items whose ratio is not below `trial`, and the greatest ratio that is.
    #[inline(always)]
    fn look_down<S: Simd>(&mut self, simd: S, trial: f64) -> (f64, f64) {
        self.work += 10 + self.groups.len() as u64;
        let zero = f64x8::splat(simd, 0.0);
        let mut size = zero;
        let mut next = zero;
        for group in &self.groups {
            let ratio = f64x8::load_array_ref(simd, &group.ratio);
            let below = ratio.simd_lt(trial);
            size += only(!below, f64x8::load_array_ref(simd, &group.size));
            next = most(next, only(below, ratio));
        }
        (size.reduce_sum(), next.reduce_max())
    }

    /// Goes from item to item, since prices move little between calls. The error is where it gave up.
    ///
    /// A step looks at [`LANES`] items at once, so that many steps cost as much as a selection, which takes them singly.
    #[inline(always)]
    fn walk_to_break<S: Simd>(&mut self, simd: S, sack: Sack<'_>, mut trial: f64) -> Result<f64, f64> {
        for step in 0..=LANES {
            match self.look_up(simd, trial) {
                (size, _) if size <= sack.capacity && step > 0 => return Ok(trial),
                (size, _) if size <= sack.capacity => break,
                _ if step == LANES => return Err(trial),
                (_, next) => trial = next,
            }
        }
        for _ in 0..LANES {
            match self.look_down(simd, trial) {
                (size, next) if trial > 0.0 && size <= sack.capacity => trial = next,
                _ => return Ok(trial),
            }
        }
        Err(trial)
    }

    /// A range of ratios around `near` that holds the break, and the room that the items above it leave.
    #[inline(always)]
    fn bracket<S: Simd>(&mut self, simd: S, sack: Sack<'_>, near: f64, walked: f64) -> Bracket {
        for times in [3.0, 20.0, 200.0] {
            let low = (near - times * walked).max(0.0);
            let high = near + times * walked;
            let (size_above, _) = self.look_up(simd, high);
            let room = sack.capacity - size_above;
            let break_is_below_high = high.is_finite() && room >= 0.0;
            if !break_is_below_high {
                continue;
            }
            if low == 0.0 {
                return Bracket { low, high, room };
            }
            let (size_from_low, _) = self.look_down(simd, low);
            if size_from_low > sack.capacity {
                return Bracket { low, high, room };
            }
        }
        Bracket { low: 0.0, high: f64::INFINITY, room: sack.capacity }
    }

    /// Finds the break ratio by repeated median selection, in linear time.
    #[inline(always)]
    fn select_break<S: Simd>(&mut self, simd: S, bracket: Bracket) -> f64 {
        let Bracket { low, high, mut room } = bracket;
        self.by_ratio.clear();
        for group in &self.groups {
            let ratios = f64x8::load_array_ref(simd, &group.ratio);
            let within = ratios.simd_gt(0.0) & ratios.simd_ge(low) & ratios.simd_le(high);
            let items = lanes_of(bits(within))
                .map(|lane| RatedItem { ratio: group.ratio[lane], size: group.size[lane] });
            self.by_ratio.extend(items.filter(|item| item.size > 0.0));
        }
        self.work += 10 * self.by_ratio.len() as u64;
        let mut open = &mut self.by_ratio[..];
        let mut ratio = low;
        while !open.is_empty() {
            let (better, middle, worse) =
                open.select_nth_unstable_by(open.len() / 2, |a, b| b.ratio.total_cmp(&a.ratio));
            let size = middle.size + better.iter().map(|item| item.size).sum::<f64>();
            if size <= room {
                room -= size;
                open = worse;
            } else {
                ratio = middle.ratio;
                open = better;
            }
        }
        ratio
    }
}
