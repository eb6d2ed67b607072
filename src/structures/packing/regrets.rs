//! How promising each item of a packing is at the best prices. The penalty heuristic works on the promising ones.

use super::items::Packing;
use super::tuning::TUNING;
use crate::engine::Penalties;
use crate::engine::core::Fix;

/// The sizes of a packing's regrets. A restriction inherits them: what it has left may be nothing but ties.
#[derive(Clone, Copy, Debug)]
pub struct Scale {
    median: f64,
    /// What it typically costs to give a row its second choice.
    pub unit: f64,
    pub coarse: bool,
}

pub struct Regrets {
    /// How much worse each item is than the best of its row.
    of_items: Vec<f64>,
    /// The smallest regrets that are no ties, sorted.
    ranked: Vec<f64>,
    rows: usize,
    pub scale: Scale,
}

/// Each item's penalty less the least one of its row.
fn regrets_within_rows(packing: &Packing, penalties: &[f64]) -> Vec<f64> {
    let mut least = vec![f64::INFINITY; packing.rows.len()];
    for (&row, &penalty) in packing.row.iter().zip(penalties) {
        least[row as usize] = least[row as usize].min(penalty);
    }
    packing.row.iter().zip(penalties).map(|(&row, penalty)| penalty - least[row as usize]).collect()
}

impl Regrets {
    pub fn new(packing: &Packing, prices: &[f64], penalties: &Penalties, inherited: Option<Scale>) -> Self {
        let rows = packing.rows.len();
        let of_items = regrets_within_rows(packing, &penalties.if_in);

        let largest = prices.iter().chain(&packing.cost).fold(0.0f64, |most, value| most.max(value.abs()));
        let mut ranked: Vec<f64> = of_items
            .iter()
            .copied()
            .filter(|&regret| regret > 1e-9 * largest && regret.is_finite())
            .collect();
        let middle = ranked.len() / 2;
        let median = (middle > 0).then(|| {
            let (_, &mut median, _) = ranked.select_nth_unstable_by(middle, f64::total_cmp);
            median
        });
        let fallback = if largest > 0.0 { largest } else { 1.0 };
        let median = inherited.map(|scale| scale.median).or(median).unwrap_or(fallback);
        ranked.retain(|&regret| regret > TUNING.tie * median);
        let needed = (TUNING.core_width * rows as f64) as usize + 1;
        if needed < ranked.len() {
            ranked.select_nth_unstable_by(needed, f64::total_cmp);
            ranked.truncate(needed);
        }
        ranked.sort_unstable_by(f64::total_cmp);
        let unit = ranked.get(rows).or(ranked.last()).map_or(median, |regret| regret.min(median));
        Self {
            of_items,
            ranked,
            rows,
            scale: inherited.unwrap_or(Scale { median, unit, coarse: packing.is_coarse() }),
        }
    }

    /// The regret within which rows have, on average, `width` items besides their best and its ties.
    pub fn threshold(&self, width: f64) -> f64 {
        self.ranked
            .get((width * self.rows as f64) as usize)
            .or(self.ranked.last())
            .copied()
            .unwrap_or(self.scale.median)
    }

    pub fn exact_limit(&self) -> f64 {
        self.threshold(TUNING.core_width)
    }

    /// The packing without the items whose regret passes `threshold`, or with more if it plainly needs them.
    pub fn narrow(&self, packing: &Packing, threshold: f64) -> Option<Packing> {
        [1.0, 2.0, 4.0, 16.0].into_iter().find_map(|times| {
            let limit = times * threshold.max(2.0 * TUNING.tie * self.scale.median);
            let fix = |&regret: &f64| if regret > limit { Fix::Out } else { Fix::Free };
            packing.restrict(&mut self.of_items.iter().map(fix).collect::<Vec<_>>())
        })
    }
}
