//! The relaxation of a model of any form.

use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::HashMap;

use super::lone_columns::LoneColumns;
use super::plans::{Plan, Plans, compile};
use super::symmetry::{Ordering, ordering_rows, orderings};
use super::types::{block_types, type_of_columns};
use super::{General, TUNING};
use crate::engine::master::{BlockType, Reformulation};
use crate::engine::relaxation::linking::AgreementRows;
use crate::engine::relaxation::{
    Block, BlockKind, Blocks, Blueprint, Copy, Coupling, Customs, Decomposed, Estimate, LinearBlock, Parts,
    typical_price, units,
};
use crate::engine::subproblem::{
    Emulated, MOST_BINARIES, MilpSubproblem, Policy, SingleColumn, Subsolver, Tabulated,
};
use crate::model::{Layout, Model, Sparse};
use crate::structures::Marked;
use crate::work::{Deadline, Team};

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
    deadline: Deadline,
    pub coupling: Coupling,
    /// Of the coupling rows, and then of the linking columns.
    units: Vec<f64>,
    /// Each column's entries in the coupling rows.
    pub by_column: Sparse,
    links: HashMap<usize, LinkingColumn>,
}

struct LinkingColumn {
    link: AgreementRows,
    /// How many of its copies have been given to their blocks.
    dealt: usize,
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
        let mut units = units(&model, &layout.coupling_rows, &layout.linking_columns);
        if !marked.policy.rescales_rows {
            units.fill(1.0);
        }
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
            deadline: marked.deadline.clone(),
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
            let link = AgreementRows::add(&mut self.coupling, blocks.len(), unit);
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

    fn block_with_rows(&mut self, Plan { columns, block, custom, fast, compiled, .. }: Plan) -> Parts {
        let mut parts = self.parts(&columns, block.all_bounds());
        parts.work += compiled.as_ref().map_or(0, |compiled| compiled.work);
        let fast = fast.or(compiled.map(|compiled| (compiled.make)()));
        let kind = if custom.is_some() { BlockKind::Custom } else { BlockKind::Recognised };
        match custom.or(fast) {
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
                let general = MilpSubproblem::new(block, self.policy.clone());
                Parts { kind, subproblem, fallback: Some(Box::new(general)), ..parts }
            }
            None => {
                let tables =
                    (self.recognise && !self.links.is_empty()).then_some(self.layout.block_rows.len());
                with_rows(parts, block, &self.policy, tables)
            }
        }
    }

    fn single_column(&mut self, column: usize, (lower, upper): (f64, f64)) -> Parts {
        let parts = self.parts(&[column], vec![(lower, upper)]);
        self.coupling.cap_by_column(parts.cost[0], parts.entries.line(0), (lower, upper));
        parts
    }

    /// For each plan the first that is alike in every number, apart from the `ignored` coupling rows. Such blocks answer alike.
    fn identical(&self, plans: &[Plan], ignored: &[usize]) -> Vec<usize> {
        let all_numbers = |plan: &Plan| {
            let mut numbers = plan.block.numbers_but_costs();
            for &column in &plan.columns {
                numbers.extend([u64::MAX, self.model.cost[column].to_bits()]);
                let entries =
                    self.by_column.line(column).filter(|(row, _)| ignored.binary_search(row).is_err());
                numbers.extend(entries.flat_map(|(row, value)| [row as u64, value.to_bits()]));
            }
            numbers
        };
        let mut firsts = HashMap::default();
        let first = |(number, plan): (usize, &Plan)| {
            let is_unique =
                plan.custom.is_some() || plan.columns.iter().any(|column| self.links.contains_key(column));
            if is_unique { number } else { *firsts.entry(all_numbers(plan)).or_insert(number) }
        };
        plans.iter().enumerate().map(first).collect()
    }

    /// As [`identical`](Self::identical), after the rows that only order identical blocks have been set free.
    fn identical_but_for_order(&mut self, plans: &[Plan]) -> (Vec<usize>, BTreeMap<usize, Ordering>) {
        let rows = ordering_rows(&self.model, &self.layout.coupling_rows, plans);
        let numbers: Vec<usize> = rows.iter().map(|row| row.row).collect();
        let identical = self.identical(plans, &numbers);
        let Some(orderings) = orderings(&rows, &identical) else {
            return (self.identical(plans, &[]), BTreeMap::new());
        };
        if !rows.is_empty() {
            let mut by_column = Sparse::default();
            for column in 0..self.by_column.lines() {
                by_column
                    .push(self.by_column.line(column).filter(|(row, _)| numbers.binary_search(row).is_err()));
            }
            self.by_column = by_column;
            for row in numbers {
                self.coupling.set_free(row);
            }
        }
        (identical, orderings)
    }

    /// Such blocks, which are mostly scenarios, keep tables. Those fill as needed, where diagrams would all be made first.
    fn is_linked_by_few_binaries(&self) -> bool {
        let linking = &self.layout.linking_columns;
        (1..=MOST_BINARIES).contains(&linking.len())
            && linking.iter().all(|&column| self.model.is_binary(column))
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
        let Plans { mut plans, lone, settled, bounds } = match joint {
            Some(_) => Plans::of_loose_columns(&model, self.layout),
            None => Plans::new(&model, self.layout, customs, self.recognise, self.policy.subsolver),
        };
        let note = (self.recognise && !self.is_linked_by_few_binaries())
            .then(|| compile(&mut plans, &self.team, &self.deadline))
            .flatten();
        let copies = self.add_agreement_rows(&plans);
        let is_reformulated = joint.is_none() && self.links.is_empty() && !plans.is_empty();
        let (mut identical, orderings) = if is_reformulated {
            self.identical_but_for_order(&plans)
        } else {
            (self.identical(&plans, &[]), BTreeMap::new())
        };
        let types = is_reformulated.then(|| {
            let mut loose = [&lone[..], &settled].concat();
            loose.sort_unstable();
            let of_loose = type_of_columns(
                &model,
                &self.by_column,
                &loose,
                loose.iter().map(|&column| bounds[column]).collect(),
            );
            (block_types(&model, &self.by_column, &plans, &identical, orderings, &self.policy), of_loose)
        });
        let mut blueprints: Vec<_> = plans.iter().map(Plan::blueprint).collect();
        let mut all: Vec<Parts> = plans.into_iter().map(|plan| self.block_with_rows(plan)).collect();
        for (block, parts) in blueprints.iter_mut().zip(&all) {
            block.levels = parts.subproblem.levels();
        }
        let blueprint =
            Blueprint { priced_rows: self.layout.coupling_rows.clone(), blocks: blueprints, joint_row: None };

        let uncapped = self.coupling.clone();
        let joins = lone.len() > TUNING.most_singles && !self.policy.penalises;
        let (mut joined, singles): (Vec<usize>, Vec<usize>) = lone.into_iter().partition(|&column| {
            let (lower, upper) = bounds[column];
            joins && (upper - lower).is_finite()
        });
        let takes_penalties = joint.is_none() && 2 * joined.len() <= model.column_count();
        joined.extend(settled);
        all.extend(singles.into_iter().map(|column| self.single_column(column, bounds[column])));

        let reformulation = types.map(|(types, of_loose)| {
            let firsts = types.keys().copied().collect();
            let types = types.into_iter().map(|(first, kind)| BlockType { work: all[first].work, ..kind });
            Arc::new(Reformulation::new(&model, uncapped, types.chain([of_loose]).collect(), firsts))
        });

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
            reformulation: reformulation.clone(),
            takes_penalties,
            has_copies: !copies.is_empty(),
            is_tied_by_rows: self.layout.linking_columns.is_empty(),
        };
        Decomposed {
            copies,
            estimate,
            reformulation,
            blueprint: Some(Arc::new(blueprint)),
            note,
            ..Decomposed::new(blocks, Arc::new(structure), self.units, typical_price)
        }
    }
}
