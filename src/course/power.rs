//! Three generators over one day.

use rand::Rng;

use super::{Exercise, drawn, n};
use crate::engine::Problem;
use crate::model::{Decomposition, Model, Sense};

pub const HOURS: usize = 24;
const DEMAND: [u8; HOURS] = [
    70, 65, 60, 60, 65, 75, 90, 120, 140, 150, 150, 145, 140, 140, 140, 145, 160, 185, 195, 180, 150, 120,
    90, 80,
];
/// The hours in which that is more than coal and gas can give.
const EVENING: f64 = 3.0;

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
            "At full output it sells {} MWh, over which its start is spread. The evening needs only part of that, so at this price it loses money, and uplift remains. The solver's three prices differ, but have about this mean.",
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
