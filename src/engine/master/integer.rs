//! The restricted master as a MILP: it picks one of the given solutions for each block.

use super::pool::{ColumnPool, Group, MasterColumn};
use crate::backend::{Backend, Reply, Task};
use crate::model::{Layout, Model, Sparse};

/// Some values of the model's columns.
pub type Solution = Vec<(usize, f64)>;

pub struct IntegerMaster {
    /// With an objective to minimise, and only the coupling rows.
    pub model: Model,
    by_column: Sparse,
    backend: Backend,
}

/// What a block can do.
struct Choices {
    /// In the order of its group's columns.
    solutions: Vec<Solution>,
    /// The block's part of the incumbent.
    current: Option<Solution>,
}

/// What a column of the master stands for.
enum Meaning {
    /// So many of a group's blocks take their solution with this number.
    Shared { group: usize, number: usize },
    /// This block keeps its part of the incumbent, which is none of its solutions.
    Current { group: usize, block: usize },
    /// A column of the model that is in no block.
    Lone(usize),
}

/// The master while its columns are added.
#[derive(Default)]
struct Draft {
    model: Model,
    meanings: Vec<Meaning>,
    /// Each column's entries in the coupling rows.
    usage: Sparse,
    /// The incumbent.
    start: Vec<f64>,
}

impl Draft {
    fn add(&mut self, column: &MasterColumn, meaning: Meaning, most_takers: f64, takers_in_start: f64) {
        self.model.add_column("", column.cost, (0.0, most_takers), true);
        self.meanings.push(meaning);
        self.usage.push(column.usage.iter().copied());
        self.start.push(takers_in_start);
    }
}

impl IntegerMaster {
    /// `model` is minimised. Nothing if blocks share columns.
    pub fn new(model: &Model, layout: &Layout, backend: Backend) -> Option<Self> {
        if !layout.linking_columns.is_empty() || layout.block_rows.is_empty() {
            return None;
        }
        let mut coupled = model.block(&layout.coupling_rows, &(0..model.column_count()).collect::<Vec<_>>());
        coupled.cost.clone_from(&model.cost);
        coupled.constant = model.constant;
        Some(Self { by_column: coupled.matrix.transposed(model.column_count()), model: coupled, backend })
    }

    fn column(&self, solution: &Solution) -> MasterColumn {
        let cost = solution.iter().map(|&(column, value)| self.model.cost[column] * value).sum();
        let terms = solution.iter().flat_map(|&(column, value)| {
            self.by_column.line(column).map(move |(row, entry)| (row, entry * value))
        });
        MasterColumn::new(cost, terms)
    }

    /// Sorts each block's solutions, so that blocks with the same columns come into one group.
    fn pool(&self, blocks: &mut [Choices]) -> ColumnPool {
        ColumnPool::of_columns(blocks.iter_mut().map(|Choices { solutions, .. }| {
            solutions.sort_by_cached_key(|solution| self.column(solution).key());
            solutions.iter().map(|solution| self.column(solution)).collect()
        }))
    }

    fn add_group(&self, draft: &mut Draft, group: usize, members: &Group, blocks: &[Choices]) {
        let mut takers = vec![0.0; members.columns.len()];
        for &block in &members.blocks {
            let Choices { solutions, current: Some(current) } = &blocks[block] else { continue };
            match solutions.iter().position(|solution| solution == current) {
                Some(number) => takers[number] += 1.0,
                None => draft.add(&self.column(current), Meaning::Current { group, block }, 1.0, 1.0),
            }
        }
        for (number, column) in members.columns.iter().enumerate() {
            draft.add(column, Meaning::Shared { group, number }, members.multiplicity(), takers[number]);
        }
    }

    /// Takes each block's columns and its solutions, to which it adds the incumbent's. Columns in none of the blocks
    /// are free. The reply's values are the model's, unchecked.
    pub fn solve<'a>(
        &self,
        blocks: impl Iterator<Item = (&'a [u32], Vec<Solution>)>,
        incumbent: Option<&[f64]>,
        task: Task,
    ) -> Reply {
        let model = &self.model;
        let mut is_lone = vec![true; model.column_count()];
        let mut choices = Vec::new();
        for (columns, solutions) in blocks {
            let columns = || columns.iter().map(|&column| column as usize);
            for column in columns() {
                is_lone[column] = false;
            }
            let part_of = |values: &[f64]| {
                columns()
                    .filter(|&column| values[column] != 0.0)
                    .map(|column| (column, values[column]))
                    .collect()
            };
            choices.push(Choices { solutions, current: incumbent.map(part_of) });
        }
        let pool = self.pool(&mut choices);

        let mut draft = Draft::default();
        let mut columns_by_group = Vec::new();
        for (group, members) in pool.groups.iter().enumerate() {
            let first = draft.model.column_count();
            self.add_group(&mut draft, group, members, &choices);
            columns_by_group.push(first..draft.model.column_count());
        }
        for column in (0..model.column_count()).filter(|&column| is_lone[column]) {
            draft.model.add_column("", model.cost[column], model.bounds(column), model.integer[column]);
            draft.meanings.push(Meaning::Lone(column));
            draft.usage.push(self.by_column.line(column));
            draft.start.push(incumbent.map_or(0.0, |values| values[column]));
        }

        let Draft { model: mut master, meanings, usage, start } = draft;
        let by_row = usage.transposed(model.row_count());
        for row in 0..model.row_count() {
            master.push_row("", by_row.line(row), model.row_bounds(row));
        }
        for (columns, group) in columns_by_group.into_iter().zip(&pool.groups) {
            master.push_row(
                "",
                columns.map(|column| (column, 1.0)),
                (group.multiplicity(), group.multiplicity()),
            );
        }
        master.constant = model.constant;

        let reply = self.backend.solve(&master, &Task { start: incumbent.map(|_| start), ..task });
        let values = reply.values.map(|amounts| self.values(&pool, &choices, &meanings, &amounts));
        Reply { values, ..reply }
    }

    /// Deals the chosen solutions out to the blocks. A group's parts of the incumbent come before its shared columns.
    fn values(
        &self,
        pool: &ColumnPool,
        blocks: &[Choices],
        meanings: &[Meaning],
        amounts: &[f64],
    ) -> Vec<f64> {
        let mut values = vec![0.0; self.model.column_count()];
        let mut waiting: Vec<Vec<usize>> = pool.groups.iter().map(|group| group.blocks.clone()).collect();
        for (meaning, &amount) in meanings.iter().zip(amounts) {
            let mut taken: Vec<&Solution> = Vec::new();
            match *meaning {
                Meaning::Lone(column) => values[column] = amount,
                Meaning::Current { group, block } if amount > 0.5 => {
                    waiting[group].retain(|&other| other != block);
                    taken.extend(&blocks[block].current);
                }
                Meaning::Current { .. } => {}
                Meaning::Shared { group, number } => {
                    let staying = waiting[group].len().saturating_sub(amount.round() as usize);
                    let takers = waiting[group].drain(staying..);
                    taken.extend(takers.map(|block| &blocks[block].solutions[number]));
                }
            }
            for &(column, value) in taken.into_iter().flatten() {
                values[column] = value;
            }
        }
        values
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::backend::Ending;
    use crate::model::Decomposition;

    /// Thirty blocks each take one of three sizes, which must add up to 101. Only the size 3 is odd, and it is costly.
    #[test]
    fn identical_blocks_are_counted_and_not_permuted() {
        let mut model = Model::default();
        let mut decomposition = Decomposition::new();
        let mut sizes = Vec::new();
        for _ in 0..30 {
            let choices = [(2.0, 2.0), (4.0, 4.0), (3.0, 10.0)]
                .map(|(size, cost)| (model.add_binary("take", cost), size));
            decomposition.add_block([model.add_row("one", choices.map(|(take, _)| (take, 1.0)), 1.0..=1.0)]);
            sizes.extend(choices);
        }
        model.add_row("total", sizes, 101.0..=101.0);
        let master =
            IntegerMaster::new(&model, &Layout::new(&model, &decomposition).unwrap(), Backend::Microlp)
                .unwrap();
        let columns: Vec<u32> = (0..90).collect();
        let solve = |choices: usize, incumbent: Option<&[f64]>| {
            let offered = |block: &[u32]| block[..choices].iter().map(|&j| vec![(j as usize, 1.0)]).collect();
            let task = Task { node_limit: Some(200), ..Task::default() };
            let reply = master.solve(columns.chunks(3).map(|block| (block, offered(block))), incumbent, task);
            assert_eq!(reply.ending, Ending::Optimal);
            model.check(&reply.values.unwrap()).unwrap().objective()
        };
        assert_eq!(solve(3, None), 108.0);

        // With only the even sizes on offer, one block has to keep its part of the incumbent.
        let choice_of = |block: usize| if block < 19 { 2 } else { 1 };
        let incumbent: Vec<f64> = (0..90).map(|j| f64::from(j % 3 == choice_of(j / 3))).collect();
        assert_eq!(solve(2, Some(&incumbent)), 108.0);
    }
}
