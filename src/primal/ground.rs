//! What searches on a packing start from: the best prices, and how promising each item is at them.

use crate::oracle::Filling;
use crate::oracle::Losses;
use crate::oracle::knapsack::Knapsack;
use crate::oracle::packing::{Fix, Packing};

/// Regrets below this share of the median are ties that imperfect prices have blurred.
const TIE: f64 = 0.002;
/// Regrets are computed exactly for about this many spare items per row, and estimated for the rest.
const EXACT_WIDTH: f64 = 6.0;

pub struct Ground {
    pub packing: Packing,
    pub prices: Vec<f64>,
    pub losses: Losses,
    /// How much worse each item is than the best of its row.
    regret: Vec<f64>,
    /// The regrets that are no ties, sorted.
    ranked: Vec<f64>,
    scale: Scale,
    /// Whether cores leave items out. Only the ablation goes without.
    pub fixing: bool,
}

/// The sizes of a packing's regrets. A restriction inherits them: what it has left may be nothing but ties.
#[derive(Clone, Copy, Debug)]
pub struct Scale {
    median: f64,
    unit: f64,
    pub coarse: bool,
}

impl Ground {
    pub fn new(packing: Packing, prices: Vec<f64>, inherited: Option<Scale>, fixing: bool) -> Self {
        let knapsack = &mut Knapsack::default();
        let mut filling = Filling::empty(&packing);
        let losses = Losses::new(&packing, &prices, &mut filling, knapsack, 0.0);
        let coarse = inherited.map_or(packing.is_coarse(), |scale| scale.coarse);
        let mut ground = Self {
            packing,
            prices,
            losses,
            regret: Vec::new(),
            ranked: Vec::new(),
            scale: Scale { median: 0.0, unit: 0.0, coarse },
            fixing,
        };
        ground.rank(inherited);
        let limit = ground.threshold(EXACT_WIDTH);
        ground.losses = Losses::new(&ground.packing, &ground.prices, &mut filling, knapsack, limit);
        ground.rank(inherited);
        ground
    }

    fn rank(&mut self, inherited: Option<Scale>) {
        let items = || self.packing.row.iter().zip(&self.losses.if_in);
        let mut least = vec![f64::INFINITY; self.packing.rows.len()];
        items().for_each(|(&row, &loss)| least[row as usize] = least[row as usize].min(loss));
        self.regret = items().map(|(&row, loss)| loss - least[row as usize]).collect();

        let largest_price =
            self.prices.iter().chain(&self.packing.cost).fold(0.0f64, |most, value| most.max(value.abs()));
        self.ranked = self
            .regret
            .iter()
            .copied()
            .filter(|&regret| regret > 1e-9 * largest_price && regret.is_finite())
            .collect();
        let middle = self.ranked.len() / 2;
        let median = (middle > 0).then(|| *self.ranked.select_nth_unstable_by(middle, f64::total_cmp).1);
        let median = inherited.map(|scale| scale.median).or(median).unwrap_or(if largest_price > 0.0 {
            largest_price
        } else {
            1.0
        });
        self.scale.median = median;
        self.ranked.retain(|&regret| regret > TIE * median);
        let needed = (EXACT_WIDTH * self.packing.rows.len() as f64) as usize + 1;
        if needed < self.ranked.len() {
            self.ranked.select_nth_unstable_by(needed, f64::total_cmp);
            self.ranked.truncate(needed);
        }
        self.ranked.sort_unstable_by(f64::total_cmp);
        self.scale.unit = inherited.map_or(self.threshold(1.0).min(median), |scale| scale.unit);
    }

    pub fn bound(&self) -> f64 {
        self.losses.bound
    }

    /// The regret within which rows have, on average, `width` items besides their best and its ties.
    pub fn threshold(&self, width: f64) -> f64 {
        let rank = (width * self.packing.rows.len() as f64) as usize;
        self.ranked.get(rank).or(self.ranked.last()).copied().unwrap_or(self.scale.median)
    }

    /// What it typically costs to give a row its second choice. The searches measure penalties in it.
    pub fn unit(&self) -> f64 {
        self.scale.unit
    }

    pub fn scale(&self) -> Scale {
        self.scale
    }

    /// The packing without the items whose regret passes `threshold`, or with more if it plainly needs them.
    pub fn core(&self, threshold: f64) -> Packing {
        let within = |threshold: f64| {
            let fix = |&regret: &f64| if regret > threshold { Fix::Out } else { Fix::Free };
            self.packing.restrict(&mut self.regret.iter().map(fix).collect::<Vec<_>>())
        };
        let thresholds =
            [1.0, 2.0, 4.0, 16.0].map(|times| times * threshold.max(2.0 * TIE * self.scale.median));
        thresholds
            .into_iter()
            .filter(|_| self.fixing)
            .find_map(within)
            .unwrap_or_else(|| self.packing.clone())
    }
}
