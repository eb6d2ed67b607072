//! The tuned numbers of a plant's searches and bounds.

use std::ops::Range;

pub struct PlantTuning {
    /// The first temperature of annealing, in typical changes of cost.
    pub hot: f64,
    /// Its last one.
    pub cold: f64,
    /// The moves of a first run, for each thing that can move: a step, or an order in a new queue.
    pub moves_per_item: f64,
    /// Each new queue draws from this range the mean price of a unit's time, relative to that of a delay.
    pub time_prices: Range<f64>,
    /// The weight of the units' mean end in the energy of a makespan. It guides, but can also lead past the optimum,
    /// so each run draws its own. A negative draw means none.
    pub slopes: Range<f64>,
    /// In the choice of a pair to branch on, a period's delay that makes no order late counts as this share of the
    /// mean weight.
    pub harmless_delay: f32,
    /// The sweeps in which prices settle. The unit blocks wait so long for their first prices, and try so long to refute
    /// a deadline. Their temperature has halved after half as many, and then falls as 1/n.
    pub settling_sweeps: u32,
    /// The unit blocks then stop, so that their tiny gains do not hold back the back end.
    pub most_sweeps: u32,
    /// The first temperature of the unit blocks' smoothing, as a share of a busy period's price.
    pub first_smoothing: f64,
    /// Each start's price moves by this share of what would make its order and its unit agree on it.
    pub price_step: f32,
    /// A makespan is bounded by showing that no schedule keeps a deadline. That lies this share of the gap above the
    /// bound at first, and later nearer.
    pub deadline_lead: f64,
}

pub const TUNING: PlantTuning = PlantTuning {
    hot: 1.5,
    cold: 0.15,
    moves_per_item: 300.0,
    time_prices: 0.2..1.5,
    slopes: -0.2..0.6,
    harmless_delay: 0.15,
    settling_sweeps: 240,
    most_sweeps: 6000,
    first_smoothing: 0.06,
    price_step: 0.65,
    deadline_lead: 0.06,
};
