//! Scenarios as blocks, each with its own copy of the earlier stages' columns (Carøe and Schultz, 1999).
//!
//! A row says that a copy equals the first scenario's, so any multipliers give a bound. A block is made when it is first
//! asked, which spares each rank the others' scenarios.

use std::ops::Range;
use std::sync::Arc;

use super::ScenarioBlocks;
use crate::engine::relaxation::{
    Block, Blocks, Coupling, Decomposed, Infeasible, LinearBlock, Offer, Parts, Prices, Totals,
    typical_price, units,
};
use crate::engine::subproblem::{MOST_BINARIES, Policy};
use crate::model::{Model, Sparse, tighten};
use crate::presolve::Reduction;
use crate::structures::general::with_rows;
use crate::work::Team;

pub trait Scenarios: Send + Sync {
    fn probabilities(&self) -> Vec<f64>;

    /// About how many entries the deterministic equivalent has.
    fn entries(&self) -> usize;

    /// A scenario's model with its unweighted costs, and the decision behind each of its columns.
    fn scenario(&self, number: usize) -> (Model, Vec<usize>);
}

/// A node of the tree that is no leaf.
pub struct Group {
    pub stage: usize,
    pub columns: Range<usize>,
    /// Those that pass through it, in order.
    pub scenarios: Vec<usize>,
    /// Where its copies' rows start, column by column, and each column's unit in them.
    pub first_row: usize,
    pub units: Vec<f64>,
}

/// What scenarios have to agree on.
pub struct Shared {
    /// The first of the decisions, which are those of the groups, and the first stage's rows.
    pub model: Model,
    pub groups: Vec<Group>,
    /// The number of all decisions.
    pub columns: usize,
}

impl Group {
    /// The rows of a column's second and later copies.
    fn rows(&self, column: usize) -> Range<usize> {
        let first = self.first_row + (column - self.columns.start) * (self.scenarios.len() - 1);
        first..first + self.scenarios.len() - 1
    }
}

impl Shared {
    /// Whether it is a few binaries, so that each scenario keeps a table of their settings.
    pub fn is_binary(&self) -> bool {
        self.model.column_count() <= MOST_BINARIES
            && (0..self.model.column_count()).all(|own| self.model.is_binary(own))
    }

    pub fn group_of(&self, column: usize) -> &Group {
        &self.groups[self.groups.partition_point(|own| own.columns.end <= column)]
    }

    /// The value of each copy of a column. The last rows have no price, and hold the first copies.
    pub fn copies<'a>(
        &'a self,
        column: usize,
        activity: &'a [f64],
    ) -> impl Iterator<Item = f64> + Clone + 'a {
        let (group, first) =
            (self.group_of(column), activity[activity.len() - self.model.column_count() + column]);
        let unit = group.units[column - group.columns.start];
        [first]
            .into_iter()
            .chain(activity[group.rows(column)].iter().map(move |difference| first + unit * difference))
    }
}

/// What all scenarios' blocks are made from.
struct Source {
    shared: Arc<Shared>,
    scenarios: Arc<dyn Scenarios>,
    probabilities: Vec<f64>,
    /// Those of each group's scenarios together.
    sums: Vec<f64>,
    copies: usize,
    policy: Policy,
}

impl Source {
    /// A shared column's entries in a scenario's block, and that block's share of its cost.
    fn copy(&self, column: usize, scenario: usize) -> (Vec<(usize, f64)>, f64) {
        let number = self.shared.groups.partition_point(|own| own.columns.end <= column);
        let (group, sum) = (&self.shared.groups[number], self.sums[number]);
        let (rows, unit) = (group.rows(column), group.units[column - group.columns.start]);
        let entries = match group.scenarios.partition_point(|&other| other < scenario) {
            0 => rows.map(|row| (row, -1.0 / unit)).chain([(self.copies + column, 1.0)]).collect(),
            place => vec![(rows.start + place - 1, 1.0 / unit)],
        };
        (
            entries,
            if sum > 0.0 { self.probabilities[scenario] / sum } else { 1.0 / group.scenarios.len() as f64 },
        )
    }

    fn parts(&self, scenario: usize) -> Parts {
        let ((model, decisions), shared) = (self.scenarios.scenario(scenario), &self.shared.model);
        let model = tighten(&model).into_owned().into_minimised();
        // If its rows clash, the block will say so.
        let unreduced = || Reduction { bounds: model.all_bounds(), rows: (0..model.row_count()).collect() };
        let reduction = Reduction::of_all_rows(&model, model.all_bounds()).unwrap_or_else(unreduced);
        let is_kept =
            |&own: &usize| decisions[own] < shared.column_count() || reduction.bounds[own] != (0.0, 0.0);
        let kept: Vec<usize> = (0..decisions.len()).filter(is_kept).collect();
        let mut block =
            reduction.block(&model, &reduction.rows, &kept, |own| kept.partition_point(|&other| other < own));
        let (mut entries, mut shares, mut binary) = (Sparse::default(), Vec::new(), true);
        for (cost, column) in block.cost.iter_mut().zip(kept.iter().map(|&own| decisions[own])) {
            let is_shared = column < shared.column_count();
            let (own, share) = if is_shared { self.copy(column, scenario) } else { (Vec::new(), 1.0) };
            *cost =
                if is_shared { share * shared.cost[column] } else { self.probabilities[scenario] * *cost };
            binary &= !is_shared || shared.is_binary(column);
            entries.push(own);
            shares.push(share);
        }
        let columns = kept.iter().map(|&own| decisions[own] as u32).collect();
        let parts = Parts::new(columns, shares, block.cost.clone(), block.all_bounds(), entries, binary);
        with_rows(parts, block, &self.policy, Some(self.probabilities.len()))
            .checked_against(self.policy.known.as_deref())
    }
}

struct ScenarioBlock {
    source: Arc<Source>,
    number: usize,
    work: u64,
    made: Option<LinearBlock>,
}

impl ScenarioBlock {
    fn made(&mut self) -> &mut LinearBlock {
        self.made.get_or_insert_with(|| LinearBlock::new(self.source.parts(self.number)))
    }
}

impl Block for ScenarioBlock {
    fn needs_lp(&self) -> bool {
        true
    }

    fn work(&self) -> u64 {
        self.work
    }

    fn ask(&mut self, prices: Prices<'_>) -> Result<Offer, Infeasible> {
        // Making a million blocks only for each to give up would take seconds.
        if self.made.is_none() && prices.deadline.has_passed() {
            let (found, bound) = (f64::INFINITY, f64::NEG_INFINITY);
            return Ok(Offer { ready: false, fresh: false, found, bound, magnitude: 0.0 });
        }
        self.made().ask(prices)
    }

    fn restrict(&mut self, bounds: Option<&[(f64, f64)]>) -> &[(f64, f64)] {
        if self.made.is_none() && bounds.is_none() { &[] } else { self.made().restrict(bounds) }
    }

    fn flip_costs(&mut self, prices: Prices<'_>, bound: f64, limit: f64) -> Vec<(u32, f64, f64)> {
        let (shared, mut flips) =
            (self.source.shared.model.column_count(), self.made().flip_costs(prices, bound, limit));
        flips.retain(|own| (own.0 as usize) < shared);
        flips
    }

    fn account(&self, totals: &mut Totals) -> bool {
        self.made.as_ref().is_some_and(|block| block.account(totals))
    }

    fn adopt(&mut self, totals: &mut Totals) -> bool {
        self.made().adopt(totals)
    }

    fn visit(&self, visit: &mut dyn FnMut(usize, f64)) -> bool {
        self.made.as_ref().is_some_and(|own| own.visit(visit))
    }
}

pub fn relax(mut shared: Shared, scenarios: Arc<dyn Scenarios>, policy: Policy, team: &Team) -> Decomposed {
    let entries = scenarios.entries();
    shared.model = tighten(&shared.model).into_owned().into_minimised();
    let all = units(&shared.model, &[], &Vec::from_iter(0..shared.model.column_count()));
    let (mut coupling, mut row_units, mut weights) = (Coupling::default(), Vec::new(), Vec::new());
    for group in &mut shared.groups {
        (group.first_row, group.units) = (coupling.count(), all[group.columns.clone()].to_vec());
        for &unit in &group.units {
            coupling.push_agreement(group.scenarios.len());
            row_units.resize(coupling.count(), unit);
            weights.push(2.0 * (group.scenarios.len() - 1) as f64 / unit);
        }
    }
    all.iter().for_each(|_| coupling.push((f64::NEG_INFINITY, f64::INFINITY)));
    let price = typical_price(shared.model.cost.iter().copied().zip(weights));
    let (probabilities, first) = (scenarios.probabilities(), scenarios.scenario(0).0);
    let sums = shared
        .groups
        .iter()
        .map(|group| group.scenarios.iter().map(|&own| probabilities[own]).sum())
        .collect();
    let (shared, policy) = (Arc::new(shared), Policy { far: policy.far.max(first.far()), ..policy });
    let source = Arc::new(Source {
        shared: shared.clone(),
        scenarios,
        probabilities,
        sums,
        copies: row_units.len(),
        policy,
    });
    let (count, work) = (source.probabilities.len(), source.parts(source.probabilities.len() - 1).work);
    let block =
        |number: usize| Box::new(ScenarioBlock { source: source.clone(), number, work, made: None }) as _;
    let blocks = Blocks::new(
        coupling,
        (0..count).map(block).collect(),
        first.sense.sign() * first.constant,
        team.clone(),
    );
    Decomposed::new(blocks, Arc::new(ScenarioBlocks { shared, entries }), row_units, price)
}
