//! The dual methods against mock subproblems whose best multipliers are known.

use super::*;
use crate::engine::master::root_master;
use crate::engine::relaxation::{
    Block, Blocks, Coupling, DualFunction, Evaluation, Infeasible, Offer, Prices, Totals,
};
use crate::work::{Deadline, Team};

/// Supplies one unit to `row` if its price covers `cost`. It fails on every `fails`-th call.
struct Supplier {
    row: usize,
    cost: f64,
    /// What it supplies now, and what it last offered to.
    supplied: f64,
    offered: f64,
    calls: u32,
    fails: u32,
}

impl Block for Supplier {
    fn work(&self) -> u64 {
        1
    }

    fn ask(&mut self, prices: Prices<'_>) -> Result<Offer, Infeasible> {
        let priced = self.cost - prices.multipliers[self.row];
        self.calls += 1;
        if self.calls.is_multiple_of(self.fails) {
            let found = priced * self.supplied;
            return Ok(Offer { ready: false, fresh: false, found, bound: f64::NEG_INFINITY, magnitude: 0.0 });
        }
        self.offered = f64::from(priced < 0.0);
        Ok(Offer { ready: true, fresh: true, found: priced.min(0.0), bound: priced.min(0.0), magnitude: 0.0 })
    }

    fn ready(&self) -> &[f64] {
        std::slice::from_ref(&self.offered)
    }

    fn make_ready(&mut self, values: &[f64]) {
        self.offered = values[0];
    }

    fn adopt(&mut self, totals: &mut Totals) -> bool {
        let change = self.offered - self.supplied;
        self.supplied += change;
        totals.cost += self.cost * change;
        totals.activity[self.row] += change;
        change != 0.0
    }

    fn account(&self, totals: &mut Totals) -> bool {
        totals.cost += self.cost * self.supplied;
        totals.activity[self.row] += self.supplied;
        true
    }

    fn visit(&self, _visit: &mut dyn FnMut(usize, f64)) -> bool {
        true
    }
}

struct Market {
    blocks: Blocks,
    /// The best dual value.
    optimum: f64,
}

/// Each row needs 2.5 units from suppliers that cost 1 to 5 times its number. So the third one sets the price.
fn market(rows: usize, fails: u32) -> Market {
    let mut coupling = Coupling::default();
    for _ in 0..rows {
        coupling.push((2.5, f64::INFINITY));
    }
    let supplier = |number: usize| -> Box<dyn Block> {
        let row = number % rows;
        let fails = if number == 0 { fails } else { u32::MAX };
        Box::new(Supplier {
            row,
            cost: ((row + 1) * (number / rows + 1)) as f64,
            supplied: 0.0,
            offered: 0.0,
            calls: 0,
            fails,
        })
    };
    Market {
        blocks: Blocks::new(coupling, (0..5 * rows).map(supplier).collect(), 0.0, Team::default()),
        optimum: 4.5 * (rows * (rows + 1) / 2) as f64,
    }
}

fn run(blocks: &mut Blocks, rows: usize, method: Method) -> Coordinator {
    let start = Start {
        level: None,
        multipliers: vec![0.0; rows],
        distance: 5.0,
        most_rise: None,
        batch: rows,
        sweeps_per_bound: Some(5),
    };
    let never = &Deadline::default();
    let mut coordinator = Coordinator::start(blocks, method, &Parameters::default(), start, never).unwrap();
    for _ in 0..4000 {
        coordinator.step(blocks, never).unwrap();
    }
    coordinator
}

#[test]
fn every_method_finds_the_market_prices() {
    for method in [Method::Slblr, Method::Slr, Method::Level, Method::Subgradient] {
        // Half-spaces, and balls.
        for rows in [2, 12] {
            let Market { mut blocks, optimum } = market(rows, u32::MAX);
            let bound = run(&mut blocks, rows, method).bound();
            assert!(
                (0.99 * optimum..=optimum).contains(&bound),
                "{method:?} on {rows} rows: {bound} of {optimum}"
            );
        }
    }
}

#[test]
fn deflected_steps_pass_a_cutoff_below_the_optimum() {
    let Market { mut blocks, optimum } = market(12, u32::MAX);
    let mut coordinator = Coordinator::new(
        &blocks,
        vec![0.0; 12],
        Box::new(Deflected::new(0.95 * optimum, 0.1 * optimum, 0.8)),
    );
    for _ in 0..30 {
        coordinator.step(&mut blocks, &Deadline::default()).unwrap();
    }
    assert!((0.95 * optimum..=optimum).contains(&coordinator.bound()), "{}", coordinator.bound());
}

#[test]
fn a_block_that_fails_never_steers_the_level() {
    let Market { mut blocks, optimum } = market(2, 2);
    let coordinator = run(&mut blocks, 2, Method::Slblr);
    assert!(coordinator.best_value() <= optimum && coordinator.bound() > 0.99 * optimum);

    // At a price of 1 or more the failing supplier's old solution, which supplies nothing, overstates the dual value.
    let coordinator = run(&mut market(2, 1).blocks, 2, Method::Slblr);
    assert_eq!((coordinator.best_value(), coordinator.bound()), (f64::NEG_INFINITY, f64::NEG_INFINITY));
}

#[test]
fn the_master_alone_finds_the_market_prices_exactly_and_proves_that() {
    let Market { mut blocks, optimum } = market(3, u32::MAX);
    let never = &Deadline::default();
    let mut coordinator = Coordinator::new(&blocks, vec![0.0; 3], Box::new(Deflected::new(0.0, 0.0, 1.0)));
    coordinator.evaluate_here(&mut blocks, never).unwrap();
    let mut master = root_master(&blocks, None, 5.0);
    master.collect(&blocks, coordinator.best());
    while !master.status().has_ended {
        master.round(&mut coordinator, &mut blocks, never).unwrap();
        assert!(master.status().ceiling >= optimum - 1e-9 && coordinator.bound() <= optimum);
    }
    assert!(
        master.status().ceiling - coordinator.bound() < 1e-6,
        "{} and {}",
        master.status().ceiling,
        coordinator.bound()
    );
    for (price, expected) in coordinator.best().iter().zip([3.0, 6.0, 9.0]) {
        assert!((price - expected).abs() < 1e-5, "{:?}", coordinator.best());
    }
}

#[test]
fn the_master_lets_each_of_some_identical_blocks_supply() {
    let mut coupling = Coupling::default();
    coupling.push((4.5, f64::INFINITY));
    let supplier = |cost: f64| -> Box<dyn Block> {
        Box::new(Supplier { row: 0, cost, supplied: 0.0, offered: 0.0, calls: 0, fails: u32::MAX })
    };
    let suppliers = [1.0, 1.0, 1.0, 4.0, 4.0, 9.0].map(supplier).into();
    let mut blocks =
        Blocks::new(coupling, suppliers, 0.0, Team::default()).with_identical(vec![0, 0, 0, 3, 3, 5]);
    let never = &Deadline::default();
    let mut coordinator = Coordinator::new(&blocks, vec![0.0], Box::new(Deflected::new(0.0, 0.0, 1.0)));
    coordinator.evaluate_here(&mut blocks, never).unwrap();
    let mut master = root_master(&blocks, None, 5.0);
    master.collect(&blocks, coordinator.best());
    while !master.status().has_ended {
        master.round(&mut coordinator, &mut blocks, never).unwrap();
    }
    // Three at 1, and one and a half at 4.
    assert!((master.status().ceiling - 9.0).abs() < 1e-6, "{}", master.status().ceiling);
    assert!((coordinator.bound() - 9.0).abs() < 1e-6, "{}", coordinator.bound());
}

/// One block that supplies 0 or 2 at a cost of 3 each, against a demand of 1. At first it overlooks that it can supply.
struct Overlooking {
    coupling: Coupling,
    supply: [f64; 1],
    calls: usize,
}

impl DualFunction for Overlooking {
    fn coupling(&self) -> &Coupling {
        &self.coupling
    }

    fn cost(&self) -> f64 {
        3.0 * self.supply[0]
    }

    fn activity(&self) -> &[f64] {
        &self.supply
    }

    fn evaluate(&mut self, multipliers: &[f64], _: bool, _: &Deadline) -> Result<Evaluation, Infeasible> {
        let price = multipliers[0];
        self.calls += 1;
        self.supply = [if price > 3.0 && self.calls > 12 { 2.0 } else { 0.0 }];
        let value = price + (3.0 - price) * self.supply[0];
        Ok(Evaluation { bound: price.min(6.0 - price), value: Some(value) })
    }
}

#[test]
fn a_dual_value_that_was_overstated_is_taken_back() {
    let never = &Deadline::default();
    let mut block = Overlooking { coupling: Coupling::default(), supply: [0.0], calls: 0 };
    block.coupling.push((1.0, 1.0));
    let start = Start {
        multipliers: vec![0.0],
        distance: 1.0,
        most_rise: None,
        level: None,
        batch: 1,
        sweeps_per_bound: None,
    };
    let mut coordinator =
        Coordinator::start(&mut block, Method::Slblr, &Parameters::default(), start, never).unwrap();
    let mut highest = 0.0f64;
    for _ in 0..300 {
        coordinator.step(&mut block, never).unwrap();
        highest = highest.max(coordinator.best_value());
    }
    assert!(highest > 10.0);
    assert!((coordinator.best_value() - 3.0).abs() < 1e-3 && (coordinator.best()[0] - 3.0).abs() < 1e-3);
}
