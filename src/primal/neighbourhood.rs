//! Repair and improvement for any model: free a few blocks, fix the rest, and solve that MILP.

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};

use crate::backend::{Backend, Ending, Task};
use crate::model::numeric::dot;
use crate::model::{FEASIBILITY_TOLERANCE, Layout, Model};
use crate::work::{Deadline, Random, Team};

/// Continuous columns of fixed blocks stay free, which lets those blocks make room, if the model has at most
/// this many: for HiGHS, and for microlp.
const MOST_CONTINUOUS: [usize; 2] = [5000, 600];
const NODES: [u64; 2] = [300, 3000];
/// A neighbourhood grows by this factor when it was searched in full to no avail, and shrinks when it was too hard.
const GROWTH: f64 = 1.4;

#[derive(Clone)]
pub struct Neighbourhoods {
    /// With an objective to minimise.
    model: Model,
    backend: Backend,
    /// Each column's block, unless it is always free, and each block's coupling rows.
    block_of: Vec<Option<usize>>,
    rows_of: Vec<Vec<usize>>,
    coupling_rows: Vec<usize>,
    /// How many blocks to free.
    size: f64,
    random: Random,
}

impl Neighbourhoods {
    pub fn new(model: &Model, layout: &Layout, backend: Backend, seed: u64) -> Self {
        let mut block_of = vec![None; model.column_count()];
        let singles =
            layout.loose_columns.iter().filter(|_| layout.block_rows.is_empty()).map(std::slice::from_ref);
        let blocks: Vec<&[usize]> = layout.block_columns.iter().map(Vec::as_slice).chain(singles).collect();
        for (block, columns) in blocks.iter().enumerate() {
            columns.iter().for_each(|&column| block_of[column] = Some(block));
        }
        layout.linking_columns.iter().for_each(|&column| block_of[column] = None);
        let mut rows_of = vec![Vec::new(); blocks.len()];
        for &row in &layout.coupling_rows {
            model
                .matrix
                .line(row)
                .filter_map(|term| block_of[term.0])
                .for_each(|block| rows_of[block].push(row));
        }
        rows_of.iter_mut().for_each(Vec::dedup);
        let continuous = || (0..model.column_count()).filter(|&column| !model.integer[column]);
        if continuous().count() <= MOST_CONTINUOUS[usize::from(backend == Backend::Microlp)] {
            continuous().for_each(|column| block_of[column] = None);
        }
        let (coupling_rows, random) = (layout.coupling_rows.clone(), Random::seed_from_u64(seed));
        Self { model: model.minimised(), backend, block_of, rows_of, coupling_rows, size: 2.0, random }
    }

    /// Picks blocks that have a part in the rows that `base` breaks, then blocks that share rows with those.
    fn choose(&mut self, base: &[f64]) -> Vec<bool> {
        let Self { model, block_of, rows_of, random, .. } = self;
        let is_broken = |&row: &usize| {
            let activity = model.matrix.dot(row, base);
            (model.row_lower[row] - activity).max(activity - model.row_upper[row]) > FEASIBILITY_TOLERANCE
        };
        let mut broken: Vec<usize> = self.coupling_rows.iter().copied().filter(is_broken).collect();
        broken.shuffle(random);
        let (mut free, mut chosen) = (vec![false; rows_of.len()], Vec::<usize>::new());
        let wanted = (self.size.round() as usize).min(rows_of.len());
        for attempt in 0..20 * wanted {
            let related = chosen.choose(random).and_then(|&block| rows_of[block].choose(random));
            let row =
                broken.get(attempt % (2 * broken.len()).max(1)).or(related).filter(|_| attempt < 10 * wanted);
            let used_only = random.random_bool(0.6);
            let terms = row
                .into_iter()
                .flat_map(|&row| model.matrix.line(row))
                .filter(|term| !used_only || base[term.0] != 0.0);
            let candidates: Vec<usize> =
                terms.filter_map(|term| block_of[term.0]).filter(|&block| !free[block]).collect();
            let block =
                candidates.choose(random).copied().unwrap_or_else(|| random.random_range(0..free.len()));
            if chosen.len() < wanted && !std::mem::replace(&mut free[block], true) {
                chosen.push(block);
            }
        }
        free
    }

    /// Searches one neighbourhood of `base` on each thread. `cost` is that of `base`, or infinite if it is no
    /// solution. Returns what was found, unchecked.
    pub fn search(&mut self, base: &[f64], cost: f64, team: &Team, deadline: &Deadline) -> Vec<Vec<f64>> {
        let mut choices: Vec<Vec<bool>> = (0..team.size()).map(|_| self.choose(base)).collect();
        let results = team.map(&mut choices, |free| {
            let Some(part) =
                self.model.part(base, |column| self.block_of[column].is_none_or(|block| free[block]))
            else {
                return (Ending::Infeasible, None);
            };
            let task = Task {
                start: cost.is_finite().then(|| part.columns.iter().map(|&column| base[column]).collect()),
                node_limit: Some(NODES[usize::from(self.backend == Backend::Microlp)]),
                gap: 1e-6,
                light: true,
                ..Task::for_solutions(deadline)
            };
            let reply = self.backend.solve(&part.model, &task);
            let gains = |values: &Vec<f64>| {
                let own = self.model.constant + dot(&self.model.cost, values);
                own + 1e-7 * own.abs() < cost
            };
            (reply.ending, reply.values.map(|values| part.complete(&values)).filter(gains))
        });
        let factor = |(ending, found): &(Ending, Option<Vec<f64>>)| match (ending, found) {
            (Ending::Infeasible, _) => GROWTH * GROWTH,
            (Ending::Optimal, None) => GROWTH,
            (Ending::Optimal, Some(_)) => 1.0,
            _ => 1.0 / GROWTH,
        };
        let change = results.iter().map(factor).product::<f64>().powf(1.0 / results.len() as f64);
        // Freeing more than half would be the whole model over again, which is the back end's own job.
        let most = self.rows_of.len() as f64 * if cost.is_finite() { 0.5 } else { 1.0 };
        self.size = (self.size * change).min(most).max(2.0);
        results.into_iter().filter_map(|result| result.1).collect()
    }
}
