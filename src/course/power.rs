//! Three generators over one day.

use rand::Rng;

use super::{Exercise, SOUND, drawn, n};
use crate::engine::{Problem, Settings};
use crate::model::{Decomposition, Model, Sense};
use crate::solver::Solver;

pub const HOURS: usize = 24;
const DEMAND: [u8; HOURS] = [
    70, 65, 60, 60, 65, 75, 90, 120, 140, 150, 150, 145, 140, 140, 140, 145, 160, 185, 195, 180, 150, 120,
    90, 80,
];
/// The hours in which that is more than coal and gas can give.
const EVENING: f64 = 3.0;
/// The best prices stay below this, even where one hour pays for the peaker's whole start.
pub const HIGHEST_TARIFF: f64 = 120.0;
/// The sets of generators that may be running.
const SETS: usize = 8;

/// Each generator's output in each hour.
pub type Outputs = [[f64; HOURS]; 3];

#[derive(Clone, Debug, PartialEq)]
pub struct Generator {
    pub name: &'static str,
    /// In MW, while it runs.
    pub least: f64,
    pub most: f64,
    /// For one MWh, and for a start.
    pub cost: f64,
    pub start: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Day {
    pub generators: [Generator; 3],
    pub demand: [f64; HOURS],
}

impl Day {
    pub fn new(seed: u64) -> Self {
        drawn(seed, 11, |random| {
            let mut times = |unit: f64, range: std::ops::RangeInclusive<i32>| {
                unit * f64::from(random.random_range(range))
            };
            let generators = [
                Generator {
                    name: "Coal",
                    least: 40.0,
                    most: 100.0,
                    cost: times(1.0, 18..=24),
                    start: times(400.0, 3..=6),
                },
                Generator {
                    name: "Gas",
                    least: 40.0,
                    most: 70.0,
                    cost: times(1.0, 34..=42),
                    start: times(280.0, 3..=8),
                },
                Generator {
                    name: "Peaker",
                    least: 10.0,
                    most: 50.0,
                    cost: times(1.0, 55..=65),
                    start: times(150.0, 4..=14),
                },
            ];
            Some(Self { generators, demand: DEMAND.map(|usual| f64::from(usual) + times(5.0, -1..=1)) })
        })
    }

    /// Its first columns are each generator's outputs.
    pub fn problem(&self) -> Problem {
        let (mut model, mut blocks) = (Model::new(Sense::Minimize), Decomposition::new());
        let outputs = self
            .generators
            .each_ref()
            .map(|own| self.demand.map(|_| model.add_continuous("output", own.cost, 0.0..=own.most)));
        for (hour, &demand) in self.demand.iter().enumerate() {
            model.add_row("demand", outputs.map(|own| (own[hour], 1.0)), demand..=demand);
        }
        for (own, outputs) in self.generators.iter().zip(outputs) {
            let (mut rows, mut before) = (Vec::new(), None);
            for output in outputs {
                let (on, start) = (model.add_binary("on", 0.0), model.add_binary("start", own.start));
                rows.push(model.add_row("least", [(output, 1.0), (on, -own.least)], 0.0..));
                rows.push(model.add_row("most", [(output, 1.0), (on, -own.most)], ..=0.0));
                let earlier = before.replace(on).map(|before| (before, 1.0));
                rows.push(model.add_row(
                    "starts",
                    [(start, 1.0), (on, -1.0)].into_iter().chain(earlier),
                    0.0..,
                ));
            }
            blocks.add_block(rows);
        }
        Problem::new(model).with_decomposition(blocks)
    }

    /// The outputs that earn the most at these prices. `dispatch` gives those of a set of generators in an hour, if it may run.
    fn best_outputs(
        &self,
        prices: &[f64],
        dispatch: impl Fn(usize, [bool; 3]) -> Option<[f64; 3]>,
    ) -> Outputs {
        let members = |set: usize| [0, 1, 2].map(|generator| set >> generator & 1 == 1);
        // For each set that runs in the latest hour: the least loss so far, and the outputs that give it.
        let mut best = vec![(0, 0.0, [[0.0; HOURS]; 3])];
        for (hour, price) in prices.iter().enumerate() {
            let extend = |set: usize| {
                let now = dispatch(hour, members(set))?;
                let starts = |before: usize| -> f64 {
                    self.generators
                        .iter()
                        .zip(members(set & !before))
                        .map(|(unit, starts)| unit.start * f64::from(starts))
                        .sum()
                };
                let ways = best.iter().map(|(before, loss, outputs)| (loss + starts(*before), outputs));
                let (mut loss, &(mut outputs)) = ways.min_by(|a, b| a.0.total_cmp(&b.0))?;
                for ((unit, outputs), output) in self.generators.iter().zip(&mut outputs).zip(now) {
                    outputs[hour] = output;
                    loss += (unit.cost - price) * output;
                }
                Some((set, loss, outputs))
            };
            best = (0..SETS).filter_map(extend).collect();
        }
        best.into_iter().min_by(|a, b| a.1.total_cmp(&b.1)).expect(SOUND).2
    }

    /// What the generators choose by themselves.
    pub fn answer(&self, prices: &[f64]) -> Outputs {
        self.best_outputs(prices, |hour, runs| {
            let output = |unit: &Generator| if prices[hour] > unit.cost { unit.most } else { unit.least };
            Some([0, 1, 2].map(|generator| output(&self.generators[generator]) * f64::from(runs[generator])))
        })
    }

    /// The cheapest outputs that meet the demand. The generators stand in the order of their costs.
    pub fn schedule(&self) -> Outputs {
        self.best_outputs(&[0.0; HOURS], |hour, runs| {
            let mut outputs =
                [0, 1, 2].map(|generator| self.generators[generator].least * f64::from(runs[generator]));
            let mut missing = self.demand[hour] - outputs.iter().sum::<f64>();
            for (generator, unit) in
                self.generators.iter().enumerate().filter(|&(generator, _)| runs[generator])
            {
                let more = missing.clamp(0.0, unit.most - unit.least);
                outputs[generator] += more;
                missing -= more;
            }
            (missing == 0.0).then_some(outputs)
        })
    }

    /// The cost of these outputs, plus the price of all that they leave missing.
    pub fn lagrangian(&self, outputs: &Outputs, prices: &[f64]) -> f64 {
        let profits: f64 = (0..3).map(|generator| self.profit(generator, &outputs[generator], prices)).sum();
        prices.iter().zip(self.demand).map(|(price, demand)| price * demand).sum::<f64>() - profits
    }

    /// The solver's. They are rounded for a link, by too little to show in the uplift.
    pub fn best_prices(&self) -> Vec<f64> {
        let settings = Settings { best_prices: true, max_iterations: Some(5000), ..Settings::default() };
        let prices = Solver::new(self.problem(), &settings).expect(SOUND).solve().multipliers;
        prices.into_iter().map(|price| (1e5 * price).round() / 1e5).collect()
    }

    /// What a generator earns with these outputs, less its costs.
    pub fn profit(&self, generator: usize, outputs: &[f64], prices: &[f64]) -> f64 {
        let own = &self.generators[generator];
        let starts = outputs.chunk_by(|a, b| (*a > 0.5) == (*b > 0.5)).filter(|run| run[0] > 0.5).count();
        let margins = outputs.iter().zip(prices).map(|(output, price)| output * (price - own.cost));
        margins.sum::<f64>() - own.start * starts as f64
    }
}

pub fn exercise(seed: u64) -> Exercise {
    let [.., peaker] = Day::new(seed).generators;
    let energy = EVENING * peaker.most;
    Exercise {
        ask: "The evening needs the peaker for three hours. At what price, the same in all three, would it just be willing to start?".to_owned(),
        answer: peaker.cost + peaker.start / energy,
        within: 0.1,
        because: format!(
            "At full output it sells {} MWh, over which its start is spread. The evening needs only part of that, so at this price it loses money, and uplift remains. The solver's three prices may differ, but have this mean.",
            n(energy)
        ),
        mistakes: vec![
            (peaker.cost, "That pays for the fuel, but not for the start."),
            (peaker.cost + peaker.start / peaker.most, "It runs for three hours, so it sells three MWh for each MW."),
            (peaker.cost + peaker.start / (EVENING * peaker.least), "Once it runs at a profit, it runs at its most."),
        ],
        hint: "Spread the cost of the start over all that it would sell, and add the cost of one MWh.",
    }
}
