//! Column generation on the workshops.

use super::runs::reading;
use super::{MOST_PRICE, SOUND, Workshops};
use crate::backend::{Backend, Task};
use crate::model::{Model, Sense, Solution};
use crate::solver::Reading;

/// There are no more plans in which each shop works all its shifts or none.
const MOST_ROUNDS: usize = 16;

pub struct Round {
    /// The master's cost, its share of each earlier plan, what it buys of each order, and its duals.
    pub cost: f64,
    pub shares: Vec<f64>,
    pub bought: [f64; 2],
    pub prices: [f64; 2],
    /// The shops' answer to them.
    pub answer: Reading,
}

fn solved(model: &Model) -> Solution {
    let values = Backend::Microlp.solve(&model.minimised(), &Task::default()).values.expect(SOUND);
    model.check(&values).expect(SOUND)
}

/// The master and its dual, each as an LP. What the plans leave missing is bought at the highest price.
fn round(shops: &Workshops, plans: &[Reading]) -> Round {
    let mut master = Model::new(Sense::Minimize);
    let shares: Vec<_> = plans.iter().map(|plan| master.add_continuous("share", plan.cost, 0.0..)).collect();
    master.add_row("mix", shares.iter().map(|&share| (share, 1.0)), 1.0..=1.0);
    for order in 0..2 {
        let bought = (master.add_continuous("bought", MOST_PRICE, 0.0..), -1.0);
        let missing = shares.iter().zip(plans).map(|(&share, plan)| (share, plan.violation[order]));
        master.add_row("order", missing.chain([bought]), ..=0.0);
    }
    let mut dual = Model::new(Sense::Maximize);
    let [table, chair] = [0; 2].map(|_| dual.add_continuous("price", 0.0, 0.0..=MOST_PRICE));
    let height = dual.add_continuous("height", 1.0, ..);
    for plan in plans {
        let terms = [(height, 1.0), (table, -plan.violation[0]), (chair, -plan.violation[1])];
        dual.add_row("plan", terms, ..=plan.cost);
    }
    let (master, dual) = (solved(&master), solved(&dual));
    let (shares, bought) = master.values().split_at(plans.len());
    let prices = [dual.values()[0], dual.values()[1]];
    let answer = reading(shops.problem(), &prices);
    Round {
        cost: master.objective(),
        shares: shares.to_vec(),
        bought: [bought[0], bought[1]],
        prices,
        answer,
    }
}

/// The plans in the order in which they are offered, and the rounds until none improves the master.
pub fn rounds(shops: &Workshops) -> (Vec<Reading>, Vec<Round>) {
    let mut plans = vec![reading(shops.problem(), &[0.0; 2])];
    let mut rounds = Vec::<Round>::new();
    while rounds.len() < MOST_ROUNDS
        && rounds.last().is_none_or(|last| last.answer.lagrangian < last.cost - 1e-7)
    {
        rounds.push(round(shops, &plans));
        plans.extend(rounds.last().map(|round| round.answer.clone()));
    }
    (plans, rounds)
}
