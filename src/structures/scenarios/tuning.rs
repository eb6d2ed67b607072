//! The tuned numbers of stochastic programs.

use std::ops::Range;

pub struct ScenarioTuning {
    /// Scenarios that keep tables learn only what a node needs, while the root's steps wander over many settings.
    pub tree_share_with_tables: f64,
    /// The back end gets a deterministic equivalent with more entries only once the search is spent.
    pub most_entries_to_race: usize,
    /// With more scenarios the search needs every thread, so the back end does not start beside it.
    pub few_scenarios: usize,
    /// The first candidates take these quantiles of what the scenarios want. Each later batch is as large.
    pub first_quantiles: &'static [f64],
    /// How often a candidate is drawn until it is new and keeps the first stage's rows.
    pub draws: usize,
    /// A continuous column of a candidate moves by a share of its size between these powers of ten.
    pub step_powers: Range<f64>,
}

pub const TUNING: ScenarioTuning = ScenarioTuning {
    tree_share_with_tables: 10.0,
    most_entries_to_race: 50_000,
    few_scenarios: 20,
    first_quantiles: &[0.5, 1.0, 0.9, 0.75],
    draws: 200,
    step_powers: -2.5..-0.5,
};
