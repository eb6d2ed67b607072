//! Packing the bins of a [`Packing`] at given prices.

use std::ops::Range;

use super::items::Packing;
use super::knapsack::{Hint, Knapsack, Packed, Sack};
use crate::model::numeric::SafeSum;

/// Each bin's subproblem solution. Together they need not satisfy the rows.
#[derive(Clone, Debug, Default)]
pub struct BinSolutions {
    pub taken: Vec<bool>,
    pub count: Vec<i32>,
    /// Of the items taken, without the packing's offset.
    pub cost: f64,
    hints: Vec<Hint>,
    /// Scratch for the bin that is being packed: its items' profits, and what it held before.
    profits: Vec<f64>,
    before: Vec<bool>,
}

/// Shows each position at which two equally long packings differ. Few do, so it compares eight at a time.
#[inline(always)]
pub(super) fn for_each_difference(a: &[bool], b: &[bool], mut visit: impl FnMut(usize)) {
    let word = |flags: &[bool; 8]| u64::from_le_bytes(flags.map(u8::from));
    let (chunks, rest) = a.as_chunks();
    let (other_chunks, _) = b.as_chunks();
    for (number, (a, b)) in chunks.iter().zip(other_chunks).enumerate() {
        let mut bits = word(a) ^ word(b);
        while bits != 0 {
            visit(8 * number + bits.trailing_zeros() as usize / 8);
            bits &= bits - 1;
        }
    }
    for position in a.len() - rest.len()..a.len() {
        if a[position] != b[position] {
            visit(position);
        }
    }
}

impl BinSolutions {
    pub fn empty(packing: &Packing) -> Self {
        Self {
            taken: vec![false; packing.items()],
            count: vec![0; packing.rows.len()],
            hints: vec![Hint::default(); packing.bins.len()],
            ..Self::default()
        }
    }

    /// Packs one bin best, within `most_flips`. `worth(row, others)` is what taking an item earns when other bins hold `others` of
    /// its row, and `changed(item, now_taken)` hears of each difference.
    #[inline(always)]
    pub fn repack(
        &mut self,
        packing: &Packing,
        bin: usize,
        knapsack: &mut Knapsack,
        most_flips: usize,
        worth: impl Fn(usize, i32) -> f64,
        mut changed: impl FnMut(usize, bool),
    ) -> Packed {
        let items = packing.bins[bin].items.clone();
        let rows = &packing.row[items.clone()];
        let taken = &mut self.taken[items.clone()];
        let count = &self.count[..packing.rows.len()];
        self.profits.clear();
        self.profits.extend(rows.iter().zip(&packing.cost[items.clone()]).zip(&*taken).map(
            move |((&row, cost), &taken)| worth(row as usize, count[row as usize] - i32::from(taken)) - cost,
        ));
        self.before.clear();
        self.before.extend_from_slice(taken);
        let packed = knapsack.solve(
            Sack { most_flips, ..packing.sack(bin, &self.profits) },
            &mut self.hints[bin],
            taken,
        );
        if packed.changed {
            for_each_difference(taken, &self.before, |offset| {
                self.count[rows[offset] as usize] += if taken[offset] { 1 } else { -1 };
                self.cost += if taken[offset] { 1.0 } else { -1.0 } * packing.cost[items.start + offset];
                changed(items.start + offset, taken[offset]);
            });
        }
        packed
    }

    /// Packs all bins best at `prices`, and returns the proved value of the dual function.
    pub fn evaluate(&mut self, packing: &Packing, prices: &[f64], knapsack: &mut Knapsack) -> f64 {
        self.evaluate_with(packing, prices, knapsack, |_, _, _, _, _| {})
    }

    /// As [`evaluate`](Self::evaluate), and writes how much the value would rise if each item were forced
    /// out of its state. Flip costs past `limit` may be understated.
    pub fn evaluate_flips(
        &mut self,
        packing: &Packing,
        prices: &[f64],
        knapsack: &mut Knapsack,
        limit: f64,
        flips: &mut [f64],
    ) -> f64 {
        self.evaluate_with(packing, prices, knapsack, |knapsack, items, sack, packed, taken| {
            knapsack.exact_flip_costs(sack, packed, taken, limit, &mut flips[items]);
        })
    }

    fn evaluate_with(
        &mut self,
        packing: &Packing,
        prices: &[f64],
        knapsack: &mut Knapsack,
        mut after: impl FnMut(&mut Knapsack, Range<usize>, Sack<'_>, Packed, &[bool]),
    ) -> f64 {
        let mut value = SafeSum::default();
        value.add(packing.offset);
        for (row, &price) in packing.rows.iter().zip(prices) {
            value.add(price * f64::from(row.priced_end(price)));
        }
        for (number, bin) in packing.bins.iter().enumerate() {
            let packed =
                self.repack(packing, number, knapsack, usize::MAX, move |row, _| prices[row], |_, _| {});
            value.add(-packed.ceiling);
            after(
                knapsack,
                bin.items.clone(),
                packing.sack(number, &self.profits),
                packed,
                &self.taken[bin.items.clone()],
            );
        }
        value.at_least()
    }
}
