//! Scenarios as blocks, each with its own copy of the earlier stages' columns (Carøe and Schultz, 1999).
//!
//! A row says that a copy equals the first scenario's, so any multipliers give a bound. A block is made when it is first
//! asked, which spares each rank the others' scenarios.

use std::ops::Range;
use std::sync::Arc;

use super::ScenarioBlocks;
use crate::engine::relaxation::linking::AgreementRows;
use crate::engine::relaxation::{
    Block, Blocks, Coupling, Decomposed, Flip, Infeasible, LinearBlock, Offer, Parts, Prices, Totals,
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

impl Shared {
    /// Whether it is a few binaries, so that each scenario keeps a table of their settings.
    pub fn is_binary(&self) -> bool {
        self.model.column_count() <= MOST_BINARIES
            && (0..self.model.column_count()).all(|column| self.model.is_binary(column))
    }

    fn group_number(&self, column: usize) -> usize {
        self.groups.partition_point(|group| group.columns.end <= column)
    }

    pub fn link(&self, column: usize) -> AgreementRows {
        let group = &self.groups[self.group_number(column)];
        let place = column - group.columns.start;
        let holders = group.scenarios.len();
        AgreementRows {
            first_row: group.first_row + place * (holders - 1),
            holders,
            unit: group.units[place],
        }
    }

    /// The value of each copy of a column. The last rows have no price, and hold the first copies.
    pub fn copies(&self, column: usize, activity: &[f64]) -> impl Iterator<Item = f64> + Clone {
        let first = activity[activity.len() - self.model.column_count() + column];
        self.link(column).copies(first, activity)
    }
}

/// What all scenarios' blocks are made from.
struct Source {
    shared: Arc<Shared>,
    scenarios: Arc<dyn Scenarios>,
    probabilities: Vec<f64>,
    /// Those of each group's scenarios together.
    group_probabilities: Vec<f64>,
    /// The rows that hold the first copies come after these.
    agreement_rows: usize,
    policy: Policy,
}

impl Source {
    /// A shared column's entries in a scenario's block, and that block's share of its cost.
    fn copy(&self, column: usize, scenario: usize) -> (Vec<(usize, f64)>, f64) {
        let number = self.shared.group_number(column);
        let group = &self.shared.groups[number];
        let copy = group.scenarios.partition_point(|&other| other < scenario);
        let entries = self.shared.link(column).entries(copy, [(self.agreement_rows + column, 1.0)]);
        let total = self.group_probabilities[number];
        let share = if total > 0.0 {
            self.probabilities[scenario] / total
        } else {
            1.0 / group.scenarios.len() as f64
        };
        (entries, share)
    }

    /// A scenario's presolved model, and the decision behind each of its columns.
    fn presolved(&self, scenario: usize) -> (Model, Vec<u32>) {
        let (model, decisions) = self.scenarios.scenario(scenario);
        let model = tighten(&model).into_owned().into_minimised();
        // If its rows clash, the block will say so.
        let unreduced = || Reduction { bounds: model.all_bounds(), rows: (0..model.row_count()).collect() };
        let reduction = Reduction::of_all_rows(&model, model.all_bounds()).unwrap_or_else(unreduced);
        let shared_columns = self.shared.model.column_count();
        let is_kept =
            |&column: &usize| decisions[column] < shared_columns || reduction.bounds[column] != (0.0, 0.0);
        let kept: Vec<usize> = (0..decisions.len()).filter(is_kept).collect();
        let place = |column: usize| kept.partition_point(|&other| other < column);
        let block = reduction.block(&model, &reduction.rows, &kept, place);
        (block, kept.iter().map(|&column| decisions[column] as u32).collect())
    }

    fn parts(&self, scenario: usize) -> Parts {
        let shared = &self.shared.model;
        let (mut block, columns) = self.presolved(scenario);
        let mut entries = Sparse::default();
        let mut shares = Vec::new();
        let mut binary = true;
        for (cost, &column) in block.cost.iter_mut().zip(&columns) {
            let column = column as usize;
            if column < shared.column_count() {
                let (agreement, share) = self.copy(column, scenario);
                *cost = share * shared.cost[column];
                binary &= shared.is_binary(column);
                entries.push(agreement);
                shares.push(share);
            } else {
                *cost *= self.probabilities[scenario];
                entries.push([]);
                shares.push(1.0);
            }
        }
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
            return Ok(Offer {
                ready: false,
                fresh: false,
                found: f64::INFINITY,
                bound: f64::NEG_INFINITY,
                magnitude: 0.0,
            });
        }
        self.made().ask(prices)
    }

    fn restrict(&mut self, bounds: Option<&[(f64, f64)]>) -> &[(f64, f64)] {
        if self.made.is_none() && bounds.is_none() { &[] } else { self.made().restrict(bounds) }
    }

    fn ask_with_flips(&mut self, prices: Prices<'_>, limit: f64) -> Result<(Offer, Vec<Flip>), Infeasible> {
        if self.made.is_none() && prices.deadline.has_passed() {
            return Ok((self.ask(prices)?, Vec::new()));
        }
        let shared_columns = self.source.shared.model.column_count();
        let (offer, mut flips) = self.made().ask_with_flips(prices, limit)?;
        flips.retain(|flip| (flip.column as usize) < shared_columns);
        Ok((offer, flips))
    }

    fn account(&self, totals: &mut Totals) -> bool {
        self.made.as_ref().is_some_and(|block| block.account(totals))
    }

    fn adopt(&mut self, totals: &mut Totals) -> bool {
        self.made().adopt(totals)
    }

    fn visit(&self, visit: &mut dyn FnMut(usize, f64)) -> bool {
        self.made.as_ref().is_some_and(|block| block.visit(visit))
    }
}

/// The coupling rows: those that make the copies agree, and then a free one for each first copy.
struct Agreement {
    coupling: Coupling,
    /// Of the former rows.
    row_units: Vec<f64>,
    typical_price: f64,
}

impl Agreement {
    /// Also tells each group where its rows are.
    fn new(shared: &mut Shared) -> Self {
        let column_units = units(&shared.model, &[], &Vec::from_iter(0..shared.model.column_count()));
        let mut coupling = Coupling::default();
        let mut row_units = Vec::new();
        let mut weights = Vec::new();
        for group in &mut shared.groups {
            group.first_row = coupling.count();
            group.units = column_units[group.columns.clone()].to_vec();
            for &unit in &group.units {
                let link = AgreementRows::add(&mut coupling, group.scenarios.len(), unit);
                row_units.resize(coupling.count(), unit);
                weights.push(link.weight());
            }
        }
        for _ in &column_units {
            coupling.push((f64::NEG_INFINITY, f64::INFINITY));
        }
        let typical_price = typical_price(shared.model.cost.iter().copied().zip(weights));
        Self { coupling, row_units, typical_price }
    }
}

pub fn relax(mut shared: Shared, scenarios: Arc<dyn Scenarios>, policy: Policy, team: &Team) -> Decomposed {
    let entries = scenarios.entries();
    shared.model = tighten(&shared.model).into_owned().into_minimised();
    let Agreement { coupling, row_units, typical_price } = Agreement::new(&mut shared);
    let shared = Arc::new(shared);

    let probabilities = scenarios.probabilities();
    let count = probabilities.len();
    let probability_of =
        |group: &Group| group.scenarios.iter().map(|&scenario| probabilities[scenario]).sum();
    let group_probabilities = shared.groups.iter().map(probability_of).collect();
    let (first_model, _) = scenarios.scenario(0);
    let source = Arc::new(Source {
        shared: shared.clone(),
        scenarios,
        probabilities,
        group_probabilities,
        agreement_rows: row_units.len(),
        policy: Policy { far: policy.far.max(first_model.far()), ..policy },
    });

    // One scenario's work stands for that of the others, which are not made yet.
    let work = source.parts(count - 1).work;
    let block =
        |number: usize| Box::new(ScenarioBlock { source: source.clone(), number, work, made: None }) as _;
    let constant = first_model.sense.sign() * first_model.constant;
    let blocks = Blocks::new(coupling, (0..count).map(block).collect(), constant, team.clone());
    Decomposed::new(blocks, Arc::new(ScenarioBlocks { shared, entries }), row_units, typical_price)
}
