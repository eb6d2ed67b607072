//! The runs of the real coordinator that the lessons and the front page play back.

use super::{Market, SOUND, Workshops};
use crate::engine::dual::{Method, Parameters};
use crate::engine::{Problem, Settings};
use crate::solver::{Moment, Reading, Stepper};

const START: [f64; 2] = [0.2, 2.2];
pub const ZETA: f64 = 0.5;
/// One of the four shops is asked in each step.
pub const GAMMA: f64 = 0.25;

/// The blocks' best answers to these prices.
pub fn reading(problem: Problem, prices: &[f64]) -> Reading {
    Stepper::of_lesson(problem, &Settings::default()).and_then(|mut stepper| stepper.at(prices)).expect(SOUND)
}

fn record(
    problem: Problem,
    method: Method,
    parameters: Parameters,
    steps: usize,
    batch: usize,
) -> Vec<Moment> {
    let settings = Settings { method, parameters, ..Settings::default() };
    Stepper::of_lesson(problem, &settings).and_then(|stepper| stepper.record(steps, batch)).expect(SOUND)
}

fn toward(level: f64) -> Parameters {
    Parameters { first_multipliers: Some(START.into()), first_level: Some(level), ..Parameters::default() }
}

/// Polyak's steps from prices of 0, until every job is taken once.
pub fn auction(market: &Market) -> Vec<Moment> {
    let parameters = Parameters { first_level: Some(market.optimum() + 0.25), ..Parameters::default() };
    let mut moments = record(market.0.problem(), Method::Subgradient, parameters, 40, 2);
    moments.truncate(1 + moments.iter().take_while(|moment| !moment.reading.feasible).count());
    moments
}

pub fn polyak(shops: &Workshops, target: f64) -> Vec<Moment> {
    record(shops.problem(), Method::Subgradient, toward(target), 30, 4)
}

pub fn surrogate(shops: &Workshops, batch: usize) -> Vec<Moment> {
    record(shops.problem(), Method::Slblr, toward(40.0), 40, batch)
}

pub fn level(shops: &Workshops, first_level: f64) -> Vec<Moment> {
    record(shops.problem(), Method::Slblr, Parameters { zeta: Some(ZETA), ..toward(first_level) }, 80, 1)
}

/// Starts at the best prices, with steps so short that they stay near.
pub fn penalised(shops: &Workshops, penalty: f64) -> Vec<Moment> {
    let parameters = Parameters {
        first_multipliers: Some(shops.peak.into()),
        first_step: Some(0.01),
        slr_m: Some(1000.0),
        first_penalty: Some(penalty).filter(|&penalty| penalty > 0.0),
        penalty_growth: Some(1.0 + 1e-12),
        ..Parameters::default()
    };
    record(shops.problem(), if penalty > 0.0 { Method::Savlr } else { Method::Slr }, parameters, 40, 1)
}
