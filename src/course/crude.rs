//! Four machines whose packings are solved crudely or exactly.

use rand::Rng;
use serde::{Deserialize, Serialize};

use super::{Exercise, SOUND, drawn};
use crate::engine::Settings;
use crate::engine::subproblem::Subsolver;
use crate::solver::{Moment, Stepper};
use crate::structures::packing::assignment::{Assignment, Kind};

pub const STEPS: usize = 60;
pub const SUBSOLVERS: [Subsolver; 3] = [Subsolver::Crude, Subsolver::Exact, Subsolver::CrudeOnly];

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Step {
    pub machine: usize,
    /// L before and after the machine was asked.
    pub old: f64,
    pub new: f64,
    pub has_branched: bool,
    /// The best that exact solutions would prove at the prices so far.
    pub bound: f64,
}

pub fn trial(subsolver: Subsolver, seed: u64) -> Vec<Step> {
    let shop = Assignment::generate(Kind::C, 4, 20, seed.wrapping_add(1));
    let mut settings = Settings { subsolver, fast_oracles: false, ..Settings::default() };
    settings.parameters.first_multipliers = Some(vec![20.0]);
    settings.parameters.first_step = Some(0.8);
    let moments = Stepper::of_lesson(shop.problem(), &settings)
        .and_then(|stepper| stepper.record(STEPS, 1))
        .expect(SOUND);
    let mut exact = Stepper::of_lesson(shop.problem(), &Settings::default()).expect(SOUND);
    let mut bound = f64::NEG_INFINITY;
    let mut calls = 0;
    let step = |moment: &Moment| {
        bound = bound.max(exact.at(&moment.from).expect(SOUND).lagrangian);
        let has_branched = std::mem::replace(&mut calls, moment.subsolves.branch_and_cut) < calls;
        Step {
            machine: moment.step.blocks.start,
            old: moment.stale,
            new: moment.reading.lagrangian,
            has_branched,
            bound,
        }
    };
    moments.iter().map(step).collect()
}

pub fn exercise(seed: u64) -> Exercise {
    let [value, old, rounded, best] = drawn(seed, 3, |random| {
        let (old, gain) = (random.random_range(20..50), random.random_range(2..8));
        Some(
            [random.random_range(300..400), old, old + gain, old + gain + random.random_range(2..6)]
                .map(f64::from),
        )
    });
    Exercise {
        ask: format!(
            "At the present prices $L$ is {value}. A machine's old packing earns {old}, its rounded LP solution {rounded}, and its best packing {best}. With “Crude first”, what is $L$ after this machine is asked?"
        ),
        answer: value - (rounded - old),
        within: 0.05,
        because: "The rounding earns more than the old packing, so it lowers $L$, and that is enough. Branch-and-cut is not called.".to_owned(),
        mistakes: vec![
            (value - (best - old), "That takes the best packing, which needs branch-and-cut. Is it called here?"),
            (value + (rounded - old), "$L$ is the sum of the prices less the profits, so it falls when a profit rises."),
            (value - rounded, "$L$ already counts the old packing's profit. Only the difference is new."),
        ],
        hint: "Ask first whether the rounding is better than the old packing.",
    }
}
