//! The relaxation of a model of any form.

use std::sync::Arc;

use foldhash::HashMap;

use super::decomposed::typical_price;
use super::linear_block::{LinearBlock, Parts};
use super::{Block, Blocks, Coupling, Custom, Customs, Decomposed, Form};
use crate::decompose::components;
use crate::model::{Layout, Model, Sparse};
use crate::subproblem::{
    BlockKind, Emulated, MilpSubproblem, Policy, Shape, SingleColumn, Subproblem, Subsolver,
};
use crate::work::Team;

/// Rows are left as they are unless their largest coefficients differ by more than this factor. One step size
/// serves all rows, so beyond it the small ones would hardly move.
const WIDEST_SPREAD: f64 = 16.0;
/// Blocks with no integer column are joined up to this many columns: a call costs more than their pivots.
const GROUP_COLUMNS: usize = 60;
/// About the nanoseconds per entry that a warm LP and a little branching take.
const WORK_PER_LP_ENTRY: u64 = 100;

pub struct GeneralForm<'a> {
    /// Minimised.
    model: &'a Arc<Model>,
    layout: &'a Layout,
    recognise: bool,
    policy: Policy,
    coupling: Coupling,
    units: Vec<f64>,
    by_column: Sparse,
    /// For each linking column: how many blocks hold it, how many have been built, and the first of its rows.
    /// Row k says that the copy in its block k + 1 equals the one in its first block.
    links: HashMap<usize, (usize, usize, usize)>,
}

/// Rows, columns and, if it has one, the caller's subproblem.
type Plan = (Vec<usize>, Vec<usize>, Option<Custom>);

/// Everything that sets a block apart, with each list's length before it.
fn all_numbers(block: &Model, parts: &Parts) -> Vec<u64> {
    let entries = block.matrix.values.len() + parts.entries.values.len();
    let mut numbers = Vec::with_capacity(5 + 5 * block.column_count() + 3 * block.row_count() + 2 * entries);
    for list in [&parts.cost, &block.lower, &block.upper, &block.row_lower, &block.row_upper] {
        numbers.push(list.len() as u64);
        numbers.extend(list.iter().map(|value| value.to_bits()));
    }
    numbers.extend(block.integer.iter().map(|&whole| u64::from(whole)));
    for matrix in [&block.matrix, &parts.entries] {
        for line in (0..matrix.lines()).map(|line| matrix.line(line)) {
            numbers.push(line.len() as u64);
            numbers.extend(line.flat_map(|(index, value)| [index as u64, value.to_bits()]));
        }
    }
    numbers
}

impl<'a> GeneralForm<'a> {
    pub fn new(model: &'a Arc<Model>, layout: &'a Layout, recognise: bool, policy: Policy) -> Self {
        let is_fixed = |column: usize| model.bounds(column).0 == model.bounds(column).1;
        let free_terms = |row: usize| model.matrix.line(row).filter(move |term| !is_fixed(term.0));
        let largest = |&row: &usize| free_terms(row).map(|term| term.1.abs()).reduce(f64::max).unwrap_or(1.0);
        let mut units: Vec<f64> = layout.coupling_rows.iter().map(largest).collect();
        let all = || units.iter().copied().chain(layout.linking_columns.first().map(|_| 1.0));
        let even = all().fold(0.0, f64::max) <= WIDEST_SPREAD * all().fold(f64::INFINITY, f64::min);
        units.iter_mut().for_each(|unit| *unit = if even { 1.0 } else { unit.log2().round().exp2() });

        // Fixed columns move to the right-hand side, so that blocks which they alone couple are solved once.
        let (mut coupling, mut by_row) = (Coupling::default(), Sparse::default());
        for (&row, unit) in layout.coupling_rows.iter().zip(&units) {
            let fixed = model
                .matrix
                .line(row)
                .filter(|term| is_fixed(term.0))
                .map(|(j, value)| value * model.bounds(j).0);
            let fixed: f64 = fixed.sum();
            coupling.push(((model.row_lower[row] - fixed) / unit, (model.row_upper[row] - fixed) / unit));
            by_row.push(free_terms(row).map(|(column, value)| (column, value / unit)));
        }
        let by_column = by_row.transposed(model.column_count());
        Self { model, layout, recognise, policy, coupling, units, by_column, links: HashMap::default() }
    }

    /// The independent parts of a block. Branching on them together would multiply their trees.
    fn split(&self, rows: &[usize], columns: &[usize]) -> Vec<Plan> {
        let local = |row: usize| {
            self.model.matrix.line(row).map(|(column, _)| columns.partition_point(|&other| other < column))
        };
        let (parts, part_of) = components(columns.len(), rows.iter().copied(), local);
        let mut plans: Vec<Plan> = parts.into_iter().map(|rows| (rows, Vec::new(), None)).collect();
        columns.iter().zip(part_of).for_each(|(&column, part)| plans[part].1.push(column));
        plans
    }

    fn plans(&self, mut customs: Customs) -> Vec<Plan> {
        let (mut plans, mut group): (Vec<Plan>, Plan) = Default::default();
        let plain = |column: &usize| {
            !self.model.integer[*column] && self.layout.linking_columns.binary_search(column).is_err()
        };
        for (number, (rows, columns)) in
            self.layout.block_rows.iter().zip(&self.layout.block_columns).enumerate()
        {
            let custom = customs.remove(&number);
            if custom.is_some() || self.policy.subsolver != Subsolver::Auto {
                plans.push((rows.clone(), columns.clone(), custom));
                continue;
            }
            for part in self.split(rows, columns) {
                if !part.1.iter().all(plain) {
                    plans.push(part);
                    continue;
                }
                if group.1.len() + part.1.len() > GROUP_COLUMNS {
                    plans.push(std::mem::take(&mut group));
                }
                group.0.extend(part.0);
                group.1.extend(part.1);
                group.1.sort_unstable();
            }
        }
        plans.push(group);
        plans.retain(|plan| !plan.1.is_empty());
        plans
    }

    /// Returns each row's column, and the number of its copy.
    fn add_agreement_rows(&mut self, plans: &[Plan]) -> Vec<(usize, usize)> {
        let mut copies = Vec::new();
        self.links = self.layout.linking_columns.iter().map(|&column| (column, (0, 0, 0))).collect();
        for column in plans.iter().flat_map(|plan| &plan.1) {
            self.links.entry(*column).and_modify(|link| link.0 += 1);
        }
        for column in &self.layout.linking_columns {
            if let Some(link) = self.links.get_mut(column) {
                link.2 = self.coupling.count();
                (1..link.0).for_each(|_| self.coupling.push((0.0, 0.0)));
                copies.extend((2..=link.0).map(|copy| (*column, copy)));
            }
        }
        copies
    }

    /// A block's columns, costs and coupling entries. The copies of a linking column share its cost.
    fn parts(&mut self, columns: &[usize], kind: BlockKind, subproblem: Box<dyn Subproblem>) -> Parts {
        let mut shares = Vec::with_capacity(columns.len());
        let (mut entries, mut binary) = (Sparse::with_capacity(columns.len(), 0), true);
        for &column in columns {
            let (holders, copy, first_row) = self.links.get(&column).copied().unwrap_or((1, 0, 0));
            self.links.entry(column).and_modify(|link| link.1 += 1);
            if copy == 0 {
                entries.push(
                    self.by_column
                        .line(column)
                        .chain((1..holders).map(|other| (first_row + other - 1, -1.0))),
                );
            } else {
                entries.push([(first_row + copy - 1, 1.0)]);
            }
            binary &= entries.span(shares.len()).is_empty() || self.model.is_binary(column);
            shares.push(1.0 / holders as f64);
        }
        Parts {
            kind,
            columns: columns.iter().map(|&column| column as u32).collect(),
            cost: columns
                .iter()
                .zip(&shares)
                .map(|(&column, share)| self.model.cost[column] * share)
                .collect(),
            bounds: columns.iter().map(|&column| self.model.bounds(column)).collect(),
            work: 100 + 20 * columns.len() as u64 + 2 * entries.values.len() as u64,
            shares,
            entries,
            binary,
            subproblem,
            fallback: None,
            thrifty: None,
        }
    }

    fn block_with_rows(&mut self, (rows, columns, custom): Plan) -> (Parts, Model) {
        let block = self.model.block(&rows, &columns);
        let general = Box::new(MilpSubproblem::new(block.clone(), self.policy.clone()));
        let shape = if self.recognise && custom.is_none() { Shape::of(&block) } else { Shape::General };
        let kind = if custom.is_some() { BlockKind::Custom } else { shape.kind() };
        let parts = match custom.or(shape.into_subproblem()) {
            Some(own) if rows.is_empty() => {
                let widest = columns.iter().map(|&column| self.model.bounds(column)).collect();
                let condition = self.model.conditions.iter().find(|own| own.columns == columns).cloned();
                self.parts(&columns, kind, Box::new(Emulated::new(own, widest, condition)))
            }
            Some(own) => Parts { fallback: Some(general), ..self.parts(&columns, kind, own) },
            None => {
                let thrifty =
                    (self.policy.subsolver == Subsolver::Auto).then(|| Arc::clone(&self.policy.tally));
                let work = WORK_PER_LP_ENTRY * (block.matrix.values.len() + columns.len()) as u64;
                Parts { thrifty, work, ..self.parts(&columns, kind, general) }
            }
        };
        (parts, block)
    }

    fn loose_column(&mut self, column: usize) -> Parts {
        let (lower, upper) = self.model.bounds(column);
        let own = SingleColumn { integer: self.model.integer[column], far: self.policy.far };
        let parts = self.parts(&[column], BlockKind::SingleColumn, Box::new(own));
        // An unlimited slack caps its row's price: past its own cost the dual function is minus infinity.
        if let [(row, value)] = parts.entries.line(0).collect::<Vec<_>>()[..] {
            let (min, max) = (&mut self.coupling.min_price[row], &mut self.coupling.max_price[row]);
            let (break_even, capped) =
                (parts.cost[0] / value, if value > 0.0 { [upper, lower] } else { [lower, upper] });
            if capped[0].is_infinite() && break_even >= *min {
                *max = max.min(break_even);
            }
            if capped[1].is_infinite() && break_even <= *max {
                *min = min.max(break_even);
            }
        }
        parts
    }

    pub fn build(mut self, customs: Customs, team: Team) -> Decomposed {
        let plans = self.plans(customs);
        let copies = self.add_agreement_rows(&plans);
        let (mut all, mut identical, mut originals) = (Vec::new(), Vec::new(), HashMap::default());
        for plan in plans {
            let (parts, block) = self.block_with_rows(plan);
            // Blocks that are alike in every number answer alike, so only one of them need be asked for a bound.
            let key = (parts.kind == BlockKind::Milp).then(|| all_numbers(&block, &parts));
            identical.push(key.map_or(all.len(), |key| *originals.entry(key).or_insert(all.len())));
            all.push(parts);
        }
        for &column in &self.layout.loose_columns {
            identical.push(all.len());
            all.push(self.loose_column(column));
        }
        let weight = |parts: &Parts, column: usize| parts.entries.line(column).map(|term| term.1.abs()).sum();
        let columns =
            all.iter().flat_map(|parts| (0..parts.cost.len()).map(|j| (parts.cost[j], weight(parts, j))));
        let typical_price = typical_price(columns);
        let blocks =
            all.into_iter().map(|parts| Box::new(LinearBlock::new(parts)) as Box<dyn Block>).collect();
        let constant = self.model.constant;
        let relaxation =
            Box::new(Blocks::new(self.coupling, blocks, constant, team).with_identical(identical));
        Decomposed {
            relaxation,
            form: Form::General(self.model.clone()),
            units: self.units,
            copies,
            typical_price,
        }
    }
}
