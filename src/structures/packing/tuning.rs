//! The tuned numbers of packings.
//!
//! Those of the penalty heuristic come from a random search on type D and E assignments, and near them the results are
//! flat. A *unit* is what it typically costs to give a row its second choice.

pub struct PackingTuning {
    /// Most knapsacks are solved within this many flips. Among near ties, more take long and gain little.
    pub usual_flips: usize,
    /// A knapsack is cut short only if it could gain less than this share of its profit, or the bounds would suffer.
    pub negligible_gain: f64,
    /// Items on a bin's shortlist besides each one that is taken.
    pub shortlist_spares: usize,

    /// Subgradient steps that come near a packing's best prices from a cold start.
    pub ascent_steps: usize,
    /// They shrink by this factor whenever the dual value fails to rise.
    pub ascent_damping: f64,
    /// The capacity prices start afresh from their best after so many of them.
    pub steps_per_stretch: usize,
    /// How far the LP's duals are taken to be from the best multipliers, in typical prices.
    pub distance_from_lp: f64,
    /// The same for each typical price by which the duals were lifted.
    pub distance_per_lift: f64,
    /// Bin packing's first prices round the sizes to whole parts of a bin, of up to this many parts.
    pub most_parts: u32,

    /// Rows that one ejection chain may look at while the prices are still poor. In a cycle, its allowance limits it.
    pub chain_breadth: usize,
    /// A cycle tries ejection chains at this many violations at most.
    pub repair_violations: u32,
    /// The most that they may take of its work. Without them, single-source location takes ten times as long.
    pub repair_share: f64,
    /// Until an item has been branched on this many times, the typical rise counts for more than its pseudocosts.
    pub prior_weight: f64,

    /// Regrets below this share of the median are ties that imperfect prices have blurred.
    pub tie: f64,
    /// Spare items per row whose regrets are exact. A penalty cycle works on about as many if the packing is coarse, and
    /// else on half.
    pub core_width: f64,
    /// A cycle aims at up to this share of the way from the bound to the cutoff, since the optimum may lie anywhere.
    pub highest_aim: f64,
    /// ρ starts at this many units.
    pub first_penalty: f64,
    /// ρ changes by this share per sweep.
    pub growth: f64,
    /// The same in the first cycle, which hurries to an incumbent.
    pub first_growth: f64,
    /// A cycle then gives way to one on another core problem.
    pub sweeps_per_cycle: u64,
    /// Every so many sweeps the prices relax toward the best ones, by this share.
    pub relaxing_period: u64,
    pub relaxing_share: f64,
    /// Exchanges keep the number of items taken, so a surplus of items can outlast any drift. A common shift of all
    /// prices works against it. These are its gain and its decay per relaxing.
    pub shift_gain: f64,
    pub shift_decay: f64,
    /// For bins that hold many items.
    pub fine: CycleTuning,
    /// For bins that hold few, whose solutions lie many units above the bound. These are from timed assignments.
    pub coarse: CycleTuning,

    /// In refilling, an item's weight grows by about this much for each sweep in no bin.
    pub refill_drift: f64,
    /// In each sweep all weights fall back toward 1 by this share.
    pub refill_decay: f64,
    /// The most bins that are filled anew together.
    pub refill_bins: usize,
}

pub struct CycleTuning {
    /// ρ stays below this many units.
    pub most_penalty: f64,
    /// The multipliers of violated rows move by about this share of ρ per sweep.
    pub drift: f64,
}

pub const TUNING: PackingTuning = PackingTuning {
    usual_flips: 40,
    negligible_gain: 2e-5,
    shortlist_spares: 2,

    ascent_steps: 180,
    ascent_damping: 0.95,
    steps_per_stretch: 12,
    distance_from_lp: 0.002,
    distance_per_lift: 0.1,
    most_parts: 8,

    chain_breadth: 40,
    repair_violations: 5,
    repair_share: 0.15,
    prior_weight: 3.0,

    tie: 0.002,
    core_width: 5.0,
    highest_aim: 0.9,
    first_penalty: 0.02,
    growth: 0.0025,
    first_growth: 0.01,
    sweeps_per_cycle: 10_000,
    relaxing_period: 16,
    relaxing_share: 0.005,
    shift_gain: 0.03,
    shift_decay: 0.1,
    fine: CycleTuning { most_penalty: 2.0, drift: 0.06 },
    coarse: CycleTuning { most_penalty: 50.0, drift: 0.15 },

    refill_drift: 0.001,
    refill_decay: 0.02,
    refill_bins: 4,
};
