//! What forcing an item in or out must cost: the ground for fixing, exact or heuristic.

use super::Filling;
use super::knapsack::Knapsack;
use super::packing::{Fix, Packing};

/// For each item, how far above `bound` every solution lies that has the item in, and that has it out.
#[derive(Clone, Debug)]
pub struct Losses {
    pub bound: f64,
    pub if_in: Vec<f64>,
    if_out: Vec<f64>,
}

impl Losses {
    /// Losses past `limit` may be understated. `filling` is left as the best one at `prices`.
    pub fn new(
        packing: &Packing,
        prices: &[f64],
        filling: &mut Filling,
        knapsack: &mut Knapsack,
        limit: f64,
    ) -> Self {
        let mut if_in = vec![0.0; packing.items()];
        let bound = filling.evaluate_flips(packing, prices, knapsack, limit, &mut if_in);
        let mut if_out = vec![0.0; packing.items()];
        let mut all_out = vec![0.0; packing.rows.len()];
        for item in (0..packing.items()).filter(|&item| filling.taken[item]) {
            if_out[item] = std::mem::take(&mut if_in[item]);
            all_out[packing.row[item] as usize] += if_out[item];
        }
        // An item that fills its row drives the row's other items out of their bins.
        for (item, &row) in packing.row.iter().enumerate() {
            if packing.rows[row as usize].limit == 1 {
                if_in[item] += (all_out[row as usize] - if_out[item]).max(0.0);
            }
        }
        Self { bound, if_in, if_out }
    }

    /// Fixes each item whose other state loses more than `allowance`. Nothing if both states of an item do.
    pub fn fixes(&self, allowance: f64) -> Option<Vec<Fix>> {
        let fix = |(&if_in, &if_out): (&f64, &f64)| match (if_in > allowance, if_out > allowance) {
            (false, false) => Some(Fix::Free),
            (true, false) => Some(Fix::Out),
            (false, true) => Some(Fix::In),
            (true, true) => None,
        };
        self.if_in.iter().zip(&self.if_out).map(fix).collect()
    }
}
