//! The relaxation of a model of any form.

use std::sync::Arc;

use foldhash::HashMap;

use super::lone_columns::LoneColumns;
use super::plans::{Plan, Plans};
use super::{General, TUNING};
use crate::engine::relaxation::linking::Link;
use crate::engine::relaxation::{
    Block, BlockKind, Blocks, Copy, Coupling, Customs, Decomposed, Estimate, LinearBlock, Parts,
    typical_price, units,
};
use crate::engine::subproblem::{
    Emulated, MOST_BINARIES, MilpSubproblem, Policy, SingleColumn, Subsolver, Tabulated,
};
use crate::model::{Layout, Model, Sparse};
use crate::structures::Marked;
use crate::work::Team;

/// The most numbers in the tables of all blocks that are solved by one.
const MOST_TABLE_ENTRIES: usize = 1 << 25;

pub struct GeneralForm<'a> {
    /// Minimised.
    pub model: Arc<Model>,
    layout: &'a Layout,
    customs: Customs,
    recognise: bool,
    policy: Policy,
    team: Team,
    pub coupling: Coupling,
    /// Of the coupling rows, and then of the linking columns.
    units: Vec<f64>,
    /// Each column's entries in the coupling rows.
    pub by_column: Sparse,
    links: HashMap<usize, LinkingColumn>,
}

struct LinkingColumn {
    link: Link,
    /// How many of its copies have been given to their blocks.
    dealt: usize,
}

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

/// Has a block of no known form solved from its rows. With `tables`, it may be one of so many that keep a table.
pub fn with_rows(parts: Parts, block: Model, policy: &Policy, tables: Option<usize>) -> Parts {
    let columns = block.column_count();
    let is_auto = policy.subsolver == Subsolver::Auto;
    let kind = BlockKind::Milp;
    let priced: Vec<usize> = (0..columns).filter(|&column| !parts.entries.span(column).is_empty()).collect();
    let prices_few_binaries = parts.binary && (1..=MOST_BINARIES.min(columns / 3)).contains(&priced.len());
    let has_table = is_auto
        && prices_few_binaries
        && tables.is_some_and(|tables| tables <= MOST_TABLE_ENTRIES >> priced.len());
    let work = TUNING.work_per_lp_entry * (block.matrix.values.len() + columns) as u64;
    let general = MilpSubproblem::new(block, policy.clone());
    if has_table {
        let work = parts.work + (4 << priced.len());
        let known = policy.known.as_ref().map(|known| known.values_of(&parts.columns));
        return Parts { kind, subproblem: Box::new(Tabulated::new(general, priced, known)), work, ..parts };
    }
    Parts {
        kind,
        subproblem: Box::new(general),
        pool_first: is_auto.then(|| Arc::clone(&policy.tally)),
        work,
        ..parts
    }
}

impl<'a> GeneralForm<'a> {
    /// Takes the model and the custom subproblems out of `marked`.
    pub fn new(marked: &mut Marked<'a>) -> Self {
        let model = Arc::new(std::mem::take(&mut marked.model).into_owned().into_minimised());
        let layout = marked.layout;
        let units = units(&model, &layout.coupling_rows, &layout.linking_columns);
        // Fixed columns move to the right-hand side, so that blocks which they alone couple are solved once.
        let fixed_value = |column: usize| {
            let (lower, upper) = model.bounds(column);
            (lower == upper).then_some(lower)
        };
        let mut coupling = Coupling::default();
        let mut by_row = Sparse::default();
        for (&row, unit) in layout.coupling_rows.iter().zip(&units) {
            let terms = || model.matrix.line(row);
            let fixed: f64 = terms().filter_map(|(column, value)| Some(value * fixed_value(column)?)).sum();
            coupling.push(((model.row_lower[row] - fixed) / unit, (model.row_upper[row] - fixed) / unit));
            let free = terms().filter(|&(column, _)| fixed_value(column).is_none());
            by_row.push(free.map(|(column, value)| (column, value / unit)));
        }
        let by_column = by_row.transposed(model.column_count());
        Self {
            model,
            layout,
            customs: std::mem::take(&mut marked.customs),
            recognise: marked.recognises,
            policy: marked.policy.clone(),
            team: marked.team.clone(),
            coupling,
            units,
            by_column,
            links: HashMap::default(),
        }
    }

    fn add_agreement_rows(&mut self, plans: &[Plan]) -> Vec<Copy> {
        let linking = &self.layout.linking_columns;
        // For each linking column, the rows of each block that holds it.
        let mut holders: HashMap<usize, Vec<Arc<[usize]>>> =
            linking.iter().map(|&column| (column, Vec::new())).collect();
        for plan in plans.iter().filter(|_| !linking.is_empty()) {
            let rows = Arc::from(&plan.rows[..]);
            for column in &plan.columns {
                if let Some(blocks) = holders.get_mut(column) {
                    blocks.push(Arc::clone(&rows));
                }
            }
        }
        let mut copies = Vec::new();
        for (&column, &unit) in linking.iter().zip(&self.units[self.layout.coupling_rows.len()..]) {
            let blocks = holders.remove(&column).unwrap_or_default();
            let link = Link::add(&mut self.coupling, blocks.len(), unit);
            self.links.insert(column, LinkingColumn { link, dealt: 0 });
            for (number, rows) in (1..).zip(blocks).skip(1) {
                copies.push(Copy { column, number, holders: link.holders, rows, unit });
            }
        }
        copies
    }

    /// A block's columns, costs and coupling entries. The copies of a linking column share its cost.
    fn parts(&mut self, columns: &[usize], bounds: Vec<(f64, f64)>) -> Parts {
        let mut shares = Vec::with_capacity(columns.len());
        let mut entries = Sparse::with_capacity(columns.len(), 0);
        let mut binary = true;
        for &column in columns {
            let coupled = self.by_column.line(column);
            let share = match self.links.get_mut(&column) {
                Some(LinkingColumn { link, dealt }) => {
                    entries.push(link.entries(*dealt, coupled));
                    *dealt += 1;
                    1.0 / link.holders.max(1) as f64
                }
                None => {
                    entries.push(coupled);
                    1.0
                }
            };
            binary &= entries.span(shares.len()).is_empty() || self.model.is_binary(column);
            shares.push(share);
        }
        let cost =
            columns.iter().zip(&shares).map(|(&column, share)| self.model.cost[column] * share).collect();
        let subproblem =
            Box::new(SingleColumn { integer: self.model.integer[columns[0]], far: self.policy.far });
        let columns = columns.iter().map(|&column| column as u32).collect();
        Parts { subproblem, ..Parts::new(columns, shares, cost, bounds, entries, binary) }
    }

    fn block_with_rows(&mut self, Plan { columns, block, custom, fast, .. }: Plan) -> (Parts, Model) {
        let parts = self.parts(&columns, block.all_bounds());
        let kind = if custom.is_some() { BlockKind::Custom } else { BlockKind::Recognised };
        let parts = match custom.or(fast) {
            Some(subproblem) if block.row_count() == 0 => {
                let condition =
                    self.model.conditions.iter().find(|condition| condition.columns == columns).cloned();
                Parts {
                    kind,
                    subproblem: Box::new(Emulated::new(subproblem, block.all_bounds(), condition)),
                    ..parts
                }
            }
            Some(subproblem) => {
                let general = MilpSubproblem::new(block.clone(), self.policy.clone());
                Parts { kind, subproblem, fallback: Some(Box::new(general)), ..parts }
            }
            None => {
                let tables =
                    (self.recognise && !self.links.is_empty()).then_some(self.layout.block_rows.len());
                with_rows(parts, block.clone(), &self.policy, tables)
            }
        };
        (parts, block)
    }

    fn single_column(&mut self, column: usize, (lower, upper): (f64, f64)) -> Parts {
        let parts = self.parts(&[column], vec![(lower, upper)]);
        // An unlimited slack caps its row's price: past its own cost the dual function is minus infinity.
        if let [(row, value)] = parts.entries.line(0).collect::<Vec<_>>()[..] {
            let min = &mut self.coupling.min_price[row];
            let max = &mut self.coupling.max_price[row];
            let break_even = parts.cost[0] / value;
            let at_high_price = if value > 0.0 { upper } else { lower };
            let at_low_price = if value > 0.0 { lower } else { upper };
            if at_high_price.is_infinite() && break_even >= *min {
                *max = max.min(break_even);
            }
            if at_low_price.is_infinite() && break_even <= *max {
                *min = min.max(break_even);
            }
        }
        parts
    }

    /// Each plan's block, and the number of the first block that is identical to it.
    fn planned_blocks(&mut self, plans: Vec<Plan>) -> (Vec<Parts>, Vec<usize>) {
        let mut all = Vec::new();
        let mut identical = Vec::new();
        let mut originals = HashMap::default();
        for (number, plan) in plans.into_iter().enumerate() {
            let (parts, block) = self.block_with_rows(plan);
            // Blocks that are alike in every number answer alike, so only one of them need be asked for a bound.
            let key = (parts.kind != BlockKind::Custom).then(|| all_numbers(&block, &parts));
            identical.push(key.map_or(number, |key| *originals.entry(key).or_insert(number)));
            all.push(parts);
        }
        (all, identical)
    }

    /// The sum of a column's entries in the priced rows, without their signs.
    fn weight(&self, column: usize) -> f64 {
        let agreement = self.links.get(&column).map_or(0.0, |linking| linking.link.weight());
        agreement + self.by_column.line(column).map(|(_, value)| value.abs()).sum::<f64>()
    }

    /// `joint` is one block that stands for all those with rows, if a structure solves them together.
    pub fn build(mut self, joint: Option<Box<dyn Block>>) -> Decomposed {
        let model = self.model.clone();
        let customs = std::mem::take(&mut self.customs);
        let Plans { plans, lone, settled, bounds } = match joint {
            Some(_) => Plans::of_loose_columns(&model, self.layout),
            None => Plans::new(&model, self.layout, customs, self.recognise, self.policy.subsolver),
        };
        let copies = self.add_agreement_rows(&plans);
        let (mut all, mut identical) = self.planned_blocks(plans);

        let joins = lone.len() > TUNING.most_singles && !self.policy.penalises;
        let (mut joined, singles): (Vec<usize>, Vec<usize>) = lone.into_iter().partition(|&column| {
            let (lower, upper) = bounds[column];
            joins && (upper - lower).is_finite()
        });
        let takes_penalties = joint.is_none() && 2 * joined.len() <= model.column_count();
        joined.extend(settled);
        all.extend(singles.into_iter().map(|column| self.single_column(column, bounds[column])));

        let typical_price =
            typical_price((0..model.column_count()).map(|column| (model.cost[column], self.weight(column))));
        let block = |parts: Parts| -> Box<dyn Block> {
            Box::new(LinearBlock::new(parts.checked_against(self.policy.known.as_deref())))
        };
        let mut blocks: Vec<_> = all.into_iter().map(block).collect();
        blocks.extend(joint);
        if !joined.is_empty() {
            blocks.push(Box::new(LoneColumns::new(&joined, &model.cost, &bounds, &self.by_column)));
        }
        identical.extend(identical.len()..blocks.len());
        self.units.truncate(self.layout.coupling_rows.len());
        let blocks = Blocks::new(self.coupling, blocks, model.constant, self.team).with_identical(identical);
        let estimate = Estimate::new(model.integer.clone());
        let structure = General {
            model,
            takes_penalties,
            has_copies: !copies.is_empty(),
            is_tied_by_rows: self.layout.linking_columns.is_empty(),
        };
        Decomposed {
            copies,
            estimate,
            ..Decomposed::new(blocks, Arc::new(structure), self.units, typical_price)
        }
    }
}
